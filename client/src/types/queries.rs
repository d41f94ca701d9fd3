//! Questions about a sequence, and their answers. Positions count symbols from 0; gap `i` lies before symbol `i`.

use super::bounded;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::ops::Range;

choice! {
    /// The rule to ask. A string converts to a name.
    Rule {
        /// A rule that the daemon serves, such as `book/section`.
        Named(String),
        /// An expression in the rule language, compiled for this request.
        Expression(String),
    }
}

impl From<&str> for Rule {
    fn from(name: &str) -> Self {
        Self::Named(name.into())
    }
}

impl From<String> for Rule {
    fn from(name: String) -> Self {
        Self::Named(name)
    }
}

/// A list of names, kept in one string.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Names {
    joined: String,
    ends: Vec<u32>,
}

impl Names {
    /// The names in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        let start = |at: usize| at.checked_sub(1).map_or(0, |previous| self.ends[previous] as usize);
        self.ends.iter().enumerate().map(move |(at, &end)| &self.joined[start(at)..end as usize])
    }

    fn push(&mut self, name: &str) {
        self.joined.push_str(name);
        self.ends.push(self.joined.len() as u32);
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut all = Self::default();
        for name in names {
            all.push(name.as_ref());
        }
        all
    }
}

impl std::fmt::Debug for Names {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl Serialize for Names {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for Names {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut names = Self::default();
        let push = |name: &str| {
            names.push(name);
            Ok(())
        };
        bounded::for_each(deserializer, push)?;
        Ok(names)
    }
}

choice! {
    /// A sequence. Arrays, slices and vectors of strings convert to names, and a string to text.
    Input {
        /// For a rule over names.
        Names(Names),
        /// For a text rule, whose symbols are characters.
        Text(String),
    }
}

impl Input {
    /// No names.
    pub fn empty() -> Self {
        Self::Names(Names::default())
    }
}

impl<const N: usize> From<[&str; N]> for Input {
    fn from(names: [&str; N]) -> Self {
        Self::Names(names.into_iter().collect())
    }
}

impl<S: AsRef<str>> From<&[S]> for Input {
    fn from(names: &[S]) -> Self {
        Self::Names(names.iter().collect())
    }
}

impl<S: AsRef<str>> From<Vec<S>> for Input {
    fn from(names: Vec<S>) -> Self {
        names[..].into()
    }
}

impl From<&str> for Input {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Input {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

choice! {
    /// What to ask, in a [`Query`].
    #[derive(Copy)]
    Question {
        /// See [`Client::validate`](crate::Client::validate).
        Validate,
        /// At most so many minimal completions.
        Complete(usize),
        /// What may be inserted at one gap, or at each.
        Extend(Option<usize>),
        /// At most so many cheapest repairs.
        Repair(usize),
        /// At most so many useful extensions.
        Useful(usize),
        /// See [`Client::search`](crate::Client::search).
        Search,
        /// About the rule; the input is ignored.
        Info,
    }
}

record! {
    /// One question of a [batch](crate::Client::batch).
    Query {
        /// The rule.
        rule: Rule,
        /// The sequence.
        input: Input,
        /// The question.
        question: Question,
    }
}

impl Query {
    /// A question about `input` under `rule`.
    pub fn new(rule: impl Into<Rule>, input: impl Into<Input>, question: Question) -> Self {
        Self { rule: rule.into(), input: input.into(), question }
    }
}

choice! {
    /// The answer to the [`Question`] of the same name.
    Answer {
        /// Whether the input is valid.
        Validate(Validation),
        /// What is missing.
        Complete(Completions),
        /// What may be inserted.
        Extend(Gaps),
        /// The cheapest edits.
        Repair(Repairs),
        /// More turns of each repetition.
        Useful(Useful),
        /// Where the rule matches.
        Search(Matches),
        /// About the rule.
        Info(RuleInfo),
    }
}

record! {
    /// Whether an input is valid.
    Validation {
        /// Whether it is.
        valid: bool,
        /// The length of the longest prefix that can still become valid. 0 for valid input.
        at: usize,
        /// What may follow that prefix. Empty for valid input.
        expected: Vec<String>,
        /// The rule's text is broken, and this comes from its last good version.
        stale: bool,
    }
}

record! {
    /// One symbol to insert.
    Insertion {
        /// The gap.
        at: usize,
        /// Any one of these: names, with `.` for any that the rule does not mention; or characters and ranges
        /// such as `0-9`.
        one_of: Vec<String>,
    }
}

record! {
    /// The minimal completions of an input.
    Completions {
        /// The fewest insertions, or `None` if insertions cannot help.
        distance: Option<usize>,
        /// It is certain that there are no more.
        exhaustive: bool,
        /// The insertions of each, fewest first. Valid input has one, with none.
        completions: Vec<Vec<Insertion>>,
        /// The rule's text is broken, and this comes from its last good version.
        stale: bool,
    }
}

record! {
    /// Symbols that may be inserted at a gap.
    Offer {
        /// Any one of these.
        one_of: Vec<String>,
        /// The fewest further insertions that then make the input valid.
        missing: usize,
        /// Those insertions, at positions in the input *with* the symbol inserted. Only when one gap was asked for.
        with: Vec<Insertion>,
    }
}

record! {
    /// What may be inserted at one gap.
    Gap {
        /// The gap.
        at: usize,
        /// Lowest `missing` first.
        options: Vec<Offer>,
    }
}

record! {
    /// What may be inserted, gap by gap.
    Gaps {
        /// In order.
        gaps: Vec<Gap>,
        /// The rule's text is broken, and this comes from its last good version.
        stale: bool,
    }
}

choice! {
    /// What an [`Edit`] does.
    #[derive(Copy)]
    Op {
        /// Puts a symbol into the gap.
        Insert,
        /// Removes the symbol.
        Delete,
        /// Puts another symbol in its place.
        Replace,
    }
}

record! {
    /// One step of a repair. Its position refers to the unchanged input.
    Edit {
        /// What to do.
        op: Op,
        /// Where.
        at: usize,
        /// Any one of these. Empty for a deletion.
        one_of: Vec<String>,
    }
}

record! {
    /// The cheapest repairs of an input.
    Repairs {
        /// The fewest edits, or `None` if the rule matches nothing.
        distance: Option<usize>,
        /// The edits of each; those that keep most of the input come first.
        repairs: Vec<Vec<Edit>>,
        /// The rule's text is broken, and this comes from its last good version.
        stale: bool,
    }
}

record! {
    /// A valid input with one more turn of each repetition before, between and after its own turns.
    Useful {
        /// The insertions of each way to do so.
        extensions: Vec<Vec<Insertion>>,
        /// The rule's text is broken, and this comes from its last good version.
        stale: bool,
    }
}

record! {
    /// The leftmost-longest, non-empty, non-overlapping runs that a rule matches.
    Matches {
        /// In order.
        matches: Vec<Range<usize>>,
        /// The rule's text is broken, and this comes from its last good version.
        stale: bool,
    }
}

record! {
    /// A compiled rule.
    RuleInfo {
        /// Its name; empty for an expression.
        name: String,
        /// The states of its minimal DFA, or `None` if they are built on demand.
        states: Option<usize>,
        /// Its symbols are characters.
        is_text: bool,
        /// Its text is broken, and this is its last good version.
        stale: bool,
    }
}
