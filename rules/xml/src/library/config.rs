//! `lacuna.toml`, which says which documents have which schemas.

use crate::resolve::{NEWER_VERSION, Resolver, address, from_toml};
use glob::{MatchOptions, Pattern};
use lacuna_rules::problem::Problem;
use lacuna_rules::text::encoding;
use serde::Deserialize;
use std::path::{Path, PathBuf};
use toml::Spanned;

pub const CONFIG_FILE: &str = "lacuna.toml";
const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: Option<Spanned<u32>>,
    #[serde(default)]
    catalogs: Strings,
    #[serde(default)]
    documents: Vec<Spanned<Entry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    #[serde(default)]
    files: Strings,
    namespace: Option<String>,
    #[serde(default)]
    schema: Strings,
    #[serde(default)]
    house: Strings,
}

#[derive(Default, Deserialize)]
#[serde(untagged, expecting = "expected a string or a list of strings")]
enum Strings {
    One(String),
    Many(Vec<String>),
    #[default]
    None,
}

impl Strings {
    fn paths(&self, directory: &Path) -> Vec<PathBuf> {
        self.all().iter().map(|path| address::tidy(&directory.join(path))).collect()
    }

    fn all(&self) -> &[String] {
        match self {
            Self::One(string) => std::slice::from_ref(string),
            Self::Many(strings) => strings,
            Self::None => &[],
        }
    }
}

#[derive(Default)]
pub struct Config {
    pub catalogs: Vec<PathBuf>,
    associations: Vec<Association>,
    pub problems: Vec<Problem>,
}

pub struct Association {
    patterns: Vec<Pattern>,
    namespace: Option<String>,
    pub schemas: Vec<PathBuf>,
    pub house: Vec<PathBuf>,
}

impl Config {
    pub fn read(directory: &Path, resolver: &Resolver) -> Self {
        let path = directory.join(CONFIG_FILE);
        resolver.vouch_for(&path);
        if !resolver.exists(&path) {
            return Self::default();
        }
        let parsed = resolver
            .read_text(&path, encoding::decode)
            .and_then(|source| Self::parse(source.text(), directory).map_err(|problem| problem.within(&source)));
        parsed.unwrap_or_else(|problem| Self { problems: vec![problem], ..Self::default() })
    }

    fn parse(text: &str, directory: &Path) -> Result<Self, Problem> {
        let file: File = from_toml(text)?;
        if let Some(version) = file.version.filter(|version| *version.get_ref() > VERSION) {
            return Err(Problem::syntax(version.span(), NEWER_VERSION));
        }
        let association = |entry: &Spanned<Entry>| {
            Association::new(entry.get_ref(), directory).map_err(|message| Problem::syntax(entry.span(), message))
        };
        let associations = file.documents.iter().map(association).collect::<Result<_, _>>()?;
        Ok(Self { catalogs: file.catalogs.paths(directory), associations, problems: Vec::new() })
    }

    /// The entries for a document with this path and this namespace of its root.
    pub fn matching(&self, path: &Path, namespace: &str) -> Vec<&Association> {
        let applies = |entry: &&Association| {
            (entry.patterns.is_empty() || entry.names_file(path))
                && entry.namespace.as_ref().is_none_or(|own| own == namespace)
        };
        self.associations.iter().filter(applies).collect()
    }

    pub fn lays_over(&self, rules: &Path) -> bool {
        self.associations.iter().any(|entry| entry.lays_over(rules))
    }

    pub fn names_file(&self, path: &Path) -> bool {
        self.associations.iter().any(|entry| entry.names_file(path))
    }
}

/// A relative pattern matches in any folder.
fn file_pattern(written: &str) -> Result<Pattern, String> {
    let anchored = if Path::new(written).has_root() {
        written.to_owned()
    } else {
        format!("**/{}", written.replace(std::path::MAIN_SEPARATOR, "/").trim_start_matches("./"))
    };
    Pattern::new(&anchored).map_err(|error| format!("in the pattern {written:?}: {}", error.msg))
}

impl Association {
    fn new(entry: &Entry, directory: &Path) -> Result<Self, String> {
        if entry.files.all().is_empty() && entry.namespace.is_none() {
            return Err("expected `files` or `namespace`, to say which documents are meant".into());
        }
        Ok(Self {
            patterns: entry.files.all().iter().map(|written| file_pattern(written)).collect::<Result<_, _>>()?,
            namespace: entry.namespace.clone(),
            schemas: entry.schema.paths(directory),
            house: entry.house.paths(directory),
        })
    }

    pub fn lays_over(&self, rules: &Path) -> bool {
        self.house.iter().any(|house| house == rules)
    }

    fn names_file(&self, path: &Path) -> bool {
        let options =
            MatchOptions { require_literal_separator: true, case_sensitive: !cfg!(windows), ..MatchOptions::new() };
        self.patterns.iter().any(|pattern| pattern.matches_path_with(path, options))
    }
}

/// The text of a `lacuna.toml` with one more entry, which gives a schema to a document or to all of a namespace.
/// Both paths are relative: the document's to its project, and the schema's to the rules directory.
pub fn association_text(old: &str, document: &Path, namespace: Option<&str>, schema: &Path) -> Result<String, String> {
    let (key, value) = match namespace {
        Some(namespace) => ("namespace", namespace.into()),
        None => ("files", Pattern::escape(&address::slashed(document))),
    };
    let value = toml::Value::String(value);
    let schema = toml::Value::String(address::slashed(schema));
    let gap = if old.is_empty() {
        ""
    } else if old.ends_with('\n') {
        "\n"
    } else {
        "\n\n"
    };
    let entry = format!("{gap}[[documents]]\n{key} = {value}\nschema = {schema}\n");
    let entry = if old.contains("\r\n") { entry.replace('\n', "\r\n") } else { entry };
    let new = format!("{old}{entry}");
    Config::parse(&new, Path::new("")).map_err(|problem| problem.message)?;
    Ok(new)
}
