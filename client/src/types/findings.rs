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
        /// Worth knowing, and no fault.
        Info,
    }
}

choice! {
    /// Why a fault is there, where that decides the remedy.
    #[derive(Copy)]
    Cause {
        /// The schema is published, and `lacuna fetch` would get it.
        NotDownloaded,
        /// The project has several schemas that fit.
        SeveralFit,
        /// A fix has left it, since its repair would be a guess. The actions at its place are the choices.
        Guess,
    }
}

choice! {
    /// Why a finding does not fail a check of the project. An editor shows such a finding faintly.
    #[derive(Copy)]
    SetAside {
        /// The project's baseline has it.
        Baseline,
        /// `exclude` in `lacuna.toml` covers the document.
        Excluded,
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
    /// The assert or report of Schematron that a finding comes from, as it is written.
    FailedTest {
        /// A report speaks if its test is true, and an assert if it is false.
        is_report: bool,
        /// Its `test`.
        test: String,
        /// Its `role`.
        role: Option<String>,
        /// Its `flag`.
        flag: Option<String>,
        /// The `context` of its rule.
        context: String,
        /// The `id` of its pattern.
        pattern: Option<String>,
        /// The XPath of the node that the finding is about. It needs no prefixes.
        path: String,
    }
}

/// One fault.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// How much it matters.
    pub severity: Severity,
    /// Its kind, such as `missing` or `syntax`. Later versions may add kinds.
    pub code: String,
    /// What is wrong, on one line.
    pub message: String,
    /// What might be done about it.
    pub help: Option<String>,
    /// Where. A finding for a document can lie in its schema.
    pub location: Location,
    // The rest travels in an annotation, since clients of versions 1 and 2 expect a finding to end here.
    /// The id of the rule that is broken, if it has one, as a house rule does.
    #[serde(skip)]
    pub rule: Option<String>,
    /// For a schema that is missing, and for a fault that a fix has left.
    #[serde(skip)]
    pub cause: Option<Cause>,
    /// A hash of the text at its place. The part before the `-` stays the same wherever that text moves.
    #[serde(skip)]
    pub fingerprint: Option<String>,
    /// Why it does not fail a check of the project. What is ignored outright is not reported at all.
    #[serde(skip)]
    pub set_aside: Option<SetAside>,
    /// For a finding of Schematron.
    #[serde(skip)]
    pub failed_test: Option<Box<FailedTest>>,
}

impl Finding {
    #[doc(hidden)]
    pub fn from_parts(
        severity: Severity,
        code: String,
        message: String,
        help: Option<String>,
        location: Location,
    ) -> Self {
        Self {
            severity,
            code,
            message,
            help,
            location,
            rule: None,
            cause: None,
            fingerprint: None,
            set_aside: None,
            failed_test: None,
        }
    }

    /// Whether its severity is [`Severity::Error`].
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
