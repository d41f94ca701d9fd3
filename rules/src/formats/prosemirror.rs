//! ProseMirror schemas as JSON: each node type's `content` expression is a rule over its children's types.

use super::{Format, Modules, json};
use crate::definition::{Definition, Definitions};
use crate::expr::{Expr, Name};
use crate::limits;
use crate::problem::{Code, Problem};
use crate::syntax;
use crate::text::source::{Source, Span};
use crate::text::wording::{nearest, quote};
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;
use std::sync::Arc;

pub struct ProseMirror;

#[derive(Default, Deserialize)]
#[serde(default)]
struct NodeSpec {
    content: Option<String>,
    group: Option<String>,
    attrs: Option<IndexMap<String, Value>>,
}

impl NodeSpec {
    fn groups(&self) -> impl Iterator<Item = &str> {
        self.group.iter().flat_map(|groups| groups.split_whitespace())
    }

    /// An editor cannot create such a node without asking for a value.
    fn needs_attributes(&self) -> bool {
        self.attrs.iter().flat_map(IndexMap::values).any(|attribute| attribute.get("default").is_none())
    }
}

/// The name and spec of each node. `JSON.stringify(schema.spec)` gives them as one flat list of both.
fn nodes(file: &Value) -> Option<Vec<(&str, &Value)>> {
    let nodes = file.get("nodes")?;
    match nodes.get("content").and_then(Value::as_array) {
        Some(flat) => flat.chunks(2).map(|pair| Some((pair[0].as_str()?, pair.get(1)?))).collect(),
        None => Some(nodes.as_object()?.iter().map(|(name, spec)| (&**name, spec)).collect()),
    }
}

impl Format for ProseMirror {
    fn extension(&self) -> &'static str {
        "json"
    }

    fn recognizes(&self, text: &str) -> bool {
        let has_content = |nodes: Vec<(&str, &Value)>| nodes.iter().any(|(_, spec)| spec.get("content").is_some());
        json::is_object(text, &["nodes", "content"], |file| nodes(file).is_some_and(has_content))
    }

    fn rules(&self, source: &Arc<Source>, _: &dyn Modules) -> Definitions {
        let file: Value = match json::parse(source) {
            Ok(file) => file,
            Err(problem) => return Definitions::broken(problem),
        };
        let nodes = nodes(&file).unwrap_or_default();
        let specs: Specs = nodes
            .iter()
            .map(|&(name, spec)| (name, NodeSpec::deserialize(spec).map_err(|error| error.to_string())))
            .collect();
        let mut definitions = Definitions::default();
        let mut from = 0;
        for (name, spec) in &specs {
            let span = json::find(source, from, name);
            from = span.end;
            let expr = match spec {
                Ok(spec) => {
                    let content = spec.content.as_deref().unwrap_or_default();
                    expression(content, &specs).map_err(|why| fault(name, json::find(source, from, content), &why))
                }
                Err(why) => Err(fault(name, span.clone(), why)),
            };
            match expr {
                Ok(expr) => definitions.rules.push(Definition::new(*name, span, Some(expr))),
                Err(problem) => {
                    definitions.rules.push(Definition::new(*name, span, None));
                    definitions.problems.push(problem);
                }
            }
        }
        definitions
    }
}

type Specs<'f> = IndexMap<&'f str, Result<NodeSpec, String>>;

fn fault(node: &str, span: Span, why: &str) -> Problem {
    Problem::error(Code::Schema, span, format!("in {}: {why}", quote(node)))
}

/// A content expression, with each group replaced by the choice of its members.
fn expression(content: &str, specs: &Specs) -> Result<Expr, String> {
    let translated = translate(content)?;
    if translated.is_empty() {
        return Ok(Expr::empty());
    }
    let expr = syntax::parse_expression(&translated).map_err(|problems| problems[0].message.clone())?;
    let mut size = 0;
    for name in expr.mentions() {
        let members = members(name, specs);
        if members.is_empty() {
            return Err(unknown(name, specs));
        }
        size += members.len();
        if size > limits::EXPRESSION_SIZE {
            return Err(format!("expanded, this passes the limit of {} names", limits::EXPRESSION_SIZE));
        }
    }
    Ok(expr.substitute(&|name| Expr::join(Expr::Choice, members(name, specs))))
}

/// ProseMirror's syntax is a part of ours, once its names are quoted: they may start with a digit.
fn translate(content: &str) -> Result<String, String> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut translated = String::new();
    let mut is_in_count = false;
    let mut rest = content.trim();
    while let Some(first) = rest.chars().next() {
        let length = if is_word(first) { rest.find(|c| !is_word(c)).unwrap_or(rest.len()) } else { first.len_utf8() };
        let (token, after) = rest.split_at(length);
        match first {
            '{' => is_in_count = true,
            '}' => is_in_count = false,
            _ => {}
        }
        if is_in_count || first.is_whitespace() || "()|*+?}".contains(first) {
            translated += token;
        } else if is_word(first) {
            translated += &format!("\"{token}\"");
        } else {
            return Err(format!("unexpected {} in the content expression", quote(token)));
        }
        rest = after;
    }
    Ok(translated)
}

fn unknown(name: &str, specs: &Specs) -> String {
    let groups = specs.values().flatten().flat_map(NodeSpec::groups);
    let meant = nearest(name, specs.keys().copied().chain(groups));
    let hint = meant.map(|meant| format!("; did you mean {}?", quote(meant))).unwrap_or_default();
    format!("there is no node type or group {}{hint}", quote(name))
}

/// The node type of this name, or else the members of the group: first those that an editor can create
/// unaided, since answers list names in the order of mention.
fn members(name: &Name, specs: &Specs) -> Vec<Expr> {
    if specs.contains_key(&**name) {
        return vec![Expr::Name(name.clone())];
    }
    let sound = specs.iter().filter_map(|(node, spec)| Some((node, spec.as_ref().ok()?)));
    let mut members: Vec<_> = sound.filter(|(_, spec)| spec.groups().any(|group| *group == **name)).collect();
    members.sort_by_key(|(_, spec)| spec.needs_attributes());
    members.into_iter().map(|(name, _)| Expr::name(name)).collect()
}
