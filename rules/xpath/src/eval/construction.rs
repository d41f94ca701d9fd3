//! What XSLT's instructions add to XPath: new nodes, text made of items, and `analyze-string`.

use super::session::{Focus, Session};
use crate::error::{Error, Result};
use crate::expr::{Bindings, Expr, Slot};
use crate::functions::segments;
use crate::program::namespace_in;
use crate::tree::{Kind, Name, Node, ROOT, TreeWriter};
use crate::value::{Atom, Item, QName, Sequence, Text};
use std::ops::Range;

fn is_text(item: &Item) -> bool {
    item.as_node().is_some_and(|node| node.kind() == Kind::Text)
}

impl<'a> Session<'a> {
    pub(super) fn flatten(&mut self, operands: &'a [Expr], focus: Focus<'_, 'a>) -> Result<Sequence<'a>> {
        let items = self.evaluate(&operands[0], focus)?;
        if items.len() < 2 {
            return Ok(Sequence::of(items.first().map(|item| item.text(self.meter())).unwrap_or_default()));
        }
        let separator = self.text(&operands[1], focus)?;
        let mut flat = String::new();
        for (index, item) in items.iter().enumerate() {
            if index > 0 && !(is_text(item) && is_text(&items[index - 1])) {
                flat += &separator;
            }
            flat += &item.text(self.meter());
            self.meter().allow_text(flat.len())?;
        }
        self.context.made(flat)
    }

    pub(super) fn construct(
        &mut self,
        kind: Kind,
        bindings: &Bindings,
        operands: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Sequence<'a>> {
        let name = match kind {
            Kind::Element | Kind::Attribute | Kind::Instruction => {
                let written = self.text(&operands[0], focus)?;
                let given = self.single(&operands[1], focus)?.map(Atom::into_text);
                let bound = |prefix: &str| {
                    namespace_in(bindings, prefix).filter(|_| kind == Kind::Element || !prefix.is_empty())
                };
                Some(QName::parse(&written, |prefix| given.as_deref().or_else(|| bound(prefix)))?)
            }
            _ => None,
        };
        let name = name.as_ref().map(QName::as_name).unwrap_or_default();
        let mut writer = TreeWriter::new("");
        if matches!(kind, Kind::Document | Kind::Element) {
            let content = self.evaluate(&operands[2], focus)?;
            writer.add(kind, name, "", ROOT);
            if !name.namespace.is_empty() {
                writer.declare(ROOT, name.prefix, name.namespace);
            }
            self.fill(&mut writer, kind, &content)?;
        } else {
            writer.add(kind, name, &self.text(&operands[2], focus)?, ROOT);
        }
        Ok(Sequence::node(Some(self.context.keep(writer.finish())?)))
    }

    /// Copies the content into the root. Values that follow each other get a space between them.
    fn fill(&self, writer: &mut TreeWriter, kind: Kind, content: &[Item<'a>]) -> Result<()> {
        let as_attribute = |item: &Item<'a>| item.as_node().filter(|node| node.kind() == Kind::Attribute);
        let attributes: Vec<_> = content.iter().map_while(as_attribute).filter(|_| kind == Kind::Element).collect();
        self.meter().charge(attributes.len().pow(2));
        self.meter().step()?;
        for (index, &attribute) in attributes.iter().enumerate() {
            let full_name = |node: Node<'a>| (node.name().namespace, node.name().local);
            if attributes[index + 1..].iter().all(|&later| full_name(later) != full_name(attribute)) {
                writer.copy(attribute, ROOT);
            }
        }
        let mut follows_value = false;
        for item in &content[attributes.len()..] {
            let is_value = item.as_node().is_none();
            let space = if std::mem::replace(&mut follows_value, is_value) && is_value { " " } else { "" };
            match item.as_node() {
                Some(node) => self.copy_into(writer, node)?,
                None => {
                    let text = [space, &item.text(self.meter())].concat();
                    self.meter().allow_made(text.len())?;
                    if !text.is_empty() {
                        writer.add(Kind::Text, Name::default(), &text, ROOT);
                    }
                }
            }
        }
        Ok(())
    }

    fn copy_into(&self, writer: &mut TreeWriter, node: Node<'a>) -> Result<()> {
        self.meter().note_content_read(node);
        self.meter().allow_made(node.subtree().map(|inner| size_of::<Item>() + inner.value().len()).sum())?;
        match node.kind() {
            Kind::Attribute => {
                return Err(Error::dynamic("XTDE0410", "an attribute must come before an element's children"));
            }
            Kind::Document => node.children().for_each(|child| writer.copy(child, ROOT)),
            Kind::Text if node.value().is_empty() => {}
            _ => writer.copy(node, ROOT),
        }
        Ok(())
    }

    /// Each match of a regular expression, with its groups as `regex-group` reads them.
    pub fn find_all(&self, text: &'a str, pattern: &str, flags: &str) -> Result<Vec<(Range<usize>, Sequence<'a>)>> {
        let parts = segments(text, &*self.context.regex(pattern, flags)?, true, &self.context)?;
        let atom = |group: Option<Range<usize>>| Atom::from(Text::from(&text[group.unwrap_or_default()]));
        Ok(parts
            .into_iter()
            .filter_map(|(range, groups)| Some((range, groups?.into_iter().map(atom).collect())))
            .collect())
    }

    pub(super) fn analyze(
        &mut self,
        groups_slot: Slot,
        operands: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Sequence<'a>> {
        let text = self.text(&operands[0], focus)?;
        let (pattern, flags) = (self.text(&operands[1], focus)?, self.text(&operands[2], focus)?);
        let mut parts = segments(&text, &*self.context.regex(&pattern, &flags)?, true, &self.context)?;
        parts.retain(|(range, _)| !range.is_empty());
        let items: Vec<_> = parts.iter().map(|(range, _)| Item::Atom(text.slice(range.clone()).into())).collect();
        let mut results = Sequence::Empty;
        for (focus, (_, groups)) in Focus::over(&items).zip(parts) {
            let body = &operands[if groups.is_some() { 3 } else { 4 }];
            let groups = groups.into_iter().flatten().map(|group| Atom::from(text.slice(group.unwrap_or_default())));
            self.set(groups_slot, groups.collect());
            results.append(self.evaluate(body, focus)?, self.meter())?;
        }
        Ok(results)
    }
}
