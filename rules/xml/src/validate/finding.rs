//! A fault in a document, with what is known about mending it.

use crate::limits;
use crate::plan::{Doubt, Level, Repair, Step};
use crate::schema::TypeId;
use crate::syntax::tree::{DOCUMENT, NodeId, Tree};
use lacuna_rules::problem::{Code, Problem, Severity};
use lacuna_rules::text::source::Span;
use lacuna_rules::text::wording::quote;
use lacuna_schematron::Culprit;

pub struct Finding {
    pub problem: Problem,
    pub remedy: Remedy,
    /// What it is about, or the document.
    pub node: NodeId,
    /// It is neither reported nor mended. It is kept, since it still says which parts of the tree are in doubt.
    pub is_set_aside: bool,
}

impl Finding {
    /// A problem that validation did not find. That of a stray sign or a wrong end tag knows what was meant.
    pub fn from_problem(problem: Problem) -> Self {
        let is_mendable = problem.code == Code::Syntax && problem.source.is_none() && problem.replacement.is_some();
        let remedy = if is_mendable { Remedy::Replace(Level::Retag) } else { Remedy::None };
        Self { problem, remedy, node: DOCUMENT, is_set_aside: false }
    }

    /// Makes it a warning that `fix` leaves alone.
    pub fn soften(&mut self) {
        self.problem.severity = Severity::Warning;
        self.problem.replacement = None;
        self.remedy = Remedy::None;
    }

    /// What `fix` needs to be allowed in order to mend it, if it can at all.
    pub fn level(&self) -> Option<Level> {
        match self.remedy {
            Remedy::None | Remedy::Choose(_) | Remedy::QuickFixes { .. } => None,
            Remedy::AddAttribute { .. } => Some(Level::Add),
            Remedy::Replace(level)
            | Remedy::Content(Repair { level, .. })
            | Remedy::Correct(Corrections { level, .. }) => Some(level),
            Remedy::RemoveAttribute(_) if self.problem.replacement.is_none() => Some(Level::Delete),
            Remedy::RemoveAttribute(_) => Some(Level::Retag),
        }
    }

    /// Why its repair is a guess, if it is one.
    pub fn doubt(&self) -> Option<Doubt> {
        match self.remedy {
            Remedy::Content(Repair { doubt, .. }) | Remedy::Correct(Corrections { doubt, .. }) => doubt,
            _ => None,
        }
    }

    pub fn step(&self) -> Option<&Step> {
        if let Remedy::Content(repair) = &self.remedy { Some(&repair.step) } else { None }
    }
}

pub enum Remedy {
    None,
    /// The problem's own replacement is sure enough for `fix`.
    Replace(Level),
    Content(Repair),
    /// The attribute with this index in its type is missing.
    AddAttribute {
        node: NodeId,
        ty: TypeId,
        index: usize,
    },
    /// The attribute that stands here is not allowed.
    RemoveAttribute(Span),
    /// Only the author can tell which of these is right, if any is.
    Choose(Vec<Correction>),
    Correct(Corrections),
    /// Those that the document's rule set of this number has for the assert. Only a person applies one.
    QuickFixes {
        set: usize,
        culprit: Culprit,
    },
}

impl Remedy {
    pub fn correct(level: Level, doubt: Option<Doubt>, choices: Vec<Correction>) -> Self {
        Self::Correct(Corrections { level, doubt, choices })
    }
}

pub struct Corrections {
    pub level: Level,
    pub doubt: Option<Doubt>,
    /// The likeliest first.
    pub choices: Vec<Correction>,
}

/// A change to the text that needs no knowledge of the tree.
pub struct Correction {
    pub title: String,
    /// In order.
    pub edits: Vec<(Span, String)>,
}

impl Correction {
    pub fn insert(at: usize, text: &str) -> Self {
        Self { title: format!("Insert {}", quote(text)), edits: vec![(at..at, text.into())] }
    }

    pub fn replace(span: Span, text: &str) -> Self {
        Self { title: format!("Change to {}", quote(text)), edits: vec![(span, text.into())] }
    }

    pub fn remove(text: &str, span: Span) -> Self {
        let title = match text[span.clone()].trim() {
            "" => "Remove the space".into(),
            removed => format!("Remove {}", quote(removed)),
        };
        Self { title, edits: vec![(span, String::new())] }
    }
}

/// Findings in the order in which they were made, up to the limit.
#[derive(Default)]
pub struct Findings {
    all: Vec<Finding>,
}

impl Findings {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn into_vec(self) -> Vec<Finding> {
        self.all
    }

    /// What they are about.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.all.iter().map(|finding| finding.node)
    }

    pub fn is_full(&self) -> bool {
        self.count() >= limits::FINDINGS
    }

    /// Whether a finding may still get a suggestion, each of which compares many names.
    pub fn are_few(&self) -> bool {
        const FEW: usize = 200;
        self.count() < FEW
    }

    pub fn add(&mut self, tree: &Tree, node: NodeId, problem: Problem, remedy: Remedy) {
        if self.is_full() {
            return;
        }
        let is_out_of_reach = tree.node(node).is_from_entity() && !matches!(remedy, Remedy::Content(_));
        let remedy = if is_out_of_reach { Remedy::None } else { remedy };
        self.all.push(Finding { problem: tree.place(node, problem), remedy, node, is_set_aside: false });
    }

    pub fn report(&mut self, tree: &Tree, node: NodeId, problem: Problem) {
        self.add(tree, node, problem, Remedy::None);
    }
}
