//! Symbols that behave alike share one table column.
//!
//! `title (para | list | note)*` mentions four names but needs three classes: `title`, the three blocks,
//! and every other name. The classes are the coarsest partition that splits none of the rule's sets.

use super::Class;
use crate::expr::{Name, OTHER};
use crate::symbols::{Symbol, SymbolSet};
use indexmap::IndexSet;

pub type Names = IndexSet<Name, foldhash::fast::RandomState>;

const ASCII_CHARACTERS: usize = 128;

/// A run of symbols in one class, which ends where the next starts.
#[derive(Clone, Copy, Debug)]
struct Interval {
    start: Symbol,
    class: Class,
}

#[derive(Debug)]
#[doc(hidden)]
pub struct Alphabet {
    /// In order of first mention, with one more symbol after them for all other names. `None` for text.
    names: Option<Names>,
    intervals: Vec<Interval>,
    /// The class of each name, or of each ASCII character.
    direct: Vec<Class>,
    /// Classes are numbered by their first member.
    members: Vec<SymbolSet>,
}

#[doc(hidden)]
impl Alphabet {
    pub fn universe(names: Option<&Names>) -> SymbolSet {
        names.map_or_else(SymbolSet::all_characters, |names| SymbolSet::span(0, names.len() as Symbol))
    }

    pub fn new<'s>(names: Option<Names>, sets: impl Iterator<Item = &'s SymbolSet> + Clone) -> Self {
        let universe = Self::universe(names.as_ref());
        let mut cuts: Vec<Symbol> = universe.ranges().iter().flat_map(|&(first, last)| [first, last + 1]).collect();
        cuts.extend(sets.clone().flat_map(SymbolSet::ranges).flat_map(|&(first, last)| [first, last + 1]));
        cuts.sort_unstable();
        cuts.dedup();

        let Grouping { groups, count } = Grouping::new(&cuts, sets);
        let mut class_of_group = vec![None; count];
        let mut members = Vec::new();
        let mut intervals = Vec::new();
        for (bounds, &group) in cuts.windows(2).zip(&groups).filter(|(bounds, _)| universe.contains(bounds[0])) {
            let class = *class_of_group[group].get_or_insert_with(|| {
                members.push(SymbolSet::default());
                members.len() - 1
            });
            members[class].push(bounds[0], bounds[1] - 1);
            intervals.push(Interval { start: bounds[0], class: class as Class });
        }
        let direct = direct_table(&intervals, names.as_ref().map_or(ASCII_CHARACTERS, |names| names.len() + 1));
        Self { names, intervals, direct, members }
    }

    pub fn names(&self) -> Option<&Names> {
        self.names.as_ref()
    }

    pub fn classes(&self) -> std::ops::Range<Class> {
        0..self.members.len() as Class
    }

    pub fn members(&self, class: Class) -> &SymbolSet {
        &self.members[class as usize]
    }

    pub fn union(&self, classes: impl Iterator<Item = Class>) -> SymbolSet {
        SymbolSet::from_ranges(classes.flat_map(|class| self.members(class).ranges()).copied().collect())
    }

    /// The classes that make up one of the sets that the alphabet was built from.
    pub fn classes_in(&self, set: &SymbolSet) -> Vec<Class> {
        let intervals =
            set.ranges().iter().flat_map(|range| covered(&self.intervals, |interval| interval.start, *range));
        let mut classes: Vec<_> = intervals.map(|interval| self.intervals[interval].class).collect();
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    #[inline]
    pub fn class_of(&self, symbol: Symbol) -> Class {
        match self.direct.get(symbol as usize) {
            Some(&class) => class,
            None => self.intervals[self.intervals.partition_point(|interval| interval.start <= symbol) - 1].class,
        }
    }

    /// The symbol of a name that the rule mentions.
    pub fn mentioned(&self, name: &str) -> Option<Symbol> {
        Some(self.names.as_ref()?.get_index_of(name)? as Symbol)
    }

    /// The symbol for all names that the rule does not mention.
    pub fn other(&self) -> Symbol {
        self.names.as_ref().map_or(0, |names| names.len() as Symbol)
    }

    pub fn symbol_of(&self, name: &str) -> Symbol {
        self.mentioned(name).unwrap_or(self.other())
    }

    /// The name of a symbol in a rule over names.
    pub fn name(&self, symbol: Symbol) -> &str {
        self.names.as_ref().and_then(|names| names.get_index(symbol as usize)).map_or(OTHER, |name| name)
    }

    /// Names, or characters and ranges such as `0-9`.
    pub fn spell(&self, set: &SymbolSet) -> Vec<String> {
        if self.names.is_some() {
            return set.iter().map(|symbol| self.name(symbol).into()).collect();
        }
        let mut set = set.clone();
        // A range may be written across the surrogates, which are not characters.
        if set.contains(0xD7FF) && set.contains(0xE000) {
            set.add(&SymbolSet::span(0xD800, 0xDFFF));
        }
        let mut entries = Vec::new();
        for &(first, last) in set.ranges() {
            let mut characters = (first..=last).filter_map(char::from_u32);
            match (characters.next(), characters.next_back(), characters.next()) {
                (Some(first), Some(last), Some(_)) => entries.push(format!("{first}-{last}")),
                (first, last, _) => entries.extend(first.into_iter().chain(last).map(String::from)),
            }
        }
        entries
    }

    /// One symbol of the set that is pleasant to show: for text, a visible ASCII character if there is one.
    pub fn sample(&self, set: &SymbolSet) -> Symbol {
        let mut pleasant = ('a'..='z').chain('0'..='9').chain('!'..='~').map(Symbol::from);
        let found = if self.names.is_none() { pleasant.find(|&c| set.contains(c)) } else { None };
        found.or(set.first()).unwrap_or_default()
    }
}

/// The intervals between cuts, in groups that lie in the same sets.
struct Grouping {
    /// The group of each interval.
    groups: Vec<usize>,
    /// How many numbers were given out. Some of those groups have been left empty.
    count: usize,
}

impl Grouping {
    /// Each set moves the intervals that it covers from their group to a new one.
    fn new<'s>(cuts: &[Symbol], sets: impl Iterator<Item = &'s SymbolSet>) -> Self {
        /// Where the set of one round has moved a group's intervals to.
        struct Move {
            round: usize,
            to: usize,
        }
        const UNMOVED: Move = Move { round: usize::MAX, to: 0 };
        let mut groups = vec![0; cuts.len() - 1];
        let mut last_moves = vec![UNMOVED];
        for (round, set) in sets.enumerate() {
            for interval in set.ranges().iter().flat_map(|range| covered(cuts, |&cut| cut, *range)) {
                let group = groups[interval];
                if last_moves[group].round != round {
                    last_moves[group] = Move { round, to: last_moves.len() };
                    last_moves.push(UNMOVED);
                }
                groups[interval] = last_moves[group].to;
            }
        }
        Self { groups, count: last_moves.len() }
    }
}

/// The class of each of the first `length` symbols.
fn direct_table(intervals: &[Interval], length: usize) -> Vec<Class> {
    let mut direct = vec![0; length];
    for (at, interval) in intervals.iter().enumerate() {
        let end = intervals.get(at + 1).map_or(length, |next| length.min(next.start as usize));
        let start = end.min(interval.start as usize);
        direct[start..end].fill(interval.class);
    }
    direct
}

/// The indices of the sorted `starts` that lie in an inclusive range.
fn covered<T>(starts: &[T], key: fn(&T) -> Symbol, (first, last): (Symbol, Symbol)) -> std::ops::Range<usize> {
    starts.partition_point(|start| key(start) < first)..starts.partition_point(|start| key(start) <= last)
}
