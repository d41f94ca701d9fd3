//! Bounds on work: the engine's own, and the caller's.

use crate::error::{Error, Result};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Lets a caller end a query early, with [`Error::Interrupted`]. The default never does.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    after_steps: Option<u64>,
    flag: Option<Arc<AtomicBool>>,
}

impl Interrupt {
    /// Ends a query after so many steps, each roughly ten nanoseconds.
    pub fn after(steps: u64) -> Self {
        Self { after_steps: Some(steps), flag: None }
    }

    /// Ends a query once another thread has set the flag.
    pub fn when(flag: Arc<AtomicBool>) -> Self {
        Self { after_steps: None, flag: Some(flag) }
    }

    /// Fails if the flag is set.
    pub fn check(&self) -> Result<()> {
        self.check_at(0)
    }

    #[doc(hidden)]
    pub fn check_at(&self, steps: u64) -> Result<()> {
        let is_late = self.after_steps.is_some_and(|most| steps > most);
        let is_flagged = self.flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        if is_late || is_flagged { Err(Error::Interrupted) } else { Ok(()) }
    }
}

/// The steps that one query or compilation has taken, and may take.
#[doc(hidden)]
pub struct Budget {
    spent: Cell<u64>,
    limit: Cell<u64>,
    interrupt: Interrupt,
}

#[doc(hidden)]
impl Budget {
    pub fn new(limit: u64, interrupt: &Interrupt) -> Self {
        Self { spent: Cell::new(0), limit: Cell::new(limit), interrupt: interrupt.clone() }
    }

    /// Counts steps taken where failing is awkward; the next `spend` notices them.
    pub fn charge(&self, steps: usize) {
        self.spent.set(self.spent.get().saturating_add(steps as u64));
    }

    pub fn spend(&self, steps: usize) -> Result<()> {
        self.charge(steps);
        self.interrupt.check_at(self.spent.get())?;
        if self.spent.get() > self.limit.get() { Err(Error::OverBudget) } else { Ok(()) }
    }

    /// Counts work whose memory is bounded by other means: only the caller's interrupt can end it.
    pub fn spend_freely(&self, steps: usize) -> Result<()> {
        self.limit.set(self.limit.get().saturating_add(steps as u64));
        self.spend(steps)
    }

    /// Sets the limit to so many steps from now.
    pub fn allow(&self, steps: u64) {
        self.limit.set(self.spent.get().saturating_add(steps));
    }
}
