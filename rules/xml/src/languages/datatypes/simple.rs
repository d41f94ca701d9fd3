//! Checks values against simple types. `xsdkit` parses the built-in types.

use super::equality::are_equal;
use super::lexical::{has_clean_padding, has_zone, is_uri_reference, with_common_leap_year};
use super::numbers;
use super::pattern::Pattern;
use crate::schema::{Test, ValueType};
use crate::syntax::namespaces::Scope;
use crate::xsd_version::XsdVersion;
use lacuna_rules::Interrupt;
use lacuna_rules::text::names::words;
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
    /// Whether a date or a time must have a time zone, or must not.
    pub has_zone: Option<bool>,
    pub assertions: Vec<Arc<Test>>,
    /// Version 1.1 has a year 0, `+INF`, and any text as a URI.
    pub version: XsdVersion,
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
            Variety::Atomic(Builtin::AnySimpleType | Builtin::AnyAtomicType) => (WhiteSpace::Preserve, 0),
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
            has_zone: None,
            assertions: Vec::new(),
            version: XsdVersion::V1_0,
            weight: 1 + inner,
        }
    }

    pub fn built_in(builtin: Builtin) -> Self {
        let BuiltinKind::List(item) = builtin.kind() else {
            let has_zone = (builtin == Builtin::DateTimeStamp).then_some(true);
            return Self { has_zone, ..Self::new(Variety::Atomic(builtin)) };
        };
        let mut list = Self::new(Variety::List(Arc::new(Self::built_in(item))));
        list.sizes.min_length = Some(1);
        list
    }

    pub fn of_version(mut self, version: XsdVersion) -> Self {
        self.version = version;
        self
    }

    /// `NOTATION` has values only where they are listed.
    pub fn is_bare_notation(&self) -> bool {
        matches!(self.variety, Variety::Atomic(Builtin::Notation)) && self.enumeration.is_none()
    }

    /// Unions of unions can double at each level.
    pub fn is_within_limits(&self) -> bool {
        const HEAVIEST: usize = 1_000;
        self.weight <= HEAVIEST
    }

    /// The value that a text has before this type's own facets are applied.
    pub fn parse_unrestricted(&self, text: &str, scope: Scope) -> Option<Value> {
        match &self.variety {
            Variety::Atomic(builtin) => self.parse_atomic(*builtin, text, scope),
            Variety::List(item) => {
                words(text).map(|word| item.parse(word, scope)).collect::<Option<_>>().map(Value::List)
            }
            Variety::Union(members) => members.iter().find_map(|member| member.parse(text, scope)),
        }
    }

    #[inline]
    fn parse_atomic(&self, builtin: Builtin, text: &str, scope: Scope) -> Option<Value> {
        // The parser applies the built-in type's own treatment of white space.
        let text =
            if self.white_space == builtin.white_space() { text.into() } else { self.white_space.normalize(text) };
        let prefixes = Prefixes(scope);
        let is_old = self.version == XsdVersion::V1_0;
        let version = if is_old { Version::Xsd10 } else { Version::Xsd11 };
        let context = ParseContext::new().version(version).namespaces(&prefixes);
        let parse = |text: &str| values::parse_with(builtin, text, &context).ok();
        let value = parse(&text)
            .or_else(|| numbers::parse_long(builtin, text.trim_ascii()))
            .or_else(|| parse(&with_common_leap_year(text.trim_ascii()).filter(|_| is_old)?))?;
        let is_well_written = match builtin {
            Builtin::Base64Binary => has_clean_padding(&text),
            // The parser lets a part of the other kind pass if it is zero.
            Builtin::DayTimeDuration => !text.split('T').next().is_some_and(|days| days.contains(['Y', 'M'])),
            Builtin::YearMonthDuration => !text.contains(['D', 'T']),
            Builtin::AnyUri if is_old => is_uri_reference(text.trim_ascii()),
            _ => true,
        };
        is_well_written.then_some(value)
    }

    pub fn parse(&self, text: &str, scope: Scope) -> Option<Value> {
        self.parse_without_assertions(text, scope).filter(|_| self.failed_assertion(text, scope).is_none())
    }

    pub(super) fn failed_assertion(&self, text: &str, scope: Scope) -> Option<&Test> {
        if self.assertions.is_empty() {
            return None;
        }
        let value = self.typed(text, scope).unwrap_or_default();
        let fails = |test: &&Arc<Test>| !test.holds(None, &value, &Interrupt::default()).unwrap_or(false);
        self.assertions.iter().find(fails).map(|test| &**test)
    }

    pub(super) fn parse_without_assertions(&self, text: &str, scope: Scope) -> Option<Value> {
        let value = self.parse_unrestricted(text, scope)?;
        let holds = |bound: &Option<Bound>, side| {
            bound.as_ref().is_none_or(|bound| {
                numbers::compare(&value, &bound.value)
                    .is_some_and(|order| order == side || (order.is_eq() && bound.is_inclusive))
            })
        };
        let is_among = |listed: &[(String, Value)]| listed.iter().any(|(_, other)| are_equal(other, &value));
        let matches_one = |step: &[Pattern]| step.iter().any(|pattern| pattern.matches(&self.normalize(text, scope)));
        let is_valid = holds(&self.lower, Ordering::Greater)
            && holds(&self.upper, Ordering::Less)
            && self.enumeration.as_deref().is_none_or(is_among)
            && self.patterns.iter().all(|step| matches_one(step))
            && self.has_zone.is_none_or(|is_needed| has_zone(text.trim_ascii()) == is_needed)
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
    pub(super) fn is_plainly_in_range(&self, text: &str) -> bool {
        let has_only_bounds = matches!(self.variety, Variety::Atomic(Builtin::Decimal | Builtin::Double))
            && self.enumeration.is_none()
            && self.patterns.is_empty()
            && self.assertions.is_empty()
            && self.sizes.total_digits.is_none()
            && self.sizes.fraction_digits.is_none();
        has_only_bounds
            && numbers::rough_value(text).is_some_and(|rough| {
                self.lower.as_ref().is_none_or(|lower| rough - 1.0 > lower.rough)
                    && self.upper.as_ref().is_none_or(|upper| rough + 1.0 < upper.rough)
            })
    }

    /// Whether a value is just its text after `white_space`. A facet cannot undo what the built-in type does.
    pub(super) fn is_its_normalized_text(&self) -> bool {
        match self.variety {
            Variety::Atomic(Builtin::String) => true,
            Variety::Atomic(Builtin::NormalizedString) => self.white_space != WhiteSpace::Preserve,
            Variety::Atomic(Builtin::Token) => self.white_space == WhiteSpace::Collapse,
            _ => false,
        }
    }

    pub(super) fn is_any_text(&self) -> bool {
        matches!(
            self.variety,
            Variety::Atomic(Builtin::String | Builtin::NormalizedString | Builtin::Token | Builtin::AnySimpleType)
        ) && self.enumeration.is_none()
            && self.patterns.is_empty()
            && self.assertions.is_empty()
            && (self.sizes.min_length, self.sizes.max_length) == (None, None)
    }
}
