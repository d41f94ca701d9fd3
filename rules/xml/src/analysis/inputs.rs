//! All that an analysis is made from beside the document's tree.

use super::privacy::Privacy;
use crate::assemble::Scanning;
use crate::document::grammar::Grammar;
use crate::languages::schematron::Assertions;
use crate::library::{Chosen, Selection, Settings, Site};
use crate::passes::Rules;
use crate::resolve::{Dependencies, Resolver, Wanted};
use crate::schema::Schema;
use crate::syntax::namespaces;
use crate::syntax::prolog::Prolog;
use crate::syntax::tree::Tree;
use crate::validate::Context;
use foldhash::HashSet;
use lacuna_rules::Interrupt;
use lacuna_rules::expr::Name;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::source::Source;
use lacuna_xpath::context::Host;
use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

/// No edit inside an element can change these.
pub struct Inputs {
    pub scanning: Scanning,
    /// Empty if there is no usable schema.
    pub grammar: Grammar,
    pub has_schema: bool,
    /// The main file of each schema, and the house rules.
    pub schema_files: Vec<PathBuf>,
    pub chosen: Chosen,
    /// Elements below the root may have had a say in the schema.
    pub has_nested_hints: bool,
    /// The namespaces whose schemas the document names in vain, each with its warning among the problems.
    pub unread_hints: Vec<(String, Problem)>,
    /// The title of the schema, if that is a built-in grammar.
    pub built_in: Option<&'static str>,
    /// More schemas that the document must satisfy.
    pub further: Vec<PathBuf>,
    pub rule_sets: Vec<Arc<Assertions>>,
    /// What the DOCTYPE declares, whether or not it is the schema.
    pub dtd: Option<Arc<Schema>>,
    pub path: PathBuf,
    /// The name that the DOCTYPE gives the root.
    pub root_name: Option<String>,
    /// The elements that the DOCTYPE gives `xml:space="preserve"`.
    pub preserving_elements: Arc<[Name]>,
    /// In the prolog, the schema and the includes.
    pub problems: Vec<Problem>,
    pub is_prolog_sound: bool,
    /// For a chapter in a book: the files that it includes itself. Findings in all others are the book's.
    pub inner_files: Option<HashSet<PathBuf>>,
    pub privacy: Privacy,
    pub wanted: Vec<Wanted>,
    pub dependencies: Dependencies,
}

/// A selection, with what was known when it was made.
pub struct SelectedSchema {
    pub selection: Selection,
    private_files: Vec<PathBuf>,
    wanted: Vec<Wanted>,
}

impl SelectedSchema {
    pub fn new(source: &Source, prolog: &Prolog, settings: &Settings, site: &Site, resolver: &Resolver) -> Self {
        let selection = site.select(source, prolog, settings, resolver);
        Self { selection, private_files: resolver.private_files(), wanted: resolver.wanted() }
    }
}

impl Inputs {
    /// `problems` are those of the prolog and the includes.
    pub(super) fn new(
        source: &Source,
        SelectedSchema { mut selection, private_files, wanted }: SelectedSchema,
        scanning: Scanning,
        mut problems: Vec<Problem>,
        resolver: Resolver,
    ) -> Self {
        let is_own_fault = |problem: &Problem| {
            problem.code == Code::Syntax && problem.source.as_ref().is_none_or(|own| own.path() == source.path())
        };
        // An address in a malformed DOCTYPE was probably misread, so it is no news that it leads nowhere.
        let head = scanning.prolog.doctype.as_ref().map(|doctype| &doctype.head);
        let garbled =
            head.filter(|head| problems.iter().any(|fault| is_own_fault(fault) && fault.span.start == head.start));
        let is_echo = |problem: &Problem| problem.code == Code::SchemaNotFound && Some(&problem.span) == garbled;
        problems.extend(selection.problems.into_iter().filter(|problem| !is_echo(problem)));
        let privacy = Privacy::new(&private_files, &resolver.private_files());
        // Rules could tell a private file's text by their verdicts alone.
        if privacy != Privacy::Open && !std::mem::take(&mut selection.rule_sets).is_empty() {
            problems.push(Problem::warning(Code::Schema, 0..0, "Schematron is not run on a file outside the project"));
        }
        // An address can carry a private file's text to a server.
        let wanted = match privacy {
            Privacy::Open => resolver.wanted(),
            Privacy::Content => wanted,
            Privacy::Declarations => Vec::new(),
        };
        Self {
            scanning,
            has_schema: selection.schema.is_some(),
            grammar: Grammar::new(selection.schema.unwrap_or_default(), selection.house),
            schema_files: [selection.files, selection.further.clone()].concat(),
            chosen: selection.chosen,
            has_nested_hints: selection.has_nested_hints,
            unread_hints: selection.unread_hints,
            built_in: selection.built_in,
            further: selection.further,
            rule_sets: selection.rule_sets,
            dtd: selection.dtd,
            path: source.path().into(),
            root_name: selection.root,
            preserving_elements: selection.preserving_elements,
            is_prolog_sound: !problems.iter().any(is_own_fault),
            problems,
            inner_files: None,
            privacy,
            wanted,
            dependencies: resolver.into_dependencies(),
        }
    }

    pub(super) fn context<'c>(&'c self, interrupt: &'c Interrupt) -> Context<'c> {
        Context { path: &self.path, root_name: self.root_name.as_deref(), entities: &self.scanning.entities, interrupt }
    }

    pub(super) fn rules<'r>(&'r self, host: &'r dyn Host) -> Rules<'r> {
        Rules { sets: &self.rule_sets, path: &self.path, dtd: self.dtd.as_deref(), host }
    }

    /// Whether there is a grammar or a rule set.
    pub fn is_checked(&self) -> bool {
        self.has_schema || !self.rule_sets.is_empty()
    }

    /// The tree that was read for the schema of `first`, as this schema knows its names. It is copied only if one of the
    /// two has namespaces and the other has not.
    pub(super) fn tree_of<'t>(&self, first: &Self, tree: &'t Tree, text: &str) -> Cow<'t, Tree> {
        match (first.grammar.is_namespaced(), self.grammar.is_namespaced()) {
            (true, false) => Cow::Owned(namespaces::unresolved(tree)),
            (false, true) => {
                let mut copy = tree.clone();
                namespaces::resolve(&mut copy, text);
                Cow::Owned(copy)
            }
            _ => Cow::Borrowed(tree),
        }
    }

    /// Whether a problem is this document's to show, and not that of the book around it.
    pub(super) fn shows(&self, problem: &Problem) -> bool {
        match (&self.inner_files, &problem.source) {
            (Some(inner_files), Some(source)) => inner_files.contains(source.path()),
            _ => true,
        }
    }
}
