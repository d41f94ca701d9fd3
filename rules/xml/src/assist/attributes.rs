//! The attributes in the menu.

use super::suggestion::{Suggestion, SuggestionKind};
use crate::analysis::Analysis;
use crate::document::view::View;
use crate::habits::{self, NameKind};
use crate::mend::template::{HoleKind, Template};
use crate::mend::writer::Writer;
use crate::plan::Sketcher;
use crate::schema::{Instance, Reserved};
use crate::syntax::namespaces;
use crate::syntax::tree::{Attribute, NodeId};
use crate::validate::attributes::{Meaning, meaning};
use lacuna_rules::text::source::Span;

impl Analysis {
    /// `current` is the attribute whose name is being typed, if the tag has one there.
    pub(super) fn attribute_names(
        &self,
        view: View,
        node: NodeId,
        typed: Span,
        current: Option<&Attribute>,
    ) -> Vec<Suggestion> {
        let binding = self.binding(node);
        let is_absent = |name: &str| view.tree.attribute(node, name).is_none_or(|present| Some(present) == current);
        let has_value = current.is_some_and(|current| current.quoted.is_some());
        let suggestion = |label: &str, with_value: Template| {
            let template = if has_value { Template::plain(label) } else { with_value };
            Suggestion::new(SuggestionKind::Attribute, label, typed.clone(), template)
        };
        let sketcher = Sketcher::new(view);
        let new_writer = || Writer::new(view, &sketcher, node);
        let mut suggestions = Vec::new();

        let declared = binding.ty.map_or(&[][..], |ty| &view.grammar.schema.ty(ty).attributes);
        for own in declared.iter().filter(|own| is_absent(&own.name) && self.suits(view, node, &own.name, None)) {
            let mut writer = new_writer();
            writer.attribute(own);
            suggestions.push(Suggestion {
                is_required: own.is_required,
                documentation: own.documentation.clone(),
                ..suggestion(&view.spell(node, &own.name, true), writer.template)
            });
        }

        if let Some(element) = binding.element {
            for reserved in self.reserved(view, node).iter().filter(|reserved| is_absent(reserved.name)) {
                let (label, _) = new_writer().qualify(reserved.name, true);
                let mut writer = new_writer();
                writer.reserved_attribute(element, reserved);
                suggestions
                    .push(Suggestion { is_required: reserved.is_required, ..suggestion(&label, writer.template) });
            }
        }

        let habits = self.habits_in(node, None);
        let usual = habits.names(habits::word(view.tree.name(node)), NameKind::Attribute);
        for written in &usual {
            if self.free_attribute(view, node, written).is_some_and(|key| is_absent(&key)) {
                let mut template = Template::plain(format!("{written}=\""));
                template.hole(HoleKind::Content);
                template.push("\"");
                suggestions.push(suggestion(written, template));
            }
        }
        suggestions.sort_by_key(|suggestion| (!suggestion.is_required, !usual.contains(&*suggestion.label)));
        suggestions
    }

    /// The expanded name of an attribute that the element may have although the schema does not declare it.
    fn free_attribute(&self, view: View, node: NodeId, written: &str) -> Option<String> {
        if namespaces::declared_prefix(written).is_some() {
            return None;
        }
        let has_namespace = view.grammar.is_namespaced() && written.contains(':');
        let key = if has_namespace { view.scope(node).resolve(written)? } else { written.into() };
        let is_reserved = view.grammar.schema.conventions.reserved_attributes.contains(&&*key);
        let is_free = self.binding(node).ty.is_none_or(|ty| matches!(meaning(view, ty, &key), Meaning::Free));
        (is_free && !is_reserved).then_some(key)
    }

    pub(super) fn reserved(&self, view: View, node: NodeId) -> Vec<Reserved> {
        let typed = view.grammar.schema.conventions.typing.as_ref().zip(self.binding(node).element);
        typed.map(|(typing, element)| typing.reserved_for(&view.grammar.schema, element)).unwrap_or_default()
    }

    /// Whether the attribute goes with the element's others.
    pub(super) fn suits(&self, view: View, node: NodeId, attribute: &str, value: Option<&str>) -> bool {
        let instance =
            Instance { schema: &view.grammar.schema, tree: view.tree, text: view.text, path: &self.inputs.path };
        let typed = instance.schema.conventions.typing.as_ref().zip(self.binding(node).element);
        typed.is_none_or(|(typing, element)| typing.suits(instance, node, element, attribute, value))
    }
}
