//! Brings a tree up to date after edits, by scanning only the innermost element that holds them all.

use super::entities::Entities;
use super::prolog::Prolog;
use super::scanner;
use super::tree::{Attribute, Closing, DOCUMENT, Extent, Node, NodeId, Tree, Value};
use lacuna_rules::text::source::Span;
use std::ops::Range;

/// The part of a text that edits have touched.
#[derive(Clone, Copy, Debug)]
pub struct Damage {
    start: usize,
    old_end: usize,
    new_end: usize,
}

impl Damage {
    /// The damage once `replaced` has given way to `inserted` bytes as well.
    pub fn after(earlier: Option<Self>, replaced: &Span, inserted: usize) -> Self {
        let so_far =
            earlier.unwrap_or(Self { start: replaced.start, old_end: replaced.start, new_end: replaced.start });
        let end = so_far.new_end.max(replaced.end);
        Self {
            start: so_far.start.min(replaced.start),
            old_end: so_far.old_end + (end - so_far.new_end),
            new_end: end - replaced.len() + inserted,
        }
    }
}

/// Moves the numbers from some point on, as replacing what lies before that point does.
#[derive(Clone, Copy)]
struct Shift {
    from: u32,
    by: u32,
}

impl Shift {
    fn new(old_end: usize, new_end: usize) -> Self {
        Self { from: old_end as u32, by: (new_end as u32).wrapping_sub(old_end as u32) }
    }

    #[inline]
    fn apply(self, number: &mut u32) {
        *number = number.wrapping_add(if *number >= self.from { self.by } else { 0 });
    }

    #[inline]
    fn extent(self, extent: &mut Extent) {
        self.apply(&mut extent.start);
        self.apply(&mut extent.end);
    }

    /// For an extent that is known to lie past the point. This is done to half of the tree on each keystroke.
    #[inline]
    fn later_extent(self, extent: &mut Extent) {
        extent.start = extent.start.wrapping_add(self.by);
        extent.end = extent.end.wrapping_add(self.by);
    }

    #[inline]
    fn later_value(self, value: &mut Value) {
        let is_in_text = !value.is_decoded && value.extent.end >= self.from;
        if is_in_text {
            self.later_extent(&mut value.extent);
        }
    }
}

/// Which nodes a rescan has exchanged. Both ranges start at the element that holds the edits.
pub struct Exchange {
    /// By their old numbers.
    pub replaced: Range<NodeId>,
    pub fresh: Range<NodeId>,
}

/// After `None` the tree is spoilt.
pub fn rescan(tree: &mut Tree, text: &str, prolog: &Prolog, entities: &Entities, damage: Damage) -> Option<Exchange> {
    if tree.has_forbidden_character || tree.problems.iter().any(|problem| problem.source.is_some()) {
        return None;
    }
    let last = tree.nodes.partition_point(|node| (node.whole.start as usize) < damage.start).saturating_sub(1);
    let element = tree.lineage(last).find(|&node| {
        let own = &tree.nodes[node];
        own.closing == Closing::EndTag
            && !own.is_from_entity
            && own.content.start as usize <= damage.start
            && damage.old_end <= own.content.end as usize
    })?;
    let old = tree.nodes[element].whole.span();
    let subtree = element..tree.nodes[element].next as NodeId;
    let spans_files = tree.origins.iter().any(|origin| subtree.contains(&origin.element))
        || tree.attributes_of(element).iter().any(|attribute| attribute.whole.start == attribute.whole.end);
    if spans_files {
        return None;
    }
    let end = old.end - damage.old_end + damage.new_end;
    let fresh = scanner::scan_element(text, prolog, entities, tree, element, end)?;
    Some(splice(tree, element, fresh, Shift::new(old.end, end)))
}

fn splice(tree: &mut Tree, element: NodeId, mut fresh: Tree, offsets: Shift) -> Exchange {
    let old = tree.nodes[element].clone();
    let first = tree.lineage(element).count();
    let nodes = element..old.next as NodeId;
    let count = fresh.nodes.len() - first;
    let attributes_end = tree.nodes.get(nodes.end).map_or(tree.attributes.len(), |next| next.attributes.start as usize);
    let attributes = old.attributes.start as usize..attributes_end;
    let numbers = Shift::new(nodes.end, element + count);
    let indices = Shift::new(attributes.end, attributes.start + fresh.attributes.len());

    for ancestor in tree.lineage(old.parent as NodeId).chain([DOCUMENT]).collect::<Vec<_>>() {
        let node = &mut tree.nodes[ancestor];
        offsets.apply(&mut node.whole.end);
        offsets.apply(&mut node.content.end);
        numbers.apply(&mut node.next);
    }
    shift_nodes(&mut tree.nodes[nodes.end..], offsets, numbers, indices);
    shift_attributes(&mut tree.attributes[attributes.end..], offsets);
    let renumber = Shift::new(first, element);
    let reindex = Shift::new(0, attributes.start);
    for node in &mut fresh.nodes[first..] {
        renumber.apply(&mut node.parent);
        renumber.apply(&mut node.next);
        reindex.extent(&mut node.attributes);
    }
    fresh.nodes[first].parent = old.parent;
    tree.nodes.splice(nodes.clone(), fresh.nodes.drain(first..));
    tree.attributes.splice(attributes, fresh.attributes);

    let before = tree.opaque.partition_point(|extent| extent.start < old.whole.start);
    let after = tree.opaque.partition_point(|extent| extent.start < old.whole.end);
    for extent in &mut tree.opaque[after..] {
        offsets.later_extent(extent);
    }
    tree.opaque.splice(before..after, fresh.opaque);
    for node in tree.origins.iter_mut().map(|origin| &mut origin.element).chain(&mut tree.incomplete) {
        if *node >= nodes.end {
            *node = *node - nodes.len() + count;
        }
    }
    tree.problems.retain(|problem| !old.whole.span().contains(&problem.span.start));
    for problem in &mut tree.problems {
        let mut extent = Extent::new(problem.span.clone());
        offsets.extent(&mut extent);
        problem.span = extent.span();
    }
    tree.problems.extend(fresh.problems);
    tree.names = fresh.names;
    tree.decoded = fresh.decoded;
    Exchange { replaced: nodes, fresh: element..element + count }
}

/// For the nodes after the element. `numbers` is for those of nodes, and `indices` for those of attributes.
#[inline]
fn shift_nodes(later: &mut [Node], offsets: Shift, numbers: Shift, indices: Shift) {
    for node in &mut *later {
        offsets.later_extent(&mut node.whole);
        offsets.later_extent(&mut node.content);
        offsets.later_value(&mut node.value);
    }
    // Most keystrokes add no node and no attribute.
    if numbers.by != 0 || indices.by != 0 {
        for node in later {
            numbers.apply(&mut node.parent);
            node.next = node.next.wrapping_add(numbers.by);
            indices.later_extent(&mut node.attributes);
        }
    }
}

#[inline]
fn shift_attributes(later: &mut [Attribute], offsets: Shift) {
    for attribute in later {
        offsets.later_extent(&mut attribute.whole);
        offsets.later_value(&mut attribute.value);
        if let Some(quoted) = &mut attribute.quoted {
            offsets.later_extent(quoted);
        }
    }
}
