//! `lacuna fmt`.

mod long;
mod running_diff;

use super::args::{Common, Fmt};
use super::diff::print_diff;
use super::inputs::Inputs;
use super::original::{Original, ensure_writable};
use super::terminal::{inert, print_document, remark, say, short_path};
use super::{Verdict, failure, findings, json};
use crate::routes::{Clients, Routes};
use crate::store::Store;
use anyhow::{Result, ensure};
use lacuna_client::{Client, Expand, Finding, Layout, LayoutOptions};
use lacuna_rules::text::wording::count;
use std::path::Path;

pub fn run(common: &Common, args: &Fmt) -> Result<Verdict> {
    let routes = common.routes(None, false)?;
    let inputs = Inputs { is_filtered: args.filter, ..Inputs::documents(&args.files, args.project) };
    let files = inputs.list_or_remark(&routes)?.into_paths();
    let prints = Output::new(common, args).document;
    ensure!(!prints || files.len() == 1, "only one document can be printed; give `--write`, `--check` or `--diff`");
    let mut clients = Clients::new(&routes);
    let mut verdict = Verdict::Yes;
    let mut changed = 0;
    for file in &files {
        match format(common, args, file, &routes, &mut clients) {
            Ok(is_changed) => changed += usize::from(is_changed),
            Err(error) if files.len() == 1 || failure::is_broken_pipe(&error) => return Err(error),
            Err(error) => {
                verdict = Verdict::Unanswered;
                findings::print_failure_of(file, &error, common.json)?;
            }
        }
    }
    if !prints && !common.json {
        let verb = if args.write { "changed" } else { "would change" };
        remark(format!("{changed} of {} {verb}", count(files.len(), "file")))?;
    }
    let passes_check = !args.check || changed == 0;
    Ok(verdict.max(Verdict::from(passes_check)))
}

/// Where the result goes.
#[derive(Clone, Copy)]
struct Output {
    file: bool,
    diff: bool,
    /// Printing the document is what is left when no other output is asked for.
    document: bool,
}

impl Output {
    fn new(common: &Common, args: &Fmt) -> Self {
        let document = !(args.write || args.check || args.diff || common.json);
        Self { file: args.write, diff: args.diff && !common.json, document }
    }
}

struct Report {
    is_changed: bool,
    notes: Vec<Finding>,
}

/// True if the file is not laid out yet.
fn format(common: &Common, args: &Fmt, file: &Path, routes: &Routes, clients: &mut Clients) -> Result<bool> {
    if args.write {
        ensure_writable(file)?;
    }
    let original = Original::read(file)?;
    let name = &*original.name;
    let output = Output::new(common, args);
    let mut options = LayoutOptions::default();
    options.expand = if args.expand { Expand::Always } else { Expand::Never };
    options.indent = args.indent.map(|width| if width == 0 { "\t".into() } else { " ".repeat(width.into()) });
    // Only the daemon behind a socket knows which rules it serves.
    let Report { is_changed, notes } = if long::suits(&original, output) && common.socket.is_none() {
        long::format(&original, &args.schemas, options, &Store::new(routes.of(name)).library, output)?
    } else {
        through_daemon(&original, args, options, clients.of(name)?, output)?
    };
    if common.json {
        json::print(
            &serde_json::json!({"file": short_path(name), "changed": is_changed, "notes": json::findings(&notes)}),
        )?;
        return Ok(is_changed);
    }
    for note in &notes {
        remark(findings::short(note))?;
        note.help.iter().try_for_each(|help| remark(format!("  help: {}", inert(help))))?;
    }
    if args.check && is_changed && !args.diff {
        say(inert(&short_path(name)))?;
    }
    Ok(is_changed)
}

fn through_daemon(
    original: &Original,
    args: &Fmt,
    options: LayoutOptions,
    client: &mut Client,
    output: Output,
) -> Result<Report> {
    let Layout { edits, notes, .. } = original.ask(|document| client.lay_out(args.schemas.apply(document), options))?;
    let is_changed = !edits.is_empty();
    if output.document || is_changed && (output.file || output.diff) {
        let laid_out = original.edit(&edits)?;
        drop(edits);
        if output.file {
            original.replace_by(&laid_out)?;
        }
        if output.diff {
            print_diff(original, &laid_out)?;
        } else if output.document {
            print_document(&laid_out.text, laid_out.bytes())?;
        }
    }
    Ok(Report { is_changed, notes })
}
