//! Copies the nodes of one file into the assembled tree.

use super::include::is_xinclude;
use super::{Assembler, PLACEHOLDER, Part, scan_fragment};
use crate::syntax::namespaces::{self, Scope};
use crate::syntax::tree::{Attribute, Closing, DOCUMENT, Extent, Kind, Node, NodeId, Origin, Value};
use lacuna_rules::problem::Code;
use lacuna_rules::text::names::is_blank;
use lacuna_rules::text::source::Span;
use std::rc::Rc;

/// An element whose descendants are being copied.
struct Open {
    /// Its number in the assembled tree.
    copy: NodeId,
    /// The node of the part that follows it.
    next: NodeId,
}

impl Assembler<'_> {
    pub(super) fn copy_children(&mut self, part: &Rc<Part>, from: NodeId, parent: NodeId) {
        let is_unreadable =
            part.tree.problems.iter().any(|problem| matches!(problem.code, Code::Unreadable | Code::Limit));
        if is_unreadable && from == DOCUMENT {
            self.result.tree.incomplete.push(parent);
        }
        for child in part.tree.children(from) {
            self.copy(part, child, parent);
        }
    }

    /// Copies a subtree. It recurses only into other files, since elements may be nested deeply.
    pub(super) fn copy(&mut self, part: &Rc<Part>, top: NodeId, parent: NodeId) {
        let mut open: Vec<Open> = Vec::new();
        let mut node = top;
        while node < part.tree.nodes[top].next as NodeId {
            let into = open.last().map_or(parent, |last| last.copy);
            let mut next = part.tree.nodes[node].next as NodeId;
            if !part.tree.is_element(node) {
                let own = &part.tree.nodes[node];
                let keeps_place = self.keeps_place(part, node);
                let is_from_entity = own.is_from_entity || !keeps_place;
                let whole = if keeps_place { own.whole } else { self.anchor };
                self.push_text(into, own.kind, whole, is_from_entity);
            } else if part.tree.name(node) == PLACEHOLDER && !self.is_home_placed {
                self.place_home_as_entity(part, into);
            } else if part.tree.name(node) == PLACEHOLDER {
                self.result.tree.incomplete.push(into);
            } else if is_xinclude(&part.tree, part.source.text(), node, "include") {
                self.include(part, node, into);
            } else {
                let copy = self.push_element(part, node, into, node == top);
                open.push(Open { copy, next });
                next = node + 1;
            }
            node = next;
            while let Some(ended) = open.pop_if(|last| last.next <= node) {
                self.close(ended.copy);
            }
        }
    }

    /// Only what is written in the home file does, and there not what an include falls back on.
    pub(super) fn keeps_place(&self, part: &Part, node: NodeId) -> bool {
        let own = &part.tree.nodes[node];
        let is_past = |include: &Extent| include.end <= own.whole.start || own.is_from_entity;
        self.is_home(part) && self.result.tree.includes.last().is_none_or(is_past)
    }

    pub(super) fn push_text(&mut self, parent: NodeId, kind: Kind, whole: Extent, is_from_entity: bool) {
        let tree = &mut self.result.tree;
        if let Some(run) =
            tree.nodes.last_mut().filter(|last| last.kind != Kind::Element && last.parent as NodeId == parent)
        {
            if kind == Kind::Text {
                run.kind = kind;
            }
            run.whole.end = whole.end;
            run.is_from_entity |= is_from_entity;
            return;
        }
        tree.nodes.push(Node {
            kind,
            closing: Closing::EmptyTag,
            is_from_entity,
            has_space: false,
            has_content: false,
            name: 0,
            key: 0,
            parent: parent as u32,
            next: tree.nodes.len() as u32 + 1,
            whole,
            content: whole,
            attributes: Extent::new(tree.attributes.len()..tree.attributes.len()),
            value: Value::default(),
        });
    }

    fn push_element(&mut self, part: &Part, node: NodeId, parent: NodeId, is_top: bool) -> NodeId {
        let own = &part.tree.nodes[node];
        let keeps_place = self.keeps_place(part, node);
        let anchor = self.anchor;
        let place = |extent: Extent| if keeps_place { extent } else { anchor };
        let copy = self.result.tree.nodes.len();
        let first_attribute = self.result.tree.attributes.len();
        if is_top && !part.reading.prolog.is_fragment {
            let name_end = place(Extent::new(part.tree.name_span(node))).end;
            self.keep_namespaces(part, node, parent, name_end);
        }
        for attribute in part.tree.attributes_of(node) {
            let name = self.result.tree.intern(part.tree.spelling(attribute.name));
            let value = self.copy_value(part, attribute.value, keeps_place);
            let copied = Attribute {
                name,
                key: name,
                whole: place(attribute.whole),
                quoted: attribute.quoted.map(place),
                value,
            };
            self.result.tree.attributes.push(copied);
        }
        let value = self.copy_value(part, own.value, keeps_place);
        let tree = &mut self.result.tree;
        let name = tree.intern(part.tree.name(node));
        tree.nodes.push(Node {
            is_from_entity: own.is_from_entity || !keeps_place,
            name,
            key: name,
            parent: parent as u32,
            whole: place(own.whole),
            content: place(own.content),
            attributes: Extent::new(first_attribute..tree.attributes.len()),
            value,
            ..*own
        });
        self.record_origin(part, node, copy);
        copy
    }

    /// Remembers where an element was written, unless that is the home file.
    fn record_origin(&mut self, part: &Part, node: NodeId, copy: NodeId) {
        let (source, name) = match part.origin(node) {
            Some((source, name)) => (source, name.clone()),
            None if part.source.path() == self.home.path() => return,
            None => (&part.source, part.tree.name_span(node)),
        };
        if self.is_within_home && !self.result.inner_files.contains(source.path()) {
            self.result.inner_files.insert(source.path().into());
        }
        self.result.tree.origins.push(Origin { element: copy, source: source.clone(), name });
    }

    fn close(&mut self, copy: NodeId) {
        let next = self.result.tree.nodes.len() as u32;
        let node = &mut self.result.tree.nodes[copy];
        node.next = next;
        // An element of the book that the home file lies in spans all of it.
        if !self.is_within_home {
            node.whole.end = self.anchor.end;
            node.content.end = self.anchor.end;
        }
    }

    fn copy_value(&mut self, part: &Part, value: Value, keeps_place: bool) -> Value {
        if keeps_place && !value.is_decoded {
            return value;
        }
        self.decoded(part.tree.read(part.source.text(), value))
    }

    fn decoded(&mut self, text: &str) -> Value {
        let decoded = &mut self.result.tree.decoded;
        decoded.push_str(text);
        Value { extent: Extent::new(decoded.len() - text.len()..decoded.len()), is_decoded: true }
    }

    /// An included element keeps the namespaces of its own file. The declarations that this takes are attributes
    /// with no text and no quotes, which validation passes over.
    fn keep_namespaces(&mut self, part: &Part, node: NodeId, parent: NodeId, at: u32) {
        let scope = Scope { tree: &part.tree, text: part.source.text(), node };
        let own = part.tree.attributes_of(node).iter().map(|attribute| part.tree.spelling(attribute.name));
        let mut settled: Vec<_> = own.filter_map(namespaces::declared_prefix).collect();
        for (prefix, namespace) in scope.bindings() {
            let around = Scope { tree: &self.result.tree, text: self.home.text(), node: parent }.namespace(prefix);
            if !settled.contains(&prefix) && around != Some(namespace) {
                let written = if prefix.is_empty() { "xmlns".into() } else { format!("xmlns:{prefix}") };
                let name = self.result.tree.intern(&written);
                let value = self.decoded(namespace);
                self.result.tree.attributes.push(Attribute {
                    name,
                    key: name,
                    whole: Extent { start: at, end: at },
                    quoted: None,
                    value,
                });
            }
            settled.push(prefix);
        }
    }

    /// Adds text that an include has brought to its parent.
    pub(super) fn push_included_text(&mut self, parent: NodeId, text: &str) {
        if !is_blank(text) {
            self.push_text(parent, Kind::Text, self.anchor, true);
        }
        self.extend_value(parent, text);
    }

    /// The scanner stops gathering an element's value at its first child, which an include is no longer.
    pub(super) fn gather_text(&mut self, part: &Part, span: Span, parent: NodeId) {
        let text = &part.source.text()[span];
        let tree = scan_fragment(text, &part.reading.entities);
        self.extend_value(parent, tree.read(text, tree.nodes[DOCUMENT].value));
    }

    fn extend_value(&mut self, parent: NodeId, text: &str) {
        let tree = &self.result.tree;
        if parent != DOCUMENT && tree.nodes[parent + 1..].iter().all(|node| node.kind != Kind::Element) {
            let joined = tree.read(self.home.text(), tree.nodes[parent].value).to_owned() + text;
            self.included_bytes += joined.len();
            self.result.tree.nodes[parent].value = self.decoded(&joined);
        }
    }
}
