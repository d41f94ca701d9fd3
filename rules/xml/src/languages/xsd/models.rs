//! Particles to rules over the names of children.
//!
//! An element stands for its whole substitution group. A wildcard stands for the names in its namespaces that
//! the model mentions elsewhere, and for one symbol a namespace that covers all the rest.

use super::particle_tree::ParticleTree;
use super::type_details::TypeDetails;
use crate::schema::{Content, ElementId, Model, Particle, Schema, Wildcard, namespace_symbol};
use crate::syntax::namespaces;
use foldhash::HashMap;
use indexmap::IndexSet;
use lacuna_rules::expr::{Count, Expr, Name, TEXT};

type Elements = IndexSet<ElementId, foldhash::fast::RandomState>;

/// Gives each type with element or mixed content its model.
pub fn finish(schema: &mut Schema, type_details: &[TypeDetails], heads: &[(ElementId, ElementId)]) {
    let groups = substitution_groups(schema, heads);
    let has_model = |details: &TypeDetails| {
        details.simple.is_none()
            && (details.particle_tree.is_some() || details.is_mixed || details.open_content.is_some())
    };
    for (ty, details) in type_details.iter().enumerate().filter(|(_, details)| has_model(details)) {
        let model = model(schema, &groups, &details.all_particles(), details.is_mixed);
        schema.types[ty].content = Content::Children(Box::new(model));
    }
}

/// For each head, the elements that may stand for it, however indirectly.
pub fn substitution_groups(schema: &Schema, heads: &[(ElementId, ElementId)]) -> HashMap<ElementId, Vec<ElementId>> {
    let mut direct = HashMap::<ElementId, Vec<ElementId>>::default();
    for &(member, head) in heads {
        direct.entry(head).or_default().push(member);
    }
    let members_of = |head: ElementId| {
        let mut all = Elements::from_iter([head]);
        let mut at = 0;
        while let Some(element) = all.get_index(at) {
            all.extend(direct.get(element).into_iter().flatten());
            at += 1;
        }
        let mut members: Vec<_> =
            all.into_iter().skip(1).filter(|&member| schema.may_substitute(head, member)).collect();
        members.sort_unstable();
        (head, members)
    };
    direct.keys().copied().map(members_of).collect()
}

fn model(
    schema: &Schema,
    groups: &HashMap<ElementId, Vec<ElementId>>,
    particle_tree: &ParticleTree,
    is_mixed: bool,
) -> Model {
    let name = |element: ElementId| &schema.elements[element].name;
    let stand_ins = |head: ElementId| {
        let all = std::iter::once(head).chain(groups.get(&head).into_iter().flatten().copied());
        all.filter(|&element| !schema.elements[element].is_abstract)
    };
    let any_stand_in =
        |head| Expr::join(Expr::Choice, stand_ins(head).map(|element| Expr::Name(name(element).clone())).collect());
    let mut elements = Elements::default();
    let mut wildcards = Vec::<Wildcard>::new();
    let shown = particle_tree.to_expr(&mut |particle| match particle {
        &Particle::Element(head) => {
            elements.extend(stand_ins(head));
            any_stand_in(head)
        }
        Particle::Wildcard(wildcard) => {
            if !wildcards.contains(wildcard) {
                wildcards.push(wildcard.clone());
            }
            Expr::Any
        }
    });
    let with_text = |expr: Expr| {
        if is_mixed { Expr::Interleave([expr, Expr::name(TEXT).repeat(Count::STAR)].into()) } else { expr }
    };
    let named: HashMap<Name, usize> =
        elements.iter().enumerate().rev().map(|(at, &element)| (name(element).clone(), at)).collect();

    let in_full = |wildcard: &Wildcard| wildcard.among(named.keys());
    let full_wildcards: Vec<_> = wildcards.iter().map(in_full).collect();
    let refused = full_wildcards.iter().flat_map(|wildcard| &wildcard.excluded);
    let mentioned: IndexSet<_> = elements.iter().map(|&element| name(element)).chain(refused).collect();
    let over_names = if wildcards.is_empty() {
        shown.clone()
    } else {
        particle_tree.to_expr(&mut |particle| match particle {
            &Particle::Element(head) => any_stand_in(head),
            Particle::Wildcard(wildcard) => wildcard_names(&in_full(wildcard), mentioned.iter().copied()),
        })
    };
    let mut model = Model::new(with_text(over_names));
    model.shown = (!wildcards.is_empty()).then(|| with_text(shown));
    let is_contested = named.len() < elements.len()
        || wildcards.len() > 1
        || wildcards.iter().any(|wildcard| named.keys().any(|name| wildcard.admits(name)));
    let number = |at: Option<usize>| Expr::name(&at.unwrap_or_default().to_string());
    model.numbered = is_contested.then(|| {
        particle_tree.to_expr(&mut |particle| match particle {
            &Particle::Element(head) => Expr::join(
                Expr::Choice,
                stand_ins(head).map(|element| number(elements.get_index_of(&element))).collect(),
            ),
            Particle::Wildcard(wildcard) => {
                number(wildcards.iter().position(|other| other == wildcard).map(|at| elements.len() + at))
            }
        })
    });
    model.particles =
        elements.into_iter().map(Particle::Element).chain(full_wildcards.into_iter().map(Particle::Wildcard)).collect();
    model.named = named;
    model
}

fn wildcard_names<'n>(wildcard: &Wildcard, mentioned: impl Iterator<Item = &'n Name>) -> Expr {
    let own =
        mentioned.filter(|name| wildcard.namespaces.iter().any(|namespace| namespace == namespaces::split(name).0));
    let rest = wildcard.namespaces.iter().map(|namespace| Expr::name(&namespace_symbol(namespace)));
    let listed = own.cloned().map(Expr::Name).chain(rest);
    let excluded = wildcard.excluded.iter().cloned().map(Expr::Name);
    if wildcard.is_negated {
        Expr::Any.except(Expr::Choice(listed.chain(excluded).chain([Expr::name(TEXT)]).collect()))
    } else if wildcard.excluded.is_empty() {
        Expr::Choice(listed.collect())
    } else {
        Expr::Choice(listed.collect()).except(Expr::Choice(excluded.collect()))
    }
}
