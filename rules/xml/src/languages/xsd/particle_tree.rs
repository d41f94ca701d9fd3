//! The particles of a complex type, as the schema nests them.

use super::node::Node;
use crate::limits;
use crate::schema::{ElementId, Particle, Wildcard};
use lacuna_rules::expr::{Count, Expr};
use std::rc::Rc;

/// A particle with the measures that the limits apply to. Named groups are shared, not copied.
#[derive(Clone)]
pub struct ParticleTree<'d> {
    pub term: Rc<Term<'d>>,
    pub count: Count,
    /// Where an element or a wildcard is written, unless it is built in.
    pub node: Option<Node<'d>>,
    size: usize,
    depth: usize,
}

pub enum Term<'d> {
    Leaf(Particle),
    Group(Compositor, Vec<ParticleTree<'d>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compositor {
    Sequence,
    Choice,
    All,
}

impl<'d> ParticleTree<'d> {
    fn leaf(particle: Particle, node: Option<Node<'d>>) -> Self {
        Self { term: Rc::new(Term::Leaf(particle)), count: Count::ONCE, node, size: 1, depth: 1 }
    }

    pub fn element(element: ElementId, node: Option<Node<'d>>) -> Self {
        Self::leaf(Particle::Element(element), node)
    }

    pub fn wildcard(wildcard: Wildcard, node: Option<Node<'d>>) -> Self {
        Self::leaf(Particle::Wildcard(wildcard), node)
    }

    pub fn empty() -> Self {
        Self::group(Compositor::Sequence, Vec::new())
    }

    pub fn group(compositor: Compositor, members: Vec<Self>) -> Self {
        let size = 1 + members.iter().map(|member| member.size).sum::<usize>();
        let depth = 1 + members.iter().map(|member| member.depth).max().unwrap_or(0);
        Self { term: Rc::new(Term::Group(compositor, members)), count: Count::ONCE, node: None, size, depth }
    }

    pub fn repeat(self, count: Count) -> Self {
        if count == Count::ONCE {
            return self;
        }
        let body = if self.count == Count::ONCE { self } else { Self::group(Compositor::Sequence, vec![self]) };
        Self { count, depth: body.depth + 1, ..body }
    }

    pub fn is_all(&self) -> bool {
        matches!(*self.term, Term::Group(Compositor::All, _))
    }

    /// Two `all` groups become one, as version 1.1 has it. Version 1.0 forbids them.
    pub fn extend(base: Self, added: Self) -> Self {
        if !(base.is_all() && added.is_all()) {
            return Self::group(Compositor::Sequence, vec![base, added]);
        }
        let count = added.count;
        Self::group(Compositor::All, [base, added].map(|half| Self { count: Count::ONCE, ..half }).into()).repeat(count)
    }

    pub fn is_within_limits(&self) -> bool {
        self.size <= limits::EXPRESSION_SIZE && self.depth <= limits::EXPRESSION_DEPTH
    }

    /// The elements and wildcards, in the order in which `to_expr` meets them.
    pub fn leaves(&self) -> Vec<(&Particle, Option<Node<'d>>)> {
        match &*self.term {
            Term::Leaf(particle) => vec![(particle, self.node)],
            Term::Group(_, members) => members.iter().flat_map(Self::leaves).collect(),
        }
    }

    /// The fewest and the most children that it matches.
    pub fn total(&self) -> Count {
        let once = match &*self.term {
            Term::Leaf(_) => Count::ONCE,
            Term::Group(compositor, members) => {
                let combine = |a: Count, b: Count| {
                    let maxima = a.max.zip(b.max);
                    if *compositor == Compositor::Choice {
                        Count { min: a.min.min(b.min), max: maxima.map(|(a, b)| a.max(b)) }
                    } else {
                        Count { min: a.min.saturating_add(b.min), max: maxima.map(|(a, b)| a.saturating_add(b)) }
                    }
                };
                members.iter().map(Self::total).reduce(combine).unwrap_or(Count { min: 0, max: Some(0) })
            }
        };
        let max = once.max.zip(self.count.max).map(|(a, b)| a.saturating_mul(b));
        Count { min: once.min.saturating_mul(self.count.min), max: max.or(once.max.filter(|&max| max == 0)) }
    }

    pub fn is_emptiable(&self) -> bool {
        self.total().min == 0
    }

    pub fn to_expr(&self, leaf: &mut impl FnMut(&Particle) -> Expr) -> Expr {
        self.to_recounted_expr(leaf, |count| count)
    }

    pub fn to_recounted_expr(&self, leaf: &mut impl FnMut(&Particle) -> Expr, recount: fn(Count) -> Count) -> Expr {
        let once = match &*self.term {
            Term::Leaf(particle) => leaf(particle),
            Term::Group(compositor, members) => {
                let operator = match compositor {
                    Compositor::Sequence => Expr::Sequence,
                    Compositor::Choice => Expr::Choice,
                    Compositor::All => Expr::Interleave,
                };
                Expr::join(operator, members.iter().map(|member| member.to_recounted_expr(leaf, recount)).collect())
            }
        };
        once.repeat(recount(self.count))
    }
}
