//! A tree that owns its text: one that an expression has built, or a file that is kept for many sessions.

use super::{IdRole, Kind, Name, Node, NodeId, ROOT, Skeleton, SkeletonBuilder, Tree};
use std::ops::Range;

pub struct OwnedTree {
    skeleton: Skeleton,
    content: Content,
}

#[derive(Default)]
struct Content {
    text: String,
    entries: Vec<Entry>,
    /// Each with its element, in order.
    declarations: Vec<(NodeId, Box<str>, Box<str>)>,
    id_attributes: Vec<(NodeId, IdRole)>,
    address: String,
}

struct Entry {
    /// These two lie in [`Content::text`].
    prefix: Range<usize>,
    value: Range<usize>,
    original: Option<(u64, NodeId)>,
}

impl OwnedTree {
    /// The copy has the same numbers.
    pub fn copy_of(root: Node) -> Self {
        let mut writer = TreeWriter::new(root.tree().address(ROOT));
        writer.copy(root, ROOT);
        writer.finish()
    }

    /// About as many as it takes in memory.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.content.text.len() + self.content.entries.len() * 2 * size_of::<Entry>()
    }
}

impl Tree for OwnedTree {
    fn skeleton(&self) -> &Skeleton {
        &self.skeleton
    }

    fn value(&self, node: NodeId) -> &str {
        &self.content.text[self.content.entries[node as usize].value.clone()]
    }

    fn prefix(&self, node: NodeId) -> &str {
        &self.content.text[self.content.entries[node as usize].prefix.clone()]
    }

    fn declarations(&self, element: NodeId) -> Vec<(&str, &str)> {
        let all = &self.content.declarations;
        let own = all[all.partition_point(|(other, ..)| *other < element)..].iter();
        own.take_while(|(other, ..)| *other == element)
            .map(|(_, prefix, namespace)| (&**prefix, &**namespace))
            .collect()
    }

    fn address(&self, _: NodeId) -> &str {
        &self.content.address
    }

    fn id_attributes(&self) -> &[(NodeId, IdRole)] {
        &self.content.id_attributes
    }

    fn original(&self, node: NodeId) -> Option<(u64, NodeId)> {
        self.content.entries[node as usize].original
    }
}

/// Takes nodes in document order. The first is the root, and its parent is ignored.
pub struct TreeWriter {
    skeleton: SkeletonBuilder,
    content: Content,
}

impl TreeWriter {
    pub fn new(address: &str) -> Self {
        let content = Content { address: address.into(), ..Content::default() };
        Self { skeleton: SkeletonBuilder::with_capacity(1), content }
    }

    /// Texts that touch become one.
    pub fn add(&mut self, kind: Kind, name: Name, value: &str, parent: NodeId) -> NodeId {
        let Content { text, entries, .. } = &mut self.content;
        let so_far = self.skeleton.so_far();
        let last = so_far.node_count().checked_sub(1);
        let is_open_text = |&last: &NodeId| so_far.kind(last) == Kind::Text && so_far.parent(last) == Some(parent);
        let mut append = |part: &str| {
            text.push_str(part);
            text.len() - part.len()..text.len()
        };
        if let Some(last) = last.filter(|_| kind == Kind::Text).filter(is_open_text) {
            let entry = &mut entries[last as usize];
            (entry.value.end, entry.original) = (append(value).end, None);
            return last;
        }
        entries.push(Entry { prefix: append(name.prefix), value: append(value), original: None });
        let name = (!name.local.is_empty()).then(|| self.skeleton.name(name.namespace, name.local));
        self.skeleton.push(kind, name, parent)
    }

    /// For the element that was added last.
    pub fn declare(&mut self, element: NodeId, prefix: &str, namespace: &str) {
        self.content.declarations.push((element, prefix.into(), namespace.into()));
    }

    /// Adds a node with all that it holds.
    pub fn copy(&mut self, top: Node, parent: NodeId) {
        let tree = top.tree();
        let mut copies = Vec::with_capacity(top.subtree().len());
        for node in top.subtree() {
            let inner_parent = node.parent().filter(|_| node != top);
            let parent = inner_parent.map_or(parent, |inner| copies[(inner.id() - top.id()) as usize]);
            let count = self.content.entries.len();
            let copy = self.add(node.kind(), node.name(), node.value(), parent);
            copies.push(copy);
            if let Some(entry) = self.content.entries.get_mut(count) {
                entry.original = tree.original(node.id()).or(Some((node.skeleton().serial(), node.id())));
            }
            if node.kind() == Kind::Element {
                for (prefix, namespace) in if node == top { node.namespaces() } else { tree.declarations(node.id()) } {
                    self.declare(copy, prefix, namespace);
                }
            }
        }
        let roles = tree.id_attributes();
        let from_top = &roles[roles.partition_point(|&(attribute, _)| attribute < top.id())..];
        let copied = from_top.iter().map_while(|&(id, role)| Some((*copies.get((id - top.id()) as usize)?, role)));
        self.content.id_attributes.extend(copied);
    }

    pub fn finish(self) -> OwnedTree {
        OwnedTree { skeleton: self.skeleton.finish(), content: self.content }
    }
}
