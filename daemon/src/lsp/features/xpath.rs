//! `lacuna/evaluate` and `lacuna/path`: the value of an XPath expression, and the XPath of the cursor's place.

use crate::lsp::session::{Buffer, Session};
use anyhow::{Context, Result};
use gen_lsp_types as lsp;
use lacuna_client::{Document, XPathItem, XPathQuery};
use serde::Deserialize;
use serde_json::{Value, from_value, json};

/// An editor's list is of no use beyond this.
const ENTRIES: usize = 5_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Params {
    text_document: lsp::TextDocumentIdentifier,
    position: Option<lsp::Position>,
    #[serde(default)]
    expression: String,
}

impl Params {
    /// The document with its unsaved text, and the offset of the position.
    fn resolve<'s>(&self, session: &'s mut Session) -> Result<(Buffer<'s>, Document, Option<usize>)> {
        let uri = &self.text_document.uri;
        let document = session.document(uri);
        let (buffer, document) = session.buffer(uri).zip(document).context("the document is not open")?;
        let offset = self.position.map(|position| buffer.positions().offset(position));
        Ok((buffer, document, offset))
    }
}

pub fn evaluate(session: &mut Session, params: Value) -> Result<Vec<Value>> {
    let params: Params = from_value(params)?;
    let (buffer, document, offset) = params.resolve(session)?;
    let mut query = XPathQuery::new(params.expression);
    query.context = offset;
    let items = buffer.client.evaluate(document, query)?.items;
    let positions = buffer.positions();
    let entry = |XPathItem { kind, value, node, .. }: &XPathItem| match node {
        Some(node) => {
            json!({"title": node.summary, "detail": node.path, "range": positions.range(&node.location.span)})
        }
        None => json!({"title": value, "detail": kind}),
    };
    let more = items.len().checked_sub(ENTRIES).filter(|&more| more > 0);
    let more = more.map(|more| json!({"title": format!("and {more} more"), "detail": "`lacuna xpath` lists them all"}));
    Ok(items.iter().take(ENTRIES).map(entry).chain(more).collect())
}

pub fn path(session: &mut Session, params: Value) -> Result<Option<String>> {
    let (buffer, document, offset) = from_value::<Params>(params)?.resolve(session)?;
    Ok(buffer.client.path_at(document, offset.context("expected a `position`")?)?)
}
