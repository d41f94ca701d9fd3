//! XML Schema's built-in atomic types.

use lacuna_rules::text::names::{is_name, is_token};

/// The types that operators tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Any atomic value, or for `xs:numeric` any number. No value has just this type.
    Abstract,
    Untyped,
    String,
    AnyUri,
    Boolean,
    Integer,
    Decimal,
    Float,
    Double,
    DateTime,
    Date,
    Time,
    GYearMonth,
    GYear,
    GMonthDay,
    GDay,
    GMonth,
    Duration,
    YearMonthDuration,
    DayTimeDuration,
    QName,
    HexBinary,
    Base64Binary,
}

/// How a type narrows its [`Type`].
#[derive(Clone, Copy, Debug)]
pub enum Restriction {
    None,
    /// Tabs and line ends become spaces.
    Normalized,
    /// White space is collapsed, and the rest must pass.
    Token(fn(&str) -> bool),
    /// It must have a time zone.
    Zoned,
    /// `None` is no bound.
    Between(Option<i128>, Option<i128>),
}

#[derive(Debug)]
pub struct NamedType {
    pub name: &'static str,
    parent: &'static str,
    pub core: Type,
    pub restriction: Restriction,
}

const ANY: &str = "anyAtomicType";

const fn core(name: &'static str, parent: &'static str, core: Type) -> NamedType {
    NamedType { name, parent, core, restriction: Restriction::None }
}

const fn token(name: &'static str, parent: &'static str, test: fn(&str) -> bool) -> NamedType {
    NamedType { name, parent, core: Type::String, restriction: Restriction::Token(test) }
}

const fn integer(name: &'static str, parent: &'static str, least: Option<i128>, most: Option<i128>) -> NamedType {
    NamedType { name, parent, core: Type::Integer, restriction: Restriction::Between(least, most) }
}

const fn signed(name: &'static str, parent: &'static str, bits: u32) -> NamedType {
    integer(name, parent, Some(-(1 << (bits - 1))), Some((1 << (bits - 1)) - 1))
}

const fn unsigned(name: &'static str, parent: &'static str, bits: u32) -> NamedType {
    integer(name, parent, Some(0), Some((1 << bits) - 1))
}

pub(super) fn is_local_name(text: &str) -> bool {
    is_name(text) && !text.contains(':')
}

fn is_language(text: &str) -> bool {
    let is_part = |(index, part): (usize, &str)| {
        (1..=8).contains(&part.len())
            && part.chars().all(|c| c.is_ascii_alphabetic() || index > 0 && c.is_ascii_digit())
    };
    text.split('-').enumerate().all(is_part)
}

/// The first of each [`Type`] is the widest.
static ALL: [NamedType; 46] = [
    core(ANY, "", Type::Abstract),
    core("numeric", ANY, Type::Abstract),
    core("untypedAtomic", ANY, Type::Untyped),
    core("string", ANY, Type::String),
    core("anyURI", ANY, Type::AnyUri),
    core("boolean", ANY, Type::Boolean),
    core("decimal", "numeric", Type::Decimal),
    core("integer", "decimal", Type::Integer),
    core("float", "numeric", Type::Float),
    core("double", "numeric", Type::Double),
    core("dateTime", ANY, Type::DateTime),
    core("date", ANY, Type::Date),
    core("time", ANY, Type::Time),
    core("gYearMonth", ANY, Type::GYearMonth),
    core("gYear", ANY, Type::GYear),
    core("gMonthDay", ANY, Type::GMonthDay),
    core("gDay", ANY, Type::GDay),
    core("gMonth", ANY, Type::GMonth),
    core("duration", ANY, Type::Duration),
    core("yearMonthDuration", "duration", Type::YearMonthDuration),
    core("dayTimeDuration", "duration", Type::DayTimeDuration),
    core("QName", ANY, Type::QName),
    core("hexBinary", ANY, Type::HexBinary),
    core("base64Binary", ANY, Type::Base64Binary),
    NamedType { restriction: Restriction::Normalized, ..core("normalizedString", "string", Type::String) },
    NamedType { restriction: Restriction::Zoned, ..core("dateTimeStamp", "dateTime", Type::DateTime) },
    token("token", "normalizedString", |_| true),
    token("language", "token", is_language),
    token("NMTOKEN", "token", is_token),
    token("Name", "token", is_name),
    token("NCName", "Name", is_local_name),
    token("ID", "NCName", is_local_name),
    token("IDREF", "NCName", is_local_name),
    token("ENTITY", "NCName", is_local_name),
    integer("nonPositiveInteger", "integer", None, Some(0)),
    integer("negativeInteger", "nonPositiveInteger", None, Some(-1)),
    integer("nonNegativeInteger", "integer", Some(0), None),
    integer("positiveInteger", "nonNegativeInteger", Some(1), None),
    signed("long", "integer", 64),
    signed("int", "long", 32),
    signed("short", "int", 16),
    signed("byte", "short", 8),
    unsigned("unsignedLong", "nonNegativeInteger", 64),
    unsigned("unsignedInt", "unsignedLong", 32),
    unsigned("unsignedShort", "unsignedInt", 16),
    unsigned("unsignedByte", "unsignedShort", 8),
];

impl NamedType {
    pub fn all() -> &'static [Self] {
        &ALL
    }

    pub fn find(name: &str) -> Option<&'static Self> {
        ALL.iter().find(|ty| ty.name == name)
    }

    pub fn is_derived_from(&self, other: &Self) -> bool {
        self.name == other.name || Self::find(self.parent).is_some_and(|parent| parent.is_derived_from(other))
    }
}

impl Type {
    pub fn named(self) -> &'static NamedType {
        ALL.iter().find(|ty| ty.core == self).unwrap_or(&ALL[0])
    }

    /// For a message.
    pub fn name(self) -> String {
        format!("xs:{}", self.named().name)
    }
}
