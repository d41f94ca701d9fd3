//! XSLT's instructions as expressions, and the functions and keys that are written with them.

use crate::reader::{DEPTH, Reader, XSLT_NAMESPACE, fix_word, instruction, value_of, word};
use lacuna_rules::text::names::is_blank;
use lacuna_rules::text::wording::quote;
use lacuna_xpath::expr::{Axis, Expr, NodeTest, Op};
use lacuna_xpath::pattern::Pattern;
use lacuna_xpath::tree::{Kind, Node};
use lacuna_xpath::{Compiler, Error, Key, Result};

fn or_failing(result: Result<Expr>) -> Expr {
    result.unwrap_or_else(|error| Expr::leaf(Op::Fail(error)))
}

fn parameters_of(function: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    function.elements().filter(|&child| instruction(child) == "param")
}

impl<'a> Reader<'a> {
    /// Runs `read` with the prefixes that are declared around an element of XSLT too.
    pub fn with_prefixes_of<T>(&mut self, element: Node<'a>, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.compiler.scope.bindings.clone();
        for (prefix, namespace) in element.namespaces().into_iter().filter(|(prefix, _)| !prefix.is_empty()) {
            if self.compiler.scope.namespace_of(prefix) != Some(namespace) {
                self.compiler.scope.bind(prefix, namespace);
            }
        }
        let result = read(self);
        self.compiler.scope.bindings = outer;
        result
    }

    /// Functions get their numbers in the order in which they are declared, and must be defined in the same.
    pub fn declare_function(&mut self, function: Node<'a>, number: usize) {
        if let Ok(name) = self.with_prefixes_of(function, |reader| reader.read(function, "name", Compiler::name)) {
            self.compiler.scope.functions.insert((name, parameters_of(function).count()), number);
        }
    }

    pub fn define_function(&mut self, function: Node<'a>) {
        self.compiler.scope.start_frame();
        let body = self.with_prefixes_of(function, |reader| reader.function_body(function));
        self.compiler.program.functions.push(or_failing(body));
    }

    fn function_body(&mut self, function: Node<'a>) -> Result<Expr> {
        let arguments: Vec<_> =
            parameters_of(function).map(|parameter| (parameter, self.compiler.scope.new_slot())).collect();
        let mut converted = Vec::new();
        for (parameter, argument) in arguments {
            let name = self.read(parameter, "name", Compiler::name)?;
            converted.push((
                self.compiler.scope.declare_local(name),
                self.typed(parameter, Expr::leaf(Op::Local(argument))),
            ));
        }
        let body = self.content(function);
        let body = self.typed(function, body);
        Ok(converted.into_iter().rfold(body, |body, (slot, value)| Expr::new(Op::Let(slot), [value, body])))
    }

    pub fn define_key(&mut self, key: Node<'a>) {
        self.compiler.scope.start_frame();
        self.with_prefixes_of(key, |reader| {
            let Ok(name) = reader.read(key, "name", Compiler::name) else { return };
            let pattern = reader.read(key, "match", Compiler::pattern).unwrap_or_else(Pattern::failing);
            let value = reader.selected(key, if key.attribute("use").is_some() { "use" } else { "path" });
            reader.compiler.program.keys.push(Key { name, pattern, value });
        });
    }

    /// The value of a `let`, an `xsl:variable` or an `xsl:param`.
    pub fn variable_value(&mut self, variable: Node<'a>) -> Expr {
        let attribute = if word(variable) == "let" { "value" } else { "select" };
        let value = self.selected(variable, attribute);
        if variable.attribute(attribute).is_some() || variable.attribute("as").is_some() {
            self.typed(variable, value)
        } else if variable.children().next().is_none() {
            Expr::text("")
        } else {
            self.new_node(Kind::Document, value)
        }
    }

    fn typed(&mut self, element: Node<'a>, value: Expr) -> Expr {
        if element.attribute("as").is_none() {
            return value;
        }
        or_failing(self.read(element, "as", Compiler::sequence_type).map(|ty| Expr::new(Op::Convert(ty), [value])))
    }

    /// What this attribute selects, or else what the element holds.
    pub fn selected(&mut self, element: Node<'a>, attribute: &str) -> Expr {
        if element.attribute(attribute).is_some() { self.expression(element, attribute) } else { self.content(element) }
    }

    pub fn template(&mut self, element: Node<'a>, attribute: &str, otherwise: Expr) -> Expr {
        element
            .attribute(attribute)
            .map_or(otherwise, |_| or_failing(self.read(element, attribute, Compiler::template)))
    }

    pub fn named_node(&self, kind: Kind, [name, namespace]: [Expr; 2], content: Expr) -> Expr {
        Expr::new(Op::Construct(kind, self.compiler.scope.bindings.clone()), [name, namespace, content])
    }

    fn new_node(&self, kind: Kind, content: Expr) -> Expr {
        self.named_node(kind, [Expr::empty(), Expr::empty()], content)
    }

    fn content(&mut self, parent: Node<'a>) -> Expr {
        if parent.lineage().count() > DEPTH {
            return self.failing(parent, Error::syntax(format!("instructions are nested more than {DEPTH} deep")));
        }
        let outer = self.compiler.scope.local_count();
        let mut parts = Vec::new();
        for child in parent.children() {
            match child.kind() {
                Kind::Text if is_blank(child.value()) && !keeps_space(parent) => {}
                Kind::Text => parts.push(self.new_node(Kind::Text, Expr::text(child.value()))),
                Kind::Element => parts.push(self.instruction(child)),
                _ => {}
            }
        }
        self.compiler.scope.truncate_locals(outer);
        if parts.len() == 1 { parts.remove(0) } else { Expr::new(Op::Sequence, parts) }
    }

    /// The string that a `value-of` or an `xsl:attribute` makes.
    pub fn simple_content(&mut self, element: Node<'a>) -> Expr {
        let value = self.selected(element, "select");
        if element.attribute("select").is_none() {
            return Expr::new(Op::Flatten, [value, Expr::text("")]);
        }
        let separator = self.template(element, "separator", Expr::text(" "));
        self.compiler.flattened(value, separator)
    }

    /// Whether the context item is a node of this kind.
    pub fn is_of_kind(&self, kind: Kind) -> Expr {
        Expr::step(Axis::Itself, NodeTest { kind: Some(kind), ..NodeTest::ANY })
    }

    pub fn instruction(&mut self, element: Node<'a>) -> Expr {
        let is_in_fix = element.lineage().any(|outer| fix_word(outer) == "fix");
        let name = match (word(element), fix_word(element), instruction(element)) {
            ("value-of", ..) => "value-of",
            ("let", ..) => "variable",
            ("name", ..) => return self.name(element),
            // The templates that a fix applies are those of an identity transformation.
            (_, "keep" | "copy-of", _) | (.., "apply-templates")
                if is_in_fix && element.attribute("mode").is_none() =>
            {
                let children = || Expr::step(Axis::Child, NodeTest::ANY);
                return element.attribute("select").map_or_else(children, |_| self.expression(element, "select"));
            }
            (.., name) => name,
        };
        match name {
            "" => self.literal_element(element),
            // No other variable has its slot, so the value stays there for the instructions that follow.
            "variable" => {
                let value = self.variable_value(element);
                let slot = self
                    .read(element, "name", Compiler::name)
                    .map(|name| self.compiler.scope.declare_with(name, &value));
                or_failing(slot.map(|slot| Expr::new(Op::Let(slot), [value, Expr::empty()])))
            }
            "sequence" | "copy-of" => self.selected(element, "select"),
            "text" => self.content(element),
            "value-of" => {
                let text = self.simple_content(element);
                self.new_node(Kind::Text, text)
            }
            "if" => Expr::new(Op::If, [self.expression(element, "test"), self.content(element), Expr::empty()]),
            "choose" => {
                let branches = element.elements().flat_map(|branch| {
                    let is_last = instruction(branch) == "otherwise";
                    [
                        if is_last { Expr::leaf(Op::Boolean(true)) } else { self.expression(branch, "test") },
                        self.content(branch),
                    ]
                });
                Expr::new(Op::If, branches.chain([Expr::empty()]).collect::<Vec<_>>())
            }
            "for-each" => Expr::new(Op::Map, [self.expression(element, "select"), self.content(element)]),
            "copy" => {
                let name = ["name()", "namespace-uri()"].map(|part| or_failing(self.compiler.expression(part)));
                let content = self.content(element);
                let copy = self.named_node(Kind::Element, name, content);
                Expr::new(Op::If, [self.is_of_kind(Kind::Element), copy, Expr::leaf(Op::ContextItem)])
            }
            "comment" => {
                let text = self.simple_content(element);
                self.new_node(Kind::Comment, text)
            }
            kind @ ("element" | "attribute" | "processing-instruction") => {
                let name = or_failing(self.read(element, "name", Compiler::template));
                let (kind, content) = match kind {
                    "element" => (Kind::Element, self.content(element)),
                    "attribute" => (Kind::Attribute, self.simple_content(element)),
                    _ => (Kind::Instruction, self.simple_content(element)),
                };
                let namespace = self.template(element, "namespace", Expr::empty());
                self.named_node(kind, [name, namespace], content)
            }
            "analyze-string" => self.analysis(element),
            "message" if value_of(element, "terminate") != Some("yes") => Expr::empty(),
            "param" | "fallback" => Expr::empty(),
            other => self.failing(element, Error::unsupported(&quote(&format!("xsl:{other}")))),
        }
    }

    /// A sequence of expressions, each of which gives a part of the text.
    pub fn message(&mut self, element: Node<'a>) -> Expr {
        let mut parts = Vec::new();
        let mut pending: Vec<_> = element.children().collect();
        pending.reverse();
        while let Some(node) = pending.pop() {
            match (node.kind(), word(node), instruction(node)) {
                (Kind::Text, ..) => parts.push(Expr::text(node.value())),
                (_, "value-of", _) | (_, _, "value-of") => parts.push(self.simple_content(node)),
                (_, "name", _) => parts.push(self.name(node)),
                (.., "") => pending.extend(node.children().collect::<Vec<_>>().into_iter().rev()),
                _ => parts.push(Expr::new(Op::Flatten, [self.instruction(node), Expr::text("")])),
            }
        }
        Expr::new(Op::Sequence, parts)
    }

    /// The name of the node that `path` selects. A path that gives no node, such as `name(..)`, is the name itself.
    fn name(&mut self, element: Node<'a>) -> Expr {
        let path = element.attribute("path").map_or(".".into(), |path| self.text(path));
        let name = format!("string(({path})[1] ! (if (. instance of node()) then name() else .))");
        self.compiler.expression(&name).unwrap_or_else(|error| self.failing(element, error.without_span()))
    }

    fn literal_element(&mut self, element: Node<'a>) -> Expr {
        let named = |reader: &Self, node: Node, content| {
            // Where Schematron's is the default namespace, a fix's `<b>` has it only by accident.
            let namespace = if word(node).is_empty() { node.name().namespace } else { "" };
            reader.named_node(node.kind(), [&*node.name().written(), namespace].map(Expr::text), content)
        };
        let mut content = Vec::new();
        for attribute in element.attributes().filter(|attribute| attribute.name().namespace != XSLT_NAMESPACE) {
            let value =
                self.compiler.template(&self.text(attribute)).unwrap_or_else(|error| self.failing(attribute, error));
            content.push(named(self, attribute, value));
        }
        content.push(self.content(element));
        named(self, element, Expr::new(Op::Sequence, content))
    }

    fn analysis(&mut self, element: Node<'a>) -> Expr {
        let text = self.expression(element, "select");
        let pattern = or_failing(self.read(element, "regex", Compiler::template));
        let flags = self.template(element, "flags", Expr::text(""));
        let outer = self.compiler.scope.local_count();
        let groups = self.compiler.scope.declare_groups();
        let [matching, other] = ["matching-substring", "non-matching-substring"].map(|name| {
            element
                .elements()
                .find(|&child| instruction(child) == name)
                .map_or_else(Expr::empty, |child| self.content(child))
        });
        self.compiler.scope.truncate_locals(outer);
        Expr::new(Op::Analyze(groups), [text, pattern, flags, matching, other])
    }
}

/// Whether white space on its own in this element is content. Spaces that are all of an element do not lay it out, and
/// a replacement without them would join words.
fn keeps_space(parent: Node) -> bool {
    let is_spaces = |child: Node| child.kind() == Kind::Text && !child.value().contains('\n');
    instruction(parent) == "text"
        || parent.preserves_space()
        || (parent.name().local == "stringReplace" && parent.children().all(is_spaces))
}
