//! Whole processes against xmllint and jing.

use crate::corpus::{Corpus, DITA, GPX, JATS, PAM, TEI, XLIFF, checking};
use crate::measure::{compare, header, side_by_side, timed};
use crate::support::Daemon;
use std::path::{Path, PathBuf};

const COLD: &[&str] = &["check", "--no-daemon"];
const XLIFF_FILES: usize = 600;
const XLIFF_BYTES: usize = 12_000;

pub fn run(shared: &Path) {
    header();
    let corpus = Corpus::new(shared);
    let daemon = Daemon::start("");
    let socket = daemon.socket();
    let xliff_folder = tempfile::tempdir().unwrap();
    let alone = |case| vec![corpus.path(case)];
    for (case, files, name) in [
        (DITA, alone(DITA), DITA.name().into()),
        (JATS, alone(JATS), JATS.name().into()),
        (GPX, alone(GPX), GPX.name().into()),
        (XLIFF, write_xliff_files(&corpus, xliff_folder.path()), format!("{XLIFF_FILES} XLIFF files of 12 KB")),
        (PAM, alone(PAM), PAM.name().into()),
        (TEI, alone(TEI), TEI.name().to_owned()),
    ] {
        // On TEI, xmllint takes many times as long as jing.
        let is_for_jing = case.document == TEI.document;
        let (peer, command) = if is_for_jing { ("jing", corpus.jing(case)) } else { ("xmllint", corpus.xmllint(case)) };
        let [cold, warm, theirs] = side_by_side([
            timed(checking(corpus.lacuna(case, COLD), &files)),
            timed(checking(corpus.lacuna(case, &["check", "--socket", &socket]), &files)),
            timed(checking(command, &files)),
        ]);
        compare(&format!("`check --no-daemon` of {name}"), cold, (peer, theirs));
        compare("The same with the daemon running", warm, (peer, theirs));
    }
}

/// Each has a different run of a real file's units.
fn write_xliff_files(corpus: &Corpus, folder: &Path) -> Vec<PathBuf> {
    const END_TAG: &str = "</trans-unit>";
    let text = corpus.text(XLIFF);
    let (head, rest) = text.split_at(text.find("<body>").unwrap() + "<body>".len());
    let (body, tail) = rest.split_at(rest.rfind(END_TAG).unwrap() + END_TAG.len());
    let units: Vec<_> = body.split_inclusive(END_TAG).collect();
    let write = |number: usize| {
        let mut own = head.to_owned();
        let mut units = units.iter().cycle().skip(number);
        while own.len() < XLIFF_BYTES {
            own += units.next().unwrap();
        }
        let path = folder.join(format!("{number}.xlf"));
        std::fs::write(&path, own + tail).unwrap();
        path
    };
    (0..XLIFF_FILES).map(write).collect()
}
