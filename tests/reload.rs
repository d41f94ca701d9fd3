//! The daemon follows its rules directory.

use crate::support::{PATIENCE, Project, Running, eventually, is_valid};
use lacuna_client::{Answer, Client, Event, Query, Question, RefusalKind, Relation};
use std::fs;

const FILE: &str = ".lacuna/t.rules";

fn await_match(client: &mut Client, name: &str) {
    eventually(&format!("t/r matches {name}"), || is_valid(client, "t/r", [name]));
}

#[test]
fn only_rules_whose_expansion_changed_are_compiled_again() {
    let project = Project::with_rules("$m = a\nuser = $m\nother = b");
    let mut client = project.client();
    let mut events = project.client().subscribe().unwrap();
    assert_eq!(client.status().unwrap().compiled, 2);
    let mut save = |text: &str| {
        project.save(FILE, text);
        loop {
            if let Event::Reloaded(reload) = events.wait(Some(PATIENCE)).unwrap().unwrap() {
                return reload.changes.into_iter().map(|change| (change.rule, change.relation)).collect::<Vec<_>>();
            }
        }
    };
    assert_eq!(save("// a comment\nother =  b\n$m = a\nuser = $m"), []);
    assert_eq!(client.status().unwrap().compiled, 2);
    assert_eq!(save("$m = a | c\nuser = $m\nother = b"), [("t/user".into(), Relation::Wider)]);
    assert_eq!(client.status().unwrap().compiled, 3);
}

#[test]
fn a_broken_rule_answers_from_its_last_good_version() {
    let project = Project::with_rules("r = a\nother = a\nlost = a");
    let mut client = project.client();
    await_match(&mut client, "a");
    project.save(FILE, "r = (b\nother = b\nlost a\nnew = *");
    eventually("the other rule reloads", || is_valid(&mut client, "t/other", ["b"]));
    let verdict =
        |client: &mut Client, rule| client.validate(rule, ["a"]).map(|answer| (answer.valid, answer.stale)).unwrap();
    assert_eq!(
        ["t/r", "t/lost", "t/other"].map(|rule| verdict(&mut client, rule)),
        [(true, true), (true, true), (false, false)]
    );
    assert_eq!(client.validate("t/new", ["a"]).unwrap_err().refusal(), Some(RefusalKind::BrokenRule));
    let places: Vec<_> = client
        .status()
        .unwrap()
        .problems
        .iter()
        .map(|problem| (problem.location.line, problem.location.column))
        .collect();
    assert_eq!(places, [(1, 7), (3, 6), (4, 7)]);
    project.save(FILE, "r = a");
    eventually("it is fresh again", || verdict(&mut client, "t/r") == (true, false));
    assert_eq!(client.status().unwrap().rules, 1);
}

#[test]
fn a_file_that_is_empty_or_gone_for_an_instant_keeps_its_rules() {
    let project = Project::with_rules("r = a");
    let mut client = project.client();
    await_match(&mut client, "a");
    project.write(FILE, "");
    client.refresh(PATIENCE).unwrap();
    assert!(is_valid(&mut client, "t/r", ["a"]));
    project.write(FILE, "r = b");
    await_match(&mut client, "b");
    // As vim saves: the old file becomes the backup, and a new one takes its name.
    fs::rename(project.path(FILE), project.path(".lacuna/t.rules~")).unwrap();
    client.refresh(PATIENCE).unwrap();
    assert!(is_valid(&mut client, "t/r", ["b"]));
    project.write(FILE, "r = c");
    await_match(&mut client, "c");
    fs::remove_file(project.path(FILE)).unwrap();
    eventually("a deleted file's rules go", || client.status().unwrap().rules == 0);
}

#[test]
fn the_directory_can_be_deleted_and_made_again() {
    let project = Project::with_rules("r = start");
    let mut client = project.client();
    for name in ["a", "b", "c"] {
        // Wine refuses while the daemon reads a file there, and then waits for it to stop watching the folder.
        eventually("the directory is deleted", || fs::remove_dir_all(project.rules()).is_ok());
        eventually("the directory is gone", || !project.rules().exists());
        project.write(FILE, format!("r = {name}"));
        await_match(&mut client, name);
        project.write(FILE, format!("r = {name}2"));
        await_match(&mut client, &format!("{name}2"));
    }
}

#[test]
fn subfolders_count_and_hidden_and_backup_files_do_not() {
    let ignored = [
        ".lacuna/.t.rules",
        ".lacuna/t.rules~",
        ".lacuna/#t.rules#",
        ".lacuna/t.rules.bak",
        ".lacuna/.git/t.rules",
        ".lacuna/settings.json",
    ];
    let project = Project::new(&ignored.map(|name| (name, "{}")));
    #[cfg(unix)]
    std::os::unix::fs::symlink("nobody@nowhere", project.path(".lacuna/.#t.rules")).unwrap();
    let mut client = project.client();
    client.status().unwrap();
    project.write(".lacuna/dita/new/topic.rules", "body = p");
    eventually("the new folder is read", || is_valid(&mut client, "dita/new/topic/body", ["p"]));
    let status = client.status().unwrap();
    assert_eq!((status.rules, status.problems), (1, vec![]));
}

#[test]
fn a_file_reads_alike_however_it_was_saved() {
    let project = Project::new(&[]);
    let text = "r = é\n\t| b\n";
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{FEFF}{text}").encode_utf16().flat_map(order).collect::<Vec<_>>();
    let forms = [
        format!("\u{FEFF}{text}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        text.replace('\n', "\r\n").into(),
        text.trim_end().into(),
    ];
    for (at, bytes) in forms.iter().enumerate() {
        project.write(&format!(".lacuna/f{at}.rules"), bytes);
    }
    project.write(".lacuna/latin.rules", b"r = \xE9");
    let mut client = project.client();
    assert!((0..forms.len()).all(|at| ["é", "b"].iter().all(|name| is_valid(
        &mut client,
        &format!("f{at}/r"),
        [name]
    ))));
    let [problem] = &client.status().unwrap().problems[..] else { panic!() };
    assert!(problem.location.file.ends_with("latin.rules") && problem.message.contains("not UTF-8"));
}

#[test]
fn a_batch_never_sees_half_of_a_reload() {
    let version = |number: usize| (0..100).map(|rule| format!("r{rule} = v{number}\n")).collect::<String>();
    let project = Project::with_rules(&version(0));
    let mut client = project.client();
    for number in 1..6 {
        project.save(FILE, &version(number));
        eventually("the new version is seen", || {
            let queries = (0..100)
                .map(|rule| Query::new(format!("t/r{rule}"), vec![format!("v{number}")], Question::Validate))
                .collect();
            let valid = client
                .batch(queries)
                .unwrap()
                .into_iter()
                .filter(|answer| matches!(answer, Ok(Answer::Validate(found)) if found.valid))
                .count();
            assert!(valid == 0 || valid == 100, "{valid}");
            valid == 100
        });
    }
}

#[test]
fn requests_do_not_wait_for_a_long_compilation() {
    let project = Project::with_rules("r = a");
    let mut client = project.client();
    await_match(&mut client, "a");
    project.save(
        ".lacuna/slow.rules",
        &(0..5_000).map(|rule| format!("r{rule} = (a | b)* a (a | b){{30}}\n")).collect::<String>(),
    );
    client.refresh(std::time::Duration::from_millis(50)).unwrap();
    assert!(is_valid(&mut client, "t/r", ["a"]));
    assert_eq!(client.status().unwrap().rules, 1);
}

#[test]
fn every_format_reloads_and_a_dtd_follows_its_modules() {
    let project = Project::new(&[
        (".lacuna/book.dtd", "<!ENTITY % m SYSTEM '../far/away.mod'>%m;"),
        ("far/away.mod", "<!ELEMENT r (a)>"),
        (".lacuna/pm.json", r#"{"nodes": {"doc": {"content": "a"}, "a": {}}}"#),
    ]);
    let mut client = project.client();
    assert!(is_valid(&mut client, "book/r", ["a"]) && is_valid(&mut client, "pm/doc", ["a"]));
    project.write("far/away.mod", "<!ELEMENT r (b)>");
    eventually("the module's change is seen", || is_valid(&mut client, "book/r", ["b"]));
    project.save(".lacuna/pm.json", r#"{"nodes": {"doc": {"content": "a a"}, "a": {}}}"#);
    project.save(".lacuna/fa.json", &project.run(&["inspect", "-e", "x y*", "--json"]).stdout);
    eventually("both JSON files are read", || {
        is_valid(&mut client, "pm/doc", ["a", "a"]) && is_valid(&mut client, "fa", ["x", "y"])
    });
}

#[test]
#[cfg(unix)]
fn odd_files_are_reported_and_a_linked_file_is_followed() {
    let project = Project::new(&[("elsewhere/real.rules", "r = a")]);
    let link = |target: &str, name: &str| {
        std::os::unix::fs::symlink(project.path(target), project.rules().join(name)).unwrap()
    };
    link("elsewhere/real.rules", "t.rules");
    link(".lacuna", "circle");
    link(".lacuna/self.rules", "self.rules");
    link("missing", "dangling.rules");
    crate::support::make_fifo(&project.rules().join("pipe.rules"));
    let mut client = project.client();
    let reported: Vec<_> = client
        .status()
        .unwrap()
        .problems
        .iter()
        .map(|problem| problem.location.file.file_name().unwrap().to_owned())
        .collect();
    assert_eq!(reported, ["circle", "dangling.rules", "pipe.rules", "self.rules"]);
    project.save("elsewhere/real.rules", "r = b");
    await_match(&mut client, "b");
}

#[test]
fn changes_are_found_without_events_and_after_a_flood_of_them() {
    for options in [&["serve", "--poll"][..], &["serve"]] {
        let project = Project::with_rules("r = a");
        let _daemon = Running(project.command(options).stderr(std::process::Stdio::null()).spawn().unwrap());
        eventually("it listens", || project.settings().start_daemon(false).connect().is_ok());
        let mut client = project.client();
        await_match(&mut client, "a");
        // While it is stopped, more events arrive than the kernel's queue holds by default.
        #[cfg(unix)]
        let pid = rustix::process::Pid::from_raw(client.status().unwrap().pid as i32).unwrap();
        #[cfg(unix)]
        rustix::process::kill_process(pid, rustix::process::Signal::STOP).unwrap();
        let writes = if cfg!(unix) { 20_000 } else { 1_000 };
        for at in 0..writes {
            fs::write(project.rules().join(["x.tmp", "y.tmp"][at % 2]), "").unwrap();
        }
        project.write(FILE, "r = b");
        #[cfg(unix)]
        rustix::process::kill_process(pid, rustix::process::Signal::CONT).unwrap();
        await_match(&mut client, "b");
    }
}
