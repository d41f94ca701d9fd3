//! Deterministic automata as flat tables: [`Dfa`] between stages, [`Table`] for answering.

use super::nfa::{Adjacency, Labels, Reach};
use super::term::SetId;
use super::{Class, DEAD, Machine, State};
use crate::expr::Graph;
use std::sync::OnceLock;

/// A complete DFA whose state 0 is dead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dfa {
    pub classes: usize,
    pub start: State,
    /// One row of `classes` targets for each state.
    pub targets: Vec<State>,
    pub accepting: Vec<bool>,
}

impl Dfa {
    /// With the dead state.
    pub fn len(&self) -> usize {
        self.accepting.len()
    }

    pub fn row(&self, state: State) -> &[State] {
        &self.targets[state as usize * self.classes..][..self.classes]
    }

    /// Each transition between states that are not dead.
    pub fn transitions(&self) -> impl Iterator<Item = (State, Class, State)> + Clone + '_ {
        let rows = self.targets.chunks(self.classes).zip(0..);
        rows.flat_map(|(row, from)| {
            row.iter().zip(0..).filter(|(to, _)| **to != DEAD).map(move |(&to, on)| (from, on, to))
        })
    }

    pub fn finals(&self) -> impl Iterator<Item = State> + '_ {
        (0..self.len() as State).filter(|&state| self.accepting[state as usize])
    }

    /// Without the states from which nothing is accepted, as intersections leave them.
    pub fn trim(self) -> Self {
        if self.accepting[1..].iter().all(|&accepts| accepts) {
            return self;
        }
        let sources = Adjacency::new(self.len(), self.transitions().map(|(from, _, to)| (to, from)));
        let mut live: Vec<_> = self.finals().collect();
        Reach::new(self.len()).close(&mut live, &sources);
        if live.len() + 1 == self.len() {
            return self;
        }
        let mut blocks = vec![DEAD; self.len()];
        live.into_iter().for_each(|state| blocks[state as usize] = state);
        self.quotient(&blocks)
    }

    /// Merges the states that share a block. States are numbered breadth first in the order of the classes,
    /// so that equal languages give equal tables.
    pub fn quotient(&self, blocks: &[u32]) -> Self {
        let (mut numbers, mut order) = (vec![None; self.len()], Vec::with_capacity(self.len()));
        let mut number = |state: State, order: &mut Vec<State>| {
            *numbers[blocks[state as usize] as usize].get_or_insert_with(|| {
                order.push(state);
                order.len() as State - 1
            })
        };
        number(DEAD, &mut order);
        let start = number(self.start, &mut order);
        let (mut targets, mut accepting) = (Vec::with_capacity(self.targets.len()), Vec::with_capacity(self.len()));
        while let Some(&state) = order.get(accepting.len()) {
            targets.extend(self.row(state).iter().map(|&target| number(target, &mut order)));
            accepting.push(self.accepting[state as usize]);
        }
        Self { classes: self.classes, start, targets, accepting }
    }

    /// The same automaton without its dead state, and with one transition for each pair of states.
    pub fn to_graph(&self, labels: &mut Labels) -> Graph<SetId> {
        let mut transitions = Vec::new();
        for from in 1..self.len() as State {
            let mut row: Vec<(State, Class)> =
                self.row(from).iter().copied().zip(0..).filter(|step| step.0 != DEAD).collect();
            row.sort_unstable();
            for group in row.chunk_by(|a, b| a.0 == b.0) {
                transitions.push((
                    from - 1,
                    Some(labels.add(group.iter().map(|step| step.1).collect())),
                    group[0].0 - 1,
                ));
            }
        }
        let (starts, finals) =
            (self.start.checked_sub(1).into_iter().collect(), self.finals().map(|state| state - 1).collect());
        Graph { states: self.len() as State - 1, starts, finals, transitions }
    }
}

/// A minimal DFA, laid out so that a step is one addition and one load.
#[derive(Debug)]
pub struct Table {
    /// Rows are `1 << shift` wide, and each cell holds the offset of its target's row.
    cells: Box<[u32]>,
    shift: u32,
    classes: usize,
    start: State,
    accepting: Box<[bool]>,
    shape: OnceLock<Shape>,
}

/// The table as a graph without labels, which is all that the cost of an insertion depends on.
#[derive(Debug)]
pub struct Shape {
    /// The other states that are one symbol away.
    pub successors: Adjacency<State>,
    /// The states in depth-first postorder: each after its successors, as far as cycles allow.
    pub order: Vec<State>,
    /// Whether there is a cycle through more than one state.
    pub has_cycles: bool,
}

impl Table {
    pub fn new(dfa: &Dfa) -> Self {
        let shift = dfa.classes.next_power_of_two().trailing_zeros();
        let mut cells = vec![0; dfa.len() << shift];
        dfa.transitions().for_each(|(from, on, to)| cells[((from << shift) + on) as usize] = to << shift);
        let (cells, accepting) = (cells.into(), dfa.accepting[..].into());
        Self { cells, shift, classes: dfa.classes, start: dfa.start, accepting, shape: OnceLock::new() }
    }

    pub fn to_dfa(&self) -> Dfa {
        let targets = (0..self.len() as State).flat_map(|state| self.row(state)).collect();
        Dfa { classes: self.classes, start: self.start, targets, accepting: self.accepting.to_vec() }
    }

    /// With the dead state.
    pub fn len(&self) -> usize {
        self.accepting.len()
    }

    #[inline]
    pub fn target(&self, state: State, class: Class) -> State {
        self.cells[((state << self.shift) + class) as usize] >> self.shift
    }

    pub fn row(&self, state: State) -> impl Iterator<Item = State> + '_ {
        (0..self.classes as Class).map(move |class| self.target(state, class))
    }

    /// Runs from the start as far as the input can still become valid: the symbols read, and the state then.
    #[inline]
    pub fn run(&self, classes: impl Iterator<Item = Class>) -> (usize, State) {
        let (mut read, mut offset) = (0, (self.start << self.shift) as usize);
        for class in classes {
            let next = self.cells[offset + class as usize] as usize;
            if next == DEAD as usize {
                break;
            }
            (read, offset) = (read + 1, next);
        }
        (read, offset as State >> self.shift)
    }

    /// As [`run`](Self::run), for an input that mostly stays in its state, as an element's children do. While it
    /// stays, no load has to wait for the one before.
    #[inline]
    pub fn run_repetitive(&self, mut classes: impl Iterator<Item = Class>) -> (usize, State) {
        let (mut read, mut offset) = (0, self.start << self.shift);
        while offset != DEAD {
            let (row, mut next) = (&self.cells[offset as usize..], DEAD);
            for target in classes.by_ref().map(|class| row[class as usize]) {
                if target != offset {
                    next = target;
                    break;
                }
                read += 1;
            }
            if next == DEAD {
                break;
            }
            (read, offset) = (read + 1, next);
        }
        (read, offset >> self.shift)
    }

    pub fn shape(&self) -> &Shape {
        self.shape.get_or_init(|| {
            let steps = (1..self.len() as State).flat_map(|from| self.row(from).map(move |to| (from, to)));
            let mut pairs: Vec<_> = steps.filter(|&(from, to)| to != DEAD && to != from).collect();
            pairs.sort_unstable();
            pairs.dedup();
            let successors = Adjacency::new(self.len(), pairs.iter().copied());
            let order = postorder(self.start, self.len(), &successors);
            let mut ranks = vec![0; self.len()];
            order.iter().enumerate().for_each(|(rank, &state)| ranks[state as usize] = rank);
            let has_cycles = pairs.iter().any(|&(from, to)| ranks[from as usize] < ranks[to as usize]);
            Shape { successors, order, has_cycles }
        })
    }
}

fn postorder(start: State, states: usize, successors: &Adjacency<State>) -> Vec<State> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; states]);
    let mut path = if start == DEAD { Vec::new() } else { vec![(start, successors.of(start).iter())] };
    while let Some((state, rest)) = path.last_mut() {
        is_seen[*state as usize] = true;
        match rest.find(|&&next| !is_seen[next as usize]) {
            Some(&next) => path.push((next, successors.of(next).iter())),
            None => order.extend(path.pop().map(|step| step.0)),
        }
    }
    order
}

impl Machine for &Table {
    fn start(&self) -> State {
        self.start
    }

    #[inline]
    fn step(&mut self, state: State, class: Class) -> State {
        self.target(state, class)
    }

    #[inline]
    fn accepts(&self, state: State) -> bool {
        self.accepting[state as usize]
    }
}
