//! A layout's edits as a list that is never much larger than the text.

use lacuna_rules::text::source::Span;

/// So many edits stand alone, which keeps an editor's cursor and marks in place. Later ones are joined, since each
/// costs far more memory than its few bytes.
const SEPARATE_EDITS: usize = 2_000;
/// In bytes: the longest stretch between two edits that are joined, and the longest result.
const JOINED_DISTANCE: usize = 256;
const JOINED_LENGTH: usize = 64 << 10;

#[derive(Default)]
pub struct JoinedEdits {
    /// In order.
    pub all: Vec<(Span, String)>,
}

impl JoinedEdits {
    /// Takes the next edit of `original`.
    pub fn add(&mut self, original: &str, span: Span, new: &str) {
        let are_many = self.all.len() >= SEPARATE_EDITS;
        let can_join = |last: &Span, text: &str| {
            let distance = span.start - last.end;
            are_many && distance <= JOINED_DISTANCE && text.len() + distance + new.len() <= JOINED_LENGTH
        };
        match self.all.last_mut() {
            Some((last, text)) if can_join(last, text) => {
                text.reserve_exact(JOINED_LENGTH - text.len());
                text.extend([&original[last.end..span.start], new]);
                last.end = span.end;
            }
            last => {
                if let Some((_, text)) = last {
                    text.shrink_to_fit();
                }
                self.all.push((span, new.into()));
            }
        }
    }
}
