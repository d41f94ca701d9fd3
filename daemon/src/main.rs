//! The `lacuna` binary: the daemon, the command line, and the language server.
//!
//! ```text
//! cli, lsp --client--> server --> service --> store --> engine
//! ```

mod cli;
mod fetch;
mod formats;
mod lsp;
mod missing_schema;
mod platform;
mod routes;
mod server;
mod service;
mod store;

fn main() -> std::process::ExitCode {
    cli::run()
}
