//! Faults in rule files, schemas and documents.

use std::ops::Range;
use std::path::PathBuf;

choice! {
    /// How much a finding matters.
    #[derive(Copy)]
    Severity {
        /// The file is broken or invalid.
        Error,
        /// The file works, but probably not as meant.
        Warning,
    }
}

record! {
    /// A place in a file.
    Location {
        /// The file.
        file: PathBuf,
        /// Byte offsets into the file's text as UTF-8, without a byte-order mark.
        span: Range<usize>,
        /// The line of its start, from 1.
        line: usize,
        /// The column of its start, in characters from 1.
        column: usize,
        /// That line, cut short if it is long.
        excerpt: String,
        /// The bytes of the excerpt that the span covers.
        highlight: Range<usize>,
    }
}

record! {
    /// One fault.
    Finding {
        /// How much it matters.
        severity: Severity,
        /// Its kind, such as `missing` or `syntax`. Later versions may add kinds.
        code: String,
        /// What is wrong, on one line.
        message: String,
        /// What might be done about it.
        help: Option<String>,
        /// Where. A finding for a document can lie in its schema.
        location: Location,
    }
}

impl Finding {
    /// Whether its severity is [`Severity::Error`].
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
