//! The documents that one client has open, and the limits on them.

mod aside;
mod editing;
mod layout;
mod open;
mod requests;
mod rule_file;
mod xml;
mod xpath;

pub use layout::{LEAST_BYTES_IN_PIECES, lay_out_here};

use super::Outcome;
use super::habit_collector::HabitCollector;
use foldhash::HashMap;
use lacuna_client::{Refusal, RefusalKind, TextEdit};
use lacuna_rules::text::source::{Source, Span};
use lacuna_xml::resolve::address;
use open::{OpenDocument, Preferences, bad_request, check_size};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// What one client may have open.
const DOCUMENTS: usize = 2_000;
const BYTES: usize = 256 << 20;

/// They go when the client does.
pub struct OpenDocuments {
    /// Each has a lock of its own, since a cancelled request may still be winding down on another.
    all: Mutex<HashMap<u32, Held>>,
    preferences: Mutex<Preferences>,
    /// Of all clients.
    count: Arc<AtomicUsize>,
    habit_collector: Arc<HabitCollector>,
}

struct Held {
    open: Arc<Mutex<OpenDocument>>,
    bytes: usize,
}

impl OpenDocuments {
    pub fn new(count: Arc<AtomicUsize>, habit_collector: Arc<HabitCollector>) -> Self {
        Self { all: Mutex::default(), preferences: Mutex::default(), count, habit_collector }
    }

    fn preferences(&self) -> std::sync::MutexGuard<'_, Preferences> {
        self.preferences.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, HashMap<u32, Held>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn check_room(&self, id: u32, bytes: usize) -> Outcome<()> {
        check_size(bytes)?;
        let all = self.lock();
        let others = || all.iter().filter(|(other, _)| **other != id).map(|(_, held)| held.bytes);
        let count = others().count() + 1;
        let total = others().sum::<usize>() + bytes;
        if count > DOCUMENTS || total > BYTES {
            let message = format!("one client's open documents pass the limit of {DOCUMENTS} or {} MiB", BYTES >> 20);
            return Err(Refusal::new(RefusalKind::TooLarge, message));
        }
        Ok(())
    }

    /// It takes the place of any that has the same id.
    fn insert(&self, id: u32, open: OpenDocument) -> Outcome<()> {
        let bytes = open.source.text().len();
        self.check_room(id, bytes)?;
        let old = self.lock().insert(id, Held { open: Arc::new(Mutex::new(open)), bytes });
        if old.is_none() {
            self.count.fetch_add(1, Ordering::Relaxed);
        }
        Ok(())
    }

    fn close(&self, id: u32) {
        let old = self.lock().remove(&id);
        if old.is_some() {
            self.count.fetch_sub(1, Ordering::Relaxed);
        }
    }

    fn edit(&self, id: u32, edits: &[TextEdit]) -> Outcome<()> {
        for edit in edits {
            let bytes = self.with(id, edit.span.clone(), |open| {
                let bytes = open.source.text().len() - edit.span.len() + edit.text.len();
                self.check_room(id, bytes)?;
                open.xml.note_edit(&edit.span, edit.text.len());
                open.source.replace(edit.span.clone(), &edit.text);
                Ok(bytes)
            })?;
            self.lock().entry(id).and_modify(|held| held.bytes = bytes);
        }
        Ok(())
    }

    /// A copy of each open document.
    fn texts(&self) -> Vec<Arc<Source>> {
        let all: Vec<_> = self.lock().values().map(|held| held.open.clone()).collect();
        let copy = |open: Arc<Mutex<OpenDocument>>| {
            let source = &open.lock().unwrap_or_else(PoisonError::into_inner).source;
            Arc::new(Source::new(address::tidy(source.path()), source.text()))
        };
        all.into_iter().map(copy).collect()
    }

    /// Works on an open document, if `span` lies in it.
    fn with<T>(&self, id: u32, span: Span, work: impl FnOnce(&mut OpenDocument) -> Outcome<T>) -> Outcome<T> {
        let open = self.lock().get(&id).map(|held| held.open.clone());
        let open = open.ok_or_else(|| bad_request(format!("no document {id} is open")))?;
        let mut open = open.lock().unwrap_or_else(PoisonError::into_inner);
        if open.source.text().get(span.clone()).is_none() {
            return Err(bad_request(format!("{span:?} is past the end of the document, or inside a character")));
        }
        work(&mut open)
    }
}

impl Drop for OpenDocuments {
    fn drop(&mut self) {
        self.count.fetch_sub(self.lock().len(), Ordering::Relaxed);
    }
}
