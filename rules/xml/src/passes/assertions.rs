//! Runs Schematron's rules.
//!
//! An element is checked together with its attributes and the text, comments and instructions directly in it. The
//! evaluation notes how far it has read. An element that has looked beyond its own subtree is returned with those that
//! have findings, so that it is checked again after any edit.

use super::pass::{Nodes, Notes, Pass, Reach, Subject};
use crate::infoset::Infoset;
use crate::syntax::tree::{DOCUMENT, NodeId};
use crate::validate::finding::{Finding, Remedy};
use crate::{Result, limits};
use lacuna_rules::problem::{Code, Problem};
use lacuna_schematron::{Failure, Run};
use lacuna_xpath::context::Arena;
use lacuna_xpath::tree::{Kind, Node};
use lacuna_xpath::{ErrorKind, Session};

pub struct Assertions;

impl Pass for Assertions {
    fn reach(&self) -> Reach {
        Reach::Subtree
    }

    fn applies_to(&self, subject: Subject) -> bool {
        !subject.rules.sets.is_empty()
    }

    fn check<'v>(&self, subject: Subject<'v>, nodes: Nodes, notes: &mut Notes<'v>) -> Result<Vec<NodeId>> {
        let Subject { view, rules, context, .. } = subject;
        // Rules would draw wrong conclusions from a tree that was misread. The nodes wait until it is sound again.
        let is_sound = view.tree.problems().iter().all(|problem| problem.code != Code::Syntax);
        let Some(infoset) = &is_sound.then(|| Infoset::new(rules.path, view.text, view.tree, rules.dtd)).flatten()
        else {
            return Ok(nodes.of(view).collect());
        };
        let (arena, document) = (Arena::default(), infoset.document());
        let mut flagged = Vec::new();
        for (number, set) in rules.sets.iter().map(|set| &set.rules).enumerate() {
            let mut run = Run::new(set, Session::new(&set.program, document, rules.host, &arena, context.interrupt));
            let elements = nodes.of(view).filter_map(|element| Some((element, infoset.node_of(element)?)));
            for (element, node) in [(DOCUMENT, document)].into_iter().chain(elements) {
                let mut failures = Vec::new();
                let mut own = [node].into_iter().chain(node.members().filter(|member| member.kind() != Kind::Element));
                let limit = match own.try_for_each(|own| run.check(own, &mut failures)) {
                    Err(error) if error.kind == ErrorKind::Interrupted => return Err(lacuna_rules::Error::Interrupted),
                    Err(error) => Some(error.message),
                    Ok(()) => (notes.failures.len() >= limits::FINDINGS)
                        .then(|| format!("there are {} findings", limits::FINDINGS)),
                };
                if run.session.meter().take_reach().goes_beyond(node.id()) || !failures.is_empty() {
                    flagged.push(element);
                }
                let stop = limit
                    .iter()
                    .map(|why| Problem::error(Code::Limit, 0..0, format!("Schematron has stopped here: {why}")));
                failures.extend(stop.map(|problem| Failure { node, problem, culprit: None }));
                notes.failures.extend(failures.into_iter().map(|failure| finding(subject, infoset, number, failure)));
                if limit.is_some() {
                    break;
                }
            }
        }
        flagged.sort_unstable();
        flagged.dedup();
        Ok(flagged)
    }
}

fn finding(subject: Subject, infoset: &Infoset, set: usize, Failure { node, problem, culprit }: Failure) -> Finding {
    // A finding about the whole document is shown at its root.
    let shown: Node = if node.kind() == Kind::Document { node.elements().next().unwrap_or(node) } else { node };
    let element = infoset.element_of(shown.id());
    let problem = subject.view.tree.place(element, Problem { span: infoset.span(shown.id()), ..problem });
    let remedy = culprit.map_or(Remedy::None, |culprit| Remedy::QuickFixes { set, culprit });
    Finding { node: element, remedy, ..Finding::from_problem(problem) }
}
