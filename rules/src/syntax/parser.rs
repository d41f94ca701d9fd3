//! The tokens of one expression to an [`Expr`], by precedence climbing.

use super::lexer::{Kind, Token, name_of};
use super::regex;
use crate::expr::{Count, Expr, Name};
use crate::limits;
use crate::problem::{Code, Problem};
use crate::text::source::Span;
use crate::text::wording::quote;
use foldhash::HashMap;
use std::sync::Arc;

/// An expression with the measures that the limits apply to. Macros are shared, not copied, so one that
/// doubles sixty times is refused by its `size` without being expanded.
#[derive(Clone)]
pub struct Parsed {
    pub expr: Expr,
    size: usize,
    depth: usize,
    has_names: bool,
    has_text: bool,
}

/// What the expressions of one file share.
#[derive(Default)]
pub struct Scope<'t> {
    /// The macros that are sound. The use of any other has been reported already.
    pub macros: HashMap<&'t str, Parsed>,
    names: HashMap<&'t str, Name>,
}

/// Parses all of `tokens`, which follow the offset `start`. `None` if they or a macro that they use are broken.
pub fn parse<'t>(
    tokens: &[Token<'t>],
    start: usize,
    scope: &mut Scope<'t>,
    problems: &mut Vec<Problem>,
) -> Option<Parsed> {
    let mut parser = Parser { tokens, at: 0, start, nesting: 0, is_broken: false, scope, problems };
    let mut parsed = parser.binary(0).ok()?;
    while let Some(extra) = parser.peek() {
        let is_bracket = extra.kind == Kind::Sign(b')');
        parser.expected(if is_bracket { "a `(` before this" } else { "an operator or the end of the rule" });
        parser.at += 1;
        if !parser.starts_operand() {
            break;
        }
        parsed = parser.binary(0).ok()?;
    }
    (!parser.is_broken).then_some(parsed)
}

/// A limit was passed and reported. Any other fault is reported and parsing goes on.
struct Abandoned;

struct Parser<'p, 't> {
    tokens: &'p [Token<'t>],
    at: usize,
    start: usize,
    nesting: usize,
    is_broken: bool,
    scope: &'p mut Scope<'t>,
    problems: &'p mut Vec<Problem>,
}

/// Binary operators, loosest first.
const OPERATORS: &[u8] = b"&-|%,";
/// Room for most runs of one operator.
const USUAL_OPERANDS: usize = 8;

impl<'t> Parser<'_, 't> {
    fn peek(&self) -> Option<Token<'t>> {
        self.tokens.get(self.at).copied()
    }

    fn eat(&mut self, sign: u8) -> bool {
        let found = self.peek().is_some_and(|token| token.kind == Kind::Sign(sign));
        self.at += usize::from(found);
        found
    }

    fn previous_end(&self) -> usize {
        self.at.checked_sub(1).map_or(self.start, |index| self.tokens[index].span().end)
    }

    fn span_from(&self, first: usize) -> Span {
        let start = self.tokens.get(first).map_or(self.start, |token| token.start);
        let end = self.previous_end();
        start.min(end)..end
    }

    #[cold]
    fn report(&mut self, problem: Problem) {
        // A second complaint about one place only repeats the first.
        let is_repeat =
            self.is_broken && self.problems.last().is_some_and(|last| last.span.start == problem.span.start);
        if !is_repeat {
            self.problems.push(problem);
        }
        self.is_broken = true;
    }

    #[cold]
    fn expected(&mut self, what: &str) {
        match self.peek() {
            Some(token) if token.kind == Kind::Broken => self.is_broken = true,
            Some(token) => {
                self.report(Problem::syntax(token.span(), format!("expected {what}, found {}", quote(token.text))))
            }
            None if self.tokens.last().is_some_and(|last| last.kind == Kind::Broken) => self.is_broken = true,
            None => {
                let end = self.previous_end();
                self.report(Problem::syntax(end..end, format!("expected {what}, found the end of the rule")))
            }
        }
    }

    fn starts_operand(&self) -> bool {
        self.peek().is_some_and(|token| match token.kind {
            Kind::Sign(sign) => matches!(sign, b'(' | b'.' | b'~'),
            kind => kind != Kind::Example,
        })
    }

    /// The level of the operator that stands next. Two operands side by side are a sequence.
    fn next_level(&self) -> Option<usize> {
        if self.starts_operand() {
            return Some(OPERATORS.len() - 1);
        }
        match self.peek()?.kind {
            Kind::Sign(sign) => OPERATORS.iter().position(|&operator| operator == sign),
            _ => None,
        }
    }

    fn binary(&mut self, loosest: usize) -> Result<Parsed, Abandoned> {
        let first = self.at;
        let mut left = self.unary()?;
        while let Some(level) = self.next_level().filter(|&level| level >= loosest) {
            let mut operands = Vec::with_capacity(USUAL_OPERANDS);
            operands.push(left);
            while self.next_level() == Some(level) {
                self.eat(OPERATORS[level]);
                operands.push(self.binary(level + 1)?);
            }
            left = self.combine(operands, first, |mut all| match OPERATORS[level] {
                b'&' => Expr::Both(all.into()),
                b'-' => all.remove(0).except(Expr::join(Expr::Choice, all)),
                b'|' => Expr::Choice(all.into()),
                b'%' => Expr::Interleave(all.into()),
                _ => Expr::Sequence(all.into()),
            })?;
        }
        Ok(left)
    }

    fn combine(
        &mut self,
        operands: Vec<Parsed>,
        first: usize,
        build: impl FnOnce(Vec<Expr>) -> Expr,
    ) -> Result<Parsed, Abandoned> {
        let size = 1 + operands.iter().map(|operand| operand.size).sum::<usize>();
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        let has_names = operands.iter().any(|operand| operand.has_names);
        let has_text = operands.iter().any(|operand| operand.has_text);
        let is_reported = || operands.iter().any(|operand| operand.has_names && operand.has_text);
        if has_names && has_text && !is_reported() {
            let problem = Problem::syntax(self.span_from(first), "a rule is over names or over characters, never both");
            self.report(problem.help("write literal characters inside the slashes: `/abc/`"));
        }
        if depth > limits::EXPRESSION_DEPTH {
            return Err(self.too_deep(self.span_from(first)));
        }
        if size > limits::EXPRESSION_SIZE {
            let message = format!("expanded, this passes the limit of {} names and operators", limits::EXPRESSION_SIZE);
            self.report(Problem::error(Code::Limit, self.span_from(first), message));
            return Err(Abandoned);
        }
        let expr = build(operands.into_iter().map(|operand| operand.expr).collect());
        Ok(Parsed { expr, size, depth, has_names, has_text })
    }

    fn too_deep(&mut self, span: Span) -> Abandoned {
        let message = format!("this is nested deeper than the limit of {} levels", limits::EXPRESSION_DEPTH);
        self.report(Problem::error(Code::Limit, span, message));
        Abandoned
    }

    fn nested(&mut self, inner: impl FnOnce(&mut Self) -> Result<Parsed, Abandoned>) -> Result<Parsed, Abandoned> {
        if self.nesting == limits::EXPRESSION_DEPTH {
            return Err(self.too_deep(self.span_from(self.at - 1)));
        }
        self.nesting += 1;
        let parsed = inner(self);
        self.nesting -= 1;
        parsed
    }

    fn unary(&mut self) -> Result<Parsed, Abandoned> {
        let first = self.at;
        if self.eat(b'~') {
            let operand = self.nested(Self::unary)?;
            return self.combine(vec![operand], first, |mut all| Expr::anything().except(all.remove(0)));
        }
        let mut operand = self.atom()?;
        while let Some(count) = self.count() {
            operand = self.combine(vec![operand], first, |mut all| all.remove(0).repeat(count))?;
        }
        Ok(operand)
    }

    fn count(&mut self) -> Option<Count> {
        let count = match self.peek()?.kind {
            Kind::Sign(b'?') => Count::OPTIONAL,
            Kind::Sign(b'*') => Count::STAR,
            Kind::Sign(b'+') => Count::PLUS,
            Kind::Sign(b'{') => return Some(self.bounds()),
            _ => return None,
        };
        self.at += 1;
        Some(count)
    }

    fn bounds(&mut self) -> Count {
        let first = self.at;
        self.at += 1;
        let min = self.number();
        let max = if self.eat(b',') { self.upper_bound() } else { Some(min) };
        if !self.eat(b'}') {
            self.expected("`}`");
        } else if max.is_some_and(|max| max < min) && !self.is_broken {
            self.report(Problem::syntax(self.span_from(first), "expected the smaller count first"));
        }
        Count { min, max }
    }

    /// After the comma of a count. `None` if it is left open.
    fn upper_bound(&mut self) -> Option<u32> {
        let is_open = self.peek().is_none_or(|token| token.kind == Kind::Sign(b'}'));
        if is_open { None } else { Some(self.number()) }
    }

    fn number(&mut self) -> u32 {
        let Some(token) = self.peek().filter(|token| token.text.bytes().all(|byte| byte.is_ascii_digit())) else {
            self.expected("a count");
            if self.starts_operand() {
                self.at += 1;
            }
            return 0;
        };
        self.at += 1;
        match token.text.parse() {
            Ok(count) if count <= limits::COUNT => count,
            _ => {
                let message = format!("a count has a limit of {}", limits::COUNT);
                self.report(Problem::error(Code::Limit, token.span(), message));
                0
            }
        }
    }

    #[inline]
    fn atom(&mut self) -> Result<Parsed, Abandoned> {
        let leaf = |expr| Parsed { expr, size: 1, depth: 1, has_names: false, has_text: false };
        let Some(token) = self.peek().filter(|_| self.starts_operand()) else {
            self.expected("a name, `(`, `.`, a `$macro` or a `/regex/`");
            return Ok(leaf(Expr::Any));
        };
        self.at += 1;
        let atom = match token.kind {
            Kind::Sign(b'(') if self.eat(b')') => Ok(leaf(Expr::empty())),
            Kind::Sign(b'(') => {
                let inner = self.nested(|parser| parser.binary(0))?;
                if !self.eat(b')') {
                    self.expected("`)`");
                }
                Ok(inner)
            }
            Kind::Sign(_) => Ok(leaf(Expr::Any)),
            Kind::Name => {
                let name = self.scope.names.entry(token.text).or_insert_with(|| token.text.into());
                Ok(Parsed { has_names: true, ..leaf(Expr::Name(Arc::clone(name))) })
            }
            Kind::Quoted => name_of(&token).map(|name| Parsed { has_names: true, ..leaf(Expr::name(&name)) }),
            Kind::Regex => {
                let pattern = &token.text[1..token.text.len() - 1];
                let expr = regex::parse_regex(pattern, token.start + 1);
                expr.map(|expr| Parsed { has_text: true, size: token.text.len(), ..leaf(expr) })
            }
            Kind::Number => {
                let problem = Problem::syntax(token.span(), format!("expected a name, found {}", quote(token.text)));
                Err(problem.help("a name that starts with a digit needs double quotes"))
            }
            Kind::Macro if self.scope.macros.contains_key(token.text) => Ok(self.scope.macros[token.text].clone()),
            Kind::Macro | Kind::Broken | Kind::Example => {
                self.is_broken = true;
                Ok(leaf(Expr::Any))
            }
        };
        Ok(atom.unwrap_or_else(|problem| {
            self.report(problem);
            leaf(Expr::Any)
        }))
    }
}
