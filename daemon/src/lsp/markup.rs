//! Snippets and Markdown. Whatever comes from a schema or a document stays text in both.

use gen_lsp_types::{MarkupContent, MarkupKind};
use lacuna_client::Stop;

fn escape(text: &str, special: impl Fn(char) -> bool) -> String {
    text.chars().flat_map(|c| special(c).then_some('\\').into_iter().chain([c])).collect()
}

/// `text` with a tab stop at each of `stops`, whose offsets count `skipped` bytes before it.
pub fn snippet(text: &str, stops: &[Stop], skipped: usize) -> String {
    let (mut snippet, mut copied) = (String::new(), 0);
    let plain = |text: &str| escape(text, |c| "$}\\".contains(c));
    for (stop, number) in stops.iter().zip(1..) {
        snippet += &plain(&text[std::mem::replace(&mut copied, stop.at - skipped)..copied]);
        let choices: Vec<_> = stop.choices.iter().map(|choice| escape(choice, |c| ",|\\".contains(c))).collect();
        let is_listable =
            !choices.is_empty() && stop.choices.iter().all(|choice| !choice.is_empty() && !choice.contains(['$', '}']));
        snippet +=
            &if is_listable { format!("${{{number}|{}|}}", choices.join(",")) } else { format!("${{{number}}}") };
    }
    snippet + &plain(&text[copied..])
}

/// Rules as a block of code, and then paragraphs in which only backticks mean anything.
pub fn document(rules: &[String], notes: &[String], is_markdown: bool) -> MarkupContent {
    if !is_markdown {
        return MarkupContent { kind: MarkupKind::PlainText, value: [rules, notes].concat().join("\n\n") };
    }
    let code = rules.join("\n");
    let fence = "`".repeat(3.max(1 + code.split(|c| c != '`').map(str::len).max().unwrap_or(0)));
    let block = (!code.is_empty()).then(|| format!("{fence}lacuna\n{code}\n{fence}"));
    MarkupContent {
        kind: MarkupKind::Markdown,
        value: block.into_iter().chain(notes.iter().map(|note| paragraph(note))).collect::<Vec<_>>().join("\n\n"),
    }
}

fn paragraph(text: &str) -> String {
    let plain = |text: &str| escape(text, |c| "\\`*_[]<>#|~&!$".contains(c));
    let parts: Vec<_> = text.split('`').collect();
    let is_well_paired = parts.len() % 2 == 1
        && !text.contains("``")
        && parts.iter().skip(1).step_by(2).all(|code| !code.contains('\n'));
    if !is_well_paired {
        return plain(text);
    }
    parts.iter().enumerate().map(|(at, part)| if at % 2 == 1 { format!("`{part}`") } else { plain(part) }).collect()
}
