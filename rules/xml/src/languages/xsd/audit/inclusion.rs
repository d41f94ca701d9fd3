//! Restriction in version 1.1: the base must allow whatever the restriction does, and give each child a declaration that
//! is at least as wide.
//!
//! Both models are compiled over the numbers of their particles. A breadth-first walk over pairs of states then tries
//! every name, takes it in each model for the particle that a validator would, and compares the two.

use super::Audit;
use crate::languages::xsd::node::Node;
use crate::languages::xsd::particle_tree::ParticleTree;
use crate::limits;
use crate::schema::{ElementId, Model, Particle, Process, namespace_symbol};
use crate::syntax::namespaces;
use indexmap::IndexMap;
use lacuna_rules::expr::Expr;
use lacuna_rules::symbolic::{Budget, DEAD, Machine, State};
use lacuna_rules::text::wording::quote;
use lacuna_rules::{Error, Interrupt, Rule};
use std::collections::BTreeSet;

/// Stands for the namespaces that neither model mentions. No URI has a space.
const ANOTHER_NAMESPACE: &str = " ";
/// What trying one name in one pair of states costs, in the engine's steps.
const STEPS_PER_TRY: usize = 16;

pub enum Difference<'d> {
    /// The shortest content that only the restriction allows.
    Children(Vec<String>),
    /// A particle of the restriction, and why it is wider than its counterpart.
    Declaration(Option<Node<'d>>, String),
}

/// What a child is taken for.
#[derive(Clone, Copy)]
pub enum Taken {
    Declared(ElementId),
    Undeclared(Process),
}

/// A particle that a name fits.
#[derive(Clone, Copy)]
struct Fit<'d> {
    number: usize,
    taken: Taken,
    node: Option<Node<'d>>,
}

/// One of the two models.
struct Side<'s, 'd> {
    rule: &'s Rule,
    machine: Box<dyn Machine + 's>,
    /// For each letter, declarations before wildcards.
    fits: Vec<Vec<Fit<'d>>>,
}

impl<'d> Side<'_, 'd> {
    fn step(&mut self, state: State, letter: usize) -> Option<(State, Fit<'d>)> {
        self.fits[letter].iter().find_map(|&fit| {
            let class = self.rule.letter(self.rule.alphabet().symbol_of(&fit.number.to_string())).class;
            Some((self.machine.step(state, class), fit)).filter(|&(next, _)| next != DEAD)
        })
    }
}

fn numbered(particles: &ParticleTree) -> Rule {
    let mut numbers = 0..;
    Model::compile(particles.to_expr(&mut |_| Expr::name(&numbers.next().unwrap_or(0).to_string())))
}

impl<'d> Audit<'d> {
    /// One for each name that is mentioned, and for the rest of each namespace.
    pub(super) fn letters(&self, own: &ParticleTree, base: &ParticleTree) -> BTreeSet<String> {
        let name = |element: ElementId| self.builder.schema.elements[element].name.to_string();
        let mut letters = BTreeSet::from([namespace_symbol(ANOTHER_NAMESPACE)]);
        for (particle, _) in own.leaves().into_iter().chain(base.leaves()) {
            match particle {
                &Particle::Element(head) => letters.extend(self.stand_ins(head).map(name)),
                Particle::Wildcard(wildcard) => {
                    letters.extend(wildcard.namespaces.iter().map(|uri| namespace_symbol(uri)));
                    letters.extend(wildcard.among([].into_iter()).excluded.iter().map(|name| name.to_string()));
                }
            }
        }
        letters
    }

    pub(super) fn first_difference(
        &self,
        own: &ParticleTree<'d>,
        base: &ParticleTree<'d>,
    ) -> Result<Option<Difference<'d>>, Error> {
        if let Some((own, base)) = self.plain_members(own).zip(self.plain_members(base)) {
            return Ok(self.difference_of_members(&own, &base));
        }
        let letters = Vec::from_iter(self.letters(own, base));
        let budget = Budget::new(limits::AUDIT_STEPS, &Interrupt::default());
        let rules = [numbered(own), numbered(base)];
        let [mut own, mut base] = [(&rules[0], own), (&rules[1], base)].map(|(rule, particles)| Side {
            rule,
            machine: rule.machine(&budget),
            fits: self.fits(particles, &letters),
        });
        // Each pair of states, with the number of the pair before it and the letter in between.
        let mut pairs = IndexMap::<_, Option<(usize, usize)>, foldhash::fast::RandomState>::default();
        pairs.insert((own.machine.start(), base.machine.start()), None);
        let mut at = 0;
        while let Some((&(state, base_state), &arrival)) = pairs.get_index(at) {
            if own.machine.accepts(state) && (base_state == DEAD || !base.machine.accepts(base_state)) {
                let arrivals = std::iter::successors(arrival, |&(before, _)| pairs[before]);
                let backwards: Vec<_> = arrivals.map(|(_, letter)| letters[letter].clone()).collect();
                return Ok(Some(Difference::Children(backwards.into_iter().rev().collect())));
            }
            for (letter, name) in letters.iter().enumerate() {
                budget.spend(STEPS_PER_TRY)?;
                let Some((next, fit)) = own.step(state, letter) else { continue };
                let in_base = (base_state != DEAD).then(|| base.step(base_state, letter)).flatten();
                if let Some(why) = in_base.and_then(|(_, original)| self.widening(name, fit.taken, original.taken))
                    && own.machine.is_live(next)?
                {
                    return Ok(Some(Difference::Declaration(fit.node, why)));
                }
                pairs.entry((next, in_base.map_or(DEAD, |(next, _)| next))).or_insert(Some((at, letter)));
            }
            at += 1;
        }
        Ok(None)
    }

    fn fits(&self, particles: &ParticleTree<'d>, letters: &[String]) -> Vec<Vec<Fit<'d>>> {
        let schema = &self.builder.schema;
        let mut leaves: Vec<_> = particles.leaves().into_iter().enumerate().collect();
        leaves.sort_by_key(|(_, (particle, _))| matches!(particle, Particle::Wildcard(_)));
        let mut fits = vec![Vec::new(); letters.len()];
        for (number, (particle, node)) in leaves {
            match particle {
                &Particle::Element(head) => {
                    for element in self.stand_ins(head).filter(|&element| !schema.elements[element].is_abstract) {
                        let letter = letters.partition_point(|letter| **letter < *schema.elements[element].name);
                        fits[letter].push(Fit { number, taken: Taken::Declared(element), node });
                    }
                }
                Particle::Wildcard(wildcard) => {
                    for (name, fits) in letters.iter().zip(&mut fits).filter(|(name, _)| wildcard.admits(name)) {
                        let is_sibling = fits.first().is_some_and(|fit| matches!(fit.taken, Taken::Declared(_)));
                        let global = schema.global(name).filter(|_| wildcard.process != Process::Skip);
                        let taken = global.map_or(Taken::Undeclared(wildcard.process), Taken::Declared);
                        fits.extend((!(is_sibling && wildcard.excludes_siblings)).then_some(Fit {
                            number,
                            taken,
                            node,
                        }));
                    }
                }
            }
        }
        fits
    }

    /// Why a child of this name could hold more in the restriction than in the base.
    pub(super) fn widening(&self, name: &str, own: Taken, base: Taken) -> Option<String> {
        let why = match (own, base) {
            (Taken::Declared(own), Taken::Declared(base)) => self.element_misfit(own, base).filter(|_| own != base)?,
            (Taken::Undeclared(_), Taken::Declared(_)) => "a wildcard takes it for something else",
            (Taken::Undeclared(Process::Skip), Taken::Undeclared(Process::Lax | Process::Strict))
            | (Taken::Undeclared(Process::Lax), Taken::Undeclared(Process::Strict)) => {
                return Some("this wildcard's `processContents` is weaker than the base's".into());
            }
            (_, Taken::Undeclared(_)) => return None,
        };
        Some(format!("{} does not restrict its declaration in the base: {why}", quote(namespaces::split(name).1)))
    }
}
