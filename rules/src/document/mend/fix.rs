//! Mends a whole document.
//!
//! It works in rounds, since an element that moves may have faults inside: each round makes the edits that do
//! not overlap, and the next looks at the result. A value that the author must supply is held by a placeholder
//! character until the end, so that it can be found again wherever it has moved.

use super::Splice;
use super::children::{Editor, add_attribute};
use crate::budget::Interrupt;
use crate::document::analysis::Analysis;
use crate::document::content::{Sketcher, Step, Strategy};
use crate::document::finding::{Finding, Remedy};
use crate::document::template::HoleKind;
use crate::error::Result;
use crate::library::{Library, Settings};
use crate::problem::{Code, Problem};
use crate::text::source::{Source, Span};
use std::collections::BTreeMap;

/// Far more than documents need: a round is repeated only for faults inside a moved or renamed element.
const ROUNDS: usize = 64;

pub struct Fixed {
    pub source: Source,
    /// From the original text to the mended one, in order.
    pub edits: Vec<(Span, String)>,
    /// What each change was for.
    pub mended: Vec<String>,
    /// What is still wrong, and the values that were left empty, at their places in the mended text.
    pub remaining: Vec<Problem>,
}

impl Fixed {
    pub fn new(
        original: &Source,
        settings: &Settings,
        library: &Library,
        may_delete: bool,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let strategy = if may_delete { Strategy::FewestChanges } else { Strategy::KeepAll };
        let analyze =
            |source: &Source, strategy| Analysis::with_strategy(source, settings, library, strategy, interrupt);
        let mut blanks = Blanks::new(original.text());
        let (mut source, mut rounds, mut mended) =
            (Source::new(original.path(), original.text()), Vec::new(), Vec::new());
        while rounds.len() < ROUNDS {
            let analysis = analyze(&source, strategy)?;
            let splices = if analysis.is_well_formed {
                analysis.round(source.text(), may_delete, &mut mended)
            } else {
                Vec::new()
            };
            if splices.is_empty() {
                break;
            }
            let edits: Vec<_> = splices.iter().map(|splice| (splice.span.clone(), blanks.mark(splice))).collect();
            source = Source::new(original.path(), apply(source.text(), &edits));
            rounds.push(splices);
        }
        let (text, to_supply) = blanks.strip(source.text());
        let source = Source::new(original.path(), text);
        let mut remaining = analyze(&source, Strategy::FewestChanges)?.problems();
        // A blank is reported once, as something to supply, and not again as an invalid value.
        let blank_elements: Vec<_> = to_supply
            .iter()
            .map(|problem| source.text()[..problem.span.start].rfind('<').unwrap_or(0)..=problem.span.start)
            .collect();
        remaining.retain(|problem| {
            let later = blank_elements.partition_point(|around| *around.end() < problem.span.start);
            !matches!(problem.code, Code::Value | Code::Missing)
                || blank_elements.get(later).is_none_or(|around| !around.contains(&problem.span.start))
        });
        remaining.extend(to_supply);
        remaining.sort_by_key(|problem| (problem.source.is_none(), problem.span.start));
        let edits = match &rounds[..] {
            [] => Vec::new(),
            [only] => only.iter().map(|splice| (splice.span.clone(), splice.template.text.clone())).collect(),
            _ => vec![difference(original.text(), source.text())],
        };
        Ok(Self { source, edits, mended, remaining })
    }
}

impl Analysis {
    /// The edits of one round, in order. Those for one element are made together or not at all.
    fn round(&self, text: &str, may_delete: bool, mended: &mut Vec<String>) -> Vec<Splice> {
        let (view, mut taken) = (self.view(text), BTreeMap::<(usize, usize, usize), Splice>::new());
        let sketcher = Sketcher::new(view);
        let is_same_job = |a: &Finding, b: &Finding| match (&a.remedy, &b.remedy) {
            (Remedy::Content { parent: a, .. }, Remedy::Content { parent: b, .. }) => a == b,
            (Remedy::AddAttribute { node: a, .. }, Remedy::AddAttribute { node: b, .. }) => a == b,
            _ => false,
        };
        for job in self.findings.chunk_by(is_same_job) {
            let mut done: Vec<&Finding> = job.iter().collect();
            let splices = match (&job[0].remedy, &job[0].problem) {
                (&Remedy::Content { parent, .. }, _) => {
                    let editor = Editor { view, sketcher: &sketcher, parent, ty: self.binding(parent).ty };
                    let step = |finding: &'_ Finding| {
                        if let Remedy::Content { step, .. } = &finding.remedy { Some(step.clone()) } else { None }
                    };
                    done.retain(|finding| {
                        step(finding)
                            .is_some_and(|step| (may_delete || !step.loses_something()) && editor.can_take(&step))
                    });
                    let steps: Vec<Step> = done.iter().filter_map(|finding| step(finding)).collect();
                    editor.splices(&steps.iter().collect::<Vec<_>>())
                }
                (&Remedy::AddAttribute { node, ty, .. }, _) => {
                    let indices = job.iter().filter_map(|finding| {
                        if let Remedy::AddAttribute { index, .. } = finding.remedy { Some(index) } else { None }
                    });
                    vec![add_attribute(view, &sketcher, node, ty, &indices.collect::<Vec<_>>())]
                }
                (Remedy::RemoveAttribute(span), problem) if may_delete => match &problem.replacement {
                    Some(name) => vec![Splice::plain(problem.span.clone(), &**name)],
                    None => vec![Splice::plain(span.clone(), "")],
                },
                (Remedy::None, Problem { code: Code::Unexpected, replacement: Some(text), span, .. }) if may_delete => {
                    vec![Splice::plain(span.clone(), &**text)]
                }
                _ => Vec::new(),
            };
            let overlaps = |Splice { span, .. }: &Splice| {
                let before = taken.range(..(span.end, 0, 0)).next_back();
                before.is_some_and(|(_, other)| {
                    span.start < other.span.end || (span.start == other.span.start && !span.is_empty())
                })
            };
            if !splices.is_empty() && !splices.iter().any(overlaps) {
                mended.extend(done.iter().map(|finding| finding.problem.message.clone()));
                splices
                    .into_iter()
                    .for_each(|splice| drop(taken.insert((splice.span.start, splice.span.end, taken.len()), splice)));
            }
        }
        taken.into_values().collect()
    }
}

fn apply(text: &str, edits: &[(Span, String)]) -> String {
    let (mut result, mut copied) = (String::with_capacity(text.len()), 0);
    for (span, replacement) in edits {
        result.push_str(&text[copied..span.start]);
        result.push_str(replacement);
        copied = span.end;
    }
    result + &text[copied..]
}

/// One edit that covers all that differs.
fn difference(old: &str, new: &str) -> (Span, String) {
    let start = old.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count());
    let shared = old[start..].bytes().rev().zip(new[start..].bytes().rev()).take_while(|(a, b)| a == b).count();
    let end = old.ceil_char_boundary(old.len() - shared);
    (start..end, new[start..new.len() - (old.len() - end)].into())
}

/// The values that were left empty. Each stands in the text as its number between two marks.
struct Blanks {
    mark: char,
    wanted: Vec<String>,
}

impl Blanks {
    fn new(text: &str) -> Self {
        let unused = ('\u{FDD0}'..='\u{FDEF}').chain('\u{F0000}'..='\u{FFFFD}').find(|&c| !text.contains(c));
        Self { mark: unused.unwrap_or('\u{10FFFD}'), wanted: Vec::new() }
    }

    fn mark(&mut self, splice: &Splice) -> String {
        let blanks = splice.template.holes.iter().filter_map(|hole| {
            let HoleKind::Value { wanted, .. } = &hole.kind else { return None };
            self.wanted.push(wanted.clone());
            Some((hole.at..hole.at, format!("{0}{1}{0}", self.mark, self.wanted.len() - 1)))
        });
        apply(&splice.template.text, &blanks.collect::<Vec<_>>())
    }

    fn strip(&self, marked: &str) -> (String, Vec<Problem>) {
        let (mut text, mut problems) = (String::with_capacity(marked.len()), Vec::new());
        for (number, part) in marked.split(self.mark).enumerate() {
            match part.parse().ok().and_then(|index: usize| self.wanted.get(index)).filter(|_| number % 2 == 1) {
                Some(wanted) => problems.push(Problem::error(
                    Code::ToSupply,
                    text.len()..text.len(),
                    format!("supply a value for {wanted}"),
                )),
                None => text.push_str(part),
            }
        }
        (text, problems)
    }
}
