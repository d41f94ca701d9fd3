//! Keeps rules that are tried on every node from taking quadratic time.
//!
//! Three shapes are common in real rule sets, and each would walk the whole document for each node:
//!
//! - `@rid = //*/@id`: a part that does not depend on the node is evaluated once, and then compared through a hash table.
//! - `ancestor::article//xref`: what follows a step up is kept for as long as that step leads to the same node.
//! - `//sec[@id = $rid]`: the sequence before the predicate is kept in one of those ways, and gets an index.

use crate::expr::{Axis, DependsOn, Expr, Op, Site};
use crate::value::compare::Comparison;

/// Hands out the sites of one program.
#[derive(Default)]
pub struct Sites {
    pub count: usize,
}

impl Sites {
    pub fn add(&mut self) -> Site {
        self.count += 1;
        self.count - 1
    }

    pub fn cached(&mut self, expr: Expr, depends_on: DependsOn) -> Expr {
        Expr::new(Op::Cached(self.add(), depends_on), [expr])
    }

    pub fn optimize(&mut self, mut expr: Expr) -> Expr {
        self.find_joins(&mut expr);
        self.keep_invariants(&mut expr, false);
        expr
    }

    fn find_joins(&mut self, expr: &mut Expr) {
        for operand in &mut expr.operands {
            self.find_joins(operand);
        }
        match &expr.op {
            Op::Filter { .. } if prepare_join(&mut expr.operands[1]) => expr.op = Op::Join(self.add()),
            Op::Path => self.join_in_path(expr),
            _ => {}
        }
    }

    /// Turns `a/b[@id = $x]/c` into `(a/b)[@id = $x]/c`, where `a/b` can be kept.
    fn join_in_path(&mut self, path: &mut Expr) {
        let steps = &mut path.operands;
        for index in 1..steps.len() {
            let step = &mut steps[index];
            let is_plain_step = matches!(&step.op, Op::Step(step) if step.nth.is_none());
            let is_variable = |predicate: &mut Expr| !predicate.needs().variables.is_empty();
            let first_variable = if is_plain_step { step.operands.iter_mut().position(is_variable) } else { None };
            let Some(at) = first_variable.filter(|&at| prepare_join(&mut step.operands[at])) else { continue };
            let mut predicates = step.operands.split_off(at).into_iter();
            let mut before: Vec<_> = steps.drain(..=index).collect();
            self.keep_descent(&mut before);
            let join = Expr::new(
                Op::Join(self.add()),
                [Expr::new(Op::Path, before)].into_iter().chain(predicates.next()).collect::<Vec<_>>(),
            );
            let filter = |base, predicate| Expr::new(Op::Filter { is_reverse: false }, [base, predicate]);
            steps.insert(0, predicates.fold(join, filter));
            return;
        }
        self.keep_descent(steps);
    }

    /// Keeps the steps that go down from a variable or after a step up.
    fn keep_descent(&mut self, steps: &mut Vec<Expr>) {
        let is_revisited = |step: &Expr| {
            matches!(step.op, Op::Local(_))
                || matches!(step.axis(), Some(Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf))
        };
        let goes_down = |step: &Expr| !matches!(step.axis(), Some(Axis::Attribute)) && !is_revisited(step);
        let Some(start) = (1..steps.len()).find(|&at| is_revisited(&steps[at - 1]) && goes_down(&steps[at])) else {
            return;
        };
        let length = steps[start..].iter().take_while(|step| step.gives_nodes() && step.needs().is_closed()).count();
        if length > 0 {
            let descent = Expr::new(Op::Path, steps.drain(start..start + length).collect::<Vec<_>>());
            steps.insert(start, self.cached(descent, DependsOn::ContextNode));
        }
    }

    /// `is_kept` says that what lies around it is kept already, and evaluates it only once.
    fn keep_invariants(&mut self, expr: &mut Expr, is_kept: bool) {
        let dependence = (!is_kept && is_worth_keeping(expr)).then(|| invariance(expr)).flatten();
        let is_kept = is_kept || dependence.is_some();
        if !is_kept && matches!(expr.op, Op::Path) {
            group_invariant_start(&mut expr.operands);
        }
        for index in 0..expr.operands.len() {
            let is_loop_body = index > 0 && matches!(expr.op, Op::For(_) | Op::Some(_) | Op::Every(_));
            let is_evaluated_once = !expr.changes_focus(index) && !is_loop_body;
            self.keep_invariants(&mut expr.operands[index], is_kept && is_evaluated_once);
        }
        if let Some(depends_on) = dependence {
            *expr = self.cached(std::mem::replace(expr, Expr::empty()), depends_on);
        }
    }
}

/// Whether a predicate is fit for a [join](Op::Join). If so, its operands are put in the order that one needs.
fn prepare_join(predicate: &mut Expr) -> bool {
    if !matches!(predicate.op, Op::CompareAny(Comparison::Equal, _) | Op::CompareValues(Comparison::Equal)) {
        return false;
    }
    let [left, right] = [0, 1].map(|index| predicate.operands[index].needs());
    // Another value is looked for each time, or else the whole filter is invariant.
    let is_sought = |needs: &crate::expr::Needs| !needs.focus() && !needs.variables.is_empty();
    if is_sought(&left) && right.is_closed() {
        predicate.operands.swap(0, 1);
        return true;
    }
    left.is_closed() && is_sought(&right)
}

/// `None` if it depends on more than the context item's tree.
fn invariance(expr: &Expr) -> Option<DependsOn> {
    let needs = expr.needs();
    (needs.is_closed() && !needs.item).then_some(if needs.tree { DependsOn::Tree } else { DependsOn::Nothing })
}

fn is_worth_keeping(expr: &Expr) -> bool {
    !expr.operands.is_empty() && !matches!(expr.op, Op::Cached(..))
}

/// Turns `//a/b[$x]` into `(//a)/b[$x]`.
fn group_invariant_start(steps: &mut Vec<Expr>) {
    let is_plain = |step: &Expr| step.axis().is_some() && step.operands.is_empty();
    let variable_step = steps.iter().position(|step| !is_plain(step) && !step.needs().variables.is_empty());
    if let Some(length) = variable_step.filter(|&length| length > 1 && invariance(&steps[0]).is_some()) {
        let start = Expr::new(Op::Path, steps.drain(..length).collect::<Vec<_>>());
        steps.insert(0, start);
    }
}
