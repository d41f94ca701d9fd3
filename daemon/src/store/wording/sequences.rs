//! Sequences, choices and repairs, written for people.

use lacuna_client::{Edit, Input, Op};
use lacuna_rules::text::wording::{alternatives, quote};

/// What a rule's symbols are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SymbolKind {
    Names,
    Characters,
}

impl SymbolKind {
    pub fn of_rule(is_text: bool) -> Self {
        if is_text { Self::Characters } else { Self::Names }
    }

    /// What is written between two symbols.
    pub fn separator(self) -> &'static str {
        match self {
            Self::Names => " ",
            Self::Characters => "",
        }
    }
}

/// The names of an input, or its characters.
pub fn symbols(input: &Input) -> Vec<&str> {
    match input {
        Input::Names(names) => names.iter().collect(),
        Input::Text(text) => text.char_indices().map(|(at, c)| &text[at..at + c.len_utf8()]).collect(),
        _ => Vec::new(),
    }
}

/// "insert `a` before `b`; delete `c`".
pub fn describe_repair(input: &Input, edits: &[Edit]) -> String {
    const SHOWN: usize = 6;
    let symbols = symbols(input);
    let describe = |edit: &Edit| {
        let new = alternatives(&edit.one_of);
        let Some(present) = symbols.get(edit.at).map(|symbol| quote(symbol)) else {
            return format!("insert {new} at the end");
        };
        match edit.op {
            Op::Insert => format!("insert {new} before {present}"),
            Op::Delete => format!("delete {present}"),
            _ => format!("replace {present} by {new}"),
        }
    };
    let mut parts: Vec<_> = edits.iter().take(SHOWN).map(describe).collect();
    if edits.len() > SHOWN {
        parts.push(format!("and {} more", edits.len() - SHOWN));
    }
    parts.join("; ")
}

/// The symbols that may stand at one position, shortened if there are many: `a|b|c`, or for text `[a-z_]`.
pub fn choices(one_of: &[String], kind: SymbolKind) -> String {
    match kind {
        SymbolKind::Names => shortened(one_of, str::to_owned).join("|"),
        SymbolKind::Characters => character_class(one_of),
    }
}

/// The first few entries as `write` gives them, and then how many more there are.
fn shortened(entries: &[String], write: fn(&str) -> String) -> Vec<String> {
    const SHOWN: usize = 5;
    let shown = if entries.len() > SHOWN + 1 { SHOWN } else { entries.len() };
    let mut parts: Vec<_> = entries[..shown].iter().map(|entry| write(entry)).collect();
    if shown < entries.len() {
        parts.push(format!("…{} more", entries.len() - shown));
    }
    parts
}

fn character_class(one_of: &[String]) -> String {
    // A class that reaches to the last character is easier to read by what it leaves out.
    if one_of.last().is_some_and(|last| last.ends_with(char::MAX)) {
        let excluded = shortened(&complement(one_of), visible).concat();
        return if excluded.is_empty() { "[any]".into() } else { format!("[^{excluded}]") };
    }
    let class = shortened(one_of, visible).concat();
    let is_one_character = matches!(one_of, [only] if only.chars().count() == 1);
    if is_one_character { class } else { format!("[{class}]") }
}

/// The text with escapes for the characters that would not show.
fn visible(text: &str) -> String {
    let is_visible = |c: char| c.is_ascii_graphic() || c.is_alphanumeric() || c == ' ';
    text.chars().map(|c| if is_visible(c) { c.into() } else { c.escape_default().to_string() }).collect()
}

/// The characters and ranges that lie before and between these.
fn complement(entries: &[String]) -> Vec<String> {
    let mut gaps = Vec::new();
    let mut next = 0;
    for entry in entries {
        let first = entry.chars().next().map_or(0, u32::from);
        let last = entry.chars().last().map_or(0, u32::from);
        let mut gap = (next..first).filter_map(char::from_u32);
        if let Some(low) = gap.next() {
            gaps.push(gap.next_back().map_or(low.into(), |high| format!("{low}-{high}")));
        }
        next = last + 1;
    }
    gaps
}

/// A match with the choices at each position.
pub fn sequence(positions: &[Vec<String>], kind: SymbolKind) -> String {
    const SHOWN: usize = 40;
    if positions.is_empty() {
        return "()".into();
    }
    let mut parts: Vec<_> = positions.iter().take(SHOWN).map(|one_of| choices(one_of, kind)).collect();
    if positions.len() > SHOWN {
        parts.push(format!("… ({} in all)", positions.len()));
    }
    parts.join(kind.separator())
}
