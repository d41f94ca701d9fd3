//! Reads the files of one job, and remembers which they were.

use super::cache::Job;
use super::catalog::Catalog;
use super::dependencies::Dependencies;
use super::files::{ABSENT, Version, decode, unreadable};
use super::gate::{Admitted, Gate, Trust};
use super::known::{Sought, Wanted};
use super::lock::Lock;
use super::missing::Missing;
use super::parsed::{Parse, Parsed, ParsedFiles, SettingsFault, SettingsFile};
use super::withheld::withheld;
use crate::limits;
use crate::xsd_version::XsdVersion;
use foldhash::{HashMap, HashSet};
use lacuna_rules::formats::Modules;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::encoding::{self, Decoder};
use lacuna_rules::text::source::Source;
use std::cell::{OnceCell, RefCell};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The catalogs and lock files that have been read.
#[derive(Default)]
pub struct Indexes {
    catalogs: ParsedFiles<Catalog>,
    locks: ParsedFiles<Lock>,
}

/// Where a job looks for files. Whatever takes work to find out is asked for only when it is needed.
pub trait Surroundings {
    fn gate(&self) -> &Gate;
    fn indexes(&self) -> &Indexes;
    /// In the order in which they are consulted, the system's last.
    fn catalogs(&self) -> &[PathBuf];
    fn own_catalogs(&self) -> &[PathBuf];
    /// Whether a flag, the environment or the system has named it. Any other comes with the project.
    fn is_trusted_catalog(&self, catalog: &Path) -> bool;
    fn rules_directory(&self) -> Option<&Path>;
    /// The real paths of the folders whose files may be shown.
    fn open_folders(&self) -> Vec<PathBuf>;
    /// Whether the file's extension is that of a schema, or of a schema's module.
    fn is_schema_file(&self, path: &Path) -> bool;
    /// `None` leaves it to each schema.
    fn xsd_version(&self, resolver: &Resolver) -> Option<XsdVersion>;

    fn project(&self) -> &Path;
    /// The catalogs that an editor's settings name.
    fn editor_catalogs(&self, resolver: &Resolver) -> Vec<PathBuf>;
    /// The catalogs that lie anywhere in the project.
    fn project_catalogs(&self, resolver: &Resolver) -> Vec<PathBuf>;
    /// The schemas in the project that fit.
    fn project_schemas(&self, sought: &Sought, resolver: &Resolver) -> Vec<PathBuf>;
}

type Consulted<T> = RefCell<HashMap<PathBuf, Arc<Parsed<T>>>>;

pub struct Resolver<'r> {
    pub(super) surroundings: &'r dyn Surroundings,
    /// Each is checked for changes once.
    catalogs: Consulted<Catalog>,
    locks: Consulted<Lock>,
    /// The files that are named from outside the project, directly or in a catalog.
    named: RefCell<HashSet<PathBuf>>,
    /// The files whose text is an editor's, and not the disk's.
    unsaved: Vec<Arc<Source>>,
    open_folders: OnceCell<Vec<PathBuf>>,
    dependencies: RefCell<Dependencies>,
}

impl<'r> Resolver<'r> {
    pub fn new(surroundings: &'r dyn Surroundings) -> Self {
        Self {
            surroundings,
            catalogs: RefCell::default(),
            locks: RefCell::default(),
            named: RefCell::default(),
            unsaved: Vec::new(),
            open_folders: OnceCell::new(),
            dependencies: RefCell::default(),
        }
    }

    pub fn with_unsaved(self, unsaved: Vec<Arc<Source>>) -> Self {
        Self { unsaved, ..self }
    }

    /// Records that this job relies on these files staying as their metadata show them now.
    pub fn depend_on_stamps(&self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) {
        self.dependencies.borrow_mut().add_stamps(paths.into_iter().map(Into::into), self.gate());
    }

    pub fn into_dependencies(self) -> Dependencies {
        self.dependencies.into_inner()
    }

    pub fn gate(&self) -> &'r Gate {
        self.surroundings.gate()
    }

    pub fn catalogs(&self) -> &'r [PathBuf] {
        self.surroundings.catalogs()
    }

    pub fn xsd_version(&self) -> Option<XsdVersion> {
        self.surroundings.xsd_version(self)
    }

    pub fn exists(&self, path: &Path) -> bool {
        let version = self.gate().version(path);
        self.record(path, version);
        version != ABSENT
    }

    fn record(&self, path: &Path, version: Version) {
        self.dependencies.borrow_mut().add_file(path, version);
    }

    /// Records that a flag or a trusted catalog has named this file, so that its text may be shown wherever it lies.
    pub fn vouch_for(&self, path: &Path) {
        self.named.borrow_mut().insert(path.into());
    }

    pub fn has_vouched_for(&self, path: &Path) -> bool {
        self.named.borrow().contains(path)
    }

    /// The files read so far that lie outside the project and the rules directory, and that a document alone has
    /// asked for. Their text must not be shown.
    pub fn private_files(&self) -> Vec<PathBuf> {
        let mut strangers = self.dependencies.borrow().strangers.clone();
        strangers.retain(|real_path| !self.is_in_open_folder(real_path));
        strangers
    }

    pub fn wanted(&self) -> Vec<Wanted> {
        self.dependencies.borrow().wanted.clone()
    }

    pub(super) fn want(&self, wanted: Wanted) {
        self.dependencies.borrow_mut().wanted.push(wanted);
    }

    pub(super) fn project(&self) -> &'r Path {
        let project = self.surroundings.project();
        self.dependencies.borrow_mut().project.get_or_insert_with(|| project.into());
        project
    }

    pub fn read(&self, path: &Path) -> io::Result<Admitted> {
        let admitted = self.admit(path)?;
        self.dependencies.borrow_mut().strangers.extend(admitted.stranger.clone());
        Ok(admitted)
    }

    fn admit(&self, path: &Path) -> io::Result<Admitted> {
        if self.dependencies.borrow().count() >= limits::FILES_READ {
            return Err(io::Error::other(format!("it passes the limit of {} files", limits::FILES_READ)));
        }
        let (version, admitted) = self.gate().read(path, self);
        self.record(path, version);
        admitted
    }

    pub fn read_text(&self, path: &Path, decoder: Decoder) -> Result<Arc<Source>, Problem> {
        if let Some(unsaved) = self.unsaved.iter().find(|unsaved| unsaved.path() == path) {
            self.record(path, self.gate().version(path));
            return Ok(unsaved.clone());
        }
        let Admitted { bytes, is_private, .. } = self.read(path).map_err(|error| unreadable(path, &error))?;
        let (source, _) = decode(path, bytes, decoder)?;
        Ok(Arc::new(if is_private { source.private() } else { source }))
    }

    /// As [`read_text`](Self::read_text), for a fault that is reported where the file is named.
    pub fn open_file(&self, path: &Path, decoder: Decoder) -> Result<Arc<Source>, Missing> {
        self.read_text(path, decoder).map_err(|problem| format!("{}: {}", path.display(), problem.message).into())
    }

    pub(super) fn catalog(&self, path: &Path) -> Arc<Parsed<Catalog>> {
        self.consult(&self.catalogs, &self.surroundings.indexes().catalogs, path)
    }

    pub(super) fn lock(&self, path: &Path) -> Arc<Parsed<Lock>> {
        self.consult(&self.locks, &self.surroundings.indexes().locks, path)
    }

    fn consult<T: Parse>(&self, consulted: &Consulted<T>, shared: &ParsedFiles<T>, path: &Path) -> Arc<Parsed<T>> {
        consulted.borrow_mut().entry(path.into()).or_insert_with(|| self.parsed(shared, path)).clone()
    }

    pub fn read_settings(&self, path: &Path, decoder: Decoder) -> SettingsFile {
        match self.admit(path) {
            Ok(Admitted { bytes, stranger, .. }) => {
                SettingsFile { source: decode(path, bytes, decoder).map(|(source, _)| Arc::new(source)), stranger }
            }
            Err(error) => SettingsFile { source: Err(unreadable(path, &error)), stranger: None },
        }
    }

    /// A catalog, a lock file or an editor's settings.
    pub fn parsed<T: Parse>(&self, shared: &ParsedFiles<T>, path: &Path) -> Arc<Parsed<T>> {
        shared.get(path.into(), self, |resolver| {
            let file = resolver.read_settings(path, encoding::decode_xml);
            let is_absent = file.source.is_err() && !resolver.exists(path);
            Arc::new(Parsed::new(file, is_absent))
        })
    }

    /// As much of the fault as may be shown here.
    pub fn shown(&self, SettingsFault { problem, stranger }: &SettingsFault) -> Problem {
        let Some(path) = problem.source.as_ref().map(|source| source.path()) else { return problem.clone() };
        let is_private = stranger.as_ref().is_some_and(|real_path| !self.is_in_open_folder(real_path));
        if !is_private || self.surroundings.is_trusted_catalog(path) {
            return problem.clone();
        }
        let message = format!("{} is ignored, since it cannot be read", path.display());
        Problem { message, ..withheld(problem.clone()) }
    }

    /// What is wrong with the catalogs and lock files that were consulted. A catalog that does not exist counts
    /// only if it is `named`.
    pub fn index_problems(&self, named: &[PathBuf]) -> Vec<Problem> {
        let catalogs = self.catalogs.borrow();
        let locks = self.locks.borrow();
        let catalogs = catalogs.iter().map(|(path, catalog)| (path, catalog.is_absent, &catalog.fault));
        let locks = locks.iter().map(|(path, lock)| (path, lock.is_absent, &lock.fault));
        let mut all: Vec<_> =
            catalogs.chain(locks).filter(|(path, is_absent, _)| !is_absent || named.contains(path)).collect();
        all.sort_by_key(|&(path, ..)| path);
        all.into_iter().filter_map(|(.., fault)| Some(self.shown(fault.as_ref()?))).collect()
    }
}

impl Job for Resolver<'_> {
    fn branch(&self) -> Self {
        Self { named: self.named.clone(), open_folders: self.open_folders.clone(), ..Self::new(self.surroundings) }
    }

    fn into_dependencies(self) -> Dependencies {
        Resolver::into_dependencies(self)
    }

    fn can_reuse(&self, dependencies: &Dependencies) -> bool {
        dependencies.project().is_none_or(|project| project == self.surroundings.project())
            && dependencies.are_current(self.gate())
    }

    fn depend_on(&self, dependencies: &Arc<Dependencies>) {
        self.dependencies.borrow_mut().add_part(dependencies);
    }
}

impl Trust for Resolver<'_> {
    fn has_named(&self, path: &Path) -> bool {
        self.has_vouched_for(path)
    }

    fn is_schema_file(&self, real_path: &Path) -> bool {
        self.surroundings.is_schema_file(real_path)
    }

    fn is_in_open_folder(&self, real_path: &Path) -> bool {
        let folders = self.open_folders.get_or_init(|| self.surroundings.open_folders());
        // A pipeline keeps its credentials in the repository's own folder.
        let is_in_repository_data = real_path.components().any(|part| part.as_os_str() == ".git");
        folders.iter().any(|folder| real_path.starts_with(folder)) && !is_in_repository_data
    }
}

impl Modules for Resolver<'_> {
    fn read(&self, path: &Path, decoder: Decoder) -> Result<Arc<Source>, Problem> {
        self.read_text(path, decoder)
    }
}
