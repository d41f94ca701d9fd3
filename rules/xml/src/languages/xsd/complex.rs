//! Complex types: their particles, and what they inherit.

use super::builder::Builder;
use super::derivation::ANY_TYPE;
use super::load::{Space, misplaced};
use super::node::Node;
use super::open_content::OpenContent;
use super::particle_tree::{Compositor, ParticleTree};
use super::wildcards::wildcard;
use crate::limits;
use crate::schema::{Content, Derivations, Type, TypeId};
use lacuna_rules::expr::Count;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::wording::quote;
use std::sync::Arc;

pub const GROUPS: [&str; 4] = ["sequence", "choice", "all", "group"];
const BESIDE_GROUPS: [&str; 5] = ["openContent", "attribute", "attributeGroup", "anyAttribute", "assert"];

impl<'d> Builder<'d> {
    pub(super) fn complex_type(&mut self, ty: TypeId, node: Node<'d>) {
        let wrapper = node.child(&["simpleContent", "complexContent"]);
        let derivation = wrapper.and_then(|wrapper| wrapper.child(&["extension", "restriction"]));
        let body = derivation.unwrap_or(node);
        let is_extension = derivation.is_some_and(|derivation| derivation.kind() == "extension");
        let base = match (wrapper, derivation.and_then(|derivation| derivation.get("base"))) {
            (_, Some(written)) => self.named_type(body, "base", written).filter(|&base| self.read_type(base)),
            (Some(wrapper), None) => {
                self.report(wrapper.error("", "expected an `extension` or a `restriction` with a `base` here"));
                None
            }
            (None, None) => Some(ANY_TYPE),
        };
        let is_broken = base.is_none();
        let base = base.unwrap_or(ANY_TYPE);
        let inherited = self.type_details[base].clone();
        let is_mixed = wrapper.and_then(|wrapper| wrapper.flag("mixed")).or(node.flag("mixed")) == Some(true);

        if is_broken {
            // Anything goes, so that the fault in the schema is not echoed all over the document.
            (self.type_details[ty].particle_tree, self.type_details[ty].is_mixed) = (inherited.particle_tree, true);
        } else if wrapper.is_some_and(|wrapper| wrapper.kind() == "simpleContent") {
            let narrowed =
                body.child(&["simpleType"]).map(|child| self.type_at(child, "")).map(|own| self.simple_of(own, body));
            let simple = narrowed.or(inherited.simple).unwrap_or_else(|| self.simple_of(self.any_simple_type(), body));
            self.type_details[ty].simple =
                Some(if is_extension { simple } else { Arc::new(self.restrict(&simple, body)) });
        } else {
            self.allow_only(body, &[&GROUPS[..], &BESIDE_GROUPS].concat());
            let label = self.type_details[ty].label.clone();
            let own = body.child(&GROUPS).and_then(|group| self.particle(group, &label).filter(|_| !is_bare(group)));
            let details = &mut self.type_details[ty];
            details.is_mixed = is_mixed || (is_extension && own.is_none() && inherited.is_mixed);
            details.simple = inherited.simple.filter(|_| is_extension && own.is_none());
            self.type_details[ty].particle_tree = match (inherited.particle_tree.filter(|_| is_extension), own) {
                (Some(first), Some(second)) => self.bounded(ParticleTree::extend(first, second), body),
                (first, second) => first.or(second),
            };
            let details = &mut self.type_details[ty];
            let is_empty = details.particle_tree.is_none() && !details.is_mixed;
            let inherited = inherited.open_content.filter(|_| is_extension);
            details.open_content = OpenContent::of(body, is_empty && inherited.is_none(), inherited, self.components);
        }
        let (attributes, any_attribute) = self.attributes_of(node, body, base, is_extension || is_broken);
        let assertions = [self.schema.types[base].assertions.clone(), self.tests_in(body, "assert")].concat();
        self.schema.types[ty] = Type {
            content: self.type_details[ty].simple.clone().map_or(Content::Empty, |simple| Content::Value(simple)),
            attributes,
            any_attribute,
            base: Some((base, if is_extension { Derivations::EXTENSION } else { Derivations::RESTRICTION })),
            is_abstract: node.flag("abstract") == Some(true),
            blocked: node.blocked(),
            assertions,
            ..Type::default()
        };
    }

    /// `None` for a particle that cannot occur, or is broken.
    fn particle(&mut self, node: Node<'d>, owner: &str) -> Option<ParticleTree<'d>> {
        let count = self.occurs(node).filter(|count| count.max != Some(0))?;
        let particle_tree = match (node.kind(), node.get("ref")) {
            ("element", Some(written)) => {
                self.referred_element(node, written).map(|element| ParticleTree::element(element, Some(node)))
            }
            ("element", None) => Some(ParticleTree::element(self.element_at(node, owner), Some(node))),
            ("any", _) => Some(ParticleTree::wildcard(wildcard(node, self.components), Some(node))),
            ("group", written) => self
                .find(Space::Group, node, "ref", written.unwrap_or_default())
                .and_then(|group| self.named_group(group)),
            ("sequence", _) => self.model_group(node, Compositor::Sequence, owner),
            ("choice", _) => self.model_group(node, Compositor::Choice, owner),
            ("all", _) => self.model_group(node, Compositor::All, owner),
            _ => {
                self.report(misplaced(node));
                None
            }
        };
        self.bounded(particle_tree?.repeat(count), node)
    }

    fn model_group(&mut self, node: Node<'d>, compositor: Compositor, owner: &str) -> Option<ParticleTree<'d>> {
        self.within(node, |builder| {
            ParticleTree::group(
                compositor,
                node.children().filter_map(|child| builder.particle(child, owner)).collect(),
            )
        })
    }

    pub(super) fn named_group(&mut self, group: Node<'d>) -> Option<ParticleTree<'d>> {
        if !self.groups.contains_key(&group.key()) {
            let owner = format!("group/{}", group.get("name").unwrap_or_default());
            let read = |builder: &mut Self| builder.particle(group.child(&GROUPS)?, &owner);
            let (particle_tree, lack) = self.noting_lack(|builder| builder.within(group, read));
            self.groups.insert(group.key(), (particle_tree?, lack));
        }
        let (particle_tree, lack) = self.groups[&group.key()].clone();
        self.depend_on(lack);
        particle_tree
    }

    fn bounded(&mut self, particle_tree: ParticleTree<'d>, node: Node) -> Option<ParticleTree<'d>> {
        if particle_tree.is_within_limits() {
            return Some(particle_tree);
        }
        let message = format!(
            "the content model passes the limit of {} levels or {} particles",
            limits::EXPRESSION_DEPTH,
            limits::EXPRESSION_SIZE
        );
        self.report(Problem { code: Code::Limit, ..node.error("", message) });
        self.schema.is_unusable = true;
        None
    }

    fn occurs(&mut self, node: Node) -> Option<Count> {
        // No document within the size limit can tell a count past `limits::COUNT` from that one.
        let mut number = |attribute| match node.get(attribute).map(|written| written.trim_start_matches('+')) {
            None => Some(1),
            Some(digits) if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                Some(digits.parse().unwrap_or(u32::MAX).min(limits::COUNT))
            }
            Some(written) => {
                self.report(
                    node.error(attribute, format!("expected a count for `{attribute}`, found {}", quote(written))),
                );
                None
            }
        };
        let min = number("minOccurs")?;
        let max = if node.get("maxOccurs") == Some("unbounded") { None } else { Some(number("maxOccurs")?) };
        if max.is_some_and(|max| 0 < max && max < min) {
            self.report(node.error("minOccurs", "`minOccurs` is greater than `maxOccurs`"));
            return None;
        }
        Some(Count { min, max })
    }
}

/// Whether a group makes the content empty, in the specification's narrow sense, which forbids even white space.
pub fn is_bare(group: Node) -> bool {
    let is_satisfiable = group.kind() != "choice" || group.get("minOccurs") == Some("0");
    group.kind() != "group" && group.children().next().is_none() && is_satisfiable
}
