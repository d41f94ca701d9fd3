//! The pipeline from a term to its minimal DFA, one function a stage.
//!
//! Syzdykov's join is exact only if its operands started at the same input position: applied to a whole
//! expression, it lets `a* (a & a a)` accept `a a`. So each intersection, difference and interleave is
//! determinized from its own start, innermost first, minimized, and spliced into the NFA around it.

use super::context::{Context, Subterms};
use super::dfa::Dfa;
use super::nfa::{Adjacency, Labels, Nfa};
use super::term::{Lowered, SetId, Term};
use super::{brzozowski, flatten, hopcroft, subset, thompson};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::expr::Graph;
use crate::limits;
use foldhash::HashMap;
use std::rc::Rc;

/// How the NFA is built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Construction {
    #[default]
    /// Queue-based flattening.
    Flattening,
    /// Thompson's construction.
    Thompson,
}

/// How the DFA is minimized.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Minimizer {
    #[default]
    /// Partition refinement.
    Hopcroft,
    /// Reversing and determinizing, twice.
    Brzozowski,
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Options {
    pub construction: Construction,
    pub minimizer: Minimizer,
    pub max_states: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            construction: Construction::default(),
            minimizer: Minimizer::default(),
            max_states: limits::TABLE_STATES,
        }
    }
}

pub struct Compiler<'t> {
    options: Options,
    pub context: Context<'t>,
    /// Inner automata by their term's address, since a count splices one in many times.
    inner: HashMap<*const Term, Rc<Graph<SetId>>>,
}

impl<'t> Compiler<'t> {
    pub fn new(lowered: &'t Lowered, options: Options, budget: &'t Budget) -> Self {
        let classes = lowered.alphabet.classes().len();
        let context = Context { classes, max_states: options.max_states, labels: Labels::new(&lowered.sets), budget };
        Self { options, context, inner: HashMap::default() }
    }

    pub fn nfa(&mut self, term: &'t Term) -> Result<Nfa> {
        if term.unrolled_size() > 2 * self.options.max_states {
            return Err(Error::TooLarge);
        }
        match term {
            Term::Both(all) => self.operands(all).map(Nfa::intersection),
            Term::Except(pair) => self.operands(&pair[..]).map(Nfa::difference),
            Term::Interleave(all) => self.shuffle(all).map(Nfa::from),
            _ => self.construct(term).map(Nfa::from),
        }
    }

    pub fn dfa(&self, nfa: &Nfa) -> Result<Dfa> {
        Ok(subset::determinize(nfa, &self.context)?.trim())
    }

    pub fn minimize(&mut self, dfa: &Dfa) -> Result<Dfa> {
        match self.options.minimizer {
            Minimizer::Hopcroft => Ok(hopcroft::minimize(dfa)),
            Minimizer::Brzozowski => brzozowski::minimize(dfa, &mut self.context),
        }
    }

    pub fn minimal_dfa(&mut self, term: &'t Term) -> Result<Dfa> {
        let nfa = self.nfa(term)?;
        self.minimize(&self.dfa(&nfa)?)
    }

    fn construct(&mut self, term: &'t Term) -> Result<Graph<SetId>> {
        match self.options.construction {
            Construction::Flattening => flatten::flatten(term, self.context.budget, self),
            Construction::Thompson => thompson::thompson(term, self.context.budget, self),
        }
    }

    fn operands(&mut self, all: &'t [Term]) -> Result<Vec<Graph<SetId>>> {
        all.iter().map(|operand| self.construct(operand)).collect()
    }

    /// The product in which one operand moves at a time. It is minimized after each operand, which keeps
    /// `a? % a? % a?` small.
    fn shuffle(&mut self, operands: &'t [Term]) -> Result<Graph<SetId>> {
        let mut left = Graph { states: 1, starts: vec![0], finals: vec![0], transitions: Vec::new() };
        for (index, operand) in operands.iter().enumerate() {
            if index > 1 {
                left = self.minimize(&self.dfa(&left.into())?)?.to_graph(&mut self.context.labels);
            }
            let right = self.automaton(operand)?;
            if left.states as usize * right.states as usize > self.options.max_states {
                return Err(Error::TooLarge);
            }
            let transitions =
                left.transitions.len() * right.states as usize + right.transitions.len() * left.states as usize;
            self.context.budget.spend(transitions)?;
            left = interleaved(&left, &right);
        }
        Ok(left)
    }

    /// A class that can match at two places of the term after the same input, which XML forbids in a DTD.
    pub fn ambiguous_class(&mut self, term: &'t Term) -> Result<Option<u32>> {
        let graph = flatten::flatten(term, self.context.budget, self)?;
        let states = graph.states as usize;
        let moves = Adjacency::new(states, graph.transitions.iter().map(|&(from, on, to)| (from, (on, to))));
        let followers = (0..graph.states).map(|state| moves.of(state).iter().map(|&(_, to)| to).collect());
        for neighbours in std::iter::once(graph.starts.clone()).chain(followers) {
            let labels = neighbours.iter().filter_map(|&state| moves.of(state).first().and_then(|&(on, _)| on));
            let mut classes: Vec<_> = labels.flat_map(|label| self.context.labels.classes(label)).collect();
            self.context.budget.spend(classes.len())?;
            classes.sort_unstable();
            if let Some(twice) = classes.windows(2).find(|pair| pair[0] == pair[1]) {
                return Ok(Some(*twice[0]));
            }
        }
        Ok(None)
    }
}

/// A grid of states, in which `left` moves from row to row, and `right` from column to column.
fn interleaved(left: &Graph<SetId>, right: &Graph<SetId>) -> Graph<SetId> {
    let rows = left.states;
    let columns = right.states;
    let pairs = |a: &[u32], b: &[u32]| a.iter().flat_map(|a| b.iter().map(move |b| a * columns + b)).collect();
    let mut transitions = Vec::new();
    for &(from, on, to) in &left.transitions {
        transitions.extend((0..columns).map(|column| (from * columns + column, on, to * columns + column)));
    }
    for &(from, on, to) in &right.transitions {
        transitions.extend((0..rows).map(|row| (row * columns + from, on, row * columns + to)));
    }
    let starts = pairs(&left.starts, &right.starts);
    let finals = pairs(&left.finals, &right.finals);
    Graph { states: rows * columns, starts, finals, transitions }
}

impl<'t> Subterms<'t> for Compiler<'t> {
    fn automaton(&mut self, term: &'t Term) -> Result<Rc<Graph<SetId>>> {
        if let Some(graph) = self.inner.get(&std::ptr::from_ref(term)) {
            return Ok(graph.clone());
        }
        let graph = Rc::new(self.minimal_dfa(term)?.to_graph(&mut self.context.labels));
        self.inner.insert(term, graph.clone());
        Ok(graph)
    }
}
