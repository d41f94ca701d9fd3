//! Reads the elements of a rule set through its includes, and compiles the expressions in their attributes.

use crate::rule_set::Fault;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::wording::quote;
use lacuna_xpath::context::Host;
use lacuna_xpath::expr::{Expr, Op};
use lacuna_xpath::tree::{Kind, Node, XML_NAMESPACE};
use lacuna_xpath::{Compiler, Error, ErrorKind, Result};
use std::borrow::Cow;

const NAMESPACES: [&str; 2] = ["http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron"];
pub const XSLT_NAMESPACE: &str = "http://www.w3.org/1999/XSL/Transform";
pub const FIX_NAMESPACE: &str = "http://www.schematron-quickfix.com/validator/process";
/// Nesting of includes, of rules that extend others, and of XSLT's instructions.
pub const DEPTH: usize = 64;
/// Elements that are read, with those of an abstract pattern or rule counted at each use.
const ELEMENTS: usize = 1_000_000;

/// The local name of an element of Schematron. It is empty for any other node.
pub fn word(node: Node<'_>) -> &str {
    let name = node.name();
    if node.kind() == Kind::Element && NAMESPACES.contains(&name.namespace) { name.local } else { "" }
}

/// The same for XSLT.
pub fn instruction(node: Node<'_>) -> &str {
    let name = node.name();
    if node.kind() == Kind::Element && name.namespace == XSLT_NAMESPACE { name.local } else { "" }
}

/// The same for Schematron QuickFix.
pub fn fix_word(node: Node<'_>) -> &str {
    let name = node.name();
    if node.kind() == Kind::Element && name.namespace == FIX_NAMESPACE { name.local } else { "" }
}

pub fn value_of<'a>(element: Node<'a>, attribute: &str) -> Option<&'a str> {
    element.attribute(attribute).map(|attribute| attribute.value().trim())
}

pub struct Reader<'a> {
    pub host: &'a dyn Host,
    pub compiler: Compiler,
    pub faults: Vec<Fault>,
    /// Those of the abstract pattern that is being written out, the longest name first.
    pub parameters: Vec<(&'a str, &'a str)>,
    pub elements_read: usize,
    /// The rule set itself is being checked.
    pub is_audit: bool,
}

impl<'a> Reader<'a> {
    pub fn report(&mut self, node: Node, problem: Problem) {
        let is_known = |known: &Fault| {
            known.problem.message == problem.message && (known.node == node.id() || !problem.is_error())
        };
        if self.faults.len() < lacuna_rules::limits::FINDINGS && !self.faults.iter().any(is_known) {
            self.faults.push(Fault { address: node.tree().address(node.id()).into(), node: node.id(), problem });
        }
    }

    pub fn complain(&mut self, node: Node, message: String) {
        self.report(node, Problem::error(Code::Schema, 0..0, message));
    }

    /// Reports the error, and returns it for whatever is to stand in for the thing that has it.
    pub fn reject(&mut self, node: Node, error: Box<Error>) -> Box<Error> {
        let span = error.span.clone().filter(|_| self.parameters.is_empty()).unwrap_or_default();
        let problem = match error.kind {
            ErrorKind::Unsupported => Problem::warning(Code::Unsupported, span, &error.message),
            _ => Problem::error(Code::Schema, span, &error.message),
        };
        self.report(node, problem.help("the rules that depend on this are skipped, and the others run"));
        error
    }

    pub fn failing(&mut self, node: Node, error: Box<Error>) -> Expr {
        Expr::leaf(Op::Fail(self.reject(node, error)))
    }

    /// The child elements, with each `include` replaced by what it names.
    pub fn children(&mut self, parent: Node<'a>) -> Vec<Node<'a>> {
        self.elements_read += parent.elements().count();
        if self.elements_read > ELEMENTS {
            self.complain(parent.root(), format!("the rule set passes the limit of {ELEMENTS} elements"));
            return Vec::new();
        }
        parent.elements().filter_map(|child| self.follow_includes(child)).collect()
    }

    fn follow_includes(&mut self, first: Node<'a>) -> Option<Node<'a>> {
        let mut element = first;
        for _ in 0..DEPTH {
            if word(element) != "include" {
                return Some(element);
            }
            element = self.target_of(element)?;
        }
        self.complain(first, "this includes itself".into());
        None
    }

    /// The element that an `href` names: a file's root, or with `#` the element that has this id.
    pub fn target_of(&mut self, referrer: Node<'a>) -> Option<Node<'a>> {
        let href = self.required(referrer, "href").ok()?;
        let (file, id) = href.value().trim().split_once('#').unwrap_or((href.value().trim(), ""));
        let tree =
            if file.is_empty() { Ok(referrer.tree()) } else { self.host.document(file, &referrer.base_address()) };
        let has_id = |node: &Node| {
            let own = node.attribute("id").or_else(|| node.attribute_in(XML_NAMESPACE, "id"));
            node.kind() == Kind::Element && (id.is_empty() || own.is_some_and(|own| own.value() == id))
        };
        let target =
            tree.and_then(|tree| Node::root_of(tree).subtree().find(has_id).ok_or("no element has this id".into()));
        target.map_err(|why| self.complain(href, format!("cannot include {}: {why}", quote(href.value())))).ok()
    }

    pub fn required(&mut self, element: Node<'a>, attribute: &str) -> Result<Node<'a>> {
        let missing =
            || Error::syntax(format!("{} needs the attribute {}", quote(element.name().local), quote(attribute)));
        element.attribute(attribute).ok_or_else(|| self.reject(element, missing()))
    }

    /// The value of an attribute, with the parameters of an abstract pattern put in.
    pub fn text(&self, node: Node<'a>) -> Cow<'a, str> {
        let written = node.value();
        if self.parameters.is_empty() || !written.contains('$') {
            return written.into();
        }
        let mut parts = written.split('$');
        let start = parts.next().unwrap_or_default().to_owned();
        let filled = |part: &str| {
            let mut fitting =
                self.parameters.iter().filter_map(|(name, value)| Some([value, part.strip_prefix(name)?]));
            fitting.next().unwrap_or(["$", part]).concat()
        };
        parts.fold(start, |so_far, part| so_far + &filled(part)).into()
    }

    /// Compiles an attribute that must be there.
    pub fn read<T>(
        &mut self,
        element: Node<'a>,
        attribute: &str,
        compile: fn(&mut Compiler, &str) -> Result<T>,
    ) -> Result<T> {
        let attribute = self.required(element, attribute)?;
        let text = self.text(attribute);
        compile(&mut self.compiler, &text).map_err(|error| self.reject(attribute, error))
    }

    pub fn expression(&mut self, element: Node<'a>, attribute: &str) -> Expr {
        self.read(element, attribute, Compiler::expression).unwrap_or_else(|error| Expr::leaf(Op::Fail(error)))
    }
}
