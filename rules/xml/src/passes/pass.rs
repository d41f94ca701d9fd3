//! What a pass is, what it looks at, and what it leaves for the passes after it.

use crate::Result;
use crate::document::grammar::Record;
use crate::document::view::View;
use crate::languages::schematron::Assertions;
use crate::schema::Schema;
use crate::syntax::prolog::Prolog;
use crate::syntax::tree::NodeId;
use crate::validate::content::{Breaches, Faults};
use crate::validate::finding::{Finding, Findings};
use crate::validate::{Context, Identifier};
use lacuna_rules::problem::Problem;
use lacuna_xpath::context::Host;
use std::path::Path;
use std::sync::Arc;

/// How far a pass looks to judge one element. The drivers go by this alone, so it must not be understated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// The element's start tag, and those of its ancestors.
    Element,
    /// Also all that the element holds.
    Subtree,
    Document,
    /// Also other documents. The pass reads them through a resolver, so that a change to one is noticed.
    #[expect(dead_code, reason = "no pass of today's list follows references into other documents")]
    Project,
}

/// A tree under one schema.
#[derive(Clone, Copy)]
pub struct Subject<'v> {
    pub view: View<'v>,
    /// Without one, the view's grammar is empty.
    pub has_schema: bool,
    pub prolog: &'v Prolog,
    pub context: &'v Context<'v>,
    pub rules: Rules<'v>,
}

/// A document's Schematron, with what that needs beside the tree.
#[derive(Clone, Copy)]
pub struct Rules<'v> {
    pub sets: &'v [Arc<Assertions>],
    pub path: &'v Path,
    /// It gives attributes their defaults, and says which are IDs.
    pub dtd: Option<&'v Schema>,
    pub host: &'v dyn Host,
}

/// What the passes so far have found.
#[derive(Default)]
pub struct Notes<'v> {
    /// For each node, what the schema takes it for.
    pub records: Vec<Record>,
    /// Faults that the text has under any schema.
    pub problems: Vec<Problem>,
    pub findings: Findings,
    /// Those of assertions. They have no say in how the others are explained or mended.
    pub failures: Vec<Finding>,
    /// The elements whose children are wrong. They become findings once their repairs are known.
    pub faults: Faults,
    pub breaches: Breaches<'v>,
    /// The values that are IDs or refer to some, in document order.
    pub identifiers: Vec<Identifier<'v>>,
    /// The IDs in document order, with a space after each.
    pub ids: String,
}

impl Notes<'_> {
    pub fn show_no_fault(&self) -> bool {
        // Each field is named, so that a new kind of fault cannot be overlooked here.
        let Self { problems, findings, failures, faults, breaches, records: _, identifiers: _, ids: _ } = self;
        problems.is_empty()
            && failures.is_empty()
            && findings.count() == 0
            && faults.all.is_empty()
            && breaches.is_empty()
    }
}

/// The nodes that a pass must look at, in document order.
#[derive(Clone, Copy)]
pub enum Nodes<'n> {
    All,
    Only(&'n [NodeId]),
}

impl<'n> Nodes<'n> {
    pub fn of(self, view: View) -> impl Iterator<Item = NodeId> + use<'n> {
        let (all, some) = match self {
            Self::All => (view.tree.ids(), &[][..]),
            Self::Only(nodes) => (0..0, nodes),
        };
        all.chain(some.iter().copied())
    }
}

pub trait Pass: Sync {
    fn reach(&self) -> Reach;

    fn applies_to(&self, subject: Subject) -> bool {
        subject.has_schema
    }

    /// Adds what it finds to `notes`. A pass that reaches the whole document is always given all nodes. Any other
    /// returns those at which it has found something, and is given them again next time with those that have changed.
    fn check<'v>(&self, subject: Subject<'v>, nodes: Nodes, notes: &mut Notes<'v>) -> Result<Vec<NodeId>>;

    /// A way to prove a document flawless piece by piece. A pass that reaches only an element needs none. Without one,
    /// any other pass has a long document checked whole.
    fn piecewise(&self) -> Option<Box<dyn Piecewise>> {
        None
    }
}

/// What a pass carries from one piece of a document to the next.
pub trait Piecewise {
    /// Takes the next piece, whose `open` elements go on in the one after. False for a doubt; a fault goes into `notes`.
    fn take<'v>(&mut self, subject: Subject<'v>, open: &[NodeId], notes: &mut Notes<'v>) -> Result<bool>;

    /// Whether nothing is amiss once the last piece has been taken.
    fn is_complete(&self) -> bool {
        true
    }
}
