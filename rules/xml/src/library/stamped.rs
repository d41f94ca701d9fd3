//! Things made from many files that are not watched, kept for as long as their stamps stay the same.

use crate::resolve::{Resolver, Stamps};
use foldhash::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// Past this many folders, what is known of them is dropped.
const KEPT_FOLDERS: usize = 256;

struct Made<T> {
    stamps: Arc<Stamps>,
    value: Arc<T>,
}

/// One value for each folder.
pub struct Stamped<T>(Mutex<HashMap<PathBuf, Made<T>>>);

impl<T> Default for Stamped<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Stamped<T> {
    /// Those who ask while a value is being made wait for it.
    pub fn get(&self, folder: &Path, resolver: &Resolver, make: impl FnOnce() -> (Stamps, T)) -> Arc<T> {
        let files = resolver.files();
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_current = all.get(folder).is_some_and(|made| made.stamps.are_current(files.overview(), files.moment()));
        if !is_current {
            if all.len() >= KEPT_FOLDERS {
                all.clear();
            }
            let (stamps, value) = make();
            all.insert(folder.into(), Made { stamps: Arc::new(stamps), value: Arc::new(value) });
        }
        let made = &all[folder];
        resolver.depend_on_stamps(&made.stamps);
        made.value.clone()
    }
}

pub fn stamps_of<'p>(paths: impl Iterator<Item = &'p PathBuf>, resolver: &Resolver) -> Stamps {
    Stamps::take(paths.cloned(), resolver.files().overview(), resolver.files().moment())
}
