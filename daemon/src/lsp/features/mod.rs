//! One file for each thing that an editor can ask for.

pub mod associate;
pub mod code_actions;
pub mod completion;
pub mod definition;
pub mod diagnostics;
pub mod download;
pub mod formatting;
pub mod hover;
pub mod names;
pub mod on_type;
pub mod plain_actions;
pub mod schemas;
pub mod set_aside;
pub mod status;
pub mod structure;
pub mod templates;
pub mod wrappers;
pub mod xpath;
