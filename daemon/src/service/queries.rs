//! Questions about sequences.

use super::{Outcome, cancelled, refuse};
use crate::store::{Snapshot, wording};
use lacuna_client::wire::{Request, Response};
use lacuna_client::{
    self as client, Answer, Gap, Gaps, Input, Insertion, Matches, Offer, Query, Question, Refusal, RefusalKind,
    RuleInfo, Useful, Validation,
};
use lacuna_rules::text::source::Source;
use lacuna_rules::text::wording::{nearest, quote};
use lacuna_rules::{Edit, Interrupt, Rule, syntax};
use std::sync::Arc;

/// Names in one answer. A wide choice at each of many gaps could otherwise fill the memory before the frame.
const ANSWER_NAMES: usize = 4_000_000;
/// Of the faults in an expression.
const FAULTS_SHOWN: usize = 20;

pub fn respond(snapshot: &Snapshot, request: &Request, interrupt: &Interrupt) -> Outcome<Response> {
    let mut names_left = ANSWER_NAMES;
    match request {
        Request::Query(query) => answer(snapshot, query, interrupt, &mut names_left).map(Response::Answer),
        Request::Batch(queries) => {
            let mut outcomes = Vec::with_capacity(queries.len());
            for query in queries {
                match answer(snapshot, query, interrupt, &mut names_left) {
                    Err(refusal) if refusal.kind() == RefusalKind::Cancelled => return Err(refusal),
                    outcome => outcomes.push(outcome),
                }
                interrupt.check().map_err(refuse)?;
            }
            Ok(Response::Answers(outcomes))
        }
        _ => Err(cancelled()),
    }
}

pub fn list(snapshot: &Snapshot) -> Vec<RuleInfo> {
    let info = |name: &str| {
        let (entry, _) = snapshot.get(name)?;
        entry.rule.as_ref().map(|rule| RuleInfo::from_parts(name.into(), rule.states(), rule.is_text(), entry.is_stale))
    };
    snapshot.names().into_iter().filter_map(info).collect()
}

pub struct Found {
    pub rule: Arc<Rule>,
    /// Its text is broken, and this is its last good version.
    pub is_stale: bool,
}

pub fn find(snapshot: &Snapshot, rule: &client::Rule) -> Outcome<Found> {
    match rule {
        client::Rule::Named(name) => {
            let (entry, file) = snapshot.get(name).ok_or_else(|| unknown(snapshot, name))?;
            match &entry.rule {
                Some(rule) => Ok(Found { rule: rule.clone(), is_stale: entry.is_stale }),
                None => Err(broken(&format!("the rule {}", quote(name)), file.errors_of(entry))),
            }
        }
        client::Rule::Expression(text) => match syntax::parse_expression(text) {
            Ok(expr) => Ok(Found { rule: Arc::new(Rule::compile(expr)), is_stale: false }),
            Err(problems) => {
                let source = Source::new("<expression>", text);
                let findings = problems.iter().take(FAULTS_SHOWN).map(|problem| wording::finding(problem, &source));
                Err(broken("the expression", findings.collect()))
            }
        },
        _ => Err(Refusal::new(RefusalKind::BadRequest, "this kind of rule is not known")),
    }
}

pub fn broken(what: &str, findings: Vec<client::Finding>) -> Refusal {
    let cause = findings.first().map(|first| format!(": {}", first.message)).unwrap_or_default();
    Refusal::new(RefusalKind::BrokenRule, format!("{what} is broken{cause}")).with_findings(findings)
}

pub fn unknown(snapshot: &Snapshot, name: &str) -> Refusal {
    let names = snapshot.names();
    let last_part = |name: &str| name.rsplit('/').next().map(str::to_owned);
    // A name in the user's own files is more likely meant than a starter rule's.
    let with_same_end = names
        .iter()
        .copied()
        .filter(|known| last_part(known) == last_part(name))
        .min_by_key(|known| known.starts_with("starter/"));
    let hint = match nearest(name, names.iter().copied()).or(with_same_end) {
        Some(meant) => format!("did you mean {}?", quote(meant)),
        None if snapshot.problems.iter().any(|finding| finding.is_error()) => {
            "`lacuna status` shows faults in the rule files".into()
        }
        None => "`lacuna list` shows the rules".into(),
    };
    Refusal::new(RefusalKind::UnknownRule, format!("there is no rule {}; {hint}", quote(name)))
}

/// Spells a rule's symbols, up to a number of names.
struct Speller<'s> {
    rule: &'s Rule,
    names_left: &'s mut usize,
}

impl Speller<'_> {
    fn spend(&mut self, names: usize) -> Outcome<()> {
        *self.names_left = self.names_left.checked_sub(names).ok_or_else(|| client::wire::too_large("answer"))?;
        Ok(())
    }

    fn insertions(&mut self, edits: &[Edit]) -> Outcome<Vec<Insertion>> {
        let each = edits.iter().map(|edit| {
            let one_of = self.rule.spell(&edit.one_of);
            self.spend(one_of.len())?;
            Ok(Insertion::from_parts(edit.at, one_of))
        });
        each.collect()
    }

    fn edits(&mut self, edits: &[Edit]) -> Outcome<Vec<client::Edit>> {
        let each = edits.iter().map(|edit| {
            let edit = wording::edit(self.rule, edit);
            self.spend(edit.one_of.len())?;
            Ok(edit)
        });
        each.collect()
    }

    fn gap(&mut self, at: usize, offers: &[lacuna_rules::Offer]) -> Outcome<Gap> {
        let each = offers.iter().map(|offer| {
            let one_of = self.rule.spell(&offer.one_of);
            let with = self.insertions(&offer.with)?;
            self.spend(one_of.len())?;
            Ok(Offer::from_parts(one_of, offer.missing, with))
        });
        Ok(Gap::from_parts(at, each.collect::<Outcome<_>>()?))
    }
}

fn answer(snapshot: &Snapshot, query: &Query, interrupt: &Interrupt, names_left: &mut usize) -> Outcome<Answer> {
    let Found { rule, is_stale } = find(snapshot, &query.rule)?;
    if query.question == Question::Info {
        let name = if let client::Rule::Named(name) = &query.rule { name.clone() } else { String::new() };
        return Ok(Answer::Info(RuleInfo::from_parts(name, rule.states(), rule.is_text(), is_stale)));
    }
    let input = match &query.input {
        // No names at all are as good as no characters.
        Input::Names(names) if names.iter().len() == 0 => Ok(rule.items::<&str>(&[])),
        Input::Names(names) => rule.names(names.iter()),
        Input::Text(text) => rule.text(text),
        _ => return Err(Refusal::new(RefusalKind::BadRequest, "this kind of input is not known")),
    };
    let input = input.map_err(refuse)?.interrupted_by(interrupt);
    let mut speller = Speller { rule: &rule, names_left };
    Ok(match query.question {
        Question::Validate => Answer::Validate(match input.validate().map_err(refuse)? {
            None => Validation::from_parts(true, 0, Vec::new(), is_stale),
            Some(mismatch) => Validation::from_parts(false, mismatch.at, rule.spell(&mismatch.expected), is_stale),
        }),
        Question::Complete(limit) => {
            let found = input.complete(limit).map_err(refuse)?;
            let all = found.completions.iter().map(|edits| speller.insertions(edits)).collect::<Outcome<_>>()?;
            Answer::Complete(client::Completions::from_parts(found.distance, found.exhaustive, all, is_stale))
        }
        Question::Extend(Some(at)) => {
            let offers = input.extend_at(at).map_err(refuse)?;
            Answer::Extend(Gaps::from_parts(vec![speller.gap(at, &offers)?], is_stale))
        }
        Question::Extend(None) => {
            let found = input.extend().map_err(refuse)?;
            let gaps = found.iter().enumerate().map(|(at, offers)| speller.gap(at, offers)).collect::<Outcome<_>>()?;
            Answer::Extend(Gaps::from_parts(gaps, is_stale))
        }
        Question::Repair(limit) => {
            let found = input.repair(limit).map_err(refuse)?;
            let all = found.repairs.iter().map(|edits| speller.edits(edits)).collect::<Outcome<_>>()?;
            Answer::Repair(client::Repairs::from_parts(found.distance, all, is_stale))
        }
        Question::Useful(limit) => {
            let found = input.useful(limit).map_err(refuse)?;
            let all = found.iter().map(|edits| speller.insertions(edits)).collect::<Outcome<_>>()?;
            Answer::Useful(Useful::from_parts(all, is_stale))
        }
        Question::Search => Answer::Search(Matches::from_parts(input.search().map_err(refuse)?, is_stale)),
        _ => return Err(Refusal::new(RefusalKind::BadRequest, "this kind of question is not known")),
    })
}
