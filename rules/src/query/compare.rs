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

/// A symbol, and its class in each rule.
struct JointLetter {
    name: String,
    old: Class,
    new: Class,
}

/// The pair of states and the letter by which another pair was first reached, both by their numbers.
#[derive(Clone, Copy)]
struct Arrival {
    from: usize,
    letter: usize,
}

pub fn compare(old: &Automaton, new: &Automaton, budget: &Budget) -> Result<Difference> {
    let letters = joint_letters(old, new)?;
    let mut old = old.machine(budget);
    let mut new = new.machine(budget);
    let mut pairs = IndexMap::<(State, State), Option<Arrival>, foldhash::fast::RandomState>::default();
    pairs.insert((old.start(), new.start()), None);
    let mut difference = Difference::default();
    let mut at = 0;
    while let Some((&(left, right), _)) = pairs.get_index(at) {
        if old.accepts(left) != new.accepts(right) {
            let witness = if old.accepts(left) { &mut difference.lost } else { &mut difference.gained };
            witness.get_or_insert_with(|| {
                let steps: Vec<_> = std::iter::successors(pairs[at], |step| pairs[step.from]).collect();
                steps.iter().rev().map(|step| letters[step.letter].name.clone()).collect()
            });
        }
        let may_find_lost = left != DEAD && difference.lost.is_none();
        let may_find_gained = right != DEAD && difference.gained.is_none();
        if may_find_lost || may_find_gained {
            budget.spend(8 * letters.len())?;
            for (letter, joint) in letters.iter().enumerate() {
                let next = (old.step(left, joint.old), new.step(right, joint.new));
                pairs.entry(next).or_insert(Some(Arrival { from: at, letter }));
            }
        }
        at += 1;
    }
    Ok(difference)
}

/// One symbol for each pair of classes that some symbol falls into.
fn joint_letters(old: &Automaton, new: &Automaton) -> Result<Vec<JointLetter>> {
    let old = old.alphabet();
    let new = new.alphabet();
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
    Ok(letters.into_iter().map(|((old, new), name)| JointLetter { name, old, new }).collect())
}
