//! How the author indents.

use super::switches::Switches;
use super::walk::{Level, Place, Walk};
use crate::habits::Votes;
use crate::mend::spacing::{self, indentation};
use crate::syntax::tree::{NodeId, Tree};

/// No line is indented further, so that deep nesting cannot blow a file up.
const LEVELS: usize = 100;
/// A document in which fewer than one line in so many is indented has no indent of its own.
const RARE: usize = 10;

pub struct Style<'t> {
    pub line_end: &'t str,
    unit: String,
    /// The root's children are not indented, as in the files of Xcode and Qt.
    is_flush_left: bool,
}

/// How the lines are indented that the layout would indent. No others have a say.
#[derive(Default)]
pub struct Indents<'t> {
    votes: Votes<'t>,
    flush_below_root: usize,
    indented_below_root: usize,
    flush_further_down: usize,
}

impl<'t> Indents<'t> {
    pub fn add(&mut self, text: &'t str, tree: &Tree, walk: Walk, switches: &Switches) {
        let indent_of = |node: NodeId| spacing::line_before(text, tree.node(node).start()).map(indentation);
        for place in walk {
            let Place::Element { node, level: Level { margin, depth: depth @ 1.. }, is_resumed: false, .. } = place
            else {
                continue;
            };
            let outer = if depth == 1 { Some(margin) } else { indent_of(tree.parent(node)) };
            let step = outer.and_then(|outer| indent_of(node)?.strip_prefix(outer));
            match step.filter(|_| !switches.is_off(tree.node(node).start())) {
                None => {}
                Some("") if depth == 1 => self.flush_below_root += 1,
                Some("") => self.flush_further_down += 1,
                Some(step) => {
                    self.votes.add(step);
                    self.indented_below_root += usize::from(depth == 1);
                }
            }
        }
    }
}

impl<'t> Style<'t> {
    pub fn new(text: &'t str, indents: &Indents, given: Option<&str>, usual: &dyn Fn() -> Option<String>) -> Self {
        let Indents { ref votes, flush_below_root, indented_below_root, flush_further_down } = *indents;
        let own = votes.winner().filter(|&(_, lines)| lines * RARE > flush_further_down).map(|(step, _)| step);
        let unit = given.filter(|unit| !unit.is_empty()).or(own).map(String::from).or_else(usual);
        Self {
            line_end: spacing::line_end(text),
            unit: unit.unwrap_or_else(|| spacing::USUAL_UNIT.into()),
            is_flush_left: own.is_some() && flush_below_root > indented_below_root,
        }
    }

    /// Adds the indentation of a level to `line`.
    pub fn indent(&self, Level { margin, depth }: Level, line: &mut String) {
        let levels = depth.saturating_sub(usize::from(self.is_flush_left)).min(LEVELS);
        line.push_str(margin);
        line.extend(std::iter::repeat_n(&*self.unit, levels));
    }

    pub fn unit(&self) -> &str {
        &self.unit
    }
}
