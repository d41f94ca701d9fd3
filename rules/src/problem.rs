//! Faults in rule files, schemas and documents.

use crate::text::source::{Source, Span};
use crate::text::wording::quote;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    /// Worth knowing, and no fault.
    Info,
}

/// Why a fault is there, where that decides the remedy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The schema is published, and `lacuna fetch` would get it.
    NotDownloaded,
    /// The project has several schemas that fit.
    SeveralFit,
    /// `fix` has left it, since its repair would be a guess.
    Guess,
}

/// The kind of a fault. `docs/documents.md` lists the codes for users.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Syntax,
    Unreadable,
    Limit,
    Schema,
    NoSchema,
    SchemaNotFound,
    Unsupported,
    Example,
    Missing,
    Misplaced,
    Unexpected,
    Attribute,
    Value,
    Identity,
    Entity,
    ToSupply,
    Include,
    Namespace,
    Setting,
    Assertion,
}

impl Code {
    pub const ALL: [Self; 20] = [
        Self::Syntax,
        Self::Unreadable,
        Self::Limit,
        Self::Schema,
        Self::NoSchema,
        Self::SchemaNotFound,
        Self::Unsupported,
        Self::Example,
        Self::Missing,
        Self::Misplaced,
        Self::Unexpected,
        Self::Attribute,
        Self::Value,
        Self::Identity,
        Self::Entity,
        Self::ToSupply,
        Self::Include,
        Self::Namespace,
        Self::Setting,
        Self::Assertion,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|code| code.as_str() == name)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Unreadable => "unreadable",
            Self::Limit => "limit",
            Self::Schema => "schema",
            Self::NoSchema => "no_schema",
            Self::SchemaNotFound => "schema_not_found",
            Self::Unsupported => "unsupported",
            Self::Example => "example",
            Self::Missing => "missing",
            Self::Misplaced => "misplaced",
            Self::Unexpected => "unexpected",
            Self::Attribute => "attribute",
            Self::Value => "value",
            Self::Identity => "identity",
            Self::Entity => "entity",
            Self::ToSupply => "to_supply",
            Self::Include => "include",
            Self::Namespace => "namespace",
            Self::Setting => "setting",
            Self::Assertion => "assertion",
        }
    }
}

/// An assert or a report of Schematron, as it is written.
#[derive(Debug)]
pub struct Test {
    /// A report speaks if its expression is true, and an assert if it is false.
    pub is_report: bool,
    pub expression: Box<str>,
    pub role: Option<Box<str>>,
    pub flag: Option<Box<str>>,
    /// That of its rule.
    pub context: Box<str>,
    /// The id of its pattern.
    pub pattern: Option<Box<str>>,
}

#[derive(Debug)]
pub struct FailedTest {
    pub test: Arc<Test>,
    /// The XPath of the node that it is about.
    pub path: String,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub severity: Severity,
    pub code: Code,
    pub cause: Option<Cause>,
    /// The id of the rule that is broken, if it has one.
    pub rule: Option<Arc<str>>,
    pub failed_test: Option<Arc<FailedTest>>,
    pub message: String,
    pub help: Option<String>,
    /// What `span` was probably meant to say.
    pub replacement: Option<Box<str>>,
    pub span: Span,
    /// The file that `span` lies in, if that is not the one being read.
    pub source: Option<Arc<Source>>,
}

impl Problem {
    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code,
            cause: None,
            rule: None,
            failed_test: None,
            message: message.into(),
            help: None,
            replacement: None,
            span,
            source: None,
        }
    }

    pub fn warning(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, span, message) }
    }

    pub fn syntax(span: Span, message: impl Into<String>) -> Self {
        Self::error(Code::Syntax, span, message)
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Adds "did you mean" to the message, if there is a suggestion.
    pub fn suggest(mut self, suggestion: Option<&str>) -> Self {
        if let Some(name) = suggestion {
            self.message += &format!("; did you mean {}?", quote(name));
            self.replacement = Some(name.into());
        }
        self
    }

    /// Places the problem in `source`, unless it already has a file.
    pub fn within(mut self, source: &Arc<Source>) -> Self {
        self.source.get_or_insert_with(|| source.clone());
        self
    }

    /// Whether it lies in the file being read, and overlaps or borders on `span`.
    pub fn touches(&self, span: &Span) -> bool {
        self.source.is_none() && self.span.start <= span.end && span.start <= self.span.end
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
