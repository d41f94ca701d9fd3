//! What a start tag's attributes make of a pattern. Documents repeat a few kinds of tag, so each is judged once.

use super::attributes::{self, Complaint, Given, Nearest};
use super::catalogue::{Catalogue, Recipe};
use super::names::NameClass;
use super::patterns::{NamedId, PatternId, holds};
use crate::schema::TypeId;
use foldhash::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Past this many kinds of tag, all are forgotten.
const KEPT: usize = 10_000;

/// A pattern, and which of its attribute patterns a tag's attributes fit.
pub type TagKind = (PatternId, Vec<Given>);

/// Those of one schema, for all its documents.
#[derive(Debug, Default)]
pub struct Verdicts(Mutex<HashMap<TagKind, Arc<Verdict>>>);

impl Verdicts {
    pub fn of(&self, catalogue: &Catalogue, kind: &TagKind) -> Arc<Verdict> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().get(kind) {
            return known.clone();
        }
        let (pattern, given) = kind;
        let verdict = Arc::new(Verdict::new(catalogue, *pattern, given));
        let mut all = lock();
        if all.len() >= KEPT {
            all.clear();
        }
        all.insert(kind.clone(), verdict.clone());
        verdict
    }
}

/// A start tag under a pattern.
#[derive(Debug)]
pub struct Verdict {
    pub nearest: Nearest,
    /// The type if it holds elements.
    pub with_children: Option<TypeId>,
    /// The type if it holds a string. It has at least one of the two.
    pub with_value: Option<TypeId>,
}

impl Verdict {
    fn new(catalogue: &Catalogue, pattern: PatternId, given: &[Given]) -> Self {
        let grammar = &catalogue.grammar;
        let nearest = attributes::consume(grammar, pattern, given);
        let needed = nearest.complaints.iter().filter_map(|complaint| sole_name(catalogue, complaint));
        let recipe = Recipe { pattern, content: nearest.content, is_value: false, needed: needed.collect() };
        let has_strings = grammar.holds(nearest.content, holds::STRING);
        let has_children = !has_strings || grammar.holds(nearest.content, holds::ELEMENT);
        Self {
            nearest,
            with_children: has_children.then(|| catalogue.type_of(recipe.clone())),
            with_value: has_strings.then(|| catalogue.type_of(Recipe { is_value: true, ..recipe })),
        }
    }
}

/// The attribute that is missing, if there is no choice of names.
fn sole_name(catalogue: &Catalogue, complaint: &Complaint) -> Option<NamedId> {
    let Complaint::Missing(options) = complaint else { return None };
    let class = |option: NamedId| &catalogue.grammar.attribute(option).class;
    let is_sole = matches!(class(options[0]), NameClass::Name(_))
        && options.iter().all(|&option| class(option) == class(options[0]));
    is_sole.then_some(options[0])
}
