//! What an element may hold.

use super::{ElementId, ValueType, Wildcard};
use crate::syntax::namespaces;
use foldhash::HashMap;
use lacuna_rules::Rule;
use lacuna_rules::expr::{Expr, Name, TEXT};
use lacuna_rules::stages::Options;
use lacuna_rules::symbolic::Symbol;
use std::sync::{Arc, OnceLock};

#[derive(Debug, Default)]
pub enum Content {
    /// Not even white space.
    #[default]
    Empty,
    Value(Arc<dyn ValueType>),
    Children(Box<Model>),
}

/// A rule over the names of an element's children, with `#text` for each run of character data.
#[derive(Debug)]
pub struct Model {
    pub expr: Expr,
    /// How the schema's author would write it, if that differs.
    pub shown: Option<Expr>,
    /// What a child can be taken for. Where there are none, it is the global element of its name.
    pub particles: Vec<Particle>,
    /// The first particle of each name.
    pub named: HashMap<Name, usize>,
    /// Where a name fits two particles: the same expression over the particles' numbers, to tell which.
    pub numbered: Option<Expr>,
    rule: OnceLock<Arc<Rule>>,
    numbered_rule: OnceLock<Rule>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Particle {
    Element(ElementId),
    Wildcard(Wildcard),
}

/// Models are compiled while a user waits, and many are wide interleaves, which do well as parts.
const TABLE_STATES: usize = 500;

impl Model {
    pub fn new(expr: Expr) -> Self {
        let (particles, named, rule, numbered_rule) = Default::default();
        Self { expr, shown: None, particles, named, numbered: None, rule, numbered_rule }
    }

    pub fn compile(expr: Expr) -> Rule {
        Rule::compile_with(expr, Options { max_states: TABLE_STATES, ..Options::default() })
    }

    /// Compiled when first needed: a document uses few of its schema's models.
    pub fn rule(&self) -> &Arc<Rule> {
        self.rule.get_or_init(|| Arc::new(Self::compile(self.expr.clone())))
    }

    pub fn wildcard(&self) -> Option<&Wildcard> {
        self.particles
            .iter()
            .find_map(|particle| if let Particle::Wildcard(wildcard) = particle { Some(wildcard) } else { None })
    }

    /// Whether text may stand somewhere in it.
    pub fn holds_text(&self) -> bool {
        self.rule().uses(self.rule().alphabet().symbol_of(TEXT))
    }

    pub fn numbered_rule(&self) -> Option<&Rule> {
        self.numbered.as_ref().map(|expr| self.numbered_rule.get_or_init(|| Self::compile(expr.clone())))
    }
}

/// The name that stands, in a model with wildcards, for all names in a namespace that it does not mention.
pub fn namespace_symbol(namespace: &str) -> String {
    format!("{{{namespace}}}*")
}

/// The symbol of an expanded name, or of text.
pub fn symbol_in(rule: &Rule, name: &str) -> Symbol {
    let by_namespace =
        || rule.alphabet().mentioned(&namespace_symbol(namespaces::split(name).0)).filter(|_| name != TEXT);
    rule.alphabet().mentioned(name).or_else(by_namespace).unwrap_or(rule.alphabet().other())
}

pub fn is_namespace_symbol(name: &str) -> bool {
    name.ends_with("}*")
}
