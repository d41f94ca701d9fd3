#![no_main]

use lacuna_rules::Interrupt;
use lacuna_xpath::context::{Arena, Isolated};
use lacuna_xpath::tree::{Kind, Name, Node, OwnedTree, ROOT, TreeWriter};
use lacuna_xpath::value::Item;
use lacuna_xpath::{Compiler, Error, Focus, Program, Session};

const STEPS: u64 = 50_000;

/// `<a n="1">1.5<a/><!--c--></a>`
fn document() -> OwnedTree {
    let named = |local| Name { local, ..Name::default() };
    let mut writer = TreeWriter::new("file:///a.xml");
    writer.add(Kind::Document, named(""), "", ROOT);
    let root = writer.add(Kind::Element, named("a"), "", ROOT);
    for (kind, name, value) in
        [(Kind::Attribute, "n", "1"), (Kind::Text, "", "1.5"), (Kind::Element, "a", ""), (Kind::Comment, "", "c")]
    {
        writer.add(kind, named(name), value, root);
    }
    writer.finish()
}

// An expression. It is read as one and as a pattern, under both versions, and evaluated for a short while.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let assert_placed = |error: &Error| assert!(error.span.iter().all(|span| text.get(span.clone()).is_some()));
    let tree = document();
    let root = Node::root_of(&tree);
    for is_version_1 in [false, true] {
        let mut compiler =
            Compiler { checks_regexes: true, ..Compiler::new(Program::new(String::new(), is_version_1)) };
        let expr = compiler.expression(text).inspect_err(|error| assert_placed(error));
        let pattern = compiler.pattern(text).inspect_err(|error| assert_placed(error));
        let arena = Arena::default();
        let mut session = Session::new(&compiler.program, root, &Isolated, &arena, &Interrupt::after(STEPS));
        for node in root.subtree() {
            let value = expr.iter().map(|expr| session.evaluate(expr, Focus::on(&Item::Node(node))));
            value.filter_map(Result::err).for_each(|error| assert_placed(&error));
            let verdict = pattern.iter().map(|pattern| session.matches(pattern, node));
            verdict.filter_map(Result::err).for_each(|error| assert_placed(&error));
        }
    }
});
