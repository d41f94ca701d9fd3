//! Constraints on model groups: where `all` may stand, and that one name has one type.

use super::Audit;
use super::alternatives::have_same_alternatives;
use super::composition::whereabouts;
use crate::languages::xsd::node::Node;
use crate::languages::xsd::particle_tree::ParticleTree;
use crate::schema::{Element, ElementId, Particle, Process};
use crate::syntax::namespaces;
use foldhash::HashMap;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::wording::quote;

impl<'d> Audit<'d> {
    /// `node` defines a group, or refers to one.
    pub(super) fn check_group(&mut self, node: Node<'d>) {
        let Some(group) = self.referent(node) else { return };
        if !node.is_global() {
            let is_nested = matches!(node.parent().kind(), "sequence" | "choice");
            let repeats = node.get("maxOccurs").is_some_and(|max| !matches!(max.parse(), Ok(0 | 1)));
            if node.parent().kind() == "all" && group.child(&["all"]).is_none() {
                self.fault(node, "ref", "an `all` group can hold only other `all` groups");
            } else if group.child(&["all"]).is_some() && (is_nested || repeats) {
                self.fault(node, "ref", "this is an `all` group, so it must be a type's whole content, and occur once");
            }
            return;
        }
        let Some(particle_tree) = self.builder.named_group(group) else { return };
        self.check_consistency(&particle_tree);
        if let Some(original) = self.restricted_original(group).and_then(|original| self.builder.named_group(original))
        {
            self.check_restricted_content(&particle_tree, &original, group, "name");
        }
    }

    /// An element, and those that can stand for it in a document.
    pub(super) fn stand_ins(&self, head: ElementId) -> impl Iterator<Item = ElementId> {
        let members = self.substitutes.get(&head).into_iter().flatten().copied();
        std::iter::once(head)
            .chain(members.filter(|&member| self.is_version_1_1() || !self.builder.schema.elements[member].is_abstract))
    }

    pub(super) fn check_consistency(&mut self, particle_tree: &ParticleTree<'d>) {
        if let Some(clash) = self.first_clash(particle_tree) {
            self.report(clash);
        }
    }

    /// Two elements of one name with different types.
    fn first_clash(&self, particle_tree: &ParticleTree<'d>) -> Option<Problem> {
        let elements = &self.builder.schema.elements;
        let mut first_of_name = HashMap::default();
        for leaf in particle_tree.leaves() {
            let (&Particle::Element(head), Some(node)) = leaf else { continue };
            for element in self.stand_ins(head).map(|element| &elements[element]) {
                let (other, first) = *first_of_name.entry(&element.name).or_insert((element, node));
                if other.ty != element.ty || !have_same_alternatives(other, element) {
                    let name = quote(namespaces::split(&element.name).1);
                    let message = format!("{name} has two different types in one content model");
                    return Some(node.error("name", message).help(format!("the other is {}", whereabouts(first))));
                }
            }
        }
        let checking = particle_tree.leaves().into_iter().filter_map(|(particle, _)| match particle {
            Particle::Wildcard(wildcard) if wildcard.process != Process::Skip && !wildcard.excludes_siblings => {
                Some(wildcard)
            }
            _ => None,
        });
        let checking: Vec<_> = checking.collect();
        let has_other_global = |local: &Element| {
            let global = self.builder.schema.global(&local.name).map(|global| &elements[global]);
            checking.iter().any(|wildcard| wildcard.admits(&local.name))
                && global.is_some_and(|global| !have_same_alternatives(local, global))
        };
        let (_, node) =
            first_of_name.into_values().filter(|(local, _)| has_other_global(local)).min_by_key(|(_, node)| node.id)?;
        Some(node.error("name", "a wildcard here admits the global element of this name, whose alternatives differ"))
    }
}
