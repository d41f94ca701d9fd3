//! Answers about a sequence, for people.

use crate::cli::terminal::{BAD, FAINT, GOOD, NOTICE, inert, paint};
use crate::store::wording::{self, SymbolKind};
use lacuna_client::{Answer, Completions, Edit, Gap, Input, Insertion, Offer, Op, Repairs, Validation};
use lacuna_rules::text::source::Source;
use lacuna_rules::text::wording::count;
use std::ops::Range;

/// How much is shown at each end of a long run that does not change.
const NAMES_AT_EDGE: usize = 6;
const CHARACTERS_AT_EDGE: usize = 30;
/// As many as [`wording::choices`] writes without leaving any out.
const RANGES_IN_CLASS: usize = 6;
/// If an offer leaves more to insert, they are only counted.
const MISSING_SHOWN: usize = 8;

/// An input, to be shown with changes marked in place: `[+inserted]` and `[-deleted]`.
pub struct Shown<'s> {
    symbols: Vec<&'s str>,
    kind: SymbolKind,
}

impl<'s> Shown<'s> {
    pub fn new(input: &'s Input, kind: SymbolKind) -> Self {
        Self { symbols: wording::symbols(input), kind }
    }

    pub fn answer(&self, answer: &Answer) -> Vec<String> {
        match answer {
            Answer::Validate(found) => self.validation(found),
            Answer::Complete(found) => self.completions(found),
            Answer::Extend(found) => found.gaps.iter().flat_map(|gap| self.gap(gap)).collect(),
            Answer::Repair(found) => self.repairs(found),
            Answer::Useful(found) if found.extensions.is_empty() => {
                vec!["the input passes through no repetition".into()]
            }
            Answer::Useful(found) => found.extensions.iter().map(|insertions| self.inserted(insertions)).collect(),
            Answer::Search(found) => self.matches(&found.matches),
            _ => Vec::new(),
        }
    }

    fn validation(&self, found: &Validation) -> Vec<String> {
        if found.valid {
            return vec![paint(GOOD, "valid")];
        }
        let met = self.symbols.get(found.at).map_or("the end".into(), |symbol| format!("`{}`", inert(symbol)));
        let expected = if found.expected.is_empty() { "nothing more".into() } else { self.choices(&found.expected) };
        let title = format!("{} at {}: expected {expected}, found {met}", paint(BAD, "invalid"), found.at);
        vec![title, format!("  {}", self.marked(found.at, paint(BAD, "[!]")))]
    }

    fn completions(&self, found: &Completions) -> Vec<String> {
        match found.distance {
            None => vec![format!(
                "{}: inserting cannot make this valid; `lacuna repair` also deletes and replaces",
                paint(BAD, "impossible")
            )],
            Some(0) => vec![format!("{}: nothing is missing", paint(GOOD, "valid"))],
            Some(distance) => {
                let mut lines = vec![format!("{} missing:", count(distance, "symbol"))];
                lines.extend(found.completions.iter().map(|insertions| self.inserted(insertions)));
                if !found.exhaustive {
                    lines.push(paint(FAINT, "  there may be more completions"));
                }
                lines
            }
        }
    }

    fn repairs(&self, found: &Repairs) -> Vec<String> {
        match found.distance {
            None => vec![format!("{}: the rule matches nothing", paint(BAD, "impossible"))],
            Some(0) => vec![format!("{}: nothing to repair", paint(GOOD, "valid"))],
            Some(distance) => {
                let mut lines = vec![format!("{}:", count(distance, "edit"))];
                lines.extend(found.repairs.iter().map(|edits| self.edited(edits)));
                lines
            }
        }
    }

    fn gap(&self, gap: &Gap) -> Vec<String> {
        let mut lines = vec![format!("at {}: {}", gap.at, self.marked(gap.at, paint(NOTICE, "[?]")))];
        lines.extend(gap.options.iter().map(|offer| self.offer(offer)));
        if gap.options.is_empty() {
            lines.push(paint(FAINT, "  nothing"));
        }
        lines
    }

    fn offer(&self, offer: &Offer) -> String {
        // Here the choices are the answer, so none is left out.
        let all = match self.kind {
            SymbolKind::Names => inert(&offer.one_of.join(" | ")).into(),
            SymbolKind::Characters => {
                offer.one_of.chunks(RANGES_IN_CLASS).map(|some| self.choices(some)).collect::<Vec<_>>().join(" ")
            }
        };
        let with: Vec<_> =
            offer.with.iter().take(MISSING_SHOWN).map(|insertion| self.choices(&insertion.one_of)).collect();
        let rest = match offer.missing {
            0 => String::new(),
            missing if with.len() == missing => format!("  (then missing: {})", with.join(", ")),
            missing => format!("  (then {missing} missing)"),
        };
        format!("  {}{}", paint(GOOD, all), paint(FAINT, rest))
    }

    fn matches(&self, matches: &[Range<usize>]) -> Vec<String> {
        let places = match self.kind {
            SymbolKind::Names => matches.iter().map(|found| format!("{found:?}")).collect(),
            SymbolKind::Characters => self.lines_and_columns(matches),
        };
        let each = matches.iter().zip(places);
        each.map(|(found, place)| format!("{}: {}", paint(FAINT, place), self.run(&self.symbols[found.clone()])))
            .collect()
    }

    /// Where each match starts in a text. They are in order, so one pass turns their positions into offsets.
    fn lines_and_columns(&self, matches: &[Range<usize>]) -> Vec<String> {
        let text = Source::new("", self.symbols.concat());
        let mut places = Vec::with_capacity(matches.len());
        let mut position = 0;
        let mut offset = 0;
        for found in matches {
            offset += self.symbols[position..found.start].iter().map(|symbol| symbol.len()).sum::<usize>();
            position = found.start;
            let place = text.locate(offset);
            places.push(format!("{}:{}", place.line, place.column));
        }
        places
    }

    fn edited(&self, edits: &[Edit]) -> String {
        let mut parts = Vec::new();
        let mut shown = 0;
        for edit in edits {
            parts.push(self.plain(shown..edit.at));
            shown = edit.at;
            let mut change = String::new();
            if edit.op != Op::Insert {
                shown += 1;
                change += &paint(BAD, format!("[-{}]", self.plain(edit.at..shown)));
            }
            if edit.op != Op::Delete {
                change += &paint(GOOD, format!("[+{}]", self.choices(&edit.one_of)));
            }
            parts.push(change);
        }
        parts.push(self.plain(shown..self.symbols.len()));
        format!("  {}", self.join(parts))
    }

    fn inserted(&self, insertions: &[Insertion]) -> String {
        let as_edit = |insertion: &Insertion| Edit::from_parts(Op::Insert, insertion.at, insertion.one_of.clone());
        self.edited(&insertions.iter().map(as_edit).collect::<Vec<_>>())
    }

    fn marked(&self, at: usize, mark: String) -> String {
        self.join([self.plain(0..at), mark, self.plain(at..self.symbols.len())])
    }

    /// Unchanged symbols, without the middle of a long run.
    fn plain(&self, range: Range<usize>) -> String {
        let edge = match self.kind {
            SymbolKind::Names => NAMES_AT_EDGE,
            SymbolKind::Characters => CHARACTERS_AT_EDGE,
        };
        let symbols = &self.symbols[range];
        let hidden = symbols.len().saturating_sub(2 * edge);
        if hidden <= edge {
            return self.run(symbols);
        }
        let middle = paint(FAINT, format!("…{hidden} more…"));
        self.join([self.run(&symbols[..edge]), middle, self.run(&symbols[edge + hidden..])])
    }

    fn run(&self, symbols: &[&str]) -> String {
        self.join(symbols.iter().map(|symbol| inert(symbol).into()))
    }

    fn choices(&self, one_of: &[String]) -> String {
        inert(&wording::choices(one_of, self.kind)).into()
    }

    fn join(&self, parts: impl IntoIterator<Item = String>) -> String {
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(self.kind.separator())
    }
}
