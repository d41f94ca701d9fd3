//! Snippets and Markdown. Whatever comes from a schema or a document stays text in both.

use gen_lsp_types::{MarkupContent, MarkupKind};
use lacuna_client::Stop;

/// Puts a backslash before each of the `special` characters.
fn escape(text: &str, special: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if special.contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// `text` with a tab stop at each of `stops`, whose offsets count `skipped` bytes before it.
pub fn snippet(text: &str, stops: &[Stop], skipped: usize) -> String {
    let mut snippet = String::new();
    let mut copied = 0;
    let plain = |text: &str| escape(text, "$}\\");
    for (stop, number) in stops.iter().zip(1..) {
        let at = stop.at - skipped;
        snippet += &plain(&text[copied..at]);
        snippet += &tab_stop(number, &stop.choices);
        copied = at;
    }
    snippet + &plain(&text[copied..])
}

/// `${1|a,b|}`, or `${1}` if the choices cannot be listed.
fn tab_stop(number: usize, choices: &[String]) -> String {
    let is_listable = |choice: &String| !choice.is_empty() && !choice.contains(['$', '}']);
    if choices.is_empty() || !choices.iter().all(is_listable) {
        return format!("${{{number}}}");
    }
    let escaped: Vec<_> = choices.iter().map(|choice| escape(choice, ",|\\")).collect();
    format!("${{{number}|{}|}}", escaped.join(","))
}

/// Notes and then rules, a paragraph each.
pub fn plain_text(rules: &[String], notes: &[String]) -> MarkupContent {
    let mut paragraphs = notes.to_vec();
    paragraphs.extend(rules.iter().map(|rule| shortened(rule)));
    MarkupContent { kind: MarkupKind::PlainText, value: paragraphs.join("\n\n") }
}

/// Paragraphs in which only backticks mean anything, and then rules as a block of code.
pub fn markdown(rules: &[String], notes: &[String]) -> MarkupContent {
    let mut blocks: Vec<_> = notes.iter().map(|note| paragraph(note)).collect();
    let code = rules.iter().map(|rule| shortened(rule)).collect::<Vec<_>>().join("\n");
    if !code.is_empty() {
        blocks.push(code_block(&code));
    }
    MarkupContent { kind: MarkupKind::Markdown, value: blocks.join("\n\n") }
}

/// Its fence is longer than any run of backticks within.
fn code_block(code: &str) -> String {
    let longest_run = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat("```".len().max(longest_run + 1));
    format!("{fence}lacuna\n{code}\n{fence}")
}

/// A rule with the middle of each long choice left out.
fn shortened(rule: &str) -> String {
    const SHOWN: usize = 6;
    const LENGTH: usize = 600;
    let is_name = |part: &&str| !part.contains([' ', '(', ')']);
    let parts: Vec<_> = rule.split(" | ").collect();
    let runs = parts.chunk_by(|a, b| is_name(a) && is_name(b)).map(|run| match run.len() {
        length if length > 2 * SHOWN => format!("{} | … {} more", run[..SHOWN].join(" | "), length - SHOWN),
        _ => run.join(" | "),
    });
    let short = runs.collect::<Vec<_>>().join(" | ");
    if short.len() > LENGTH { format!("{} …", &short[..short.floor_char_boundary(LENGTH)]) } else { short }
}

fn paragraph(text: &str) -> String {
    let plain = |text: &str| escape(text, "\\`*_[]<>#|~&!$");
    // Every second part lies between backticks.
    let parts: Vec<_> = text.split('`').collect();
    let is_paired = parts.len() % 2 == 1 && !text.contains("``");
    let has_broken_line = parts.iter().skip(1).step_by(2).any(|code| code.contains('\n'));
    if !is_paired || has_broken_line {
        return plain(text);
    }
    parts.iter().enumerate().map(|(at, part)| if at % 2 == 1 { format!("`{part}`") } else { plain(part) }).collect()
}
