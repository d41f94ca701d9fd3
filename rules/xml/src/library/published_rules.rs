//! Schematron that is published for a kind of document. It is never run unasked, since that would change verdicts.

use super::Library;
use super::root_tag::RootTag;
use crate::resolve::known;
use crate::syntax::prolog::Prolog;
use std::path::Path;

const HEAD_BYTES: usize = 16 << 10;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct PublishedRules {
    pub title: &'static str,
    pub address: &'static str,
    /// That of the documents. It is empty for none.
    pub namespace: String,
}

impl Library {
    /// `None` also if the document has rules already.
    pub fn published_rules(&self, document: &Path) -> Option<PublishedRules> {
        let head = self.gate.peek(document, HEAD_BYTES);
        let prolog = Prolog::scan(&head, &mut Vec::new());
        let root = RootTag::scan(&head, &prolog);
        let (title, address) = known::rules_for(&root.sought())?;
        let config = self.current_config();
        let has_rules = prolog.models.iter().any(|model| model.is_for_schematron())
            || config.matching(document, root.namespace()).iter().any(|entry| !entry.schematron.is_empty());
        (!has_rules).then(|| PublishedRules { title, address, namespace: root.namespace().into() })
    }
}
