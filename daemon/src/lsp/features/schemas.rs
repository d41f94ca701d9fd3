//! Quick fixes for a document whose schema is missing: download it, or choose one of the project's.

use super::diagnostics::diagnostic;
use crate::fetch::{self, Job, Mode, Network, Outcome};
use crate::lsp::abilities::{ASSOCIATE_COMMAND, FETCH_COMMAND};
use crate::lsp::inbox::Incoming;
use crate::lsp::messages::show_message;
use crate::lsp::session::{Buffer, Session};
use crate::missing_schema;
use crate::store;
use anyhow::{Context, Result, anyhow, bail};
use gen_lsp_types::{self as lsp, MessageType, Uri};
use lacuna_client::Document;
use lacuna_rules::text::encoding;
use lacuna_rules::text::wording::{count, quote};
use lacuna_xml::library::{CONFIG_FILE, association_text};
use lacuna_xml::resolve::address;
use serde::Deserialize;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(Deserialize)]
struct Call {
    command: String,
    arguments: (Arguments,),
}

#[derive(Deserialize)]
struct Arguments {
    uri: Uri,
    schema: Option<PathBuf>,
    namespace: Option<String>,
}

fn share_a_line(a: lsp::Range, b: lsp::Range) -> bool {
    a.start.line <= b.end.line && b.start.line <= a.end.line
}

pub fn actions(buffer: &mut Buffer, range: lsp::Range) -> lacuna_client::Result<Vec<lsp::CodeAction>> {
    let findings = buffer.client.findings(buffer.open.id)?;
    let positions = buffer.positions();
    let at_cursor = findings
        .iter()
        .filter(|finding| missing_schema::is_lacking_or_fetchable(finding))
        .map(|finding| (finding, diagnostic(buffer, &positions, finding)))
        .find(|(_, shown)| share_a_line(shown.range, range));
    let Some((finding, shown)) = at_cursor else { return Ok(Vec::new()) };
    let choices = buffer.client.schema_choices(buffer.open.id)?;
    let action = |title: String, command: &str, arguments: Value| lsp::CodeAction {
        kind: Some(lsp::CodeActionKind::QuickFix),
        diagnostics: Some(vec![shown.clone()]),
        command: Some(lsp::Command {
            title: title.clone(),
            command: command.into(),
            arguments: Some(vec![arguments]),
            ..Default::default()
        }),
        title,
        ..Default::default()
    };
    let uri = buffer.uri;
    let mut actions = Vec::new();
    if let Some(address) = choices.addresses.first() {
        actions.push(action(format!("Download {address}"), FETCH_COMMAND, json!({"uri": uri})));
    }
    if !missing_schema::is_lacking(finding) {
        return Ok(actions);
    }
    // Documents that name a schema of their own must not be given another along with this one.
    let namespace = choices.namespace.filter(|_| missing_schema::is_unnamed(finding));
    let folder = buffer.open.path.parent().unwrap_or(&buffer.open.path);
    for schema in &choices.schemas {
        let name = quote(&address::slashed(&address::relative(folder, schema)));
        let title = format!("Use {name} for this file");
        actions.push(action(title, ASSOCIATE_COMMAND, json!({"uri": uri, "schema": schema})));
        if let Some(namespace) = &namespace {
            let title = format!("Use {name} for all documents in this namespace");
            let arguments = json!({"uri": uri, "schema": schema, "namespace": namespace});
            actions.push(action(title, ASSOCIATE_COMMAND, arguments));
        }
    }
    Ok(actions)
}

pub fn execute(session: &Session, params: Value) -> Result<()> {
    let Call { command, arguments: (arguments,) } = serde_json::from_value(params)?;
    let document = session.document(&arguments.uri).context("the document is not open")?;
    let directory = session.routes.directory_for(&document.path);
    let mailer = session.mailer.clone();
    let finish = move |outcome: Result<String>| {
        let message = match outcome {
            Ok(done) => show_message(MessageType::Info, done),
            Err(error) => show_message(MessageType::Error, format!("{error:#}")),
        };
        mailer.send(Incoming::Finished(message));
    };
    match (&*command, &arguments.schema) {
        (FETCH_COMMAND, _) => {
            store::worker("fetch").spawn(move || finish(download(&directory, document)))?;
        }
        (ASSOCIATE_COMMAND, Some(schema)) => {
            finish(associate(&directory, &document.path, arguments.namespace.as_deref(), schema))
        }
        _ => bail!("there is no command {command} with these arguments"),
    }
    Ok(())
}

fn download(directory: &Path, document: Document) -> Result<String> {
    let documents = [document.with_catalogs_from_environment()];
    let fetched = Job::new(directory, &documents, Mode::KeepLocked)?.run(&Network::new(&[])?, &|_| {})?;
    let mut failures = Vec::new();
    for file in &fetched {
        if let Outcome::Failed(why) = &file.outcome {
            failures.push(format!("{}: {why}", file.address));
        }
    }
    if !failures.is_empty() {
        bail!("Lacuna could not download {}", failures.join("; "));
    }
    Ok(format!("Lacuna has stored {} in {}", count(fetched.len(), "file"), directory.display()))
}

fn associate(directory: &Path, document: &Path, namespace: Option<&str>, schema: &Path) -> Result<String> {
    let path = directory.join(CONFIG_FILE);
    let failed = |why: String| anyhow!("cannot add to {}: {why}", path.display());
    let bytes = if path.exists() { store::read_regular_file(&path)? } else { Vec::new() };
    let (old, encoding) = encoding::decode(bytes).map_err(|fault| failed(fault.message))?;
    let in_project = directory.parent().and_then(|root| document.strip_prefix(root).ok());
    let document = in_project.or(document.file_name().map(Path::new)).unwrap_or(document);
    let new = association_text(&old, document, namespace, &address::relative(directory, schema)).map_err(failed)?;
    std::fs::create_dir_all(directory)?;
    let target = path.canonicalize().unwrap_or(path.clone());
    let bytes = encoding.encode(&new).unwrap_or(new.into_bytes());
    fetch::write_whole(&target, &bytes)?;
    Ok(format!("Lacuna has recorded that in {}", path.display()))
}
