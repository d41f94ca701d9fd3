//! What an assert's quick fixes would change, in terms of nodes.

use crate::rule_set::{Activity, Operation, Position, QuickFix, Step};
use crate::run::{Culprit, Run};
use lacuna_xpath::tree::{Kind, Node};
use lacuna_xpath::value::{Item, Sequence};
use lacuna_xpath::{Error, ErrorKind, Focus, Result};
use std::ops::Range;

/// The most that one fix becomes by `use-for-each`.
const VARIANTS: usize = 30;

pub struct Offer<'a> {
    pub title: String,
    pub changes: Vec<Change<'a>>,
}

/// All the changes of a fix are about the document as it was before any.
pub struct Change<'a> {
    pub anchor: Node<'a>,
    pub place: Place,
    pub content: Sequence<'a>,
}

pub enum Place {
    At(Position),
    Instead,
    /// In place of these bytes of a text node's value.
    InText(Range<usize>),
}

impl<'a> Run<'a> {
    /// A fix that cannot be evaluated is left out.
    pub fn offers(&mut self, culprit: Culprit, document: Node<'a>) -> Result<Vec<Offer<'a>>> {
        let rule = &self.set.rules[culprit.rule];
        let item = Item::Node(document.at(culprit.context));
        let focus = Focus::on(&item);
        self.bind_variables(rule, focus);
        let mut offers = Vec::new();
        for fix in &rule.assertions[culprit.assertion].fixes {
            let variants = unless_faulty(self.session.evaluate(&fix.each, focus))?.unwrap_or_default();
            for variant in variants.iter().take(VARIANTS) {
                self.session.set(fix.current, Sequence::One(variant.clone()));
                offers.extend(unless_faulty(self.offer(fix, focus))?.flatten());
            }
        }
        Ok(offers)
    }

    fn offer(&mut self, fix: &'a QuickFix, focus: Focus<'_, 'a>) -> Result<Option<Offer<'a>>> {
        if !self.session.test(&fix.condition, focus)? {
            return Ok(None);
        }
        let mut changes = Vec::new();
        self.take(&fix.steps, focus, &mut changes)?;
        Ok(Some(Offer { title: self.text(&fix.title, focus)?, changes }))
    }

    fn take(&mut self, steps: &'a [Step], focus: Focus<'_, 'a>, changes: &mut Vec<Change<'a>>) -> Result<()> {
        for step in steps {
            match step {
                Step::Let(slot, value) => self.session.bind(*slot, value, focus),
                Step::If(condition, inner) => {
                    // The condition may use the parameters, which are among the steps.
                    let mut own = Vec::new();
                    let taken = self.take(inner, focus, &mut own);
                    if self.session.test(condition, focus)? {
                        taken.map(|()| changes.extend(own))?;
                    }
                }
                Step::Act(activity) => {
                    for anchor in self.session.evaluate(&activity.anchors, focus)?.iter() {
                        self.act(activity, anchor, changes)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn act(&mut self, activity: &'a Activity, item: &Item<'a>, changes: &mut Vec<Change<'a>>) -> Result<()> {
        let anchor = item.as_node().ok_or_else(|| Error::wrong_type("a fix can change only nodes"))?;
        let focus = Focus::on(item);
        if !self.session.test(&activity.condition, focus)? {
            return Ok(());
        }
        let place = match &activity.operation {
            Operation::Add(position) => Place::At(*position),
            Operation::Replace => Place::Instead,
            Operation::ReplaceText { regex, flags, groups } => {
                let (regex, flags) = (self.session.text(regex, focus)?, self.session.text(flags, focus)?);
                // Fixes are written for Oxygen, which gives these patterns to Java.
                let flags = format!("{};j", &*flags);
                for text in anchor.subtree().filter(|node| node.kind() == Kind::Text) {
                    for (range, found) in self.session.find_all(text.value(), &regex, &flags)? {
                        self.session.set(*groups, found);
                        let matched = Sequence::string(&text.value()[range.clone()]);
                        let content = self.session.evaluate(&activity.content, Focus::on(&matched[0]))?;
                        changes.push(Change { anchor: text, place: Place::InText(range), content });
                    }
                }
                return Ok(());
            }
        };
        changes.push(Change { anchor, place, content: self.session.evaluate(&activity.content, focus)? });
        Ok(())
    }
}

fn unless_faulty<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind == ErrorKind::Interrupted => Err(error),
        other => Ok(other.ok()),
    }
}
