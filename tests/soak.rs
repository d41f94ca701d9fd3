//! Fifty clients and a million requests while the rules are rewritten. Run it with
//! `cargo test --release --test end_to_end soak -- --ignored --nocapture`.
#![cfg(target_os = "linux")]

use crate::support::{Project, process_figure};
use lacuna_client::{Client, Document, Input, TextEdit};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

const CLIENTS: usize = 50;
const REQUESTS: usize = 1_000_000;
const LONGEST: Duration = Duration::from_secs(600);

/// Each version says its number twice, so that an answer made of two versions would show.
fn rules(version: usize) -> String {
    format!("r = v{version} x* w{version}\n{}", if version % 7 == 3 { "broken = (" } else { "" })
}

fn version_seen(client: &mut Client) -> usize {
    let answer = client.complete("t/r", Input::empty(), 1).unwrap();
    let [first, last] = &answer.completions[0][..] else { panic!("{answer:?}") };
    assert_eq!(first.one_of[0][1..], last.one_of[0][1..]);
    first.one_of[0][1..].parse().unwrap()
}

fn use_a_document(project: &Project, client: &mut Client) {
    let id = client
        .open(Document::with_text(project.path("doc.xml"), "<r></r>").schema(project.path(".lacuna/t.rules")))
        .unwrap();
    client.edit(id, TextEdit::new(3..3, "<x/>")).unwrap();
    assert!(!client.findings(id).unwrap().is_empty());
}

#[test]
#[ignore = "it takes a while"]
fn answers_stay_true_and_resources_level_off() {
    let project = Project::with_rules(&rules(0));
    let pid = project.client().status().unwrap().pid;
    let started = Instant::now();
    let written = AtomicUsize::new(0);
    let asked = AtomicUsize::new(0);
    let mut samples = Vec::new();
    std::thread::scope(|scope| {
        let clients: Vec<_> = (0..CLIENTS)
            .map(|_| {
                scope.spawn(|| {
                    let mut client = project.client();
                    let mut latest = 0;
                    for turn in
                        (0..).take_while(|_| asked.fetch_add(1, SeqCst) < REQUESTS && started.elapsed() < LONGEST)
                    {
                        let seen = version_seen(&mut client);
                        assert!(latest <= seen && seen <= written.load(SeqCst), "{seen} came after {latest}");
                        latest = seen;
                        if turn % 200 == 0 {
                            use_a_document(&project, &mut client);
                            client = project.client();
                        }
                    }
                    latest
                })
            })
            .collect();
        while !clients.iter().any(|client| client.is_finished()) {
            let version = written.fetch_add(1, SeqCst) + 1;
            project.save(".lacuna/t.rules", &rules(version));
            samples.push((process_figure(pid, "VmRSS"), std::fs::read_dir(format!("/proc/{pid}/fd")).unwrap().count()));
            // The pace of the rewriting, not a wait for anything.
            std::thread::sleep(Duration::from_millis(10));
        }
        assert!(clients.into_iter().all(|client| client.join().unwrap() > 0));
    });
    assert!(asked.load(SeqCst) >= REQUESTS);
    let peak =
        |part: &[(usize, usize)]| part.iter().fold((0, 0), |peak, sample| (sample.0.max(peak.0), sample.1.max(peak.1)));
    let first = peak(&samples[..samples.len() / 2]);
    let second = peak(&samples[samples.len() / 2..]);
    println!(
        "{} versions in {:.0?}; peak kB and open files: first half {first:?}, second half {second:?}",
        written.load(SeqCst),
        started.elapsed()
    );
    assert!(second.0 < first.0 * 5 / 4 && second.1 < first.1 + CLIENTS);
}
