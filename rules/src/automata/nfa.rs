//! Nondeterministic automata, extended with a counter for intersection and difference.

use super::term::SetId;
use super::{Class, State};
use crate::expr::Graph;
use std::borrow::Cow;

/// Lists of items, one list for each state, in one allocation.
#[derive(Debug, Default)]
pub struct Adjacency<T> {
    ends: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Adjacency<T> {
    pub fn new(states: usize, pairs: impl Iterator<Item = (State, T)> + Clone) -> Self {
        let mut ends = vec![0; states + 2];
        pairs.clone().for_each(|(state, _)| ends[state as usize + 2] += 1);
        (2..ends.len()).for_each(|at| ends[at] += ends[at - 1]);
        let mut items = vec![T::default(); ends[states + 1] as usize];
        pairs.for_each(|(state, item)| {
            items[ends[state as usize + 1] as usize] = item;
            ends[state as usize + 1] += 1;
        });
        Self { ends, items }
    }

    #[inline]
    pub fn of(&self, state: State) -> &[T] {
        &self.items[self.ends[state as usize] as usize..self.ends[state as usize + 1] as usize]
    }

    pub fn total(&self) -> usize {
        self.items.len()
    }
}

/// The sets of classes that transitions are labelled with: the rule's own, then any that a stage adds.
pub struct Labels<'r> {
    sets: Cow<'r, [Vec<Class>]>,
}

impl<'r> Labels<'r> {
    pub fn new(sets: &'r [Vec<Class>]) -> Self {
        Self { sets: Cow::Borrowed(sets) }
    }

    pub fn add(&mut self, classes: Vec<Class>) -> SetId {
        self.sets.to_mut().push(classes);
        self.sets.len() as SetId - 1
    }

    pub fn classes(&self, label: SetId) -> &[Class] {
        &self.sets[label as usize]
    }
}

/// Operands side by side that start together and meet in one join state.
///
/// The join has a counter. Within one closure, each operand that has reached a final state counts it down
/// *once*, however many of its final states were reached, and the join is active at zero, unless the
/// inhibiting operand has arrived too. A plain NFA is the case of one operand.
#[derive(Default)]
pub struct Nfa {
    pub graph: Graph<SetId>,
    /// The first state of each operand after the first. An operand's states are contiguous.
    boundaries: Vec<State>,
    /// Whether the last operand inhibits the join.
    has_inhibitor: bool,
}

impl From<Graph<SetId>> for Nfa {
    fn from(graph: Graph<SetId>) -> Self {
        Self { graph, ..Self::default() }
    }
}

impl Nfa {
    pub fn join(operands: Vec<Graph<SetId>>, has_inhibitor: bool) -> Self {
        let (mut graph, mut boundaries) = (Graph::default(), Vec::new());
        for (index, operand) in operands.into_iter().enumerate() {
            let base = graph.states;
            boundaries.extend((index > 0).then_some(base));
            graph.states += operand.states;
            graph.starts.extend(operand.starts.iter().map(|state| state + base));
            graph.finals.extend(operand.finals.iter().map(|state| state + base));
            graph.transitions.extend(operand.transitions.iter().map(|&(from, on, to)| (from + base, on, to + base)));
        }
        Self { graph, boundaries, has_inhibitor }
    }

    /// Counts the join down by the operands of these sorted states: whether it reaches zero, and whether
    /// the inhibitor is among them.
    pub fn count_down(&self, states: impl Iterator<Item = State>) -> (bool, bool) {
        let required = self.boundaries.len() + 1 - usize::from(self.has_inhibitor);
        let (mut counter, mut is_inhibited, mut previous) = (required, false, None);
        for state in states {
            let operand = self.boundaries.partition_point(|&first| first <= state);
            if operand == required {
                is_inhibited = true;
            } else if previous.replace(operand) != Some(operand) {
                counter -= 1;
            }
        }
        (counter == 0, is_inhibited)
    }

    pub fn is_plain(&self) -> bool {
        self.boundaries.is_empty()
    }
}

/// Finds what is reachable along links, in time proportional to what it finds.
pub struct Reach {
    visits: Vec<u32>,
    round: u32,
}

impl Reach {
    pub fn new(states: usize) -> Self {
        Self { visits: vec![0; states], round: 0 }
    }

    /// Removes repeats from `states` and adds all that they lead to.
    pub fn close(&mut self, states: &mut Vec<State>, links: &Adjacency<State>) {
        self.round += 1;
        let mut is_new = |state: State| std::mem::replace(&mut self.visits[state as usize], self.round) != self.round;
        states.retain(|&state| is_new(state));
        let mut at = 0;
        while let Some(&state) = states.get(at).filter(|_| links.total() > 0) {
            states.extend(links.of(state).iter().filter(|&&next| is_new(next)));
            at += 1;
        }
    }
}
