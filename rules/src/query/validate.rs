//! Is this valid? If not, how far is it right, and what could come next?

use crate::automata::automaton::{Automaton, Form};
use crate::automata::dfa::Table;
use crate::automata::parts::Parts;
use crate::automata::{Class, DEAD, Machine, State};
use crate::budget::Budget;
use crate::error::Result;
use crate::limits;
use crate::symbols::SymbolSet;

/// Where an invalid input goes wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The length of the longest prefix that can still become valid.
    pub at: usize,
    /// What may follow that prefix.
    pub expected: SymbolSet,
}

#[inline]
pub fn validate(
    automaton: &Automaton,
    input: impl Iterator<Item = Class> + Clone,
    length: usize,
    budget: &Budget,
) -> Result<Option<Mismatch>> {
    let failure = match &automaton.form {
        Form::Table(table) if automaton.alphabet().names().is_some() => {
            judge(table, table.run_repetitive(input), length)
        }
        Form::Table(table) => judge(table, table.run(input), length),
        Form::Parts(parts) => run_parts(parts, input, automaton.alphabet().classes()),
        Form::OnDemand => run_on_demand(automaton, input, budget)?,
    };
    Ok(failure.map(|(at, classes)| Mismatch { at, expected: automaton.alphabet().union(classes.into_iter()) }))
}

/// The length of the prefix that can still become valid, and the classes that may follow it.
type Failure = Option<(usize, Vec<Class>)>;

#[inline]
fn judge(table: &Table, (read, state): (usize, State), length: usize) -> Failure {
    if read >= length && table.accepts(state) {
        return None;
    }
    let expected = table.row(state).zip(0..).filter(|&(target, _)| target != DEAD).map(|(_, class)| class);
    Some((read, expected.collect()))
}

fn run_parts(parts: &Parts, input: impl Iterator<Item = Class>, classes: std::ops::Range<Class>) -> Failure {
    let mut states = parts.starts();
    let mut read = 0;
    let mut is_whole = true;
    for class in input {
        if !parts.advance(&mut states, class) {
            is_whole = false;
            break;
        }
        read += 1;
    }
    if is_whole && parts.accept(&states) {
        return None;
    }
    let may_follow =
        |class: &Class| parts.owner(*class).is_some_and(|at| parts.tables[at].target(states[at], *class) != DEAD);
    Some((read, classes.filter(may_follow).collect()))
}

fn run_on_demand(
    automaton: &Automaton,
    input: impl Iterator<Item = Class> + Clone,
    budget: &Budget,
) -> Result<Failure> {
    let mut machine = automaton.on_demand(budget);
    // Whether a state with `&` or `-` is dead can take a search, so only a failed run is repeated with one.
    let Run { state, is_whole, .. } = run(&mut machine, input.clone(), budget, |_, state| Ok(state != DEAD))?;
    if is_whole && machine.accepts(state) {
        return Ok(None);
    }
    let Run { read, state, .. } = run(&mut machine, input, budget, Machine::is_live)?;
    let mut expected = Vec::new();
    for class in automaton.alphabet().classes() {
        let next = machine.step(state, class);
        if machine.is_live(next)? {
            expected.push(class);
        }
    }
    Ok(Some((read, expected)))
}

/// How far a machine got while its state stayed live.
struct Run {
    read: usize,
    state: State,
    /// It read all of the input.
    is_whole: bool,
}

fn run<M: Machine>(
    machine: &mut M,
    input: impl Iterator<Item = Class>,
    budget: &Budget,
    is_live: impl Fn(&mut M, State) -> Result<bool>,
) -> Result<Run> {
    let mut state = machine.start();
    let mut read = 0;
    for class in input {
        // The cache is bounded, so the limit can apply to each symbol rather than to all.
        budget.allow(limits::query_steps(0));
        let next = machine.step(state, class);
        budget.spend(0)?;
        if !is_live(machine, next)? {
            return Ok(Run { read, state, is_whole: false });
        }
        state = machine.keep_only(next);
        read += 1;
    }
    Ok(Run { read, state, is_whole: true })
}
