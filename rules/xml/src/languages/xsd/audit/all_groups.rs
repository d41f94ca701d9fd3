//! Restriction of one `all` by another in version 1.1, member by member. A walk over their states would meet every
//! subset of the members.

use super::Audit;
use super::inclusion::{Difference, Taken};
use crate::languages::xsd::node::Node;
use crate::languages::xsd::particle_tree::{Compositor, ParticleTree, Term};
use crate::schema::{ElementId, Particle};
use indexmap::IndexMap;
use lacuna_rules::expr::Count;

/// A higher count is left to the walk, which has a budget, since a counterexample spells it out.
const HIGHEST_COUNT: u64 = 1_000;
const NEVER: Count = Count { min: 0, max: Some(0) };

#[derive(Clone, Copy)]
struct Member<'d> {
    element: ElementId,
    count: Count,
    node: Option<Node<'d>>,
}

/// By name.
pub struct Members<'a, 'd>(IndexMap<&'a str, Member<'d>>);

impl<'d> Audit<'d> {
    /// `None` unless the group is an `all` that must occur, of elements with names of their own and no substitutes.
    pub(super) fn plain_members(&self, group: &ParticleTree<'d>) -> Option<Members<'_, 'd>> {
        let Term::Group(Compositor::All, particles) = &*group.term else { return None };
        let mut members = IndexMap::new();
        for ParticleTree { term, count, node, .. } in particles {
            let &Term::Leaf(Particle::Element(element)) = &**term else { return None };
            let declaration = &self.builder.schema.elements[element];
            let is_plain = !declaration.is_abstract
                && self.stand_ins(element).count() == 1
                && u64::from(count.max.unwrap_or(count.min)) <= HIGHEST_COUNT;
            if !is_plain || members.insert(&*declaration.name, Member { element, count: *count, node: *node }).is_some()
            {
                return None;
            }
        }
        (group.count == Count::ONCE).then_some(Members(members))
    }

    pub(super) fn difference_of_members(
        &self,
        Members(own): &Members<'_, 'd>,
        Members(base): &Members<'_, 'd>,
    ) -> Option<Difference<'d>> {
        // The fewest children that the restriction allows, but with this many of one name.
        let children_with = |changed: &str, times| {
            let each = own.iter().flat_map(|(&name, member)| {
                let times = if name == changed { member.count.min.max(times) } else { member.count.min };
                std::iter::repeat_n(name.to_string(), times as usize)
            });
            Difference::Children(each.collect())
        };
        own.keys().chain(base.keys()).find_map(|&name| {
            let [count, allowed] = [own, base].map(|members| members.get(name).map_or(NEVER, |member| member.count));
            if count.min < allowed.min {
                return Some(children_with(name, 0));
            }
            if let Some(most) = allowed.max.filter(|&most| count.max.is_none_or(|own| own > most)) {
                return Some(children_with(name, most + 1));
            }
            let (member, original) = (own.get(name).filter(|member| member.count != NEVER)?, base.get(name)?);
            let why = self.widening(name, Taken::Declared(member.element), Taken::Declared(original.element))?;
            Some(Difference::Declaration(member.node, why))
        })
    }
}
