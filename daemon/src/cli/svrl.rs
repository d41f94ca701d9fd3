//! Findings in the Schematron Validation Report Language, which pipelines for invoices read.

use super::severity::by_severity;
use super::terminal::{is_active, short_path};
use lacuna_client::Finding;
use lacuna_xml::syntax::markup;
use std::path::Path;

pub const START: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>
<svrl:schematron-output xmlns:svrl=\"http://purl.oclc.org/dsdl/svrl\">";
pub const END: &str = "</svrl:schematron-output>";

/// The lines about one document. Without findings they are one pattern with no rules.
pub fn document(path: &Path, findings: &[Finding]) -> String {
    fn pattern_of(finding: &Finding) -> Option<&str> {
        finding.failed_test.as_ref()?.pattern.as_deref()
    }
    let file = &*short_path(path);
    let pattern = |name| format!("  <svrl:active-pattern{}/>", attributes([("name", name), ("documents", Some(file))]));
    let mut findings = Vec::from_iter(findings);
    findings.sort_by_key(|finding| pattern_of(finding));
    let mut lines = Vec::from_iter(findings.is_empty().then(|| pattern(None)));
    for of_pattern in findings.chunk_by(|first, second| pattern_of(first) == pattern_of(second)) {
        lines.push(pattern(pattern_of(of_pattern[0])));
        lines.extend(of_pattern.iter().map(|finding| result(finding)));
    }
    lines.join("\n")
}

/// A finding that is not from Schematron is written as an assert too, or its document would seem valid.
fn result(finding: &Finding) -> String {
    let (place, failed) = (&finding.location, finding.failed_test.as_deref());
    let element = if failed.is_some_and(|failed| failed.is_report) { "successful-report" } else { "failed-assert" };
    let usual = by_severity(finding, ["fatal", "warning", "info"]);
    // A setting can have made a warning of it.
    let label = |written| if matches!(written, "fatal" | "error") && !finding.is_error() { usual } else { written };
    let (role, flag) = match failed {
        Some(failed) => (failed.role.as_deref().map(label), failed.flag.as_deref().map(label)),
        None => (Some(usual), Some(usual)),
    };
    let attributes_of_result = attributes([
        ("id", if failed.is_some() { finding.rule.as_deref() } else { Some(&finding.code) }),
        ("test", Some(failed.map_or("false()", |failed| &failed.test))),
        ("role", role),
        ("flag", flag),
        ("location", Some(failed.map_or("/", |failed| &failed.path))),
    ]);
    let message = match failed {
        Some(_) => finding.message.clone(),
        None => format!("{}:{}:{}: {}", short_path(&place.file), place.line, place.column, finding.message),
    };
    let help = finding.help.iter().map(|help| {
        format!("    <svrl:diagnostic-reference diagnostic=\"help\">{}</svrl:diagnostic-reference>\n", text(help))
    });
    format!(
        "  <svrl:fired-rule{}/>\n  <svrl:{element}{attributes_of_result}>\n{}    {}\n  </svrl:{element}>",
        attributes([("context", Some(failed.map_or("/", |failed| &failed.context)))]),
        help.collect::<String>(),
        text(&message),
    )
}

fn text(content: &str) -> String {
    format!("<svrl:text>{}</svrl:text>", escaped(content).replace("&quot;", "\""))
}

fn attributes<const N: usize>(all: [(&str, Option<&str>); N]) -> String {
    all.into_iter().filter_map(|(name, value)| Some(format!(" {name}=\"{}\"", escaped(value?)))).collect()
}

/// XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let is_unwritable = |c: char| is_active(c) || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    markup::escape(text).replace("&apos;", "'").replace(is_unwritable, "\u{FFFD}")
}
