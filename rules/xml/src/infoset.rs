//! A document as XPath sees it: with all its text, comments and instructions, attributes as nodes with the DTD's
//! defaults, and expanded names even under a DTD.
//!
//! Validation needs none of that. So the scanner keeps the details only on request, and this view is made from them
//! when it is asked for, in one pass. The defaults of an XML Schema are left out, as other processors leave them: rules
//! for invoices forbid attributes that their schema gives a default.

use crate::resolve::address;
use crate::schema::{Attribute, Role, Schema};
use crate::syntax::namespaces::{XML, declared_prefix};
use crate::syntax::tree::{self, Closing, DOCUMENT, Detail, DetailKind, Extent};
use lacuna_rules::text::names::{is_space, leading_name};
use lacuna_rules::text::source::Span;
use lacuna_xpath::tree::{IdRole, Kind, NameId, Node, NodeId, ROOT, Skeleton, SkeletonBuilder, Tree};
use std::path::Path;

struct Entry<'a> {
    /// The name as it is written, and the value. A node that lacks one has it empty.
    name: &'a str,
    value: &'a str,
    extent: Extent,
    /// The element of the scanned tree that it is, or that holds it.
    element: u32,
}

/// A namespace declaration, written or by default.
struct Declaration<'a> {
    element: NodeId,
    prefix: &'a str,
    namespace: &'a str,
}

#[derive(Default)]
struct Content<'a> {
    entries: Vec<Entry<'a>>,
    /// In the order of their elements.
    declarations: Vec<Declaration<'a>>,
    /// For each element of the scanned tree, its node here. It is the root for any other.
    nodes: Vec<NodeId>,
    id_attributes: Vec<(NodeId, IdRole)>,
}

pub struct Infoset<'a> {
    skeleton: Skeleton,
    content: Content<'a>,
    address: String,
}

fn declared_attributes<'s>(dtd: Option<&'s Schema>, element: &str) -> &'s [Attribute] {
    dtd.and_then(|dtd| Some(&dtd.type_of(dtd.global(element)?).attributes[..])).unwrap_or_default()
}

impl<'a> Infoset<'a> {
    /// `None` unless the tree has its details.
    pub(crate) fn new(path: &Path, text: &'a str, tree: &'a tree::Tree, dtd: Option<&'a Schema>) -> Option<Self> {
        let details = tree.details()?;
        let capacity = tree.node_count() + tree.all_attributes().len() + details.len();
        let has_default = |attribute: &&Attribute| attribute.preset.value().is_some();
        let with_role = |attribute: &'a Attribute| {
            let role = match attribute.value.role() {
                Role::Id => IdRole::Id,
                Role::IdRefs => IdRole::Reference,
                _ => return None,
            };
            Some((&*attribute.name, role))
        };
        let mut builder = Builder {
            text,
            tree,
            skeleton: SkeletonBuilder::with_capacity(capacity),
            content: Content {
                entries: Vec::with_capacity(capacity),
                nodes: vec![ROOT; tree.node_count()],
                ..Content::default()
            },
            defaults: tree
                .names()
                .map(|name| declared_attributes(dtd, name).iter().filter(has_default).collect())
                .collect(),
            roles: tree
                .names()
                .map(|name| declared_attributes(dtd, name).iter().filter_map(with_role).collect())
                .collect(),
            scope: vec![(usize::MAX, "xml", XML)],
            expanded: vec![[None; 2]; tree.names().len()],
        };
        builder.push(
            Kind::Document,
            None,
            DOCUMENT,
            Entry { name: "", value: "", extent: Extent::default(), element: 0 },
        );
        let mut details = details.iter().peekable();
        for element in
            tree.nodes_in(tree.ids()).filter(|node| node.is_element() && node.closing() != Closing::Unfinished)
        {
            while let Some(detail) = details.next_if(|detail| detail.before <= element.id()) {
                builder.push_detail(detail);
            }
            builder.push_element(element.id());
        }
        details.for_each(|detail| builder.push_detail(detail));
        let address = address::of_file(path).map(String::from).unwrap_or_default();
        Some(Self { skeleton: builder.skeleton.finish(), content: builder.content, address })
    }

    pub fn document(&self) -> Node<'_> {
        Node::root_of(self)
    }

    /// That of an element is its name. What comes from an entity or another file has the span of the reference, and a
    /// default that of its element's name.
    pub fn span(&self, node: NodeId) -> Span {
        self.content.entries[node as usize].extent.span()
    }

    /// The element of the scanned tree that a node is, or that holds it.
    pub(crate) fn element_of(&self, node: NodeId) -> tree::NodeId {
        self.content.entries[node as usize].element as tree::NodeId
    }

    /// `None` unless that node of the scanned tree is an element here.
    pub(crate) fn node_of(&self, element: tree::NodeId) -> Option<Node<'_>> {
        Some(self.content.nodes[element]).filter(|&node| node != ROOT).map(|node| self.document().at(node))
    }
}

impl Tree for Infoset<'_> {
    fn skeleton(&self) -> &Skeleton {
        &self.skeleton
    }

    fn value(&self, node: NodeId) -> &str {
        self.content.entries[node as usize].value
    }

    fn prefix(&self, node: NodeId) -> &str {
        self.content.entries[node as usize].name.split_once(':').map_or("", |(prefix, _)| prefix)
    }

    fn declarations(&self, element: NodeId) -> Vec<(&str, &str)> {
        let all = &self.content.declarations;
        let own =
            all[all.partition_point(|other| other.element < element)..].iter().take_while(|own| own.element == element);
        own.map(|declaration| (declaration.prefix, declaration.namespace)).collect()
    }

    fn address(&self, _: NodeId) -> &str {
        &self.address
    }

    fn written_name(&self, node: NodeId) -> Option<&str> {
        Some(self.content.entries[node as usize].name)
    }

    fn id_attributes(&self) -> &[(NodeId, IdRole)] {
        &self.content.id_attributes
    }
}

struct Builder<'a> {
    text: &'a str,
    tree: &'a tree::Tree,
    skeleton: SkeletonBuilder,
    content: Content<'a>,
    /// For each written name, the attributes that such an element has by default.
    defaults: Vec<Vec<&'a Attribute>>,
    /// For each written name, the attributes of such an element that are IDs or refer to some.
    roles: Vec<Vec<(&'a str, IdRole)>>,
    /// The prefixes in scope, innermost last: the node before which each ends, the prefix, and its namespace.
    scope: Vec<(tree::NodeId, &'a str, &'a str)>,
    /// What each written name stands for in the present scope, on an element and on an attribute.
    expanded: Vec<[Option<NameId>; 2]>,
}

impl<'a> Builder<'a> {
    fn push(&mut self, kind: Kind, name: Option<NameId>, parent: tree::NodeId, entry: Entry<'a>) -> NodeId {
        self.content.entries.push(entry);
        self.skeleton.push(kind, name, self.content.nodes[parent])
    }

    fn push_detail(&mut self, detail: &'a Detail) {
        let (kind, target) = match detail.kind {
            DetailKind::Text => (Kind::Text, ""),
            DetailKind::Comment => (Kind::Comment, ""),
            DetailKind::Instruction => (Kind::Instruction, leading_name(&detail.text)),
        };
        let data = &detail.text[target.len()..];
        let value = if kind == Kind::Instruction { data.trim_start_matches(is_space) } else { data };
        let name = (kind == Kind::Instruction).then(|| self.skeleton.name("", target));
        let entry =
            Entry { name: target, value, extent: Extent::new(detail.span.clone()), element: detail.parent as u32 };
        self.push(kind, name, detail.parent, entry);
    }

    fn push_element(&mut self, element: tree::NodeId) {
        let (tree, text) = (self.tree, self.text);
        let (node, extent) = (tree.node(element), Extent::new(tree.name_span(element)));
        let entry = |name, value, extent| Entry { name, value, extent, element: element as u32 };
        let written = node.attributes().iter().map(|attribute| {
            (
                Some(attribute.name),
                entry(tree.spelling(attribute.name), tree.read(text, attribute.value), attribute.whole),
            )
        });
        let defaults = std::mem::take(&mut self.defaults[node.name_id() as usize]);
        let is_absent = |name: &str| node.attributes().iter().all(|own| tree.spelling(own.name) != name);
        let absent = defaults.iter().copied().filter(|attribute| is_absent(&attribute.name));
        let all = written.chain(
            absent
                .map(|attribute| (None, entry(&attribute.name, attribute.preset.value().unwrap_or_default(), extent))),
        );

        while self.scope.pop_if(|(end, ..)| *end <= element).is_some() {
            self.expanded.fill([None; 2]);
        }
        for (prefix, namespace) in all.clone().filter_map(|(_, own)| Some((declared_prefix(own.name)?, own.value))) {
            self.content.declarations.push(Declaration {
                element: self.content.entries.len() as NodeId,
                prefix,
                namespace,
            });
            if self.namespace_of(prefix) != namespace {
                self.scope.push((node.subtree().end, prefix, namespace));
                self.expanded.fill([None; 2]);
            }
        }
        let name = self.expand(Some(node.name_id()), tree.name(element), false);
        self.content.nodes[element] =
            self.push(Kind::Element, Some(name), node.parent().id(), entry(tree.name(element), "", extent));
        for (id, own) in all.filter(|(_, own)| declared_prefix(own.name).is_none()) {
            let name = self.expand(id, own.name, true);
            let role = self.roles[node.name_id() as usize].iter().find(|(name, _)| *name == own.name).map(|own| own.1);
            let attribute = self.push(Kind::Attribute, Some(name), element, own);
            self.content.id_attributes.extend(role.map(|role| (attribute, role)));
        }
        self.defaults[node.name_id() as usize] = defaults;
    }

    fn namespace_of(&self, prefix: &str) -> &'a str {
        self.scope.iter().rfind(|(_, own, _)| *own == prefix).map_or("", |&(.., namespace)| namespace)
    }

    /// `id` is that of the written name in the scanned tree, if it is written.
    fn expand(&mut self, id: Option<tree::NameId>, written: &str, is_attribute: bool) -> NameId {
        if let Some(known) = id.and_then(|id| self.expanded[id as usize][usize::from(is_attribute)]) {
            return known;
        }
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        let namespace = if is_attribute && prefix.is_empty() { "" } else { self.namespace_of(prefix) };
        let name = self.skeleton.name(namespace, local);
        if let Some(id) = id {
            self.expanded[id as usize][usize::from(is_attribute)] = Some(name);
        }
        name
    }
}
