//! Restricting a simple type by facets, and the constraints on those.

use super::equality::are_equal;
use super::pattern::Pattern;
use super::regex_syntax;
use super::simple::{Bound, Simple, Variety};
use crate::syntax::namespaces::Scope;
use crate::xsd_version::XsdVersion;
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
        let base = self.base;
        let inherited = match kind {
            "minLength" => base.sizes.min_length,
            "maxLength" => base.sizes.max_length,
            _ => None,
        };
        if inherited.is_some() && read_count(written).ok() == inherited {
            // Saying it again changes nothing, and is the one way in which it may stand beside `length`.
            return Ok(());
        }
        self.apply(kind, written, scope)?;
        let objection = self.objection(kind, written, scope);
        self.kinds.push(kind.into());
        objection.map_or(Ok(()), |message| Err(FacetFault::Forbidden(message)))
    }

    fn apply(&mut self, kind: &str, written: &str, scope: Scope) -> Result<(), FacetFault> {
        let Self { base, simple, .. } = self;
        let digits = || read_count(written).map(|digits| u32::try_from(digits).unwrap_or(u32::MAX));
        let value = || base.parse_unrestricted(written, scope).ok_or(FacetFault::Unreadable);
        let bound = || value().map(|value| Bound::new(value, written.trim(), kind.ends_with("Inclusive")));
        match kind {
            "length" => {
                let length = read_count(written)?;
                simple.sizes.min_length = Some(length);
                simple.sizes.max_length = Some(length);
            }
            "minLength" => simple.sizes.min_length = Some(read_count(written)?),
            "maxLength" => simple.sizes.max_length = Some(read_count(written)?),
            "totalDigits" => simple.sizes.total_digits = Some(digits()?),
            "fractionDigits" => simple.sizes.fraction_digits = Some(digits()?),
            "minInclusive" | "minExclusive" => simple.lower = Some(bound()?),
            "maxInclusive" | "maxExclusive" => simple.upper = Some(bound()?),
            "enumeration" => self.listed.push((written.to_owned(), value()?)),
            "pattern" => {
                let lenient = || (base.version == XsdVersion::V1_1).then(|| Pattern::with_any_block(written)).flatten();
                self.patterns.push((self.read_pattern)(written).or_else(lenient).ok_or(FacetFault::Unreadable)?);
            }
            "whiteSpace" => {
                let known = WHITE_SPACE.into_iter().find(|&(name, _)| name == written.trim());
                let (_, treatment) = known.ok_or(FacetFault::Unreadable)?;
                simple.white_space = treatment;
            }
            "explicitTimezone" => {
                simple.has_zone = match written.trim() {
                    "required" => Some(true),
                    "prohibited" => Some(false),
                    "optional" => None,
                    _ => return Err(FacetFault::Unreadable),
                }
            }
            _ => return Err(FacetFault::Unknown),
        }
        Ok(())
    }

    pub fn finish(self) -> Simple {
        let Self { mut simple, patterns, listed, .. } = self;
        if !patterns.is_empty() {
            simple.patterns.push(patterns.into());
        }
        if !listed.is_empty() {
            simple.enumeration = Some(listed.into());
        }
        simple
    }

    /// What is wrong with the facet that has just been added.
    fn objection(&self, kind: &str, written: &str, scope: Scope) -> Option<String> {
        if !applies(kind, &self.base.variety) {
            return Some(format!("`{kind}` does not apply to this type"));
        }
        match self.kinds.iter().find(|other| clash(kind, other)) {
            Some(other) if other == kind => return Some(format!("`{kind}` is given twice")),
            Some(other) => return Some(format!("`{kind}` cannot stand with `{other}`")),
            None => {}
        }
        if kind == "pattern" {
            let is_strict = regex_syntax::is_strict(written, self.base.version);
            return (!is_strict).then(|| format!("{} is not a regular expression of XML Schema", quote(written)));
        }
        let lists_a_stranger = kind == "enumeration" && self.base.parse(written, scope).is_none();
        if self.is_wider_than_base() || lists_a_stranger {
            Some(format!("this `{kind}` allows what the type that it restricts does not"))
        } else if self.are_limits_crossed() || self.is_past_range(kind, written, scope) {
            Some(format!("no value is within this `{kind}` and the other limits"))
        } else {
            None
        }
    }

    fn is_of_whole_numbers(&self) -> bool {
        matches!(self.base.variety, Variety::Atomic(builtin) if builtin.derives_from(Builtin::Integer))
    }

    fn is_wider_than_base(&self) -> bool {
        let Self { base, simple, .. } = self;
        let strictness = |simple: &Simple| WHITE_SPACE.iter().position(|&(_, known)| known == simple.white_space);
        let inherited_fraction = base.sizes.fraction_digits.or(self.is_of_whole_numbers().then_some(0));
        exceeds(base.sizes.min_length, simple.sizes.min_length)
            || exceeds(simple.sizes.max_length, base.sizes.max_length)
            || exceeds(simple.sizes.total_digits, base.sizes.total_digits)
            || exceeds(simple.sizes.fraction_digits, inherited_fraction)
            || strictness(simple) < strictness(base)
            || base.has_zone.is_some() && simple.has_zone != base.has_zone
            || lets_more_in(&simple.lower, &base.lower, Ordering::Less)
            || lets_more_in(&simple.upper, &base.upper, Ordering::Greater)
    }

    fn are_limits_crossed(&self) -> bool {
        let Simple { lower, upper, sizes, .. } = &self.simple;
        let are_bounds_crossed = lower.as_ref().zip(upper.as_ref()).is_some_and(|(lower, upper)| {
            let is_tied = are_equal(&lower.value, &upper.value) && lower.is_inclusive != upper.is_inclusive;
            is_tied || lower.value.partial_cmp_value(&upper.value) == Some(Ordering::Greater)
        });
        are_bounds_crossed
            || exceeds(sizes.min_length, sizes.max_length)
            || exceeds(sizes.fraction_digits, sizes.total_digits)
            || sizes.total_digits == Some(0)
    }

    /// The range of a built-in type is not among its bounds, so this tries the first whole number inside a bound.
    fn is_past_range(&self, kind: &str, written: &str, scope: Scope) -> bool {
        let inward = match kind {
            "minExclusive" => 1,
            "maxExclusive" => -1,
            _ => return false,
        };
        let Ok(bound) = written.trim().parse::<i64>() else { return false };
        let first_inside = (i128::from(bound) + inward).to_string();
        self.is_of_whole_numbers() && self.base.parse_unrestricted(&first_inside, scope).is_none()
    }
}

/// One that is too large to hold is as good as endless.
fn read_count(written: &str) -> Result<u64, FacetFault> {
    let digits = written.trim().trim_start_matches('+');
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { Ok(digits.parse().unwrap_or(u64::MAX)) } else { Err(FacetFault::Unreadable) }
}

/// Whether two facets cannot stand in one restriction.
fn clash(kind: &str, other: &str) -> bool {
    match (kind, other) {
        ("enumeration" | "pattern", _) => false,
        ("length", "minLength" | "maxLength") | ("minLength" | "maxLength", "length") => true,
        ("minInclusive" | "minExclusive", "minInclusive" | "minExclusive") => true,
        ("maxInclusive" | "maxExclusive", "maxInclusive" | "maxExclusive") => true,
        _ => kind == other,
    }
}

/// False unless both are given.
fn exceeds<T: Ord>(size: Option<T>, most: Option<T>) -> bool {
    size.zip(most).is_some_and(|(size, most)| size > most)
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
        "explicitTimezone" => {
            use Builtin::*;
            matches!(primitive, DateTime | Date | Time | GYearMonth | GYear | GMonthDay | GDay | GMonth)
        }
        "enumeration" => primitive != Builtin::Boolean,
        "pattern" | "whiteSpace" => true,
        _ => !has_length && primitive != Builtin::Boolean,
    }
}
