//! The path that selects one node, such as `/book[1]/title[1]`.

use super::{Kind, Name, NameId, Node, NodeId};
use foldhash::HashMap;

/// Makes paths for nodes of one tree. In document order, all of them together cost one walk over their siblings.
#[derive(Default)]
pub struct Locator {
    /// For a parent and a kind and name of child: the child that was counted last, and its number.
    counted: HashMap<(NodeId, Kind, Option<NameId>), (NodeId, usize)>,
}

impl Locator {
    /// With the prefix that `prefix_of` gives for a node's name. Where it has none, the namespace is written out.
    pub fn prefixed<'p>(&mut self, node: Node, prefix_of: impl Fn(Node) -> Option<&'p str>) -> String {
        self.path(node, |node| match prefix_of(node) {
            Some(prefix) => Name { prefix, ..node.name() }.written(),
            None => format!("Q{{{}}}{}", node.name().namespace, node.name().local),
        })
    }

    /// In a form that needs no prefixes, as reports of Schematron have it.
    pub fn portable(&mut self, node: Node) -> String {
        self.path(node, |node| match node.name() {
            name if name.namespace.is_empty() => name.local.into(),
            name => format!("*:{}[namespace-uri()='{}']", name.local, name.namespace.replace('\'', "''")),
        })
    }

    /// As the function `path` gives it.
    pub fn expanded(&mut self, node: Node) -> String {
        self.path(node, |node| match node.name() {
            name if name.namespace.is_empty() && node.kind() == Kind::Attribute => name.local.into(),
            name => format!("Q{{{}}}{}", name.namespace, name.local),
        })
    }

    fn path(&mut self, node: Node, name_of: impl Fn(Node) -> String) -> String {
        let mut step = |node: Node| {
            let test = match node.kind() {
                Kind::Document => return String::new(),
                Kind::Attribute => return format!("/@{}", name_of(node)),
                Kind::Element => name_of(node),
                Kind::Text => "text()".into(),
                Kind::Comment => "comment()".into(),
                Kind::Instruction => format!("processing-instruction({})", node.name().local),
            };
            format!("/{test}[{}]", self.number(node))
        };
        let innermost_first: Vec<_> = node.lineage().map(&mut step).collect();
        let path: String = innermost_first.into_iter().rev().collect();
        if path.is_empty() { "/".into() } else { path }
    }

    /// Among its siblings of the same kind and name.
    fn number(&mut self, node: Node) -> usize {
        let skeleton = node.skeleton();
        let Some(parent) = skeleton.parent(node.id()) else { return 1 };
        let likeness = |id| (parent, skeleton.kind(id), skeleton.name_id(id));
        let earlier = self.counted.get(&likeness(node.id())).filter(|(last, _)| *last <= node.id());
        let (first, before) = earlier.map_or((parent + 1, 0), |&(last, number)| (last, number - 1));
        let siblings = skeleton.siblings_from(first, node.id() + 1);
        let number = before + siblings.filter(|&id| likeness(id) == likeness(node.id())).count();
        self.counted.insert(likeness(node.id()), (node.id(), number));
        number
    }
}
