//! What must be known of all of a document before any of it is laid out.

use super::arrangement::{Arrangement, Arranger};
use super::style::Indents;
use super::switches::Switches;
use super::walk::Walk;
use crate::analysis::Part;
use crate::syntax::tree::NodeId;
use foldhash::{HashMap, HashSet};
use lacuna_rules::text::source::Span;

/// Shows each part of a document in order, until it is told false. False if it has not come to the end.
pub type Parts<'p> = &'p dyn Fn(&mut dyn FnMut(&Part) -> bool) -> bool;

#[derive(Default)]
pub struct Survey<'t> {
    /// For each element that spans pieces, by its offset.
    pub spanning: HashMap<usize, Arrangement>,
    /// The names of the elements that have text beside elements somewhere.
    pub prose: HashSet<String>,
    pub indents: Indents<'t>,
    pub switches: Switches,
    /// The root's name, if the root holds only elements and yet is kept, for want of a schema and a line break.
    pub root_on_one_line: Option<Span>,
}

impl<'t> Survey<'t> {
    /// `prose` is that of an earlier survey, if the document is to be expanded. `None` if the parts do not come to an
    /// end, or the pieces of one element call for different arrangements.
    pub fn new(text: &'t str, parts: Parts, prose: Option<&HashSet<String>>) -> Option<Self> {
        let mut survey = Self::default();
        parts(&mut |part| survey.add(text, part, prose)).then_some(survey)
    }

    fn add(&mut self, text: &'t str, part: &Part, prose: Option<&HashSet<String>>) -> bool {
        let tree = part.view.tree;
        self.switches.add(text, part.prolog.comments_and_instructions.iter().chain(tree.opaque()));
        let nothing_known = HashMap::default();
        let by_this_piece = Arranger::new(part, prose, &nothing_known);
        let resumed = tree.ids().take_while(|&node| part.is_resumed(node));
        for node in resumed.chain(part.open.iter().copied()) {
            // In a piece that lies wholly inside one of its children, an element has no white space to judge by.
            if !(part.goes_on(node + 1) && part.is_resumed(node + 1)) {
                let own = by_this_piece.of(node);
                // Where its blocks start and end is not carried from piece to piece.
                if *self.spanning.entry(tree.node(node).start()).or_insert(own) != own || own == Arrangement::Blocks {
                    return false;
                }
            }
        }
        let is_prose = |&node: &NodeId| {
            (part.is_resumed(node) || tree.elements(node).next().is_some())
                && tree.children(node).any(|child| !tree.is_element(child))
        };
        for node in tree.ids().filter(is_prose) {
            if !self.prose.contains(tree.name(node)) {
                self.prose.insert(tree.name(node).into());
            }
        }
        let arranger = Arranger::new(part, prose, &self.spanning);
        let root = arranger.root_on_one_line().filter(|_| part.start == 0 || self.root_on_one_line.is_some());
        self.root_on_one_line = root.map(|root| tree.name_span(root));
        self.indents.add(text, tree, Walk::new(&arranger), &self.switches);
        true
    }
}
