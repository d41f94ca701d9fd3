//! Runs a rule set on the nodes of one document.

use crate::rule_set::{Assertion, Rule, RuleSet};
use foldhash::HashMap;
use lacuna_rules::problem::{Code, FailedTest, Problem};
use lacuna_rules::text::names::words;
use lacuna_rules::text::wording::quote;
use lacuna_xpath::expr::Expr;
use lacuna_xpath::tree::{Kind, Locator, NameId, Node, NodeId};
use lacuna_xpath::value::Item;
use lacuna_xpath::{Error, ErrorKind, Focus, Result, Session};
use std::rc::Rc;

/// An assert that fails, a report that fires, or a test that cannot be evaluated.
pub struct Failure<'a> {
    pub node: Node<'a>,
    /// It has no span yet.
    pub problem: Problem,
    /// `None` if the assert has no quick fixes.
    pub culprit: Option<Culprit>,
}

/// An assert and the node that it has failed on, which is enough to work its quick fixes out later.
#[derive(Clone, Copy)]
pub struct Culprit {
    pub(crate) rule: usize,
    pub(crate) assertion: usize,
    pub(crate) context: NodeId,
}

pub struct Run<'a> {
    pub(crate) set: &'a RuleSet,
    pub session: Session<'a>,
    /// The rules that a node of this kind and name may match, in order.
    candidates: HashMap<(Kind, Option<NameId>), Rc<[usize]>>,
    locator: Locator,
}

/// Whether the error has been reported with the rule set's own faults.
fn is_known(error: &Error) -> bool {
    matches!(error.kind, ErrorKind::Static | ErrorKind::Unsupported)
}

impl<'a> Run<'a> {
    /// The session is one of this rule set's program.
    pub fn new(set: &'a RuleSet, session: Session<'a>) -> Self {
        Self { set, session, candidates: HashMap::default(), locator: Locator::default() }
    }

    fn candidates(&mut self, node: Node<'a>) -> Rc<[usize]> {
        let (set, kind) = (self.set, node.kind());
        let gather = || {
            let unnamed = set.unnamed.iter().filter(|(own, _)| own.is_none_or(|own| own == kind)).map(|(_, rule)| rule);
            let mut numbers: Vec<_> = set.by_name.get(node.name().local).into_iter().flatten().chain(unnamed).collect();
            numbers.sort_unstable();
            numbers.dedup();
            numbers.into_iter().copied().collect()
        };
        self.candidates.entry((kind, node.skeleton().name_id(node.id()))).or_insert_with(gather).clone()
    }

    /// Tries each pattern on one node. An error ends the run: it has been interrupted, or has passed a limit.
    pub fn check(&mut self, node: Node<'a>, failures: &mut Vec<Failure<'a>>) -> Result<()> {
        let mut settled = None;
        for &number in self.candidates(node).iter() {
            let rule = &self.set.rules[number];
            if settled == Some(rule.pattern) {
                continue;
            }
            match self.session.matches(&rule.context, node) {
                Ok(false) => continue,
                Ok(true) => self.apply(number, node, failures)?,
                // The rule might have taken the node from those after it.
                Err(error) if is_known(&error) => {}
                Err(error) => return Err(error),
            }
            settled = Some(rule.pattern);
        }
        Ok(())
    }

    pub(crate) fn bind_variables(&mut self, rule: &'a Rule, focus: Focus<'_, 'a>) {
        for (slot, value) in &rule.variables {
            self.session.bind(*slot, value, focus);
        }
    }

    fn apply(&mut self, number: usize, node: Node<'a>, failures: &mut Vec<Failure<'a>>) -> Result<()> {
        let (rule, item) = (&self.set.rules[number], Item::Node(node));
        let focus = Focus::on(&item);
        self.bind_variables(rule, focus);
        let mut causes = Vec::new();
        for (index, assertion) in rule.assertions.iter().enumerate() {
            match self.session.test(&assertion.test, focus) {
                Ok(outcome) if outcome != assertion.written.is_report => {}
                Ok(_) => {
                    let culprit = Culprit { rule: number, assertion: index, context: node.id() };
                    let culprit = Some(culprit).filter(|_| !assertion.fixes.is_empty());
                    failures.push(Failure { culprit, ..self.failure(assertion, node, focus)? });
                }
                Err(error) if is_known(&error) || causes.contains(&error.message) => {}
                Err(error) if error.kind == ErrorKind::Dynamic => {
                    let help = format!("the test is {}", quote(&one_line(&assertion.written.expression)));
                    let problem =
                        self.problem(assertion, node, format!("a rule cannot be checked here: {}", error.message));
                    failures.push(Failure { node, problem: problem.help(help), culprit: None });
                    causes.push(error.message);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn failure(&mut self, assertion: &'a Assertion, context: Node<'a>, focus: Focus<'_, 'a>) -> Result<Failure<'a>> {
        let subject = assertion.subject.as_ref().and_then(|subject| self.session.evaluate(subject, focus).ok());
        let subject = subject.and_then(|subject| subject.first()?.as_node()).filter(|node| node.is_in_tree_of(context));
        let mut message = self.text(&assertion.message, focus)?;
        if message.is_empty() {
            let outcome = if assertion.written.is_report { "is true" } else { "fails" };
            message = format!("the test {} {outcome}", quote(&one_line(&assertion.written.expression)));
        }
        let diagnostics = assertion.diagnostics.iter().map(|diagnostic| self.text(diagnostic, focus));
        let help = Some(diagnostics.collect::<Result<Vec<_>>>()?.join(" ")).filter(|help| !help.is_empty());
        let node = subject.unwrap_or(context);
        Ok(Failure { node, problem: Problem { help, ..self.problem(assertion, node, message) }, culprit: None })
    }

    fn problem(&mut self, assertion: &Assertion, node: Node, message: String) -> Problem {
        let failed = FailedTest { test: assertion.written.clone(), path: self.locator.portable(node) };
        Problem {
            severity: assertion.severity,
            rule: assertion.id.clone(),
            failed_test: Some(failed.into()),
            ..Problem::error(Code::Assertion, 0..0, message)
        }
    }

    /// A part that cannot be evaluated is left out, since the finding holds all the same.
    pub(crate) fn text(&mut self, message: &'a Expr, focus: Focus<'_, 'a>) -> Result<String> {
        const MOST_BYTES: usize = 64 << 10;
        let mut text = String::new();
        for part in &message.operands {
            match self.session.text(part, focus) {
                Ok(part) => text += &part[..part.floor_char_boundary(MOST_BYTES.saturating_sub(text.len()))],
                Err(error) if is_known(&error) || error.kind == ErrorKind::Dynamic => text += "…",
                Err(error) => return Err(error),
            }
        }
        Ok(one_line(&text))
    }
}

fn one_line(text: &str) -> String {
    words(text).collect::<Vec<_>>().join(" ")
}
