//! Runs `python/saxon.py`.

use crate::measure::Timed;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// One rule set, made into a stylesheet beforehand, as pipelines have it.
pub struct Saxon {
    python: PathBuf,
    stylesheet: PathBuf,
}

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/python").join(name)
}

fn succeed(command: &mut Command) {
    assert!(command.status().expect("Python should be installed").success(), "{command:?}");
}

impl Saxon {
    pub fn new(rules: &Path) -> Self {
        let environment = Path::new(env!("CARGO_TARGET_TMPDIR")).join("saxon");
        let saxon = Self { python: environment.join("bin/python"), stylesheet: environment.join("rules.xsl") };
        if !saxon.python.exists() {
            succeed(Command::new("python3").args(["-m", "venv"]).arg(&environment));
        }
        let install = ["-m", "pip", "install", "--quiet", "--requirement"];
        succeed(Command::new(&saxon.python).args(install).arg(source("requirements.txt")));
        succeed(saxon.command("translate").arg(rules).arg(&saxon.stylesheet));
        saxon
    }

    fn command(&self, job: &str) -> Command {
        let mut command = Command::new(&self.python);
        command.arg(source("saxon.py")).arg(job);
        command
    }

    /// How many findings the files have. A process for each of `shares` runs at the same time.
    pub fn count_findings(&self, shares: &[&[PathBuf]]) -> usize {
        let start = |files: &&[PathBuf]| {
            self.command("check").arg(&self.stylesheet).args(*files).stdout(Stdio::piped()).spawn().unwrap()
        };
        let running: Vec<_> = shares.iter().map(start).collect();
        let printed = running.into_iter().map(|process| process.wait_with_output().unwrap().stdout);
        printed.map(|count| String::from_utf8(count).unwrap().trim().parse::<usize>().unwrap()).sum()
    }

    /// Checking one file, timed inside a process that keeps running.
    pub fn timed(&self, file: &Path) -> Timed<'static> {
        let mut command = self.command("serve");
        command.arg(&self.stylesheet).arg(file).stdin(Stdio::piped()).stdout(Stdio::piped());
        #[expect(clippy::zombie_processes, reason = "it ends with its input, and the benchmark soon after")]
        let mut process = command.spawn().unwrap();
        let mut answers = BufReader::new(process.stdout.take().unwrap()).lines();
        Box::new(move |calls| {
            writeln!(process.stdin.as_mut().unwrap(), "{calls}").unwrap();
            answers.next().unwrap().unwrap().parse().unwrap()
        })
    }
}
