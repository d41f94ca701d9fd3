//! The small files that steer a search, each parsed once and kept until it changes.

use super::files::{Files, Version, decode, unreadable};
use crate::limits;
use foldhash::HashMap;
use lacuna_rules::problem::{Code, Problem, Severity};
use lacuna_rules::text::encoding;
use lacuna_rules::text::source::Source;
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub const NEWER_VERSION: &str = "this version of the file needs a newer release of Lacuna";

pub trait Parse: Default {
    /// What such a file is called in a message.
    const NOUN: &str;

    fn parse(source: &Arc<Source>) -> Result<Self, Problem>;
}

/// A file that is broken or absent is empty, so that the rest of the search goes on.
pub struct Parsed<T> {
    pub version: Version,
    pub content: T,
    pub problem: Option<Problem>,
}

#[derive(Default)]
pub struct ParsedFiles<T>(Mutex<HashMap<PathBuf, Arc<Parsed<T>>>>);

impl<T: Parse> ParsedFiles<T> {
    pub fn get(&self, files: &dyn Files, path: &Path) -> Arc<Parsed<T>> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().get(path).cloned();
        if let Some(current) = known.filter(|parsed| parsed.version == files.version(path)) {
            return current;
        }
        let parsed = Arc::new(read(files, path));
        let mut all = lock();
        if all.len() >= limits::SCHEMA_FILES {
            all.clear();
        }
        all.insert(path.into(), parsed.clone());
        parsed
    }
}

fn read<T: Parse>(files: &dyn Files, path: &Path) -> Parsed<T> {
    let (version, bytes) = files.read(path);
    let content = bytes.map_err(|error| unreadable(path, &error)).and_then(|bytes| {
        let (source, _) = decode(path, bytes, encoding::decode_xml)?;
        let source = Arc::new(source);
        T::parse(&source).map_err(|problem| problem.within(&source))
    });
    match content {
        Ok(content) => Parsed { version, content, problem: None },
        Err(problem) => {
            let message = format!("this {} is ignored: {}", T::NOUN, problem.message);
            let problem = Problem { severity: Severity::Warning, code: Code::Schema, message, ..problem };
            Parsed { version, content: T::default(), problem: Some(problem) }
        }
    }
}

pub fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    // TOML knows no line end but LF and CRLF. One byte for another keeps the offsets.
    let text = if text.contains('\n') { text.to_owned() } else { text.replace('\r', "\n") };
    toml::from_str(&text).map_err(|error| Problem::syntax(error.span().unwrap_or_default(), error.message()))
}
