//! `cargo bench`: the engine and a round trip, with nothing to install. `peers` measures against other tools.

mod support;

use criterion::{Criterion, criterion_group, criterion_main};
use lacuna_rules::Rule;
use std::time::Duration;

fn docbook(criterion: &mut Criterion) {
    let Some(shared) = support::shared() else {
        return eprintln!("DocBook is skipped: set LACUNA_SHARED to the folder with `models`");
    };
    let text = support::docbook_text(&shared);
    criterion.bench_function("docbook/compile", |bencher| bencher.iter(|| support::compile_all(&text)));
    let (section, children) = (&support::compile_all(&text)["section"], support::section_children());
    let (valid, untitled) =
        (section.names(["title"].iter().chain(&children)).unwrap(), section.names(&children).unwrap());
    criterion.bench_function("section/validate", |bencher| bencher.iter(|| valid.validate()));
    criterion.bench_function("section/first completion", |bencher| bencher.iter(|| untitled.complete(1)));
    criterion.bench_function("section/all completions", |bencher| bencher.iter(|| untitled.complete(10)));
    criterion.bench_function("section/extend at a gap", |bencher| bencher.iter(|| untitled.extend_at(50)));
    criterion.bench_function("section/repair", |bencher| bencher.iter(|| untitled.repair(10)));
}

fn small_completions(criterion: &mut Criterion) {
    let rule = Rule::parse("(a | b c | p b c x) d (e | f)").unwrap();
    let input = rule.names(["d"]).unwrap();
    criterion.bench_function("small/complete", |bencher| bencher.iter(|| input.complete(10)));
}

fn large_rules(criterion: &mut Criterion) {
    let both = vec!["((a|b)* a (a|b)* & (a|b)* b (a|b)*)"; 16];
    let names = |count, required, separator: &str| {
        (0..count).map(|n| format!("n{n}{}", if n < required { "" } else { "?" })).collect::<Vec<_>>().join(separator)
    };
    for (name, expression) in [
        ("16 intersections in sequence", both.join(" ")),
        ("16 intersections joined", both.join(" & ")),
        ("(a b?){1,25000}", "(a b?){1,25000}".into()),
        ("a{0,999999999}", "a{0,999999999}".into()),
        ("interleave of 40", names(40, 6, " % ")),
        ("2^31 states", "(a | b)* a (a | b){30}".into()),
        ("200 optional names", names(200, 0, " ")),
    ] {
        criterion.bench_function(&format!("load/{name}"), |bencher| {
            bencher.iter(|| Rule::parse(&expression).unwrap().matches_nothing())
        });
    }
}

fn round_trip(criterion: &mut Criterion) {
    support::on_one_core(|| {
        let mut daemon = support::Daemon::start("r = a b");
        let mut echo = support::echo(daemon.folder.path());
        criterion.bench_function("round trip/bare echo", |bencher| bencher.iter(&mut echo));
        criterion.bench_function("round trip/validate", |bencher| {
            bencher.iter(|| daemon.client.validate("t/r", ["a", "b"]).unwrap())
        });
    })
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1)).sample_size(20);
    targets = docbook, small_completions, large_rules, round_trip
}
criterion_main!(benches);
