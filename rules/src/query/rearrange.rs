//! One cheapest script of insertions and deletions, chosen so that many of them pair up as moves.
//!
//! Under `(a b)*`, each swapped pair `b a` has four cheapest scripts, and only two of them are a move. With ten
//! such faults, listing scripts would never reach the one that moves ten times. This walks the costs once, and
//! at each fork prefers the edit that undoes an earlier one.

use super::costs::{self, Cost, HEAVY, IMPOSSIBLE, Weights};
use super::{Edit, Letter, Op};
use crate::automata::DEAD;
use crate::automata::automaton::Automaton;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::symbols::SymbolSet;

/// How far ahead in the input an inserted symbol's twin is looked for.
const LOOKAHEAD: usize = 16;

/// `None` if the rule matches nothing.
pub fn rearrange(automaton: &Automaton, input: &[Letter], budget: &Budget) -> Result<Option<Vec<Edit>>> {
    let (alphabet, mut lattice) =
        (automaton.alphabet(), costs::lattice(automaton, input, Weights::NO_REPLACING, budget)?);
    let (mut at, mut state, mut edits) = (0, lattice.start(), Vec::new());
    let mut cost = lattice.cost(at, state)?;
    if cost >= IMPOSSIBLE {
        return Ok(None);
    }
    // For each class, its insertions less its deletions so far.
    let mut balance = vec![0i32; alphabet.classes().len()];
    while cost > 0 {
        let (next, mut options) = (input.get(at).map(|letter| letter.class), Vec::new());
        let distance_ahead = |class| input[at..].iter().take(LOOKAHEAD).position(|letter| letter.class == class);
        if let Some(class) = next {
            options.push((2, None, class));
            options.push((if balance[class as usize] > 0 { 0 } else { 3 + LOOKAHEAD }, Some(Op::Delete), class));
        }
        for class in alphabet.classes().filter(|&class| Some(class) != next && lattice.step(state, class) != DEAD) {
            let rank = if balance[class as usize] < 0 { 1 } else { 3 + distance_ahead(class).unwrap_or(1 + LOOKAHEAD) };
            options.push((rank, Some(Op::Insert), class));
        }
        options.sort_by_key(|option| option.0);
        budget.spend(4 + alphabet.classes().len())?;
        let mut taken = None;
        for (_, op, class) in options {
            let to = (
                at + usize::from(op != Some(Op::Insert)),
                if op == Some(Op::Delete) { state } else { lattice.step(state, class) },
            );
            let rest: Cost = cost - if op.is_some() { HEAVY } else { 0 };
            if lattice.cost_up_to(to.0, to.1, rest)? == rest {
                taken = Some((op, class, to, rest));
                break;
            }
        }
        let (op, class, to, rest) = taken.ok_or(Error::OverBudget)?;
        if let Some(op) = op {
            let is_insertion = op == Op::Insert;
            let alike = alphabet.classes().filter(|&other| lattice.step(state, other) == to.1);
            edits.push(Edit {
                op,
                at,
                one_of: if is_insertion { alphabet.union(alike) } else { SymbolSet::default() },
            });
            balance[class as usize] += if is_insertion { 1 } else { -1 };
        }
        ((at, state), cost) = (to, rest);
    }
    Ok(Some(edits))
}
