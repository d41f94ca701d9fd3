//! Lacuna's own rule files.

use super::Format;
use crate::definition::Definitions;
use crate::resolve::Resolver;
use crate::text::source::Source;
use std::sync::Arc;

pub struct Rules;

impl Format for Rules {
    fn extension(&self) -> &'static str {
        "rules"
    }

    fn rules(&self, source: &Arc<Source>, _: &Resolver) -> Definitions {
        crate::syntax::parse_file(source.text())
    }
}
