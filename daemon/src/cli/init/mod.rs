//! `lacuna init`: a project's first day in one step.

mod stocktaking;
mod suggestions;

use super::args::{Common, Fetch, Init, SchemaOptions};
use super::baselines::{Baselines, Use};
use super::inputs::Inputs;
use super::terminal::{inert, remark, say, short_path};
use super::{Verdict, fetch, reviews};
use crate::fetch::write_whole;
use crate::missing_schema;
use anyhow::{Context, Result, ensure};
use lacuna_xml::library::CONFIG_FILE;
use std::io::{IsTerminal, Write};
use std::path::Path;
use stocktaking::Stock;

const SETTINGS: &str = include_str!("lacuna.toml");

pub fn run(common: &Common, args: &Init) -> Result<Verdict> {
    ensure!(!common.json, "`init` writes for people; `fetch` and `check --write-baseline` do the same with `--json`");
    let routes = common.routes(None, false)?;
    let directory = routes.make_home()?;
    write_settings(&directory.join(CONFIG_FILE))?;
    if !args.no_fetch {
        // What cannot be downloaded shows below as what is not guarded.
        fetch::download_all(&routes, &Fetch::default())?.describe_briefly()?;
    }

    let listing = Inputs::all_xml(&[]).list(&routes)?;
    let mut stock = Stock::new(listing.excluded);
    let mut known = Baselines::new(&routes, Use::Apply, true)?;
    let mut recorded = Baselines::new(&routes, Use::Record, true)?;
    reviews::for_each(&listing.files, &routes, &SchemaOptions::default(), &mut |path, mut review| {
        missing_schema::excuse(&mut review.findings);
        stock.note_coverage(path, &review);
        recorded.take(path, &mut review.findings)?;
        known.take(path, &mut review.findings)?;
        stock.note_faults(path, &review);
        Ok(())
    })?;
    stock
        .lines()
        .iter()
        .chain(&suggestions::lines(&listing.files, &directory))
        .try_for_each(|line| say(inert(line)))?;

    if stock.has_errors() && !wants_baseline(args)? {
        say("Next: `lacuna check --project` shows the errors, and `--write-baseline` accepts them for now.")?;
        return Ok(Verdict::Yes);
    } else if stock.has_errors() {
        recorded.write(false)?;
    }
    say(format!(
        "Next: commit {}, and run `lacuna check --project` in your pipeline.",
        inert(&short_path(&directory))
    ))?;
    Ok(Verdict::Yes)
}

fn write_settings(file: &Path) -> Result<()> {
    let name = inert(&short_path(file)).into_owned();
    if file.symlink_metadata().is_ok() {
        return Ok(say(format!("Settings: {name} stays as it is"))?);
    }
    write_whole(file, SETTINGS.as_bytes()).with_context(|| format!("cannot write {name}"))?;
    Ok(say(format!("Settings: {name} is new, and has examples"))?)
}

/// It asks only a person.
fn wants_baseline(args: &Init) -> Result<bool> {
    let can_ask = std::io::stdin().is_terminal() && std::io::stderr().is_terminal();
    if args.baseline || args.no_baseline || !can_ask {
        return Ok(args.baseline);
    }
    write!(std::io::stderr(), "Record today's findings as the baseline, so that only new ones fail the check? [y/N] ")?;
    let mut answer = String::new();
    if std::io::stdin().read_line(&mut answer)? == 0 {
        remark("")?;
    }
    Ok(matches!(&*answer.trim().to_lowercase(), "y" | "yes"))
}
