//! One plugin for each schema language. `docs/formats.md` shows how to add another.

mod datatypes;
pub mod dtd;
pub mod mention;
mod registry;
mod relaxng;
mod rules;
pub mod schematron;
mod xsd;

pub use dtd::Dtd;
pub use registry::{Formats, RuleFile, has_extension};
pub use relaxng::{RelaxNg, RelaxNgCompact};
pub use schematron::Schematron;
pub use xsd::Xsd;

use crate::resolve::Resolver;
use crate::schema::Schema;
use lacuna_rules::definition::Definitions;
use lacuna_rules::text::encoding::{self, Decoder};
use lacuna_rules::text::source::Source;
use std::sync::Arc;

/// A format whose files can be a document's schema. Each of the engine's formats is one too.
pub trait SchemaLanguage: Sync {
    fn extension(&self) -> &'static str;

    fn decoder(&self) -> Decoder {
        encoding::decode_xml
    }

    /// Whether a file with the right extension is in this language.
    fn recognizes(&self, _text: &str) -> bool {
        true
    }

    /// Whether several files that are given together make one schema.
    fn combines(&self) -> bool {
        false
    }

    /// The extensions of its modules, which make no sense alone.
    fn module_extensions(&self) -> &'static [&'static str] {
        &[]
    }

    /// The namespace that a schema is for, told from the start of its text alone. It is empty for no namespace, and
    /// `None` if the language has none.
    fn namespace(&self, _head: &str) -> Option<String> {
        None
    }

    /// The addresses of the files that are parts of this one.
    fn parts(&self, text: &str) -> Vec<String> {
        crate::syntax::mentions::included_files(text)
    }

    /// Those, and the other files whose names it can use.
    fn related(&self, text: &str) -> Vec<String> {
        self.parts(text)
    }

    /// Whether a definition is referred to by a prefix for its file's [namespace](Self::namespace).
    fn qualifies_names(&self) -> bool {
        false
    }

    /// The names that the text defines and uses.
    fn mentions(&self, _text: &str) -> Vec<mention::Mention> {
        Vec::new()
    }

    /// The expanded names that a [mention](Self::mentions) can be of without any definition.
    fn built_in_names(&self, _space: &str) -> Vec<String> {
        Vec::new()
    }

    /// The rules that the file defines. Other files are read through the resolver, which has them watched.
    fn rules(&self, source: &Arc<Source>, resolver: &Resolver) -> Definitions;

    /// The file as a schema. There are `companions` only if the language [combines](Self::combines) files.
    fn schema(&self, source: &Arc<Source>, companions: &[Arc<Source>], resolver: &Resolver) -> Schema;
}
