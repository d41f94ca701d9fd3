//! Why a call has no answer.

use crate::types::refusal::{Refusal, RefusalKind};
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
        use std::io::ErrorKind::{BrokenPipe, ConnectionReset, TimedOut, UnexpectedEof, WouldBlock};
        const LOST: &str =
            "the daemon ended before it had answered; it may have been killed, or have run out of memory";
        match error.kind() {
            WouldBlock | TimedOut => Self::Timeout,
            kind @ (UnexpectedEof | BrokenPipe | ConnectionReset) => Self::Io(std::io::Error::new(kind, LOST)),
            _ => Self::Io(error),
        }
    }
}

impl Error {
    pub(crate) fn wrong_answer() -> Self {
        Self::Protocol("the answer is of the wrong kind".into())
    }

    /// The kind of refusal, if this is one.
    pub fn refusal(&self) -> Option<RefusalKind> {
        if let Self::Refused(refusal) = self { Some(refusal.kind()) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::Error;
    use std::io::Read;

    #[test]
    fn a_stream_that_ends_early_is_explained() {
        let error = Error::from(std::io::empty().read_exact(&mut [0]).unwrap_err());
        assert!(error.to_string().ends_with("or have run out of memory"));
    }
}
