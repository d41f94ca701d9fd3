//! One pass over the tree in document order: each element checks itself and says what its children are.

pub mod attributes;
pub mod content;
pub mod finding;
mod memo;
mod naming;
pub mod pieces;
mod respelling;
mod values;
pub mod wording;

pub use values::{Identifier, WrittenValue};

use crate::document::grammar::{Record, Redo};
use crate::document::view::View;
use crate::plan::{Level, Planner, Step};
use crate::schema::{Binding, Content, Instance, Model, Settlement, Standing, TypeId, Typer};
use crate::syntax::entities::Entities;
use crate::syntax::namespaces;
use crate::syntax::tree::{Closing, NodeId};
use crate::{Result, limits};
use attributes::{AttributeChecker, Values};
use content::{Breaches, Faults};
use finding::{Findings, Remedy};
use lacuna_rules::expr::Name;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::symbolic::{Letter, Symbol};
use lacuna_rules::{Error, Interrupt, Rule};
use memo::Memo;

/// What a validation starts from and adds to.
pub struct Validation<'v> {
    /// One for each node: from the last validation, or the default where the node is new.
    pub records: Vec<Record>,
    /// All but those about `faults`.
    pub findings: Findings,
    pub faults: Faults,
    pub breaches: Breaches<'v>,
    pub identifiers: Vec<Identifier<'v>>,
}

/// What the prolog adds to the schema.
pub struct Context<'c> {
    pub path: &'c std::path::Path,
    pub root_name: Option<&'c str>,
    pub entities: &'c Entities,
    pub interrupt: &'c Interrupt,
}

pub fn validate<'v>(view: View<'v>, context: &'v Context, start: Validation<'v>) -> Result<Validation<'v>> {
    let mut validator = Validator::new(view, context, start);
    if let Some(root) = view.tree.root() {
        validator.bind_root(root);
        let end = view.tree.node(root).subtree().end;
        let mut node = root;
        while let Some(done) = validator.records[node..end].iter().position(|record| record.redo != Redo::Nothing) {
            node += done;
            if view.tree.is_element(node) {
                validator.visit(node)?;
            } else {
                validator.records[node].redo = Redo::Nothing;
            }
            node += 1;
        }
    }
    Ok(validator.finish())
}

struct Validator<'v> {
    view: View<'v>,
    context: &'v Context<'v>,
    records: Vec<Record>,
    findings: Findings,
    faults: Faults,
    breaches: Breaches<'v>,
    attributes: AttributeChecker<'v>,
    planner: Planner<'v>,
    children: Memo<(Letter, Binding)>,
    letters: Vec<Letter>,
    typer: Option<Box<dyn Typer + 'v>>,
    typing_faults: Vec<Problem>,
}

impl<'v> Validator<'v> {
    fn new(view: View<'v>, context: &'v Context<'v>, start: Validation<'v>) -> Self {
        let Validation { records, findings, faults, breaches, identifiers } = start;
        let schema = &*view.grammar.schema;
        let instance = Instance { schema, tree: view.tree, text: view.text, path: context.path };
        Self {
            view,
            context,
            records,
            findings,
            faults,
            breaches,
            attributes: AttributeChecker::new(values::ValueChecker { view, entities: context.entities, identifiers }),
            planner: Planner::new(view, context.interrupt),
            children: Memo::new(view.tree.names().len()),
            letters: Vec::new(),
            typer: schema.conventions.typing.as_ref().map(|typing| typing.begin(instance)),
            typing_faults: Vec::new(),
        }
    }

    fn finish(self) -> Validation<'v> {
        let Self { records, findings, faults, breaches, attributes, .. } = self;
        Validation { records, findings, faults, breaches, identifiers: attributes.values.identifiers }
    }

    #[cold]
    fn report(&mut self, node: NodeId, code: Code, message: String) {
        self.findings.report(self.view.tree, node, Problem::error(code, self.view.tree.name_span(node), message));
    }

    fn fault_count(&self) -> usize {
        self.findings.count() + self.faults.steps
    }

    fn visit(&mut self, node: NodeId) -> Result<()> {
        let binding = self.records[node].binding();
        let redo = self.records[node].redo;
        if let (Redo::Attributes, Some(ty)) = (redo, binding.ty) {
            self.attributes.check(node, ty, Values::Right, &mut self.findings);
            return Ok(());
        }
        let faults_before = self.fault_count();
        let ids_before = self.attributes.values.identifiers.len();
        let mut settlement = Settlement::default();
        if binding.standing != Standing::Skipped {
            self.context.interrupt.check()?;
            settlement = self.settle(node);
            self.element(node, settlement)?;
        }
        let settled = self.records[node].binding();
        let has_value =
            || settled.ty.is_some_and(|ty| matches!(self.view.grammar.schema.ty(ty).content, Content::Value(_)));
        self.records[node].redo = if self.fault_count() > faults_before || settlement.is_rebound {
            Redo::All
        } else if self.attributes.values.identifiers.len() == ids_before {
            Redo::Nothing
        } else if has_value() {
            Redo::All
        } else {
            Redo::Attributes
        };
        Ok(())
    }

    /// Lets the schema's language decide what the element is.
    fn settle(&mut self, node: NodeId) -> Settlement {
        let Some(typer) = &mut self.typer else { return Settlement::default() };
        let mut binding = self.records[node].binding();
        let settlement =
            typer.settle(node, &mut binding, &|outer| self.records[outer].binding(), &mut self.typing_faults);
        self.records[node].bind(binding);
        if !self.typing_faults.is_empty() {
            for problem in self.typing_faults.drain(..) {
                self.findings.report(self.view.tree, node, problem);
            }
        }
        settlement
    }

    fn element(&mut self, node: NodeId, settlement: Settlement) -> Result<()> {
        let tree = self.view.tree;
        let schema = &*self.view.grammar.schema;
        let binding = self.records[node].binding();
        if tree.node(node).closing() == Closing::Unfinished {
            return Ok(());
        } else if binding.standing == Standing::Undeclared {
            self.undeclared(node);
        }
        self.check_attributes(node, binding, settlement);
        if settlement.is_exempt {
            return Ok(());
        }
        let is_valid = match binding.ty.map(|ty| (ty, &schema.ty(ty).content)) {
            Some((ty, Content::Children(model))) => self.bind_and_run(node, ty, model),
            Some((_, Content::Empty)) => {
                self.bind_without_model(node);
                Ok(self.is_empty(node))
            }
            value_or_unknown => {
                self.bind_without_model(node);
                Ok(value_or_unknown.is_none() || tree.elements(node).next().is_none())
            }
        };
        // What follows an unclosed element was probably not meant to be inside it.
        let is_closed = |node: NodeId| tree.node(node).closing() != Closing::Unclosed;
        let is_whole = tree.problems().is_empty() || (is_closed(node) && tree.children(node).all(is_closed));
        if !is_whole || tree.is_incomplete(node) {
            return Ok(());
        }
        match is_valid.and_then(|is_valid| self.content(node, is_valid)) {
            Err(error) if error != Error::Interrupted => {
                let message = format!("the content of {} could not be checked: {error}", self.view.mention(node));
                self.report(node, Code::Limit, message);
                Ok(())
            }
            outcome => outcome,
        }
    }

    #[inline]
    fn check_attributes(&mut self, node: NodeId, binding: Binding, settlement: Settlement) {
        let values = if settlement.has_checked_values { Values::Right } else { Values::Unchecked };
        if let Some(ty) = binding.ty.or(self.view.grammar.schema.conventions.fallback_type) {
            self.attributes.check(node, ty, values, &mut self.findings);
        }
    }

    /// Checks what an element holds, given whether its children are what its own type allows.
    fn content(&mut self, node: NodeId, is_valid: bool) -> Result<()> {
        let View { tree, grammar, .. } = self.view;
        let binding = self.records[node].binding();
        if !is_valid || (!self.breaches.is_empty() && self.breaches.contains_key(&node)) {
            match self.explain(node, is_valid) {
                Err(error) if !is_valid && error != Error::Interrupted => {
                    let name = self.view.mention(node);
                    let message = format!("the content of {name} is not valid, and no mend was found: {error}");
                    self.report(node, Code::Unexpected, message);
                }
                outcome => outcome?,
            }
        }
        let Some(ty) = binding.ty.map(|ty| grammar.schema.ty(ty)) else { return Ok(()) };
        if is_valid {
            let preset = binding.element.map(|element| &grammar.schema.element(element).preset);
            self.attributes.values.content(node, preset, ty, &mut self.findings);
        }
        let is_element_content = || grammar.model(binding.ty).is_some_and(|model| !model.holds_text());
        if tree.is_standalone() && ty.is_declared_outside && tree.node(node).has_space() && is_element_content() {
            let message = format!(
                "a standalone document cannot have white space in {}, whose content is declared outside it",
                self.view.mention(node)
            );
            self.report(node, Code::Unexpected, message);
        }
        Ok(())
    }

    #[cold]
    fn explain(&mut self, node: NodeId, is_valid: bool) -> Result<()> {
        let View { tree, grammar, .. } = self.view;
        let ty = self.records[node].binding().ty;
        if self.fault_count() >= limits::FINDINGS {
            return Ok(());
        }
        let broken = self.breaches.get(&node).map_or(&[][..], Vec::as_slice);
        for step in self.faults.add(&self.planner, node, ty, is_valid, broken, &mut self.findings)? {
            let (Step::Delete { node: child, .. } | Step::Rename { node: child, .. }) = *step else { continue };
            // It is reported as a child, and is checked as what it was meant to be. But the children of an element in
            // the wrong namespace are probably so too, by the same slip.
            let is_alike = |name: &&Name| namespaces::split(name).0 == namespaces::split(tree.key(child)).0;
            let meant = step.misspelling_of().filter(|name| is_alike(name) || tree.elements(child).next().is_none());
            let rebound = meant.map_or(self.records[child].binding(), |name| grammar.bind(ty, name));
            self.records[child].bind(Binding { standing: Standing::Checked, ..rebound });
        }
        Ok(())
    }

    /// Whether there are no children. White space and comments are no children, but they may be a fault too.
    fn is_empty(&mut self, node: NodeId) -> bool {
        let own = self.view.tree.node(node);
        let has_children = self.view.children(node).next().is_some();
        let conventions = &self.view.grammar.schema.conventions;
        let has_filler = if conventions.empty_admits_space {
            false
        } else if conventions.empty_admits_comments {
            own.has_space() || own.value().extent.start < own.value().extent.end
        } else {
            own.has_content()
        };
        if has_filler && !has_children && own.closing() == Closing::EndTag {
            let message = format!("{} must be empty, without even white space or a comment", self.view.mention(node));
            let span = own.content();
            let replacement = Some("".into());
            let level = if self.view.text[span.clone()].trim().is_empty() { Level::Retag } else { Level::Delete };
            let problem = Problem { replacement, ..Problem::error(Code::Unexpected, span, message) };
            self.findings.add(self.view.tree, node, problem, Remedy::Replace(level));
        }
        !has_children
    }

    /// A child's symbol in its parent's model, if that has one, and what the child is taken for.
    #[inline]
    fn child(&mut self, parent: Option<TypeId>, child: NodeId) -> (Letter, Binding) {
        let view = self.view;
        self.children.get(parent, view.tree.node(child).key_id(), || {
            let rule = view.grammar.model(parent).map(Model::rule);
            let letter = rule.map(|rule| rule.letter(view.grammar.symbol(rule, view.key(child))));
            (letter.unwrap_or_default(), view.grammar.bind(parent, view.key(child)))
        })
    }

    #[inline]
    fn bind_without_model(&mut self, node: NodeId) {
        for child in self.view.tree.elements(node) {
            let (_, binding) = self.child(None, child);
            self.records[child].bind(binding);
        }
    }

    /// Binds each child by its name, and leaves the word that they spell in `letters`.
    #[inline]
    fn bind_and_spell(&mut self, node: NodeId, ty: TypeId) {
        let view = self.view;
        self.letters.clear();
        for child in view.tree.children(node) {
            let (letter, binding) = self.child(Some(ty), child);
            self.records[child].bind(binding);
            if view.counts(child) {
                self.letters.push(letter);
            }
        }
    }

    fn bind_and_run(&mut self, node: NodeId, ty: TypeId, model: &Model) -> Result<bool> {
        self.bind_and_spell(node, ty);
        let Some(numbered) = model.numbered_rule() else { return model.rule().accepts(&self.letters) };
        let chosen = self.bind_by_place(node, model, numbered);
        if !self.view.grammar.schema.conventions.prefers_declarations {
            return model.rule().accepts(&self.letters);
        }
        // This run comes first, since the one over names tries both readings of each child of an `all`.
        let particles: Vec<_> = chosen.iter().map(|&symbol| numbered.letter(symbol)).collect();
        let fits_particles = numbered.accepts(&particles)?;
        let is_valid =
            (fits_particles && particles.len() == self.letters.len()) || model.rule().accepts(&self.letters)?;
        if is_valid && !fits_particles {
            self.refuse_dead_end(node);
        }
        Ok(is_valid)
    }

    /// The children are valid by their names, but only by taking a wildcard for one that a declaration has claimed.
    fn refuse_dead_end(&mut self, node: NodeId) {
        let message = format!("the content of {} is not valid", self.view.mention(node));
        let help = "a child that fits both a declaration and a wildcard counts as the declared one";
        let problem = Problem::error(Code::Unexpected, self.view.tree.name_span(node), message).help(help);
        self.findings.report(self.view.tree, node, problem);
    }

    /// Where a name fits two particles, a child's place decides between them. Returns the particles' symbols.
    fn bind_by_place(&mut self, node: NodeId, model: &Model, numbered: &Rule) -> Vec<Symbol> {
        let view = self.view;
        let alphabet = numbered.alphabet();
        let elements: Vec<_> = view.children(node).filter(|&child| view.tree.is_element(child)).collect();
        let candidates_of = |&child: &NodeId| {
            let particles = view.grammar.particles(model, view.key(child));
            particles.map(|number| alphabet.symbol_of(&number.to_string())).collect()
        };
        let candidates: Vec<_> = elements.iter().map(candidates_of).collect();
        let chosen = numbered.choose(&candidates);
        for (child, symbol) in elements.into_iter().zip(&chosen) {
            let number = symbol.and_then(|symbol| alphabet.name(symbol).parse::<usize>().ok());
            let particle = number.and_then(|number| model.particles.get(number));
            self.records[child].bind(view.grammar.bind_particle(particle, view.key(child)));
        }
        chosen.into_iter().flatten().collect()
    }
}
