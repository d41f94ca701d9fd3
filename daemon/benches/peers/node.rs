//! Runs `js/driver.js`.

use crate::measure::Timed;
use lacuna_rules::expr::Expr;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

pub struct Node {
    process: Child,
    output: BufReader<ChildStdout>,
}

impl Node {
    /// A new process, so that one job's types do not slow the next one's code, and the peer's answers to a job.
    pub fn start(job: Value) -> (Self, Value) {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/js");
        if !folder.join("node_modules").exists() {
            assert!(
                Command::new("npm")
                    .args(["ci", "--silent"])
                    .current_dir(&folder)
                    .status()
                    .expect("npm should be installed")
                    .success()
            );
        }
        let mut process = Command::new("node")
            .arg(folder.join("driver.js"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("Node.js should be installed");
        let mut node = Self { output: BufReader::new(process.stdout.take().unwrap()), process };
        let answers = node.ask(job);
        (node, answers)
    }

    fn ask(&mut self, request: Value) -> Value {
        self.process.stdin.as_mut().unwrap().write_all(format!("{request}\n").as_bytes()).unwrap();
        serde_json::from_str(&(&mut self.output).lines().next().unwrap().unwrap()).unwrap()
    }

    /// One of the job's pieces of work, timed inside the driver.
    pub fn timed(&mut self, work: &'static str) -> Timed<'_> {
        Box::new(move |calls| self.ask(json!({"job": "time", "work": work, "calls": calls})).as_f64().unwrap())
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let _ = self.process.wait();
    }
}

/// An expression as the driver's `Model`.
pub fn model(expr: &Expr) -> Value {
    let each = |all: &[Expr]| all.iter().map(model).collect::<Vec<_>>();
    match expr {
        Expr::Name(name) => json!({"kind": "name", "name": &**name}),
        Expr::Sequence(all) => json!({"kind": "sequence", "parts": each(all)}),
        Expr::Choice(all) => json!({"kind": "choice", "parts": each(all)}),
        Expr::Repeat(body, count) => json!({"kind": "repeat", "body": model(body), "sign": count.to_string()}),
        other => panic!("the peers have nothing like {other}"),
    }
}
