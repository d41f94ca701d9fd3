//! Where one file stands: its catalogs and its project.

use super::project::Project;
use super::survey::Survey;
use super::vscode::EditorSettings;
use super::{Library, candidates};
use crate::resolve::{Gate, Indexes, Parsed, Resolver, Sought, Surroundings, address};
use crate::xsd_version::XsdVersion;
use foldhash::HashSet;
use lacuna_rules::text::source::Source;
use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Site<'l> {
    pub library: &'l Library,
    pub(super) folder: PathBuf,
    catalogs: Vec<PathBuf>,
    /// How many of them, at the start, are the caller's.
    given_catalogs: usize,
    project: OnceCell<Project>,
    unsaved: Vec<Arc<Source>>,
    /// The caller's, which goes before that of the settings.
    pub(super) xsd_version: Option<XsdVersion>,
}

impl<'l> Site<'l> {
    pub(super) fn new(library: &'l Library, file: &Path, catalogs: Vec<PathBuf>, given_catalogs: usize) -> Self {
        let folder = address::tidy(file.parent().unwrap_or(file));
        Self {
            library,
            folder,
            catalogs,
            given_catalogs,
            project: OnceCell::new(),
            unsaved: Vec::new(),
            xsd_version: None,
        }
    }

    pub fn with_unsaved(self, unsaved: &[Arc<Source>]) -> Self {
        Self { unsaved: unsaved.into(), ..self }
    }

    pub fn resolver(&self) -> Resolver<'_> {
        Resolver::new(self).with_unsaved(self.unsaved.clone())
    }

    pub(super) fn given_catalogs(&self) -> &[PathBuf] {
        &self.catalogs[..self.given_catalogs]
    }

    fn whole_project(&self) -> &Project {
        self.project.get_or_init(|| Project::around(&self.folder, self.library.gate()))
    }

    pub fn survey(&self, resolver: &Resolver) -> Arc<Survey> {
        self.library.surveys.of(self.whole_project(), self.library.formats, resolver)
    }

    /// The nearest `.vscode/settings.json` in the project, or above a folder that is none.
    pub(super) fn editor_settings(&self, resolver: &Resolver) -> Option<Arc<Parsed<EditorSettings>>> {
        let Project { root, is_marked } = self.whole_project();
        let folders = self.folder.ancestors().take_while(|folder| folder.starts_with(root) || !is_marked);
        for folder in folders {
            let path = folder.join(".vscode").join("settings.json");
            // Only the root's is watched for while it is absent.
            if folder != root && !self.gate().is_present(&path) {
                continue;
            }
            let settings = resolver.parsed(&self.library.editor_settings, &path);
            if !settings.is_absent {
                return Some(settings);
            }
        }
        None
    }

    /// A path in the folder, for an address to start from.
    pub(super) fn any_file(&self) -> PathBuf {
        self.folder.join("_")
    }

    /// The first few of [`all_hosts_of`](Self::all_hosts_of), which are worth a try as the file's context.
    pub fn hosts_of(&self, file: &Path, resolver: &Resolver) -> Vec<PathBuf> {
        const TRIED: usize = 8;
        self.all_hosts_of(file, resolver).into_iter().take(TRIED).collect()
    }

    /// The files that seem to include this one, however indirectly, the outermost first.
    pub fn all_hosts_of(&self, file: &Path, resolver: &Resolver) -> Vec<PathBuf> {
        let includers = self.survey(resolver).includers_around(file, resolver);
        let mut seen = HashSet::from_iter([file]);
        let mut hosts: Vec<&Path> = Vec::new();
        let mut level = vec![file];
        while !level.is_empty() {
            level = level.iter().flat_map(|&part| includers.get(part)).flatten().map(|host| &**host).collect();
            level.retain(|host| seen.insert(host));
            hosts.extend(&level);
        }
        hosts.sort_by_key(|&host| includers.contains_key(host));
        hosts.into_iter().map(PathBuf::from).collect()
    }
}

impl Surroundings for Site<'_> {
    fn gate(&self) -> &Gate {
        self.library.gate()
    }

    fn indexes(&self) -> &Indexes {
        &self.library.indexes
    }

    fn catalogs(&self) -> &[PathBuf] {
        &self.catalogs
    }

    fn own_catalogs(&self) -> &[PathBuf] {
        &self.catalogs[..self.catalogs.len().saturating_sub(self.library.system_catalogs.len())]
    }

    fn is_trusted_catalog(&self, catalog: &Path) -> bool {
        self.given_catalogs().iter().chain(&self.library.system_catalogs).any(|own| own == catalog)
    }

    fn rules_directory(&self) -> Option<&Path> {
        self.library.directory.as_deref()
    }

    fn open_folders(&self) -> Vec<PathBuf> {
        let gate = self.gate();
        let rules = self.rules_directory().map(|directory| gate.real_path(directory));
        // A link by the name of `.lacuna` comes with the project, and can lead anywhere.
        let is_link_to = |rules: &PathBuf, folder: &Path| {
            gate.real_path(&folder.join(".lacuna")) == *rules && *rules != gate.real_path(folder).join(".lacuna")
        };
        let project = gate.real_path(self.project());
        let is_linked = |rules: &PathBuf| self.folder.ancestors().any(|folder| is_link_to(rules, folder));
        let rules = rules.filter(|rules| !rules.starts_with(&project) && !is_linked(rules));
        [project].into_iter().chain(rules).collect()
    }

    fn is_schema_file(&self, path: &Path) -> bool {
        self.library.formats.is_schema_file(path)
    }

    fn xsd_version(&self, resolver: &Resolver) -> Option<XsdVersion> {
        self.xsd_version.or_else(|| self.library.config(resolver).xsd_version)
    }

    fn project(&self) -> &Path {
        &self.whole_project().root
    }

    fn editor_catalogs(&self, resolver: &Resolver) -> Vec<PathBuf> {
        self.editor_settings(resolver).map(|settings| settings.content.catalogs.clone()).unwrap_or_default()
    }

    fn project_catalogs(&self, resolver: &Resolver) -> Vec<PathBuf> {
        self.survey(resolver).catalogs(resolver).to_vec()
    }

    fn project_schemas(&self, sought: &Sought, resolver: &Resolver) -> Vec<PathBuf> {
        candidates::fitting(sought, &self.survey(resolver).heads(resolver), self.library.formats, resolver)
    }
}
