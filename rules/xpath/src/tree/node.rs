//! A handle on one node of a tree. Handles compare in document order.

use super::{Kind, Name, NodeId, ROOT, Skeleton, Tree, XML_NAMESPACE};
use std::borrow::Cow;
use std::cmp::Ordering;
use url::Url;

#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a dyn Tree,
    id: NodeId,
}

impl<'a> Node<'a> {
    pub fn root_of(tree: &'a dyn Tree) -> Self {
        Self { tree, id: ROOT }
    }

    #[inline]
    pub fn id(self) -> NodeId {
        self.id
    }

    /// Another node of the same tree.
    #[inline]
    pub fn at(self, id: NodeId) -> Self {
        Self { id, ..self }
    }

    pub fn tree(self) -> &'a dyn Tree {
        self.tree
    }

    #[inline]
    pub fn skeleton(self) -> &'a Skeleton {
        self.tree.skeleton()
    }

    #[inline]
    pub fn is_in_tree_of(self, other: Self) -> bool {
        std::ptr::eq(self.skeleton(), other.skeleton())
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.skeleton().kind(self.id)
    }

    pub fn name(self) -> Name<'a> {
        let skeleton = self.skeleton();
        let Some((namespace, local)) = skeleton.name_id(self.id).map(|name| skeleton.spelling(name)) else {
            return Name::default();
        };
        Name { prefix: self.tree.prefix(self.id), namespace, local }
    }

    /// Quicker than all of [`name`](Self::name).
    pub fn local_name(self) -> &'a str {
        let skeleton = self.skeleton();
        skeleton.name_id(self.id).map_or("", |name| skeleton.spelling(name).1)
    }

    pub fn root(self) -> Self {
        self.at(ROOT)
    }

    pub fn parent(self) -> Option<Self> {
        self.skeleton().parent(self.id).map(|parent| self.at(parent))
    }

    /// The node itself and then its ancestors.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// Its attributes and then its children.
    pub fn members(self) -> impl Iterator<Item = Self> {
        self.skeleton().members(self.id).map(move |id| self.at(id))
    }

    pub fn attributes(self) -> impl Iterator<Item = Self> {
        self.members().take_while(|node| node.kind() == Kind::Attribute)
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.members().skip_while(|node| node.kind() == Kind::Attribute)
    }

    pub fn elements(self) -> impl Iterator<Item = Self> {
        self.members().filter(|node| node.kind() == Kind::Element)
    }

    /// The node itself, and all that it holds, with attributes.
    pub fn subtree(self) -> impl ExactSizeIterator<Item = Self> {
        (self.id..self.skeleton().end(self.id)).map(move |id| self.at(id))
    }

    pub fn attribute_in(self, namespace: &str, local: &str) -> Option<Self> {
        let skeleton = self.skeleton();
        let has_name = |id| skeleton.name_id(id).is_some_and(|name| skeleton.spelling(name) == (namespace, local));
        self.attributes().find(|attribute| has_name(attribute.id))
    }

    /// Whether the nearest `xml:space` on this node or around it says `preserve`.
    pub fn preserves_space(self) -> bool {
        let nearest = self.lineage().find_map(|outer| outer.attribute_in(XML_NAMESPACE, "space"));
        nearest.is_some_and(|space| space.value() == "preserve")
    }

    pub fn attribute(self, local: &str) -> Option<Self> {
        self.attribute_in("", local)
    }

    /// That of an attribute, a text, a comment or an instruction.
    pub fn value(self) -> &'a str {
        self.tree.value(self.id)
    }

    /// For an element or a document, all the text inside it.
    pub fn string_value(self) -> Cow<'a, str> {
        let skeleton = self.skeleton();
        if !matches!(skeleton.kind(self.id), Kind::Document | Kind::Element) {
            return self.value().into();
        }
        let texts = (self.id..skeleton.end(self.id)).filter(|&id| skeleton.kind(id) == Kind::Text);
        let mut texts = texts.map(|id| self.tree.value(id));
        match (texts.next(), texts.next()) {
            (Some(first), Some(second)) => [first, second].into_iter().chain(texts).collect(),
            (only, _) => only.unwrap_or_default().into(),
        }
    }

    /// Each prefix that is in scope, with its namespace. The empty prefix stands for the default namespace.
    pub fn namespaces(self) -> Vec<(&'a str, &'a str)> {
        let mut bindings = vec![("xml", XML_NAMESPACE)];
        for (prefix, namespace) in self.lineage().flat_map(|node| self.tree.declarations(node.id)) {
            if bindings.iter().all(|&(inner, _)| inner != prefix) {
                bindings.push((prefix, namespace));
            }
        }
        bindings.retain(|(_, namespace)| !namespace.is_empty());
        bindings
    }

    pub fn namespace_of(self, prefix: &str) -> Option<&'a str> {
        self.namespaces().into_iter().find(|&(bound, _)| bound == prefix).map(|(_, namespace)| namespace)
    }

    /// The address of its file, as changed by each `xml:base` around it there.
    pub fn base_address(self) -> String {
        let file = self.tree.address(self.id);
        let in_file = self.lineage().take_while(|node| self.tree.address(node.id) == file);
        let bases: Vec<_> = in_file.filter_map(|node| node.attribute_in(XML_NAMESPACE, "base")).collect();
        bases.iter().rev().fold(file.into(), |outer, base| {
            Url::parse(&outer).and_then(|outer| outer.join(base.value())).map_or(base.value().into(), String::from)
        })
    }
}

impl PartialEq for Node<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.is_in_tree_of(*other)
    }
}

impl Eq for Node<'_> {}

impl Ord for Node<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::eq(self.tree, other.tree) {
            return self.id.cmp(&other.id);
        }
        (self.skeleton().serial(), self.id).cmp(&(other.skeleton().serial(), other.id))
    }
}

impl PartialOrd for Node<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
