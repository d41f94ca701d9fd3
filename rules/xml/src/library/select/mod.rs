//! Which schema a document has. The first of these that names one decides: the caller, `xml-model`
//! instructions, `lacuna.toml`, a DOCTYPE that declares elements, `xsi:` attributes, a catalog by the root's
//! namespace, an editor's settings (VS Code's, then Emacs'), and last whatever the project or its downloads have for
//! that namespace.

mod hinted;
mod models;
mod rule_sets;

use super::config::Association;
use super::grammars::BuiltInGrammar;
use super::house::misspellings;
use super::nxml::{Located, Traits};
use super::root_tag::RootTag;
use super::{Loaded, Settings, Site};
use crate::languages::dtd::DocumentType;
use crate::languages::has_extension;
use crate::languages::schematron::Assertions;
use crate::resolve::{Missing, Resolver, Sought};
use crate::schema::Schema;
use crate::syntax::entities::Entities;
use crate::syntax::prolog::Prolog;
use lacuna_rules::expr::Name;
use lacuna_rules::problem::{Code, Problem, Severity};
use lacuna_rules::text::source::{Source, Span};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Default)]
pub struct Selection {
    pub schema: Option<Arc<Schema>>,
    /// The main files of the schema and of the house rules. A DOCTYPE's internal subset has none.
    pub files: Vec<PathBuf>,
    /// Rules that are laid over the schema.
    pub house: Vec<Arc<Schema>>,
    /// More schemas that the document must satisfy, each on its own.
    pub further: Vec<PathBuf>,
    pub rule_sets: Vec<Arc<Assertions>>,
    /// What the DOCTYPE declares, whether or not it is the schema.
    pub dtd: Option<Arc<Schema>>,
    pub chosen: Chosen,
    /// The title of the schema, if that is a built-in grammar.
    pub built_in: Option<&'static str>,
    pub has_nested_hints: bool,
    /// The namespaces whose schemas the document names in vain, each with the warning that says so.
    pub unread_hints: Vec<(String, Problem)>,
    pub entities: Arc<Entities>,
    /// The DTD could not be read, so an entity that is not known may well be declared.
    pub lacks_entities: bool,
    /// The elements that the DOCTYPE gives `xml:space="preserve"`, whether or not it is the schema.
    pub preserving_elements: Arc<[Name]>,
    /// The name that the DOCTYPE gives the root, if the schema is a DTD.
    pub root: Option<String>,
    pub problems: Vec<Problem>,
}

impl Selection {
    /// Whether something may run XPath on the document. A further schema is not read before the text is scanned.
    pub fn needs_details(&self) -> bool {
        !self.rule_sets.is_empty()
            || self.schema.as_ref().is_some_and(|schema| schema.has_assertions)
            || self.further.iter().any(|path| has_extension(path, "xsd"))
    }
}

/// How a schema came to be a document's.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Chosen {
    /// Nothing names one for this document, though its namespace may have led to one.
    #[default]
    Otherwise,
    ByName,
    /// By `xsi:` attributes, so that one more of those anywhere can change it.
    ByHints,
}

const HOW_TO_CORRECT: &str = "this file is named by `--schema` or in `lacuna.toml`";
const HOW_TO_GIVE: &str =
    "give a schema with `--schema FILE`, in `lacuna.toml`, or in a DOCTYPE or `xml-model` instruction";

struct Search<'s> {
    site: &'s Site<'s>,
    resolver: &'s Resolver<'s>,
    source: &'s Source,
    prolog: &'s Prolog,
    root: RootTag<'s>,
    house: Vec<PathBuf>,
    /// The Schematron that is named where a grammar could be.
    named_rule_sets: Vec<PathBuf>,
    /// The file of the DOCTYPE that was read last.
    external_subset: Option<PathBuf>,
    selection: Selection,
}

impl Site<'_> {
    pub fn select(&self, source: &Source, prolog: &Prolog, settings: &Settings, resolver: &Resolver) -> Selection {
        if !settings.are_schemas_from_document {
            settings.schemas.iter().for_each(|path| resolver.vouch_for(path));
        }
        let mut search = Search::new(self, source, prolog, resolver);
        let config = self.library.config(resolver);
        let entries = config.matching(source.path(), search.root.namespace());
        let configured = entries.iter().map(|entry| &entry.schemas[..]).find(|schemas| !schemas.is_empty());
        let built_in = settings
            .uses_built_in_grammars
            .then(|| BuiltInGrammar::of(search.root.namespace(), source.text()))
            .flatten();
        // What is named for a project's documents is not meant for its schemas.
        if let Some(grammar) = built_in.filter(|_| self.library.formats.claims(source.path())) {
            let _ = search.read_doctype(None);
            search.take_built_in(grammar);
            return search.selection;
        }
        let is_named = !settings.schemas.is_empty() || configured.is_some() || !prolog.models.is_empty();
        match (search.take_first(&settings.schemas, configured), built_in) {
            (Ok(()), _) => {}
            (Err(_), Some(grammar)) if !is_named => search.take_built_in(grammar),
            (Err(problem), _) => search.selection.problems.push(problem),
        }
        search.house.extend(entries.iter().flat_map(|entry| entry.house.clone()));
        search.lay_house_rules();
        search.supply_entities(&entries);
        search.take_rule_sets(settings, &entries);

        let mut selection = search.selection;
        let schemas = selection.schema.iter().chain(&selection.house);
        selection.problems.extend(schemas.flat_map(|schema| schema.problems.iter().cloned()));
        selection.problems.extend(config.faults.iter().map(|fault| resolver.shown(fault)));
        selection.problems.extend(resolver.index_problems(&[&settings.catalogs[..], &config.catalogs].concat()));
        selection.schema.take_if(|schema| schema.is_unusable);
        selection
    }

    /// Only the entities of a document, for one that is checked as part of another.
    pub fn select_entities(&self, source: &Source, prolog: &Prolog, resolver: &Resolver) -> Selection {
        let mut search = Search::new(self, source, prolog, resolver);
        let doctype = search.read_doctype(None);
        search.supply_entities(&self.library.config(resolver).matching(source.path(), search.root.namespace()));
        Selection { schema: doctype.ok().map(|doctype| doctype.schema.clone()), ..search.selection }
    }
}

fn is_rule_file(path: &Path) -> bool {
    has_extension(path, "rules")
}

/// Which of several named schemas the others are laid over: the first that is not a file of rules.
fn base_among(paths: &[PathBuf]) -> usize {
    paths.iter().position(|path| !is_rule_file(path)).unwrap_or(0)
}

fn not_found(missing: &Missing, span: Span) -> Problem {
    let message = format!("cannot read the schema: {}", missing.why);
    missing.explain(Problem::error(Code::SchemaNotFound, span, message))
}

impl<'s> Search<'s> {
    fn new(site: &'s Site<'s>, source: &'s Source, prolog: &'s Prolog, resolver: &'s Resolver<'s>) -> Self {
        let root = RootTag::scan(source.text(), prolog);
        Self {
            site,
            resolver,
            source,
            prolog,
            root,
            house: Vec::new(),
            named_rule_sets: Vec::new(),
            external_subset: None,
            selection: Selection::default(),
        }
    }

    fn find(&self, sought: Sought) -> Result<PathBuf, Missing> {
        self.resolver.find(&Sought { is_entry: true, ..sought }, self.source.path())
    }

    /// A file whose extension says nothing is read as XML Schema, which is often served without one.
    fn load(&self, paths: &[PathBuf], is_xsd_by_default: bool) -> Loaded<Schema> {
        let library = self.site.library;
        let language = self.language_of(&paths[0]);
        let is_unknown = library.formats.with_extension(language).is_none();
        let extension = if is_unknown && is_xsd_by_default { "xsd".as_ref() } else { language };
        library.schema(paths, extension, self.resolver)
    }

    fn take_files(&mut self, paths: Vec<PathBuf>, is_xsd_by_default: bool) -> Result<(), Missing> {
        self.selection.schema = Some(self.load(&paths, is_xsd_by_default)?);
        self.selection.files = paths;
        Ok(())
    }

    fn take_built_in(&mut self, grammar: &BuiltInGrammar) {
        self.selection.schema = Some(grammar.schema(self.resolver));
        (self.selection.built_in, self.selection.chosen) = (Some(grammar.title), Chosen::ByName);
    }

    fn lay_house_rules(&mut self) {
        let span = self.root.name_span();
        for path in std::mem::take(&mut self.house) {
            match self.load(std::slice::from_ref(&path), false) {
                Ok(rules) => {
                    if let Some(schema) = &self.selection.schema {
                        let slips = misspellings(&rules, schema);
                        self.selection.problems.extend(slips.iter().map(|slip| slip.warning(span.clone())));
                    }
                    self.selection.house.push(rules);
                    self.selection.files.push(path);
                }
                Err(missing) => self.selection.problems.push(not_found(&missing, span.clone()).help(HOW_TO_CORRECT)),
            }
        }
    }

    /// Adds the entities that the settings name, after the document's own. Their file may come from a build that has
    /// not run, and then any entity may well be declared.
    fn supply_entities(&mut self, entries: &[&Association]) {
        let selection = &mut self.selection;
        for path in entries.iter().flat_map(|entry| &entry.entities) {
            match self.site.library.document_type(self.source, None, Some(path), self.resolver) {
                Ok(supplied) => {
                    let shared = vec![selection.entities.clone(), supplied.entities.clone()];
                    selection.entities = Arc::new(Entities { shared, ..Entities::default() });
                    selection.lacks_entities |= supplied.schema.is_unusable;
                    selection.problems.extend(supplied.schema.problems.iter().cloned());
                }
                Err(missing) => {
                    selection.lacks_entities = true;
                    let message = format!("entities are not checked: {}", missing.why);
                    let help = "`entities` in `lacuna.toml` names this file; if a build makes it, run that first";
                    selection.problems.push(Problem::warning(Code::Schema, self.root.name_span(), message).help(help));
                }
            }
        }
    }

    /// Reads the DOCTYPE, with `replacement` for its external subset if there is one, and takes its entities.
    fn read_doctype(&mut self, replacement: Option<&Path>) -> Loaded<DocumentType> {
        let doctype = self.prolog.doctype.as_ref();
        let subset = doctype.and_then(|doctype| doctype.subset.clone());
        let external = match replacement {
            Some(path) => Ok(Some(path.into())),
            None => doctype.and_then(|doctype| doctype.external.as_ref()).map(|id| self.find(id.into())).transpose(),
        };
        self.external_subset = external.clone().ok().flatten();
        let library = self.site.library;
        let read =
            |external: Option<&Path>| library.document_type(self.source, subset.clone(), external, self.resolver);
        let whole = external.and_then(|external: Option<PathBuf>| read(external.as_deref()));
        let readable = whole.clone().or_else(|_| read(None)).unwrap_or_default();
        self.selection.entities = readable.entities.clone();
        self.selection.dtd = Some(readable.schema.clone());
        self.selection.preserving_elements = readable.preserving_elements.clone();
        self.selection.lacks_entities = whole.as_ref().map_or(true, |doctype| doctype.schema.is_unusable);
        whole
    }

    fn take_dtd(&mut self, doctype: &DocumentType) {
        self.selection.schema = Some(doctype.schema.clone());
        self.selection.files.extend(self.external_subset.take());
        self.selection.root = self.prolog.doctype.as_ref().map(|doctype| doctype.name.clone());
    }

    fn take_first(&mut self, given: &[PathBuf], configured: Option<&[PathBuf]>) -> Result<(), Problem> {
        if !given.is_empty() {
            return self.take_given(given);
        }
        let outcome = self.take_models(configured).unwrap_or_else(|| self.take_unmodelled(configured));
        self.report_unusable_models();
        outcome
    }

    fn take_given(&mut self, paths: &[PathBuf]) -> Result<(), Problem> {
        self.take_named(paths.into()).map_err(|missing| not_found(&missing, self.root.name_span()).help(HOW_TO_CORRECT))
    }

    fn take_unmodelled(&mut self, configured: Option<&[PathBuf]>) -> Result<(), Problem> {
        match configured {
            Some(schemas) => self.take_given(schemas),
            None => self.take_own(),
        }
    }

    /// Takes the first schema that is not a file of rules, and lays the others over it.
    fn take_named(&mut self, mut paths: Vec<PathBuf>) -> Result<(), Missing> {
        self.selection.chosen = Chosen::ByName;
        self.selection.lacks_entities = true;
        self.named_rule_sets.extend(paths.extract_if(.., |path| has_extension(path, "sch")));
        if paths.is_empty() {
            // Rules need only its entities and defaults, so it does no harm if it cannot be found.
            let _ = self.read_doctype(None);
            return Ok(());
        }
        let base = paths.remove(base_among(&paths));
        // A DTD stands in for the DOCTYPE's external subset, since the internal one may build on it.
        if self.language_of(&base).eq_ignore_ascii_case("dtd") {
            let doctype = self.read_doctype(Some(&base))?;
            self.take_dtd(&doctype);
        } else {
            // Only its entities matter, so it does no harm if it cannot be found.
            let _ = self.read_doctype(None);
            let formats = self.site.library.formats;
            let companions = paths.extract_if(.., |path| formats.combines(&base, path));
            let files: Vec<_> = [base.clone()].into_iter().chain(companions).collect();
            self.take_files(files, false)?;
        }
        self.house = paths;
        Ok(())
    }

    fn take_own(&mut self) -> Result<(), Problem> {
        let doctype = self.read_doctype(None);
        let declares_elements =
            |doctype: &&Arc<DocumentType>| !doctype.schema.elements.is_empty() || doctype.schema.is_unusable;
        if let Some(doctype) = doctype.as_ref().ok().filter(declares_elements) {
            self.selection.chosen = Chosen::ByName;
            self.take_dtd(doctype);
            return Ok(());
        }
        let (hints, odd_lists) = self.hints();
        let taken = self.take_hints(hints).or_else(|| self.take_associated());
        let mut outcome = taken.unwrap_or_else(|| Err(self.nothing_found(doctype.err())));
        let mut odd_lists = odd_lists.into_iter();
        // A list that lacks a word is the likely reason why there is no schema.
        if let Err(problem) = &mut outcome
            && problem.code == Code::NoSchema
            && let Some(odd) = odd_lists.next()
        {
            *problem = Problem { severity: Severity::Error, ..odd };
        }
        self.selection.problems.extend(odd_lists);
        outcome
    }

    fn nothing_found(&self, missing_dtd: Option<Missing>) -> Problem {
        if let Some(missing) = missing_dtd {
            let head = self.prolog.doctype.as_ref().map(|doctype| doctype.head.clone());
            return not_found(&missing, head.unwrap_or_default());
        }
        let why = if !self.prolog.models.is_empty() {
            "its `xml-model` instruction cannot be used"
        } else if self.prolog.doctype.is_some() {
            "the DOCTYPE declares no elements"
        } else {
            "the document names no schema"
        };
        self.no_schema(why).help(HOW_TO_GIVE)
    }

    fn no_schema(&self, why: &str) -> Problem {
        Problem::error(Code::NoSchema, self.root.name_span(), format!("there is nothing to check against: {why}"))
    }

    /// Takes the schema that an editor's settings give the file, or else one for its root's namespace.
    fn take_associated(&mut self) -> Option<Result<(), Problem>> {
        let outcome = match self.located_by_vscode().or_else(|| self.located_by_emacs()) {
            Some(located) => self.take_located(&located),
            None => match self.find(self.root.sought()) {
                Ok(path) => self.take_files(vec![path], true),
                // A DOCTYPE whose DTD is missing is the better thing to report.
                Err(missing) if missing.cause.is_none() || self.selection.lacks_entities => return None,
                Err(missing) => return Some(Err(missing.explain(self.no_schema(&missing.why)))),
            },
        };
        Some(outcome.map_err(|missing| not_found(&missing, self.root.name_span())))
    }

    /// Reports settings that cannot be read.
    fn located_by_vscode(&mut self) -> Option<Located> {
        let settings = self.site.editor_settings(self.resolver)?;
        self.selection.problems.extend(settings.fault.iter().map(|fault| self.resolver.shown(fault)));
        let address = settings.content.schema_for(self.source.path())?;
        Some(Located { address, base: settings.content.base.clone() })
    }

    fn located_by_emacs(&self) -> Option<Located> {
        let public = self.prolog.doctype.as_ref().and_then(|doctype| doctype.external.as_ref()?.public.as_deref());
        let traits =
            Traits { path: self.source.path(), namespace: self.root.namespace(), root: self.root.name(), public };
        self.site.located_by_emacs(&traits, self.resolver)
    }

    fn take_located(&mut self, located: &Located) -> Result<(), Missing> {
        let sought = Sought { system: Some(&located.address), is_entry: true, ..Sought::default() };
        let path = self.resolver.find(&sought, &located.base)?;
        self.take_named(vec![path])
    }
}
