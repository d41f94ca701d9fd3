//! Restricting a simple type by facets, and the constraints on those.

use super::equality::are_equal;
use super::pattern::Pattern;
use super::regex_syntax;
use super::simple::{Bound, Simple, Variety};
use crate::syntax::namespaces::Scope;
use lacuna_rules::text::wording::quote;
use std::cmp::Ordering;
use xsdkit::datatypes::{Builtin, WhiteSpace};
use xsdkit::values::Value;

pub enum FacetFault {
    Unknown,
    /// Its value cannot be read, so it has no effect.
    Unreadable,
    /// It has taken effect, but the specification forbids it.
    Forbidden(String),
}

/// One step of derivation.
pub struct Restriction<'b> {
    base: &'b Simple,
    simple: Simple,
    patterns: Vec<Pattern>,
    listed: Vec<(String, Value)>,
    kinds: Vec<String>,
    pub read_pattern: fn(&str) -> Option<Pattern>,
}

impl<'b> Restriction<'b> {
    pub fn of(base: &'b Simple) -> Self {
        Self {
            base,
            simple: base.clone(),
            patterns: Vec::new(),
            listed: Vec::new(),
            kinds: Vec::new(),
            read_pattern: Pattern::new,
        }
    }

    pub fn add(&mut self, kind: &str, written: &str, scope: Scope) -> Result<(), FacetFault> {
        let Self { base, simple, .. } = self;
        let number = || {
            let digits = written.trim().trim_start_matches('+');
            let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
            is_number.then(|| digits.parse().unwrap_or(u64::MAX))
        };
        let digits = || number().map(|digits| Some(u32::try_from(digits).unwrap_or(u32::MAX)));
        let value = || base.parse_unrestricted(written, scope);
        let bound = |is_inclusive| value().map(|value| Some(Bound::new(value, written.trim(), is_inclusive)));
        let inherited = if kind == "minLength" { base.sizes.min_length } else { base.sizes.max_length };
        if matches!(kind, "minLength" | "maxLength") && inherited.is_some() && number() == inherited {
            // Saying it again changes nothing, and is the one way in which it may stand beside `length`.
            return Ok(());
        }
        let outcome = match kind {
            "length" => {
                number().map(|length| (simple.sizes.min_length, simple.sizes.max_length) = (Some(length), Some(length)))
            }
            "minLength" => number().map(|length| simple.sizes.min_length = Some(length)),
            "maxLength" => number().map(|length| simple.sizes.max_length = Some(length)),
            "totalDigits" => digits().map(|digits| simple.sizes.total_digits = digits),
            "fractionDigits" => digits().map(|digits| simple.sizes.fraction_digits = digits),
            "minInclusive" | "minExclusive" => bound(kind == "minInclusive").map(|bound| simple.lower = bound),
            "maxInclusive" | "maxExclusive" => bound(kind == "maxInclusive").map(|bound| simple.upper = bound),
            "enumeration" => value().map(|value| self.listed.push((written.to_owned(), value))),
            "pattern" => (self.read_pattern)(written).map(|pattern| self.patterns.push(pattern)),
            "whiteSpace" => WHITE_SPACE
                .into_iter()
                .find(|known| known.0 == written.trim())
                .map(|known| simple.white_space = known.1),
            _ => return Err(FacetFault::Unknown),
        };
        outcome.ok_or(FacetFault::Unreadable)?;
        let objection = self.objection(kind, written, scope);
        self.kinds.push(kind.into());
        objection.map_or(Ok(()), |message| Err(FacetFault::Forbidden(message)))
    }

    pub fn finish(self) -> Simple {
        let Self { mut simple, patterns, listed, .. } = self;
        simple.patterns.extend((!patterns.is_empty()).then(|| patterns.into()));
        simple.enumeration = (!listed.is_empty()).then(|| listed.into()).or(simple.enumeration);
        simple
    }

    /// What is wrong with the facet that has just been added.
    fn objection(&self, kind: &str, written: &str, scope: Scope) -> Option<String> {
        let Self { base, simple, .. } = self;
        let clashes = |other: &&String| match (kind, other.as_str()) {
            ("enumeration" | "pattern", _) => false,
            ("length", "minLength" | "maxLength") | ("minLength" | "maxLength", "length") => true,
            (own, other) => {
                own == other || (own.ends_with("clusive") && other.ends_with("clusive") && own[..3] == other[..3])
            }
        };
        if !applies(kind, &base.variety) {
            return Some(format!("`{kind}` does not apply to this type"));
        } else if let Some(other) = self.kinds.iter().find(clashes) {
            return Some(if other == kind {
                format!("`{kind}` is given twice")
            } else {
                format!("`{kind}` cannot stand with `{other}`")
            });
        }
        let is_beyond =
            |inner: Option<u64>, outer: Option<u64>| inner.zip(outer).is_some_and(|(inner, outer)| inner > outer);
        let total = |simple: &Simple| simple.sizes.total_digits.map(u64::from);
        let fraction = |simple: &Simple| simple.sizes.fraction_digits.map(u64::from);
        let is_whole = matches!(base.variety, Variety::Atomic(builtin) if builtin.derives_from(Builtin::Integer));
        let strictness = |simple: &Simple| WHITE_SPACE.iter().position(|known| known.1 == simple.white_space);
        let is_wider = is_beyond(base.sizes.min_length, simple.sizes.min_length)
            || is_beyond(simple.sizes.max_length, base.sizes.max_length)
            || is_beyond(total(simple), total(base))
            || is_beyond(fraction(simple), fraction(base).or(is_whole.then_some(0)))
            || strictness(simple) < strictness(base)
            || lets_more_in(&simple.lower, &base.lower, Ordering::Less)
            || lets_more_in(&simple.upper, &base.upper, Ordering::Greater)
            || (kind == "enumeration" && base.parse(written, scope).is_none());
        let are_bounds_crossed = simple.lower.as_ref().zip(simple.upper.as_ref()).is_some_and(|(lower, upper)| {
            let is_tied = are_equal(&lower.value, &upper.value) && lower.is_inclusive != upper.is_inclusive;
            is_tied || lower.value.partial_cmp_value(&upper.value) == Some(Ordering::Greater)
        });
        // The range of a built-in type is not among its bounds, so try the first whole number inside this one.
        let inward = if kind == "minExclusive" { 1 } else { -1 };
        let nearest = written.trim().parse::<i64>().ok().filter(|_| is_whole && kind.ends_with("Exclusive"));
        let is_past_range = nearest
            .is_some_and(|bound| base.parse_unrestricted(&(i128::from(bound) + inward).to_string(), scope).is_none());
        let is_crossed = are_bounds_crossed
            || is_past_range
            || is_beyond(simple.sizes.min_length, simple.sizes.max_length)
            || is_beyond(fraction(simple), total(simple))
            || total(simple) == Some(0);
        if kind == "pattern" {
            (!regex_syntax::is_strict(written))
                .then(|| format!("{} is not a regular expression of XML Schema", quote(written)))
        } else if is_wider {
            Some(format!("this `{kind}` allows what the type that it restricts does not"))
        } else {
            is_crossed.then(|| format!("no value is within this `{kind}` and the other limits"))
        }
    }
}

const WHITE_SPACE: [(&str, WhiteSpace); 3] =
    [("preserve", WhiteSpace::Preserve), ("replace", WhiteSpace::Replace), ("collapse", WhiteSpace::Collapse)];

fn lets_more_in(new: &Option<Bound>, old: &Option<Bound>, outside: Ordering) -> bool {
    new.as_ref().zip(old.as_ref()).is_some_and(|(new, old)| {
        let order = new.value.partial_cmp_value(&old.value);
        order == Some(outside) || (order == Some(Ordering::Equal) && new.is_inclusive && !old.is_inclusive)
    })
}

fn applies(kind: &str, variety: &Variety) -> bool {
    let primitive = match variety {
        Variety::Union(_) => return matches!(kind, "pattern" | "enumeration"),
        Variety::List(_) => Some(Builtin::String),
        Variety::Atomic(builtin) => builtin.primitive(),
    };
    let Some(primitive) = primitive else { return false };
    let has_length = matches!(
        primitive,
        Builtin::String
            | Builtin::AnyUri
            | Builtin::QName
            | Builtin::Notation
            | Builtin::HexBinary
            | Builtin::Base64Binary
    );
    match kind {
        "length" | "minLength" | "maxLength" => has_length,
        "totalDigits" | "fractionDigits" => primitive == Builtin::Decimal,
        "enumeration" => primitive != Builtin::Boolean,
        "pattern" | "whiteSpace" => true,
        _ => !has_length && primitive != Builtin::Boolean,
    }
}
