//! `lacuna fix`.

mod advice;
mod interactive;
mod label;

use super::args::{Common, Fix};
use super::diff::print_diff;
use super::inputs::Inputs;
use super::original::{Edited, Original, ensure_writable};
use super::terminal::{GOOD, inert, paint, print_document, remark, short_path};
use super::{Verdict, connect, failure, findings, json};
use crate::missing_schema;
use crate::routes::Routes;
use anyhow::{Result, ensure};
use lacuna_client::{self as client, Client, Document, Finding, FixMode};
use lacuna_rules::text::wording::count;
use serde_json::json;
use std::path::Path;

pub fn run(common: &Common, args: &Fix) -> Result<Verdict> {
    let routes = common.routes(None, false)?;
    let files = Inputs::documents(&args.files, args.project).list_or_remark(&routes)?.into_paths();
    let is_one_of_many = files.len() > 1;
    ensure!(
        !is_one_of_many || args.write || args.diff || common.json,
        "only one mended document can be printed; give `--diff` or `--write`"
    );
    let mut total = Outcome { verdict: Verdict::Yes, mended: 0, left: 0, advice: String::new() };
    for file in &files {
        match mend(common, args, &routes, file) {
            Ok(outcome) => {
                let has_faults = outcome.mended + outcome.left > 0;
                if !common.json && (has_faults || !is_one_of_many) {
                    let name = if is_one_of_many { format!("{}: ", inert(&short_path(file))) } else { String::new() };
                    remark(name + &outcome.summary(args))?;
                }
                total.add(&outcome);
            }
            // One file that cannot be mended does not end the run.
            Err(error) if is_one_of_many && !failure::is_broken_pipe(&error) => {
                total.verdict = Verdict::Unanswered;
                findings::print_failure_of(file, &error, common.json)?;
            }
            Err(error) => return Err(error),
        }
    }
    if is_one_of_many && !common.json {
        remark(format!("{}, in {}", total.summary(args), count(files.len(), "file")))?;
    }
    Ok(total.verdict)
}

struct Outcome {
    verdict: Verdict,
    mended: usize,
    left: usize,
    advice: String,
}

impl Outcome {
    fn of(fix: &client::Fix) -> Self {
        Self {
            verdict: Verdict::of(&fix.remaining),
            mended: fix.mended.len(),
            left: fix.remaining.iter().filter(|finding| finding.is_error()).count(),
            advice: String::new(),
        }
    }

    fn add(&mut self, other: &Self) {
        self.verdict = self.verdict.max(other.verdict);
        self.mended += other.mended;
        self.left += other.left;
    }

    fn summary(&self, args: &Fix) -> String {
        let verb = if args.diff && !args.write { "can be mended" } else { "mended" };
        format!("{} {verb}, {} left{}", count(self.mended, "fault"), self.left, self.advice)
    }
}

fn mode_of(args: &Fix) -> FixMode {
    if args.allow_delete {
        FixMode::AllowDelete
    } else if args.allow_retag {
        FixMode::AllowRetag
    } else {
        FixMode::KeepAll
    }
}

fn mend(common: &Common, args: &Fix, routes: &Routes, file: &Path) -> Result<Outcome> {
    if args.write {
        ensure_writable(file)?;
    }
    let original = Original::read(file)?;
    let name = &*original.name;
    let mut client = routes.endpoint(&routes.of(name))?.connect()?;
    let document = |text: &str| args.schemas.apply(Document::with_text(name, text));
    let unasked = |client: &mut Client, mode| {
        label::fix_with(&original, mode, |text| {
            Ok(if args.guess { client.fix_guessing(document(text), mode) } else { client.fix(document(text), mode) }?)
        })
    };
    let mode = mode_of(args);
    let mut fix = if args.interactive {
        ensure!(
            connect::stream_name(file).is_none(),
            "`--interactive` reads your answers from standard input; name a file"
        );
        label::fix_with(&original, mode, |text| interactive::fix(&mut client, text, document, mode))?
    } else {
        unasked(&mut client, mode)?
    };
    if args.project {
        fix.remaining.retain(|finding| !missing_schema::is_unnamed(finding));
    }
    let mended = original.edit(&fix.edits)?;
    if args.write && mended.bytes() != original.bytes() {
        original.replace_by(&mended)?;
    }
    if common.json {
        json::print(&as_json(name, &fix))?;
        return Ok(Outcome::of(&fix));
    }
    if !args.diff {
        print_mended(args, &fix, &mended)?;
    } else if !fix.edits.is_empty() {
        print_reasons(&fix, &client.check(document(original.source.text()))?)?;
        print_diff(&original, &mended)?;
    }
    for finding in &fix.remaining {
        remark(findings::rich(finding))?;
    }
    let advice = advice::advice(mode, &fix.remaining, |bolder| unasked(&mut client, bolder))?;
    Ok(Outcome { advice, ..Outcome::of(&fix) })
}

fn as_json(file: &Path, fix: &client::Fix) -> serde_json::Value {
    let edits = fix.edits.iter().map(|edit| json!({"start": edit.span.start, "end": edit.span.end, "text": edit.text}));
    json!({
        "file": short_path(file),
        "edits": edits.collect::<Vec<_>>(),
        "mended": fix.mended,
        "remaining": json::findings(&fix.remaining),
    })
}

fn print_mended(args: &Fix, fix: &client::Fix, mended: &Edited) -> std::io::Result<()> {
    if !args.write {
        print_document(&mended.text, mended.bytes())?;
    }
    for what in &fix.mended {
        remark(format!("{}: {}", paint(GOOD, "mended"), inert(what)))?;
    }
    Ok(())
}

/// Before a diff: those of the document's findings that the fix mends, and whatever it deletes.
fn print_reasons(fix: &client::Fix, found: &[Finding]) -> std::io::Result<()> {
    let is_mended = |finding: &&Finding| fix.mended.iter().any(|what| what.starts_with(&finding.message));
    for finding in found.iter().filter(is_mended) {
        remark(findings::rich(finding))?;
    }
    for deletion in fix.mended.iter().filter(|what| what.contains("; deleted `")) {
        remark(inert(deletion))?;
    }
    Ok(())
}
