//! Functions on sequences of any items.

use super::call::{Builtin, Call, Implied, function, numeric, selected_range};
use crate::error::{Error, Result};
use crate::meter::Meter;
use crate::tree::{Kind, Node};
use crate::value::compare::{self, Bucket, Comparison};
use crate::value::{Atom, Item, Sequence};
use foldhash::HashMap;
use lacuna_rules::text::wording::{count, quote};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::ops::{Range, RangeBounds};

pub const ALL: &[Builtin] = &[
    numeric("count", 1..=1, |call| Ok(Sequence::of(call.items(0).len() as i64))),
    numeric("data", 0..=1, data).implying(Implied::ContextItem),
    numeric("distinct-values", 1..=2, distinct_values),
    numeric("index-of", 2..=3, index_of),
    numeric("head", 1..=1, |call| Ok(part(call, 0..1).collect())),
    numeric("tail", 1..=1, |call| Ok(part(call, 1..usize::MAX).collect())),
    numeric("subsequence", 2..=3, |call| Ok(part(call, selected_range(call)?).collect())),
    numeric("reverse", 1..=1, |call| Ok(part(call, 0..usize::MAX).rev().collect())),
    numeric("insert-before", 3..=3, insert_before),
    numeric("remove", 2..=2, remove),
    numeric("sort", 1..=2, sort),
    numeric("unordered", 1..=1, |call| Ok(call.arguments[0].clone())),
    numeric("trace", 1..=2, |call| Ok(call.arguments[0].clone())),
    numeric("zero-or-one", 1..=1, |call| counted(call, ..=1, "FORG0003")),
    numeric("one-or-more", 1..=1, |call| counted(call, 1.., "FORG0004")),
    numeric("exactly-one", 1..=1, |call| counted(call, 1..=1, "FORG0005")),
    function("deep-equal", 2..=3, deep_equal),
    function("error", 0..=3, raise),
];

fn part<'c, 'a>(call: &'c Call<'_, 'a>, range: Range<usize>) -> impl DoubleEndedIterator<Item = Item<'a>> + 'c {
    let items = call.items(0);
    let taken = &items[range.start.min(items.len())..range.end.min(items.len())];
    call.context.meter.charge(taken.len());
    taken.iter().cloned()
}

fn data<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let meter = &call.context.meter;
    meter.charge(call.items(0).len());
    let value = |item: &Item<'a>| if item.as_node().is_some() { Item::Atom(item.atomize(meter)) } else { item.clone() };
    Ok(call.values(0).iter().map(value).collect())
}

fn distinct_values<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    call.refuse_collation(1)?;
    let mut distinct = Vec::new();
    let mut buckets = HashMap::<_, SmallVec<[usize; 1]>>::default();
    for atom in call.atoms(0) {
        let alike = buckets.entry(Bucket::of(&atom)).or_default();
        call.context.meter.charge(alike.len());
        call.context.meter.step()?;
        if !alike.iter().any(|&index| compare::is_same(&distinct[index], &atom)) {
            alike.push(distinct.len());
            distinct.push(atom);
        }
    }
    Ok(distinct.into_iter().collect())
}

fn index_of<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    call.refuse_collation(2)?;
    let sought = call.atom(1)?.ok_or_else(|| call.mismatch(1, "a value", None))?;
    let found = call.atoms(0).zip(1_i64..).filter(|(atom, _)| Comparison::Equal.of_values(atom, &sought) == Ok(true));
    Ok(found.map(|(_, position)| Atom::from(position)).collect())
}

fn insert_before<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let at = usize::try_from(call.integer(1)?.max(1) - 1).unwrap_or(usize::MAX);
    call.context.meter.allow_items(call.items(0).len() + call.items(2).len())?;
    call.context.meter.charge(call.items(2).len());
    Ok(part(call, 0..at).chain(call.items(2).iter().cloned()).chain(part(call, at..usize::MAX)).collect())
}

fn remove<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let position = call.integer(1)?;
    Ok(part(call, 0..usize::MAX).zip(1..).filter(|&(_, own)| own != position).map(|(item, _)| item).collect())
}

fn sort<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    call.refuse_collation(1)?;
    let mut keyed: Vec<_> = call.atoms(0).zip(call.items(0)).collect();
    for pair in keyed.windows(2) {
        compare::order(&pair[0].0, &pair[1].0, true)?;
    }
    call.context.meter.charge(keyed.len() * 8);
    // Numbers of mixed types have no total order under promotion, and as doubles they have.
    keyed.sort_by(|(left, _), (right, _)| match (left, right) {
        (Atom::Number(_), _) if left.is_nan() || right.is_nan() => right.is_nan().cmp(&left.is_nan()),
        (Atom::Number(_), _) => left.to_f64().total_cmp(&right.to_f64()),
        _ => compare::order(left, right, true).ok().flatten().unwrap_or(Ordering::Equal),
    });
    Ok(keyed.into_iter().map(|(_, item)| item.clone()).collect())
}

fn counted<'a>(call: &Call<'_, 'a>, allowed: impl RangeBounds<usize>, code: &'static str) -> Result<Sequence<'a>> {
    let length = call.items(0).len();
    if !allowed.contains(&length) {
        return Err(Error::dynamic(code, format!("{} is given {}", quote(call.name), count(length, "item"))));
    }
    Ok(call.arguments[0].clone())
}

fn raise<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let description = call.optional_string(1)?.or(call.atom(0)?.map(Atom::into_text));
    Err(Error::dynamic("FOER0000", description.as_deref().unwrap_or("`error` is called")))
}

fn deep_equal<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    call.refuse_collation(2)?;
    let are_equal = |(left, right): (&Item<'a>, &Item<'a>)| match (left.as_node(), right.as_node()) {
        (Some(left), Some(right)) => are_equal_trees(left, right, &call.context.meter),
        _ => left.as_atom().zip(right.as_atom()).is_some_and(|(left, right)| compare::is_same(left, right)),
    };
    let (left, right) = (call.items(0), call.items(1));
    Ok(Sequence::of(left.len() == right.len() && left.iter().zip(right).all(are_equal)))
}

fn are_equal_trees<'a>(left: Node<'a>, right: Node<'a>, meter: &Meter) -> bool {
    let essence = |node: Node<'a>| (node.kind(), node.name().namespace, node.name().local, node.value());
    let attributes = |node: Node<'a>| {
        let mut all: Vec<_> = node.attributes().map(essence).collect();
        all.sort_unstable_by_key(|&(_, namespace, local, _)| (namespace, local));
        all
    };
    let content = |node: Node<'a>| node.children().filter(|child| matches!(child.kind(), Kind::Element | Kind::Text));
    meter.note_content_read(left);
    meter.note_content_read(right);
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        meter.charge(10);
        let are_alike = essence(left) == essence(right) && attributes(left) == attributes(right);
        if !are_alike || content(left).count() != content(right).count() {
            return false;
        }
        pending.extend(content(left).zip(content(right)));
    }
    true
}
