//! Seeded properties of updating an analysis: the result is that of a fresh one, and most edits get an update.

use crate::seed::seeded;
use crate::support::{Project, XSI, project, show, xsd_text};
use lacuna_rules::Interrupt;
use lacuna_xml::analysis::Analysis;
use lacuna_xml::syntax::rescan::Damage;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::TestRunner;
use std::cell::Cell;

const BODY: &str = "<s><t>1</t><p id='a'>one &e; <!-- c --></p><s><t>22</t><p to='a b'>two</p><p>three</p></s></s>\n<s><p id='b' odd='&amp;'>four</p><t>x</t></s>";
const ENTITY: &str = "<!DOCTYPE r [<!ENTITY e 'e'>]>";
const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

const DTD: &str = "<!ELEMENT r (s+)><!ELEMENT s (t, p*, s*)><!ELEMENT t (#PCDATA)><!ELEMENT p (#PCDATA)>
<!ATTLIST p id ID #IMPLIED to IDREFS #IMPLIED><!ATTLIST r xmlns:xi CDATA #IMPLIED><!ENTITY e 'e'>";
const XSD: &str = "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='s' type='s' maxOccurs='9'/></xs:sequence></xs:complexType>
            <xs:unique name='u'><xs:selector xpath='.//t'/><xs:field xpath='.'/></xs:unique></xs:element>
            <xs:complexType name='s'><xs:sequence><xs:element name='t' type='xs:int'/><xs:element name='p' type='p' minOccurs='0' maxOccurs='9'/>
            <xs:element name='s' type='s' minOccurs='0'/></xs:sequence></xs:complexType>
            <xs:complexType name='p' mixed='true'><xs:attribute name='id' type='xs:ID'/><xs:attribute name='to' type='xs:IDREFS'/></xs:complexType>
            <xs:complexType name='q'><xs:complexContent><xs:extension base='p'/></xs:complexContent></xs:complexType>";
/// What an `s` holds decides what its siblings may hold.
const RNC: &str = "start = element r { numbered+ | worded+ }
numbered = element s { element t { xsd:int }, p*, (numbered | worded)* }
worded = element s { element t { text }, p+ }
p = element p { attribute id { xsd:ID }?, attribute to { xsd:IDREFS }?, text }";

fn schemas(more: &[(&str, &str)]) -> Project {
    let xsd = xsd_text("", XSD);
    let own = [("r.dtd", DTD), ("r.xsd", &xsd), ("r.rnc", RNC), ("house.rules", "s = t p{0,2} .?\nt = /[0-9]+/")];
    let mut project = project(&[&own, more].concat());
    project.settings.keeps_details = true;
    project.settings.is_interactive = true;
    project
}

fn models(files: &[&str]) -> String {
    files.iter().map(|file| format!("<?xml-model href='{file}'?>")).collect()
}

/// All that an editor can see of an analysis.
fn observe(analysis: &Analysis, text: &str, at: usize) -> (Vec<String>, Vec<String>) {
    let mut problems: Vec<_> =
        analysis.problems().iter().map(|problem| format!("{:?} {}", problem.span, show(problem, text))).collect();
    problems.sort();
    let suggestions =
        analysis.suggest(text, at, &Interrupt::default()).unwrap().into_iter().map(|found| format!("{found:?}"));
    let actions = analysis
        .actions(text, 0..text.len(), &Interrupt::default())
        .unwrap()
        .into_iter()
        .map(|action| format!("{:?}", action.splices));
    let mut offered: Vec<_> = suggestions.chain(actions).chain([format!("{:?}", analysis.explain(text, at))]).collect();
    offered.sort();
    let infoset = analysis.infoset(text).unwrap();
    offered.push(crate::infoset::outline(infoset.document(), Some(&infoset)));
    (problems, offered)
}

fn edits() -> impl Strategy<Value = Vec<(Index, usize, &'static str, bool)>> {
    let pieces = vec![
        "",
        "",
        "x",
        "é",
        " ",
        "7",
        "<",
        ">",
        "/",
        "\"",
        "&",
        "&e;",
        "&unknown;",
        "<s",
        "<s>",
        "</s>",
        "</p>",
        "<p/>",
        "<t>1</t>",
        "<p id='a'/>",
        "<p to='a'>x</p>",
        " id='b'",
        "<s><t>2</t></s>",
        "<!--",
        "-->",
        "<![CDATA[",
        "]]>",
        "<n:p/>",
        " xmlns='urn:x'",
        "<p xsi:type='q'/>",
    ];
    prop::collection::vec((any::<Index>(), select(vec![0, 0, 0, 1, 4]), select(pieces), any::<bool>()), 1..10)
}

/// Edits `body`, which stands between `head` and `tail`.
fn assert_updates_match(project: &Project, head: &str, body: &str, tail: &str) {
    let (tried, taken) = (Cell::new(0), Cell::new(0));
    let series = |edits: Vec<(Index, usize, &str, bool)>| {
        let mut text = [head, body, tail].concat();
        let (mut analysis, mut damage) = (project.analyze(&text), None);
        for (place, removed, inserted, is_looked_at) in edits {
            let body_end = text.len() - tail.len();
            let start = text.floor_char_boundary(head.len() + place.index(body_end - head.len() + 1));
            let span = start..text.floor_char_boundary(body_end.min(start + removed));
            text.replace_range(span.clone(), inserted);
            let so_far = Damage::after(damage, &span, inserted.len());
            damage = Some(so_far).filter(|_| !is_looked_at);
            if is_looked_at {
                let updated = analysis.update(&text, so_far, &Interrupt::default());
                tried.set(tried.get() + 1);
                taken.set(taken.get() + usize::from(updated.is_some()));
                analysis = updated.unwrap_or_else(|| project.analyze(&text));
                let at = start + inserted.len();
                prop_assert_eq!(observe(&analysis, &text, at), observe(&project.analyze(&text), &text, at), "{}", text);
            }
        }
        Ok(())
    };
    TestRunner::new(seeded(150)).run(&edits(), series).unwrap();
    // Many of the edits break tags, which changes what lies beyond their element.
    assert!(2 * taken.get() > tried.get(), "only {} of {} edits got an update", taken.get(), tried.get());
}

fn assert_updates_match_under(files: &[&str]) {
    assert_updates_match(&schemas(&[]), &format!("{}{ENTITY}<r {XSI}>", models(files)), BODY, "</r>");
}

#[test]
fn under_a_dtd() {
    assert_updates_match_under(&["r.dtd"]);
}

#[test]
fn under_an_xsd() {
    assert_updates_match_under(&["r.xsd"]);
}

#[test]
fn under_assertions_and_alternatives() {
    let chosen = "type='p' minOccurs='0' maxOccurs='9'><xs:alternative test='@to' type='q'/></xs:element>";
    let asserted =
        "<xs:assert test='count(.//p) lt 3 and t gt 0'/></xs:complexType>\n            <xs:complexType name='p'";
    let body = XSD
        .replace("type='p' minOccurs='0' maxOccurs='9'/>", chosen)
        .replace("</xs:complexType>\n            <xs:complexType name='p'", asserted);
    let project = schemas(&[("new.xsd", &xsd_text("", &body))]);
    let head = format!("{}{ENTITY}<r {XSI}>", models(&["new.xsd"]));
    assert!(project.check(&format!("{head}{BODY}</r>")).iter().any(|finding| finding.contains("count(.//p)")));
    assert_updates_match(&project, &head, BODY, "</r>");
}

#[test]
fn under_relax_ng() {
    assert_updates_match_under(&["r.rnc"]);
}

#[test]
fn under_house_rules() {
    assert_updates_match_under(&["r.dtd", "house.rules"]);
}

#[test]
fn under_two_schemas() {
    for files in [["r.rnc", "r.xsd"], ["r.dtd", "r.rnc"], ["r.xsd", "r.dtd"]] {
        assert_updates_match_under(&files);
    }
}

#[test]
fn between_includes() {
    let parts = [("a.xml", "<s><t>3</t><p id='c' to='b'/><!--x--></s>"), ("b.xml", "<s><q:t/><p id='a'>& </p></s>")];
    for (schema, before, after) in
        [("r.dtd", "a.xml", "b.xml"), ("r.rnc", "b.xml", "gone.xml"), ("r.xsd", "a.xml", "a.xml")]
    {
        let head = format!("{}{ENTITY}<r {XI}><xi:include href='{before}'/><s>", models(&[schema]));
        let tail = format!("</s><xi:include href='{after}'/></r>");
        assert_updates_match(&schemas(&parts), &head, &format!("<t>0</t>{BODY}"), &tail);
    }
}

#[test]
fn where_the_schema_has_a_place_for_the_include() {
    let dtd = DTD.replace("(s+)", "(s | xi:include)+")
        + "<!ELEMENT xi:include EMPTY><!ATTLIST xi:include href CDATA #IMPLIED>";
    let project = schemas(&[("x.dtd", &dtd), ("a.xml", "<t/>")]);
    for included in ["a.xml", "gone.xml"] {
        let tail = format!("</s><xi:include href='{included}'/></r>");
        let head = format!("<!DOCTYPE r SYSTEM 'x.dtd'><r {XI}><s>");
        assert_updates_match(&project, &head, "<t>1</t><p>one two three four five six seven eight</p>", &tail);
    }
}

#[test]
fn in_a_chapter_of_a_book() {
    let includes = ["a.xml", "doc.xml", "a.xml"].map(|file| format!("<xi:include href='{file}'/>")).concat();
    let book = format!("<!DOCTYPE r SYSTEM 'r.dtd'><r {XI}>{includes}</r>");
    let project = schemas(&[("book.xml", &book), ("a.xml", "<s><t/><p to='a'/></s>"), ("doc.xml", "")]);
    assert_updates_match(&project, "<s>", &format!("<t>0</t>{}", BODY.replace("&e;", "")), "</s>");
}

#[test]
fn a_document_that_includes_a_part_of_itself_is_read_anew() {
    let old = format!("<!DOCTYPE r SYSTEM 'r.dtd'><r {XI}><s xml:id='x'><t/></s><xi:include xpointer='x'/></r>");
    let at = old.find("<t/>").unwrap();
    let new = format!("{}x{}", &old[..at], &old[at..]);
    let damage = Damage::after(None, &(at..at), 1);
    assert!(schemas(&[]).analyze(&old).update(&new, damage, &Interrupt::default()).is_none());
}

#[test]
fn under_schematron() {
    let tests = [
        ("p", "@id = preceding-sibling::p/@id or @to and not(@to = //@id)"),
        ("s[t = 2]/p[1]", "true()"),
        ("t", "count(ancestor::s//p) = 2"),
        ("t/text()", "string-length($all) mod 2 = 0"),
        ("s", "contains(., 'x') and ancestor::s"),
        ("@to", "not(key('k', .))"),
        ("/", "count(//p) mod 2 = 0"),
    ];
    for (context, test) in tests {
        let shared = "<let name='all' value='string(/)'/><xsl:key name='k' match='p' use='@id'/>";
        let body = format!("{shared}<pattern><rule context=\"{context}\"><report test=\"{test}\"/></rule></pattern>");
        let project = schemas(&[("r.sch", &crate::schematron::rule_set("", &body))]);
        assert_updates_match(&project, &format!("{}{ENTITY}<r {XSI}>", models(&["r.sch"])), BODY, "</r>");
    }
}
