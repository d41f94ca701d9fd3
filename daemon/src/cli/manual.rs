//! `lacuna completions` and `lacuna man`, which describe the command line itself.

use super::Verdict;
use super::args::Cli;
use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use std::io::{self, Write};
use std::path::Path;

pub fn completions(shell: Shell) -> Result<Verdict> {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lacuna", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Verdict::Yes)
}

/// Writes a page for each command into `folder`, or else prints the main one.
pub fn pages(folder: Option<&Path>) -> Result<Verdict> {
    match folder {
        Some(folder) => {
            std::fs::create_dir_all(folder)?;
            clap_mangen::generate_to(Cli::command(), folder)?;
        }
        None => clap_mangen::Man::new(Cli::command()).render(&mut io::stdout())?,
    }
    Ok(Verdict::Yes)
}
