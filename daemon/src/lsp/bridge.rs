//! Each LSP message as calls to the client.

use super::inbox::Inbox;
use super::positions::{Lines, Positions, Unit};
use super::{markup, uri};
use gen_lsp_types as lsp;
use gen_lsp_types::{CodeActionKind, DiagnosticSeverity, TextDocumentContentChangeEvent, Uri};
use lacuna_client::{
    Client, Document, DocumentId, Finding, FixMode, RefusalKind, Suggestion, SuggestionKind, TextEdit,
};
use lacuna_rules::problem::Code;
use lacuna_rules::text::wording::count;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, from_value, json};
use std::collections::HashMap;
use std::path::PathBuf;

/// What the editor can take.
#[derive(Clone, Copy)]
pub struct Abilities {
    unit: Unit,
    has_snippets: bool,
    has_markdown: bool,
}

impl Abilities {
    pub fn new(capabilities: &Value) -> Self {
        let lists = |key, wanted: &str| {
            capabilities.pointer(key).and_then(Value::as_array).is_some_and(|all| all.contains(&wanted.into()))
        };
        Self {
            unit: if lists("/general/positionEncodings", "utf-8") { Unit::Utf8 } else { Unit::Utf16 },
            has_snippets: capabilities.pointer("/textDocument/completion/completionItem/snippetSupport")
                == Some(&true.into()),
            has_markdown: lists("/textDocument/hover/contentFormat", "markdown"),
        }
    }

    pub fn capabilities(self) -> Value {
        json!({
            "positionEncoding": if self.unit == Unit::Utf8 { "utf-8" } else { "utf-16" },
            "textDocumentSync": {"openClose": true, "change": lsp::TextDocumentSyncKind::Incremental},
            "completionProvider": {"triggerCharacters": ["<", "/", "\"", "'"]},
            "codeActionProvider": {"codeActionKinds": [CodeActionKind::QuickFix, CodeActionKind::SourceFixAll]},
            "hoverProvider": true,
            "definitionProvider": true,
        })
    }
}

struct Open {
    id: DocumentId,
    path: PathBuf,
    version: i32,
    /// What was last published, and for which version.
    published: Option<(i32, Vec<lsp::Diagnostic>)>,
}

pub struct Bridge<'b> {
    client: Client,
    abilities: Abilities,
    prepare: &'b dyn Fn(Document) -> Document,
    documents: HashMap<Uri, Open>,
    lines: HashMap<DocumentId, Lines>,
    /// The documents whose diagnostics are out of date, the most recently edited last.
    stale: Vec<Uri>,
}

impl<'b> Bridge<'b> {
    pub fn new(client: Client, abilities: Abilities, prepare: &'b dyn Fn(Document) -> Document) -> Self {
        Self { client, abilities, prepare, documents: HashMap::new(), lines: HashMap::new(), stale: Vec::new() }
    }

    pub fn has_stale_diagnostics(&self) -> bool {
        !self.stale.is_empty()
    }

    pub fn invalidate_diagnostics(&mut self) {
        let others: Vec<_> = self.documents.keys().filter(|uri| !self.stale.contains(uri)).cloned().collect();
        self.stale.splice(0..0, others);
    }

    fn positions(&self, id: DocumentId) -> Positions<'_> {
        Positions::new(self.client.text(id).unwrap_or_default(), &self.lines[&id], self.abilities.unit)
    }

    /// Takes in a notification, and returns what the editor should be told.
    pub fn notice(&mut self, Notification { method, params }: Notification) -> Option<Message> {
        let uri: Uri = params.pointer("/textDocument/uri")?.as_str()?.into();
        let outcome = match &*method {
            "textDocument/didOpen" => self.open(params),
            "textDocument/didChange" => self.change(params),
            "textDocument/didClose" => return Some(self.close(uri)),
            _ => return None,
        };
        self.stale.retain(|other| *other != uri);
        self.stale.push(uri.clone());
        // The daemon's text no longer matches the editor's, so any further answer would be misplaced.
        let error = outcome.err()?;
        self.close(uri.clone());
        let message = format!("Lacuna does not check {uri} until it is opened again: {error}");
        Some(
            Notification::new(
                "window/showMessage".into(),
                lsp::ShowMessageParams { kind: lsp::MessageType::Error, message },
            )
            .into(),
        )
    }

    fn open(&mut self, params: Value) -> anyhow::Result<()> {
        let lsp::TextDocumentItem { uri, version, text, .. } =
            from_value::<lsp::DidOpenTextDocumentParams>(params)?.text_document;
        self.close(uri.clone());
        // A buffer that has no file yet is taken to lie in the working directory.
        let path = uri::to_path(&uri.0).unwrap_or_else(|| uri.0.rsplit([':', '/']).next().unwrap_or_default().into());
        let document = (self.prepare)(Document::with_text(path, text));
        let (path, id) = (document.path.clone(), self.client.open(document)?);
        self.lines.insert(id, Lines::new(self.client.text(id).unwrap_or_default()));
        self.documents.insert(uri, Open { id, path, version, published: None });
        Ok(())
    }

    fn change(&mut self, params: Value) -> anyhow::Result<()> {
        let lsp::DidChangeTextDocumentParams { text_document, content_changes } = from_value(params)?;
        let Some(open) = self.documents.get_mut(&text_document.text_document_identifier.uri) else { return Ok(()) };
        open.version = text_document.version;
        let id = open.id;
        for change in content_changes {
            let edit = match change {
                TextDocumentContentChangeEvent::TextDocumentContentChangePartial(change) => {
                    TextEdit::new(self.positions(id).span(change.range), change.text)
                }
                TextDocumentContentChangeEvent::TextDocumentContentChangeWholeDocument(change) => {
                    TextEdit::new(0..self.client.text(id).map_or(0, str::len), change.text)
                }
            };
            let (replaced, inserted) = (edit.span.clone(), edit.text.len());
            self.client.edit(id, edit)?;
            self.lines
                .entry(id)
                .and_modify(|lines| lines.edit(self.client.text(id).unwrap_or_default(), &replaced, inserted));
        }
        Ok(())
    }

    fn close(&mut self, uri: Uri) -> Message {
        self.stale.retain(|other| *other != uri);
        if let Some(open) = self.documents.remove(&uri) {
            self.client.close(open.id);
            self.lines.remove(&open.id);
        }
        publish(uri, None, Vec::new())
    }

    /// Works out the diagnostics of one document.
    pub fn diagnose(&mut self, inbox: &Inbox) -> Option<Message> {
        let uri = self.stale.pop()?;
        let id = self.documents.get(&uri)?.id;
        let diagnostics = match inbox.while_diagnosing(&uri.0, || self.client.findings(id)) {
            Ok(findings) if findings.is_empty() => Vec::new(),
            Ok(findings) => {
                let positions = self.positions(id);
                findings.iter().map(|finding| self.diagnostic(&self.documents[&uri], &positions, finding)).collect()
            }
            Err(error) if error.refusal() == Some(RefusalKind::Cancelled) => {
                self.stale.push(uri);
                return None;
            }
            Err(error) => {
                let message = lsp::Message::String(format!("Lacuna cannot check this file: {error}"));
                vec![lsp::Diagnostic { message, severity: Some(DiagnosticSeverity::Warning), ..Default::default() }]
            }
        };
        let open = self.documents.get_mut(&uri)?;
        let latest = Some((open.version, diagnostics.clone()));
        (std::mem::replace(&mut open.published, latest) != open.published)
            .then(|| publish(uri, Some(open.version), diagnostics))
    }

    fn diagnostic(&self, open: &Open, positions: &Positions, finding: &Finding) -> lsp::Diagnostic {
        let (place, help) =
            (&finding.location, finding.help.as_ref().map(|help| format!("\n{help}")).unwrap_or_default());
        let severity = match finding.is_error() {
            // Plenty of XML has no schema and needs none.
            _ if finding.code == Code::NoSchema.as_str() => DiagnosticSeverity::Hint,
            true => DiagnosticSeverity::Error,
            false => DiagnosticSeverity::Warning,
        };
        let (range, prefix, related_information) = if place.file == open.path {
            (positions.range(&place.span), String::new(), None)
        } else {
            let location =
                lsp::Location { uri: uri::from_path(&place.file), range: self.abilities.unit.range_of(place) };
            let prefix = format!("{}:{}: ", place.file.file_name().unwrap_or_default().display(), place.line);
            (
                positions.range(&positions.line(0)),
                prefix,
                Some(vec![lsp::DiagnosticRelatedInformation { location, message: finding.message.clone() }]),
            )
        };
        let (code, message) = (
            Some(lsp::Code::String(finding.code.clone())),
            lsp::Message::String(format!("{prefix}{}{help}", finding.message)),
        );
        lsp::Diagnostic {
            range,
            severity: Some(severity),
            code,
            source: Some("lacuna".into()),
            message,
            related_information,
            ..Default::default()
        }
    }

    pub fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let answer = match &*method {
            "textDocument/completion" => Self::complete,
            "textDocument/codeAction" => Self::code_actions,
            "textDocument/hover" => Self::hover,
            "textDocument/definition" => Self::definition,
            _ => {
                return Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("there is no method {method}"));
            }
        };
        let uri: Uri = params.pointer("/textDocument/uri").and_then(Value::as_str).unwrap_or_default().into();
        let Some(document) = self.documents.get(&uri).map(|open| open.id) else { return Response::new_ok(id, ()) };
        match answer(self, &uri, document, params) {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(error) => {
                let code = match error.downcast_ref::<lacuna_client::Error>().map(lacuna_client::Error::refusal) {
                    Some(Some(RefusalKind::Cancelled)) => ErrorCode::RequestCanceled,
                    Some(_) => ErrorCode::RequestFailed,
                    None => ErrorCode::InvalidParams,
                };
                Response::new_err(id, code as i32, error.to_string())
            }
        }
    }

    fn offset(&self, id: DocumentId, params: Value) -> anyhow::Result<usize> {
        Ok(self.positions(id).offset(from_value::<lsp::TextDocumentPositionParams>(params)?.position))
    }

    fn complete(&mut self, _: &Uri, id: DocumentId, params: Value) -> anyhow::Result<Value> {
        let suggestions = self.client.suggest(id, self.offset(id, params)?)?;
        let positions = self.positions(id);
        let items = suggestions
            .into_iter()
            .enumerate()
            .map(|(rank, suggestion)| self.item(&positions, rank, suggestion))
            .collect();
        Ok(serde_json::to_value(lsp::CompletionList { items, ..Default::default() })?)
    }

    fn item(&self, positions: &Positions, rank: usize, suggestion: Suggestion) -> lsp::CompletionItem {
        let Suggestion { kind, label, edit, stops, missing, needs, is_required, documentation, .. } = suggestion;
        // Editors filter by the word before the cursor, so brackets that have been typed stay out of the edit.
        let typed = positions.text[edit.span.clone()].bytes().zip(edit.text.bytes());
        let kept = typed.take_while(|(old, new)| old == new && b"</".contains(old)).count();
        let (range, mut new_text) =
            (positions.range(&(edit.span.start + kept..edit.span.end)), edit.text[kept..].to_owned());
        let is_snippet = self.abilities.has_snippets && !stops.is_empty();
        if is_snippet {
            // An editor indents the further lines of a snippet itself.
            let line = &positions.text[positions.line(range.start.line)];
            new_text = markup::snippet(&new_text, &stops, kept)
                .replace(&format!("\n{}", &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]), "\n");
        }
        let detail = match missing - needs.len() {
            _ if missing == 0 => is_required.then(|| "required".into()),
            0 => Some(format!("also needs {}", needs.join("; "))),
            more => Some(format!("also needs {}; and {more} more", needs.join("; "))),
        };
        lsp::CompletionItem {
            kind: Some(match kind {
                SuggestionKind::Attribute => lsp::CompletionItemKind::Property,
                SuggestionKind::Value => lsp::CompletionItemKind::EnumMember,
                _ => lsp::CompletionItemKind::Struct,
            }),
            filter_text: Some(label[if kind == SuggestionKind::EndTag { kept / 2 } else { 0 }..].into()),
            label,
            detail,
            documentation: documentation.map(lsp::Documentation::String),
            sort_text: Some(format!("{rank:06}")),
            insert_text_format: Some(if is_snippet {
                lsp::InsertTextFormat::Snippet
            } else {
                lsp::InsertTextFormat::PlainText
            }),
            insert_text_mode: Some(if is_snippet {
                lsp::InsertTextMode::AdjustIndentation
            } else {
                lsp::InsertTextMode::AsIs
            }),
            text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(lsp::TextEdit { range, new_text })),
            ..Default::default()
        }
    }

    fn code_actions(&mut self, uri: &Uri, id: DocumentId, params: Value) -> anyhow::Result<Value> {
        let lsp::CodeActionParams { range, context, .. } = from_value(params)?;
        let wants = |kinds: &[CodeActionKind]| {
            context.only.as_ref().is_none_or(|only| only.iter().any(|kind| kinds.contains(kind)))
        };
        let (wants_each, wants_all) =
            (wants(&[CodeActionKind::QuickFix]), wants(&[CodeActionKind::Source, CodeActionKind::SourceFixAll]));
        let positions = self.positions(id);
        let (mut actions, spans) = (Vec::new(), [positions.span(range), positions.line(range.start.line)]);
        // Nobody should have to put the cursor right on a fault: its line will do.
        for span in spans.into_iter().filter(|_| wants_each) {
            actions = if actions.is_empty() { self.client.actions(id, span)? } else { actions };
        }
        // Some editors ask at every move of the cursor, and mending the whole is no small job.
        let is_asked_for = !actions.is_empty()
            || (wants_all && context.trigger_kind != Some(lsp::CodeActionTriggerKind::Automatic))
            || (wants_all && !wants_each);
        let whole = is_asked_for
            .then(|| self.client.fix_open(id, FixMode::KeepAll))
            .transpose()?
            .filter(|fix| !fix.edits.is_empty());

        let positions = self.positions(id);
        let edit = |edits: &[TextEdit]| {
            let edits = edits
                .iter()
                .map(|edit| lsp::TextEdit { range: positions.range(&edit.span), new_text: edit.text.clone() })
                .collect();
            Some(lsp::WorkspaceEdit { changes: Some([(uri.clone(), edits)].into()), ..Default::default() })
        };
        let each = actions.iter().enumerate().map(|(at, action)| lsp::CodeAction {
            title: action.title.clone(),
            kind: Some(CodeActionKind::QuickFix),
            diagnostics: Some(vec![self.diagnostic(&self.documents[uri], &positions, &action.finding)]),
            is_preferred: Some(at == 0 || actions[at - 1].finding != action.finding),
            edit: edit(&action.edits),
            ..Default::default()
        });
        let all = whole.map(|fix| lsp::CodeAction {
            title: format!("Fix the whole document ({})", count(fix.mended.len(), "fault")),
            // Menus of quick fixes hide the other kind.
            kind: Some(if wants_each { CodeActionKind::QuickFix } else { CodeActionKind::SourceFixAll }),
            edit: edit(&fix.edits),
            ..Default::default()
        });
        Ok(serde_json::to_value(each.chain(all).collect::<Vec<_>>())?)
    }

    fn hover(&mut self, _: &Uri, id: DocumentId, params: Value) -> anyhow::Result<Value> {
        let found = self
            .client
            .explain(id, self.offset(id, params)?)?
            .filter(|found| !found.rules.is_empty() || !found.notes.is_empty());
        Ok(serde_json::to_value(found.map(|found| lsp::Hover {
            contents: lsp::Contents::MarkupContent(markup::document(
                &found.rules,
                &found.notes,
                self.abilities.has_markdown,
            )),
            range: Some(self.positions(id).range(&found.span)),
        }))?)
    }

    fn definition(&mut self, uri: &Uri, id: DocumentId, params: Value) -> anyhow::Result<Value> {
        let place = self.client.explain(id, self.offset(id, params)?)?.and_then(|found| found.definition);
        Ok(serde_json::to_value(place.map(|place| match place.file == self.documents[uri].path {
            true => lsp::Location { uri: uri.clone(), range: self.positions(id).range(&place.span) },
            false => lsp::Location { uri: uri::from_path(&place.file), range: self.abilities.unit.range_of(&place) },
        }))?)
    }
}

fn publish(uri: Uri, version: Option<i32>, diagnostics: Vec<lsp::Diagnostic>) -> Message {
    Notification::new(
        "textDocument/publishDiagnostics".into(),
        lsp::PublishDiagnosticsParams { uri, version, diagnostics },
    )
    .into()
}
