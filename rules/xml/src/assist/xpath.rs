//! XPath on request: the value of an expression in a document, and the path of the node at the cursor.

use crate::analysis::Analysis;
use crate::analysis::privacy::Privacy;
use crate::analysis::side_files::SideFiles;
use crate::infoset::Infoset;
use crate::library::{Library, Settings};
use crate::limits;
use crate::resolve::address;
use crate::syntax::tree::DOCUMENT;
use lacuna_rules::Interrupt;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::names::words;
use lacuna_rules::text::source::{Source, Span};
use lacuna_xpath::context::Arena;
use lacuna_xpath::meter::Meter;
use lacuna_xpath::tree::{Kind, Locator, Node, Tree};
use lacuna_xpath::value::Item;
use lacuna_xpath::{Compiler, Error, ErrorKind, Focus, Program, Scope, Session};
use std::sync::Arc;

/// In characters.
const LONGEST_EXCERPT: usize = 160;

pub struct XPathQuery<'q> {
    pub expression: &'q str,
    /// The element at this offset is the context, and else the document.
    pub context: Option<usize>,
    /// Each with its namespace. They go before those of the document and its rules.
    pub prefixes: &'q [(String, String)],
}

/// One item of an expression's value.
pub struct XPathItem {
    /// That of a node, such as `element`, or a type, such as `xs:integer`.
    pub kind: String,
    pub value: String,
    /// For a node of the document.
    pub place: Option<NodePlace>,
}

pub struct NodePlace {
    pub span: Span,
    pub path: String,
    /// The start of its text, on one line.
    pub excerpt: String,
}

pub enum XPathFailure {
    /// In the document or in the expression.
    Fault(Box<Problem>),
    Interrupted,
}

/// A document that is ready for XPath.
pub struct XPathSubject<'s> {
    source: &'s Source,
    settings: &'s Settings,
    library: &'s Library,
    analysis: Analysis,
}

impl<'s> XPathSubject<'s> {
    pub fn new(
        source: &'s Source,
        settings: &'s Settings,
        library: &'s Library,
        interrupt: &Interrupt,
    ) -> Result<Self, XPathFailure> {
        let detailed = &Settings { keeps_details: true, is_interactive: true, ..settings.clone() };
        let analysis = Analysis::new(source, detailed, library, interrupt).map_err(|_| XPathFailure::Interrupted)?;
        let is_fatal = |problem: &Problem| problem.is_error() && matches!(problem.code, Code::Syntax | Code::Limit);
        let is_unread = !analysis.is_well_formed || analysis.tree.problems().iter().any(is_fatal);
        let fault = if analysis.inputs.privacy != Privacy::Open {
            Some(Problem::error(Code::Unreadable, 0..0, "XPath is not run on a file outside the project"))
        } else {
            is_unread.then(|| analysis.problems().into_iter().find(is_fatal)).flatten()
        };
        fault.map_or(Ok(Self { source, settings, library, analysis }), |fault| Err(XPathFailure::Fault(fault.into())))
    }

    /// The findings that say why a part of the document is missing from what XPath sees.
    pub fn gaps(&self) -> Vec<Problem> {
        let is_gap = |problem: &Problem| matches!(problem.code, Code::Entity | Code::Include | Code::Unreadable);
        self.analysis.problems().into_iter().filter(is_gap).collect()
    }

    /// `None` outside the root element.
    pub fn path_at(&self, offset: usize) -> Option<String> {
        let infoset = self.analysis.infoset(self.source.text())?;
        let element = self.element_at(&infoset, offset)?;
        let node = element.attributes().find(|attribute| {
            let span = infoset.span(attribute.id());
            span != infoset.span(element.id()) && span.contains(&offset)
        });
        Some(path(&mut Locator::default(), node.unwrap_or(element), &self.scope(&infoset, &[])))
    }

    pub fn evaluate(&self, query: &XPathQuery, interrupt: &Interrupt) -> Result<Vec<XPathItem>, XPathFailure> {
        let Self { source, settings, library, analysis } = self;
        let Some(infoset) = &analysis.infoset(source.text()) else { return Ok(Vec::new()) };
        let failure = |error: Box<Error>| failure(*error, query.expression);
        let base = address::of_file(source.path()).map(String::from).unwrap_or_default();
        let scope = self.scope(infoset, query.prefixes);
        let mut compiler = Compiler { scope, checks_regexes: true, ..Compiler::new(Program::new(base, false)) };
        let expr = compiler.expression(query.expression).map_err(failure)?;

        let site = library.site_under(source.path(), settings);
        let (files, resolver, arena) = (SideFiles::default(), site.resolver(), Arena::default());
        let host = files.reader(&analysis.inputs, Some((&site, &resolver)));
        let context = query.context.and_then(|offset| self.element_at(infoset, offset));
        let context = Item::Node(context.unwrap_or(infoset.document()));
        let mut session = Session::new(&compiler.program, infoset.document(), &host, &arena, interrupt);
        let value = session.evaluate(&expr, Focus::on(&context)).map_err(failure)?;
        let mut describer =
            Describer { subject: self, infoset, scope: &compiler.scope, locator: Locator::default(), bytes: 0 };
        value.iter().map(|item| describer.item(item, session.meter()).map_err(failure)).collect()
    }

    fn element_at<'i>(&self, infoset: &'i Infoset, offset: usize) -> Option<Node<'i>> {
        let tree = &self.analysis.tree;
        let holds = |&node: &usize| node != DOCUMENT && tree.is_written_element(node) && offset < tree.node(node).end();
        infoset.node_of(tree.lineage(tree.last_before(offset.saturating_add(1))).find(holds)?)
    }

    /// Where a prefix is declared several times, the first counts. Names without one are in the root's namespace.
    fn scope(&self, infoset: &Infoset, given: &[(String, String)]) -> Scope {
        let document = infoset.document();
        let of_rules = self.analysis.inputs.rule_sets.iter().flat_map(|set| set.rules.prefixes.iter());
        let written = document.subtree().flat_map(|node| infoset.declarations(node.id()));
        let of_root = document.elements().next().and_then(|root| root.namespace_of("")).unwrap_or_default();
        let given = given.iter().map(|(prefix, namespace)| (&**prefix, &**namespace));
        let all =
            given.chain([("", of_root)]).chain(written).chain(of_rules.map(|(prefix, name)| (&**prefix, &**name)));
        let mut scope = Scope::default();
        for (prefix, namespace) in all {
            if scope.bindings.len() < limits::XPATH_PREFIXES && scope.bindings.iter().all(|(own, _)| **own != *prefix) {
                scope.bind(prefix, namespace);
            }
        }
        scope
    }
}

/// It selects the node under the same scope.
fn path(locator: &mut Locator, node: Node, scope: &Scope) -> String {
    locator.prefixed(node, |node| {
        let name = node.name();
        let fits = |prefix: &&str| match (*prefix, node.kind()) {
            ("", Kind::Attribute) => name.namespace.is_empty(),
            _ => scope.namespace_of(prefix) == Some(name.namespace),
        };
        let bound = scope.bindings.iter().map(|(prefix, _)| &**prefix);
        bound.clone().filter(|&prefix| prefix == name.prefix).chain(bound).chain(["xml"]).find(fits)
    })
}

fn failure(error: Error, expression: &str) -> XPathFailure {
    let code = match error.kind {
        ErrorKind::Interrupted => return XPathFailure::Interrupted,
        // Another document may declare the prefix.
        ErrorKind::Static if error.code == "XPST0081" => Code::Namespace,
        ErrorKind::Static => Code::Syntax,
        ErrorKind::Unsupported => Code::Unsupported,
        ErrorKind::Dynamic => Code::Value,
        ErrorKind::Limit => Code::Limit,
    };
    let problem = Problem::error(code, error.span.unwrap_or(0..expression.len()), error.message);
    XPathFailure::Fault(problem.within(&Arc::new(Source::new("<expression>", expression))).into())
}

struct Describer<'d> {
    subject: &'d XPathSubject<'d>,
    infoset: &'d Infoset<'d>,
    scope: &'d Scope,
    locator: Locator,
    /// Of all items so far.
    bytes: usize,
}

impl Describer<'_> {
    fn item(&mut self, item: &Item, meter: &Meter) -> Result<XPathItem, Box<Error>> {
        let value = item.text(meter).to_string();
        let own = item.as_node().filter(|node| node.is_in_tree_of(self.infoset.document()));
        let place = own.map(|node| self.place(node, &value));
        self.bytes += size_of::<XPathItem>() + value.len() + place.as_ref().map_or(0, |place| place.path.len());
        if self.bytes > limits::XPATH_ANSWER_BYTES {
            return Err(Error::limit(&format!("{} MiB for an answer", limits::XPATH_ANSWER_BYTES >> 20)));
        }
        let kind = match item.as_node().map(Node::kind) {
            None => item.atomize(meter).ty().name().to_string(),
            Some(Kind::Document) => "document".into(),
            Some(Kind::Element) => "element".into(),
            Some(Kind::Attribute) => "attribute".into(),
            Some(Kind::Text) => "text".into(),
            Some(Kind::Comment) => "comment".into(),
            Some(Kind::Instruction) => "processing-instruction".into(),
        };
        meter.step().map(|()| XPathItem { kind, value, place })
    }

    fn place(&mut self, node: Node, value: &str) -> NodePlace {
        let (text, tree) = (self.subject.source.text(), &self.subject.analysis.tree);
        let span = match node.kind() {
            Kind::Element => tree.node(self.infoset.element_of(node.id())).span(),
            Kind::Document => 0..text.len(),
            _ => self.infoset.span(node.id()),
        };
        let excerpt = match node.kind() {
            Kind::Attribute => excerpt(&format!("{}=\"{value}\"", node.name().written())),
            Kind::Text => excerpt(value),
            _ => excerpt(&text[span.clone()]),
        };
        NodePlace { span, excerpt, path: path(&mut self.locator, node, self.scope) }
    }
}

fn excerpt(text: &str) -> String {
    let mut characters = words(text).flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1);
    let start: String = characters.by_ref().take(LONGEST_EXCERPT).collect();
    if characters.next().is_some() { start + "…" } else { start }
}
