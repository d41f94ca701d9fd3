//! `validate`, `complete`, `extend`, `repair` and `search`.

mod shown;

use super::args::{Common, Subject};
use super::terminal::{NOTICE, paint, remark, say};
use super::{Verdict, connect, json};
use crate::store::wording::SymbolKind;
use anyhow::{Result, anyhow, ensure};
use lacuna_client::{Answer, Input, Query, Question, Rule};
use lacuna_rules::text::encoding;
use shown::Shown;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

pub fn run(common: &Common, subject: Subject, question: Question) -> Result<Verdict> {
    let Subject { expression, file, rule, mut symbols } = subject;
    let rule = match expression {
        Some(expression) => {
            // With an expression, what was taken for the rule's name is the first symbol.
            symbols.splice(0..0, rule);
            Rule::Expression(expression)
        }
        None => Rule::Named(rule.unwrap_or_default()),
    };
    let mut client = common.client()?;
    let kind = SymbolKind::of_rule(client.info(rule.clone())?.is_text);
    let input = input(symbols, file, kind, question)?;
    let answer = client.ask(Query::new(rule, input.clone(), question))?;
    if common.json {
        let is_one_gap = matches!(question, Question::Extend(Some(_)));
        json::print(&json::answer(&answer, is_one_gap))?;
    } else {
        for line in Shown::new(&input, kind).answer(&answer) {
            say(line)?;
        }
        if json::is_stale(&answer) {
            remark(format!(
                "{}: the rule's text is broken, so this is from its last good version; `lacuna status` shows why",
                paint(NOTICE, "stale")
            ))?;
        }
    }
    Ok(verdict(&answer))
}

fn input(symbols: Vec<String>, file: Option<PathBuf>, kind: SymbolKind, question: Question) -> Result<Input> {
    let is_search = question == Question::Search;
    let file = match file {
        Some(file) => file,
        None if is_search && symbols.is_empty() => "-".into(),
        None if kind == SymbolKind::Characters => return Ok(symbols.join(" ").into()),
        None => return Ok(symbols.into()),
    };
    ensure!(symbols.is_empty(), "give either symbols or `--file`, not both");
    let text = read_text(&file)?;
    Ok(match kind {
        SymbolKind::Names => Input::Names(text.split_whitespace().collect()),
        SymbolKind::Characters if is_search => text.into(),
        SymbolKind::Characters => text.trim_end_matches(['\r', '\n']).into(),
    })
}

fn read_text(path: &Path) -> Result<String> {
    if connect::is_standard_input(path) && std::io::stdin().is_terminal() {
        remark("reading standard input; end it with Ctrl-D")?;
    }
    let bytes = connect::read(path)?;
    let (text, _) = encoding::decode(bytes).map_err(|fault| anyhow!("{}: {}", path.display(), fault.message))?;
    Ok(text)
}

fn verdict(answer: &Answer) -> Verdict {
    Verdict::from(match answer {
        Answer::Validate(found) => found.valid,
        Answer::Complete(found) => found.distance.is_some(),
        Answer::Extend(found) => found.gaps.iter().any(|gap| !gap.options.is_empty()),
        Answer::Repair(found) => found.distance.is_some(),
        Answer::Useful(found) => !found.extensions.is_empty(),
        Answer::Search(found) => !found.matches.is_empty(),
        _ => true,
    })
}
