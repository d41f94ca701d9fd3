//! The automata that a rule passes through on its way to a table, for people to look at.

use crate::automata::compile::Compiler;
use crate::automata::term::{Lowered, SetId};
use crate::budget::{Budget, Interrupt};
use crate::error::{Error, Result};
use crate::expr::{Expr, Graph, Name, first_repeated};
use crate::limits;
use crate::rule::Rule;

pub use crate::automata::compile::{Construction, Minimizer, Options};

/// Each stage, with its labels spelt out.
pub struct Stages {
    pub nfa: Graph<Vec<String>>,
    pub dfa: Graph<Vec<String>>,
    pub minimal: Graph<Vec<String>>,
}

pub fn options(construction: Construction, minimizer: Minimizer, max_states: usize) -> Options {
    Options { construction, minimizer, max_states }
}

/// Compiles the rule again by the given methods.
pub fn stages(rule: &Rule, construction: Construction, minimizer: Minimizer, interrupt: &Interrupt) -> Result<Stages> {
    let lowered = &rule.automaton.lowered;
    let budget = Budget::new(4 * limits::COMPILE_STEPS, interrupt);
    let mut compiler = Compiler::new(lowered, options(construction, minimizer, limits::TABLE_STATES), &budget);
    build(lowered, &mut compiler).map_err(|error| if error == Error::OverBudget { Error::TooLarge } else { error })
}

fn build<'t>(lowered: &'t Lowered, compiler: &mut Compiler<'t>) -> Result<Stages> {
    let nfa = compiler.nfa(&lowered.term)?;
    let dfa = compiler.dfa(&nfa)?;
    let minimal = compiler.minimize(&dfa)?.to_graph(&mut compiler.context.labels);
    let dfa = dfa.to_graph(&mut compiler.context.labels);
    let spell_label = |&label: &SetId| {
        let classes = compiler.context.labels.classes(label);
        lowered.alphabet.spell(&lowered.alphabet.union(classes.iter().copied()))
    };
    let spell = |graph: &Graph<SetId>| graph.relabel(spell_label);
    Ok(Stages { nfa: spell(&nfa.graph), dfa: spell(&dfa), minimal: spell(&minimal) })
}

/// The number of table columns.
pub fn classes(rule: &Rule) -> usize {
    rule.alphabet().classes().len()
}

/// The names that the rule mentions, in order; none for a text rule.
pub fn names(rule: &Rule) -> Vec<String> {
    rule.alphabet().names().into_iter().flatten().map(|name| name.to_string()).collect()
}

/// The shortest sequences that the rule matches and that hold no shorter match, with the choices at each place.
pub fn shortest_matches(rule: &Rule, limit: usize, interrupt: &Interrupt) -> Result<Vec<Vec<Vec<String>>>> {
    let completions = rule.items::<&str>(&[]).interrupted_by(interrupt).complete(limit)?.completions;
    Ok(completions.iter().map(|edits| edits.iter().map(|edit| rule.spell(&edit.one_of)).collect()).collect())
}

/// A name that can match at two places of the expression after the same input, which XML forbids in a DTD.
/// The expression's names must be interned.
pub fn ambiguous_name(expr: &Expr) -> Option<Name> {
    // Only a name that is mentioned twice can.
    first_repeated(expr.mentions())?;
    let lowered = Lowered::new(expr);
    let budget = Budget::new(limits::COMPILE_STEPS, &Interrupt::default());
    let class = Compiler::new(&lowered, Options::default(), &budget).ambiguous_class(&lowered.term).ok()??;
    Some(lowered.alphabet.name(lowered.alphabet.members(class).first()?).into())
}
