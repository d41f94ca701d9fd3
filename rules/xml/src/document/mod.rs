//! A tree under its schema: what every step after scanning reads.

pub mod grammar;
mod prefixes;
pub mod typed_copy;
pub mod view;
