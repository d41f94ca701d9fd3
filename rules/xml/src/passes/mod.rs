//! The checks of a tree, as one list.
//!
//! Three drivers run the list, and none of them names a pass: [`Memory::run`] on a whole tree, the same after
//! [`Memory::note_exchange`] for an edit, and [`InPieces`] for a long document. So a new check is one more entry here,
//! and holds in all three.

mod assertions;
mod content_models;
mod house_rules;
mod ids;
mod ignore_comments;
mod keys;
mod pass;
mod prefixes;
mod type_assertions;

pub use pass::{Notes, Rules, Subject};

use crate::Result;
use crate::document::grammar::Record;
use crate::syntax::rescan::Exchange;
use crate::syntax::tree::{NodeId, Tree};
use pass::{Nodes, Pass, Piecewise, Reach};

/// Each may use the notes of those before it. The list is run once for each of a document's schemas.
const PASSES: [&dyn Pass; 8] = [
    &ignore_comments::IgnoreComments,
    &prefixes::Prefixes,
    &house_rules::HouseRules,
    &content_models::ContentModels,
    &type_assertions::TypeAssertions,
    &ids::Ids,
    &keys::Keys,
    &assertions::Assertions,
];

/// What the passes keep about one tree under one schema, so that an edit costs little.
pub struct Memory {
    pub records: Vec<Record>,
    /// For each pass, the nodes that it must look at next time, in order. `None` is all of them.
    pending: [Option<Vec<NodeId>>; PASSES.len()],
}

impl Memory {
    /// `None` if there is no room for it.
    pub fn new(tree: &Tree) -> Option<Self> {
        let mut records = Vec::new();
        records.try_reserve_exact(tree.node_count()).ok()?;
        records.resize(tree.node_count(), Record::default());
        Some(Self { records, pending: Default::default() })
    }

    /// For a tree that has only its document node.
    pub fn for_empty_tree() -> Self {
        Self { records: vec![Record::default()], pending: Default::default() }
    }

    /// The records of the result stay here.
    pub fn run<'v>(&mut self, subject: Subject<'v>) -> Result<Notes<'v>> {
        let mut notes = Notes { records: std::mem::take(&mut self.records), ..Notes::default() };
        for (pass, pending) in PASSES.iter().zip(&mut self.pending).filter(|(pass, _)| pass.applies_to(subject)) {
            let flagged = pass.check(subject, pending.as_deref().map_or(Nodes::All, Nodes::Only), &mut notes)?;
            *pending = (pass.reach() < Reach::Document).then_some(flagged);
        }
        self.records = std::mem::take(&mut notes.records);
        Ok(notes)
    }

    /// Follows an edit of the content of one element, which has given `tree`.
    pub fn note_exchange(&mut self, tree: &Tree, exchange: &Exchange) {
        let Exchange { replaced, fresh, .. } = exchange;
        // The element's start tag is unchanged, so it is still what its parent took it for.
        let own = Record::new(self.records[replaced.start].binding());
        let inside = std::iter::repeat_n(Record::default(), fresh.len() - 1);
        self.records.splice(replaced.clone(), std::iter::once(own).chain(inside));
        for (pass, pending) in PASSES.iter().zip(&mut self.pending) {
            let Some(nodes) = pending else { continue };
            *nodes = nodes.iter().filter_map(|&node| exchange.renumber(node)).chain(fresh.clone()).collect();
            if pass.reach() == Reach::Subtree {
                nodes.extend(tree.lineage(fresh.start));
            }
            nodes.sort_unstable();
            nodes.dedup();
        }
    }
}

/// The passes over a document that comes in pieces. They can only prove it flawless.
#[derive(Default)]
pub struct InPieces {
    /// For each pass, once it has had a piece.
    carried: [Option<Box<dyn Piecewise>>; PASSES.len()],
}

impl InPieces {
    /// Takes the next piece, whose `open` elements go on in the one after, and returns its records. `None` for a fault
    /// or a doubt.
    pub fn take(&mut self, subject: Subject, open: &[NodeId]) -> Result<Option<Vec<Record>>> {
        let mut notes = Notes { records: vec![Record::default(); subject.view.tree.node_count()], ..Notes::default() };
        for (pass, carried) in PASSES.iter().zip(&mut self.carried).filter(|(pass, _)| pass.applies_to(subject)) {
            *carried = carried.take().or_else(|| pass.piecewise());
            let is_sure = match carried {
                Some(piecewise) => piecewise.take(subject, open, &mut notes)?,
                // A piece repeats the start tags of the elements that are open, which is all that such a pass needs.
                None if pass.reach() == Reach::Element => pass.check(subject, Nodes::All, &mut notes)?.is_empty(),
                None => false,
            };
            if !is_sure || !notes.show_no_fault() {
                return Ok(None);
            }
        }
        Ok(Some(notes.records))
    }

    pub fn is_complete(&self) -> bool {
        self.carried.iter().flatten().all(|piecewise| piecewise.is_complete())
    }
}
