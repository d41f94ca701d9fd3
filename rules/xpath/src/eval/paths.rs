//! Paths, filters, and the operators on sets of nodes.

use super::axes::Visitor;
use super::session::{Focus, Session};
use crate::error::{Error, Result};
use crate::expr::{Axis, Expr, Op};
use crate::tree::Node;
use crate::value::{Atom, Item, Number, Sequence};
use std::cmp::Ordering;

fn require_nodes(items: &[Item], what: &str) -> Result<()> {
    match items.iter().find(|item| item.as_node().is_none()) {
        Some(item) => Err(Error::dynamic("XPTY0019", format!("{what} needs nodes, and is given {}", item.describe()))),
        None => Ok(()),
    }
}

impl<'a> Session<'a> {
    pub(super) fn path(&mut self, steps: &'a [Expr], focus: Focus<'_, 'a>) -> Result<Sequence<'a>> {
        let (mut items, mut rest) = if steps[0].axis().is_some_and(is_narrow) {
            (Sequence::node(Some(focus.node()?)), steps)
        } else {
            (self.evaluate(&steps[0], focus)?, &steps[1..])
        };
        while let Some(step) = rest.first() {
            require_nodes(&items, "`/`")?;
            let narrow = rest.iter().take_while(|step| step.axis().is_some_and(is_narrow)).count();
            let (taken, later) = rest.split_at(narrow.max(1));
            let results = if narrow > 0 { self.descend(&items, taken)? } else { self.map(&items, step)? };
            rest = later;
            let is_in_order = items.len() == 1 && step.gives_nodes() || results.len() < 2;
            items = match results.first() {
                _ if is_in_order => results,
                Some(Item::Node(_)) => {
                    require_nodes(&results, "a step that gives some nodes")?;
                    Sequence::in_order(results.into_vec(), self.meter())
                }
                _ => results,
            };
        }
        Ok(items)
    }

    /// Takes several narrow steps at once, with no sequences in between.
    fn descend(&mut self, nodes: &[Item<'a>], steps: &'a [Expr]) -> Result<Sequence<'a>> {
        let mut found = Sequence::Empty;
        for node in nodes.iter().filter_map(Item::as_node) {
            self.follow(steps, node, &mut |_, node| {
                found.push(Item::Node(node));
                Ok(false)
            })?;
            self.meter().allow_items(found.len())?;
        }
        Ok(found)
    }

    pub(super) fn map(&mut self, items: &[Item<'a>], expr: &'a Expr) -> Result<Sequence<'a>> {
        let mut results = Sequence::Empty;
        for focus in Focus::over(items) {
            results.append(self.evaluate(expr, focus)?, self.meter())?;
        }
        Ok(results)
    }

    /// For an expression that gives nodes. It stops at the first.
    pub(super) fn selects_any(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<bool> {
        let operands = &expr.operands[..];
        match &expr.op {
            Op::Step(step) => self.walk(step, operands, focus.node()?, &mut |_, _| Ok(true)),
            Op::Path if is_straight(operands) => self.follow(operands, focus.node()?, &mut |_, _| Ok(true)),
            Op::Union if operands.iter().all(Expr::gives_nodes) => {
                for operand in operands {
                    if self.selects_any(operand, focus)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            _ => Ok(!self.evaluate(expr, focus)?.is_empty()),
        }
    }

    /// Shows `visit` the nodes that these steps lead to. They come in document order if all the steps are narrow.
    fn follow(&mut self, steps: &'a [Expr], from: Node<'a>, visit: Visitor<'_, 'a>) -> Result<bool> {
        self.meter().step()?;
        let [Expr { op: Op::Step(step), operands, .. }, rest @ ..] = steps else { return visit(self, from) };
        self.walk(step, operands, from, &mut |session, node| session.follow(rest, node, visit))
    }

    pub(super) fn filter(&mut self, items: &[Item<'a>], predicate: &'a Expr, is_reverse: bool) -> Result<Sequence<'a>> {
        let size = items.len();
        let counted = |position: usize| if is_reverse { size + 1 - position } else { position };
        let at = |position: Option<usize>| {
            position
                .filter(|position| (1..=size).contains(position))
                .map(|position| items[counted(position) - 1].clone())
        };
        let is_same_for_all = matches!(predicate.op, Op::Number(_) | Op::Local(_) | Op::Global(_) | Op::Last);
        if let Some(first) = items.first().filter(|_| is_same_for_all) {
            let value = self.evaluate(predicate, Focus { size, ..Focus::on(first) })?;
            if let [Item::Atom(Atom::Number(Number::Integer(position)))] = &*value {
                return Ok(at(usize::try_from(*position).ok()).map_or(Sequence::Empty, Sequence::One));
            }
        }
        let may_give_number = predicate.may_give_number();
        let mut kept = Sequence::Empty;
        for focus in Focus::over(items) {
            let focus = Focus { position: counted(focus.position), ..focus };
            if if may_give_number { self.accepts(predicate, focus)? } else { self.test(predicate, focus)? } {
                kept.push(focus.item()?.clone());
            }
        }
        Ok(kept)
    }

    /// A number as a predicate asks for that position.
    fn accepts(&mut self, predicate: &'a Expr, focus: Focus<'_, 'a>) -> Result<bool> {
        let value = self.evaluate(predicate, focus)?;
        match value.first().and_then(Item::as_atom) {
            Some(Atom::Number(number)) if value.len() == 1 => {
                Ok(number.compare(&Number::Integer(focus.position as i64)) == Some(Ordering::Equal))
            }
            _ => value.is_true(),
        }
    }

    pub(super) fn unite(&mut self, operands: &'a [Expr], focus: Focus<'_, 'a>) -> Result<Sequence<'a>> {
        let all = self.concatenate(operands, focus)?;
        require_nodes(&all, "`|`")?;
        Ok(if all.len() < 2 { all } else { Sequence::in_order(all.into_vec(), self.meter()) })
    }

    /// `intersect` keeps the nodes that the second operand has too, and `except` the others.
    pub(super) fn sift(
        &mut self,
        keeps_common: bool,
        operands: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Sequence<'a>> {
        let mut ordered = |operand: &'a Expr| {
            let nodes = self.evaluate(operand, focus)?;
            if operand.gives_nodes() {
                return Ok(nodes);
            }
            self.meter().charge(nodes.len());
            require_nodes(&nodes, if keeps_common { "`intersect`" } else { "`except`" })?;
            Ok::<_, Box<Error>>(Sequence::in_order(nodes.into_vec(), self.meter()))
        };
        let (left, right) = (ordered(&operands[0])?, ordered(&operands[1])?);
        self.meter().charge(left.len());
        Ok(left
            .iter()
            .filter(|item| item.as_node().is_some_and(|node| holds(&right, node) == keeps_common))
            .cloned()
            .collect())
    }
}

/// `nodes` are in document order.
pub(super) fn holds<'a>(nodes: &[Item<'a>], node: Node<'a>) -> bool {
    nodes.binary_search_by_key(&Some(node), Item::as_node).is_ok()
}

/// Whether these are all steps on axes, and no two routes along them meet after the first. Where routes meet, a search
/// that follows each on its own would take exponential time.
fn is_straight(steps: &[Expr]) -> bool {
    steps[0].axis().is_some() && steps[1..].iter().all(|step| step.axis().is_some_and(is_narrow))
}

/// Whether the axis leads from different nodes to different nodes, and keeps their order.
fn is_narrow(axis: Axis) -> bool {
    matches!(axis, Axis::Child | Axis::Attribute | Axis::Itself)
}
