//! From the options that commands share to a client, and to a document for it.

use super::args::{Common, SchemaOptions};
use crate::routes::Routes;
use crate::store::{self, Watching};
use crate::{platform, server};
use anyhow::{Context, Result, bail};
use lacuna_client::{Builder, Client, Document};
use lacuna_xml::resolve::read_bounded;
use std::path::Path;
use std::time::Duration;

/// A script that saves a rule and asks at once means the new rule. A long compilation is not waited for.
pub const FRESHNESS: Duration = Duration::from_millis(100);

impl Common {
    pub fn settings(&self) -> Builder {
        // A person can press Ctrl-C, so only `stop` and the language server have a timeout.
        let mut settings = Client::builder().timeout(None);
        if let Some(rules) = &self.rules {
            settings = settings.rules(rules);
        }
        if let Some(socket) = &self.socket {
            settings = settings.socket(socket);
        }
        settings = self.schematron.rule_sets.iter().fold(settings, Builder::schematron);
        settings = self.schematron.phase.iter().fold(settings, Builder::phase);
        settings = self.xsd_version.into_iter().fold(settings, Builder::xsd_version);
        // After an upgrade this process's own file is gone, and the name on the `PATH` is the better guess.
        match std::env::current_exe() {
            Ok(program) if program.exists() => settings.program(program),
            _ => settings,
        }
    }

    /// Settings whose clients reach the service. `is_lasting` says that the command must see changes on disk.
    pub fn endpoint(&self, near: Option<&Path>, is_lasting: bool) -> Result<Builder> {
        if self.socket.is_none()
            && let Some(rules) = &self.rules
            && !rules.is_dir()
        {
            bail!("the rules directory {} does not exist", rules.display());
        }
        let settings = match near {
            Some(folder) => self.settings().near(folder),
            None => self.settings(),
        };
        if self.no_daemon {
            return server::embed(settings, is_lasting.then_some(Watching::Events));
        }
        if self.rules.is_some()
            && let Some(socket) = &self.socket
        {
            let served = settings.clone().connect()?.status()?.directory;
            if served != settings.rules_directory() {
                let served = served.as_deref().unwrap_or("none".as_ref());
                bail!("the daemon at {} serves other rules: {}", socket.display(), served.display());
            }
        }
        Ok(settings)
    }

    /// Where each file goes. `home` stands in for the working directory.
    pub fn routes(&self, home: Option<&Path>, is_lasting: bool) -> Result<Routes<'_>> {
        let is_in_environment = std::env::var_os("LACUNA_RULES").is_some_and(|rules| !rules.is_empty());
        let is_named = self.rules.is_some() || self.socket.is_some() || is_in_environment;
        let home = match home {
            Some(home) => home.into(),
            None => std::env::current_dir().context("cannot find the working directory")?,
        };
        let fixed = is_named.then(|| self.settings().near(&home).rules_directory());
        Ok(Routes::new(fixed, home, Box::new(move |near| self.endpoint(Some(near), is_lasting))))
    }

    /// A client for one question about the rules as they are on disk now.
    pub fn client(&self) -> Result<Client> {
        let mut client = self.endpoint(None, false)?.connect()?;
        client.refresh(FRESHNESS)?;
        Ok(client)
    }
}

impl SchemaOptions {
    pub fn apply(&self, document: Document) -> Document {
        let document = self.schema.iter().fold(document, Document::schema);
        self.catalog.iter().fold(document, Document::catalog)
    }
}

/// The name that findings give to standard input. Relative addresses in it start from the working directory.
pub const STANDARD_INPUT: &str = "<stdin>";

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdin")
}

/// If only this process can read the input, as with a pipe or `/dev/fd/3`: the path that its text is sent under.
pub fn stream_name(path: &Path) -> Option<&Path> {
    if is_standard_input(path) || platform::is_descriptor(path) {
        Some(STANDARD_INPUT.as_ref())
    } else {
        platform::is_pipe(path).then_some(path)
    }
}

/// The bytes of a file or a pipe, or for `-` of standard input.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let bytes = if is_standard_input(path) {
        read_bounded(std::io::stdin(), 0)
    } else if platform::is_pipe(path) {
        read_pipe(path)
    } else {
        store::read_regular_file(path)
    };
    let name = if is_standard_input(path) { STANDARD_INPUT.as_ref() } else { path };
    bytes.with_context(|| format!("cannot read {}", name.display()))
}

fn read_pipe(path: &Path) -> std::io::Result<Vec<u8>> {
    let bytes = read_bounded(platform::open_pipe(path)?, 0)?;
    if bytes.is_empty() {
        return Err(std::io::Error::other("it is not a regular file, and nothing was written to it"));
    }
    Ok(bytes)
}
