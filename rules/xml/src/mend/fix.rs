//! Mends a whole document.
//!
//! It works in rounds, since an element that moves may have faults inside: each round makes the edits that do
//! not overlap, and the next looks at the result. A value that the author must supply is held by a placeholder
//! character until the end, so that it can be found again wherever it has moved.

use super::round::Round;
use super::template::HoleKind;
use super::{Splice, apply};
use crate::Result;
use crate::analysis::Analysis;
use crate::library::{Library, Settings};

use crate::plan::Level;
use lacuna_rules::Interrupt;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::source::{Source, Span};

/// Far more than documents need: a round is repeated only for faults inside a moved or renamed element.
const ROUNDS: usize = 64;

pub struct Fixed {
    pub source: Source,
    /// From the original text to the mended one, in order.
    pub edits: Vec<(Span, String)>,
    /// What each change was for.
    pub mended: Vec<String>,
    /// What is still wrong, and the values that were left empty, at their places in the mended text.
    pub remaining: Vec<Problem>,
}

impl Fixed {
    pub fn new(
        original: &Source,
        settings: &Settings,
        library: &Library,
        level: Level,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let settings = Settings { is_interactive: false, ..settings.clone() };
        let analyze = |source: &Source| Analysis::new(source, &settings, library, interrupt);
        let mut blanks = Blanks::new(original.text());
        let mut source = Source::new(original.path(), original.text());
        let mut analysis = analyze(&source)?;
        let faults_before = analysis.findings.len();
        let mut rounds = Vec::new();
        while rounds.len() < ROUNDS {
            let round = Round::new(&analysis, source.text(), level);
            if round.splices.is_empty() {
                break;
            }
            let edits: Vec<_> = round.splices.iter().map(|splice| (splice.span.clone(), blanks.mark(splice))).collect();
            let edited = Source::new(original.path(), apply(source.text(), &edits));
            let next = analyze(&edited)?;
            // Sound edits can still join the text around them into markup, such as `]]>`.
            if analysis.is_well_formed && !next.is_well_formed {
                break;
            }
            source = edited;
            analysis = next;
            rounds.push(round);
        }
        let (text, to_supply) = blanks.strip(source.text());
        let source = Source::new(original.path(), text);
        let mut remaining = if to_supply.is_empty() { analysis.problems() } else { analyze(&source)?.problems() };
        drop_echoes(&mut remaining, &to_supply, source.text());
        // While one fault of syntax stays, what was done about the others rests on a guess.
        let is_better =
            analysis.is_well_formed && (remaining.len() < faults_before || rounds.iter().any(|round| round.reveals));
        if !rounds.is_empty() && !is_better {
            let remaining = analyze(original)?.problems();
            let source = Source::new(original.path(), original.text());
            return Ok(Self { source, edits: Vec::new(), mended: Vec::new(), remaining });
        }
        remaining.extend(to_supply);
        remaining.sort_by_key(|problem| (problem.source.is_none(), problem.span.start));
        let edits = match &rounds[..] {
            [] => Vec::new(),
            [only] => only.splices.iter().map(|splice| (splice.span.clone(), splice.template.text.clone())).collect(),
            _ => vec![difference(original.text(), source.text())],
        };
        let mended = rounds.into_iter().flat_map(|round| round.mended).collect();
        Ok(Self { source, edits, mended, remaining })
    }
}

/// A blank is reported once, as something to supply, and not again as an invalid value.
fn drop_echoes(problems: &mut Vec<Problem>, blanks: &[Problem], text: &str) {
    // A fault in an element's value is reported at the element's name.
    let reported_at = |blank: &Problem| {
        let before = &text[..blank.span.start];
        let start_tag = if before.ends_with('>') { before.rfind('<') } else { None };
        start_tag.map_or(before.len(), |tag| tag + "<".len())
    };
    let places: Vec<_> = blanks.iter().map(reported_at).collect();
    let is_echo = |problem: &Problem| {
        matches!(problem.code, Code::Value | Code::Missing) && places.binary_search(&problem.span.start).is_ok()
    };
    problems.retain(|problem| !is_echo(problem));
}

/// One edit that covers all that differs.
fn difference(old: &str, new: &str) -> (Span, String) {
    let shared_start = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    let start = old.floor_char_boundary(shared_start);
    let shared_end = old[start..].bytes().rev().zip(new[start..].bytes().rev()).take_while(|(a, b)| a == b).count();
    let old_end = old.ceil_char_boundary(old.len() - shared_end);
    let new_end = new.len() - (old.len() - old_end);
    (start..old_end, new[start..new_end].into())
}

/// The values that were left empty. Each stands in the text as its number between two marks.
struct Blanks {
    mark: char,
    wanted: Vec<String>,
}

impl Blanks {
    fn new(text: &str) -> Self {
        // Noncharacters, and then those for private use.
        let unused = ('\u{FDD0}'..='\u{FDEF}').chain('\u{F0000}'..='\u{FFFFD}').find(|&c| !text.contains(c));
        Self { mark: unused.unwrap_or('\u{10FFFD}'), wanted: Vec::new() }
    }

    fn mark(&mut self, splice: &Splice) -> String {
        let mut blanks = Vec::new();
        for hole in &splice.template.holes {
            if let HoleKind::Value { wanted, .. } = &hole.kind {
                blanks.push((hole.at..hole.at, format!("{0}{1}{0}", self.mark, self.wanted.len())));
                self.wanted.push(wanted.clone());
            }
        }
        apply(&splice.template.text, &blanks)
    }

    fn strip(&self, marked: &str) -> (String, Vec<Problem>) {
        let mut text = String::with_capacity(marked.len());
        let mut problems = Vec::new();
        for (number, part) in marked.split(self.mark).enumerate() {
            let is_between_marks = number % 2 == 1;
            if is_between_marks && let Some(wanted) = part.parse().ok().and_then(|index: usize| self.wanted.get(index))
            {
                let message = format!("supply a value for {wanted}");
                problems.push(Problem::error(Code::ToSupply, text.len()..text.len(), message));
            } else {
                text.push_str(part);
            }
        }
        (text, problems)
    }
}
