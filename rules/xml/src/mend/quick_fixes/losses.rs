//! Finds what a fix would lose or break in the text although no node shows it.

use crate::syntax::entities;
use crate::syntax::markup::{self, Reference};
use lacuna_rules::text::source::Span;

const CDATA_START: &str = "<![CDATA[";

/// An include that brings nothing leaves no node, and a CDATA section is mere text to XPath.
const UNSEEN_MARKUP: [&str; 3] = [CDATA_START, ":include ", "/2001/XInclude"];

/// The edits are in order, and apart.
pub fn are_harmless(text: &str, edits: &[(Span, String)]) -> bool {
    let old: String = edits.iter().map(|(span, _)| &text[span.clone()]).collect();
    let new: String = edits.iter().map(|(_, new)| &**new).collect();
    let is_kept = |markup: &str| new.matches(markup).count() >= old.matches(markup).count();
    let is_left_undeclared =
        |prefix: &str| new.contains(&format!("{prefix}:")) && !new.contains(&format!("xmlns:{prefix}"));
    let mut references: Vec<_> = entity_references(&old).collect();
    references.sort_unstable();
    references.dedup();
    references.into_iter().chain(UNSEEN_MARKUP).all(is_kept)
        && !declared_prefixes(&old).any(is_left_undeclared)
        && stray_cdata_ends(&crate::mend::apply(text, edits)) <= stray_cdata_ends(text)
}

/// As written, but for XML's own five.
fn entity_references(text: &str) -> impl Iterator<Item = &str> {
    text.match_indices('&').filter_map(|(at, _)| match markup::reference(&text[at..]).ok()? {
        (Reference::Entity(name), length) if entities::predefined(name).is_none() => Some(&text[at..at + length]),
        _ => None,
    })
}

fn declared_prefixes(text: &str) -> impl Iterator<Item = &str> {
    text.split("xmlns:").skip(1).filter_map(|rest| Some(rest.split_once('=')?.0.trim_end()))
}

fn stray_cdata_ends(text: &str) -> usize {
    text.matches("]]>").count().saturating_sub(text.matches(CDATA_START).count())
}
