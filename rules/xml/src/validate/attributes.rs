//! Attributes and other values, and the IDs that they define and refer to.

use super::finding::{Findings, Remedy};
use super::memo::Memo;
use crate::document::view::View;
use crate::plan::Level;
use crate::schema::{Attribute, Content, Preset, Process, Role, Type, TypeId, ValueType};
use crate::syntax::entities::{Entities, Replacement};
use crate::syntax::namespaces::{self, XMLNS};
use crate::syntax::tree::{self, NodeId};
use foldhash::HashSet;
use indexmap::IndexMap;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::names::{is_space, words};
use lacuna_rules::text::source::Span;
use lacuna_rules::text::wording::{alternatives, nearest, quote, slips_between};

/// What an attribute is taken for.
#[derive(Clone, Copy)]
pub enum Meaning<'g> {
    Declared(&'g Attribute),
    Free,
    NotAllowed,
}

pub fn meaning<'g>(view: View<'g>, ty: TypeId, key: &str) -> Meaning<'g> {
    let schema = &*view.grammar.schema;
    if let Some(declared) = schema.ty(ty).attributes.iter().find(|declared| *declared.name == *key) {
        return Meaning::Declared(declared);
    } else if namespaces::split(key).0 == XMLNS || schema.conventions.reserved_attributes.contains(&key) {
        return Meaning::Free;
    }
    let wildcard = schema.ty(ty).any_attribute.as_ref().filter(|wildcard| wildcard.admits(key));
    match (wildcard.map(|wildcard| wildcard.process), schema.global_attributes.get(key)) {
        (None, _) | (Some(Process::Strict), None) => Meaning::NotAllowed,
        (Some(Process::Skip), _) | (_, None) => Meaning::Free,
        (_, Some(declared)) => Meaning::Declared(declared),
    }
}

/// What is known of the values of an element's attributes.
#[derive(Clone, Copy)]
pub enum Values {
    Unchecked,
    /// Only their IDs and references are still to be noted.
    Right,
}

/// A value with its place, and the attribute that holds it unless its element does.
#[derive(Clone)]
struct Site<'v> {
    node: NodeId,
    span: Span,
    attribute: Option<&'v str>,
    text: &'v str,
}

pub struct ValueChecker<'v> {
    view: View<'v>,
    entities: &'v Entities,
    meanings: Memo<Meaning<'v>>,
    /// For each type met so far, the attributes whose absence matters.
    notable: Vec<Option<Vec<usize>>>,
    ids: IndexMap<&'v str, NodeId, foldhash::fast::RandomState>,
    references: Vec<Site<'v>>,
}

/// The IDs of several pieces of one document, and the references that still wait for theirs.
#[derive(Default)]
pub struct Identities {
    ids: HashSet<Box<str>>,
    awaited: HashSet<Box<str>>,
}

impl Identities {
    /// False if the piece repeats an ID.
    pub fn add(&mut self, piece: ValueChecker) -> bool {
        for &id in piece.ids.keys() {
            if !self.ids.insert(id.into()) {
                return false;
            }
        }
        for id in piece.references.iter().flat_map(|site| words(site.text)) {
            if !self.ids.contains(id) {
                self.awaited.insert(id.into());
            }
        }
        true
    }

    pub fn are_resolved(&self) -> bool {
        self.awaited.is_subset(&self.ids)
    }
}

impl<'v> ValueChecker<'v> {
    pub fn new(view: View<'v>, entities: &'v Entities) -> Self {
        let meanings = Memo::new(view.tree.names.len());
        let notable = vec![None; view.grammar.schema.types.len()];
        Self { view, entities, meanings, notable, ids: IndexMap::default(), references: Vec::new() }
    }

    /// How many IDs and references to them have been met.
    pub fn identities(&self) -> usize {
        self.ids.len() + self.references.len()
    }

    #[inline]
    pub fn attributes(&mut self, node: NodeId, ty: TypeId, values: Values, findings: &mut Findings) {
        let needs_none = self.notable.get(ty).is_some_and(|notable| notable.as_ref().is_some_and(Vec::is_empty));
        if !(needs_none && self.view.tree.attributes_of(node).is_empty()) {
            self.given_and_absent(node, ty, values, findings);
        }
    }

    fn given_and_absent(&mut self, node: NodeId, ty: TypeId, values: Values, findings: &mut Findings) {
        let view = self.view;
        let tree = self.view.tree;
        let declared = &view.grammar.schema.ty(ty).attributes;
        let mut meant = Vec::new();
        for attribute in tree.attributes_of(node) {
            let Some(quoted) = attribute.quoted else { continue };
            match self.meanings.get(Some(ty), attribute.key, || meaning(view, ty, tree.spelling(attribute.key))) {
                Meaning::Free => {}
                Meaning::NotAllowed => {
                    let index = self.not_allowed(node, declared, &meant, attribute, findings);
                    meant.extend(index);
                }
                Meaning::Declared(declared) => {
                    let site = Site {
                        node,
                        span: quoted.span(),
                        attribute: Some(tree.spelling(attribute.name)),
                        text: tree.read(view.text, attribute.value),
                    };
                    if view.tree.is_standalone
                        && declared.is_declared_outside
                        && declared.value.canonical(site.text, view.scope(node)) != site.text
                    {
                        let message =
                            "a standalone document cannot rely on an outside declaration to drop these spaces";
                        findings.report(tree, node, Problem::error(Code::Value, site.span.clone(), message));
                    }
                    match values {
                        Values::Unchecked => self.value(site, &*declared.value, Some(&declared.preset), findings),
                        Values::Right => self.record(site, &*declared.value, findings),
                    }
                }
            }
        }
        if view.grammar.schema.ty(ty).any_attribute.is_some() {
            self.ids_by_wildcard(node, ty, findings);
        }
        if ty >= self.notable.len() {
            self.notable.resize(ty + 1, None);
        }
        if self.notable[ty].as_ref().is_some_and(Vec::is_empty) {
            return;
        }
        let notable = self.notable[ty].take().unwrap_or_else(|| {
            let is_notable = |own: &Attribute| {
                own.is_required
                    || (own.preset != Preset::None && (view.tree.is_standalone || own.value.role() != Role::Plain))
            };
            (0..declared.len()).filter(|&index| is_notable(&declared[index])).collect()
        });
        for &index in notable
            .iter()
            .filter(|&&index| tree.attribute(node, &declared[index].name).is_none() && !meant.contains(&index))
        {
            self.absent(node, ty, index, findings);
        }
        self.notable[ty] = Some(notable);
    }

    /// A type declares one ID at most, and its wildcard must not add a second.
    fn ids_by_wildcard(&mut self, node: NodeId, ty: TypeId, findings: &mut Findings) {
        let view = self.view;
        let declared = &view.grammar.schema.ty(ty).attributes;
        let is_id = |attribute: &Attribute| attribute.value.role() == Role::Id;
        let mut earlier = None;
        for attribute in view.tree.attributes_of(node) {
            let key = view.tree.spelling(attribute.key);
            if let Meaning::Declared(global) = self.meanings.get(Some(ty), attribute.key, || meaning(view, ty, key))
                && is_id(global)
                && declared.iter().all(|own| own.name != global.name)
                && let Some(other) = earlier.replace(global).or_else(|| declared.iter().find(|own| is_id(own)))
            {
                let other = quote(&view.spell(node, &other.name, true));
                let message = format!("{} can have only one ID attribute, and that is {other}", view.mention(node));
                let span = view.tree.attribute_name_span(attribute);
                findings.report(view.tree, node, Problem::error(Code::Identity, span, message));
            }
        }
    }

    fn absent(&mut self, node: NodeId, ty: TypeId, index: usize, findings: &mut Findings) {
        let view = self.view;
        let span = self.view.tree.name_span(node);
        let declared = &view.grammar.schema.ty(ty).attributes[index];
        let name = || quote(&view.spell(node, &declared.name, true));
        match declared.preset.value().filter(|_| !declared.is_required) {
            None if self.reports_misspelling(node, ty, declared, findings) => {}
            None => {
                let problem = Problem::error(
                    Code::Missing,
                    span,
                    format!("{} needs the attribute {}", view.mention(node), name()),
                );
                let problem = problem.help(format!(
                    "its value is {}",
                    declared.preset.fixed().map_or_else(|| declared.value.describe(), quote)
                ));
                findings.add(view.tree, node, problem, Remedy::AddAttribute { node, ty, index });
            }
            Some(_) if view.tree.is_standalone && declared.is_declared_outside => {
                let message =
                    format!("a standalone document must give {} itself, since its default is declared outside", name());
                findings.report(view.tree, node, Problem::error(Code::Attribute, span, message));
            }
            Some(text) => {
                self.record(Site { node, span, attribute: Some(&declared.name), text }, &*declared.value, findings)
            }
        }
    }

    /// A wildcard lets a misspelling pass, which then shows only by the absence of what was meant.
    fn reports_misspelling(&self, node: NodeId, ty: TypeId, needed: &Attribute, findings: &mut Findings) -> bool {
        let view = self.view;
        let tree = self.view.tree;
        let meant = view.spell(node, &needed.name, true);
        let is_misspelt = |attribute: &&tree::Attribute| {
            slips_between(tree.spelling(attribute.name), &meant).is_some()
                && matches!(meaning(view, ty, tree.spelling(attribute.key)), Meaning::Free)
        };
        let Some(attribute) = tree.attributes_of(node).iter().find(is_misspelt) else { return false };
        let message = format!(
            "{} needs the attribute {}, and has {}",
            view.mention(node),
            quote(&meant),
            quote(tree.spelling(attribute.name))
        );
        let problem = Problem::error(Code::Missing, tree.attribute_name_span(attribute), message);
        findings.add(tree, node, Problem { replacement: Some(meant.into()), ..problem }, Remedy::Replace(Level::Retag));
        true
    }

    /// Reports the attribute, and returns the index of the one that was probably meant, among those not `taken`.
    fn not_allowed(
        &self,
        node: NodeId,
        declared: &[Attribute],
        taken: &[usize],
        attribute: &tree::Attribute,
        findings: &mut Findings,
    ) -> Option<usize> {
        let view = self.view;
        let written = self.view.tree.spelling(attribute.name);
        let unused = (0..declared.len()).filter(|&index| {
            findings.are_few() && !taken.contains(&index) && view.tree.attribute(node, &declared[index].name).is_none()
        });
        let (indices, names): (Vec<_>, Vec<_>) =
            unused.filter_map(|index| Some((index, view.qualify(node, &declared[index].name, true)?))).unzip();
        let local = |name: &'_ str| name.rsplit(':').next().map(str::to_owned);
        let meant = names
            .iter()
            .find(|name| local(name) == local(written))
            .map(|name| &**name)
            .or_else(|| nearest(written, names.iter().map(|name| &**name)));
        let message = format!("{} has no attribute {}", view.mention(node), quote(written));
        let mut problem =
            Problem::error(Code::Attribute, view.tree.attribute_name_span(attribute), message).suggest(meant);
        problem.help = (meant.is_none() && !names.is_empty()).then(|| format!("it may have {}", alternatives(&names)));
        let start = view.text[..attribute.whole.start as usize].trim_end().len();
        findings.add(view.tree, node, problem, Remedy::RemoveAttribute(start..attribute.whole.end as usize));
        names.iter().position(|name| Some(&**name) == meant).map(|at| indices[at])
    }

    /// The text of an element whose children are right.
    pub fn content(&mut self, node: NodeId, preset: Option<&'v Preset>, ty: &Type, findings: &mut Findings) {
        let view = self.view;
        let own = &self.view.tree.nodes[node];
        let fixed = preset.and_then(Preset::fixed);
        if fixed.is_none() && !matches!(ty.content, Content::Value(_)) {
            return;
        }
        let written = view.tree.read(view.text, own.value);
        let text = preset.and_then(Preset::value).filter(|_| written.is_empty()).unwrap_or(written);
        let span = view
            .tree
            .children(node)
            .next()
            .map_or(view.tree.name_span(node), |child| view.tree.nodes[child].whole.span());
        match (&ty.content, fixed) {
            // The document need not declare the prefix of a value that the schema supplies.
            (Content::Value(_), _) if written.is_empty() && preset.and_then(Preset::meaning).is_some() => {}
            (Content::Value(value), _) => {
                self.value(Site { node, span, attribute: None, text }, &**value, preset, findings)
            }
            (_, Some(fixed)) if text != fixed || view.tree.elements(node).next().is_some() => findings.report(
                view.tree,
                node,
                Problem::error(Code::Value, span, format!("{} must hold exactly {}", view.mention(node), quote(fixed))),
            ),
            _ => {}
        }
    }

    #[inline]
    fn value(&mut self, site: Site<'v>, ty: &dyn ValueType, preset: Option<&Preset>, findings: &mut Findings) {
        let view = self.view;
        let scope = self.view.scope(site.node);
        let fixed = preset.and_then(Preset::fixed);
        let is_as_fixed = |fixed: &str| match preset.and_then(Preset::meaning) {
            Some(meaning) => ty.canonical(site.text, scope) == meaning,
            None => fixed == site.text || ty.canonical(fixed, scope) == ty.canonical(site.text, scope),
        };
        if ty.accepts(site.text, scope) && fixed.is_none_or(is_as_fixed) {
            return self.record(site, ty, findings);
        }
        let holder = site
            .attribute
            .map_or_else(|| format!("in {}", view.mention(site.node)), |name| format!("for {}", quote(name)));
        let found = site.text.trim();
        let mut choices = fixed.map_or_else(|| ty.choices(), |fixed| vec![fixed]);
        let shown = if site.text.is_empty() {
            "no value".into()
        } else {
            format!(
                "invalid value {}",
                quote(if found.is_empty() || choices.contains(&found) { site.text } else { found })
            )
        };
        let message = format!("{shown} {holder}: expected {}", fixed.map_or_else(|| ty.describe(), quote));
        let meant = nearest(found, choices.iter().copied().filter(|_| findings.are_few()));
        choices.sort_by_key(|&choice| Some(choice) != meant);
        let problem = Problem {
            replacement: None,
            ..Problem::error(Code::Value, site.span.clone(), message).suggest(meant.filter(|_| choices.len() > 1))
        };
        let is_editable = site.attribute.is_some() || view.tree.children(site.node).next().is_some();
        let choices = choices.into_iter().take(if is_editable { 8 } else { 0 }).map(String::from).collect();
        // `1.1` for `1.2` is another value, and no slip of the pen.
        let digits = |value: &str| value.chars().filter(char::is_ascii_digit).collect::<String>();
        let is_misspelt = is_editable && meant.is_some_and(|meant| digits(meant) == digits(found));
        let remedy = if is_misspelt { Remedy::Respell } else { Remedy::Choose };
        findings.add(view.tree, site.node, problem, remedy(site.span, choices));
    }

    #[inline]
    fn record(&mut self, site: Site<'v>, ty: &dyn ValueType, findings: &mut Findings) {
        match ty.role() {
            Role::Plain => {}
            Role::Varying => {
                for (role, text) in ty.roles(site.text, self.view.scope(site.node)) {
                    self.record_as(role, Site { text, ..site.clone() }, findings);
                }
            }
            role => self.record_as(role, site, findings),
        }
    }

    fn record_as(&mut self, role: Role, site: Site<'v>, findings: &mut Findings) {
        let tree = self.view.tree;
        match role {
            Role::Plain | Role::Varying => {}
            Role::IdRefs => self.references.push(site),
            Role::Id => {
                let known = self.ids.len();
                let first = *self.ids.entry(site.text.trim_matches(is_space)).or_insert(site.node);
                if known == self.ids.len() {
                    let message = format!(
                        "the ID {} is already that of an earlier {}",
                        quote(site.text.trim()),
                        self.view.mention(first)
                    );
                    findings.report(tree, site.node, Problem::error(Code::Identity, site.span, message));
                }
            }
            Role::Entities => {
                let is_unparsed = |name: &&str| {
                    self.entities.get(name).is_some_and(|entity| matches!(entity.replacement, Replacement::Unparsed))
                };
                for name in words(site.text).filter(|name| !is_unparsed(name)) {
                    findings.report(
                        tree,
                        site.node,
                        Problem::error(
                            Code::Entity,
                            site.span.clone(),
                            format!("there is no unparsed entity {}", quote(name)),
                        ),
                    );
                }
            }
        }
    }

    /// Checks the references, now that all IDs are known, and returns the IDs with a space after each.
    pub fn finish(self, findings: &mut Findings) -> String {
        // The ID may be in the part that is not known.
        for site in self.references.iter().filter(|_| self.view.tree.incomplete.is_empty()) {
            for id in words(site.text).filter(|id| !self.ids.contains_key(id)) {
                let at = self.view.text[site.span.clone()].find(id).filter(|_| site.text.len() == site.span.len());
                let span = at.map_or(site.span.clone(), |at| site.span.start + at..site.span.start + at + id.len());
                let meant =
                    nearest(id, self.ids.keys().copied().take_while(|_| findings.are_few() && self.ids.len() < 20_000));
                let mut problem =
                    Problem::error(Code::Identity, span, format!("no element has the ID {}", quote(id))).suggest(meant);
                problem.replacement.take_if(|_| at.is_none());
                findings.report(self.view.tree, site.node, problem);
            }
        }
        self.ids.into_keys().flat_map(|id| [id, " "]).collect()
    }
}
