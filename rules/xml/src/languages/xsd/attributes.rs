//! Attribute declarations, their groups and wildcards, and their inheritance.

use super::builder::Builder;
use super::load::Space;
use super::node::{Node, NodeKey};
use super::references::Lacking;
use super::wildcards::wildcard;
use crate::languages::datatypes::Simple;
use crate::schema::{Attribute, Lack, Preset, TypeId, ValueType, Wildcard};
use foldhash::HashSet;
use lacuna_rules::expr::Name;
use std::sync::Arc;

#[derive(Default)]
struct Uses {
    attributes: Vec<Attribute>,
    prohibited: Vec<Name>,
    wildcard: Option<Wildcard>,
    groups: HashSet<NodeKey>,
}

impl<'d> Builder<'d> {
    /// The attributes of a type whose `definition` has this `body`, with those that it takes over from `base`.
    pub(super) fn attributes_of(
        &mut self,
        definition: Node<'d>,
        body: Node<'d>,
        base: TypeId,
        is_extension: bool,
    ) -> (Vec<Attribute>, Option<Wildcard>) {
        let mut uses = Uses::default();
        self.gather(body, &mut uses);
        if let Some(group) = self.default_attributes(definition).filter(|group| uses.groups.insert(group.key())) {
            self.gather(group, &mut uses);
        }
        let base = &self.schema.types[base];
        let is_replaced = |name: &Name| {
            uses.attributes.iter().any(|own| own.name == *name) || (!is_extension && uses.prohibited.contains(name))
        };
        let mut attributes: Vec<_> =
            base.attributes.iter().filter(|inherited| !is_replaced(&inherited.name)).cloned().collect();
        attributes.extend(uses.attributes);
        let wildcard = match (uses.wildcard, base.any_attribute.as_ref().filter(|_| is_extension)) {
            (Some(own), Some(inherited)) => Some(own.combine(inherited, |a, b| a || b)),
            (own, inherited) => own.or(inherited.cloned()),
        };
        (attributes, wildcard)
    }

    /// The group that the root's `defaultAttributes` gives a complex type.
    pub(super) fn default_attributes(&mut self, definition: Node<'d>) -> Option<Node<'d>> {
        let applies = definition.is_version_1_1() && definition.flag("defaultAttributesApply") != Some(false);
        let root = applies.then(|| self.components.host_of(definition))?;
        self.find(Space::AttributeGroup, root, "defaultAttributes", root.get("defaultAttributes")?)
    }

    fn gather(&mut self, holder: Node<'d>, uses: &mut Uses) {
        // The first wildcard says how attributes are processed, and the type's own comes before any group's.
        if let Some(own) = holder.child(&["anyAttribute"]).map(|any| wildcard(any, self.components)) {
            uses.wildcard = Some(uses.wildcard.take().map_or(own.clone(), |first| first.combine(&own, |a, b| a && b)));
        }
        for node in holder.children() {
            match node.kind() {
                "attribute" => {
                    let Some(attribute) = self.attribute_use(node) else { continue };
                    let is_prohibited = node.get("use") == Some("prohibited");
                    // In a group, a prohibition has no effect.
                    if is_prohibited && holder.kind() != "attributeGroup" {
                        uses.prohibited.push(attribute.name);
                    } else if !is_prohibited && uses.attributes.iter().all(|other| other.name != attribute.name) {
                        uses.attributes.push(attribute);
                    }
                }
                "attributeGroup" => {
                    let group = self.find(Space::AttributeGroup, node, "ref", node.get("ref").unwrap_or_default());
                    if let Some(group) = group.filter(|group| uses.groups.insert(group.key())) {
                        self.within(group, |builder| builder.gather(group, uses));
                    }
                }
                _ => {}
            }
        }
    }

    fn attribute_use(&mut self, node: Node<'d>) -> Option<Attribute> {
        let is_required = node.get("use") == Some("required");
        let declaration = match node.get("ref") {
            None => node,
            Some(written) => match self.noting_lack(|builder| builder.find(Space::Attribute, node, "ref", written)) {
                (Some(declaration), _) => declaration,
                (None, lack) => {
                    let value = Arc::new(Lacking(lack?));
                    return Some(Attribute { is_required, ..Attribute::new(node.resolve(written)?.into(), value) });
                }
            },
        };
        let declared = self.attribute_declaration(declaration);
        let preset = if node.get("ref").is_none() || node.preset() == Preset::None {
            declared.preset
        } else {
            node.preset_of(&self.attribute_value(declaration).0)
        };
        let is_inheritable = node.flag("inheritable").unwrap_or(declared.is_inheritable);
        Some(Attribute { is_required, preset, is_inheritable, ..declared })
    }

    pub(super) fn attribute_type(&mut self, declaration: Node<'d>) -> TypeId {
        self.type_of(declaration, "type", "").unwrap_or(self.any_simple_type())
    }

    fn attribute_value(&mut self, declaration: Node<'d>) -> (Arc<Simple>, Option<Lack>) {
        self.noting_lack(|builder| {
            let ty = builder.attribute_type(declaration);
            builder.simple_of(ty, declaration)
        })
    }

    pub(super) fn attribute_declaration(&mut self, node: Node<'d>) -> Attribute {
        self.local_name(node);
        let (simple, lack) = self.attribute_value(node);
        let (ty, _) = self.noting_lack(|builder| builder.attribute_type(node));
        let preset = node.preset_of(&simple);
        let is_hollow = node.is_version_1_1() && simple.is_bare_notation();
        let lack = lack.or_else(|| is_hollow.then(|| "its type lists no notations".into()));
        let value: Arc<dyn ValueType> = match lack {
            Some(lack) => Arc::new(Lacking(lack)),
            None => simple,
        };
        Attribute {
            preset,
            documentation: node.documentation().or_else(|| self.type_details[ty].documentation.clone()),
            is_inheritable: node.flag("inheritable") == Some(true),
            ..Attribute::new(node.declared_name("attributeFormDefault").into(), value)
        }
    }
}
