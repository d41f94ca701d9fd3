//! What `check` writes, file by file and at the end.

use super::args::Style;
use super::repeats::{self, Repeats, Summary};
use super::tally::Tally;
use super::terminal::{inert, remark, say, short_path};
use super::verdict::Verdict;
use super::{findings, github, json, sarif, svrl};
use crate::missing_schema;
use anyhow::Result;
use lacuna_client::{Finding, Review};
use std::collections::HashMap;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// So many undeclared entities in a single document are each shown at their place.
const FEW_ENTITIES: usize = 5;
const PROGRESS_AFTER: Duration = Duration::from_millis(400);

pub struct Report {
    style: Style,
    total: usize,
    is_project: bool,
    tally: Tally,
    verdict: Verdict,
    /// How often each message has been shown for each file. A fault in a schema comes with each of its documents,
    /// and one in a chapter with its book too.
    shown: HashMap<(PathBuf, String), usize>,
    repeats: Repeats,
    /// For a format that is written all at once.
    held: Vec<Finding>,
    started: Instant,
    shows_progress: bool,
    has_started_svrl: bool,
}

impl Report {
    pub fn new(style: Style, total: usize, is_project: bool, files_set_aside: usize) -> Self {
        Self {
            style,
            total,
            is_project,
            tally: Tally { files_set_aside, ..Tally::default() },
            verdict: Verdict::Yes,
            shown: HashMap::new(),
            repeats: Repeats::default(),
            held: Vec::new(),
            started: Instant::now(),
            shows_progress: false,
            has_started_svrl: false,
        }
    }

    pub fn add(&mut self, path: &Path, review: Review) -> Result<()> {
        self.clear_progress()?;
        let verdict = Verdict::of(&review.findings);
        self.tally.count_document(&review);
        self.verdict = self.verdict.max(verdict);
        if self.style == Style::Json {
            let mut line = serde_json::json!({
                "file": short_path(path),
                "valid": verdict == Verdict::Yes,
                "findings": json::findings(&review.findings),
            });
            if self.is_project && !review.has_schema {
                line["schema"] = false.into();
            }
            json::print(&line)?;
        } else if self.style == Style::Svrl {
            self.start_svrl()?;
            say(svrl::document(path, &review.findings))?;
        } else {
            self.write(path, review.findings)?;
        }
        self.show_progress()
    }

    fn start_svrl(&mut self) -> std::io::Result<()> {
        if std::mem::replace(&mut self.has_started_svrl, true) { Ok(()) } else { say(svrl::START) }
    }

    fn show_progress(&mut self) -> Result<()> {
        let is_worth_showing = self.tally.checked < self.total && self.started.elapsed() > PROGRESS_AFTER;
        if is_worth_showing && std::io::stderr().is_terminal() {
            self.shows_progress = true;
            write!(std::io::stderr(), "checked {} of {}", self.tally.checked, self.total)?;
        }
        Ok(())
    }

    fn write(&mut self, document: &Path, found: Vec<Finding>) -> Result<()> {
        let has_many_entities = found.iter().filter(|finding| repeats::is_about_entity(finding)).count() > FEW_ENTITIES;
        let mut occurrences = HashMap::<_, usize>::new();
        for finding in found {
            let may_repeat = self.total > 1 || (has_many_entities && repeats::is_about_entity(&finding));
            let is_gathered = self.style == Style::Rich && may_repeat;
            let key = (finding.location.file.clone(), finding.message.clone());
            let occurrence = occurrences.entry(key.clone()).or_default();
            *occurrence += 1;
            let shown = self.shown.entry(key).or_default();
            let counts_for_each_document = is_gathered && missing_schema::is_lacking_or_fetchable(&finding);
            if *shown >= *occurrence && !counts_for_each_document {
                continue;
            }
            *shown = *occurrence;
            self.tally.count_finding(&finding);
            if !is_gathered || self.repeats.admit(document, &finding) {
                self.show(&finding)?;
            }
        }
        Ok(())
    }

    fn show(&mut self, finding: &Finding) -> Result<()> {
        match self.style {
            Style::Short => say(findings::short(finding))?,
            Style::Github => say(github::annotation(finding))?,
            Style::Sarif => self.held.push(finding.clone()),
            Style::Rich | Style::Json | Style::Svrl => say(findings::rich(finding))?,
        }
        Ok(())
    }

    fn clear_progress(&mut self) -> std::io::Result<()> {
        if !self.shows_progress {
            return Ok(());
        }
        self.shows_progress = false;
        // With spaces, since an older Windows console prints an escape sequence.
        let width = format!("checked {0} of {0}", self.total).len();
        write!(std::io::stderr(), "\r{:width$}\r", "")
    }

    /// `in_baseline` is how many findings were left out for that.
    pub fn finish(mut self, in_baseline: usize) -> Result<Verdict> {
        self.clear_progress()?;
        self.tally.in_baseline = in_baseline;
        for summary in std::mem::take(&mut self.repeats).summaries() {
            match summary {
                Summary::Finding(finding) => self.show(&finding)?,
                Summary::Note(note) => say(format!("note: {}\n", inert(&note)))?,
            }
        }
        match self.style {
            Style::Rich | Style::Github => remark(self.tally.summary(self.is_project))?,
            Style::Sarif => json::print(&sarif::log(&self.held))?,
            Style::Svrl => self.start_svrl().and_then(|()| say(svrl::END))?,
            Style::Short | Style::Json => {}
        }
        Ok(self.verdict)
    }
}
