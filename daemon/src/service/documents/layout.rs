//! Laying a document out, with the settings of its project.

use super::open::{OpenDocument, Preferences, bad_request, is_document, is_schema_written_in_xml, settings_of};
use super::xml::Xml;
use crate::service::Outcome;
use crate::store::wording;
use lacuna_client::{Document, Expand, Finding, Layout, LayoutOptions, Refusal, RefusalKind, TextEdit, XsdVersion};
use lacuna_rules::Interrupt;
use lacuna_rules::problem::Code;
use lacuna_rules::text::source::Source;
use lacuna_xml::analysis::quick::{self, InOrder};
use lacuna_xml::layout::{self, Finished, JoinedEdits, Sink};
use lacuna_xml::library::{FormatSettings, Library, Settings};
use lacuna_xml::limits::WIDEST_INDENT;

/// In pieces a document is read at least twice, which is worth it only where its tree would be large.
pub const LEAST_BYTES_IN_PIECES: usize = 2 << 20;

pub fn with_indent(indent: Option<String>) -> LayoutOptions {
    LayoutOptions::from_parts(indent, None, Expand::Never, None)
}

impl OpenDocument {
    pub fn lay_out(&mut self, asked: LayoutOptions, library: &Library, interrupt: &Interrupt) -> Outcome<Layout> {
        let Self { source, settings, xml, .. } = self;
        let mut edits = JoinedEdits::default();
        // `fmt` has no built-in grammars, and an editor must agree with it. A long document is read afresh anyway.
        let starts_afresh = settings.uses_built_in_grammars
            && (source.text().len() >= LEAST_BYTES_IN_PIECES
                || xml.analysis(source, settings, library, interrupt)?.schema_status().built_in.is_some());
        let plain = Settings { uses_built_in_grammars: false, ..settings.clone() };
        let (settings, xml) = if starts_afresh { (&plain, &mut Xml::default()) } else { (&*settings, xml) };
        let job = Job { source, settings, library, interrupt };
        let notes = job.run(asked, xml, &mut |span, new| edits.add(source.text(), span, new))?;
        Ok(Layout::from_parts(edits.all.into_iter().map(|(span, text)| TextEdit::new(span, text)).collect(), notes))
    }
}

/// Lays out `source`, the text of `document`, for a caller in this process. Neither the text nor the edits are copied,
/// as they would be in a request and its answer. The result is the layout's notes.
pub fn lay_out_here(
    source: &Source,
    (document, xsd_version): (&Document, Option<XsdVersion>),
    asked: LayoutOptions,
    library: &Library,
    sink: Sink,
) -> Outcome<Vec<Finding>> {
    let mut preferences = Preferences::default();
    preferences.xsd_version = xsd_version;
    let settings = &settings_of(document, preferences);
    Job { source, settings, library, interrupt: &Interrupt::default() }.run(asked, &mut Xml::default(), sink)
}

struct Job<'j> {
    source: &'j Source,
    settings: &'j Settings,
    library: &'j Library,
    interrupt: &'j Interrupt,
}

impl Job<'_> {
    fn run(&self, asked: LayoutOptions, xml: &mut Xml, sink: Sink) -> Outcome<Vec<Finding>> {
        let Self { source, settings, library, interrupt } = *self;
        asked.indent.iter().chain(&asked.preferred_indent).try_for_each(|indent| check_indent(indent))?;
        if !is_document(source.path()) && !is_schema_written_in_xml(source.path()) {
            return Ok(Vec::new());
        }
        // The settings that cannot be read may be just those of the layout.
        if let Some(fault) = library.config_problems().iter().find(|problem| problem.code != Code::Setting) {
            let refusal = Refusal::new(RefusalKind::Unreadable, "`lacuna.toml` cannot be read, so nothing is laid out");
            return Err(refusal.with_findings(vec![wording::finding(fault, source)]));
        }
        let FormatSettings { indent, width, space_before_slash } = library.format_settings();
        let expand = match asked.expand {
            Expand::Always => layout::Expand::Always,
            Expand::IfOnOneLine => layout::Expand::IfOnOneLine,
            _ => layout::Expand::Never,
        };
        let indent = asked.indent.or(indent).or(asked.preferred_indent);
        let options = layout::Options { indent, expand, width, space_before_slash, range: asked.range };
        let usual_indent = || library.site(source.path(), &[]).usual_indent(source.path());
        let notes = |Finished { note }| note.iter().map(|note| wording::finding(note, source)).collect();
        if source.text().len() >= LEAST_BYTES_IN_PIECES {
            let piece_bytes = quick::PIECE_BYTES;
            let document = InOrder { source, settings, library, piece_bytes, needs_schema: false, interrupt };
            let mut has_begun = false;
            let finished = layout::in_pieces(document, &options, &usual_indent, &mut |span, new| {
                has_begun = true;
                sink(span, new);
            });
            if let Some(finished) = finished {
                return Ok(notes(finished));
            } else if has_begun {
                let message = "the layout was interrupted, or the schema has changed meanwhile";
                return Err(Refusal::new(RefusalKind::Cancelled, message));
            }
        }
        let analysis = xml.analysis(source, settings, library, interrupt)?;
        let Some(finished) = analysis.lay_out(source.text(), &options, &usual_indent, sink) else {
            let faults = analysis.problems().into_iter().filter(|problem| problem.is_error()).take(1);
            let refusal =
                Refusal::new(RefusalKind::Unreadable, "the document is not well-formed, so it is left as it is");
            return Err(refusal.with_findings(faults.map(|problem| wording::finding(&problem, source)).collect()));
        };
        Ok(notes(finished))
    }
}

fn check_indent(indent: &str) -> Outcome<()> {
    let is_blank = indent.chars().all(|c| c == ' ' || c == '\t');
    if !is_blank || indent.len() > WIDEST_INDENT {
        return Err(bad_request(format!("an indent is at most {WIDEST_INDENT} spaces or tabs")));
    }
    Ok(())
}
