//! Things made from files, kept for as long as those files stay the same.

use crate::resolve::{Dependencies, Resolver};
use indexmap::IndexMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

/// Past this many entries, the one that was used longest ago goes.
const CAPACITY: usize = 48;

struct Made<Input, Value> {
    input: Input,
    dependencies: Arc<Dependencies>,
    value: Value,
}

type Slot<Input, Value> = Arc<Mutex<Option<Made<Input, Value>>>>;

/// One value for each key, made again when its files or its other `Input` differ.
pub struct Cache<Key, Input, Value> {
    slots: Mutex<IndexMap<Key, Slot<Input, Value>>>,
}

impl<Key, Input, Value> Default for Cache<Key, Input, Value> {
    fn default() -> Self {
        Self { slots: Mutex::default() }
    }
}

impl<Key: Hash + Eq, Input: PartialEq, Value: Clone> Cache<Key, Input, Value> {
    /// Those who ask for a value while it is being made wait for it, so it is made once.
    pub fn get(&self, key: Key, input: Input, resolver: &Resolver, make: impl FnOnce(&Resolver) -> Value) -> Value {
        let slot = self.slot(key);
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        slot.take_if(|made| made.input != input || !resolver.can_reuse(&made.dependencies));
        let made = slot.get_or_insert_with(|| {
            let branch = resolver.branch();
            let value = make(&branch);
            Made { input, dependencies: Arc::new(branch.into_dependencies()), value }
        });
        resolver.depend_on(&made.dependencies);
        made.value.clone()
    }

    /// The key's slot, which becomes the one that was used last.
    fn slot(&self, key: Key) -> Slot<Input, Value> {
        let mut slots = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = slots.shift_remove(&key).unwrap_or_default();
        if slots.len() == CAPACITY {
            slots.shift_remove_index(0);
        }
        slots.insert(key, slot.clone());
        slot
    }
}
