//! The calls behind an editor's everyday features.

use crate::client::{Client, unpack};
use crate::documents::DocumentId;
use crate::error::Result;
use crate::types::documents::{Document, TextEdit};
use crate::types::editing::*;
use crate::types::xpath::{Evaluation, XPathQuery};
use crate::wire::{Request, Response};
use std::ops::Range;

impl Client {
    /// As [`suggest`](Self::suggest), with the further edits that some entries need.
    pub fn menu(&mut self, id: DocumentId, offset: usize) -> Result<Vec<MenuItem>> {
        unpack!(self.call(&Request::Menu(id.0, offset)), Response::Menu(items) => items)
    }

    /// The elements that do not stand amid text, in the order of the document.
    pub fn outline(&mut self, id: DocumentId) -> Result<Vec<Heading>> {
        unpack!(self.call(&Request::Outline(id.0)), Response::Outline(headings) => headings)
    }

    /// The elements and comments that span several lines.
    pub fn folds(&mut self, id: DocumentId) -> Result<Vec<Range<usize>>> {
        unpack!(self.call(&Request::Folds(id.0)), Response::Spans(spans) => spans)
    }

    /// Ever larger parts of the text around an offset, for growing a selection.
    pub fn enclosing(&mut self, id: DocumentId, offset: usize) -> Result<Vec<Range<usize>>> {
        unpack!(self.call(&Request::Enclosing(id.0, offset)), Response::Spans(spans) => spans)
    }

    /// The name in each tag of the element that has one at an offset.
    pub fn tag_names(&mut self, id: DocumentId, offset: usize) -> Result<Vec<Range<usize>>> {
        unpack!(self.call(&Request::TagNames(id.0, offset)), Response::Spans(spans) => spans)
    }

    /// The addresses that lead to files: includes, schemas, images and the like.
    pub fn links(&mut self, id: DocumentId) -> Result<Vec<Link>> {
        unpack!(self.call(&Request::Links(id.0)), Response::Links(links) => links)
    }

    /// The ID at an offset with all references to it, across included files; or else both tags of an element.
    pub fn occurrences(&mut self, id: DocumentId, offset: usize) -> Result<Vec<Occurrence>> {
        unpack!(self.call(&Request::Occurrences(id.0, offset, None)), Response::Occurrences(all) => all)
    }

    /// The places to write a new name in. It is refused if it is no name, or the ID of another element.
    pub fn rename(&mut self, id: DocumentId, offset: usize, name: &str) -> Result<Vec<Occurrence>> {
        unpack!(self.call(&Request::Occurrences(id.0, offset, Some(name.into()))), Response::Occurrences(all) => all)
    }

    /// The edits that rename an element, or an ID in every document that its element is a part of and in the pointers
    /// of includes. Unlike [`rename`](Self::rename), it reads the documents that this client has open in place of
    /// their files. If a reference would be left behind, it is refused with the reason.
    pub fn rename_everywhere(&mut self, id: DocumentId, offset: usize, name: &str) -> Result<Vec<FileEdits>> {
        unpack!(self.call(&Request::Rename(id.0, offset, name.into())), Response::FileEdits(all) => all)
    }

    /// What a document is checked against. `None` if it is a schema or a file of rules itself.
    pub fn schema_status(&mut self, id: DocumentId) -> Result<Option<SchemaStatus>> {
        unpack!(self.call(&Request::SchemaStatus(id.0)), Response::SchemaStatus(status) => status)
    }

    /// What a new file could start from: the kinds of document in its project, and then the published ones.
    pub fn templates(&mut self, document: Document) -> Result<Vec<Template>> {
        let request = Request::Templates(document.with_catalogs_from_environment());
        unpack!(self.call(&request), Response::Templates(all) => all)
    }

    /// The elements that can go around a span, the usual first. An empty span stands for its word, or in a tag for
    /// that element.
    pub fn wrappers(&mut self, id: DocumentId, span: Range<usize>) -> Result<Vec<Wrapper>> {
        unpack!(self.call(&Request::Wrappers(id.0, span)), Response::Wrappers(all) => all)
    }

    /// The elements that a selection can be wrapped in; and in a tag, unwrapping and the names it can change to.
    pub fn refactorings(&mut self, id: DocumentId, span: Range<usize>) -> Result<Vec<Refactoring>> {
        unpack!(self.call(&Request::Refactorings(id.0, span)), Response::Refactorings(all) => all)
    }

    /// The edit that writes an end tag once, just after `>` or `</` has been typed before an offset. The cursor
    /// belongs before a text that starts with `</`, and after any other.
    pub fn close_tag(&mut self, id: DocumentId, offset: usize) -> Result<Option<TextEdit>> {
        unpack!(self.call(&Request::CloseTag(id.0, offset)), Response::Edits(edits) => edits.into_iter().next())
    }

    /// The edits that lay a document out. `indent` is one level of spaces or tabs; by default the document's own.
    /// Text that is not well-formed is refused.
    pub fn format(&mut self, document: Document, indent: Option<&str>) -> Result<Vec<TextEdit>> {
        let request = Request::Format(document.with_catalogs_from_environment(), indent.map(String::from));
        unpack!(self.call(&request), Response::Edits(edits) => edits)
    }

    /// The same for an open document.
    pub fn format_open(&mut self, id: DocumentId, indent: Option<&str>) -> Result<Vec<TextEdit>> {
        unpack!(self.call(&Request::FormatOpen(id.0, indent.map(String::from))), Response::Edits(edits) => edits)
    }

    /// As [`format`](Self::format), with more options, and with the reason if the document is left as it is.
    pub fn lay_out(&mut self, document: Document, options: LayoutOptions) -> Result<Layout> {
        let request = Request::LayOut(document.with_catalogs_from_environment(), options);
        unpack!(self.call(&request), Response::Layout(layout) => layout)
    }

    /// The value of an XPath expression. A faulty expression, or text that is not well-formed, is refused.
    pub fn evaluate(&mut self, document: Document, query: XPathQuery) -> Result<Evaluation> {
        let request = Request::Evaluate(document.with_catalogs_from_environment(), query);
        unpack!(self.call(&request), Response::Evaluation(evaluation) => evaluation)
    }

    /// The XPath of the attribute or the innermost element at an offset.
    pub fn path_at(&mut self, document: Document, offset: usize) -> Result<Option<String>> {
        let request = Request::PathAt(document.with_catalogs_from_environment(), offset);
        unpack!(self.call(&request), Response::Path(path) => path)
    }

    /// As [`lay_out`](Self::lay_out), for an open document.
    pub fn lay_out_open(&mut self, id: DocumentId, options: LayoutOptions) -> Result<Layout> {
        unpack!(self.call(&Request::LayOutOpen(id.0, options)), Response::Layout(layout) => layout)
    }
}
