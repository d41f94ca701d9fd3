//! Rule text to tokens. A bad token is reported and kept, so that it breaks only its own rule.

use crate::expr::{OTHER, TEXT};
use crate::problem::Problem;
use crate::text::names::{leading_name, leading_token};
use crate::text::source::Span;
use crate::text::wording::quote;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Quoted,
    Macro,
    Regex,
    /// A token that starts with a digit: a count, or a name that needs quotes.
    Number,
    /// `@valid` or `@invalid`.
    Example,
    Sign(u8),
    Broken,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    Margin,
    Indented,
    MidLine,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'t> {
    pub kind: Kind,
    pub placement: Placement,
    pub text: &'t str,
    pub start: usize,
}

impl Token<'_> {
    pub fn span(&self) -> Span {
        self.start..self.start + self.text.len()
    }
}

pub fn tokenize<'t>(text: &'t str, problems: &mut Vec<Problem>) -> Vec<Token<'t>> {
    let mut tokens = Vec::with_capacity(text.len() / 5);
    let (mut at, mut placement) = (0, Placement::Margin);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        if first.is_whitespace() || first == '\u{FEFF}' {
            placement = match (first, placement) {
                ('\n' | '\r', _) => Placement::Margin,
                ('\u{FEFF}', _) | (_, Placement::MidLine) => placement,
                _ => Placement::Indented,
            };
            at += first.len_utf8();
        } else if rest.starts_with("//") {
            at += line_length(rest);
        } else {
            let (kind, length) = token(first, rest).unwrap_or_else(|(length, message)| {
                problems.push(Problem::syntax(at..at + length, message));
                (Kind::Broken, length)
            });
            tokens.push(Token { kind, placement, text: &rest[..length], start: at });
            (at, placement) = (at + length, Placement::MidLine);
        }
    }
    tokens
}

fn line_length(text: &str) -> usize {
    memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len())
}

/// The kind and length of the token that starts `rest`, or a length and what is wrong with it.
fn token(first: char, rest: &str) -> Result<(Kind, usize), (usize, String)> {
    let prefixed = || &rest[..1 + leading_name(&rest[1..]).len()];
    match first {
        '(' | ')' | '{' | '}' | '*' | '+' | '?' | '~' | ',' | '%' | '|' | '-' | '&' | '=' | '.' => {
            Ok((Kind::Sign(first as u8), 1))
        }
        '0'..='9' => Ok((Kind::Number, leading_token(rest).len())),
        '"' => {
            let length = delimited(rest, b'"').ok_or_else(|| (line_length(rest), "expected a closing `\"`".into()))?;
            unquote(&rest[..length]).map(|_| (Kind::Quoted, length)).map_err(|message| (length, message))
        }
        '/' => match delimited(rest, b'/') {
            Some(length) => Ok((Kind::Regex, length)),
            None => Err((line_length(rest), "expected a closing `/`".into())),
        },
        '$' if prefixed().len() > 1 => Ok((Kind::Macro, prefixed().len())),
        '$' => Err((1, "expected a macro's name after `$`".into())),
        '#' if prefixed() == TEXT => Ok((Kind::Name, TEXT.len())),
        '#' if prefixed().len() > 1 => {
            Err((prefixed().len(), format!("expected `#text`, found {}", quote(prefixed()))))
        }
        '#' => Err((line_length(rest), "expected `#text`; a comment starts with `//`".into())),
        '@' if matches!(prefixed(), "@valid" | "@invalid") => Ok((Kind::Example, prefixed().len())),
        '@' => Err((prefixed().len(), format!("expected `@valid` or `@invalid`, found {}", quote(prefixed())))),
        _ => match leading_name(rest).len() {
            0 => Err((first.len_utf8(), format!("unexpected character {}", quote(&first.to_string())))),
            length => Ok((Kind::Name, length)),
        },
    }
}

/// The length up to and with the closing delimiter on this line. A `/` inside `[...]` closes nothing.
fn delimited(text: &str, delimiter: u8) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1).take_while(|(_, byte)| !matches!(byte, b'\n' | b'\r'));
    let (mut in_class, mut first_in_class) = (false, None);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'[' => in_class = delimiter == b'/',
            b']' => (in_class, first_in_class) = (false, None),
            _ if byte == delimiter && in_class => drop(first_in_class.get_or_insert(at + 1)),
            _ if byte == delimiter => return Some(at + 1),
            _ => {}
        }
    }
    // The class is never closed, which the regex parser words better than "no closing `/`".
    first_in_class
}

/// The text of a quoted token, with its escapes resolved.
pub fn unquote(token: &str) -> Result<String, String> {
    let (mut text, mut chars) = (String::new(), token[1..token.len() - 1].chars());
    while let Some(c) = chars.next() {
        text.push(match (c == '\\').then(|| chars.next()) {
            None => c,
            Some(Some(escaped @ ('"' | '\\' | '\''))) => escaped,
            Some(Some('n')) => '\n',
            Some(Some('r')) => '\r',
            Some(Some('t')) => '\t',
            Some(Some('u')) => {
                let digits: String = chars.by_ref().take_while(|&c| c != '}').collect();
                let code = digits.strip_prefix('{').and_then(|digits| u32::from_str_radix(digits, 16).ok());
                code.and_then(char::from_u32).ok_or("expected a character's code, as in `\\u{e9}`")?
            }
            Some(_) => return Err(r#"expected one of the escapes `\"`, `\\`, `\n`, `\r`, `\t` and `\u{…}`"#.into()),
        });
    }
    Ok(text)
}

/// The name that a bare or quoted token stands for.
pub fn name_of(token: &Token) -> Result<String, Problem> {
    let name = if token.kind == Kind::Quoted { unquote(token.text) } else { Ok(token.text.into()) };
    match name {
        Ok(name) if name == OTHER => Err("`\".\"` cannot be a name: in answers it stands for any other name".into()),
        Ok(name) if name.is_empty() => Err("a name cannot be empty; the empty sequence is `()`".into()),
        name => name,
    }
    .map_err(|message: String| Problem::syntax(token.span(), message))
}
