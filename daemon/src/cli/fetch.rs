//! `lacuna fetch`.

use super::args::{Common, Fetch};
use super::terminal::{BAD, FAINT, GOOD, NOTICE, inert, paint, remark, say, short_path};
use super::{Verdict, inputs, json};
use crate::fetch::{Fetched, Job, Mode, Network, Outcome, Progress};
use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use lacuna_client::Document;
use lacuna_rules::text::wording::count;
use serde_json::json;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

const SPINNER_TICK: Duration = Duration::from_millis(120);

pub fn run(common: &Common, args: &Fetch) -> Result<Verdict> {
    let routes = common.routes(None, false)?;
    let mut jobs = BTreeMap::<PathBuf, Vec<Document>>::new();
    for file in inputs::in_project(&args.paths, &routes)? {
        ensure!(file.is_file(), "cannot read {}: there is no such file", file.display());
        let document = args.schemas.apply(Document::file(&file)).with_catalogs_from_environment();
        jobs.entry(routes.directory_for(&file)).or_default().push(document);
    }
    let updates_project = args.update && args.paths.is_empty();
    // What the lock file records is updated even if no document is left to need it.
    if updates_project && let Some(directory) = routes.home() {
        jobs.entry(directory).or_default();
    }
    let network = Network::new(&args.allow_host)?;
    let mode = if args.update { Mode::Update } else { Mode::KeepLocked };
    let mut fetched = Vec::new();
    for (directory, documents) in &jobs {
        let job = Job::new(directory, documents, mode)?;
        let stored = if args.dry_run { job.plan() } else { download(job, &network)? };
        let is_changed = stored.iter().any(|file| matches!(file.outcome, Outcome::Added | Outcome::Changed));
        if is_changed && !common.json {
            remark(format!("stored in {}; commit it to work offline", inert(&short_path(directory))))?;
        }
        fetched.extend(stored);
    }
    if common.json {
        json::print(&as_json(&fetched))?;
    } else {
        describe(&fetched)?;
        remark(summary(&fetched, args))?;
    }
    let has_failed = fetched.iter().any(|file| matches!(file.outcome, Outcome::Failed(_)));
    Ok(Verdict::from(!has_failed))
}

fn download(job: Job, network: &Network) -> Result<Vec<Fetched>> {
    let style = ProgressStyle::with_template("{spinner} {bar:20} {pos}/{len} {wide_msg}")?;
    let bar = ProgressBar::new(0).with_style(style);
    bar.enable_steady_tick(SPINNER_TICK);
    let fetched = job.run(network, &|Progress { done, waiting, doing }| {
        bar.set_length((done + waiting) as u64);
        bar.set_position(done as u64);
        bar.set_message(inert(doing).into_owned());
    });
    bar.finish_and_clear();
    fetched
}

fn as_json(fetched: &[Fetched]) -> serde_json::Value {
    let each = fetched.iter().map(|Fetched { address, outcome }| match outcome {
        Outcome::Failed(why) => json!({"address": address, "outcome": outcome.name(), "message": why}),
        _ => json!({"address": address, "outcome": outcome.name()}),
    });
    json!({"files": each.collect::<Vec<_>>()})
}

fn describe(fetched: &[Fetched]) -> Result<()> {
    for Fetched { address, outcome } in fetched {
        let address = inert(address);
        match outcome {
            Outcome::Wanted => say(address)?,
            Outcome::Added => say(format!("{} {address}", paint(FAINT, "fetched")))?,
            Outcome::Changed | Outcome::Restored => say(format!("{} {address}", paint(NOTICE, outcome.name())))?,
            Outcome::Unchanged => {}
            Outcome::Failed(why) => remark(format!("{} {address}: {}", paint(BAD, "failed"), inert(why)))?,
        }
    }
    Ok(())
}

fn summary(fetched: &[Fetched], args: &Fetch) -> String {
    if fetched.is_empty() {
        return format!("{}: no document needs a download", paint(GOOD, "up to date"));
    }
    let mut tally = BTreeMap::<_, usize>::new();
    for file in fetched {
        *tally.entry(file.outcome.name()).or_default() += 1;
    }
    let parts: Vec<_> = tally.iter().map(|(name, files)| format!("{} {name}", count(*files, "file"))).collect();
    let caveat = if args.dry_run { ", and whatever modules they turn out to name" } else { "" };
    parts.join(", ") + caveat
}
