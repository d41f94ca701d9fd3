//! Automata as JSON, in the format of Belyakov's thesis: read as a rule, and written by `lacuna inspect`.
//!
//! ```json
//! {"initialState": 0, "transitions": [{"a": 1}, {"b": [0, 1], "": 0}], "finalStates": [1], "statesCount": 2}
//! ```

use super::{Format, Modules, json};
use crate::definition::{Definition, Definitions};
use crate::expr::{Expr, Graph, OTHER};
use crate::limits;
use crate::problem::{Code, Problem};
use crate::syntax::characters;
use crate::text::source::Source;
use crate::text::wording::quote;
use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use std::sync::Arc;

const VERSION: u32 = 1;

pub struct Automaton;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct File {
    format_version: Option<u32>,
    #[serde(alias = "initialStates")]
    initial_state: States,
    transitions: Vec<IndexMap<String, States>>,
    final_states: Vec<u32>,
    states_count: Option<u32>,
    /// The names that `.` does not stand for, beyond those on transitions.
    #[serde(default)]
    names: Vec<String>,
    /// Whether the symbols are characters and ranges of them.
    #[serde(default)]
    text: bool,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected the number of a state, or a list of them")]
enum States {
    One(u32),
    Many(Vec<u32>),
}

impl States {
    fn all(&self) -> &[u32] {
        match self {
            Self::One(state) => std::slice::from_ref(state),
            Self::Many(states) => states,
        }
    }
}

impl File {
    /// Each transition: the state before, the label, and the state after.
    fn steps(&self) -> impl Iterator<Item = (u32, &str, u32)> {
        self.transitions.iter().zip(0..).flat_map(|(row, from)| {
            row.iter().flat_map(move |(label, targets)| targets.all().iter().map(move |&to| (from, &**label, to)))
        })
    }

    /// The states that it starts in, accepts in, or leads to.
    fn used_states(&self) -> impl Iterator<Item = u32> {
        let targets = self.steps().map(|(_, _, to)| to);
        self.initial_state.all().iter().chain(&self.final_states).copied().chain(targets)
    }

    /// The choice of all its names, in order. For text it is a set with no characters.
    fn mentioned(&self) -> Expr {
        if self.text {
            return characters(std::iter::empty());
        }
        let labels = self.names.iter().chain(self.transitions.iter().flat_map(IndexMap::keys));
        let names: IndexSet<&str> =
            labels.map(|label| &**label).filter(|label| !matches!(*label, "" | OTHER)).collect();
        Expr::Choice(names.into_iter().map(Expr::name).collect())
    }
}

impl Format for Automaton {
    fn extension(&self) -> &'static str {
        "json"
    }

    fn recognizes(&self, text: &str) -> bool {
        // Either key will do, so that a slip in the other is reported.
        ["finalStates", "initialState"].into_iter().any(|key| {
            json::is_object(text, &["transitions", key], |value| value.get("transitions").and(value.get(key)).is_some())
        })
    }

    fn rules(&self, source: &Arc<Source>, _: &dyn Modules) -> Definitions {
        match json::parse(source).and_then(|file| expression(&file, source)) {
            Ok(expr) => Definitions { rules: vec![Definition::new("", 0..0, Some(expr))], ..Definitions::default() },
            Err(problem) => {
                Definitions { rules: vec![Definition::new("", 0..0, None)], problems: vec![problem], is_partial: false }
            }
        }
    }
}

fn expression(file: &File, source: &Source) -> Result<Expr, Problem> {
    let fault = |key: &str, message: String| Problem::error(Code::Schema, json::find(source, 0, key), message);
    if let Some(version) = file.format_version.filter(|&version| version > VERSION) {
        return Err(fault("formatVersion", format!("format version {version} needs a newer release of Lacuna")));
    }
    // The thesis's own examples leave a last state without a row and out of the count.
    let states = file.states_count.unwrap_or(0).max(file.transitions.len() as u32).saturating_add(1);
    if states as usize + file.steps().count() > limits::TABLE_CELLS {
        let message = format!("the automaton passes the limit of {} states and transitions", limits::TABLE_CELLS);
        return Err(fault("transitions", message));
    }
    if let Some(state) = file.used_states().find(|&state| state >= states) {
        return Err(fault("transitions", format!("there is no state {state}: the automaton has {}", states - 1)));
    }

    // A transition from a state that nothing reaches fixes the order of the names, and the kind of the rule.
    let unreached = states;
    let mentioned = file.mentioned();
    let mut transitions = vec![(unreached, Some(mentioned.clone()), unreached)];
    for (from, label, to) in file.steps() {
        let on = match label {
            "" => None,
            _ if file.text => Some(character_range(label).map_err(|message| fault(label, message))?),
            OTHER => Some(Expr::Any.except(mentioned.clone())),
            name => Some(Expr::name(name)),
        };
        transitions.push((from, on, to));
    }
    let starts = file.initial_state.all().to_vec();
    let finals = file.final_states.clone();
    Ok(Expr::Graph(Arc::new(Graph { states: unreached + 1, starts, finals, transitions })))
}

fn character_range(label: &str) -> Result<Expr, String> {
    // One character more than a range has tells that the label is too long.
    let start: Vec<_> = label.chars().take("0-9".len() + 1).collect();
    let range = match start[..] {
        [only] => (only, only),
        [first, '-', last] if first <= last => (first, last),
        _ => return Err(format!("expected a character or a range like `0-9`, found {}", quote(label))),
    };
    Ok(characters(std::iter::once(range)))
}

/// Writes a DFA. `names` is `None` for a text rule.
pub fn export(dfa: &Graph<Vec<String>>, names: Option<&[String]>) -> Value {
    // A rule that matches nothing has no state, but the format needs an initial one.
    let mut rows = vec![Map::new(); dfa.states.max(1) as usize];
    for (from, labels, to) in &dfa.transitions {
        rows[*from as usize].extend(labels.iter().flatten().map(|label| (label.clone(), json!(to))));
    }
    let mut file =
        json!({"initialState": 0, "transitions": rows, "finalStates": dfa.finals, "statesCount": rows.len()});
    match names {
        Some(names) => file["names"] = json!(names),
        None => file["text"] = json!(true),
    }
    file["formatVersion"] = json!(VERSION);
    file
}
