//! A rule set in one phase, with its includes, abstract patterns and abstract rules written out.

use foldhash::HashMap;
use lacuna_rules::problem::{Problem, Severity, Test};
use lacuna_xpath::Program;
use lacuna_xpath::expr::{Bindings, Expr, Slot};
use lacuna_xpath::pattern::Pattern;
use lacuna_xpath::tree::{Kind, NodeId};
use std::sync::Arc;

#[derive(Default)]
pub struct RuleSet {
    pub program: Program,
    /// Those that its `ns` elements declare.
    pub prefixes: Bindings,
    /// In the order of their patterns.
    pub(crate) rules: Vec<Rule>,
    /// The rules that can match only nodes of a certain local name.
    pub(crate) by_name: HashMap<Box<str>, Vec<usize>>,
    /// The others, each with the kind of node that it is for, if it is for one.
    pub(crate) unnamed: Vec<(Option<Kind>, usize)>,
    /// What is wrong or not supported. Whatever does not depend on it still runs.
    pub faults: Vec<Fault>,
}

pub(crate) struct Rule {
    /// Of the rules with the same number here, a node gets the first that matches it.
    pub pattern: usize,
    pub context: Pattern,
    pub variables: Vec<(Slot, Expr)>,
    pub assertions: Vec<Assertion>,
}

pub(crate) struct Assertion {
    pub id: Option<Arc<str>>,
    pub severity: Severity,
    pub test: Expr,
    pub written: Arc<Test>,
    pub subject: Option<Expr>,
    pub message: Expr,
    pub diagnostics: Vec<Expr>,
    pub fixes: Vec<QuickFix>,
}

pub(crate) struct QuickFix {
    /// It is offered once for each item of this, which the variable `current` then holds.
    pub each: Expr,
    pub current: Slot,
    pub condition: Expr,
    pub steps: Vec<Step>,
    pub title: Expr,
}

pub(crate) enum Step {
    Let(Slot, Expr),
    Act(Box<Activity>),
    /// The steps of a fix that is called, under its condition.
    If(Expr, Vec<Step>),
}

pub(crate) struct Activity {
    /// The nodes that it acts on. Each is the context of the rest.
    pub anchors: Expr,
    pub condition: Expr,
    pub operation: Operation,
    pub content: Expr,
}

pub(crate) enum Operation {
    Add(Position),
    /// A deletion replaces by nothing.
    Replace,
    /// The content is evaluated for each match, with `regex-group` reading the variable `groups`.
    ReplaceText {
        regex: Box<Expr>,
        flags: Box<Expr>,
        groups: Slot,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    FirstChild,
    LastChild,
    Before,
    After,
}

pub struct Fault {
    /// The absolute address of its file, and the node in that.
    pub address: String,
    pub node: NodeId,
    /// If its span is not empty, it lies in the value of that attribute.
    pub problem: Problem,
}
