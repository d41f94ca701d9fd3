//! Comparisons. A long sequence that is searched for strings a second time gets a hash table.

use super::session::{Focus, Index, Kept, Memo, Session};
use crate::error::{Error, Result};
use crate::expr::{Expr, Op, Site};
use crate::value::compare::Comparison;
use crate::value::{Atom, Item, Sequence, Text};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::rc::Rc;

/// A shorter sequence is searched item by item.
const WORTH_AN_INDEX: usize = 8;

type Strings<'a> = SmallVec<[Text<'a>; 1]>;

impl<'a> Session<'a> {
    pub(super) fn compare_values(
        &mut self,
        comparison: Comparison,
        operands: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Sequence<'a>> {
        let Some(left) = self.single(&operands[0], focus)? else { return Ok(Sequence::Empty) };
        let Some(right) = self.single(&operands[1], focus)? else { return Ok(Sequence::Empty) };
        comparison.of_values(&left, &right).map(Sequence::of)
    }

    pub(super) fn compare_nodes(
        &mut self,
        ordering: Ordering,
        operands: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Sequence<'a>> {
        let mut node = |operand| {
            let value = self.evaluate(operand, focus)?;
            let as_node = |item: &Item<'a>| {
                item.as_node().ok_or_else(|| Error::wrong_type(format!("{} is no node", item.describe())))
            };
            value.at_most_one(|| "an operand of `is`, `<<` or `>>`".into())?.map(as_node).transpose()
        };
        let nodes = node(&operands[0])?.zip(node(&operands[1])?);
        Ok(Sequence::optional(nodes.map(|(left, right)| left.cmp(&right) == ordering)))
    }

    /// Whether the comparison holds for any pair of items.
    pub(super) fn compare_any(
        &mut self,
        comparison: Comparison,
        site: Site,
        operands: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<bool> {
        let mut left = self.values(&operands[0], focus)?;
        if left.is_empty() && !self.context.is_version_1 {
            return Ok(false);
        }
        let mut right = self.values(&operands[1], focus)?;
        let is_boolean = |value: &Sequence| matches!(**value, [Item::Atom(Atom::Boolean(_))]);
        if self.context.is_version_1 && (is_boolean(&left) || is_boolean(&right)) {
            (left, right) = (Sequence::of(left.is_true()?), Sequence::of(right.is_true()?));
        }
        let (short, long) = if left.len() < right.len() { (&left, &right) } else { (&right, &left) };
        if short.is_empty() {
            return Ok(false);
        }
        if comparison == Comparison::Equal
            && let Some(index) = self.index(site, long, short.len() >= WORTH_AN_INDEX, |session, item| {
                Ok(session.strings(std::slice::from_ref(item)))
            })?
            && let Some(sought) = self.strings(short)
        {
            return Ok(sought.iter().any(|text| index.contains_key(text)));
        }
        let holds = if self.context.is_version_1 { Comparison::of_any_in_version_1 } else { Comparison::of_any };
        let meter = self.meter();
        for first in left.iter().map(|item| item.atomize(meter)) {
            for second in right.iter() {
                meter.step()?;
                if holds(comparison, &first, &second.atomize(meter))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    pub(super) fn join(&mut self, site: Site, operands: &'a [Expr], focus: Focus<'_, 'a>) -> Result<Sequence<'a>> {
        let (items, predicate) = (self.evaluate(&operands[0], focus)?, &operands[1]);
        // With several values on a side, `eq` is an error, which the plain filter reports.
        let most = if matches!(predicate.op, Op::CompareValues(_)) { 1 } else { usize::MAX };
        let strings_of = |session: &mut Self, side: usize, focus: Focus<'_, 'a>| {
            let value = session.values(&predicate.operands[side], focus)?;
            Ok::<_, Box<Error>>(session.strings(&value).filter(|strings| strings.len() <= most))
        };
        if let Some(index) = self.index(site, &items, false, |session, item| strings_of(session, 0, Focus::on(item)))?
            && let Some(sought) = strings_of(self, 1, focus)?
        {
            let mut positions: Vec<_> = sought.iter().filter_map(|text| index.get(text)).flatten().collect();
            self.meter().charge(positions.len());
            positions.sort_unstable();
            positions.dedup();
            return Ok(positions.into_iter().map(|&position| items[position as usize].clone()).collect());
        }
        self.filter(&items, predicate, false)
    }

    /// `None` if any value is not a string.
    fn strings(&self, items: &[Item<'a>]) -> Option<Strings<'a>> {
        self.meter().charge(items.len());
        items.iter().map(|item| item.atomize(self.meter()).as_text().cloned()).collect()
    }

    /// The index of a long sequence that has been searched at this site before, or that `is_due` now.
    fn index(
        &mut self,
        site: Site,
        items: &Sequence<'a>,
        is_due: bool,
        mut keys_of: impl FnMut(&mut Self, &Item<'a>) -> Result<Option<Strings<'a>>>,
    ) -> Result<Option<Rc<Index<'a>>>> {
        if items.len() < WORTH_AN_INDEX {
            return Ok(None);
        }
        match self.memos[site].as_deref() {
            Some(Memo::Indexed(own, kept)) if own.is_shared_with(items) => {
                self.meter().widen(kept.reach);
                return Ok(kept.value.clone());
            }
            Some(Memo::Searched(own)) if own.is_shared_with(items) => {}
            _ if is_due => {}
            _ => {
                self.remember(site, Memo::Searched(items.clone()));
                return Ok(None);
            }
        }
        let Kept { value, reach } = self.keeping(|session| {
            let mut index = Index::default();
            for (item, position) in items.iter().zip(0..) {
                let Some(keys) = keys_of(session, item)? else { return Ok(None) };
                keys.into_iter().for_each(|key| index.entry(key).or_default().push(position));
            }
            Ok::<_, Box<Error>>(Some(Rc::new(index)))
        });
        let value = value?;
        self.remember(site, Memo::Indexed(items.clone(), Kept { value: value.clone(), reach }));
        Ok(value)
    }
}
