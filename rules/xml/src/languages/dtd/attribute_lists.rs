//! `<!ATTLIST`, which is most of a large DTD.

use super::attribute_memory::{Definition, address};
use super::input::{Input, Location, Outcome};
use super::parser::{NotationUse, Parser};
use super::values::AttributeType;
use crate::schema::{Attribute, Preset};
use foldhash::HashSet;
use lacuna_rules::expr::Name;
use lacuna_rules::problem::Code;
use std::sync::Arc;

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
            let (Definition { name, ty, is_required, preset }, location) = self.definition(&element)?;
            // The first declaration of an attribute binds.
            if !known.insert(address(&name)) {
                continue;
            }
            let list = &mut self.declared.attributes[index];
            if let Some(message) = ty.fault(&name, &preset, list) {
                self.input.problems.push(location.error(message));
            }
            list.push(Attribute { is_required, preset, is_declared_outside, ..Attribute::new(name, ty) });
        }
        if !is_first_list {
            self.attribute_memory.names_so_far.insert(index, known);
        }
        Ok(())
    }

    /// With the place of its name.
    fn definition(&mut self, element: &Name) -> Outcome<(Definition, Location)> {
        if let Some((definition, length)) = self.attribute_memory.recall(self.input.rest()) {
            self.input.advance(definition.name.len());
            let location = self.input.location();
            self.input.advance(length - definition.name.len());
            return Ok((definition, location));
        }
        let start = self.input.mark();
        let earlier_problems = self.input.problems.len();
        let name = self.input.name()?;
        let location = self.input.location();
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
        Ok((definition, location))
    }

    fn attribute_type(&mut self, element: &Name) -> Outcome<Arc<AttributeType>> {
        let ty = if self.input.peek() == Some(b'(') {
            AttributeType::Enumeration(self.enumeration(Input::token)?)
        } else if self.input.eat("NOTATION") {
            self.input.require_space()?;
            let names = self.enumeration(Input::name)?;
            let location = self.input.location();
            let uses = names.iter().map(|name| NotationUse {
                notation: name.clone(),
                element: Some(element.clone()),
                location: location.clone(),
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
            outcome => outcome.map_err(|problem| self.input.location().place(problem))?,
        }
        Ok((false, if is_fixed { Preset::Fixed(value.into()) } else { Preset::Default(value.into()) }))
    }
}
