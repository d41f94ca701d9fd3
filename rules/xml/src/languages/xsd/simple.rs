//! Simple type definitions: restrictions, lists and unions.

use super::builder::Builder;
use super::load::misplaced;
use super::node::Node;
use crate::languages::datatypes::{FacetFault, Restriction, Simple, Variety};
use crate::schema::{Content, Derivations, Type, TypeId};
use lacuna_rules::text::names::words;
use lacuna_rules::text::wording::quote;
use std::sync::Arc;
use xsdkit::datatypes::Builtin;

impl<'d> Builder<'d> {
    /// The values of a type that `user` needs to be simple.
    pub(super) fn simple_of(&mut self, ty: TypeId, user: Node) -> Arc<Simple> {
        let is_read = self.read_type(ty);
        self.type_details[ty].simple.clone().unwrap_or_else(|| {
            if is_read {
                self.report(user.error("type", "expected a simple type here"));
            }
            Arc::new(Simple::built_in(Builtin::AnySimpleType))
        })
    }

    pub(super) fn simple_type(&mut self, ty: TypeId, node: Node<'d>) {
        let mut base = self.any_simple_type();
        let mut members = Vec::new();
        self.allow_only(node, &["restriction", "list", "union"]);
        let simple = match node.children().next().map(|child| (child.kind(), child)) {
            Some(("restriction", child)) => {
                base = self.type_of(child, "base", "").filter(|&base| self.read_type(base)).unwrap_or(base);
                if node.is_version_1_1() && child.children().all(|inner| inner.kind() == "simpleType") {
                    members.clone_from(&self.schema.types[base].members);
                }
                let inherited = self.simple_of(base, child);
                self.restrict(&inherited, child)
            }
            Some(("list", child)) => {
                let item = self.type_of(child, "itemType", "").unwrap_or(base);
                Simple::new(Variety::List(self.simple_of(item, child)))
            }
            Some(("union", child)) => {
                members.extend(
                    words(child.get("memberTypes").unwrap_or_default())
                        .filter_map(|written| self.named_type(child, "memberTypes", written)),
                );
                members.extend(child.children().map(|member| self.type_at(member, "")));
                members.retain(|&member| self.read_type(member));
                Simple::new(Variety::Union(members.iter().map(|&member| self.simple_of(member, child)).collect()))
            }
            _ => Simple::built_in(Builtin::AnySimpleType),
        };
        let simple = Arc::new(if simple.is_within_limits() {
            simple.of_version(node.document.version)
        } else {
            self.report(node.error("name", "this type passes the limit on nested lists and unions"));
            members.clear();
            Simple::built_in(Builtin::AnySimpleType)
        });
        self.type_details[ty].simple = Some(simple.clone());
        self.schema.types[ty] = Type {
            content: Content::Value(simple),
            base: Some((base, Derivations::RESTRICTION)),
            members,
            ..Type::default()
        };
    }

    /// `base` with the facets that are children of `node`.
    pub(super) fn restrict(&mut self, base: &Simple, node: Node) -> Simple {
        let mut restriction = Restriction::of(base);
        let is_facet = |child: &Node| {
            !matches!(
                child.kind(),
                "simpleType" | "attribute" | "attributeGroup" | "anyAttribute" | "assert" | "assertion"
            )
        };
        for facet in node.children().filter(is_facet) {
            let written = facet.raw("value").unwrap_or_default();
            match restriction.add(facet.kind(), written, facet.scope()) {
                Ok(()) => {}
                Err(FacetFault::Forbidden(why)) => self.objections.push(facet.error("value", why)),
                Err(FacetFault::Unknown) => self.report(misplaced(facet)),
                Err(FacetFault::Unreadable) => {
                    self.report(facet.error(
                        "value",
                        format!("{} is not a valid value for this `{}`", quote(written), facet.kind()),
                    ));
                }
            }
        }
        let mut simple = restriction.finish();
        simple.assertions.extend(self.tests_in(node, "assertion"));
        let listed = node.children().filter(|child| child.kind() == "enumeration");
        simple.notes.extend(listed.filter_map(|facet| Some((facet.raw("value")?.into(), facet.documentation()?))));
        simple
    }
}
