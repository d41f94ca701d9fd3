//! Reads `unique`, `key` and `keyref`, and the paths in them.

use super::load::Components;
use super::node::Node;
use crate::schema::{Constraint, ConstraintKind, NameTest, Path};
use crate::syntax::namespaces;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::names::is_name;
use lacuna_rules::text::wording::quote;

/// `None` if the node is something else.
pub fn constraint(node: Node, components: &Components) -> Option<Result<Constraint, Problem>> {
    if let Some(written) = node.get("ref").filter(|_| matches!(node.kind(), "unique" | "key" | "keyref")) {
        let is_meant = |other: &Node| {
            other.kind() == node.kind()
                && other.get("ref").is_none()
                && Some(other.global_name()) == node.resolve(written)
        };
        let missing = || Err(node.error("ref", format!("there is no {} {}", node.mention(), quote(written))));
        return components
            .constraints_in_force()
            .find(is_meant)
            .map_or_else(|| Some(missing()), |named| constraint(named, components));
    }
    let kind = match node.kind() {
        "unique" => ConstraintKind::Unique,
        "key" => ConstraintKind::Key,
        "keyref" => ConstraintKind::Reference(
            node.get("refer").and_then(|written| node.resolve(written)).unwrap_or_default().into(),
        ),
        _ => return None,
    };
    let name = namespaces::expand(&node.document.target, node.get("name").unwrap_or_default()).into();
    let selector =
        node.child(&["selector"]).ok_or_else(|| node.error("", "expected a `selector` here")).and_then(paths);
    let fields = node.children().filter(|child| child.kind() == "field").map(paths).collect::<Result<_, _>>();
    Some(selector.and_then(|selector| Ok(Constraint { name, kind, selector, fields: fields? })))
}

fn paths(node: Node) -> Result<Vec<Path>, Problem> {
    let written = node.get("xpath").unwrap_or_default();
    let compact: String = written.chars().filter(|c| !c.is_whitespace()).collect();
    let parsed = compact.split('|').map(|alternative| path(alternative, node)).collect::<Option<_>>();
    parsed.ok_or_else(|| {
        node.error(
            "xpath",
            format!("expected a path like `.//item/@code` with declared prefixes, found {}", quote(written)),
        )
    })
}

fn path(text: &str, node: Node) -> Option<Path> {
    let mut path = Path { is_deep: text.starts_with(".//"), ..Path::default() };
    for step in text.strip_prefix(".//").unwrap_or(text).split('/').filter(|step| *step != ".") {
        match step.strip_prefix('@').or(step.strip_prefix("attribute::")) {
            _ if path.attribute.is_some() => return None,
            Some(name) => path.attribute = Some(name_test(name, node, "")?),
            None => {
                path.steps.push(name_test(step.strip_prefix("child::").unwrap_or(step), node, node.xpath_namespace())?)
            }
        }
    }
    Some(path)
}

/// A name without a prefix is in the `usual` namespace.
fn name_test(text: &str, node: Node, usual: &str) -> Option<NameTest> {
    match text.split_once(':') {
        None if text == "*" => Some(NameTest::Any),
        Some((prefix, "*")) => node.scope().namespace(prefix).map(|namespace| NameTest::Namespace(namespace.into())),
        _ if !is_name(text) => None,
        Some(_) => node.scope().resolve(text).map(NameTest::Name),
        None => Some(NameTest::Name(namespaces::expand(usual, text))),
    }
}
