//! Constraints on simple types. Those among facets are found by `datatypes::Restriction` as the type is built.

use super::Audit;
use crate::languages::datatypes::{Simple, Variety};
use crate::languages::xsd::node::Node;
use crate::schema::{TypeId, ValueType};
use lacuna_rules::text::wording::quote;
use xsdkit::datatypes::Builtin;

impl<'d> Audit<'d> {
    pub(super) fn check_simple_type(&mut self, node: Node<'d>) {
        let Some(body) = node.children().next() else { return };
        let (attribute, parts) = match body.kind() {
            "union" => ("memberTypes", self.member_types(body)),
            "list" => ("itemType", Vec::from_iter(self.builder.type_of(body, "itemType", ""))),
            _ => ("base", Vec::from_iter(self.builder.type_of(body, "base", ""))),
        };
        for part in parts {
            let simple = self.builder.simple_of(part, body);
            if self.is_final(part, body.kind()) {
                self.fault(body, attribute, format!("this type is final for {}", body.kind()));
            } else if part == self.builder.any_simple_type() && (body.kind() != "union" || self.is_version_1_1()) {
                self.fault(body, attribute, format!("a {} cannot be made of `anySimpleType`", body.kind()));
            } else if matches!(simple.variety, Variety::Atomic(Builtin::AnyAtomicType)) {
                self.fault(body, attribute, format!("a {} cannot be made of `anyAtomicType`", body.kind()));
            } else if !self.is_simple(part) {
                self.fault(body, attribute, "expected a simple type here");
            } else if body.kind() == "list" && holds_a_list(&simple) {
                self.fault(body, attribute, "the items of a list cannot be lists");
            } else if body.kind() == "restriction" {
                self.check_facets(body, part);
            }
        }
    }

    pub(super) fn check_facets(&mut self, restriction: Node<'d>, base: TypeId) {
        let Some(simple) = self.builder.type_details[base].simple.clone() else { return };
        let inherited = self.lineage(base).filter_map(Node::derivation).flat_map(Node::children);
        let fixed: Vec<_> =
            inherited.filter(|facet| facet.get("value").is_some() && facet.flag("fixed") == Some(true)).collect();
        let meaning = |facet: Node| {
            let value = facet.get("value").unwrap_or_default();
            let is_bound = matches!(facet.kind(), "minInclusive" | "maxInclusive" | "minExclusive" | "maxExclusive");
            if is_bound {
                simple.canonical(value, facet.scope()).into_owned()
            } else {
                value.trim_start_matches(['+', '0']).to_owned()
            }
        };
        let lists_notations = matches!(simple.variety, Variety::Atomic(Builtin::Notation));
        for facet in restriction.children() {
            if let Some(old) = fixed.iter().find(|old| old.kind() == facet.kind() && meaning(**old) != meaning(facet)) {
                let value = quote(old.get("value").unwrap_or_default());
                self.fault(facet, "value", format!("the base type fixes `{}` to {value}", facet.kind()));
            } else if lists_notations && facet.kind() == "enumeration" {
                self.require_notation(facet);
            }
        }
    }

    fn require_notation(&mut self, facet: Node) {
        let written = facet.get("value").unwrap_or_default();
        let name = facet.resolve(written);
        if !self.nodes.iter().any(|node| node.kind() == "notation" && Some(node.global_name()) == name) {
            self.fault(facet, "value", format!("there is no notation {}", quote(written)));
        }
    }
}

fn holds_a_list(simple: &Simple) -> bool {
    match &simple.variety {
        Variety::Atomic(_) => false,
        Variety::List(_) => true,
        Variety::Union(members) => members.iter().any(|member| holds_a_list(member)),
    }
}
