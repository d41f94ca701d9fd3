//! `lacuna xpath`.

use super::args::{Common, XPath};
use super::inputs::Inputs;
use super::original::Original;
use super::terminal::{FAINT, inert, inert_line, paint, remark, say, short_path};
use super::{Verdict, failure, findings, json};
use crate::routes::Clients;
use anyhow::Result;
use lacuna_client::{Evaluation, RefusalKind, XPathItem, XPathQuery};
use serde_json::{Value, json};
use std::path::Path;

pub fn run(common: &Common, args: &XPath) -> Result<Verdict> {
    let routes = common.routes(None, false)?;
    let paths = if args.files.is_empty() { &["-".into()] } else { &args.files[..] };
    let files = Inputs::documents(paths, false).list_or_remark(&routes)?.into_paths();
    let mut clients = Clients::new(&routes);
    let (mut has_items, mut has_failed) = (false, false);
    for file in &files {
        match evaluate(common, args, file, files.len() > 1, &mut clients) {
            Ok(items) => has_items |= items > 0,
            Err(error) if files.len() == 1 || failure::is_broken_pipe(&error) => return Err(error),
            Err(error) => {
                has_failed = true;
                // A fault in the expression names no document, and a prefix may be known in one and not in another.
                let is_in_expression = failure::refusal_in(&error)
                    .is_some_and(|refusal| refusal.findings.iter().any(|finding| finding.location.file.is_relative()));
                if is_in_expression && !common.json {
                    remark(format!("in {}:", inert(&short_path(file))))?;
                }
                findings::print_failure_of(file, &error, common.json)?;
                if is_hopeless(&error) {
                    break;
                }
            }
        }
    }
    Ok(if has_failed { Verdict::Unanswered } else { Verdict::from(has_items) })
}

/// Whether the expression would fail in every document.
fn is_hopeless(error: &anyhow::Error) -> bool {
    failure::refusal_in(error).is_some_and(|refusal| refusal.kind() == RefusalKind::BadRequest)
}

/// Prints the items, and returns how many there are.
fn evaluate(common: &Common, args: &XPath, file: &Path, names_file: bool, clients: &mut Clients) -> Result<usize> {
    let original = Original::read(file)?;
    let client = clients.of(&original.name)?;
    let mut query = XPathQuery::new(&args.expression);
    query.prefixes = args.namespace.clone();
    let Evaluation { items, notes, .. } =
        original.ask(|document| client.evaluate(args.schemas.apply(document), query))?;
    let name = short_path(&original.name);
    if common.json {
        let items: Value = items.iter().map(as_json).collect();
        json::print(&json!({"file": name, "items": items, "notes": json::findings(&notes)}))?;
        return Ok(items.as_array().map_or(0, Vec::len));
    }
    notes.iter().try_for_each(|note| remark(findings::short(note)))?;
    let name = inert(&name);
    for XPathItem { value, node, .. } in &items {
        match node.as_ref().filter(|_| !args.values) {
            Some(node) => {
                let place = paint(FAINT, format!("{name}:{}:{}:", node.location.line, node.location.column));
                say(format!("{place} {}", inert(&node.summary)))?;
            }
            None => {
                let start = if names_file { paint(FAINT, format!("{name}: ")) } else { String::new() };
                value.split('\n').try_for_each(|line| say(format!("{start}{}", inert_line(line))))?;
            }
        }
    }
    Ok(items.len())
}

fn as_json(XPathItem { kind, value, node, .. }: &XPathItem) -> Value {
    let Some(node) = node else { return json!({"kind": kind, "value": value}) };
    let (line, column) = (node.location.line, node.location.column);
    json!({"kind": kind, "value": value, "path": node.path, "line": line, "column": column})
}
