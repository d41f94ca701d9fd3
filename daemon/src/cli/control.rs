//! `serve`, `stop`, `status` and `list`.

use super::args::{Common, Serve};
use super::terminal::{FAINT, NOTICE, inert, paint, say};
use super::{Verdict, findings, json};
use crate::server;
use crate::store::Watching;
use anyhow::{Context, Result};
use lacuna_client::Status;
use lacuna_rules::text::wording::count;
use serde_json::json;
use std::io;
use std::path::Path;
use std::time::Duration;

const IDLE_SECONDS: f64 = 900.0;
const STOP_PATIENCE: Duration = Duration::from_secs(10);
/// In characters. A longer name does not widen the column for all the others.
const WIDEST_NAME_COLUMN: usize = 60;

/// How long a daemon that was started on demand stays without a client.
fn idle_seconds_on_demand() -> f64 {
    std::env::var("LACUNA_IDLE_TIMEOUT").ok().and_then(|seconds| seconds.parse().ok()).unwrap_or(IDLE_SECONDS)
}

pub fn serve(common: &Common, args: &Serve) -> Result<Verdict> {
    let seconds = args.idle_timeout.or(args.on_demand.then(idle_seconds_on_demand));
    let idle_timeout = seconds.map(Duration::try_from_secs_f64).transpose().context("in the idle timeout")?;
    let settings = common.settings();
    let watching = if args.poll { Watching::Polling } else { Watching::Events };
    let rules = settings.rules_directory();
    let socket = settings.socket_path();
    server::serve(&server::Options { rules, socket, is_on_demand: args.on_demand, idle_timeout, watching })?;
    Ok(Verdict::Yes)
}

pub fn stop(common: &Common) -> Result<Verdict> {
    let was_running = !common.no_daemon && common.settings().timeout(Some(STOP_PATIENCE)).stop()?;
    if common.json {
        json::print(&json!({"stopped": was_running}))?;
    } else {
        say(if was_running { "stopped" } else { "no daemon was running" })?;
    }
    Ok(Verdict::Yes)
}

pub fn status(common: &Common) -> Result<Verdict> {
    let status = common.client()?.status()?;
    let socket = (!common.no_daemon).then(|| common.settings().socket_path());
    let errors = status.problems.iter().filter(|finding| finding.is_error()).count();
    if common.json {
        let mut value = json::status(&status);
        value["directory"] = json!(status.directory);
        value["socket"] = json!(socket);
        value["pid"] = json!(status.pid);
        value["version"] = json!(status.version);
        value["documents"] = json!(status.documents);
        json::print(&value)?;
    } else {
        describe_status(&status, socket.as_deref(), errors)?;
    }
    Ok(Verdict::from(errors == 0))
}

fn describe_status(status: &Status, socket: Option<&Path>, errors: usize) -> io::Result<()> {
    for finding in &status.problems {
        say(findings::rich(finding))?;
    }
    let row = |key: &str, value: &str| say(format!("{} {value}", paint(FAINT, format!("{key:9}"))));
    let path_row = |key: &str, path: &Path| row(key, &inert(&path.to_string_lossy()));
    row("daemon", &format!("lacuna {}, process {}", status.version, status.pid))?;
    match &status.directory {
        Some(directory) => path_row("directory", directory)?,
        None => row("directory", "none; make a .lacuna/ folder, or give --rules")?,
    }
    row("rules", &format!("{}, from {}", status.rules, count(status.compiled, "compilation")))?;
    row("problems", &findings::tally(errors, status.problems.len() - errors))?;
    row("documents", &format!("{} open", status.documents))?;
    if let Some(socket) = socket {
        path_row("socket", socket)?;
    }
    if let Some(log) = &status.log {
        path_row("log", log)?;
    }
    Ok(())
}

pub fn list(common: &Common) -> Result<Verdict> {
    let rules = common.client()?.list()?;
    if common.json {
        json::print(&json::rules(&rules))?;
        return Ok(Verdict::Yes);
    }
    let longest = rules.iter().map(|rule| rule.name.chars().count()).max().unwrap_or(0);
    let width = longest.min(WIDEST_NAME_COLUMN);
    for rule in rules {
        let mut size = rule.states.map_or("on demand".into(), |states| count(states, "state"));
        if rule.is_text {
            size += ", text";
        }
        let stale = if rule.stale { paint(NOTICE, "  stale") } else { String::new() };
        say(format!("{:width$}  {}{stale}", inert(&rule.name), paint(FAINT, size)))?;
    }
    Ok(Verdict::Yes)
}
