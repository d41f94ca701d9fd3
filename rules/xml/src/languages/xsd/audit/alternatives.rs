//! Constraints on the types that an element's alternatives choose.

use super::Audit;
use crate::languages::xsd::node::{Node, XS};
use crate::schema::{Alternative, Element, ElementId};
use crate::syntax::namespaces;

impl<'d> Audit<'d> {
    pub(super) fn check_alternatives(&mut self, declaration: Node<'d>, element: ElementId) {
        let declared = self.builder.schema.elements[element].ty;
        for node in declaration.children().filter(|child| child.kind() == "alternative") {
            let Some(ty) = self.builder.type_of(node, "type", "") else { continue };
            let schema = &self.builder.schema;
            let is_error = schema.named_types.get(&*namespaces::expand(XS, "error")) == Some(&ty);
            if !is_error && !schema.may_retype(element, declared, ty) {
                self.fault(node, "type", "this type cannot stand for the one that the element is declared with");
            }
        }
    }
}

pub fn have_same_alternatives(first: &Element, second: &Element) -> bool {
    let table = |element: &Element| {
        let row = |Alternative { test, ty }: &Alternative| (test.as_ref().map(|test| test.written.clone()), *ty);
        let mut rows: Vec<_> = element.alternatives.iter().map(row).collect();
        // Without a last one that has no test, the declared type is that.
        if rows.last().is_some_and(|(test, _)| test.is_some()) {
            rows.push((None, element.ty));
        }
        rows
    };
    table(first) == table(second)
}
