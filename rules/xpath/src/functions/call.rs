//! What a built-in function is, and how it gets its arguments in the types that it needs.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::tree::Node;
use crate::value::cast::{cast, untyped_as_double};
use crate::value::{Atom, Item, Number, Sequence, Text, Type};
use lacuna_rules::text::wording::quote;
use std::ops::RangeInclusive;

pub(super) const CODEPOINT_COLLATION: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

/// What stands for a function's last argument if that is left out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Implied {
    Nothing,
    ContextItem,
    /// `string(.)`
    ContextString,
    /// The root of the context item's tree.
    Root,
}

/// What is known of a result beforehand. A predicate that cannot give a number does not depend on positions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gives {
    NoNumber,
    Anything,
}

type Run = for<'c, 'a> fn(&Call<'c, 'a>) -> Result<Sequence<'a>>;

pub struct Builtin {
    pub name: &'static str,
    pub arity: RangeInclusive<usize>,
    pub implied: Implied,
    pub gives: Gives,
    pub run: Run,
}

/// A function that never gives a number.
pub(super) const fn function(name: &'static str, arity: RangeInclusive<usize>, run: Run) -> Builtin {
    Builtin { name, arity, implied: Implied::Nothing, gives: Gives::NoNumber, run }
}

/// A function that may give a number.
pub(super) const fn numeric(name: &'static str, arity: RangeInclusive<usize>, run: Run) -> Builtin {
    Builtin { gives: Gives::Anything, ..function(name, arity, run) }
}

impl Builtin {
    pub(super) const fn implying(self, implied: Implied) -> Self {
        Self { implied, ..self }
    }
}

pub struct Call<'c, 'a> {
    pub name: &'static str,
    pub arguments: &'c [Sequence<'a>],
    pub context: &'c Context<'a>,
}

impl<'a> Call<'_, 'a> {
    pub(super) fn has(&self, index: usize) -> bool {
        index < self.arguments.len()
    }

    pub(super) fn items(&self, index: usize) -> &[Item<'a>] {
        self.arguments.get(index).map_or(&[], |argument| argument)
    }

    pub(super) fn atoms(&self, index: usize) -> impl Iterator<Item = Atom<'a>> {
        self.context.meter.charge(self.items(index).len());
        let values = self.values(index);
        (0..values.len()).map(move |at| values[at].atomize(&self.context.meter))
    }

    /// The argument, with the typed values of its nodes.
    pub(super) fn values(&self, index: usize) -> Sequence<'a> {
        self.context.with_typed_values(self.arguments.get(index).cloned().unwrap_or_default())
    }

    fn argument_name(&self, index: usize) -> String {
        format!("argument {} of {}", index + 1, quote(self.name))
    }

    pub(super) fn mismatch(&self, index: usize, needed: &str, given: Option<String>) -> Box<Error> {
        let given = given.unwrap_or_else(|| "empty".into());
        Error::wrong_type(format!("{} must be {needed}, and is {given}", self.argument_name(index)))
    }

    /// XPath 1.0 takes the first of several.
    pub(super) fn item(&self, index: usize) -> Result<Option<&Item<'a>>> {
        match self.arguments.get(index) {
            Some(argument) if !self.context.is_version_1 => argument.at_most_one(|| self.argument_name(index)),
            _ => Ok(self.items(index).first()),
        }
    }

    pub(super) fn atom(&self, index: usize) -> Result<Option<Atom<'a>>> {
        let atomize = |item: &Item<'a>| item.atomize(&self.context.meter);
        if self.context.is_typed {
            return Ok(self.values(index).at_most_one(|| self.argument_name(index))?.map(atomize));
        }
        Ok(self.item(index)?.map(atomize))
    }

    pub(super) fn node(&self, index: usize) -> Result<Option<Node<'a>>> {
        let as_node =
            |item: &Item<'a>| item.as_node().ok_or_else(|| self.mismatch(index, "a node", Some(item.describe())));
        self.item(index)?.map(as_node).transpose()
    }

    pub(super) fn required_node(&self, index: usize) -> Result<Node<'a>> {
        self.node(index)?.ok_or_else(|| self.mismatch(index, "a node", None))
    }

    pub(super) fn as_string(&self, index: usize, atom: Atom<'a>) -> Result<Text<'a>> {
        if atom.as_text().is_none() && !self.context.is_version_1 {
            return Err(self.mismatch(index, "a string", Some(atom.describe())));
        }
        let text = atom.into_text();
        self.context.meter.charge_text(text.len());
        Ok(text)
    }

    pub(super) fn optional_string(&self, index: usize) -> Result<Option<Text<'a>>> {
        self.atom(index)?.map(|atom| self.as_string(index, atom)).transpose()
    }

    /// The empty sequence is the empty string.
    #[inline]
    pub(super) fn string(&self, index: usize) -> Result<Text<'a>> {
        if let [Item::Atom(Atom::String(text))] = self.items(index) {
            self.context.meter.charge_text(text.len());
            return Ok(text.clone());
        }
        Ok(self.optional_string(index)?.unwrap_or_default())
    }

    /// For an argument that may be left out, but must not be empty.
    pub(super) fn required_string(&self, index: usize) -> Result<Text<'a>> {
        if self.has(index) && self.items(index).is_empty() && !self.context.is_version_1 {
            return Err(self.mismatch(index, "a string", None));
        }
        self.string(index)
    }

    pub(super) fn number(&self, index: usize) -> Result<Option<Number>> {
        match self.atom(index)? {
            Some(Atom::Number(number)) => Ok(Some(number)),
            other if self.context.is_version_1 => {
                Ok(Some(Number::Double(other.map_or(f64::NAN, |atom| atom.to_f64()))))
            }
            None => Ok(None),
            Some(other) => match untyped_as_double(other)? {
                Atom::Number(number) => Ok(Some(number)),
                other => Err(self.mismatch(index, "a number", Some(other.describe()))),
            },
        }
    }

    pub(super) fn double(&self, index: usize) -> Result<f64> {
        Ok(self.number(index)?.ok_or_else(|| self.mismatch(index, "a number", None))?.to_f64())
    }

    pub(super) fn as_integer(&self, index: usize, atom: Atom<'a>) -> Result<i64> {
        let is_convertible = atom.ty() == Type::Untyped || self.context.is_version_1;
        match if is_convertible { cast(atom, Type::Integer)? } else { atom } {
            Atom::Number(Number::Integer(integer)) => Ok(integer),
            Atom::Number(long @ Number::LongInteger(_)) => Ok(long.to_f64() as i64),
            other => Err(self.mismatch(index, "an integer", Some(other.describe()))),
        }
    }

    pub(super) fn integer(&self, index: usize) -> Result<i64> {
        self.as_integer(index, self.atom(index)?.ok_or_else(|| self.mismatch(index, "an integer", None))?)
    }

    /// A value of this type or of one derived from it. A node's text is cast.
    pub(super) fn typed(&self, index: usize, ty: Type) -> Result<Option<Atom<'a>>> {
        match self.atom(index)? {
            Some(atom @ Atom::Untyped(_)) => cast(atom, ty).map(Some),
            Some(atom) if !atom.ty().named().is_derived_from(ty.named()) => {
                Err(self.mismatch(index, &format!("an {}", ty.name()), Some(atom.describe())))
            }
            fitting => Ok(fitting),
        }
    }

    /// Strings are compared only by their code points.
    #[inline]
    pub(super) fn refuse_collation(&self, index: usize) -> Result<()> {
        match if self.has(index) { self.optional_string(index)? } else { None } {
            Some(name) if &*name != CODEPOINT_COLLATION => {
                Err(Error::dynamic("FOCH0002", format!("the collation {} is not supported", quote(&name))))
            }
            _ => Ok(()),
        }
    }
}

/// The positions, counted from 0, that `substring` and `subsequence` take.
pub(super) fn selected_range(call: &Call) -> Result<std::ops::Range<usize>> {
    let rounded = |index| Ok::<_, Box<Error>>((call.double(index)? + 0.5).floor());
    let first = rounded(1)?;
    let end = if call.has(2) { first + rounded(2)? } else { f64::INFINITY };
    // A cast takes what is negative or NaN to zero.
    Ok(if first < end { (first - 1.0) as usize..(end - 1.0) as usize } else { 0..0 })
}
