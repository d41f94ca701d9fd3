//! From a tree to its findings under one schema: those of reading it, those of the passes, and then their diagnosis.

use super::diagnosis::RepairGuide;
use super::echoes;
use super::inputs::Inputs;
use super::privacy::Privacy;
use crate::document::view::View;
use crate::passes::{Memory, Notes, Subject};
use crate::plan::{self, ContentFault, Planner};
use crate::resolve::withheld;
use crate::syntax::tree::Tree;
use crate::typos::{self, Misread, Scene};
use crate::validate::finding::{Finding, Remedy};
use crate::{Result, limits};
use lacuna_rules::Interrupt;
use lacuna_rules::problem::{Code, Problem};
use lacuna_xpath::context::Host;

/// What stays the same while one version of a text is examined in several ways.
#[derive(Clone, Copy)]
pub struct Examiner<'e> {
    pub text: &'e str,
    /// Called before the project's habits are needed.
    pub study: &'e dyn Fn(),
    pub interrupt: &'e Interrupt,
    pub host: &'e dyn Host,
}

pub struct Report {
    /// In the order in which they were found, which for one element's children is that of its plan.
    pub findings: Vec<Finding>,
    /// Those of assertions.
    pub failures: Vec<Finding>,
    pub faults: Vec<ContentFault>,
    /// In document order, with a space after each.
    pub ids: String,
    pub is_well_formed: bool,
}

impl Report {
    pub fn has_errors(&self) -> bool {
        self.findings.iter().any(|finding| finding.problem.is_error())
    }
}

impl Examiner<'_> {
    pub fn examine(self, tree: &Tree, inputs: &Inputs, memory: &mut Memory, guide: &RepairGuide) -> Result<Report> {
        let Self { text, study, interrupt, host } = self;
        let view = View { text, tree, grammar: &inputs.grammar };
        let Scanned { mut findings, is_well_formed, is_read } = Scanned::new(inputs, tree);
        let context = &inputs.context(interrupt);
        let subject = Subject {
            view,
            has_schema: inputs.has_schema,
            prolog: &inputs.scanning.prolog,
            context,
            rules: inputs.rules(host),
        };
        let Notes { problems, findings: found, mut failures, faults, mut ids, .. } =
            if is_read { memory.run(subject)? } else { Notes::default() };

        findings.extend(problems.into_iter().filter(|problem| inputs.shows(problem)).map(Finding::from_problem));
        if found.count() + faults.steps >= limits::FINDINGS {
            let message = format!("stopped at the limit of {} findings", limits::FINDINGS);
            findings.push(Finding::from_problem(Problem::warning(Code::Limit, text.len()..text.len(), message)));
        }
        findings.extend(found.into_vec().into_iter().filter(|finding| inputs.shows(&finding.problem)));

        let conflicts = typos::conflicts(text, tree.problems());
        if !conflicts.is_empty() {
            findings = conflicts.into_iter().map(Finding::from_problem).collect();
        } else if !findings.is_empty() || !faults.all.is_empty() {
            let scene = Scene {
                view,
                prolog: &inputs.scanning.prolog,
                entities: &inputs.scanning.entities,
                records: &memory.records,
                faults: &faults.all,
                budget: guide.typo_bytes(text.len()),
            };
            let misread = if is_read { typos::explain(scene, &mut findings) } else { Misread::default() };
            if !faults.all.is_empty() || (is_read && plan::has_unclosed(tree)) {
                study();
                guide.diagnose(&Planner::new(view, interrupt), &memory.records, &faults, &mut findings)?;
                findings.retain(|finding| finding.step().is_none() || inputs.shows(&finding.problem));
            }
            findings.retain(|finding| !misread.explains(scene, finding));
            typos::explain_strays(scene, &mut findings);
            echoes::drop_all(view, inputs, &mut findings);
        }
        if inputs.privacy != Privacy::Open {
            censor(inputs.privacy, view, &mut findings, &mut ids);
            censor(inputs.privacy, view, &mut failures, &mut ids);
        }
        failures.retain(|failure| inputs.shows(&failure.problem));
        Ok(Report { findings, failures, faults: faults.all, ids, is_well_formed })
    }
}

/// What reading the document and its schema has shown.
struct Scanned {
    findings: Vec<Finding>,
    is_well_formed: bool,
    /// No limit and no unreadable file has kept a part of it out of the tree.
    is_read: bool,
}

impl Scanned {
    fn new(inputs: &Inputs, tree: &Tree) -> Self {
        let prolog = &inputs.scanning.prolog;
        let is_excused = |problem: &Problem| inputs.scanning.lacks_entities && problem.code == Code::Entity;
        let in_body = || tree.problems().iter().filter(|problem| !is_excused(problem) && inputs.shows(problem));
        // Where declarations could stand outside the document, XML calls an unknown entity invalid, not malformed.
        let has_external_subset = prolog.doctype.as_ref().is_some_and(|doctype| doctype.external.is_some());
        let may_declare_outside = prolog.is_fragment || (has_external_subset && !prolog.is_standalone);
        let is_only_invalid = |problem: &Problem| problem.code == Code::Entity && may_declare_outside;
        let is_well_formed = inputs.is_prolog_sound && in_body().all(is_only_invalid);
        // Text that is not XML at all has no schema either, which is not worth saying.
        let before_body = inputs.problems.iter().filter(|problem| problem.code != Code::NoSchema || is_well_formed);
        Self {
            findings: before_body.chain(in_body()).cloned().map(Finding::from_problem).collect(),
            is_well_formed,
            is_read: in_body().all(|problem| !matches!(problem.code, Code::Limit | Code::Unreadable)),
        }
    }
}

/// Takes out what may have come from a private file.
fn censor(privacy: Privacy, view: View, findings: &mut [Finding], ids: &mut String) {
    *ids = ids.split_inclusive(' ').filter(|id| view.text.contains(id.trim_end())).collect();
    for finding in findings {
        let problem = finding.problem.clone();
        // A message may quote its node, and what stands beside that.
        let node = view.tree.node(finding.node);
        finding.problem = if node.holds_private_text() || node.parent().holds_private_text() {
            withheld(problem)
        } else {
            privacy.censor(problem, view.text, &view.grammar.schema)
        };
        if !privacy.shows_schema() {
            finding.remedy = Remedy::None;
        }
    }
}
