//! `lacuna fetch`, against a mirror on loopback.

use crate::support::editor::{Editor, range};
use crate::support::mirror::{Mirror, response};
use crate::support::{Output, Project, finish};
use serde_json::json;

const DOCUMENT: (&str, &str) = ("docs/a.xml", "<!DOCTYPE r SYSTEM 'http://example.org/v1/r.dtd'><r/>");
const DTD: (&str, &str) = ("example.org/v1/r.dtd", "<!ENTITY % m SYSTEM '../shared/m.mod'>%m;");
const MODULE: (&str, &str) = ("example.org/shared/m.mod", "<!ELEMENT r EMPTY>");

/// A repository with no rules directory yet.
fn repository(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    std::fs::rename(project.rules(), project.path(".git")).unwrap();
    project
}

fn run(project: &Project, mirror: &Mirror, arguments: &[&str]) -> Output {
    finish(project.bare_command().args(arguments).arg("--no-daemon").env("LACUNA_MIRROR", &mirror.url), "")
}

#[test]
fn one_fetch_makes_a_project_work_offline_wherever_it_is_moved() {
    let project = repository(&[DOCUMENT, ("docs/b.xml", DOCUMENT.1)]);
    let mirror = Mirror::start(&[DTD, MODULE]);
    let before = run(&project, &mirror, &["check", "--project"]);
    assert_eq!((before.status, before.stdout.matches("`lacuna fetch`").count()), (2, 1), "{before:?}");
    assert!(before.stdout.contains("(2 documents)"));
    assert_eq!(run(&project, &mirror, &["check", "docs", "--format", "short"]).stdout.lines().count(), 2);
    assert_eq!(run(&project, &mirror, &["fetch", "--dry-run"]).stdout, "http://example.org/v1/r.dtd\n");
    assert!(mirror.asked().is_empty() && !project.rules().exists());

    assert_eq!(run(&project, &mirror, &["fetch"]).status, 0);
    assert_eq!(mirror.asked(), [DTD.0, MODULE.0]);
    assert!(mirror.agents()[0].starts_with("lacuna/"));
    assert_eq!(run(&project, &mirror, &["fetch"]).status, 0);
    let moved = Project::new(&[DOCUMENT]);
    std::fs::remove_dir(moved.rules()).unwrap();
    std::fs::rename(project.rules(), moved.rules()).unwrap();
    assert_eq!(run(&moved, &mirror, &["check", "docs"]).status, 0);
    assert!(mirror.asked().is_empty());
}

#[test]
fn a_proxy_is_asked_in_place_of_the_server_and_is_never_gone_around() {
    let (mirror, proxy) = (Mirror::start(&[DTD, MODULE]), Mirror::start(&[]));
    let whole = [DTD, MODULE].map(|(address, text)| (format!("{}/{address}", mirror.url), text));
    whole.iter().for_each(|(address, text)| proxy.serve(address, text));
    let fetch = |setting: &str, exceptions: &str| {
        let project = repository(&[DOCUMENT]);
        let variables = [("LACUNA_MIRROR", &*mirror.url), ("http_proxy", setting), ("no_proxy", exceptions)];
        let status = finish(project.bare_command().args(["fetch", "--no-daemon"]).envs(variables), "").status;
        (status, proxy.asked(), mirror.asked().len())
    };
    assert_eq!(fetch(&proxy.url, "<-loopback>"), (0, whole.map(|(address, _)| address).into(), 0));
    assert_eq!(fetch(&proxy.url, "<-loopback>,127.0.0.0/8"), (0, Vec::new(), 2));
    assert_eq!(fetch(&proxy.url, "example.org"), (0, Vec::new(), 2));
    assert_eq!(fetch(&proxy.url.replace("http:", "ftp:"), "<-loopback>"), (1, Vec::new(), 0));
}

#[test]
fn a_running_daemon_picks_the_files_up_and_makes_no_rules_of_them() {
    let project = Project::new(&[DOCUMENT]);
    let mirror = Mirror::start(&[DTD, MODULE]);
    assert_eq!(project.run(&["check", "docs"]).status, 2);
    let fetched = run(&project, &mirror, &["fetch"]);
    assert_eq!(project.run(&["check", "docs"]).status, 0, "{fetched:?}");
    assert!(project.run(&["status", "--json"]).stdout.starts_with(r#"{"rules":0,"compiled":0,"problems":[]"#));
}

#[test]
fn an_update_says_what_changed_and_a_lost_file_comes_back_as_it_was() {
    let project = repository(&[DOCUMENT]);
    let mirror = Mirror::start(&[DTD, MODULE]);
    run(&project, &mirror, &["fetch"]);
    let stored = format!(".lacuna/fetched/{}", MODULE.0);
    project.write(&stored, "edited");
    assert_eq!(run(&project, &mirror, &["fetch"]).stdout, format!("restored http://{}\n", MODULE.0));
    mirror.serve(MODULE.0, "<!ELEMENT r (a)>");
    project.write(&stored, "edited");
    assert!(run(&project, &mirror, &["fetch"]).stderr.contains("no longer what the lock file records"));
    assert_eq!(run(&project, &mirror, &["fetch", "--update"]).stdout, format!("changed http://{}\n", MODULE.0));
    assert_eq!(run(&project, &mirror, &["check", "docs"]).status, 1);
}

#[test]
fn redirects_are_followed_and_a_busy_server_is_asked_again() {
    let project = repository(&[DOCUMENT]);
    let mirror = Mirror::start(&[("example.org/new/shared/m.mod", MODULE.1)]);
    mirror.respond(DTD.0, &[response(301, "Location: https://example.org/new/v1/r.dtd\r\n", "")]);
    let busy = [429, 503].map(|status| response(status, "Retry-After: 0\r\n", ""));
    mirror.respond("example.org/new/v1/r.dtd", &[&busy[..], &[response(200, "", DTD.1)]].concat());
    let output = run(&project, &mirror, &["fetch"]);
    assert_eq!((output.status, run(&project, &mirror, &["check", "docs"]).status), (0, 0), "{output:?}");
}

#[test]
fn each_failure_is_named_and_stores_nothing_while_the_rest_is_kept() {
    let failures = [
        (response(404, "", ""), "404"),
        (response(200, "", "<!DOCTYPE html><html>Sorry</html>"), "a web page"),
        (response(200, "", "<!ELEMENT r EMPTY>").replace(" EMPTY>", ""), "the download stopped"),
        (response(200, "", &" ".repeat(33 << 20)), "limit of 32 MiB"),
        (response(302, "Location: file:///etc/hostname\r\n", ""), "something other than http"),
        (response(302, "Location: m.mod\r\n", ""), "more than 10 times"),
        (response(200, "", ""), "an empty file"),
        (response(503, "Retry-After: 0\r\n", ""), "503"),
    ];
    let project = repository(&[DOCUMENT]);
    let mirror = Mirror::start(&[DTD]);
    for (failure, reason) in failures {
        mirror.respond(MODULE.0, &[failure]);
        let output = run(&project, &mirror, &["fetch"]);
        assert!(output.status == 1 && output.stderr.contains(MODULE.0) && output.stderr.contains(reason), "{output:?}");
        assert!(!project.path(".lacuna/fetched/example.org/shared").exists());
        assert_eq!(project.read(&format!(".lacuna/fetched/{}", DTD.0)), DTD.1);
    }
}

#[test]
fn a_dead_address_gives_way_to_the_published_one_for_good() {
    let namespace = "http://www.topografix.com/GPX/1/1";
    let hint = format!(
        "xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:schemaLocation='{namespace} http://example.org/g.xsd'"
    );
    let project = repository(&[("t.gpx", &format!("<gpx xmlns='{namespace}' version='1.1' {hint}/>"))]);
    let schema = format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='{namespace}'><element name='gpx'/></schema>"
    );
    let mirror = Mirror::start(&[("www.topografix.com/GPX/1/1/gpx.xsd", &schema)]);
    // A connection that is dropped, however often, does not show the address to be dead.
    mirror.respond("example.org/g.xsd", &[String::new()]);
    assert_eq!(run(&project, &mirror, &["fetch"]).status, 1);
    assert_eq!(mirror.asked(), ["example.org/g.xsd"; 4]);
    mirror.respond("example.org/g.xsd", &[String::new(), response(404, "", "")]);
    let said = run(&project, &mirror, &["fetch"]).stdout;
    assert!(said.contains("/gpx.xsd in place of http://example.org/g.xsd (the server answered 404"), "{said}");
    assert_eq!(mirror.asked().len(), 3);
    assert_eq!(run(&project, &mirror, &["fetch"]).status + run(&project, &mirror, &["check", "."]).status, 0);
    assert!(mirror.asked().is_empty());
}

#[test]
#[cfg(unix)]
fn a_link_in_the_store_is_not_written_through() {
    let project = repository(&[DOCUMENT, ("elsewhere/x", "")]);
    let mirror = Mirror::start(&[DTD, MODULE]);
    project.write(".lacuna/fetch.lock", "version = 1");
    std::os::unix::fs::symlink(project.path("elsewhere"), project.path(".lacuna/fetched")).unwrap();
    assert!(run(&project, &mirror, &["fetch"]).stderr.contains("is a link"));
    assert_eq!(project.path("elsewhere").read_dir().unwrap().count(), 1);
}

#[test]
fn an_editor_can_download_the_schema_or_choose_one_of_the_project() {
    for title in [
        "Download the schemas that the project needs",
        "Download only `r.dtd`, from example.org",
        "Use `../own/mine.dtd` for this file",
    ] {
        let project = repository(&[("own/mine.dtd", MODULE.1)]);
        let mirror = Mirror::start(&[DTD, MODULE]);
        let mut command = project.bare_command();
        command.args(["lsp", "--no-daemon"]).env("LACUNA_MIRROR", &mirror.url);
        let mut editor = Editor::start_as(&project, &mut command, json!({}));
        assert_eq!(editor.open(DOCUMENT.0, DOCUMENT.1)[0]["code"], "schema_not_found");
        let at = json!({"textDocument": {"uri": editor.uri(DOCUMENT.0)}, "range": range((0, 3), (0, 3)), "context": {"diagnostics": []}});
        let actions = editor.request("textDocument/codeAction", at);
        let action = actions.as_array().unwrap().iter().find(|action| action["title"] == title).unwrap();
        editor.request("workspace/executeCommand", action["command"].clone());
        editor.diagnostics(DOCUMENT.0, |params| params["diagnostics"] == json!([]));
    }
}

#[test]
fn an_editor_downloads_for_the_documents_that_it_has_not_opened() {
    let project = repository(&[DOCUMENT]);
    let mirror = Mirror::start(&[DTD, MODULE]);
    let mut command = project.bare_command();
    command.args(["lsp", "--no-daemon"]).env("LACUNA_MIRROR", &mirror.url);
    let mut editor = Editor::start_as(&project, &mut command, json!({}));
    editor.execute("lacuna.fetchProject", json!({"folders": [editor.uri("")]}));
    assert!(editor.notification("window/showMessage")["message"].as_str().unwrap().contains("stored 2 files"));
    assert!(editor.open(DOCUMENT.0, DOCUMENT.1).is_empty());
}

fn naming(address: &str) -> String {
    format!("<!DOCTYPE r SYSTEM 'http://{address}'><r/>")
}

#[test]
fn both_sides_of_a_merge_conflict_in_the_lock_file_count() {
    let mirror = Mirror::start(&[("example.org/a.dtd", MODULE.1), ("example.org/b.dtd", MODULE.1)]);
    let project = repository(&[("a.xml", &naming("example.org/a.dtd")), ("b.xml", &naming("example.org/b.dtd"))]);
    run(&project, &mirror, &["fetch"]);
    let lock = project.read(".lacuna/fetch.lock");
    let [head, ours, theirs] = lock.split("[[file]]\n").collect::<Vec<_>>()[..] else { panic!("{lock}") };
    project.write(".lacuna/fetch.lock", format!("{head}[[file]]\n<<<<<<< a\n{ours}=======\n{theirs}>>>>>>> b\n"));
    assert_eq!(run(&project, &mirror, &["check", "--project"]).status, 0);
    assert!(run(&project, &mirror, &["fetch"]).stderr.contains("had a merge conflict"));
    assert_eq!(project.read(".lacuna/fetch.lock"), lock);
}

#[test]
fn first_runs_at_the_same_time_keep_each_other_s_entries() {
    let (project, mirror) = (repository(&[]), Mirror::start(&[]));
    let names: Vec<_> = (0..6).map(|number| format!("{number}.xml")).collect();
    for name in &names {
        mirror.serve(&format!("example.org/{name}.dtd"), MODULE.1);
        project.write(name, naming(&format!("example.org/{name}.dtd")));
    }
    std::thread::scope(|scope| {
        for name in &names {
            scope.spawn(|| {
                assert_eq!(run(&project, &mirror, &["fetch", name]).stderr.lines().last(), Some("1 file fetched"))
            });
        }
    });
    assert_eq!(project.read(".lacuna/fetch.lock").matches("[[file]]").count(), names.len());
}

#[test]
fn the_store_is_one_that_git_takes_whole_on_any_system() {
    let long = format!("example.org/{}r.dtd", "folder/".repeat(30));
    let mirror = Mirror::start(&[(&long, "<!ENTITY % m SYSTEM '/DTD/m.mod'>%m;"), ("example.org/dtd/n.mod", MODULE.1)]);
    mirror.serve("example.org/DTD/m.mod", "<!ENTITY % n SYSTEM '../dtd/n.mod'>%n;");
    let project = repository(&[("a.xml", &naming(&long)), (".gitignore", "*.mod\n*.lock\n")]);
    assert_eq!(run(&project, &mirror, &["fetch"]).status + run(&project, &mirror, &["check", "a.xml"]).status, 0);
    let lock = project.read(".lacuna/fetch.lock");
    let paths: Vec<_> = lock.lines().filter(|line| line.starts_with("path")).collect();
    assert!(paths.iter().all(|path| path.len() < 100 && !path.contains("/dtd/")), "{paths:?}");
    let seen: Vec<_> =
        lacuna_xml::disk::walk(&project.rules()).flatten().map(|entry| entry.file_name().to_owned()).collect();
    assert!(["fetch.lock", "m.mod", "n.mod"].iter().all(|name| seen.contains(&name.into())), "{seen:?}");
}

#[test]
fn a_grammar_is_read_whatever_its_address_ends_in() {
    let grammar = "<element name='r' xmlns='http://relaxng.org/ns/structure/1.0'><empty/></element>";
    let mirror = Mirror::start(&[("example.org/get.php?id=3", grammar), ("example.org/b.rng?ref=main", grammar)]);
    mirror.respond("example.org/a.rng", &[response(302, "Location: /get.php?id=3\r\n", "")]);
    for address in ["a.rng", "b.rng?ref=main", "get.php?id=3"] {
        let model = format!("href='http://example.org/{address}' schematypens='http://relaxng.org/ns/structure/1.0'");
        let project = repository(&[("a.xml", &format!("<?xml-model {model}?><r>words</r>"))]);
        run(&project, &mirror, &["fetch"]);
        assert!(run(&project, &mirror, &["check", "a.xml"]).stdout.contains("text is not allowed"), "{address}");
    }
}

#[test]
fn a_rule_set_is_fetched_with_the_code_list_that_it_names() {
    let rules = "<schema xmlns='http://purl.oclc.org/dsdl/schematron'><pattern><rule context='r'>
        <assert test=\"@c = document('codes.xml')//c\">unknown code</assert></rule></pattern></schema>";
    let mirror = Mirror::start(&[("example.org/r.sch", rules), ("example.org/codes.xml", "<l><c>EUR</c></l>")]);
    let settings = "[[documents]]\nfiles = '*.xml'\nschematron = 'https://example.org/r.sch'";
    let project =
        Project::new(&[(".lacuna/lacuna.toml", settings), ("a.xml", "<r c='X'/>"), ("b.xml", "<r c='EUR'/>")]);
    assert!(run(&project, &mirror, &["check", "a.xml"]).stdout.contains("rules are not checked"));
    assert_eq!(run(&project, &mirror, &["fetch"]).status + run(&project, &mirror, &["check", "b.xml"]).status, 0);
    assert!(run(&project, &mirror, &["check", "a.xml"]).stdout.contains("unknown code"));
}
