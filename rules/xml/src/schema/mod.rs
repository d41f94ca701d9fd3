//! What a schema says, whichever format it was written in. Every format fills this model, and one validator
//! reads it.

mod binding;
mod content;
mod conventions;
mod identity;
mod test;
mod values;
mod wildcard;

pub use binding::{Binding, Standing};
pub use content::{Content, Model, Particle, is_namespace_symbol, namespace_symbol, symbol_in};
pub use conventions::{Bindings, Conventions, Instance, Reserved, Settlement, Typer, Typing};
pub use identity::{Constraint, ConstraintKind, NameTest, Path};
pub use test::{Alternative, Test};
pub use values::{Role, ValueType};
pub use wildcard::{Process, Wildcard};

use foldhash::HashMap;
use indexmap::IndexMap;
use lacuna_rules::expr::Name;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::source::Span;
use std::sync::Arc;

pub type ElementId = usize;
pub type TypeId = usize;

#[derive(Debug, Default)]
pub struct Schema {
    pub conventions: Conventions,
    pub elements: Vec<Element>,
    pub types: Vec<Type>,
    pub global_elements: IndexMap<Name, ElementId, foldhash::fast::RandomState>,
    pub global_attributes: HashMap<Name, Attribute>,
    pub named_types: HashMap<Name, TypeId>,
    pub problems: Vec<Problem>,
    /// The namespaces whose schemas it imports in vain, each with the reason.
    pub unread_imports: Vec<(String, Problem)>,
    /// Some type has [assertions](Type::assertions).
    pub has_assertions: bool,
    /// So much is missing that checking a document would only echo the problems.
    pub is_unusable: bool,
    /// The source of all elements and types, if there is one. `elements` then has one for each name.
    pub on_demand: Option<Arc<dyn OnDemand>>,
}

/// For a language whose types are too many to make ahead of a document.
pub trait OnDemand: std::fmt::Debug + Send + Sync {
    fn element(&self, element: ElementId) -> &Element;
    fn ty(&self, ty: TypeId) -> &Type;
}

/// Where something is declared.
#[derive(Clone, Debug)]
pub struct Place {
    pub path: Arc<std::path::Path>,
    pub span: Span,
}

/// What a definition refers to and the schema does not have, in words. It matters only to a document that uses it.
pub type Lack = Arc<str>;

#[derive(Clone, Debug, Default)]
pub struct Element {
    pub name: Name,
    pub ty: TypeId,
    pub place: Option<Place>,
    pub documentation: Option<Arc<str>>,
    pub preset: Preset,
    pub is_abstract: bool,
    pub is_nillable: bool,
    pub blocked: Derivations,
    pub constraints: Vec<Arc<Constraint>>,
    /// The first whose test holds gives the type.
    pub alternatives: Vec<Alternative>,
    pub lack: Option<Lack>,
}

#[derive(Debug, Default)]
pub struct Type {
    pub content: Content,
    /// In the order of their declarations.
    pub attributes: Vec<Attribute>,
    pub any_attribute: Option<Wildcard>,
    /// The type that it derives from, and how.
    pub base: Option<(TypeId, Derivations)>,
    /// The members of a union, each of which can stand for it.
    pub members: Vec<TypeId>,
    pub is_abstract: bool,
    pub blocked: Derivations,
    pub is_declared_outside: bool,
    /// With those of its bases.
    pub assertions: Vec<Arc<Test>>,
    pub lack: Option<Lack>,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Name,
    pub value: Arc<dyn ValueType>,
    pub is_required: bool,
    pub preset: Preset,
    pub documentation: Option<Arc<str>>,
    pub is_declared_outside: bool,
    /// The alternatives of the elements inside see it too.
    pub is_inheritable: bool,
}

impl Attribute {
    /// An optional one.
    pub fn new(name: Name, value: Arc<dyn ValueType>) -> Self {
        Self {
            name,
            value,
            is_required: false,
            preset: Preset::None,
            documentation: None,
            is_declared_outside: false,
            is_inheritable: false,
        }
    }

    /// It is required, and the schema does not say what its value is.
    pub fn needs_supplying(&self) -> bool {
        self.is_required && self.preset.fixed().is_none() && self.value.choices().len() != 1
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Preset {
    #[default]
    None,
    Default(Arc<str>),
    Fixed(FixedValue),
}

/// It reads as the text that the schema gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FixedValue {
    pub written: Arc<str>,
    /// Its canonical form, if that depends on the prefixes that the schema declares.
    pub meaning: Option<Arc<str>>,
}

impl<Text: Into<Arc<str>>> From<Text> for FixedValue {
    fn from(written: Text) -> Self {
        Self { written: written.into(), meaning: None }
    }
}

impl std::ops::Deref for FixedValue {
    type Target = str;

    fn deref(&self) -> &str {
        &self.written
    }
}

impl Preset {
    pub fn value(&self) -> Option<&str> {
        match self {
            Self::None => None,
            Self::Default(value) => Some(value),
            Self::Fixed(value) => Some(value),
        }
    }

    /// See [`FixedValue::meaning`].
    pub fn meaning(&self) -> Option<&str> {
        if let Self::Fixed(value) = self { value.meaning.as_deref() } else { None }
    }

    pub fn fixed(&self) -> Option<&str> {
        self.value().filter(|_| matches!(self, Self::Fixed(_)))
    }
}

/// A set of the ways in which one type or element can stand for another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Derivations(u8);

impl Derivations {
    pub const EXTENSION: Self = Self(1);
    pub const RESTRICTION: Self = Self(2);
    pub const SUBSTITUTION: Self = Self(4);
    pub const ALL: Self = Self(7);

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Schema {
    /// Whether an element of this name is declared anywhere, globally or inside another.
    pub fn declares(&self, name: &str) -> bool {
        self.global(name).is_some() || self.elements.iter().any(|element| *element.name == *name)
    }

    /// False if elements of this name are declared with different types in different parents.
    pub fn has_one_type_for(&self, name: &str) -> bool {
        let mut types = self.elements.iter().filter(|element| *element.name == *name).map(|element| element.ty);
        types.next().is_none_or(|first| types.all(|ty| ty == first))
    }

    pub fn global(&self, name: &str) -> Option<ElementId> {
        self.global_elements.get(name).copied()
    }

    pub fn type_of(&self, element: ElementId) -> &Type {
        self.ty(self.element(element).ty)
    }

    #[inline]
    pub fn element(&self, element: ElementId) -> &Element {
        self.on_demand.as_ref().map_or_else(|| &self.elements[element], |source| source.element(element))
    }

    #[inline]
    pub fn ty(&self, ty: TypeId) -> &Type {
        self.on_demand.as_ref().map_or_else(|| &self.types[ty], |source| source.ty(ty))
    }

    /// Adds a global element with a type of its own.
    pub fn declare(&mut self, name: Name, place: Place, ty: Type) -> &mut Element {
        self.global_elements.insert(name.clone(), self.elements.len());
        self.elements.push(Element { name, ty: self.types.len(), place: Some(place), ..Element::default() });
        self.types.push(ty);
        let last = self.elements.len() - 1;
        &mut self.elements[last]
    }
}
