//! Findings as diagnostics.

use crate::lsp::positions::Positions;
use crate::lsp::session::Buffer;
use crate::missing_schema;
use gen_lsp_types::{self as lsp, DiagnosticSeverity};
use lacuna_client::{Finding, RefusalKind};

/// `None` if the work was cancelled, and is still to be done.
pub fn of(buffer: &mut Buffer) -> Option<Vec<lsp::Diagnostic>> {
    match buffer.client.findings(buffer.open.id) {
        Ok(findings) => {
            let positions = buffer.positions();
            Some(findings.iter().map(|finding| diagnostic(buffer, &positions, finding)).collect())
        }
        Err(error) if error.refusal() == Some(RefusalKind::Cancelled) => None,
        Err(error) => {
            let message = lsp::Message::String(format!("Lacuna cannot check this file: {error}"));
            Some(vec![lsp::Diagnostic { message, severity: Some(DiagnosticSeverity::Warning), ..Default::default() }])
        }
    }
}

fn severity(finding: &Finding) -> DiagnosticSeverity {
    // Plenty of XML has no schema and needs none.
    if missing_schema::is_unnamed(finding) {
        DiagnosticSeverity::Hint
    } else if finding.is_error() {
        DiagnosticSeverity::Error
    } else {
        DiagnosticSeverity::Warning
    }
}

/// A finding in another file is shown on the first line, with a link to its place.
pub fn diagnostic(buffer: &Buffer, positions: &Positions, finding: &Finding) -> lsp::Diagnostic {
    let place = &finding.location;
    let help = finding.help.as_ref().map(|help| format!("\n{help}")).unwrap_or_default();
    let mut message = format!("{}{help}", finding.message);
    let mut span = place.span.clone();
    let mut related_information = None;
    if place.file != buffer.open.path {
        message = format!("{}:{}: {message}", place.file.file_name().unwrap_or_default().display(), place.line);
        span = positions.line(0);
        let link =
            lsp::DiagnosticRelatedInformation { location: buffer.location(place), message: finding.message.clone() };
        related_information = Some(vec![link]);
    }
    lsp::Diagnostic {
        range: positions.range(&span),
        severity: Some(severity(finding)),
        code: Some(lsp::Code::String(finding.code.clone())),
        source: Some("lacuna".into()),
        message: lsp::Message::String(message),
        related_information,
        ..Default::default()
    }
}
