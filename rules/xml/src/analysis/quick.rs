//! The quick way through a long document that has no findings, to check it or to lay it out.
//!
//! One thread scans it in pieces while another reads the schema and then validates each piece and drops it. So both
//! cores work, and memory stays near the size of the text. Saying what is wrong takes the whole tree, so at the first
//! fault or doubt this gives up, and the document is analysed as any other.

use super::inputs::Inputs;
use super::part::Part;
use super::{book, load};
use crate::aside::comments;
use crate::document::view::View;
use crate::library::{Chosen, Library, Settings};
use crate::passes::{InPieces, Subject};
use crate::syntax::markup::{self, Reference};
use crate::syntax::prolog::Prolog;
use crate::syntax::scanner::{Piece, Pieces};
use crate::syntax::{entities, namespaces};
use crate::{Result, assemble};
use lacuna_rules::Interrupt;
use lacuna_rules::problem::{Code, Problem, Severity};
use lacuna_rules::text::source::Source;
use lacuna_xpath::context::Isolated;
use std::sync::mpsc;

/// A shorter document is not worth a thread.
pub const LEAST_BYTES: usize = 200_000;
/// A piece and its tree fit a core's cache.
pub const PIECE_BYTES: usize = 64 << 10;
/// How far the scanner may get ahead, as it does while the schema is read.
const PIECES_AHEAD: usize = 24;

/// What a whole analysis would find, if that is nothing but remarks on the choice of schema. Otherwise `None`.
pub fn check(
    source: &Source,
    settings: &Settings,
    library: &Library,
    piece_bytes: usize,
    interrupt: &Interrupt,
) -> Result<Option<Vec<Problem>>> {
    InOrder { source, settings, library, piece_bytes, needs_schema: true, interrupt }.for_each(&mut |_| true)
}

/// A long document, to be read piece by piece.
#[derive(Clone, Copy)]
pub struct InOrder<'o> {
    pub source: &'o Source,
    pub settings: &'o Settings,
    pub library: &'o Library,
    pub piece_bytes: usize,
    /// Whether it is a fault that the document names no schema.
    pub needs_schema: bool,
    pub interrupt: &'o Interrupt,
}

impl InOrder<'_> {
    /// Shows `visit` each piece while all are flawless and it returns true. If that holds to the end, the result is the
    /// remarks on the choice of schema.
    pub(crate) fn for_each(self, visit: &mut dyn FnMut(&Part) -> bool) -> Result<Option<Vec<Problem>>> {
        let Self { source, piece_bytes, .. } = self;
        let text = source.text();
        let mut prolog_faults = Vec::new();
        let prolog = &Prolog::scan(text, &mut prolog_faults);
        // The scanner starts before the DTD is known.
        if !prolog_faults.is_empty() || uses_entities(text) {
            return Ok(None);
        }
        std::thread::scope(|scope| {
            let (sender, pieces) = mpsc::sync_channel(PIECES_AHEAD);
            let scan = move || Pieces::new(text, prolog, piece_bytes).try_for_each(|piece| sender.send(piece).ok());
            if std::thread::Builder::new().spawn_scoped(scope, scan).is_err() {
                return Ok(None);
            }
            self.take_all(pieces, prolog, visit)
        })
    }

    fn take_all(
        self,
        pieces: mpsc::Receiver<Piece>,
        prolog: &Prolog,
        visit: &mut dyn FnMut(&Part) -> bool,
    ) -> Result<Option<Vec<Problem>>> {
        let Self { source, settings, library, needs_schema, interrupt, .. } = self;
        let text = source.text();
        let site = library.site_under(source.path(), settings);
        let first = &load::schema_only(source, prolog, settings, &site);
        let further = first.further.iter().map(|schema| load::further_schema(source, first, schema, settings, &site));
        let further: Vec<_> = further.collect();
        let mut schemas: Vec<_> =
            [first].into_iter().chain(&further).map(|inputs| (inputs, InPieces::default())).collect();
        let is_excused =
            |problem: &Problem| problem.severity == Severity::Info || problem.code == Code::NoSchema && !needs_schema;
        let is_sound = |inputs: &Inputs| (inputs.has_schema || !needs_schema) && inputs.problems.iter().all(is_excused);
        let are_sound = schemas.iter().all(|(inputs, _)| is_sound(inputs));
        let may_be_a_chapter =
            || first.chosen == Chosen::Otherwise && !book::candidates(source, &site, &site.resolver()).is_empty();
        let may_set_aside = !first.problems.is_empty() && text[..prolog.end].contains(comments::KEYWORD);
        if !are_sound || may_set_aside || may_be_a_chapter() {
            return Ok(None);
        }

        let no_prolog = Prolog::default();
        for (number, Piece { mut tree, start, open }) in pieces.into_iter().enumerate() {
            // The prolog's instructions are looked at once, and not again for each piece.
            let prolog = if number == 0 { prolog } else { &no_prolog };
            if first.grammar.is_namespaced() {
                namespaces::resolve(&mut tree, text);
            }
            if assemble::has_includes(&tree, text, tree.ids()) {
                return Ok(None);
            }
            let mut records = Vec::new();
            for (inputs, passes) in &mut schemas {
                let tree = &*inputs.tree_of(first, &tree, text);
                let view = View { text, tree, grammar: &inputs.grammar };
                let subject = Subject {
                    view,
                    has_schema: inputs.has_schema,
                    prolog,
                    context: &inputs.context(interrupt),
                    rules: inputs.rules(&Isolated),
                };
                let taken = if tree.problems().is_empty() { passes.take(subject, &open)? } else { None };
                let Some(own) = taken else { return Ok(None) };
                records.push(own);
            }
            let part = Part {
                view: View { text, tree: &tree, grammar: &first.grammar },
                grammars: schemas
                    .iter()
                    .zip(&records)
                    .map(|((inputs, _), records)| (&inputs.grammar, &**records))
                    .collect(),
                prolog,
                preserving_elements: &first.preserving_elements,
                start,
                open: &open,
            };
            if !visit(&part) {
                return Ok(None);
            }
        }
        let is_complete = schemas.iter().all(|(_, passes)| passes.is_complete());
        Ok(is_complete.then(|| first.problems.clone()))
    }
}

fn uses_entities(text: &str) -> bool {
    memchr::memchr_iter(b'&', text.as_bytes()).any(|at| match markup::reference(&text[at..]) {
        Ok((Reference::Entity(name), _)) => entities::predefined(name).is_none(),
        _ => false,
    })
}
