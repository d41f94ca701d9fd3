//! What an evaluation has cost, and how far it has looked.

use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::tree::{Node, NodeId};
use lacuna_rules::Interrupt;
use std::cell::Cell;

const STEPS_BETWEEN_CHECKS: u64 = 10_000;
const BYTES_PER_STEP: usize = 16;

/// The outermost node of the session's document whose content has been read. A name or an attribute is no content.
///
/// From a node, any other is found only by going up, which reads nothing, and then down. So a result can change only with
/// an edit inside this node, or to the start tags around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reach(NodeId);

impl Reach {
    pub const NOTHING: Self = Self(NodeId::MAX);

    /// Whether more has been read than this node's own content. The evaluation must have started at or inside it.
    pub fn goes_beyond(self, node: NodeId) -> bool {
        self.0 < node
    }
}

pub struct Meter {
    steps: Cell<u64>,
    next_check: Cell<u64>,
    most_steps: u64,
    made_bytes: Cell<usize>,
    interrupt: Interrupt,
    /// The serial number of the session's document.
    document: u64,
    reach: Cell<Reach>,
}

impl Meter {
    pub fn new(document: Node, interrupt: &Interrupt) -> Self {
        let skeleton = document.skeleton();
        Self {
            steps: Cell::new(0),
            next_check: Cell::new(0),
            most_steps: limits::STEPS + limits::STEPS_PER_NODE * u64::from(skeleton.node_count()),
            made_bytes: Cell::new(0),
            interrupt: interrupt.clone(),
            document: skeleton.serial(),
            reach: Cell::new(Reach::NOTHING),
        }
    }

    /// Counts work, which the next [`step`](Self::step) answers for.
    #[inline]
    pub fn charge(&self, steps: usize) {
        self.steps.set(self.steps.get() + steps as u64);
    }

    pub fn charge_text(&self, bytes: usize) {
        self.charge(bytes / BYTES_PER_STEP);
    }

    #[inline]
    pub fn step(&self) -> Result<()> {
        self.charge(1);
        if self.steps.get() < self.next_check.get() { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&self) -> Result<()> {
        if self.is_spent() {
            return Err(Error::limit(&format!("{} steps", self.most_steps)));
        }
        self.interrupt
            .check_at(self.steps.get())
            .map_err(|_| Error::new(ErrorKind::Interrupted, "", "it was interrupted"))?;
        self.next_check.set(self.steps.get() + STEPS_BETWEEN_CHECKS);
        Ok(())
    }

    pub fn is_spent(&self) -> bool {
        self.steps.get() > self.most_steps
    }

    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// To be asked before a string grows to this length.
    pub fn allow_text(&self, bytes: usize) -> Result<()> {
        if bytes > limits::TEXT_BYTES {
            return Err(Error::limit(&format!("{} MiB in a string", limits::TEXT_BYTES >> 20)));
        }
        Ok(())
    }

    /// Counts memory that may be held until the session ends.
    pub fn allow_made(&self, bytes: usize) -> Result<()> {
        self.charge_text(bytes);
        self.made_bytes.set(self.made_bytes.get().saturating_add(bytes));
        if self.made_bytes.get() > limits::MADE_BYTES {
            return Err(Error::limit(&format!("{} GiB of long strings and new nodes", limits::MADE_BYTES >> 30)));
        }
        Ok(())
    }

    /// To be asked before a sequence grows to this length.
    pub fn allow_items(&self, count: usize) -> Result<()> {
        if count > limits::ITEMS {
            return Err(Error::limit(&format!("{} items in a sequence", limits::ITEMS)));
        }
        Ok(())
    }

    #[inline]
    pub fn note_content_read(&self, node: Node) {
        if node.skeleton().serial() == self.document {
            self.widen(Reach(node.id()));
        }
    }

    #[inline]
    pub fn widen(&self, reach: Reach) {
        self.reach.set(self.reach.get().min(reach));
    }

    /// The reach so far. It starts afresh.
    pub fn take_reach(&self) -> Reach {
        self.reach.replace(Reach::NOTHING)
    }

    /// The reach since [`take_reach`](Self::take_reach) gave `earlier`, to which it is then added.
    pub fn reach_since(&self, earlier: Reach) -> Reach {
        let since = self.reach.get();
        self.widen(earlier);
        since
    }
}
