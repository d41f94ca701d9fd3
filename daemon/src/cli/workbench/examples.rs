//! `lacuna test`.

use super::compare::describe;
use crate::cli::args::{Common, Test};
use crate::cli::terminal::{FAINT, paint, say};
use crate::cli::{Verdict, failure, findings, json};
use anyhow::Result;
use lacuna_client::{Change, Client, Event, Finding, Subscription, TestReport};
use serde_json::{Value, json};

pub fn test(common: &Common, args: &Test) -> Result<Verdict> {
    let mut client = common.endpoint(None, args.watch)?.connect()?;
    let prefix = args.prefix.as_deref().unwrap_or_default();
    if !args.watch {
        return run_examples(common, &mut client, prefix, &[]);
    }
    let mut events = client.subscribe()?;
    let mut changes = Vec::new();
    loop {
        match run_examples(common, &mut client, prefix, &changes) {
            Ok(_) => {}
            // The rules that were asked for may be gone for now, and come back with the next save.
            Err(error) if failure::refusal_in(&error).is_some() => findings::print_error(&error)?,
            Err(error) => return Err(error),
        }
        changes = await_save(&mut events)?;
        changes.retain(|change| change.rule.starts_with(prefix));
        if !common.json {
            say(paint(FAINT, "\n--- saved ---"))?;
        }
    }
}

/// What the next reload has changed, as far as that is known.
fn await_save(events: &mut Subscription) -> Result<Vec<Change>> {
    loop {
        match events.wait(None)? {
            Some(Event::Reloaded(reload)) => return Ok(reload.changes),
            Some(Event::Missed) => return Ok(Vec::new()),
            _ => {}
        }
    }
}

fn run_examples(common: &Common, client: &mut Client, prefix: &str, changes: &[Change]) -> Result<Verdict> {
    let report = client.test(prefix)?;
    if common.json {
        json::print(&as_json(&report, changes))?;
    } else {
        print_report(&report, changes)?;
    }
    let is_broken = report.problems.iter().any(Finding::is_error);
    Ok(Verdict::from(report.failures.is_empty() && !is_broken))
}

fn as_json(report: &TestReport, changes: &[Change]) -> Value {
    let failures = report.failures.iter().map(|failure| {
        json!({
            "rule": failure.rule,
            "input": json::input(&failure.input),
            "repair": json::edits(&failure.repair),
            "finding": json::finding(&failure.finding),
        })
    });
    json!({
        "passed": report.passed,
        "failures": failures.collect::<Value>(),
        "problems": json::findings(&report.problems),
        "changes": json::changes(changes),
    })
}

fn print_report(report: &TestReport, changes: &[Change]) -> std::io::Result<()> {
    for change in changes {
        say(describe(change))?;
    }
    for problem in &report.problems {
        say(findings::rich(problem))?;
    }
    for failure in &report.failures {
        say(findings::rich(&failure.finding))?;
    }
    let has_examples = report.passed + report.failures.len() > 0;
    let hint = if has_examples { "" } else { " (write examples under a rule, as `@valid a b` or `@invalid b`)" };
    say(format!("{} passed, {} failed{hint}", report.passed, report.failures.len()))
}
