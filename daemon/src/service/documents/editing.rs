//! The answers behind an editor's everyday features, in the protocol's types.

use super::open::bad_request;
use super::xml;
use crate::service::{Outcome, refuse};
use crate::store::wording;
use lacuna_client::{Heading, Link, Occurrence, Refactoring};
use lacuna_rules::Interrupt;
use lacuna_rules::text::source::{Source, Span};
use lacuna_xml::analysis::Analysis;
use lacuna_xml::assist;
use lacuna_xml::library::{Library, Settings};

pub fn outline(analysis: &Analysis, source: &Source) -> Outcome<Vec<Heading>> {
    let headings = analysis.outline(source.text()).into_iter();
    let each = headings.map(|one| Heading::from_parts(one.name, one.title, one.depth, one.span, one.name_span));
    Ok(each.collect())
}

pub fn links(source: &Source, settings: &Settings, library: &Library) -> Vec<Link> {
    assist::links(source, settings, library).into_iter().map(|(span, file)| Link::from_parts(span, file)).collect()
}

pub fn occurrences(
    analysis: &Analysis,
    source: &Source,
    offset: usize,
    new_name: Option<&str>,
) -> Outcome<Vec<Occurrence>> {
    if let Some(objection) = new_name.and_then(|name| analysis.objection_to_name(source.text(), offset, name)) {
        return Err(bad_request(objection));
    }
    let each = analysis.occurrences(source.text(), offset).into_iter().map(|one| {
        let location = wording::location(one.source.unwrap_or(source), one.span);
        Occurrence::from_parts(location, one.is_definition)
    });
    Ok(each.collect())
}

pub fn refactorings(
    analysis: &Analysis,
    source: &Source,
    span: Span,
    interrupt: &Interrupt,
) -> Outcome<Vec<Refactoring>> {
    let found = analysis.refactorings(source.text(), span, interrupt).map_err(refuse)?.into_iter();
    Ok(found.map(|one| Refactoring::from_parts(one.title, xml::edits(one.splices))).collect())
}
