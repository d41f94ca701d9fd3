//! Whether a restriction allows only content that its base does.
//!
//! The product of the two automata decides that, and gives the shortest content that shows otherwise. Version 1.0
//! asks for more, which is in `particle_rules`. Version 1.1 follows the particles too, in `inclusion`.

use super::Audit;
use super::inclusion::Difference;
use super::particle_rules::Misfit;
use crate::languages::xsd::node::Node;
use crate::languages::xsd::particle_tree::ParticleTree;
use crate::limits;
use crate::schema::{Model, Particle};
use crate::syntax::namespaces;
use lacuna_rules::Interrupt;
use lacuna_rules::expr::Expr;
use lacuna_rules::text::wording::quote;

impl<'d> Audit<'d> {
    /// A fault of the whole is reported at the `attribute` of `holder`.
    pub(super) fn check_restricted_content(
        &mut self,
        own: &ParticleTree<'d>,
        base: &ParticleTree<'d>,
        holder: Node,
        attribute: &str,
    ) {
        let excess = if self.is_version_1_1() {
            match self.first_difference(own, base) {
                Ok(None) => return,
                Ok(Some(Difference::Children(children))) => Some(children),
                Ok(Some(Difference::Declaration(node, why))) => return self.fault(node.unwrap_or(holder), "name", why),
                Err(_) => {
                    return self.unchecked(
                        holder,
                        attribute,
                        "this restriction is too large to be held against its base",
                    );
                }
            }
        } else {
            self.shortest_excess(own, base)
        };
        let problem = match excess {
            Some(children) if children.is_empty() => {
                holder.error(attribute, "this restriction allows an element with no children, and its base does not")
            }
            Some(children) => {
                let names: Vec<_> = children.iter().map(|name| namespaces::split(name).1).collect();
                let message =
                    format!("this restriction allows the children {}, and its base does not", show_children(&names));
                let problem = holder.error(attribute, message);
                if names.contains(&"*") { problem.help("`*` is an element that a wildcard admits") } else { problem }
            }
            None => match self.match_particles(own, base) {
                Ok(()) => return,
                Err(Misfit::Declaration(problem)) => *problem,
                Err(Misfit::Shape) => {
                    let message = "the particles of this restriction do not correspond to those of its base";
                    let help = "XML Schema 1.0 wants the base's groups, in the base's order, each with the same or a \
                                narrower count";
                    holder.error(attribute, message).help(help)
                }
            },
        };
        self.report(problem);
    }

    /// `None` too if the search passes its budget, which leaves the decision to the rules on particles.
    fn shortest_excess(&self, own: &ParticleTree, base: &ParticleTree) -> Option<Vec<String>> {
        let name = |element: usize| &*self.builder.schema.elements[element].name;
        let letters = self.letters(own, base);
        let mut choice = |particle: &Particle| {
            let names = match particle {
                &Particle::Element(head) => self.stand_ins(head).map(name).map(Expr::name).collect(),
                Particle::Wildcard(wildcard) => {
                    letters.iter().filter(|letter| wildcard.admits(letter)).map(|letter| Expr::name(letter)).collect()
                }
            };
            Expr::join(Expr::Choice, names)
        };
        let [own, base] = [own, base].map(|particle_tree| Model::compile(particle_tree.to_expr(&mut choice)));
        base.compare(&own, &Interrupt::after(limits::AUDIT_STEPS)).ok()?.gained
    }
}

/// In the rule language, with a run of one name as a count: `a, b{3}`.
pub fn show_children(names: &[&str]) -> String {
    let runs = names.chunk_by(|a, b| a == b).map(|run| match run.len() {
        1 => run[0].to_owned(),
        length => format!("{}{{{length}}}", run[0]),
    });
    quote(&runs.collect::<Vec<_>>().join(", "))
}
