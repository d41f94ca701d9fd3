//! XML Schema, feature by feature.

use crate::support::{NONE, Project, XSI, project, under, xsd, xsd_text};

fn root(content: &str, more: &str) -> Project {
    xsd(&format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>{more}"))
}

#[test]
fn simple_types_accept_and_refuse_by_their_facets() {
    let restrict = |base: &str, facets: &str| format!("<xs:restriction base='xs:{base}'>{facets}</xs:restriction>");
    for (definition, good, bad, wanted) in [
        (
            restrict("int", "<xs:minExclusive value='0'/><xs:maxInclusive value='10'/>"),
            " 010 ",
            "0",
            "(above 0, at most 10)",
        ),
        (
            restrict("decimal", "<xs:totalDigits value='3'/><xs:fractionDigits value='1'/>"),
            "12.50",
            "1.25",
            "1 decimal place",
        ),
        (restrict("decimal", "<xs:enumeration value='1.0'/>"), "1", "2", "expected `1.0`"),
        (restrict("token", "<xs:length value='3'/>"), " é b ", "ab", "of exactly 3 characters"),
        (restrict("string", r"<xs:pattern value='\i[\d-[5]]{2}'/><xs:pattern value='$^'/>"), "a12", "a15", "matching"),
        (restrict("date", ""), "2024-02-29", "2026-02-29", "a date like `2026-12-31`"),
        (restrict("base64Binary", ""), "AQ= =", "AB==", "Base64"),
        (restrict("anyURI", ""), " ../é b/c:d%20#e ", "100%", "a URI"),
        (restrict("anyURI", ""), "svn+ssh://a", "1:a", "a URI"),
        (restrict("anyURI", ""), "", "a#b#c", "a URI"),
        (restrict("QName", ""), "xml:a", "p:a", "whose prefix"),
        (
            "<xs:list itemType='xs:boolean'/>".into(),
            "true 0",
            "true yes",
            "a list in which each item is `true` or `false`",
        ),
        ("<xs:union memberTypes='xs:byte xs:gYear'/>".into(), "2026", "300", "from -128 to 127, or a year"),
    ] {
        let project = xsd(&format!("<xs:element name='r'><xs:simpleType>{definition}</xs:simpleType></xs:element>"));
        assert_eq!(project.check(&format!("<r>{good}</r>")), NONE, "{definition}");
        project.assert_one(&format!("<r>{bad}</r>"), wanted);
    }
}

#[test]
fn a_value_is_read_across_comments_references_and_cdata() {
    assert_eq!(
        xsd("<xs:element name='r' type='xs:int' fixed='0123'/>").check("<r>1<!-- c -->&#50;<![CDATA[3]]></r>"),
        NONE
    );
}

#[test]
fn fixed_and_default_values_fill_in_for_an_empty_element() {
    let project = xsd("<xs:element name='r' type='xs:int' fixed='1'/><xs:element name='d' type='xs:int' default='1'/>");
    assert_eq!([project.check("<r/>"), project.check("<d/>"), project.check("<d>2</d>")].concat(), NONE);
    project.assert_one("<r>2</r>", "expected `1`");
}

#[test]
fn bounds_are_exact_however_large() {
    let project = root(
        "<xs:sequence minOccurs='2' maxOccurs='25000'><xs:element name='a'/><xs:element name='b' minOccurs='0' maxOccurs='99999999999'/></xs:sequence>",
        "",
    );
    assert_eq!(project.check(&format!("<r>{}</r>", "<a/>".repeat(25_000))), NONE);
    project.assert_one(&format!("<r>{}</r>", "<a/>".repeat(25_001)), "`a`");
    project.assert_one("<r><a/></r>", "missing `a`");
}

#[test]
fn wildcards_process_their_contents_as_they_say() {
    let with = |process: &str| {
        let content = format!(
            "<xs:sequence><xs:element name='n' type='xs:date'/><xs:any processContents='{process}'/></xs:sequence>"
        );
        root(&content, "<xs:element name='n' type='xs:int'/>")
    };
    let document = |second: &str| format!("<r><n>2026-01-01</n>{second}</r>");
    assert_eq!(
        [
            with("skip").check(&document("<n>x</n>")),
            with("lax").check(&document("<z/>")),
            with("strict").check(&document("<n>1</n>"))
        ]
        .concat(),
        NONE
    );
    with("lax").assert_one(&document("<z><n>x</n></z>"), "invalid value `x` in `n`");
    with("strict").assert_one(&document("<z/>"), "the element `z` is not declared");
    root("<xs:sequence><xs:any namespace='##other'/></xs:sequence>", "")
        .assert_one("<r/>", "missing an element in a namespace in `r`");
}

const DERIVED: &str = "<xs:complexType name='base'><xs:sequence><xs:element name='a' minOccurs='0'/></xs:sequence><xs:attribute name='x'/></xs:complexType>
    <xs:complexType name='more'><xs:complexContent><xs:extension base='base'><xs:sequence><xs:element name='b'/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>
    <xs:complexType name='less'><xs:complexContent><xs:restriction base='base'><xs:attribute name='x' use='prohibited'/></xs:restriction></xs:complexContent></xs:complexType>
    <xs:element name='r' type='base' nillable='true'/><xs:element name='closed' type='base' block='extension'/>";

#[test]
fn xsi_type_follows_derivation_unless_it_is_blocked() {
    let project = xsd(DERIVED);
    assert_eq!(project.check(&format!("<r {XSI} xsi:type='more' x='1'><a/><b/></r>")), NONE);
    project.assert_one(&format!("<r {XSI} xsi:type='less' x='1'/>"), "`r` has no attribute `x`");
    project.assert_one(
        &format!("<closed {XSI} xsi:type='more'><b/></closed>"),
        "`more` cannot stand for the type of `closed`",
    );
    project.assert_one(&format!("<r {XSI} xsi:type='none'/>"), "there is no type `none`");
}

#[test]
fn xsi_nil_needs_a_nillable_and_empty_element() {
    let project = xsd(DERIVED);
    assert_eq!(project.check(&format!("<r {XSI} xsi:type='more' xsi:nil='true'/>")), NONE);
    project.assert_one(&format!("<r {XSI} xsi:nil='1'><a/></r>"), "is nil, so it must be empty");
    project.assert_one(&format!("<closed {XSI} xsi:nil='false'/>"), "is not nillable");
}

#[test]
fn include_import_and_redefine_bring_components_together() {
    let main = xsd_text(
        "targetNamespace='urn:m' xmlns='urn:m' xmlns:o='urn:o'",
        "<xs:import namespace='urn:o' schemaLocation='o.xsd'/><xs:import namespace='http://www.w3.org/XML/1998/namespace' schemaLocation='https://example.org/xml.xsd'/>
        <xs:redefine schemaLocation='chameleon.xsd'><xs:group name='g'><xs:sequence><xs:group ref='g'/><xs:element ref='o:o'/></xs:sequence></xs:group></xs:redefine>",
    );
    let chameleon = xsd_text(
        "",
        "<xs:group name='g'><xs:sequence><xs:element name='a'/></xs:sequence></xs:group>
        <xs:element name='r'><xs:complexType><xs:group ref='g'/><xs:attribute ref='xml:lang'/></xs:complexType></xs:element>",
    );
    let mut project = project(&[
        ("m.xsd", &main),
        ("chameleon.xsd", &chameleon),
        ("o.xsd", &xsd_text("targetNamespace='urn:o'", "<xs:element name='o'/>")),
    ]);
    project.settings.schemas = vec!["/m.xsd".into()];
    assert_eq!(
        project.fix("<r xmlns='urn:m' xml:lang='en'/>"),
        "<r xmlns='urn:m' xml:lang='en'><a xmlns=\"\"/><o xmlns=\"urn:o\"/></r>"
    );
    project.assert_one("<r xmlns='urn:m'><a/><o xmlns='urn:o'/></r>", "`a` is in the wrong namespace for `r`");
}

#[test]
fn keys_compare_values_and_not_their_spelling() {
    let project = xsd(
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='i' maxOccurs='unbounded'><xs:complexType>
        <xs:attribute name='n' type='xs:decimal'/><xs:attribute name='to' type='xs:int'/></xs:complexType></xs:element></xs:sequence></xs:complexType>
        <xs:key name='k'><xs:selector xpath='.//i'/><xs:field xpath='@n'/></xs:key>
        <xs:keyref name='f' refer='k'><xs:selector xpath='i | ./x'/><xs:field xpath='@to'/></xs:keyref></xs:element>",
    );
    assert_eq!(project.check("<r><i n='1.0' to='10'/><i n='10.00' to='01'/></r>"), NONE);
    project.assert_one("<r><i n='1'/><i n='1.00'/></r>", "`1.00` is used twice");
    project.assert_one("<r><i/></r>", "lacks a value that the key `k` needs");
    project.assert_one("<r><i n='1' to='2'/></r>", "`2` matches no value of the key `k`");
}

#[test]
fn house_rules_know_elements_by_their_local_names() {
    let body = "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' minOccurs='0'/></xs:sequence></xs:complexType></xs:element>";
    let project = under(&[
        ("r.xsd", &xsd_text("targetNamespace='urn:r' elementFormDefault='qualified'", body)),
        ("house.rules", "r = a"),
    ]);
    assert_eq!(project.fix("<p:r xmlns:p='urn:r'/>"), "<p:r xmlns:p='urn:r'><p:a/></p:r>");
}

#[test]
fn a_broken_schema_is_reported_in_its_own_file() {
    let doubling: String = (0..60).map(|n| format!("<xs:group name='g{n}'><xs:sequence><xs:group ref='g{0}'/><xs:group ref='g{0}'/></xs:sequence></xs:group>", n + 1)).collect();
    for (project, expected) in [
        (xsd("<xs:element name='r'></xs:schema>"), "/r.xsd ["),
        (root("<xs:sequense/>", ""), "`xs:sequense` cannot stand here"),
        (root("<xs:sequence maxOccurs='many'/>", ""), "expected a count for `maxOccurs`"),
        (
            root("<xs:group ref='g'/>", "<xs:group name='g'><xs:sequence><xs:group ref='g'/></xs:sequence></xs:group>"),
            "this definition is circular",
        ),
        (
            xsd("<xs:element name='r' type='t'/><xs:simpleType name='t'><xs:restriction base='t'/></xs:simpleType>"),
            "this definition is circular",
        ),
        (
            xsd("<xs:include schemaLocation='gone.xsd'/><xs:element name='r' type='t'/>"),
            "[gone.xsd] cannot read this include",
        ),
    ] {
        project.assert_one("<r/>", expected);
    }
    let found = root("<xs:group ref='g0'/>", &format!("{doubling}<xs:group name='g60'><xs:sequence/></xs:group>"))
        .check("<r/>");
    assert!(found.iter().all(|finding| finding.contains("limit")) && !found.is_empty(), "{found:?}");
}

#[test]
fn times_are_equal_across_time_zones() {
    for (ty, fixed, same, other) in [
        ("dateTime", "2024-02-29T23:30:00Z", "2024-03-01T00:30:00+01:00", "2024-02-29T23:30:00"),
        ("time", "12:00:00.50Z", "13:00:00.5+01:00", "12:00:00.5+01:00"),
        ("date", "2025-12-31-12:00", "2026-01-01+12:00", "2025-12-31Z"),
    ] {
        let project = xsd(&format!("<xs:element name='r' type='xs:{ty}' fixed='{fixed}'/>"));
        assert_eq!(project.check(&format!("<r>{same}</r>")), NONE);
        project.assert_one(&format!("<r>{other}</r>"), "invalid value");
    }
}

#[test]
fn declared_attributes_are_checked_on_undeclared_elements() {
    xsd("<xs:element name='r'/><xs:attribute name='g' type='xs:int'/>").assert_one("<r><u g='x'/></r>", "for `g`");
}

#[test]
fn the_xml_attributes_are_those_that_the_schema_imports() {
    let (namespace, document) = ("'http://www.w3.org/XML/1998/namespace'", "<r xml:lang='de_DE'/>");
    let main = |import: &str| xsd_text("", &format!("{import}<xs:element name='r'/>"));
    let import = main(&format!("<xs:import namespace={namespace} schemaLocation='xml.xsd'/>"));
    assert_eq!(under(&[("r.xsd", &main(""))]).check(document), NONE);
    under(&[("r.xsd", &import)]).assert_one(document, "matching");
    let own = xsd_text(&format!("targetNamespace={namespace}"), "<xs:attribute name='lang' fixed='en'/>");
    under(&[("r.xsd", &import), ("xml.xsd", &own)]).assert_one(document, "expected `en`");
}

#[test]
fn ids_count_in_unions_and_lists() {
    let project = root(
        "<xs:attribute name='one'><xs:simpleType><xs:union memberTypes='xs:int xs:ID'/></xs:simpleType></xs:attribute>
         <xs:attribute name='many'><xs:simpleType><xs:list itemType='xs:ID'/></xs:simpleType></xs:attribute>
         <xs:attribute name='to'><xs:simpleType><xs:union memberTypes='xs:int xs:IDREFS'/></xs:simpleType></xs:attribute>",
        "",
    );
    assert_eq!([project.check("<r one='a' many='b c' to='a c'/>"), project.check("<r to='1'/>")].concat(), NONE);
    project.assert_one("<r one='a' many='b a'/>", "the ID `a` is already");
    project.assert_one("<r one='1' to='x'/>", "no element has the ID `x`");
}

#[test]
fn blocks_hold_on_types_in_between_and_on_union_members() {
    let extends = |name: &str, block: &str, base: &str| {
        let content = format!("<xs:complexContent><xs:extension base='{base}'/></xs:complexContent>");
        format!("<xs:complexType name='{name}' block='{block}'>{content}</xs:complexType>")
    };
    let types = format!("<xs:complexType name='A'/>{}{}", extends("B", "#all", "A"), extends("C", "", "B"));
    let project = root(
        "<xs:sequence><xs:element ref='a'/></xs:sequence>",
        &format!(
            "{types}<xs:element name='a' type='A'/><xs:element name='b' type='B' substitutionGroup='a'/>
             <xs:element name='c' type='C' substitutionGroup='a'/>
             <xs:element name='u' block='restriction'><xs:simpleType><xs:union memberTypes='I'/></xs:simpleType></xs:element>
             <xs:simpleType name='I'><xs:restriction base='xs:int'/></xs:simpleType>"
        ),
    );
    assert_eq!(project.check("<r><b/></r>"), NONE);
    assert!(project.check("<r><c/></r>").concat().contains("`c`"));
    project.assert_one(&format!("<u {XSI} xsi:type='I'>1</u>"), "cannot stand for");
}

#[test]
fn only_a_bare_group_forbids_white_space() {
    assert_eq!(
        root("<xs:sequence><xs:element name='a' minOccurs='0' maxOccurs='0'/></xs:sequence>", "").check("<r> </r>"),
        NONE
    );
    root("<xs:sequence/>", "").assert_one("<r> </r>", "must be empty");
}

#[test]
fn a_prohibition_in_an_attribute_group_has_no_effect() {
    let prohibition = "<xs:attribute name='a' use='prohibited'/>";
    let restricted = |body: &str| {
        root(
            &format!("<xs:complexContent><xs:restriction base='B'>{body}</xs:restriction></xs:complexContent>"),
            &format!(
                "<xs:complexType name='B'><xs:attribute name='a'/></xs:complexType><xs:attributeGroup name='g'>{prohibition}</xs:attributeGroup>"
            ),
        )
    };
    assert_eq!(restricted("<xs:attributeGroup ref='g'/>").check("<r a='1'/>"), NONE);
    restricted(prohibition).assert_one("<r a='1'/>", "has no attribute `a`");
}

#[test]
fn a_type_inside_a_redefinition_derives_from_the_new_type() {
    let extension =
        |body: &str| format!("<xs:complexContent><xs:extension base='T'>{body}</xs:extension></xs:complexContent>");
    let inner = format!(
        "<xs:sequence><xs:element name='x' minOccurs='0'><xs:complexType>{}</xs:complexType></xs:element></xs:sequence>",
        extension("")
    );
    let main = format!(
        "<xs:redefine schemaLocation='t.xsd'><xs:complexType name='T'>{}</xs:complexType></xs:redefine><xs:element name='r' type='T'/>",
        extension(&inner)
    );
    let project = project(&[("r.xsd", &xsd_text("", &main)), ("t.xsd", &xsd_text("", "<xs:complexType name='T'/>"))]);
    assert_eq!(project.check("<?xml-model href='r.xsd'?><r><x><x/></x></r>"), NONE);
}

#[test]
fn a_key_cannot_use_a_nillable_element() {
    let key = "<xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='.'/></xs:key>";
    xsd(&format!("<xs:element name='r' type='xs:int' nillable='true'>{key}</xs:element>"))
        .assert_one("<r>1</r>", "nillable");
}

#[test]
fn numbers_have_any_number_of_digits() {
    let long = "9".repeat(60);
    let facets =
        format!("<xs:maxExclusive value='{long}'/><xs:minInclusive value='-5'/><xs:fractionDigits value='1'/>");
    let project = xsd(&format!(
        "<xs:element name='r'><xs:simpleType><xs:restriction base='xs:decimal'>{facets}</xs:restriction></xs:simpleType></xs:element>"
    ));
    for (value, is_valid) in [
        (format!("0{}8.50", &long[1..]), true),
        ("7".into(), true),
        (long.clone(), false),
        (format!("-{long}"), false),
        (format!("{}.25", &long[1..]), false),
    ] {
        assert_eq!(project.check(&format!("<r>{value}</r>")).is_empty(), is_valid, "{value}");
    }
    assert!(xsd("<xs:element name='r' type='xs:positiveInteger'/>").check(&format!("<r>{long}</r>")).is_empty());
    assert!(!xsd("<xs:element name='r' type='xs:long'/>").check(&format!("<r>{long}</r>")).is_empty());
}

#[test]
fn a_fixed_name_has_the_prefixes_of_the_schema() {
    let body = "<xs:element name='r' type='xs:QName' fixed='p:a'/>\
        <xs:element name='s'><xs:complexType><xs:attribute name='v' type='xs:QName' fixed='p:a'/></xs:complexType></xs:element>";
    let project = under(&[("r.xsd", &xsd_text("xmlns:p='urn:p'", body))]);
    for good in ["<r xmlns:q='urn:p'>q:a</r>", "<r/>", "<s xmlns:q='urn:p' v='q:a'/>"] {
        assert_eq!(project.check(good), NONE);
    }
    project.assert_one("<r xmlns:p='urn:other'>p:a</r>", "invalid value");
    project.assert_one("<s xmlns:p='urn:other' v='p:a'/>", "invalid value");
}

#[test]
fn a_wildcard_admits_no_second_id() {
    let project =
        root("<xs:anyAttribute/>", "<xs:attribute name='a' type='xs:ID'/><xs:attribute name='b' type='xs:ID'/>");
    assert_eq!(project.check("<r a='x'/>"), NONE);
    project.assert_one("<r a='x' b='y'/>", "[b] `r` can have only one ID attribute");
}

#[test]
fn a_key_that_two_inner_scopes_have_cannot_be_referred_to() {
    let project = xsd(
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:element ref='s' maxOccurs='9'/></xs:sequence>\
         <xs:attribute name='to' type='xs:int'/></xs:complexType>\
         <xs:keyref name='to' refer='k'><xs:selector xpath='.'/><xs:field xpath='@to'/></xs:keyref></xs:element>\
         <xs:element name='s' type='xs:int'><xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='.'/></xs:key></xs:element>",
    );
    assert_eq!(project.check("<r to='1'><s>1</s><s>2</s><s>2</s></r>"), NONE);
    project.assert_one("<r to='2'><s>1</s><s>2</s><s>2</s></r>", "matches more than one value");
}

#[test]
fn redefinitions_build_on_each_other_in_whatever_order_their_files_are_met() {
    let adding = |file: &str, name: &str| {
        let group = format!(
            "<xs:group name='g'><xs:sequence><xs:group ref='g'/><xs:element name='{name}'/></xs:sequence></xs:group>"
        );
        xsd_text("", &format!("<xs:redefine schemaLocation='{file}'>{group}</xs:redefine>"))
    };
    let first = "<xs:group name='g'><xs:sequence><xs:element name='a'/></xs:sequence></xs:group>\
        <xs:element name='r'><xs:complexType><xs:group ref='g'/></xs:complexType></xs:element>";
    let project = project(&[
        ("all.xsd", &xsd_text("", "<xs:include schemaLocation='b.xsd'/><xs:include schemaLocation='c.xsd'/>")),
        ("a.xsd", &xsd_text("", first)),
        ("b.xsd", &adding("a.xsd", "b")),
        ("c.xsd", &adding("b.xsd", "c")),
    ]);
    assert_eq!(project.check("<?xml-model href='all.xsd'?><r><a/><b/><c/></r>"), NONE);
}

#[test]
fn what_needs_a_type_that_is_not_built_in_is_left_out() {
    let attributes = "<xs:attribute name='v' type='xs:error' vc:typeAvailable='xs:error'/>\
        <xs:attribute name='v' type='xs:int' vc:typeUnavailable='xs:error'/>";
    let body = format!("<xs:element name='r'><xs:complexType>{attributes}</xs:complexType></xs:element>");
    let project = under(&[("r.xsd", &xsd_text("xmlns:vc='http://www.w3.org/2007/XMLSchema-versioning'", &body))]);
    assert_eq!(project.check("<r v='1'/>"), NONE);
}

#[test]
fn numbers_near_a_bound_are_compared_exactly() {
    let project =
        xsd("<xs:element name='r'><xs:simpleType><xs:restriction base='xs:decimal'><xs:minInclusive value='-90'/>
        <xs:maxExclusive value='90.5'/></xs:restriction></xs:simpleType></xs:element>");
    for number in ["0", "-0.5", "12.", "-90.0", "90.49999999999999999999", "+7", " 8 "] {
        assert_eq!(project.check(&format!("<r>{number}</r>")), NONE, "{number}");
    }
    for number in ["-90.00000000000000000001", "90.5", "91", "1.2.3", "1e1", "-", "1-", "1234567890123456789"] {
        project.assert_one(&format!("<r>{number}</r>"), "invalid value");
    }
}

#[test]
fn a_looser_white_space_facet_does_not_change_which_values_are_equal() {
    for base in ["token", "normalizedString"] {
        let project = xsd(&format!(
            "<xs:element name='r' fixed='a b'><xs:simpleType><xs:restriction base='xs:{base}'>
            <xs:whiteSpace value='preserve'/></xs:restriction></xs:simpleType></xs:element>"
        ));
        assert_eq!(project.check("<r>a\tb</r>"), NONE);
    }
}
