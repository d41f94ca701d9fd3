//! Which macros an expression uses: those that are not defined, and an order in which to parse the others.

use super::lexer::{Kind, Token};
use super::outline::{Entry, Index, Names};
use crate::problem::Problem;
use crate::text::wording::{nearest, quote};

/// Each suggestion reads every name, so a file of nothing but faults gets only the first few.
const SUGGESTED: usize = 100;

pub fn report_unknown(tokens: &[Token], names: &Names, problems: &mut Vec<Problem>) {
    for token in tokens.iter().filter(|token| token.kind == Kind::Macro && !names.macros.contains_key(token.text)) {
        let suggestion = if problems.len() < SUGGESTED { nearest_macro(token.text, &names.macros) } else { None };
        let mut problem = Problem::syntax(token.span(), format!("unknown macro {}", quote(token.text)));
        let without_sign = &token.text[1..];
        if names.rules.contains_key(without_sign) {
            problem =
                problem.help(format!("{} is a rule; only a macro can be used inside another", quote(without_sign)));
        }
        problems.push(problem.suggest(suggestion));
    }
}

/// Of several that are as near, the first in the file.
fn nearest_macro<'e>(typed: &str, macros: &Index<'e>) -> Option<&'e str> {
    let mut known: Vec<_> = macros.keys().copied().collect();
    known.sort_by_key(|name| macros[name]);
    nearest(typed, known)
}

/// The macros, each after those that it uses. Reports each circle, whose macros then fail to parse.
pub fn in_order(entries: &[Entry], macros: &Index, problems: &mut Vec<Problem>) -> Vec<usize> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        New,
        Open,
        Done,
    }
    let mut visits = vec![Visit::New; entries.len()];
    let mut order = Vec::new();
    for root in (0..entries.len()).filter(|&at| entries[at].is_macro()) {
        if visits[root] != Visit::New {
            continue;
        }
        let mut path = vec![(root, entries[root].body.iter())];
        while let Some((at, tokens)) = path.last_mut() {
            let at = *at;
            visits[at] = Visit::Open;
            let Some(token) = tokens.find(|token| token.kind == Kind::Macro) else {
                visits[at] = Visit::Done;
                order.push(at);
                path.pop();
                continue;
            };
            let Some(&used) = macros.get(token.text) else { continue };
            match visits[used] {
                Visit::New => path.push((used, entries[used].body.iter())),
                Visit::Open => {
                    let through =
                        if used == at { String::new() } else { format!(", through {}", quote(&entries[at].name)) };
                    let message = format!("circular macro: {} uses itself{through}", quote(token.text));
                    problems.push(Problem::syntax(token.span(), message));
                }
                Visit::Done => {}
            }
        }
    }
    order
}
