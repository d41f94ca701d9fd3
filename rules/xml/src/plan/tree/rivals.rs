//! How near each change of a reading came to losing.
//!
//! When two readings reach the same stack, the dearer is dropped. If it gives another document and cost little more,
//! that is noted on the changes in which the two differ. So the rivals of every repair are found in the one search.

use super::reading::{Change, Event, NONE, Reading};
use super::row::Row;
use crate::document::view::View;
use crate::plan::doubts::{Margin, is_paragraph};
use smallvec::SmallVec;

/// The most changes of two readings that are compared.
const COMPARED: usize = 32;
/// A text of so many words that ends in a full stop is prose.
const SENTENCE_WORDS: usize = 4;

type EventNumbers = SmallVec<[usize; COMPARED]>;

pub fn note(view: View, row: &Row, events: &mut [Event], winner: &Reading, loser: &Reading) {
    let changes = loser.cost.changes - winner.cost.changes;
    if changes > Margin::WIDEST || winner.shape == loser.shape {
        return;
    }
    let margin = Margin { changes, surprise: loser.cost.surprise - winner.cost.surprise };
    let (won, lost) = since_parting(events, winner.trail, loser.trail);
    // What is doubtful in itself casts no doubt on anything else.
    if lost.iter().any(|&number| events[number].doubt.is_some()) {
        return;
    }
    for number in won {
        let own = &events[number];
        let mut others = lost.iter().map(|&other| &events[other]).filter(|other| other.at == own.at);
        if others.clone().any(|other| own.change.is_like(&other.change)) {
            continue;
        }
        let other_wrapper = others.find_map(|other| other.change.wrapper());
        let margin = match own.change.wrapper().zip(other_wrapper) {
            Some((name, _)) if is_paragraph(name) => continue,
            // Habits know names only, and not that a sentence is seldom code or a keyword.
            Some((_, other)) if is_paragraph(other) && is_sentence(view, row, own.at) => {
                Margin { surprise: 0, ..margin }
            }
            _ => margin,
        };
        let nearest = &mut events[number].margin;
        *nearest = Some(nearest.map_or(margin, |known| known.min(margin)));
    }
}

/// The numbers of the events of two trails after the last that they share.
fn since_parting(events: &[Event], mut first: u32, mut second: u32) -> (EventNumbers, EventNumbers) {
    let (mut only_first, mut only_second) = (EventNumbers::new(), EventNumbers::new());
    while first != second && only_first.len() + only_second.len() < COMPARED {
        let is_first_later = first != NONE && (second == NONE || first > second);
        let (trail, own) = if is_first_later { (&mut first, &mut only_first) } else { (&mut second, &mut only_second) };
        own.push(*trail as usize);
        *trail = events[*trail as usize].earlier;
    }
    (only_first, only_second)
}

fn is_sentence(view: View, row: &Row, at: usize) -> bool {
    let node = view.tree.node(row.tokens[at].node);
    let written = &view.text[node.span()];
    !node.is_element() && written.ends_with('.') && written.split_whitespace().nth(SENTENCE_WORDS - 1).is_some()
}

impl Change {
    fn wrapper(&self) -> Option<&str> {
        if let Self::OpenWrapper(name) = self { Some(name) } else { None }
    }

    /// Whether two changes at one token do the same.
    fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::OpenWrapper(name), Self::OpenWrapper(other)) => name == other,
            (Self::Rename { name, .. }, Self::Rename { name: other, .. }) => name == other,
            (Self::Put(start, end), Self::Put(other_start, other_end)) => (start, end) == (other_start, other_end),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}
