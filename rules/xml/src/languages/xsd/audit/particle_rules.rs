//! "Particle Valid (Restriction)", section 3.9.6 of the specification: each particle of a restriction must answer
//! to one of its base. Other validators refuse a schema that breaks this, even if its content is a subset.

use super::Audit;
use super::alternatives::have_same_alternatives;
use crate::languages::xsd::node::Node;
use crate::languages::xsd::particle_tree::{Compositor, ParticleTree, Term};
use crate::schema::{Derivations, Element, ElementId, Particle, Process, Wildcard};
use crate::syntax::namespaces;
use lacuna_rules::expr::Count;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::wording::quote;

pub enum Misfit {
    Shape,
    /// Two particles answer to each other, but one says what the other forbids.
    Declaration(Box<Problem>),
}

type Fit = Result<(), Misfit>;

fn require(condition: bool) -> Fit {
    if condition { Ok(()) } else { Err(Misfit::Shape) }
}

/// The misfit that says more.
fn better(first: Misfit, second: Misfit) -> Misfit {
    if matches!(first, Misfit::Shape) { second } else { first }
}

fn is_within(own: Count, base: Count) -> bool {
    base.min <= own.min && base.max.is_none_or(|most| own.max.is_some_and(|max| max <= most))
}

pub fn wildcard_misfit(own: &Wildcard, base: &Wildcard) -> Option<&'static str> {
    let excess = own.combine(base, |own, base| own && !base);
    let strength = |wildcard: &Wildcard| match wildcard.process {
        Process::Skip => 0,
        Process::Lax => 1,
        Process::Strict => 2,
    };
    if excess.is_negated || !excess.namespaces.is_empty() {
        Some("this wildcard admits a namespace that the base's does not")
    } else if base.excluded.iter().any(|name| own.admits(name)) || (base.defined.is_some() && own.defined.is_none()) {
        Some("this wildcard admits a name that the base's does not")
    } else if strength(own) < strength(base) {
        Some("this wildcard's `processContents` is weaker than the base's")
    } else {
        None
    }
}

impl<'d> Audit<'d> {
    pub(super) fn match_particles(&self, own: &ParticleTree<'d>, base: &ParticleTree<'d>) -> Fit {
        match (self.simplify(own), self.simplify(base)) {
            (Some(own), Some(base)) => self.fit(&own, &base),
            (None, base) => require(base.is_none_or(|base| base.is_emptiable())),
            (Some(_), None) => Err(Misfit::Shape),
        }
    }

    /// Without "pointless" groups, and with a choice for each substitution group. `None` if nothing is left.
    fn simplify(&self, particle_tree: &ParticleTree<'d>) -> Option<ParticleTree<'d>> {
        let (compositor, members) = match &*particle_tree.term {
            &Term::Leaf(Particle::Element(head)) if self.stand_ins(head).nth(1).is_some() => {
                // In one order for all heads, since a choice is matched in order.
                let mut elements: Vec<_> = self.stand_ins(head).collect();
                elements.sort_unstable();
                (
                    Compositor::Choice,
                    elements.into_iter().map(|element| ParticleTree::element(element, particle_tree.node)).collect(),
                )
            }
            Term::Leaf(_) => return Some(particle_tree.clone()),
            Term::Group(compositor, members) => {
                let flatten = |member: ParticleTree<'d>| match &*member.term {
                    Term::Group(inner, all) if inner == compositor && member.count == Count::ONCE => all.clone(),
                    _ => vec![member],
                };
                let simplified = members.iter().filter_map(|member| self.simplify(member));
                (*compositor, simplified.flat_map(flatten).collect::<Vec<_>>())
            }
        };
        match &members[..] {
            [] => None,
            [only] if particle_tree.count == Count::ONCE => Some(only.clone()),
            _ => Some(ParticleTree::group(compositor, members).repeat(particle_tree.count)),
        }
    }

    fn fit(&self, own: &ParticleTree<'d>, base: &ParticleTree<'d>) -> Fit {
        match (&*own.term, &*base.term) {
            (Term::Leaf(particle), Term::Leaf(original)) => {
                require(is_within(own.count, base.count))?;
                self.fit_leaf(particle, original, own.node)
            }
            (Term::Leaf(Particle::Element(_)), Term::Group(compositor, _)) => {
                self.fit(&ParticleTree::group(*compositor, vec![own.clone()]), base)
            }
            (Term::Group(..), Term::Leaf(original @ Particle::Wildcard(_))) => {
                require(is_within(own.total(), base.count))?;
                own.leaves().into_iter().try_for_each(|(particle, node)| self.fit_leaf(particle, original, node))
            }
            (Term::Group(Compositor::Sequence, members), Term::Group(Compositor::Choice, originals)) => {
                let times = |count: u32| count.saturating_mul(members.len() as u32);
                require(is_within(Count { min: times(own.count.min), max: own.count.max.map(times) }, base.count))?;
                for member in members {
                    self.first_fit(member, originals, |_| true)?;
                }
                Ok(())
            }
            (Term::Group(Compositor::Sequence, members), Term::Group(Compositor::All, originals)) => {
                require(is_within(own.count, base.count))?;
                let mut unused = originals.clone();
                for member in members {
                    let at = self.first_fit(member, &unused, |_| true)?;
                    unused.remove(at);
                }
                require(unused.iter().all(ParticleTree::is_emptiable))
            }
            (Term::Group(compositor, members), Term::Group(other, originals)) if compositor == other => {
                require(is_within(own.count, base.count))?;
                let may_skip = |original: &ParticleTree| *compositor == Compositor::Choice || original.is_emptiable();
                let mut rest = &originals[..];
                for member in members {
                    let at = self.first_fit(member, rest, may_skip)?;
                    rest = &rest[at + 1..];
                }
                require(rest.iter().all(may_skip))
            }
            _ => Err(Misfit::Shape),
        }
    }

    /// The index of the first of `originals` that `member` restricts, passing only those that it `may_skip`.
    fn first_fit(
        &self,
        member: &ParticleTree<'d>,
        originals: &[ParticleTree<'d>],
        may_skip: impl Fn(&ParticleTree) -> bool,
    ) -> Result<usize, Misfit> {
        let mut misfit = Misfit::Shape;
        for (at, original) in originals.iter().enumerate() {
            match self.fit(member, original) {
                Ok(()) => return Ok(at),
                Err(found) => misfit = better(misfit, found),
            }
            if !may_skip(original) {
                break;
            }
        }
        Err(misfit)
    }

    fn fit_leaf(&self, own: &Particle, base: &Particle, node: Option<Node>) -> Fit {
        let name = |element: ElementId| &self.builder.schema.elements[element].name;
        let objection = match (own, base) {
            (&Particle::Element(own), &Particle::Element(base)) => {
                require(name(own) == name(base))?;
                let Some(why) = self.element_misfit(own, base) else { return Ok(()) };
                let local = quote(namespaces::split(name(own)).1);
                Some(format!("{local} does not restrict its declaration in the base: {why}"))
            }
            (&Particle::Element(own), Particle::Wildcard(base)) => return require(base.admits(name(own))),
            (Particle::Wildcard(own), Particle::Wildcard(base)) => wildcard_misfit(own, base).map(String::from),
            (Particle::Wildcard(_), Particle::Element(_)) => return Err(Misfit::Shape),
        };
        let Some(message) = objection else { return Ok(()) };
        Err(node.map_or(Misfit::Shape, |node| Misfit::Declaration(Box::new(node.error("name", message)))))
    }

    pub(super) fn element_misfit(&self, own: ElementId, base: ElementId) -> Option<&'static str> {
        let node = self.builder.declarations[own];
        let original = self.builder.declarations[base];
        let own = &self.builder.schema.elements[own];
        let base = &self.builder.schema.elements[base];
        let ways = [Derivations::EXTENSION, Derivations::RESTRICTION, Derivations::SUBSTITUTION];
        if own.is_nillable && !base.is_nillable {
            Some("that is not nillable")
        } else if !self.keeps_fixed_value(node, original, base.ty) {
            Some("that has a fixed value, which must be kept")
        } else if !self.is_version_1_1() && !has_all_constraints(base, own) {
            Some("it adds an identity constraint")
        } else if self.is_version_1_1() && !has_all_constraints(own, base) {
            Some("it drops an identity constraint")
        } else if !have_same_alternatives(own, base) {
            Some("its alternatives are not the same")
        } else if ways.into_iter().any(|way| base.blocked.meets(way) && !own.blocked.meets(way)) {
            Some("it blocks less")
        } else if !self.restricts(own.ty, base.ty) {
            Some("its type is not derived from that one's by restriction")
        } else {
            None
        }
    }
}

fn has_all_constraints(element: &Element, other: &Element) -> bool {
    other.constraints.iter().all(|wanted| element.constraints.iter().any(|own| own.name == wanted.name))
}
