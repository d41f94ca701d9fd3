//! `lacuna batch`: one JSON request a line in, one answer a line out. A bad line costs only its own answer.

use super::args::{Common, DEFAULT_LIMIT};
use super::{Verdict, json};
use anyhow::{Result, bail};
use lacuna_client::{Client, Input, Query, Question, Rule, wire};
use serde::Deserialize;
use serde_json::Value;
use std::io::{BufRead, Read};

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Op {
    Validate,
    Complete,
    Extend,
    Repair,
    Search,
    Info,
    Status,
    List,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a list of names or a string as `input`")]
enum Sequence {
    Names(Vec<String>),
    Text(String),
}

#[derive(Deserialize)]
#[serde(expecting = "an object with an `op`")]
struct Line {
    op: Op,
    rule: Option<String>,
    expression: Option<String>,
    input: Option<Sequence>,
    limit: Option<usize>,
    at: Option<usize>,
    #[serde(default)]
    useful: bool,
}

pub fn run(common: &Common) -> Result<Verdict> {
    let mut client = common.endpoint(None, true)?.connect()?;
    client.refresh(super::connect::FRESHNESS)?;
    let mut input = std::io::stdin().lock();
    let mut line = Vec::new();
    loop {
        line.clear();
        let length = (&mut input).take(wire::MAX_PAYLOAD as u64).read_until(b'\n', &mut line)?;
        if length == 0 {
            return Ok(Verdict::Yes);
        }
        let is_cut_short = length == wire::MAX_PAYLOAD && !line.ends_with(b"\n");
        let request = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line).trim_ascii();
        let outcome = if is_cut_short {
            input.skip_until(b'\n')?;
            Err(lacuna_client::Error::from(wire::too_large("line")).into())
        } else if request.is_empty() {
            continue;
        } else {
            answer(&mut client, request)
        };
        json::print(&outcome.unwrap_or_else(|error| json::error(&error)))?;
    }
}

fn answer(client: &mut Client, line: &[u8]) -> Result<Value> {
    let line: Line = serde_json::from_slice(line)?;
    let limit = line.limit.unwrap_or(DEFAULT_LIMIT);
    let question = match line.op {
        Op::Status => return Ok(json::status(&client.status()?)),
        Op::List => return Ok(json::rules(&client.list()?)),
        Op::Validate => Question::Validate,
        Op::Complete => Question::Complete(limit),
        Op::Extend if line.useful => Question::Useful(limit),
        Op::Extend => Question::Extend(line.at),
        Op::Repair => Question::Repair(limit),
        Op::Search => Question::Search,
        Op::Info => Question::Info,
    };
    let rule = match (line.rule, line.expression) {
        (Some(name), None) => Rule::Named(name),
        (None, Some(expression)) => Rule::Expression(expression),
        _ => bail!("expected either `rule` or `expression`"),
    };
    let input = match line.input {
        Some(Sequence::Names(names)) => names.into(),
        Some(Sequence::Text(text)) => text.into(),
        None if question == Question::Info => Input::empty(),
        None => bail!("expected an `input`"),
    };
    Ok(json::answer(&client.ask(Query::new(rule, input, question))?, line.at.is_some()))
}
