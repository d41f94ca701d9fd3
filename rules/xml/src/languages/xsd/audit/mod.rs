//! The constraints on a schema that no document's verdict depends on.
//!
//! The builder reads whatever has a plain meaning, and only what a document can reach. The audit first holds each
//! file against the schema for schemas, then has the builder read the rest, and then checks the components. A stage
//! runs only if those before it found no error, since it would echo theirs.

mod all_groups;
mod alternatives;
mod ambiguity;
mod attribute_uses;
mod complex_types;
mod composition;
mod content_models;
mod declarations;
mod forms;
mod inclusion;
mod particle_rules;
mod paths;
mod representation;
mod restriction;
mod simple_types;
mod structure;

use super::builder::Builder;
use super::load::Space;
use super::models::substitution_groups;
use super::node::Node;
use crate::limits;
use crate::schema::{Derivations, ElementId, TypeId};
use crate::xsd_version::XsdVersion;
use foldhash::{HashMap, HashSet};
use lacuna_rules::problem::{Code, Problem, Severity};
use lacuna_rules::text::names::words;

struct Audit<'d> {
    builder: Builder<'d>,
    /// The elements of all files in document order, without what annotations hold.
    nodes: Vec<Node<'d>>,
    /// For each head, the elements that may stand for it.
    substitutes: HashMap<ElementId, Vec<ElementId>>,
    /// For each of those, the heads that it names.
    heads: HashMap<ElementId, Vec<ElementId>>,
    problems: Vec<Problem>,
}

/// All that is wrong with a schema that has been built, with what the builder has found.
pub fn problems(builder: Builder) -> Vec<Problem> {
    if builder.schema.is_unusable {
        return builder.schema.problems;
    }
    let mut audit = Audit {
        builder,
        nodes: Vec::new(),
        substitutes: HashMap::default(),
        heads: HashMap::default(),
        problems: Vec::new(),
    };
    audit.run();
    let place = |problem: &Problem| (problem.source.as_ref().map(|file| file.path().to_owned()), problem.span.start);
    let mut problems = [audit.builder.schema.problems, audit.builder.gaps].concat();
    // One fault is enough for one place, and a group is met once for each use.
    let mut places: HashSet<_> = problems.iter().filter(|problem| problem.is_error()).map(place).collect();
    problems.extend(audit.problems.into_iter().filter(|problem| places.insert(place(problem))));
    problems
}

impl<'d> Audit<'d> {
    fn run(&mut self) {
        let components = self.builder.components;
        for document in components.written_documents() {
            self.check_structure(document);
        }
        self.for_each_node(Self::check_representation);
        self.check_composition();
        if self.has_errors() {
            return;
        }
        self.for_each_node(Self::read);
        self.builder.read_mentioned_types();
        if self.has_errors() {
            return;
        }
        self.problems.append(&mut self.builder.objections);
        self.substitutes = substitution_groups(&self.builder.schema, &self.builder.heads);
        for &(member, head) in &self.builder.heads {
            self.heads.entry(member).or_default().push(head);
        }
        self.for_each_node(Self::check_component);
    }

    fn for_each_node(&mut self, visit: fn(&mut Self, Node<'d>)) {
        for at in 0..self.nodes.len() {
            visit(self, self.nodes[at]);
        }
    }

    fn has_errors(&self) -> bool {
        self.problems.iter().chain(&self.builder.schema.problems).chain(&self.builder.gaps).any(Problem::is_error)
    }

    fn report(&mut self, problem: Problem) {
        if self.problems.len() < limits::FINDINGS {
            self.problems.push(problem);
        }
    }

    fn fault(&mut self, node: Node, attribute: &str, message: impl Into<String>) {
        self.report(node.error(attribute, message));
    }

    /// Warns that something is left unchecked.
    fn unchecked(&mut self, node: Node, attribute: &str, message: &str) {
        self.report(Problem { severity: Severity::Warning, code: Code::Unsupported, ..node.error(attribute, message) });
    }

    /// Has the builder read a node, even if nothing uses it.
    fn read(&mut self, node: Node<'d>) {
        if node.kind() == "schema" {
            self.builder.default_attributes(node);
        } else if node.get("ref").is_some() {
            self.referent(node);
            return;
        }
        match node.kind() {
            "simpleType" | "complexType" => {
                self.type_at(node);
            }
            "element" => {
                self.builder.element_at(node, "");
            }
            "attribute" => {
                self.builder.attribute_declaration(node);
            }
            "group" => {
                self.builder.named_group(node);
            }
            _ => {}
        }
    }

    fn check_component(&mut self, node: Node<'d>) {
        match node.kind() {
            "simpleType" => self.check_simple_type(node),
            "complexType" => self.check_complex_type(node),
            "element" if node.get("ref").is_none() => self.check_element(node),
            "attribute" => self.check_attribute(node),
            "attributeGroup" if node.is_global() => self.check_attribute_group(node),
            "group" => self.check_group(node),
            "keyref" if node.get("ref").is_none() => self.check_key_reference(node),
            _ => {}
        }
    }

    fn is_version_1_1(&self) -> bool {
        self.builder.components.version == XsdVersion::V1_1
    }

    fn type_at(&mut self, definition: Node<'d>) -> TypeId {
        self.builder.type_at(definition, "")
    }

    /// What the node's `ref` names, or the node itself if it has none.
    fn referent(&mut self, node: Node<'d>) -> Option<Node<'d>> {
        let Some(written) = node.get("ref") else { return Some(node) };
        self.builder.find(Space::of(node.kind())?, node, "ref", written)
    }

    fn member_types(&mut self, union: Node<'d>) -> Vec<TypeId> {
        let listed = words(union.get("memberTypes").unwrap_or_default());
        listed.filter_map(|written| self.builder.named_type(union, "memberTypes", written)).collect()
    }

    /// The definitions of a type and of those that it is derived from, nearest first.
    fn lineage(&self, ty: TypeId) -> impl Iterator<Item = Node<'d>> {
        self.builder.schema.ancestry(ty).filter_map(|(ancestor, _)| self.builder.type_details[ancestor].definition)
    }

    fn is_final(&self, ty: TypeId, way: &str) -> bool {
        self.builder.type_details[ty].definition.is_some_and(|node| node.is_global() && node.is_final_for(way))
    }

    /// Whether `ty` is `base`, or comes from it by restriction alone.
    fn restricts(&self, ty: TypeId, base: TypeId) -> bool {
        self.builder.schema.derivation(ty, base).is_some_and(|ways| !ways.meets(Derivations::EXTENSION))
    }
}
