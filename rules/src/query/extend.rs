//! What may be inserted here?
//!
//! A symbol's price at a gap is the cheapest way to get there from the start, plus the cheapest way to finish
//! once it is inserted. The first comes from one pass over the input, the second from the costs.

use super::costs::{self, Cost, HEAVY, IMPOSSIBLE, Lattice, Split, Weights};
use super::{Edit, Letter};
use crate::automata::alphabet::Alphabet;
use crate::automata::automaton::{Automaton, Form};
use crate::automata::parts::Parts;
use crate::automata::{Class, DEAD, Machine, State};
use crate::budget::Budget;
use crate::error::Result;
use crate::symbols::SymbolSet;
use foldhash::{HashMap, HashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

/// Symbols that may be inserted at a gap.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Offer {
    /// Any one of these.
    pub one_of: SymbolSet,
    /// The fewest further insertions that then make the input valid.
    pub missing: usize,
    /// Those insertions, at positions in the input *with* the symbol inserted. Given for a single gap only.
    pub with: Vec<Edit>,
}

/// The offers at one gap, or with no `only` at every gap, lowest `missing` first.
pub fn extend(
    automaton: &Automaton,
    input: &[Letter],
    only: Option<usize>,
    budget: &Budget,
) -> Result<Vec<Vec<Offer>>> {
    let alphabet = automaton.alphabet();
    match &automaton.form {
        Form::Parts(parts) if Split::fits(parts, input) => extend_parts(parts, alphabet, input, only, budget),
        _ => {
            let mut lattice = costs::lattice(automaton, input, Weights::KEEP_MOST, budget)?;
            Pass::new(&mut *lattice, alphabet, input, budget)?.offers(only)
        }
    }
}

/// Each part answers for its own symbols, and lacks what the others lack as well.
fn extend_parts(
    parts: &Parts,
    alphabet: &Alphabet,
    input: &[Letter],
    only: Option<usize>,
    budget: &Budget,
) -> Result<Vec<Vec<Offer>>> {
    let split = Split::new(parts, input);
    let mut answers = Vec::new();
    let mut needs = Vec::new();
    for (mut costs, share) in split.costs(parts, Weights::KEEP_MOST, budget)?.into_iter().zip(&split.shares) {
        let start = costs.start();
        let mut pass = Pass::new(&mut costs, alphabet, &share.letters, budget)?;
        needs.push(pass.finish(0, start)?);
        answers.push(pass.offers(only.map(|at| share.gap(at)))?);
    }
    let lacking: usize = needs.iter().map(Vec::len).sum();
    let mut gaps = Vec::new();
    for at in only.map_or(0..=input.len(), |at| at..=at) {
        let mut offers = Vec::new();
        for (part, share) in split.shares.iter().enumerate() {
            let answered_gap = if only.is_some() { 0 } else { share.gap(at) };
            for offer in &answers[part][answered_gap] {
                let missing = offer.missing + lacking - needs[part].len();
                let with = match only {
                    Some(_) => insertions_of_all_parts(&split, &needs, part, offer, at, input.len()),
                    None => Vec::new(),
                };
                offers.push(Offer { one_of: offer.one_of.clone(), missing, with });
            }
        }
        budget.spend_freely(4 * parts.tables.len())?;
        gaps.push(grouped(offers));
    }
    Ok(gaps)
}

/// What must follow one part's `offer` at gap `at`, and what the other parts need, at positions in the whole input
/// once the offer is taken. `length` is that of the input before.
fn insertions_of_all_parts(
    split: &Split,
    needs: &[Vec<Edit>],
    offering: usize,
    offer: &Offer,
    at: usize,
    length: usize,
) -> Vec<Edit> {
    let mut insertions = Vec::new();
    for (part, share) in split.shares.iter().enumerate() {
        let mut positions: Vec<_> = share.positions.iter().map(|&own| own + usize::from(own >= at)).collect();
        if part == offering {
            positions.insert(share.gap(at), at);
        }
        let edits = if part == offering { &offer.with } else { &needs[part] };
        let place = |edit: &Edit| positions.get(edit.at).copied().unwrap_or(length + 1);
        insertions.extend(edits.iter().map(|edit| Edit::insert(place(edit), edit.one_of.clone())));
    }
    insertions.sort_by_key(|edit| edit.at);
    insertions
}

fn grouped(mut offers: Vec<Offer>) -> Vec<Offer> {
    offers.sort_by_key(|offer| (offer.missing, offer.one_of.first()));
    let mut groups: Vec<Offer> = Vec::new();
    for offer in offers {
        let mut alike = groups.iter_mut().rev().take_while(|group| group.missing == offer.missing);
        match alike.find(|group| group.with == offer.with) {
            Some(group) => group.one_of.add(&offer.one_of),
            None => groups.push(offer),
        }
    }
    groups
}

/// A state that the input so far can lead to, at what cost, and by which last insertion.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Thread {
    cost: Cost,
    state: State,
    trail: Option<u32>,
}

/// The cheapest way found so far to insert one class at a gap.
#[derive(Clone, Copy)]
struct Best {
    /// The cost of the whole input.
    total: Cost,
    /// Just after the insertion.
    thread: Thread,
}

/// An insertion, and the one before it.
struct Trail {
    at: usize,
    from: State,
    to: State,
    previous: Option<u32>,
}

struct Pass<'q> {
    lattice: &'q mut dyn Lattice,
    alphabet: &'q Alphabet,
    input: &'q [Letter],
    budget: &'q Budget,
    cheapest: Cost,
    /// The dearest cost that drops no more symbols than must be dropped.
    ceiling: Cost,
    /// Kept only when `with` is wanted.
    trails: Option<Vec<Trail>>,
    queue: BinaryHeap<Reverse<Thread>>,
    seen: HashSet<State>,
}

impl<'q> Pass<'q> {
    fn new(
        lattice: &'q mut dyn Lattice,
        alphabet: &'q Alphabet,
        input: &'q [Letter],
        budget: &'q Budget,
    ) -> Result<Self> {
        let cheapest = lattice.cost(0, lattice.start())?;
        let ceiling = (cheapest | (HEAVY - 1)).min(IMPOSSIBLE - 1);
        Ok(Self {
            lattice,
            alphabet,
            input,
            budget,
            cheapest,
            ceiling,
            trails: None,
            queue: BinaryHeap::new(),
            seen: HashSet::default(),
        })
    }

    fn offers(&mut self, only: Option<usize>) -> Result<Vec<Vec<Offer>>> {
        self.trails = only.map(|_| Vec::new());
        let mut threads = vec![Thread { cost: 0, state: self.lattice.start(), trail: None }];
        let mut gaps = Vec::new();
        let last = only.unwrap_or(self.input.len());
        for at in 0..=last {
            if only.is_none() || at == last {
                gaps.push(self.offers_at(at, &threads)?);
            }
            if at < last {
                threads = self.read(at, &threads)?;
            }
        }
        Ok(gaps)
    }

    /// Visits `threads` and all that insertions at this gap lead to, cheapest first, until `visit` returns true.
    fn spread(
        &mut self,
        at: usize,
        threads: &[Thread],
        avoided: Option<Class>,
        mut visit: impl FnMut(&mut Self, Thread) -> Result<bool>,
    ) -> Result<()> {
        /// How many visited threads a new one is compared with.
        const RIVALS: usize = 16;
        self.queue.clear();
        self.queue.extend(threads.iter().copied().map(Reverse));
        self.seen.clear();
        let mut visited: Vec<State> = Vec::new();
        while let Some(Reverse(thread)) = self.queue.pop() {
            self.budget.spend(4)?;
            if !self.seen.insert(thread.state) {
                continue;
            }
            let is_outdone = visited.iter().rev().take(RIVALS).any(|&rival| self.lattice.covers(rival, thread.state));
            if is_outdone || self.total(at, thread.state, thread.cost)?.is_none() {
                continue;
            }
            if visit(self, thread)? {
                break;
            }
            visited.push(thread.state);
            self.queue_insertions(at, thread, avoided);
        }
        Ok(())
    }

    /// Queues the threads that one more insertion leads to.
    #[inline]
    fn queue_insertions(&mut self, at: usize, thread: Thread, avoided: Option<Class>) {
        self.budget.charge(self.alphabet.classes().len() / 2);
        let mut previous = DEAD;
        for class in self.alphabet.classes().filter(|&class| Some(class) != avoided) {
            let to = self.lattice.step(thread.state, class);
            if to == DEAD || to == previous {
                continue;
            }
            previous = to;
            if self.lattice.covers(thread.state, to) {
                continue;
            }
            let mut trail = None;
            if let Some(trails) = &mut self.trails {
                trail = Some(trails.len() as u32);
                trails.push(Trail { at, from: thread.state, to, previous: thread.trail });
            }
            self.queue.push(Reverse(Thread { cost: thread.cost + 1, state: to, trail }));
        }
    }

    /// The cost of the whole input through this point, unless it would drop more symbols than need be.
    fn total(&mut self, at: usize, state: State, spent: Cost) -> Result<Option<Cost>> {
        let Some(cap) = self.ceiling.checked_sub(spent) else { return Ok(None) };
        let rest = self.lattice.cost_up_to(at, state, cap)?;
        Ok((rest <= cap).then(|| spent + rest))
    }

    /// The threads after the symbol at `at` has been kept or dropped.
    fn read(&mut self, at: usize, threads: &[Thread]) -> Result<Vec<Thread>> {
        let class = self.input[at].class;
        let mut next: Vec<_> = threads.iter().map(|thread| Thread { cost: thread.cost + HEAVY, ..*thread }).collect();
        next.retain(|thread| thread.cost <= self.ceiling);
        // Inserting the class that stands next is as good as keeping that one and inserting after it.
        self.spread(at, threads, Some(class), |pass, thread| {
            next.push(Thread { state: pass.lattice.step(thread.state, class), ..thread });
            Ok(false)
        })?;
        next.retain(|thread| thread.state != DEAD);
        Ok(next)
    }

    fn offers_at(&mut self, at: usize, threads: &[Thread]) -> Result<Vec<Offer>> {
        let classes: Vec<_> = self.alphabet.classes().filter(|&class| self.lattice.uses(class)).collect();
        let mut best: Vec<Option<Best>> = vec![None; classes.len()];
        self.spread(at, threads, None, |pass, thread| {
            pass.budget.charge(classes.len());
            let cheapest = pass.cheapest;
            // One insertion can make up for one that was missing, and no more.
            let is_unbeatable = |best: Best| best.total < cheapest || best.total <= thread.cost;
            let mut is_settled = true;
            for (&class, best) in classes.iter().zip(&mut best) {
                if best.is_some_and(is_unbeatable) {
                    continue;
                }
                let state = pass.lattice.step(thread.state, class);
                if let Some(total) = pass.total(at, state, thread.cost)?
                    && best.is_none_or(|best| total < best.total)
                {
                    *best = Some(Best { total, thread: Thread { state, ..thread } });
                }
                is_settled &= best.is_some_and(is_unbeatable);
            }
            Ok(is_settled)
        })?;

        let mut offers = Vec::new();
        let mut endings = HashMap::<State, Vec<Edit>>::default();
        for (class, best) in classes.into_iter().zip(best) {
            let Some(Best { total, thread }) = best else { continue };
            let missing = (total % HEAVY) as usize;
            let mut with = Vec::new();
            if self.trails.is_some() && missing > 0 {
                if let Entry::Vacant(ending) = endings.entry(thread.state) {
                    ending.insert(self.finish(at, thread.state)?);
                }
                with = self.retrace(thread.trail);
                with.extend(endings[&thread.state].iter().map(|edit| Edit::insert(edit.at + 1, edit.one_of.clone())));
            }
            offers.push(Offer { one_of: self.alphabet.members(class).clone(), missing, with });
        }
        Ok(grouped(offers))
    }

    fn insertion(&mut self, at: usize, from: State, to: State) -> Edit {
        let alike = self.alphabet.classes().filter(|&class| self.lattice.step(from, class) == to);
        Edit::insert(at, self.alphabet.union(alike))
    }

    fn retrace(&mut self, mut trail: Option<u32>) -> Vec<Edit> {
        let mut edits = Vec::new();
        while let Some(&Trail { at, from, to, previous }) =
            trail.and_then(|trail| self.trails.as_ref()?.get(trail as usize))
        {
            edits.push(self.insertion(at, from, to));
            trail = previous;
        }
        edits.reverse();
        edits
    }

    /// The insertions on one cheapest way to finish, each as late as it can be.
    fn finish(&mut self, mut at: usize, mut state: State) -> Result<Vec<Edit>> {
        let mut edits = Vec::new();
        let mut cost = self.lattice.cost(at, state)?;
        while cost % HEAVY > 0 {
            self.budget.spend(2)?;
            let kept = self.input.get(at).map_or(DEAD, |letter| self.lattice.step(state, letter.class));
            if self.costs_exactly(at + 1, kept, cost)? {
                at += 1;
                state = kept;
            } else if cost >= HEAVY && self.costs_exactly(at + 1, state, cost - HEAVY)? {
                at += 1;
                cost -= HEAVY;
            } else {
                for class in self.alphabet.classes() {
                    let next = self.lattice.step(state, class);
                    if self.costs_exactly(at, next, cost - 1)? {
                        edits.push(self.insertion(at, state, next));
                        state = next;
                        cost -= 1;
                        break;
                    }
                }
            }
        }
        Ok(edits)
    }

    fn costs_exactly(&mut self, at: usize, state: State, cost: Cost) -> Result<bool> {
        Ok(state != DEAD && self.lattice.cost_up_to(at, state, cost)? == cost)
    }
}
