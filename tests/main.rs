//! End-to-end tests: the real binary, on a real socket, over temporary rules directories.

mod adoption;
mod any_release;
mod cli;
mod client;
mod commands;
mod documents;
mod editing;
mod faults;
mod fetch;
mod lifecycle;
mod lsp;
#[cfg(unix)]
mod outside;
mod pipeline;
mod projects;
mod reload;
mod schematron;
mod setting_aside;
mod soak;
mod support;
mod typing;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;
mod workbench;
