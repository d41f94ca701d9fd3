//! Numbers for the names in tags, mostly without hashing: a document repeats a few names, and their lengths and
//! end letters tell most of them apart.

use crate::syntax::tree::{NameId, Tree};

const SLOTS: usize = 256;

/// The name that was last seen of each kind. At first that is the empty name, whose number is 0.
pub struct RecentNames([NameId; SLOTS]);

impl Default for RecentNames {
    fn default() -> Self {
        Self([0; SLOTS])
    }
}

impl RecentNames {
    #[inline]
    pub fn intern(&mut self, tree: &mut Tree, name: &str) -> NameId {
        let letter = |byte: Option<&u8>| byte.map_or(0, |&byte| usize::from(byte));
        let kind = name.len() * 31 + letter(name.as_bytes().first()) * 7 + letter(name.as_bytes().last()) * 13;
        let recent = &mut self.0[kind % SLOTS];
        if tree.spelling(*recent) != name {
            *recent = tree.intern(name);
        }
        *recent
    }
}
