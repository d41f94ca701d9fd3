//! Schematron and XPath, on the command line and in an editor.

use crate::support::editor::Editor;
use crate::support::{Project, eventually, finish};
use serde_json::{Value, json};

const BOOK: &str =
    "<book xmlns='urn:b' xmlns:x='urn:x'>\n  <p x:n='1'>One &amp;\n  two</p>\n  <p><q xmlns=''/></p>\n</book>";

fn rules(test: &str) -> String {
    format!(
        "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'><ns prefix='b' uri='urn:b'/>
        <pattern id='text'><rule context='b:p'><assert id='P-1' flag='fatal' test='{test}'>Say &lt;more</assert></rule></pattern></schema>"
    )
}

#[test]
fn a_running_daemon_uses_the_rules_as_they_are_now_and_only_where_asked() {
    let project = Project::new(&[("a.xml", BOOK), ("r.sch", &rules("text()"))]);
    let check = || project.run(&["check", "--format", "short", "--schematron", "r.sch", "a.xml"]).stdout;
    assert_eq!(check(), "a.xml:4:4: Say <more\n");
    assert!(!project.run(&["check", "a.xml"]).stdout.contains("Say"));
    project.save("r.sch", &rules("*"));
    eventually("the new rule counts", || check() == "a.xml:2:4: Say <more\n");
}

#[test]
fn a_report_in_svrl_has_each_fault_and_locations_that_select_their_nodes() {
    let project = Project::new(&[("a.xml", BOOK), ("bad.xml", "<a>"), ("r.sch", &rules("count(*) &lt; 1"))]);
    let checked = project.run(&["check", "--format", "svrl", "--schema", "r.sch", "a.xml", "bad.xml"]);
    assert_eq!(checked.status, 1);
    project.write("report.xml", checked.stdout);
    let values = |expression: &str, file| project.run(&["xpath", "--values", expression, file]).stdout;
    let row = "string-join((preceding-sibling::svrl:active-pattern[1]/@documents, @id, @flag, @test), '|')";
    let rows = values(&format!("//svrl:failed-assert/{row}"), "report.xml");
    assert_eq!(rows, "a.xml|P-1|fatal|count(*) < 1\nbad.xml|syntax|fatal|false()\n");
    assert_eq!(values("//*[@id = 'P-1']/svrl:text", "report.xml"), "Say <more\n");
    let location = values("//*[@id = 'P-1']/@location", "report.xml");
    assert_eq!(project.run(&["xpath", &location, "a.xml"]).stdout, "a.xml:4:3: <p><q xmlns=''/></p>\n");
}

#[test]
fn xpath_prints_nodes_with_their_places_and_values_alone() {
    let project = Project::new(&[("a.xml", BOOK), ("b.xml", "<book/>"), ("bad.xml", "<book>")]);
    let run = |arguments: &[&str]| project.run(&[&["xpath"], arguments].concat());
    assert_eq!(
        run(&["//p[1] | //@x:n", "a.xml"]).stdout,
        "a.xml:2:3: <p x:n='1'>One &amp; two</p>\na.xml:2:6: x:n=\"1\"\n"
    );
    assert_eq!(run(&["count(//p) * 1.5", "a.xml", "b.xml"]).stdout, "a.xml: 3\nb.xml: 0\n");
    assert_eq!(run(&["-n", "m=urn:b", "--values", "//m:p[1]", "a.xml"]).stdout, "One &\n  two\n");
    assert_eq!(project.pipe(&["xpath", "string(/a)"], "<a>\u{9b}2J</a>").stdout, "\\u{9b}2J\n");
    assert_eq!([run(&["//none", "a.xml"]).status, run(&["/*", "a.xml", "bad.xml"]).status], [1, 2]);
    let faulty = run(&["cuont(//p)", "a.xml", "b.xml"]);
    assert_eq!((faulty.status, faulty.stderr.matches("did you mean `count`").count()), (2, 1), "{faulty:?}");

    let answer: Value = serde_json::from_str(&run(&["--json", "//*:q, 1", "a.xml"]).stdout).unwrap();
    let node = json!({"kind": "element", "value": "", "path": "/book[1]/p[2]/Q{}q[1]", "line": 4, "column": 6});
    assert_eq!(answer["items"], json!([node, {"kind": "xs:integer", "value": "1"}]));
}

#[test]
fn an_editor_gets_paths_and_values_from_its_unsaved_text() {
    let project = Project::new(&[]);
    let mut editor = Editor::start(&project, json!({}));
    editor.open("a.xml", BOOK);
    let uri = editor.uri("a.xml");
    let at =
        |line, character| json!({"textDocument": {"uri": uri}, "position": {"line": line, "character": character}});
    assert_eq!(editor.request("lacuna/path", at(1, 6)), "/book[1]/p[1]/@x:n");
    assert_eq!(editor.request("lacuna/path", at(2, 3)), "/book[1]/p[1]");
    assert_eq!(editor.request("lacuna/path", at(3, 0)), "/book[1]");
    let mut params = at(2, 3);
    params["expression"] = "following-sibling::p, @x:n + 1".into();
    let items = editor.request("lacuna/evaluate", params);
    assert_eq!(items[0]["range"]["start"], json!({"line": 3, "character": 2}));
    assert_eq!(items[1], json!({"title": "2", "detail": "xs:double"}));
}

#[test]
fn init_suggests_published_rules_until_the_settings_name_some() {
    let invoice = "<Invoice xmlns='urn:oasis:names:specification:ubl:schema:xsd:Invoice-2'/>";
    let project =
        Project::new(&[("i.xml", invoice), ("[a]/1/a.xml", "<article><front/></article>"), ("d.xml", "<article/>")]);
    let init = || finish(project.bare_command().args(["init", "--no-fetch", "--no-daemon"]), "").stdout;
    let said = init();
    assert!(said.contains("fit 1 file: EN 16931") && said.contains("fit 1 file: JATS4R"), "{said}");
    let entries: Vec<_> = said.lines().filter(|line| line.starts_with("  ")).collect();
    project.write(".lacuna/lacuna.toml", entries.join("\n"));
    assert!(!init().contains("Published rules"));
    assert!(project.run(&["fetch", "--dry-run"]).stdout.contains("/jats4r.sch"));
}
