//! What an editor asks about a document, or about the place of the cursor in it.

mod attributes;
mod closing;
mod cursor;
mod elements;
mod explain;
mod files;
mod occurrences;
mod outline;
mod prose;
mod rename;
pub mod schema_names;
mod status;
mod suggest;
mod suggestion;
mod templates;
mod values;
mod xpath;

pub use explain::Explanation;
pub use files::links;
pub use occurrences::Occurrence;
pub use outline::Heading;
pub use rename::{Renaming, renaming};
pub use status::{Obstacle, SchemaStatus};
pub use suggestion::{Suggestion, SuggestionKind};
pub use templates::{DocumentTemplate, templates, templates_in_menu};
pub use xpath::{NodePlace, XPathFailure, XPathItem, XPathQuery, XPathSubject};
