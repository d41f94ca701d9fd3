//! `lacuna fetch`.

use super::args::{Common, Fetch};
use super::inputs::Inputs;
use super::terminal::{BAD, FAINT, GOOD, NOTICE, inert, paint, remark, say, short_path};
use super::{Verdict, json};
use crate::fetch::{Fetched, Job, Mode, Network, Outcome, Progress, Results};
use crate::project::Listed;
use crate::routes::Routes;
use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use lacuna_client::Document;
use lacuna_rules::text::wording::count;
use lacuna_xml::library::Strictness;
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::time::Duration;

const SPINNER_TICK: Duration = Duration::from_millis(120);
/// Of failures and of schemas without an address, each.
const SHOWN_IN_BRIEF: usize = 3;

pub fn run(common: &Common, args: &Fetch) -> Result<Verdict> {
    let run = download_all(&common.routes(None, false)?, args)?;
    if common.json {
        json::print(&run.as_json())?;
    } else {
        run.describe(args.dry_run)?;
    }
    Ok(Verdict::from(!run.results.files.iter().any(|file| run.is_fatal(file))))
}

/// The results for all rules directories.
#[derive(Default)]
pub struct Run {
    results: Results,
    /// The rules directories that have new files.
    changed: Vec<PathBuf>,
    /// The files that pass a check without their schema.
    lenient: HashSet<PathBuf>,
}

pub fn download_all(routes: &Routes, args: &Fetch) -> Result<Run> {
    let mut run = Run::default();
    let mut files = Inputs::all_xml(&args.paths).list(routes)?.files;
    files.extend(args.schematron.iter().map(Listed::named));
    // An address is put down to the first document that needs it.
    files.sort_by_key(|file| file.strictness != Strictness::AnyError);
    let mut jobs = BTreeMap::<PathBuf, Vec<Document>>::new();
    for file in files {
        ensure!(file.path.is_file(), "cannot read {}: there is no such file", file.path.display());
        let document = args.schemas.apply(Document::file(&file.path)).with_catalogs_from_environment();
        run.lenient.extend((file.strictness != Strictness::AnyError).then(|| document.path.clone()));
        jobs.entry(routes.directory_for(&file.path)).or_default().push(document);
    }
    let updates_project = args.update && args.paths.is_empty();
    // What the lock file records is updated even if no document is left to need it.
    if updates_project && let Some(directory) = routes.home() {
        jobs.entry(directory).or_default();
    }
    let network = Network::new(&args.allow_host)?;
    let mode = if args.update { Mode::Update } else { Mode::KeepLocked };
    for (directory, documents) in jobs {
        let job = Job::new(&directory, &documents, mode)?;
        let Results { files, unavailable, has_settled_conflict } =
            if args.dry_run { job.plan() } else { download(job, &network)? };
        let is_new =
            |file: &Fetched| matches!(file.outcome, Outcome::Added | Outcome::Substituted { .. } | Outcome::Changed);
        if has_settled_conflict || files.iter().any(is_new) {
            run.changed.push(directory);
        }
        run.results.has_settled_conflict |= has_settled_conflict;
        run.results.files.extend(files);
        run.results.unavailable.extend(unavailable);
    }
    Ok(run)
}

fn download(job: Job, network: &Network) -> Result<Results> {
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

impl Run {
    fn is_fatal(&self, file: &Fetched) -> bool {
        let is_needed = file.document.as_ref().is_none_or(|document| !self.lenient.contains(document));
        matches!(file.outcome, Outcome::Failed(_)) && is_needed
    }

    fn as_json(&self) -> Value {
        let files = self.results.files.iter().map(|Fetched { address, outcome, .. }| match outcome {
            Outcome::Failed(why) => json!({"address": address, "outcome": outcome.name(), "message": why}),
            Outcome::Substituted { source, why } => {
                json!({"address": address, "outcome": outcome.name(), "substitute": source, "message": why})
            }
            _ => json!({"address": address, "outcome": outcome.name()}),
        });
        let unavailable = self.results.unavailable.iter();
        let unavailable = unavailable.map(|(message, file)| json!({"file": short_path(file), "message": message}));
        json!({"files": files.collect::<Value>(), "unavailable": unavailable.collect::<Value>()})
    }

    fn describe(&self, is_dry_run: bool) -> Result<()> {
        if self.results.has_settled_conflict {
            remark("the lock file had a merge conflict, and now has the entries of both sides")?;
        }
        for directory in &self.changed {
            remark(format!("stored in {}; commit it to work offline", inert(&short_path(directory))))?;
        }
        for Fetched { address, outcome, .. } in &self.results.files {
            let address = inert(address);
            match outcome {
                Outcome::Wanted => say(address)?,
                Outcome::Added => say(format!("{} {address}", paint(FAINT, "fetched")))?,
                Outcome::Changed | Outcome::Restored => say(format!("{} {address}", paint(NOTICE, outcome.name())))?,
                Outcome::Unchanged | Outcome::Failed(_) | Outcome::Substituted { .. } => {}
            }
        }
        self.substitutions().try_for_each(say)?;
        self.failures().chain(self.unavailable()).try_for_each(remark)?;
        let caveat = is_dry_run && !self.results.files.is_empty();
        Ok(remark(self.summary() + if caveat { ", and whatever modules they turn out to name" } else { "" })?)
    }

    pub fn describe_briefly(&self) -> Result<()> {
        say(format!("Schemas: {}", self.summary()))?;
        let mut lines = self
            .substitutions()
            .chain(self.failures().take(SHOWN_IN_BRIEF))
            .chain(self.unavailable().take(SHOWN_IN_BRIEF));
        Ok(lines.try_for_each(|line| say(format!("  {line}")))?)
    }

    fn substitutions(&self) -> impl Iterator<Item = String> {
        self.results
            .files
            .iter()
            .filter_map(|file| Some(format!("{} {}", paint(NOTICE, "fetched"), inert(&file.substitution()?))))
    }

    fn failures(&self) -> impl Iterator<Item = String> {
        self.results.files.iter().filter_map(|file| {
            let Outcome::Failed(why) = &file.outcome else { return None };
            let failed = paint(if self.is_fatal(file) { BAD } else { NOTICE }, "failed");
            Some(format!("{failed} {}: {}", inert(&file.address), inert(why)))
        })
    }

    fn unavailable(&self) -> impl Iterator<Item = String> {
        self.results.unavailable.iter().map(|(message, file)| {
            format!("{} for {}: {}", paint(NOTICE, "no address"), inert(&short_path(file)), inert(message))
        })
    }

    fn summary(&self) -> String {
        let mut tally = BTreeMap::<_, usize>::new();
        for file in &self.results.files {
            *tally.entry(file.outcome.name()).or_default() += 1;
        }
        let mut parts: Vec<_> = tally.iter().map(|(name, files)| format!("{} {name}", count(*files, "file"))).collect();
        if !self.results.unavailable.is_empty() {
            parts.insert(0, format!("{} with no known address", count(self.results.unavailable.len(), "schema")));
        }
        if parts.is_empty() {
            format!("{}: no document needs a download", paint(GOOD, "up to date"))
        } else {
            parts.join(", ")
        }
    }
}
