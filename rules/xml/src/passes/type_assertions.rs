//! The assertions of XML Schema 1.1's complex types. Each sees only what its element holds.

use super::pass::{Nodes, Notes, Pass, Reach, Subject};
use crate::document::typed_copy::TypedCopy;
use crate::document::view::View;
use crate::schema::Test;
use crate::syntax::tree::NodeId;
use crate::validate::finding::Finding;
use crate::{Result, limits};
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::wording::quote;
use lacuna_xpath::tree::Node;
use lacuna_xpath::{Error, ErrorKind};

pub struct TypeAssertions;

impl Pass for TypeAssertions {
    fn reach(&self) -> Reach {
        Reach::Subtree
    }

    fn applies_to(&self, subject: Subject) -> bool {
        subject.view.grammar.schema.has_assertions
    }

    fn check<'v>(&self, subject: Subject<'v>, nodes: Nodes, notes: &mut Notes<'v>) -> Result<Vec<NodeId>> {
        let View { tree, grammar, .. } = subject.view;
        let is_misread = tree.problems().iter().any(|problem| problem.code == Code::Syntax);
        let mut faulty: Vec<_> =
            notes.findings.nodes().chain(notes.faults.all.iter().map(|fault| fault.node)).collect();
        faulty.sort_unstable();
        let mut flagged = Vec::new();
        for element in nodes.of(subject.view).filter(|&node| tree.is_element(node)) {
            let ty = notes.records[element].binding().ty.map(|ty| grammar.schema.ty(ty));
            let Some(tests) = ty.map(|ty| &ty.assertions).filter(|tests| !tests.is_empty()) else { continue };
            let next_faulty = faulty.get(faulty.partition_point(|&node| node < element));
            let holds_fault = next_faulty.is_some_and(|node| tree.node(element).subtree().contains(node));
            let before = notes.failures.len();
            // Such an element waits, since its assertions would only echo what is wrong in it.
            let waits = is_misread || holds_fault || tree.is_incomplete(element) || before >= limits::FINDINGS;
            if !waits {
                let copy = TypedCopy::new(subject.view, &notes.records, element);
                let value = copy.own_value();
                for test in tests {
                    let error = match test.holds(Some(Node::root_of(&copy)), &value, subject.context.interrupt) {
                        Ok(true) => continue,
                        Err(error) if error.kind == ErrorKind::Interrupted => {
                            return Err(lacuna_rules::Error::Interrupted);
                        }
                        outcome => outcome.err(),
                    };
                    notes.failures.push(failure(subject.view, element, test, error.as_deref()));
                }
            }
            if waits || notes.failures.len() > before {
                flagged.push(element);
            }
        }
        Ok(flagged)
    }
}

fn failure(view: View, element: NodeId, test: &Test, error: Option<&Error>) -> Finding {
    let own_words = || format!("{} does not meet the assertion {}", view.mention(element), quote(&test.written));
    let code = if error.is_some_and(|error| error.kind == ErrorKind::Limit) { Code::Limit } else { Code::Assertion };
    let mut problem =
        Problem::error(code, view.tree.name_span(element), test.message.clone().unwrap_or_else(own_words));
    problem.help = match error {
        Some(error) => Some(format!("the assertion cannot be evaluated: {}", error.message)),
        None => test.message.as_ref().map(|_| format!("the assertion is {}", quote(&test.written))),
    };
    Finding { node: element, ..Finding::from_problem(view.tree.place(element, problem)) }
}
