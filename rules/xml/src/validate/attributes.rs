//! The attributes of an element: those that it has, and those that it lacks.

use super::finding::{Findings, Remedy};
use super::memo::Memo;
use super::values::{ValueChecker, WrittenValue};
use crate::document::view::View;
use crate::plan::Level;
use crate::schema::{Attribute, Preset, Process, Role, TypeId};
use crate::syntax::namespaces::{self, XMLNS};
use crate::syntax::tree::{self, NodeId};
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::wording::{alternatives, nearest, quote, slips_between};

/// What an attribute is taken for.
#[derive(Clone, Copy)]
pub enum Meaning<'g> {
    Declared(&'g Attribute),
    Free,
    NotAllowed,
}

pub fn meaning<'g>(view: View<'g>, ty: TypeId, key: &str) -> Meaning<'g> {
    let schema = &*view.grammar.schema;
    if let Some(declared) = schema.ty(ty).attributes.iter().find(|declared| *declared.name == *key) {
        return Meaning::Declared(declared);
    } else if namespaces::split(key).0 == XMLNS || schema.conventions.reserved_attributes.contains(&key) {
        return Meaning::Free;
    }
    let wildcard = schema.ty(ty).any_attribute.as_ref().filter(|wildcard| wildcard.admits(key));
    match (wildcard.map(|wildcard| wildcard.process), schema.global_attributes.get(key)) {
        (None, _) | (Some(Process::Strict), None) => Meaning::NotAllowed,
        (Some(Process::Skip), _) | (_, None) => Meaning::Free,
        (_, Some(declared)) => Meaning::Declared(declared),
    }
}

/// The indices of the attributes whose absence matters.
fn notable_among(declared: &[Attribute], is_standalone: bool) -> Vec<usize> {
    let default_matters = |own: &Attribute| is_standalone || own.value.role() != Role::Plain;
    let is_notable = |own: &Attribute| own.is_required || (own.preset != Preset::None && default_matters(own));
    (0..declared.len()).filter(|&index| is_notable(&declared[index])).collect()
}

/// What is known of the values of an element's attributes.
#[derive(Clone, Copy)]
pub enum Values {
    Unchecked,
    /// Only their IDs and references are still to be noted.
    Right,
}

pub struct AttributeChecker<'v> {
    view: View<'v>,
    pub values: ValueChecker<'v>,
    meanings: Memo<Meaning<'v>>,
    /// For each type met so far, the attributes whose absence matters.
    notable: Vec<Option<Vec<usize>>>,
}

impl<'v> AttributeChecker<'v> {
    pub fn new(values: ValueChecker<'v>) -> Self {
        let view = values.view;
        let notable = vec![None; view.grammar.schema.types.len()];
        Self { view, values, meanings: Memo::new(view.tree.names().len()), notable }
    }

    #[inline]
    pub fn check(&mut self, node: NodeId, ty: TypeId, values: Values, findings: &mut Findings) {
        let needs_none = self.notable.get(ty).is_some_and(|notable| notable.as_ref().is_some_and(Vec::is_empty));
        if !(needs_none && self.view.tree.attributes_of(node).is_empty()) {
            self.given_and_absent(node, ty, values, findings);
        }
    }

    fn given_and_absent(&mut self, node: NodeId, ty: TypeId, values: Values, findings: &mut Findings) {
        let view = self.view;
        let tree = self.view.tree;
        let declared = &view.grammar.schema.ty(ty).attributes;
        let mut meant = Vec::new();
        for attribute in tree.attributes_of(node) {
            let Some(quoted) = attribute.quoted else { continue };
            match self.meanings.get(Some(ty), attribute.key, || meaning(view, ty, tree.spelling(attribute.key))) {
                Meaning::Free => {}
                Meaning::NotAllowed => {
                    let index = self.not_allowed(node, declared, &meant, attribute, findings);
                    meant.extend(index);
                }
                Meaning::Declared(declared) => {
                    let value = WrittenValue {
                        node,
                        span: quoted.span(),
                        attribute: Some(tree.spelling(attribute.name)),
                        text: tree.read(view.text, attribute.value),
                    };
                    if tree.is_standalone() && declared.is_declared_outside {
                        self.refuse_dropped_spaces(&value, declared, findings);
                    }
                    match values {
                        Values::Unchecked => {
                            self.values.check(value, &*declared.value, Some(&declared.preset), findings)
                        }
                        Values::Right => self.values.note(value, &*declared.value, findings),
                    }
                }
            }
        }
        if view.grammar.schema.ty(ty).any_attribute.is_some() && !view.grammar.schema.conventions.has_several_ids {
            self.ids_by_wildcard(node, ty, findings);
        }
        if ty >= self.notable.len() {
            self.notable.resize(ty + 1, None);
        }
        if self.notable[ty].as_ref().is_some_and(Vec::is_empty) {
            return;
        }
        let notable = self.notable[ty].take().unwrap_or_else(|| notable_among(declared, tree.is_standalone()));
        for &index in &notable {
            let is_absent = tree.attribute(node, &declared[index].name).is_none();
            if is_absent && !meant.contains(&index) {
                self.absent(node, ty, index, findings);
            }
        }
        self.notable[ty] = Some(notable);
    }

    fn refuse_dropped_spaces(&self, value: &WrittenValue, declared: &Attribute, findings: &mut Findings) {
        if declared.value.canonical(value.text, self.view.scope(value.node)) != value.text {
            let message = "a standalone document cannot rely on an outside declaration to drop these spaces";
            findings.report(self.view.tree, value.node, Problem::error(Code::Value, value.span.clone(), message));
        }
    }

    /// A type declares one ID at most, and its wildcard must not add a second.
    fn ids_by_wildcard(&mut self, node: NodeId, ty: TypeId, findings: &mut Findings) {
        let view = self.view;
        let declared = &view.grammar.schema.ty(ty).attributes;
        let is_id = |attribute: &Attribute| attribute.value.role() == Role::Id;
        let mut earlier = None;
        for attribute in view.tree.attributes_of(node) {
            let key = view.tree.spelling(attribute.key);
            let Meaning::Declared(global) = self.meanings.get(Some(ty), attribute.key, || meaning(view, ty, key))
            else {
                continue;
            };
            let is_added_id = is_id(global) && declared.iter().all(|own| own.name != global.name);
            if !is_added_id {
                continue;
            }
            let other = earlier.or_else(|| declared.iter().find(|own| is_id(own)));
            earlier = Some(global);
            if let Some(other) = other {
                let other = quote(&view.spell(node, &other.name, true));
                let message = format!("{} can have only one ID attribute, and that is {other}", view.mention(node));
                let span = view.tree.attribute_name_span(attribute);
                findings.report(view.tree, node, Problem::error(Code::Identity, span, message));
            }
        }
    }

    fn absent(&mut self, node: NodeId, ty: TypeId, index: usize, findings: &mut Findings) {
        let view = self.view;
        let span = self.view.tree.name_span(node);
        let declared = &view.grammar.schema.ty(ty).attributes[index];
        let name = || quote(&view.spell(node, &declared.name, true));
        match declared.preset.value().filter(|_| !declared.is_required) {
            None => self.missing(node, ty, index, findings),
            Some(_) if view.tree.is_standalone() && declared.is_declared_outside => {
                let message =
                    format!("a standalone document must give {} itself, since its default is declared outside", name());
                findings.report(view.tree, node, Problem::error(Code::Attribute, span, message));
            }
            Some(text) => self.values.note(
                WrittenValue { node, span, attribute: Some(&declared.name), text },
                &*declared.value,
                findings,
            ),
        }
    }

    /// Reports a required attribute that the element lacks.
    fn missing(&self, node: NodeId, ty: TypeId, index: usize, findings: &mut Findings) {
        let view = self.view;
        let tree = view.tree;
        let needed = &view.grammar.schema.ty(ty).attributes[index];
        let name = view.spell(node, &needed.name, true);
        let message = format!("{} needs the attribute {}", view.mention(node), quote(&name));
        // A wildcard lets a misspelling pass, which then shows only by the absence of what was meant.
        let is_misspelt = |attribute: &&tree::Attribute| {
            slips_between(tree.spelling(attribute.name), &name).is_some()
                && matches!(meaning(view, ty, tree.spelling(attribute.key)), Meaning::Free)
        };
        if let Some(misspelt) = tree.attributes_of(node).iter().find(is_misspelt) {
            let message = format!("{message}, and has {}", quote(tree.spelling(misspelt.name)));
            let mut problem = Problem::error(Code::Missing, tree.attribute_name_span(misspelt), message);
            problem.replacement = Some(name.into());
            findings.add(tree, node, problem, Remedy::Replace(Level::Retag));
        } else {
            let value = needed.preset.fixed().map_or_else(|| needed.value.describe(), quote);
            let problem =
                Problem::error(Code::Missing, tree.name_span(node), message).help(format!("its value is {value}"));
            findings.add(tree, node, problem, Remedy::AddAttribute { node, ty, index });
        }
    }

    /// Reports the attribute, and returns the index of the one that was probably meant, among those not `taken`.
    fn not_allowed(
        &self,
        node: NodeId,
        declared: &[Attribute],
        taken: &[usize],
        attribute: &tree::Attribute,
        findings: &mut Findings,
    ) -> Option<usize> {
        let view = self.view;
        let written = self.view.tree.spelling(attribute.name);
        let unused = (0..declared.len()).filter(|&index| {
            findings.are_few() && !taken.contains(&index) && view.tree.attribute(node, &declared[index].name).is_none()
        });
        let (indices, names): (Vec<_>, Vec<_>) =
            unused.filter_map(|index| Some((index, view.qualify(node, &declared[index].name, true)?))).unzip();
        let local = |name: &'_ str| name.rsplit(':').next().map(str::to_owned);
        let spellings = || names.iter().map(String::as_str);
        let under_other_prefix = spellings().find(|name| local(name) == local(written));
        let meant = under_other_prefix.or_else(|| nearest(written, spellings()));
        let message = format!("{} has no attribute {}", view.mention(node), quote(written));
        let mut problem =
            Problem::error(Code::Attribute, view.tree.attribute_name_span(attribute), message).suggest(meant);
        problem.help = (meant.is_none() && !names.is_empty()).then(|| format!("it may have {}", alternatives(&names)));
        let start = view.text[..attribute.whole.start as usize].trim_end().len();
        findings.add(view.tree, node, problem, Remedy::RemoveAttribute(start..attribute.whole.end as usize));
        spellings().position(|name| Some(name) == meant).map(|at| indices[at])
    }
}
