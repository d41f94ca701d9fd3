//! Finds each document's schema, and keeps compiled schemas for all documents to share.

mod candidates;
mod config;
mod file_kinds;
mod grammars;
mod heads;
mod hints;
mod house;
mod indentation;
mod nxml;
mod parts;
mod pattern;
mod project;
mod published_rules;
mod root_tag;
mod select;
mod sieve;
mod site;
mod study;
mod survey;
mod triage;
mod vscode;

pub use config::{CONFIG_FILE, FormatSettings, SchemaChoice, Waiver};
pub use file_kinds::{DOCUMENT_EXTENSIONS, OTHER_XML_EXTENSIONS, PROJECT_EXTENSIONS, is_document, is_plain_document};
pub use heads::DocumentHead;
pub use hints::has_nested_hints;
pub use pattern::FilePattern;
pub use project::Project;
pub use published_rules::PublishedRules;
pub use select::{Chosen, Selection};
pub use sieve::{Sieve, Strictness, Walk};
pub use site::Site;
pub use study::LatestHabits;
pub use triage::Triage;

use crate::aside::baseline::Baseline;
use crate::languages::Formats;
use crate::languages::dtd::DocumentType;
use crate::languages::schematron::{Assertions, XmlFile};
use crate::resolve::{Cache, Files, Gate, Indexes, Missing, ParsedFiles, Resolver};
use crate::schema::Schema;
use crate::xsd_version::XsdVersion;
use config::Config;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::encoding;
use lacuna_rules::text::source::{Source, Span};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What a caller says about a document's schema. All paths are absolute.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub schemas: Vec<PathBuf>,
    /// They are the document's own choice, so nobody has vouched for them.
    pub are_schemas_from_document: bool,
    /// Rules that run beside the grammar, and the phase of all rules.
    pub schematron: Vec<PathBuf>,
    pub phase: Option<String>,
    pub xsd_version: Option<XsdVersion>,
    pub catalogs: Vec<PathBuf>,
    /// Someone is typing, so the project is not waited for, and the search for repairs is kept short.
    pub is_interactive: bool,
    /// The document is open in an editor, so a schema, a catalog or a stylesheet gets the built-in grammar of its kind.
    pub uses_built_in_grammars: bool,
    /// Texts that an editor holds, to be read in place of the files that the document includes or is included by.
    pub unsaved: Vec<Arc<Source>>,
    /// The analysis is to have an [infoset](crate::analysis::Analysis::infoset).
    pub keeps_details: bool,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    files: Vec<PathBuf>,
    /// Those that the schema's modules were found through.
    catalogs: Vec<PathBuf>,
}

impl Key {
    fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>, resolver: &Resolver) -> Self {
        Self { files: files.into_iter().map(Into::into).collect(), catalogs: resolver.catalogs().into() }
    }
}

const KEPT_SCHEMAS: usize = 48;

type Loaded<T> = Result<Arc<T>, Missing>;

pub struct Library {
    pub formats: Formats,
    gate: Gate,
    directory: Option<PathBuf>,
    system_catalogs: Vec<PathBuf>,
    indexes: Indexes,
    editor_settings: ParsedFiles<vscode::EditorSettings>,
    locating_rules: ParsedFiles<nxml::LocatingRules>,
    baselines: ParsedFiles<Baseline>,
    surveys: survey::Surveys,
    habits: study::HabitCache,
    config: Cache<(), Arc<Config>>,
    schemas: Cache<(Key, Option<XsdVersion>), Loaded<Schema>, OsString>,
    /// By the phase too, and by whether a flag has named the file.
    rule_sets: Cache<(Key, Option<String>, bool), Loaded<Assertions>>,
    xml_files: Cache<Key, Result<Arc<XmlFile>, String>>,
    shared_types: Cache<Key, Loaded<DocumentType>>,
    /// DTDs with an internal subset: one for each document, however often the subset is edited.
    own_types: Cache<Key, Loaded<DocumentType>, String>,
}

impl Library {
    /// `directory` is the rules directory.
    pub fn new(
        formats: Formats,
        files: Arc<dyn Files>,
        directory: Option<PathBuf>,
        system_catalogs: Vec<PathBuf>,
    ) -> Self {
        Self {
            formats,
            gate: Gate::new(files),
            directory,
            system_catalogs,
            indexes: Indexes::default(),
            editor_settings: ParsedFiles::default(),
            locating_rules: ParsedFiles::default(),
            baselines: ParsedFiles::default(),
            surveys: survey::Surveys::default(),
            habits: study::HabitCache::default(),
            config: Cache::new(1),
            schemas: Cache::new(KEPT_SCHEMAS),
            rule_sets: Cache::new(KEPT_SCHEMAS),
            xml_files: Cache::new(KEPT_SCHEMAS),
            shared_types: Cache::new(KEPT_SCHEMAS),
            own_types: Cache::new(KEPT_SCHEMAS),
        }
    }

    pub fn gate(&self) -> &Gate {
        &self.gate
    }

    /// Reads the document or schema that a request is about.
    pub fn read_requested(&self, path: &Path) -> Result<Source, Problem> {
        self.gate.read_requested(path, self.formats.decoder(path.extension().unwrap_or_default()))
    }

    /// The catalogs to consult, in order: the caller's, the rules directory's, and the system's.
    pub fn catalog_list(&self, given: &[PathBuf]) -> Vec<PathBuf> {
        let config = self.current_config();
        let own = self.directory.iter().map(|directory| directory.join("catalog.xml"));
        given.iter().chain(&config.catalogs).cloned().chain(own).chain(self.system_catalogs.iter().cloned()).collect()
    }

    /// Where a file looks for others, given the caller's catalogs.
    pub fn site(&self, file: &Path, catalogs: &[PathBuf]) -> Site<'_> {
        Site::new(self, file, self.catalog_list(catalogs), catalogs.len())
    }

    /// The same with all that the caller has said about schemas.
    pub fn site_under(&self, file: &Path, settings: &Settings) -> Site<'_> {
        let mut site = self.site(file, &settings.catalogs);
        site.xsd_version = settings.xsd_version;
        site
    }

    /// For reading settings.
    fn site_without_catalogs(&self, file: &Path) -> Site<'_> {
        Site::new(self, file, Vec::new(), 0)
    }

    fn current_config(&self) -> Arc<Config> {
        self.config(&self.site_without_catalogs(Path::new("")).resolver())
    }

    /// The `[format]` table of `lacuna.toml`.
    pub fn format_settings(&self) -> FormatSettings {
        self.current_config().format.clone()
    }

    /// What is wrong with `lacuna.toml`.
    pub fn config_problems(&self) -> Vec<Problem> {
        let Some(directory) = &self.directory else { return Vec::new() };
        let site = self.site_without_catalogs(&directory.join(CONFIG_FILE));
        let resolver = site.resolver();
        self.config(&resolver).faults.iter().map(|fault| resolver.shown(fault)).collect()
    }

    fn config(&self, resolver: &Resolver) -> Arc<Config> {
        let read = |resolver: &Resolver| {
            self.directory.as_ref().map(|directory| Config::read(directory, resolver)).unwrap_or_default()
        };
        self.config.get((), resolver, |resolver| Arc::new(read(resolver)))
    }

    fn schema(&self, paths: &[PathBuf], extension: &OsStr, resolver: &Resolver) -> Loaded<Schema> {
        self.schemas.get_for(
            (Key::new(paths, resolver), resolver.xsd_version()),
            extension.into(),
            resolver,
            |resolver| self.formats.read_schema(&paths[0], &paths[1..], extension, resolver).map(Arc::new),
        )
    }

    fn rule_set(&self, path: &Path, phase: Option<&str>, resolver: &Resolver) -> Loaded<Assertions> {
        if self.gate.is_private(path, resolver) {
            return Err(format!("{} lies outside the project", path.display()).into());
        }
        let key = (Key::new([path], resolver), phase.map(String::from), resolver.has_vouched_for(path));
        self.rule_sets.get(key, resolver, |resolver| {
            let source = resolver.open_file(path, encoding::decode_xml)?;
            Ok(Arc::new(Assertions::read(&source, lacuna_schematron::Options { phase, is_audit: false }, resolver)))
        })
    }

    /// The DTD that is made of a document's internal subset and an external file.
    pub(crate) fn document_type(
        &self,
        document: &Source,
        subset: Option<Span>,
        external: Option<&Path>,
        resolver: &Resolver,
    ) -> Loaded<DocumentType> {
        let Some(subset) = subset else { return self.external_type(external, resolver) };
        let prolog = &document.text()[..subset.end];
        let key = Key::new([document.path()].into_iter().chain(external), resolver);
        self.own_types.get_for(key, prolog.into(), resolver, |resolver| {
            let subset = (Arc::new(Source::new(document.path(), prolog)), subset);
            if external.is_some()
                && let Some(layered) = self.external_type(external, resolver)?.under(subset.clone(), resolver)
            {
                return Ok(Arc::new(layered));
            }
            Ok(Arc::new(DocumentType::read(Some(subset), open_dtd(external, resolver)?, resolver)))
        })
    }

    /// The DTD that documents without an internal subset share.
    fn external_type(&self, external: Option<&Path>, resolver: &Resolver) -> Loaded<DocumentType> {
        self.shared_types.get(Key::new(external, resolver), resolver, |resolver| {
            Ok(Arc::new(DocumentType::read(None, open_dtd(external, resolver)?, resolver)))
        })
    }
}

impl Site<'_> {
    /// A file that rules read. The caller has seen to it that it is not private.
    pub(crate) fn xml_file(&self, path: &Path, resolver: &Resolver) -> Result<Arc<XmlFile>, String> {
        self.library.xml_files.get(Key::new([path], resolver), resolver, |resolver| {
            let source = resolver.open_file(path, encoding::decode_xml).map_err(|missing| missing.why)?;
            XmlFile::read(source, resolver).map(Arc::new).map_err(|problem| problem.message)
        })
    }
}

fn open_dtd(path: Option<&Path>, resolver: &Resolver) -> Result<Option<Arc<Source>>, Missing> {
    path.map(|path| resolver.open_file(path, encoding::decode_xml)).transpose()
}
