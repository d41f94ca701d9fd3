//! Decimal numbers, where the parser of built-in types is too slow or holds too few digits.
//!
//! A long number is kept as a string that starts with a character which no XML text has.

use std::cmp::Ordering;
use xsdkit::datatypes::Builtin;
use xsdkit::values::Value;

const MARK: char = '\0';

/// Without leading and trailing zeros.
#[derive(PartialEq, Eq)]
pub struct Digits<'t> {
    is_negative: bool,
    pub whole: &'t str,
    pub fraction: &'t str,
}

impl<'t> Digits<'t> {
    fn read(text: &'t str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let is_number =
            whole.len() + fraction.len() > 0 && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        let whole = whole.trim_start_matches('0');
        let fraction = fraction.trim_end_matches('0');
        is_number.then_some(Self {
            is_negative: text.starts_with('-') && whole.len() + fraction.len() > 0,
            whole,
            fraction,
        })
    }

    pub fn of_long(value: &'t Value) -> Option<Self> {
        if let Value::String(text) = value { Self::read(text.strip_prefix(MARK)?) } else { None }
    }
}

/// The whole part of a number like `-12.50`, which is within 1 of its value. `None` for any other text, and for a
/// whole part that a double would round.
pub fn rough_value(text: &str) -> Option<f64> {
    const EXACT_DIGITS: usize = 15;
    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let (whole, rest) = unsigned.split_at(unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let has_plain_end = match rest {
        [] => true,
        [b'.', fraction @ ..] => fraction.iter().all(u8::is_ascii_digit),
        _ => false,
    };
    if !has_plain_end || !(1..=EXACT_DIGITS).contains(&whole.len()) {
        return None;
    }
    let size = whole.iter().fold(0, |size, digit| 10 * size + u64::from(digit - b'0')) as f64;
    Some(if text.starts_with('-') { -size } else { size })
}

/// For a text that the parser has refused: its value, if it was only too long.
pub fn parse_long(builtin: Builtin, text: &str) -> Option<Value> {
    let Digits { is_negative, whole, fraction } = Digits::read(text)?;
    let is_zero = whole.is_empty() && fraction.is_empty();
    let is_allowed = match builtin {
        Builtin::Decimal => true,
        _ if text.contains('.') || is_zero => false,
        Builtin::Integer => true,
        Builtin::PositiveInteger | Builtin::NonNegativeInteger => !is_negative,
        Builtin::NegativeInteger | Builtin::NonPositiveInteger => is_negative,
        _ => false,
    };
    is_allowed.then(|| Value::String(format!("{MARK}{}0{whole}.{fraction}", if is_negative { "-" } else { "" })))
}

/// The order of two values of one type, if they have one.
pub fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    if Digits::of_long(a).is_none() && Digits::of_long(b).is_none() {
        return a.partial_cmp_value(b);
    }
    let written = |value: &Value| match value {
        Value::Integer(_) | Value::Decimal(_) => Some(value.to_string()),
        Value::String(text) => text.strip_prefix(MARK).map(String::from),
        _ => None,
    };
    let texts = [written(a)?, written(b)?];
    let [a, b] = [Digits::read(&texts[0])?, Digits::read(&texts[1])?];
    let by_size = (a.whole.len(), a.whole, a.fraction).cmp(&(b.whole.len(), b.whole, b.fraction));
    Some(b.is_negative.cmp(&a.is_negative).then(if a.is_negative { by_size.reverse() } else { by_size }))
}
