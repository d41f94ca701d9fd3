//! The trees that expressions are evaluated on.

mod location;
mod node;
mod owned;
mod skeleton;

pub use location::Locator;
pub use node::Node;
pub use owned::{OwnedTree, TreeWriter};
pub use skeleton::{NameId, Skeleton, SkeletonBuilder};

/// Nodes are numbered in document order, in which an element's attributes come before its children.
pub type NodeId = u32;
pub const ROOT: NodeId = 0;
pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
}

/// The name of an element or an attribute, or the target of an instruction. A part that it lacks is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Name<'a> {
    pub prefix: &'a str,
    pub namespace: &'a str,
    pub local: &'a str,
}

impl Name<'_> {
    pub fn written(self) -> String {
        if self.prefix.is_empty() { self.local.into() } else { format!("{}:{}", self.prefix, self.local) }
    }
}

/// What a DTD declares an attribute to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdRole {
    Id,
    Reference,
}

/// One item of the value that a schema has given a node.
#[derive(Clone, Debug)]
pub struct TypedText {
    /// The local name of the nearest built-in type.
    pub ty: &'static str,
    pub text: String,
    /// For a qualified name, what its prefix stands for.
    pub namespace: String,
}

pub trait Tree {
    /// The kinds, names and nesting of the nodes.
    fn skeleton(&self) -> &Skeleton;

    /// That of an attribute, a text, a comment or an instruction.
    fn value(&self, node: NodeId) -> &str;

    fn prefix(&self, node: NodeId) -> &str;

    /// The prefixes that an element itself declares, each with its namespace.
    fn declarations(&self, element: NodeId) -> Vec<(&str, &str)>;

    /// The absolute address of the file that a node was read from. It is empty if there is none.
    fn address(&self, node: NodeId) -> &str;

    /// The name with its prefix, if the tree has that in one piece.
    fn written_name(&self, _node: NodeId) -> Option<&str> {
        None
    }

    /// The attributes that a DTD gives a role, in order.
    fn id_attributes(&self) -> &[(NodeId, IdRole)] {
        &[]
    }

    /// Whether some nodes have a [typed value](Self::typed_value).
    fn is_typed(&self) -> bool {
        false
    }

    /// `None` for a node whose value is just its text.
    fn typed_value(&self, _node: NodeId) -> Option<Vec<TypedText>> {
        None
    }

    /// For a node that an expression has copied: the serial number of the tree that it came from, and its number there.
    fn original(&self, _node: NodeId) -> Option<(u64, NodeId)> {
        None
    }
}
