//! `lacuna.toml` as it is written.

use crate::limits::WIDEST_INDENT;
use crate::resolve::address;
use crate::xsd_version::XsdVersion;
use serde::Deserialize;
use std::path::{Path, PathBuf};
use toml::Spanned;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub version: Option<Spanned<u32>>,
    #[serde(default)]
    pub catalogs: Strings,
    pub xsd_version: Option<XsdVersion>,
    pub exclude: Option<Spanned<Strings>>,
    pub include: Option<Spanned<Strings>>,
    #[serde(default)]
    pub documents: Vec<Spanned<Entry>>,
    #[serde(default)]
    pub format: FormatSettings,
}

/// How a project's documents are laid out. What is not set stays as each author has it.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FormatSettings {
    #[serde(default, deserialize_with = "indent")]
    pub indent: Option<String>,
    pub width: Option<usize>,
    pub space_before_slash: Option<bool>,
}

fn indent<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    match toml::Value::deserialize(deserializer)? {
        toml::Value::Integer(width) if (1..=WIDEST_INDENT as i64).contains(&width) => {
            Ok(Some(" ".repeat(width as usize)))
        }
        toml::Value::String(word) if word == "tab" => Ok(Some("\t".into())),
        _ => Err(serde::de::Error::custom(format!("expected 1 to {WIDEST_INDENT} spaces, or \"tab\""))),
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    #[serde(default)]
    pub files: Strings,
    pub namespace: Option<String>,
    pub schema: Option<Spanned<Strings>>,
    #[serde(default)]
    pub house: Strings,
    #[serde(default)]
    pub entities: Strings,
    #[serde(default)]
    pub schematron: Strings,
    pub phase: Option<String>,
    pub ignore: Option<Spanned<Strings>>,
    pub warn: Option<Spanned<Strings>>,
}

#[derive(Default, Deserialize)]
#[serde(untagged, expecting = "expected a string or a list of strings")]
pub enum Strings {
    One(String),
    Many(Vec<String>),
    #[default]
    None,
}

impl Strings {
    pub fn paths(&self, directory: &Path) -> Vec<PathBuf> {
        self.all().iter().map(|path| address::tidy(&directory.join(path))).collect()
    }

    pub fn all(&self) -> &[String] {
        match self {
            Self::One(string) => std::slice::from_ref(string),
            Self::Many(strings) => strings,
            Self::None => &[],
        }
    }
}

/// None for a key that is absent.
pub fn strings(value: &Option<Spanned<Strings>>) -> &[String] {
    value.as_ref().map_or(&[], |strings| strings.get_ref().all())
}
