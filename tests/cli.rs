//! Questions about sequences on the command line.

use crate::support::{Project, finish};
use std::io::Read;
use std::process::Stdio;

const RULES: &str = "r = (a | b c | p b c x) d (e | f)";

#[test]
fn batch_answers_as_the_design_says() {
    let cases = [
        (r#"{"op":"validate","rule":"t/r","input":["b","d"]}"#, r#"{"valid":false,"at":1,"expected":["c"]}"#),
        (
            r#"{"op":"complete","rule":"t/r","input":["d"],"limit":10}"#,
            r#"{"distance":2,"exhaustive":true,"completions":[{"insertions":[{"at":0,"one_of":["a"]},{"at":1,"one_of":["e","f"]}]},{"insertions":[{"at":0,"one_of":["b"]},{"at":0,"one_of":["c"]},{"at":1,"one_of":["e","f"]}]}]}"#,
        ),
        (
            r#"{"op":"extend","rule":"t/r","input":["a"],"at":1}"#,
            r#"{"gaps":[{"at":1,"options":[{"one_of":["d"],"missing":1,"with":[{"at":2,"one_of":["e","f"]}]},{"one_of":["e","f"],"missing":1,"with":[{"at":1,"one_of":["d"]}]}]}]}"#,
        ),
        (
            r#"{"op":"extend","expression":"a*","input":[],"useful":true}"#,
            r#"{"useful":[{"insertions":[{"at":0,"one_of":["a"]}]}]}"#,
        ),
        (
            r#"{"op":"repair","rule":"t/r","input":["a","a","d","e"]}"#,
            r#"{"distance":1,"repairs":[{"edits":[{"op":"delete","at":1}]}]}"#,
        ),
        (r#"{"op":"search","expression":"/(ax)*b/","input":"ztaxaxbc"}"#, r#"{"matches":[{"start":2,"end":7}]}"#),
        (r#"{"op":"info","rule":"t/r"}"#, r#"{"states":8}"#),
        (r#"{"op":"status"}"#, r#"{"rules":1,"compiled":1,"problems":[]}"#),
        (
            r#"{"op":"info","rule":"t/x"}"#,
            r#"{"error":{"code":"unknown_rule","message":"there is no rule `t/x`; did you mean `t/r`?"}}"#,
        ),
    ];
    let output = Project::with_rules(RULES).pipe(&["batch", "--no-daemon"], &cases.map(|case| case.0).join("\r\n"));
    assert_eq!(output.stdout.lines().collect::<Vec<_>>(), cases.map(|case| case.1));
}

#[test]
fn a_bad_batch_line_gets_an_error_and_the_next_is_served() {
    let lines = [
        "not json",
        r#"{"op":"frobnicate"}"#,
        r#"{"op":"validate","rule":"t/r"}"#,
        r#"{"op":"validate","rule":"t/r","input":"a string"}"#,
        r#"{"op":"extend","rule":"t/r","input":[],"at":1}"#,
        r#"{"op":"extend","rule":"t/r","input":[],"at":-1}"#,
        r#"{"op":"info","rule":"t/r"}"#,
    ];
    let output = Project::with_rules(RULES).pipe(&["batch"], &lines.join("\n"));
    let answers: Vec<_> = output.stdout.lines().collect();
    assert!(answers[..6].iter().all(|answer| answer.starts_with(r#"{"error":{"code":"bad_request""#)), "{output:?}");
    assert_eq!(answers[6..], [r#"{"states":8}"#]);
}

#[test]
fn people_see_the_changes_in_place_and_the_status_says_how_it_went() {
    let project = Project::with_rules(RULES);
    for (arguments, status, expected) in [
        (&["complete", "t/r", "d"][..], 0, "2 symbols missing:\n  [+a] d [+e|f]\n  [+b] [+c] d [+e|f]\n"),
        (&["repair", "-e", "a b", "x", "b", "b"], 0, "2 edits:\n  [-x][+a] b [-b]\n"),
        (&["validate", "t/r", "b", "d"], 1, "invalid at 1: expected c, found `d`\n  b [!] d\n"),
        (&["validate", "starter/date", "2026-12-31"], 0, "valid\n"),
        (
            &["complete", "-e", "/[^a]b/", "b", "-l", "1"],
            0,
            "1 symbol missing:\n  [+[^a-b]]b\n  there may be more completions\n",
        ),
        (&["extend", "-e", "a", "a", "--at", "1"], 1, "at 1: a [?]\n  nothing\n"),
        (&["validate", "r"], 2, ""),
    ] {
        let output = project.run(arguments);
        assert_eq!((output.status, &*output.stdout), (status, expected), "{output:?}");
    }
    assert_eq!(project.run(&["complete", "t/r", "z"]).status, 1);
    assert_eq!(project.pipe(&["search", "-e", "/[0-9]+/"], "é 12\nx 345").stdout, "1:3: 12\n2:3: 345\n");
}

#[test]
fn a_rule_that_was_just_saved_is_the_one_that_answers() {
    let project = Project::with_rules("r = a");
    assert_eq!(project.run(&["validate", "t/r", "a"]).status, 0);
    project.save(".lacuna/t.rules", "r = a (\n");
    crate::support::eventually("the answer is marked stale", || {
        project.run(&["validate", "t/r", "a", "--json"]).stdout == "{\"valid\":true,\"stale\":true}\n"
    });
    let status = project.run(&["status"]);
    assert_eq!(status.status, 1);
    assert!(status.stdout.contains(" --> .lacuna/t.rules:1:8\n  |\n1 | r = a (\n  |        ^\n"), "{}", status.stdout);
}

#[test]
fn colour_is_for_terminals_and_users_text_cannot_add_any() {
    let project = Project::new(&[("odd.xml", "<a>\u{1b}[31m\u{9b}</b>")]);
    let complete = |settings: &[(&str, &str)]| {
        finish(project.command(&["complete", "-e", "a ."]).arg("\u{1b}[2J").envs(settings.iter().copied()), "").stdout
    };
    assert!(complete(&[("CLICOLOR_FORCE", "1")]).contains("\u{1b}[32m[+a]"));
    assert!(!complete(&[("CLICOLOR_FORCE", "1")]).contains("\u{1b}[2J"));
    assert!(
        !complete(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]).contains('\u{1b}')
            && !complete(&[]).contains('\u{1b}')
    );
    let checked = finish(project.command(&["check", "odd.xml"]).env("CLICOLOR_FORCE", "1"), "").stdout;
    assert!(checked.contains("<a>?[31m??</b>"), "{checked}");
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let project = Project::new(&[("text", &"a\n".repeat(200_000))]);
    let mut search = project
        .command(&["search", "-e", "/a/", "--file", "text"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    search.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let output = search.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(141), &b""[..]));
}

#[test]
fn each_subcommand_has_examples_completions_and_a_manual_page() {
    let project = Project::new(&[]);
    let help = project.run(&["--help"]).stdout;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|line| line.split_whitespace().next());
    let names: Vec<_> = listed.filter(|name| *name != "help").collect();
    assert!(names.len() > 15);
    let completions = project.run(&["completions", "fish"]).stdout;
    assert_eq!(project.run(&["man", "pages"]).status, 0);
    for name in names {
        assert!(project.run(&[name, "--help"]).stdout.contains("Examples:\n  "), "{name}");
        assert!(
            completions.contains(name) && project.read(&format!("pages/lacuna-{name}.1")).contains(".SH"),
            "{name}"
        );
    }
}
