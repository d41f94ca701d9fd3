//! The document as a row of tokens. An element is one leaf, unless there is a fault in or beside it.

use super::{Question, suspects};
use crate::document::view::View;
use crate::habits::{EDGE, Habits, Word, Words};
use crate::plan::costs;
use crate::plan::step::Step;
use crate::syntax::tree::{Closing, DOCUMENT, NodeId, Tree};
use foldhash::{HashMap, HashSet};
use std::ops::RangeInclusive;

/// A neighbour with more children than this is not looked into.
const NEIGHBOUR_CHILDREN: usize = 200;
/// How many siblings before and after a fault a change may lie.
const BEFORE: usize = 3;
const AFTER: usize = 1;
/// The indentation of a token that does not start its line.
pub const INLINE: u16 = u16::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    Leaf,
    Open,
    Close,
    /// The end of the document.
    End,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub tag: Tag,
    pub node: NodeId,
    pub word: Word,
    pub indent: u16,
    /// The token after its node, with all that the node holds.
    pub end: usize,
    /// Changes are tried here.
    pub is_hot: bool,
    /// A plan among its siblings acts on it.
    pub is_suspect: bool,
    /// It is text that its parent's plan leaves where it stands.
    pub is_sound_text: bool,
    /// It is the start of an element that holds faults.
    pub holds_faults: bool,
    /// It is the start of an element that lacks an end tag, or holds one that does.
    pub is_broken: bool,
    /// What the plans inside its node cost, and how surprising the content is as it stands.
    pub inner_cost: u32,
    pub inner_surprise: i32,
}

pub struct Row<'r> {
    pub tokens: Vec<Token>,
    pub words: Words<'r>,
    /// An end tag may be missing from these. If they are nested, each has taken that of the one around it.
    pub may_lack_end: HashSet<NodeId>,
    /// These lack an end tag or hold one that does, so what their content is has not been checked.
    pub broken: HashSet<NodeId>,
    /// Ranges of tokens that may belong further up, by their starts.
    pub strays: Vec<(usize, usize)>,
    /// For a token, the strays that a plan would move to stand before it.
    pub arrivals: HashMap<usize, Vec<usize>>,
}

/// In tenths of a bit.
pub fn surprise(habits: &Habits, parent: Word, previous: Word, next: Word) -> i32 {
    (-10.0 * habits.chance(parent, previous, next).log2()) as i32
}

fn indent_at(text: &str, at: u32) -> u16 {
    let before = &text.as_bytes()[..at as usize];
    let width = before.iter().rev().take(200).take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    if matches!(before[..before.len() - width].last(), None | Some(b'\n' | b'\r')) { width as u16 } else { INLINE }
}

/// The end tag of an element that an unclosed comment has cut short is probably in that comment.
fn lacks_end_tag(tree: &Tree, node: NodeId) -> bool {
    tree.nodes[node].closing == Closing::Unclosed
        && !tree.nodes[node].is_from_entity
        && tree.incomplete.binary_search(&node).is_err()
}

/// Which nodes are looked into, and where changes are tried.
#[derive(Default)]
struct Marks {
    opened: HashSet<NodeId>,
    hot: HashSet<NodeId>,
    hot_ends: HashSet<NodeId>,
    holders: HashSet<NodeId>,
    broken: HashSet<NodeId>,
    may_lack_end: HashSet<NodeId>,
}

impl Marks {
    fn open_down_to(&mut self, tree: &Tree, node: NodeId) {
        for outer in tree.lineage(node) {
            self.opened.insert(outer);
            if !self.holders.insert(outer) {
                break;
            }
        }
    }

    fn mark_unclosed(&mut self, tree: &Tree) {
        let is_unclosed = |&node: &NodeId| lacks_end_tag(tree, node);
        let mut pending: Vec<_> = (1..tree.nodes.len()).filter(is_unclosed).collect();
        while let Some(node) = pending.pop() {
            if self.may_lack_end.insert(node) {
                self.open_down_to(tree, node);
                for outer in tree.lineage(node) {
                    if !self.broken.insert(outer) {
                        break;
                    }
                }
                let is_namesake = |&child: &NodeId| {
                    tree.nodes[child].name == tree.nodes[node].name && tree.nodes[child].closing == Closing::EndTag
                };
                pending
                    .extend(tree.elements(node).filter(is_namesake).filter(|&child| !tree.nodes[child].is_from_entity));
            }
        }
    }

    fn mark_fault(&mut self, view: View, parent: NodeId, plan: &[Step]) {
        self.open_down_to(view.tree, parent);
        let children: Vec<_> = view.children(parent).collect();
        let index = |node: NodeId| children.partition_point(|&child| child < node);
        if let [only] = children[..] {
            // It may be its parent's double.
            self.open_neighbour(view, only, 0);
        }
        for step in plan {
            let place = step.gap().map(|gap| gap.before.map_or(children.len(), index));
            for at in place.into_iter().chain(step.subject().map(index)) {
                self.hot.extend(&children[at.saturating_sub(BEFORE)..children.len().min(at + AFTER + 1)]);
                if at + AFTER + 1 >= children.len() {
                    self.hot_ends.insert(parent);
                }
            }
            let Some(at) = step.subject().map(index) else { continue };
            // A plan may have blamed the wrong one of two neighbours.
            for &near in &children[at.saturating_sub(1)..children.len().min(at + 2)] {
                self.open_neighbour(view, near, if near < children[at] { 2 } else { 0 });
            }
            if at + 1 == children.len() {
                self.hot_ends.insert(view.tree.parent(parent));
            }
        }
    }

    /// Opens an element, and so many levels of its last children.
    fn open_neighbour(&mut self, view: View, node: NodeId, levels: usize) {
        if view.tree.is_written_element(node) && view.children(node).nth(NEIGHBOUR_CHILDREN).is_none() {
            self.opened.insert(node);
            if let Some(last) = view.children(node).last().filter(|_| levels > 0) {
                self.open_neighbour(view, last, levels - 1);
            }
        }
    }
}

impl<'r> Row<'r> {
    pub fn new(question: &Question<'r>) -> Self {
        let view = question.planner.view;
        let tree = view.tree;
        let mut marks = Marks::default();
        if !tree.problems.is_empty() {
            marks.mark_unclosed(tree);
        }
        let mut plan_costs = HashMap::default();
        for fault in question.faults.iter().filter(|fault| !tree.nodes[fault.node].is_from_entity) {
            marks.mark_fault(view, fault.node, &fault.plan);
            let cost = costs::of_plan(view, question.records[fault.node].binding().ty, &fault.plan);
            plan_costs.insert(fault.node, cost);
        }
        let mut row = Self {
            tokens: Vec::new(),
            words: Words::new(tree),
            may_lack_end: std::mem::take(&mut marks.may_lack_end),
            broken: marks.broken.clone(),
            strays: Vec::new(),
            arrivals: HashMap::default(),
        };
        row.lay_out(question, &marks, &plan_costs);
        row.find_strays(question);
        row
    }

    fn lay_out(&mut self, question: &Question, marks: &Marks, plan_costs: &HashMap<NodeId, u32>) {
        let view = question.planner.view;
        let tree = view.tree;
        let suspects = suspects(question.faults);
        let mut surprises = HashMap::<[Word; 3], i32>::default();
        let mut surprise_of =
            |key: [Word; 3]| *surprises.entry(key).or_insert_with(|| surprise(question.habits, key[0], key[1], key[2]));
        // The token of each open element, and the word of its last child so far.
        let mut open: Vec<(usize, Word)> = Vec::new();
        let root = tree.root().unwrap_or(tree.nodes.len());
        let mut node = root;
        while tree.nodes.get(root).is_some_and(|root| node < root.next as NodeId) {
            let is_opened = marks.opened.contains(&node);
            if view.counts(node) {
                let word = self.words.of(node);
                if let Some((start, previous)) = open.last_mut() {
                    let parent = &mut self.tokens[*start];
                    parent.inner_surprise += surprise_of([parent.word, std::mem::replace(previous, word), word]);
                }
                open.extend(is_opened.then_some((self.tokens.len(), EDGE)));
                self.tokens.push(Token {
                    tag: if is_opened { Tag::Open } else { Tag::Leaf },
                    node,
                    word,
                    indent: if tree.nodes[node].is_from_entity {
                        INLINE
                    } else {
                        indent_at(view.text, tree.nodes[node].whole.start)
                    },
                    end: self.tokens.len() + 1,
                    is_hot: marks.hot.contains(&node),
                    is_suspect: suspects.contains(&node),
                    is_sound_text: !tree.is_element(node)
                        && !suspects.contains(&node)
                        && plan_costs.contains_key(&tree.parent(node)),
                    holds_faults: marks.holders.contains(&node),
                    is_broken: marks.broken.contains(&node),
                    inner_cost: plan_costs.get(&node).copied().unwrap_or(0),
                    inner_surprise: 0,
                });
            }
            node = if is_opened { node + 1 } else { tree.nodes[node].next as NodeId };
            while let Some((start, previous)) =
                open.pop_if(|last| tree.nodes[self.tokens[last.0].node].next as NodeId <= node)
            {
                self.tokens[start].inner_surprise += surprise_of([self.tokens[start].word, previous, EDGE]);
                self.close(view, start, marks);
                let Token { inner_cost, inner_surprise, .. } = self.tokens[start];
                if let Some(parent) = open.last().map(|last| &mut self.tokens[last.0]) {
                    parent.inner_cost = parent.inner_cost.saturating_add(inner_cost);
                    parent.inner_surprise += inner_surprise;
                }
            }
        }
        self.push_mark(Tag::End, DOCUMENT, 0, false);
    }

    fn close(&mut self, view: View, start: usize, marks: &Marks) {
        let node = self.tokens[start].node;
        let own = &view.tree.nodes[node];
        if !lacks_end_tag(view.tree, node) {
            let has_own_line = own.closing == Closing::EndTag && !own.is_from_entity;
            let indent = if has_own_line { indent_at(view.text, own.content.end) } else { INLINE };
            self.push_mark(Tag::Close, node, indent, marks.hot_ends.contains(&node));
        }
        self.tokens[start].end = self.tokens.len();
    }

    fn push_mark(&mut self, tag: Tag, node: NodeId, indent: u16, is_hot: bool) {
        self.tokens.push(Token {
            tag,
            node,
            word: EDGE,
            indent,
            end: self.tokens.len() + 1,
            is_hot,
            is_suspect: false,
            is_sound_text: false,
            holds_faults: false,
            is_broken: false,
            inner_cost: 0,
            inner_surprise: 0,
        });
    }

    /// Each suspect is a stray, and so are the sibling after it and a whole run of suspects.
    fn find_strays(&mut self, question: &Question) {
        let tree = question.planner.view.tree;
        let tokens = &self.tokens;
        let is_movable = |at: usize| {
            let Token { tag, node, is_broken, .. } = tokens[at];
            matches!(tag, Tag::Leaf | Tag::Open) && tree.is_written_element(node) && !is_broken
        };
        let is_loose_text = |at: usize| tokens[at].is_suspect && !tree.is_element(tokens[at].node);
        let mut run_end = 0;
        for start in (0..tokens.len()).filter(|&at| tokens[at].is_suspect && is_movable(at)) {
            let next = tokens[start].end;
            // Amid loose text it is part of a sentence, and goes where that goes.
            if is_loose_text(next) {
                continue;
            }
            self.strays.push((start, next));
            if is_movable(next) && !tokens[next].is_suspect {
                self.strays.push((next, tokens[next].end));
            } else if is_movable(next) && start >= run_end {
                run_end = next;
                while tokens[run_end].is_suspect && is_movable(run_end) {
                    run_end = tokens[run_end].end;
                }
                self.strays.push((start, run_end));
            }
        }
        self.strays.sort_unstable();
        let starts: HashMap<_, _> = (0..tokens.len())
            .filter(|&at| tokens[at].is_hot && tokens[at].tag != Tag::Close)
            .map(|at| (tokens[at].node, at))
            .collect();
        for step in question.faults.iter().flat_map(|fault| &fault.plan) {
            if let Step::Move { node, gap } = step
                && let Some((&from, &to)) = starts.get(node).zip(gap.before.and_then(|before| starts.get(&before)))
                && to < from
            {
                self.arrivals.entry(to).or_default().push(from);
            }
        }
    }

    /// Where the text of the token before this one ends.
    pub fn offset_before(&self, view: View, at: usize) -> usize {
        let token = &self.tokens[at - 1];
        let own = &view.tree.nodes[token.node];
        (if token.tag == Tag::Open { own.content.start } else { own.whole.end }) as usize
    }

    /// The offsets that stand for the place before a token: that one, and those inside a text before it.
    pub fn text_before(&self, view: View, at: usize) -> RangeInclusive<usize> {
        let node = self.tokens[at - 1].node;
        let end = self.offset_before(view, at);
        if view.tree.is_element(node) { end..=end } else { view.tree.nodes[node].whole.start as usize + 1..=end }
    }

    /// Whether the token is misplaced text after a sibling, or a suspect after such text.
    pub fn is_amid_loose_text(&self, view: View, at: usize) -> bool {
        let [before, own] = [self.tokens[at.saturating_sub(1)], self.tokens[at]];
        let tree = view.tree;
        let is_loose_text = |token: Token| token.is_suspect && !tree.is_element(token.node);
        let follows_inline = before.tag != Tag::Open && is_loose_text(own);
        follows_inline || (is_loose_text(before) && own.is_suspect)
    }

    /// The first of the next few siblings that a plan acts on.
    pub fn suspect_after(&self, at: usize) -> Option<NodeId> {
        let later = self.siblings((self.tokens[at].end, self.tokens.len())).map(|at| &self.tokens[at]);
        later
            .take_while(|token| token.tag != Tag::Close)
            .take(BEFORE)
            .find(|token| token.is_suspect)
            .map(|token| token.node)
    }

    pub fn inner_cost(&self, range: (usize, usize)) -> u32 {
        self.siblings(range).fold(0, |sum, at| sum.saturating_add(self.tokens[at].inner_cost))
    }

    /// The starts of the siblings in a range of tokens.
    pub fn siblings(&self, (start, end): (usize, usize)) -> impl Iterator<Item = usize> + '_ {
        let within = move |at: usize| (at < end).then_some(at);
        std::iter::successors(within(start), move |&at| within(self.tokens[at].end))
    }
}
