//! The nodes on an axis that pass a test.

use super::session::{Focus, Session};
use crate::error::Result;
use crate::expr::{Axis, Expr, NameTest, NodeTest, Step};
use crate::tree::{Kind, NameId, Node, NodeId, Skeleton};
use crate::value::{Item, NamedType, Sequence};
use std::ops::Range;

/// In a range of fewer nodes, to look at each is quicker than to use the index of names.
const FEW_NODES: usize = 24;

/// Is shown nodes in turn, and returns true to stop.
pub(super) type Visitor<'v, 'a> = &'v mut dyn FnMut(&mut Session<'a>, Node<'a>) -> Result<bool>;

impl<'a> Session<'a> {
    /// `None` if no node of this tree has the name.
    #[inline]
    fn name_in(&mut self, skeleton: &Skeleton, name: usize) -> Option<NameId> {
        let (tree, id) = &mut self.names[name];
        if *tree != skeleton.serial() {
            let (namespace, local) = self.program.name(name);
            (*tree, *id) = (skeleton.serial(), skeleton.find_name(namespace, local));
        }
        *id
    }

    pub(super) fn passes(&mut self, node: Node<'a>, test: &NodeTest) -> bool {
        test.kind.is_none_or(|kind| kind == node.kind()) && self.has_name(node, &test.name)
    }

    fn has_name(&mut self, node: Node<'a>, test: &NameTest) -> bool {
        let skeleton = node.skeleton();
        let own = skeleton.name_id(node.id());
        match test {
            NameTest::Any => true,
            NameTest::Exact(name) => own.is_some() && own == self.name_in(skeleton, *name),
            NameTest::Namespace(namespace) => own.is_some_and(|own| skeleton.spelling(own).0 == &**namespace),
            NameTest::Local(local) => own.is_some_and(|own| skeleton.spelling(own).1 == &**local),
            NameTest::OfRoot(test) => node.elements().next().is_some_and(|root| self.has_name(root, test)),
            NameTest::Typed(both) => self.has_name(node, &both.0) && has_type(node, &both.1),
        }
    }

    pub(super) fn step(&mut self, step: &'a Step, predicates: &'a [Expr], from: Node<'a>) -> Result<Sequence<'a>> {
        let mut found = Sequence::Empty;
        self.walk(step, predicates, from, &mut |_, node| {
            found.push(Item::Node(node));
            Ok(false)
        })?;
        Ok(if step.axis.is_reverse() && found.len() > 1 { found.into_vec().into_iter().rev().collect() } else { found })
    }

    /// Shows `visit` the nodes of a step in the order of its axis. True if `visit` has stopped that.
    pub(super) fn walk(
        &mut self,
        step: &'a Step,
        predicates: &'a [Expr],
        from: Node<'a>,
        visit: Visitor<'_, 'a>,
    ) -> Result<bool> {
        let (skeleton, id) = (from.skeleton(), from.id());
        self.note_axis(step.axis, from);
        let name = match step.test.name {
            NameTest::Exact(name) => match self.name_in(skeleton, name) {
                None => return Ok(false),
                known => known,
            },
            _ => None,
        };
        let walk = Walk { step, predicates, from, name };
        let is_attribute = |node: &NodeId| skeleton.kind(*node) == Kind::Attribute;
        let is_content = |node: &NodeId| !is_attribute(node);
        let lineage = |first| std::iter::successors(first, |&node| skeleton.parent(node));
        let (end, all_end) = (skeleton.end(id), skeleton.node_count());
        match step.axis {
            Axis::Itself => walk.over(self, [id], visit),
            Axis::Attribute => walk.over(self, skeleton.members(id).take_while(is_attribute), visit),
            Axis::Child => {
                // Walking the children skips what is inside them, so it pays for longer.
                let is_large = (end - id) as usize > 8 * FEW_NODES;
                match name.filter(|_| is_large).map(|name| skeleton.named(name, id + 1..end)) {
                    Some(named) if named.len() < FEW_NODES => {
                        let children = named.iter().copied().filter(|&node| skeleton.parent(node) == Some(id));
                        walk.over(self, children.filter(is_content), visit)
                    }
                    _ => walk.over(self, skeleton.members(id).skip_while(is_attribute), visit),
                }
            }
            Axis::Descendant => walk.over(self, walk.within(id + 1..end).filter(is_content), visit),
            Axis::DescendantOrSelf => {
                walk.over(self, walk.within(id..end).filter(|node| *node == id || is_content(node)), visit)
            }
            Axis::DescendantAttribute => walk.over(self, walk.within(id + 1..end).filter(is_attribute), visit),
            Axis::Following => walk.over(self, walk.within(end..all_end).filter(is_content), visit),
            Axis::Preceding => {
                let earlier = walk.within(0..id).rev().filter(|&node| skeleton.end(node) <= id);
                walk.over(self, earlier.filter(is_content), visit)
            }
            Axis::FollowingSibling => {
                let parent_end =
                    skeleton.parent(id).filter(|_| is_content(&id)).map_or(0, |parent| skeleton.end(parent));
                walk.over(self, skeleton.siblings_from(end, parent_end), visit)
            }
            Axis::PrecedingSibling => {
                let earlier =
                    std::iter::successors(skeleton.previous_sibling(id), |&node| skeleton.previous_sibling(node));
                walk.over(self, earlier, visit)
            }
            Axis::Parent => walk.over(self, skeleton.parent(id), visit),
            Axis::Ancestor => walk.over(self, lineage(skeleton.parent(id)), visit),
            Axis::AncestorOrSelf => walk.over(self, lineage(Some(id)), visit),
        }
    }

    /// Notes whose content an axis reads.
    fn note_axis(&self, axis: Axis, from: Node<'a>) {
        self.meter().note_content_read(match axis {
            Axis::Itself | Axis::Attribute | Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf => return,
            Axis::Child | Axis::Descendant | Axis::DescendantOrSelf | Axis::DescendantAttribute => from,
            Axis::FollowingSibling | Axis::PrecedingSibling => from.parent().unwrap_or(from),
            Axis::Following | Axis::Preceding => from.root(),
        });
    }
}

/// Of a schema's own types, only the nearest built-in one is known.
fn has_type(node: Node, wanted: &str) -> bool {
    let (value, is_attribute) = (node.tree().typed_value(node.id()), node.kind() == Kind::Attribute);
    let own = match value.as_deref() {
        Some([only]) => only.ty,
        None if is_attribute => "untypedAtomic",
        _ => "",
    };
    match wanted {
        "anyType" => true,
        "untyped" => !is_attribute && !node.tree().is_typed(),
        "anySimpleType" => is_attribute || value.is_some(),
        _ => NamedType::find(own).zip(NamedType::find(wanted)).is_some_and(|(own, wanted)| own.is_derived_from(wanted)),
    }
}

/// One step from one node.
struct Walk<'a> {
    step: &'a Step,
    predicates: &'a [Expr],
    from: Node<'a>,
    /// What the step's name is in this tree, if it tests for an exact one.
    name: Option<NameId>,
}

impl<'a> Walk<'a> {
    /// The nodes in a range, less most of those with another name.
    fn within(&self, range: Range<NodeId>) -> impl DoubleEndedIterator<Item = NodeId> + use<'a> {
        let (all, named) = match self.name.filter(|_| range.len() > FEW_NODES) {
            Some(name) => (0..0, self.from.skeleton().named(name, range)),
            None => (range, &[][..]),
        };
        all.chain(named.iter().copied())
    }

    fn over(
        &self,
        session: &mut Session<'a>,
        nodes: impl IntoIterator<Item = NodeId>,
        visit: Visitor<'_, 'a>,
    ) -> Result<bool> {
        let (skeleton, test) = (self.from.skeleton(), &self.step.test);
        let mut to_skip = self.step.nth.unwrap_or(0);
        for id in nodes {
            session.meter().charge(1);
            let node = self.from.at(id);
            let has_name = |session: &mut Session<'a>| match self.name {
                Some(_) => skeleton.name_id(id) == self.name,
                None => session.has_name(node, &test.name),
            };
            if test.kind.is_some_and(|kind| kind != skeleton.kind(id)) || !has_name(session) {
                continue;
            }
            if !self.predicates.is_empty() && session.any_gives(false, self.predicates, Focus::on(&Item::Node(node)))? {
                continue;
            }
            if to_skip > 0 {
                to_skip -= 1;
            } else if visit(session, node)? {
                return Ok(true);
            } else if self.step.nth.is_some() {
                break;
            }
        }
        Ok(false)
    }
}
