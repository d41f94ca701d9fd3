//! Everything that is known about one version of a document.

use super::content::Strategy;
use super::finding::{Finding, Remedy};
use super::grammar::{Binding, Grammar};
use super::validate::{self, Context};
use super::view::View;
use crate::budget::Interrupt;
use crate::error::Result;
use crate::library::{Library, Settings};
use crate::limits;
use crate::problem::{Code, Problem};
use crate::resolve::Dependencies;
use crate::text::source::Source;
use crate::xml::prolog::Prolog;
use crate::xml::tree::Tree;
use crate::xml::{namespaces, scanner};

/// Its methods take the text that it was made from.
pub struct Analysis {
    pub(super) tree: Tree,
    /// Empty if there is no usable schema.
    pub(super) grammar: Grammar,
    pub(super) bindings: Vec<Binding>,
    pub(super) ids: Vec<String>,
    /// In the order in which they were found, which for one element's children is that of its plan.
    pub(super) findings: Vec<Finding>,
    pub(super) is_well_formed: bool,
    /// The name that the DOCTYPE gives the root.
    pub(super) root_name: Option<String>,
    dependencies: Dependencies,
}

impl Analysis {
    pub fn new(source: &Source, settings: &Settings, library: &Library, interrupt: &Interrupt) -> Result<Self> {
        Self::with_strategy(source, settings, library, Strategy::FewestChanges, interrupt)
    }

    pub(super) fn with_strategy(
        source: &Source,
        settings: &Settings,
        library: &Library,
        strategy: Strategy,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let (text, mut problems, catalogs) = (source.text(), Vec::new(), library.catalog_list(&settings.catalogs));
        let (prolog, resolver) = (Prolog::scan(text, &mut problems), library.resolver(&catalogs));
        let selection = library.select(source, &prolog, settings, &resolver);
        interrupt.check()?;
        let mut tree = scanner::scan(text, &prolog, &selection.entities, &|id, base| resolver.open(id, base));
        let has_schema = selection.schema.is_some();
        let grammar = Grammar::new(selection.schema.unwrap_or_default(), selection.house);
        if grammar.is_namespaced() {
            namespaces::resolve(&mut tree, text);
        }
        problems.extend(
            tree.problems.drain(..).filter(|problem| !(selection.lacks_entities && problem.code == Code::Entity)),
        );
        // Where declarations could stand outside the document, XML calls an unknown entity invalid, not malformed.
        let may_declare_outside =
            prolog.doctype.as_ref().is_some_and(|doctype| doctype.external.is_some()) && !prolog.is_standalone;
        let is_in_document = |problem: &&Problem| problem.source.as_ref().is_none_or(|own| own.path() == source.path());
        let is_well_formed = problems.iter().all(|problem| problem.code == Code::Entity && may_declare_outside)
            && !selection.problems.iter().filter(is_in_document).any(|problem| problem.code == Code::Syntax);
        let is_whole = problems.iter().all(|problem| !matches!(problem.code, Code::Limit | Code::Unreadable));
        // Text that is not XML at all has no schema either, which is not worth saying.
        let about_schema =
            selection.problems.into_iter().filter(|problem| problem.code != Code::NoSchema || is_well_formed);
        let mut findings: Vec<_> =
            about_schema.chain(problems).map(|problem| Finding { problem, remedy: Remedy::None }).collect();

        let (mut bindings, mut ids) = (Vec::new(), Vec::new());
        if has_schema && is_whole {
            let (root_name, entities) = (selection.root.as_deref(), &*selection.entities);
            let context = Context { root_name, is_standalone: prolog.is_standalone, entities, strategy, interrupt };
            let validation = validate::validate(View { text, tree: &tree, grammar: &grammar }, &context)?;
            if validation.findings.is_full() {
                let message = format!("stopped at the limit of {} findings", limits::FINDINGS);
                findings.push(Finding {
                    problem: Problem::warning(Code::Limit, text.len()..text.len(), message),
                    remedy: Remedy::None,
                });
            }
            findings.extend(validation.findings.0);
            (bindings, ids) = (validation.bindings, validation.ids);
        }
        Ok(Self {
            tree,
            grammar,
            bindings,
            ids,
            findings,
            is_well_formed,
            root_name: selection.root,
            dependencies: resolver.into_dependencies(),
        })
    }

    /// Whether the schema, the catalogs and the entities are still as they were.
    pub fn is_current(&self, library: &Library) -> bool {
        self.dependencies.are_current(library.files())
    }

    /// Those in other files first, and then in the order of the text.
    pub fn problems(&self) -> Vec<Problem> {
        let mut problems: Vec<_> = self.findings.iter().map(|finding| finding.problem.clone()).collect();
        problems.sort_by(|a, b| {
            let path = |problem: &'_ Problem| problem.source.as_ref().map(|source| source.path().to_owned());
            (a.source.is_none(), path(a), a.span.start).cmp(&(b.source.is_none(), path(b), b.span.start))
        });
        problems
    }

    pub(super) fn view<'v>(&'v self, text: &'v str) -> View<'v> {
        View { text, tree: &self.tree, grammar: &self.grammar }
    }

    pub(super) fn binding(&self, node: crate::xml::tree::NodeId) -> Binding {
        self.bindings.get(node).copied().unwrap_or_default()
    }
}
