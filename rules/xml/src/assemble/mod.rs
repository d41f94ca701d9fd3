//! One tree from a document in several files: XInclude, and a chapter in its place in a book.
//!
//! Each file is scanned on its own, and the nodes are copied into one tree. Those of the *home* file, the one being
//! checked or edited, keep their places. All others cannot be edited, and remember where they were written.

mod copy;
mod include;
mod pointer;

pub use include::{has_includes, is_xinclude};

use crate::library::{Selection, Site};
use crate::resolve::{Resolver, Sought, address};
use crate::schema::Schema;
use crate::syntax::builder::TreeBuilder;
use crate::syntax::entities::Entities;
use crate::syntax::markup::ExternalId;
use crate::syntax::prolog::Prolog;
use crate::syntax::scanner;
use crate::syntax::tree::{DOCUMENT, NodeId, Tree};
use foldhash::{HashMap, HashSet};
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::encoding;
use lacuna_rules::text::source::Source;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// Stands for the home file in a book that has it as an entity.
const PLACEHOLDER: &str = "lacuna.home.placeholder";

/// What the scanner is given beside a file's text.
#[derive(Clone, Default)]
pub struct Scanning {
    pub prolog: Prolog,
    pub entities: Arc<Entities>,
    /// The DTD could not be read, so an entity that is not known may well be declared.
    pub lacks_entities: bool,
    /// The tree is to have its [details](Tree::details).
    pub keeps_details: bool,
}

impl Scanning {
    pub fn new(prolog: Prolog, selection: &Selection, keeps_details: bool) -> Self {
        let keeps_details = keeps_details || selection.needs_details();
        Self { prolog, entities: selection.entities.clone(), lacks_entities: selection.lacks_entities, keeps_details }
    }
}

/// One scanned file.
struct ScannedFile {
    source: Arc<Source>,
    tree: Tree,
    scanning: Scanning,
    /// Its own DTD, which says which attributes are IDs.
    dtd: Option<Arc<Schema>>,
}

#[derive(Clone, PartialEq, Eq)]
struct Inclusion {
    path: PathBuf,
    /// Empty for the whole file.
    pointer: String,
}

impl Inclusion {
    fn whole(file: &Source) -> Self {
        Self { path: file.path().into(), pointer: String::new() }
    }
}

pub struct Assembled {
    pub tree: Tree,
    pub scanning: Scanning,
    /// What is wrong with the home file's prolog and with its includes.
    pub problems: Vec<Problem>,
    /// The files that the home file includes, however indirectly.
    pub inner_files: HashSet<PathBuf>,
}

struct Assembler<'a> {
    site: &'a Site<'a>,
    resolver: &'a Resolver<'a>,
    home: Arc<Source>,
    builder: TreeBuilder,
    /// These three go into the [`Assembled`].
    scanning: Scanning,
    problems: Vec<Problem>,
    inner_files: HashSet<PathBuf>,
    parts: HashMap<PathBuf, Rc<ScannedFile>>,
    /// The same with their own includes, for those that a pointer has needed so.
    expanded_parts: HashMap<PathBuf, Rc<ScannedFile>>,
    /// The inclusions under way.
    open: Vec<Inclusion>,
    is_home_placed: bool,
    is_within_home: bool,
    included_bytes: usize,
}

/// Scans a file with its entities. The file at `hole`, if any, is left out for the home file to take its place.
pub fn scan(source: &Source, scanning: &Scanning, hole: Option<&Path>, resolver: &Resolver) -> Tree {
    let load = |id: &ExternalId, base: &Path| {
        let file = resolver.find(&Sought::from(id), base).and_then(|path| match hole {
            Some(hole) if path == hole => Ok(Arc::new(Source::new(path, format!("<{PLACEHOLDER}/>")))),
            _ => resolver.open_file(&path, encoding::decode_xml),
        });
        file.map_err(|missing| missing.why)
    };
    let scan = if scanning.keeps_details { scanner::scan_in_detail } else { scanner::scan };
    scan(source.text(), &scanning.prolog, &scanning.entities, &load)
}

/// Scans content on its own, without reading any file.
fn scan_fragment(text: &str, entities: &Entities) -> Tree {
    let prolog = Prolog { is_fragment: true, ..Prolog::default() };
    scanner::scan(text, &prolog, entities, &scanner::load_nothing)
}

/// The tree of a document with what it includes.
pub fn expand(
    home: &Source,
    tree: Tree,
    scanning: Scanning,
    dtd: Option<Arc<Schema>>,
    site: &Site,
    resolver: &Resolver,
) -> Assembled {
    let mut assembler = Assembler::new(home, scanning.keeps_details, site, resolver);
    assembler.builder.set_standalone(tree.is_standalone());
    let part = ScannedFile { source: assembler.home.clone(), tree, scanning, dtd };
    assembler.place_home(part, DOCUMENT);
    assembler.finish()
}

/// The tree of a book, as seen from one of its files. `None` if the book does not include all of that file.
pub fn embed(
    home: &Source,
    book: Arc<Source>,
    prolog: Prolog,
    selection: &Selection,
    keeps_details: bool,
    site: &Site,
    resolver: &Resolver,
) -> Option<Assembled> {
    let mut assembler = Assembler::new(home, keeps_details || selection.needs_details(), site, resolver);
    let part = assembler.scan_part(book, prolog, selection);
    assembler.open.push(Inclusion::whole(&part.source));
    assembler.copy_children(&Rc::new(part), DOCUMENT, DOCUMENT);
    assembler.is_home_placed.then(|| assembler.finish())
}

impl<'a> Assembler<'a> {
    fn new(home: &Source, keeps_details: bool, site: &'a Site<'a>, resolver: &'a Resolver<'a>) -> Self {
        let home = Arc::new(Source::new(address::tidy(home.path()), home.text()));
        Self {
            site,
            resolver,
            builder: TreeBuilder::new(home.clone(), keeps_details),
            home,
            scanning: Scanning { keeps_details, ..Scanning::default() },
            problems: Vec::new(),
            inner_files: HashSet::default(),
            parts: HashMap::default(),
            expanded_parts: HashMap::default(),
            open: Vec::new(),
            is_home_placed: false,
            is_within_home: false,
            included_bytes: 0,
        }
    }

    fn scan_part(&self, source: Arc<Source>, prolog: Prolog, selection: &Selection) -> ScannedFile {
        let scanning = Scanning::new(prolog, selection, self.scanning.keeps_details);
        let hole = (!self.is_home_placed && source.path() != self.home.path()).then(|| self.home.path());
        let tree = scan(&source, &scanning, hole, self.resolver);
        ScannedFile { source, tree, scanning, dtd: selection.schema.clone() }
    }

    /// Reads an included document, with the entities of its own DOCTYPE.
    fn read_part(&self, source: Arc<Source>, prolog_faults: &mut Vec<Problem>) -> ScannedFile {
        let prolog = Prolog::scan(source.text(), prolog_faults);
        let selection = self.site.select_entities(&source, &prolog, self.resolver);
        self.scan_part(source, prolog, &selection)
    }

    /// A file with what it includes, as if it were the home file. Its inclusions count towards the limits of these.
    fn expanded(&mut self, part: &ScannedFile) -> Rc<ScannedFile> {
        let ScannedFile { source, tree, scanning, dtd } = part;
        if let Some(known) = self.expanded_parts.get(source.path()) {
            return known.clone();
        }
        let mut inner = Assembler::new(source, scanning.keeps_details, self.site, self.resolver);
        (inner.open, inner.included_bytes) = (self.open.clone(), self.included_bytes);
        let with = |source, tree| ScannedFile { source, tree, scanning: scanning.clone(), dtd: dtd.clone() };
        inner.place_home(with(inner.home.clone(), tree.clone()), DOCUMENT);
        self.included_bytes = inner.included_bytes;
        let Assembled { tree: whole, problems, .. } = inner.finish();
        if self.is_within_home {
            self.problems.extend(problems.into_iter().map(|problem| problem.within(source)));
            self.builder.add_problems(whole.problems()[tree.problems().len()..].iter().cloned());
        }
        let expanded = Rc::new(with(source.clone(), whole));
        self.expanded_parts.insert(source.path().into(), expanded.clone());
        expanded
    }

    fn is_home(&self, part: &ScannedFile) -> bool {
        Arc::ptr_eq(&part.source, &self.home)
    }

    /// Puts the home file where a book refers to it as an entity.
    fn place_home_as_entity(&mut self, book: &ScannedFile, parent: NodeId) {
        let prolog = Prolog::scan_fragment(self.home.text(), &mut self.problems);
        let scanning = Scanning { prolog, ..book.scanning.clone() };
        let tree = scan(&self.home, &scanning, None, self.resolver);
        self.place_home(ScannedFile { source: self.home.clone(), tree, scanning, dtd: book.dtd.clone() }, parent);
    }

    fn place_home(&mut self, mut part: ScannedFile, parent: NodeId) {
        self.is_home_placed = true;
        self.is_within_home = true;
        self.scanning = part.scanning.clone();
        self.builder.adopt_home(&mut part.tree);
        self.open.push(Inclusion::whole(&self.home));
        self.copy_children(&Rc::new(part), DOCUMENT, parent);
        self.open.pop();
        self.is_within_home = false;
        self.builder.anchor = self.home.text().len()..self.home.text().len();
    }

    /// Takes over what is wrong with a file that the home file includes. The book around it answers for itself.
    fn adopt_faults(&mut self, part: &ScannedFile, prolog_faults: Vec<Problem>) {
        if !self.is_within_home {
            return;
        }
        let is_doubtful = |problem: &Problem| part.scanning.lacks_entities && problem.code == Code::Entity;
        let in_body = part.tree.problems().iter().filter(|problem| !is_doubtful(problem));
        let faults = prolog_faults.into_iter().chain(in_body.cloned());
        self.builder.add_problems(faults.map(|problem| problem.within(&part.source)));
    }

    fn finish(self) -> Assembled {
        let Self { builder, scanning, problems, inner_files, .. } = self;
        Assembled { tree: builder.finish(), scanning, problems, inner_files }
    }
}
