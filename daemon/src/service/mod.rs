//! Requests to responses. It knows nothing of sockets, and does not wait for anything but its own work.

mod documents;
mod habit_collector;
mod queries;
mod workbench;

pub use documents::{LEAST_BYTES_IN_PIECES, OpenDocuments, lay_out_here};

use crate::store::{Snapshot, Store};
use habit_collector::HabitCollector;
use lacuna_client::wire::{Request, Response};
use lacuna_client::{Query, Refusal, RefusalKind, Rule, Status};
use lacuna_rules::{Error, Interrupt};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// Steps, each about ten nanoseconds, for which a request may hold up the thread that serves all sockets.
const QUICK_STEPS: u64 = 30_000;
const QUICK_BATCH: usize = 16;

type Outcome<T> = Result<T, Refusal>;

pub struct Service {
    pub store: Arc<Store>,
    log: Option<PathBuf>,
    open_documents: Arc<AtomicUsize>,
    habit_collector: Arc<HabitCollector>,
}

fn refuse(error: Error) -> Refusal {
    let kind = match error {
        Error::OverBudget | Error::TooLarge => RefusalKind::Budget,
        Error::Interrupted => RefusalKind::Cancelled,
        _ => RefusalKind::BadRequest,
    };
    Refusal::new(kind, error.to_string())
}

pub fn cancelled() -> Refusal {
    refuse(Error::Interrupted)
}

/// A panic fails one request. The panic hook has logged it.
fn guarded(work: impl FnOnce() -> Outcome<Response>) -> Response {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.unwrap_or_else(Response::Refused),
        Err(_) => {
            let message = "the daemon failed on this request; `lacuna status` names its log";
            Response::Refused(Refusal::new(RefusalKind::Internal, message))
        }
    }
}

impl Service {
    pub fn new(store: Arc<Store>, log: Option<PathBuf>) -> Self {
        Self {
            habit_collector: Arc::new(HabitCollector::new(store.clone())),
            store,
            log,
            open_documents: Arc::default(),
        }
    }

    /// The documents of a new client, whose answers must not depend on what earlier ones have seen.
    pub fn documents(&self) -> OpenDocuments {
        self.store.look_again();
        OpenDocuments::new(self.open_documents.clone(), self.habit_collector.clone())
    }

    /// The response to a small query, which costs less than handing it to another thread would. `None` if the
    /// request is of another kind, or turns out to be heavy.
    pub fn answer_quickly(&self, request: &Request) -> Option<Response> {
        let is_compiled = |query: &Query| matches!(query.rule, Rule::Named(_));
        let count = match request {
            Request::Query(query) if is_compiled(query) => 1,
            Request::Batch(all) if all.len() <= QUICK_BATCH && all.iter().all(is_compiled) => all.len().max(1),
            _ => return None,
        };
        let snapshot = self.store.current()?;
        let interrupt = Interrupt::after(QUICK_STEPS / count as u64);
        match guarded(|| queries::respond(&snapshot, request, &interrupt)) {
            Response::Refused(refusal) if refusal.kind() == RefusalKind::Cancelled => None,
            response => Some(response),
        }
    }

    pub fn answer(&self, request: Request, documents: &OpenDocuments, interrupt: &Interrupt) -> Response {
        let store = &self.store;
        let library = &self.store.library;
        guarded(|| {
            Ok(match request {
                Request::Query(_) | Request::Batch(_) => queries::respond(&store.loaded(), &request, interrupt)?,
                Request::Status => Response::Status(self.status(&store.loaded())),
                Request::List => Response::Rules(queries::list(&store.loaded())),
                Request::Refresh(milliseconds) => self.refresh(Duration::from_millis(milliseconds.into())),
                Request::Inspect(rule, construction, minimizer) => {
                    let inspection = workbench::inspect(&store.loaded(), &rule, construction, minimizer, interrupt)?;
                    Response::Inspection(inspection)
                }
                Request::Diff(old, new) => Response::Changes(workbench::diff(store, &old, &new, interrupt)?),
                Request::Test(prefix) => Response::TestReport(workbench::test(store, &prefix, interrupt)?),
                request => documents.respond(request, library, interrupt)?,
            })
        })
    }

    fn status(&self, snapshot: &Snapshot) -> Status {
        let problems = snapshot.problems.clone();
        let directory = self.store.directory.clone();
        let version = env!("CARGO_PKG_VERSION").into();
        let documents = self.open_documents.load(Ordering::Relaxed);
        Status::from_parts(
            snapshot.own_rules(),
            snapshot.compiled,
            problems,
            directory,
            self.log.clone(),
            std::process::id(),
            version,
            documents,
        )
    }

    fn refresh(&self, patience: Duration) -> Response {
        self.store.look_again();
        let store = self.store.clone();
        let (done, finished) = mpsc::channel();
        // If no thread can be had, the channel closes and the caller goes on with the rules as they are.
        let _ = crate::store::worker("refresh").spawn(move || done.send(store.reload()));
        let _ = finished.recv_timeout(patience);
        Response::Done
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_refusal() {
        let response = guarded(|| panic!("on purpose"));
        assert!(matches!(response, Response::Refused(refusal) if refusal.kind() == RefusalKind::Internal));
    }
}
