//! `any` and `anyAttribute`.

use super::load::{Components, Space};
use super::node::Node;
use crate::schema::{Process, Wildcard};
use lacuna_rules::expr::Name;
use lacuna_rules::text::names::words;

pub fn wildcard(node: Node, components: &Components) -> Wildcard {
    let process = match node.get("processContents") {
        Some("skip") => Process::Skip,
        Some("lax") => Process::Lax,
        _ => Process::Strict,
    };
    let target = &node.document.target;
    let listed = |list| {
        words(list).map(|word| match word {
            "##targetNamespace" => target.clone(),
            "##local" => String::new(),
            namespace => namespace.into(),
        })
    };
    let (namespaces, is_negated) = match (node.get("namespace"), node.get("notNamespace")) {
        (Some("##other"), _) => (vec![target.clone(), String::new()], true),
        (Some("##any") | None, excluded) => (listed(excluded.unwrap_or_default()).collect(), true),
        (Some(list), _) => (listed(list).collect(), false),
    };
    let refused = || words(node.get("notQName").unwrap_or_default());
    let named = refused().filter(|word| !word.starts_with('#')).filter_map(|word| node.resolve(word)).map(Name::from);
    let space = if node.kind() == "any" { Space::Element } else { Space::Attribute };
    let defined = refused().any(|word| word == "##defined").then(|| {
        let all = components.all(space).map(|(name, _)| name).filter(|name| components.is_known_to_wildcards(name));
        let mut names: Vec<_> = all.map(Name::from).collect();
        names.sort_unstable();
        names.into()
    });
    let excludes_siblings = refused().any(|word| word == "##definedSibling");
    Wildcard { defined, excludes_siblings, ..Wildcard::new(namespaces, is_negated, process) }.excluding(named)
}
