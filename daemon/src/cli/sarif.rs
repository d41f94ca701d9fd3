//! Findings as a SARIF 2.1.0 log.

use super::findings;
use super::severity::by_severity;
use super::terminal::short_path;
use lacuna_client::Finding;
use lacuna_rules::problem::Code;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::path::Path;
use url::Url;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub fn log(all: &[Finding]) -> Value {
    let codes: BTreeSet<_> = all.iter().map(|finding| &finding.code).collect();
    let rules: Value = codes.iter().map(|code| rule(code)).collect();
    let driver = json!({"name": "lacuna", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
    let results: Value = all.iter().map(result).collect();
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results}],
    })
}

/// GitHub requires all three texts.
fn rule(id: &str) -> Value {
    let (summary, advice) = Code::named(id).map_or(("A fault of another kind", "See the message."), texts);
    json!({
        "id": id,
        "shortDescription": {"text": summary},
        "fullDescription": {"text": format!("{summary}. {advice}")},
        "help": {"text": advice},
    })
}

fn texts(code: Code) -> (&'static str, &'static str) {
    const RETAG: &str = "`lacuna fix --diff --allow-retag FILE` shows a repair, if one is sure.";
    const FIX: &str = "`lacuna fix --diff FILE` shows a repair, if one is sure.";
    match code {
        Code::Syntax => ("The text is not well-formed, or not in its encoding", RETAG),
        Code::Missing => ("Something that the schema requires is absent", FIX),
        Code::Misplaced => ("An element is out of order", FIX),
        Code::Unexpected => ("An element or text is not allowed in its place", RETAG),
        Code::Attribute => ("An attribute is not allowed", RETAG),
        Code::Value => ("A value is invalid", "Give it a value of the kind that the message names."),
        Code::Identity => {
            ("An ID or a key is repeated, or a reference leads nowhere", "Correct the ID or the reference.")
        }
        Code::Entity => ("An entity is not declared", "Declare it, or name its file as `entities` in `lacuna.toml`."),
        Code::Namespace => ("A well-known namespace is misspelt", "Write it exactly as its publisher does."),
        Code::Include => ("An XInclude cannot be followed", "Correct the include, or give it a fallback."),
        Code::ToSupply => ("A repair has left something to be filled in", "Fill it in."),
        Code::Schema => ("The schema, or the way to it, has a fault", "Correct the file that the finding is in."),
        Code::Unsupported => ("Something is not checked", "Check it with another tool, or set the finding aside."),
        Code::Example => ("An example beside a rule fails", "Correct the rule or the example."),
        Code::Assertion => ("An assertion does not hold", "It is a rule of Schematron or of XML Schema 1.1."),
        Code::Setting => {
            ("A setting names a code that does not exist", "Write one of the codes that the message lists.")
        }
        Code::NoSchema => ("The document has no schema", "Run `lacuna fetch`, or name one in `lacuna.toml`."),
        Code::SchemaNotFound => ("A schema cannot be found", "Run `lacuna fetch`, or put the file in the project."),
        Code::Unreadable => ("A file cannot be read", "See that it is there, and that it may be read."),
        Code::Limit => ("The input passes a limit", "Split the file, or set it aside with `exclude` in `lacuna.toml`."),
    }
}

fn result(finding: &Finding) -> Value {
    let place = &finding.location;
    let mut region = json!({"startLine": place.line, "startColumn": place.column});
    if let Some(end) = findings::end_column(place) {
        region["endColumn"] = end.into();
    }
    json!({
        "ruleId": finding.code,
        "level": by_severity(finding, ["error", "warning", "note"]),
        "message": {"text": literal(&findings::with_help(finding))},
        "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri(&place.file)}, "region": region}}],
    })
}

/// Even in a plain message, brackets make a link and braces a placeholder.
fn literal(text: &str) -> String {
    text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]").replace('{', "{{").replace('}', "}}")
}

/// Relative to the working directory, if the file lies below that.
fn uri(file: &Path) -> String {
    let path = short_path(file);
    Url::from_file_path(&*path).map_or_else(|()| utf8_percent_encode(&path, ESCAPED).to_string(), String::from)
}
