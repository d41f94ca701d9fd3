//! Lists in requests, decoded so that a frame cannot unfold into many times its size.

use serde::de::{Deserialize, Deserializer, Error, SeqAccess, Visitor};
use std::fmt;
use std::marker::PhantomData;

/// Queries in one batch, edits in one request, or paths in one list.
pub const LIST_ITEMS: usize = 10_000;

/// Hands each item of a sequence to a function, which may refuse it.
pub fn for_each<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
    take: impl FnMut(T) -> Result<(), String>,
) -> Result<(), D::Error> {
    deserializer.deserialize_seq(Each { take, item: PhantomData })
}

struct Each<T, F> {
    take: F,
    item: PhantomData<T>,
}

impl<'de, T: Deserialize<'de>, F: FnMut(T) -> Result<(), String>> Visitor<'de> for Each<T, F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            (self.take)(item).map_err(A::Error::custom)?;
        }
        Ok(())
    }
}

pub fn list<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Vec<T>, D::Error> {
    let mut all = Vec::new();
    let push = |item| {
        all.push(item);
        if all.len() > LIST_ITEMS { Err(format!("a list passes the limit of {LIST_ITEMS} items")) } else { Ok(()) }
    };
    for_each(deserializer, push)?;
    Ok(all)
}
