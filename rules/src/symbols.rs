//! Symbols, and sets of them as ranges, so that `\w` costs no more than a few names do.

use smallvec::SmallVec;

/// A character's code point, or a name's number in the order in which its rule first mentions it.
pub type Symbol = u32;

/// Symbols of one rule. [`Rule::spell`](crate::Rule::spell) writes them out.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct SymbolSet {
    /// Inclusive, sorted, and neither overlapping nor touching.
    ranges: SmallVec<[(Symbol, Symbol); 2]>,
}

/// Queries copy little else than sets of one range, for which a derived copy would loop.
impl Clone for SymbolSet {
    #[inline]
    fn clone(&self) -> Self {
        match self.ranges[..] {
            [(first, last)] => Self::span(first, last),
            _ => Self { ranges: SmallVec::from_slice(&self.ranges) },
        }
    }
}

impl SymbolSet {
    pub(crate) fn one(symbol: Symbol) -> Self {
        Self::span(symbol, symbol)
    }

    pub(crate) fn span(first: Symbol, last: Symbol) -> Self {
        Self { ranges: SmallVec::from_buf_and_len([(first, last); 2], 1) }
    }

    pub(crate) fn all_characters() -> Self {
        Self { ranges: SmallVec::from_buf([(0, 0xD7FF), (0xE000, 0x10FFFF)]) }
    }

    pub(crate) fn from_ranges(mut ranges: Vec<(Symbol, Symbol)>) -> Self {
        ranges.sort_unstable();
        let mut set = Self::default();
        for (first, last) in ranges {
            set.push(first, last);
        }
        set
    }

    /// Adds a range that starts no earlier than any other.
    pub(crate) fn push(&mut self, first: Symbol, last: Symbol) {
        match self.ranges.last_mut() {
            Some(previous) if first <= previous.1 + 1 => previous.1 = previous.1.max(last),
            _ => self.ranges.push((first, last)),
        }
    }

    pub(crate) fn ranges(&self) -> &[(Symbol, Symbol)] {
        &self.ranges
    }

    #[doc(hidden)]
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    #[doc(hidden)]
    pub fn first(&self) -> Option<Symbol> {
        self.ranges.first().map(|range| range.0)
    }

    #[doc(hidden)]
    pub fn iter(&self) -> impl Iterator<Item = Symbol> + '_ {
        self.ranges.iter().flat_map(|&(first, last)| first..=last)
    }

    #[doc(hidden)]
    pub fn contains(&self, symbol: Symbol) -> bool {
        let index = self.ranges.partition_point(|range| range.1 < symbol);
        self.ranges.get(index).is_some_and(|range| range.0 <= symbol)
    }

    #[doc(hidden)]
    pub fn add(&mut self, other: &Self) {
        let comes_later = self.ranges.last().zip(other.first()).is_none_or(|(last, first)| last.0 <= first);
        if comes_later {
            for &(first, last) in other.ranges() {
                self.push(first, last);
            }
        } else {
            *self = Self::from_ranges([self.ranges(), other.ranges()].concat());
        }
    }

    pub(crate) fn remove(&mut self, symbol: Symbol) {
        if self.ranges() == [(symbol, symbol)] {
            self.ranges.clear();
        } else if self.contains(symbol) {
            *self = self.minus(&Self::one(symbol));
        }
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        let mut rest = Self::default();
        for &(mut first, last) in self.ranges() {
            let skipped = other.ranges.partition_point(|hole| hole.1 < first);
            for hole in other.ranges[skipped..].iter().take_while(|hole| hole.0 <= last) {
                if first < hole.0 {
                    rest.push(first, hole.0 - 1);
                }
                first = hole.1 + 1;
            }
            if first <= last {
                rest.push(first, last);
            }
        }
        rest
    }
}
