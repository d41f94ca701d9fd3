//! XPath's regular expressions. Each is compiled when it is first used, since a rule set may have hundreds.

pub mod dialect;

use crate::error::{Error, Result};
use crate::limits;
use dialect::Flags;
use foldhash::HashMap;
use lacuna_rules::text::wording::quote;
use regex_automata::meta;
use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock};

/// The whole match and then each group, if it took part.
pub type Groups = Vec<Option<Range<usize>>>;

enum Engine {
    Linear(meta::Regex),
    /// Only a back-reference needs this one, which gives up after a million steps back.
    Backtracking(Box<fancy_regex::Regex>),
}

pub struct Regex {
    engine: Engine,
    pub is_literal: bool,
}

fn read_flags(written: &str) -> Result<Flags> {
    // Saxon takes more flags after a `;`, which choose an engine.
    let letters = written.split(';').next().unwrap_or_default();
    if letters.contains(|c| !"smixq".contains(c)) {
        return Err(Error::dynamic(
            "FORX0001",
            format!("{} are not the flags of a regular expression", quote(written)),
        ));
    }
    let [dot_matches_all, is_multiline, ignores_case, ignores_space, is_literal] =
        ['s', 'm', 'i', 'x', 'q'].map(|flag| letters.contains(flag));
    Ok(Flags { dot_matches_all, is_multiline, ignores_case, ignores_space, is_literal })
}

fn gave_up(_: fancy_regex::Error) -> Box<Error> {
    Error::limit("a million steps back in a regular expression")
}

impl Regex {
    pub fn new(pattern: &str, flags: &str) -> Result<Self> {
        let invalid = || Error::dynamic("FORX0002", format!("{} is not a regular expression", quote(pattern)));
        let as_in_java = flags.split_once(';').filter(|(_, engine)| engine.contains('j'));
        let as_in_java = as_in_java.map(|(letters, _)| dialect::from_java(pattern, letters));
        let flags = read_flags(flags)?;
        let translation = dialect::from_xpath(pattern, flags).or(as_in_java).ok_or_else(invalid)?;
        let engine = if translation.needs_backtracking {
            Engine::Backtracking(fancy_regex::Regex::new(&translation.regex).map_err(|_| invalid())?.into())
        } else {
            // The one-pass automaton takes longer to build than it saves on short values.
            let built = meta::Regex::builder().configure(meta::Config::new().onepass(false)).build(&translation.regex);
            Engine::Linear(built.map_err(|error| match error.size_limit() {
                Some(bytes) => Error::limit(&format!("{} MiB for a compiled regular expression", bytes >> 20)),
                None => invalid(),
            })?)
        };
        Ok(Self { engine, is_literal: flags.is_literal })
    }

    pub fn is_match(&self, text: &str) -> Result<bool> {
        match &self.engine {
            Engine::Linear(regex) => Ok(regex.is_match(text)),
            Engine::Backtracking(regex) => regex.is_match(text).map_err(gave_up),
        }
    }

    /// Shows `visit` each match in turn. Groups are slower to find, so they come only on request.
    pub fn for_each(&self, text: &str, with_groups: bool, mut visit: impl FnMut(Groups) -> Result<()>) -> Result<()> {
        match &self.engine {
            Engine::Linear(regex) if with_groups => regex
                .captures_iter(text)
                .try_for_each(|found| visit(found.iter().map(|group| Some(group?.range())).collect())),
            Engine::Linear(regex) => regex.find_iter(text).try_for_each(|found| visit(vec![Some(found.range())])),
            Engine::Backtracking(regex) => regex.captures_iter(text).try_for_each(|found| {
                visit(found.map_err(gave_up)?.iter().map(|group| Some(group?.range())).collect())
            }),
        }
    }

    /// What splits or replaces must not match nothing.
    pub fn refuse_empty_match(&self) -> Result<()> {
        if self.is_match("")? {
            return Err(Error::dynamic("FORX0003", "the regular expression matches the empty string"));
        }
        Ok(())
    }
}

/// For each pattern, its compiled form under each set of flags.
type Compiled = HashMap<Box<str>, Vec<(Box<str>, Result<Arc<Regex>>)>>;

#[derive(Default)]
pub struct Regexes(RwLock<Compiled>);

impl Regexes {
    /// `on_compiling` is called if it is not compiled yet.
    pub fn get(&self, pattern: &str, flags: &str, on_compiling: impl FnOnce()) -> Result<Arc<Regex>> {
        let kept = self.0.read().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, regex)) = kept.get(pattern).into_iter().flatten().find(|(own, _)| **own == *flags) {
            return regex.clone();
        }
        drop(kept);
        on_compiling();
        let regex = Regex::new(pattern, flags).map(Arc::new);
        let mut kept = self.0.write().unwrap_or_else(PoisonError::into_inner);
        if kept.len() >= limits::KEPT_REGEXES {
            kept.clear();
        }
        kept.entry(pattern.into()).or_default().push((flags.into(), regex.clone()));
        regex
    }
}
