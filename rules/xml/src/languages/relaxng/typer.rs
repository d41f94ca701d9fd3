//! Decides each element's type: by its attributes, and among rival definitions by what it holds.
//!
//! If any choice of definitions for an element's children is valid, one such is taken. Otherwise the nearest is, and
//! the validator then finds what is wrong under it.

use super::attributes::{self, Candidate, Complaint, Given};
use super::catalogue::{AttributeIndex, Catalogue, Rival, Rivalry};
use super::complaints::{self, real_attributes};
use super::names::ELSEWHERE;
use super::patterns::{NOT_ALLOWED, NamedId, PatternId, holds};
use super::verdicts::{TagKind, Verdict, Verdicts};
use crate::schema::{
    Binding, Content, ElementId, Instance, OnDemand, Settlement, Standing, TypeId, Typer, Typing, namespace_symbol,
    symbol_in,
};
use crate::syntax::namespaces::{self, Scope};
use crate::syntax::tree::{Attribute, Closing, DOCUMENT, Kind, NodeId};
use foldhash::HashMap;
use lacuna_rules::expr::{Name, TEXT};
use lacuna_rules::problem::Problem;
use lacuna_rules::symbolic::{Budget, DEAD, State};
use lacuna_rules::text::names::is_blank;
use lacuna_rules::{Interrupt, Rule};
use std::sync::Arc;

/// The distance of content that does not match, and of each child that has no place in it at all.
const MISMATCH: u32 = 2;
const STRANGER: u32 = 1;

#[derive(Debug)]
pub struct Rules {
    catalogue: Arc<Catalogue>,
    verdicts: Verdicts,
}

impl Rules {
    pub fn new(catalogue: Arc<Catalogue>) -> Self {
        Self { catalogue, verdicts: Verdicts::default() }
    }
}

impl Typing for Rules {
    fn begin<'i>(&'i self, instance: Instance<'i>) -> Box<dyn Typer + 'i> {
        Box::new(Chooser::new(self, instance))
    }

    fn attribute_choices(&self, element: ElementId) -> Vec<Vec<Name>> {
        let grammar = &self.catalogue.grammar;
        let bare_tag = self.verdicts.of(&self.catalogue, &(self.catalogue.pattern_of(element), Vec::new()));
        let names = |complaint: &Complaint| {
            let Complaint::Missing(options) = complaint else { return None };
            Some(options.iter().flat_map(|&option| grammar.attribute(option).class.names()).cloned().collect())
        };
        bare_tag.nearest.complaints.iter().filter_map(names).collect()
    }

    fn suits(&self, instance: Instance, node: NodeId, element: ElementId, name: &str, value: Option<&str>) -> bool {
        let catalogue = &self.catalogue;
        let chooser = Chooser::new(self, instance);
        let pattern = catalogue.pattern_of(element);
        let index = catalogue.attribute_index(pattern);
        let others = chooser.attributes(node).filter(|attribute| instance.tree.spelling(attribute.key) != name);
        let mut given = chooser.given(node, &index, others);
        let before = attributes::distance_so_far(&catalogue.grammar, pattern, &given);
        given.push(chooser.candidates(node, &index, name, value));
        attributes::distance_so_far(&catalogue.grammar, pattern, &given) <= before
    }
}

/// The definition that a child gets on some way through the content.
struct Choice {
    child: NodeId,
    element: ElementId,
    /// The number of the choice before it on that way.
    previous: Option<usize>,
}

/// A way through the children so far.
#[derive(Clone, Copy)]
struct Way {
    state: State,
    distance: u32,
    last_choice: Option<usize>,
}

struct Chooser<'c> {
    catalogue: &'c Catalogue,
    instance: Instance<'c>,
    indexes: HashMap<PatternId, Arc<AttributeIndex>>,
    shared_verdicts: &'c Verdicts,
    /// Those that this pass has used, which need no lock.
    verdicts: HashMap<TagKind, Arc<Verdict>>,
    distances: HashMap<(NodeId, ElementId), u32>,
    /// By their parents, which are settled first.
    chosen: HashMap<NodeId, ElementId>,
}

impl Typer for Chooser<'_> {
    fn settle(
        &mut self,
        node: NodeId,
        binding: &mut Binding,
        _: crate::schema::Bindings,
        faults: &mut Vec<Problem>,
    ) -> Settlement {
        let tree = self.instance.tree;
        let is_root = tree.parent(node) == DOCUMENT;
        if is_root && binding.standing == Standing::Checked {
            self.choose_children(DOCUMENT, self.catalogue.document_type());
        }
        let Some(element) = self.chosen.remove(&node).or(binding.element) else { return Settlement::default() };
        let verdict = self.verdict(node, element);
        let ty = self.type_under(node, &verdict);
        *binding = Binding { element: Some(element), ty: Some(ty), standing: Standing::Checked };
        if let Some(complaint) = verdict.nearest.complaints.first()
            && tree.node(node).closing() != Closing::Unfinished
        {
            faults.extend(complaints::report(self.catalogue, self.scope(node), self.catalogue.ty(ty), complaint));
        }
        let has_rival_children = self.choose_children(node, ty);
        Settlement {
            is_exempt: false,
            // The choice depends on all that lies below.
            is_rebound: is_root || self.catalogue.rivalry(ty).is_needed,
            has_rival_children,
            has_checked_values: verdict.nearest.complaints.is_empty(),
        }
    }
}

impl<'c> Chooser<'c> {
    fn new(rules: &'c Rules, instance: Instance<'c>) -> Self {
        Self {
            catalogue: &rules.catalogue,
            shared_verdicts: &rules.verdicts,
            instance,
            indexes: HashMap::default(),
            verdicts: HashMap::default(),
            distances: HashMap::default(),
            chosen: HashMap::default(),
        }
    }

    fn scope(&self, node: NodeId) -> Scope<'c> {
        Scope { tree: self.instance.tree, text: self.instance.text, node }
    }

    fn attributes(&self, node: NodeId) -> impl Iterator<Item = &'c Attribute> + use<'c> {
        real_attributes(self.instance.tree, node)
    }

    /// With no value, any suits.
    fn candidates(&self, node: NodeId, index: &AttributeIndex, name: &str, value: Option<&str>) -> Given {
        let grammar = &self.catalogue.grammar;
        let candidate = |pattern: NamedId| {
            let values = grammar.attribute(pattern).content;
            let suits_value = value.is_none_or(|value| grammar.matches(values, value, self.scope(node)));
            Candidate { pattern, suits_value }
        };
        index.matching(grammar, name).map(candidate).collect()
    }

    fn given(
        &self,
        node: NodeId,
        index: &AttributeIndex,
        attributes: impl Iterator<Item = &'c Attribute>,
    ) -> Vec<Given> {
        let Instance { tree, text, .. } = self.instance;
        attributes
            .map(|attribute| {
                self.candidates(node, index, tree.spelling(attribute.key), Some(tree.read(text, attribute.value)))
            })
            .collect()
    }

    fn verdict(&mut self, node: NodeId, element: ElementId) -> Arc<Verdict> {
        let catalogue = self.catalogue;
        let pattern = catalogue.pattern_of(element);
        let mut given = Vec::new();
        if self.attributes(node).next().is_some() {
            let index = self.indexes.entry(pattern).or_insert_with(|| catalogue.attribute_index(pattern)).clone();
            given = self.given(node, &index, self.attributes(node));
        }
        let judge = |kind: &TagKind| self.shared_verdicts.of(catalogue, kind);
        self.verdicts.entry((pattern, given)).or_insert_with_key(judge).clone()
    }

    fn value(&self, node: NodeId) -> &'c str {
        self.instance.tree.read(self.instance.text, self.instance.tree.node(node).value())
    }

    fn type_under(&self, node: NodeId, verdict: &Verdict) -> TypeId {
        let (Some(with_children), Some(with_value)) = (verdict.with_children, verdict.with_value) else {
            return verdict.with_children.or(verdict.with_value).unwrap_or_default();
        };
        let grammar = &self.catalogue.grammar;
        let content = verdict.nearest.content;
        // An empty element is left open for children, unless only a value makes it valid.
        let needs_value = || {
            !grammar[grammar.without(content, holds::STRING, NOT_ALLOWED)].is_nullable
                && grammar.matches(content, self.value(node), self.scope(node))
        };
        let is_value =
            self.instance.tree.elements(node).next().is_none() && (!is_blank(self.value(node)) || needs_value());
        if is_value { with_value } else { with_children }
    }

    /// The children that are symbols of the content.
    fn children(&self, parent: NodeId) -> impl Iterator<Item = NodeId> + use<'c> {
        let tree = self.instance.tree;
        tree.children(parent).filter(|&child| {
            tree.node(child).kind() != Kind::EscapedSpace && tree.node(child).closing() != Closing::Unfinished
        })
    }

    fn options<'r>(&self, rivalry: &'r Rivalry, child: NodeId) -> &'r [Rival] {
        let name = self.instance.tree.key(child);
        let by_namespace = || rivalry.options.get(&*namespace_symbol(namespaces::split(name).0));
        rivalry
            .options
            .get(name)
            .or_else(by_namespace)
            .or_else(|| rivalry.options.get(ELSEWHERE))
            .map_or(&[], |options| options)
    }

    /// Returns whether any child had several definitions to choose from.
    fn choose_children(&mut self, parent: NodeId, ty: TypeId) -> bool {
        let tree = self.instance.tree;
        if tree.elements(parent).next().is_none() || !self.catalogue.rivalry(ty).is_needed {
            return false;
        }
        let rivalry = self.catalogue.rivalry(ty);
        let has_rivals = tree.elements(parent).any(|child| self.options(rivalry, child).len() > 1);
        let path = match &rivalry.rule {
            Some(rule) if has_rivals => self.best_path(parent, rivalry, rule),
            _ => None,
        };
        // Each child on its own, in case there is no path.
        for child in tree.elements(parent) {
            let nearest = match self.options(rivalry, child) {
                [only] => Some(only),
                rivals => rivals.iter().min_by_key(|rival| self.distance(child, rival.element)),
            };
            if let Some(rival) = nearest {
                self.chosen.insert(child, rival.element);
            }
        }
        if let Some(path) = path {
            self.chosen.extend(path);
        }
        has_rivals
    }

    /// The definitions for the children that have rivals, on the way through the content that is nearest to them all.
    /// `None` if their names have no way through.
    fn best_path(&mut self, parent: NodeId, rivalry: &Rivalry, rule: &Rule) -> Option<Vec<(NodeId, ElementId)>> {
        let budget = Budget::new(u64::MAX, &Interrupt::default());
        let mut machine = rule.machine(&budget);
        let text = [Rival { class: rule.letter(rule.alphabet().symbol_of(TEXT)).class, element: 0 }];
        let mut choices: Vec<Choice> = Vec::new();
        let mut ways = vec![Way { state: machine.start(), distance: 0, last_choice: None }];
        for child in self.children(parent) {
            let rivals = if self.instance.tree.is_element(child) { self.options(rivalry, child) } else { &text };
            let mut next = Vec::new();
            for before in ways {
                for &Rival { class, element } in rivals {
                    let mut way = Way { state: machine.step(before.state, class), ..before };
                    if way.state == DEAD {
                        continue;
                    }
                    if rivals.len() > 1 {
                        way.distance = way.distance.saturating_add(self.distance(child, element));
                        way.last_choice = Some(choices.len());
                        choices.push(Choice { child, element, previous: before.last_choice });
                    }
                    keep_nearest(&mut next, way);
                }
            }
            ways = next;
        }
        let best = ways.into_iter().filter(|way| machine.accepts(way.state)).min_by_key(|way| way.distance)?;
        let taken = std::iter::successors(best.last_choice, |&at| choices[at].previous);
        Some(taken.map(|at| (choices[at].child, choices[at].element)).collect())
    }

    /// Zero if the element and all inside it are valid as this one, and otherwise a measure of what is wrong.
    fn distance(&mut self, node: NodeId, element: ElementId) -> u32 {
        if let Some(&known) = self.distances.get(&(node, element)) {
            return known;
        }
        let verdict = self.verdict(node, element);
        let ty = self.type_under(node, &verdict);
        let distance = verdict.nearest.distance.saturating_add(self.content_distance(node, ty));
        self.distances.insert((node, element), distance);
        distance
    }

    fn content_distance(&mut self, node: NodeId, ty: TypeId) -> u32 {
        let tree = self.instance.tree;
        let rivalry = self.catalogue.rivalry(ty);
        let mut path = HashMap::default();
        let is_match = match &self.catalogue.ty(ty).content {
            Content::Empty => self.children(node).next().is_none(),
            Content::Value(value) => {
                tree.elements(node).next().is_none() && value.accepts(self.value(node), self.scope(node))
            }
            Content::Children(model) => match &rivalry.rule {
                Some(rule) => match self.best_path(node, rivalry, rule) {
                    Some(best) => {
                        path.extend(best);
                        true
                    }
                    None => false,
                },
                None => self.names_match(node, model.rule()),
            },
        };
        let mut distance = if is_match { 0 } else { MISMATCH };
        for child in self.children(node).filter(|&child| tree.is_element(child)) {
            let own = match path.get(&child) {
                Some(&element) => Some(self.distance(child, element)),
                None => self.options(rivalry, child).iter().map(|rival| self.distance(child, rival.element)).min(),
            };
            distance = distance.saturating_add(own.unwrap_or(STRANGER));
        }
        distance
    }

    fn names_match(&self, parent: NodeId, rule: &Rule) -> bool {
        let tree = self.instance.tree;
        let key = |child: NodeId| if tree.is_element(child) { tree.key(child) } else { TEXT };
        let letters: Vec<_> = self.children(parent).map(|child| rule.letter(symbol_in(rule, key(child)))).collect();
        rule.accepts(&letters) == Ok(true)
    }
}

/// Of the ways to one state, only the nearest can be a part of the best path.
fn keep_nearest(ways: &mut Vec<Way>, way: Way) {
    match ways.iter_mut().find(|other| other.state == way.state) {
        Some(other) if other.distance <= way.distance => {}
        Some(other) => *other = way,
        None => ways.push(way),
    }
}
