//! The answers behind an editor's everyday features, in the protocol's types.

use super::open::bad_request;
use super::xml;
use crate::service::{Outcome, refuse};
use crate::store::wording;
use lacuna_client::{
    FileEdits, Heading, Link, Obstacle, Occurrence, Refactoring, SchemaStatus, Template, TextEdit, Wrapper,
};
use lacuna_rules::Interrupt;
use lacuna_rules::text::source::{Source, Span};
use lacuna_xml::analysis::Analysis;
use lacuna_xml::assist::{self, Renaming};
use lacuna_xml::library::{Library, Settings};
use lacuna_xml::mend;
use std::path::Path;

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

pub fn wrappers(analysis: &Analysis, source: &Source, span: Span, interrupt: &Interrupt) -> Outcome<Vec<Wrapper>> {
    let found = analysis.wrappers(source.text(), span, interrupt).map_err(refuse)?.into_iter();
    let each = found.map(|one| {
        let cursor = mend::cursor_after(&one.splices);
        Wrapper::from_parts(one.name, one.documentation.as_deref().map(String::from), xml::edits(one.splices), cursor)
    });
    Ok(each.collect())
}

pub fn rename(
    source: &Source,
    offset: usize,
    name: &str,
    settings: &Settings,
    library: &Library,
    interrupt: &Interrupt,
) -> Outcome<Vec<FileEdits>> {
    let files = match assist::renaming(source, offset, name, settings, library, interrupt).map_err(refuse)? {
        Renaming::Places(files) => files,
        Renaming::Refused(why) => return Err(bad_request(why)),
    };
    let each = files.into_iter().filter(|(_, spans)| !spans.is_empty()).map(|(file, spans)| {
        FileEdits::from_parts(file.path().into(), spans.into_iter().map(|span| TextEdit::new(span, name)).collect())
    });
    Ok(each.collect())
}

pub fn templates(path: &Path, settings: &Settings, library: &Library, interrupt: &Interrupt) -> Outcome<Vec<Template>> {
    let each = assist::templates(path, settings, library, interrupt).map_err(refuse)?.into_iter().map(|one| {
        let stops = one.template.holes.into_iter().map(xml::stop).collect();
        Template::from_parts(one.name, one.kind, one.extension, one.template.text, stops)
    });
    Ok(each.collect())
}

pub fn schema_status(analysis: &Analysis, _: &Source) -> Outcome<Option<SchemaStatus>> {
    let status = analysis.schema_status();
    let obstacle = status.obstacle.map(|obstacle| match obstacle {
        assist::Obstacle::NoSchema => Obstacle::NoSchema,
        assist::Obstacle::NotDownloaded => Obstacle::NotDownloaded,
        assist::Obstacle::NotFound => Obstacle::NotFound,
        assist::Obstacle::Faulty => Obstacle::Faulty,
    });
    let explanation = status.cause.map(|problem| problem.message.clone());
    Ok(Some(SchemaStatus::from_parts(status.files.into(), obstacle, explanation, status.built_in.map(String::from))))
}
