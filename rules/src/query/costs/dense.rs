//! Every cost at once, filled in from the end of the input. Takes positions × transitions.

use super::{Cost, IMPOSSIBLE, Lattice, Weights, delegate_machine};
use crate::automata::dfa::Table;
use crate::automata::{Machine, State};
use crate::budget::Budget;
use crate::error::Result;
use crate::limits;
use crate::query::Letter;

/// The most transitions that filling in the costs may follow.
const MOST_TRANSITIONS: usize = 50 * limits::COST_CELLS;

pub struct Dense<'q> {
    table: &'q Table,
    /// One row of states for each gap.
    costs: Vec<Cost>,
}

impl<'q> Dense<'q> {
    pub fn fits(table: &Table, length: usize) -> bool {
        let rows = length + 1;
        rows * table.len() <= limits::COST_CELLS && rows * table.shape().successors.total() <= MOST_TRANSITIONS
    }

    pub fn new(table: &'q Table, input: &[Letter], weights: Weights, budget: &Budget) -> Result<Self> {
        let states = table.len();
        let shape = table.shape();
        budget.spend_freely((input.len() + 1) * (states + shape.successors.total()) / 4)?;
        let mut costs = vec![IMPOSSIBLE; (input.len() + 1) * states];
        let last = &mut costs[input.len() * states..];
        for &state in shape.order.iter().filter(|&&state| table.accepts(state)) {
            last[state as usize] = 0;
        }
        allow_insertions(table, last, weights.insert);

        for (at, letter) in input.iter().enumerate().rev() {
            let (row, next) = costs[at * states..].split_at_mut(states);
            for (state, cost) in row.iter_mut().enumerate().skip(1) {
                let kept = next[table.target(state as State, letter.class) as usize];
                let deleted = next[state] + weights.delete;
                *cost = kept.min(deleted);
            }
            if weights.replace < IMPOSSIBLE {
                for (state, cost) in row.iter_mut().enumerate() {
                    // A replacement that stays in its state is no cheaper than a deletion.
                    let targets = shape.successors.of(state as State).iter();
                    *cost = targets.fold(*cost, |cost, &target| cost.min(next[target as usize] + weights.replace));
                }
            }
            allow_insertions(table, row, weights.insert);
        }
        Ok(Self { table, costs })
    }

    #[inline]
    pub fn get(&self, at: usize, state: State) -> Cost {
        self.costs[at * self.table.len() + state as usize]
    }
}

/// Lowers each cost to one insertion more than a successor's. Without cycles one sweep in postorder is enough.
#[inline]
fn allow_insertions(table: &Table, row: &mut [Cost], insert: Cost) {
    let shape = table.shape();
    loop {
        let mut has_changed = false;
        for &state in &shape.order {
            let cost = row[state as usize];
            if cost > insert {
                let best =
                    shape.successors.of(state).iter().fold(IMPOSSIBLE, |best, &next| best.min(row[next as usize]));
                has_changed |= best + insert < cost;
                row[state as usize] = cost.min(best + insert);
            }
        }
        if !(has_changed && shape.has_cycles) {
            return;
        }
    }
}

impl Machine for Dense<'_> {
    delegate_machine!(table);
}

impl Lattice for Dense<'_> {
    #[inline]
    fn bound(&mut self, at: usize, state: State) -> Cost {
        self.get(at, state)
    }
}
