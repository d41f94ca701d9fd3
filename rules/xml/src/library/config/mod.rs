//! `lacuna.toml`, which says which files are documents, which schemas they have, which of their findings are set aside,
//! and how they are laid out.

mod form;
mod writing;

pub use form::FormatSettings;
pub use writing::{SchemaChoice, Waiver};

use super::pattern::FilePattern;
use crate::aside::{self, Treatment};
use crate::resolve::{NEWER_VERSION, Resolver, SettingsFault, from_toml};
use crate::xsd_version::XsdVersion;
use form::{Entry, File, Strings, strings};
use lacuna_rules::problem::Problem;
use lacuna_rules::text::encoding;
use std::path::{Path, PathBuf};
use toml::Spanned;

pub const CONFIG_FILE: &str = "lacuna.toml";
const VERSION: u32 = 1;

#[derive(Default)]
pub struct Config {
    /// The folder that holds the rules directory.
    root: PathBuf,
    pub catalogs: Vec<PathBuf>,
    pub xsd_version: Option<XsdVersion>,
    exclude: Vec<FilePattern>,
    include: Vec<FilePattern>,
    associations: Vec<Association>,
    pub format: FormatSettings,
    pub faults: Vec<SettingsFault>,
}

/// One `[[documents]]` entry.
pub struct Association {
    patterns: Vec<FilePattern>,
    namespace: Option<String>,
    pub schemas: Vec<PathBuf>,
    pub house: Vec<PathBuf>,
    /// Addresses of rule sets, which start from `file`.
    pub schematron: Vec<String>,
    pub phase: Option<String>,
    /// The file that it is written in.
    pub file: PathBuf,
    /// Files that declare entities.
    pub entities: Vec<PathBuf>,
    /// Codes and ids of rules, each with what becomes of its findings.
    treatments: Vec<(String, Treatment)>,
    /// An entry that only sets findings aside or supplies entities does not make its files documents.
    makes_documents: bool,
}

impl Config {
    pub fn read(directory: &Path, resolver: &Resolver) -> Self {
        let path = directory.join(CONFIG_FILE);
        if !resolver.exists(&path) {
            return Self::default();
        }
        let file = resolver.read_settings(&path, encoding::decode);
        let parsed = file.source.clone().and_then(|source| Self::parse(source.text(), directory));
        let (config, problems) = parsed.unwrap_or_else(|problem| (Self::default(), vec![problem]));
        Self { faults: problems.into_iter().map(|problem| file.fault(problem)).collect(), ..config }
    }

    /// With a problem for each code that does not exist, despite which the rest holds.
    fn parse(text: &str, directory: &Path) -> Result<(Self, Vec<Problem>), Problem> {
        let file: File = from_toml(text)?;
        if let Some(version) = file.version.filter(|version| *version.get_ref() > VERSION) {
            return Err(Problem::syntax(version.span(), NEWER_VERSION));
        }
        let association = |entry: &Spanned<Entry>| {
            Association::new(entry.get_ref(), directory).map_err(|message| Problem::syntax(entry.span(), message))
        };
        let selectors = file.documents.iter().flat_map(|entry| [&entry.get_ref().ignore, &entry.get_ref().warn]);
        let config = Self {
            root: directory.parent().unwrap_or(directory).into(),
            catalogs: file.catalogs.paths(directory),
            xsd_version: file.xsd_version,
            exclude: patterns(&file.exclude)?,
            include: patterns(&file.include)?,
            associations: file.documents.iter().map(association).collect::<Result<_, _>>()?,
            format: file.format.clone(),
            faults: Vec::new(),
        };
        Ok((config, selectors.flatten().flat_map(|list| mistakes_in(list, text)).collect()))
    }

    /// The entries for a document with this path and this namespace of its root.
    pub fn matching(&self, path: &Path, namespace: &str) -> Vec<&Association> {
        if self.associations.is_empty() {
            return Vec::new();
        }
        let in_project = in_project(&self.root, path);
        self.associations.iter().filter(|entry| entry.applies_to(path, &in_project, namespace)).collect()
    }

    pub fn lays_over(&self, rules: &Path) -> bool {
        self.associations.iter().any(|entry| entry.lays_over(rules))
    }

    /// Whether an entry makes the file a document.
    pub fn names_file(&self, path: &Path) -> bool {
        self.associations
            .iter()
            .any(|entry| entry.makes_documents && entry.names_file(path, &in_project(&self.root, path)))
    }

    pub fn includes(&self, path: &Path) -> bool {
        self.include.iter().any(|pattern| pattern.matches(&in_project(&self.root, path)))
    }

    /// A pattern that matches a folder excludes all that is in it.
    pub fn excludes(&self, path: &Path) -> bool {
        self.exclude.iter().any(|pattern| in_project(&self.root, path).ancestors().any(|place| pattern.matches(place)))
    }
}

/// The path as if the project's root were that of the file system. So `build/**` does not match all of a project that
/// is checked out in `/build`, and `/a.xml` is the one at the root.
fn in_project(root: &Path, path: &Path) -> PathBuf {
    path.strip_prefix(root).map_or_else(|_| path.into(), |inside| Path::new("/").join(inside))
}

fn patterns(list: &Option<Spanned<Strings>>) -> Result<Vec<FilePattern>, Problem> {
    let span = list.as_ref().map_or(0..0, Spanned::span);
    let each = strings(list).iter().map(|written| FilePattern::new(written.trim_end_matches('/')));
    each.collect::<Result<_, _>>().map_err(|message| Problem::syntax(span, message))
}

fn mistakes_in(list: &Spanned<Strings>, text: &str) -> Vec<Problem> {
    let place = |selector: &str| {
        let quoted =
            ['"', '\''].into_iter().find_map(|mark| text[list.span()].find(&format!("{mark}{selector}{mark}")));
        quoted.map_or(list.span(), |at| list.span().start + at + 1..list.span().start + at + 1 + selector.len())
    };
    list.get_ref().all().iter().filter_map(|selector| aside::mistake_in(selector, place(selector))).collect()
}

impl Association {
    fn new(entry: &Entry, directory: &Path) -> Result<Self, String> {
        if entry.files.all().is_empty() && entry.namespace.is_none() {
            return Err("expected `files` or `namespace`, to say which documents are meant".into());
        }
        let treated = |list, treatment| strings(list).iter().map(move |selector| (selector.clone(), treatment));
        let gives_rules = entry.schema.is_some() || !entry.house.all().is_empty() || !entry.schematron.all().is_empty();
        let does_more = entry.ignore.is_some() || entry.warn.is_some() || !entry.entities.all().is_empty();
        Ok(Self {
            patterns: entry.files.all().iter().map(|written| FilePattern::new(written)).collect::<Result<_, _>>()?,
            namespace: entry.namespace.clone(),
            schemas: entry.schema.iter().flat_map(|schemas| schemas.get_ref().paths(directory)).collect(),
            house: entry.house.paths(directory),
            schematron: entry.schematron.all().into(),
            phase: entry.phase.clone(),
            file: directory.join(CONFIG_FILE),
            entities: entry.entities.paths(directory),
            treatments: treated(&entry.ignore, Treatment::Ignore)
                .chain(treated(&entry.warn, Treatment::Warn))
                .collect(),
            makes_documents: gives_rules || !does_more,
        })
    }

    pub fn lays_over(&self, rules: &Path) -> bool {
        self.house.iter().any(|house| house == rules)
    }

    pub fn treatments(&self) -> &[(String, Treatment)] {
        &self.treatments
    }

    fn applies_to(&self, path: &Path, in_project: &Path, namespace: &str) -> bool {
        (self.patterns.is_empty() || self.names_file(path, in_project))
            && self.namespace.as_ref().is_none_or(|own| own == namespace)
    }

    /// The patterns for schemas may also take in the folders above the project.
    fn names_file(&self, path: &Path, in_project: &Path) -> bool {
        self.patterns.iter().any(|pattern| pattern.matches(in_project) || self.makes_documents && pattern.matches(path))
    }
}
