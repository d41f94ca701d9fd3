//! The command line: a client like any other.

mod args;
mod baselines;
mod batch;
mod check;
mod connect;
mod control;
mod diff;
mod drawing;
mod failure;
mod fetch;
mod findings;
mod fix;
mod fmt;
mod github;
mod infer;
mod init;
mod inputs;
mod json;
mod manual;
mod original;
mod query;
mod repeats;
mod report;
mod reviews;
mod rewrite;
mod sarif;
mod severity;
mod svrl;
mod tally;
mod terminal;
mod verdict;
mod workbench;
mod xpath;

use anyhow::Result;
use args::{Cli, Command};
use clap::Parser;
use lacuna_client::Question;
use verdict::Verdict;

/// Returns the exit status.
pub fn run() -> u8 {
    /// What a shell reports for a process that SIGPIPE has ended.
    const BROKEN_PIPE: u8 = 141;
    let cli = Cli::parse();
    let is_json = cli.common.json;
    match dispatch(cli) {
        Ok(verdict) => verdict as u8,
        Err(error) if failure::is_broken_pipe(&error) => BROKEN_PIPE,
        Err(error) => {
            // If even this cannot be written, the status is all that is left to say it with.
            let _ = if is_json { json::print(&json::error(&error)) } else { findings::print_error(&error) };
            Verdict::Unanswered as u8
        }
    }
}

fn dispatch(Cli { command, mut common }: Cli) -> Result<Verdict> {
    if let Command::Check(args::Check { schematron, .. })
    | Command::Fix(args::Fix { schematron, .. })
    | Command::Lsp(args::Lsp { schematron, .. }) = &command
    {
        common.schematron = schematron.clone();
    }
    if let Command::Check(args::Check { schemas, .. })
    | Command::Fix(args::Fix { schemas, .. })
    | Command::Fmt(args::Fmt { schemas, .. })
    | Command::XPath(args::XPath { schemas, .. })
    | Command::Lsp(args::Lsp { schemas, .. }) = &command
    {
        common.xsd_version = schemas.xsd_version;
    }
    match command {
        Command::Init(args) => init::run(&common, &args),
        Command::Check(args) => check::run(&common, &args),
        Command::Fix(args) => fix::run(&common, &args),
        Command::Fmt(args) => fmt::run(&common, &args),
        Command::XPath(args) => xpath::run(&common, &args),
        Command::Infer(args) => infer::run(&common, &args),
        Command::Fetch(args) => fetch::run(&common, &args),
        Command::Validate(subject) => query::run(&common, subject, Question::Validate),
        Command::Complete(args) => query::run(&common, args.subject, Question::Complete(args.limit)),
        Command::Extend(args) if args.useful => {
            query::run(&common, args.listing.subject, Question::Useful(args.listing.limit))
        }
        Command::Extend(args) => query::run(&common, args.listing.subject, Question::Extend(args.at)),
        Command::Repair(args) => query::run(&common, args.subject, Question::Repair(args.limit)),
        Command::Search(subject) => query::run(&common, subject, Question::Search),
        Command::Batch => batch::run(&common),
        Command::Inspect(args) => workbench::inspect(&common, args),
        Command::Diff(args) => workbench::diff(&common, &args),
        Command::Test(args) => workbench::test(&common, &args),
        Command::List => control::list(&common),
        Command::Serve(args) => control::serve(&common, &args),
        Command::Status => control::status(&common),
        Command::Stop => control::stop(&common),
        Command::Lsp(args) => {
            let routes = |root: Option<&std::path::Path>| common.routes(root, true);
            let owns_daemon = !common.no_daemon && (common.socket.is_none() || common.rules.is_some());
            crate::lsp::run(routes, |document| args.schemas.apply(document), owns_daemon).map(Verdict::from)
        }
        Command::Completions { shell } => manual::completions(shell),
        Command::Man { folder } => manual::pages(folder.as_deref()),
    }
}
