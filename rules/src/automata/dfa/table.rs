//! The form of a minimal DFA that queries run on.

use super::Dfa;
use crate::automata::nfa::Adjacency;
use crate::automata::{Class, DEAD, Machine, State};
use std::sync::OnceLock;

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
        // A nested iterator, which `for_each` runs faster than a loop does.
        dfa.transitions().for_each(|(from, on, to)| cells[((from << shift) + on) as usize] = to << shift);
        Self {
            cells: cells.into(),
            shift,
            classes: dfa.classes,
            start: dfa.start,
            accepting: dfa.accepting[..].into(),
            shape: OnceLock::new(),
        }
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
        let mut read = 0;
        let mut offset = (self.start << self.shift) as usize;
        for class in classes {
            let next = self.cells[offset + class as usize] as usize;
            if next == DEAD as usize {
                break;
            }
            read += 1;
            offset = next;
        }
        (read, offset as State >> self.shift)
    }

    /// As [`run`](Self::run), for an input that mostly stays in its state, as an element's children do. While it
    /// stays, no load has to wait for the one before.
    #[inline]
    pub fn run_repetitive(&self, mut classes: impl Iterator<Item = Class>) -> (usize, State) {
        let mut read = 0;
        let mut offset = self.start << self.shift;
        while offset != DEAD {
            let row = &self.cells[offset as usize..];
            let mut next = DEAD;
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
            read += 1;
            offset = next;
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
            for (rank, &state) in order.iter().enumerate() {
                ranks[state as usize] = rank;
            }
            let has_cycles = pairs.iter().any(|&(from, to)| ranks[from as usize] < ranks[to as usize]);
            Shape { successors, order, has_cycles }
        })
    }
}

fn postorder(start: State, states: usize, successors: &Adjacency<State>) -> Vec<State> {
    let mut order = Vec::new();
    let mut is_seen = vec![false; states];
    let mut path = if start == DEAD { Vec::new() } else { vec![(start, successors.of(start).iter())] };
    while let Some((state, rest)) = path.last_mut() {
        is_seen[*state as usize] = true;
        match rest.find(|&&next| !is_seen[next as usize]) {
            Some(&next) => path.push((next, successors.of(next).iter())),
            None => {
                order.push(*state);
                path.pop();
            }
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
