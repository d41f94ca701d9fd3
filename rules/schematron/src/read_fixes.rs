//! From the elements of Schematron QuickFix to an assert's fixes.

use crate::reader::{DEPTH, FIX_NAMESPACE, Reader, fix_word, instruction, value_of, word};
use crate::rule_set::{Activity, Operation, Position, QuickFix, Step};
use lacuna_rules::text::names::words;
use lacuna_rules::text::wording::quote;
use lacuna_xpath::expr::{Expr, Op};
use lacuna_xpath::tree::{Kind, Node};
use lacuna_xpath::{Compiler, Error, Result};

pub struct FixReader<'r, 'a> {
    pub reader: &'r mut Reader<'a>,
    /// The fixes and groups that can be named here, those of the rule before those of the schema.
    pub known: Vec<Node<'a>>,
}

fn child<'a>(parent: Node<'a>, name: &str) -> Option<Node<'a>> {
    parent.elements().find(|&child| fix_word(child) == name)
}

impl<'a> FixReader<'_, 'a> {
    /// The default fix comes first.
    pub fn fixes_of(&mut self, assertion: Node<'a>) -> Vec<QuickFix> {
        let Some(list) = assertion.attribute_in(FIX_NAMESPACE, "fix") else { return Vec::new() };
        let faults = self.reader.faults.len();
        let mut elements = Vec::new();
        for id in words(&self.reader.text(list)) {
            match self.find(id, list) {
                Ok(group) if fix_word(group) == "group" => elements.extend(self.reader.children(group)),
                found => elements.extend(found.ok()),
            }
        }
        elements.retain(|&element| fix_word(element) == "fix");
        let default = assertion.attribute_in(FIX_NAMESPACE, "default-fix").map(|id| id.value().trim());
        elements.sort_by_key(|&fix| value_of(fix, "id") != default);
        let fixes = elements.into_iter().filter_map(|fix| self.scoped(|own| own.fix(fix)).ok()).collect();
        // A fix that cannot be read is not offered, which is no fault of a document.
        if !self.reader.is_audit {
            self.reader.faults.truncate(faults);
        }
        fixes
    }

    fn find(&mut self, id: &str, referrer: Node) -> Result<Node<'a>> {
        let members = self.known.iter().filter(|&&group| fix_word(group) == "group").flat_map(|group| group.elements());
        let found = self.known.iter().copied().chain(members).find(|&element| value_of(element, "id") == Some(id));
        found.ok_or_else(|| self.reader.reject(referrer, Error::syntax(format!("there is no fix {}", quote(id)))))
    }

    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.reader.compiler.scope.local_count();
        let result = read(self);
        self.reader.compiler.scope.truncate_locals(outer);
        result
    }

    fn optional(&mut self, element: Node<'a>, attribute: &str, otherwise: Op) -> Expr {
        match element.attribute(attribute) {
            Some(_) => self.reader.expression(element, attribute),
            None => Expr::leaf(otherwise),
        }
    }

    fn condition(&mut self, element: Node<'a>) -> Expr {
        self.optional(element, "use-when", Op::Boolean(true))
    }

    fn fix(&mut self, fix: Node<'a>) -> Result<QuickFix> {
        let group = fix.parent().filter(|&parent| fix_word(parent) == "group");
        let of_group = group.map(|group| self.condition(group));
        let each = self.optional(fix, "use-for-each", Op::ContextItem);
        let scope = &mut self.reader.compiler.scope;
        scope.bind("sqf", FIX_NAMESPACE);
        let current = scope.declare_local((FIX_NAMESPACE.into(), "current".into()));
        let conditions: Vec<_> = of_group.into_iter().chain([self.condition(fix)]).collect();
        let mut steps = Vec::new();
        let title = self.read_steps(fix, &[], &mut steps, 0)?;
        let title =
            title.unwrap_or_else(|| Expr::new(Op::Sequence, [Expr::text(value_of(fix, "id").unwrap_or("Fix"))]));
        Ok(QuickFix { each, current, condition: Expr::new(Op::And, conditions), steps, title })
    }

    /// Returns the fix's title, or else that of the first fix that it calls.
    fn read_steps(
        &mut self,
        fix: Node<'a>,
        arguments: &[(&str, Expr)],
        steps: &mut Vec<Step>,
        depth: usize,
    ) -> Result<Option<Expr>> {
        let mut called_title = None;
        for element in self.reader.children(fix) {
            let value = match fix_word(element) {
                // Its value is that of the abstract pattern's parameter, which is put into the text.
                "param" if value_of(element, "abstract") == Some("true") => continue,
                "param" => match arguments.iter().find(|(name, _)| Some(*name) == value_of(element, "name")) {
                    Some((_, value)) => value.clone(),
                    None => self.optional(element, "default", Op::Sequence),
                },
                // An editor's quick fix cannot ask a question, so the fix is of use only with a default.
                "user-entry" => self.optional(element, "default", Op::Fail(Error::unsupported("`sqf:user-entry`"))),
                _ if word(element) == "let" || instruction(element) == "variable" => {
                    self.reader.variable_value(element)
                }
                "call-fix" => {
                    let title = self.scoped(|own| own.call(element, steps, depth))?;
                    called_title = called_title.or(title);
                    continue;
                }
                "add" | "delete" | "replace" | "stringReplace" => {
                    steps.push(Step::Act(self.scoped(|own| own.activity(element))?.into()));
                    continue;
                }
                _ => continue,
            };
            let name = self.reader.read(element, "name", Compiler::name)?;
            steps.push(Step::Let(self.reader.compiler.scope.declare_local(name), value));
        }
        let title = child(fix, "description").and_then(|description| child(description, "title"));
        Ok(title.map(|title| self.reader.message(title)).or(called_title))
    }

    fn call(&mut self, call: Node<'a>, steps: &mut Vec<Step>, depth: usize) -> Result<Option<Expr>> {
        if depth == DEPTH {
            return Err(self.reader.reject(call, Error::syntax("this fix calls itself")));
        }
        let id = self.reader.required(call, "ref")?;
        let fix = self.find(id.value().trim(), id)?;
        let parameters = call.elements().filter(|&child| fix_word(child) == "with-param");
        let arguments: Vec<_> = parameters
            .filter_map(|parameter| Some((value_of(parameter, "name")?, self.reader.variable_value(parameter))))
            .collect();
        let mut inner = Vec::new();
        let title = self.read_steps(fix, &arguments, &mut inner, depth + 1)?;
        steps.push(Step::If(self.condition(fix), inner));
        Ok(title)
    }

    fn activity(&mut self, element: Node<'a>) -> Result<Activity> {
        let anchors = self.optional(element, "match", Op::ContextItem);
        let condition = self.condition(element);
        let operation = match fix_word(element) {
            "add" => Operation::Add(self.position(element)?),
            "stringReplace" => {
                let regex = self.reader.read(element, "regex", regex_template)?.into();
                let flags = self.reader.template(element, "flags", Expr::text("")).into();
                Operation::ReplaceText { regex, flags, groups: self.reader.compiler.scope.declare_groups() }
            }
            _ => Operation::Replace,
        };
        let content = if fix_word(element) == "delete" { Expr::empty() } else { self.content(element)? };
        Ok(Activity { anchors, condition, operation, content })
    }

    fn position(&mut self, add: Node<'a>) -> Result<Position> {
        Ok(match value_of(add, "position").unwrap_or("first-child") {
            "first-child" => Position::FirstChild,
            "last-child" => Position::LastChild,
            "before" => Position::Before,
            "after" => Position::After,
            other => return Err(self.reader.reject(add, Error::syntax(format!("{} is no position", quote(other))))),
        })
    }

    /// The new nodes.
    fn content(&mut self, element: Node<'a>) -> Result<Expr> {
        let inside = self.reader.selected(element, "select");
        let kinds: &[_] = match value_of(element, "node-type") {
            None if element.attribute("target").is_none() => return Ok(inside),
            None | Some("keep") => &[Kind::Attribute, Kind::Instruction, Kind::Comment, Kind::Element],
            Some("element") => &[Kind::Element],
            Some("attribute") => &[Kind::Attribute],
            Some("comment") => &[Kind::Comment],
            Some("processing-instruction" | "pi") => &[Kind::Instruction],
            Some(other) => {
                return Err(self.reader.reject(element, Error::syntax(format!("{} is no node type", quote(other)))));
            }
        };
        let name = self.reader.template(element, "target", Expr::empty());
        let mut branches = Vec::new();
        for &kind in kinds {
            let text = || Expr::new(Op::Flatten, [inside.clone(), Expr::text(" ")]);
            let content = if kind == Kind::Element { inside.clone() } else { text() };
            branches.extend([
                self.reader.is_of_kind(kind),
                self.reader.named_node(kind, [name.clone(), Expr::empty()], content),
            ]);
        }
        // The last kind is taken whatever the anchor is.
        branches.remove(branches.len() - 2);
        Ok(Expr::new(Op::If, branches))
    }
}

/// A regex is a value template, but whoever writes `\d{3}` or `\p{L}` means the braces of a regex.
fn regex_template(compiler: &mut Compiler, text: &str) -> Result<Expr> {
    let is_own_brace = |(at, _)| {
        let inside = text[at + 1..].split_once('}').map_or("", |(inside, _)| inside);
        let is_count = !inside.is_empty() && inside.bytes().all(|byte| byte.is_ascii_digit() || byte == b',');
        !inside.starts_with('{') && (is_count || ["\\p", "\\P"].iter().any(|class| text[..at].ends_with(class)))
    };
    if text.match_indices('{').all(is_own_brace) { Ok(Expr::text(text)) } else { compiler.template(text) }
}
