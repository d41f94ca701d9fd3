//! Rules as a file defines them, before they are compiled.

use crate::expr::Expr;
use crate::problem::Problem;
use crate::text::source::{Source, Span};
use std::sync::Arc;

/// What one file defines.
#[derive(Debug, Default)]
pub struct Definitions {
    pub rules: Vec<Definition>,
    pub problems: Vec<Problem>,
    /// Some of the file could not be read, so a rule that is not listed may still be meant.
    pub is_partial: bool,
}

#[derive(Clone, Debug)]
pub struct Definition {
    /// The name within its file. Empty for a file that is one rule.
    pub name: String,
    pub span: Span,
    /// The file that `span` lies in, if that is a module of the one being read.
    pub source: Option<Arc<Source>>,
    /// `None` where the text is broken.
    pub expr: Option<Expr>,
    pub examples: Vec<Example>,
}

/// A sequence that its rule must match, or must not.
#[derive(Clone, Debug)]
pub struct Example {
    pub is_valid: bool,
    /// The names; for a text rule, the pieces of the string.
    pub items: Vec<String>,
    pub span: Span,
}

impl Definition {
    pub fn new(name: impl Into<String>, span: Span, expr: Option<Expr>) -> Self {
        Self { name: name.into(), span, source: None, expr, examples: Vec::new() }
    }
}

impl Definitions {
    /// Gives `source` to every rule and problem that is not from another file.
    pub fn within(mut self, source: &Arc<Source>) -> Self {
        for rule in &mut self.rules {
            rule.source.get_or_insert_with(|| source.clone());
        }
        Self { problems: self.problems.into_iter().map(|problem| problem.within(source)).collect(), ..self }
    }

    /// A file of which nothing could be read.
    pub fn broken(problem: Problem) -> Self {
        Self { rules: Vec::new(), problems: vec![problem], is_partial: true }
    }
}
