//! The edits of a layout, without those that change nothing or lie where the author has asked for none.

use super::switches::Switches;
use lacuna_rules::text::source::Span;

/// Takes each edit as it is made, in the order of the text.
pub type Sink<'s> = &'s mut dyn FnMut(Span, &str);

pub struct Edits<'e> {
    pub text: &'e str,
    pub range: Option<Span>,
    pub switches: &'e Switches,
    pub sink: Sink<'e>,
}

impl Edits<'_> {
    /// Spans must come in order. False if this one must stay as it is.
    pub fn replace(&mut self, span: Span, new: &str) -> bool {
        // An edit ends where the thing starts that it indents.
        let is_wanted =
            !self.switches.is_off(span.end) && self.range.as_ref().is_none_or(|range| range.contains(&span.end));
        if is_wanted {
            self.add(span, new);
        }
        is_wanted
    }

    /// For an edit that follows from one that was made, wherever it lies.
    pub fn add(&mut self, span: Span, new: &str) {
        if self.text[span.clone()] != *new {
            (self.sink)(span, new);
        }
    }
}
