//! Grammars for the files that schemas, catalogs and stylesheets are written in. Only editors use them, so no verdict of
//! `check` depends on them.

use crate::languages::{RelaxNgCompact, SchemaLanguage};
use crate::resolve::Resolver;
use crate::schema::Schema;
use lacuna_rules::text::names::is_space;
use lacuna_rules::text::source::Source;
use std::sync::{Arc, OnceLock};

const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

pub struct BuiltInGrammar {
    pub title: &'static str,
    namespace: &'static str,
    text: &'static str,
    schema: OnceLock<Arc<Schema>>,
}

const fn grammar(title: &'static str, namespace: &'static str, text: &'static str) -> BuiltInGrammar {
    BuiltInGrammar { title, namespace, text, schema: OnceLock::new() }
}

static ALL: [BuiltInGrammar; 5] = [
    grammar("XML Schema", "http://www.w3.org/2001/XMLSchema", include_str!("xsd.rnc")),
    grammar("RELAX NG", "http://relaxng.org/ns/structure/1.0", include_str!("relaxng.rnc")),
    grammar("Schematron", "http://purl.oclc.org/dsdl/schematron", include_str!("schematron.rnc")),
    grammar("XML catalog", "urn:oasis:names:tc:entity:xmlns:xml:catalog", include_str!("catalog.rnc")),
    grammar("XSLT", XSLT, include_str!("xslt.rnc")),
];

impl BuiltInGrammar {
    /// By the namespace of a document's root.
    pub fn of(namespace: &str, text: &str) -> Option<&'static Self> {
        let grammar = ALL.iter().find(|grammar| grammar.namespace == namespace)?;
        (namespace != XSLT || !has_shadow_attribute(text)).then_some(grammar)
    }

    pub fn schema(&self, resolver: &Resolver) -> Arc<Schema> {
        // No file has an empty path, so no definition in it is offered as a place to go to.
        let read = || Arc::new(RelaxNgCompact.schema(&Arc::new(Source::new("", self.text)), &[], resolver));
        self.schema.get_or_init(read).clone()
    }
}

/// XSLT 3.0 lets `_select` compute what `select` would hold. No grammar can say that, and its fix would drop the `_`.
fn has_shadow_attribute(text: &str) -> bool {
    text.match_indices('_').any(|(at, _)| {
        let after_name = text[at + 1..].trim_start_matches(|letter: char| letter.is_ascii_lowercase() || letter == '-');
        text[..at].ends_with(is_space) && after_name.trim_start().starts_with('=')
    })
}
