//! Hopcroft's minimization, in O(classes × n log n).
//!
//! States start in two blocks, accepting and not. A block is split whenever some class leads part of it
//! into a *splitter* block and the rest elsewhere. Only the smaller half of a split becomes a new splitter,
//! so a state is in one at most log n times.

use super::State;
use super::dfa::Dfa;
use super::nfa::Adjacency;

/// Blocks as ranges of one permutation. A block's marked states stand at its front.
struct Partition {
    states: Vec<State>,
    places: Vec<usize>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    touched: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Block {
    first: usize,
    marked_end: usize,
    end: usize,
}

/// `dfa` must be trimmed.
pub fn minimize(dfa: &Dfa) -> Dfa {
    // Half of all real models are one state that loops.
    if dfa.len() <= 2 {
        return dfa.clone();
    }
    let mut partition = Partition::new(dfa.len());
    // The dead state is left in block 0, which is never a splitter: transitions into it need no looking at.
    for state in 1..dfa.len() as State {
        partition.mark(state);
    }
    partition.split_off_marked();
    for state in dfa.finals() {
        partition.mark(state);
    }
    partition.split();

    let sources = Adjacency::new(dfa.len(), dfa.transitions().map(|(from, on, to)| (to, (on, from))));
    let mut arrivals = Vec::new();
    // Every new block is a splitter, so the blocks are their own work list.
    let mut splitter = 1;
    while let Some(&Block { first, end, .. }) = partition.blocks.get(splitter) {
        arrivals.clear();
        for &state in &partition.states[first..end] {
            arrivals.extend_from_slice(sources.of(state));
        }
        arrivals.sort_unstable();
        for on_one_class in arrivals.chunk_by(|(a, _), (b, _)| a == b) {
            for &(_, from) in on_one_class {
                partition.mark(from);
            }
            partition.split();
        }
        splitter += 1;
    }
    dfa.quotient(&partition.block_of)
}

impl Partition {
    fn new(states: usize) -> Self {
        Self {
            states: (0..states as State).collect(),
            places: (0..states).collect(),
            block_of: vec![0; states],
            blocks: vec![Block { first: 0, marked_end: 0, end: states }],
            touched: Vec::new(),
        }
    }

    fn mark(&mut self, state: State) {
        let number = self.block_of[state as usize];
        let block = &mut self.blocks[number as usize];
        if block.marked_end == block.first {
            self.touched.push(number);
        }
        let place = self.places[state as usize];
        let displaced = self.states[block.marked_end];
        self.states.swap(place, block.marked_end);
        self.places.swap(state as usize, displaced as usize);
        block.marked_end += 1;
    }

    /// Splits each touched block, and makes the smaller half the new one.
    fn split(&mut self) {
        self.split_with(|block| block.marked_end - block.first <= block.end - block.marked_end)
    }

    fn split_off_marked(&mut self) {
        self.split_with(|_| true)
    }

    fn split_with(&mut self, is_marked_half_new: impl Fn(&Block) -> bool) {
        while let Some(number) = self.touched.pop() {
            let block = self.blocks[number as usize];
            let marked = Block { first: block.first, marked_end: block.first, end: block.marked_end };
            let unmarked = Block { first: block.marked_end, ..block };
            if unmarked.first == unmarked.end {
                self.blocks[number as usize] = marked;
                continue;
            }
            let (new, old) = if is_marked_half_new(&block) { (marked, unmarked) } else { (unmarked, marked) };
            let new_number = self.blocks.len() as u32;
            for &state in &self.states[new.first..new.end] {
                self.block_of[state as usize] = new_number;
            }
            self.blocks[number as usize] = old;
            self.blocks.push(new);
        }
    }
}
