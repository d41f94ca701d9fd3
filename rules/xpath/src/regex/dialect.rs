//! The regular expressions of XML Schema (part 2, appendix F) and of XPath, rewritten in the syntax of `regex-syntax`.

use std::str::Chars;

pub const LATER_PLANES: &str = r"\x{10000}-\x{EFFFF}";
pub const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";
const NOTHING: &str = r"[^\x00-\x{10FFFF}]";
/// Deeper subtractions would pass the regex parser's own limit.
const SUBTRACTIONS: usize = 40;

/// `None` if it is not a regular expression.
pub fn from_schema(pattern: &str) -> Option<String> {
    let mut rest = pattern.chars();
    let mut regex = String::new();
    while let Some(c) = rest.next() {
        match c {
            '\\' => regex += &escape(&mut rest)?,
            '[' => regex += &class(&mut rest, 0)?,
            '.' => regex += r"[^\n\r]",
            '(' => regex += "(?:",
            '^' | '$' => regex += &literal(c),
            _ => regex.push(c),
        }
    }
    Some(regex)
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags {
    pub dot_matches_all: bool,
    pub is_multiline: bool,
    pub ignores_case: bool,
    pub ignores_space: bool,
    pub is_literal: bool,
}

pub struct Translation {
    pub regex: String,
    pub needs_backtracking: bool,
}

/// XPath adds anchors, groups that capture, back-references, reluctant quantifiers and flags.
pub fn from_xpath(pattern: &str, flags: Flags) -> Option<Translation> {
    let mut regex = String::from(if flags.ignores_case { "(?i)" } else { "" });
    let mut needs_backtracking = false;
    let mut groups = 0;
    let mut rest = pattern.chars();
    while let Some(c) = rest.next() {
        let is_next_one_of = |signs: &str| rest.as_str().starts_with(|next| signs.contains(next));
        match c {
            _ if flags.is_literal => regex += &literal(c),
            ' ' | '\t' | '\n' | '\r' if flags.ignores_space => {}
            '\\' if is_next_one_of("123456789") => {
                needs_backtracking = true;
                regex += &format!(r"(?:\{})", back_reference(&mut rest, groups)?);
            }
            // Case does not blur a category such as `\p{Lu}`.
            '\\' if flags.ignores_case && is_next_one_of("pP") => regex += &format!("(?-i:{})", escape(&mut rest)?),
            '\\' => regex += &escape(&mut rest)?,
            '[' => regex += &class(&mut rest, 0)?,
            '.' => regex += if flags.dot_matches_all { "(?s:.)" } else { r"[^\n\r]" },
            '^' | '$' if flags.is_multiline => regex += &format!("(?m:{c})"),
            '(' if is_next_one_of("?") => regex += eat(&mut rest, "?:").then_some("(?:")?,
            '(' => {
                groups += 1;
                regex.push(c);
            }
            _ => regex.push(c),
        }
    }
    Some(Translation { regex, needs_backtracking })
}

/// Saxon's flag `;j` allows what Java has beyond XPath, such as `\b`, `(?i)` and looking ahead. So does `fancy-regex`.
pub fn from_java(pattern: &str, flags: &str) -> Translation {
    let regex = if flags.is_empty() { pattern.into() } else { format!("(?{flags}){pattern}") };
    Translation { regex, needs_backtracking: true }
}

/// Reads from after a backslash. A further digit belongs to the number only if there are that many groups so far.
fn back_reference(rest: &mut Chars, groups: u32) -> Option<u32> {
    let mut number = rest.next()?.to_digit(10)?;
    while let Some(longer) = rest.clone().next().and_then(|c| c.to_digit(10)).map(|digit| number * 10 + digit)
        && longer <= groups
    {
        number = longer;
        rest.next();
    }
    (number <= groups).then_some(number)
}

fn literal(c: char) -> String {
    format!(r"\x{{{:X}}}", u32::from(c))
}

fn eat(rest: &mut Chars, expected: &str) -> bool {
    rest.as_str().strip_prefix(expected).map(|after| *rest = after.chars()).is_some()
}

/// Reads from after `[` to after `]`.
fn class(rest: &mut Chars, depth: usize) -> Option<String> {
    let negation = if eat(rest, "^") { "^" } else { "" };
    let mut items = String::new();
    loop {
        if eat(rest, "]") {
            return (!items.is_empty()).then(|| format!("[{negation}{items}]"));
        } else if !items.is_empty() && depth < SUBTRACTIONS && eat(rest, "-[") {
            let taken = class(rest, depth + 1)?;
            return eat(rest, "]").then(|| format!("[[{negation}{items}]--{taken}]"));
        }
        let first = class_item(rest)?;
        items += &first;
        // A hyphen joins two single characters, and anywhere else stands for itself.
        let is_range =
            first.starts_with(r"\x") && !["-[", "-]", "--["].iter().any(|end| rest.as_str().starts_with(end));
        if is_range && eat(rest, "-") {
            items += &format!("-{}", class_item(rest)?);
        }
    }
}

fn class_item(rest: &mut Chars) -> Option<String> {
    match rest.next()? {
        '\\' => escape(rest),
        '[' => None,
        c => Some(literal(c)),
    }
}

/// Reads from after a backslash.
fn escape(rest: &mut Chars) -> Option<String> {
    let letter = rest.next()?;
    let set = match letter.to_ascii_lowercase() {
        's' => r"[ \t\n\r]".into(),
        'i' => format!("[{NAME_START}]"),
        'c' => format!("[{NAME_START}{NAME_REST}]"),
        'd' => r"\p{Nd}".into(),
        'w' => r"[^\p{P}\p{Z}\p{C}]".into(),
        'p' => {
            let (name, after) = rest.as_str().strip_prefix('{')?.split_once('}')?;
            *rest = after.chars();
            property(name)?
        }
        _ => {
            return match letter {
                'n' => Some(literal('\n')),
                'r' => Some(literal('\r')),
                't' => Some(literal('\t')),
                _ => letter.is_ascii_punctuation().then(|| literal(letter)),
            };
        }
    };
    Some(if letter.is_ascii_uppercase() { format!("[^{set}]") } else { set })
}

/// A general category such as `Lu`, or a block such as `IsThai`.
fn property(name: &str) -> Option<String> {
    let Some(block) = name.strip_prefix("Is") else { return (name.len() <= 2).then(|| format!(r"\p{{{name}}}")) };
    // The specification has the names of Unicode 3.1, some of which have changed since.
    let block = match block {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => return Some(r"\p{Co}".into()),
        "HighSurrogates" | "HighPrivateUseSurrogates" | "LowSurrogates" => return Some(NOTHING.into()),
        _ => block,
    };
    // Every block starts at a multiple of 16.
    let mut blocks = ('\0'..=char::MAX).step_by(16).filter_map(unicode_blocks::find_unicode_block);
    let found = blocks.find(|found| found.name().chars().filter(|&c| c != ' ').eq(block.chars()))?;
    Some(format!(r"[\x{{{:X}}}-\x{{{:X}}}]", found.start(), found.end()))
}
