//! Constraints on the attributes that a type or a group has together, and on how a restriction may change them.

use super::Audit;
use super::declarations::is_id;
use super::particle_rules::wildcard_misfit;
use crate::languages::xsd::derivation::ANY_TYPE;
use crate::languages::xsd::node::{Node, NodeKey};
use crate::languages::xsd::wildcards::wildcard;
use crate::schema::{TypeId, Wildcard};
use crate::syntax::namespaces;
use foldhash::{HashMap, HashSet};
use lacuna_rules::text::wording::quote;

#[derive(Clone)]
struct Use<'d> {
    name: String,
    node: Node<'d>,
    declaration: Node<'d>,
    ty: TypeId,
}

impl<'d> Use<'d> {
    fn is(&self, usage: &str) -> bool {
        self.node.get("use") == Some(usage)
    }

    fn is_inheritable(&self) -> bool {
        self.node.flag("inheritable").or(self.declaration.flag("inheritable")) == Some(true)
    }

    fn mention(&self) -> String {
        quote(namespaces::split(&self.name).1)
    }

    /// The attribute of `node` that names it.
    fn naming(&self) -> &'static str {
        if self.node.get("ref").is_some() { "ref" } else { "name" }
    }

    /// Where its value is fixed, if it is.
    fn fixer(&self) -> Node<'d> {
        if self.node.raw("fixed").is_some() { self.node } else { self.declaration }
    }
}

#[derive(Default)]
struct Uses<'d> {
    all: Vec<Use<'d>>,
    prohibited: Vec<Use<'d>>,
    wildcard: Option<Wildcard>,
    /// The groups that are referred to, however indirectly.
    groups: HashSet<NodeKey>,
}

impl<'d> Audit<'d> {
    pub(super) fn check_attribute_group(&mut self, group: Node<'d>) {
        let uses = self.uses_in(group);
        if uses.groups.contains(&group.key()) && !self.is_version_1_1() {
            self.fault(group, "name", "this definition is circular");
        }
        self.check_together(&uses, group);
        if let Some(original) = self.restricted_original(group) {
            let inherited = self.uses_in(original);
            self.check_restricted_uses(&uses, &inherited, group);
            for lost in inherited.all.iter().filter(|old| old.is("required") && !has(&uses.all, &old.name)) {
                self.fault(group, "name", format!("the original requires {}, so this must too", lost.mention()));
            }
        }
    }

    pub(super) fn check_attributes_of_type(&mut self, ty: TypeId, node: Node<'d>) {
        let body = node.derivation().unwrap_or(node);
        let whole = self.uses_of(ty);
        self.check_together(&whole, body);
        if body.kind() == "restriction"
            && let Some((base, _)) = self.builder.schema.types[ty].base
            && base != ANY_TYPE
        {
            let own = self.uses_in(body);
            let inherited = self.uses_of(base);
            self.check_restricted_uses(&own, &inherited, body);
        }
    }

    /// What a definition says itself, and through its groups.
    fn uses_in(&mut self, top: Node<'d>) -> Uses<'d> {
        let mut uses = Uses::default();
        let mut holders = vec![top];
        let definition = top.lineage().find(|outer| outer.kind() == "complexType");
        let usual = definition.and_then(|definition| self.builder.default_attributes(definition));
        holders.splice(..0, usual.filter(|group| uses.groups.insert(group.key())));
        while let Some(holder) = holders.pop() {
            for node in holder.children() {
                match (node.kind(), self.referent(node)) {
                    ("attribute", Some(declaration)) => {
                        let name = declaration.declared_name("attributeFormDefault");
                        let found = Use { name, node, declaration, ty: self.builder.attribute_type(declaration) };
                        if !found.is("prohibited") {
                            uses.all.push(found);
                        } else if holder.kind() != "attributeGroup" {
                            uses.prohibited.push(found);
                        }
                    }
                    ("attributeGroup", Some(group)) if uses.groups.insert(group.key()) => holders.push(group),
                    ("anyAttribute", _) => {
                        let own = wildcard(node, self.builder.components);
                        let narrowed = uses.wildcard.map(|first| first.combine(&own, |a, b| a && b));
                        uses.wildcard = narrowed.or(Some(own));
                    }
                    _ => {}
                }
            }
        }
        uses
    }

    /// With what the type inherits.
    fn uses_of(&mut self, ty: TypeId) -> Uses<'d> {
        let bodies: Vec<_> = self.lineage(ty).map(|node| node.derivation().unwrap_or(node)).collect();
        let mut all = Vec::<Use>::new();
        for body in bodies.into_iter().rev() {
            let own = self.uses_in(body);
            if body.kind() == "restriction" {
                all.retain(|old| !has(&own.all, &old.name) && !has(&own.prohibited, &old.name));
            }
            all.extend(own.all);
        }
        Uses { all, wildcard: self.builder.schema.types[ty].any_attribute.clone(), ..Uses::default() }
    }

    fn check_together(&mut self, uses: &Uses<'d>, holder: Node) {
        let mut declarations = HashMap::default();
        let mut id = None;
        for found in &uses.all {
            let name = found.mention();
            let first_declaration = *declarations.entry(&found.name).or_insert(found.declaration.key());
            if first_declaration != found.declaration.key() {
                self.fault(found.node, found.naming(), format!("there is already an attribute {name} here"));
            } else if self.builder.type_details[found.ty].simple.as_deref().is_some_and(is_id) && !self.is_version_1_1()
            {
                let first = *id.get_or_insert(found);
                if first.name != found.name {
                    let message =
                        format!("{name} and {} are both IDs, and an element can have only one", first.mention());
                    self.fault(found.node, found.naming(), message);
                }
            }
        }
        if uses.wildcard.as_ref().is_some_and(|wildcard| !is_expressible(wildcard)) && !self.is_version_1_1() {
            self.fault(holder, "", "the attribute wildcards here combine to one that XML Schema 1.0 cannot express");
        }
    }

    fn check_restricted_uses(&mut self, own: &Uses<'d>, inherited: &Uses<'d>, holder: Node) {
        let original = |new: &Use| inherited.all.iter().find(|old| old.name == new.name);
        for new in &own.all {
            let name = new.mention();
            let message = match original(new) {
                None if inherited.wildcard.as_ref().is_some_and(|wildcard| wildcard.admits(&new.name)) => continue,
                None => format!("the base has no attribute {name}, and a restriction cannot add one"),
                Some(old) if old.is("required") && !new.is("required") => {
                    format!("the base requires {name}, so this must too")
                }
                Some(old) if !self.restricts(new.ty, old.ty) => {
                    format!("the type of {name} is not derived from its type in the base")
                }
                Some(old) if !self.keeps_fixed_value(new.fixer(), old.fixer(), old.ty) => {
                    format!("the base fixes {name} to {}", quote(old.fixer().raw("fixed").unwrap_or_default()))
                }
                Some(old) if old.is_inheritable() != new.is_inheritable() => {
                    format!("{name} must be inheritable just if it is so in the base")
                }
                Some(_) => continue,
            };
            self.fault(new.node, new.naming(), message);
        }
        for banned in own.prohibited.iter().filter(|banned| original(banned).is_some_and(|old| old.is("required"))) {
            let message = format!("the base requires {}, so it cannot be prohibited", banned.mention());
            self.fault(banned.node, "use", message);
        }
        let misfit = own.wildcard.as_ref().and_then(|new| match &inherited.wildcard {
            Some(old) => wildcard_misfit(new, old),
            None => Some("the base has no attribute wildcard, and a restriction cannot add one"),
        });
        if let Some(message) = misfit {
            self.fault(holder.child(&["anyAttribute"]).unwrap_or(holder), "", message);
        }
    }
}

fn has(uses: &[Use], name: &str) -> bool {
    uses.iter().any(|found| found.name == name)
}

/// A wildcard can exclude only one namespace, and then excludes names without one too.
fn is_expressible(wildcard: &Wildcard) -> bool {
    let named: HashSet<_> = wildcard.namespaces.iter().filter(|namespace| !namespace.is_empty()).collect();
    !wildcard.is_negated || named.is_empty() || (named.len() == 1 && !wildcard.admits_namespace(""))
}
