//! The leftmost-longest runs of the input that a rule matches.
//!
//! Trying each start in turn is quadratic for `a* b` on `a a a …`. So, as in Reps's maximal munch, a run that
//! fails leaves a mark on each position and state that it passed, and a later run stops at the first mark.

use crate::automata::{Class, DEAD, Machine, State};
use crate::budget::Budget;
use crate::error::Result;
use foldhash::HashSet;
use std::ops::Range;

pub fn search(machine: &mut (impl Machine + ?Sized), input: &[Class], budget: &Budget) -> Result<Vec<Range<usize>>> {
    // Nearly always one failed state a position is enough; the set holds any others.
    let (mut failed, mut also_failed) = (vec![DEAD; input.len() + 1], HashSet::<(u32, State)>::default());
    let (mut matches, mut unrewarded, mut start) = (Vec::new(), Vec::new(), 0);
    while start < input.len() {
        let (mut state, mut end) = (machine.start(), start);
        for (&class, at) in input[start..].iter().zip(start + 1..) {
            state = machine.step(state, class);
            if state == DEAD || failed[at] == state || (failed[at] != DEAD && also_failed.contains(&(at as u32, state)))
            {
                break;
            } else if machine.accepts(state) {
                end = at;
                unrewarded.clear();
            } else {
                unrewarded.push(state);
            }
            if at % 1024 == 0 {
                budget.spend(0)?;
            }
        }
        for (state, at) in unrewarded.drain(..).zip(end + 1..) {
            if failed[at] == DEAD {
                failed[at] = state;
            } else {
                also_failed.insert((at as u32, state));
                budget.spend(10)?;
            }
        }
        matches.extend((end > start).then_some(start..end));
        start = end.max(start + 1);
    }
    Ok(matches)
}
