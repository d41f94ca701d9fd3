//! OASIS XML Catalogs 1.1.

use super::{Files, Version, address, decode, unreadable};
use crate::limits;
use crate::problem::{Code, Problem, Severity};
use crate::text::encoding;
use crate::text::names::words;
use crate::text::source::Source;
use crate::xml::markup::ExternalId;
use crate::xml::tree::NodeId;
use crate::xml::{self, namespaces};
use foldhash::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Map,
    Rewrite,
    Suffix,
    Delegate,
    Next,
}

struct Entry {
    action: Action,
    /// Whether it matches a public identifier rather than an address.
    is_public: bool,
    prefers_public: bool,
    pattern: String,
    target: String,
    /// The file that `target` is relative to.
    base: Arc<Path>,
}

pub struct Catalog {
    pub version: Version,
    pub problem: Option<Problem>,
    entries: Vec<Entry>,
}

/// The catalogs that have been read, each kept until its file changes.
#[derive(Default)]
pub struct Catalogs(Mutex<HashMap<PathBuf, Arc<Catalog>>>);

impl Catalogs {
    pub(super) fn get(&self, files: &dyn Files, path: &Path) -> Arc<Catalog> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().get(path).cloned();
        known.filter(|catalog| catalog.version == files.version(path)).unwrap_or_else(|| {
            let (catalog, mut all) = (Arc::new(Catalog::read(files, path)), lock());
            if all.len() >= limits::SCHEMA_FILES {
                all.clear();
            }
            all.insert(path.into(), catalog.clone());
            catalog
        })
    }
}

impl Catalog {
    fn read(files: &dyn Files, path: &Path) -> Self {
        let (version, bytes) = files.read(path);

        let source =
            bytes.map_err(|error| unreadable(path, &error)).and_then(|bytes| decode(path, bytes, encoding::decode_xml));
        let (entries, problem) = match source.and_then(|(source, _)| entries(&Arc::new(source))) {
            Ok(entries) => (entries, None),
            Err(problem) => {
                let message = format!("this catalog is ignored: {}", problem.message);
                (Vec::new(), Some(Problem { severity: Severity::Warning, code: Code::Schema, message, ..problem }))
            }
        };
        Self { version, problem, entries }
    }
}

fn entries(source: &Arc<Source>) -> Result<Vec<Entry>, Problem> {
    let (tree, text) = (xml::parse_whole(source, &Default::default())?, source.text());
    let local = |node: NodeId| namespaces::split(tree.key(node)).1;
    let value = |node, name| tree.attribute(node, name).map(|attribute| tree.read(text, attribute.value));
    if let Some(root) = tree.root().filter(|&root| local(root) != "catalog") {
        return Err(Problem::syntax(tree.name_span(root), "expected the root element `catalog`").within(source));
    }
    let (xml_base, own_path) = (namespaces::expand(namespaces::XML, "base"), Arc::<Path>::from(source.path()));
    let entry = |node: NodeId| {
        let (action, pattern, target) = match local(node) {
            "public" => (Action::Map, "publicId", "uri"),
            "system" => (Action::Map, "systemId", "uri"),
            "uri" => (Action::Map, "name", "uri"),
            "rewriteSystem" => (Action::Rewrite, "systemIdStartString", "rewritePrefix"),
            "rewriteURI" => (Action::Rewrite, "uriStartString", "rewritePrefix"),
            "systemSuffix" => (Action::Suffix, "systemIdSuffix", "uri"),
            "uriSuffix" => (Action::Suffix, "uriSuffix", "uri"),
            "delegatePublic" => (Action::Delegate, "publicIdStartString", "catalog"),
            "delegateSystem" => (Action::Delegate, "systemIdStartString", "catalog"),
            "delegateURI" => (Action::Delegate, "uriStartString", "catalog"),
            "nextCatalog" => (Action::Next, "catalog", "catalog"),
            _ => return None,
        };
        let mut base = own_path.clone();
        for address in
            tree.lineage(node).filter_map(|node| value(node, &xml_base)).collect::<Vec<_>>().into_iter().rev()
        {
            // A base that ends in a slash is a folder, so it gets a file name for the next address to replace.
            base = address::to_path(&format!("{address}_"), &base)?.into();
        }
        let prefers_public = tree.lineage(node).find_map(|node| value(node, "prefer")) != Some("system");
        let (is_public, target) = (pattern.starts_with("public"), value(node, target)?.into());
        Some(Entry { action, is_public, prefers_public, pattern: collapse(value(node, pattern)?), target, base })
    };
    Ok((1..tree.nodes.len()).filter_map(entry).collect())
}

fn collapse(identifier: &str) -> String {
    words(identifier).collect::<Vec<_>>().join(" ")
}

/// One search through a list of catalogs.
pub struct Lookup {
    public: Option<String>,
    system: Option<String>,
}

impl Lookup {
    pub fn new(id: &ExternalId) -> Self {
        let (public, system) = (id.public.as_deref().map(collapse), id.system.as_deref().map(collapse));
        match system.as_deref().and_then(unwrap_urn) {
            Some(unwrapped) => Self { public: public.or(Some(unwrapped)), system: None },
            None => Self { public: public.map(|public| unwrap_urn(&public).unwrap_or(public)), system },
        }
    }

    /// Unlike the standard, a delegation that finds nothing does not end the search: the result can only be
    /// a file where there would have been none.
    pub fn run(&self, catalogs: &[PathBuf], read: &dyn Fn(&Path) -> Arc<Catalog>) -> Option<PathBuf> {
        let (mut pending, mut seen) = (catalogs.iter().rev().cloned().collect::<Vec<_>>(), HashSet::default());
        while let Some(path) = pending.pop().filter(|_| seen.len() < limits::SCHEMA_FILES) {
            if !seen.insert(path.clone()) {
                continue;
            }
            let catalog = read(&path);
            let mut matches: Vec<_> =
                catalog.entries.iter().filter_map(|entry| Some((entry, self.target(entry)?))).collect();
            matches.sort_by_key(|(entry, _)| match entry.action {
                Action::Next => (true, 0, std::cmp::Reverse(0)),
                action => (entry.is_public, action as u8, std::cmp::Reverse(entry.pattern.len())),
            });
            let (onward, answers): (Vec<_>, Vec<_>) =
                matches.into_iter().partition(|(entry, _)| matches!(entry.action, Action::Delegate | Action::Next));
            if let Some((_, found)) = answers.into_iter().next() {
                return Some(found);
            }
            let (next, delegates): (Vec<_>, Vec<_>) =
                onward.into_iter().partition(|(entry, _)| entry.action == Action::Next);
            pending.extend(delegates.into_iter().chain(next).rev().map(|(_, catalog)| catalog));
        }
        None
    }

    /// Where the entry leads, if it applies.
    fn target(&self, entry: &Entry) -> Option<PathBuf> {
        let public = self.public.as_deref().filter(|_| entry.prefers_public || self.system.is_none());
        let sought = if entry.is_public { public } else { self.system.as_deref() };
        let rest = match entry.action {
            Action::Next => "",
            Action::Rewrite => sought?.strip_prefix(&entry.pattern)?,
            Action::Map => (sought? == entry.pattern).then_some("")?,
            Action::Suffix => sought?.ends_with(&entry.pattern).then_some("")?,
            Action::Delegate => sought?.starts_with(&entry.pattern).then_some("")?,
        };
        address::to_path(&format!("{}{rest}", entry.target), &entry.base)
    }
}

/// The public identifier that a `urn:publicid:` stands for (RFC 3151).
fn unwrap_urn(identifier: &str) -> Option<String> {
    let plain = identifier.strip_prefix("urn:publicid:")?.replace('+', " ").replace(':', "//").replace(';', "::");
    Some(percent_encoding::percent_decode_str(&plain).decode_utf8_lossy().into())
}
