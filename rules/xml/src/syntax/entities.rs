//! General entities, and the limits that keep their expansion finite.

use super::markup::{self, ExternalId, Reference};
use super::prolog::Prolog;
use crate::limits;
use foldhash::{HashMap, HashSet};
use lacuna_rules::expr::Name;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::names::leading_name;
use lacuna_rules::text::source::Source;
use lacuna_rules::text::wording::{nearest, quote};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Replacement {
    Internal(Arc<str>),
    /// With the file that declares it, against which a relative address is resolved.
    External(Box<ExternalId>, Arc<Path>),
    Unparsed,
}

#[derive(Clone, Debug)]
pub struct Entity {
    pub replacement: Replacement,
    /// Declared outside the internal subset, where a standalone document must not need to look.
    pub is_declared_outside: bool,
}

#[derive(Debug, Default)]
pub struct Entities {
    pub declared: HashMap<Name, Entity>,
    /// Those that many documents share, such as a DTD's. `declared` takes precedence, and then each in turn.
    pub shared: Vec<Arc<Entities>>,
}

impl Entities {
    /// The internal entities that a file's own DOCTYPE spells out, for a file that is read before any DTD can be found.
    pub fn written_in(text: &str) -> Self {
        let subset = Prolog::scan(text, &mut Vec::new()).doctype.and_then(|doctype| doctype.subset);
        let mut rest = subset.map_or("", |subset| &text[subset]);
        let mut entities = Self::default();
        while let Some(at) = rest.find(['<', '"', '\'']) {
            rest = &rest[at..];
            if let Some((name, value)) = rest.strip_prefix("<!ENTITY").and_then(name_and_value) {
                let entity = Entity { replacement: Replacement::Internal(value.into()), is_declared_outside: false };
                entities.declared.entry(name.into()).or_insert(entity);
            }
            let literal = || markup::literal(rest).map_or(1, |(inside, _)| inside.len() + 2);
            rest = &rest[if rest.starts_with("<!--") { markup::comment(rest).length } else { literal() }..];
        }
        entities
    }

    pub fn get(&self, name: &str) -> Option<&Entity> {
        self.declared.get(name).or_else(|| self.shared.iter().find_map(|shared| shared.get(name)))
    }

    pub fn has_external(&self) -> bool {
        let is_external = |entity: &Entity| matches!(entity.replacement, Replacement::External(..));
        self.declared.values().any(is_external) || self.shared.iter().any(|shared| shared.has_external())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        let mut layers = vec![self];
        let each = std::iter::from_fn(move || {
            let layer = layers.pop()?;
            layers.extend(layer.shared.iter().rev().map(|shared| &**shared));
            Some(layer.declared.keys().map(|name| &**name))
        });
        each.flatten()
    }
}

fn name_and_value(declaration: &str) -> Option<(&str, &str)> {
    let rest = markup::after_space(declaration)?;
    let name = leading_name(rest);
    Some((name, markup::literal(markup::after_space(&rest[name.len()..])?)?.0))
}

pub fn predefined(name: &str) -> Option<char> {
    Some(match name {
        "lt" => '<',
        "gt" => '>',
        "amp" => '&',
        "apos" => '\'',
        "quot" => '"',
        _ => return None,
    })
}

/// The references that are being expanded. Its problems have no place yet; the caller gives them one.
#[derive(Default)]
pub struct Expansion {
    open: Vec<Box<str>>,
    bytes: usize,
    /// The length of the texts that have been read, each counted once, and the files among them.
    input_bytes: usize,
    files: HashSet<PathBuf>,
    suggestions: usize,
    pub is_standalone: bool,
}

impl Expansion {
    /// What reading a file adds to the length of its text, since a small one takes as long to open as a large one.
    pub const FILE_COST: usize = 256;

    /// Lets references add more, in proportion to a text that someone has really written.
    pub fn add_input(&mut self, bytes: usize) {
        self.input_bytes += bytes;
    }

    pub fn add_input_file(&mut self, file: &Source) {
        if self.files.insert(file.path().into()) {
            self.add_input(file.text().len());
        }
    }

    pub fn enter(&mut self, name: &str, length: usize) -> Result<(), Problem> {
        // Even an empty entity takes time to expand.
        self.bytes += length + 16;
        let limit = |message: String| Err(Problem::error(Code::Limit, 0..0, message));
        if self.open.iter().any(|open| **open == *name) {
            return Err(Problem::syntax(0..0, format!("the entity {} refers to itself", quote(name))));
        } else if self.open.len() == limits::ENTITY_DEPTH {
            return limit(format!("entity references are nested deeper than the limit of {}", limits::ENTITY_DEPTH));
        } else if self.bytes > limits::FILE_BYTES {
            return limit(format!("entity expansion passes the limit of {} MiB", limits::FILE_BYTES >> 20));
        } else if self.bytes.saturating_sub(limits::ENTITY_BYTES) / limits::ENTITY_AMPLIFICATION > self.input_bytes {
            return limit(format!(
                "entity expansion passes the limit of {} MiB plus {} times the size of the files",
                limits::ENTITY_BYTES >> 20,
                limits::ENTITY_AMPLIFICATION
            ));
        }
        self.open.push(name.into());
        Ok(())
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    pub fn look_up<'e>(&mut self, entities: &'e Entities, name: &str) -> Result<&'e Replacement, Problem> {
        /// Each suggestion reads thousands of names.
        const SUGGESTED: usize = 20;
        match entities.get(name) {
            Some(entity) if entity.is_declared_outside && self.is_standalone => {
                let message = format!("a standalone document cannot use {}, which is declared outside it", quote(name));
                Err(Problem::error(Code::Entity, 0..0, message))
            }
            Some(entity) => Ok(&entity.replacement),
            None => {
                self.suggestions += 1;
                let mut known: Vec<_> = entities.names().take_while(|_| self.suggestions <= SUGGESTED).collect();
                known.sort_unstable();
                let problem = Problem::error(Code::Entity, 0..0, format!("the entity {} is not declared", quote(name)));
                Err(problem.suggest(nearest(name, known).map(|near| format!("&{near};")).as_deref()))
            }
        }
    }

    /// Appends an attribute's value with its references expanded and its white space made plain.
    pub fn normalize(
        &mut self,
        mut raw: &str,
        is_in_file: bool,
        entities: &Entities,
        value: &mut String,
    ) -> Result<(), Problem> {
        let syntax = |message| Problem::syntax(0..0, message);
        let mut first_unknown = None;
        while let Some(at) = raw.find(['&', '<', '\t', '\n', '\r']) {
            value.push_str(&raw[..at]);
            raw = &raw[at..];
            if raw.starts_with('<') {
                return Err(syntax("an attribute's value cannot hold `<`; write `&lt;`".into()));
            } else if !raw.starts_with('&') {
                value.push(' ');
                // Line ends in an entity's text have been normalized already, so there CR LF is two characters.
                raw = &raw[if raw.starts_with("\r\n") && is_in_file { 2 } else { 1 }..];
                continue;
            }
            let (reference, length) = markup::reference(raw).map_err(syntax)?;
            raw = &raw[length..];
            match reference {
                Reference::Character(character) => value.push(character),
                Reference::Entity(name) => match predefined(name) {
                    Some(character) => value.push(character),
                    None => {
                        let replacement = match self.look_up(entities, name) {
                            Ok(replacement) => replacement,
                            // The rest of the value still counts.
                            Err(problem) => {
                                first_unknown.get_or_insert(problem);
                                continue;
                            }
                        };
                        let Replacement::Internal(text) = replacement else {
                            return Err(syntax(format!(
                                "an attribute's value cannot use the external entity {}",
                                quote(name)
                            )));
                        };
                        self.enter(name, text.len())?;
                        let outcome = self.normalize(text, false, entities, value);
                        self.leave();
                        outcome?;
                    }
                },
            }
        }
        value.push_str(raw);
        first_unknown.map_or(Ok(()), Err)
    }
}
