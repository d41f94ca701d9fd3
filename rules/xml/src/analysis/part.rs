//! A tree with what its schemas take its nodes for: that of a whole document, or of one piece of a long one.

use crate::document::grammar::{Grammar, Record};
use crate::document::view::View;
use crate::syntax::prolog::Prolog;
use crate::syntax::tree::NodeId;
use lacuna_rules::expr::Name;

pub struct Part<'p> {
    /// Under the first schema.
    pub view: View<'p>,
    /// Each of the document's schemas with its records, the first schema first.
    pub grammars: Vec<(&'p Grammar, &'p [Record])>,
    /// It is empty in all pieces but the first.
    pub prolog: &'p Prolog,
    /// The elements that the DOCTYPE gives `xml:space="preserve"`.
    pub preserving_elements: &'p [Name],
    /// Its first offset. An element that starts before this was open at the end of the piece before.
    pub start: usize,
    /// The elements that go on in the next piece, outermost first.
    pub open: &'p [NodeId],
}

impl Part<'_> {
    pub fn is_resumed(&self, node: NodeId) -> bool {
        self.view.tree.node(node).start() < self.start
    }

    pub fn goes_on(&self, node: NodeId) -> bool {
        self.open.binary_search(&node).is_ok()
    }
}
