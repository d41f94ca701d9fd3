//! A compiled expression: an operator with its operands. The bodies of XSLT's functions are made of the same.

use crate::error::Error;
use crate::functions::{Builtin, Gives};
use crate::tree::Kind;
use crate::value::arithmetic::Operator;
use crate::value::compare::Comparison;
use crate::value::{NamedType, Number};
use lacuna_rules::text::source::Span;
use std::cmp::Ordering;
use std::sync::Arc;

/// The place of a local variable. No two variables of one rule or function share one.
pub type Slot = usize;
/// A place in a session where one expression keeps something between its evaluations.
pub type Site = usize;
/// Prefixes with their namespaces. A later one hides an earlier.
pub type Bindings = Arc<Vec<(Box<str>, Box<str>)>>;

#[derive(Clone)]
pub struct Expr {
    pub op: Op,
    pub operands: Vec<Expr>,
    pub span: Span,
}

/// The comments list the operands.
#[derive(Clone)]
pub enum Op {
    Text(Box<str>),
    Number(Number),
    Boolean(bool),
    /// Stands for an expression that could not be compiled.
    Fail(Box<Error>),
    ContextItem,
    Root,
    Position,
    Last,
    Local(Slot),
    Global(usize),
    Sequence,
    /// The value, which is evaluated when it is first used, and the body.
    Let(Slot),
    /// What is gone through, and the body.
    For(Slot),
    Some(Slot),
    Every(Slot),
    /// Any number of conditions, each with its result, and then the result if none holds.
    If,
    Or,
    /// With one operand it is that operand's effective boolean value.
    And,
    Not,
    Exists,
    CompareAny(Comparison, Site),
    CompareValues(Comparison),
    CompareNodes(Ordering),
    Arithmetic(Operator),
    Sign {
        is_minus: bool,
    },
    Range,
    Union,
    Intersect,
    Except,
    /// The first value, and the steps that are taken from it.
    Path,
    /// `!`
    Map,
    /// Predicates that do not depend on positions.
    Step(Step),
    /// A sequence and a predicate. Positions count from the end after a reverse axis.
    Filter {
        is_reverse: bool,
    },
    /// A filter whose predicate compares something of each item, first, with something that is the same for all.
    Join(Site),
    /// An expression whose last result is kept, for as long as what it depends on stays the same.
    Cached(Site, DependsOn),
    InstanceOf(SequenceType),
    Treat(SequenceType),
    /// Makes a value fit a declared type, as an argument is made to.
    Convert(SequenceType),
    Cast(Cast),
    Castable(Cast),
    Builtin(&'static Builtin),
    /// A function of the program.
    Call(usize),
    /// XSLT's `key`: the name, the values, and the node under which to look.
    Key(Bindings),
    /// A new node: its name, its namespace or else nothing, and its content.
    Construct(Kind, Bindings),
    /// Items as one string, with a separator between any but adjacent text nodes: the items and the separator.
    Flatten,
    /// XSLT's `analyze-string`: the text, the pattern, the flags, and what is done with a match and with the rest. The
    /// variable holds the groups.
    Analyze(Slot),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DependsOn {
    Nothing,
    Tree,
    ContextNode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Child,
    Attribute,
    Itself,
    Descendant,
    DescendantOrSelf,
    /// What `//@` selects.
    DescendantAttribute,
    FollowingSibling,
    Following,
    Parent,
    Ancestor,
    AncestorOrSelf,
    PrecedingSibling,
    Preceding,
}

impl Axis {
    pub fn is_reverse(self) -> bool {
        matches!(self, Self::Parent | Self::Ancestor | Self::AncestorOrSelf | Self::PrecedingSibling | Self::Preceding)
    }
}

#[derive(Clone)]
pub struct Step {
    pub axis: Axis,
    pub test: NodeTest,
    /// Takes only the node with this number, counted from 0, of those that pass.
    pub nth: Option<usize>,
}

#[derive(Clone)]
pub struct NodeTest {
    /// `None` is any.
    pub kind: Option<Kind>,
    pub name: NameTest,
}

impl NodeTest {
    pub const ANY: Self = Self { kind: None, name: NameTest::Any };
}

#[derive(Clone)]
pub enum NameTest {
    Any,
    /// By its number among the program's names.
    Exact(usize),
    Namespace(Box<str>),
    Local(Box<str>),
    /// That of a document's root element.
    OfRoot(Box<NameTest>),
    /// With the local name of a built-in type that the node must have.
    Typed(Box<(NameTest, Box<str>)>),
}

#[derive(Clone)]
pub struct Cast {
    pub ty: &'static NamedType,
    pub allows_empty: bool,
    /// For a cast to `xs:QName`.
    pub bindings: Bindings,
}

#[derive(Clone)]
pub enum ItemType {
    Any,
    Node(NodeTest),
    Atomic(&'static NamedType),
}

#[derive(Clone)]
pub struct SequenceType {
    pub item: ItemType,
    pub count: std::ops::RangeInclusive<usize>,
    pub written: Box<str>,
}

impl Expr {
    /// It spans its operands.
    pub fn new(op: Op, operands: impl Into<Vec<Self>>) -> Self {
        let operands = operands.into();
        let spans = || operands.iter().map(|operand| &operand.span).filter(|span| !span.is_empty());
        let start = spans().map(|span| span.start).min().unwrap_or(0);
        let end = spans().map(|span| span.end).max().unwrap_or(0);
        Self { op, operands, span: start..end }
    }

    pub fn leaf(op: Op) -> Self {
        Self::new(op, [])
    }

    pub fn text(text: &str) -> Self {
        Self::leaf(Op::Text(text.into()))
    }

    pub fn empty() -> Self {
        Self::leaf(Op::Sequence)
    }

    pub fn step(axis: Axis, test: NodeTest) -> Self {
        Self::leaf(Op::Step(Step { axis, test, nth: None }))
    }

    pub fn axis(&self) -> Option<Axis> {
        if let Op::Step(step) = &self.op { Some(step.axis) } else { None }
    }

    /// Whether the operand with this index has another context item than the expression.
    pub(crate) fn changes_focus(&self, operand: usize) -> bool {
        match self.op {
            Op::Step(_) => true,
            Op::Path | Op::Map | Op::Filter { .. } | Op::Join(_) => operand > 0,
            Op::Analyze(_) => operand > 2,
            _ => false,
        }
    }

    /// Whether it surely gives nodes, in document order and each once.
    pub(crate) fn gives_nodes(&self) -> bool {
        match self.op {
            Op::Root | Op::Step(_) | Op::Union | Op::Intersect | Op::Except | Op::Key(_) => true,
            Op::Path => self.operands.last().is_some_and(Self::gives_nodes),
            Op::Filter { .. } | Op::Join(_) | Op::Cached(..) => self.operands[0].gives_nodes(),
            _ => false,
        }
    }

    pub(crate) fn may_give_number(&self) -> bool {
        match &self.op {
            Op::Text(_) | Op::Boolean(_) | Op::Or | Op::And | Op::Not | Op::Exists | Op::Some(_) | Op::Every(_) => {
                false
            }
            Op::CompareAny(..) | Op::CompareValues(_) | Op::CompareNodes(_) | Op::InstanceOf(_) | Op::Castable(_) => {
                false
            }
            Op::Builtin(builtin) => builtin.gives == Gives::Anything,
            Op::Path | Op::Map | Op::Let(_) | Op::For(_) => self.operands.last().is_some_and(Self::may_give_number),
            Op::If => self.operands[1..].iter().any(Self::may_give_number),
            _ => !self.gives_nodes(),
        }
    }

    /// As a predicate, whether it depends on where an item stands among the others.
    pub(crate) fn is_positional(&self) -> bool {
        self.may_give_number() || self.needs().position
    }

    pub(crate) fn needs(&self) -> Needs {
        let mut needs = Needs {
            item: matches!(self.op, Op::ContextItem | Op::Step(_)),
            tree: matches!(self.op, Op::Root),
            position: matches!(self.op, Op::Position | Op::Last),
            variables: if let Op::Local(slot) = self.op { vec![slot] } else { Vec::new() },
        };
        for (index, operand) in self.operands.iter().enumerate() {
            let inner = operand.needs();
            needs.variables.extend(inner.variables);
            if !self.changes_focus(index) {
                needs.item |= inner.item;
                needs.tree |= inner.tree;
                needs.position |= inner.position;
            }
        }
        if let Op::Let(own) | Op::For(own) | Op::Some(own) | Op::Every(own) | Op::Analyze(own) = self.op {
            needs.variables.retain(|&slot| slot != own);
        }
        needs
    }
}

/// What an expression's value depends on, beside global variables.
pub(crate) struct Needs {
    pub item: bool,
    /// The tree that the context item is in.
    pub tree: bool,
    /// The context's position or size.
    pub position: bool,
    /// The local variables that are bound outside it.
    pub variables: Vec<Slot>,
}

impl Needs {
    pub fn focus(&self) -> bool {
        self.item || self.tree || self.position
    }

    /// Whether its context item alone decides its value.
    pub fn is_closed(&self) -> bool {
        !self.position && self.variables.is_empty()
    }
}
