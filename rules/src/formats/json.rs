//! What the JSON formats share.

use crate::problem::Problem;
use crate::text::source::{Source, Span};
use serde_json::Value;

/// Whether the text is an object that passes `test`. Text that is not JSON passes if it mentions all of
/// `keys`, so that a slip in a schema is reported while someone else's file is left alone.
pub fn is_object(text: &str, keys: &[&str], test: impl Fn(&Value) -> bool) -> bool {
    let mentions_all = keys.iter().all(|key| text.contains(&format!("\"{key}")));
    mentions_all && serde_json::from_str(text).map_or(true, |value| test(&value))
}

pub fn parse<T: serde::de::DeserializeOwned>(source: &Source) -> Result<T, Problem> {
    serde_json::from_str(source.text()).map_err(|error| {
        let at = source.offset(error.line(), error.column());
        let message = error.to_string();
        let without_place = message.rsplit_once(" at line ").map_or(&*message, |(what, _)| what);
        Problem::syntax(at..at, without_place)
    })
}

/// Where a string first stands at or after `from`, since parsed values have no places.
pub fn find(source: &Source, from: usize, string: &str) -> Span {
    let quoted = Value::from(string).to_string();
    source.text()[from..].find(&quoted).map_or(from..from, |at| from + at..from + at + quoted.len())
}
