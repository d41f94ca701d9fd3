//! A schema with the house rules that are laid over it.

use crate::schema::{
    Binding, Content, ElementId, Model, Particle, Process, Schema, Standing, TypeId, is_namespace_symbol, symbol_in,
};
use crate::syntax::namespaces;
use foldhash::HashMap;
use lacuna_rules::Rule;
use lacuna_rules::expr::{Count, Expr, Name, TEXT};
use lacuna_rules::symbolic::Symbol;
use std::sync::{Arc, Mutex, PoisonError};

/// What validation knows of each node. There is one for every node, so it is packed.
#[derive(Clone, Copy, Default)]
pub struct Record {
    /// One more than the number, or 0 for none.
    element: u32,
    ty: u32,
    standing: Standing,
    pub redo: Redo,
}

impl Record {
    pub fn new(binding: Binding) -> Self {
        let pack = |number: Option<usize>| number.map_or(0, |number| number as u32 + 1);
        Self { element: pack(binding.element), ty: pack(binding.ty), standing: binding.standing, redo: Redo::default() }
    }

    #[inline]
    pub fn binding(self) -> Binding {
        Binding {
            element: (self.element as usize).checked_sub(1),
            ty: (self.ty as usize).checked_sub(1),
            standing: self.standing,
        }
    }

    #[inline]
    pub fn bind(&mut self, binding: Binding) {
        // Under another type, nothing that is known of it holds.
        let new = Self::new(binding);
        let is_same = (new.element, new.ty, new.standing) == (self.element, self.ty, self.standing);
        *self = Self { redo: if is_same { self.redo } else { Redo::All }, ..new };
    }
}

/// How much of an element must be checked when the document has changed elsewhere. Findings and IDs are not
/// kept, but found again, which is simpler than moving them and costs as much as there are of them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Redo {
    Nothing,
    /// They define or refer to an ID.
    Attributes,
    #[default]
    All,
}

/// A house rule for one element.
pub struct HouseRule<'g> {
    pub element: &'g crate::schema::Element,
    pub content: &'g Content,
}

type Combined = HashMap<(Option<TypeId>, Name), Option<Arc<Rule>>>;

pub struct Grammar {
    pub schema: Arc<Schema>,
    house: Vec<Arc<Schema>>,
    combined: Mutex<Combined>,
}

impl Grammar {
    pub fn new(schema: Arc<Schema>, house: Vec<Arc<Schema>>) -> Self {
        Self { schema, house, combined: Mutex::default() }
    }

    pub fn is_namespaced(&self) -> bool {
        self.schema.conventions.has_namespaces
    }

    pub fn model(&self, ty: Option<TypeId>) -> Option<&Model> {
        if let Content::Children(model) = &self.schema.ty(ty?).content { Some(model) } else { None }
    }

    pub fn declared(&self, element: ElementId) -> Binding {
        Binding { element: Some(element), ty: Some(self.schema.element(element).ty), standing: Standing::Checked }
    }

    pub fn global(&self, name: &str, process: Process) -> Binding {
        let standing = match (process, self.schema.global(name)) {
            (Process::Skip, _) => Standing::Skipped,
            (_, Some(element)) => return self.declared(element),
            (Process::Lax, None) => Standing::Checked,
            (Process::Strict, None) => Standing::Undeclared,
        };
        Binding { standing, ..Binding::default() }
    }

    /// The particles of a model that a child of this name fits: an element before a wildcard.
    pub fn particles<'g>(&'g self, model: &'g Model, name: &'g str) -> impl Iterator<Item = usize> + 'g {
        let is_element = move |&at: &usize| match model.particles[at] {
            Particle::Element(element) => *self.schema.element(element).name == *name,
            Particle::Wildcard(_) => false,
        };
        let is_wildcard =
            move |&at: &usize| matches!(&model.particles[at], Particle::Wildcard(wildcard) if wildcard.admits(name));
        let elements =
            model.named.get(name).into_iter().flat_map(|&first| first..model.particles.len()).filter(is_element);
        elements.chain((0..model.particles.len()).filter(is_wildcard))
    }

    pub fn bind_particle(&self, particle: Option<&Particle>, name: &str) -> Binding {
        match particle {
            Some(&Particle::Element(element)) => self.declared(element),
            Some(Particle::Wildcard(wildcard)) => self.global(name, wildcard.process),
            None => self.global(name, self.schema.conventions.unlisted_children),
        }
    }

    /// What a child of this name is taken for, wherever it stands in its parent.
    pub fn bind(&self, parent: Option<TypeId>, name: &str) -> Binding {
        let particle = self.model(parent).and_then(|model| Some(&model.particles[self.particles(model, name).next()?]));
        self.bind_particle(particle, name)
    }

    pub fn symbol(&self, rule: &Rule, name: &str) -> Symbol {
        if self.is_namespaced() { symbol_in(rule, name) } else { rule.alphabet().symbol_of(name) }
    }

    /// The elements that a symbol of the parent's rule stands for: its own, or those that a wildcard admits.
    pub fn elements_of<'g>(&'g self, rule: &'g Rule, symbol: Symbol) -> Vec<&'g str> {
        let name = rule.alphabet().name(symbol);
        if symbol != rule.alphabet().other() && !is_namespace_symbol(name) {
            return if name == TEXT { Vec::new() } else { vec![name] };
        }
        let globals =
            self.schema.global_elements.iter().filter(|(_, element)| !self.schema.element(**element).is_abstract);
        globals.map(|(name, _)| &**name).filter(|name| self.symbol(rule, name) == symbol).collect()
    }

    pub fn has_house_rules(&self) -> bool {
        !self.house.is_empty()
    }

    /// House rules know an element by its local name.
    pub fn house_rules<'g>(&'g self, name: &'g str) -> impl Iterator<Item = HouseRule<'g>> {
        self.house.iter().filter_map(move |house| {
            let element = house.global(namespaces::split(name).1)?;
            Some(HouseRule { element: &house.elements[element], content: &house.type_of(element).content })
        })
    }

    /// The rule for an element's children: its type's, intersected with its house rules. `None` if there is none.
    pub fn rule(&self, ty: Option<TypeId>, name: &str) -> Option<Arc<Rule>> {
        let base = || match &self.schema.ty(ty?).content {
            Content::Children(model) => Some(model.expr.clone()),
            Content::Empty => Some(Expr::empty()),
            Content::Value(_) => Some(Expr::name(TEXT).repeat(Count::STAR)),
        };
        let mut layers = self
            .house_rules(name)
            .filter_map(|house| if let Content::Children(model) = house.content { Some(model) } else { None })
            .peekable();
        let has_layers = layers.peek().is_some();
        if let Some(model) = self.model(ty).filter(|_| !has_layers) {
            return Some(model.rule().clone());
        }
        let mut combined = self.combined.lock().unwrap_or_else(PoisonError::into_inner);
        let rule = combined.entry((ty, name.into())).or_insert_with(|| {
            let base = base().or(has_layers.then(Expr::anything))?;
            let own = base.mentions();
            let expand = |local: &Name| {
                let same: Vec<_> = own
                    .iter()
                    .filter(|own| namespaces::split(own).1 == &**local)
                    .map(|&own| Expr::Name(own.clone()))
                    .collect();
                if same.is_empty() { Expr::Name(local.clone()) } else { Expr::join(Expr::Choice, same) }
            };
            let layers: Vec<_> = layers.map(|model| model.expr.substitute(&expand)).collect();
            Some(Arc::new(Model::compile(Expr::join(Expr::Both, [vec![base.clone()], layers].concat()))))
        });
        rule.clone()
    }
}
