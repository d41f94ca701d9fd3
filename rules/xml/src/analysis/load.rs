//! Reads a document and whatever it needs, alone or in its place in a book.

use super::inputs::{Inputs, SelectedSchema};
use super::privacy::Privacy;
use crate::assemble::{self, Assembled, Scanning};
use crate::library::{Settings, Site};
use crate::resolve::Resolver;
use crate::syntax::namespaces;
use crate::syntax::prolog::Prolog;
use crate::syntax::tree::Tree;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::encoding;
use lacuna_rules::text::source::Source;
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Includes {
    Expanded,
    AsWritten,
}

/// A document on its own.
pub fn alone(source: &Source, settings: &Settings, site: &Site, includes: Includes) -> (Inputs, Tree) {
    let resolver = site.resolver();
    let mut prolog_faults = Vec::new();
    let prolog = Prolog::scan(source.text(), &mut prolog_faults);
    let mut selected = SelectedSchema::new(source, &prolog, settings, site, &resolver);
    let selection = &selected.selection;
    let scanning = Scanning::new(prolog, selection, settings.keeps_details);
    let tree = assemble::scan(source, &scanning, None, &resolver);
    let has_any_schema = selection.schema.is_some() || !selection.further.is_empty() || !selection.rule_sets.is_empty();
    // An include in a stylesheet is a part of its result.
    let is_expanded = includes == Includes::Expanded
        && selection.built_in.is_none()
        && (has_any_schema || settings.keeps_details)
        && assemble::has_includes(&tree, source.text(), tree.ids());
    let mut assembled = if is_expanded {
        assemble::expand(source, tree, scanning, selection.schema.clone(), site, &resolver)
    } else {
        Assembled { tree, scanning, problems: Vec::new(), inner_files: Default::default() }
    };
    assembled.problems.splice(0..0, prolog_faults);
    if includes == Includes::AsWritten {
        selected.selection.rule_sets.clear();
    }
    finish(source, selected, assembled, false, resolver)
}

/// A document as a part of `book`, if it is one.
pub fn in_book(source: &Source, book: &Path, settings: &Settings, site: &Site) -> Option<(Inputs, Tree)> {
    let resolver = site.resolver();
    let book = resolver.open_file(book, encoding::decode_xml).ok()?;
    let prolog = Prolog::scan(book.text(), &mut Vec::new());
    let mut selected = SelectedSchema::new(&book, &prolog, settings, site, &resolver);
    let selection = &mut selected.selection;
    let assembled = assemble::embed(source, book.clone(), prolog, selection, settings.keeps_details, site, &resolver)?;
    let in_book = |problem: Problem| {
        if problem.code == Code::NoSchema { Problem { span: 0..0, ..problem } } else { problem.within(&book) }
    };
    selection.problems = std::mem::take(&mut selection.problems).into_iter().map(in_book).collect();
    selection.further.clear();
    Some(finish(source, selected, assembled, true, resolver))
}

fn finish(
    source: &Source,
    selected: SelectedSchema,
    Assembled { mut tree, scanning, problems, inner_files }: Assembled,
    is_in_book: bool,
    resolver: Resolver,
) -> (Inputs, Tree) {
    let mut inputs = Inputs::new(source, selected, scanning, problems, resolver);
    inputs.inner_files = is_in_book.then_some(inner_files);
    if inputs.grammar.is_namespaced() {
        namespaces::resolve(&mut tree, source.text());
    }
    (inputs, tree)
}

/// The schema alone, for a document whose body is read in some other way.
pub fn schema_only(source: &Source, prolog: &Prolog, settings: &Settings, site: &Site) -> Inputs {
    let resolver = site.resolver();
    let selected = SelectedSchema::new(source, prolog, settings, site, &resolver);
    let scanning = Scanning::new(prolog.clone(), &selected.selection, settings.keeps_details);
    Inputs::new(source, selected, scanning, Vec::new(), resolver)
}

/// One of the further schemas that a document names. It is applied to the tree that was read for the first.
pub fn further_schema(source: &Source, first: &Inputs, schema: &Path, settings: &Settings, site: &Site) -> Inputs {
    let settings = Settings { schemas: vec![schema.into()], are_schemas_from_document: true, ..settings.clone() };
    let settings = Settings { schematron: Vec::new(), ..settings };
    let mut inputs = schema_only(source, &first.scanning.prolog, &settings, site);
    inputs.scanning.lacks_entities = first.scanning.lacks_entities;
    inputs.is_prolog_sound = first.is_prolog_sound;
    if first.privacy != Privacy::Open && inputs.privacy == Privacy::Open {
        inputs.privacy = Privacy::Content;
    }
    inputs
}
