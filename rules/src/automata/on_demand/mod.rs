//! A DFA whose states are built as a query reaches them, for rules that fit no table.
//!
//! `(a | b)* a (a | b){30}` has 2^31 states, but an input of n symbols visits at most n of them. A step
//! takes the derivative of the state's expression by one class, and a bounded cache remembers it.

mod terms;

use super::term::Lowered;
use super::{Class, DEAD, Machine, State};
use crate::budget::Budget;
use crate::error::Result;
use crate::limits;
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;
use terms::{EMPTY, Node, Terms, UNBOUNDED};

/// What queries on one rule share.
#[derive(Debug)]
pub struct Seed {
    terms: Terms,
    start: State,
    /// A query takes the cache and puts it back. One that finds none starts its own, so none ever waits.
    cache: Mutex<Option<Cache>>,
}

#[derive(Debug)]
struct Cache {
    terms: Terms,
    steps: HashMap<(State, Class), State>,
    liveness: HashMap<State, bool>,
}

impl Cache {
    fn new(terms: Terms) -> Self {
        Self { terms, steps: HashMap::default(), liveness: HashMap::default() }
    }
}

impl Seed {
    pub fn new(lowered: &Lowered) -> Self {
        let mut terms = Terms::new();
        let start = terms.add(&lowered.term);
        Self { terms, start, cache: Mutex::new(None) }
    }

    fn empty_cache(&self) -> Cache {
        Cache::new(self.terms.clone())
    }
}

pub struct OnDemand<'r> {
    seed: &'r Seed,
    lowered: &'r Lowered,
    budget: &'r Budget,
    cache: Cache,
    is_used: Vec<bool>,
}

/// Bounds on how often a class occurs in a match.
#[derive(Clone, Copy, Default)]
pub struct Occurrences {
    pub least: u32,
    pub most: u32,
}

impl<'r> OnDemand<'r> {
    pub fn new(seed: &'r Seed, lowered: &'r Lowered, budget: &'r Budget) -> Self {
        let cache = seed.cache.lock().ok().and_then(|mut cache| cache.take()).unwrap_or_else(|| seed.empty_cache());
        let mut is_used = vec![false; lowered.alphabet.classes().len()];
        for &class in lowered.sets.iter().flatten() {
            is_used[class as usize] = true;
        }
        Self { seed, lowered, budget, cache, is_used }
    }

    fn is_full(&self) -> bool {
        self.cache.terms.weight - self.seed.terms.weight + self.cache.steps.len() > limits::CACHED_TERMS
    }

    /// Bounds on the length of a match from `state`.
    pub fn lengths(&self, state: State) -> (u32, u32) {
        let facts = self.cache.terms.facts(state);
        (facts.shortest, facts.longest)
    }

    /// Adds to each class's entry its occurrences in `least` to `most` matches from `state`.
    pub fn count_classes(&self, mut state: State, least: u32, most: u32, counts: &mut [Occurrences]) {
        while let &Node::Then(head, tail) = self.cache.terms.node(state) {
            self.count_classes(head, least, most, counts);
            state = tail;
        }
        self.budget.charge(1);
        match self.cache.terms.node(state) {
            Node::Nothing | Node::Empty | Node::Then(..) => {}
            Node::Set(set) => {
                let classes = &self.lowered.sets[*set as usize];
                for &class in classes {
                    let count = &mut counts[class as usize];
                    count.least = count.least.saturating_add(if classes.len() == 1 { least } else { 0 });
                    count.most = count.most.saturating_add(most);
                }
            }
            Node::Choice(all) => {
                for &alternative in all.iter() {
                    self.count_classes(alternative, 0, most, counts);
                }
            }
            Node::Interleave(all) => {
                for &operand in all.iter() {
                    self.count_classes(operand, least, most, counts);
                }
            }
            Node::Both(all) => self.count_classes(all[0], least, most, counts),
            Node::Except(kept, _) => self.count_classes(*kept, least, most, counts),
            Node::Repeat { body, min, max } => {
                self.count_classes(*body, least.saturating_mul(*min), most.saturating_mul(*max), counts)
            }
            Node::InGraph { .. } => {
                for count in counts {
                    count.most = UNBOUNDED;
                }
            }
        }
    }

    fn derive(&mut self, state: State, class: Class) -> State {
        let sets = &self.lowered.sets;
        let holds = |set: u32| sets[set as usize].binary_search(&class).is_ok();
        match self.cache.terms.node(state) {
            Node::Nothing | Node::Empty => return DEAD,
            Node::Set(set) => return if holds(*set) { EMPTY } else { DEAD },
            _ => {}
        }
        if let Some(&next) = self.cache.steps.get(&(state, class)) {
            return next;
        }
        let mut found = Vec::new();
        match self.cache.terms.node(state).clone() {
            Node::Nothing | Node::Empty | Node::Set(_) => {}
            Node::Then(..) => self.derive_sequence(state, class, &mut found),
            Node::Choice(all) => found.extend(all.iter().map(|&id| self.derive(id, class))),
            Node::Repeat { body, min, max } => {
                let max = if max == UNBOUNDED { max } else { max - 1 };
                let rest = self.cache.terms.repeat(body, min.saturating_sub(1), max);
                self.derive_before(body, rest, class, &mut found);
            }
            Node::Interleave(all) => self.derive_interleave(&all, class, &mut found),
            Node::Both(all) => {
                let operands = all.iter().map(|&id| self.derive(id, class)).collect();
                found.push(self.cache.terms.both(operands));
            }
            Node::Except(kept, excluded) => {
                let kept = self.derive(kept, class);
                let excluded = self.derive(excluded, class);
                found.push(self.cache.terms.except(kept, excluded));
            }
            Node::InGraph { graph, state } => {
                let moves = self.cache.terms.graphs[graph].moves.of(state);
                let targets = moves.iter().filter(|&&(on, _)| holds(on)).map(|&(_, to)| to).collect();
                found.push(self.cache.terms.in_graph(graph, targets));
            }
        }
        self.budget.charge(8 + 2 * found.len());
        let next = self.cache.terms.choice(found);
        self.cache.steps.insert((state, class), next);
        next
    }

    /// A loop, not a recursion: a sequence may be far longer than an expression is deep.
    fn derive_sequence(&mut self, mut rest: State, class: Class, found: &mut Vec<State>) {
        while let &Node::Then(head, tail) = self.cache.terms.node(rest) {
            self.budget.charge(1);
            self.derive_before(head, tail, class, found);
            if !self.cache.terms.facts(head).is_nullable {
                return;
            }
            rest = tail;
        }
        found.push(self.derive(rest, class));
    }

    /// Any one operand takes the symbol.
    fn derive_interleave(&mut self, all: &[State], class: Class, found: &mut Vec<State>) {
        for (at, &operand) in all.iter().enumerate() {
            let next = self.derive(operand, class);
            if next != DEAD {
                let mut operands = all.to_vec();
                operands[at] = next;
                found.push(self.cache.terms.interleave(operands));
            }
        }
        self.budget.charge(all.len());
    }

    fn derive_before(&mut self, head: State, tail: State, class: Class, found: &mut Vec<State>) {
        let next = self.derive(head, class);
        for alternative in self.cache.terms.alternatives(next) {
            found.push(self.cache.terms.then(alternative, tail));
        }
    }

    /// Liveness as far as it is plain or has been searched for.
    fn known_liveness(&self, state: State) -> Option<bool> {
        let facts = self.cache.terms.facts(state);
        if state == DEAD {
            Some(false)
        } else if facts.is_nullable || !facts.may_be_dead {
            Some(true)
        } else if facts.shortest > facts.longest {
            Some(false)
        } else {
            self.cache.liveness.get(&state).copied()
        }
    }
}

impl Machine for OnDemand<'_> {
    fn start(&self) -> State {
        self.seed.start
    }

    fn step(&mut self, state: State, class: Class) -> State {
        let weight = self.cache.terms.weight;
        let next = self.derive(state, class);
        self.budget.charge(2 + 8 * (self.cache.terms.weight - weight));
        next
    }

    fn accepts(&self, state: State) -> bool {
        self.cache.terms.facts(state).is_nullable
    }

    /// Searches for an accepting state, trying first those that need the fewest symbols.
    fn is_live(&mut self, state: State) -> Result<bool> {
        if let Some(is_live) = self.known_liveness(state) {
            return Ok(is_live);
        }
        let mut parents = HashMap::from_iter([(state, DEAD)]);
        let mut queue = BinaryHeap::from([(Reverse(0), state)]);
        while let Some((_, current)) = queue.pop() {
            for class in self.lowered.alphabet.classes() {
                let next = self.step(current, class);
                self.budget.spend(4)?;
                match self.known_liveness(next) {
                    Some(true) => {
                        let path = std::iter::successors(Some(current), |state| parents.get(state).copied());
                        self.cache.liveness.extend(path.map(|state| (state, true)));
                        return Ok(true);
                    }
                    None if !parents.contains_key(&next) => {
                        parents.insert(next, current);
                        queue.push((Reverse(self.cache.terms.facts(next).shortest), next));
                    }
                    _ => {}
                }
            }
        }
        self.cache.liveness.extend(parents.into_keys().map(|state| (state, false)));
        Ok(false)
    }

    fn covers(&self, wide: State, narrow: State) -> bool {
        self.cache.terms.covers(wide, narrow)
    }

    fn uses(&self, class: Class) -> bool {
        self.is_used[class as usize]
    }

    fn keep_only(&mut self, state: State) -> State {
        if !self.is_full() {
            return state;
        }
        let old = std::mem::replace(&mut self.cache, self.seed.empty_cache());
        self.cache.terms.import(&old.terms, state, self.seed.terms.len())
    }
}

impl Drop for OnDemand<'_> {
    fn drop(&mut self) {
        if self.is_full() || std::thread::panicking() {
            return;
        }
        if let Ok(mut shared) = self.seed.cache.lock() {
            *shared = Some(std::mem::replace(&mut self.cache, Cache::new(Terms::new())));
        }
    }
}
