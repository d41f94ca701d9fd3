//! How two rules differ: a breadth-first walk of their product finds a shortest sequence for each difference.

use crate::automata::automaton::Automaton;
use crate::automata::{Class, DEAD, State};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::expr::OTHER;
use crate::symbols::SymbolSet;
use indexmap::IndexMap;

/// Shortest sequences that tell two rules apart, as names or as single characters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// One that only the old rule matches.
    pub lost: Option<Vec<String>>,
    /// One that only the new rule matches.
    pub gained: Option<Vec<String>>,
}

pub fn compare(old: &Automaton, new: &Automaton, budget: &Budget) -> Result<Difference> {
    let letters = joint_letters(old, new)?;
    let (mut old, mut new) = (old.machine(budget), new.machine(budget));
    // Each pair of states, with the pair and the letter by which it was first reached.
    let mut pairs = IndexMap::<(State, State), Option<(usize, usize)>, foldhash::fast::RandomState>::default();
    pairs.insert((old.start(), new.start()), None);
    let (mut difference, mut at) = (Difference::default(), 0);
    while let Some((&(left, right), _)) = pairs.get_index(at) {
        if old.accepts(left) != new.accepts(right) {
            let witness = if old.accepts(left) { &mut difference.lost } else { &mut difference.gained };
            witness.get_or_insert_with(|| {
                let steps: Vec<_> = std::iter::successors(pairs[at], |step| pairs[step.0]).collect();
                steps.iter().rev().map(|step| letters[step.1].clone().0).collect()
            });
        }
        if (left != DEAD && difference.lost.is_none()) || (right != DEAD && difference.gained.is_none()) {
            budget.spend(8 * letters.len())?;
            for (letter, &(_, (on_left, on_right))) in letters.iter().enumerate() {
                pairs.entry((old.step(left, on_left), new.step(right, on_right))).or_insert(Some((at, letter)));
            }
        }
        at += 1;
    }
    Ok(difference)
}

/// One symbol for each pair of classes that some symbol falls into.
fn joint_letters(old: &Automaton, new: &Automaton) -> Result<Vec<(String, (Class, Class))>> {
    let (old, new) = (old.alphabet(), new.alphabet());
    let mut letters = IndexMap::<(Class, Class), String, foldhash::fast::RandomState>::default();
    match (old.names(), new.names()) {
        (Some(first), Some(second)) => {
            for name in first.iter().chain(second).map(|name| &**name).chain([OTHER]) {
                let classes = (old.class_of(old.symbol_of(name)), new.class_of(new.symbol_of(name)));
                letters.entry(classes).or_insert_with(|| name.into());
            }
        }
        (None, None) => {
            for (left, right) in old.classes().flat_map(|left| new.classes().map(move |right| (left, right))) {
                let shared = old.members(left).minus(&old.members(left).minus(new.members(right)));
                if !shared.is_empty() {
                    letters.insert((left, right), old.spell(&SymbolSet::one(old.sample(&shared))).concat());
                }
            }
        }
        _ => return Err(Error::BadInput("a rule over names cannot be compared with a text rule".into())),
    }
    Ok(letters.into_iter().map(|(classes, name)| (name, classes)).collect())
}
