//! An open file of rules, or a schema in any other format.

use crate::service::{Outcome, refuse};
use crate::store::CompiledFile;
use crate::store::wording::{self, SymbolKind};
use lacuna_client::{Explanation, Finding, Refusal, RefusalKind, Severity};
use lacuna_rules::problem::Problem;
use lacuna_rules::text::source::{Source, Span};
use lacuna_rules::text::wording::{count, quote};
use lacuna_rules::{Interrupt, Rule, stages, syntax};
use lacuna_xml::formats::FORMATS;
use lacuna_xml::languages::has_extension;
use lacuna_xml::library::{Library, Settings};
use lacuna_xml::mend::Action;
use lacuna_xml::resolve::{address, withheld};
use std::sync::Arc;

const SHORTEST_SHOWN: usize = 3;

/// The last version's rules, so that a keystroke compiles only the rule that it changes.
#[derive(Default)]
pub struct RuleFile {
    compiled: CompiledFile,
}

impl RuleFile {
    pub fn findings(
        &mut self,
        source: &Source,
        settings: &Settings,
        library: &Library,
        interrupt: &Interrupt,
    ) -> Outcome<Vec<Finding>> {
        let path = source.path();
        let tidied = Arc::new(Source::new(address::tidy(path), source.text()));
        let read = library.site_under(path, settings).definitions_in(&tidied);
        let (definitions, private_files) =
            read.ok_or_else(|| Refusal::new(RefusalKind::Unreadable, FORMATS.unknown()))?;
        if !private_files.is_empty() {
            let withhold = |mut problem: Problem| {
                problem.source.take_if(|own| own.path() == path);
                wording::finding(&withheld(problem), source)
            };
            return Ok(definitions.problems.into_iter().map(withhold).collect());
        }
        self.compiled = CompiledFile::new(path, definitions, &self.compiled, interrupt).map_err(refuse)?;
        let tested = self.compiled.test(|name| Some(name.into()), interrupt).map_err(refuse)?;
        let mut findings = self.compiled.problems.clone();
        findings.extend(tested.failures.into_iter().map(|failure| failure.finding));
        findings.sort_by_key(|finding| (finding.location.file == path, finding.location.span.start));
        Ok(findings)
    }
}

/// A schema's `own` findings decide whether it is faulty. Those under its built-in grammar come with fixes, so they take
/// the place of its own errors, and are mere warnings where it has none.
pub fn merge(mut own: Vec<Finding>, mut under_grammar: Vec<Finding>) -> Vec<Finding> {
    under_grammar.retain(Finding::is_error);
    let Some(file) = under_grammar.first().map(|finding| finding.location.file.clone()) else { return own };
    let count = own.len();
    own.retain(|finding| !finding.is_error() || finding.location.file != file);
    if own.len() == count {
        under_grammar.iter_mut().for_each(|finding| finding.severity = Severity::Warning);
    }
    [own, under_grammar].concat()
}

fn is_in_rule_language(source: &Source) -> bool {
    has_extension(source.path(), "rules")
}

pub fn actions(source: &Source, span: Span) -> Vec<Action> {
    if !is_in_rule_language(source) {
        return Vec::new();
    }
    let problems = syntax::parse_file(source.text()).problems;
    problems.iter().filter(|problem| problem.touches(&span)).filter_map(Action::from_replacement).collect()
}

pub fn explain(source: &Source, offset: usize, interrupt: &Interrupt) -> Option<Explanation> {
    if !is_in_rule_language(source) {
        return None;
    }
    let reference = syntax::reference_at(source.text(), offset)?;
    let mut rules = Vec::new();
    let mut notes = Vec::new();
    if let Some(rule) = reference.expr.map(Rule::compile) {
        rules.push(format!("{} = {}", reference.name, rule.expr()));
        notes = notes_on(&rule, interrupt);
    }
    let definition = wording::location(source, reference.target);
    Some(Explanation::from_parts(reference.span, rules, notes, Some(definition)))
}

/// The size of a rule's automaton, and its shortest matches.
fn notes_on(rule: &Rule, interrupt: &Interrupt) -> Vec<String> {
    let size = match rule.states() {
        Some(states) => format!("{} in its minimal DFA.", count(states, "state")),
        None => "Its states are built on demand.".into(),
    };
    let mut notes = vec![size];
    let shortest = stages::shortest_matches(rule, SHORTEST_SHOWN, interrupt).unwrap_or_default();
    if !shortest.is_empty() {
        let kind = SymbolKind::of_rule(rule.is_text());
        let shown: Vec<_> = shortest.iter().map(|choices| quote(&wording::sequence(choices, kind))).collect();
        notes.push(format!("Shortest matches: {}.", shown.join(", ")));
    }
    notes
}
