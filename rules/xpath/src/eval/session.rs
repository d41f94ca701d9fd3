//! The state of evaluations on one document, and the dispatch on operators.

use crate::context::{Arena, Context, Host};
use crate::error::{Error, ErrorKind, Result};
use crate::expr::{Expr, Op};
use crate::functions::Call;
use crate::meter::{Meter, Reach};
use crate::program::Program;
use crate::tree::{Kind, NameId, Node, NodeId};
use crate::value::compare::Bucket;
use crate::value::{Atom, Item, Sequence, Text};
use foldhash::HashMap;
use lacuna_rules::Interrupt;
use smallvec::SmallVec;
use std::rc::Rc;

/// The context item, with its position in a sequence and the size of that.
#[derive(Clone, Copy)]
pub struct Focus<'f, 'a> {
    pub(super) item: Option<&'f Item<'a>>,
    pub(super) position: usize,
    pub(super) size: usize,
}

impl<'f, 'a> Focus<'f, 'a> {
    /// That in the body of a function.
    pub const ABSENT: Self = Self { item: None, position: 0, size: 0 };

    pub fn on(item: &'f Item<'a>) -> Self {
        Self { item: Some(item), position: 1, size: 1 }
    }

    /// Each item in turn.
    pub(super) fn over(items: &'f [Item<'a>]) -> impl Iterator<Item = Self> {
        items.iter().zip(1..).map(|(item, position)| Self { item: Some(item), position, size: items.len() })
    }

    pub(super) fn item(self) -> Result<&'f Item<'a>> {
        self.item.ok_or_else(|| Error::dynamic("XPDY0002", "there is no context item here"))
    }

    #[inline]
    pub(super) fn node(self) -> Result<Node<'a>> {
        let item = self.item()?;
        let no_node = || Error::dynamic("XPTY0020", format!("a path cannot start from {}", item.describe()));
        item.as_node().ok_or_else(no_node)
    }
}

#[derive(Clone)]
pub(super) enum Local<'a> {
    Value(Sequence<'a>),
    /// It has not been used yet. The rest is its focus.
    Pending(&'a Expr, Option<Item<'a>>, usize, usize),
}

/// A result that is kept, with how far it had looked, since each use of it counts as looking that far.
pub(super) struct Kept<T> {
    pub value: T,
    pub reach: Reach,
}

/// For each string, the positions of the items that have it.
pub(super) type Index<'a> = HashMap<Text<'a>, SmallVec<[u32; 1]>>;

/// What an expression has at its site.
#[derive(Default)]
pub(super) enum Memo<'a> {
    #[default]
    Nothing,
    /// With the node that it was for.
    Value(Option<Node<'a>>, Kept<Sequence<'a>>),
    /// A long sequence was searched here. If the same comes again, it gets an index.
    Searched(Sequence<'a>),
    /// `None` if its values are not all strings.
    Indexed(Sequence<'a>, Kept<Option<Rc<Index<'a>>>>),
}

pub(super) type KeyIndex<'a> = HashMap<Bucket<'a>, Vec<(Atom<'a>, NodeId)>>;

pub struct Session<'a> {
    pub context: Context<'a>,
    pub(super) program: &'a Program,
    pub(super) document: Node<'a>,
    /// Those of all calls that are under way. The innermost call's start at `frame`.
    pub(super) locals: Vec<Local<'a>>,
    pub(super) frame: usize,
    pub(super) calls: usize,
    pub(super) globals: Vec<Option<Kept<Result<Sequence<'a>>>>>,
    pub(super) memos: Vec<Option<Box<Memo<'a>>>>,
    /// For each of the program's names: the serial number of the tree that it was last sought in, and what it is there.
    pub(super) names: Vec<(u64, Option<NameId>)>,
    /// By the first key of a name, and the serial number of a tree.
    pub(super) keys: HashMap<(usize, u64), Result<Rc<KeyIndex<'a>>>>,
}

impl<'a> Session<'a> {
    /// `document` is the root of the tree that global variables are about.
    pub fn new(
        program: &'a Program,
        document: Node<'a>,
        host: &'a dyn Host,
        arena: &'a Arena,
        interrupt: &Interrupt,
    ) -> Self {
        let context = Context {
            meter: Meter::new(document, interrupt),
            host,
            is_version_1: program.is_version_1,
            is_typed: document.tree().is_typed(),
            base: &program.base,
            regexes: &program.regexes,
            arena,
            now: Default::default(),
            ids: Default::default(),
        };
        Self {
            context,
            program,
            document,
            locals: Vec::new(),
            frame: 0,
            calls: 0,
            globals: program.globals.iter().map(|_| None).collect(),
            memos: (0..program.sites.count).map(|_| None).collect(),
            names: vec![(0, None); program.names.len()],
            keys: HashMap::default(),
        }
    }

    #[inline]
    pub fn meter(&self) -> &Meter {
        &self.context.meter
    }

    /// Runs `make`, and notes how far that alone has looked.
    pub(super) fn keeping<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Kept<T> {
        let earlier = self.meter().take_reach();
        let value = make(self);
        Kept { value, reach: self.meter().reach_since(earlier) }
    }

    /// The expression must be one of this session's program.
    pub fn evaluate(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<Sequence<'a>> {
        self.meter().step().and_then(|()| self.apply(expr, focus)).map_err(|error| error.at(&expr.span))
    }

    /// The effective boolean value.
    pub fn test(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<bool> {
        self.meter().step().and_then(|()| self.decide(expr, focus)).map_err(|error| error.at(&expr.span))
    }

    /// For an expression that gives one string.
    pub fn text(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<Text<'a>> {
        Ok(self.single(expr, focus)?.map(Atom::into_text).unwrap_or_default())
    }

    /// For an operand whose nodes stand for their values.
    #[inline]
    pub(super) fn values(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<Sequence<'a>> {
        self.evaluate(expr, focus).map(|items| self.context.with_typed_values(items))
    }

    /// For an operand that takes at most one value. XPath 1.0 takes the first of several.
    pub(super) fn single(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<Option<Atom<'a>>> {
        let value = self.values(expr, focus)?;
        let item =
            if self.context.is_version_1 { Ok(value.first()) } else { value.at_most_one(|| "this operand".into()) };
        Ok(item.map_err(|error| error.at(&expr.span))?.map(|item| item.atomize(self.meter())))
    }

    /// An error in one test counts only if no other decides. XPath allows any order, and rules rely on Saxon's.
    pub(super) fn any_gives(&mut self, decisive: bool, tests: &'a [Expr], focus: Focus<'_, 'a>) -> Result<bool> {
        let mut outcome = Ok(false);
        for test in tests {
            match self.test(test, focus) {
                Ok(value) if value == decisive => return Ok(true),
                Ok(_) => {}
                Err(error) if error.kind == ErrorKind::Dynamic => outcome = outcome.and(Err(error)),
                Err(error) => return Err(error),
            }
        }
        outcome
    }

    fn decide(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<bool> {
        let operands = &expr.operands[..];
        match &expr.op {
            Op::Or => self.any_gives(true, operands, focus),
            Op::And => Ok(!self.any_gives(false, operands, focus)?),
            Op::Not => Ok(!self.test(&operands[0], focus)?),
            Op::Exists if operands[0].gives_nodes() => self.selects_any(&operands[0], focus),
            Op::Exists => Ok(!self.evaluate(&operands[0], focus)?.is_empty()),
            Op::Some(slot) => self.finds(*slot, operands, true, focus),
            Op::Every(slot) => Ok(!self.finds(*slot, operands, false, focus)?),
            Op::CompareAny(comparison, site) => self.compare_any(*comparison, *site, operands, focus),
            Op::Step(_) | Op::Path | Op::Union if expr.gives_nodes() => self.selects_any(expr, focus),
            _ => self.apply(expr, focus)?.is_true(),
        }
    }

    fn apply(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<Sequence<'a>> {
        let operands = &expr.operands[..];
        match &expr.op {
            Op::Text(text) => Ok(Sequence::string(&**text)),
            Op::Number(number) => Ok(Sequence::of(Atom::Number(number.clone()))),
            Op::Boolean(value) => Ok(Sequence::of(*value)),
            Op::Fail(error) => Err(error.clone()),
            Op::ContextItem => Ok(Sequence::One(focus.item()?.clone())),
            Op::Root => match focus.node()?.root() {
                root if root.kind() == Kind::Document => Ok(Sequence::node(Some(root))),
                _ => {
                    Err(Error::dynamic("XPDY0050", "a path cannot start with `/` here, since no document is in sight"))
                }
            },
            Op::Position => focus.item().map(|_| Sequence::of(focus.position as i64)),
            Op::Last => focus.item().map(|_| Sequence::of(focus.size as i64)),
            Op::Local(slot) => self.local(*slot),
            Op::Global(index) => self.global(*index),
            Op::Sequence => self.concatenate(operands, focus),
            Op::Let(slot) => {
                self.bind(*slot, &operands[0], focus);
                self.evaluate(&operands[1], focus)
            }
            Op::For(slot) => self.for_each(*slot, operands, focus),
            Op::If => {
                let mut rest = operands;
                while let [condition, result, later @ ..] = rest {
                    rest = if self.test(condition, focus)? { std::slice::from_ref(result) } else { later };
                }
                self.evaluate(&rest[0], focus)
            }
            Op::Or | Op::And | Op::Not | Op::Exists | Op::Some(_) | Op::Every(_) | Op::CompareAny(..) => {
                self.decide(expr, focus).map(Sequence::of)
            }
            Op::CompareValues(comparison) => self.compare_values(*comparison, operands, focus),
            Op::CompareNodes(ordering) => self.compare_nodes(*ordering, operands, focus),
            Op::Arithmetic(operator) => self.calculate(*operator, operands, focus),
            Op::Sign { is_minus } => self.sign(*is_minus, &operands[0], focus),
            Op::Range => self.range(operands, focus),
            Op::Union => self.unite(operands, focus),
            Op::Intersect | Op::Except => self.sift(matches!(expr.op, Op::Intersect), operands, focus),
            Op::Path => self.path(operands, focus),
            Op::Map => {
                let items = self.evaluate(&operands[0], focus)?;
                self.map(&items, &operands[1])
            }
            Op::Step(step) => self.step(step, operands, focus.node()?),
            Op::Filter { is_reverse } => {
                let items = self.evaluate(&operands[0], focus)?;
                self.filter(&items, &operands[1], *is_reverse)
            }
            Op::Join(site) => self.join(*site, operands, focus),
            Op::Cached(site, depends_on) => self.cached(*site, *depends_on, &operands[0], focus),
            Op::InstanceOf(ty) => {
                self.evaluate(&operands[0], focus).map(|value| Sequence::of(self.is_instance(&value, ty)))
            }
            Op::Treat(ty) => self.evaluate(&operands[0], focus).and_then(|value| self.treat(value, ty)),
            Op::Convert(ty) => self.evaluate(&operands[0], focus).and_then(|value| self.convert(value, ty)),
            Op::Cast(cast) => self.values(&operands[0], focus).and_then(|value| self.cast(&value, cast)),
            Op::Castable(cast) => {
                self.values(&operands[0], focus).map(|value| Sequence::of(self.cast(&value, cast).is_ok()))
            }
            Op::Builtin(builtin) => {
                let arguments = self.evaluate_each(operands, focus)?;
                (builtin.run)(&Call { name: builtin.name, arguments: &arguments, context: &self.context })
            }
            Op::Call(function) => self.call(*function, operands, focus),
            Op::Key(bindings) => self.key(bindings, operands, focus),
            Op::Construct(kind, bindings) => self.construct(*kind, bindings, operands, focus),
            Op::Flatten => self.flatten(operands, focus),
            Op::Analyze(slot) => self.analyze(*slot, operands, focus),
        }
    }

    pub(super) fn evaluate_each(
        &mut self,
        all: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<SmallVec<[Sequence<'a>; 3]>> {
        let mut values = SmallVec::new();
        for expr in all {
            values.push(self.evaluate(expr, focus)?);
        }
        Ok(values)
    }
}
