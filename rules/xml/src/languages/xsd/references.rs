//! References to named components. One that leads nowhere is a fault only for a document that needs it.

use super::builder::Builder;
use super::load::Space;
use super::node::{Node, XS};
use crate::limits;
use crate::schema::{Element, ElementId, Lack, ValueType};
use crate::syntax::namespaces::{self, Scope};
use lacuna_rules::problem::Problem;
use lacuna_rules::text::wording::{nearest, quote};
use xsdkit::datatypes::Builtin;

/// So many get a suggestion, each of which compares all names.
const ADVISED_GAPS: usize = 100;

impl<'d> Builder<'d> {
    /// The component that `written`, in an attribute of `node`, refers to.
    pub fn find(&mut self, space: Space, node: Node, attribute: &str, written: &str) -> Option<Node<'d>> {
        let Some(name) = node.resolve(written) else {
            self.report(node.error(attribute, format!("the prefix of {} is not declared", quote(written))));
            return None;
        };
        let found = self.components.find(space, name.clone(), node);
        match (found, self.components.unread.get(namespaces::split(&name).0)) {
            (Some(_), _) => {}
            (None, Some(cause)) => {
                self.schema.is_unusable = true;
                self.report(cause.clone());
            }
            (None, None) => {
                let problem = node.error(attribute, format!("there is no {} {}", space.noun(), quote(written)));
                let problem = Problem { replacement: None, ..problem.suggest(self.meant(space, &name)) };
                self.depend_on(Some(problem.message.as_str().into()));
                let is_known = |other: &Problem| other.span == problem.span && other.message == problem.message;
                if self.gaps.len() < limits::FINDINGS / 10 && !self.gaps.iter().any(is_known) {
                    self.gaps.push(problem);
                }
            }
        }
        found
    }

    fn meant(&self, space: Space, name: &str) -> Option<&'d str> {
        let (namespace, local) = namespaces::split(name);
        let built_in = Builtin::all().iter().filter(|_| namespace == XS && space == Space::Type);
        let defined = self.components.all(space).map(|(name, _)| namespaces::split(name));
        let known = defined.filter(|&(other, _)| other == namespace).map(|(_, local)| local);
        let all = known.chain(built_in.map(|builtin| builtin.local_name()).collect::<Vec<_>>());
        nearest(local, all.take_while(|_| self.gaps.len() < ADVISED_GAPS))
    }

    /// Reads something whose missing parts do not spoil the definition around it.
    pub fn noting_lack<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> (T, Option<Lack>) {
        let outer = self.lack.take();
        let result = read(self);
        (result, std::mem::replace(&mut self.lack, outer))
    }

    pub fn depend_on(&mut self, lack: Option<Lack>) {
        self.lack = self.lack.take().or(lack);
    }

    /// The global element that a particle refers to. A missing one keeps its place, for documents that do without it.
    pub fn referred_element(&mut self, particle: Node<'d>, written: &str) -> Option<ElementId> {
        let (target, lack) = self.noting_lack(|builder| builder.find(Space::Element, particle, "ref", written));
        if let Some(target) = target {
            return Some(self.element_at(target, ""));
        }
        let name = particle.resolve(written)?.into();
        self.schema.elements.push(Element { name, lack: Some(lack?), ..Element::default() });
        self.declarations.push(particle);
        Some(self.schema.elements.len() - 1)
    }
}

/// The type of an attribute whose declaration or type is missing.
#[derive(Debug)]
pub struct Lacking(pub Lack);

impl ValueType for Lacking {
    fn accepts(&self, _: &str, _: Scope) -> bool {
        false
    }

    fn describe(&self) -> String {
        "a value of a type that the schema lacks".into()
    }

    fn complaint(&self, _: &str, _: Scope) -> Option<String> {
        Some(format!("the schema cannot check it, since {}", self.0))
    }
}
