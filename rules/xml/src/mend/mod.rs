//! Findings to text edits. Every byte outside an edit stays as it was.

mod actions;
mod alternatives;
mod blanks;
mod children;
mod due;
mod fix;
mod ignoring;
pub(crate) mod indent;
mod nesting;
mod quick_fixes;
mod refactor;
mod round;
pub mod spacing;
pub mod template;
mod unpaired;
pub(crate) mod writer;

pub use crate::plan::Level;
pub use actions::Action;
pub use due::Permission;
pub use fix::Fixed;
pub use refactor::{Refactoring, Wrapper};

use crate::validate::finding::Correction;
use lacuna_rules::text::source::Span;
use template::Template;

/// Text to put in place of a span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Splice {
    pub span: Span,
    pub template: Template,
}

impl Splice {
    pub(crate) fn plain(span: Span, text: impl Into<String>) -> Self {
        Self { span, template: Template::plain(text) }
    }
}

impl Correction {
    fn splices(&self) -> Vec<Splice> {
        self.edits.iter().map(|(span, text)| Splice::plain(span.clone(), text)).collect()
    }
}

/// An insertion comes before a replacement that starts at its place.
fn sort(splices: &mut [Splice]) {
    splices.sort_by_key(|splice| (splice.span.start, splice.span.end));
}

/// Where a writer goes on after these splices, in the edited text: in the first hole, or else after the last splice.
pub fn cursor_after(splices: &[Splice]) -> usize {
    let mut old_end = 0;
    let mut new_end = 0;
    for Splice { span, template } in splices {
        let start = new_end + span.start - old_end;
        if let Some(hole) = template.holes.first() {
            return start + hole.at;
        }
        (old_end, new_end) = (span.end, start + template.text.len());
    }
    new_end
}

/// The edits must be in order.
pub fn apply(text: &str, edits: &[(Span, String)]) -> String {
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for (span, replacement) in edits {
        result.push_str(&text[copied..span.start]);
        result.push_str(replacement);
        copied = span.end;
    }
    result + &text[copied..]
}
