//! Schematron, ISO and 1.5, with its quick fixes and the parts of XSLT that rule sets use in their keys and functions.
//!
//! This crate serves the `lacuna` binary of the same version, and may change with any release.
#![allow(missing_docs)]

// Each imports only from those before it.
mod rule_set;

mod reader;

mod xslt;

mod read_fixes;

mod compile;

mod run;

mod changes;

pub use changes::{Change, Offer, Place};
pub use compile::{Options, compile};
pub use rule_set::{Fault, Position, RuleSet};
pub use run::{Culprit, Failure, Run};
