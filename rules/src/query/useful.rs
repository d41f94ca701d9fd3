//! Useful extensions: a valid input with one more turn of each repetition around its own turns.
//!
//! On the minimal DFA a repetition is a strongly connected component with a cycle, and a turn ends wherever
//! the run is back in the state by which it entered the component.

use super::complete::complete_in;
use super::costs::{Dense, Weights};
use super::{Edit, Letter};
use crate::automata::automaton::Automaton;
use crate::automata::dfa::{Dfa, Table};
use crate::automata::nfa::Adjacency;
use crate::automata::{DEAD, Machine, State};
use crate::budget::Budget;
use crate::error::{Error, Result};
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The insertions of each extension, fewest first.
pub fn useful(automaton: &Automaton, input: &[Letter], limit: usize, budget: &Budget) -> Result<Vec<Vec<Edit>>> {
    let table = automaton.table().ok_or(Error::TooLarge)?;
    let mut run = vec![table.start()];
    input.iter().enumerate().for_each(|(at, letter)| run.push(table.target(run[at], letter.class)));
    if !table.accepts(run[input.len()]) {
        return Err(Error::BadInput("useful extensions exist only for valid input; ask `complete` first".into()));
    }
    let (dfa, components) = (table.to_dfa(), components(table));
    let (mut loops, mut sites, mut entry) = (HashMap::default(), Vec::new(), DEAD);
    for (at, &state) in run.iter().enumerate() {
        if components[state as usize] != components[entry as usize] {
            entry = state;
            let may_return = |next: State| components[next as usize] == components[state as usize];
            if table.row(state).any(may_return) {
                loops.insert(state, minimal_loops(automaton, &dfa, state, limit, budget)?);
            }
        }
        sites.extend((state == entry && loops.contains_key(&state)).then_some((at, state)));
    }
    let sites: Vec<_> = sites.into_iter().map(|(at, state)| (at, &loops[&state][..])).collect();
    combinations(&sites, limit, budget)
}

/// For each state, one state that stands for its component.
fn components(table: &Table) -> Vec<State> {
    let shape = table.shape();
    let links = shape.order.iter().flat_map(|&from| shape.successors.of(from).iter().map(move |&to| (to, from)));
    let sources = Adjacency::new(table.len(), links);
    let mut components = vec![DEAD; table.len()];
    for &root in shape.order.iter().rev() {
        let mut pending = vec![root];
        while let Some(state) = pending.pop() {
            if components[state as usize] == DEAD {
                components[state as usize] = root;
                pending.extend_from_slice(sources.of(state));
            }
        }
    }
    components
}

/// The minimal completions of nothing, in an automaton that starts in a copy of `state` and accepts in `state`.
fn minimal_loops(
    automaton: &Automaton,
    dfa: &Dfa,
    state: State,
    limit: usize,
    budget: &Budget,
) -> Result<Vec<Vec<Edit>>> {
    budget.spend(dfa.targets.len())?;
    let accepting = (0..=dfa.len() as State).map(|other| other == state).collect();
    let targets = [&dfa.targets[..], dfa.row(state)].concat();
    let table = Table::new(&Dfa { classes: dfa.classes, start: dfa.len() as State, targets, accepting }.trim());
    let mut costs = Dense::new(&table, &[], Weights::INSERTIONS_ONLY, budget)?;
    Ok(complete_in(&mut costs, automaton.alphabet(), &[], limit, budget)?.completions)
}

/// The shortest ways to choose one loop at each site.
fn combinations(sites: &[(usize, &[Vec<Edit>])], limit: usize, budget: &Budget) -> Result<Vec<Vec<Edit>>> {
    let mut extensions = Vec::new();
    // A combination lists the sites that do not take their first loop, latest first. It is reached only from
    // the one that has its earliest such site one loop back.
    let mut queue = BinaryHeap::from([Reverse((0, Vec::<(Reverse<usize>, usize)>::new()))]);
    while let Some(Reverse((extra, chosen))) = queue.pop().filter(|_| extensions.len() < limit && !sites.is_empty()) {
        budget.spend(8 * sites.len() * (1 + chosen.len()))?;
        let choice = |site: usize| chosen.iter().find(|pick| pick.0.0 == site).map_or(0, |pick| pick.1);
        let each = sites.iter().enumerate().map(|(site, (at, loops))| (*at, &loops[choice(site)]));
        extensions.push(each.flat_map(|(at, turn)| turn.iter().map(move |edit| Edit { at, ..edit.clone() })).collect());
        for (site, (_, loops)) in sites.iter().enumerate().take(chosen.last().map_or(sites.len(), |pick| pick.0.0 + 1))
        {
            if let [current, next, ..] = &loops[choice(site)..] {
                let others = chosen.iter().copied().filter(|pick| pick.0.0 != site);
                let chosen = others.chain([(Reverse(site), choice(site) + 1)]).collect();
                queue.push(Reverse((extra + next.len() - current.len(), chosen)));
            }
        }
    }
    Ok(extensions)
}
