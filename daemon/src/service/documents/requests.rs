//! Answers requests about documents: those that a client has open, and those that come with the request.

use super::layout::with_indent;
use super::open::{OpenDocument, bad_request};
use super::{OpenDocuments, aside, editing, xml};
use crate::service::Outcome;
use crate::store::wording;
use lacuna_client::wire::{Request, Response};
use lacuna_client::{Document, FileEdits, Finding, MenuItem, Refusal, RefusalKind, Review, SchemaChoices};
use lacuna_rules::Interrupt;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::source::{Source, Span};
use lacuna_xml::analysis::Analysis;
use lacuna_xml::library::{Library, Settings};
use std::path::Path;

/// The span of a request about a whole document. It lies in any text.
const ANYWHERE: Span = 0..0;

impl OpenDocuments {
    pub fn respond(&self, request: Request, library: &Library, interrupt: &Interrupt) -> Outcome<Response> {
        Responder { documents: self, library, interrupt }.respond(request)
    }
}

/// What every answer needs.
struct Responder<'r> {
    documents: &'r OpenDocuments,
    library: &'r Library,
    interrupt: &'r Interrupt,
}

impl Responder<'_> {
    /// Refuses a document that cannot be read.
    fn read(&self, document: Document) -> Outcome<OpenDocument> {
        let unreadable =
            |finding: Finding| Refusal::new(RefusalKind::Unreadable, &finding.message).with_findings(vec![finding]);
        let preferences = self.documents.preferences().clone();
        OpenDocument::new(document, preferences, self.library)?.map_err(unreadable)
    }

    fn read_for_editor(&self, document: Document) -> Outcome<OpenDocument> {
        let mut open = self.read(document)?;
        open.settings.is_interactive = true;
        Ok(open)
    }

    fn respond(&self, request: Request) -> Outcome<Response> {
        let Self { documents, library, interrupt } = *self;
        match request {
            Request::Check(document) => self.review(document).map(|review| Response::Findings(review.findings)),
            Request::CheckAll(all) => {
                let each = all.into_iter().map(|document| Ok(self.review(document)?.findings));
                each.collect::<Outcome<_>>().map(Response::AllFindings)
            }
            Request::Review(all) => {
                let each = all.into_iter().map(|document| self.review_or_say_why(document));
                each.collect::<Outcome<_>>().map(Response::Reviews)
            }
            Request::UseSchematron(files, phase) => {
                documents.preferences().use_schematron(&files, phase).map(|()| Response::Done)
            }
            Request::UseXsdVersion(version) => {
                documents.preferences().xsd_version = Some(version);
                Ok(Response::Done)
            }
            Request::WaysToIgnore(id, span) => documents
                .with(id, span.clone(), |open| open.ways_to_ignore(span, library, interrupt))
                .map(Response::Actions),
            Request::Fix(document, mode) => {
                self.read(document)?.fix(mode, false, library, interrupt).map(Response::Fix)
            }
            Request::FixGuessing(document, mode) => {
                self.read(document)?.fix(mode, true, library, interrupt).map(Response::Fix)
            }
            Request::Format(document, indent) => {
                let layout = self.read_for_editor(document)?.lay_out(with_indent(indent), library, interrupt)?;
                Ok(Response::Edits(layout.edits))
            }
            Request::LayOut(document, options) => {
                self.read_for_editor(document)?.lay_out(options, library, interrupt).map(Response::Layout)
            }
            Request::Evaluate(document, query) => {
                self.read(document)?.evaluate(&query, library, interrupt).map(Response::Evaluation)
            }
            Request::PathAt(document, at) => self.read(document)?.path_at(at, library, interrupt).map(Response::Path),
            Request::Open(id, document) => self.open(id, document).map(|()| Response::Done),
            Request::Edit(id, edits) => documents.edit(id, &edits).map(|()| Response::Done),
            Request::Close(id) => {
                documents.close(id);
                Ok(Response::Done)
            }
            Request::Findings(id) => self.findings(id).map(Response::Findings),
            Request::FixOpen(id, mode) => {
                documents.with(id, ANYWHERE, |open| open.fix(mode, false, library, interrupt)).map(Response::Fix)
            }
            Request::FormatOpen(id, indent) => {
                let layout =
                    documents.with(id, ANYWHERE, |open| open.lay_out(with_indent(indent), library, interrupt))?;
                Ok(Response::Edits(layout.edits))
            }
            Request::LayOutOpen(id, options) => {
                documents.with(id, ANYWHERE, |open| open.lay_out(options, library, interrupt)).map(Response::Layout)
            }
            Request::Actions(id, span) => {
                documents.with(id, span.clone(), |open| open.actions(span, library, interrupt)).map(Response::Actions)
            }
            Request::Suggest(id, at) => {
                let items = documents.with(id, at..at, |open| open.menu(at, library, interrupt))?;
                Ok(Response::Suggestions(items.into_iter().map(|item| item.suggestion).collect()))
            }
            Request::Menu(id, at) => self.menu(id, at).map(Response::Menu),
            Request::Explain(id, at) => {
                documents.with(id, at..at, |open| open.explain(at, library, interrupt)).map(Response::Explanation)
            }
            Request::Links(id) => {
                let links =
                    documents.with(id, ANYWHERE, |open| Ok(editing::links(&open.source, &open.settings, library)))?;
                Ok(Response::Links(links))
            }
            Request::SchemaChoices(id) => self.schema_choices(id).map(Response::SchemaChoices),
            Request::Rename(id, at, name) => self.rename(id, at, &name).map(Response::FileEdits),
            Request::Templates(mut document) => {
                document.text = Some(String::new());
                let OpenDocument { source, settings, .. } = self.read_for_editor(document)?;
                editing::templates(source.path(), &settings, library, interrupt).map(Response::Templates)
            }
            request => self.respond_from_analysis(request),
        }
    }

    /// The requests that only an XML document has an answer to.
    fn respond_from_analysis(&self, request: Request) -> Outcome<Response> {
        match request {
            Request::Outline(id) => self.ask_about_tags(id, ANYWHERE, editing::outline).map(Response::Outline),
            Request::Folds(id) => self
                .ask_about_tags(id, ANYWHERE, |analysis, source| Ok(analysis.folds(source.text())))
                .map(Response::Spans),
            Request::Enclosing(id, at) => self
                .ask_about_tags(id, at..at, |analysis, source| Ok(analysis.enclosing(source.text(), at)))
                .map(Response::Spans),
            Request::TagNames(id, at) => self
                .ask_about_tags(id, at..at, |analysis, source| Ok(analysis.tag_names(source.text(), at)))
                .map(Response::Spans),
            Request::Occurrences(id, at, name) => self
                .ask(id, at..at, |analysis, source| editing::occurrences(analysis, source, at, name.as_deref()))
                .map(Response::Occurrences),
            Request::Refactorings(id, span) => self
                .ask_about_tags(id, span.clone(), |analysis, source| {
                    editing::refactorings(analysis, source, span, self.interrupt)
                })
                .map(Response::Refactorings),
            Request::Wrappers(id, span) => self
                .ask_about_tags(id, span.clone(), |analysis, source| {
                    editing::wrappers(analysis, source, span, self.interrupt)
                })
                .map(Response::Wrappers),
            Request::SchemaStatus(id) => self.ask(id, ANYWHERE, editing::schema_status).map(Response::SchemaStatus),
            Request::CloseTag(id, at) => {
                let tag =
                    self.ask_about_tags(id, at..at, |analysis, source| Ok(analysis.closing_tag(source.text(), at)))?;
                Ok(Response::Edits(xml::edits(tag)))
            }
            _ => Err(bad_request("this request is not known here")),
        }
    }

    /// For a document that is not XML, the answer is empty.
    fn ask<T: Default>(
        &self,
        id: u32,
        span: Span,
        question: impl FnOnce(&Analysis, &Source) -> Outcome<T>,
    ) -> Outcome<T> {
        self.ask_if(OpenDocument::is_xml, id, span, question)
    }

    /// A schema that is written in XML has an answer too.
    fn ask_about_tags<T: Default>(
        &self,
        id: u32,
        span: Span,
        question: impl FnOnce(&Analysis, &Source) -> Outcome<T>,
    ) -> Outcome<T> {
        self.ask_if(OpenDocument::has_tags, id, span, question)
    }

    fn ask_if<T: Default>(
        &self,
        has_answer: fn(&OpenDocument) -> bool,
        id: u32,
        span: Span,
        question: impl FnOnce(&Analysis, &Source) -> Outcome<T>,
    ) -> Outcome<T> {
        self.documents.with(id, span, |open| {
            if !has_answer(open) {
                return Ok(T::default());
            }
            let (analysis, source) = open.analysis(self.library, self.interrupt)?;
            question(analysis, source)
        })
    }

    fn review(&self, document: Document) -> Outcome<Review> {
        let path = document.path.clone();
        let preferences = self.documents.preferences().clone();
        match OpenDocument::new(document, preferences, self.library)? {
            Ok(mut open) => Ok(self.with_settings(open.review(self.library, self.interrupt)?, &open.source)),
            Err(finding) => Ok(self.unread(finding, &path)),
        }
    }

    fn review_or_say_why(&self, document: Document) -> Outcome<Review> {
        let path = document.path.clone();
        self.review(document).or_else(|refusal| {
            if refusal.kind() == RefusalKind::Cancelled {
                return Err(refusal);
            }
            let problem = Problem::error(Code::Unreadable, 0..0, refusal.message);
            Ok(self.unread(wording::finding_in(&problem, &path), &path))
        })
    }

    fn unread(&self, finding: Finding, path: &Path) -> Review {
        let is_well_formed = finding.code != Code::Syntax.as_str();
        self.with_settings(Review::from_parts(vec![finding], 0, false, is_well_formed), &Source::new(path, ""))
    }

    fn with_settings(&self, mut review: Review, document: &Source) -> Review {
        review.ignored += aside::apply(&mut review.findings, document, self.library);
        review
    }

    fn open(&self, id: u32, document: Document) -> Outcome<()> {
        if document.text.is_none() {
            return Err(bad_request("a document must be opened with its text"));
        }
        let mut open = self.read_for_editor(document)?;
        open.settings.uses_built_in_grammars = true;
        self.documents.habit_collector.collect_around(open.source.path());
        self.documents.insert(id, open)
    }

    fn findings(&self, id: u32) -> Outcome<Vec<Finding>> {
        self.documents.with(id, ANYWHERE, |open| {
            self.documents.habit_collector.collect_around(open.source.path());
            open.findings(self.library, self.interrupt)
        })
    }

    fn menu(&self, id: u32, at: usize) -> Outcome<Vec<MenuItem>> {
        self.documents.with(id, at..at, |open| {
            self.documents.habit_collector.collect_around(open.source.path());
            open.menu(at, self.library, self.interrupt)
        })
    }

    fn rename(&self, id: u32, at: usize, name: &str) -> Outcome<Vec<FileEdits>> {
        let unsaved = self.documents.texts();
        self.documents.with(id, at..at, |open| {
            if !open.is_xml() {
                return Ok(Vec::new());
            }
            let settings = Settings { unsaved, ..open.settings.clone() };
            editing::rename(&open.source, at, name, &settings, self.library, self.interrupt)
        })
    }

    fn schema_choices(&self, id: u32) -> Outcome<SchemaChoices> {
        self.documents.with(id, ANYWHERE, |open| {
            let (analysis, source) = open.analysis(self.library, self.interrupt)?;
            Ok(xml::schema_choices(analysis, source, self.library))
        })
    }
}
