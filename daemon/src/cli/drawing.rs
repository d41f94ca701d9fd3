//! An automaton as a table, a picture or JSON.

use super::args::Drawing;
use super::terminal::inert;
use crate::store::wording::{self, SymbolKind};
use lacuna_client::{Automaton, Transition};
use lacuna_rules::expr::Graph;
use serde_json::json;

/// `names` are those that the rule mentions, or `None` for a text rule.
pub fn draw(automaton: &Automaton, names: Option<&[String]>, drawing: Drawing) -> Vec<String> {
    let kind = SymbolKind::of_rule(names.is_none());
    match drawing {
        Drawing::Table => table(automaton, kind),
        Drawing::Dot => dot(automaton, kind),
        Drawing::Mermaid => mermaid(automaton, kind),
        Drawing::Lines => lines(automaton),
        Drawing::Json => vec![lacuna_rules::formats::automaton::export(&graph(automaton), names).to_string()],
    }
}

fn graph(automaton: &Automaton) -> Graph<Vec<String>> {
    Graph {
        states: automaton.states,
        starts: automaton.starts.clone(),
        finals: automaton.finals.clone(),
        transitions: automaton.transitions.iter().map(|step| (step.from, step.on.clone(), step.to)).collect(),
    }
}

/// The lines of an edge's label. A choice of 150 names would hide the picture.
fn label(step: &Transition, kind: SymbolKind) -> Vec<String> {
    const SHOWN: usize = 3;
    let Some(symbols) = &step.on else { return vec!["ε".into()] };
    if kind == SymbolKind::Characters {
        return vec![wording::choices(symbols, kind)];
    }
    let shown = if symbols.len() > SHOWN + 1 { SHOWN } else { symbols.len() };
    let mut lines: Vec<String> = symbols[..shown].iter().map(|name| inert(name).into()).collect();
    if shown < symbols.len() {
        lines.push(format!("and {} more", symbols.len() - shown));
    }
    lines
}

fn table(automaton: &Automaton, kind: SymbolKind) -> Vec<String> {
    let mut steps: Vec<_> = automaton.transitions.iter().collect();
    steps.sort_by_key(|step| step.from);
    let mut rows = vec!["  state     to  on".to_owned()];
    let mut steps = steps.into_iter().peekable();
    for state in 0..automaton.states {
        let mark = |all: &[u32], sign| if all.contains(&state) { sign } else { ' ' };
        // It stands before the state's first transition, or alone if there is none.
        let mut head = Some(format!("{}{}{state:>5}", mark(&automaton.starts, '>'), mark(&automaton.finals, '*')));
        while let Some(step) = steps.next_if(|step| step.from == state) {
            let on = match &step.on {
                Some(names) if kind == SymbolKind::Names => inert(&names.join(" | ")).into(),
                _ => label(step, kind).concat(),
            };
            rows.push(format!("{:7}{:>7}  {on}", head.take().unwrap_or_default(), step.to));
        }
        rows.extend(head);
    }
    rows.push("> starts, * accepts".into());
    rows
}

fn dot(automaton: &Automaton, kind: SymbolKind) -> Vec<String> {
    let escape = |line: &String| line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    let mut rows: Vec<String> = [
        "digraph rule {",
        "  rankdir=LR;",
        "  node [shape=circle];",
        "  edge [fontsize=10];",
        "  start [shape=point];",
    ]
    .map(String::from)
    .into();
    rows.extend(automaton.finals.iter().map(|state| format!("  {state} [shape=doublecircle];")));
    rows.extend(automaton.starts.iter().map(|state| format!("  start -> {state};")));
    for step in &automaton.transitions {
        let lines: Vec<_> = label(step, kind).iter().map(escape).collect();
        rows.push(format!("  {} -> {} [label=\"{}\"];", step.from, step.to, lines.join(r"\n")));
    }
    rows.push("}".into());
    rows
}

fn mermaid(automaton: &Automaton, kind: SymbolKind) -> Vec<String> {
    let escape = |line: &String| {
        line.chars()
            .map(|c| if c.is_alphanumeric() || " -.".contains(c) { c.into() } else { format!("#{};", c as u32) })
            .collect::<String>()
    };
    let mut rows = vec!["flowchart LR".to_owned(), "  start([start])".into()];
    rows.extend((0..automaton.states).map(|state| {
        if automaton.finals.contains(&state) {
            format!("  s{state}((({state})))")
        } else {
            format!("  s{state}(({state}))")
        }
    }));
    rows.extend(automaton.starts.iter().map(|state| format!("  start --> s{state}")));
    for step in &automaton.transitions {
        let lines: Vec<_> = label(step, kind).iter().map(escape).collect();
        rows.push(format!("  s{} -->|\"{}\"| s{}", step.from, lines.join("<br>"), step.to));
    }
    rows
}

/// In the form of Poupaert's tables. An empty transition has an empty `char`.
fn lines(automaton: &Automaton) -> Vec<String> {
    let mut rows = Vec::new();
    for step in &automaton.transitions {
        let symbols = step.on.clone().unwrap_or(vec![String::new()]);
        let is_final = automaton.finals.contains(&step.to);
        for symbol in symbols {
            rows.push(json!({"from": step.from, "char": symbol, "to": step.to, "final": is_final}).to_string());
        }
    }
    rows
}
