//! One element of a schema document.

use super::conditions::is_left_out;
use crate::languages::datatypes::{Simple, Variety};
use crate::schema::{Derivations, FixedValue, Place, Preset, ValueType};
use crate::syntax::namespaces::{self, Scope};
use crate::syntax::tree::{NodeId, Tree};
use crate::xsd_version::XsdVersion;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::names::words;
use lacuna_rules::text::source::{Source, Span};
use lacuna_rules::text::wording::quote;
use std::path::Path;
use std::sync::Arc;
use xsdkit::datatypes::Builtin;

pub use super::conditions::XS;

/// The attributes of a file's root that its definitions go by.
pub const DEFAULTS: [&str; 5] =
    ["elementFormDefault", "attributeFormDefault", "blockDefault", "finalDefault", "xpathDefaultNamespace"];

pub struct SchemaDocument {
    pub source: Arc<Source>,
    pub path: Arc<Path>,
    pub tree: Tree,
    pub root: NodeId,
    pub target: String,
    /// It has no namespace of its own, and takes that of the document that includes it.
    pub is_chameleon: bool,
    /// Some of its elements may be meant for other processors.
    pub has_conditions: bool,
    pub version: XsdVersion,
    /// A child of `override` takes its place in another file, and has the [`DEFAULTS`] of that.
    pub guests: Vec<(NodeId, [Option<String>; DEFAULTS.len()])>,
}

#[derive(Clone, Copy)]
pub struct Node<'d> {
    pub document: &'d SchemaDocument,
    pub id: NodeId,
}

/// Tells a node from all others, even from the same one of a chameleon in another namespace.
pub type NodeKey = (*const SchemaDocument, NodeId);

impl SchemaDocument {
    pub fn root(&self) -> Node<'_> {
        Node { document: self, id: self.root }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.tree.ids().map(|id| Node { document: self, id })
    }
}

impl<'d> Node<'d> {
    pub fn key(self) -> NodeKey {
        (self.document, self.id)
    }

    /// The local name, if the element is in XML Schema's namespace.
    pub fn kind(self) -> &'d str {
        let (namespace, local) = namespaces::split(self.document.tree.key(self.id));
        if namespace == XS { local } else { "" }
    }

    pub fn is_global(self) -> bool {
        matches!(self.parent().kind(), "schema" | "redefine" | "override")
    }

    pub fn parent(self) -> Self {
        Self { id: self.document.tree.parent(self.id), ..self }
    }

    /// The element's name as it is written, in backticks.
    pub fn mention(self) -> String {
        quote(self.document.tree.name(self.id))
    }

    /// The expanded name of a global component, or of an identity constraint.
    pub fn global_name(self) -> String {
        namespaces::expand(&self.document.target, self.get("name").unwrap_or_default())
    }

    /// The `extension` or `restriction` of a type's definition.
    pub fn derivation(self) -> Option<Self> {
        self.child(&["simpleContent", "complexContent"]).unwrap_or(self).child(&["extension", "restriction"])
    }

    /// Whether `final` forbids deriving from this component in that way.
    pub fn is_final_for(self, way: &str) -> bool {
        let listed = self.get("final").or(self.default("finalDefault"));
        words(listed.unwrap_or_default()).any(|word| word == way || word == "#all")
    }

    pub fn all_children(self) -> impl Iterator<Item = Self> + Clone {
        let all = self.document.tree.elements(self.id).map(move |id| Self { id, ..self });
        // A root that is left out stays, with nothing in it.
        let is_emptied = self.id == self.document.root && self.is_left_out();
        all.filter(move |child| !is_emptied && !child.is_left_out())
    }

    pub fn is_left_out(self) -> bool {
        self.document.has_conditions && is_left_out(self.scope(), self.document.version)
    }

    pub fn is_version_1_1(self) -> bool {
        self.document.version == XsdVersion::V1_1
    }

    /// The node itself and then its ancestors.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        self.document.tree.lineage(self.id).map(move |id| Self { id, ..self })
    }

    /// One of the [`DEFAULTS`].
    fn default(self, name: &str) -> Option<&'d str> {
        let holds_this = |guest: NodeId| self.document.tree.node(guest).subtree().contains(&self.id);
        match self.document.guests.iter().find(|(guest, _)| holds_this(*guest)) {
            Some((_, values)) => values[DEFAULTS.iter().position(|&own| own == name)?].as_deref(),
            None => self.document.root().get(name),
        }
    }

    /// Without annotations.
    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.all_children().filter(|child| child.kind() != "annotation")
    }

    pub fn child(self, kinds: &[&str]) -> Option<Self> {
        self.children().find(|child| kinds.contains(&child.kind()))
    }

    pub fn raw(self, attribute: &str) -> Option<&'d str> {
        let tree = &self.document.tree;
        tree.attribute(self.id, attribute).map(|attribute| tree.read(self.document.source.text(), attribute.value))
    }

    pub fn get(self, attribute: &str) -> Option<&'d str> {
        self.raw(attribute).map(str::trim_ascii)
    }

    pub fn flag(self, attribute: &str) -> Option<bool> {
        self.get(attribute).map(|value| matches!(value, "true" | "1"))
    }

    pub fn scope(self) -> Scope<'d> {
        Scope { tree: &self.document.tree, text: self.document.source.text(), node: self.id }
    }

    /// The expanded form of a reference to a component.
    pub fn resolve(self, qualified: &str) -> Option<String> {
        let name = self.scope().resolve(qualified)?;
        Some(if self.document.is_chameleon && !name.starts_with('{') {
            namespaces::expand(&self.document.target, &name)
        } else {
            name
        })
    }

    /// The namespace of the names without a prefix in this element's XPath.
    pub fn xpath_namespace(self) -> &'d str {
        match self.get("xpathDefaultNamespace").or(self.default("xpathDefaultNamespace")) {
            Some("##defaultNamespace") => self.scope().namespace("").unwrap_or_default(),
            Some("##targetNamespace") => &self.document.target,
            Some("##local") | None => "",
            Some(namespace) => namespace,
        }
    }

    /// The expanded name of what this declares. `form_default` is the root's attribute that decides for a local one.
    pub fn declared_name(self, form_default: &str) -> String {
        let is_qualified = self.is_global() || self.get("form").or(self.default(form_default)) == Some("qualified");
        let usual = if is_qualified { &self.document.target } else { "" };
        namespaces::expand(self.get("targetNamespace").unwrap_or(usual), self.get("name").unwrap_or_default())
    }

    pub fn blocked(self) -> Derivations {
        let listed = words(self.get("block").or(self.default("blockDefault")).unwrap_or_default());
        let meaning = |word: &str| match word {
            "extension" => Derivations::EXTENSION,
            "restriction" => Derivations::RESTRICTION,
            "substitution" => Derivations::SUBSTITUTION,
            "#all" => Derivations::ALL,
            _ => Derivations::default(),
        };
        listed.map(meaning).fold(Derivations::default(), Derivations::with)
    }

    pub fn preset(self) -> Preset {
        let fixed = self.raw("fixed").map(|value| Preset::Fixed(value.into()));
        fixed.or(self.raw("default").map(|value| Preset::Default(value.into()))).unwrap_or_default()
    }

    /// As [`preset`](Self::preset), where a prefix in the value means what it does here, and not in the document.
    pub fn preset_of(self, ty: &Simple) -> Preset {
        match self.preset() {
            Preset::Fixed(value) if holds_prefixes(ty) => {
                let meaning = Some(ty.canonical(&value, self.scope()).into());
                Preset::Fixed(FixedValue { meaning, ..value })
            }
            preset => preset,
        }
    }

    pub fn documentation(self) -> Option<Arc<str>> {
        let tree = &self.document.tree;
        let text = self.document.source.text();
        let annotations = self.all_children().filter(|child| child.kind() == "annotation");
        let paragraphs =
            annotations.flat_map(Self::all_children).filter(|child| child.kind() == "documentation").map(|child| {
                let texts: Vec<_> = match tree.elements(child.id).next() {
                    None => vec![tree.read(text, tree.node(child.id).value())],
                    Some(_) => tree
                        .nodes_in(child.id..tree.node(child.id).subtree().end)
                        .filter(|node| !node.is_element())
                        .map(|node| &text[node.span()])
                        .collect(),
                };
                texts.into_iter().flat_map(words).collect::<Vec<_>>().join(" ")
            });
        let joined = paragraphs.filter(|paragraph| !paragraph.is_empty()).collect::<Vec<_>>().join("\n\n");
        (!joined.is_empty()).then(|| joined.into())
    }

    /// The attribute's value if it is there, and otherwise the element's name.
    pub fn span(self, attribute: &str) -> Span {
        let tree = &self.document.tree;
        tree.attribute(self.id, attribute)
            .and_then(|attribute| attribute.quoted)
            .map_or(tree.name_span(self.id), |quoted| quoted.span())
    }

    pub fn place(self) -> Place {
        Place { path: self.document.path.clone(), span: self.span("name") }
    }

    pub fn error(self, attribute: &str, message: impl Into<String>) -> Problem {
        Problem::error(Code::Schema, self.span(attribute), message).within(&self.document.source)
    }
}

fn holds_prefixes(ty: &Simple) -> bool {
    match &ty.variety {
        Variety::Atomic(builtin) => matches!(builtin, Builtin::QName | Builtin::Notation),
        Variety::List(item) => holds_prefixes(item),
        Variety::Union(members) => members.iter().any(|member| holds_prefixes(member)),
    }
}
