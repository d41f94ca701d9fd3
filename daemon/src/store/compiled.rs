//! One file's rules, compiled. Only those whose expanded expression has changed are compiled again.

use super::wording;
use lacuna_client::{Edit, Failure, Finding};
use lacuna_rules::definition::{Definition, Definitions, Example};
use lacuna_rules::expr::Expr;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::source::Source;
use lacuna_rules::text::wording::quote;
use lacuna_rules::{Error, Interrupt, Rule};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

#[derive(Clone)]
pub struct Entry {
    /// `None` if it has never been good.
    pub rule: Option<Arc<Rule>>,
    /// Its text is broken, and `rule` is its last good version.
    pub is_stale: bool,
    matches_nothing: bool,
    /// Where it starts in its file.
    start: usize,
}

impl Entry {
    const NEVER_GOOD: Self = Self { rule: None, is_stale: true, matches_nothing: false, start: 0 };

    fn compile(expr: Expr) -> Self {
        let rule = Rule::compile(expr);
        Self { matches_nothing: rule.matches_nothing(), rule: Some(Arc::new(rule)), is_stale: false, start: 0 }
    }

    fn is_compiled_from(&self, expr: &Expr) -> bool {
        self.rule.as_ref().is_some_and(|rule| rule.expr() == expr)
    }

    fn to_stale(&self) -> Self {
        Self { is_stale: true, ..self.clone() }
    }
}

/// The examples of one rule.
struct Examples {
    rule: String,
    source: Arc<Source>,
    all: Vec<Example>,
}

/// What running examples has shown.
#[derive(Default)]
pub struct Tested {
    pub passed: usize,
    pub failures: Vec<Failure>,
}

#[derive(Default)]
pub struct CompiledFile {
    /// By their names within the file.
    pub rules: BTreeMap<String, Entry>,
    pub problems: Vec<Finding>,
    /// How many of the rules had to be compiled.
    pub compiled: usize,
    examples: Vec<Examples>,
}

impl CompiledFile {
    /// `previous` is the version before, whose rules are reused or stand in for broken ones.
    pub fn new(path: &Path, definitions: Definitions, previous: &Self, interrupt: &Interrupt) -> Result<Self, Error> {
        let mut file = Self::default();
        let mut problems = definitions.problems;
        for Definition { name, span, source, expr, examples } in definitions.rules {
            interrupt.check()?;
            let entry = Entry { start: span.start, ..file.entry_for(expr, previous.rules.get(&name)) };
            if entry.matches_nothing && !entry.is_stale {
                let subject = if name.is_empty() { "this rule".into() } else { quote(&name) };
                let warning = Problem::warning(Code::Schema, span, format!("{subject} can match nothing"));
                problems.push(Problem { source: source.clone(), ..warning });
            }
            let is_testable = !examples.is_empty() && !entry.is_stale;
            if is_testable && let Some(source) = source {
                file.examples.push(Examples { rule: name.clone(), source, all: examples });
            }
            file.rules.insert(name, entry);
        }
        // A rule that seems to have gone may lie in the part that could not be read.
        if definitions.is_partial {
            for (name, entry) in previous.rules.iter().filter(|(_, entry)| entry.rule.is_some()) {
                file.rules.entry(name.clone()).or_insert_with(|| entry.to_stale());
            }
        }
        file.problems = problems.iter().map(|problem| wording::finding_in(problem, path)).collect();
        file.problems
            .sort_by(|a, b| (&a.location.file, a.location.span.start).cmp(&(&b.location.file, b.location.span.start)));
        Ok(file)
    }

    /// `expr` is `None` if the rule's text is broken.
    fn entry_for(&mut self, expr: Option<Expr>, before: Option<&Entry>) -> Entry {
        let Some(expr) = expr else { return before.map_or(Entry::NEVER_GOOD, Entry::to_stale) };
        if let Some(before) = before.filter(|before| before.is_compiled_from(&expr)) {
            return Entry { is_stale: false, ..before.clone() };
        }
        self.compiled += 1;
        Entry::compile(expr)
    }

    /// The errors in a rule's own text; if it has none, it was broken by another of the file's.
    pub fn errors_of(&self, entry: &Entry) -> Vec<Finding> {
        let later_starts = self.rules.values().map(|other| other.start).filter(|&start| start > entry.start);
        let own_text = entry.start..later_starts.min().unwrap_or(usize::MAX);
        let errors = self.problems.iter().filter(|finding| finding.is_error()).cloned();
        let (own, others): (Vec<_>, Vec<_>) = errors.partition(|error| own_text.contains(&error.location.span.start));
        if own.is_empty() { others } else { own }
    }

    /// Runs the examples of the rules for which `select` gives a full name.
    pub fn test(&self, select: impl Fn(&str) -> Option<String>, interrupt: &Interrupt) -> Result<Tested, Error> {
        let mut tested = Tested::default();
        for examples in &self.examples {
            let Some(full_name) = select(&examples.rule) else { continue };
            let Some(rule) = &self.rules[&examples.rule].rule else { continue };
            for example in &examples.all {
                match examples.failure_of(example, rule, &full_name, interrupt)? {
                    Some(failure) => tested.failures.push(failure),
                    None => tested.passed += 1,
                }
            }
        }
        Ok(tested)
    }
}

impl Examples {
    /// `None` if the example holds.
    fn failure_of(
        &self,
        example: &Example,
        rule: &Rule,
        full_name: &str,
        interrupt: &Interrupt,
    ) -> Result<Option<Failure>, Error> {
        let input = rule.items(&example.items).interrupted_by(interrupt);
        let message = match input.validate() {
            Ok(mismatch) if mismatch.is_none() == example.is_valid => return Ok(None),
            Ok(None) => format!("{} matches this example, and should not", quote(&self.rule)),
            Ok(Some(_)) => format!("{} does not match this example", quote(&self.rule)),
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            Err(error) => format!("this example cannot be checked: {error}"),
        };
        let cheapest = input.repair(1).ok().and_then(|answer| answer.repairs.into_iter().next()).unwrap_or_default();
        let repair: Vec<Edit> = cheapest.iter().map(|edit| wording::edit(rule, edit)).collect();
        let sequence = wording::input(rule, &example.items);
        let mut problem = Problem::error(Code::Example, example.span.clone(), message);
        if !repair.is_empty() {
            problem =
                problem.help(format!("it would match after this: {}", wording::describe_repair(&sequence, &repair)));
        }
        let finding = wording::finding(&problem, &self.source);
        Ok(Some(Failure::from_parts(full_name.into(), finding, sequence, repair)))
    }
}
