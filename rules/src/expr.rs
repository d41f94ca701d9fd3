//! Expressions with their macros expanded: what every format produces and the compiler consumes.

use crate::symbols::SymbolSet;
use crate::text::names::is_name;
use std::fmt;
use std::sync::Arc;

/// A name, shared among the expressions that mention it.
pub type Name = Arc<str>;

/// The symbol for a run of character data among an element's children.
pub const TEXT: &str = "#text";
/// How answers write any name that the rule does not mention.
pub const OTHER: &str = ".";

/// The first name that comes a second time. They must be interned, so that equal ones have one address.
pub fn first_repeated<'n>(names: impl IntoIterator<Item = &'n Name>) -> Option<&'n Name> {
    let mut names = names.into_iter();
    let mut seen = foldhash::HashSet::with_capacity_and_hasher(names.size_hint().0, Default::default());
    names.find(|name| !seen.insert(name.as_ptr()))
}

/// A language of sequences. Whoever builds one keeps it within the limits on depth and size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Any,
    Name(Name),
    Characters(Arc<SymbolSet>),
    /// Marks an expression over characters, and keeps the pattern as written.
    Regex(Arc<(String, Expr)>),
    Sequence(Arc<[Expr]>),
    Choice(Arc<[Expr]>),
    Interleave(Arc<[Expr]>),
    Both(Arc<[Expr]>),
    Except(Arc<[Expr; 2]>),
    Repeat(Arc<Expr>, Count),
    Graph(Arc<Graph<Expr>>),
}

/// How often to repeat. No `max` means without bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    pub min: u32,
    pub max: Option<u32>,
}

impl Count {
    pub const OPTIONAL: Self = Self { min: 0, max: Some(1) };
    pub const ONCE: Self = Self { min: 1, max: Some(1) };
    pub const STAR: Self = Self { min: 0, max: None };
    pub const PLUS: Self = Self { min: 1, max: None };
}

/// An automaton given state by state. A transition without a label is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph<Label> {
    pub states: u32,
    pub starts: Vec<u32>,
    pub finals: Vec<u32>,
    pub transitions: Vec<(u32, Option<Label>, u32)>,
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Both,
    Except,
    Choice,
    Interleave,
    Sequence,
    Repeat,
}

impl Expr {
    /// Matches the empty sequence alone.
    pub fn empty() -> Self {
        Self::Sequence(Arc::new([]))
    }

    /// Matches no sequence.
    pub fn nothing() -> Self {
        Self::Choice(Arc::new([]))
    }

    pub fn anything() -> Self {
        Self::Any.repeat(Count::STAR)
    }

    pub fn name(name: &str) -> Self {
        Self::Name(name.into())
    }

    pub fn repeat(self, count: Count) -> Self {
        if count == Count::ONCE { self } else { Self::Repeat(Arc::new(self), count) }
    }

    pub fn except(self, excluded: Self) -> Self {
        Self::Except(Arc::new([self, excluded]))
    }

    /// Joins operands with one of the n-ary variants; a lone operand stands for itself.
    pub fn join(operator: fn(Arc<[Expr]>) -> Self, mut operands: Vec<Self>) -> Self {
        if operands.len() == 1 { operands.remove(0) } else { operator(operands.into()) }
    }

    /// Visits this expression and all below it, in the order in which they are written.
    pub fn visit<'e>(&'e self, visitor: &mut impl FnMut(&'e Expr)) {
        visitor(self);
        match self {
            Self::Any | Self::Name(_) | Self::Characters(_) => {}
            Self::Regex(regex) => regex.1.visit(visitor),
            Self::Sequence(all) | Self::Choice(all) | Self::Interleave(all) | Self::Both(all) => {
                for operand in all.iter() {
                    operand.visit(visitor);
                }
            }
            Self::Except(pair) => {
                for operand in pair.iter() {
                    operand.visit(visitor);
                }
            }
            Self::Repeat(body, _) => body.visit(visitor),
            Self::Graph(graph) => {
                for label in graph.transitions.iter().flat_map(|(_, label, _)| label) {
                    label.visit(visitor);
                }
            }
        }
    }

    /// Each mention of a name, in order.
    pub fn mentions(&self) -> Vec<&Name> {
        let mut names = Vec::with_capacity(64);
        self.visit(&mut |expr| {
            if let Self::Name(name) = expr {
                names.push(name)
            }
        });
        names
    }

    pub fn is_text(&self) -> bool {
        let mut found = false;
        self.visit(&mut |expr| found |= matches!(expr, Self::Regex(_) | Self::Characters(_)));
        found
    }

    /// This expression with another in place of each name.
    pub fn substitute(&self, replacement: &impl Fn(&Name) -> Expr) -> Self {
        let each = |all: &[Expr]| all.iter().map(|operand| operand.substitute(replacement)).collect();
        match self {
            Self::Any | Self::Characters(_) | Self::Regex(_) => self.clone(),
            Self::Name(name) => replacement(name),
            Self::Sequence(all) => Self::Sequence(each(all)),
            Self::Choice(all) => Self::Choice(each(all)),
            Self::Interleave(all) => Self::Interleave(each(all)),
            Self::Both(all) => Self::Both(each(all)),
            Self::Except(pair) => pair[0].substitute(replacement).except(pair[1].substitute(replacement)),
            Self::Repeat(body, count) => body.substitute(replacement).repeat(*count),
            Self::Graph(graph) => Self::Graph(Arc::new(graph.relabel(|label| label.substitute(replacement)))),
        }
    }

    /// Writes the expression in rule syntax, bracketed unless it binds tighter than its `context`.
    fn write(&self, f: &mut fmt::Formatter, context: Option<Binding>) -> fmt::Result {
        let (operands, separator, binding): (&[Expr], _, _) = match self {
            Self::Any => return f.write_str("."),
            Self::Name(name) if &**name == TEXT || is_name(name) => return f.write_str(name),
            Self::Name(name) => return write!(f, "{name:?}"),
            Self::Characters(_) => return f.write_str("/[…]/"),
            Self::Regex(regex) => return write!(f, "/{}/", regex.0),
            Self::Graph(graph) => return write!(f, "(an automaton of {} states)", graph.states),
            Self::Choice(all) if all.is_empty() => return f.write_str("(. - .)"),
            Self::Repeat(body, count) => {
                body.write(f, Some(Binding::Repeat))?;
                return write!(f, "{count}");
            }
            Self::Both(all) => (all, " & ", Binding::Both),
            Self::Except(pair) => (&pair[..], " - ", Binding::Except),
            Self::Choice(all) => (all, " | ", Binding::Choice),
            Self::Interleave(all) => (all, " % ", Binding::Interleave),
            Self::Sequence(all) => (all, ", ", Binding::Sequence),
        };
        let is_bracketed = Some(binding) <= context || operands.is_empty();
        // Brackets that precedence makes needless still help where `,` meets `|`.
        let inner = if binding == Binding::Choice { Binding::Repeat } else { binding };
        if is_bracketed {
            f.write_str("(")?;
        }
        for (index, operand) in operands.iter().enumerate() {
            if index > 0 {
                f.write_str(separator)?;
            }
            operand.write(f, Some(inner))?;
        }
        if is_bracketed {
            f.write_str(")")?;
        }
        Ok(())
    }
}

impl<Label> Default for Graph<Label> {
    fn default() -> Self {
        Self { states: 0, starts: Vec::new(), finals: Vec::new(), transitions: Vec::new() }
    }
}

impl<Label> Graph<Label> {
    pub fn relabel<New>(&self, mut new: impl FnMut(&Label) -> New) -> Graph<New> {
        let transitions =
            self.transitions.iter().map(|(from, on, to)| (*from, on.as_ref().map(&mut new), *to)).collect();
        Graph { states: self.states, starts: self.starts.clone(), finals: self.finals.clone(), transitions }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.write(f, None)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.min, self.max) {
            (0, Some(1)) => f.write_str("?"),
            (0, None) => f.write_str("*"),
            (1, None) => f.write_str("+"),
            (min, None) => write!(f, "{{{min},}}"),
            (min, Some(max)) if min == max => write!(f, "{{{min}}}"),
            (min, Some(max)) => write!(f, "{{{min},{max}}}"),
        }
    }
}
