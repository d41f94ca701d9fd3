//! Unique particle attribution: each child must be told to its particle without looking ahead.
//!
//! Give each particle a symbol of its own, and compile the model over those. It is ambiguous exactly if some state
//! has ways on by two particles that one name fits. In `a?, a` that is the start. A breadth-first walk finds the
//! shortest children that lead to such a state. Most models have no two particles that overlap, and are not compiled.

use super::Audit;
use super::composition::whereabouts;
use super::restriction::show_children;
use crate::languages::xsd::node::Node;
use crate::languages::xsd::particle_tree::ParticleTree;
use crate::limits;
use crate::schema::{Model, Particle, Wildcard};
use crate::syntax::namespaces;
use foldhash::HashMap;
use indexmap::IndexMap;
use lacuna_rules::expr::{Count, Expr};
use lacuna_rules::symbolic::{Budget, DEAD, State};
use lacuna_rules::text::wording::quote;
use lacuna_rules::{Error, Interrupt};

/// What trying one particle in one state costs, in the engine's steps.
const STEPS_PER_TRY: usize = 8;

/// How a state was first reached.
#[derive(Clone, Copy)]
struct Arrival {
    /// The number of the state before.
    from: usize,
    particle: usize,
}

/// Particles are known by their numbers.
struct Contest {
    before: Vec<usize>,
    rivals: [usize; 2],
    /// What fits both, worded as the subject of a sentence.
    child: String,
}

impl<'d> Audit<'d> {
    pub(super) fn check_ambiguity(&mut self, particle_tree: &ParticleTree<'d>, ty: Node<'d>) {
        let leaves = particle_tree.leaves();
        let particles: Vec<_> = leaves.iter().map(|&(particle, _)| particle).collect();
        if self.rivals_among(&particles, 0..particles.len()).is_none() {
            return;
        }
        let exact = self.first_contest(particle_tree, &particles, |count| count);
        let is_exact = exact.is_ok();
        let contest = match exact.or_else(|_| self.first_contest(particle_tree, &particles, shrink)) {
            Ok(Some(contest)) => contest,
            Ok(None) => return,
            Err(_) => {
                return self.unchecked(ty, "name", "this content model is too large to be checked for ambiguity");
            }
        };
        // With smaller counts, the children before the contest are not the real ones.
        let when = if is_exact { self.after(&contest.before, &particles) } else { String::new() };
        let [first, second] = contest.rivals.map(|number| leaves[number].1);
        let message =
            format!("the content model is ambiguous: {when}{} can match both this particle and another", contest.child);
        let help = first.map_or("the other is the wildcard of `anyType`".into(), |first| {
            format!("the other is {}", whereabouts(first))
        });
        self.report(second.unwrap_or(ty).error("", message).help(help));
    }

    /// Words for the place after the children that these particles match.
    fn after(&self, numbers: &[usize], particles: &[&Particle]) -> String {
        if numbers.is_empty() {
            return "at the start, ".into();
        }
        let names = numbers.iter().map(|&number| match particles[number] {
            &Particle::Element(element) => namespaces::split(&self.builder.schema.elements[element].name).1,
            Particle::Wildcard(_) => "*",
        });
        format!("after {}, ", show_children(&names.collect::<Vec<_>>()))
    }

    fn first_contest(
        &self,
        particle_tree: &ParticleTree,
        particles: &[&Particle],
        recount: fn(Count) -> Count,
    ) -> Result<Option<Contest>, Error> {
        let mut numbers = 0..;
        let mut number = |_: &Particle| Expr::name(&numbers.next().unwrap_or(0).to_string());
        let rule = Model::compile(particle_tree.to_recounted_expr(&mut number, recount));
        let class_of = |number: usize| rule.letter(rule.alphabet().symbol_of(&number.to_string())).class;
        let classes: Vec<_> = (0..particles.len()).map(class_of).collect();
        let budget = Budget::new(limits::AUDIT_STEPS, &Interrupt::default());
        let mut machine = rule.machine(&budget);
        let mut states = IndexMap::<State, Option<Arrival>, foldhash::fast::RandomState>::default();
        states.insert(machine.start(), None);
        let mut at = 0;
        while let Some((&state, _)) = states.get_index(at) {
            let mut possible = Vec::new();
            for (number, &class) in classes.iter().enumerate() {
                budget.spend(STEPS_PER_TRY)?;
                let next = machine.step(state, class);
                if next != DEAD && machine.is_live(next)? {
                    possible.push(number);
                    states.entry(next).or_insert(Some(Arrival { from: at, particle: number }));
                }
            }
            if let Some(contest) = self.rivals_among(particles, possible.into_iter()) {
                let arrivals = std::iter::successors(states[at], |arrival| states[arrival.from]);
                let mut before: Vec<_> = arrivals.map(|arrival| arrival.particle).collect();
                before.reverse();
                return Ok(Some(Contest { before, ..contest }));
            }
            at += 1;
        }
        Ok(None)
    }

    /// Two of these particles that one child fits.
    fn rivals_among(&self, particles: &[&Particle], numbers: impl Iterator<Item = usize>) -> Option<Contest> {
        let mut names = HashMap::<&str, usize>::default();
        let mut wildcards: Vec<(usize, &Wildcard)> = Vec::new();
        let contest = |first, second, child| Some(Contest { before: Vec::new(), rivals: [first, second], child });
        let mention = |name| quote(namespaces::split(name).1);
        // In version 1.1 a declaration wins over a wildcard.
        let contests = |wildcard: &Wildcard, name: &str| !self.is_version_1_1() && wildcard.admits(name);
        for number in numbers {
            match particles[number] {
                &Particle::Element(head) => {
                    for name in self.stand_ins(head).map(|element| &*self.builder.schema.elements[element].name) {
                        if let Some(rival) = names.insert(name, number) {
                            return contest(rival, number, mention(name));
                        }
                        if let Some(&(rival, _)) = wildcards.iter().find(|(_, wildcard)| contests(wildcard, name)) {
                            return contest(rival, number, mention(name));
                        }
                    }
                }
                Particle::Wildcard(own) => {
                    if let Some((name, &rival)) = names.iter().filter(|(name, _)| contests(own, name)).min() {
                        return contest(rival, number, mention(name));
                    }
                    for &(rival, other) in &wildcards {
                        let shared = own.combine(other, |a, b| a && b);
                        if shared.is_negated || !shared.namespaces.is_empty() {
                            return contest(rival, number, shared.describe());
                        }
                    }
                    wildcards.push((number, own));
                }
            }
        }
        None
    }
}

/// A small count that leaves the same choices: whether the body can be left out, repeated, and left early.
fn shrink(count: Count) -> Count {
    let min = count.min.min(2);
    let shrink_max = |max: u32| if max == count.min { min } else { max.min(min.max(1) + 1) };
    Count { min, max: count.max.map(shrink_max) }
}
