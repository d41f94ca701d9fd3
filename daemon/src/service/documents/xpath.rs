//! XPath in a document.

use super::open::OpenDocument;
use crate::service::{Outcome, cancelled};
use crate::store::wording;
use lacuna_client::{Evaluation, Refusal, RefusalKind, XPathItem, XPathNode, XPathQuery};
use lacuna_rules::Interrupt;
use lacuna_rules::problem::{Code, Problem, Severity};
use lacuna_xml::assist::{self, NodePlace, XPathFailure, XPathSubject};
use lacuna_xml::library::Library;

impl OpenDocument {
    pub fn evaluate(&self, query: &XPathQuery, library: &Library, interrupt: &Interrupt) -> Outcome<Evaluation> {
        let subject = self.subject(library, interrupt)?;
        let query =
            assist::XPathQuery { expression: &query.expression, context: query.context, prefixes: &query.prefixes };
        let items = subject.evaluate(&query, interrupt).map_err(|failure| self.refusal(failure))?;
        let node = |NodePlace { span, path, excerpt }| {
            XPathNode::from_parts(path, excerpt, wording::location(&self.source, span))
        };
        let item = |assist::XPathItem { kind, value, place }| XPathItem::from_parts(kind, value, place.map(node));
        let note = |gap| wording::finding(&Problem { severity: Severity::Warning, ..gap }, &self.source);
        Ok(Evaluation::from_parts(
            items.into_iter().map(item).collect(),
            subject.gaps().into_iter().map(note).collect(),
        ))
    }

    pub fn path_at(&self, offset: usize, library: &Library, interrupt: &Interrupt) -> Outcome<Option<String>> {
        Ok(self.subject(library, interrupt)?.path_at(offset))
    }

    fn subject<'s>(&'s self, library: &'s Library, interrupt: &Interrupt) -> Outcome<XPathSubject<'s>> {
        XPathSubject::new(&self.source, &self.settings, library, interrupt).map_err(|failure| self.refusal(failure))
    }

    /// A fault that any document would show is a bad request.
    fn refusal(&self, failure: XPathFailure) -> Refusal {
        let XPathFailure::Fault(problem) = failure else { return cancelled() };
        let is_in_expression = problem.source.as_ref().is_some_and(|source| source.path().is_relative());
        let kind = match problem.code {
            Code::Syntax | Code::Unsupported if is_in_expression => RefusalKind::BadRequest,
            Code::Limit => RefusalKind::Budget,
            _ => RefusalKind::Unreadable,
        };
        Refusal::new(kind, &problem.message).with_findings(vec![wording::finding(&problem, &self.source)])
    }
}
