//! What a name means inside an element of some type, worked out once and not once for each occurrence.

use crate::schema::TypeId;
use crate::syntax::tree::NameId;
use foldhash::HashMap;

pub struct Memo<T> {
    /// For each name, the type that it last occurred in. That is usually the next one too, and saves hashing.
    latest: Vec<Option<(Option<TypeId>, T)>>,
    all: HashMap<(Option<TypeId>, NameId), T>,
}

impl<T: Copy> Memo<T> {
    pub fn new(names: usize) -> Self {
        Self { latest: vec![None; names], all: HashMap::default() }
    }

    #[inline]
    pub fn get(&mut self, ty: Option<TypeId>, name: NameId, work_out: impl FnOnce() -> T) -> T {
        match &mut self.latest[name as usize] {
            Some((latest, meaning)) if *latest == ty => *meaning,
            stale => {
                let meaning = *self.all.entry((ty, name)).or_insert_with(work_out);
                *stale = Some((ty, meaning));
                meaning
            }
        }
    }
}
