//! One start tag, however much of it has been typed.

use lacuna_rules::text::names::{leading_name, leading_space};
use lacuna_rules::text::source::Span;

pub struct RawAttribute {
    pub name: Span,
    pub quoted: Option<Span>,
    pub end: usize,
    /// The value has no reference, tab or line end.
    pub is_plain: bool,
}

#[derive(PartialEq, Eq)]
pub enum Ending {
    Open,
    Empty,
    Missing,
}

pub struct StartTag {
    pub end: usize,
    pub ending: Ending,
    /// The first thing that is wrong.
    pub fault: Option<(Span, &'static str)>,
}

/// Reads from `at`, just after the element's name, and leaves the attributes in `attributes`.
#[inline]
pub fn read(text: &str, at: usize, attributes: &mut Vec<RawAttribute>) -> StartTag {
    attributes.clear();
    if text.as_bytes().get(at) == Some(&b'>') {
        return StartTag { end: at + 1, ending: Ending::Open, fault: None };
    }
    read_attributes(text, at, attributes)
}

fn read_attributes(text: &str, mut at: usize, attributes: &mut Vec<RawAttribute>) -> StartTag {
    let mut fault = None;
    loop {
        let next = at + leading_space(&text[at..]);
        let name = match text.as_bytes()[next..] {
            [b'>', ..] => return StartTag { end: next + 1, ending: Ending::Open, fault },
            [b'/', b'>', ..] => return StartTag { end: next + 2, ending: Ending::Empty, fault },
            [] | [b'<', ..] => return StartTag { end: at, ending: Ending::Missing, fault },
            _ => next..next + leading_name(&text[next..]).len(),
        };
        if name.is_empty() {
            at = text.ceil_char_boundary(next + 1);
            fault.get_or_insert((next..at, "expected an attribute, `>` or `/>`"));
            continue;
        } else if next == at {
            fault.get_or_insert((name.clone(), "expected a space before this attribute"));
        }
        let attribute = attribute(text, name, &mut fault);
        at = attribute.end;
        attributes.push(attribute);
    }
}

fn attribute(text: &str, name: Span, fault: &mut Option<(Span, &'static str)>) -> RawAttribute {
    let bytes = text.as_bytes();
    let equals = name.end + leading_space(&text[name.end..]);
    if bytes.get(equals) != Some(&b'=') {
        fault.get_or_insert((name.clone(), "expected `=\"…\"` after this attribute's name"));
        return RawAttribute { end: name.end, name, quoted: None, is_plain: true };
    }
    let opening = equals + 1 + leading_space(&text[equals + 1..]);
    let Some(&delimiter @ (b'"' | b'\'')) = bytes.get(opening) else {
        let bare = text[equals + 1..].find([' ', '\t', '\n', '\r', '<', '>', '/']).unwrap_or(text.len() - equals - 1);
        fault.get_or_insert((equals..equals + 1 + bare, "expected a value in quotes"));
        return RawAttribute { name, quoted: None, end: equals + 1 + bare, is_plain: true };
    };
    let start = opening + 1;
    let mut is_plain = true;
    let length = bytes[start..].iter().position(|&byte| {
        is_plain &= (byte != b'&') & (byte >= b' ');
        (byte == delimiter) | (byte == b'<')
    });
    let stop = length.map_or(text.len(), |length| start + length);
    if bytes.get(stop) == Some(&delimiter) {
        return RawAttribute { name, quoted: Some(start..stop), end: stop + 1, is_plain };
    }
    // A `<` is part of the value if the closing quote follows on the same line with no `>` before it.
    let rest = &bytes[stop..];
    let after = rest.iter().position(|&byte| byte == delimiter || matches!(byte, b'>' | b'\n'));
    if let Some(after) = after.filter(|&after| rest[after] == delimiter && !text[start..stop].contains(['>', '\n'])) {
        return RawAttribute { name, quoted: Some(start..stop + after), end: stop + after + 1, is_plain: false };
    }
    fault.get_or_insert((opening..start, "expected a closing quote for this value"));
    let line = &text[start..stop];
    let line = &line[..line.find(['>', '\n', '\r']).unwrap_or(line.len())];
    let end = start + line.strip_suffix('/').unwrap_or(line).len();
    RawAttribute { name, quoted: Some(start..end), end, is_plain: true }
}
