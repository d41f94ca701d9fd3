//! Where the nodes that XPath sees are written in the document's own text.

use crate::document::view::View;
use crate::infoset::Infoset;
use crate::syntax::entities::{self, Entities, Replacement};
use crate::syntax::markup::{self, Reference};
use crate::syntax::node;
use lacuna_rules::text::source::Span;
use lacuna_xpath::tree::{Kind, Node};
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub struct Written<'w> {
    pub view: View<'w>,
    pub infoset: &'w Infoset<'w>,
    pub entities: &'w Entities,
}

impl<'w> Written<'w> {
    /// `None` unless the node is an element whose tags are in this text.
    pub fn element(&self, node: Node) -> Option<node::Node<'w>> {
        let element = self.infoset.element_of(node.id());
        let is_written = node.kind() == Kind::Element && self.view.tree.is_written_element(element);
        is_written.then(|| self.view.tree.node(element))
    }

    /// All of a node. `None` for one that an entity or an include has brought, and for an attribute's default.
    pub fn span_of(&self, node: Node) -> Option<Span> {
        let parent = node.parent()?;
        let span = self.infoset.span(node.id());
        let written = self.view.text.get(span.clone())?;
        let is_own = match node.kind() {
            Kind::Element => return self.element(node).map(|element| element.span()),
            Kind::Attribute => self.element(parent)?.attributes().iter().any(|own| own.whole.span() == span),
            Kind::Text => {
                self.element(parent).and_then(|_| self.reading(written, 0)).is_some_and(|read| read == node.value())
            }
            Kind::Comment => written.starts_with("<!--"),
            Kind::Instruction => written.starts_with("<?"),
            Kind::Document => false,
        };
        is_own.then_some(span)
    }

    /// Where these bytes of a text node's value are written. `None` if they start or end inside an entity or in CDATA.
    pub fn part_of_text(&self, node: Node, range: &Span) -> Option<Span> {
        let whole = self.span_of(node)?;
        let place = |sought: usize| {
            let (mut at, mut read) = (whole.start, 0);
            while read < sought {
                let (length, value) = self.unit(&self.view.text[at..whole.end], 0)?;
                (at, read) = (at + length, read + value.len());
            }
            (read == sought).then_some(at)
        };
        Some(place(range.start)?..place(range.end)?)
    }

    /// The value of text that holds no elements. `depth` counts the entities around it.
    fn reading(&self, mut text: &str, depth: usize) -> Option<String> {
        let mut value = String::new();
        while !text.is_empty() {
            let (length, unit) = self.unit(text, depth)?;
            value += &unit;
            text = &text[length..];
        }
        Some(value)
    }

    /// The length and the value of the character, reference or CDATA section that the text starts with.
    fn unit<'t>(&self, text: &'t str, depth: usize) -> Option<(usize, Cow<'t, str>)> {
        const DEPTH: usize = 8;
        match text.chars().next()? {
            '&' => match markup::reference(text).ok()? {
                (Reference::Character(character), length) => Some((length, character.to_string().into())),
                (Reference::Entity(name), length) => {
                    let declared = || match &self.entities.get(name)?.replacement {
                        Replacement::Internal(inner) if depth < DEPTH => self.reading(inner, depth + 1),
                        _ => None,
                    };
                    Some((length, entities::predefined(name).map(String::from).or_else(declared)?.into()))
                }
            },
            '<' => {
                let (data, after) = text.strip_prefix("<![CDATA[")?.split_once("]]>")?;
                Some((text.len() - after.len(), markup::normalize_line_ends(data).into()))
            }
            '\r' if depth == 0 => Some((if text.starts_with("\r\n") { 2 } else { 1 }, "\n".into())),
            character => Some((character.len_utf8(), text[..character.len_utf8()].into())),
        }
    }
}
