//! Words for what is wrong with how a start tag's attributes go together.

use super::attributes::Complaint;
use super::catalogue::Catalogue;
use super::patterns::NamedId;
use crate::schema::{Type, ValueType};
use crate::syntax::namespaces::{self, Scope};
use crate::syntax::tree::{Attribute, NodeId, Tree};
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::wording::{alternatives, quote};

/// The attributes that patterns must account for. A complaint numbers them in this order.
pub fn real_attributes(tree: &Tree, node: NodeId) -> impl Iterator<Item = &Attribute> {
    let is_real = |attribute: &&Attribute| {
        attribute.quoted.is_some() && namespaces::declared_prefix(tree.spelling(attribute.name)).is_none()
    };
    tree.attributes_of(node).iter().filter(is_real)
}

/// `None` if the validator will find an attribute wrong by itself.
pub fn report(catalogue: &Catalogue, tag: Scope, ty: &Type, complaint: &Complaint) -> Option<Problem> {
    if has_plain_fault(tag, ty) {
        return None;
    }
    let nth = |number: usize| real_attributes(tag.tree, tag.node).nth(number);
    match complaint {
        Complaint::Missing(options) => Some(missing(catalogue, tag, options)),
        Complaint::Surplus(number) => Some(surplus(tag, nth(*number)?)),
        Complaint::WrongValue(number, options) => wrong_value(catalogue, tag, nth(*number)?, options),
    }
}

fn has_plain_fault(tag: Scope, ty: &Type) -> bool {
    let Scope { tree, text, node } = tag;
    let is_wrong = |attribute: &Attribute| {
        let key = tree.spelling(attribute.key);
        match ty.attributes.iter().find(|declared| *declared.name == *key) {
            Some(declared) => !declared.value.accepts(tree.read(text, attribute.value), tag),
            None => !ty.any_attribute.as_ref().is_some_and(|wildcard| wildcard.admits(key)),
        }
    };
    let lacks_one =
        ty.attributes.iter().any(|declared| declared.is_required && tree.attribute(node, &declared.name).is_none());
    lacks_one || real_attributes(tree, node).any(is_wrong)
}

fn missing(catalogue: &Catalogue, tag: Scope, options: &[NamedId]) -> Problem {
    let keys = options.iter().flat_map(|&option| catalogue.grammar.attribute(option).class.names());
    let mut names: Vec<_> =
        keys.map(|key| tag.qualify(key, true).unwrap_or_else(|| namespaces::split(key).1.into())).collect();
    names.dedup();
    let wanted =
        if names.is_empty() { "another attribute".into() } else { format!("the attribute {}", alternatives(&names)) };
    let element = quote(tag.tree.name(tag.node));
    Problem::error(Code::Missing, tag.tree.name_span(tag.node), format!("{element} needs {wanted}"))
}

fn surplus(tag: Scope, attribute: &Attribute) -> Problem {
    let Scope { tree, node, .. } = tag;
    let company = if real_attributes(tree, node).count() > 1 { "with these other attributes" } else { "alone" };
    let message = format!("{} cannot have {} {company}", quote(tree.name(node)), quote(tree.spelling(attribute.name)));
    Problem::error(Code::Attribute, tree.attribute_name_span(attribute), message)
}

fn wrong_value(catalogue: &Catalogue, tag: Scope, attribute: &Attribute, options: &[NamedId]) -> Option<Problem> {
    let grammar = &catalogue.grammar;
    let values = grammar.choice(options.iter().map(|&option| grammar.attribute(option).content).collect());
    let expected = catalogue.values(values, false).describe();
    let found = quote(tag.tree.read(tag.text, attribute.value));
    let name = quote(tag.tree.spelling(attribute.name));
    let message = format!("invalid value {found} for {name} here: expected {expected}");
    Some(Problem::error(Code::Value, attribute.quoted?.span(), message))
}
