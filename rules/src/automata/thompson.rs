//! Thompson's construction: each operator wraps its operands' fragments in empty transitions.
//!
//! `a | b` becomes `0 -ε-> 2 -a-> 3 -ε-> 1` beside `0 -ε-> 4 -b-> 5 -ε-> 1`. The NFA is linear in the term,
//! and the subset construction pays for the empty transitions. It is a cross-check on flattening.

use super::State;
use super::context::Subterms;
use super::term::{SetId, Term};
use crate::budget::Budget;
use crate::error::Result;
use crate::expr::Graph;

pub fn thompson<'t>(term: &'t Term, budget: &Budget, subterms: &mut impl Subterms<'t>) -> Result<Graph<SetId>> {
    let mut graph = Graph::default();
    let (entry, exit) = fragment(term, &mut graph, budget, subterms)?;
    Ok(Graph { starts: vec![entry], finals: vec![exit], ..graph })
}

/// Adds the fragment of `term`, and returns its one entry and its one exit.
fn fragment<'t>(
    term: &'t Term,
    nfa: &mut Graph<SetId>,
    budget: &Budget,
    subterms: &mut impl Subterms<'t>,
) -> Result<(State, State)> {
    budget.spend(4)?;
    let entry = nfa.states;
    let exit = entry + 1;
    nfa.states += 2;
    let mut links = Vec::new();
    match term {
        Term::Set(set) => nfa.transitions.push((entry, Some(*set), exit)),
        Term::Choice(all) => {
            for term in all {
                let (first, last) = fragment(term, nfa, budget, subterms)?;
                links.extend([(entry, first), (last, exit)]);
            }
        }
        Term::Sequence(all) => {
            let mut end = entry;
            for term in all {
                let (first, last) = fragment(term, nfa, budget, subterms)?;
                links.push((end, first));
                end = last;
            }
            links.push((end, exit));
        }
        Term::Repeat(body, count) => {
            let turns = count.max.unwrap_or(count.min.saturating_add(1));
            let mut end = entry;
            for turn in 0..turns {
                let (first, last) = fragment(body, nfa, budget, subterms)?;
                let is_optional = turn >= count.min;
                if is_optional {
                    links.push((end, exit));
                }
                let loops = count.max.is_none() && turn + 1 == turns;
                if loops {
                    links.push((last, first));
                }
                links.push((end, first));
                end = last;
            }
            links.push((end, exit));
        }
        Term::Graph(graph) => links = embed(graph, nfa, entry, exit),
        Term::Interleave(_) | Term::Both(_) | Term::Except(_) => {
            let inner = subterms.automaton(term)?;
            budget.spend(inner.transitions.len())?;
            links = embed(&inner, nfa, entry, exit)
        }
    }
    nfa.transitions.extend(links.into_iter().map(|(from, to)| (from, None, to)));
    Ok((entry, exit))
}

/// Copies `graph` into `nfa`, and returns the links that tie it in.
fn embed(graph: &Graph<SetId>, nfa: &mut Graph<SetId>, entry: State, exit: State) -> Vec<(State, State)> {
    let base = nfa.states;
    nfa.states += graph.states;
    nfa.transitions.extend(graph.transitions.iter().map(|&(from, on, to)| (base + from, on, base + to)));
    let starts = graph.starts.iter().map(|start| (entry, base + start));
    starts.chain(graph.finals.iter().map(|last| (base + last, exit))).collect()
}
