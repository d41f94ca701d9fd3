//! An element as XML Schema's assertions see it: alone in a tree, with the values and defaults that its schema gives.

use super::grammar::Record;
use super::view::View;
use crate::schema::{Content, Process, ValueType};
use crate::syntax::namespaces::{self, XSI, declared_prefix};
use crate::syntax::tree::{self, DetailKind};
use lacuna_rules::text::names::is_blank;
use lacuna_xpath::tree::{Kind, Name, NodeId, OwnedTree, ROOT, Skeleton, Tree, TreeWriter, TypedText};

pub struct TypedCopy<'v> {
    view: View<'v>,
    copy: OwnedTree,
    /// For each node that has a value of a simple type.
    values: Vec<Option<Value<'v>>>,
}

#[derive(Clone, Copy)]
struct Value<'v> {
    /// `None` for an element that is nil.
    ty: Option<&'v dyn ValueType>,
    text: &'v str,
    element: tree::NodeId,
}

/// An expanded name with the prefix of the written one.
pub fn name_of<'n>(key: &'n str, written: &'n str) -> Name<'n> {
    let (namespace, local) = namespaces::split(key);
    Name { prefix: written.split_once(':').map_or("", |(prefix, _)| prefix), namespace, local }
}

impl<'v> TypedCopy<'v> {
    /// Comments and instructions are left out, and so is white space between elements.
    pub fn new(view: View<'v>, records: &[Record], top: tree::NodeId) -> Self {
        let tree = view.tree;
        let inside = tree.node(top).subtree();
        let mut copier = Copier { view, records, writer: TreeWriter::new(""), values: Vec::new() };
        let mut copies = vec![ROOT; inside.len()];
        let all = tree.details().unwrap_or_default();
        let near = all[all.partition_point(|detail| detail.before <= top)..]
            .iter()
            .take_while(|detail| detail.before <= inside.end);
        let mut texts =
            near.filter(|detail| detail.kind == DetailKind::Text && inside.contains(&detail.parent)).peekable();
        for next in inside.clone().filter(|&node| tree.is_element(node)).map(Some).chain([None]) {
            while let Some(text) = texts.next_if(|text| next.is_none_or(|element| text.before <= element)) {
                let model = view.grammar.model(records[text.parent].binding().ty);
                if !is_blank(&text.text) || model.is_none_or(|model| model.holds_text()) {
                    copier.add(Kind::Text, Name::default(), &text.text, copies[text.parent - top], None);
                }
            }
            if let Some(element) = next {
                let parent = if element == top { ROOT } else { copies[tree.parent(element) - top] };
                copies[element - top] = copier.element(element, parent, element == top);
            }
        }
        Self { view, copy: copier.writer.finish(), values: copier.values }
    }

    /// That of the outermost element, which is `$value`.
    pub fn own_value(&self) -> Vec<TypedText> {
        self.value_of(ROOT).unwrap_or_default()
    }

    fn value_of(&self, node: NodeId) -> Option<Vec<TypedText>> {
        let Value { ty, text, element } = self.values[node as usize]?;
        ty.map_or(Some(Vec::new()), |ty| ty.typed(text, self.view.scope(element)))
    }
}

impl Tree for TypedCopy<'_> {
    fn skeleton(&self) -> &Skeleton {
        self.copy.skeleton()
    }

    fn value(&self, node: NodeId) -> &str {
        self.copy.value(node)
    }

    fn prefix(&self, node: NodeId) -> &str {
        self.copy.prefix(node)
    }

    fn declarations(&self, element: NodeId) -> Vec<(&str, &str)> {
        self.copy.declarations(element)
    }

    fn address(&self, _: NodeId) -> &str {
        ""
    }

    fn is_typed(&self) -> bool {
        true
    }

    /// The outermost element has no type yet, since its assertions are a part of that.
    fn typed_value(&self, node: NodeId) -> Option<Vec<TypedText>> {
        (node != ROOT).then(|| self.value_of(node)).flatten()
    }
}

struct Copier<'c, 'v> {
    view: View<'v>,
    records: &'c [Record],
    writer: TreeWriter,
    values: Vec<Option<Value<'v>>>,
}

impl<'v> Copier<'_, 'v> {
    fn add(&mut self, kind: Kind, name: Name, text: &str, parent: NodeId, value: Option<Value<'v>>) -> NodeId {
        let node = self.writer.add(kind, name, text, parent);
        // Texts that touch become one.
        self.values.resize(node as usize + 1, value);
        node
    }

    fn element(&mut self, element: tree::NodeId, parent: NodeId, is_top: bool) -> NodeId {
        let View { tree, text, grammar } = self.view;
        let (schema, binding) = (&*grammar.schema, self.records[element].binding());
        let ty = binding.ty.map(|ty| schema.ty(ty));
        let written = tree.read(text, tree.node(element).value());
        let nil = tree.attribute(element, &namespaces::expand(XSI, "nil"));
        let is_nil = nil.is_some_and(|nil| matches!(tree.read(text, nil.value).trim_ascii(), "true" | "1"));
        let preset = binding.element.and_then(|declared| schema.element(declared).preset.value());
        let preset = preset.filter(|_| written.is_empty() && !is_nil && tree.children(element).next().is_none());
        let value = match ty.map(|ty| &ty.content) {
            _ if is_nil => Some(Value { ty: None, text: "", element }),
            Some(Content::Value(ty)) => Some(Value { ty: Some(&**ty), text: preset.unwrap_or(written), element }),
            _ => None,
        };
        let copy = self.add(Kind::Element, name_of(tree.key(element), tree.name(element)), "", parent, value);

        let own = tree
            .attributes_of(element)
            .iter()
            .map(|own| (tree.spelling(own.name), tree.spelling(own.key), tree.read(text, own.value)));
        let declared_here = own.clone().filter_map(|(name, _, namespace)| Some((declared_prefix(name)?, namespace)));
        let from_outside = self.view.scope(element).bindings().take_while(|_| is_top);
        for (prefix, namespace) in declared_here.chain(from_outside) {
            self.writer.declare(copy, prefix, namespace);
        }
        let declared = ty.map_or(&[][..], |ty| &ty.attributes);
        let absent = declared.iter().filter(|declared| tree.attribute(element, &declared.name).is_none());
        let defaults = absent.filter_map(|declared| Some(("", &*declared.name, declared.preset.value()?)));
        let is_checked = ty.is_none_or(|ty| ty.any_attribute.as_ref().is_some_and(|any| any.process != Process::Skip));
        for (name, key, text) in own.filter(|(name, ..)| declared_prefix(name).is_none()).chain(defaults) {
            let global = || schema.global_attributes.get(key).filter(|_| is_checked);
            let declaration = declared.iter().find(|declared| *declared.name == *key).or_else(global);
            let value = declaration.map(|declaration| Value { ty: Some(&*declaration.value), text, element });
            self.add(Kind::Attribute, name_of(key, name), text, copy, value);
        }
        if let Some(preset) = preset.filter(|preset| !preset.is_empty()) {
            self.add(Kind::Text, Name::default(), preset, copy, None);
        }
        copy
    }
}
