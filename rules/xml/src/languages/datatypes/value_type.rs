//! A simple type as the validator and the menu see it.

use super::equality::canonical_form;
use super::simple::{Simple, Variety};
use super::wording;
use crate::schema::{Role, ValueType};
use crate::syntax::namespaces::Scope;
use lacuna_rules::text::names::words;
use lacuna_xpath::tree::TypedText;
use std::borrow::Cow;
use std::sync::Arc;
use xsdkit::datatypes::Builtin;

impl ValueType for Simple {
    fn accepts(&self, text: &str, scope: Scope) -> bool {
        self.is_any_text() || self.is_plainly_in_range(text) || self.parse(text, scope).is_some()
    }

    fn complaint(&self, text: &str, scope: Scope) -> Option<String> {
        let message = self.failed_assertion(text, scope)?.message.as_ref()?;
        // Xerces puts the value into the message.
        self.parse_without_assertions(text, scope).map(|_| message.replace("{$value}", text.trim_ascii()))
    }

    fn typed(&self, text: &str, scope: Scope) -> Option<Vec<TypedText>> {
        match &self.variety {
            Variety::Atomic(builtin) => {
                let text = self.white_space.normalize(text).into_owned();
                let prefix = text.split_once(':').map_or("", |(prefix, _)| prefix);
                let is_name = matches!(builtin, Builtin::QName | Builtin::Notation);
                let namespace = is_name.then(|| scope.namespace(prefix)).flatten().unwrap_or_default().into();
                Some(vec![TypedText { ty: builtin.local_name(), text, namespace }])
            }
            Variety::List(item) => Some(words(text).filter_map(|word| item.typed(word, scope)).flatten().collect()),
            Variety::Union(members) => members.iter().find(|member| member.accepts(text, scope))?.typed(text, scope),
        }
    }

    fn canonical<'t>(&self, text: &'t str, scope: Scope) -> Cow<'t, str> {
        if self.is_its_normalized_text() {
            return self.white_space.normalize(text);
        }
        self.parse_unrestricted(text, scope).map_or(text.into(), |value| canonical_form(&value).into())
    }

    fn choices(&self) -> Vec<&str> {
        match (&self.enumeration, &self.variety) {
            (Some(listed), _) => listed.iter().map(|(written, _)| &**written).collect(),
            (None, Variety::Atomic(Builtin::Boolean)) if self.patterns.is_empty() => vec!["true", "false"],
            (None, Variety::Atomic(_)) => Vec::new(),
            (None, Variety::List(item)) => item.choices(),
            (None, Variety::Union(members)) => members.iter().flat_map(|member| member.choices()).collect(),
        }
    }

    fn documentation_of(&self, value: &str) -> Option<Arc<str>> {
        let inherited = || match &self.variety {
            Variety::Atomic(_) => None,
            Variety::List(item) => item.documentation_of(value),
            Variety::Union(members) => members.iter().find_map(|member| member.documentation_of(value)),
        };
        self.notes.iter().rfind(|(written, _)| written == value).map(|(_, note)| note.clone()).or_else(inherited)
    }

    fn role(&self) -> Role {
        match &self.variety {
            Variety::Atomic(Builtin::Id) => Role::Id,
            Variety::Atomic(Builtin::IdRef) => Role::IdRefs,
            Variety::Atomic(Builtin::Entity) => Role::Entities,
            Variety::List(item) if item.role() == Role::Id => Role::Varying,
            Variety::List(item) => item.role(),
            Variety::Union(members) if members.iter().any(|member| member.role() != Role::Plain) => Role::Varying,
            _ => Role::Plain,
        }
    }

    fn roles<'t>(&self, text: &'t str, scope: Scope) -> Vec<(Role, &'t str)> {
        match &self.variety {
            Variety::Atomic(_) => vec![(self.role(), text)],
            Variety::List(item) => words(text).flat_map(|word| item.roles(word, scope)).collect(),
            Variety::Union(members) => {
                let taker = members.iter().find(|member| member.accepts(text, scope));
                taker.map(|member| member.roles(text, scope)).unwrap_or_default()
            }
        }
    }

    fn describe(&self) -> String {
        wording::describe(self)
    }
}
