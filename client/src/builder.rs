//! Finds the daemon, and starts it if need be.

use crate::client::Client;
use crate::connection::Connection;
use crate::error::{Error, Result};
use crate::platform::{self, Stream};
use crate::types::documents::XsdVersion;
use crate::types::documents::absolute;
use crate::wire;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, mpsc};
use std::time::Duration;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
/// A socket refuses a timeout of zero.
const SHORTEST_TIMEOUT: Duration = Duration::from_millis(1);
/// How long a daemon may take to start, however short the timeout for answers is.
const LEAST_TIME_TO_START: Duration = Duration::from_secs(15);
/// Every daemon speaks at least this version.
const ANY_VERSION: u16 = 0;

type Opener = Arc<dyn Fn() -> std::io::Result<Stream> + Send + Sync>;

/// Says which daemon a [`Client`] talks to. There is one for each user and rules directory.
#[derive(Clone)]
pub struct Builder {
    rules: Option<PathBuf>,
    near: Option<PathBuf>,
    socket: Option<PathBuf>,
    program: Option<PathBuf>,
    may_start: bool,
    pub(crate) timeout: Option<Duration>,
    opener: Option<Opener>,
    schematron: Vec<PathBuf>,
    phase: Option<String>,
    xsd_version: Option<XsdVersion>,
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            rules: None,
            near: None,
            socket: None,
            program: None,
            may_start: true,
            timeout: Some(DEFAULT_TIMEOUT),
            opener: None,
            schematron: Vec::new(),
            phase: None,
            xsd_version: None,
        }
    }
}

impl std::fmt::Debug for Builder {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Builder").field("rules", &self.rules).field("socket", &self.socket).finish_non_exhaustive()
    }
}

impl Builder {
    /// The rules directory. Otherwise it is `$LACUNA_RULES`, or the nearest `.lacuna/`.
    pub fn rules(self, directory: impl AsRef<Path>) -> Self {
        Self { rules: Some(absolute(directory.as_ref())), ..self }
    }

    /// Looks for `.lacuna/` at and above this path, rather than the working directory.
    pub fn near(self, path: impl AsRef<Path>) -> Self {
        Self { near: Some(absolute(path.as_ref())), ..self }
    }

    /// The daemon's socket. Without [`rules`](Self::rules), the client talks to whichever daemon is there and
    /// starts none.
    pub fn socket(self, path: impl AsRef<Path>) -> Self {
        Self { socket: Some(absolute(path.as_ref())), ..self }
    }

    /// The `lacuna` binary. Otherwise it is `$LACUNA_PROGRAM`, or found on the `PATH`.
    pub fn program(self, path: impl Into<PathBuf>) -> Self {
        Self { program: Some(path.into()), ..self }
    }

    /// Whether to start the daemon if it is not running. The default is true.
    pub fn start_daemon(self, may_start: bool) -> Self {
        Self { may_start, ..self }
    }

    /// How long to wait for an answer, or `None` for ever. The default is 30 seconds.
    pub fn timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout: timeout.map(|timeout| timeout.max(SHORTEST_TIMEOUT)), ..self }
    }

    /// Talks to a service in this process.
    #[doc(hidden)]
    pub fn through(self, opener: impl Fn() -> std::io::Result<Stream> + Send + Sync + 'static) -> Self {
        Self { opener: Some(Arc::new(opener)), ..self }
    }

    /// The rules directory that these settings mean, with links resolved so that one directory has one daemon.
    pub fn rules_directory(&self) -> Option<PathBuf> {
        let named =
            || std::env::var_os("LACUNA_RULES").filter(|value| !value.is_empty()).map(|value| absolute(value.as_ref()));
        let start = || self.near.clone().or_else(|| std::env::current_dir().ok());
        let nearest = || start()?.ancestors().map(|folder| folder.join(".lacuna")).find(|folder| folder.is_dir());
        let directory = self.rules.clone().or_else(named).or_else(nearest)?;
        // The directory may be gone for a moment, and must keep its daemon meanwhile.
        let resolve = |part: &Path| {
            let real = part.canonicalize().ok()?;
            let rest = directory.strip_prefix(part).ok()?;
            Some(real.components().chain(rest.components()).collect())
        };
        directory.ancestors().find_map(resolve).map(platform::plain)
    }

    /// The socket that these settings mean.
    pub fn socket_path(&self) -> PathBuf {
        self.socket.clone().unwrap_or_else(|| platform::default_socket(self.rules_directory().as_deref()))
    }

    /// Connects, starting the daemon if need be.
    pub fn connect(self) -> Result<Client> {
        // Settled now, so that a later change of directory does not change the daemon.
        let may_start = self.may_start && (self.socket.is_none() || self.rules.is_some());
        let settled = Self { rules: self.rules_directory(), socket: Some(self.socket_path()), may_start, ..self };
        Ok(Client::new(settled.open_for_client()?, settled))
    }

    /// Adds a Schematron rule set, or a grammar that has one in it, to run on all of this client's documents.
    pub fn schematron(mut self, path: impl AsRef<Path>) -> Self {
        self.schematron.push(absolute(path.as_ref()));
        self
    }

    /// Chooses the phase of all Schematron rule sets.
    pub fn phase(self, name: impl Into<String>) -> Self {
        Self { phase: Some(name.into()), ..self }
    }

    /// Has every XML Schema read as this version, and not as the one that it shows itself to be written for.
    pub fn xsd_version(self, version: XsdVersion) -> Self {
        Self { xsd_version: Some(version), ..self }
    }

    pub(crate) fn open_for_client(&self) -> Result<Connection> {
        let mut connection = self.open(wire::VERSION)?;
        if !self.schematron.is_empty() || self.phase.is_some() {
            let request = wire::Request::UseSchematron(self.schematron.clone(), self.phase.clone());
            connection.call(&request, &crate::Canceller::default())?;
        }
        if let Some(version) = self.xsd_version {
            connection.call(&wire::Request::UseXsdVersion(version), &crate::Canceller::default())?;
        }
        Ok(connection)
    }

    /// Ends the daemon, whatever its version, and waits until it has gone. False if none was running.
    pub fn stop(self) -> Result<bool> {
        match self.start_daemon(false).open(ANY_VERSION) {
            Ok(connection) => connection.stop().map(|()| true),
            Err(Error::NotRunning(_)) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// Ends the daemon if it is older than this client, and says whether one is still there.
    #[doc(hidden)]
    pub fn stop_if_older(self) -> bool {
        // The connection that tells the version also says `Stop`, which therefore cannot hit a successor.
        match self.start_daemon(false).open(ANY_VERSION) {
            Ok(connection) if connection.version < wire::VERSION => matches!(connection.stop(), Err(Error::Timeout)),
            Err(Error::NotRunning(_) | Error::Io(_)) => false,
            _ => true,
        }
    }

    /// A new connection to a daemon that speaks at least `version`.
    pub(crate) fn open(&self, version: u16) -> Result<Connection> {
        if let Some(opener) = &self.opener {
            return Connection::greet(opener()?, self.timeout, version);
        }
        let socket = self.socket_path();
        let attempt = || platform::connect(&socket).and_then(|stream| Connection::greet(stream, self.timeout, version));
        match attempt() {
            // A daemon that is just leaving takes the connection and then drops it. An older one is left to the new
            // daemon to replace, so that it is not ended for nothing where the program is as old.
            Err(Error::NotRunning(_) | Error::Io(_) | Error::Version(_)) if self.may_start => {
                self.start(&socket).and_then(|()| attempt())
            }
            outcome => outcome,
        }
    }

    /// Runs the daemon, and waits for its word that it is ready or why it is not. Losing a race to start it is
    /// normal: the loser says "ready" too, once the winner listens.
    fn start(&self, socket: &Path) -> Result<()> {
        let named = || std::env::var_os("LACUNA_PROGRAM").map(PathBuf::from);
        let program = self.program.clone().or_else(named).unwrap_or("lacuna".into());
        let output = platform::spawn_detached(&mut self.serve_command(&program, socket))
            .map_err(|error| Error::Start(format!("{}: {error}; is Lacuna installed?", program.display())))?;
        let (sender, report) = mpsc::channel();
        std::thread::spawn(move || {
            let first_line = BufReader::new(output).lines().next().and_then(|line| line.ok());
            sender.send(first_line)
        });
        let patience = self.timeout.unwrap_or(Duration::MAX).max(LEAST_TIME_TO_START);
        match report.recv_timeout(patience) {
            Ok(Some(line)) if line == wire::READY => Ok(()),
            Ok(Some(why)) => Err(Error::Start(why)),
            Ok(None) => Err(Error::Start(format!("{} ended without a word", program.display()))),
            Err(_) => Err(Error::Timeout),
        }
    }

    fn serve_command(&self, program: &Path, socket: &Path) -> Command {
        let has_folder = program.components().count() > 1;
        let mut command = Command::new(if has_folder { absolute(program) } else { program.into() });
        command.args(["serve", "--on-demand", "--socket"]).arg(socket).env_remove("LACUNA_RULES");
        // The daemon has another working directory.
        if let Some(catalog) = std::env::var_os("LACUNA_SYSTEM_CATALOG") {
            command.env("LACUNA_SYSTEM_CATALOG", absolute(catalog.as_ref()));
        }
        if let Some(rules) = &self.rules {
            command.arg("--rules").arg(rules);
        }
        command
    }
}
