//! Whether a complex type's kind of content can be derived from that of its base.

use super::Audit;
use crate::languages::xsd::complex::{GROUPS, is_bare};
use crate::languages::xsd::derivation::ANY_TYPE;
use crate::languages::xsd::node::Node;
use crate::languages::xsd::particle_tree::{ParticleTree, Term};
use crate::schema::TypeId;

impl<'d> Audit<'d> {
    pub(super) fn check_complex_type(&mut self, node: Node<'d>) {
        let ty = self.type_at(node);
        self.check_attributes_of_type(ty, node);
        if let Some(particle_tree) = self.builder.type_details[ty].particle_tree.clone() {
            self.check_consistency(&particle_tree);
            self.check_ambiguity(&particle_tree, node);
        }
        let Some(body) = node.derivation() else { return };
        let Some((base, _)) = self.builder.schema.types[ty].base else { return };
        if self.is_final(base, body.kind()) {
            return self.fault(body, "base", format!("this type is final for {}", body.kind()));
        }
        let objection = if body.parent().kind() == "simpleContent" {
            self.check_simple_content(body, base)
        } else if self.is_simple(base) {
            Some("a simple type can be the base only of `simpleContent`")
        } else if body.kind() == "extension" {
            self.check_extension(ty, body, base)
        } else {
            self.check_restriction(ty, body, base)
        };
        if let Some(message) = objection {
            self.fault(body, "base", message);
        }
    }

    pub(super) fn is_simple(&self, ty: TypeId) -> bool {
        self.builder.type_details[ty].definition.map_or(ty != ANY_TYPE, |node| node.kind() == "simpleType")
    }

    fn check_simple_content(&mut self, body: Node<'d>, base: TypeId) -> Option<&'static str> {
        let inherited = self.builder.type_details[base].clone();
        if body.kind() == "extension" {
            let has_value = inherited.simple.is_some();
            return (!has_value).then_some("`simpleContent` can extend only a type whose content is a value");
        }
        if self.is_simple(base) {
            return Some("`simpleContent` can extend a simple type, but can restrict only a complex one");
        }
        let narrowed = body.child(&["simpleType"]).map(|child| self.type_at(child));
        if inherited.simple.is_none() {
            let may_be_text =
                inherited.is_mixed && inherited.particle_tree.as_ref().is_none_or(ParticleTree::is_emptiable);
            if !may_be_text {
                return Some("this type cannot hold text alone, so `simpleContent` cannot restrict it");
            }
            return narrowed
                .is_none()
                .then_some("a restriction of mixed content to a value needs a `simpleType` inside it");
        }
        self.check_facets(body, narrowed.unwrap_or(base));
        let is_sound = narrowed.zip(self.value_type(base)).is_none_or(|(own, old)| self.restricts(own, old));
        (!is_sound).then_some("the `simpleType` inside is not derived from the content of this type")
    }

    /// The simple type that a type's content is, or restricts.
    fn value_type(&mut self, ty: TypeId) -> Option<TypeId> {
        let ancestry: Vec<_> = self.builder.schema.ancestry(ty).map(|(ancestor, _)| ancestor).collect();
        ancestry.into_iter().find_map(|ty| {
            if self.is_simple(ty) {
                return Some(ty);
            }
            let inline = self.builder.type_details[ty].definition?.derivation()?.child(&["simpleType"])?;
            Some(self.type_at(inline))
        })
    }

    fn check_extension(&self, ty: TypeId, body: Node, base: TypeId) -> Option<&'static str> {
        let own = &self.builder.type_details[ty];
        let inherited = &self.builder.type_details[base];
        let adds_particle =
            body.child(&GROUPS).is_some_and(|group| !is_bare(group) && group.get("maxOccurs") != Some("0"));
        let inherited_all = inherited.particle_tree.as_ref().filter(|particles| particles.is_all() && adds_particle);
        let joined_all = inherited_all.zip(own.particle_tree.as_ref().filter(|particles| particles.is_all()));
        let nests_all = adds_particle
            && inherited.particle_tree.is_some()
            && own.particle_tree.as_ref().is_some_and(has_all_as_member);
        // Mixed content without children counts as an empty sequence.
        let follows_text = inherited.is_mixed
            && inherited.particle_tree.is_none()
            && own.particle_tree.as_ref().is_some_and(ParticleTree::is_all);
        let joins_all =
            if self.is_version_1_1() { follows_text || nests_all && joined_all.is_none() } else { nests_all };
        let open_content = own.open_content.as_ref().zip(inherited.open_content.as_ref());
        let inherits_content =
            inherited.particle_tree.is_some() || inherited.is_mixed || inherited.open_content.is_some();
        if inherited.simple.is_some() {
            let adds_content = adds_particle || own.is_mixed;
            adds_content.then_some("this type's content is a value, so no elements can be added to it")
        } else if inherits_content && own.is_mixed != inherited.is_mixed {
            Some("a type and its extension must both be mixed, or neither")
        } else if joins_all {
            Some("an `all` group must be the whole content, so it cannot extend or be extended by another")
        } else if joined_all.is_some_and(|(first, both)| first.count != both.count) {
            Some("an `all` group and the one that it extends must have the same `minOccurs`")
        } else if open_content.is_some_and(|(own, inherited)| own.is_suffix && !inherited.is_suffix) {
            Some("this type's open content is interleaved, so that of its extension cannot be a suffix")
        } else {
            None
        }
    }

    fn check_restriction(&mut self, ty: TypeId, body: Node<'d>, base: TypeId) -> Option<&'static str> {
        let own = self.builder.type_details[ty].clone();
        let inherited = self.builder.type_details[base].clone();
        if inherited.simple.is_some() {
            return Some("this type's content is a value, so only `simpleContent` can restrict it");
        }
        if own.is_mixed && !inherited.is_mixed {
            return Some("this type is not mixed, so its restriction cannot be");
        }
        if base != ANY_TYPE {
            self.check_restricted_content(&own.all_particles(), &inherited.all_particles(), body, "base");
        }
        None
    }
}

fn has_all_as_member(particle_tree: &ParticleTree) -> bool {
    matches!(&*particle_tree.term, Term::Group(_, members) if members.iter().any(ParticleTree::is_all))
}
