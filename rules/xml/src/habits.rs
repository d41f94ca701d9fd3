//! What documents do in each place: how often a name follows another inside a third. It breaks ties among repairs,
//! and orders the menu.
//!
//! Names are taken without their prefixes, so counting needs no schema.

use crate::limits;
use crate::syntax::tree::{Closing, DOCUMENT, Kind, NodeId, Tree};
use foldhash::HashMap;
use lacuna_rules::expr::TEXT;
use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A name's hash, which is the same in every document.
pub type Word = u32;
/// Stands before the first child and after the last.
pub const EDGE: Word = 0;
const ANY: Word = 1;

/// What one occurrence counts for, so that counts can be damped and stay whole numbers.
const UNIT: u32 = 16;
/// A document's own habits count for more than its project's.
const PROJECT_WEIGHT: f32 = 0.5;
/// And in the menu, those in other folders for much less.
const FAR_WEIGHT: f32 = 0.005;
/// One occurrence against none says more than two against one.
const RARE: f32 = 0.002;
/// The chance of a name about which nothing is known.
const UNKNOWN: f32 = 0.005;

/// Text of more bytes than this is a word of its own, since labels hold one kind and paragraphs the other.
const PHRASE: usize = 40;

/// How many names of children, or of attributes, are kept for one element.
const NAMES: usize = 200;

pub fn word(name: &str) -> Word {
    let local = name.rsplit([':', '}']).next().unwrap_or(name);
    foldhash::quality::FixedState::default().hash_one(local) as Word | 2
}

/// The word of each node in a tree.
pub struct Words<'t> {
    tree: &'t Tree,
    by_name: Vec<Word>,
}

impl<'t> Words<'t> {
    pub fn new(tree: &'t Tree) -> Self {
        // Text has the empty name.
        Self { tree, by_name: tree.names.iter().map(|name| word(if name.is_empty() { TEXT } else { name })).collect() }
    }

    /// The place between these children of `parent`.
    pub fn around(&self, parent: NodeId, before: &[NodeId], after: &[NodeId]) -> Surroundings {
        let word = |node: Option<&NodeId>| node.map_or(EDGE, |&node| self.by_name[self.tree.nodes[node].name as usize]);
        let is_element = |node: &&NodeId| self.tree.is_element(**node);
        Surroundings {
            parent: self.of(parent),
            siblings: [word(before.last()), word(after.first())],
            elements: [word(before.iter().rfind(is_element)), word(after.iter().find(is_element))],
        }
    }

    pub fn of(&self, node: NodeId) -> Word {
        let own = &self.tree.nodes[node];
        match own.kind {
            _ if node == DOCUMENT => EDGE,
            Kind::Text if own.whole.span().len() > PHRASE => self.by_name[own.name as usize] ^ 4,
            _ => self.by_name[own.name as usize],
        }
    }
}

#[derive(Default)]
pub struct Counts {
    /// By parent, previous sibling and name. `ANY` in a place gives the sum over that place.
    pairs: HashMap<(Word, Word, Word), u32>,
    /// By parent, name, and the siblings before and after it, with `ANY` as above. Only the menu needs these.
    places: HashMap<[Word; 4], u32>,
    /// The names of each element's children or attributes, as they are written.
    names: HashMap<(Word, Part), BTreeSet<Box<str>>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Child,
    Attribute,
}

/// How often each name follows another in a third, before any damping.
#[derive(Clone, Default)]
pub struct Tally(HashMap<(Word, Word, Word), u32>);

impl Tally {
    /// Counts the children of these nodes, but for the neighbourhood of each suspect: a slip must not vouch for itself.
    pub fn add(&mut self, words: &Words, parents: impl Iterator<Item = NodeId>, is_suspect: impl Fn(NodeId) -> bool) {
        Self::visit_pairs(words, parents, is_suspect, |pair| *self.0.entry(pair).or_default() += 1);
    }

    /// Takes back what was counted of these nodes, with no suspects.
    pub fn remove(&mut self, words: &Words, parents: impl Iterator<Item = NodeId>) {
        let take_back = |pair| {
            if let Some(count) = self.0.get_mut(&pair) {
                *count = count.saturating_sub(1);
            }
        };
        Self::visit_pairs(words, parents, |_| false, take_back);
    }

    fn visit_pairs(
        words: &Words,
        parents: impl Iterator<Item = NodeId>,
        is_suspect: impl Fn(NodeId) -> bool,
        mut visit: impl FnMut((Word, Word, Word)),
    ) {
        let tree = words.tree;
        let is_real = |&child: &NodeId| {
            tree.nodes[child].closing != Closing::Unfinished && tree.nodes[child].kind != Kind::EscapedSpace
        };
        for parent in parents.take_while(|&node| node < limits::STUDIED_NODES).filter(|&node| tree.is_element(node)) {
            // An unclosed element has swallowed what follows it.
            if matches!(tree.nodes[parent].closing, Closing::Unclosed | Closing::Unfinished) {
                continue;
            }
            let holder = words.of(parent);
            let mut previous = Some(EDGE);
            for child in tree.children(parent).filter(is_real) {
                let next = (!is_suspect(child)).then(|| words.of(child));
                if let (Some(previous), Some(next)) = (previous, next) {
                    visit((holder, previous, next));
                }
                previous = next;
            }
            if let Some(last) = previous {
                visit((holder, last, EDGE));
            }
        }
    }
}

impl From<Tally> for Counts {
    fn from(tally: Tally) -> Self {
        let mut counts = Self::default();
        counts.pairs.reserve(3 * tally.0.len());
        for ((parent, previous, next), occurrences) in tally.0 {
            // A thousand track points say little more than a hundred do.
            let damped = ((occurrences as f32).powf(0.7) * UNIT as f32) as u32;
            let sums = [[parent, previous, ANY], [parent, ANY, next], [parent, ANY, ANY], [ANY, ANY, next], [ANY; 3]];
            for key in [[parent, previous, next]].into_iter().chain(sums) {
                *counts.pairs.entry(key.into()).or_default() += damped;
            }
        }
        counts
    }
}

impl Counts {
    /// Of a tree in which nothing is suspect.
    pub fn of(tree: &Tree) -> Self {
        let mut tally = Tally::default();
        tally.add(&Words::new(tree), 0..tree.nodes.len(), |_| false);
        tally.into()
    }

    /// Also counts each child with both its neighbours.
    pub fn with_places(mut self, tree: &Tree, is_parent: impl Fn(NodeId) -> bool, draft: Option<NodeId>) -> Self {
        let words = Words::new(tree);
        let mut seen = HashMap::<(Word, Surroundings), u32>::default();
        let mut row = Vec::new();
        for parent in
            (0..tree.nodes.len().min(limits::STUDIED_NODES)).filter(|&node| is_parent(node) && tree.is_element(node))
        {
            row.clear();
            row.extend(tree.children(parent));
            for at in (0..row.len()).filter(|&at| tree.is_element(row[at])) {
                let is_by_draft =
                    row[at.saturating_sub(1)..row.len().min(at + 2)].iter().any(|&near| Some(near) == draft);
                if !is_by_draft {
                    *seen.entry((words.of(row[at]), words.around(parent, &row[..at], &row[at + 1..]))).or_default() +=
                        1;
                }
            }
        }
        let mut sums = HashMap::<[Word; 4], u32>::default();
        for ((name, surroundings), occurrences) in seen {
            for (view, _) in surroundings.views(name) {
                *sums.entry(view).or_default() += occurrences;
            }
        }
        self.places = sums.into_iter().map(|(key, sum)| (key, ((sum as f32).sqrt() * UNIT as f32) as u32)).collect();
        self
    }

    /// Also keeps the names themselves, to be offered where no schema lists any.
    pub fn with_names(mut self, tree: &Tree, is_suspect: impl Fn(NodeId) -> bool) -> Self {
        let words = Words::new(tree);
        let mut seen = foldhash::HashSet::default();
        let is_whole = |&node: &NodeId| {
            tree.is_element(node) && tree.nodes[node].closing != Closing::Unfinished && !is_suspect(node)
        };
        for node in (1..tree.nodes.len().min(limits::STUDIED_NODES)).filter(is_whole) {
            let attributes = tree.attributes_of(node).iter().filter(|attribute| attribute.quoted.is_some());
            let attributes = attributes.map(|attribute| ((words.of(node), Part::Attribute), attribute.name));
            for (key, name) in attributes.chain([((words.of(tree.parent(node)), Part::Child), tree.nodes[node].name)]) {
                if seen.insert((key, name)) {
                    self.add_name(key, tree.spelling(name));
                }
            }
        }
        self
    }

    fn add_name(&mut self, key: (Word, Part), name: &str) {
        let names = self.names.entry(key).or_default();
        if names.len() < NAMES && !names.contains(name) {
            names.insert(name.into());
        }
    }

    fn get(&self, key: [Word; 3]) -> u32 {
        self.pairs.get(&key.into()).copied().unwrap_or(0)
    }
}

/// A place among an element's children.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Surroundings {
    parent: Word,
    /// The siblings before and after it.
    siblings: [Word; 2],
    /// The same, past any text.
    elements: [Word; 2],
}

impl Surroundings {
    /// The ways in which another place can be like this one, each with how much that says. The weights were fitted
    /// to real documents.
    fn views(self, name: Word) -> [([Word; 4], f32); 11] {
        let Self { parent, siblings: [previous, next], elements: [earlier, later] } = self;
        [
            ([parent, name, previous, next], 1.0),
            ([parent, name, previous, ANY], 0.3),
            ([parent, name, ANY, next], 0.3),
            ([parent, name, ANY, ANY], 0.02),
            // The complement keeps these apart from those above.
            ([!parent, name, earlier, later], 0.5),
            ([!parent, name, earlier, ANY], 0.3),
            ([!parent, name, ANY, later], 0.3),
            ([ANY, name, previous, next], 0.5),
            ([ANY, name, previous, ANY], 0.3),
            ([ANY, name, ANY, next], 0.3),
            ([ANY, name, ANY, ANY], 0.3),
        ]
    }
}

/// The counts of a project's documents.
#[derive(Default)]
pub struct Corpus {
    total: Counts,
    /// The places in the files of one folder, which are likelier to be of one kind.
    near: HashMap<[Word; 4], u32>,
    files: HashMap<PathBuf, Arc<Counts>>,
}

impl Corpus {
    pub fn add(&mut self, path: PathBuf, counts: Arc<Counts>, is_near: bool) {
        for (key, count) in &counts.places {
            let places = if is_near { &mut self.near } else { &mut self.total.places };
            *places.entry(*key).or_default() += count;
        }
        for (key, count) in &counts.pairs {
            *self.total.pairs.entry(*key).or_default() += count;
        }
        for (key, names) in &counts.names {
            for name in names {
                self.total.add_name(*key, name);
            }
        }
        self.files.insert(path, counts);
    }
}

/// The habits of one document and of its project.
#[derive(Default)]
pub struct Habits {
    own: Counts,
    corpus: Arc<Corpus>,
    /// The document as it was last saved, which is not to be counted a second time.
    saved: Arc<Counts>,
}

impl Habits {
    pub fn new(own: Counts, corpus: Arc<Corpus>, path: &Path) -> Self {
        Self { own, saved: corpus.files.get(path).cloned().unwrap_or_default(), corpus }
    }

    fn count(&self, key: [Word; 3]) -> f32 {
        let in_project = self.corpus.total.get(key) - self.saved.get(key);
        (self.own.get(key) as f32 + PROJECT_WEIGHT * in_project as f32) / UNIT as f32
    }

    pub fn names(&self, holder: Word, part: Part) -> BTreeSet<&str> {
        [&self.own, &self.corpus.total]
            .into_iter()
            .filter_map(|counts| counts.names.get(&(holder, part)))
            .flatten()
            .map(|name| &**name)
            .collect()
    }

    /// The names of the children of all elements.
    pub fn all_names(&self) -> BTreeSet<&str> {
        let all = [&self.own, &self.corpus.total].into_iter().flat_map(|counts| &counts.names);
        all.filter(|(key, _)| key.1 == Part::Child && key.0 != EDGE)
            .flat_map(|(_, names)| names)
            .map(|name| &**name)
            .collect()
    }

    fn in_places(&self, key: [Word; 4]) -> f32 {
        let of = |places: &HashMap<[Word; 4], u32>| places.get(&key).copied().unwrap_or(0) as f32 / UNIT as f32;
        let near = (of(&self.corpus.near) - of(&self.saved.places)).max(0.0);
        of(&self.own.places) + PROJECT_WEIGHT * near + FAR_WEIGHT * of(&self.corpus.total.places)
    }

    /// How well a name suits a place, from zero up.
    pub fn liking(&self, name: Word, place: Surroundings) -> f32 {
        let count = |key| self.in_places(key);
        // Most of a large vocabulary is never used.
        if count([ANY, name, ANY, ANY]) == 0.0 {
            return 0.0;
        }
        place.views(name).into_iter().map(|(key, weight)| weight * (count(key) / RARE).ln_1p()).sum()
    }

    /// About how often an element has such a child.
    pub fn uses(&self, parent: Word, child: Word) -> f32 {
        self.in_places([parent, child, ANY, ANY])
    }

    /// The chance that `next` follows `previous` in `parent`. The less a place has been seen, the more this leans on
    /// what is known of the parent alone, and then of the name alone.
    pub fn chance(&self, parent: Word, previous: Word, next: Word) -> f32 {
        let blend = |[parent, previous]: [Word; 2], doubt: f32, otherwise: f32| {
            (self.count([parent, previous, next]) + doubt * otherwise) / (self.count([parent, previous, ANY]) + doubt)
        };
        let anywhere = (blend([ANY, ANY], 20.0, UNKNOWN) + UNKNOWN) / 2.0;
        blend([parent, previous], 1.5, blend([parent, ANY], 2.0, anywhere))
    }
}
