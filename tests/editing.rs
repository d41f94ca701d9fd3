//! An editor's everyday features over LSP, and `fmt` and `infer`.

use crate::support::editor::{Editor, range};
use crate::support::{Project, finish};
use serde_json::{Value, json};

const DTD: &str = "<!ELEMENT s (title, (p | s)*)><!ATTLIST s id ID #IMPLIED><!ELEMENT title (#PCDATA)>
<!ELEMENT p (#PCDATA | em)*><!ATTLIST p to IDREF #IMPLIED><!ELEMENT em (#PCDATA)>";
const TEXT: &str = "<!DOCTYPE s SYSTEM 's.dtd' [<!ENTITY part SYSTEM 'part.ent'>]>
<s id='top'>
<title>Tea</title>
<p to='top'>Hot water</p>
&part;
</s>";

fn project() -> Project {
    Project::new(&[("s.dtd", DTD), ("part.ent", "<p>é</p><p to='top'/>")])
}

fn ask(editor: &mut Editor, method: &str, at: (u32, u32), more: Value) -> Value {
    let mut params = editor.place("doc.xml", at.0, at.1);
    params.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    editor.request(&format!("textDocument/{method}"), params)
}

#[test]
fn the_structure_is_shown() {
    let project = project();
    let mut editor = Editor::start(
        &project,
        json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}}),
    );
    editor.open("doc.xml", TEXT);
    let outline = ask(&mut editor, "documentSymbol", (0, 0), Value::Null);
    assert_eq!([&outline[0]["name"], &outline[0]["detail"], &outline[0]["children"][1]["name"]], ["Tea", "s", "p"]);
    assert_eq!(
        ask(&mut editor, "foldingRange", (0, 0), Value::Null),
        json!([{"startLine": 1, "endLine": 4, "kind": "region"}])
    );
    let selections = ask(&mut editor, "selectionRange", (0, 0), json!({"positions": [{"line": 2, "character": 8}]}));
    assert_eq!(
        [&selections[0]["range"], &selections[0]["parent"]["range"]],
        [&range((2, 7), (2, 10)), &range((2, 0), (2, 18))]
    );
    let links = ask(&mut editor, "documentLink", (0, 0), Value::Null);
    assert_eq!([&links[0]["target"], &links[1]["target"]], [&editor.plain_uri("s.dtd"), &editor.plain_uri("part.ent")]);
    let pair = json!([range((2, 1), (2, 6)), range((2, 12), (2, 17))]);
    assert_eq!(ask(&mut editor, "linkedEditingRange", (2, 13), Value::Null)["ranges"], pair);
    assert_eq!(ask(&mut editor, "documentHighlight", (2, 2), Value::Null)[1]["range"], pair[1]);
}

#[test]
fn an_id_is_followed_and_renamed_across_files() {
    let project = project();
    let mut editor = Editor::start(&project, json!({}));
    editor.open("doc.xml", TEXT);
    assert_eq!(ask(&mut editor, "definition", (3, 8), Value::Null)["range"], range((1, 7), (1, 10)));
    let references = ask(&mut editor, "references", (1, 8), json!({"context": {"includeDeclaration": false}}));
    assert_eq!(references.as_array().unwrap().len(), 2);
    assert_eq!(ask(&mut editor, "prepareRename", (3, 8), Value::Null), range((3, 7), (3, 10)));
    let changes = &ask(&mut editor, "rename", (3, 8), json!({"newName": "tea"}))["changes"];
    assert_eq!(changes[editor.uri("doc.xml")].as_array().unwrap().len(), 2);
    assert_eq!(changes[editor.plain_uri("part.ent")], json!([{"range": range((0, 15), (0, 18)), "newText": "tea"}]));
}

#[test]
fn a_rename_takes_in_what_is_not_saved() {
    let project = project();
    let mut editor = Editor::start(&project, json!({}));
    editor.open("doc.xml", TEXT);
    editor.open("part.ent", "<p to='top'/>\n<p to='top'/>");
    let changes = &ask(&mut editor, "rename", (3, 8), json!({"newName": "tea"}))["changes"];
    let edit = |line| json!({"range": range((line, 7), (line, 10)), "newText": "tea"});
    assert_eq!(changes[editor.uri("part.ent")], json!([edit(0), edit(1)]));
}

#[test]
fn text_is_wrapped_laid_out_and_closed() {
    let project = project();
    let mut editor = Editor::start(&project, json!({}));
    editor.open("doc.xml", TEXT);
    let actions = ask(
        &mut editor,
        "codeAction",
        (0, 0),
        json!({"range": range((3, 12), (3, 15)), "context": {"diagnostics": []}}),
    );
    assert_eq!([&actions[0]["title"], &actions[0]["kind"]], ["Wrap in `em`", "refactor.rewrite"]);
    let options = json!({"tabSize": 4, "insertSpaces": true});
    assert_eq!(ask(&mut editor, "formatting", (0, 0), json!({"options": options})).as_array().unwrap().len(), 3);
    let in_range =
        ask(&mut editor, "rangeFormatting", (0, 0), json!({"options": options, "range": range((3, 0), (3, 9))}));
    assert_eq!(in_range, json!([{"range": range((2, 18), (3, 0)), "newText": "\n    "}]));
    let after_space = json!({"context": {"triggerKind": 2, "triggerCharacter": " "}});
    assert_eq!(ask(&mut editor, "completion", (3, 16), after_space)["items"], json!([]));
    editor.open("doc.xml", &TEXT.replace("Hot", "<em>"));
    assert_eq!(
        ask(&mut editor, "onTypeFormatting", (3, 16), json!({"ch": ">", "options": options}))[0]["newText"],
        "</em>"
    );
}

#[test]
fn fmt_prints_checks_and_writes() {
    let flat = "<!DOCTYPE s SYSTEM 's.dtd'>\n<s><title/></s>\n";
    let laid_out = "<!DOCTYPE s SYSTEM 's.dtd'>\n<s>\n  <title/>\n</s>\n";
    let project = Project::new(&[("s.dtd", DTD), ("a.xml", flat), ("b.xml", laid_out), ("bad.xml", "<s>")]);
    assert_eq!(project.run(&["fmt", "a.xml"]).stdout, laid_out);
    let checked = project.run(&["fmt", "--check", "a.xml", "b.xml"]);
    assert_eq!((checked.status, &*checked.stdout), (1, "a.xml\n"));
    assert!(project.run(&["fmt", "--diff", "--indent", "0", "b.xml"]).stdout.contains("+\t<title/>"));
    let written = project.run(&["fmt", "--write", "bad.xml", "a.xml"]);
    assert!(written.status == 2 && written.stderr.contains("no end tag"), "{written:?}");
    assert_eq!([project.read("a.xml"), project.read("bad.xml")], [laid_out, "<s>"]);
}

#[test]
fn fmt_ends_quietly_when_nobody_reads_its_diffs() {
    let flat = "<!DOCTYPE s SYSTEM 's.dtd'>\n<s><title/></s>\n";
    let project = Project::new(&[("s.dtd", DTD), ("a.xml", flat), ("b.xml", flat)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = project.command(&["fmt", "--diff", "a.xml", "b.xml"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(141), &b""[..]));
}

#[test]
fn infer_writes_rules_that_its_files_satisfy() {
    let project = Project::new(&[("a.xml", "<r><x:h xmlns:x='u'/><p>a <b/></p></r>"), ("b.xml", "<r><p/><p/></r>")]);
    project.write("r.rules", project.run(&["infer", "a.xml", "b.xml"]).stdout);
    assert!(project.read("r.rules").contains("r = x:h?, p+\n"), "{}", project.read("r.rules"));
    assert_eq!(project.run(&["check", "--schema", "r.rules", "a.xml", "b.xml"]).status, 0);
}

#[test]
fn infer_with_json_prints_the_same_rules_in_one_object() {
    let project = Project::new(&[("a.xml", "<r><p/></r>")]);
    let rules = project.run(&["infer", "a.xml"]).stdout;
    assert!(rules.contains("r = p\n"), "{rules}");
    let output = project.run(&["infer", "--json", "a.xml"]);
    assert_eq!(output.status, 0);
    assert_eq!(serde_json::from_str::<Value>(&output.stdout).unwrap(), json!({"rules": rules}));
}

#[test]
fn an_editor_expands_a_document_on_one_line_and_has_its_way_with_the_last_line() {
    let project = Project::new(&[(".lacuna/lacuna.toml", "[format]\nindent = 'tab'")]);
    let mut editor = Editor::start(&project, json!({}));
    let mut new_texts = |text: &str, newline: bool| {
        editor.open("doc.xml", text);
        let options =
            json!({"tabSize": 4, "insertSpaces": true, "insertFinalNewline": newline, "trimFinalNewlines": newline});
        let edits = ask(&mut editor, "formatting", (0, 0), json!({"options": options}));
        edits.as_array().unwrap().iter().map(|edit| edit["newText"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(new_texts("<r><a/></r>", false), ["\n\t", "\n"]);
    assert_eq!(new_texts("<r/>", true), ["\n"]);
    assert_eq!(new_texts("<r/>\r\n\r\n", true), ["\r\n"]);
    assert_eq!(new_texts("<r/>\n\n", false), [""; 0]);
}

#[test]
fn fmt_says_why_it_leaves_a_file_and_still_succeeds() {
    let project =
        Project::new(&[("data.xml", "<r><a/></r>"), ("doc.xml", "<!DOCTYPE r SYSTEM 'gone.dtd'><r>\n<a/>\n</r>")]);
    let checked = project.run(&["fmt", "--check", "data.xml", "doc.xml"]);
    assert!(checked.status == 0 && checked.stderr.contains("`--expand`"), "{checked:?}");
    assert!(checked.stderr.contains("doc.xml:1:1: warning: left as it is"), "{checked:?}");
    assert_eq!(project.run(&["fmt", "--expand", "data.xml"]).stdout, "<r>\n  <a/>\n</r>");
}

#[test]
fn a_long_file_is_laid_out_as_a_short_one_is() {
    let kept = "<!-- @formatter:off -->\n<a/>  <a/>\n<!-- @formatter:on -->";
    let filler = format!("  <b>{}</b>\n", "word ".repeat(200)).repeat(2_100);
    let document =
        |indent: &str| format!("<!DOCTYPE r SYSTEM 'r.dtd'>\n<r>\n{indent}<a/>\n  {kept}\n{filler}{indent}<a/>\n</r>");
    let dtd = "<!ELEMENT r (a | b)*><!ELEMENT a EMPTY><!ELEMENT b (#PCDATA)>";
    let project = Project::new(&[("d/long.xml", &document("")), ("d/r.dtd", dtd)]);
    let fmt = |flags: &[&str]| finish(project.bare_command().args(["fmt", "d/long.xml"]).args(flags), "");
    assert!(fmt(&[]).stdout == document("  "));
    assert_eq!((fmt(&["--check"]).status, &*fmt(&["--check"]).stdout), (1, "d/long.xml\n"));
    let diff = fmt(&["--diff", "--write"]).stdout;
    let changes: Vec<_> = diff.lines().filter(|line| !line.starts_with(' ')).collect();
    let hunks = ["@@ -1,6 +1,6 @@", "-<a/>", "+  <a/>", "@@ -2104,5 +2104,5 @@", "-<a/>", "+  <a/>"];
    assert_eq!((changes[0], &changes[2..8]), ("--- d/long.xml", &hunks[..]));
    assert!(project.read("d/long.xml") == document("  "));
    assert_eq!(fmt(&["--check"]).status, 0);
}

#[test]
fn an_editor_without_literal_actions_gets_commands() {
    let project = Project::new(&[]);
    let mut editor = Editor::with_options(&project, json!({"typingPause": 0}));
    editor.open("a.xml", "<!DOCTYPE r [<!ELEMENT r (a)><!ELEMENT a EMPTY>]>\n<r></r>");
    let mut params = editor.place("a.xml", 0, 0);
    (params["range"], params["context"]) = (range((1, 1), (1, 1)), json!({"diagnostics": []}));
    let actions = editor.request("textDocument/codeAction", params);
    assert!(actions.as_array().unwrap().iter().all(|action| action["command"].is_string()), "{actions}");
    editor.request("workspace/executeCommand", actions[0].clone());
    assert_eq!(editor.request_of_server()["edit"]["changes"][editor.uri("a.xml")][0]["newText"], "<a/>");
}

#[test]
fn a_reference_in_a_long_line_of_another_file_is_counted_in_utf_16() {
    let declarations =
        "<!ELEMENT r (a*)><!ELEMENT a EMPTY><!ATTLIST a id ID #IMPLIED to IDREF #IMPLIED n CDATA #IMPLIED>";
    let project = Project::new(&[("far.xml", &format!("<a n='{}' to='x'/>", "😀".repeat(400)))]);
    let mut editor = Editor::start(&project, json!({}));
    editor.open(
        "a.xml",
        &format!("<!DOCTYPE r [{declarations}<!ENTITY far SYSTEM 'far.xml'>]>\n<r><a id='x'/>&far;</r>"),
    );
    let mut params = editor.place("a.xml", 1, 10);
    params["context"] = json!({"includeDeclaration": false});
    assert_eq!(editor.request("textDocument/references", params)[0]["range"], range((0, 812), (0, 813)));
}
