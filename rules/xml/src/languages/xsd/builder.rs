//! Named components to the shared schema model: elements here, types in `complex` and `simple`.
//!
//! A type gets its number when it is first mentioned and its content later, from a work list, so a recursive
//! schema needs no recursion. Only derivation and groups recurse, to a limited depth.

use super::derivation::ANY_TYPE;
use super::load::{Components, Space, misplaced};
use super::node::{Node, NodeKey, XS};
use super::particle_tree::ParticleTree;
use super::type_details::TypeDetails;
use super::{identity, instance, models};
use crate::languages::datatypes::{Simple, Variety};
use crate::limits;
use crate::schema::{Content, Derivations, Element, ElementId, Lack, Process, Schema, Type, TypeId, Wildcard};
use crate::syntax::namespaces;
use crate::xsd_version::XsdVersion;
use foldhash::HashMap;
use lacuna_rules::expr::Count;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::names::{is_name, words};
use lacuna_rules::text::source::{Source, Span};
use lacuna_rules::text::wording::quote;
use std::sync::Arc;
use xsdkit::datatypes::Builtin;

/// A type that is served as a rule.
pub struct Label {
    pub name: String,
    pub ty: TypeId,
    pub source: Arc<Source>,
    pub span: Span,
}

pub struct Builder<'d> {
    pub components: &'d Components,
    pub schema: Schema,
    pub type_details: Vec<TypeDetails<'d>>,
    pub groups: HashMap<NodeKey, (Option<ParticleTree<'d>>, Option<Lack>)>,
    /// The components that are being read, each for the one before.
    pub open: Vec<NodeKey>,
    types: HashMap<NodeKey, TypeId>,
    elements: HashMap<NodeKey, ElementId>,
    /// Each element with the head of a substitution group that it joins.
    pub heads: Vec<(ElementId, ElementId)>,
    /// Where each element is declared.
    pub declarations: Vec<Node<'d>>,
    /// What the specification forbids although its meaning is plain. Only the audit reports these.
    pub objections: Vec<Problem>,
    /// The first missing component that the definition which is being read depends on.
    pub lack: Option<Lack>,
    /// The references to missing components. They are errors in the schema, and only warnings for its documents.
    pub gaps: Vec<Problem>,
    key_references: Vec<Node<'d>>,
    labels: Vec<Label>,
}

impl<'d> Builder<'d> {
    pub fn new(components: &'d Components) -> Self {
        let problems = components.problems.clone();
        let is_unusable = components.is_unusable;
        let schema = Schema {
            conventions: instance::conventions(components.version),
            problems,
            is_unusable,
            ..Schema::default()
        };
        let mut builder = Self {
            components,
            schema,
            type_details: Vec::new(),
            groups: HashMap::default(),
            open: Vec::new(),
            types: HashMap::default(),
            elements: HashMap::default(),
            heads: Vec::new(),
            declarations: Vec::new(),
            objections: Vec::new(),
            lack: None,
            gaps: Vec::new(),
            key_references: Vec::new(),
            labels: Vec::new(),
        };
        builder.add_built_in_types();
        builder
    }

    fn add_built_in_types(&mut self) {
        let anything = ParticleTree::wildcard(Wildcard::any(Process::Lax), None).repeat(Count::STAR);
        self.type_details.push(TypeDetails { particle_tree: Some(anything), is_mixed: true, ..TypeDetails::default() });
        self.schema.types.push(Type { any_attribute: Some(Wildcard::any(Process::Lax)), ..Type::default() });
        let simple: Vec<_> = Builtin::all().iter().copied().filter(|&builtin| builtin != Builtin::AnyType).collect();
        let number = |builtin: Option<Builtin>| {
            simple.iter().position(|&other| Some(other) == builtin).map_or(ANY_TYPE, |at| at + 1)
        };
        for &builtin in &simple {
            let value = Arc::new(Simple::built_in(builtin).of_version(self.components.version));
            self.type_details.push(TypeDetails { simple: Some(value.clone()), ..TypeDetails::default() });
            let base = Some((number(builtin.base()), Derivations::RESTRICTION));
            self.schema.types.push(Type { content: Content::Value(value), base, ..Type::default() });
        }
        let names = Builtin::all()
            .iter()
            .map(|&builtin| (namespaces::expand(XS, builtin.local_name()).into(), number(Some(builtin))));
        self.schema.named_types.extend(names);
        if self.components.version == XsdVersion::V1_1 {
            let nothing = Arc::new(Simple::new(Variety::Union(Vec::new())));
            self.schema.named_types.insert(namespaces::expand(XS, "error").into(), self.schema.types.len());
            self.type_details.push(TypeDetails { simple: Some(nothing.clone()), ..TypeDetails::default() });
            let base = Some((self.any_simple_type(), Derivations::RESTRICTION));
            self.schema.types.push(Type { content: Content::Value(nothing), base, ..Type::default() });
        }
    }

    pub fn any_simple_type(&self) -> TypeId {
        self.schema.named_types[&*namespaces::expand(XS, "anySimpleType")]
    }

    /// Fills the schema with all that a document can use.
    pub fn build(&mut self) -> Vec<Label> {
        if self.schema.is_unusable {
            return Vec::new();
        }
        let components = self.components;
        for (name, node) in components.all(Space::Type) {
            let ty = self.type_at(node, &format!("type/{}", namespaces::split(name).1));
            // The schema for schemas describes the built-in types, but cannot replace them.
            self.schema.named_types.entry(name.into()).or_insert(ty);
        }
        for (name, node) in components.all(Space::Element) {
            let element = self.element_at(node, "");
            self.schema.global_elements.insert(self.schema.elements[element].name.clone(), element);
            self.label(namespaces::split(name).1.into(), self.schema.elements[element].ty, node);
        }
        for (name, node) in components.all(Space::Attribute).filter(|(name, _)| components.is_known_to_wildcards(name))
        {
            let attribute = self.attribute_declaration(node);
            self.schema.global_attributes.insert(name.into(), attribute);
        }
        self.read_mentioned_types();
        for (element, &node) in self.schema.elements.iter_mut().zip(&self.declarations) {
            if let Some(simple) = &self.type_details[element.ty].simple {
                element.preset = node.preset_of(simple);
            }
        }
        self.schema.has_assertions = self.schema.types.iter().any(|ty| !ty.assertions.is_empty());
        models::finish(&mut self.schema, &self.type_details, &self.heads);
        let mut named = foldhash::HashSet::default();
        self.labels.retain(|label| named.insert(label.name.clone()));
        std::mem::take(&mut self.labels)
    }

    pub fn read_mentioned_types(&mut self) {
        let mut ty = 0;
        while ty < self.type_details.len() {
            self.read_type(ty);
            ty += 1;
        }
        self.check_key_references();
    }

    fn check_key_references(&mut self) {
        if self.key_references.is_empty() {
            return;
        }
        let keys = self.components.constraints_in_force().filter(|node| node.kind() != "keyref");
        let names: foldhash::HashSet<_> =
            keys.map(|key| namespaces::expand(&key.document.target, key.get("name").unwrap_or_default())).collect();
        for node in std::mem::take(&mut self.key_references) {
            let written = node.get("refer").unwrap_or_default();
            if !node.resolve(written).is_some_and(|name| names.contains(&name)) {
                self.report(node.error("refer", format!("there is no key {}", quote(written))));
            }
        }
    }

    pub fn report(&mut self, problem: Problem) {
        let is_same = |other: &Problem| other.span == problem.span && other.message == problem.message;
        // A group is read once for each use, and a warning about a file gives way to the error that it causes.
        if self.schema.problems.len() < limits::FINDINGS / 10 {
            self.schema.problems.retain(|other| !is_same(other));
            self.schema.problems.push(problem);
        }
    }

    /// The name that a declaration gives, if it can be written in a document.
    pub fn local_name(&mut self, node: Node<'d>) -> Option<&'d str> {
        let fault = match node.get("name") {
            Some(name) if is_name(name) && !name.contains(':') => return Some(name),
            Some(name) => format!("expected a name without a prefix, found {}", quote(name)),
            None => "expected a `name` or a `ref` here".into(),
        };
        self.report(node.error("name", fault));
        None
    }

    /// Reports the children that are of none of these kinds.
    pub fn allow_only(&mut self, node: Node, kinds: &[&str]) {
        for child in node.children() {
            if !kinds.contains(&child.kind()) {
                self.report(misplaced(child));
            }
        }
    }

    fn label(&mut self, name: String, ty: TypeId, node: Node) {
        self.labels.push(Label { name, ty, source: node.document.source.clone(), span: node.span("name") });
    }

    /// Reads a component that another is made from. `None` if that goes in a circle or too deep.
    pub fn within<T>(&mut self, node: Node, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.open.contains(&node.key()) {
            self.report(node.error("name", "this definition is circular"));
            return None;
        } else if self.open.len() >= limits::EXPRESSION_DEPTH / 2 {
            let message = format!("definitions are nested deeper than the limit of {}", limits::EXPRESSION_DEPTH / 2);
            self.report(Problem { code: Code::Limit, ..node.error("name", message) });
            return None;
        }
        self.open.push(node.key());
        let result = read(self);
        self.open.pop();
        Some(result)
    }

    /// The number of the type that `node` defines.
    pub fn type_at(&mut self, node: Node<'d>, label: &str) -> TypeId {
        if let Some(&ty) = self.types.get(&node.key()) {
            return ty;
        }
        let ty = self.type_details.len();
        self.types.insert(node.key(), ty);
        self.type_details.push(TypeDetails {
            unread: Some(node),
            definition: Some(node),
            label: label.into(),
            documentation: node.documentation(),
            ..TypeDetails::default()
        });
        self.schema.types.push(Type::default());
        if node.kind() == "complexType" && label.contains('/') {
            self.label(label.into(), ty, node);
        }
        ty
    }

    pub fn named_type(&mut self, node: Node, attribute: &str, written: &str) -> Option<TypeId> {
        let built_in = node.scope().resolve(written).filter(|name| namespaces::split(name).0 == XS);
        built_in.and_then(|name| self.schema.named_types.get(&*name).copied()).or_else(|| {
            let definition = self.find(Space::Type, node, attribute, written)?;
            Some(self.type_at(definition, &format!("type/{}", definition.get("name").unwrap_or_default())))
        })
    }

    /// The type that an attribute of `node` names, or that a child of it defines.
    pub fn type_of(&mut self, node: Node<'d>, attribute: &str, label: &str) -> Option<TypeId> {
        match node.get(attribute) {
            Some(written) => self.named_type(node, attribute, written),
            None => node.child(&["simpleType", "complexType"]).map(|child| self.type_at(child, label)),
        }
    }

    /// Gives a type its content, if it has none yet. False if it is still being read, for a type derived from it.
    pub fn read_type(&mut self, ty: TypeId) -> bool {
        if let Some(node) = self.type_details[ty].unread {
            let read = |builder: &mut Self| {
                if node.kind() == "simpleType" { builder.simple_type(ty, node) } else { builder.complex_type(ty, node) }
            };
            let (Some(()), lack) = self.noting_lack(|builder| builder.within(node, read)) else { return false };
            (self.type_details[ty].unread, self.schema.types[ty].lack) = (None, lack);
        }
        self.depend_on(self.schema.types[ty].lack.clone());
        true
    }

    /// The element that `node` declares. `owner` is the label of the type that it stands in.
    pub fn element_at(&mut self, node: Node<'d>, owner: &str) -> ElementId {
        if let Some(&element) = self.elements.get(&node.key()) {
            return element;
        }
        let element = self.schema.elements.len();
        self.elements.insert(node.key(), element);
        self.schema.elements.push(Element::default());
        self.declarations.push(node);
        self.allow_only(node, &["simpleType", "complexType", "alternative", "unique", "key", "keyref"]);
        let Some(local) = self.local_name(node) else {
            // No document can hold it, so it must never be offered.
            self.schema.elements[element].is_abstract = true;
            return element;
        };
        let label = &if node.is_global() { local.into() } else { format!("{owner}/{local}") };
        let (mut ty, mut lack) = self.noting_lack(|builder| builder.type_of(node, "type", label));
        for written in words(node.get("substitutionGroup").unwrap_or_default()) {
            let (head, missing) =
                self.noting_lack(|builder| builder.find(Space::Element, node, "substitutionGroup", written));
            let head = head.and_then(|head| self.within(node, |builder| builder.element_at(head, "")));
            self.heads.extend(head.map(|head| (element, head)));
            if ty.is_none() && lack.is_none() {
                let head = head.map(|head| &self.schema.elements[head]);
                (ty, lack) = (head.map(|head| head.ty), missing.or_else(|| head?.lack.clone()));
            }
        }
        let (alternatives, missing) = self.noting_lack(|builder| builder.alternatives_of(node, label));
        let mut constraints = Vec::new();
        for outcome in node.children().filter_map(|child| identity::constraint(child, self.components)) {
            match outcome {
                Ok(constraint) => constraints.push(constraint),
                Err(problem) => self.report(problem),
            }
        }
        self.key_references
            .extend(node.children().filter(|child| child.kind() == "keyref" && child.get("ref").is_none()));
        let ty = ty.unwrap_or(ANY_TYPE);
        self.schema.elements[element] = Element {
            name: node.declared_name("elementFormDefault").into(),
            ty,
            place: Some(node.place()),
            documentation: node.documentation().or_else(|| self.type_details[ty].documentation.clone()),
            preset: node.preset(),
            is_abstract: node.flag("abstract") == Some(true),
            is_nillable: node.flag("nillable") == Some(true),
            blocked: node.blocked(),
            constraints: constraints.into_iter().map(Arc::new).collect(),
            alternatives,
            lack: lack.or(missing),
        };
        element
    }
}
