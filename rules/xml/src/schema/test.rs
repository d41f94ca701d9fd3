//! A condition in XPath, as XML Schema 1.1 has them on elements and values, and to choose a type.

use super::TypeId;
use lacuna_rules::Interrupt;
use lacuna_xpath::context::{Arena, Isolated};
use lacuna_xpath::expr::{Expr, Slot};
use lacuna_xpath::tree::{Kind, Name, Node, OwnedTree, ROOT, TreeWriter, TypedText};
use lacuna_xpath::value::Item;
use lacuna_xpath::value::cast::from_typed;
use lacuna_xpath::{Focus, Program, Result, Session};
use std::sync::{Arc, LazyLock};

pub struct Test {
    /// On one line.
    pub written: String,
    /// What its author wants said if it fails.
    pub message: Option<String>,
    pub program: Program,
    pub expr: Expr,
    /// That of `$value`.
    pub value: Slot,
}

impl std::fmt::Debug for Test {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.written.fmt(f)
    }
}

impl Test {
    /// It sees no more than the tree of `context`, and no file. An error counts as false, and says why.
    pub fn holds(&self, context: Option<Node>, value: &[TypedText], interrupt: &Interrupt) -> Result<bool> {
        static NO_DOCUMENT: LazyLock<OwnedTree> = LazyLock::new(|| {
            let mut writer = TreeWriter::new("");
            writer.add(Kind::Document, Name::default(), "", ROOT);
            writer.finish()
        });
        let (arena, item) = (Arena::default(), context.map(Item::Node));
        let root = context.unwrap_or_else(|| Node::root_of(&*NO_DOCUMENT));
        let mut session = Session::new(&self.program, root, &Isolated, &arena, interrupt);
        session.set(self.value, value.iter().cloned().map(from_typed).collect());
        session.test(&self.expr, item.as_ref().map_or(Focus::ABSENT, Focus::on))
    }
}

/// A type that an element has in place of its declared one.
#[derive(Clone, Debug)]
pub struct Alternative {
    /// It sees only the element's attributes. Without one, the type is taken in any case.
    pub test: Option<Arc<Test>>,
    pub ty: TypeId,
}
