//! The daemon's state, and changes to it.

use super::findings::Finding;
use super::workbench::Change;
use std::path::PathBuf;

record! {
    /// The state of a daemon.
    Status {
        /// The rules that it serves, without the starter rules.
        rules: usize,
        /// How many rules it has compiled since it started.
        compiled: usize,
        /// Each current fault in the rules directory.
        problems: Vec<Finding>,
        /// Its rules directory.
        directory: Option<PathBuf>,
        /// Its log, if it was started on demand.
        log: Option<PathBuf>,
        /// Its process.
        pid: u32,
        /// Its release.
        version: String,
        /// The documents that its clients have open.
        documents: usize,
    }
}

record! {
    /// The outcome of a change in the rules directory.
    Reload {
        /// The rules that were added, removed or compiled again.
        changes: Vec<Change>,
        /// Each current fault in the rules directory.
        problems: Vec<Finding>,
    }
}

choice! {
    /// Something that a [`Subscription`](crate::Subscription) reports.
    Event {
        /// The rules directory has changed, and requests now see the change.
        Reloaded(Reload),
        /// A schema, a module, a catalog or a house rule has changed, so the findings for documents may have.
        SchemasChanged,
        /// Events were lost, because they were not read in time or the daemon was restarted.
        Missed,
    }
}
