//! One cheapest script of insertions and deletions, chosen so that many of them pair up as moves.
//!
//! Under `(a b)*`, each swapped pair `b a` has four cheapest scripts, and only two of them are a move. With ten
//! such faults, listing scripts would never reach the one that moves ten times. This walks the costs once, and
//! at each fork prefers the edit that undoes an earlier one.

use super::costs::{self, Cost, HEAVY, IMPOSSIBLE, Lattice, Weights};
use super::{Edit, Letter, Op};
use crate::automata::automaton::Automaton;
use crate::automata::{Class, DEAD, State};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::symbols::SymbolSet;

/// How far ahead in the input an inserted symbol's twin is looked for.
const LOOKAHEAD: usize = 16;

// At a fork, the lowest rank that still leads to a cheapest script is taken.
const UNDOES_INSERTION: usize = 0;
const UNDOES_DELETION: usize = 1;
const KEEPS: usize = 2;
/// The distance to the twin is added.
const INSERTS_BEFORE_TWIN: usize = 3;
const DELETES: usize = INSERTS_BEFORE_TWIN + LOOKAHEAD;
const INSERTS: usize = DELETES + 1;

/// One way on from a fork.
struct Candidate {
    rank: usize,
    /// `None` keeps the next symbol.
    op: Option<Op>,
    class: Class,
}

#[derive(Clone, Copy)]
struct Point {
    at: usize,
    state: State,
    /// The cheapest cost to finish.
    cost: Cost,
}

/// `None` if the rule matches nothing.
pub fn rearrange(automaton: &Automaton, input: &[Letter], budget: &Budget) -> Result<Option<Vec<Edit>>> {
    let alphabet = automaton.alphabet();
    let mut lattice = costs::lattice(automaton, input, Weights::NO_REPLACING, budget)?;
    let start = lattice.start();
    let mut here = Point { at: 0, state: start, cost: lattice.cost(0, start)? };
    if here.cost >= IMPOSSIBLE {
        return Ok(None);
    }
    let mut edits = Vec::new();
    // For each class, its insertions less its deletions so far.
    let mut balance = vec![0i32; alphabet.classes().len()];
    while here.cost > 0 {
        let candidates = ranked_candidates(&mut *lattice, here.state, &input[here.at..], &balance);
        budget.spend(4 + alphabet.classes().len())?;
        let (taken, next) = first_cheapest(&mut *lattice, here, candidates)?;
        match taken.op {
            Some(Op::Insert) => {
                let alike = alphabet.classes().filter(|&other| lattice.step(here.state, other) == next.state);
                edits.push(Edit::insert(here.at, alphabet.union(alike)));
                balance[taken.class as usize] += 1;
            }
            Some(op) => {
                edits.push(Edit { op, at: here.at, one_of: SymbolSet::default() });
                balance[taken.class as usize] -= 1;
            }
            None => {}
        }
        here = next;
    }
    Ok(Some(edits))
}

/// What can be done in `state` before the `rest` of the input, best first.
fn ranked_candidates(lattice: &mut dyn Lattice, state: State, rest: &[Letter], balance: &[i32]) -> Vec<Candidate> {
    let next = rest.first().map(|letter| letter.class);
    let mut candidates = Vec::new();
    if let Some(class) = next {
        candidates.push(Candidate { rank: KEEPS, op: None, class });
        let rank = if balance[class as usize] > 0 { UNDOES_INSERTION } else { DELETES };
        candidates.push(Candidate { rank, op: Some(Op::Delete), class });
    }
    for (class, &surplus) in (0..).zip(balance) {
        if Some(class) == next || lattice.step(state, class) == DEAD {
            continue;
        }
        let rank = if surplus < 0 {
            UNDOES_DELETION
        } else {
            let twin = rest.iter().take(LOOKAHEAD).position(|letter| letter.class == class);
            twin.map_or(INSERTS, |distance| INSERTS_BEFORE_TWIN + distance)
        };
        candidates.push(Candidate { rank, op: Some(Op::Insert), class });
    }
    candidates.sort_by_key(|candidate| candidate.rank);
    candidates
}

/// The first candidate that lies on a cheapest script, and where it leads.
fn first_cheapest(lattice: &mut dyn Lattice, here: Point, candidates: Vec<Candidate>) -> Result<(Candidate, Point)> {
    let Point { at, state, cost } = here;
    for candidate in candidates {
        let next = match candidate.op {
            None => Point { at: at + 1, state: lattice.step(state, candidate.class), cost },
            Some(Op::Insert) => Point { at, state: lattice.step(state, candidate.class), cost: cost - HEAVY },
            Some(_) => Point { at: at + 1, state, cost: cost - HEAVY },
        };
        if lattice.cost_up_to(next.at, next.state, next.cost)? == next.cost {
            return Ok((candidate, next));
        }
    }
    Err(Error::OverBudget)
}
