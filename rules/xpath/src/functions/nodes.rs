//! Functions on nodes.

use super::call::{Builtin, Call, Implied, function};
use crate::error::Result;
use crate::tree::{IdRole, Kind, Locator, Node, XML_NAMESPACE};
use crate::value::{Atom, Item, Sequence, Text};
use lacuna_rules::text::names::words;
use std::rc::Rc;

const fn of_node(name: &'static str, run: for<'c, 'a> fn(&Call<'c, 'a>) -> Result<Sequence<'a>>) -> Builtin {
    function(name, 0..=1, run).implying(Implied::ContextItem)
}

pub const ALL: &[Builtin] = &[
    of_node("name", |call| Ok(Sequence::of(call.node(0)?.map(written_name).unwrap_or_default()))),
    of_node("local-name", |call| Ok(Sequence::string(call.node(0)?.map_or("", Node::local_name)))),
    of_node("namespace-uri", |call| {
        Ok(Sequence::of(Atom::AnyUri(call.node(0)?.map_or("", |node| node.name().namespace).into())))
    }),
    of_node("node-name", |call| {
        let name = call.node(0)?.map(Node::name).filter(|name| !name.local.is_empty());
        Ok(Sequence::optional(name.map(|name| Atom::QName(Rc::new(name.into())))))
    }),
    of_node("root", |call| Ok(Sequence::node(call.node(0)?.map(Node::root)))),
    // Only a schema's types can make an element nil, and none are known here.
    of_node("nilled", |call| {
        Ok(Sequence::optional(call.node(0)?.filter(|node| node.kind() == Kind::Element).map(|_| false)))
    }),
    of_node("has-children", has_children),
    of_node("base-uri", |call| Ok(address(call.node(0)?.map(Node::base_address)))),
    of_node("document-uri", |call| {
        let document = call.node(0)?.filter(|node| node.kind() == Kind::Document);
        Ok(address(document.map(|node| node.tree().address(node.id()).into())))
    }),
    of_node("generate-id", |call| {
        let id = call.node(0)?.map(|node| format!("d{}n{}", node.skeleton().serial(), node.id()));
        Ok(Sequence::string(id.unwrap_or_default()))
    }),
    of_node("path", path),
    function("lang", 1..=2, lang).implying(Implied::ContextItem),
    function("id", 1..=2, id).implying(Implied::Root),
    function("element-with-id", 1..=2, id).implying(Implied::Root),
    function("idref", 1..=2, idref).implying(Implied::Root),
];

fn written_name(node: Node<'_>) -> Text<'_> {
    node.tree().written_name(node.id()).map_or_else(|| node.name().written().into(), Text::from)
}

pub(super) fn address<'a>(address: Option<String>) -> Sequence<'a> {
    Sequence::optional(address.filter(|address| !address.is_empty()).map(|address| Atom::AnyUri(address.into())))
}

fn has_children<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let node = call.node(0)?.inspect(|&node| call.context.meter.note_content_read(node));
    Ok(Sequence::of(node.is_some_and(|node| node.children().next().is_some())))
}

fn path<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let Some(node) = call.node(0)? else { return Ok(Sequence::Empty) };
    call.context.meter.note_content_read(node.root());
    call.context.meter.charge(node.id() as usize / 8);
    call.context.made(Locator::default().expanded(node))
}

fn lang<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let wanted = call.string(0)?.to_lowercase();
    let own = call.required_node(1)?.lineage().find_map(|node| node.attribute_in(XML_NAMESPACE, "lang"));
    let fits = |own: String| own.strip_prefix(&wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'));
    Ok(Sequence::of(own.is_some_and(|own| fits(own.value().to_lowercase()))))
}

fn id<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let root = call.required_node(1)?.root();
    let mut elements = Vec::new();
    for list in call.atoms(0).map(Atom::into_text) {
        let first_with = |id| call.context.attributes_with_id(root, IdRole::Id, id).first().copied();
        elements.extend(words(&list).filter_map(first_with).filter_map(|id| root.at(id).parent()).map(Item::Node));
    }
    Ok(Sequence::in_order(elements, &call.context.meter))
}

fn idref<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let root = call.required_node(1)?.root();
    let referring = |id: Atom| call.context.attributes_with_id(root, IdRole::Reference, id.into_text().trim());
    let attributes = call.atoms(0).flat_map(referring).map(|id| Item::Node(root.at(id)));
    Ok(Sequence::in_order(attributes.collect(), &call.context.meter))
}
