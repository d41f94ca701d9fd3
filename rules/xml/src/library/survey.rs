//! What a project holds: its schemas, its catalogs, and which of its files include which.
//!
//! Nothing here is done for a document whose schema is named and found. Each part is worked out when it is first
//! asked for, and kept while the stamps of its files stay the same.

use super::project::{Project, is_document, is_lookalike};
use super::stamped::{Stamped, stamps_of};
use crate::languages::Formats;
use crate::limits;
use crate::resolve::{Resolver, Stamps, address};
use crate::syntax::mentions;
use foldhash::HashMap;
use lacuna_rules::text::encoding;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Enough to get past a licence to the root of a schema.
const HEAD_BYTES: usize = 32 << 10;
const CATALOG_NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

#[derive(Default)]
pub struct Surveys(Stamped<Survey>);

/// The files of one project that matter, each list sorted.
pub struct Survey {
    formats: Formats,
    root: PathBuf,
    pub schemas: Vec<PathBuf>,
    pub documents: Vec<PathBuf>,
    /// Other files that are often XML, and so have habits to learn from.
    pub lookalikes: Vec<PathBuf>,
    /// Schemas' modules.
    modules: Vec<PathBuf>,
    likely_catalogs: Vec<PathBuf>,
    catalogs: Stamped<Vec<PathBuf>>,
    heads: Stamped<Vec<Head>>,
    includers: Stamped<Includers>,
}

/// What the start of a schema says about it.
pub struct Head {
    pub path: PathBuf,
    pub namespace: Option<String>,
    /// Those in its comments, where a DTD says how it is to be named.
    pub public_ids: Vec<String>,
}

/// The files in the largest folder above some file that is within the limit, and those directly in the folders above.
pub struct Neighbourhood<'n> {
    survey: &'n Survey,
    pub folder: &'n Path,
    is_deep: bool,
}

impl<'n> Neighbourhood<'n> {
    pub fn files(&self) -> Vec<&'n PathBuf> {
        let in_folder = |folder: &Path, is_deep: bool| -> Vec<&'n PathBuf> {
            let all = self.survey.lists().into_iter().flat_map(|list| below(list, folder));
            all.filter(|path| is_deep || path.parent() == Some(folder)).take(limits::NEIGHBOURS).collect()
        };
        let above = self.folder.ancestors().skip(1).take_while(|folder| folder.starts_with(&self.survey.root));
        let mut files: Vec<_> =
            above.flat_map(|folder| in_folder(folder, false)).take(limits::NEIGHBOURS / 2).collect();
        files.extend(in_folder(self.folder, self.is_deep));
        files
    }
}

/// For each file, those that seem to include it.
pub type Includers = HashMap<PathBuf, Vec<PathBuf>>;

impl Surveys {
    pub fn of(&self, project: &Project, formats: Formats, resolver: &Resolver) -> Arc<Survey> {
        self.0.get(&project.root, resolver, || {
            let files = resolver.files();
            let most = if project.is_marked { limits::PROJECT_ENTRIES } else { limits::LOOSE_ENTRIES };
            let listing = files.overview().list(&project.root, most);
            let stamps = Stamps::take(listing.landmarks, files.overview(), files.moment());
            (stamps, Survey::new(&project.root, listing.files, formats))
        })
    }
}

impl Survey {
    fn new(root: &Path, mut files: Vec<PathBuf>, formats: Formats) -> Self {
        files.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        let mut survey = Self {
            formats,
            root: root.into(),
            schemas: Vec::new(),
            documents: Vec::new(),
            lookalikes: Vec::new(),
            modules: Vec::new(),
            likely_catalogs: Vec::new(),
            catalogs: Stamped::default(),
            heads: Stamped::default(),
            includers: Stamped::default(),
        };
        for path in files {
            if is_document(&path) {
                if is_named_like_catalog(&path) {
                    survey.likely_catalogs.push(path.clone());
                }
                survey.documents.push(path);
            } else if formats.is_module(&path) {
                survey.modules.push(path);
            } else if formats.is_schema_file(&path) {
                survey.schemas.push(path);
            } else if is_lookalike(&path) {
                survey.lookalikes.push(path);
            }
        }
        survey
    }

    pub fn catalogs(&self, resolver: &Resolver) -> Arc<Vec<PathBuf>> {
        self.catalogs.get(&self.root, resolver, || {
            let stamps = stamps_of(self.likely_catalogs.iter(), resolver);
            let is_catalog = |path: &&PathBuf| text_of(path, HEAD_BYTES, resolver).contains(CATALOG_NAMESPACE);
            (stamps, self.likely_catalogs.iter().filter(is_catalog).cloned().collect())
        })
    }

    pub fn heads(&self, resolver: &Resolver) -> Arc<Vec<Head>> {
        self.heads.get(&self.root, resolver, || {
            let stamps = stamps_of(self.schemas.iter(), resolver);
            let head = |path: &PathBuf| {
                let text = text_of(path, HEAD_BYTES, resolver);
                let namespace = self.formats.of(path).and_then(|format| format.namespace(&text));
                Head { path: path.clone(), namespace, public_ids: commented_public_ids(&text) }
            };
            (stamps, self.schemas.iter().map(head).collect())
        })
    }

    pub fn around<'s>(&'s self, file: &'s Path) -> Neighbourhood<'s> {
        let size = |folder: &Path| self.lists().iter().map(|list| below(list, folder).len()).sum::<usize>();
        let folders = file.ancestors().skip(1).take_while(|folder| folder.starts_with(&self.root));
        let small = folders.take_while(|folder| size(folder) <= limits::NEIGHBOURS).last();
        Neighbourhood { survey: self, folder: small.or(file.parent()).unwrap_or(file), is_deep: small.is_some() }
    }

    fn lists(&self) -> [&[PathBuf]; 3] {
        [&self.documents, &self.schemas, &self.modules]
    }

    /// Which files include which, among those around `file`.
    pub fn includers_around(&self, file: &Path, resolver: &Resolver) -> Arc<Includers> {
        let around = self.around(file);
        self.includers.get(around.folder, resolver, || {
            let neighbours = around.files();
            (stamps_of(neighbours.iter().copied(), resolver), self.includers_among(&neighbours, resolver))
        })
    }

    fn includers_among(&self, files: &[&PathBuf], resolver: &Resolver) -> Includers {
        /// One large file must not use up what the others need.
        const SHARES: usize = 16;
        let mut includers = Includers::default();
        let mut allowance = limits::NEIGHBOUR_BYTES;
        for &path in files {
            let text = text_of(path, allowance / SHARES, resolver);
            allowance = allowance.saturating_sub(text.len());
            let parts = match self.formats.of(path) {
                Some(format) => format.parts(&text),
                None => mentions::included_files(&text),
            };
            for part in parts.iter().filter_map(|part| address::to_path(part, path)) {
                includers.entry(part).or_default().push(path.clone());
            }
        }
        includers
    }
}

fn is_named_like_catalog(path: &Path) -> bool {
    const WORD: &[u8] = b"catalog";
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.windows(WORD.len()).any(|part| part.eq_ignore_ascii_case(WORD))
}

/// The part of a sorted list that lies in a folder.
pub fn below<'l>(sorted: &'l [PathBuf], folder: &Path) -> &'l [PathBuf] {
    let prefix = folder.join("");
    let prefix = prefix.as_os_str().as_encoded_bytes();
    let rest = &sorted[sorted.partition_point(|path| path.as_os_str().as_encoded_bytes() < prefix)..];
    &rest[..rest.partition_point(|path| path.as_os_str().as_encoded_bytes().starts_with(prefix))]
}

/// As much of a file's start as can be decoded.
pub fn text_of(path: &Path, most: usize, resolver: &Resolver) -> String {
    let bytes = resolver.files().overview().head(path, most).unwrap_or_default();
    encoding::decode_xml(bytes).map_or_else(|fault| fault.readable, |(text, _)| text)
}

fn commented_public_ids(text: &str) -> Vec<String> {
    let comments = text.split("<!--").skip(1).map(|rest| rest.split("-->").next().unwrap_or(rest));
    let quoted = comments.flat_map(|comment| comment.split(['"', '\'']));
    let ids = quoted.filter(|part| part.starts_with(['-', '+']) && part.contains("//DTD "));
    ids.map(|id| id.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}
