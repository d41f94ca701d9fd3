//! Why the daemon did not answer a request.

use super::findings::Finding;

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
        let code = CODES.iter().find(|(known, _)| *known == kind).map_or("other", |&(_, code)| code);
        Self { code: code.into(), message: message.into(), findings: Vec::new() }
    }

    #[doc(hidden)]
    pub fn with_findings(self, findings: Vec<Finding>) -> Self {
        Self { findings, ..self }
    }

    /// Its kind.
    pub fn kind(&self) -> RefusalKind {
        CODES.iter().find(|(_, code)| *code == self.code).map_or(RefusalKind::Other, |&(kind, _)| kind)
    }
}
