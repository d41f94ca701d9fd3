//! What a function can reach beside its arguments. There is no way to the environment, or to a file but through the host.

use crate::error::Result;
use crate::meter::Meter;
use crate::regex::{Regex, Regexes};
use crate::tree::{IdRole, Kind, Node, NodeId, OwnedTree, Tree, XML_NAMESPACE};
use crate::value::cast::from_typed;
use crate::value::{Item, Moment, Sequence, Text, Type};
use foldhash::HashMap;
use lacuna_rules::text::names::words;
use smallvec::SmallVec;
use std::cell::{OnceCell, RefCell};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

/// Reads other files for `doc()` and its like. `base` is the absolute address that a relative one starts from, and an
/// error says why the file cannot be had. The same file must give the same tree each time.
pub trait Host {
    fn document(&self, address: &str, base: &str) -> std::result::Result<&dyn Tree, String>;
    fn text(&self, address: &str, base: &str, encoding: Option<&str>) -> std::result::Result<&str, String>;
}

/// A host that has no other files.
pub struct Isolated;

const NO_FILES: &str = "no other file can be read here";

impl Host for Isolated {
    fn document(&self, _: &str, _: &str) -> std::result::Result<&dyn Tree, String> {
        Err(NO_FILES.into())
    }

    fn text(&self, _: &str, _: &str, _: Option<&str>) -> std::result::Result<&str, String> {
        Err(NO_FILES.into())
    }
}

/// Holds the trees that a session builds, for as long as its values may be used.
#[derive(Default)]
pub struct Arena(boxcar::Vec<OwnedTree>);

/// For each value, the attributes that have it.
type IdIndex<'a> = HashMap<&'a str, Attributes>;
type Attributes = SmallVec<[NodeId; 2]>;

pub struct Context<'a> {
    pub meter: Meter,
    pub(crate) host: &'a dyn Host,
    pub(crate) is_version_1: bool,
    /// The session's document has values of a schema's types.
    pub(crate) is_typed: bool,
    /// The absolute address of the file that the expressions are written in.
    pub(crate) base: &'a str,
    pub(crate) regexes: &'a Regexes,
    pub(crate) arena: &'a Arena,
    pub(crate) now: OnceCell<Moment>,
    /// By the serial number of a tree, and whether it is of references.
    pub(crate) ids: RefCell<HashMap<(u64, bool), IdIndex<'a>>>,
}

impl<'a> Context<'a> {
    /// It stays the same during a session.
    pub(crate) fn now(&self) -> Moment {
        *self.now.get_or_init(|| {
            let since_epoch = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
            Moment { ty: Type::DateTime, local: since_epoch.as_millis() as i64 * 1000, zone: Some(0) }
        })
    }

    /// The items with its typed value, which may be a list, in place of each node that has one. Whatever takes the
    /// values of nodes must ask this first.
    #[inline]
    pub(crate) fn with_typed_values(&self, items: Sequence<'a>) -> Sequence<'a> {
        if self.is_typed { typed_values(&items) } else { items }
    }

    pub(crate) fn regex(&self, pattern: &str, flags: &str) -> Result<Arc<Regex>> {
        const STEPS_TO_COMPILE: usize = 10_000;
        self.regexes.get(pattern, flags, || self.meter.charge(STEPS_TO_COMPILE))
    }

    /// The root of the tree, which now lives as long as the session's values.
    pub(crate) fn keep(&self, tree: OwnedTree) -> Result<Node<'a>> {
        self.meter.allow_made(tree.bytes())?;
        let trees = &self.arena.0;
        Ok(Node::root_of(&trees[trees.push(tree)]))
    }

    /// A string that a function has made.
    pub(crate) fn made(&self, text: String) -> Result<Sequence<'a>> {
        // Shorter ones are bounded well enough by the steps.
        const LONG: usize = 1 << 20;
        self.meter.allow_text(text.len())?;
        self.meter.charge_text(text.len());
        if text.len() > LONG {
            self.meter.allow_made(text.len())?;
        }
        Ok(Sequence::string(Text::from(text)))
    }

    /// The attributes in the tree of `root` that are this ID, or that refer to it.
    pub(crate) fn attributes_with_id(&self, root: Node<'a>, role: IdRole, id: &str) -> Attributes {
        self.meter.note_content_read(root);
        let mut indexes = self.ids.borrow_mut();
        let index = indexes.entry((root.skeleton().serial(), role == IdRole::Reference));
        index.or_insert_with(|| index_ids(root, role)).get(id).cloned().unwrap_or_default()
    }
}

#[cold]
fn typed_values<'a>(items: &[Item<'a>]) -> Sequence<'a> {
    let typed = |item: &Item<'a>| match item.as_node().and_then(|node| node.tree().typed_value(node.id())) {
        Some(parts) => parts.into_iter().map(from_typed).collect(),
        None => vec![item.clone()],
    };
    items.iter().flat_map(typed).collect()
}

fn index_ids(root: Node<'_>, role: IdRole) -> IdIndex<'_> {
    let skeleton = root.skeleton();
    let xml_id = skeleton.find_name(XML_NAMESPACE, "id").filter(|_| role == IdRole::Id);
    let xml_ids = xml_id.map(|name| skeleton.named(name, 0..skeleton.node_count())).unwrap_or_default();
    let declared = root.tree().id_attributes().iter().filter(|&&(_, own)| own == role).map(|(id, _)| id);
    let mut attributes: Vec<_> =
        declared.chain(xml_ids).copied().filter(|&id| skeleton.kind(id) == Kind::Attribute).collect();
    attributes.sort_unstable();
    attributes.dedup();
    let mut index = IdIndex::with_capacity_and_hasher(attributes.len(), Default::default());
    for id in attributes {
        for word in words(root.at(id).value()) {
            index.entry(word).or_default().push(id);
        }
    }
    index
}
