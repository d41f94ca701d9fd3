//! Hands each LSP message to its feature, and keeps track of whose diagnostics are out of date.

use super::features::{
    code_actions, completion, definition, diagnostics, formatting, hover, names, schemas, structure,
};
use super::inbox::{Inbox, Incoming};
use super::messages::{failure, show_message, uri_in};
use super::session::{Buffer, Session};
use gen_lsp_types::{self as lsp, Uri};
use lacuna_client::RefusalKind;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::from_value;
use std::collections::HashMap;

pub struct Bridge<'b> {
    session: Session<'b>,
    /// The documents whose diagnostics are out of date, the most recently edited last.
    stale: Vec<Uri>,
    published: HashMap<Uri, Published>,
}

/// What the editor was last told about a document.
#[derive(Clone, PartialEq)]
struct Published {
    version: i32,
    diagnostics: Vec<lsp::Diagnostic>,
}

impl<'b> Bridge<'b> {
    pub fn new(session: Session<'b>) -> Self {
        Self { session, stale: Vec::new(), published: HashMap::new() }
    }

    pub fn answer(&mut self, request: Request) -> Response {
        match &*request.method {
            "textDocument/codeAction" => self.serve(request, code_actions::answer),
            "textDocument/completion" => self.serve(request, completion::answer),
            "textDocument/definition" => self.serve(request, definition::answer),
            "textDocument/hover" => self.serve(request, hover::answer),
            "textDocument/documentHighlight" => self.serve(request, names::highlights),
            "textDocument/documentLink" => self.serve(request, structure::links),
            "textDocument/documentSymbol" => self.serve(request, structure::outline),
            "textDocument/foldingRange" => self.serve(request, structure::folds),
            "textDocument/formatting" | "textDocument/rangeFormatting" => self.serve(request, formatting::answer),
            "textDocument/linkedEditingRange" => self.serve(request, names::linked),
            "textDocument/onTypeFormatting" => self.serve(request, formatting::close_tag),
            "textDocument/prepareRename" => self.serve(request, names::prepare_rename),
            "textDocument/references" => self.serve(request, names::references),
            "textDocument/selectionRange" => self.serve(request, structure::selections),
            "textDocument/rename" => respond(request.id, names::rename(&mut self.session, request.params)),
            "workspace/executeCommand" => respond(request.id, schemas::execute(&self.session, request.params)),
            method => failure(request.id, ErrorCode::MethodNotFound, format!("there is no method {method}")),
        }
    }

    fn serve<Params: DeserializeOwned, Answer: Serialize>(
        &mut self,
        Request { id, params, .. }: Request,
        feature: fn(&mut Buffer, Params) -> lacuna_client::Result<Answer>,
    ) -> Response {
        let Some(mut buffer) = uri_in(&params).and_then(|uri| self.session.buffer(&uri.into())) else {
            return Response::new_ok(id, ());
        };
        let params = match from_value(params) {
            Ok(params) => params,
            Err(error) => return failure(id, ErrorCode::InvalidParams, error),
        };
        match feature(&mut buffer, params) {
            Ok(answer) => Response::new_ok(id, answer),
            Err(error) if error.refusal() == Some(RefusalKind::Cancelled) => {
                failure(id, ErrorCode::RequestCanceled, error)
            }
            Err(error) => failure(id, ErrorCode::RequestFailed, error),
        }
    }

    /// Takes in a notification, and returns what the editor should be told.
    pub fn notice(&mut self, Notification { method, params }: Notification) -> Option<Message> {
        let uri = Uri::from(uri_in(&params)?);
        let outcome = match &*method {
            "textDocument/didOpen" => {
                self.published.remove(&uri);
                from_value(params).map_err(Into::into).and_then(|params| self.session.open(params))
            }
            "textDocument/didChange" => {
                from_value(params).map_err(Into::into).and_then(|params| self.session.change(params))
            }
            "textDocument/didClose" => return Some(self.close(uri)),
            "textDocument/didSave" => {
                self.look_again();
                return None;
            }
            _ => return None,
        };
        if let Err(error) = outcome {
            // The daemon's text no longer matches the editor's, so any further answer would be misplaced.
            let message = format!("Lacuna does not check {uri} until it is opened again: {error}");
            self.session.mailer.send(Incoming::Notice(show_message(lsp::MessageType::Error, message)));
            return Some(self.close(uri));
        }
        self.stale.retain(|other| *other != uri);
        self.stale.push(uri);
        None
    }

    fn close(&mut self, uri: Uri) -> Message {
        self.stale.retain(|other| *other != uri);
        self.published.remove(&uri);
        self.session.close(&uri);
        publish(uri, None, Vec::new())
    }

    pub fn has_stale_diagnostics(&self) -> bool {
        !self.stale.is_empty()
    }

    /// After a change that no daemon watches for, such as a book that has come to include a chapter.
    pub fn look_again(&mut self) {
        self.session.refresh();
        self.invalidate_diagnostics();
    }

    pub fn invalidate_diagnostics(&mut self) {
        self.session.reroute();
        let others: Vec<_> = self.session.uris().filter(|uri| !self.stale.contains(uri)).cloned().collect();
        self.stale.splice(0..0, others);
    }

    /// Works out the diagnostics of one document, and returns them if they are news.
    pub fn diagnose(&mut self, inbox: &Inbox) -> Option<Message> {
        let uri = self.stale.pop()?;
        let mut buffer = self.session.buffer(&uri)?;
        let Some(diagnostics) = inbox.while_diagnosing(&uri.0, || diagnostics::of(&mut buffer)) else {
            self.stale.push(uri);
            return None;
        };
        let latest = Published { version: buffer.open.version, diagnostics };
        if self.published.get(&uri) == Some(&latest) {
            return None;
        }
        self.published.insert(uri.clone(), latest.clone());
        Some(publish(uri, Some(latest.version), latest.diagnostics))
    }
}

fn respond(id: lsp_server::RequestId, outcome: anyhow::Result<impl Serialize>) -> Response {
    match outcome {
        Ok(answer) => Response::new_ok(id, answer),
        Err(error) => failure(id, ErrorCode::RequestFailed, format!("{error:#}")),
    }
}

fn publish(uri: Uri, version: Option<i32>, diagnostics: Vec<lsp::Diagnostic>) -> Message {
    let params = lsp::PublishDiagnosticsParams { uri, version, diagnostics };
    Notification::new("textDocument/publishDiagnostics".into(), params).into()
}
