//! IDs and the references to them, which the pass for content models has gathered.

use super::pass::{Nodes, Notes, Pass, Piecewise, Reach, Subject};
use crate::Result;
use crate::document::view::View;
use crate::plan::Level;
use crate::syntax::tree::{DOCUMENT, NodeId};
use crate::validate::finding::{Findings, Remedy};
use crate::validate::{Identifier, WrittenValue};
use foldhash::HashSet;
use indexmap::IndexMap;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::names::{is_space, words};
use lacuna_rules::text::wording::{nearest, quote, unrivalled};

/// Among this many IDs, the one that was meant is not looked for.
const TOO_MANY_TO_COMPARE: usize = 20_000;

/// The IDs in document order, each with its element.
type Defined<'v> = IndexMap<&'v str, NodeId, foldhash::fast::RandomState>;

pub struct Ids;

impl Pass for Ids {
    fn reach(&self) -> Reach {
        Reach::Document
    }

    fn check<'v>(&self, Subject { view, .. }: Subject<'v>, _: Nodes, notes: &mut Notes<'v>) -> Result<Vec<NodeId>> {
        let Notes { identifiers, findings, .. } = notes;
        let mut defined = Defined::with_capacity_and_hasher(identifiers.len(), Default::default());
        let has_several = view.grammar.schema.conventions.has_several_ids;
        for value in identifiers.iter().filter_map(Identifier::as_id) {
            let holder =
                if has_several && value.attribute.is_none() { view.tree.parent(value.node) } else { value.node };
            if holder == DOCUMENT {
                continue;
            }
            let known = defined.len();
            let first = *defined.entry(value.text.trim_matches(is_space)).or_insert(holder);
            if defined.len() == known && !(has_several && first == holder) {
                let message = format!(
                    "the ID {} is already that of an earlier {}",
                    quote(value.text.trim()),
                    view.mention(first)
                );
                findings.report(view.tree, value.node, Problem::error(Code::Identity, value.span.clone(), message));
            }
        }
        // The ID may be in the part that is not known.
        if !view.tree.has_incomplete() {
            for value in identifiers.iter().filter_map(Identifier::as_references) {
                for id in words(value.text).filter(|id| !defined.contains_key(id)) {
                    report_dangling(view, &defined, value, id, findings);
                }
            }
        }
        notes.ids = defined.into_keys().flat_map(|id| [id, " "]).collect();
        Ok(Vec::new())
    }

    fn piecewise(&self) -> Option<Box<dyn Piecewise>> {
        Some(Box::new(IdsSoFar::default()))
    }
}

fn report_dangling(view: View, defined: &Defined, value: &WrittenValue, id: &str, findings: &mut Findings) {
    let reads_as_written = value.text.len() == value.span.len();
    let offset = view.text[value.span.clone()].find(id).filter(|_| reads_as_written);
    let start = offset.map(|offset| value.span.start + offset);
    let span = start.map_or(value.span.clone(), |start| start..start + id.len());
    let may_suggest = findings.are_few() && defined.len() < TOO_MANY_TO_COMPARE;
    let meant = if may_suggest { nearest(id, defined.keys().copied()) } else { None };
    let message = format!("no element has the ID {}", quote(id));
    let mut problem = Problem::error(Code::Identity, span, message).suggest(meant);
    if start.is_none() {
        problem.replacement = None;
    }
    let is_sure = problem.replacement.is_some() && unrivalled(id, defined.keys().copied()).is_some();
    findings.add(view.tree, value.node, problem, if is_sure { Remedy::Replace(Level::Retag) } else { Remedy::None });
}

/// The IDs of the pieces so far, and the references that came before theirs.
#[derive(Default)]
struct IdsSoFar {
    defined: HashSet<Box<str>>,
    awaited: HashSet<Box<str>>,
}

impl Piecewise for IdsSoFar {
    fn take<'v>(&mut self, _: Subject<'v>, _: &[NodeId], notes: &mut Notes<'v>) -> Result<bool> {
        let mut ids = notes.identifiers.iter().filter_map(Identifier::as_id);
        let are_all_new = ids.all(|value| self.defined.insert(value.text.trim_matches(is_space).into()));
        let references =
            notes.identifiers.iter().filter_map(Identifier::as_references).flat_map(|value| words(value.text));
        self.awaited.extend(references.filter(|id| !self.defined.contains(*id)).map(Box::from));
        Ok(are_all_new)
    }

    fn is_complete(&self) -> bool {
        self.awaited.is_subset(&self.defined)
    }
}
