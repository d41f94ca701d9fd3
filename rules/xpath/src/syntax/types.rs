//! Tests of nodes, and types.

use super::cursor::{Qualifier, WrittenName};
use super::parser::{Parser, unknown};
use crate::error::{Error, Result};
use crate::expr::{Cast, ItemType, NameTest, NodeTest, SequenceType};
use crate::program::SCHEMA_NAMESPACE;
use crate::tree::Kind;
use crate::value::{NamedType, Type};
use lacuna_rules::text::wording::quote;

/// `None` if no test has this keyword. The inner `None` is any kind.
fn tested_kind(keyword: &str) -> Option<Option<Kind>> {
    Some(match keyword {
        "node" | "schema-element" | "schema-attribute" | "namespace-node" => None,
        "document-node" => Some(Kind::Document),
        "element" => Some(Kind::Element),
        "attribute" => Some(Kind::Attribute),
        "text" => Some(Kind::Text),
        "comment" => Some(Kind::Comment),
        "processing-instruction" => Some(Kind::Instruction),
        _ => return None,
    })
}

impl Parser<'_> {
    pub fn sees_kind_test(&self) -> bool {
        tested_kind(self.cursor.word()).is_some() && self.cursor.sees_after_word("(")
    }

    pub fn kind_test(&mut self) -> Result<NodeTest> {
        let keyword = self.cursor.word();
        let kind = tested_kind(keyword).ok_or_else(|| self.cursor.expected("a test such as `element()`"))?;
        if kind.is_none() && keyword != "node" {
            return Err(self.lacking(&quote(&format!("{keyword}()"))));
        }
        self.cursor.advance(keyword.len());
        self.cursor.expect("(")?;
        let name = match kind.filter(|_| !self.cursor.sees(")")) {
            Some(Kind::Document) => {
                self.descend()?;
                NameTest::OfRoot(self.kind_test()?.name.into())
            }
            Some(Kind::Instruction) => match self.cursor.string()? {
                Some(target) => self.exact("".into(), target.trim()),
                None => self.name_test(Kind::Instruction)?,
            },
            Some(kind @ (Kind::Element | Kind::Attribute)) => self.name_test(kind)?,
            _ => NameTest::Any,
        };
        let name = if self.cursor.eat(",") { NameTest::Typed((name, self.type_of_node()?).into()) } else { name };
        self.cursor.expect(")")?;
        Ok(NodeTest { kind, name })
    }

    fn type_of_node(&mut self) -> Result<Box<str>> {
        let name = self.written_name()?;
        self.cursor.eat("?");
        let is_general = matches!(name.local, "anyType" | "untyped" | "anySimpleType");
        Ok(if is_general { name.local } else { self.type_named(&name)?.name }.into())
    }

    pub fn name_test(&mut self, kind: Kind) -> Result<NameTest> {
        let name = self.cursor.name().ok_or_else(|| self.cursor.expected("a name"))?;
        let usual = self.scope.namespace_of("").filter(|_| kind == Kind::Element).unwrap_or_default();
        Ok(match (name.qualifier, name.local) {
            (Qualifier::None | Qualifier::Prefix("*"), "*") => NameTest::Any,
            (Qualifier::Prefix("*"), local) => NameTest::Local(local.into()),
            (_, "*") => NameTest::Namespace(self.namespace_of(&name, "")?),
            (_, local) => self.exact(self.namespace_of(&name, usual)?, local),
        })
    }

    fn exact(&mut self, namespace: Box<str>, local: &str) -> NameTest {
        NameTest::Exact(self.program.names.insert_full((namespace, local.into())).0)
    }

    pub fn type_named(&self, name: &WrittenName) -> Result<&'static NamedType> {
        let is_built_in =
            &*self.namespace_of(name, self.scope.namespace_of("").unwrap_or_default())? == SCHEMA_NAMESPACE;
        if !is_built_in && name.qualifier != Qualifier::None {
            let unsupported = Error::unsupported(&format!("the type {} of a schema", quote(name.local)));
            return Err(Box::new(Error { code: "XPST0051", ..*unsupported }).at(&name.span));
        }
        let found = NamedType::find(name.local).filter(|_| is_built_in);
        found.ok_or_else(|| unknown("XPST0051", "type", name, NamedType::all().iter().map(|ty| ty.name)))
    }

    pub fn cast_to(&self, name: &WrittenName, allows_empty: bool) -> Result<Cast> {
        let ty = self.type_named(name)?;
        if ty.core == Type::Abstract {
            return Err(Error::syntax(format!("no value can be cast to {}", quote(ty.name))).at(&name.span));
        }
        Ok(Cast { ty, allows_empty, bindings: self.scope.bindings.clone() })
    }

    pub fn cast_target(&mut self) -> Result<Cast> {
        let name = self.written_name()?;
        let allows_empty = self.cursor.eat("?");
        self.cast_to(&name, allows_empty)
    }

    pub fn sequence_type(&mut self) -> Result<SequenceType> {
        let (start, keyword) = (self.cursor.at, self.cursor.word());
        let item = if self.sees_kind_test() {
            ItemType::Node(self.kind_test()?)
        } else if matches!(keyword, "item" | "empty-sequence") {
            [keyword, "(", ")"].into_iter().try_for_each(|token| self.cursor.expect(token))?;
            ItemType::Any
        } else if matches!(keyword, "map" | "array" | "function") {
            return Err(self.lacking(&format!("the type {}", quote(keyword))));
        } else {
            let name = self.written_name()?;
            ItemType::Atomic(self.type_named(&name)?)
        };
        let indicators = [("?", 0..=1), ("*", 0..=usize::MAX), ("+", 1..=usize::MAX)];
        let count = match keyword {
            "empty-sequence" => 0..=0,
            _ => indicators.into_iter().find(|(sign, _)| self.cursor.eat(sign)).map_or(1..=1, |(_, count)| count),
        };
        Ok(SequenceType { item, count, written: self.cursor.since(start).into() })
    }
}
