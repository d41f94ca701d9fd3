//! The commands for people who write rules.

mod compare;
mod examples;
mod stages;

pub use compare::diff;
pub use examples::test;
pub use stages::inspect;
