//! Quick fixes: for each finding, the real alternatives as separate actions.

use super::Splice;
use super::alternatives::Alternatives;
use super::children::{Editor, add_attribute};
use crate::Result;
use crate::analysis::Analysis;
use crate::plan::{Planner, Repair, Step};
use crate::validate::finding::{Corrections, Finding, Remedy};
use crate::validate::wording::Wording;
use lacuna_rules::Interrupt;
use lacuna_rules::expr::Name;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::source::Span;
use lacuna_rules::text::wording::quote;

/// The most findings that one request gets actions for.
const FINDINGS: usize = 50;

pub struct Action {
    pub title: String,
    /// What it mends.
    pub problem: Problem,
    pub splices: Vec<Splice>,
}

impl Action {
    /// The action for a problem that knows what its text was meant to say.
    pub fn from_replacement(problem: &Problem) -> Option<Self> {
        let text = problem.replacement.as_deref()?;
        let title = if text.is_empty() { "Remove it".into() } else { format!("Change to {}", quote(text)) };
        Some(Self { title, problem: problem.clone(), splices: vec![Splice::plain(problem.span.clone(), text)] })
    }
}

/// One way to mend a finding.
struct Candidate {
    title: String,
    splices: Vec<Splice>,
}

impl Analysis {
    /// The actions for the findings that touch `span`, the best for each finding first.
    pub fn actions(&self, text: &str, span: Span, interrupt: &Interrupt) -> Result<Vec<Action>> {
        let mut findings: Vec<_> = self.reported().filter(|finding| finding.problem.touches(&span)).collect();
        findings.sort_by_key(|finding| finding.problem.span.start);
        self.actions_for(text, findings.into_iter().take(FINDINGS), interrupt)
    }

    pub(super) fn actions_for<'f>(
        &self,
        text: &str,
        findings: impl IntoIterator<Item = &'f Finding>,
        interrupt: &Interrupt,
    ) -> Result<Vec<Action>> {
        if !self.inputs.privacy.shows_schema() {
            return Ok(Vec::new());
        }
        let planner = Planner::new(self.view(text), interrupt);
        let alternatives = Alternatives::new(self, &planner);
        let mut actions: Vec<Action> = Vec::new();
        for finding in findings {
            actions.extend(Action::from_replacement(&finding.problem));
            for Candidate { title, splices } in self.ways(&planner, &alternatives, finding)? {
                if !splices.is_empty() && actions.iter().all(|action| action.splices != splices) {
                    let title = self.inputs.privacy.censor_text(&title, text, &planner.view.grammar.schema);
                    actions.push(Action { title, problem: finding.problem.clone(), splices });
                }
            }
        }
        Ok(actions)
    }

    fn ways(&self, planner: &Planner, alternatives: &Alternatives, finding: &Finding) -> Result<Vec<Candidate>> {
        let view = planner.view;
        let single = |title: String, splice: Splice| Candidate { title, splices: vec![splice] };
        Ok(match &finding.remedy {
            Remedy::None | Remedy::Replace(_) => Vec::new(),
            Remedy::RemoveAttribute(span) => {
                vec![single("Remove the attribute".into(), Splice::plain(span.clone(), ""))]
            }
            Remedy::Choose(choices) | Remedy::Correct(Corrections { choices, .. }) => choices
                .iter()
                .map(|choice| Candidate { title: choice.title.clone(), splices: choice.splices() })
                .collect(),
            &Remedy::QuickFixes { set, culprit } => {
                let fixes = self.quick_fixes(view.text, set, culprit, planner.interrupt)?;
                fixes.into_iter().map(|fix| Candidate { splices: fix.splices(), title: fix.title }).collect()
            }
            &Remedy::AddAttribute { node, ty, index } => {
                let name = view.spell(node, &view.grammar.schema.ty(ty).attributes[index].name, true);
                let splice = add_attribute(view, &planner.sketcher, node, ty, &[index]);
                vec![single(format!("Add the attribute {}", quote(&name)), splice)]
            }
            Remedy::Content(repair) => {
                let way = |repairs: Vec<Repair>| Candidate {
                    title: self.title(planner, &repairs),
                    splices: self.splices(planner, &repairs),
                };
                alternatives.of(repair)?.into_iter().map(way).collect()
            }
        })
    }

    /// None if they get in each other's way.
    fn splices(&self, planner: &Planner, repairs: &[Repair]) -> Vec<Splice> {
        let each = repairs.chunk_by(|a, b| a.parent == b.parent).flat_map(|own| {
            let steps: Vec<_> = own.iter().map(|repair| &repair.step).collect();
            Editor::new(planner.view, &planner.sketcher, self.records(), own[0].parent).splices(&steps)
        });
        let mut splices: Vec<_> = each.collect();
        super::sort(&mut splices);
        let are_apart = splices.windows(2).all(|pair| pair[0].span.end <= pair[1].span.start);
        if are_apart { splices } else { Vec::new() }
    }

    fn title(&self, planner: &Planner, repairs: &[Repair]) -> String {
        let view = planner.view;
        let each = repairs.iter().map(|&Repair { parent, ref step, .. }| {
            let wording = Wording { view, parent, ty: self.binding(parent).ty };
            let first = |names: &[Name]| wording.path(&names[..names.len().min(1)]);
            match *step {
                Step::Insert { ref one_of, gap } => match gap.before {
                    Some(next) => format!("insert {} before {}", first(one_of), view.mention(next)),
                    None => format!("insert {}", first(one_of)),
                },
                Step::Move { node, gap } => format!("move {} {}", view.mention(node), wording.destination(node, gap)),
                Step::Delete { node, .. } => format!("delete {}", view.mention(node)),
                Step::Rename { node, ref one_of, .. } => format!("change {} to {}", view.mention(node), first(one_of)),
                Step::Wrap { run, ref names } => format!("wrap {} in {}", wording.pronoun(run), wording.path(names)),
                Step::Unwrap { node } => format!("remove the tags of {}", view.mention(node)),
                Step::Adopt { run, .. } => format!("move {} {}", view.mention(run.first), wording.new_home(run)),
                Step::Split { before, .. } => format!("split {} at {}", view.mention(parent), view.mention(before)),
                Step::Close { at } => {
                    let end_tag = quote(&format!("</{}>", view.tree.name(parent)));
                    format!("insert {end_tag} {}", wording.place_of_end_tag(at))
                }
            }
        });
        let mut title = each.collect::<Vec<_>>().join(", and ");
        if let Some(initial) = title.get_mut(..1) {
            initial.make_ascii_uppercase();
        }
        title
    }
}
