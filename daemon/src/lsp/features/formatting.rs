//! Laying a document out, and closing a tag as it is typed.

use crate::lsp::session::Buffer;
use crate::service::WIDEST_INDENT;
use gen_lsp_types as lsp;
use lacuna_client::Result;
use serde::Deserialize;

/// For a whole document or for a range.
#[derive(Deserialize)]
pub struct Params {
    range: Option<lsp::Range>,
    options: lsp::FormattingOptions,
}

pub fn answer(buffer: &mut Buffer, Params { range, options }: Params) -> Result<Vec<lsp::TextEdit>> {
    let width = (options.tab_size as usize).clamp(1, WIDEST_INDENT);
    let indent = if options.insert_spaces { " ".repeat(width) } else { "\t".into() };
    let mut edits = buffer.client.format_open(buffer.open.id, Some(&indent))?;
    let positions = buffer.positions();
    if let Some(span) = range.map(|range| positions.span(range)) {
        // An edit ends where the thing starts that it indents.
        edits.retain(|edit| span.contains(&edit.span.end));
    }
    Ok(positions.edits(&edits))
}

pub fn close_tag(buffer: &mut Buffer, at: lsp::TextDocumentPositionParams) -> Result<Vec<lsp::TextEdit>> {
    let offset = buffer.positions().offset(at.position);
    let edit = buffer.client.close_tag(buffer.open.id, offset)?;
    Ok(buffer.positions().edits(edit.as_slice()))
}
