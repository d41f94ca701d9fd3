//! What the schema says about the name under the cursor.

use crate::lsp::markup;
use crate::lsp::session::Buffer;
use gen_lsp_types as lsp;
use lacuna_client::Result;

pub fn answer(buffer: &mut Buffer, params: lsp::TextDocumentPositionParams) -> Result<Option<lsp::Hover>> {
    let offset = buffer.positions().offset(params.position);
    let Some(found) = buffer.client.explain(buffer.open.id, offset)? else { return Ok(None) };
    if found.rules.is_empty() && found.notes.is_empty() {
        return Ok(None);
    }
    let write = if buffer.abilities.has_markdown { markup::markdown } else { markup::plain_text };
    Ok(Some(lsp::Hover {
        contents: lsp::Contents::MarkupContent(write(&found.rules, &found.notes)),
        range: Some(buffer.positions().range(&found.span)),
    }))
}
