//! The cheapest way to finish, from each pair of a position in the input and a state.
//!
//! Keeping a symbol moves on in both; inserting moves the state alone, and deleting the position alone.
//! With these costs known, every query is a walk that never needs to turn back.

mod bounds;
mod dense;
mod guided;
mod split;

pub use dense::Dense;
pub use split::Split;

use super::Letter;
use crate::automata::automaton::{Automaton, Form};
use crate::automata::{Machine, State};
use crate::budget::Budget;
use crate::error::Result;

pub type Cost = u64;
/// Any cost from here up. A few of them can be added without overflow.
pub const IMPOSSIBLE: Cost = Cost::MAX / 8;
/// More than any number of light edits, so that a cost holds two counts and compares by the heavy one first.
pub const HEAVY: Cost = 1 << 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Weights {
    pub insert: Cost,
    pub delete: Cost,
    pub replace: Cost,
}

impl Weights {
    pub const INSERTIONS_ONLY: Self = Self { insert: 1, delete: IMPOSSIBLE, replace: IMPOSSIBLE };
    /// The fewest deletions, and then the fewest insertions.
    pub const KEEP_MOST: Self = Self { insert: 1, delete: HEAVY, replace: IMPOSSIBLE };
    /// The fewest edits, and then the fewest symbols of the input lost.
    pub const FEWEST_EDITS: Self = Self { insert: HEAVY, delete: HEAVY + 1, replace: HEAVY + 1 };
    /// The fewest insertions and deletions together.
    pub const NO_REPLACING: Self = Self { insert: HEAVY, delete: HEAVY, replace: IMPOSSIBLE };
}

/// A machine with the costs for one input.
pub trait Lattice: Machine {
    /// A lower bound on the cost that takes no search.
    fn bound(&mut self, at: usize, state: State) -> Cost;

    /// The cheapest cost to finish, if that is at most `cap`; otherwise a lower bound above `cap`.
    /// The default is for lattices whose bounds are exact.
    #[inline]
    fn cost_up_to(&mut self, at: usize, state: State, _cap: Cost) -> Result<Cost> {
        Ok(self.bound(at, state))
    }

    fn cost(&mut self, at: usize, state: State) -> Result<Cost> {
        self.cost_up_to(at, state, IMPOSSIBLE - 1)
    }
}

/// The costs of `input`, by the fastest method that the automaton's form and size allow.
pub fn lattice<'q>(
    automaton: &'q Automaton,
    input: &'q [Letter],
    weights: Weights,
    budget: &'q Budget,
) -> Result<Box<dyn Lattice + 'q>> {
    Ok(match &automaton.form {
        Form::Table(table) if Dense::fits(table, input.len()) => Box::new(Dense::new(table, input, weights, budget)?),
        Form::Parts(parts) if Split::fits(parts, input) => split::lattice(automaton, parts, input, weights, budget)?,
        _ => {
            let bounded = bounds::Bounded::new(automaton, input, weights, budget)?;
            Box::new(guided::Guided::new(bounded, automaton.alphabet().classes(), input, weights, budget))
        }
    })
}

/// Implements [`Machine`] by handing each call to a field.
macro_rules! delegate_machine {
    ($field:ident) => {
        #[inline]
        fn start(&self) -> State {
            self.$field.start()
        }

        #[inline]
        fn step(&mut self, state: State, class: crate::automata::Class) -> State {
            self.$field.step(state, class)
        }

        #[inline]
        fn accepts(&self, state: State) -> bool {
            self.$field.accepts(state)
        }

        #[inline]
        fn covers(&self, wide: State, narrow: State) -> bool {
            self.$field.covers(wide, narrow)
        }

        fn uses(&self, class: crate::automata::Class) -> bool {
            self.$field.uses(class)
        }
    };
}
use delegate_machine;
