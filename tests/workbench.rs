//! `inspect`, `diff` and `test`.

use crate::support::{Project, Running};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

#[test]
fn inspect_shows_each_stage_by_each_method() {
    let project = Project::with_rules("r = a b | a c");
    let summary = project.run(&["inspect", "t/r"]).stdout;
    assert!(
        summary.contains("NFA          5 states")
            && summary.contains("minimal DFA  3 states")
            && summary.contains("shortest     a b|c"),
        "{summary}"
    );
    assert!(project.run(&["inspect", "t/r", "--stage", "nfa", "--construction", "thompson"]).stdout.contains('ε'));
    let export = r#"{"initialState":0,"transitions":[{"a":1},{"b":2,"c":2},{}],"finalStates":[2],"statesCount":3,"names":["a","b","c"],"formatVersion":1}"#;
    assert_eq!(project.run(&["inspect", "t/r", "--json", "--minimizer", "brzozowski"]).stdout.trim(), export);
    assert_eq!(
        project.run(&["inspect", "t/r", "--format", "lines"]).stdout.lines().last(),
        Some(r#"{"from":1,"char":"c","to":2,"final":true}"#)
    );
    assert!(project.run(&["inspect", "-e", "a{99999}"]).stdout.contains("built on demand"));
    assert_eq!(project.run(&["inspect", "-e", "a{99999}", "--format", "dot"]).status, 2);
}

#[test]
fn names_in_a_drawing_stay_text() {
    let project = Project::with_rules(r#"r = "\"]; x\\" (a | b | c | d | e | f)"#);
    let dot = project.run(&["inspect", "t/r", "--format", "dot"]).stdout;
    assert!(dot.contains(r#"0 -> 1 [label="\"]; x\\"];"#) && dot.contains(r#"[label="a\nb\nc\nand 3 more"]"#), "{dot}");
    assert!(
        project.run(&["inspect", "t/r", "--format", "mermaid"]).stdout.contains(r##"s0 -->|"#34;#93;#59; x#92;"| s1"##)
    );
}

#[test]
fn diff_fails_only_if_something_valid_no_longer_is() {
    let project = Project::new(&[
        ("old.dtd", "<!ELEMENT r (a, b?)><!ELEMENT a EMPTY>"),
        ("new.rules", "r = a b*\na = ()"),
        ("bad.rules", "r = ("),
    ]);
    for (arguments, status, expected) in [
        (&["-e", "a+", "a a*"][..], 0, "equal\n"),
        (&["-e", "/[a-c]/", "/[b-d]/"], 1, "neither\n  no longer valid: `a`\n  newly valid:     `d`\n"),
        (&["old.dtd", "new.rules"], 0, "r: wider\n  newly valid:     a b b\nwider: 1 of 2 rules changed\n"),
        (&["new.rules", "old.dtd"], 1, "r: narrower\n  no longer valid: a b b\nnarrower: 1 of 2 rules changed\n"),
        (&["starter/section", "starter/section"], 0, "equal\n"),
        (&["old.dtd", "bad.rules"], 2, ""),
        (&["old.dtd", "gone.dtd"], 2, ""),
    ] {
        let output = project.run(&[&["diff"], arguments].concat());
        assert_eq!((output.status, &*output.stdout), (status, expected), "{output:?}");
    }
}

#[test]
fn a_failing_example_is_explained_by_its_repair() {
    let project = Project::with_rules("r = a b\n  @valid a b\n  @valid b\n  @invalid a");
    let output = project.run(&["test"]);
    assert!(
        output.status == 1
            && output.stdout.contains("insert `a` before `b`")
            && output.stdout.ends_with("2 passed, 1 failed\n"),
        "{output:?}"
    );
    assert_eq!(project.run(&["test", "starter/"]).stdout, "17 passed, 0 failed\n");
    assert_eq!(project.run(&["test", "nothing"]).status, 2);
}

#[test]
fn watching_runs_on_each_save_and_says_what_changed() {
    let project = Project::with_rules("r = a+\n  @valid a a");
    let mut watching =
        Running(project.command(&["test", "--watch", "--no-daemon"]).stdout(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(watching.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "1 passed, 0 failed");
    project.save(".lacuna/t.rules", "r = a\n  @valid a a");
    let report: Vec<_> = lines.take_while(|line| line != "0 passed, 1 failed").collect();
    assert!(report.join("\n").contains("t/r: narrower\n  no longer valid: a a"), "{report:?}");
}
