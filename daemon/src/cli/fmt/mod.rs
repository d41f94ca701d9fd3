//! `lacuna fmt`.

use super::args::{Common, Fmt};
use super::diff::print_diff;
use super::inputs::Inputs;
use super::original::{Original, ensure_writable};
use super::terminal::{inert, print_document, remark, say, short_path};
use super::{Verdict, failure, findings, json};
use crate::routes::Clients;
use anyhow::{Result, ensure};
use lacuna_client::{Expand, Layout, LayoutOptions};
use lacuna_rules::text::wording::count;
use std::path::Path;

pub fn run(common: &Common, args: &Fmt) -> Result<Verdict> {
    let routes = common.routes(None, false)?;
    let inputs = Inputs { is_filtered: args.filter, ..Inputs::documents(&args.files, args.project) };
    let files = inputs.list_or_remark(&routes)?.into_paths();
    let prints = prints_document(common, args);
    ensure!(!prints || files.len() == 1, "only one document can be printed; give `--write`, `--check` or `--diff`");
    let mut clients = Clients::new(&routes);
    let mut verdict = Verdict::Yes;
    let mut changed = 0;
    for file in &files {
        match format(common, args, file, &mut clients) {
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

/// It is what is left when no other output is asked for.
fn prints_document(common: &Common, args: &Fmt) -> bool {
    !(args.write || args.check || args.diff || common.json)
}

/// True if the file is not laid out yet.
fn format(common: &Common, args: &Fmt, file: &Path, clients: &mut Clients) -> Result<bool> {
    if args.write {
        ensure_writable(file)?;
    }
    let original = Original::read(file)?;
    let name = original.source.path();
    let client = clients.of(name)?;
    let mut options = LayoutOptions::default();
    options.expand = if args.expand { Expand::Always } else { Expand::Never };
    options.indent = args.indent.map(|width| if width == 0 { "\t".into() } else { " ".repeat(width.into()) });
    let Layout { edits, notes, .. } = original.ask(|document| client.lay_out(args.schemas.apply(document), options))?;
    let is_changed = !edits.is_empty();
    let needs_text = prints_document(common, args) || is_changed && (args.write || args.diff);
    let laid_out = needs_text.then(|| original.edit(&edits)).transpose()?;
    drop(edits);
    if let Some(laid_out) = laid_out.as_ref().filter(|_| args.write) {
        original.replace_by(laid_out)?;
    }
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
    match &laid_out {
        Some(laid_out) if args.diff => print_diff(&original, laid_out)?,
        Some(laid_out) if prints_document(common, args) => print_document(&laid_out.text, laid_out.bytes())?,
        _ if args.check && is_changed => say(inert(&short_path(name)))?,
        _ => {}
    }
    Ok(is_changed)
}
