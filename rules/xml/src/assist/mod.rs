//! What an editor asks about a document, or about the place of the cursor in it.

mod attributes;
mod cursor;
mod elements;
mod explain;
mod files;
mod occurrences;
mod outline;
mod prose;
pub mod schema_names;
mod starts;
mod suggest;
mod suggestion;
mod values;

pub use explain::Explanation;
pub use files::links;
pub use occurrences::Occurrence;
pub use outline::Heading;
pub use starts::starts;
pub use suggestion::{Suggestion, SuggestionKind};
