//! What is reported when an XML Schema is checked itself.

use crate::support::{NONE, project, show, xsd, xsd_text};
use lacuna_xml::formats::FORMATS;

/// The first file is the one that is checked.
pub fn audit_files(files: &[(&str, &str)]) -> Vec<String> {
    let project = project(files);
    let path = std::path::Path::new("/").join(files[0].0);
    let file = FORMATS.read_rules(&path, &project.library.site(&path, &[]).resolver());
    file.definitions.problems.iter().map(|problem| show(problem, "")).collect()
}

/// The body is written without prefixes on its elements.
fn schema(body: &str) -> String {
    xsd_text("", &body.replace('<', "<xs:").replace("<xs:/", "</xs:"))
}

fn audit(body: &str) -> Vec<String> {
    audit_files(&[("r.xsd", &schema(body))])
}

#[track_caller]
fn assert_one(found: Vec<String>, expected: &str) {
    assert!(found.len() == 1 && found[0].contains(expected), "expected {expected:?}, found {found:#?}");
}

fn complex(content: &str) -> String {
    format!("<complexType name='t'>{content}</complexType>")
}

fn derived(way: &str, base: &str, own: &str) -> String {
    let content = format!("<complexContent><{way} base='t'>{own}</{way}></complexContent>");
    format!("{}<complexType name='u'>{content}</complexType>", complex(base))
}

fn sequence(particles: &str) -> String {
    format!("<sequence>{particles}</sequence>")
}

#[test]
fn slips_of_structure_are_found() {
    for (content, expected) in [
        (
            "<sequence minOccur='0'/>",
            "[minOccur] `xs:sequence` cannot have the attribute `minOccur` here; did you mean `minOccurs`?",
        ),
        ("<attribute name='a'/><sequence/>", "`xs:sequence` must come before `xs:attribute`"),
        ("<attribute name='a' use='always'/>", "expected `optional`, `required` or `prohibited`"),
        ("<attribute name='a' default='1' fixed='1'/>", "cannot both be given"),
        ("<attribute name='a' default='1' use='required'/>", "must be optional"),
        ("<all><element name='a' maxOccurs='2'/></all>", "once at most"),
        ("<sequence>words</sequence>", "[words] `xs:sequence` cannot hold text"),
    ] {
        assert_one(audit(&complex(content)), expected);
    }
}

#[test]
fn components_are_checked_even_if_nothing_uses_them() {
    let restriction = |base: &str, facets: &str| {
        format!("<simpleType name='s'><restriction base='{base}'>{facets}</restriction></simpleType>")
    };
    let sealed = "<simpleType name='b' final='list'><restriction base='xs:string'><maxLength value='5' fixed='true'/></restriction></simpleType>";
    for (body, expected) in [
        ("<group name='g'><sequence><element ref='x'/></sequence></group>".into(), "there is no element `x`"),
        ("<attributeGroup name='g'><attributeGroup ref='g'/></attributeGroup>".into(), "circular"),
        ("<element name='e' type='xs:int' default='x'/>".into(), "invalid value `x` for `default`"),
        (
            "<element name='e' type='xs:int'/><element name='f' type='xs:date' substitutionGroup='e'/>".into(),
            "not derived",
        ),
        (restriction("xs:int", "<length value='1'/>"), "does not apply"),
        (restriction("xs:positiveInteger", "<maxExclusive value='1'/>"), "no value is within"),
        (restriction("xs:NOTATION", "<enumeration value='png'/>"), "there is no notation `png`"),
        (restriction("b", "<maxLength value='4'/>") + sealed, "fixes `maxLength` to `5`"),
        (format!("{sealed}<simpleType name='l'><list itemType='b'/></simpleType>"), "final for list"),
        (complex(&sequence("<element name='a' type='xs:int'/><element name='a'/>")), "two different types"),
        (derived("extension", "<attribute name='a'/>", "<attribute name='a'/>"), "already an attribute `a`"),
        (derived("restriction", "", "<attribute name='a'/>"), "cannot add one"),
    ] {
        assert_one(audit(&body), expected);
    }
    assert_eq!(audit(&restriction("xs:IDREFS", "<length value='5'/><minLength value='1'/>")), NONE);
}

#[test]
fn ambiguity_is_shown_by_the_shortest_children() {
    let model = |particles: &str| audit(&complex(&sequence(particles)));
    assert_one(
        model("<element name='a'/><element name='b' minOccurs='0'/><element name='b'/>"),
        "after `a`, `b` can match both",
    );
    assert_one(model("<element name='a' minOccurs='3' maxOccurs='4'/><any/>"), "after `a{3}`, `a` can match both");
    assert_one(
        model("<any namespace='##other' minOccurs='0'/><any namespace='urn:x'/>"),
        "at the start, an element in",
    );
    assert_one(model("<element name='a' minOccurs='9000000' maxOccurs='9000001'/><any/>"), "ambiguous: `a` can");
    assert_eq!(model("<element name='a' minOccurs='3' maxOccurs='3'/><element name='a'/>"), NONE);
}

#[test]
fn a_restriction_is_refuted_by_the_shortest_content() {
    let base = sequence("<element name='a' type='xs:int' maxOccurs='2'/><element name='b' minOccurs='0'/>");
    let restricted = |own: &str| audit(&derived("restriction", &base, own));
    assert_eq!(restricted(&sequence("<element name='a' type='xs:byte'/>")), NONE);
    assert_one(restricted(&sequence("<element name='a' type='xs:int' maxOccurs='9'/>")), "allows the children `a{3}`");
    assert_one(restricted(""), "allows an element with no children");
    assert_one(restricted(&sequence("<element name='a' type='xs:date'/>")), "its type is not derived");
    assert_one(restricted(&sequence(&"<element name='a' type='xs:int'/>".repeat(2))), "do not correspond");
}

#[test]
fn a_redefinition_must_build_on_an_original() {
    let original = schema(&format!("{}<group name='g'><sequence><element name='a'/></sequence></group>", complex("")));
    let redefining = |body: &str| {
        audit_files(&[
            ("r.xsd", &schema(&format!("<redefine schemaLocation='o.xsd'>{body}</redefine>"))),
            ("o.xsd", &original),
        ])
    };
    assert_eq!(redefining(&complex("<complexContent><extension base='t'/></complexContent>")), NONE);
    assert_one(redefining(&complex("")), "must have `t` as its base");
    assert_one(redefining("<attributeGroup name='x'/>"), "has no `xs:attributeGroup` `x`");
    assert_one(
        redefining("<group name='g'><sequence><element name='b'/></sequence></group>"),
        "allows the children `b`",
    );
}

#[test]
fn a_schema_for_version_1_1_is_not_held_to_1_0() {
    let content = sequence("<element name='a' minOccurs='0'/><any notNamespace='urn:x'/>");
    assert_eq!(audit(&complex(&content)), NONE);
}

#[test]
fn a_document_keeps_its_verdict_under_a_schema_with_such_faults() {
    let content = "<xs:attribute name='v'/><xs:sequence minOccur='0'><xs:element name='a' minOccurs='0'/><xs:element name='a'/></xs:sequence>";
    let project = xsd(&format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>"));
    assert_eq!(project.check("<r v=''><a/></r>"), NONE);
}

#[test]
fn faulty_paths_stop_at_the_limit_on_findings() {
    let limit = lacuna_xml::limits::FINDINGS;
    let fields = "<field xpath='a b'/>".repeat(limit + 10);
    let found = audit(&format!("<element name='r'><key name='k'><selector xpath='.'/>{fields}</key></element>"));
    assert_eq!(found.len(), limit);
}
