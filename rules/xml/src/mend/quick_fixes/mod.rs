//! The quick fixes that a Schematron rule brings with it, from changes of nodes to edits of the text.
//!
//! What a fix keeps is copied as it is written, with its references, quotes and line breaks. A fix is not offered if it
//! would touch what an entity or an include has brought, or leave the document malformed.

mod content;
mod losses;
mod written;

use super::spacing;
use crate::Result;
use crate::analysis::Analysis;
use crate::syntax::tree::{Closing, NodeId};
use crate::validate::finding::Correction;
use content::Writer;
use indexmap::IndexMap;
use lacuna_rules::Interrupt;
use lacuna_rules::text::names::{is_blank, is_space};
use lacuna_rules::text::source::Span;
use lacuna_schematron::{Change, Culprit, Offer, Place, Position, Run};
use lacuna_xpath::Session;
use lacuna_xpath::context::Arena;
use lacuna_xpath::tree::{Kind, Node};
use lacuna_xpath::value::Item;
use written::Written;

impl Analysis {
    pub(super) fn quick_fixes(
        &self,
        text: &str,
        set: usize,
        culprit: Culprit,
        interrupt: &Interrupt,
    ) -> Result<Vec<Correction>> {
        let Some(infoset) = &self.infoset(text) else { return Ok(Vec::new()) };
        let (rules, host, arena) = (&self.inputs.rule_sets[set].rules, self.host(), Arena::default());
        let mut run = Run::new(rules, Session::new(&rules.program, infoset.document(), &host, &arena, interrupt));
        let offers = run.offers(culprit, infoset.document()).map_err(|_| lacuna_rules::Error::Interrupted)?;
        let written = Written { view: self.view(text), infoset, entities: &self.inputs.scanning.entities };
        let correction = |Offer { title, changes }| {
            let mut editor = Editor { written, edits: Vec::new(), fillings: IndexMap::new(), attributes: Vec::new() };
            changes.iter().try_for_each(|change| editor.change(change))?;
            Some(Correction { title, edits: editor.finish(&changes)? })
        };
        Ok(offers.into_iter().filter_map(correction).collect())
    }
}

/// Its methods return `None` for a change that cannot be made safely.
struct Editor<'e, 'a> {
    written: Written<'e>,
    edits: Vec<(Span, String)>,
    /// The new content of elements that are written as one tag.
    fillings: IndexMap<NodeId, String>,
    /// The new attributes, each after its element.
    attributes: Vec<(Node<'a>, Node<'a>)>,
}

fn as_attribute<'a>(item: &Item<'a>) -> Option<Node<'a>> {
    item.as_node().filter(|node| node.kind() == Kind::Attribute)
}

fn same_named<'a>(element: Node<'a>, attribute: Node) -> Option<Node<'a>> {
    element.attribute_in(attribute.name().namespace, attribute.name().local)
}

impl<'a> Editor<'_, 'a> {
    fn change(&mut self, Change { anchor, place, content }: &Change<'a>) -> Option<()> {
        let anchor = Some(*anchor).filter(|anchor| anchor.is_in_tree_of(self.written.infoset.document()))?;
        let attributes: Vec<_> = content.iter().filter_map(as_attribute).collect();
        let others: Vec<_> = content.iter().filter(|item| as_attribute(item).is_none()).cloned().collect();
        match (place, anchor.kind()) {
            (Place::Instead, Kind::Attribute) => {
                self.replace_attribute(anchor, &attributes).filter(|_| others.is_empty())
            }
            (Place::At(_), Kind::Attribute) => {
                self.set_attributes(anchor.parent()?, &attributes).filter(|_| others.is_empty())
            }
            (&Place::At(position), _) => {
                self.set_attributes(anchor, &attributes)?;
                if others.is_empty() { Some(()) } else { self.add(anchor, position, &others) }
            }
            _ if !attributes.is_empty() => None,
            (Place::Instead, _) => self.replace(anchor, &others),
            (Place::InText(range), _) => {
                let new = Writer::new(self.written, anchor.parent()?).content(&others)?;
                self.edits.push((self.written.part_of_text(anchor, range)?, new));
                Some(())
            }
        }
    }

    fn replace(&mut self, node: Node<'a>, content: &[Item<'a>]) -> Option<()> {
        let (span, parent) = (self.written.span_of(node)?, node.parent()?);
        let roots = usize::from(node.kind() == Kind::Element);
        if parent.kind() == Kind::Document && !fits_the_top(content, roots) {
            return None;
        }
        let new = Writer::new(self.written, parent).content(content)?;
        let takes_line = new.is_empty() && self.is_laid_out(parent);
        self.edits.push((if takes_line { spacing::with_line(self.written.view.text, span) } else { span }, new));
        Some(())
    }

    fn add(&mut self, anchor: Node<'a>, position: Position, content: &[Item<'a>]) -> Option<()> {
        let text = self.written.view.text;
        let is_inside = matches!(position, Position::FirstChild | Position::LastChild);
        let is_at_start = matches!(position, Position::FirstChild | Position::Before);
        let parent = if is_inside { anchor } else { anchor.parent()? };
        if parent.kind() == Kind::Document && !fits_the_top(content, 0) {
            return None;
        }
        let new = Writer::new(self.written, parent).content(content)?;
        let gets_line = self.is_laid_out(parent) && !content.iter().any(is_text);
        let mut marked = parent.children().filter(|child| child.kind() != Kind::Text);
        let neighbour = match position {
            Position::FirstChild => marked.next().filter(|_| gets_line),
            Position::LastChild => marked.last().filter(|_| gets_line),
            Position::Before | Position::After => Some(anchor),
        };
        let (span, line) = if let Some(neighbour) = neighbour {
            let span = self.written.span_of(neighbour)?;
            (span.clone(), spacing::line_before(text, span.start).filter(|_| gets_line).unwrap_or_default())
        } else {
            let element = self.written.element(parent)?;
            if element.closing() != Closing::EndTag {
                *self.fillings.entry(element.id()).or_default() += &new;
                return Some(());
            }
            (element.content(), "")
        };
        let (at, parts) = if is_at_start { (span.start, [&*new, line]) } else { (span.end, [line, &*new]) };
        self.edits.push((at..at, parts.concat()));
        Some(())
    }

    /// Whether the white space in an element or the document is there only to lay its children out.
    fn is_laid_out(&self, parent: Node) -> bool {
        let has_text = parent.children().any(|child| child.kind() == Kind::Text && !is_blank(child.value()));
        !has_text && !parent.preserves_space()
    }

    fn set_attributes(&mut self, element: Node<'a>, attributes: &[Node<'a>]) -> Option<()> {
        for &attribute in attributes {
            let tag = self.written.element(element)?;
            let new = self.attribute_text(element, attribute)?;
            match same_named(element, attribute).and_then(|old| self.written.span_of(old)) {
                Some(old) => self.edits.push((old, new)),
                None => {
                    let inside = self.written.view.text[..tag.content().start].strip_suffix('>')?;
                    let at = inside.trim_end_matches('/').trim_end_matches(is_space).len();
                    self.edits.push((at..at, format!(" {new}")));
                    self.attributes.push((element, attribute));
                }
            }
        }
        Some(())
    }

    fn replace_attribute(&mut self, old: Node<'a>, attributes: &[Node<'a>]) -> Option<()> {
        let (element, span) = (old.parent()?, self.written.span_of(old)?);
        let mut each = Vec::new();
        for &attribute in attributes {
            each.push(self.attribute_text(element, attribute)?);
            self.attributes.push((element, attribute));
        }
        let new = each.join(" ");
        let after_previous = self.written.view.text[..span.start].trim_end_matches(is_space).len();
        self.edits.push((if new.is_empty() { after_previous..span.end } else { span }, new));
        Some(())
    }

    fn attribute_text(&self, element: Node<'a>, attribute: Node<'a>) -> Option<String> {
        let earlier = self.attributes.iter().filter(|(owner, _)| *owner == element).map(|&(_, earlier)| earlier);
        Writer::new(self.written, element).attribute(attribute, earlier)
    }

    /// Whether a new attribute has the name of another new one, or of one that stays.
    fn doubles_an_attribute(&self, changes: &[Change<'a>]) -> bool {
        let goes = |old| changes.iter().any(|change| change.anchor == old && matches!(change.place, Place::Instead));
        let stays = |old| self.written.span_of(old).is_some() && !goes(old);
        let full_name = |&(element, attribute): &(Node<'a>, Node<'a>)| {
            (element, attribute.name().namespace, attribute.name().local)
        };
        self.attributes.iter().enumerate().any(|(index, new)| {
            same_named(new.0, new.1).is_some_and(stays)
                || self.attributes[..index].iter().any(|earlier| full_name(earlier) == full_name(new))
        })
    }

    fn finish(mut self, changes: &[Change<'a>]) -> Option<Vec<(Span, String)>> {
        let view = self.written.view;
        for (&element, content) in &self.fillings {
            let end = view.tree.node(element).end();
            let start = view.text[..end].strip_suffix("/>")?.trim_end_matches(is_space).len();
            self.edits.push((start..end, format!(">{content}</{}>", view.tree.name(element))));
        }
        self.edits.retain(|(span, new)| view.text[span.clone()] != *new);
        self.edits.sort_by_key(|(span, _)| (span.start, span.end));
        let are_apart = self.edits.windows(2).all(|pair| pair[0].0.end <= pair[1].0.start);
        (are_apart && !self.doubles_an_attribute(changes) && losses::are_harmless(view.text, &self.edits))
            .then_some(self.edits)
    }
}

fn is_text(item: &Item) -> bool {
    item.as_node().is_none_or(|node| matches!(node.kind(), Kind::Text | Kind::Document))
}

/// Whether the content can stand outside all elements, and has so many of its own.
fn fits_the_top(content: &[Item], roots: usize) -> bool {
    let elements = content.iter().filter(|item| item.as_node().is_some_and(|node| node.kind() == Kind::Element));
    elements.count() == roots && !content.iter().any(is_text)
}
