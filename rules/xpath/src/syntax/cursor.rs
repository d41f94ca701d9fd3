//! The words and signs of an expression. Whether `div` is a name or an operator depends on its place, so the parser
//! asks for what it expects, and there is no list of tokens.

use crate::error::{Error, Result};
use crate::value::{Number, Type};
use lacuna_rules::text::names::{is_name_start, leading_name, leading_space};
use lacuna_rules::text::source::Span;
use lacuna_rules::text::wording::quote;

/// It always stands at the start of a token.
#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    text: &'t str,
    pub at: usize,
    /// The end of the token before.
    pub last_end: usize,
}

/// A name as it is written. Either part may be `*`.
#[derive(Clone)]
pub struct WrittenName<'t> {
    pub qualifier: Qualifier<'t>,
    pub local: &'t str,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Qualifier<'t> {
    None,
    Prefix(&'t str),
    /// `Q{namespace}`
    Namespace(&'t str),
}

/// The name without a colon, or the `*`, that the text starts with.
fn leading_part(text: &str) -> &str {
    if text.starts_with('*') {
        return "*";
    }
    let name = leading_name(text);
    &name[..name.bytes().position(|byte| byte == b':').unwrap_or(name.len())]
}

/// `None` if the text does not start with a whole comment. They nest.
fn comment_length(text: &str) -> Option<usize> {
    let bytes = text.strip_prefix("(:")?.as_bytes();
    let (mut depth, mut at) = (1, 0);
    while depth > 0 {
        (depth, at) = match bytes.get(at..at + 2)? {
            b"(:" => (depth + 1, at + 2),
            b":)" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some("(:".len() + at)
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Self {
        let mut cursor = Self { text, at: 0, last_end: 0 };
        cursor.advance(0);
        cursor
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn since(&self, start: usize) -> &'t str {
        &self.text[start..self.last_end.max(start)]
    }

    pub fn advance(&mut self, length: usize) {
        self.last_end = self.at + length;
        self.at = self.last_end + leading_space(&self.text[self.last_end..]);
        while let Some(comment) = comment_length(self.rest()) {
            self.at += comment;
            self.at += leading_space(self.rest());
        }
    }

    pub fn sees(&self, sign: &str) -> bool {
        self.rest().starts_with(sign)
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        self.sees(sign).then(|| self.advance(sign.len())).is_some()
    }

    /// Empty if no word stands here.
    pub fn word(&self) -> &'t str {
        leading_part(self.rest())
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.sees(word) && self.word() == word && self.eat(word)
    }

    /// Whether this sign follows the word that stands here.
    pub fn sees_after_word(mut self, sign: &str) -> bool {
        self.advance(self.word().len());
        self.sees(sign)
    }

    pub fn expected(&self, what: &str) -> Box<Error> {
        let rest = self.rest();
        let length = self.word().len().max(rest.chars().next().map_or(0, char::len_utf8));
        let found = if rest.is_empty() { "the end".into() } else { quote(&rest[..length]) };
        Error::syntax(format!("expected {what}, and found {found}")).at(&(self.at..self.at + length))
    }

    pub fn expect(&mut self, sign: &str) -> Result<()> {
        let is_word = sign.starts_with(is_name_start) && !sign.starts_with(':');
        let is_there = if is_word { self.eat_word(sign) } else { self.eat(sign) };
        if is_there { Ok(()) } else { Err(self.expected(&quote(sign))) }
    }

    pub fn name(&mut self) -> Option<WrittenName<'t>> {
        let rest = self.rest();
        let first = leading_part(rest);
        let after_colon = rest[first.len()..].strip_prefix(':').map(leading_part).filter(|local| !local.is_empty());
        let (qualifier, local, length) =
            match (rest.strip_prefix("Q{").and_then(|rest| rest.split_once('}')), after_colon) {
                (Some((namespace, after)), _) => {
                    let local = leading_part(after);
                    (Qualifier::Namespace(namespace), local, rest.len() - after.len() + local.len())
                }
                (None, Some(local)) if !first.is_empty() => {
                    (Qualifier::Prefix(first), local, first.len() + 1 + local.len())
                }
                _ => (Qualifier::None, first, first.len()),
            };
        let span = self.at..self.at + length;
        (!local.is_empty()).then(|| self.advance(length))?;
        Some(WrittenName { qualifier, local, span })
    }

    /// `None` if no quote stands here. A quote inside is written twice.
    pub fn string(&mut self) -> Result<Option<String>> {
        let Some(mark) = self.rest().get(..1).filter(|&mark| mark == "'" || mark == "\"") else { return Ok(None) };
        let inside = &self.rest()[1..];
        let mut end = 0;
        loop {
            let unclosed = || Error::syntax("this string has no closing quote").at(&(self.at..self.text.len()));
            end += inside[end..].find(mark).ok_or_else(unclosed)?;
            if !inside[end + 1..].starts_with(mark) {
                break;
            }
            end += 2;
        }
        self.advance(end + 2);
        Ok(Some(inside[..end].replace(&mark.repeat(2), mark)))
    }

    /// `None` if no number stands here.
    pub fn number(&mut self) -> Result<Option<Number>> {
        let rest = self.rest();
        let digits_from = |at: usize| at + rest[at..].bytes().take_while(u8::is_ascii_digit).count();
        let whole = digits_from(0);
        let mantissa = if rest[whole..].starts_with('.') { digits_from(whole + 1) } else { whole };
        if !rest[..mantissa].contains(|c: char| c.is_ascii_digit()) {
            return Ok(None);
        }
        let exponent =
            rest[mantissa..].strip_prefix(['e', 'E']).map(|after| after.strip_prefix(['+', '-']).unwrap_or(after));
        let (end, ty) = match exponent.filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit())) {
            Some(digits) => (digits_from(rest.len() - digits.len()), Type::Double),
            None => (mantissa, if mantissa > whole { Type::Decimal } else { Type::Integer }),
        };
        let too_long = || Error::syntax("this number has too many digits").at(&(self.at..self.at + end));
        let number = Number::parse(&rest[..end], ty).ok_or_else(too_long)?;
        self.advance(end);
        Ok(Some(number))
    }
}
