//! The documents that one client has open, and requests about a document that nobody has.

mod editing;
mod open;
mod rule_file;
mod xml;

use super::Outcome;
use super::student::Student;
use foldhash::HashMap;
use lacuna_client::wire::{Request, Response};
use lacuna_client::{Document, Finding, Refusal, RefusalKind, TextEdit};
use lacuna_rules::Interrupt;
use lacuna_rules::text::source::{Source, Span};
use lacuna_xml::analysis::Analysis;
use lacuna_xml::library::Library;
use open::{Open, bad_request, check_size};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// What one client may have open.
const DOCUMENTS: usize = 2_000;
const BYTES: usize = 256 << 20;

/// They go when the client does.
pub struct OpenDocuments {
    /// Each has a lock of its own, since a cancelled request may still be winding down on another.
    all: Mutex<HashMap<u32, Held>>,
    /// Of all clients.
    count: Arc<AtomicUsize>,
    student: Arc<Student>,
}

struct Held {
    open: Arc<Mutex<Open>>,
    bytes: usize,
}

fn check(document: Document, library: &Library, interrupt: &Interrupt) -> Outcome<Vec<Finding>> {
    match Open::new(document)? {
        Ok(open) => open.into_findings(library, interrupt),
        Err(finding) => Ok(vec![finding]),
    }
}

impl OpenDocuments {
    pub fn new(count: Arc<AtomicUsize>, student: Arc<Student>) -> Self {
        Self { all: Mutex::default(), count, student }
    }

    pub fn respond(&self, request: Request, library: &Library, interrupt: &Interrupt) -> Outcome<Response> {
        let unreadable =
            |finding: Finding| Refusal::new(RefusalKind::Unreadable, &finding.message).with_findings(vec![finding]);
        Ok(match request {
            Request::Check(document) => Response::Findings(check(document, library, interrupt)?),
            Request::CheckAll(documents) => {
                let each = documents.into_iter().map(|document| check(document, library, interrupt));
                Response::AllFindings(each.collect::<Outcome<_>>()?)
            }
            Request::Fix(document, mode) => {
                Response::Fix(Open::new(document)?.map_err(unreadable)?.fix(mode, library, interrupt)?)
            }
            Request::Open(_, Document { text: None, .. }) => {
                return Err(bad_request("a document must be opened with its text"));
            }
            Request::Open(id, document) => {
                let mut open = Open::new(document)?.map_err(unreadable)?;
                open.settings.is_interactive = true;
                self.student.study_around(open.source.path());
                self.replace(id, Some(open))?
            }
            Request::Close(id) => self.replace(id, None)?,
            Request::Edit(id, edits) => self.edit(id, &edits)?,
            Request::Findings(id) => Response::Findings(self.with(id, 0..0, |open| {
                self.student.study_around(open.source.path());
                open.findings(library, interrupt)
            })?),
            Request::FixOpen(id, mode) => {
                Response::Fix(self.with(id, 0..0, |open| open.fix(mode, library, interrupt))?)
            }
            Request::Actions(id, span) => {
                Response::Actions(self.with(id, span.clone(), |open| open.actions(span, library, interrupt))?)
            }
            Request::Suggest(id, at) => {
                let items = self.with(id, at..at, |open| open.menu(at, library, interrupt))?;
                Response::Suggestions(items.into_iter().map(|item| item.suggestion).collect())
            }
            Request::Menu(id, at) => Response::Menu(self.with(id, at..at, |open| {
                self.student.study_around(open.source.path());
                open.menu(at, library, interrupt)
            })?),
            Request::Explain(id, at) => {
                Response::Explanation(self.with(id, at..at, |open| open.explain(at, library, interrupt))?)
            }
            Request::Outline(id) => Response::Outline(self.ask(id, 0..0, library, interrupt, editing::outline)?),
            Request::Folds(id) => Response::Spans(
                self.ask(id, 0..0, library, interrupt, |analysis, source| Ok(analysis.folds(source.text())))?,
            ),
            Request::Enclosing(id, at) => {
                Response::Spans(self.ask(id, at..at, library, interrupt, |analysis, source| {
                    Ok(analysis.enclosing(source.text(), at))
                })?)
            }
            Request::TagNames(id, at) => {
                Response::Spans(self.ask(id, at..at, library, interrupt, |analysis, source| {
                    Ok(analysis.tag_names(source.text(), at))
                })?)
            }
            Request::Links(id) => {
                Response::Links(self.with(id, 0..0, |open| Ok(editing::links(&open.source, &open.settings, library)))?)
            }
            Request::Occurrences(id, at, name) => {
                Response::Occurrences(self.ask(id, at..at, library, interrupt, |analysis, source| {
                    editing::occurrences(analysis, source, at, name.as_deref())
                })?)
            }
            Request::Refactorings(id, span) => {
                Response::Refactorings(self.ask(id, span.clone(), library, interrupt, |analysis, source| {
                    editing::refactorings(analysis, source, span, interrupt)
                })?)
            }
            Request::CloseTag(id, at) => {
                Response::Edits(self.ask(id, at..at, library, interrupt, |analysis, source| {
                    Ok(analysis
                        .closing_tag(source.text(), at)
                        .map(|tag| TextEdit::new(at..at, tag))
                        .into_iter()
                        .collect())
                })?)
            }
            Request::Format(document, indent) => {
                let mut open = Open::new(document)?.map_err(unreadable)?;
                open.settings.is_interactive = true;
                Response::Edits(open.format(indent.as_deref(), library, interrupt)?)
            }
            Request::FormatOpen(id, indent) => {
                Response::Edits(self.with(id, 0..0, |open| open.format(indent.as_deref(), library, interrupt))?)
            }
            Request::SchemaChoices(id) => Response::SchemaChoices(self.with(id, 0..0, |open| {
                let (analysis, source) = open.analysis(library, interrupt)?;
                Ok(xml::schema_choices(analysis, source, library))
            })?),
            _ => return Err(bad_request("this request is not known here")),
        })
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, HashMap<u32, Held>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn check_room(&self, id: u32, bytes: usize) -> Outcome<()> {
        check_size(bytes)?;
        let all = self.lock();
        let others = || all.iter().filter(|(other, _)| **other != id).map(|(_, held)| held.bytes);
        let count = others().count() + 1;
        let total = others().sum::<usize>() + bytes;
        if count > DOCUMENTS || total > BYTES {
            let message = format!("one client's open documents pass the limit of {DOCUMENTS} or {} MiB", BYTES >> 20);
            return Err(Refusal::new(RefusalKind::TooLarge, message));
        }
        Ok(())
    }

    fn replace(&self, id: u32, open: Option<Open>) -> Outcome<Response> {
        let held = open.map(|open| Held { bytes: open.source.text().len(), open: Arc::new(Mutex::new(open)) });
        let old = match held {
            Some(held) => {
                self.check_room(id, held.bytes)?;
                self.count.fetch_add(1, Ordering::Relaxed);
                self.lock().insert(id, held)
            }
            None => self.lock().remove(&id),
        };
        if old.is_some() {
            self.count.fetch_sub(1, Ordering::Relaxed);
        }
        Ok(Response::Done)
    }

    fn edit(&self, id: u32, edits: &[TextEdit]) -> Outcome<Response> {
        for edit in edits {
            let bytes = self.with(id, edit.span.clone(), |open| {
                let bytes = open.source.text().len() - edit.span.len() + edit.text.len();
                self.check_room(id, bytes)?;
                open.xml.note_edit(&edit.span, edit.text.len());
                open.source.replace(edit.span.clone(), &edit.text);
                Ok(bytes)
            })?;
            self.lock().entry(id).and_modify(|held| held.bytes = bytes);
        }
        Ok(Response::Done)
    }

    /// A question that only an XML document has an answer to.
    fn ask<T: Default>(
        &self,
        id: u32,
        span: Span,
        library: &Library,
        interrupt: &Interrupt,
        question: impl FnOnce(&Analysis, &Source) -> Outcome<T>,
    ) -> Outcome<T> {
        self.with(id, span, |open| {
            if !open.is_xml() {
                return Ok(T::default());
            }
            let (analysis, source) = open.analysis(library, interrupt)?;
            question(analysis, source)
        })
    }

    fn with<T>(&self, id: u32, span: Span, work: impl FnOnce(&mut Open) -> Outcome<T>) -> Outcome<T> {
        let open = self
            .lock()
            .get(&id)
            .map(|held| held.open.clone())
            .ok_or_else(|| bad_request(format!("no document {id} is open")))?;
        let mut open = open.lock().unwrap_or_else(PoisonError::into_inner);
        if open.source.text().get(span.clone()).is_none() {
            return Err(bad_request(format!("{span:?} is past the end of the document, or inside a character")));
        }
        work(&mut open)
    }
}

impl Drop for OpenDocuments {
    fn drop(&mut self) {
        self.count.fetch_sub(self.lock().len(), Ordering::Relaxed);
    }
}
