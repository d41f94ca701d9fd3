//! Divides a file's tokens among its definitions, so that a fault in one leaves the others alone.

use super::lexer::{Kind, Placement, Token, name_of, unquote};
use crate::definition::Example;
use crate::problem::Problem;
use crate::text::wording::quote;
use foldhash::HashMap;

/// One rule or macro, not yet parsed.
pub struct Entry<'p, 't> {
    /// The rule's name, or the macro's with its `$`.
    pub name: String,
    pub head: Token<'t>,
    /// The offset after the `=`.
    pub body_start: usize,
    pub body: &'p [Token<'t>],
    pub examples: Vec<Example>,
    pub is_broken: bool,
}

impl Entry<'_, '_> {
    pub fn is_macro(&self) -> bool {
        self.head.kind == Kind::Macro
    }
}

pub struct Outline<'p, 't> {
    pub entries: Vec<Entry<'p, 't>>,
    /// Whether there is text that belongs to no entry.
    pub has_strays: bool,
}

/// For each name, the index of its first entry.
pub type Index<'e> = HashMap<&'e str, usize>;

/// Rules and macros are kept apart, since a rule's quoted name may start with `$` too.
#[derive(Default)]
pub struct Names<'e> {
    pub rules: Index<'e>,
    pub macros: Index<'e>,
    /// For each entry, whether its name is defined more than once.
    pub is_repeated: Vec<bool>,
}

pub fn outline<'p, 't>(tokens: &'p [Token<'t>], problems: &mut Vec<Problem>) -> Outline<'p, 't> {
    let mut entries = Vec::<Entry>::new();
    let mut has_strays = false;
    let mut rest = tokens;
    while !rest.is_empty() {
        let length = (1..rest.len()).find(|&at| starts_statement(&rest[at..])).unwrap_or(rest.len());
        let statement = &rest[..length];
        let head = statement[0];
        rest = &rest[length..];
        if head.kind == Kind::Example {
            match entries.last_mut().filter(|entry| !entry.is_macro()) {
                Some(entry) => entry.examples.extend(example(statement, problems)),
                None => problems.push(Problem::syntax(head.span(), "expected a rule above this example")),
            }
        } else if is_definition(statement) {
            match name_of(&head) {
                Ok(name) => {
                    let body_start = statement[1].span().end;
                    let body = &statement[2..];
                    entries.push(Entry { name, head, body_start, body, examples: Vec::new(), is_broken: false })
                }
                Err(problem) => problems.push(problem),
            }
        } else {
            has_strays = true;
            // A line that starts with an operator was meant to go on with the rule above.
            if matches!(head.kind, Kind::Sign(_))
                && let Some(above) = entries.last_mut()
            {
                above.is_broken = true;
            }
            problems.extend(stray(statement));
        }
    }
    Outline { entries, has_strays }
}

/// Reports each name that is defined twice.
pub fn names<'e>(entries: &'e [Entry], problems: &mut Vec<Problem>) -> Names<'e> {
    let mut rules = Index::default();
    let mut macros = Index::default();
    let mut is_repeated = vec![false; entries.len()];
    for (at, entry) in entries.iter().enumerate() {
        let index = if entry.is_macro() { &mut macros } else { &mut rules };
        let first = *index.entry(&entry.name).or_insert(at);
        if first != at {
            is_repeated[first] = true;
            is_repeated[at] = true;
            problems.push(Problem::syntax(entry.head.span(), format!("{} is defined twice", quote(&entry.name))));
        }
    }
    Names { rules, macros, is_repeated }
}

fn is_definition(tokens: &[Token]) -> bool {
    matches!(tokens, [head, equals, ..]
        if matches!(head.kind, Kind::Name | Kind::Quoted | Kind::Macro) && equals.kind == Kind::Sign(b'='))
}

fn starts_statement(tokens: &[Token]) -> bool {
    match tokens[0].placement {
        Placement::Margin => true,
        Placement::Indented => tokens[0].kind == Kind::Example || is_definition(tokens),
        Placement::MidLine => false,
    }
}

fn stray(statement: &[Token]) -> Option<Problem> {
    let head = statement[0];
    let problem = match (head.kind, statement.get(1)) {
        (Kind::Broken, _) | (_, Some(Token { kind: Kind::Broken, .. })) => return None,
        (Kind::Name | Kind::Quoted | Kind::Macro, next) => {
            let span = next.map_or(head.span().end..head.span().end, Token::span);
            Problem::syntax(span, format!("expected `=` after {}", quote(head.text)))
        }
        _ => Problem::syntax(head.span(), format!("expected the name of a rule, found {}", quote(head.text))),
    };
    Some(problem.help("to continue the rule above, indent this line"))
}

fn example(statement: &[Token], problems: &mut Vec<Problem>) -> Option<Example> {
    let mut items = Vec::new();
    // `@valid ()` is the empty sequence.
    let may_have_brackets = statement.len() == 3;
    for token in &statement[1..] {
        match token.kind {
            Kind::Name | Kind::Number => items.push(token.text.into()),
            Kind::Quoted => items.push(unquote(token.text).ok()?),
            Kind::Sign(b',') => {}
            Kind::Sign(b'(' | b')') if may_have_brackets => {}
            Kind::Broken => return None,
            _ => {
                let message = format!("expected names or a quoted text in an example, found {}", quote(token.text));
                problems.push(Problem::syntax(token.span(), message));
                return None;
            }
        }
    }
    let span = statement[0].start..statement[statement.len() - 1].span().end;
    Some(Example { is_valid: statement[0].text == "@valid", items, span })
}
