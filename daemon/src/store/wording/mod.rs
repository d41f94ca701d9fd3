//! The engine's problems and differences, in the protocol's terms.

mod sequences;

pub use sequences::{SymbolKind, choices, describe_repair, sequence, symbols};

use lacuna_client::{Cause, Change, Edit, FailedTest, Finding, Input, Location, Op, Relation, Severity};
use lacuna_rules::problem::{self, Problem};
use lacuna_rules::text::source::{Source, Span};
use lacuna_rules::{Error, Interrupt, Rule};
use lacuna_xml::aside::baseline;
use std::path::Path;

pub fn location(source: &Source, span: Span) -> Location {
    let start = source.locate(span.start);
    let (excerpt, highlight) = source.excerpt(&span);
    // The protocol has no way to write a path that is not Unicode.
    let file = source.path().to_string_lossy().into_owned().into();
    Location::from_parts(file, span, start.line, start.column, excerpt, highlight)
}

/// `home` is the file of a problem that names none.
pub fn finding(problem: &Problem, home: &Source) -> Finding {
    let severity = match problem.severity {
        problem::Severity::Error => Severity::Error,
        problem::Severity::Warning => Severity::Warning,
        problem::Severity::Info => Severity::Info,
    };
    let source = problem.source.as_deref().unwrap_or(home);
    let location = location(source, problem.span.clone());
    let code = problem.code.as_str().into();
    let mut finding = Finding::from_parts(severity, code, problem.message.clone(), problem.help.clone(), location);
    finding.rule = problem.rule.as_deref().map(String::from);
    finding.failed_test = problem.failed_test.as_deref().map(failed_test);
    finding.fingerprint = Some(baseline::fingerprint(source.text(), &problem.span));
    finding.cause = problem.cause.map(|cause| match cause {
        problem::Cause::NotDownloaded => Cause::NotDownloaded,
        problem::Cause::SeveralFit => Cause::SeveralFit,
        problem::Cause::Guess => Cause::Guess,
    });
    finding
}

fn failed_test(problem::FailedTest { test, path }: &problem::FailedTest) -> Box<FailedTest> {
    let [role, flag, pattern] = [&test.role, &test.flag, &test.pattern].map(|part| part.as_deref().map(String::from));
    let (expression, context) = (test.expression.to_string(), test.context.to_string());
    FailedTest::from_parts(test.is_report, expression, role, flag, context, pattern, path.clone()).into()
}

/// For a problem that names its own file, or concerns the whole of `path`.
pub fn finding_in(problem: &Problem, path: &Path) -> Finding {
    finding(problem, &Source::new(path, ""))
}

/// The line that a finding in `file` has in the baseline of the project at `root`.
pub fn baseline_entry(finding: &Finding, root: &Path, file: &Path) -> baseline::Entry {
    let fingerprint = finding.fingerprint.as_deref().unwrap_or_default();
    baseline::Entry::new(root, file, &finding.code, fingerprint, &finding.message)
}

pub fn input(rule: &Rule, items: &[String]) -> Input {
    if rule.is_text() { items.concat().into() } else { items.into() }
}

pub fn change(name: &str, old: Option<&Rule>, new: Option<&Rule>, interrupt: &Interrupt) -> Change {
    let plain = |relation| Change::from_parts(name.into(), relation, None, None);
    let (Some(old), Some(new)) = (old, new) else {
        return plain(if new.is_some() { Relation::Added } else { Relation::Removed });
    };
    let difference = match old.compare(new, interrupt) {
        Ok(difference) => difference,
        Err(Error::BadInput(_)) => return plain(Relation::Neither),
        Err(_) => return plain(Relation::Unknown),
    };
    let relation = match (&difference.lost, &difference.gained) {
        (None, None) => Relation::Equal,
        (None, Some(_)) => Relation::Wider,
        (Some(_), None) => Relation::Narrower,
        (Some(_), Some(_)) => Relation::Neither,
    };
    let lost = difference.lost.map(|items| input(old, &items));
    let gained = difference.gained.map(|items| input(new, &items));
    Change::from_parts(name.into(), relation, lost, gained)
}

pub fn edit(rule: &Rule, edit: &lacuna_rules::Edit) -> Edit {
    let op = match edit.op {
        lacuna_rules::Op::Insert => Op::Insert,
        lacuna_rules::Op::Delete => Op::Delete,
        _ => Op::Replace,
    };
    Edit::from_parts(op, edit.at, rule.spell(&edit.one_of))
}
