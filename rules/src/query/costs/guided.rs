//! Costs found one at a time by A* search, for automata whose states cannot all be listed.
//!
//! Each search teaches the next: the costs along its path are exact, and every pair that it visited gets a
//! better lower bound. So an input with few faults costs about one pass, however many costs are asked for.

use super::{Cost, IMPOSSIBLE, Lattice, Weights, delegate_machine};
use crate::automata::{Class, DEAD, Machine, State};
use crate::budget::Budget;
use crate::error::Result;
use crate::query::Letter;
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

pub trait Estimate: Machine {
    /// Never more than the true cost to finish from a live state.
    fn estimate(&mut self, at: usize, state: State) -> Cost;
}

const NONE: u32 = u32::MAX;
/// How many visits at its position a new one is compared with.
const RIVALS: usize = 16;

#[derive(Clone, Copy)]
struct Known {
    bound: Cost,
    is_exact: bool,
    /// Its cheapest visit, which counts only if it belongs to the current search.
    visit: u32,
}

#[derive(Clone, Copy)]
struct Visit {
    at: u32,
    state: State,
    spent: Cost,
    parent: u32,
    /// The visit expanded before this one at the same position.
    rival: u32,
}

/// A visit's total, position, cost so far, stage and number. The lowest total comes first, and among equals the one
/// furthest along, so that a right guess is followed to its end.
type Entry = (Reverse<Cost>, u32, Cost, Stage, u32);

/// A visit's edits are tried only once keeping the input has failed at their price.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Edit,
    Keep,
}

pub struct Guided<'q, M> {
    machine: M,
    classes: Range<Class>,
    input: &'q [Letter],
    weights: Weights,
    budget: &'q Budget,
    known: HashMap<(u32, State), Known>,
    visits: Vec<Visit>,
    /// The latest visit expanded at each position.
    latest: Vec<u32>,
    queue: BinaryHeap<Entry>,
}

impl<'q, M: Estimate> Guided<'q, M> {
    pub fn new(machine: M, classes: Range<Class>, input: &'q [Letter], weights: Weights, budget: &'q Budget) -> Self {
        Self {
            machine,
            classes,
            input,
            weights,
            budget,
            known: HashMap::default(),
            visits: Vec::new(),
            latest: vec![NONE; input.len() + 1],
            queue: BinaryHeap::new(),
        }
    }

    fn know(&mut self, at: u32, state: State) -> &mut Known {
        self.known.entry((at, state)).or_insert_with(|| {
            self.budget.charge(16);
            let is_exact = at as usize == self.input.len() && self.machine.accepts(state);
            let bound = if is_exact { 0 } else { self.machine.estimate(at as usize, state) };
            Known { bound, is_exact, visit: NONE }
        })
    }

    fn reach(&mut self, at: u32, state: State, spent: Cost, parent: u32) {
        if state == DEAD || spent >= IMPOSSIBLE {
            return;
        }
        let known = *self.know(at, state);
        if known.bound >= IMPOSSIBLE {
            return;
        }
        let is_cheapest = self.visits.get(known.visit as usize).is_none_or(|visit| spent < visit.spent);
        if !is_cheapest {
            return;
        }
        let number = self.visits.len() as u32;
        self.know(at, state).visit = number;
        self.visits.push(Visit { at, state, spent, parent, rival: NONE });
        // A pair whose cost is known ends the search, so it counts as furthest along.
        let progress = if known.is_exact { NONE } else { at };
        self.queue.push((Reverse(spent + known.bound), progress, spent, Stage::Keep, number));
        self.budget.charge(8);
    }

    /// Whether a visit here that cost no more can do all that this one can. It is what keeps a search from
    /// inserting turn after turn of `a{0,999999999}`.
    fn is_outdone(&self, visit: &Visit) -> bool {
        let latest = self.visits.get(self.latest[visit.at as usize] as usize);
        let rivals = std::iter::successors(latest, |rival| self.visits.get(rival.rival as usize));
        let parent = self.visits.get(visit.parent as usize).filter(|parent| parent.at == visit.at);
        parent.into_iter().chain(rivals.take(RIVALS)).any(|rival| {
            self.budget.charge(1);
            rival.spent <= visit.spent && self.machine.covers(rival.state, visit.state)
        })
    }

    /// Keeps the next symbol, and queues the visit's edits for later.
    fn try_keeping(&mut self, number: u32, total: Cost) {
        let Visit { at, state, spent, .. } = self.visits[number as usize];
        self.visits[number as usize].rival = self.latest[at as usize];
        self.latest[at as usize] = number;
        if let Some(letter) = self.input.get(at as usize) {
            let next = self.machine.step(state, letter.class);
            self.reach(at + 1, next, spent, number);
        }
        let price = total.max(spent + self.weights.insert);
        self.queue.push((Reverse(price), at, spent, Stage::Edit, number));
    }

    fn try_edits(&mut self, number: u32) {
        let Visit { at, state, spent, .. } = self.visits[number as usize];
        let next_class = self.input.get(at as usize).map(|letter| letter.class);
        if next_class.is_some() {
            self.reach(at + 1, state, spent + self.weights.delete, number);
        }
        // Inserting the class that stands next is as good as keeping that one and inserting after it.
        for class in self.classes.clone().filter(|&class| Some(class) != next_class) {
            let target = self.machine.step(state, class);
            self.reach(at, target, spent + self.weights.insert, number);
            if next_class.is_some() {
                self.reach(at + 1, target, spent + self.weights.replace, number);
            }
        }
    }

    /// The total cost or a bound on it above `cap`, and in the first case the last visit of the path.
    fn search(&mut self, cap: Cost) -> Result<(Cost, u32)> {
        while let Some((Reverse(total), _, _, stage, number)) = self.queue.pop() {
            self.budget.spend(8)?;
            let visit = self.visits[number as usize];
            let known = self.known[&(visit.at, visit.state)];
            if total > cap {
                return Ok((total, NONE));
            }
            if known.visit != number {
                continue;
            }
            if known.is_exact {
                return Ok((total, number));
            }
            match stage {
                Stage::Edit => self.try_edits(number),
                Stage::Keep if self.is_outdone(&visit) => {}
                Stage::Keep => self.try_keeping(number, total),
            }
        }
        Ok((IMPOSSIBLE, NONE))
    }

    fn learn(&mut self, total: Cost, mut last: u32) {
        while let Some(&Visit { at, state, spent, parent, .. }) = self.visits.get(last as usize) {
            *self.know(at, state) = Known { bound: total - spent, is_exact: true, visit: NONE };
            last = parent;
        }
        for visit in std::mem::take(&mut self.visits) {
            self.latest[visit.at as usize] = NONE;
            let known = self.know(visit.at, visit.state);
            known.visit = NONE;
            let learned = if total < IMPOSSIBLE { total.saturating_sub(visit.spent) } else { IMPOSSIBLE };
            known.bound = known.bound.max(learned);
        }
        self.queue.clear();
    }
}

impl<M: Machine> Machine for Guided<'_, M> {
    delegate_machine!(machine);
}

impl<M: Estimate> Lattice for Guided<'_, M> {
    fn bound(&mut self, at: usize, state: State) -> Cost {
        if state == DEAD { IMPOSSIBLE } else { self.know(at as u32, state).bound }
    }

    fn cost_up_to(&mut self, at: usize, state: State, cap: Cost) -> Result<Cost> {
        if state == DEAD {
            return Ok(IMPOSSIBLE);
        }
        let known = *self.know(at as u32, state);
        if known.is_exact || known.bound > cap {
            return Ok(known.bound);
        }
        self.reach(at as u32, state, 0, NONE);
        let (total, last) = self.search(cap)?;
        self.learn(total, last);
        Ok(total)
    }
}
