//! Elements and types in the common model, made as documents need them.

use super::content::Children;
use super::datatype::IdType;
use super::names::NameClass;
use super::patterns::{Datum, EMPTY, Grammar, NOT_ALLOWED, NamedId, PatternId, holds};
use super::values::Values;
use super::{attributes, content, ids};
use crate::schema::{
    Attribute, Content, Element, ElementId, Model, OnDemand, Particle, Place, Preset, Process, Role, Type, TypeId,
    ValueType, is_namespace_symbol,
};
use foldhash::HashMap;
use indexmap::IndexMap;
use lacuna_rules::Rule;
use lacuna_rules::expr::Name;
use lacuna_rules::symbolic::Class;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

type Ordered<K, V> = IndexMap<K, V, foldhash::fast::RandomState>;

/// An element that may satisfy any of several definitions.
#[derive(Debug)]
struct Union {
    element: Element,
    pattern: PatternId,
}

/// What a type is made from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recipe {
    /// The whole pattern, for its attributes.
    pub pattern: PatternId,
    /// What those leave of it.
    pub content: PatternId,
    /// It holds a string, though its content could be elements too.
    pub is_value: bool,
    /// Attributes that are not always needed, but are here.
    pub needed: Vec<NamedId>,
}

#[derive(Debug)]
struct Entry {
    recipe: Recipe,
    made: OnceLock<Type>,
    rivalry: OnceLock<Rivalry>,
}

/// The attribute patterns in an element's pattern.
#[derive(Debug, Default)]
pub struct AttributeIndex {
    pub named: Ordered<Name, Vec<NamedId>>,
    pub open: Vec<NamedId>,
}

impl AttributeIndex {
    /// The patterns that have this name, by listing it or through a wildcard.
    pub fn matching(&self, grammar: &Grammar, name: &str) -> impl Iterator<Item = NamedId> + Clone {
        let wild = self.open.iter().filter(move |&&open| grammar.attribute(open).class.contains(name));
        self.named.get(name).into_iter().flatten().chain(wild).copied()
    }
}

/// Definitions of one name that some content does not tell apart.
#[derive(Clone, Copy, Debug)]
pub struct Rival {
    /// Their class in the rule over definitions.
    pub class: Class,
    pub element: ElementId,
}

/// Which definitions each child of some content can have.
#[derive(Debug)]
pub struct Rivalry {
    /// For each representative name: its definitions, in groups that the content tells apart.
    pub options: HashMap<Name, Vec<Rival>>,
    /// The content over definitions, if any name has several such groups.
    pub rule: Option<Rule>,
    /// The common model cannot bind every child rightly.
    pub is_needed: bool,
}

#[derive(Debug, Default)]
struct Numbers {
    elements: HashMap<(Name, Vec<NamedId>), ElementId>,
    types: HashMap<Recipe, TypeId>,
    indexes: HashMap<PatternId, Arc<AttributeIndex>>,
    /// By their patterns and roles.
    values: HashMap<(PatternId, Role), Arc<Values>>,
}

#[derive(Debug)]
pub struct Catalogue {
    pub grammar: Arc<Grammar>,
    paths: Vec<Arc<Path>>,
    unions: boxcar::Vec<Union>,
    entries: boxcar::Vec<Entry>,
    numbers: Mutex<Numbers>,
    checks_ids: OnceLock<bool>,
}

impl Catalogue {
    pub fn new(grammar: Grammar, paths: Vec<Arc<Path>>) -> Self {
        Self {
            grammar: Arc::new(grammar),
            paths,
            unions: boxcar::Vec::new(),
            entries: boxcar::Vec::new(),
            numbers: Mutex::default(),
            checks_ids: OnceLock::new(),
        }
    }

    fn numbers(&self) -> MutexGuard<'_, Numbers> {
        self.numbers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn document_type(&self) -> TypeId {
        self.plain_type(self.grammar.start)
    }

    /// For each name, the element that has all its definitions.
    pub fn by_name(&self) -> Ordered<Name, ElementId> {
        let mut definitions = Ordered::<&Name, Vec<NamedId>>::default();
        for &element in &self.grammar.reachable {
            for name in self.grammar.element(element).class.names() {
                definitions.entry(name).or_default().push(element);
            }
        }
        definitions.into_iter().map(|(name, all)| (name.clone(), self.union(name, all))).collect()
    }

    /// Those that have been made so far.
    pub fn elements(&self) -> Vec<Element> {
        self.unions.iter().map(|(_, union)| union.element.clone()).collect()
    }

    pub fn pattern_of(&self, element: ElementId) -> PatternId {
        self.unions[element].pattern
    }

    fn union(&self, name: &Name, mut definitions: Vec<NamedId>) -> ElementId {
        definitions.sort_unstable();
        let key = (name.clone(), definitions);
        if let Some(&known) = self.numbers().elements.get(&key) {
            return known;
        }
        let (_, definitions) = &key;
        let all = || definitions.iter().map(|&definition| self.grammar.element(definition));
        let pattern = self.grammar.choice(all().map(|definition| definition.content).collect());
        let element = Element {
            name: name.clone(),
            ty: self.plain_type(pattern),
            place: all()
                .next()
                .map(|first| Place { path: self.paths[first.spot.file as usize].clone(), span: first.spot.span() }),
            documentation: all().find_map(|definition| definition.documentation.clone()),
            ..Element::default()
        };
        *self.numbers().elements.entry(key).or_insert_with(|| self.unions.push(Union { element, pattern }))
    }

    /// The type of an element whose attributes are not known.
    fn plain_type(&self, pattern: PatternId) -> TypeId {
        let content = self.grammar.without(pattern, holds::ATTRIBUTE, EMPTY);
        let is_value = self.grammar.holds(content, holds::STRING) && !self.grammar.holds(content, holds::ELEMENT);
        self.type_of(Recipe { pattern, content, is_value, needed: Vec::new() })
    }

    pub fn type_of(&self, recipe: Recipe) -> TypeId {
        let add = |recipe: &Recipe| {
            self.entries.push(Entry { recipe: recipe.clone(), made: OnceLock::new(), rivalry: OnceLock::new() })
        };
        *self.numbers().types.entry(recipe).or_insert_with_key(add)
    }

    pub fn attribute_index(&self, pattern: PatternId) -> Arc<AttributeIndex> {
        let make = || {
            let mut index = AttributeIndex::default();
            for number in self.grammar.named_in(pattern, holds::ATTRIBUTE) {
                let class = &self.grammar.attribute(number).class;
                for name in class.names() {
                    index.named.entry(name.clone()).or_default().push(number);
                }
                if class.is_open() {
                    index.open.push(number);
                }
            }
            Arc::new(index)
        };
        self.numbers().indexes.entry(pattern).or_insert_with(make).clone()
    }

    /// `may_identify` is for an attribute's value.
    pub fn values(&self, pattern: PatternId, may_identify: bool) -> Arc<Values> {
        let role = self.role(pattern, may_identify);
        let make = || Arc::new(Values { grammar: self.grammar.clone(), pattern, role });
        self.numbers().values.entry((pattern, role)).or_insert_with(make).clone()
    }

    fn role(&self, pattern: PatternId, may_identify: bool) -> Role {
        let grammar = &self.grammar;
        let checks_ids = || may_identify && *self.checks_ids.get_or_init(|| ids::are_checkable(grammar));
        match ids::id_type(grammar, pattern) {
            IdType::Id if checks_ids() => Role::Id,
            IdType::Reference | IdType::References if checks_ids() => Role::IdRefs,
            _ => match grammar.datum(pattern) {
                Some(Datum::Data(simple, _)) if simple.role() == Role::Entities => Role::Entities,
                _ => Role::Plain,
            },
        }
    }

    /// Its attributes are all that any way through the pattern allows. The typer checks which go together.
    fn make(&self, recipe: &Recipe) -> Type {
        let index = self.attribute_index(recipe.pattern);
        let wildcards = index.open.iter().map(|&open| self.grammar.attribute(open).class.wildcard(Process::Skip));
        Type {
            content: self.content(recipe),
            attributes: index.named.keys().map(|name| self.attribute(name, &index, recipe)).collect(),
            any_attribute: wildcards.reduce(|a, b| a.combine(&b, |a, b| a || b)),
            ..Type::default()
        }
    }

    fn attribute(&self, name: &Name, index: &AttributeIndex, recipe: &Recipe) -> Attribute {
        let grammar = &*self.grammar;
        let listing = &index.named[name];
        let mut all = index.matching(grammar, name).map(|number| grammar.attribute(number));
        let mut values: Vec<_> = all.clone().map(|attribute| attribute.content).collect();
        // Several declarations of one ID are one ID.
        values.dedup_by(|&mut a, &mut b| {
            let id_type = ids::id_type(grammar, a);
            id_type != IdType::None && id_type == ids::id_type(grammar, b) && grammar.is_same_datatype(a, b)
        });
        let has_only_this_name = |number: NamedId| {
            listing.contains(&number) && matches!(grammar.attribute(number).class, NameClass::Name(_))
        };
        let is_needed_here = recipe.needed.iter().any(|needed| listing.contains(needed));
        Attribute {
            name: name.clone(),
            value: self.values(grammar.choice(values), true),
            is_required: is_needed_here || attributes::is_required(grammar, recipe.pattern, &has_only_this_name),
            preset: Preset::None,
            documentation: all.find_map(|attribute| attribute.documentation.clone()),
            is_declared_outside: false,
            is_inheritable: false,
        }
    }

    /// The content of a type that holds no string.
    fn element_content(&self, recipe: &Recipe) -> PatternId {
        self.grammar.without(recipe.content, holds::STRING, NOT_ALLOWED)
    }

    fn content(&self, recipe: &Recipe) -> Content {
        if recipe.is_value {
            return Content::Value(self.values(recipe.content, false));
        }
        let pattern = self.element_content(recipe);
        if pattern == EMPTY {
            return Content::Empty;
        }
        let children = content::children(&self.grammar, pattern);
        let mut model = Model::new(content::over_names(&self.grammar, pattern, &children.names));
        for (name, definitions) in self.definitions_by_name(&children) {
            if !is_namespace_symbol(name) {
                model.named.insert(name.clone(), model.particles.len());
                model.particles.push(Particle::Element(self.union(name, definitions)));
            }
        }
        for &element in &children.elements {
            let class = &self.grammar.element(element).class;
            if class.is_open() {
                model.particles.push(Particle::Wildcard(class.wildcard(Process::Lax)));
            }
        }
        Content::Children(Box::new(model))
    }

    /// Only the names that have any.
    fn definitions_by_name<'c>(&self, children: &'c Children) -> impl Iterator<Item = (&'c Name, Vec<NamedId>)> {
        let Children { elements, names } = children;
        let mut all = vec![Vec::new(); names.len()];
        for &element in elements {
            let class = &self.grammar.element(element).class;
            if let NameClass::Name(name) = class
                && let Some(at) = names.get_index_of(name)
            {
                all[at].push(element);
                continue;
            }
            for (name, definitions) in names.iter().zip(&mut all) {
                if class.contains(name) {
                    definitions.push(element);
                }
            }
        }
        names.iter().zip(all).filter(|(_, definitions)| !definitions.is_empty())
    }

    pub fn rivalry(&self, ty: TypeId) -> &Rivalry {
        let entry = &self.entries[ty];
        entry.rivalry.get_or_init(|| self.make_rivalry(&entry.recipe))
    }

    fn make_rivalry(&self, recipe: &Recipe) -> Rivalry {
        let pattern = if recipe.is_value { EMPTY } else { self.element_content(recipe) };
        let children = content::children(&self.grammar, pattern);
        let by_name: Vec<_> = self.definitions_by_name(&children).collect();
        let has_namesakes = by_name.iter().any(|(_, definitions)| definitions.len() > 1);
        let rule = has_namesakes.then(|| Model::compile(content::over_definitions(&self.grammar, pattern)));
        let class_of = |definition: NamedId| {
            rule.as_ref().map_or(0, |rule| rule.letter(rule.alphabet().symbol_of(&definition.to_string())).class)
        };
        let mut options: HashMap<_, _> = children.names.iter().map(|name| (name.clone(), Vec::new())).collect();
        for (name, definitions) in by_name {
            let mut groups = Ordered::<Class, Vec<NamedId>>::default();
            for definition in definitions {
                groups.entry(class_of(definition)).or_default().push(definition);
            }
            let rivals = groups.into_iter().map(|(class, group)| Rival { class, element: self.union(name, group) });
            options.insert(name.clone(), rivals.collect());
        }
        let has_rivals = options.values().any(|rivals| rivals.len() > 1);
        let rule = rule.filter(|_| has_rivals);
        let is_needed = rule.is_some() || children.names.iter().any(|name| is_namespace_symbol(name));
        Rivalry { options, rule, is_needed }
    }
}

impl OnDemand for Catalogue {
    fn element(&self, element: ElementId) -> &Element {
        &self.unions[element].element
    }

    fn ty(&self, ty: TypeId) -> &Type {
        let entry = &self.entries[ty];
        entry.made.get_or_init(|| self.make(&entry.recipe))
    }
}
