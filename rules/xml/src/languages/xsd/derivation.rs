//! Which types and elements can stand for which.

use crate::schema::{Derivations, ElementId, Schema, TypeId};

/// The type that allows anything and checks what is declared.
pub const ANY_TYPE: TypeId = 0;

impl Schema {
    /// The ways in which `derived` comes from `base`, if it does.
    pub(super) fn derivation(&self, derived: TypeId, base: TypeId) -> Option<Derivations> {
        let as_member = || self.types[base].members.iter().find_map(|&member| self.derivation(derived, member));
        let direct = self.ancestry(derived).find(|&(ancestor, _)| ancestor == base).map(|(_, ways)| ways);
        direct.or_else(|| Some(as_member()?.with(Derivations::RESTRICTION)))
    }

    /// The type and its bases, each with the ways in which the type comes from it.
    pub(super) fn ancestry(&self, ty: TypeId) -> impl Iterator<Item = (TypeId, Derivations)> {
        let chain = std::iter::successors(Some((ty, Derivations::default())), |&(ty, ways)| {
            self.types[ty].base.map(|(base, way)| (base, ways.with(way)))
        });
        chain.take(self.types.len() + 1)
    }

    /// Whether a member of `head`'s substitution group may stand for it. The types between theirs can block that too.
    pub(super) fn may_substitute(&self, head: ElementId, member: ElementId) -> bool {
        let base = self.elements[head].ty;
        let ty = self.elements[member].ty;
        let between = self.ancestry(ty).take_while(|&(ancestor, _)| ancestor != base).skip(1);
        let blocked =
            between.fold(self.elements[head].blocked, |all, (ancestor, _)| all.with(self.types[ancestor].blocked));
        !self.elements[head].blocked.meets(Derivations::SUBSTITUTION)
            && self.derivation(ty, base).is_some_and(|ways| !ways.meets(blocked.with(self.types[base].blocked)))
    }

    /// Whether `xsi:type` may give an element this type in place of its `own`.
    pub(super) fn may_retype(&self, element: ElementId, own: TypeId, ty: TypeId) -> bool {
        let blocked = self.elements[element].blocked.with(self.types[own].blocked);
        self.derivation(ty, own).is_some_and(|ways| !ways.meets(blocked))
    }

    /// The names that an element's `xsi:type` can hold, sorted.
    pub(super) fn types_for(&self, element: ElementId) -> Vec<&str> {
        let usable = self.named_types.iter().filter(|(_, ty)| {
            self.may_retype(element, self.elements[element].ty, **ty) && !self.types[**ty].is_abstract
        });
        let mut names: Vec<_> = usable.map(|(name, _)| &**name).collect();
        names.sort_unstable();
        names
    }
}
