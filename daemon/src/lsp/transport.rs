//! Messages on standard input and output. One that cannot be decoded costs no more than itself.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use std::ops::Range;

/// Stands for a stray byte or a lone surrogate. It is one unit long in every encoding, as they are, so later edits
/// land in their places. And XML forbids it, so it is reported, and no fix copies it into the editor's text.
const SUBSTITUTE: &str = r"\u001a";
/// The length of `\uXXXX`.
const UNIT_ESCAPE: usize = 6;
const HIGH_SURROGATES: Range<u16> = 0xD800..0xDC00;
const LOW_SURROGATES: Range<u16> = 0xDC00..0xE000;

pub fn send(message: &Message) -> io::Result<()> {
    message.write(&mut io::stdout().lock())
}

/// The next message, or `None` when the editor has gone.
pub fn receive() -> Option<Message> {
    loop {
        let body = read_body(&mut io::stdin().lock())?;
        match serde_json::from_slice(&body).or_else(|_| serde_json::from_str(&repair(&body))) {
            Ok(message) => return Some(message),
            Err(error) => refuse(&error).ok()?,
        }
    }
}

/// Passes over whatever comes before a `Content-Length`, which is how it recovers from a wrong one.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok();
        } else if line.is_empty()
            && let Some(length) = length
        {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok()?;
            return Some(body);
        }
    }
}

/// The JSON with a substitute for all that is not Unicode.
fn repair(body: &[u8]) -> String {
    let mut text = String::with_capacity(body.len());
    for chunk in body.utf8_chunks() {
        text += chunk.valid();
        text += &SUBSTITUTE.repeat(chunk.invalid().len());
    }
    without_lone_surrogates(&text)
}

fn without_lone_surrogates(json: &str) -> String {
    let mut repaired = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        repaired += &rest[..at];
        rest = &rest[at..];
        let is_high = starts_with_unit(rest, HIGH_SURROGATES);
        let is_pair = is_high && starts_with_unit(&rest[UNIT_ESCAPE..], LOW_SURROGATES);
        let is_lone = !is_pair && (is_high || starts_with_unit(rest, LOW_SURROGATES));
        if is_lone {
            repaired += SUBSTITUTE;
            rest = &rest[UNIT_ESCAPE..];
        } else {
            // The character after a backslash goes with it, since it may be another.
            let length = if is_pair { 2 * UNIT_ESCAPE } else { rest.ceil_char_boundary(2) };
            repaired += &rest[..length];
            rest = &rest[length..];
        }
    }
    repaired + rest
}

/// Whether the JSON starts with the escape of one of these UTF-16 units.
fn starts_with_unit(json: &str, units: Range<u16>) -> bool {
    let digits = json.get(..UNIT_ESCAPE).and_then(|escape| escape.strip_prefix(r"\u"));
    digits.and_then(|digits| u16::from_str_radix(digits, 16).ok()).is_some_and(|unit| units.contains(&unit))
}

/// JSON-RPC answers what it cannot read with an id of null, which a `Message` cannot have.
fn refuse(error: &serde_json::Error) -> io::Result<()> {
    let code = if error.is_data() { ErrorCode::InvalidRequest } else { ErrorCode::ParseError };
    let error = json!({"code": code as i32, "message": format!("the message cannot be read: {error}")});
    let body = json!({"jsonrpc": "2.0", "id": Value::Null, "error": error}).to_string();
    let mut output = io::stdout().lock();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_not_unicode_is_replaced() {
        let text: String = serde_json::from_str(&repair(b"\"\xE9 \\ud83d\\ude00 \\ud83d \\ude00 \\\\ud83d\"")).unwrap();
        assert_eq!(text, "\u{1a} 😀 \u{1a} \u{1a} \\ud83d");
    }
}
