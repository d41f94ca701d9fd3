//! A document as flat arrays: nodes in document order, each knowing where its subtree ends.

use indexmap::IndexSet;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::source::{Source, Span};
use std::sync::Arc;

pub type NodeId = usize;
pub type NameId = u32;
/// The parent of the root element.
pub const DOCUMENT: NodeId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Element,
    /// A run of character data that is not all white space. Comments and references do not divide it.
    Text,
    /// White space written as CDATA or as a character reference, which only a DTD takes for text.
    EscapedSpace,
}

/// How an element ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closing {
    EndTag,
    EmptyTag,
    /// It has no end tag, so it reaches to the end of its parent.
    Unclosed,
    /// Its start tag has no `>`, so it is taken to be empty.
    Unfinished,
}

/// Byte offsets, half the size of a [`Span`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub start: u32,
    pub end: u32,
}

impl Extent {
    pub fn new(span: Span) -> Self {
        Self { start: span.start as u32, end: span.end as u32 }
    }

    pub fn span(self) -> Span {
        self.start as usize..self.end as usize
    }
}

/// A value: a part of the document's text if it reads as it is written, and otherwise of [`Tree::decoded`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    pub extent: Extent,
    pub is_decoded: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub kind: Kind,
    pub closing: Closing,
    /// It comes from an entity or another file, so each of its extents is that of the reference, and it cannot be
    /// edited.
    pub is_from_entity: bool,
    /// There is white space directly inside it.
    pub has_space: bool,
    /// There is anything at all between its tags.
    pub has_content: bool,
    /// The name as written.
    pub name: NameId,
    /// The name as a schema knows it: `{namespace}local` once namespaces are resolved.
    pub key: NameId,
    pub parent: u32,
    /// The node after its last descendant.
    pub next: u32,
    pub whole: Extent,
    /// Between the tags.
    pub content: Extent,
    /// Indices into [`Tree::attributes`].
    pub attributes: Extent,
    /// The text of an element without child elements.
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub name: NameId,
    pub key: NameId,
    /// From the name to the closing quote.
    pub whole: Extent,
    /// Between the quotes, or `None` if there are none yet.
    pub quoted: Option<Extent>,
    pub value: Value,
}

/// Where an element from another file is written.
#[derive(Debug)]
pub struct Origin {
    pub element: NodeId,
    pub source: Arc<Source>,
    /// Its name in that file.
    pub name: Span,
}

#[derive(Debug, Default)]
pub struct Tree {
    pub nodes: Vec<Node>,
    pub attributes: Vec<Attribute>,
    pub names: IndexSet<Box<str>, foldhash::fast::RandomState>,
    pub decoded: String,
    /// Comments, instructions and CDATA sections, in order.
    pub opaque: Vec<Extent>,
    /// For each element from another file, in order.
    pub origins: Vec<Origin>,
    /// What keeps the text from being well-formed, and references that could not be expanded.
    pub problems: Vec<Problem>,
    /// Only the first is reported, so an edit to one can bring another to light anywhere.
    pub has_forbidden_character: bool,
    pub is_standalone: bool,
    /// Where XInclude elements stand in the text, in order. What they include has taken their place in the tree.
    pub includes: Vec<Extent>,
    /// The elements whose content is not known, in order: an include failed in them, or a comment never ends.
    pub incomplete: Vec<NodeId>,
}

impl Tree {
    pub fn intern(&mut self, name: &str) -> NameId {
        self.names.get_index_of(name).unwrap_or_else(|| self.names.insert_full(name.into()).0) as NameId
    }

    pub fn spelling(&self, name: NameId) -> &str {
        &self.names[name as usize]
    }

    pub fn name(&self, node: NodeId) -> &str {
        self.spelling(self.nodes[node].name)
    }

    pub fn key(&self, node: NodeId) -> &str {
        self.spelling(self.nodes[node].key)
    }

    pub fn is_element(&self, node: NodeId) -> bool {
        self.nodes[node].kind == Kind::Element
    }

    /// Whether it is an element whose tags stand in the document's own text, so that they can be edited.
    #[inline]
    pub fn is_written_element(&self, node: NodeId) -> bool {
        self.is_element(node) && !self.nodes[node].is_from_entity
    }

    pub fn root(&self) -> Option<NodeId> {
        self.elements(DOCUMENT).next()
    }

    pub fn parent(&self, node: NodeId) -> NodeId {
        self.nodes[node].parent as NodeId
    }

    /// The node itself and then its ancestors, without the document.
    pub fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        std::iter::successors(Some(node), |&node| Some(self.parent(node))).take_while(|&node| node != DOCUMENT)
    }

    pub fn children(&self, parent: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        let end = self.nodes[parent].next as NodeId;
        let within = move |node: NodeId| (node < end).then_some(node);
        std::iter::successors(within(parent + 1), move |&node| within(self.nodes[node].next as NodeId))
    }

    pub fn elements(&self, parent: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        self.children(parent).filter(|&node| self.is_element(node))
    }

    pub fn attributes_of(&self, node: NodeId) -> &[Attribute] {
        &self.attributes[self.nodes[node].attributes.span()]
    }

    /// The attribute that a schema knows by this name.
    pub fn attribute(&self, node: NodeId, key: &str) -> Option<&Attribute> {
        self.attributes_of(node).iter().find(|attribute| self.spelling(attribute.key) == key)
    }

    pub fn read<'t>(&'t self, text: &'t str, value: Value) -> &'t str {
        &(if value.is_decoded { &self.decoded } else { text })[value.extent.span()]
    }

    /// An element's name in its start tag; the whole of any other node.
    pub fn name_span(&self, node: NodeId) -> Span {
        let Node { kind, is_from_entity, whole, .. } = self.nodes[node];
        let start = whole.start as usize + 1;
        if kind == Kind::Element && !is_from_entity { start..start + self.name(node).len() } else { whole.span() }
    }

    pub fn attribute_name_span(&self, attribute: &Attribute) -> Span {
        let Span { start, end } = attribute.whole.span();
        start..end.min(start + self.spelling(attribute.name).len())
    }

    /// `None` unless the element comes from another file.
    pub fn origin(&self, element: NodeId) -> Option<&Origin> {
        let at = self.origins.binary_search_by_key(&element, |origin| origin.element).ok()?;
        Some(&self.origins[at])
    }

    /// Moves a problem about `node` into the file that the node was read from.
    pub fn place(&self, node: NodeId, problem: Problem) -> Problem {
        let element = if self.is_element(node) { node } else { self.parent(node) };
        match self.origin(element) {
            Some(origin) => Problem { span: origin.name.clone(), replacement: None, ..problem }.within(&origin.source),
            None if self.nodes[node].is_from_entity => Problem { replacement: None, ..problem },
            None => problem,
        }
    }
}
