//! Holds a value, an attribute's or an element's, against its type.

use super::finding::{Correction, Findings, Remedy};
use super::respelling;
use crate::document::view::View;
use crate::plan::{Doubt, Level};
use crate::schema::{Content, Preset, Role, Type, ValueType};
use crate::syntax::entities::{Entities, Replacement};
use crate::syntax::markup::escape;
use crate::syntax::tree::NodeId;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::names::words;
use lacuna_rules::text::source::Span;
use lacuna_rules::text::wording::{nearest, quote, sort_by_likeness, unrivalled};

/// How many values are offered in place of a wrong one.
const OFFERED_CHOICES: usize = 8;

/// A value with its place, and the attribute that holds it unless its element does.
#[derive(Clone)]
pub struct WrittenValue<'v> {
    pub node: NodeId,
    pub span: Span,
    pub attribute: Option<&'v str>,
    pub text: &'v str,
}

/// A valid value that is an ID, or that refers to some.
pub struct Identifier<'v> {
    value: WrittenValue<'v>,
    is_id: bool,
}

impl<'v> Identifier<'v> {
    pub fn as_id(&self) -> Option<&WrittenValue<'v>> {
        self.is_id.then_some(&self.value)
    }

    pub fn as_references(&self) -> Option<&WrittenValue<'v>> {
        (!self.is_id).then_some(&self.value)
    }
}

pub struct ValueChecker<'v> {
    pub view: View<'v>,
    pub entities: &'v Entities,
    /// Those met so far.
    pub identifiers: Vec<Identifier<'v>>,
}

impl<'v> ValueChecker<'v> {
    /// The text of an element whose children are right.
    pub fn content(&mut self, node: NodeId, preset: Option<&'v Preset>, ty: &Type, findings: &mut Findings) {
        let view = self.view;
        let tree = view.tree;
        let fixed = preset.and_then(Preset::fixed);
        if fixed.is_none() && !matches!(ty.content, Content::Value(_)) {
            return;
        }
        let written = tree.read(view.text, tree.node(node).value());
        let text = preset.and_then(Preset::value).filter(|_| written.is_empty()).unwrap_or(written);
        let first_child = tree.children(node).next();
        let span = first_child.map_or(tree.name_span(node), |child| tree.node(child).span());
        if let Content::Value(value_type) = &ty.content {
            // The document need not declare the prefix of a value that the schema supplies.
            let is_supplied = written.is_empty() && preset.and_then(Preset::meaning).is_some();
            if !is_supplied {
                self.check(WrittenValue { node, span, attribute: None, text }, &**value_type, preset, findings);
            }
        } else if let Some(fixed) = fixed
            && (text != fixed || tree.elements(node).next().is_some())
        {
            let message = format!("{} must hold exactly {}", view.mention(node), quote(fixed));
            findings.report(tree, node, Problem::error(Code::Value, span, message));
        }
    }

    #[inline]
    pub(super) fn check(
        &mut self,
        value: WrittenValue<'v>,
        ty: &dyn ValueType,
        preset: Option<&Preset>,
        findings: &mut Findings,
    ) {
        let scope = self.view.scope(value.node);
        let fixed = preset.and_then(Preset::fixed);
        let is_as_fixed = |fixed: &str| match preset.and_then(Preset::meaning) {
            Some(meaning) => ty.canonical(value.text, scope) == meaning,
            None => fixed == value.text || ty.canonical(fixed, scope) == ty.canonical(value.text, scope),
        };
        if ty.accepts(value.text, scope) && fixed.is_none_or(is_as_fixed) {
            self.note(value, ty, findings);
        } else {
            self.report_invalid(value, ty, fixed, findings);
        }
    }

    #[cold]
    fn report_invalid(&self, value: WrittenValue, ty: &dyn ValueType, fixed: Option<&str>, findings: &mut Findings) {
        let view = self.view;
        let holder = match value.attribute {
            Some(name) => format!("for {}", quote(name)),
            None => format!("in {}", view.mention(value.node)),
        };
        let found = value.text.trim();
        let mut choices = fixed.map_or_else(|| ty.choices(), |fixed| vec![fixed]);
        let is_space_at_fault = found.is_empty() || choices.contains(&found);
        let shown = if is_space_at_fault { value.text } else { found };
        let complaint = if shown.is_empty() { "no value".into() } else { format!("invalid value {}", quote(shown)) };
        let expected = fixed.map_or_else(|| ty.describe(), quote);
        let reason = ty.complaint(value.text, view.scope(value.node)).unwrap_or_else(|| format!("expected {expected}"));
        let message = format!("{complaint} {holder}: {reason}");

        let meant = nearest(found, choices.iter().copied().filter(|_| findings.are_few()));
        let suggestion = meant.filter(|_| choices.len() > 1);
        let mut problem = Problem::error(Code::Value, value.span.clone(), message).suggest(suggestion);
        problem.replacement = None;

        let is_editable = value.attribute.is_some() || view.tree.children(value.node).next().is_some();
        if findings.are_few() {
            sort_by_likeness(found, &mut choices);
        }
        choices.sort_by_key(|&choice| Some(choice) != meant);
        choices.truncate(if is_editable { OFFERED_CHOICES } else { 0 });
        let mut readings = if is_editable && fixed.is_none() { respelling::readings(value.text) } else { Vec::new() };
        readings.retain(|reading| ty.accepts(reading, view.scope(value.node)));
        // An element's value may be in several pieces, of which the span covers the first.
        let is_whole = value.attribute.is_some() || view.text[value.span.clone()].trim() == found;
        let span = value.attribute.map_or_else(|| view.tree.node(value.node).content(), |_| value.span.clone());
        let is_all_text = view.text[span.clone()].trim() == found;
        let correct = |span: &Span, choice: &str| Correction {
            title: format!("Change to {}", quote(choice)),
            edits: vec![(span.clone(), escape(choice))],
        };
        let listed = choices.iter().map(|choice| correct(&value.span, choice)).collect();
        let remedy = if !readings.is_empty() && is_all_text {
            let doubt = (readings.len() > 1).then_some(Doubt::Rival);
            Remedy::correct(Level::Retag, doubt, readings.iter().map(|reading| correct(&span, reading)).collect())
        } else if is_editable && is_whole && meant.is_some_and(|meant| unrivalled(found, [meant]).is_some()) {
            let doubt = unrivalled(found, choices.iter().copied()).is_none().then_some(Doubt::Rival);
            Remedy::correct(Level::Retag, doubt, listed)
        } else {
            Remedy::Choose(listed)
        };
        findings.add(view.tree, value.node, problem, remedy);
    }

    /// Takes note of what a valid value defines or refers to.
    #[inline]
    pub(super) fn note(&mut self, value: WrittenValue<'v>, ty: &dyn ValueType, findings: &mut Findings) {
        match ty.role() {
            Role::Plain => {}
            Role::Varying => {
                for (role, text) in ty.roles(value.text, self.view.scope(value.node)) {
                    self.note_as(role, WrittenValue { text, ..value.clone() }, findings);
                }
            }
            role => self.note_as(role, value, findings),
        }
    }

    fn note_as(&mut self, role: Role, value: WrittenValue<'v>, findings: &mut Findings) {
        match role {
            Role::Plain | Role::Varying => {}
            Role::Id | Role::IdRefs => self.identifiers.push(Identifier { value, is_id: role == Role::Id }),
            Role::Entities => self.require_unparsed_entities(&value, findings),
        }
    }

    fn require_unparsed_entities(&self, value: &WrittenValue, findings: &mut Findings) {
        let is_unparsed = |name: &str| {
            self.entities.get(name).is_some_and(|entity| matches!(entity.replacement, Replacement::Unparsed))
        };
        for name in words(value.text).filter(|name| !is_unparsed(name)) {
            let message = format!("there is no unparsed entity {}", quote(name));
            findings.report(self.view.tree, value.node, Problem::error(Code::Entity, value.span.clone(), message));
        }
    }
}
