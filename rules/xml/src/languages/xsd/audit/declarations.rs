//! Constraints on declarations of elements and attributes, and on the keys of elements.

use super::Audit;
use crate::languages::datatypes::{Simple, Variety};
use crate::languages::xsd::node::Node;
use crate::languages::xsd::particle_tree::ParticleTree;
use crate::schema::{Derivations, ElementId, TypeId, ValueType};
use crate::syntax::namespaces;
use indexmap::IndexSet;
use lacuna_rules::text::wording::{count, quote};
use xsdkit::datatypes::Builtin;

impl<'d> Audit<'d> {
    pub(super) fn check_element(&mut self, node: Node<'d>) {
        let element = self.builder.element_at(node, "");
        self.check_value_and_type(node, self.builder.schema.elements[element].ty);
        self.check_alternatives(node, element);
        for head in self.heads_of(element).collect::<Vec<_>>() {
            self.check_substitution(node, element, head);
        }
    }

    fn heads_of(&self, member: ElementId) -> impl Iterator<Item = ElementId> {
        self.heads.get(&member).into_iter().flatten().copied()
    }

    fn check_substitution(&mut self, node: Node, element: ElementId, head: ElementId) {
        let mut above = IndexSet::<_>::from_iter([head]);
        let mut next = 0;
        while let Some(&known) = above.get_index(next) {
            above.extend(self.heads_of(known));
            next += 1;
        }
        if above.contains(&element) {
            return self.fault(node, "substitutionGroup", "this substitution group is circular");
        }
        let schema = &self.builder.schema;
        let name = quote(namespaces::split(&schema.elements[head].name).1);
        let Some(ways) = schema.derivation(schema.elements[element].ty, schema.elements[head].ty) else {
            let message = format!("this element's type is not derived from that of {name}");
            return self.fault(node, "substitutionGroup", message);
        };
        let declaration = self.builder.declarations[head];
        for (way, word) in [(Derivations::EXTENSION, "extension"), (Derivations::RESTRICTION, "restriction")] {
            if ways.meets(way) && declaration.is_final_for(word) {
                let message = format!("{name} is final for {word}, by which this element's type is derived");
                return self.fault(node, "substitutionGroup", message);
            }
        }
    }

    pub(super) fn check_attribute(&mut self, node: Node<'d>) {
        let Some(declaration) = self.referent(node) else { return };
        let ty = self.builder.attribute_type(declaration);
        if !self.is_simple(ty) {
            self.fault(declaration, "type", "an attribute's type must be simple");
        }
        self.check_value_and_type(node, ty);
        if let Some(given) = preset_attribute(node)
            && !self.keeps_fixed_value(node, declaration, ty)
        {
            let fixed = quote(declaration.raw("fixed").unwrap_or_default());
            self.fault(node, given, format!("the attribute's declaration fixes its value to {fixed}"));
        }
    }

    /// Whether `node` fixes the same value as `base`, if that fixes one.
    pub(super) fn keeps_fixed_value(&self, node: Node, base: Node, ty: TypeId) -> bool {
        let meaning = |holder: Node| {
            let written = holder.raw("fixed")?;
            let simple = self.builder.type_details[ty].simple.as_ref();
            Some(simple.map_or(written.into(), |simple| simple.canonical(written, holder.scope()).into_owned()))
        };
        meaning(base).is_none_or(|fixed| meaning(node) == Some(fixed))
    }

    fn check_value_and_type(&mut self, node: Node, ty: TypeId) {
        let details = self.builder.type_details[ty].clone();
        // Version 1.1 lets an attribute name the built-in type, and refuses all its values.
        let is_tolerated = self.is_version_1_1() && node.kind() == "attribute" && details.definition.is_none();
        if details.simple.as_deref().is_some_and(Simple::is_bare_notation) && !is_tolerated {
            self.fault(node, "type", "`NOTATION` can be used only through a type that enumerates notations");
        }
        let Some(attribute) = preset_attribute(node) else { return };
        let value = node.raw(attribute).unwrap_or_default();
        let message = match details.simple {
            Some(simple) if is_id(&simple) && !self.is_version_1_1() => {
                format!("an ID cannot have a {attribute} value")
            }
            Some(simple) if !simple.accepts(value, node.scope()) => {
                format!("invalid value {} for `{attribute}`: expected {}", quote(value), simple.describe())
            }
            None if !(details.is_mixed && details.particle_tree.as_ref().is_none_or(ParticleTree::is_emptiable)) => {
                format!("this element cannot hold text alone, so it cannot have a {attribute} value")
            }
            _ => return,
        };
        self.fault(node, attribute, message);
    }

    pub(super) fn check_key_reference(&mut self, node: Node) {
        let name = node.get("refer").and_then(|written| node.resolve(written));
        let is_key = |other: &&Node| matches!(other.kind(), "key" | "unique") && Some(other.global_name()) == name;
        let fields = |node: Node| node.children().filter(|child| child.kind() == "field").count();
        let Some(&key) = self.nodes.iter().find(is_key) else { return };
        if fields(key) != fields(node) {
            let message =
                format!("the key has {}, and this reference has {}", count(fields(key), "field"), fields(node));
            self.fault(node, "refer", message);
        }
    }
}

fn preset_attribute(node: Node) -> Option<&'static str> {
    ["fixed", "default"].into_iter().find(|name| node.raw(name).is_some())
}

pub fn is_id(simple: &Simple) -> bool {
    matches!(simple.variety, Variety::Atomic(Builtin::Id))
}
