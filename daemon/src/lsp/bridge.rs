//! Hands each LSP message to its feature, and tells those who send diagnostics what has changed.

use super::abilities::{
    APPLY_COMMAND, ASSOCIATE_COMMAND, CHECK_PROJECT_COMMAND, FETCH_COMMAND, FETCH_PROJECT_COMMAND, RESTART_COMMAND,
    SET_ASIDE_COMMAND,
};
use super::features::{
    associate, code_actions, completion, definition, download, formatting, hover, names, on_type, plain_actions,
    schemas, set_aside, structure, templates, wrappers, xpath,
};
use super::inbox::{Inbox, Incoming};
use super::messages::{failure, publish_diagnostics, show_message, uri_in};
use super::project_check::ProjectCheck;
use super::publisher::Publisher;
use super::session::{Buffer, Session};
use super::uri;
use crate::project::{Listed, Listing};
use anyhow::bail;
use gen_lsp_types::{self as lsp, Uri};
use lacuna_client::RefusalKind;
use lacuna_xml::library::Walk;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value};
use std::path::PathBuf;
use std::time::Instant;

pub struct Bridge<'b> {
    session: Session<'b>,
    publisher: Publisher,
    project_check: ProjectCheck,
    owns_daemon: bool,
}

impl<'b> Bridge<'b> {
    pub fn new(session: Session<'b>, owns_daemon: bool) -> Self {
        Self { session, publisher: Publisher::default(), project_check: ProjectCheck::default(), owns_daemon }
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
            "textDocument/onTypeFormatting" => self.serve(request, on_type::answer),
            "textDocument/prepareRename" => self.serve(request, names::prepare_rename),
            "textDocument/references" => self.serve(request, names::references),
            "textDocument/selectionRange" => self.serve(request, structure::selections),
            "textDocument/rename" => respond(request.id, names::rename(&mut self.session, request.params)),
            "workspace/executeCommand" => respond(request.id, self.execute(request.params)),
            "lacuna/schemas" => self.serve(request, schemas::answer),
            "lacuna/wrappers" => self.serve(request, wrappers::answer),
            "lacuna/templates" => respond(request.id, templates::answer(&mut self.session, &request.params)),
            "lacuna/evaluate" => respond(request.id, xpath::evaluate(&mut self.session, request.params)),
            "lacuna/path" => respond(request.id, xpath::path(&mut self.session, request.params)),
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

    fn execute(&mut self, params: Value) -> anyhow::Result<()> {
        let argument = &params["arguments"][0];
        match params["command"].as_str().unwrap_or_default() {
            APPLY_COMMAND => plain_actions::execute(&mut self.session, from_value(argument.clone())?)?,
            ASSOCIATE_COMMAND => associate::execute(&mut self.session, from_value(argument.clone())?)?,
            SET_ASIDE_COMMAND => set_aside::execute(&mut self.session, from_value(argument.clone())?)?,
            FETCH_COMMAND => download::for_document(&self.session, &from_value(argument["uri"].clone())?)?,
            FETCH_PROJECT_COMMAND => download::for_project(&self.session, self.project_documents(argument)?)?,
            CHECK_PROJECT_COMMAND => {
                self.look_again();
                self.project_check.start(self.project_documents(argument)?, &self.session);
            }
            RESTART_COMMAND => {
                if self.owns_daemon {
                    self.session.stop_daemons()?;
                }
                self.look_again();
            }
            other => bail!("there is no command {other}"),
        }
        Ok(())
    }

    /// Those in the folders that a command names, or else in the workspace. An editor may have no folder open.
    fn project_documents(&self, argument: &Value) -> anyhow::Result<Vec<Listed>> {
        let routes = &self.session.routes;
        let folders = match argument["folders"].as_array() {
            Some(folders) => folders.iter().filter_map(|folder| uri::to_path(folder.as_str()?)).collect(),
            None => Vec::from_iter(self.session.workspace.clone()),
        };
        let mut listing = Listing::new(routes, Walk::AllXml);
        folders.iter().try_for_each(|folder: &PathBuf| listing.add_folder(folder))?;
        Ok(listing.files)
    }

    /// Takes in a notification, and returns what the editor should be told.
    pub fn notice(&mut self, Notification { method, params }: Notification) -> Vec<Message> {
        let Some(uri) = uri_in(&params).map(Uri::from) else { return Vec::new() };
        let is_in_tag = match &*method {
            "textDocument/didOpen" => {
                self.forget(&uri);
                from_value(params).map_err(Into::into).and_then(|params| self.session.open(params)).map(|()| false)
            }
            "textDocument/didChange" => {
                from_value(params).map_err(Into::into).and_then(|params| self.session.change(params))
            }
            "textDocument/didClose" => return vec![self.close(uri)],
            "textDocument/didSave" => {
                self.session.refresh();
                self.invalidate_open_documents();
                self.project_check.invalidate_shown();
                return Vec::new();
            }
            _ => return Vec::new(),
        };
        match is_in_tag {
            Ok(is_in_tag) => {
                let deadline = is_in_tag.then(|| Instant::now() + self.session.abilities.typing_pause);
                self.publisher.note_change(uri, deadline);
                Vec::new()
            }
            Err(error) => {
                // The daemon's text no longer matches the editor's, so any further answer would be misplaced.
                let message = format!("Lacuna does not check {uri} until it is opened again: {error}");
                self.session.mailer.send(Incoming::Notice(show_message(lsp::MessageType::Error, message)));
                vec![self.close(uri)]
            }
        }
    }

    fn forget(&mut self, uri: &Uri) {
        self.publisher.forget(uri);
        if let Some(file) = uri::to_path(&uri.0) {
            self.project_check.note_handover(&file);
        }
    }

    fn close(&mut self, uri: Uri) -> Message {
        self.forget(&uri);
        self.session.close(&uri);
        publish_diagnostics(uri, None, Vec::new())
    }

    /// After a change that no daemon watches for, such as a download.
    pub fn look_again(&mut self) {
        self.session.refresh();
        self.invalidate_diagnostics();
    }

    pub fn invalidate_diagnostics(&mut self) {
        self.invalidate_open_documents();
        self.project_check.invalidate_all();
    }

    fn invalidate_open_documents(&mut self) {
        self.session.reroute();
        self.publisher.invalidate_all(&self.session);
    }

    /// When there is something to do without a message from the editor.
    pub fn next_work(&self) -> Option<Instant> {
        if self.project_check.has_work() { Some(Instant::now()) } else { self.publisher.next_work() }
    }

    /// Does one piece of that work, for the open documents first, and returns what the editor should be told.
    pub fn work(&mut self, inbox: &Inbox) -> Vec<Message> {
        let for_open_document = self.publisher.work(&mut self.session, inbox);
        for_open_document.unwrap_or_else(|| Vec::from_iter(self.project_check.work(&mut self.session, inbox)))
    }
}

fn respond(id: lsp_server::RequestId, outcome: anyhow::Result<impl Serialize>) -> Response {
    match outcome {
        Ok(answer) => Response::new_ok(id, answer),
        Err(error) => failure(id, ErrorCode::RequestFailed, format!("{error:#}")),
    }
}
