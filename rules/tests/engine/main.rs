//! The engine through its public functions, with no daemon and no files.

mod answers;
mod large;
mod oracle;
mod properties;
mod seed;
mod support;
mod syntax;
