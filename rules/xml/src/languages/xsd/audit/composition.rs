//! How the files of a schema fit together: imports, redefinitions, and names that must be unique among them.

use super::Audit;
use crate::languages::xsd::load::Space;
use crate::languages::xsd::node::{Node, XS};
use crate::syntax::namespaces::{self, XSI};
use foldhash::HashMap;
use lacuna_rules::text::names::words;
use lacuna_rules::text::wording::quote;

const REFERENCES: [&str; 7] = ["ref", "type", "base", "itemType", "memberTypes", "substitutionGroup", "refer"];

impl<'d> Audit<'d> {
    pub(super) fn check_composition(&mut self) {
        self.check_unique_names();
        let mut imported = Vec::new();
        for node in self.nodes.clone() {
            match node.kind() {
                "schema" => {
                    let imports = node.children().filter(|child| child.kind() == "import");
                    imported = imports.map(|import| import.get("namespace").unwrap_or_default()).collect();
                }
                "import" => self.check_import(node),
                _ if node.parent().kind() == "redefine" => self.check_redefinition(node),
                _ => self.check_references(node, &imported),
            }
        }
    }

    fn check_unique_names(&mut self) {
        let mut first_of_name = HashMap::<_, Node>::default();
        for node in self.nodes.clone().into_iter().filter(|node| node.get("name").is_some()) {
            let noun = match node.kind() {
                "unique" | "key" | "keyref" => "identity constraint",
                kind if node.is_global() => Space::of(kind).map_or("definition", Space::noun),
                _ => continue,
            };
            // A file may be redefined by one that is redefined in turn.
            let redefiner = (node.parent().kind() == "redefine").then(|| node.document.root().key());
            let first = *first_of_name.entry((noun, node.global_name(), redefiner)).or_insert(node);
            // Two copies of one file are often imported under different addresses.
            let is_same = first.id == node.id && first.document.source.text() == node.document.source.text();
            if !is_same && !is_replaced(first, &self.nodes) && !is_replaced(node, &self.nodes) {
                let message = format!("the {noun} {} is defined twice", quote(node.get("name").unwrap_or_default()));
                self.report(node.error("name", message).help(format!("the first is {}", whereabouts(first))));
            }
        }
    }

    fn check_import(&mut self, import: Node) {
        if import.get("namespace") == import.document.root().get("targetNamespace") {
            let problem = import.error("namespace", "a schema cannot import its own namespace");
            self.report(problem.help("`xs:include` adds a file of the same namespace"));
        }
    }

    fn check_references(&mut self, node: Node, imported: &[&str]) {
        for attribute in REFERENCES {
            for name in words(node.get(attribute).unwrap_or_default()).filter_map(|written| node.resolve(written)) {
                let (namespace, local) = namespaces::split(&name);
                if ![XS, XSI, &node.document.target].contains(&namespace) && !imported.contains(&namespace) {
                    let home = if namespace.is_empty() { "no namespace".into() } else { quote(namespace) };
                    let message = format!("{} is in {home}, which this file does not import", quote(local));
                    self.fault(node, attribute, message);
                }
            }
        }
    }

    fn check_redefinition(&mut self, node: Node<'d>) {
        let Some(name) = node.get("name").map(quote) else { return };
        let original = self.builder.components.replaced_by(node);
        let brought = self.builder.components.brought_by(node.parent());
        let is_brought = |node: Node| brought.iter().any(|&document| std::ptr::eq(document, node.document));
        if is_brought(node) {
            return self.fault(node.parent(), "schemaLocation", "this file is a part of the schema that it redefines");
        }
        if original.is_some_and(|original| original.parent().kind() == "redefine" && !is_brought(original)) {
            return self.fault(node, "name", format!("{name} is redefined twice, and neither builds on the other"));
        }
        if original.is_none_or(|original| original.kind() != node.kind()) {
            return self.fault(node, "name", format!("the redefined schema has no {} {name}", node.mention()));
        }
        if Space::of(node.kind()) == Some(Space::Type) {
            let base = node.derivation().and_then(|derivation| derivation.resolve(derivation.get("base")?));
            if base != Some(node.global_name()) {
                self.fault(node, "name", format!("a redefinition of {name} must have {name} as its base"));
            }
            return;
        }
        let is_once = |reference: Node| {
            ["minOccurs", "maxOccurs"].iter().all(|name| reference.get(name).is_none_or(|count| count.parse() == Ok(1)))
        };
        for (number, reference) in self_references(node).enumerate() {
            if number > 0 || !is_once(reference) {
                self.fault(reference, "ref", format!("a redefinition can hold the original {name} just once"));
            }
        }
    }

    /// The original of a redefined group that does not refer to it, and so must restrict it.
    pub(super) fn restricted_original(&self, node: Node<'d>) -> Option<Node<'d>> {
        let restricts = node.parent().kind() == "redefine" && self_references(node).next().is_none();
        self.builder.components.replaced_by(node).filter(|_| restricts)
    }
}

/// Whether the node lies inside a definition that a `redefine` replaces.
fn is_replaced(node: Node, all: &[Node]) -> bool {
    let mut outer = node.document.tree.lineage(node.id).skip(1).map(|id| Node { id, ..node });
    outer.find(|outer| outer.parent().kind() == "schema").is_some_and(|top| {
        let mut redefinitions = all.iter().filter(|other| other.parent().kind() == "redefine");
        redefinitions.any(|other| other.kind() == top.kind() && other.global_name() == top.global_name())
    })
}

fn self_references(group: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let end = group.document.tree.node(group.id).subtree().end;
    let inside = (group.id + 1..end).map(move |id| Node { id, ..group });
    inside.filter(move |node| {
        node.kind() == group.kind() && node.get("ref").and_then(|name| node.resolve(name)) == Some(group.global_name())
    })
}

/// "on line 3 of `a.xsd`".
pub fn whereabouts(node: Node) -> String {
    let line = 1 + node.document.source.text()[..node.span("").start].matches('\n').count();
    format!("on line {line} of {}", quote(&node.document.path.file_name().unwrap_or_default().to_string_lossy()))
}
