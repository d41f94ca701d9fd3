//! The lightest sequence that a rule matches, where each symbol has a weight.

use crate::automata::alphabet::Alphabet;
use crate::automata::automaton::{Automaton, Form};
use crate::automata::{DEAD, Machine, State};
use crate::budget::Budget;
use crate::error::Result;
use crate::symbols::Symbol;
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// `weight` is `None` for a symbol that must not be used.
pub fn lightest(
    automaton: &Automaton,
    weight: impl Fn(Symbol) -> Option<u64>,
    budget: &Budget,
) -> Result<Option<Vec<Symbol>>> {
    let lightest_member = |alphabet: &Alphabet, class| {
        alphabet.members(class).iter().filter_map(|symbol| Some((weight(symbol)?, symbol))).min()
    };
    let alphabet = automaton.alphabet();
    let choices: Vec<_> = alphabet.classes().map(|class| lightest_member(alphabet, class)).collect();
    match &automaton.form {
        Form::Parts(parts) => {
            let each = parts.tables.iter().map(|mut table| dijkstra(&mut table, &choices, budget));
            Ok(each.collect::<Result<Option<Vec<_>>>>()?.map(|parts| parts.concat()))
        }
        _ => dijkstra(&mut *automaton.machine(budget), &choices, budget),
    }
}

/// The last step of the lightest way to a state. The start is reached from [`DEAD`].
struct Arrival {
    previous: State,
    symbol: Symbol,
}

/// The symbols on the lightest way from the start to `end`.
fn retrace(arrivals: &HashMap<State, Arrival>, end: State) -> Vec<Symbol> {
    let steps = std::iter::successors(arrivals.get(&end), |step| arrivals.get(&step.previous));
    let mut symbols: Vec<_> = steps.filter(|step| step.previous != DEAD).map(|step| step.symbol).collect();
    symbols.reverse();
    symbols
}

/// `choices` has the weight and the symbol of each class's lightest member.
fn dijkstra(
    machine: &mut dyn Machine,
    choices: &[Option<(u64, Symbol)>],
    budget: &Budget,
) -> Result<Option<Vec<Symbol>>> {
    let mut arrivals = HashMap::default();
    let mut queue = BinaryHeap::from([Reverse((0u64, 0, DEAD, machine.start()))]);
    while let Some(Reverse((total, symbol, previous, state))) = queue.pop() {
        if state == DEAD || arrivals.contains_key(&state) {
            continue;
        }
        arrivals.insert(state, Arrival { previous, symbol });
        if machine.accepts(state) {
            return Ok(Some(retrace(&arrivals, state)));
        }
        budget.spend(8 + 4 * choices.len())?;
        for (class, choice) in (0..).zip(choices) {
            let Some((weight, symbol)) = *choice else { continue };
            let next = machine.step(state, class);
            if !machine.covers(state, next) {
                queue.push(Reverse((total.saturating_add(weight), symbol, state, next)));
            }
        }
    }
    Ok(None)
}
