//! The daemon: a round trip, a reload, and what it costs to keep.

use crate::corpus::{Case, DITA, DOCBOOK, JATS, PAM, TEI};
use crate::measure::{alone, compare, duration, header, median, megabytes, seconds, side_by_side, timed};
use crate::support::{self, Daemon};
use lacuna_client::Document;
use std::path::Path;
use std::time::Duration;

pub fn run(shared: &Path) {
    header();
    let [ours, theirs] = support::on_one_core(|| {
        let mut daemon = Daemon::start("r = a b");
        let echo = timed(support::echo(daemon.folder.path()));
        side_by_side([timed(|| assert!(daemon.client.validate("t/r", ["a", "b"]).unwrap().valid)), echo])
    });
    compare("A small request's round trip", ours, ("bare echo", theirs));
    reload(shared);
    footprint(shared);
}

fn reload(shared: &Path) {
    let text = support::docbook_text(shared);
    let mut daemon = Daemon::start(&text);
    let save = |version| {
        let name = format!("new{version}");
        let file = daemon.folder.path().join("rules/t.rules");
        let changed = text.replace("\nabstract = (", &format!("\nabstract = {name} | ("));
        // A person does not save again while the last save is still being looked at.
        std::thread::sleep(Duration::from_millis(100));
        seconds(|| {
            std::fs::write(file, changed).unwrap();
            while !daemon.client.validate("t/abstract", [&*name]).unwrap().valid {}
        })
    };
    let taken = median((0..21).map(save).collect());
    alone("Saving one rule among DocBook's 406, to the new answer", &duration(taken));
}

fn footprint(shared: &Path) {
    const IDLE: Duration = Duration::from_secs(20);
    let mut daemon = Daemon::start("");
    let pid = daemon.client.status().unwrap().pid;
    let corpus = shared.join("corpus");
    let mut load = |cases: &[Case]| {
        for case in cases {
            let document = Document::file(corpus.join(case.document)).catalog(corpus.join("catalog.xml"));
            let document = case.schema.iter().map(|schema| corpus.join(schema)).fold(document, Document::schema);
            assert_eq!(daemon.client.check(document).unwrap(), []);
        }
        format!("{:.0} MB", megabytes(pid, "VmRSS"))
    };
    alone("The daemon's memory with the DTDs of DocBook, JATS and DITA loaded", &load(&[DOCBOOK, JATS, DITA]));
    alone("The same with the RELAX NG schemas of TEI and DocBook as well", &load(&[TEI, PAM]));
    let busy = || {
        let threads = std::fs::read_dir(format!("/proc/{pid}/task")).unwrap();
        let nanoseconds = threads.filter_map(|thread| {
            std::fs::read_to_string(thread.ok()?.path().join("schedstat")).ok()?.split(' ').next()?.parse::<f64>().ok()
        });
        nanoseconds.sum::<f64>() / 1e9
    };
    // Idle workers end after ten seconds, and take their share of the count with them.
    std::thread::sleep(Duration::from_secs(12));
    let before = busy();
    std::thread::sleep(IDLE);
    let share = 100.0 * (busy() - before) / IDLE.as_secs_f64();
    alone("Its CPU when idle", &format!("{share:.3}% of a core"));
}
