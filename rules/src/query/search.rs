//! The leftmost-longest runs of the input that a rule matches.
//!
//! Trying each start in turn is quadratic for `a* b` on `a a a …`. So, as in Reps's maximal munch, a run that
//! fails leaves a mark on each position and state that it passed, and a later run stops at the first mark.

use crate::automata::{Class, DEAD, Machine, State};
use crate::budget::Budget;
use crate::error::Result;
use foldhash::HashSet;
use std::ops::Range;

/// After so many symbols a run looks whether it should end early.
const CHECK_EVERY: usize = 1024;

/// The positions and states from which no match ends.
struct Failures {
    /// Nearly always one state a position is enough.
    first: Vec<State>,
    others: HashSet<(u32, State)>,
}

impl Failures {
    fn new(length: usize) -> Self {
        Self { first: vec![DEAD; length + 1], others: HashSet::default() }
    }

    #[inline]
    fn contains(&self, at: usize, state: State) -> bool {
        let first = self.first[at];
        first == state || (first != DEAD && self.others.contains(&(at as u32, state)))
    }

    #[inline]
    fn mark(&mut self, at: usize, state: State, budget: &Budget) -> Result<()> {
        if self.first[at] == DEAD {
            self.first[at] = state;
            return Ok(());
        }
        self.others.insert((at as u32, state));
        budget.spend(10)
    }
}

pub fn search(machine: &mut (impl Machine + ?Sized), input: &[Class], budget: &Budget) -> Result<Vec<Range<usize>>> {
    let mut failures = Failures::new(input.len());
    let mut matches = Vec::new();
    let mut unrewarded = Vec::new();
    let mut start = 0;
    while start < input.len() {
        let mut state = machine.start();
        let mut end = start;
        for (&class, at) in input[start..].iter().zip(start + 1..) {
            state = machine.step(state, class);
            if state == DEAD || failures.contains(at, state) {
                break;
            }
            if machine.accepts(state) {
                end = at;
                unrewarded.clear();
            } else {
                unrewarded.push(state);
            }
            if at % CHECK_EVERY == 0 {
                budget.spend(0)?;
            }
        }
        for (state, at) in unrewarded.drain(..).zip(end + 1..) {
            failures.mark(at, state, budget)?;
        }
        if end > start {
            matches.push(start..end);
        }
        start = end.max(start + 1);
    }
    Ok(matches)
}
