//! What XML Schema 1.1 adds, by which a schema shows that it was written for that version.

use super::conditions::MIN_VERSION;
use super::node::{Node, SchemaDocument, XS};
use crate::syntax::namespaces;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::wording::quote;

const NEWER_ELEMENTS: [&str; 7] =
    ["assert", "assertion", "alternative", "openContent", "defaultOpenContent", "explicitTimezone", "override"];
const NEWER_ATTRIBUTES: [&str; 6] =
    ["notQName", "notNamespace", "defaultAttributes", "defaultAttributesApply", "xpathDefaultNamespace", "inheritable"];
pub const NEWER_TYPES: [&str; 5] = ["anyAtomicType", "dateTimeStamp", "dayTimeDuration", "yearMonthDuration", "error"];
pub const HOW_TO_ASK: &str = "XML Schema 1.1 allows this; `vc:minVersion=\"1.1\"` on the root asks for that version";

/// The attribute by which the element needs version 1.1, or an empty name if the element itself does. A wider `all`
/// group does not count, since authors of version 1.0 write those by mistake.
fn newer_feature(node: Node) -> Option<&'static str> {
    let (tree, kind) = (&node.document.tree, node.kind());
    let is_newer = |name: &str, value: &str| match name {
        "ref" => matches!(kind, "unique" | "key" | "keyref"),
        "targetNamespace" => matches!(kind, "element" | "attribute") && !node.is_global(),
        "substitutionGroup" => value.trim_ascii().contains(|c: char| c.is_ascii_whitespace()),
        "type" | "base" | "itemType" => NEWER_TYPES.iter().any(|ty| {
            value.trim_ascii().ends_with(ty) && node.resolve(value.trim_ascii()) == Some(namespaces::expand(XS, ty))
        }),
        _ => NEWER_ATTRIBUTES.contains(&name),
    };
    if NEWER_ELEMENTS.contains(&kind) {
        return Some("");
    }
    let text = node.document.source.text();
    let found =
        tree.attributes_of(node.id).iter().find(|own| is_newer(tree.spelling(own.key), tree.read(text, own.value)))?;
    let others = ["ref", "targetNamespace", "substitutionGroup", "type", "base", "itemType"];
    NEWER_ATTRIBUTES.into_iter().chain(others).find(|&name| name == tree.spelling(found.key))
}

/// The elements of a file that are meant for its version, without what annotations hold.
fn written_nodes(document: &SchemaDocument) -> impl Iterator<Item = Node<'_>> {
    let mut pending = vec![document.root()];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.children().filter(|child| !child.kind().is_empty()));
        Some(node)
    })
}

pub fn asks_for_version_1_1(document: &SchemaDocument) -> bool {
    let says_so = |node: Node| node.get(MIN_VERSION).and_then(|version| version.parse().ok()) == Some(1.1);
    let may_say_so = document.tree.name_id(MIN_VERSION).is_some();
    (may_say_so && document.nodes().any(says_so)) || written_nodes(document).any(|node| newer_feature(node).is_some())
}

/// For a file that is read as version 1.0 on request.
pub fn refusals(document: &SchemaDocument) -> impl Iterator<Item = Problem> {
    written_nodes(document).filter_map(|node| {
        let attribute = newer_feature(node)?;
        let what = if attribute.is_empty() { node.mention() } else { format!("this {}", quote(attribute)) };
        let problem = node.error(attribute, format!("{what} needs XML Schema 1.1"));
        Some(problem.help("version 1.0 is asked for by `--xsd-version`, or by `xsd_version` in `lacuna.toml`"))
    })
}
