//! Reads a project's documents for their habits.
//!
//! A command waits for that, so that its result depends on the files alone. An editor does not: it gets what was
//! last learnt, and its daemon studies the project in the background.

use super::Site;
use super::project::is_document;
use super::stamped::{Stamped, stamps_of};
use super::survey::{Survey, below, text_of};
use crate::habits::{Corpus, Counts};
use crate::limits;
use crate::resolve::{Resolver, Stamp, Surroundings};
use crate::syntax::prolog::Prolog;
use crate::syntax::scanner;
use foldhash::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// Past this many entries, what is kept of files or of folders is dropped.
const KEPT: usize = 4_000;
/// The most that is read of one file.
const FILE_BYTES: usize = limits::STUDIED_BYTES / 8;

/// The start of a file.
#[derive(PartialEq, Eq, Hash)]
struct Excerpt {
    path: PathBuf,
    bytes: usize,
}

#[derive(Default)]
pub struct Studies {
    corpora: Stamped<Corpus>,
    /// So that a change to one file costs one reading.
    files: Mutex<HashMap<Excerpt, (Stamp, Arc<Counts>)>>,
    /// For each folder.
    latest: Mutex<HashMap<PathBuf, Arc<Learnt>>>,
}

/// What was last learnt for the documents of one folder.
#[derive(Default)]
pub struct Learnt(Mutex<Arc<Corpus>>);

impl Learnt {
    pub(crate) fn get(&self) -> Arc<Corpus> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Site<'_> {
    pub fn learnt(&self) -> Arc<Learnt> {
        let mut latest = self.library.studies.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if latest.len() >= KEPT {
            latest.retain(|_, learnt| Arc::strong_count(learnt) > 1);
        }
        latest.entry(self.folder.clone()).or_default().clone()
    }

    /// Brings what has been learnt up to date with the files.
    pub fn study(&self) {
        let resolver = self.resolver();
        let survey = self.survey(&resolver);
        let corpus = self.library.studies.corpora.get(&self.folder, &resolver, || {
            let sample = self.sample(&survey);
            let stamps = stamps_of(sample.iter(), &resolver);
            (stamps, self.corpus_of(sample, &resolver))
        });
        *self.learnt().0.lock().unwrap_or_else(PoisonError::into_inner) = corpus;
    }

    fn is_near(&self, path: &Path) -> bool {
        path.parent() == Some(&self.folder)
    }

    /// Up to half from this folder, and up to half from those around it.
    fn sample(&self, survey: &Survey) -> Vec<PathBuf> {
        let file = self.any_file();
        let documents = survey.around(&file).files().into_iter().filter(|path| is_document(path));
        let (mut near, far): (Vec<_>, Vec<_>) = documents.partition(|path| self.is_near(path));
        near.extend(below(&survey.lookalikes, &self.folder).iter().filter(|path| self.is_near(path)));
        let mut sample = Vec::new();
        for group in [near, far] {
            let stride = group.len().div_ceil(limits::STUDIED_FILES / 2).max(1);
            sample.extend(group.into_iter().step_by(stride).cloned());
        }
        sample
    }

    fn corpus_of(&self, sample: Vec<PathBuf>, resolver: &Resolver) -> Corpus {
        // A power of two, so that one more file does not change how much is read of the others.
        let share = limits::STUDIED_BYTES / sample.len().max(1).next_power_of_two();
        let root = self.files().overview().real_path(self.project());
        let mut corpus = Corpus::default();
        for path in sample {
            let counts = self.counts_of(&path, share.min(FILE_BYTES), &root, resolver);
            let is_near = self.is_near(&path);
            corpus.add(path, counts, is_near);
        }
        corpus
    }

    fn counts_of(&self, path: &Path, most: usize, root: &Path, resolver: &Resolver) -> Arc<Counts> {
        let overview = self.files().overview();
        let files = || self.library.studies.files.lock().unwrap_or_else(PoisonError::into_inner);
        let key = Excerpt { path: path.into(), bytes: most };
        let stamp = overview.stamp(path);
        if let Some((counted_at, counts)) = files().get(&key)
            && *counted_at == stamp
            && stamp != Stamp::Unsettled
        {
            return counts.clone();
        }
        // A link must not bring the names in a private file into a menu.
        let text =
            if overview.real_path(path).starts_with(root) { text_of(path, most, resolver) } else { String::new() };
        let prolog = Prolog::scan(&text, &mut Vec::new());
        let tree = scanner::scan_alone(&text, &prolog);
        let counts = Arc::new(Counts::of(&tree).with_places(&tree, |_| true, None).with_names(&tree, |_| false));
        let mut files = files();
        if files.len() >= KEPT {
            files.clear();
        }
        files.insert(key, (stamp, counts.clone()));
        counts
    }
}
