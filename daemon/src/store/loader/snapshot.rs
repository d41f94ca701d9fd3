//! All the rules at one moment, by their full names.

use crate::store::compiled::{CompiledFile, Entry};
use crate::store::wording;
use foldhash::HashMap;
use lacuna_client::{Finding, Reload};
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::source::Source;
use lacuna_rules::text::wording::quote;
use lacuna_rules::{Interrupt, Rule};
use std::collections::{BTreeSet, hash_map};
use std::path::Path;
use std::sync::{Arc, LazyLock};

/// Steps for saying how one rule has changed, so that a reload stays quick.
const COMPARISON_STEPS: u64 = 2_000_000;
const STARTER: &str = "starter";

static STARTER_FILE: LazyLock<Arc<CompiledFile>> = LazyLock::new(|| {
    let source = Arc::new(Source::new("starter.rules", lacuna_rules::STARTER_RULES));
    let definitions = lacuna_rules::syntax::parse_file(source.text()).within(&source);
    let file = CompiledFile::new(source.path(), definitions, &CompiledFile::default(), &Interrupt::default());
    Arc::new(file.unwrap_or_default())
});

#[derive(Default)]
pub struct Snapshot {
    rules: HashMap<String, Served>,
    /// Each file with the prefix of its rules' names. The starter rules are the first.
    pub files: Vec<(String, Arc<CompiledFile>)>,
    pub problems: Vec<Finding>,
    pub compiled: usize,
}

struct Served {
    entry: Entry,
    /// An index into [`Snapshot::files`].
    file: usize,
}

pub fn full_name(prefix: &str, name: &str) -> String {
    if name.is_empty() { prefix.into() } else { format!("{prefix}/{name}") }
}

impl Snapshot {
    /// With only the starter rules.
    pub(super) fn new(problems: Vec<Finding>, compiled: usize) -> Self {
        let mut snapshot = Self { problems, compiled, ..Self::default() };
        snapshot.add(STARTER.into(), Path::new(STARTER), STARTER_FILE.clone());
        snapshot
    }

    pub fn get(&self, name: &str) -> Option<(&Entry, &CompiledFile)> {
        let served = self.rules.get(name)?;
        let (_, file) = &self.files[served.file];
        Some((&served.entry, file))
    }

    fn rule(&self, name: &str) -> Option<&Rule> {
        self.rules.get(name)?.entry.rule.as_deref()
    }

    pub fn names(&self) -> BTreeSet<&str> {
        self.rules.keys().map(|name| &**name).collect()
    }

    /// The rules that answer, without the starter rules.
    pub fn own_rules(&self) -> usize {
        self.rules.values().filter(|served| served.file > 0 && served.entry.rule.is_some()).count()
    }

    pub fn since(&self, old: &Self) -> Reload {
        let mut changes = Vec::new();
        for name in &old.names() | &self.names() {
            let before = old.rule(name);
            let after = self.rule(name);
            // A rule that was not compiled again is the very same one.
            let is_same = before.map(std::ptr::from_ref) == after.map(std::ptr::from_ref);
            if !is_same {
                changes.push(wording::change(name, before, after, &Interrupt::after(COMPARISON_STEPS)));
            }
        }
        Reload::from_parts(changes, self.problems.clone())
    }

    pub(super) fn add(&mut self, prefix: String, path: &Path, file: Arc<CompiledFile>) {
        for (name, entry) in &file.rules {
            match self.rules.entry(full_name(&prefix, name)) {
                hash_map::Entry::Vacant(free) => {
                    free.insert(Served { entry: entry.clone(), file: self.files.len() });
                }
                hash_map::Entry::Occupied(taken) => {
                    let message = format!("another file already defines {}", quote(taken.key()));
                    self.problems.push(wording::finding_in(&Problem::error(Code::Schema, 0..0, message), path));
                }
            }
        }
        self.problems.extend(file.problems.iter().cloned());
        self.files.push((prefix, file));
    }
}
