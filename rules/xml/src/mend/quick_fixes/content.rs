//! Writes a fix's new content, in the prefixes and line ends of its place.

use super::written::Written;
use crate::mend::spacing;
use crate::syntax::markup;
use lacuna_xpath::tree::{Kind, Name, Node};
use lacuna_xpath::value::Item;

/// Deeper content is refused, since it is written by recursion.
const DEPTH: usize = 64;

/// Its methods return `None` for content that cannot be written there.
pub struct Writer<'w> {
    written: Written<'w>,
    /// The prefixes in scope with their namespaces, the innermost last.
    scope: Vec<(String, String)>,
    depth: usize,
    text: String,
}

impl<'w> Writer<'w> {
    pub fn new(written: Written<'w>, parent: Node) -> Self {
        let scope = parent.namespaces().into_iter().rev().map(|(prefix, name)| (prefix.into(), name.into())).collect();
        Self { written, scope, depth: 0, text: String::new() }
    }

    pub fn content(mut self, items: &[Item]) -> Option<String> {
        let mut follows_value = false;
        for item in items {
            match item.as_atom() {
                Some(value) => {
                    self.escaped(&[if follows_value { " " } else { "" }, &value.clone().into_text()].concat())
                }
                None => self.node(item.as_node()?)?,
            }
            follows_value = item.as_atom().is_some();
        }
        Some(self.text)
    }

    /// The prefixes of the `earlier` new attributes of its element are declared already.
    pub fn attribute<'a>(mut self, attribute: Node, earlier: impl Iterator<Item = Node<'a>>) -> Option<String> {
        for other in earlier {
            self.qualify(other.name(), true)?;
        }
        self.write_attribute(attribute)?;
        Some(self.text.split_off(" ".len()))
    }

    /// The node of the document that this is, or is a copy of.
    fn original(&self, node: Node) -> Option<Node<'w>> {
        let document = self.written.infoset.document();
        let (tree, id) = node.tree().original(node.id()).unwrap_or((node.skeleton().serial(), node.id()));
        (tree == document.skeleton().serial()).then(|| document.at(id))
    }

    fn namespace_of(&self, prefix: &str) -> &str {
        self.scope.iter().rfind(|(own, _)| own == prefix).map_or("", |(_, namespace)| namespace)
    }

    /// Whether the prefixes around a node mean the same here.
    fn keeps_names_of(&self, original: Node) -> bool {
        let Some(parent) = original.parent() else { return false };
        let is_used = |prefix: &str| original.subtree().any(|node| node.name().prefix == prefix);
        let mut around = parent.namespaces().into_iter().chain([("", parent.namespace_of("").unwrap_or_default())]);
        around.all(|(prefix, namespace)| self.namespace_of(prefix) == namespace || !is_used(prefix))
    }

    fn node(&mut self, node: Node) -> Option<()> {
        if let Some(original) = self.original(node) {
            let is_same_here = original.kind() != Kind::Element || self.keeps_names_of(original);
            self.text += &self.written.view.text[self.written.span_of(original).filter(|_| is_same_here)?];
            return Some(());
        }
        let (name, value) = (node.name().local, node.value());
        match node.kind() {
            Kind::Document => node.children().try_for_each(|child| self.node(child))?,
            Kind::Element => self.element(node)?,
            Kind::Text => self.escaped(value),
            Kind::Comment if !value.contains("--") && !value.ends_with('-') => self.text += &format!("<!--{value}-->"),
            Kind::Instruction if !value.contains("?>") && !name.eq_ignore_ascii_case("xml") => {
                self.text += &format!("<?{}?>", format!("{name} {value}").trim_end());
            }
            _ => return None,
        }
        Some(())
    }

    fn escaped(&mut self, text: &str) {
        let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\r', "&#13;");
        self.text += &self.encodable(&escaped).replace('\n', spacing::line_end(self.written.view.text));
    }

    /// With character references for what the document's encoding may lack, and for spaces that look like plain ones.
    fn encodable(&self, text: &str) -> String {
        let declaration = self.written.view.text.strip_prefix("<?xml").unwrap_or_default();
        let (pairs, _) = markup::pseudo_attributes(declaration.split_once("?>").map_or("", |(inside, _)| inside));
        let encoding = pairs.into_iter().find(|&(name, _)| name == "encoding");
        let is_unicode = encoding.is_none_or(|(_, encoding)| encoding.to_ascii_uppercase().starts_with("UTF"));
        let is_plain = |character: char| character.is_ascii() || (is_unicode && !character.is_whitespace());
        let write = |character| if is_plain(character) { character.into() } else { format!("&#{};", character as u32) };
        text.chars().map(write).collect()
    }

    fn element(&mut self, element: Node) -> Option<()> {
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= DEPTH)?;
        let outer = self.scope.len();
        let (name, declaration) = self.qualify(element.name(), false)?;
        self.text += &format!("<{name}{declaration}");
        // The DTD's defaults are not written out.
        let is_default = |original: Node| {
            self.written.span_of(original).is_none()
                && self.written.element(original.parent().unwrap_or(original)).is_some()
        };
        let attributes: Vec<_> =
            element.attributes().filter(|&own| !self.original(own).is_some_and(is_default)).collect();
        attributes.into_iter().try_for_each(|attribute| self.write_attribute(attribute))?;
        if element.children().next().is_none() {
            self.text += "/>";
        } else {
            self.text += ">";
            element.children().try_for_each(|child| self.node(child))?;
            self.text += &format!("</{name}>");
        }
        self.scope.truncate(outer);
        self.depth -= 1;
        Some(())
    }

    /// With a space before it.
    fn write_attribute(&mut self, attribute: Node) -> Option<()> {
        let (name, declaration) = self.qualify(attribute.name(), true).filter(|(name, _)| name != "xmlns")?;
        let original = self.original(attribute).filter(|original| original.name().written() == name);
        let whole = match original.and_then(|original| self.written.span_of(original)) {
            Some(span) => self.written.view.text[span].into(),
            None => format!("{name}=\"{}\"", self.encodable(&markup::escape(attribute.value())).replace("&apos;", "'")),
        };
        self.text += &format!("{declaration} {whole}");
        Some(())
    }

    /// The name with a prefix that is in scope, or else with its own and the declaration of that.
    fn qualify(&mut self, name: Name, is_attribute: bool) -> Option<(String, String)> {
        let fits = |prefix: &&str| match *prefix {
            "" if is_attribute => name.namespace.is_empty(),
            prefix => self.namespace_of(prefix) == name.namespace && (prefix.is_empty() || !name.namespace.is_empty()),
        };
        let in_scope = self.scope.iter().rev().map(|(prefix, _)| &**prefix);
        if let Some(prefix) = ["", name.prefix].into_iter().chain(in_scope).find(fits) {
            return Some((Name { prefix, ..name }.written(), String::new()));
        }
        // An attribute's declaration would also hold for what its element has already.
        if is_attribute && (name.prefix.is_empty() || !self.namespace_of(name.prefix).is_empty()) {
            return None;
        }
        let prefix = if name.namespace.is_empty() { "" } else { name.prefix };
        let declaration = format!("xmlns:{prefix}");
        let declaration = format!(" {}=\"{}\"", declaration.trim_end_matches(':'), markup::escape(name.namespace));
        self.scope.push((prefix.into(), name.namespace.into()));
        Some((Name { prefix, ..name }.written(), declaration))
    }
}
