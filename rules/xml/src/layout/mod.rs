//! Lays a document out: each child on a line of its own, indented by its depth. Only white space that is not content
//! changes, so whatever may hold text stays as it is, with all that is in it.
//!
//! `arrangement` says what may change in each element, and `walk` visits those places in the order of the text. One
//! walk makes a `survey` of the author's style, and a second writes the `edits`. Both take the document in parts, so a
//! long one needs no tree of the whole.

mod arrangement;
mod edits;
mod joined;
mod line;
mod lines;
mod style;
mod survey;
mod switches;
mod tags;
mod walk;

pub use edits::Sink;
pub use joined::JoinedEdits;

use crate::analysis::quick::InOrder;
use crate::analysis::{Analysis, Part};
use crate::mend::spacing;
use arrangement::Arranger;
use edits::Edits;
use lacuna_rules::problem::{Code, Problem, Severity};
use lacuna_rules::text::source::Span;
use line::Line;
use style::Style;
use survey::{Parts, Survey};

/// Whether to break up elements that hold no text, where no schema says that they cannot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Expand {
    #[default]
    Never,
    IfOnOneLine,
    Always,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// One level of indentation, in place of the document's own.
    pub indent: Option<String>,
    pub expand: Expand,
    /// A start tag that would reach past so many characters gets a line for each attribute.
    pub width: Option<usize>,
    /// Whether `/>` has a space before it. `None` leaves each as it is.
    pub space_before_slash: Option<bool>,
    /// Only the lines that start here are laid out.
    pub range: Option<Span>,
}

/// A layout whose edits have all gone to the sink.
pub struct Finished {
    /// Why the document was left as it is.
    pub note: Option<Problem>,
}

/// Gives the indent for a document that shows none of its own.
pub type UsualIndent<'u> = &'u dyn Fn() -> Option<String>;

/// What [`Analysis::lay_out`] would do, without the memory for a tree of the whole. `None` if the document has a fault
/// or is otherwise in doubt. That shows before the first edit, unless the work is interrupted or a schema changes.
pub fn in_pieces(document: InOrder, options: &Options, usual_indent: UsualIndent, sink: Sink) -> Option<Finished> {
    let parts = |visit: &mut dyn FnMut(&Part) -> bool| matches!(document.for_each(visit), Ok(Some(_)));
    lay_out_parts(document.source.text(), &parts, options, usual_indent, sink)
}

fn lay_out_parts(
    text: &str,
    parts: Parts,
    options: &Options,
    usual_indent: UsualIndent,
    sink: Sink,
) -> Option<Finished> {
    let careful = Survey::new(text, parts, None)?;
    let is_on_one_line = careful.root_on_one_line.is_some();
    let expands = options.expand == Expand::Always || options.expand == Expand::IfOnOneLine && is_on_one_line;
    let prose = expands.then_some(&careful.prose);
    let expanded = if expands { Some(Survey::new(text, parts, prose)?) } else { None };
    let survey = expanded.as_ref().unwrap_or(&careful);
    let style = Style::new(text, &survey.indents, options.indent.as_deref(), usual_indent);

    let mut edits = Edits { text, range: options.range.clone(), switches: &survey.switches, sink };
    let mut line = Line::default();
    let is_complete = parts(&mut |part| {
        if spacing::may_add_space(part.view) {
            if expands && part.start == 0 {
                lines::break_prolog(part.view, &style, &mut edits);
            }
            lines::lay_out(text, &Arranger::new(part, prose, &survey.spanning), &style, options, &mut line, &mut edits);
        }
        true
    });
    let note = careful.root_on_one_line.clone().filter(|_| !expands).map(|name| {
        let message = "left on one line, since no schema says where white space is content; `--expand` breaks it up";
        Problem { severity: Severity::Info, ..Problem::error(Code::NoSchema, name, message) }
    });
    is_complete.then_some(Finished { note })
}

impl Analysis {
    /// `None` if the text is not well-formed.
    pub fn lay_out(&self, text: &str, options: &Options, usual_indent: UsualIndent, sink: Sink) -> Option<Finished> {
        let is_cut_short = self.tree.problems().iter().any(|problem| problem.code == Code::Limit);
        if !self.is_well_formed || is_cut_short {
            return None;
        } else if let Some(note) = self.missing_schema(text) {
            return Some(Finished { note: Some(note) });
        }
        lay_out_parts(text, &|visit| visit(&self.as_one_part(text)), options, usual_indent, sink)
    }

    /// A schema that cannot be read may be just the one that says which white space is content.
    fn missing_schema(&self, text: &str) -> Option<Problem> {
        let is_lacking = |problem: &&Problem| match problem.code {
            Code::SchemaNotFound => true,
            Code::NoSchema | Code::Include => false,
            _ => problem.is_error() && !self.inputs.has_schema,
        };
        let cause = self.all_inputs().flat_map(|inputs| &inputs.problems).find(is_lacking)?;
        let message = format!("left as it is, since its schema cannot be used: {}", cause.message);
        let problem = Problem { severity: Severity::Warning, message, ..cause.clone() };
        Some(self.inputs.privacy.censor(problem, text, &self.inputs.grammar.schema))
    }
}
