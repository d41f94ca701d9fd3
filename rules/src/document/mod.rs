//! XML text to a tree, to findings, and to text edits.
//!
//! ```text
//! text --scan--> tree --validate--> findings --mend--> edits
//!                  +-----assist-----> completions, hover
//! ```

mod analysis;
mod assist;
mod attributes;
mod content;
mod finding;
mod grammar;
mod identity;
mod memo;
mod mend;
mod template;
mod validate;
mod view;

pub use crate::xml::rescan::Damage;
pub use analysis::Analysis;
pub use assist::{Explanation, Suggestion, SuggestionKind};
pub use mend::{Action, Fixed, Splice};
pub use template::{Hole, HoleKind, Template};
