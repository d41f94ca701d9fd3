//! Checks values against simple types. `xsdkit` parses the built-in types.

use super::equality::{are_equal, canonical_form};
use super::numbers;
use super::pattern::Pattern;
use crate::schema::{Role, ValueType};
use crate::syntax::namespaces::Scope;
use lacuna_rules::text::names::{is_space, words};
use lacuna_rules::text::wording::{alternatives, count, quote};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;
use xsdkit::Version;
use xsdkit::datatypes::{Builtin, BuiltinKind, FacetSet, WhiteSpace};
use xsdkit::values::{self, ParseContext, Value};

#[derive(Clone, Debug)]
pub enum Variety {
    Atomic(Builtin),
    List(Arc<Simple>),
    Union(Vec<Arc<Simple>>),
}

#[derive(Clone, Debug)]
pub struct Simple {
    pub variety: Variety,
    pub white_space: WhiteSpace,
    /// Lengths and digits.
    pub sizes: FacetSet,
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
    /// A value must match one pattern of each step of the derivation.
    pub patterns: Vec<Arc<[Pattern]>>,
    pub enumeration: Option<Arc<[(String, Value)]>>,
    /// What the schema says about some of the listed values.
    pub notes: Vec<(String, Arc<str>)>,
    /// The types that checking one value may visit.
    weight: usize,
}

#[derive(Clone, Debug)]
pub struct Bound {
    pub value: Value,
    pub written: String,
    pub is_inclusive: bool,
    /// The nearest double, or NaN if it is not a number.
    rough: f64,
}

impl Bound {
    pub fn new(value: Value, written: &str, is_inclusive: bool) -> Self {
        Self { value, written: written.into(), is_inclusive, rough: written.parse().unwrap_or(f64::NAN) }
    }
}

struct Prefixes<'s>(Scope<'s>);

impl values::Namespaces for Prefixes<'_> {
    fn resolve(&self, prefix: Option<&str>) -> Option<&str> {
        self.0.namespace(prefix.unwrap_or_default()).filter(|namespace| !namespace.is_empty())
    }
}

impl Simple {
    pub fn new(variety: Variety) -> Self {
        let (white_space, inner) = match &variety {
            Variety::Atomic(Builtin::AnySimpleType) => (WhiteSpace::Preserve, 0),
            Variety::Atomic(builtin) => (builtin.white_space(), 0),
            Variety::List(item) => (WhiteSpace::Collapse, item.weight),
            Variety::Union(members) => (WhiteSpace::Preserve, members.iter().map(|member| member.weight).sum()),
        };
        Self {
            variety,
            white_space,
            sizes: FacetSet::new(),
            lower: None,
            upper: None,
            patterns: Vec::new(),
            enumeration: None,
            notes: Vec::new(),
            weight: 1 + inner,
        }
    }

    pub fn built_in(builtin: Builtin) -> Self {
        let BuiltinKind::List(item) = builtin.kind() else { return Self::new(Variety::Atomic(builtin)) };
        let mut list = Self::new(Variety::List(Arc::new(Self::built_in(item))));
        list.sizes.min_length = Some(1);
        list
    }

    /// Unions of unions can double at each level.
    pub fn is_within_limits(&self) -> bool {
        self.weight <= 1_000
    }

    /// The value that a text has before this type's own facets are applied.
    pub fn parse_unrestricted(&self, text: &str, scope: Scope) -> Option<Value> {
        match &self.variety {
            Variety::Atomic(builtin) => {
                // The parser applies the built-in type's own treatment of white space.
                let text = if self.white_space == builtin.white_space() {
                    text.into()
                } else {
                    self.white_space.normalize(text)
                };
                let prefixes = Prefixes(scope);
                let parse = |text: &str| {
                    values::parse_with(
                        *builtin,
                        text,
                        &ParseContext::new().version(Version::Xsd10).namespaces(&prefixes),
                    )
                    .ok()
                };
                parse(&text)
                    .or_else(|| numbers::parse_long(*builtin, text.trim_ascii()))
                    .or_else(|| parse(&with_common_leap_year(text.trim_ascii())?))
                    .filter(|_| match builtin {
                        Builtin::Base64Binary => has_clean_padding(&text),
                        Builtin::AnyUri => is_uri_reference(text.trim_ascii()),
                        _ => true,
                    })
            }
            Variety::List(item) => {
                words(text).map(|word| item.parse(word, scope)).collect::<Option<_>>().map(Value::List)
            }
            Variety::Union(members) => members.iter().find_map(|member| member.parse(text, scope)),
        }
    }

    pub fn parse(&self, text: &str, scope: Scope) -> Option<Value> {
        let value = self.parse_unrestricted(text, scope)?;
        let holds = |bound: &Option<Bound>, side| {
            bound.as_ref().is_none_or(|bound| {
                numbers::compare(&value, &bound.value)
                    .is_some_and(|order| order == side || (order.is_eq() && bound.is_inclusive))
            })
        };
        let is_valid = holds(&self.lower, Ordering::Greater)
            && holds(&self.upper, Ordering::Less)
            && self.enumeration.as_ref().is_none_or(|listed| listed.iter().any(|entry| are_equal(&entry.1, &value)))
            && self
                .patterns
                .iter()
                .all(|step| step.iter().any(|pattern| pattern.matches(&self.normalize(text, scope))))
            && self.is_of_allowed_size(&value);
        is_valid.then_some(value)
    }

    fn is_of_allowed_size(&self, value: &Value) -> bool {
        let Some(digits) = numbers::Digits::of_long(value) else {
            return values::check_facets(value, &self.sizes, Builtin::AnySimpleType).is_ok();
        };
        let is_within = |count: usize, most: Option<u32>| most.is_none_or(|most| count <= most as usize);
        is_within(digits.whole.len() + digits.fraction.len(), self.sizes.total_digits)
            && is_within(digits.fraction.len(), self.sizes.fraction_digits)
    }

    /// A union treats white space as the member does that takes the value.
    fn normalize<'t>(&self, text: &'t str, scope: Scope) -> Cow<'t, str> {
        match &self.variety {
            Variety::Union(members) => members
                .iter()
                .find(|member| member.accepts(text, scope))
                .map_or(text.into(), |member| member.normalize(text, scope)),
            _ => self.white_space.normalize(text),
        }
    }

    /// Whether the text is a plain number that lies well within the bounds. Data is full of those, and this needs
    /// no exact arithmetic.
    fn is_plainly_in_range(&self, text: &str) -> bool {
        let has_only_bounds = matches!(self.variety, Variety::Atomic(Builtin::Decimal | Builtin::Double))
            && self.enumeration.is_none()
            && self.patterns.is_empty()
            && self.sizes.total_digits.is_none()
            && self.sizes.fraction_digits.is_none();
        has_only_bounds
            && numbers::rough_value(text).is_some_and(|rough| {
                self.lower.as_ref().is_none_or(|lower| rough - 1.0 > lower.rough)
                    && self.upper.as_ref().is_none_or(|upper| rough + 1.0 < upper.rough)
            })
    }

    /// Whether a value is just its text after `white_space`. A facet cannot undo what the built-in type does.
    fn is_its_normalized_text(&self) -> bool {
        match self.variety {
            Variety::Atomic(Builtin::String) => true,
            Variety::Atomic(Builtin::NormalizedString) => self.white_space != WhiteSpace::Preserve,
            Variety::Atomic(Builtin::Token) => self.white_space == WhiteSpace::Collapse,
            _ => false,
        }
    }

    fn is_any_text(&self) -> bool {
        matches!(
            self.variety,
            Variety::Atomic(Builtin::String | Builtin::NormalizedString | Builtin::Token | Builtin::AnySimpleType)
        ) && self.enumeration.is_none()
            && self.patterns.is_empty()
            && (self.sizes.min_length, self.sizes.max_length) == (None, None)
    }
}

/// XML Schema 1.0 has no year 0, so `-0001` is a leap year. The parser counts as if it had one.
fn with_common_leap_year(date: &str) -> Option<String> {
    let (year, rest) = date.strip_prefix('-')?.split_once("-02-29").filter(|parts| parts.0.len() >= 4)?;
    let astronomical = year.parse::<u64>().ok()?.checked_sub(1)?;
    Some(format!("-{:04}-02-29{rest}", if astronomical == 0 { 4 } else { astronomical }))
}

/// The bits of the last digit that encode no byte must be zero.
fn has_clean_padding(base64: &str) -> bool {
    let mut backwards = base64.chars().rev().filter(|&c| !is_space(c));
    match (backwards.next(), backwards.next(), backwards.next()) {
        (Some('='), Some('='), Some(last)) => "AQgw".contains(last),
        (Some('='), Some(last), _) => "AEIMQUYcgkosw048".contains(last),
        _ => true,
    }
}

/// Characters that a URI cannot hold are taken as escaped, so only these three things can be wrong.
fn is_uri_reference(text: &str) -> bool {
    let scheme = text.split(['/', '?', '#']).next().and_then(|head| head.split_once(':')).map(|parts| parts.0);
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let is_escape = |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    scheme.is_none_or(is_scheme) && text.split('%').skip(1).all(is_escape) && text.matches('#').count() <= 1
}

impl ValueType for Simple {
    fn accepts(&self, text: &str, scope: Scope) -> bool {
        self.is_any_text() || self.is_plainly_in_range(text) || self.parse(text, scope).is_some()
    }

    fn canonical<'t>(&self, text: &'t str, scope: Scope) -> Cow<'t, str> {
        if self.is_its_normalized_text() {
            return self.white_space.normalize(text);
        }
        self.parse_unrestricted(text, scope).map_or(text.into(), |value| canonical_form(&value).into())
    }

    fn choices(&self) -> Vec<&str> {
        match (&self.enumeration, &self.variety) {
            (Some(listed), _) => listed.iter().map(|entry| &*entry.0).collect(),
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
        self.notes.iter().rfind(|note| note.0 == value).map(|note| note.1.clone()).or_else(inherited)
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
        let (mut parts, unit) = match (&self.enumeration, &self.variety) {
            (Some(_), _) => return alternatives(&self.choices()),
            (None, Variety::Atomic(builtin)) => (
                vec![describe_built_in(*builtin)],
                if matches!(builtin, Builtin::HexBinary | Builtin::Base64Binary) { "byte" } else { "character" },
            ),
            (None, Variety::List(item)) => (vec![format!("a list in which each item is {}", item.describe())], "item"),
            (None, Variety::Union(members)) => {
                (vec![members.iter().map(|member| member.describe()).collect::<Vec<_>>().join(", or ")], "character")
            }
        };
        let bound = |bound: &Option<Bound>, inclusive, exclusive| {
            bound
                .as_ref()
                .map(|bound| format!("{} {}", if bound.is_inclusive { inclusive } else { exclusive }, bound.written))
        };
        let size =
            |words: &str, size: Option<u64>, unit| size.map(|size| format!("{words} {}", count(size as usize, unit)));
        let sizes = &self.sizes;
        let is_exact = self.sizes.min_length == self.sizes.max_length;
        let limits = [
            bound(&self.lower, "at least", "above"),
            bound(&self.upper, "at most", "below"),
            size(if is_exact { "of exactly" } else { "of at least" }, sizes.min_length, unit),
            size("of at most", sizes.max_length.filter(|_| !is_exact), unit),
            size("with at most", sizes.total_digits.map(u64::from), "digit"),
            size("with at most", sizes.fraction_digits.map(u64::from), "decimal place"),
        ];
        let patterns = self.patterns.iter().map(|step| {
            format!("matching {}", step.iter().map(|pattern| quote(&pattern.written)).collect::<Vec<_>>().join(" or "))
        });
        let limits: Vec<_> = limits.into_iter().flatten().chain(patterns).collect();
        parts.extend((!limits.is_empty()).then(|| format!("({})", limits.join(", "))));
        parts.join(" ")
    }
}

fn describe_built_in(builtin: Builtin) -> String {
    let range = |low: i128, high: i128| format!("a whole number from {low} to {high}");
    match builtin {
        Builtin::Long => return range(i64::MIN.into(), i64::MAX.into()),
        Builtin::Int => return range(i32::MIN.into(), i32::MAX.into()),
        Builtin::Short => return range(i16::MIN.into(), i16::MAX.into()),
        Builtin::Byte => return range(i8::MIN.into(), i8::MAX.into()),
        Builtin::UnsignedLong => return range(0, u64::MAX.into()),
        Builtin::UnsignedInt => return range(0, u32::MAX.into()),
        Builtin::UnsignedShort => return range(0, u16::MAX.into()),
        Builtin::UnsignedByte => return range(0, u8::MAX.into()),
        Builtin::Integer => "a whole number",
        Builtin::PositiveInteger => "a whole number from 1 up",
        Builtin::NonNegativeInteger => "a whole number from 0 up",
        Builtin::NonPositiveInteger => "a whole number from 0 down",
        Builtin::NegativeInteger => "a whole number from -1 down",
        Builtin::Decimal | Builtin::PrecisionDecimal => "a decimal number like `12.5`",
        Builtin::Float | Builtin::Double => "a number like `12.5` or `1.25E1`",
        Builtin::Boolean => "`true` or `false`",
        Builtin::DateTime | Builtin::DateTimeStamp => "a date and time like `2026-12-31T23:59:00Z`",
        Builtin::Date => "a date like `2026-12-31`",
        Builtin::Time => "a time like `23:59:00`",
        Builtin::Duration | Builtin::YearMonthDuration | Builtin::DayTimeDuration => {
            "a duration like `P1Y2M` or `PT90S`"
        }
        Builtin::GYearMonth => "a month like `2026-12`",
        Builtin::GYear => "a year like `2026`",
        Builtin::GMonthDay => "a day of the year like `--12-31`",
        Builtin::GMonth => "a month like `--12`",
        Builtin::GDay => "a day of the month like `---31`",
        Builtin::HexBinary => "pairs of hexadecimal digits",
        Builtin::Base64Binary => "Base64 data",
        Builtin::AnyUri => "a URI",
        Builtin::QName | Builtin::Notation => "a name whose prefix, if any, is declared",
        Builtin::Language => "a language tag like `en` or `pt-BR`",
        Builtin::NmToken => "one word of letters, digits, `.`, `-`, `_` or `:`",
        Builtin::Name => "a name with no spaces that does not start with a digit",
        Builtin::NcName | Builtin::Id => "a name with no spaces or colons that does not start with a digit",
        Builtin::IdRef => "the ID of an element",
        Builtin::Entity => "the name of an unparsed entity",
        _ => "text",
    }
    .into()
}
