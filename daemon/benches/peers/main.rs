//! Lacuna and its peers on the same work in the same run: `cargo bench --bench peers [-- SECTION...]`.
//!
//! Each section first checks that the answers agree. It needs Linux, Node.js, Python, xmllint, jing and GNU time.

mod book;
mod corpus;
mod documents;
mod growth;
mod in_process;
mod measure;
mod memory;
mod node;
mod saxon;
mod schematron;
mod service;
#[path = "../support/mod.rs"]
mod support;
mod typing;
mod typist;

use std::path::Path;

type Section = (&'static str, fn(&Path));

fn main() {
    let shared = support::shared().expect("LACUNA_SHARED should name the folder with `models` and `corpus`");
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let sections: [Section; 7] = [
        ("engine", in_process::run),
        ("service", service::run),
        ("documents", documents::run),
        ("typing", typing::run),
        ("schematron", schematron::run),
        ("memory", memory::run),
        ("growth", growth::run),
    ];
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|one| one == name);
    for (name, run) in sections.into_iter().filter(|(name, _)| is_wanted(name)) {
        println!("\n### {name}\n");
        run(&shared);
    }
}
