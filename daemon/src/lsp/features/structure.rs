//! The outline, folding, growing a selection, and links.

use crate::lsp::positions::Positions;
use crate::lsp::session::Buffer;
use crate::lsp::uri;
use gen_lsp_types as lsp;
use lacuna_client::{Heading, Result};
use serde_json::{Value, json};

/// Deeper headings are listed flat, since JSON that nests further is more than some editors read.
const DEPTH: usize = 40;

pub fn outline(buffer: &mut Buffer, _: Value) -> Result<Vec<Value>> {
    let headings = buffer.client.outline(buffer.open.id)?;
    let positions = buffer.positions();
    if buffer.abilities.has_nested_symbols {
        return Ok(nested_symbols(&headings, &positions));
    }
    let symbol = |heading: &Heading| {
        let location = json!({"uri": buffer.uri, "range": positions.range(&heading.span)});
        json!({"name": symbol_name(heading), "kind": symbol_kind(heading), "location": location})
    };
    Ok(headings.iter().map(symbol).collect())
}

fn symbol_name(heading: &Heading) -> &str {
    heading.title.as_ref().unwrap_or(&heading.name)
}

fn symbol_kind(heading: &Heading) -> lsp::SymbolKind {
    if heading.title.is_some() { lsp::SymbolKind::Class } else { lsp::SymbolKind::Field }
}

fn nested_symbols(headings: &[Heading], positions: &Positions) -> Vec<Value> {
    // From the end, so that each heading finds its children done: they are all that waits at greater depths.
    let mut waiting: Vec<(usize, Value)> = Vec::new();
    for heading in headings.iter().rev() {
        let depth = heading.depth.min(DEPTH);
        let mut children = Vec::new();
        while let Some((_, child)) = waiting.pop_if(|(other_depth, _)| *other_depth > depth) {
            children.push(child);
        }
        let mut symbol = json!({
            "name": symbol_name(heading),
            "detail": if heading.title.is_some() { heading.name.as_str() } else { "" },
            "kind": symbol_kind(heading),
            "range": positions.range(&heading.span),
            "selectionRange": positions.range(&heading.name_span),
        });
        // Within `json!` they would be copied, once for each level.
        symbol["children"] = Value::Array(children);
        waiting.push((depth, symbol));
    }
    waiting.into_iter().rev().map(|(_, symbol)| symbol).collect()
}

pub fn folds(buffer: &mut Buffer, _: Value) -> Result<Vec<Value>> {
    let spans = buffer.client.folds(buffer.open.id)?;
    let positions = buffer.positions();
    let fold = |span: &std::ops::Range<usize>| {
        let lsp::Range { start, end } = positions.range(span);
        let is_comment = positions.text[span.clone()].starts_with("<!--");
        // The end tag stays in sight.
        let last = if is_comment { end.line } else { end.line - 1 };
        let kind = if is_comment { "comment" } else { "region" };
        (last > start.line).then(|| json!({"startLine": start.line, "endLine": last, "kind": kind}))
    };
    Ok(spans.iter().filter_map(fold).collect())
}

pub fn selections(buffer: &mut Buffer, params: lsp::SelectionRangeParams) -> Result<Vec<Value>> {
    params.positions.into_iter().map(|position| selection(buffer, position)).collect()
}

/// The smallest range around a position, with each larger one as the parent of the one before.
fn selection(buffer: &mut Buffer, position: lsp::Position) -> Result<Value> {
    let offset = buffer.positions().offset(position);
    let spans = buffer.client.enclosing(buffer.open.id, offset)?;
    let positions = buffer.positions();
    let ranges = spans.iter().take(DEPTH).rev().map(|span| json!({"range": positions.range(span)}));
    let nested = ranges.reduce(|parent, mut inner| {
        inner["parent"] = parent;
        inner
    });
    Ok(nested.unwrap_or_else(|| json!({"range": lsp::Range::new(position, position)})))
}

pub fn links(buffer: &mut Buffer, _: Value) -> Result<Vec<Value>> {
    let links = buffer.client.links(buffer.open.id)?;
    let positions = buffer.positions();
    let each =
        links.iter().map(|link| json!({"range": positions.range(&link.span), "target": uri::from_path(&link.file)}));
    Ok(each.collect())
}
