//! Where the parser of built-in types differs from XML Schema 1.0 about how a value may be written.

use lacuna_rules::text::names::is_space;

/// XML Schema 1.0 has no year 0, so `-0001` is a leap year. The parser counts as if it had one.
pub fn with_common_leap_year(date: &str) -> Option<String> {
    let (year, rest) = date.strip_prefix('-')?.split_once("-02-29").filter(|(year, _)| year.len() >= 4)?;
    let astronomical = year.parse::<u64>().ok()?.checked_sub(1)?;
    Some(format!("-{:04}-02-29{rest}", if astronomical == 0 { 4 } else { astronomical }))
}

/// The bits of the last digit that encode no byte must be zero.
pub fn has_clean_padding(base64: &str) -> bool {
    let mut backwards = base64.chars().rev().filter(|&c| !is_space(c));
    match (backwards.next(), backwards.next(), backwards.next()) {
        (Some('='), Some('='), Some(last)) => "AQgw".contains(last),
        (Some('='), Some(last), _) => "AEIMQUYcgkosw048".contains(last),
        _ => true,
    }
}

/// Characters that a URI cannot hold are taken as escaped, so only these three things can be wrong.
pub fn is_uri_reference(text: &str) -> bool {
    let scheme = text.split(['/', '?', '#']).next().and_then(|head| head.split_once(':')).map(|(scheme, _)| scheme);
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let is_escape = |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    scheme.is_none_or(is_scheme) && text.split('%').skip(1).all(is_escape) && text.matches('#').count() <= 1
}

/// For a valid date or time. Only a zone has a sign just before its hours and minutes.
pub fn has_zone(text: &str) -> bool {
    matches!(text.as_bytes(), [.., b'Z'] | [.., b'+' | b'-', _, _, b':', _, _])
}
