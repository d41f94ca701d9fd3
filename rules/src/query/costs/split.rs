//! Costs for independent parts: each part sees only its own symbols, and their costs add up.

use super::guided::{Estimate, Guided};
use super::{Cost, Dense, HEAVY, IMPOSSIBLE, Lattice, Weights, delegate_machine};
use crate::automata::automaton::Automaton;
use crate::automata::parts::{Parts, Product};
use crate::automata::{DEAD, Machine, State};
use crate::budget::Budget;
use crate::error::Result;
use crate::limits;
use crate::query::Letter;

/// An input dealt out among the parts.
pub struct Split {
    pub shares: Vec<Share>,
    /// The positions of the symbols that no part mentions.
    strays: Vec<usize>,
}

#[derive(Clone, Default)]
pub struct Share {
    pub letters: Vec<Letter>,
    pub positions: Vec<usize>,
}

impl Share {
    /// The part's own gap that a gap of the whole input lies in.
    pub fn gap(&self, at: usize) -> usize {
        self.positions.partition_point(|&position| position < at)
    }
}

impl Split {
    pub fn fits(parts: &Parts, input: &[Letter]) -> bool {
        let owners = input.iter().filter_map(|letter| parts.owner(letter.class));
        owners.map(|part| parts.tables[part].len()).sum::<usize>() <= limits::COST_CELLS
    }

    pub fn new(parts: &Parts, input: &[Letter]) -> Self {
        let mut split = Self { shares: vec![Share::default(); parts.tables.len()], strays: Vec::new() };
        for (at, &letter) in input.iter().enumerate() {
            match parts.owner(letter.class) {
                Some(part) => {
                    split.shares[part].letters.push(letter);
                    split.shares[part].positions.push(at);
                }
                None => split.strays.push(at),
            }
        }
        split
    }

    pub fn costs<'q>(&self, parts: &'q Parts, weights: Weights, budget: &Budget) -> Result<Vec<Dense<'q>>> {
        let each = parts.tables.iter().zip(&self.shares);
        each.map(|(table, share)| Dense::new(table, &share.letters, weights, budget)).collect()
    }
}

struct Summed<'q> {
    product: Product<'q>,
    split: Split,
    /// The parts' costs under each weighting that is needed.
    sums: Vec<(Weights, Vec<Dense<'q>>)>,
    budget: &'q Budget,
}

pub fn lattice<'q>(
    automaton: &'q Automaton,
    parts: &'q Parts,
    input: &'q [Letter],
    weights: Weights,
    budget: &'q Budget,
) -> Result<Box<dyn Lattice + 'q>> {
    let split = Split::new(parts, input);
    // A replacement can take a symbol from one part and give one to another, so with it the sum is not
    // exact. Each part can still say how many symbols it must gain, lose, and do either.
    let counting = |insert, delete| Weights { insert, delete, replace: insert + delete };
    let is_exact = weights.replace >= IMPOSSIBLE;
    let all = if is_exact { vec![weights] } else { vec![counting(1, 0), counting(0, 1), counting(1, 1)] };
    let sums =
        all.into_iter().map(|weights| Ok((weights, split.costs(parts, weights, budget)?))).collect::<Result<_>>()?;
    let summed = Summed { product: Product::new(parts, budget), split, sums, budget };
    let classes = automaton.alphabet().classes();
    Ok(if is_exact { Box::new(summed) } else { Box::new(Guided::new(summed, classes, input, weights, budget)) })
}

impl Summed<'_> {
    fn sum(&self, which: usize, at: usize, state: State) -> Cost {
        let (weights, costs) = &self.sums[which];
        self.budget.charge(costs.len());
        let strays = self.split.strays.len() - self.split.strays.partition_point(|&position| position < at);
        let each = costs.iter().zip(&self.split.shares).zip(self.product.states(state));
        let each = each.map(|((costs, share), &state)| costs.get(share.gap(at), state));
        let sum = each.fold(weights.delete.saturating_mul(strays as Cost), Cost::saturating_add);
        if state == DEAD { IMPOSSIBLE } else { sum.min(IMPOSSIBLE) }
    }
}

impl Machine for Summed<'_> {
    delegate_machine!(product);
}

impl Lattice for Summed<'_> {
    fn bound(&mut self, at: usize, state: State) -> Cost {
        self.sum(0, at, state)
    }
}

impl Estimate for Summed<'_> {
    /// In the terms of [`Weights::FEWEST_EDITS`], the only ones that allow replacing.
    fn estimate(&mut self, at: usize, state: State) -> Cost {
        let [gained, lost, either] = [0, 1, 2].map(|which| self.sum(which, at, state));
        gained.max(lost).max(either.div_ceil(2)) * HEAVY + lost
    }
}
