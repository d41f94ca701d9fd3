//! The names that a schema's text defines and uses, found without compiling it, so that half-typed text will do.

use crate::syntax::prolog::Prolog;
use crate::syntax::scanner;
use crate::syntax::tree::{NodeId, Tree};
use lacuna_rules::text::names::is_name_char;
use lacuna_rules::text::source::Span;

/// The space of the names that can be typed anywhere in a language that is not XML.
pub const PLAIN: &str = "name";

#[derive(Clone, Debug)]
pub struct Mention {
    /// Names in different spaces have nothing to do with each other.
    pub space: &'static str,
    pub span: Span,
    pub is_definition: bool,
}

/// For a language in XML. `classify` is given the local names of an element and of one of its attributes, and says
/// the space of the value and whether it is a definition.
pub fn in_attributes(
    text: &str,
    classify: impl Fn(&Tree, NodeId, &str, &str) -> Option<(&'static str, bool)>,
) -> Vec<Mention> {
    let prolog = Prolog::scan(text, &mut Vec::new());
    let tree = scanner::scan_alone(text, &prolog);
    let mut mentions = Vec::new();
    for node in 1..tree.nodes.len() {
        let element = tree.name(node).rsplit(':').next().unwrap_or_default();
        for attribute in tree.attributes_of(node) {
            if let Some(quoted) = attribute.quoted
                && let Some((space, is_definition)) = classify(&tree, node, element, tree.spelling(attribute.name))
            {
                mentions.push(Mention { space, span: quoted.span(), is_definition });
            }
        }
    }
    mentions
}

/// Each name outside comments, and the empty one after a lone sigil.
pub fn words<'t>(text: &'t str, comment: [&'t str; 2], sigil: char) -> impl Iterator<Item = Span> + 't {
    let [comment_start, comment_end] = comment;
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = &text[at..];
            let first = rest.chars().next()?;
            if rest.starts_with(comment_start) {
                at += rest.find(comment_end).unwrap_or(rest.len()).max(1);
            } else if first == sigil || is_name_char(first) {
                let start = if first == sigil { at + sigil.len_utf8() } else { at };
                at = text.len() - text[start..].trim_start_matches(is_name_char).len();
                return Some(start..at);
            } else {
                at += first.len_utf8();
            }
        }
    })
}
