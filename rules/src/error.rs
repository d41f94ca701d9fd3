/// Why a rule could not be compiled or a question not answered.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The expression is not well written.
    #[error("{0}")]
    Syntax(String),
    /// The question does not fit the rule or the input.
    #[error("{0}")]
    BadInput(String),
    /// An exact answer would take more than the work budget.
    #[error("an exact answer would take more than the work budget allows")]
    OverBudget,
    /// The question needs the rule's whole table.
    #[error("this needs a whole table, and the rule has more than {} states", crate::limits::TABLE_STATES)]
    TooLarge,
    /// The caller's [`Interrupt`](crate::Interrupt) ended the work.
    #[error("the work was interrupted")]
    Interrupted,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
