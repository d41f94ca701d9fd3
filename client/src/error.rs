use crate::types::findings::Finding;
use std::path::PathBuf;

/// The result of a call to the daemon.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call has no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The daemon cannot answer this request. The connection is still good.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// No daemon listens on this socket, and none was to be started.
    #[error("no daemon is running at {}", .0.display())]
    NotRunning(PathBuf),
    /// The daemon could not be started, for this reason.
    #[error("cannot start the daemon: {0}")]
    Start(String),
    /// The socket or its folder cannot be trusted, for this reason.
    #[error("{0}")]
    Untrusted(String),
    /// The daemon speaks only this older version of the protocol.
    #[error("the daemon speaks protocol {0}, and this client needs {needed}; update `lacuna` and run `lacuna stop`", needed = crate::wire::VERSION)]
    Version(u16),
    /// No answer came in time. The daemon stops working on the request.
    #[error("the daemon did not answer in time")]
    Timeout,
    /// The other side does not follow the protocol.
    #[error("unexpected data from the daemon: {0}")]
    Protocol(String),
    /// The connection failed, and connecting again did not help.
    #[error("the connection to the daemon failed: {0}")]
    Io(#[source] std::io::Error),
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        use std::io::ErrorKind::{TimedOut, WouldBlock};
        if matches!(error.kind(), WouldBlock | TimedOut) { Self::Timeout } else { Self::Io(error) }
    }
}

impl Error {
    /// The kind of refusal, if this is one.
    pub fn refusal(&self) -> Option<RefusalKind> {
        if let Self::Refused(refusal) = self { Some(refusal.kind()) } else { None }
    }
}

/// The daemon's reason for not answering.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Refusal {
    /// Its kind as a string, such as `unknown_rule`.
    pub code: String,
    /// For people.
    pub message: String,
    /// The faults behind it, where a rule or an expression is broken.
    pub findings: Vec<Finding>,
}

/// The kinds of [`Refusal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RefusalKind {
    /// There is no rule of that name.
    UnknownRule,
    /// The rule or expression has a fault, and no good version.
    BrokenRule,
    /// The request does not make sense, or does not fit its rule or document.
    BadRequest,
    /// An exact answer would take more than the work budget.
    Budget,
    /// The request or its answer passes a limit on size.
    TooLarge,
    /// A file cannot be read.
    Unreadable,
    /// A [`Canceller`](crate::Canceller) ended the request.
    Cancelled,
    /// The daemon failed on this request, and has logged why.
    Internal,
    /// A kind from a later version.
    Other,
}

const CODES: [(RefusalKind, &str); 8] = [
    (RefusalKind::UnknownRule, "unknown_rule"),
    (RefusalKind::BrokenRule, "broken_rule"),
    (RefusalKind::BadRequest, "bad_request"),
    (RefusalKind::Budget, "budget"),
    (RefusalKind::TooLarge, "too_large"),
    (RefusalKind::Unreadable, "unreadable"),
    (RefusalKind::Cancelled, "cancelled"),
    (RefusalKind::Internal, "internal"),
];

impl Refusal {
    #[doc(hidden)]
    pub fn new(kind: RefusalKind, message: impl Into<String>) -> Self {
        let code = CODES.iter().find(|known| known.0 == kind).map_or("other", |known| known.1);
        Self { code: code.into(), message: message.into(), findings: Vec::new() }
    }

    #[doc(hidden)]
    pub fn with_findings(self, findings: Vec<Finding>) -> Self {
        Self { findings, ..self }
    }

    /// Its kind.
    pub fn kind(&self) -> RefusalKind {
        CODES.iter().find(|known| known.1 == self.code).map_or(RefusalKind::Other, |known| known.0)
    }
}
