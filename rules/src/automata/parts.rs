//! An interleave of operands with no name in common, kept as that many small tables.
//!
//! `a? % b? % …` with 40 operands has 2^40 states, but each symbol concerns one operand alone, so each
//! operand only needs to see its own symbols.

use super::compile::{Compiler, Options};
use super::dfa::Table;
use super::term::{Lowered, Term};
use super::{Class, DEAD, Machine, State};
use crate::budget::Budget;
use crate::limits;
use indexmap::IndexSet;

#[derive(Debug)]
pub struct Parts {
    pub tables: Vec<Table>,
    /// For each class, the part that mentions it.
    owners: Vec<Option<usize>>,
}

impl Parts {
    /// `None` unless the term is such an interleave, and each operand matches something and fits a table.
    pub fn new(lowered: &Lowered, budget: &Budget) -> Option<Self> {
        let Term::Interleave(operands) = &lowered.term else { return None };
        let owners = owners(lowered, operands)?;
        if operands.len() * owners.len() > limits::TABLE_CELLS {
            return None;
        }
        let mut compiler = Compiler::new(lowered, Options::default(), budget);
        let mut tables = Vec::with_capacity(operands.len());
        for operand in operands {
            let dfa = compiler.minimal_dfa(operand).ok()?;
            if dfa.start == DEAD {
                return None;
            }
            tables.push(Table::new(&dfa));
        }
        Some(Self { tables, owners })
    }

    /// The states that one table for the whole would have.
    pub fn product_size(&self) -> usize {
        self.tables.iter().fold(1, |size, table| size.saturating_mul(table.len() - 1))
    }

    pub fn owner(&self, class: Class) -> Option<usize> {
        self.owners[class as usize]
    }

    pub fn starts(&self) -> Vec<State> {
        self.tables.iter().map(|table| table.start()).collect()
    }

    /// Moves the part that owns `class`. False, with nothing changed, if it cannot.
    pub fn advance(&self, states: &mut [State], class: Class) -> bool {
        let Some(part) = self.owner(class) else { return false };
        let next = self.tables[part].target(states[part], class);
        if next == DEAD {
            return false;
        }
        states[part] = next;
        true
    }

    pub fn accept(&self, states: &[State]) -> bool {
        self.tables.iter().zip(states).all(|(table, &state)| table.accepts(state))
    }
}

/// For each class, the operand that mentions it. `None` if two of them mention the same.
fn owners(lowered: &Lowered, operands: &[Term]) -> Option<Vec<Option<usize>>> {
    let mut owners = vec![None; lowered.alphabet.classes().len()];
    let mut is_shared = false;
    for (part, operand) in operands.iter().enumerate() {
        operand.visit_sets(&mut |set| {
            for &class in &lowered.sets[set as usize] {
                let owner = &mut owners[class as usize];
                is_shared |= owner.is_some_and(|owner| owner != part);
                *owner = Some(part);
            }
        });
    }
    (!is_shared).then_some(owners)
}

/// The parts as one machine, whose states are the combinations that a query has met.
pub struct Product<'r> {
    parts: &'r Parts,
    budget: &'r Budget,
    combinations: IndexSet<Box<[State]>, foldhash::fast::RandomState>,
}

impl<'r> Product<'r> {
    pub fn new(parts: &'r Parts, budget: &'r Budget) -> Self {
        Self { parts, budget, combinations: IndexSet::from_iter([Box::default(), parts.starts().into()]) }
    }

    /// The state of each part; none for the dead state.
    pub fn states(&self, state: State) -> &[State] {
        &self.combinations[state as usize]
    }
}

impl Machine for Product<'_> {
    fn start(&self) -> State {
        // `new` has put it after the dead state.
        DEAD + 1
    }

    fn step(&mut self, state: State, class: Class) -> State {
        if state == DEAD {
            return DEAD;
        }
        let Some(part) = self.parts.owner(class) else { return DEAD };
        let current = self.states(state)[part];
        match self.parts.tables[part].target(current, class) {
            DEAD => DEAD,
            next if next == current => state,
            next => {
                let mut states: Box<[State]> = self.states(state).into();
                states[part] = next;
                self.budget.charge(8 + states.len() / 2);
                self.combinations.insert_full(states).0 as State
            }
        }
    }

    fn accepts(&self, state: State) -> bool {
        state != DEAD && self.parts.accept(self.states(state))
    }
}
