//! `<!ATTLIST`, which is most of a large DTD.
//!
//! Parameter entities paste the same runs of definitions into hundreds of lists. So each definition remembers the one
//! that followed it last time, and if the text goes on in the same way again, that one is taken without parsing it.

use super::input::{Input, Outcome, Site};
use super::parser::{NotationUse, Parser};
use super::values::AttributeType;
use crate::schema::{Attribute, Preset};
use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use lacuna_rules::expr::Name;
use lacuna_rules::problem::Code;
use std::sync::Arc;

/// One attribute in a list.
#[derive(Clone)]
struct Definition {
    name: Name,
    ty: Arc<AttributeType>,
    is_required: bool,
    preset: Preset,
}

struct Remembered {
    definition: Definition,
    /// The number of the one that last came after it.
    successor: Option<usize>,
}

/// What one list leaves for the next.
pub struct AttributeMemory {
    /// Attributes of one type share it: there are thousands of them, and few types.
    types: HashMap<AttributeType, Arc<AttributeType>>,
    keyword_types: [(&'static str, Arc<AttributeType>); AttributeType::KEYWORDS.len()],
    /// By their text. Only those that read alike wherever they stand are here.
    definitions: IndexMap<Box<str>, Remembered, foldhash::fast::RandomState>,
    /// The number of the one that was read last.
    latest: Option<usize>,
    /// For each element with several lists, by its number: the names so far. It may have thousands of short lists.
    names_so_far: HashMap<usize, HashSet<Address>>,
}

/// Names are interned, so equal ones have one address.
type Address = usize;

fn address(name: &Name) -> Address {
    name.as_ptr().addr()
}

impl Default for AttributeMemory {
    fn default() -> Self {
        Self {
            types: HashMap::default(),
            keyword_types: AttributeType::KEYWORDS.map(|(keyword, ty)| (keyword, Arc::new(ty))),
            definitions: IndexMap::default(),
            latest: None,
            names_so_far: HashMap::default(),
        }
    }
}

impl AttributeMemory {
    /// The definition that was expected next, with its length, if the text starts with it.
    fn recall(&mut self, text: &str) -> Option<(Definition, usize)> {
        let expected = self.definitions[self.latest?].successor?;
        let (written, remembered) = self.definitions.get_index(expected)?;
        if !text.starts_with(&**written) {
            return None;
        }
        self.latest = Some(expected);
        Some((remembered.definition.clone(), written.len()))
    }

    fn remember(&mut self, written: &str, definition: &Definition) {
        let number = self.definitions.get_index_of(written).unwrap_or_else(|| {
            let remembered = Remembered { definition: definition.clone(), successor: None };
            self.definitions.insert_full(written.into(), remembered).0
        });
        if let Some(previous) = self.latest.replace(number) {
            self.definitions[previous].successor = Some(number);
        }
    }
}

impl<'r> Parser<'r> {
    pub(super) fn attribute_list(&mut self, is_declared_outside: bool) -> Outcome<()> {
        const USUAL_ATTRIBUTES: usize = 48;
        let element = self.input.name()?;
        let list = self.declared.attributes.entry(element.clone());
        let index = list.index();
        let earlier = list.or_default();
        let is_first_list = earlier.is_empty();
        let mut known = if is_first_list {
            HashSet::with_capacity_and_hasher(USUAL_ATTRIBUTES, Default::default())
        } else {
            let gather = || earlier.iter().map(|attribute| address(&attribute.name)).collect();
            self.attribute_memory.names_so_far.remove(&index).unwrap_or_else(gather)
        };
        while self.input.space(true)? && self.input.peek() != Some(b'>') {
            let (Definition { name, ty, is_required, preset }, site) = self.definition(&element)?;
            // The first declaration of an attribute binds.
            if !known.insert(address(&name)) {
                continue;
            }
            let list = &mut self.declared.attributes[index];
            if let Some(message) = ty.fault(&name, &preset, list) {
                self.input.problems.push(site.error(message));
            }
            list.push(Attribute { name, value: ty, is_required, preset, documentation: None, is_declared_outside });
        }
        if !is_first_list {
            self.attribute_memory.names_so_far.insert(index, known);
        }
        Ok(())
    }

    /// With the place of its name.
    fn definition(&mut self, element: &Name) -> Outcome<(Definition, Site)> {
        if let Some((definition, length)) = self.attribute_memory.recall(self.input.rest()) {
            self.input.advance(definition.name.len());
            let site = self.input.site();
            self.input.advance(length - definition.name.len());
            return Ok((definition, site));
        }
        let start = self.input.mark();
        let earlier_problems = self.input.problems.len();
        let name = self.input.name()?;
        let site = self.input.site();
        self.input.require_space()?;
        let ty = self.attribute_type(element)?;
        self.input.require_space()?;
        let (is_required, preset) = self.default_value()?;
        let definition = Definition { name, ty, is_required, preset };

        // A reference depends on what is declared by then, and a line end on whether it is read from a file.
        let is_literal = |written: &&str| memchr::memchr3(b'%', b'&', b'\r', written.as_bytes()).is_none();
        let has_left_a_trace =
            self.input.problems.len() > earlier_problems || matches!(*definition.ty, AttributeType::Notation(_));
        if let Some(written) = self.input.text_since(start).filter(is_literal)
            && !has_left_a_trace
        {
            self.attribute_memory.remember(written, &definition);
        }
        Ok((definition, site))
    }

    fn attribute_type(&mut self, element: &Name) -> Outcome<Arc<AttributeType>> {
        let ty = if self.input.peek() == Some(b'(') {
            AttributeType::Enumeration(self.enumeration(Input::token)?)
        } else if self.input.eat("NOTATION") {
            self.input.require_space()?;
            let names = self.enumeration(Input::name)?;
            let site = self.input.site();
            let uses = names.iter().map(|name| NotationUse {
                notation: name.clone(),
                element: Some(element.clone()),
                site: site.clone(),
            });
            self.declared.notation_uses.extend(uses);
            AttributeType::Notation(names)
        } else {
            let first = self.input.peek();
            let mut candidates =
                self.attribute_memory.keyword_types.iter().filter(|(keyword, _)| keyword.bytes().next() == first);
            return match candidates.find(|(keyword, _)| self.input.eat(keyword)) {
                Some((_, ty)) => Ok(ty.clone()),
                None => Err(self.input.expected("an attribute type such as `CDATA`")),
            };
        };
        Ok(self.attribute_memory.types.entry(ty).or_insert_with_key(|ty| Arc::new(ty.clone())).clone())
    }

    fn enumeration(&mut self, read: fn(&mut Input<'r>) -> Outcome<Name>) -> Outcome<Vec<Name>> {
        if !self.input.eat("(") {
            return Err(self.input.expected("`(`"));
        }
        self.input.space(true)?;
        let first = read(&mut self.input)?;
        self.alternatives(first, None, read)
    }

    fn default_value(&mut self) -> Outcome<(bool, Preset)> {
        if self.input.eat("#IMPLIED") {
            return Ok((false, Preset::None));
        } else if self.input.eat("#REQUIRED") {
            return Ok((true, Preset::None));
        }
        let is_fixed = self.input.eat("#FIXED");
        if is_fixed {
            self.input.require_space()?;
        } else if !self.input.is_at_literal() {
            return Err(self.input.expected("`#REQUIRED`, `#IMPLIED`, `#FIXED` or a value in quotes"));
        }
        let raw = self.input.literal()?;
        let mut value = String::new();
        self.declared.has_references_in_defaults |= raw.contains('&');
        self.input.expansion.is_standalone = self.input.is_standalone && self.input.is_in_document();
        match self.input.expansion.normalize(&raw, false, &self.declared.entities, &mut value) {
            Err(problem) if problem.code == Code::Entity => self.invalid(problem.message),
            outcome => outcome.map_err(|problem| self.input.site().place(problem))?,
        }
        Ok((false, if is_fixed { Preset::Fixed(value.into()) } else { Preset::Default(value.into()) }))
    }
}
