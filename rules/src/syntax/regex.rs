//! `/regex/` to an expression over characters.

use crate::expr::{Count, Expr};
use crate::limits;
use crate::problem::Problem;
use crate::symbols::SymbolSet;
use regex_syntax::hir::{Class, Hir, HirKind, Look};
use std::sync::Arc;

/// A regex may nest this deep, on top of the expression around it.
const DEPTH: u32 = 100;

/// Which ends of the whole regex a part of it stands at.
#[derive(Clone, Copy)]
struct Ends {
    is_first: bool,
    is_last: bool,
}

impl Ends {
    const BOTH: Self = Self { is_first: true, is_last: true };
    const NEITHER: Self = Self { is_first: false, is_last: false };
}

/// Parses a pattern that starts at `offset` in its file.
pub fn parse_regex(pattern: &str, offset: usize) -> Result<Expr, Problem> {
    let whole = offset..offset + pattern.len();
    let hir = regex_syntax::ParserBuilder::new().nest_limit(DEPTH).build().parse(pattern).map_err(|error| {
        let within = |span: &regex_syntax::ast::Span| offset + span.start.offset..offset + span.end.offset;
        match &error {
            regex_syntax::Error::Parse(error) => Problem::syntax(within(error.span()), error.kind().to_string()),
            regex_syntax::Error::Translate(error) => Problem::syntax(within(error.span()), error.kind().to_string()),
            _ => Problem::syntax(whole.clone(), error.to_string()),
        }
    })?;
    let expr = lower(&hir, Ends::BOTH).ok_or_else(|| {
        Problem::syntax(whole.clone(), "a text rule cannot hold `\\b`, or `^` and `$` away from its ends")
            .help("a rule always matches the whole text, so it needs no anchors")
    })?;
    Ok(Expr::Regex(Arc::new((pattern.into(), expr))))
}

pub fn characters(ranges: impl Iterator<Item = (char, char)>) -> Expr {
    let set = SymbolSet::from_ranges(ranges.map(|(first, last)| (first.into(), last.into())).collect());
    // A range may span the surrogates, which are not characters.
    Expr::Characters(Arc::new(set.minus(&SymbolSet::span(0xD800, 0xDFFF))))
}

/// `None` if the regex has an assertion other than an anchor at an end, where it says nothing new.
fn lower(hir: &Hir, ends: Ends) -> Option<Expr> {
    Some(match hir.kind() {
        HirKind::Empty => Expr::empty(),
        HirKind::Literal(literal) => {
            let each = String::from_utf8_lossy(&literal.0).chars().map(|c| characters([(c, c)].into_iter())).collect();
            Expr::join(Expr::Sequence, each)
        }
        HirKind::Class(Class::Unicode(class)) => characters(class.iter().map(|range| (range.start(), range.end()))),
        HirKind::Class(Class::Bytes(class)) => characters(class.iter().map(|r| (r.start().into(), r.end().into()))),
        HirKind::Look(Look::Start | Look::StartLF | Look::StartCRLF) if ends.is_first => Expr::empty(),
        HirKind::Look(Look::End | Look::EndLF | Look::EndCRLF) if ends.is_last => Expr::empty(),
        HirKind::Look(_) => return None,
        HirKind::Capture(group) => lower(&group.sub, ends)?,
        HirKind::Repetition(turns) => {
            let count = Count { min: turns.min.min(limits::COUNT), max: turns.max.map(|max| max.min(limits::COUNT)) };
            lower(&turns.sub, Ends::NEITHER)?.repeat(count)
        }
        HirKind::Concat(all) => {
            let each = all.iter().enumerate().map(|(at, hir)| {
                let is_first = ends.is_first && at == 0;
                let is_last = ends.is_last && at + 1 == all.len();
                lower(hir, Ends { is_first, is_last })
            });
            Expr::Sequence(each.collect::<Option<_>>()?)
        }
        HirKind::Alternation(all) => Expr::Choice(all.iter().map(|hir| lower(hir, ends)).collect::<Option<_>>()?),
    })
}
