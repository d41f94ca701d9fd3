pub mod editor;
pub mod impostor;
pub mod mirror;

use lacuna_client::{Builder, Client};
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_lacuna");
/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Waits until `condition` holds.
#[track_caller]
pub fn eventually(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < PATIENCE, "it never came about that {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// A folder with a rules directory `.lacuna` and a socket of its own. Its daemon is stopped when it is dropped.
pub struct Project {
    _folder: tempfile::TempDir,
    pub root: PathBuf,
}

#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let project =
            Self { root: lacuna_client::platform::plain(folder.path().canonicalize().unwrap()), _folder: folder };
        std::fs::create_dir(project.rules()).unwrap();
        for (name, text) in files {
            project.write(name, text);
        }
        project
    }

    /// With `text` as `.lacuna/t.rules`.
    pub fn with_rules(text: &str) -> Self {
        Self::new(&[(".lacuna/t.rules", text)])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name).components().collect()
    }

    pub fn rules(&self) -> PathBuf {
        self.path(".lacuna")
    }

    pub fn socket(&self) -> PathBuf {
        self.path("socket")
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Replaces a file in one step, as most editors do.
    pub fn save(&self, name: &str, text: &str) {
        self.write(".saving", text);
        // Wine refuses while the daemon is reading the file.
        eventually("the file is replaced", || std::fs::rename(self.path(".saving"), self.path(name)).is_ok());
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn settings(&self) -> Builder {
        Client::builder().rules(self.rules()).socket(self.socket()).program(PROGRAM).timeout(Some(PATIENCE))
    }

    pub fn client(&self) -> Client {
        self.settings().connect().unwrap()
    }

    /// The binary in this folder, with nothing said about rules or socket.
    pub fn bare_command(&self) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(&self.root).env("XDG_RUNTIME_DIR", &self.root).env("LOCALAPPDATA", &self.root);
        command.env("LACUNA_SYSTEM_CATALOG", self.path("no-catalog.xml"));
        for name in ["LACUNA_RULES", "XML_CATALOG_FILES", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            command.env_remove(name);
        }
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.bare_command();
        command.args(arguments).arg("--rules").arg(self.rules()).arg("--socket").arg(self.socket());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &[&str], input: &str) -> Output {
        finish(&mut self.command(arguments), input)
    }
}

pub fn finish(command: &mut Command, input: &str) -> Output {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that fails early does not read its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Output { status: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

impl Drop for Project {
    fn drop(&mut self) {
        let _ = self.settings().stop();
    }
}

/// A child process that is ended when the test is.
pub struct Running(pub std::process::Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn is_valid<const N: usize>(client: &mut Client, rule: &str, names: [&str; N]) -> bool {
    client.validate(rule, names).is_ok_and(|answer| answer.valid)
}

/// Sends a signal to the daemon that this client is connected to, which the test has started.
#[cfg(unix)]
pub fn signal_daemon(client: &mut Client, signal: rustix::process::Signal) {
    let pid = rustix::process::Pid::from_raw(client.status().unwrap().pid as i32).unwrap();
    rustix::process::kill_process(pid, signal).unwrap();
}

/// Ends that daemon with no chance to tidy up.
pub fn kill_daemon(client: &mut Client) {
    #[cfg(unix)]
    signal_daemon(client, rustix::process::Signal::KILL);
    #[cfg(windows)]
    assert_eq!(
        finish(Command::new("taskkill").args(["/F", "/PID", &client.status().unwrap().pid.to_string()]), "").status,
        0
    );
}

/// By the command, since macOS lacks `mkfifoat`.
#[cfg(unix)]
pub fn make_fifo(path: &std::path::Path) {
    assert!(Command::new("mkfifo").arg(path).status().unwrap().success());
}

/// A number from Linux's `/proc/PID/status`, such as `VmRSS` in kB.
#[cfg(target_os = "linux")]
pub fn process_figure(pid: u32, key: &str) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    status.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().nth(1)?.parse().ok()).unwrap()
}
