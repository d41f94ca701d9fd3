//! Where schema languages disagree about documents. Each plugin states its own side, so that no later step needs
//! to know which language a schema was written in.

use super::{Binding, ElementId, Process, Schema, TypeId};
use crate::syntax::tree::{NodeId, Tree};
use lacuna_rules::expr::Name;
use lacuna_rules::problem::Problem;

#[derive(Debug)]
pub struct Conventions {
    /// Names are expanded, and not taken as written.
    pub has_namespaces: bool,
    /// White space in CDATA or in a character reference counts as text.
    pub escaped_space_is_text: bool,
    /// An element that must be empty may still hold comments and instructions.
    pub empty_admits_comments: bool,
    /// And white space too.
    pub empty_admits_space: bool,
    /// The type whose one child is the root. Without one, any global element can be the root.
    pub document_type: Option<TypeId>,
    /// What is done with a child for which its parent's model has no declaration.
    pub unlisted_children: Process,
    /// The type that checks the attributes of an element that has none.
    pub fallback_type: Option<TypeId>,
    /// Attributes that any element may have, since they speak to the validator.
    pub reserved_attributes: &'static [&'static str],
    /// The schema declares its whole vocabulary, so a name that it lacks is a slip.
    pub is_exhaustive: bool,
    /// An element may have several IDs, and the same one twice. One that is the value of a child counts as its own.
    pub has_several_ids: bool,
    /// Where a child fits a declaration and a wildcard, it is taken for the declaration, even if that leads nowhere.
    pub prefers_declarations: bool,
    /// What to tell the author of a root that is not declared, in place of a likely spelling.
    pub root_advice: Option<&'static str>,
    pub typing: Option<Box<dyn Typing>>,
}

/// Names are taken as written, and whatever has no declaration is free.
impl Default for Conventions {
    fn default() -> Self {
        Self {
            has_namespaces: false,
            escaped_space_is_text: false,
            empty_admits_comments: true,
            empty_admits_space: false,
            document_type: None,
            unlisted_children: Process::Lax,
            fallback_type: None,
            reserved_attributes: &[],
            is_exhaustive: false,
            has_several_ids: false,
            prefers_declarations: false,
            root_advice: None,
            typing: None,
        }
    }
}

/// A document that is about to be validated.
#[derive(Clone, Copy)]
pub struct Instance<'i> {
    pub schema: &'i Schema,
    pub tree: &'i Tree,
    pub text: &'i str,
    pub path: &'i std::path::Path,
}

/// For a language in which an element's name and parent do not settle its type.
pub trait Typing: std::fmt::Debug + Send + Sync {
    fn begin<'i>(&'i self, instance: Instance<'i>) -> Box<dyn Typer + 'i>;

    /// The names that one of the reserved attributes can hold on this element.
    fn names_for<'s>(&self, _schema: &'s Schema, _element: ElementId, _attribute: &str) -> Vec<&'s str> {
        Vec::new()
    }

    /// The reserved attributes that have a use on this element.
    fn reserved_for(&self, _schema: &Schema, _element: ElementId) -> Vec<Reserved> {
        Vec::new()
    }

    /// The sets of attributes of which the element needs one each, where no single one of a set is required.
    fn attribute_choices(&self, _element: ElementId) -> Vec<Vec<Name>> {
        Vec::new()
    }

    /// Whether an attribute, with this value or with any, can stand with the others that an element has.
    fn suits(
        &self,
        _instance: Instance,
        _node: NodeId,
        _element: ElementId,
        _name: &str,
        _value: Option<&str>,
    ) -> bool {
        true
    }
}

pub struct Reserved {
    pub name: &'static str,
    pub is_required: bool,
    /// Beside those that [`Typing::names_for`] gives.
    pub values: &'static [&'static str],
}

/// What elements have been taken for.
pub type Bindings<'b> = &'b dyn Fn(NodeId) -> Binding;

/// Sees each element before the validator does, and after its parent.
pub trait Typer {
    /// Corrects what the parent took the element for, and adds to `faults` what is wrong with its choice of type.
    fn settle(
        &mut self,
        node: NodeId,
        binding: &mut Binding,
        ancestors: Bindings,
        faults: &mut Vec<Problem>,
    ) -> Settlement;
}

#[derive(Clone, Copy, Default)]
pub struct Settlement {
    /// Its content needs no checking.
    pub is_exempt: bool,
    /// Its binding is not the one that its parent gives it, so it must be settled in every pass.
    pub is_rebound: bool,
    /// A child has several definitions, and its siblings have a say in the choice.
    pub has_rival_children: bool,
    /// Choosing its type has shown the value of each attribute to be right.
    pub has_checked_values: bool,
}
