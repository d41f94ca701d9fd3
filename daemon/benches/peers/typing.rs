//! The language server, against a peer that checks the whole document again.

use crate::book::{Book, CHAPTERS};
use crate::corpus::{Corpus, JATS, TEI, checking};
use crate::measure::{compare, header, side_by_side, timed};
use crate::support::{Daemon, PROGRAM};
use crate::typist::Typist;
use std::path::Path;

const SLIPS: usize = 10;

pub fn run(shared: &Path) {
    header();
    let corpus = Corpus::new(shared);
    let daemon = Daemon::start("");
    let start = |case, inline, slips| {
        Typist::start(corpus.lacuna(case, &["lsp", "--socket", &daemon.socket()]), &corpus.path(case), inline, slips)
    };

    let [mut typing, mut completing, mut mending] = [0, 0, SLIPS].map(|slips| start(JATS, "italic", slips));
    let [keystroke, completion, among_slips, theirs] = side_by_side([
        timed(|| typing.keystroke()),
        timed(|| completing.complete()),
        timed(|| mending.keystroke()),
        timed(checking(corpus.xmllint(JATS), &[corpus.path(JATS)])),
    ]);
    compare(&format!("A keystroke to diagnostics in {}", JATS.name()), keystroke, ("xmllint", theirs));
    compare(&format!("The same with {SLIPS} slips in the article"), among_slips, ("xmllint", theirs));
    compare("Typing `<` to its completions there", completion, ("xmllint", theirs));

    let mut typing = start(TEI, "hi", 0);
    let [keystroke, theirs] =
        side_by_side([timed(|| typing.keystroke()), timed(checking(corpus.jing(TEI), &[corpus.path(TEI)]))]);
    compare(&format!("A keystroke to diagnostics in {}", TEI.name()), keystroke, ("jing", theirs));
    in_a_book(&corpus, &daemon);
}

fn in_a_book(corpus: &Corpus, daemon: &Daemon) {
    let folder = tempfile::tempdir().unwrap();
    let book = Book::write(folder.path());
    let [mut whole, mut main_file, mut chapter] =
        [&book.in_one_file, &book.main_file, &book.middle_chapter].map(|path| {
            let mut server = corpus.command(PROGRAM);
            server.args(["lsp", "--socket", &daemon.socket()]);
            Typist::start(server, path, "em", 0)
        });
    let mut xmllint = corpus.command("xmllint");
    xmllint.args(["--nonet", "--noout", "--xinclude", "--postvalid"]);
    let [whole, main_file, chapter, theirs] = side_by_side([
        timed(|| whole.keystroke()),
        timed(|| main_file.keystroke()),
        timed(|| chapter.keystroke()),
        timed(checking(xmllint, std::slice::from_ref(&book.main_file))),
    ]);
    compare(
        &format!("A keystroke in one chapter of a book of {CHAPTERS} included files"),
        chapter,
        ("xmllint", theirs),
    );
    compare("The same in the book's main file", main_file, ("xmllint", theirs));
    compare("The same with all the book in one file", whole, ("xmllint", theirs));
}
