//! The type that an element's alternatives choose by its attributes, and by those that it inherits.

use crate::document::typed_copy::name_of;
use crate::resolve::address;
use crate::schema::{Alternative, Bindings, Instance, Process, TypeId};
use crate::syntax::namespaces::{Scope, declared_prefix};
use crate::syntax::tree::{DOCUMENT, NodeId};
use lacuna_rules::Interrupt;
use lacuna_xpath::tree::{Kind, Node, OwnedTree, ROOT, TreeWriter};

pub fn choose(instance: Instance, node: NodeId, alternatives: &[Alternative], ancestors: Bindings) -> Option<TypeId> {
    let tag = start_tag(instance, node, ancestors);
    let holds = |alternative: &&Alternative| {
        let outcome =
            alternative.test.as_ref().map(|test| test.holds(Some(Node::root_of(&tag)), &[], &Interrupt::default()));
        outcome.is_none_or(|outcome| outcome.unwrap_or(false))
    };
    alternatives.iter().find(holds).map(|alternative| alternative.ty)
}

/// The element with no content, and with no types.
fn start_tag(Instance { schema, tree, text, path }: Instance, node: NodeId, ancestors: Bindings) -> OwnedTree {
    let written = |element| {
        let all = tree.attributes_of(element).iter();
        all.map(|own| (tree.spelling(own.key), tree.spelling(own.name), tree.read(text, own.value)))
    };
    let mut attributes: Vec<_> = written(node).filter(|(_, name, _)| declared_prefix(name).is_none()).collect();
    for outer in tree.lineage(node).skip(1).take_while(|&outer| outer != DOCUMENT) {
        let ty = ancestors(outer).ty.map(|ty| schema.ty(ty));
        let declared = ty.map_or(&[][..], |ty| &ty.attributes);
        let skips_others = ty.and_then(|ty| ty.any_attribute.as_ref()).is_some_and(|any| any.process == Process::Skip);
        let is_inheritable = |key: &str| {
            let declaration = declared
                .iter()
                .find(|own| *own.name == *key)
                .or_else(|| schema.global_attributes.get(key).filter(|_| !skips_others));
            declaration.is_some_and(|declaration| declaration.is_inheritable)
        };
        let defaults = declared.iter().filter_map(|own| Some((&*own.name, "", own.preset.value()?)));
        for inherited in written(outer).chain(defaults).filter(|(key, ..)| is_inheritable(key)) {
            if attributes.iter().all(|(key, ..)| *key != inherited.0) {
                attributes.push(inherited);
            }
        }
    }
    let mut writer = TreeWriter::new(&address::of_file(path).map(String::from).unwrap_or_default());
    writer.add(Kind::Element, name_of(tree.key(node), tree.name(node)), "", ROOT);
    for (prefix, namespace) in (Scope { tree, text, node }).bindings() {
        writer.declare(ROOT, prefix, namespace);
    }
    for (key, name, value) in attributes {
        writer.add(Kind::Attribute, name_of(key, name), value, ROOT);
    }
    writer.finish()
}
