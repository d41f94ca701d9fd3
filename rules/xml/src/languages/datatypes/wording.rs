//! A simple type in words, to follow "expected".

use super::simple::{Bound, Simple, Variety};
use crate::schema::ValueType;
use lacuna_rules::text::wording::{alternatives, count, quote};
use xsdkit::datatypes::Builtin;

pub fn describe(simple: &Simple) -> String {
    if simple.enumeration.is_some() {
        return alternatives(&simple.choices());
    }
    let kind = match &simple.variety {
        Variety::Atomic(builtin) => describe_built_in(*builtin),
        Variety::List(item) => format!("a list in which each item is {}", describe(item)),
        Variety::Union(members) if members.is_empty() => "nothing at all, since the type is `xs:error`".into(),
        Variety::Union(members) => members.iter().map(|member| describe(member)).collect::<Vec<_>>().join(", or "),
    };
    let limits = describe_limits(simple);
    if limits.is_empty() { kind } else { format!("{kind} ({})", limits.join(", ")) }
}

fn describe_limits(simple: &Simple) -> Vec<String> {
    let unit = match simple.variety {
        Variety::Atomic(Builtin::HexBinary | Builtin::Base64Binary) => "byte",
        Variety::List(_) => "item",
        _ => "character",
    };
    let bound = |bound: &Option<Bound>, inclusive, exclusive| {
        let Bound { is_inclusive, written, .. } = bound.as_ref()?;
        Some(format!("{} {written}", if *is_inclusive { inclusive } else { exclusive }))
    };
    let size =
        |words: &str, size: Option<u64>, unit| size.map(|size| format!("{words} {}", count(size as usize, unit)));
    let sizes = &simple.sizes;
    let is_exact = sizes.min_length == sizes.max_length;
    let limits = [
        bound(&simple.lower, "at least", "above"),
        bound(&simple.upper, "at most", "below"),
        size(if is_exact { "of exactly" } else { "of at least" }, sizes.min_length, unit),
        size("of at most", sizes.max_length.filter(|_| !is_exact), unit),
        size("with at most", sizes.total_digits.map(u64::from), "digit"),
        size("with at most", sizes.fraction_digits.map(u64::from), "decimal place"),
        simple.has_zone.map(|is_needed| if is_needed { "with a time zone" } else { "without a time zone" }.into()),
    ];
    let patterns = simple.patterns.iter().map(|step| {
        let each: Vec<_> = step.iter().map(|pattern| quote(&pattern.written)).collect();
        format!("matching {}", each.join(" or "))
    });
    let assertions = simple.assertions.iter().map(|test| format!("for which {} holds", quote(&test.written)));
    limits.into_iter().flatten().chain(patterns).chain(assertions).collect()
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
        Builtin::DateTime => "a date and time like `2026-12-31T23:59:00Z`",
        Builtin::DateTimeStamp => "a date and time with its zone, like `2026-12-31T23:59:00Z`",
        Builtin::Date => "a date like `2026-12-31`",
        Builtin::Time => "a time like `23:59:00`",
        Builtin::Duration => "a duration like `P1Y2M` or `PT90S`",
        Builtin::YearMonthDuration => "a duration in years and months, like `P1Y2M`",
        Builtin::DayTimeDuration => "a duration in days and shorter units, like `P2DT90S`",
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
