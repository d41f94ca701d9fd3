//! Where the thing under the cursor is written: both tags of an element, or an ID and all references to it.

use super::cursor::{Cursor, end_tag_of, span_within, word_at};
use crate::analysis::Analysis;
use crate::analysis::privacy::Privacy;
use crate::document::view::View;
use crate::schema::Role;
use crate::syntax::tags;
use crate::syntax::tree::{Attribute, Closing, DOCUMENT, NodeId, Origin};
use crate::validate::attributes::{Meaning, meaning};
use foldhash::{HashMap, HashSet};
use lacuna_rules::text::names::{is_name, leading_name, words};
use lacuna_rules::text::source::{Source, Span};
use lacuna_rules::text::wording::quote;

pub struct Occurrence<'a> {
    /// The file, if it is not the document's own.
    pub source: Option<&'a Source>,
    pub span: Span,
    /// It is the ID itself.
    pub is_definition: bool,
}

/// An attribute that is an ID, or refers to some.
struct Identifier<'t> {
    node: NodeId,
    attribute: &'t Attribute,
    is_id: bool,
}

impl Analysis {
    /// The name in each tag of the element that has a tag's name at `offset`.
    pub fn tag_names(&self, text: &str, offset: usize) -> Vec<Span> {
        let tree = &self.tree;
        let last = tree.nodes.partition_point(|node| (node.whole.start as usize) < offset).saturating_sub(1);
        let names = |node: NodeId| {
            let own = &tree.nodes[node];
            let mut names = vec![tree.name_span(node)];
            if own.closing == Closing::EndTag {
                let start = own.content.end as usize + "</".len();
                names.push(start..start + leading_name(&text[start..]).len());
            }
            names
        };
        let written = tree.lineage(last).filter(|&node| tree.is_written_element(node));
        written
            .map(names)
            .find(|spans| spans.iter().any(|span| (span.start..=span.end).contains(&offset)))
            .unwrap_or_default()
    }

    /// In document order.
    pub fn occurrences<'a>(&'a self, text: &'a str, offset: usize) -> Vec<Occurrence<'a>> {
        let view = self.view(text);
        let Some(id) = self.id_at(view, offset) else {
            let names = self.tag_names(text, offset).into_iter();
            return names.map(|span| Occurrence { source: None, span, is_definition: false }).collect();
        };
        let mut seen = HashSet::default();
        let mut all = Vec::new();
        for Identifier { node, attribute, is_id } in self.identifiers(view) {
            if !words(view.tree.read(text, attribute.value)).any(|word| word == id) {
                continue;
            }
            let Some((source, value)) = self.written_value(node, attribute) else { continue };
            let file_text = source.map_or(text, Source::text);
            for word in words(&file_text[value]).filter(|word| *word == id) {
                let span = span_within(file_text, word);
                // A file can be included twice.
                if seen.insert((source.map(Source::path), span.start)) {
                    all.push(Occurrence { source, span, is_definition: is_id });
                }
            }
        }
        all
    }

    /// Why the thing at `offset` cannot have this name, if it cannot.
    pub fn objection_to_name(&self, text: &str, offset: usize, name: &str) -> Option<String> {
        let view = self.view(text);
        if !is_name(name) {
            return Some(format!("{} is not a name that XML allows", quote(name)));
        }
        let renames_id = self.id_at(view, offset).is_some_and(|id| id != name);
        let is_taken = renames_id && self.titles_of_ids(view).contains_key(name);
        is_taken.then(|| format!("another element has the ID {}", quote(name)))
    }

    /// For each ID, its element's name and title.
    pub(super) fn titles_of_ids<'v>(&'v self, view: View<'v>) -> HashMap<&'v str, String> {
        let mut titles = HashMap::default();
        for Identifier { node, attribute, .. } in self.identifiers(view).filter(|found| found.is_id) {
            let description = match self.shown_title(view, node) {
                Some(title) => format!("{}: {title}", view.mention(node)),
                None => view.mention(node),
            };
            titles.insert(view.tree.read(view.text, attribute.value).trim(), description);
        }
        titles
    }

    fn id_at<'v>(&self, view: View<'v>, offset: usize) -> Option<&'v str> {
        let Cursor::AttributeValue { node, attribute, value } = Cursor::at(view.tree, view.text, offset) else {
            return None;
        };
        let word = &view.text[word_at(view.text, value, offset)];
        let identifies = matches!(self.role_of(view, node, attribute), Role::Id | Role::IdRefs);
        (identifies && !word.is_empty()).then_some(word)
    }

    fn role_of(&self, view: View, node: NodeId, attribute: &Attribute) -> Role {
        if view.tree.spelling(attribute.name) == "xml:id" {
            return Role::Id;
        }
        match self.binding(node).ty.map(|ty| meaning(view, ty, view.tree.spelling(attribute.key))) {
            Some(Meaning::Declared(declared)) => declared.value.role(),
            _ => Role::Plain,
        }
    }

    fn identifiers<'v>(&'v self, view: View<'v>) -> impl Iterator<Item = Identifier<'v>> {
        (DOCUMENT + 1..view.tree.nodes.len()).flat_map(move |node| {
            view.tree.attributes_of(node).iter().filter_map(move |attribute| {
                match self.role_of(view, node, attribute) {
                    Role::Id => Some(Identifier { node, attribute, is_id: true }),
                    Role::IdRefs => Some(Identifier { node, attribute, is_id: false }),
                    _ => None,
                }
            })
        })
    }

    /// The tree keeps no places inside other files, so the tag is read again there.
    fn written_value(&self, node: NodeId, attribute: &Attribute) -> Option<(Option<&Source>, Span)> {
        let tree = &self.tree;
        if !tree.nodes[node].is_from_entity {
            return Some((None, attribute.quoted?.span()));
        }
        if self.setting.privacy != Privacy::Open {
            return None;
        }
        let Origin { source, name, .. } = tree.origin(node)?;
        let mut written = Vec::new();
        tags::read(source.text(), name.end, &mut written);
        let own = written.into_iter().find(|raw| source.text()[raw.name.clone()] == *tree.spelling(attribute.name))?;
        Some((Some(source), own.quoted?))
    }

    /// What closes a tag after `>` or `</` has been typed just before `offset`.
    pub fn closing_tag(&self, text: &str, offset: usize) -> Option<String> {
        let tree = &self.tree;
        if let Cursor::EndTag { parent, typed } = Cursor::at(tree, text, offset) {
            return (parent != DOCUMENT && typed.len() == "</".len()).then(|| format!("{}>", tree.name(parent)));
        }
        let node = tree.nodes.partition_point(|node| (node.whole.start as usize) < offset).checked_sub(1)?;
        let own = &tree.nodes[node];
        let is_written = node != DOCUMENT && tree.is_written_element(node);
        let is_just_opened =
            own.content.start as usize == offset && matches!(own.closing, Closing::EndTag | Closing::Unclosed);
        if !is_written || !is_just_opened {
            return None;
        }
        // Inside its like, it has taken that one's end tag.
        let lacks_end_tag = |outer: NodeId| {
            tree.nodes[outer].name == own.name
                && tree.nodes[outer].closing == Closing::Unclosed
                && end_tag_of(tree, outer).is_none()
        };
        tree.lineage(node).any(lacks_end_tag).then(|| format!("</{}>", tree.name(node)))
    }
}
