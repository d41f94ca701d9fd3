//! The engine's front: a compiled [`Rule`], and an [`Input`] to ask about.

use crate::automata::Class;
use crate::automata::automaton::Automaton;
use crate::automata::compile::Options;
use crate::budget::{Budget, Interrupt};
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::query::compare::{self, Difference};
use crate::query::complete::{self, Completions};
use crate::query::extend::{self, Offer};
use crate::query::repair::{self, Measure, Repairs};
use crate::query::validate::{self, Mismatch};
use crate::query::{Edit, Letter, rearrange, search, useful};
use crate::symbols::{Symbol, SymbolSet};
use crate::text::wording::count;
use crate::{limits, syntax};
use std::borrow::Cow;
use std::ops::Range;

/// A compiled rule. It can be shared among threads.
#[derive(Debug)]
pub struct Rule {
    expr: Expr,
    pub(crate) automaton: Automaton,
}

impl Rule {
    /// Compiles one expression of the rule language.
    pub fn parse(expression: &str) -> Result<Self> {
        syntax::parse_expression(expression).map(Self::compile).map_err(|problems| {
            Error::Syntax(problems.iter().map(|problem| &*problem.message).collect::<Vec<_>>().join("; "))
        })
    }

    #[doc(hidden)]
    pub fn compile(expr: Expr) -> Self {
        Self::compile_with(expr, Options::default())
    }

    #[doc(hidden)]
    pub fn compile_with(expr: Expr, options: Options) -> Self {
        Self { automaton: Automaton::new(&expr, options), expr }
    }

    #[doc(hidden)]
    pub fn expr(&self) -> &Expr {
        &self.expr
    }

    /// Whether the rule's symbols are characters rather than names.
    pub fn is_text(&self) -> bool {
        self.alphabet().names().is_none()
    }

    /// The states of the minimal DFA without its dead state, or `None` if states are built on demand.
    pub fn states(&self) -> Option<usize> {
        self.automaton.table().map(|table| table.len() - 1)
    }

    /// True if the rule is found to match no sequence at all.
    pub fn matches_nothing(&self) -> bool {
        let budget = Budget::new(limits::COMPILE_STEPS / 4, &Interrupt::default());
        let mut machine = self.automaton.machine(&budget);
        machine.is_live(machine.start()) == Ok(false)
    }

    /// Writes out symbols of this rule: names in order of first mention, with `.` for any name that it does
    /// not mention; or characters, and ranges such as `0-9`.
    pub fn spell(&self, symbols: &SymbolSet) -> Vec<String> {
        self.alphabet().spell(symbols)
    }

    /// A sequence of names to ask about.
    pub fn names<S: AsRef<str>>(&self, names: impl IntoIterator<Item = S>) -> Result<Input<'_>> {
        if self.is_text() {
            return Err(Error::BadInput("this is a text rule: its input is a string, not a list of names".into()));
        }
        Ok(self.symbols(names.into_iter().map(|name| self.alphabet().symbol_of(name.as_ref()))))
    }

    /// A text to ask about.
    pub fn text<'r>(&'r self, text: &'r str) -> Result<Input<'r>> {
        if !self.is_text() {
            return Err(Error::BadInput("this rule is over names: its input is a list of names, not a string".into()));
        }
        Ok(Input { rule: self, data: Data::Text(text), interrupt: Interrupt::default() })
    }

    /// The items as names; for a text rule, as pieces of its text.
    #[doc(hidden)]
    pub fn items<S: AsRef<str>>(&self, items: &[S]) -> Input<'_> {
        if self.is_text() {
            self.symbols(items.iter().flat_map(|item| item.as_ref().chars()).map(Symbol::from))
        } else {
            self.symbols(items.iter().map(|name| self.alphabet().symbol_of(name.as_ref())))
        }
    }

    #[doc(hidden)]
    pub fn symbols(&self, symbols: impl Iterator<Item = Symbol>) -> Input<'_> {
        Input { rule: self, data: Data::Letters(self.letters(symbols)), interrupt: Interrupt::default() }
    }

    fn letters(&self, symbols: impl Iterator<Item = Symbol>) -> Vec<Letter> {
        symbols.map(|symbol| self.letter(symbol)).collect()
    }

    /// How `new` differs from this rule.
    pub fn compare(&self, new: &Rule, interrupt: &Interrupt) -> Result<Difference> {
        if self.expr == new.expr {
            return Ok(Difference::default());
        }
        let budget = Budget::new(4 * limits::query_steps(0), interrupt);
        let tables_are_whole = self.states().is_some() && new.states().is_some();
        let split = if tables_are_whole { None } else { Split::new(&self.expr, &new.expr) };
        let Some(Split { only_old, only_new, shared }) = split else {
            return compare::compare(&self.automaton, &new.automaton, &budget);
        };
        let shared = Self::compile(shared);
        let Some(padding) = shared.lightest(|_| Some(1))? else { return Ok(Difference::default()) };
        let old = Self::compile(only_old);
        let new = Self::compile(only_new);
        let mut difference = compare::compare(&old.automaton, &new.automaton, &budget)?;
        for witness in [&mut difference.lost, &mut difference.gained].into_iter().flatten() {
            witness.extend(padding.iter().map(|&symbol| shared.alphabet().name(symbol).to_owned()));
        }
        Ok(difference)
    }
}

/// Two interleaves without the operands that they have in common, and those operands. Leaving them out changes
/// no verdict as long as they share no name with the rest, and it saves walking 2^30 pairs of states.
struct Split {
    only_old: Expr,
    only_new: Expr,
    shared: Expr,
}

impl Split {
    fn new(old: &Expr, new: &Expr) -> Option<Self> {
        let (Expr::Interleave(old), Expr::Interleave(new)) = (old, new) else { return None };
        let mut only_old = Vec::new();
        let mut only_new = new.to_vec();
        let mut shared = Vec::new();
        for operand in old.iter() {
            match only_new.iter().position(|other| other == operand) {
                Some(at) => shared.push(only_new.remove(at)),
                None => only_old.push(operand.clone()),
            }
        }
        let split = Self {
            only_old: Expr::Interleave(only_old.into()),
            only_new: Expr::Interleave(only_new.into()),
            shared: Expr::Interleave(shared.into()),
        };
        split.is_independent().then_some(split)
    }

    fn is_independent(&self) -> bool {
        let shared_names = self.shared.mentions();
        let shares_a_name = |rest: &Expr| rest.mentions().iter().any(|name| shared_names.contains(name));
        let has_no_wildcard = [&self.only_old, &self.only_new, &self.shared].into_iter().all(has_only_names);
        has_no_wildcard && !shares_a_name(&self.only_old) && !shares_a_name(&self.only_new)
    }
}

/// Whether all that the expression can match is among the names that it mentions.
fn has_only_names(expr: &Expr) -> bool {
    let mut has_others = false;
    expr.visit(&mut |part| has_others |= matches!(part, Expr::Any | Expr::Characters(_)));
    !has_others
}

/// A sequence, ready for questions under one rule. Positions count its symbols from 0, and gap `i` lies
/// before symbol `i`.
#[derive(Clone, Debug)]
pub struct Input<'r> {
    rule: &'r Rule,
    data: Data<'r>,
    interrupt: Interrupt,
}

#[derive(Clone, Debug)]
enum Data<'r> {
    Letters(Vec<Letter>),
    Text(&'r str),
}

impl Input<'_> {
    /// Lets the caller end this input's queries early.
    pub fn interrupted_by(self, interrupt: &Interrupt) -> Self {
        Self { interrupt: interrupt.clone(), ..self }
    }

    fn budget(&self, length: usize) -> Budget {
        Budget::new(limits::query_steps(length), &self.interrupt)
    }

    fn prepare(&self, limit: usize) -> Result<(Cow<'_, [Letter]>, Budget)> {
        if limit > limits::ANSWER_ENTRIES {
            return Err(Error::BadInput(format!("`limit` can be at most {}", limits::ANSWER_ENTRIES)));
        }
        let letters = match &self.data {
            Data::Letters(letters) => Cow::Borrowed(&letters[..]),
            Data::Text(text) => {
                self.rule.letters(text.chars().map(Symbol::from).take(limits::INPUT_SYMBOLS + 1)).into()
            }
        };
        if letters.len() > limits::INPUT_SYMBOLS {
            return Err(Error::BadInput(format!("the input passes the limit of {} symbols", limits::INPUT_SYMBOLS)));
        }
        let budget = self.budget(letters.len());
        Ok((letters, budget))
    }

    /// `None` if the input is valid.
    pub fn validate(&self) -> Result<Option<Mismatch>> {
        let automaton = &self.rule.automaton;
        let alphabet = self.rule.alphabet();
        let budget = self.budget(0);
        match &self.data {
            Data::Letters(all) => {
                validate::validate(automaton, all.iter().map(|letter| letter.class), all.len(), &budget)
            }
            Data::Text(text) if text.is_ascii() => {
                let classes = text.bytes().map(|byte| alphabet.class_of(byte.into()));
                validate::validate(automaton, classes, text.len(), &budget)
            }
            Data::Text(text) => {
                let classes = text.chars().map(|c| alphabet.class_of(c.into()));
                validate::validate(automaton, classes, text.chars().count(), &budget)
            }
        }
    }

    /// At most `limit` minimal completions, fewest insertions first.
    pub fn complete(&self, limit: usize) -> Result<Completions> {
        let (letters, budget) = self.prepare(limit)?;
        complete::complete(&self.rule.automaton, &letters, limit, &budget)
    }

    /// For each gap, what may be inserted there.
    pub fn extend(&self) -> Result<Vec<Vec<Offer>>> {
        let (letters, budget) = self.prepare(0)?;
        extend::extend(&self.rule.automaton, &letters, None, &budget)
    }

    /// What may be inserted at one gap, each with the further insertions that it needs.
    pub fn extend_at(&self, at: usize) -> Result<Vec<Offer>> {
        let (letters, budget) = self.prepare(0)?;
        if at > letters.len() {
            let length = count(letters.len(), "symbol");
            return Err(Error::BadInput(format!("position {at} is past the end of an input of {length}")));
        }
        Ok(extend::extend(&self.rule.automaton, &letters, Some(at), &budget)?.pop().unwrap_or_default())
    }

    /// At most `limit` ways to give a valid input one more turn of each repetition around its own turns.
    pub fn useful(&self, limit: usize) -> Result<Vec<Vec<Edit>>> {
        let (letters, budget) = self.prepare(limit)?;
        useful::useful(&self.rule.automaton, &letters, limit, &budget)
    }

    /// At most `limit` cheapest repairs.
    pub fn repair(&self, limit: usize) -> Result<Repairs> {
        self.repair_by(Measure::FewestEdits, limit)
    }

    #[doc(hidden)]
    pub fn repair_by(&self, measure: Measure, limit: usize) -> Result<Repairs> {
        let (letters, budget) = self.prepare(limit)?;
        repair::repair(&self.rule.automaton, &letters, measure, limit, &budget)
    }

    #[doc(hidden)]
    pub fn rearrange(&self) -> Result<Option<Vec<Edit>>> {
        let (letters, budget) = self.prepare(0)?;
        rearrange::rearrange(&self.rule.automaton, &letters, &budget)
    }

    /// The leftmost-longest, non-empty, non-overlapping runs that the rule matches.
    pub fn search(&self) -> Result<Vec<Range<usize>>> {
        let classes: Vec<Class> = match &self.data {
            Data::Letters(letters) => letters.iter().map(|letter| letter.class).collect(),
            Data::Text(text) => text.chars().map(|c| self.rule.alphabet().class_of(c.into())).collect(),
        };
        let budget = self.budget(classes.len());
        match self.rule.automaton.table() {
            Some(mut table) => search::search(&mut table, &classes, &budget),
            None => search::search(&mut *self.rule.automaton.machine(&budget), &classes, &budget),
        }
    }
}
