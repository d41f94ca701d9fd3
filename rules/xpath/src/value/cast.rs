//! From one atomic type to another.

use super::atom::{Atom, QName};
use super::duration::Duration;
use super::moment::Moment;
use super::number::Number;
use super::sequence::Item;
use super::text::{Text, collapse_space};
use super::types::{NamedType, Restriction, Type};
use crate::error::{Error, Result};
use crate::tree::TypedText;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use lacuna_rules::text::names::is_space;
use lacuna_rules::text::wording::quote;

fn invalid(atom: &Atom, target: &NamedType) -> Box<Error> {
    Error::dynamic("FORG0001", format!("{} is not an xs:{}", quote(&atom.clone().into_text()), target.name))
}

pub fn to_named<'a>(atom: Atom<'a>, target: &'static NamedType) -> Result<Item<'a>> {
    let narrowed = match target.restriction {
        Restriction::None => return cast(atom, target.core).map(Item::Atom),
        Restriction::Normalized => Atom::String(atom.into_text().replace(is_space, " ").into()),
        Restriction::Token(is_sound) => {
            let text = collapse_space(&atom.clone().into_text());
            is_sound(&text).then_some(Atom::String(text)).ok_or_else(|| invalid(&atom, target))?
        }
        Restriction::Zoned => match cast(atom, target.core)? {
            zoned @ Atom::Moment(Moment { zone: Some(_), .. }) => zoned,
            other => return Err(invalid(&other, target)),
        },
        Restriction::Between(least, most) => {
            let integer = cast(atom, Type::Integer)?;
            let exact = if let Atom::Number(number) = &integer { number.to_exact() } else { None };
            let bound = |bound: i128| Some(bound.into());
            if least.is_some_and(|least| exact < bound(least)) || most.is_some_and(|most| exact > bound(most)) {
                return Err(invalid(&integer, target));
            }
            integer
        }
    };
    Ok(Item::Derived(target, narrowed.into()))
}

/// A value that XPath cannot hold in its type, such as a year of ten digits, stays text.
pub fn from_typed<'a>(TypedText { ty, text, namespace }: TypedText) -> Item<'a> {
    let text = Text::from(text);
    let typed = match NamedType::find(if ty == "NOTATION" { "QName" } else { ty }) {
        Some(ty) if ty.core == Type::QName => {
            QName::parse(&text, |_| Some(&namespace)).map(|name| Item::Atom(Atom::QName(name.into()))).ok()
        }
        ty => ty.and_then(|ty| to_named(Atom::String(text.clone()), ty).ok()),
    };
    typed.unwrap_or(Item::Atom(Atom::Untyped(text)))
}

pub fn cast(atom: Atom, target: Type) -> Result<Atom> {
    use Type::*;
    let is_number = matches!(target, Integer | Decimal | Float | Double);
    let is_part_of_date = matches!(target, DateTime | Date | GYearMonth | GYear | GMonthDay | GDay | GMonth);
    Ok(match (&atom, target) {
        _ if atom.ty() == target => atom,
        (_, Untyped) => Atom::Untyped(atom.into_text()),
        (_, String) => Atom::String(atom.into_text()),
        (Atom::Untyped(text) | Atom::String(text), _) => {
            parse(text, target).ok_or_else(|| invalid(&atom, target.named()))?
        }
        (Atom::Number(number), Boolean) => Atom::Boolean(number.is_true()),
        (Atom::Number(number), _) if is_number => Atom::Number(number.cast(target)?),
        (Atom::Boolean(value), _) if is_number => Atom::Number(Number::Integer((*value).into()).cast(target)?),
        (Atom::Moment(moment), Time) if moment.ty == DateTime => Atom::Moment(moment.as_type(target)),
        (Atom::Moment(moment), _) if is_part_of_date && matches!(moment.ty, DateTime | Date) => {
            Atom::Moment(moment.as_type(target))
        }
        (Atom::Duration(duration), Duration | YearMonthDuration | DayTimeDuration) => {
            Atom::Duration(duration.as_type(target))
        }
        (Atom::Binary(_, bytes), HexBinary | Base64Binary) => Atom::Binary(target, bytes.clone()),
        _ => return Err(Error::wrong_type(format!("{} cannot become an {}", atom.describe(), target.name()))),
    })
}

fn parse<'a>(whole: &Text<'a>, target: Type) -> Option<Atom<'a>> {
    let text = whole.trim_matches(is_space);
    match target {
        Type::Abstract | Type::Untyped | Type::String | Type::QName => None,
        Type::AnyUri => Some(Atom::AnyUri(collapse_space(whole))),
        Type::Boolean => matches!(text, "true" | "1" | "false" | "0").then(|| matches!(text, "true" | "1").into()),
        Type::Integer | Type::Decimal | Type::Float | Type::Double => Number::parse(text, target).map(Atom::Number),
        Type::Duration | Type::YearMonthDuration | Type::DayTimeDuration => {
            Duration::parse(text, target).map(Atom::Duration)
        }
        Type::HexBinary => {
            let digit = |byte: &u8| char::from(*byte).to_digit(16);
            let byte = |pair: &[u8]| Some((digit(pair.first()?)? * 16 + digit(pair.get(1)?)?) as u8);
            Some(Atom::Binary(target, text.as_bytes().chunks(2).map(byte).collect::<Option<_>>()?))
        }
        Type::Base64Binary => Some(Atom::Binary(target, STANDARD.decode(text.replace(is_space, "")).ok()?.into())),
        _ => Moment::parse(text, target).map(Atom::Moment),
    }
}

/// The text of a node becomes a number where one is needed.
pub fn untyped_as_double(atom: Atom) -> Result<Atom> {
    let Atom::Untyped(text) = &atom else { return Ok(atom) };
    parse(text, Type::Double).ok_or_else(|| Error::dynamic("FORG0001", format!("{} is not a number", quote(text))))
}

/// As an argument is made to fit its parameter: a node's text takes the type, and a number or an address may widen.
pub fn convert<'a>(atom: Atom<'a>, target: &'static NamedType) -> Result<Item<'a>> {
    match (atom.ty(), target.core) {
        (Type::Untyped, Type::Abstract) if target.name == "numeric" => untyped_as_double(atom).map(Item::Atom),
        (_, Type::Abstract) => Ok(Item::Atom(atom)),
        (Type::Untyped, _)
        | (Type::Integer | Type::Decimal, Type::Float | Type::Double)
        | (Type::Float, Type::Double)
        | (Type::AnyUri, Type::String) => to_named(atom, target),
        _ => Ok(Item::Atom(atom)),
    }
}
