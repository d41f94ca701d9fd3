//! The documented front: whole documents in, findings and mended text out.

mod document;
mod outcome;

pub use document::Document;
pub use outcome::{Finding, Fix, Severity};

use crate::analysis;
use crate::disk::Unwatched;
use crate::languages::{Dtd, Formats, RelaxNg, RelaxNgCompact, Xsd};
use crate::library::Library;
use crate::mend::{Fixed, Level};
use lacuna_rules::Interrupt;
use lacuna_rules::formats::Rules;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::source::Source;
use std::path::Path;
use std::sync::Arc;

/// What a fix may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FixMode {
    /// Insert, wrap and reorder.
    #[default]
    KeepAll,
    /// All that [`AllowRetag`](Self::AllowRetag) does, and delete content where nothing else works.
    AllowDelete,
    /// Also rename, remove and move tags, and correct spellings. No word or value is lost.
    AllowRetag,
}

/// Checks and mends documents. It compiles each schema once, and again when one of its files changes, so keep
/// one for all documents. It can be shared among threads.
pub struct Checker {
    files: Arc<Unwatched>,
    library: Library,
}

impl Checker {
    /// A checker for documents that name their schemas, or are [given one](Document::schema).
    pub fn new() -> Self {
        Self::serving(None)
    }

    /// A checker that also follows a rules directory: its `lacuna.toml`, its catalog and its schemas.
    pub fn with_rules(directory: impl AsRef<Path>) -> Self {
        Self::serving(Some(directory.as_ref()))
    }

    fn serving(directory: Option<&Path>) -> Self {
        let formats = Formats(&[&Rules, &Dtd, &Xsd, &RelaxNg, &RelaxNgCompact]);
        let files = Arc::new(Unwatched::default());
        let library = Library::new(formats, files.clone(), directory.map(document::absolute), Vec::new());
        Self { files, library }
    }

    /// Every fault in the document. It is valid if none of them is an error; a file or schema that cannot be read
    /// is an error too.
    pub fn check(&self, document: &Document) -> Vec<Finding> {
        let source = match self.read(document) {
            Ok(source) => source,
            Err(problem) => return vec![document.unread(&problem)],
        };
        match analysis::check(&source, &document.settings, &self.library, &Interrupt::default()) {
            Ok(problems) => Finding::all(&problems, &source),
            Err(error) => vec![Finding::from_error(&error, &source)],
        }
    }

    /// The mended text. No file is written. The error says why the document could not be read at all.
    #[cfg_attr(windows, allow(clippy::result_large_err, reason = "a path is larger there, and the error is rare"))]
    pub fn fix(&self, document: &Document, mode: FixMode) -> Result<Fix, Finding> {
        let source = self.read(document).map_err(|problem| document.unread(&problem))?;
        let level = match mode {
            FixMode::KeepAll => Level::Add,
            FixMode::AllowRetag => Level::Retag,
            FixMode::AllowDelete => Level::Delete,
        };
        let fixed = Fixed::new(&source, &document.settings, &self.library, level, &Interrupt::default())
            .map_err(|error| Finding::from_error(&error, &source))?;
        let remaining = Finding::all(&fixed.remaining, &fixed.source);
        Ok(Fix { text: fixed.source.text().into(), mended: fixed.mended, remaining })
    }

    /// Starts a job, which sees every file as it is now.
    fn read(&self, document: &Document) -> Result<Source, Problem> {
        self.files.look_again();
        document.source()
    }
}

impl Default for Checker {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Checker {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Checker").finish_non_exhaustive()
    }
}
