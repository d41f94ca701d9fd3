//! Schematron: invoices against Saxon, keystrokes under rules, and documents of ten times the size.

use crate::corpus::{Corpus, JATS, TEI, checking};
use crate::measure::{alone, compare, duration, header, median, seconds, side_by_side, timed};
use crate::saxon::Saxon;
use crate::support::{Daemon, PROGRAM};
use crate::typist::Typist;
use lacuna_client::Document;
use std::path::{Path, PathBuf};

const INVOICE_RULES: &str = "schematron/schemas/en16931/ubl/EN16931-UBL-validation-preprocessed.sch";
const INVOICE: &str = "schematron/documents/en16931/ubl-tc434-example1.xml";
const JATS4R: &str = "schematron/schemas/jats4r/jats4r.sch";
const INVOICES: usize = 1_000;

pub fn run(shared: &Path) {
    header();
    let corpus = Corpus::new(shared);
    let mut daemon = Daemon::start("");
    invoices(&corpus, &mut daemon);
    keystrokes(&corpus, &daemon);
    growth(&mut daemon);
}

fn invoices(corpus: &Corpus, daemon: &mut Daemon) {
    let (rules, invoice) = (corpus.file(INVOICE_RULES), [corpus.file(INVOICE)]);
    let saxon = Saxon::new(&rules);
    let lacuna = || {
        let mut command = corpus.command(PROGRAM);
        command.args(["check", "--no-daemon", "--schema", INVOICE_RULES]);
        command
    };
    let [ours, theirs] =
        side_by_side([timed(checking(lacuna(), &invoice)), timed(|| assert_eq!(saxon.count_findings(&[&invoice]), 0))]);
    compare("An invoice of 21 KB under EN 16931, from a cold start", ours, ("Saxon", theirs));

    let check = || assert!(daemon.client.check(Document::file(&invoice[0]).schema(&rules)).unwrap().is_empty());
    let [ours, theirs] = side_by_side([timed(check), saxon.timed(&invoice[0])]);
    compare("The same when both are running", ours, ("Saxon", theirs));

    let folder = tempfile::tempdir().unwrap();
    let files = write_invoices(invoice[0].parent().unwrap(), folder.path());
    let (first, second) = files.split_at(INVOICES / 2);
    let count_ours = || {
        let output = lacuna().args(["--format", "short"]).args(&files).output().unwrap();
        output.stdout.iter().filter(|&&byte| byte == b'\n').count()
    };
    let [mut ours, mut theirs] = [Vec::new(), Vec::new()];
    for _ in 0..3 {
        let mut counts = [0, 0];
        ours.push(seconds(|| counts[0] = count_ours()));
        theirs.push(seconds(|| counts[1] = saxon.count_findings(&[first, second])));
        assert_eq!(counts[0], counts[1]);
    }
    compare("1,000 invoices on both cores, most with faults", median(ours), ("Saxon", median(theirs)));
}

/// Copies of the published examples and of their damaged versions.
fn write_invoices(originals: &Path, folder: &Path) -> Vec<PathBuf> {
    let all = originals.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut examples: Vec<_> = all.filter(|path| path.to_string_lossy().contains("/ubl-tc434-example")).collect();
    examples.sort();
    let copy = |(number, example): (usize, &PathBuf)| {
        let path = folder.join(format!("{number}.xml"));
        std::fs::write(&path, std::fs::read(example).unwrap()).unwrap();
        path
    };
    examples.iter().cycle().take(INVOICES).enumerate().map(copy).collect()
}

fn keystrokes(corpus: &Corpus, daemon: &Daemon) {
    for (case, rules, name) in [(JATS, JATS4R, "JATS4R"), (TEI, TEI.schema.unwrap(), "TEI's own rules")] {
        let server = corpus.lacuna(case, &["lsp", "--socket", &daemon.socket(), "--schematron", rules]);
        let mut typist = Typist::of_prose(server, &corpus.path(case));
        let [keystroke] = side_by_side([timed(|| typist.keystroke())]);
        alone(&format!("A keystroke to diagnostics in {} under {name}", case.name()), &duration(keystroke));
    }
}

fn growth(daemon: &mut Daemon) {
    let folder = tempfile::tempdir().unwrap();
    let rules = folder.path().join("links.sch");
    let tests = ["@rid = //*/@id", "count(//sec[@id = current()/@rid]) = 1", "ancestor::article//sec"];
    let asserts = tests.map(|test| format!("<assert test='{test}'/>")).concat();
    let start = "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>";
    std::fs::write(&rules, format!("{start}<pattern><rule context='xref'>{asserts}</rule></pattern></schema>"))
        .unwrap();
    let [small, large] = [10_000, 100_000].map(|sections| {
        let body: String = (0..sections).map(|id| format!("<sec id='s{id}'><xref rid='s{}'/></sec>", id / 2)).collect();
        let path = folder.path().join(format!("{sections}.xml"));
        std::fs::write(&path, format!("<article>{body}</article>")).unwrap();
        let mut check = || assert!(daemon.client.check(Document::file(&path).schema(&rules)).unwrap().is_empty());
        median((0..7).map(|_| seconds(&mut check)).collect())
    });
    let figure = format!("{}, and {:.1} times that", duration(small), large / small);
    alone("10,000 references under rules such as `@rid = //*/@id`, and 100,000", &figure);
}
