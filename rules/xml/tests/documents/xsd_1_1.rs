//! What XML Schema 1.1 adds, and which version a schema is read as.

use crate::assist::labels;
use crate::support::{NONE, Project, XSI, cursor, project, under, xsd, xsd_text};
use lacuna_xml::xsd_version::XsdVersion;

const VC: &str = "xmlns:vc='http://www.w3.org/2007/XMLSchema-versioning'";

fn root(content: &str) -> Project {
    xsd(&format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>"))
}

fn attributes(kind: &str) -> String {
    format!("<xs:attribute name='low' type='xs:{kind}'/><xs:attribute name='high' type='xs:{kind}'/>")
}

#[test]
fn an_assertion_compares_typed_values_and_quotes_its_test() {
    let project = root(&(attributes("int") + "<xs:assert test='@low le @high'/>"));
    assert_eq!(project.check("<r low='9' high='10'/>"), NONE);
    project.assert_one("<r low='10' high='9'/>", "`@low le @high`");
    project.assert_one("<r low='ten' high='9'/>", "[ten]");
}

#[test]
fn the_string_of_a_typed_node_is_its_text() {
    let project = root(&(attributes("decimal") + "<xs:assert test=\"string(@low) = '1.50'\"/>"));
    assert_eq!(project.check("<r low='1.50'/>"), NONE);
    project.assert_one("<r low='1.5'/>", "string(@low)");
}

#[test]
fn an_assertion_can_bring_its_message() {
    for namespace in ["http://xerces.apache.org", "http://saxon.sf.net/"] {
        root(&format!("<xs:assert test='false()' xmlns:m='{namespace}' m:message='Never so'/>"))
            .assert_one("<r/>", "Never so");
    }
}

#[test]
fn the_new_facets_and_types_judge_values() {
    for (restriction, good, bad) in [
        ("'xs:int'><xs:assertion test='$value mod 2 = 0'/>", "4", "3"),
        ("'xs:date'><xs:explicitTimezone value='required'/>", "2026-01-01Z", "2026-01-01"),
        ("'xs:dateTimeStamp'>", "2026-01-01T00:00:00Z", "2026-01-01T00:00:00"),
        ("'xs:yearMonthDuration'>", "P1Y2M", "P0D"),
        ("'xs:dayTimeDuration'>", "P1DT2M", "P0M"),
    ] {
        let project = xsd(&format!(
            "<xs:element name='r'><xs:simpleType><xs:restriction base={restriction}</xs:restriction></xs:simpleType></xs:element>"
        ));
        assert_eq!(project.check(&format!("<r>{good}</r>")), NONE);
        project.assert_one(&format!("<r>{bad}</r>"), bad);
    }
}

#[test]
fn the_verdict_the_menu_the_hover_and_the_fix_follow_an_alternative() {
    let alternative = |kind: &str, child: &str| {
        format!(
            "<xs:alternative test=\"@kind = '{kind}'\"><xs:complexType><xs:sequence><xs:element name='{child}'>\
            <xs:complexType/></xs:element></xs:sequence><xs:attribute name='kind'/></xs:complexType></xs:alternative>"
        )
    };
    let project = xsd(&format!(
        "<xs:element name='r'>{}{}</xs:element>",
        alternative("book", "isbn"),
        alternative("paper", "doi")
    ));
    assert_eq!(project.check("<r kind='book'><isbn/></r>"), NONE);
    project.assert_one("<r kind='paper'></r>", "doi");
    assert_eq!(labels(&project, "<r kind='paper'>$0</r>"), ["doi"]);
    assert_eq!(project.fix("<r kind='book'></r>"), "<r kind='book'><isbn/></r>");
    let (text, at) = cursor("<$0r kind='paper'><doi/></r>");
    let hover = format!("{:?}", project.analyze(&text).explain(&text, at));
    assert!(hover.contains("doi") && !hover.contains("isbn"), "{hover}");
}

#[test]
fn open_content_stands_between_or_after_the_model() {
    let open = |mode| {
        root(&format!(
            "<xs:openContent mode='{mode}'><xs:any notNamespace='##local' processContents='skip'/></xs:openContent>\
            <xs:sequence><xs:element name='a'/><xs:element name='b'/></xs:sequence>"
        ))
    };
    let (between, after) = ("<r><a/><x xmlns='urn:x'/><b/></r>", "<r><a/><b/><x xmlns='urn:x'/></r>");
    assert_eq!((open("interleave").check(between), open("suffix").check(after)), (vec![], vec![]));
    assert_ne!(open("suffix").check(between), NONE);
    assert_eq!(labels(&open("interleave"), "<r><a/><x xmlns='urn:x'/>$0</r>")[0], "b");
}

#[test]
fn a_wildcard_can_leave_names_out() {
    let project = root("<xs:sequence><xs:any notQName='secret' processContents='skip'/></xs:sequence>");
    assert_eq!(project.check("<r><public/></r>"), NONE);
    assert_ne!(project.check("<r><secret/></r>"), NONE);
}

#[test]
fn an_override_replaces_a_definition() {
    let main =
        xsd_text("", "<xs:override schemaLocation='base.xsd'><xs:element name='r' type='xs:int'/></xs:override>");
    let mut project =
        project(&[("r.xsd", &main), ("base.xsd", &xsd_text("", "<xs:element name='r' type='xs:date'/>"))]);
    project.settings.schemas = vec![crate::support::path_of("r.xsd")];
    assert_eq!(project.check("<r>1</r>"), NONE);
    project.assert_one("<r>2026-01-01</r>", "2026-01-01");
}

#[test]
fn a_reference_to_a_constraint_passes_over_one_that_is_left_out() {
    let unique = |condition, field| {
        format!("<xs:unique name='k' {condition}><xs:selector xpath='*'/><xs:field xpath='@{field}'/></xs:unique>")
    };
    let both = unique("vc:maxVersion='1.1'", "x") + &unique("vc:minVersion='1.1'", "y");
    let body =
        format!("<xs:element name='other'>{both}</xs:element><xs:element name='r'><xs:unique ref='k'/></xs:element>");
    let project = under(&[("r.xsd", &xsd_text(VC, &body))]);
    assert_eq!(project.check("<r><a x='1' y='1'/><a x='1' y='2'/></r>"), NONE);
    assert_eq!(project.check("<r><a x='1' y='1'/><a x='2' y='1'/></r>").len(), 1);
}

#[test]
fn the_version_is_the_schemas_own_unless_it_is_fixed() {
    // Only 1.1 has a year 0000.
    let (body, text) = ("<xs:element name='r' type='xs:gYear'/>", "<r>0000</r>");
    let is_valid = |attributes: &str, version| {
        let mut project = under(&[("r.xsd", &xsd_text(attributes, body))]);
        project.settings.xsd_version = version;
        project.check(text).is_empty()
    };
    assert!(!is_valid("", None));
    assert!(is_valid(&format!("{VC} vc:minVersion='1.1'"), None));
    assert!(is_valid("", Some(XsdVersion::V1_1)));

    let settings = "xsd_version = '1.1'\n[[documents]]\nfiles = '*.xml'\nschema = 'r.xsd'";
    assert_eq!(project(&[("rules/lacuna.toml", settings), ("rules/r.xsd", &xsd_text("", body))]).check(text), NONE);
}

#[test]
fn a_missing_component_fails_only_the_document_that_needs_it() {
    let project = xsd("<xs:element name='r' type='xs:int'/><xs:element name='s' type='xs:strng'/>");
    project.assert_one("<r>1</r>", "/r.xsd [xs:strng] warning: there is no type `xs:strng`; did you mean `string`?");
    assert!(project.check("<s/>")[1].starts_with("[s] the schema cannot check `s`, since there is no type"));
}

fn optional_elements(count: usize) -> String {
    (0..count).map(|number| format!("<xs:element name='e{number}' minOccurs='0'/>")).collect()
}

#[test]
fn a_wide_all_with_open_content_takes_all_its_members() {
    let open = "<xs:openContent><xs:any processContents='lax'/></xs:openContent>";
    let children: String = (0..40).rev().map(|number| format!("<e{number}/>")).collect();
    let project = root(&format!("{open}<xs:all>{}</xs:all>", optional_elements(40)));
    assert_eq!(project.check(&format!("<r>{children}<other/></r>")), NONE);
}

#[test]
fn the_restriction_of_a_wide_all_is_decided() {
    let restrict = |base: &str, own: &str| {
        let others = optional_elements(30);
        let body = format!(
            "<xs:complexType name='b'><xs:all>{others}{base}</xs:all></xs:complexType><xs:complexType name='t'>\
            <xs:complexContent><xs:restriction base='b'><xs:all>{own}{others}</xs:all></xs:restriction></xs:complexContent>\
            </xs:complexType>"
        );
        crate::audit::audit_files(&[("r.xsd", &xsd_text(&format!("{VC} vc:minVersion='1.1'"), &body))]).join("\n")
    };
    let member = |attributes| format!("<xs:element name='a' {attributes}/>");
    assert_eq!(restrict(&member("maxOccurs='3'"), &member("maxOccurs='2' type='xs:int'")), "");
    assert!(restrict(&member(""), "").contains("allows an element with no children"));
    assert!(restrict(&member(""), &member("maxOccurs='2'")).contains("allows the children"));
    assert!(restrict("", &member("minOccurs='0'")).contains("allows the children `a`"));
    assert!(restrict(&member("type='xs:int'"), &member("type='xs:date'")).contains("does not restrict"));
}

#[test]
fn an_attribute_is_inherited_unless_a_wildcard_skips_it() {
    let is_inherited = |process| {
        let body = format!(
            "<xs:attribute name='a' inheritable='true'/><xs:element name='r'><xs:complexType><xs:sequence>\
            <xs:element name='c'><xs:alternative test='@a' type='xs:int'/></xs:element></xs:sequence>\
            <xs:anyAttribute processContents='{process}'/></xs:complexType></xs:element>"
        );
        !xsd(&body).check("<r a=''><c>word</c></r>").is_empty()
    };
    assert!(is_inherited("lax") && !is_inherited("skip"));
}

#[test]
fn a_member_stands_in_for_a_union_until_a_facet_restricts_that() {
    let stands_in = |facets| {
        let body = format!(
            "<xs:simpleType name='u'><xs:union memberTypes='xs:int xs:date'/></xs:simpleType>\
            <xs:simpleType name='v'><xs:restriction base='u'>{facets}</xs:restriction></xs:simpleType>\
            <xs:element name='r' type='v'/>"
        );
        let text = format!("<r {XSI} xmlns:xs='http://www.w3.org/2001/XMLSchema' xsi:type='xs:int'>1</r>");
        under(&[("r.xsd", &xsd_text(&format!("{VC} vc:minVersion='1.1'"), &body))]).check(&text).is_empty()
    };
    assert!(stands_in("") && !stands_in("<xs:pattern value='1'/>"));
}
