//! The files that a job reads, and whether they have changed since.

use super::known::Wanted;
use super::overview::{Overview, Stamps};
use crate::limits;
use foldhash::HashMap;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::encoding::{Decoder, Encoding, Undecodable};
use lacuna_rules::text::source::Source;
use std::hash::BuildHasher;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A number that changes whenever a file's content does, or whether it can be read.
pub type Version = u64;
/// The version of a file that does not exist.
pub const ABSENT: Version = 0;

/// The version of a file that reads as this.
pub fn version_of(bytes: &io::Result<Vec<u8>>) -> Version {
    // The lowest bit is set, so that no hash is `ABSENT`.
    let hasher = foldhash::quality::FixedState::default();
    match bytes {
        Ok(bytes) => hasher.hash_one(bytes) | 1,
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => ABSENT,
        Err(error) => hasher.hash_one(error.to_string()) | 1,
    }
}

/// This crate's only way to a file.
pub trait Files: Send + Sync {
    fn read(&self, path: &Path) -> (Version, io::Result<Vec<u8>>);
    fn version(&self, path: &Path) -> Version;

    /// The file system without watching or hashing, for looking over a whole project.
    fn overview(&self) -> &dyn Overview;

    /// Changes whenever what was seen through the overview should be confirmed before it is used again.
    fn moment(&self) -> u64 {
        0
    }
}

/// The files that something was made from, with those that were looked for in vain.
#[derive(Clone, Debug, Default)]
pub struct Dependencies {
    files: HashMap<PathBuf, Version>,
    /// Those of the cached things that it uses.
    parts: Vec<Arc<Self>>,
    stamps: Vec<Arc<Stamps>>,
    /// The project that was searched. For a document of another, the outcome might differ.
    pub(super) project: Option<PathBuf>,
    pub(super) wanted: Vec<Wanted>,
    /// Files that were read although they lack a schema's extension and the user has not named them, with links
    /// resolved.
    pub(super) strangers: Vec<PathBuf>,
}

impl Dependencies {
    pub fn are_current(&self, files: &dyn Files) -> bool {
        self.files.iter().all(|(path, &version)| files.version(path) == version)
            && self.stamps.iter().all(|stamps| stamps.are_current(files.overview(), files.moment()))
            && self.parts.iter().all(|part| part.are_current(files))
    }

    /// What `lacuna fetch` should download.
    pub fn wanted(&self) -> &[Wanted] {
        &self.wanted
    }

    pub fn project(&self) -> Option<&Path> {
        self.project.as_deref()
    }

    pub fn contains(&self, path: &Path) -> bool {
        self.files.contains_key(path)
    }

    pub(super) fn count(&self) -> usize {
        self.files.len()
    }

    /// The first version counts, so that a change between two readings is seen as one.
    pub(super) fn add_file(&mut self, path: &Path, version: Version) {
        self.files.entry(path.into()).or_insert(version);
    }

    pub(super) fn add_stamps(&mut self, stamps: &Arc<Stamps>) {
        if !self.stamps.iter().any(|known| Arc::ptr_eq(known, stamps)) {
            self.stamps.push(stamps.clone());
        }
    }

    pub(super) fn add_part(&mut self, part: &Arc<Self>) {
        if self.parts.iter().any(|known| Arc::ptr_eq(known, part)) {
            return;
        }
        if self.project.is_none() {
            self.project.clone_from(&part.project);
        }
        self.wanted.extend(part.wanted.iter().cloned());
        self.strangers.extend(part.strangers.iter().cloned());
        self.parts.push(part.clone());
    }
}

/// Decodes a file, or says where that fails.
pub fn decode(path: &Path, bytes: Vec<u8>, decoder: Decoder) -> Result<(Source, Encoding), Problem> {
    match decoder(bytes) {
        Ok((text, encoding)) => Ok((Source::new(path, text), encoding)),
        Err(Undecodable { message, readable }) => {
            let fault_start = readable.len();
            let shown = readable + "\u{FFFD}";
            let problem = Problem::syntax(fault_start..shown.len(), message);
            Err(problem.within(&Arc::new(Source::new(path, shown))))
        }
    }
}

pub fn unreadable(path: &Path, error: &io::Error) -> Problem {
    Problem::error(Code::Unreadable, 0..0, format!("cannot read the file: {error}"))
        .within(&Arc::new(Source::new(path, "")))
}

/// Reads to the end, unless that passes the limit on size.
pub fn read_bounded(reader: impl Read, expected: usize) -> io::Result<Vec<u8>> {
    read_at_most(reader, expected, limits::FILE_BYTES)
}

pub fn read_at_most(reader: impl Read, expected: usize, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected + 1).map_err(|_| ErrorKind::OutOfMemory)?;
    reader.take(most as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > most { Err(larger_than(most)) } else { Ok(bytes) }
}

pub fn too_large() -> io::Error {
    larger_than(limits::FILE_BYTES)
}

fn larger_than(most: usize) -> io::Error {
    io::Error::other(format!("it passes the limit of {} MiB", most >> 20))
}
