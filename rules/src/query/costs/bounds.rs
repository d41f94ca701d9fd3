//! Lower bounds from counting, to guide the search through an on-demand automaton.
//!
//! If what may follow needs `a` 900 times and the rest of the input has it 897 times, three are missing,
//! whatever the order. For plain counts and for interleaves of names the bound is exact.

use super::guided::Estimate;
use super::{Cost, HEAVY, IMPOSSIBLE, Weights, delegate_machine};
use crate::automata::automaton::Automaton;
use crate::automata::on_demand::{Occurrences, OnDemand};
use crate::automata::{Machine, State};
use crate::budget::Budget;
use crate::error::Result;
use crate::query::Letter;

/// Keeps an absurd count from overflowing into the heavy half of a cost.
const MOST_GAINED: Cost = HEAVY >> 5;

pub struct Bounded<'q> {
    machine: OnDemand<'q>,
    weights: Weights,
    length: usize,
    /// Where each class stands in the input.
    positions: Vec<Vec<u32>>,
    counts: Vec<Occurrences>,
    budget: &'q Budget,
}

impl<'q> Bounded<'q> {
    pub fn new(automaton: &'q Automaton, input: &[Letter], weights: Weights, budget: &'q Budget) -> Result<Self> {
        budget.spend(input.len())?;
        let classes = automaton.alphabet().classes().len();
        let mut positions = vec![Vec::new(); classes];
        for (letter, at) in input.iter().zip(0..) {
            positions[letter.class as usize].push(at);
        }
        let counts = vec![Occurrences::default(); classes];
        Ok(Self { machine: automaton.on_demand(budget), weights, length: input.len(), positions, counts, budget })
    }
}

impl Machine for Bounded<'_> {
    delegate_machine!(machine);
}

impl Estimate for Bounded<'_> {
    fn estimate(&mut self, at: usize, state: State) -> Cost {
        self.counts.fill(Occurrences::default());
        self.machine.count_classes(state, 1, 1, &mut self.counts);
        self.budget.charge(self.counts.len());
        let mut lacking = 0;
        let mut surplus = 0;
        for (count, positions) in self.counts.iter().zip(&self.positions) {
            let left = (positions.len() - positions.partition_point(|&position| (position as usize) < at)) as Cost;
            lacking += Cost::from(count.least).saturating_sub(left);
            surplus += left.saturating_sub(count.most.into());
        }
        let (shortest, longest) = self.machine.lengths(state);
        let left = (self.length - at) as Cost;
        let lost = surplus.max(left.saturating_sub(longest.into()));
        let gained = lacking.max(Cost::from(shortest).saturating_sub(left - lost)).min(MOST_GAINED);
        let Weights { insert, delete, replace } = self.weights;
        let replaced = if replace < IMPOSSIBLE { gained.min(lost) } else { 0 };
        let cost_of_gains = replaced * replace + (gained - replaced) * insert;
        let cost_of_deletions = (lost - replaced).saturating_mul(delete);
        cost_of_gains.saturating_add(cost_of_deletions).min(IMPOSSIBLE)
    }
}
