//! `lacuna check`.

use super::args::{Check, Common, Style};
use super::report::Report;
use super::{Verdict, connect, inputs};
use crate::routes::{Clients, Routes};
use crate::store::wording;
use anyhow::Result;
use lacuna_client::{Document, Finding};
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::encoding;
use lacuna_xml::resolve;
use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

/// Files in one request. A round trip costs about as much as checking a small file does.
const LARGEST_BATCH: usize = 16;
/// With fewer, one core would idle for long while another finishes.
const BATCHES_A_CORE: usize = 8;

pub fn run(common: &Common, args: &Check) -> Result<Verdict> {
    let routes = common.routes(None, false)?;
    let is_project = args.project || (args.files.is_empty() && std::io::stdin().is_terminal());
    let files = if args.files.is_empty() && !is_project {
        vec!["-".into()]
    } else {
        inputs::documents(&args.files, is_project, &routes)?
    };
    let style = if common.json { Style::Json } else { args.format };
    let mut report = Report::new(style, files.len(), is_project);
    match &files[..] {
        [only] => report.add(only, Worker::new(&routes, args).check(only)?)?,
        _ => check_on_all_cores(&files, &routes, args, &mut report)?,
    }
    report.finish()
}

fn check_on_all_cores(files: &[PathBuf], routes: &Routes, args: &Check, report: &mut Report) -> Result<()> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let batch_size = (files.len() / (cores * BATCHES_A_CORE)).clamp(1, LARGEST_BATCH);
    // The files of one folder go to one daemon.
    let folders = files.chunk_by(|a, b| a.parent() == b.parent());
    let batches: Vec<_> = folders.flat_map(|siblings| siblings.chunks(batch_size)).collect();
    let next = AtomicUsize::new(0);
    let work = |results: mpsc::Sender<_>| {
        let mut worker = Worker::new(routes, args);
        loop {
            let number = next.fetch_add(1, Ordering::Relaxed);
            let Some(batch) = batches.get(number) else { return };
            if results.send((number, worker.check_batch(batch))).is_err() {
                return;
            }
        }
    };
    std::thread::scope(|scope| {
        let (results, arrivals) = mpsc::channel();
        for results in std::iter::repeat_n(results, cores.min(batches.len())) {
            scope.spawn(|| work(results));
        }
        // Results come in any order, and are written in that of the files.
        let mut waiting = BTreeMap::new();
        let mut written = 0;
        for (number, outcomes) in arrivals {
            waiting.insert(number, outcomes);
            while let Some(outcomes) = waiting.remove(&written) {
                for (file, outcome) in batches[written].iter().zip(outcomes) {
                    report.add(file, outcome?)?;
                }
                written += 1;
            }
        }
        Ok(())
    })
}

struct Worker<'w> {
    args: &'w Check,
    clients: Clients<'w>,
}

impl<'w> Worker<'w> {
    fn new(routes: &'w Routes, args: &'w Check) -> Self {
        Self { args, clients: Clients::new(routes) }
    }

    /// The files are of one folder.
    fn check_batch(&mut self, files: &[PathBuf]) -> Vec<Result<Vec<Finding>>> {
        let are_plain_files = files.len() > 1 && files.iter().all(|file| connect::stream_name(file).is_none());
        let documents = files.iter().map(|file| self.args.schemas.apply(Document::file(file)));
        if are_plain_files
            && let Ok(client) = self.clients.of(&files[0])
            && let Ok(all) = client.check_all(documents)
        {
            return all.into_iter().map(Ok).collect();
        }
        // One by one, each failure comes with its own file.
        files.iter().map(|file| self.check(file)).collect()
    }

    fn check(&mut self, path: &Path) -> Result<Vec<Finding>> {
        let unreadable = |why: String| vec![wording::finding_in(&Problem::error(Code::Unreadable, 0..0, why), path)];
        let document = match connect::stream_name(path) {
            None => Document::file(path),
            Some(name) => {
                let bytes = match connect::read(path) {
                    Ok(bytes) => bytes,
                    Err(error) => return Ok(unreadable(format!("{error:#}"))),
                };
                match resolve::decode(name, bytes, encoding::decode_document) {
                    Ok((source, _)) => Document::with_text(name, source.text()),
                    Err(problem) => return Ok(vec![wording::finding_in(&problem, path)]),
                }
            }
        };
        match self.clients.of(&document.path)?.check(self.args.schemas.apply(document)) {
            // One file that cannot be checked does not end the run.
            Err(lacuna_client::Error::Refused(refusal)) => Ok(unreadable(refusal.message)),
            outcome => Ok(name_descriptor(outcome?, path)),
        }
    }
}

/// The text of each descriptor is sent as that of standard input, and findings should tell them apart.
fn name_descriptor(mut findings: Vec<Finding>, path: &Path) -> Vec<Finding> {
    if !connect::is_standard_input(path) {
        for finding in findings.iter_mut().filter(|finding| finding.location.file.ends_with(connect::STANDARD_INPUT)) {
            finding.location.file = path.into();
        }
    }
    findings
}
