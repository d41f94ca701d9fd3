//! `lacuna inspect`.

use crate::cli::args::{self, Common, Drawing, Inspect, Stage};
use crate::cli::terminal::{FAINT, NOTICE, inert, paint, remark, say};
use crate::cli::{Verdict, drawing};
use crate::store::wording::{self, SymbolKind};
use anyhow::{Context, Result, ensure};
use lacuna_client::{Automaton, Construction, Inspection, Minimizer, Rule};
use lacuna_rules::text::wording::count;

pub fn inspect(common: &Common, args: Inspect) -> Result<Verdict> {
    let rule = args.expression.map_or_else(|| Rule::Named(args.rule.unwrap_or_default()), Rule::Expression);
    let construction = match args.construction {
        args::Construction::Flattening => Construction::Flattening,
        args::Construction::Thompson => Construction::Thompson,
    };
    let minimizer = match args.minimizer {
        args::Minimizer::Hopcroft => Minimizer::Hopcroft,
        args::Minimizer::Brzozowski => Minimizer::Brzozowski,
    };
    let found = common.client()?.inspect(rule, construction, minimizer)?;
    if found.stale {
        remark(format!("{}: the rule's text is broken, so this is its last good version", paint(NOTICE, "stale")))?;
    }
    let lines = match args.format {
        Some(format) => draw(&found, args.stage, format)?,
        None if common.json => draw(&found, args.stage, Drawing::Json)?,
        None if args.stage.is_some() => draw(&found, args.stage, Drawing::Table)?,
        None => summary(&found),
    };
    say(lines.join("\n"))?;
    Ok(Verdict::Yes)
}

fn draw(found: &Inspection, stage: Option<Stage>, format: Drawing) -> Result<Vec<String>> {
    let is_nfa_as_json = format == Drawing::Json && stage == Some(Stage::Nfa);
    ensure!(!is_nfa_as_json, "that format holds a DFA; for the NFA use `--format lines`");
    let stages = found
        .stages
        .as_ref()
        .context("by these methods the rule is too large for a table, so it has no automaton to write")?;
    let automaton = match stage {
        Some(Stage::Nfa) => &stages.nfa,
        Some(Stage::Dfa) => &stages.dfa,
        _ => &stages.minimal,
    };
    Ok(drawing::draw(automaton, found.names.as_deref(), format))
}

fn summary(found: &Inspection) -> Vec<String> {
    const EXPRESSION_SHOWN: usize = 400;
    let row = |key: &str, value: &str| format!("{} {}", paint(FAINT, format!("{key:12}")), inert(value));
    let cut = found.expression.floor_char_boundary(EXPRESSION_SHOWN);
    let ellipsis = if cut < found.expression.len() { "…" } else { "" };
    let symbols = found.names.as_ref().map_or("characters".into(), |names| count(names.len(), "name"));
    let mut rows = vec![
        row("expression", &format!("{}{ellipsis}", &found.expression[..cut])),
        row("symbols", &format!("{symbols}, in {}", count(found.classes, "column"))),
    ];
    match &found.stages {
        Some(stages) => {
            rows.push(row("NFA", &size(&stages.nfa)));
            rows.push(row("DFA", &size(&stages.dfa)));
            rows.push(row("minimal DFA", &size(&stages.minimal)));
        }
        None => rows.push(row("DFA", "too large for a table; states are built on demand")),
    }
    let kind = SymbolKind::of_rule(found.names.is_none());
    for (at, choices) in found.shortest.iter().enumerate() {
        let key = if at == 0 { "shortest" } else { "" };
        rows.push(row(key, &wording::sequence(choices, kind)));
    }
    if found.stages.as_ref().is_some_and(|stages| stages.minimal.states == 0) {
        rows.push(row("shortest", "none: it matches nothing"));
    }
    rows
}

fn size(automaton: &Automaton) -> String {
    format!("{}, {}", count(automaton.states as usize, "state"), count(automaton.transitions.len(), "transition"))
}
