//! What an attribute, or an element without children, may hold.

use crate::syntax::namespaces::Scope;
use lacuna_xpath::tree::TypedText;
use std::borrow::Cow;

/// What a value means to the rest of the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Plain,
    Id,
    /// One or more IDs.
    IdRefs,
    /// One or more names of unparsed entities.
    Entities,
    /// It depends on the value, as in a union: see [`ValueType::roles`].
    Varying,
}

/// A set of strings. Each schema format brings its own kinds.
pub trait ValueType: std::any::Any + std::fmt::Debug + Send + Sync {
    /// `scope` resolves the prefixes in a value that is a qualified name.
    fn accepts(&self, text: &str, scope: Scope) -> bool;

    /// What a value should look like, worded to follow "expected".
    fn describe(&self) -> String;

    /// What the schema's author wants said about a text that is not accepted.
    fn complaint(&self, _text: &str, _scope: Scope) -> Option<String> {
        None
    }

    /// An accepted text as XPath sees it. `None` if it has no type there.
    fn typed(&self, _text: &str, _scope: Scope) -> Option<Vec<TypedText>> {
        None
    }

    /// Equal for two texts that mean the same value.
    fn canonical<'t>(&self, text: &'t str, _scope: Scope) -> Cow<'t, str> {
        text.into()
    }

    /// All the values, if they are listed.
    fn choices(&self) -> Vec<&str> {
        Vec::new()
    }

    /// What the schema says about one of the [choices](Self::choices).
    fn documentation_of(&self, _value: &str) -> Option<std::sync::Arc<str>> {
        None
    }

    fn role(&self) -> Role {
        Role::Plain
    }

    /// The parts of a valid value, each with what it means.
    fn roles<'t>(&self, text: &'t str, _scope: Scope) -> Vec<(Role, &'t str)> {
        vec![(self.role(), text)]
    }
}
