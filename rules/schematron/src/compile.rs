//! From the elements of a rule set to its rules.

use crate::read_fixes::FixReader;
use crate::reader::{DEPTH, FIX_NAMESPACE, Reader, fix_word, instruction, value_of, word};
use crate::rule_set::{Assertion, QuickFix, Rule, RuleSet};
use foldhash::HashMap;
use lacuna_rules::problem::{Code, Problem, Severity, Test};
use lacuna_rules::text::names::words;
use lacuna_rules::text::wording::quote;
use lacuna_xpath::context::Host;
use lacuna_xpath::expr::{Expr, NameTest};
use lacuna_xpath::pattern::Pattern;
use lacuna_xpath::tree::Node;
use lacuna_xpath::{Compiler, Error, FullName, Program};

#[derive(Clone, Copy)]
pub struct Options<'o> {
    /// `None` is the rule set's default phase.
    pub phase: Option<&'o str>,
    /// The file itself is being checked, so all its patterns and regular expressions are compiled.
    pub is_audit: bool,
}

/// `document` is a Schematron schema, or a grammar with patterns in it.
pub fn compile<'a>(document: Node<'a>, options: Options, host: &'a dyn Host) -> RuleSet {
    let root = document.elements().next().unwrap_or(document);
    let is_embedded = word(root).is_empty();
    let binding =
        value_of(root, "queryBinding").unwrap_or(if word(root) == "schema" { "xslt" } else { "xslt2" }).to_lowercase();
    let is_version_1 = matches!(&*binding, "xslt" | "xslt1" | "xslt1.1" | "xpath" | "exslt");
    let program = Program::new(document.base_address(), is_version_1);
    let compiler = Compiler { checks_regexes: options.is_audit, ..Compiler::new(program) };
    let mut reader = Reader {
        host,
        compiler,
        faults: Vec::new(),
        parameters: Vec::new(),
        elements_read: 0,
        is_audit: options.is_audit,
    };
    if !is_version_1 && !binding.starts_with("xslt") && !binding.starts_with("xpath") {
        reader.reject(root, Error::unsupported(&format!("the query binding {}", quote(&binding))));
        return RuleSet { faults: reader.faults, ..RuleSet::default() };
    }
    let is_own = |node: Node| !word(node).is_empty() || fix_word(node) == "fixes";
    let is_outermost = |node: &Node| is_own(*node) && !node.lineage().skip(1).any(is_own);
    let mut top: Vec<_> = if is_embedded { root.subtree().filter(is_outermost).collect() } else { Vec::new() };
    for schema in [root].into_iter().chain(top.clone()).filter(|&node| word(node) == "schema") {
        top.extend(reader.children(schema));
    }
    if !options.is_audit && top.iter().all(|&element| word(element) != "pattern") {
        reader.report(
            root,
            Problem::warning(Code::Schema, 0..0, "this file is named for its Schematron, and has no patterns"),
        );
    }
    let mut builder = Builder { reader, top, by_id: HashMap::default(), rules: Vec::new() };
    // A file that is a part of a rule set makes no sense alone.
    if is_embedded || word(root) == "schema" {
        builder.read_all(root, options);
    }
    builder.finish()
}

struct Builder<'a> {
    reader: Reader<'a>,
    /// The children of the schema.
    top: Vec<Node<'a>>,
    /// Patterns, abstract rules and diagnostics, by their kind and id.
    by_id: HashMap<(&'a str, &'a str), Node<'a>>,
    rules: Vec<Rule>,
}

fn is_variable(element: Node) -> bool {
    word(element) == "let" || matches!(instruction(element), "variable" | "param")
}

fn is_abstract(element: Node) -> bool {
    value_of(element, "abstract") == Some("true")
}

/// `None` for a word that says nothing about it.
fn severity_of(word: &str) -> Option<Severity> {
    match &*word.to_lowercase() {
        "fatal" | "error" => Some(Severity::Error),
        "warning" | "warn" | "nonfatal" | "caution" => Some(Severity::Warning),
        "info" | "information" | "informational" | "hint" | "trace" | "debug" => Some(Severity::Info),
        _ => None,
    }
}

impl<'a> Builder<'a> {
    fn all(&self, is_wanted: impl Fn(Node<'a>) -> bool) -> Vec<Node<'a>> {
        self.top.iter().copied().filter(|&element| is_wanted(element)).collect()
    }

    fn read_all(&mut self, root: Node<'a>, options: Options) {
        self.take_in_stylesheets();
        for element in self.top.clone() {
            let inner = if matches!(word(element), "pattern" | "diagnostics" | "rules") {
                self.reader.children(element)
            } else {
                Vec::new()
            };
            self.by_id.extend(
                [element].into_iter().chain(inner).filter_map(|node| Some(((word(node), value_of(node, "id")?), node))),
            );
            if let ("ns", Some(prefix), Some(namespace)) =
                (word(element), value_of(element, "prefix"), value_of(element, "uri"))
                && !prefix.is_empty()
            {
                self.reader.compiler.scope.bind(prefix, namespace);
            }
        }
        let (patterns, of_phase) = self.choose_phase(root, options);
        let functions = self.all(|element| instruction(element) == "function");
        for (number, &function) in functions.iter().enumerate() {
            self.reader.declare_function(function, number);
        }
        let globals = self.declare_globals(&[self.all(is_variable), of_phase].concat(), options.is_audit);
        self.define_globals(globals);
        for function in functions {
            self.reader.define_function(function);
        }
        for key in self.all(|element| instruction(element) == "key") {
            self.reader.define_key(key);
        }
        let shared = self.reader.compiler.scope.globals.clone();
        for (number, pattern) in patterns.into_iter().enumerate() {
            self.read_pattern(pattern, number, &shared);
        }
    }

    /// Adds the declarations of included stylesheets to the schema's, and warns of those that are not supported.
    fn take_in_stylesheets(&mut self) {
        let mut stylesheets = Vec::new();
        let mut next = 0;
        while let Some(&element) = self.top.get(next) {
            next += 1;
            match instruction(element) {
                "" | "function" | "key" | "variable" | "param" | "output" | "template" => {}
                "include" | "import" => {
                    if let Some(stylesheet) = self.reader.target_of(element).filter(|new| !stylesheets.contains(new)) {
                        stylesheets.push(stylesheet);
                        self.top.extend(stylesheet.elements());
                    }
                }
                other => drop(self.reader.reject(element, Error::unsupported(&quote(&format!("xsl:{other}"))))),
            }
        }
    }

    /// The patterns that are active, and the phase's variables.
    fn choose_phase(&mut self, root: Node<'a>, options: Options) -> (Vec<Node<'a>>, Vec<Node<'a>>) {
        let mut patterns = self.all(|element| word(element) == "pattern" && !is_abstract(element));
        let asked = options.phase.filter(|&phase| phase != "#DEFAULT").or(value_of(root, "defaultPhase"));
        let asked = asked.filter(|&phase| phase != "#ALL" && !options.is_audit);
        let all_phases = self.all(|element| word(element) == "phase");
        let is_taken = |phase: &&Node| options.is_audit || asked.is_some() && value_of(**phase, "id") == asked;
        let phases: Vec<_> = all_phases.iter().filter(is_taken).collect();
        let inside: Vec<_> = phases.iter().flat_map(|phase| self.reader.children(**phase)).collect();
        if let Some(asked) = asked {
            if phases.is_empty() {
                let known = all_phases.iter().filter_map(|&phase| value_of(phase, "id")).chain(["#ALL"]).map(quote);
                let known = known.collect::<Vec<_>>().join(", ");
                self.reader.complain(root, format!("there is no phase {}; the rule set has {known}", quote(asked)));
            }
            let active: Vec<_> = inside.iter().filter_map(|&active| value_of(active, "pattern")).collect();
            patterns.retain(|&pattern| value_of(pattern, "id").is_some_and(|id| active.contains(&id)));
        }
        (patterns, inside.into_iter().filter(|&element| is_variable(element)).collect())
    }

    fn complain_of_double(&mut self, variable: Node<'a>, (_, name): &FullName) {
        self.reader.complain(variable, format!("the variable {} is defined twice", quote(name)));
    }

    /// All are declared before any is defined, since one may use a later one. Different phases may use one name.
    fn declare_globals(&mut self, variables: &[Node<'a>], has_all_phases: bool) -> Vec<(usize, Node<'a>)> {
        let mut declared = Vec::<(usize, Node)>::new();
        for &variable in variables {
            let Ok(name) = self.reader.read(variable, "name", Compiler::name) else { continue };
            let Compiler { program, scope, .. } = &mut self.reader.compiler;
            let earlier = scope.globals.insert(name.clone(), program.globals.len());
            let is_rival = |&(number, other): &(usize, Node)| {
                Some(number) == earlier && (!has_all_phases || other.parent() == variable.parent())
            };
            let is_double = declared.iter().any(is_rival);
            declared.push((program.globals.len(), variable));
            program.globals.push(Expr::empty());
            if is_double {
                self.complain_of_double(variable, &name);
            }
        }
        declared
    }

    fn define_globals(&mut self, declared: Vec<(usize, Node<'a>)>) {
        for (number, variable) in declared {
            self.reader.compiler.scope.start_frame();
            self.reader.compiler.program.globals[number] = self.reader.variable_value(variable);
        }
    }

    fn find(&mut self, kind: &'a str, id: &'a str, referrer: Node<'a>) -> Option<Node<'a>> {
        let found = self.by_id.get(&(kind, id)).copied();
        if found.is_none() {
            self.reader.complain(referrer, format!("there is no {kind} {}", quote(id)));
        }
        found
    }

    /// `shared` are the variables of the schema and the phase. As under XSLT, those of earlier patterns are seen too.
    fn read_pattern(&mut self, pattern: Node<'a>, number: usize, shared: &HashMap<FullName, usize>) {
        if pattern.attribute("documents").is_some() {
            self.reader.reject(pattern, Error::unsupported("a pattern for other `documents`"));
            return;
        }
        let mut inside = self.reader.children(pattern);
        if let Some(id) = value_of(pattern, "is-a") {
            let parameter =
                |&element: &Node<'a>| Some((value_of(element, "name")?, element.attribute("value")?.value()));
            let mut parameters: Vec<_> =
                inside.iter().filter(|&&element| word(element) == "param").filter_map(parameter).collect();
            parameters.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
            inside = self.find("pattern", id, pattern).map(|model| self.reader.children(model)).unwrap_or_default();
            self.reader.parameters = parameters;
        }
        let variables: Vec<_> = inside.iter().copied().filter(|&element| is_variable(element)).collect();
        for &variable in &variables {
            if let Some(name) =
                self.reader.read(variable, "name", Compiler::name).ok().filter(|name| shared.contains_key(name))
            {
                self.complain_of_double(variable, &name);
            }
        }
        let declared = self.declare_globals(&variables, false);
        self.define_globals(declared);
        for element in inside.into_iter().filter(|&element| word(element) == "rule" && !is_abstract(element)) {
            self.reader.compiler.scope.start_frame();
            let context = self.reader.read(element, "context", Compiler::pattern).unwrap_or_else(Pattern::failing);
            let mut rule = Rule { pattern: number, context, variables: Vec::new(), assertions: Vec::new() };
            self.read_rule([pattern, element], element, &mut rule, 0);
            self.rules.push(rule);
        }
        self.reader.parameters.clear();
    }

    /// Adds what `part` holds to a rule. `own` are the elements of its pattern and of itself, and `part` is the second
    /// of those or a rule that is extended.
    fn read_rule(&mut self, own: [Node<'a>; 2], part: Node<'a>, rule: &mut Rule, depth: usize) {
        let inside = self.reader.children(part);
        let mut names = Vec::new();
        // The variables come first, since an assert may stand before one that it uses.
        for &variable in inside.iter().filter(|&&element| is_variable(element)) {
            let value = self.reader.variable_value(variable);
            let Ok(name) = self.reader.read(variable, "name", Compiler::name) else { continue };
            if names.contains(&name) {
                self.complain_of_double(variable, &name);
            }
            names.push(name.clone());
            rule.variables.push((self.reader.compiler.scope.declare_with(name, &value), value));
        }
        for element in inside {
            match word(element) {
                "assert" | "report" => rule.assertions.push(self.assertion(element, own)),
                "extends" if depth == DEPTH => self.reader.complain(element, "this rule extends itself".into()),
                "extends" => {
                    let extended = match value_of(element, "rule") {
                        Some(id) => self.find("rule", id, element),
                        None => self.reader.target_of(element),
                    };
                    extended.into_iter().for_each(|extended| self.read_rule(own, extended, rule, depth + 1));
                }
                _ => {}
            }
        }
    }

    fn fixes(&mut self, assertion: Node<'a>, rule: Node<'a>) -> Vec<QuickFix> {
        if assertion.attribute_in(FIX_NAMESPACE, "fix").is_none() {
            return Vec::new();
        }
        let holders = assertion.parent().into_iter().chain([rule]).chain(self.all(|top| fix_word(top) == "fixes"));
        let mut known: Vec<_> = holders.flat_map(|holder| self.reader.children(holder)).collect();
        known.retain(|&element| !fix_word(element).is_empty());
        FixReader { reader: &mut self.reader, known }.fixes_of(assertion)
    }

    fn assertion(&mut self, element: Node<'a>, [pattern, rule]: [Node<'a>; 2]) -> Assertion {
        let text = |node: Node<'a>, attribute| node.attribute(attribute).map(|attribute| self.reader.text(attribute));
        let labels =
            [element, rule].into_iter().flat_map(|node| ["severity", "role", "flag"].map(|name| text(node, name)));
        let severity = labels.flatten().find_map(|label| severity_of(label.trim())).unwrap_or(Severity::Error);
        let id = text(element, "id").map(Into::into);
        let written = Test {
            is_report: word(element) == "report",
            expression: text(element, "test").unwrap_or_default().into(),
            role: text(element, "role").or(text(rule, "role")).map(Into::into),
            flag: text(element, "flag").or(text(rule, "flag")).map(Into::into),
            context: text(rule, "context").unwrap_or_default().into(),
            pattern: value_of(pattern, "id").map(Into::into),
        };
        let with_subject = [element, rule].into_iter().find(|node| node.attribute("subject").is_some());
        let diagnostics = words(value_of(element, "diagnostics").unwrap_or_default());
        let diagnostics: Vec<_> = diagnostics.filter_map(|id| self.find("diagnostic", id, element)).collect();
        Assertion {
            id,
            severity,
            test: self.reader.expression(element, "test"),
            written: written.into(),
            subject: with_subject.map(|node| self.reader.expression(node, "subject")),
            message: self.reader.message(element),
            diagnostics: diagnostics.into_iter().map(|diagnostic| self.reader.message(diagnostic)).collect(),
            fixes: self.fixes(element, rule),
        }
    }

    fn finish(self) -> RuleSet {
        let Reader { compiler: Compiler { program, scope, .. }, faults, .. } = self.reader;
        let mut set = RuleSet { program, prefixes: scope.bindings, faults, ..RuleSet::default() };
        for (number, rule) in self.rules.iter().enumerate() {
            for candidate in rule.context.candidates() {
                match candidate.name {
                    NameTest::Exact(name) => {
                        set.by_name.entry(set.program.name(*name).1.into()).or_default().push(number)
                    }
                    NameTest::Local(local) => set.by_name.entry(local.clone()).or_default().push(number),
                    _ => set.unnamed.push((candidate.kind, number)),
                }
            }
        }
        RuleSet { rules: self.rules, ..set }
    }
}
