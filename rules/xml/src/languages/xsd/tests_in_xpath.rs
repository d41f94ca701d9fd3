//! The XPath of `assert`, `assertion` and `alternative`.

use super::builder::Builder;
use super::node::Node;
use crate::resolve::address;
use crate::schema::{Alternative, Test};
use lacuna_rules::problem::{Code, Problem, Severity};
use lacuna_rules::text::names::words;
use lacuna_xpath::{Compiler, Error, ErrorKind, Program};
use std::sync::Arc;

/// Where Xerces and Saxon take an author's own message from.
const MESSAGES: [&str; 2] = ["{http://xerces.apache.org}message", "{http://saxon.sf.net/}message"];

fn one_line(text: &str) -> String {
    words(text).collect::<Vec<_>>().join(" ")
}

impl<'d> Builder<'d> {
    /// Those of the children of this kind.
    pub(super) fn tests_in(&mut self, parent: Node, kind: &str) -> Vec<Arc<Test>> {
        parent.children().filter(|child| child.kind() == kind).filter_map(|child| self.test(child)).collect()
    }

    pub(super) fn alternatives_of(&mut self, element: Node<'d>, label: &str) -> Vec<Alternative> {
        let mut alternatives = Vec::new();
        for node in element.children().filter(|child| child.kind() == "alternative") {
            let test = node.raw("test").map(|_| self.test(node).ok_or(())).transpose();
            if let (Some(ty), Ok(test)) = (self.type_of(node, "type", label), test) {
                alternatives.push(Alternative { test, ty });
            }
        }
        alternatives
    }

    fn test(&mut self, node: Node) -> Option<Arc<Test>> {
        let written = node.raw("test")?;
        let base = address::of_file(&node.document.path).map(String::from).unwrap_or_default();
        let mut compiler = Compiler::new(Program::new(base, false));
        let bindings: Vec<_> = node.scope().bindings().collect();
        for (prefix, namespace) in bindings.into_iter().rev().chain([("", node.xpath_namespace())]) {
            compiler.scope.bind(prefix, namespace);
        }
        let value = match node.kind() {
            "alternative" => compiler.scope.new_slot(),
            _ => compiler.scope.declare_local(("".into(), "value".into())),
        };
        let expr = compiler.expression(written).map_err(|error| self.report(fault(node, &error))).ok()?;
        let message = MESSAGES.into_iter().find_map(|attribute| node.get(attribute)).map(one_line);
        Some(Arc::new(Test { written: one_line(written), message, program: compiler.program, expr, value }))
    }
}

fn fault(node: Node, error: &Error) -> Problem {
    let mut problem = node.error("test", &error.message);
    let reads_as_written = node.raw("test").is_some_and(|test| test.len() == problem.span.len());
    if let Some(part) = error.span.as_ref().filter(|_| reads_as_written) {
        problem.span = problem.span.start + part.start..problem.span.start + part.end;
    }
    // These tests may name only built-in types, so any other is their author's fault.
    if error.kind == ErrorKind::Unsupported && error.code != "XPST0051" {
        return Problem { severity: Severity::Warning, code: Code::Unsupported, ..problem }
            .help("this test is skipped");
    }
    problem
}
