//! The engine against whynot, ProseMirror and regex-automata.

use crate::measure::{Timed, compare, header, side_by_side, timed};
use crate::node::{self, Node};
use crate::support;
use lacuna_rules::formats::ProseMirror;
use lacuna_rules::text::source::Source;
use lacuna_rules::{Edit, Rule};
use lacuna_xml::languages::Formats;
use lacuna_xml::library::Library;
use lacuna_xml::memory::Memory;
use regex_automata::dfa::{Automaton, StartKind, dense};
use serde_json::{Value, from_value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::hint::black_box;
use std::path::Path;
use std::sync::Arc;

pub fn run(shared: &Path) {
    header();
    small_completions();
    docbook(shared);
    text();
    println!("\nVerdicts agree with ProseMirror on {} sequences under its basic and list schemas.", basic_schema());
}

fn against(work: &str, ours: Timed, (peer, theirs): (&str, Timed)) {
    let [ours, theirs] = side_by_side([ours, theirs]);
    compare(work, ours, (peer, theirs));
}

/// Every sequence that a completion stands for.
fn expand(rule: &Rule, input: &[&str], insertions: &[Edit]) -> Vec<Vec<String>> {
    insertions.iter().rev().fold(vec![input.iter().map(|name| name.to_string()).collect()], |all, edit| {
        let with =
            |sequence: &Vec<String>, name: String| [&sequence[..edit.at], &[name], &sequence[edit.at..]].concat();
        all.iter()
            .flat_map(|sequence| rule.spell(&edit.one_of).into_iter().map(move |name| with(sequence, name)))
            .collect()
    })
}

fn small_completions() {
    for (expression, input) in [
        ("(a | b c) d (e | f)", &["d"][..]),
        ("(a | b c | p b c x) d (e | f)", &["d"]),
        ("(a | b c) d (e | f) g (m | k)", &["d", "g"]),
    ] {
        let rule = Rule::parse(expression).unwrap();
        let (mut peer, theirs) =
            Node::start(json!({"job": "complete", "model": node::model(rule.expr()), "input": input, "all": true}));
        let complete = || rule.names(input).unwrap().complete(10).unwrap();
        let ours: BTreeSet<_> =
            complete().completions.iter().flat_map(|insertions| expand(&rule, input, insertions)).collect();
        // whynot also lists completions that hold a shorter one.
        let listed: BTreeSet<Vec<String>> = from_value(theirs["completions"].clone()).unwrap();
        let holds = |long: &Vec<String>, short: &Vec<String>| {
            long != short
                && short
                    .iter()
                    .try_fold(long.iter(), |mut rest, name| rest.any(|other| other == name).then_some(rest))
                    .is_some()
        };
        assert_eq!(
            ours,
            listed.iter().filter(|long| !listed.iter().any(|short| holds(long, short))).cloned().collect()
        );
        let work = format!("`complete`: `{}` on `{}`", expression.replace('|', r"\|"), input.join(" "));
        against(&work, timed(complete), ("whynot", peer.timed("complete")));
    }
}

fn docbook(shared: &Path) {
    let text = support::docbook_text(shared);
    let rules = support::compile_all(&text);
    let children = support::section_children();
    let section = &rules["section"];
    let titled = [&["title"], &children[..]].concat();

    let (mut peer, theirs) =
        Node::start(json!({"job": "complete", "model": node::model(section.expr()), "input": children, "all": false}));
    let first = || section.names(&children).unwrap().complete(1).unwrap();
    assert_eq!(json!(expand(section, &children, &first().completions[0])), theirs["completions"]);
    against("First completion of DocBook's `section`, 100 children", timed(first), ("whynot", peer.timed("complete")));

    let cases = std::fs::read_to_string(shared.join("models/docbook.jsonl")).unwrap();
    let cases: Vec<Value> = cases.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let models: BTreeMap<_, _> = rules.iter().map(|(name, rule)| (name, node::model(rule.expr()))).collect();
    let (mut peer, theirs) = Node::start(
        json!({"job": "schema", "models": models, "cases": cases, "timed": {"rule": "section", "input": titled}}),
    );
    assert_eq!(json!(cases.iter().map(|case| verdict(&rules, case)).collect::<Vec<_>>()), theirs["verdicts"]);
    let interned = section.names(&titled).unwrap();
    against(
        "`validate` of that section with its title",
        timed(|| black_box(&interned).validate()),
        ("ProseMirror", peer.timed("validate")),
    );
    against(
        "Compiling DocBook's 406 models from text",
        timed(|| support::compile_all(&text)),
        ("ProseMirror", peer.timed("compile")),
    );
}

fn verdict(rules: &BTreeMap<String, Rule>, case: &Value) -> bool {
    let input: Vec<String> = from_value(case["input"].clone()).unwrap();
    rules[case["rule"].as_str().unwrap()].names(input).unwrap().validate().unwrap().is_none()
}

fn text() {
    let pattern = r"(([A-Za-z]+|[0-9]+(\.[0-9]+)?)[,.]? )*";
    let text: String = (0u64..)
        .map(|n| ["The ", "heap ", "of ", "12.5 ", "leaves, ", "rots. ", "7 "][(n * n % 1009 % 7) as usize])
        .take(215_000)
        .collect();
    let rule = Rule::parse(&format!("/{pattern}/")).unwrap();
    let config = dense::Config::new().start_kind(StartKind::Anchored).prefilter(None);
    let dfa = dense::Builder::new().configure(config).build(&format!("(?:{pattern})$")).unwrap();
    let theirs = |text: &str| {
        dfa.try_search_fwd(&regex_automata::Input::new(text).anchored(regex_automata::Anchored::Yes)).unwrap().is_some()
    };
    let ours = |text: &str| rule.text(text).unwrap().validate().unwrap().is_none();
    let broken = format!("{text}!");
    assert_eq!([ours(&text), ours(&broken), theirs(&text), theirs(&broken)], [true, false, true, false]);
    let ours = timed(|| ours(black_box(&text)));
    let theirs = timed(|| theirs(black_box(&text)));
    against(&format!("A text rule on {:.1} MB of ASCII", text.len() as f64 / 1e6), ours, ("regex-automata", theirs));
}

/// Reads the schema that ProseMirror's own packages define, and returns how many verdicts were compared.
fn basic_schema() -> usize {
    let formats = Formats(&[&ProseMirror]);
    let (_, theirs) = Node::start(json!({"job": "basic"}));
    let library = Library::new(formats, Arc::new(Memory::default()), None, Vec::new());
    let definitions = formats
        .rules_in(
            &Arc::new(Source::new("basic.json", theirs["spec"].to_string())),
            &library.site(Path::new("basic.json"), &[]).resolver(),
        )
        .unwrap();
    let rules = definitions.rules.into_iter().map(|rule| (rule.name, Rule::compile(rule.expr.unwrap()))).collect();
    let cases = theirs["cases"].as_array().unwrap();
    for case in cases {
        assert_eq!(verdict(&rules, case), case["valid"], "{case}");
    }
    cases.len()
}
