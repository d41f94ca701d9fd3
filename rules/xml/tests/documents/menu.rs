//! The order of the menu, and what it offers beside the schema's elements.

use crate::assist::{accept, labels, suggest};
use crate::support::{Project, XSI, model, project, under, xsd};
use lacuna_rules::Interrupt;
use lacuna_rules::text::source::Source;
use lacuna_xml::assist::{self, DocumentTemplate, Obstacle, schema_names};

fn studied(project: Project) -> Project {
    project.library.site("/doc.xml".as_ref(), &[]).study();
    project
}

#[test]
fn habits_order_the_menu_and_needed_elements_lead() {
    let project = model("(a | b | c)*");
    assert_eq!(labels(&project, "<r>$0</r>"), ["a", "b", "c"]);
    assert_eq!(labels(&project, "<r><b/><c/><b/><c/><b/>$0</r>")[0], "c");
    assert_eq!(labels(&model("(a*, b)"), "<r><a/><a/><a/>$0</r>"), ["b", "a"]);
}

#[test]
fn without_a_schema_the_project_says_what_goes_where() {
    let project = studied(project(&[("other.xml", "<conf><port open='yes'/><host/></conf>")]));
    assert_eq!(labels(&project, "<conf><$0<host/></conf>"), ["port", "host"]);
    assert_eq!(accept(&project, "<conf><port $0/></conf>", "open"), "<conf><port open=\"\"/></conf>");
}

#[test]
fn under_a_wildcard_the_usual_names_are_offered() {
    let any = "<xs:sequence><xs:any processContents='skip' minOccurs='0' maxOccurs='9'/></xs:sequence>";
    let project = xsd(&format!("<xs:element name='r'><xs:complexType>{any}</xs:complexType></xs:element>"));
    assert_eq!(accept(&project, "<r><flag/><$0</r>", "flag"), "<r><flag/><flag></flag></r>");
}

#[test]
fn a_template_settles_a_choice_only_by_habit() {
    let dtd = "<!ELEMENT r (table*)><!ELEMENT table (title, (graphic | group))><!ELEMENT title (#PCDATA)><!ELEMENT graphic EMPTY><!ELEMENT group (title*)>";
    let project = under(&[("r.dtd", dtd)]);
    assert_eq!(accept(&project, "<r>\n <$0\n</r>", "table"), "<r>\n <table>\n   <title></title>\n   \n </table>\n</r>");
    let learnt = accept(&project, "<r>\n <table><title/><group/></table>\n <$0\n</r>", "table");
    assert!(learnt.ends_with(" <table>\n  <title></title>\n  <group>\n   \n  </group>\n </table>\n</r>"), "{learnt}");
}

#[test]
fn a_new_name_goes_into_both_tags() {
    let project = model("(a | b)*");
    for typed in ["<r><a$0>x</a></r>", "<r><ord$0>x</a></r>"] {
        assert_eq!(accept(&project, typed, "b"), "<r><b>x</b></r>");
    }
}

#[test]
fn entities_follow_an_ampersand() {
    let text = "<!DOCTYPE r [<!ENTITY name 'Kettle'>]><r><a>&na$0</a></r>";
    assert_eq!(labels(&model("(a)"), text)[..2], ["name", "amp"]);
    assert!(accept(&model("(a)"), text, "name").ends_with("<a>&name;</a></r>"));
}

#[test]
fn values_come_with_their_notes_and_replace_what_was_typed() {
    let listed = "<xs:restriction base='xs:string'><xs:enumeration value='in progress'><xs:annotation><xs:documentation>Begun.</xs:documentation></xs:annotation></xs:enumeration></xs:restriction>";
    let attributes = format!(
        "<xs:attribute name='state'><xs:simpleType>{listed}</xs:simpleType></xs:attribute><xs:attribute name='tries' type='xs:int' default='3'/>"
    );
    let project = xsd(&format!(
        "<xs:element name='r' nillable='true'><xs:complexType>{attributes}</xs:complexType></xs:element>"
    ));
    assert_eq!(accept(&project, "<r state='in pr$0'/>", "in progress"), "<r state='in progress'/>");
    assert_eq!(accept(&project, "<r state='$0/>", "in progress"), "<r state='in progress'/>");
    assert_eq!(suggest(&project, "<r state='$0'/>")[0].documentation.as_deref(), Some("Begun."));
    assert_eq!(labels(&project, "<r tries='$0'/>"), ["3"]);
    assert_eq!(labels(&project, &format!("<r {XSI} $0/>")), ["state", "tries", "xsi:nil"]);
    assert_eq!(labels(&project, &format!("<r {XSI} xsi:nil='$0'/>")), ["true", "false"]);
}

#[test]
fn an_id_is_shown_with_its_title() {
    let project = under(&[(
        "r.dtd",
        "<!ELEMENT s (title, s?)><!ELEMENT title (#PCDATA)><!ATTLIST s id ID #IMPLIED to IDREF #IMPLIED>",
    )]);
    let offered = suggest(&project, "<s id='one'><title>First\n steps</title><s to='$0'><title/></s></s>");
    assert_eq!((&*offered[0].label, offered[0].documentation.as_deref()), ("one", Some("`s`: First steps")));
}

#[test]
fn documentation_is_readable() {
    let dtd = under(&[("r.dtd", "<!-- ===== The whole\n   report. ===== -->\n<!ELEMENT r EMPTY>")]);
    assert_eq!(dtd.analyze("<r/>").explain("<r/>", 1).unwrap().notes, ["The whole report."]);
    let html = "<xs:documentation>4.0.0+</xs:documentation><xs:documentation>Use &lt;code>jar&lt;/code>.&lt;br/>&lt;b>Or&lt;/b> &lt;a href='x'>this&lt;/a>.</xs:documentation>";
    let maven = xsd(&format!("<xs:element name='r'><xs:annotation>{html}</xs:annotation></xs:element>"));
    assert_eq!(maven.analyze("<r/>").explain("<r/>", 1).unwrap().notes[0], "Use `jar`.\n\nOr this (x).");
}

#[test]
fn an_address_offers_the_files_beside_the_document() {
    let project = project(&[("img/a b.png", ""), ("one.xml", "<a/>")]);
    let offered = |text: &str| {
        let files =
            project.analyze(text).suggest_files(&Source::new("/doc.xml", text), text.len() - 3, &project.library);
        files.into_iter().map(|file| file.template.text).collect::<Vec<_>>()
    };
    assert_eq!(offered("<r href=''/>"), ["img/", "one.xml"]);
    assert_eq!(offered("<r href='img/'/>"), ["a%20b.png"]);
}

#[test]
fn an_empty_file_offers_each_kind_that_is_known() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><public publicId='-//T//DTD Memo//EN' uri='memo.dtd'/></catalog>";
    let project = project(&[
        ("catalog.xml", catalog),
        ("memo.dtd", "<!ELEMENT memo (to)><!ELEMENT to (#PCDATA)>"),
        ("lib/n.rnc", "default namespace = 'urn:n' element note { attribute version { '2' }, element p { text }+ }"),
        ("notes/one.xml", "<?xml-model href='../lib/n.rnc'?><note xmlns='urn:n' version='2'><p/></note>"),
    ]);
    let starts = assist::templates_in_menu(
        &Source::new("/doc.xml", "<"),
        1,
        &project.settings,
        &project.library,
        &Interrupt::default(),
    )
    .unwrap();
    assert_eq!(starts.iter().map(|start| &*start.label).take(3).collect::<Vec<_>>(), ["note", "memo", "DITA topic"]);
    for start in &starts[..2] {
        assert_eq!(project.check(&start.template.text), [""; 0], "{}", start.template.text);
    }
}

#[test]
fn schemas_complete_and_find_their_own_names() {
    let xs = "xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' targetNamespace='urn:t'";
    let part = format!("<xs:schema {xs}><xs:complexType name='Shape'/></xs:schema>");
    let project = project(&[("part.xsd", &part)]);
    for (file, text, name, home) in [
        (
            "/s.xsd",
            &*format!(
                "<xs:schema {xs}><xs:include schemaLocation='part.xsd'/><xs:element name='e' type='t:Sh$0ape'/></xs:schema>"
            ),
            "t:Shape",
            "/part.xsd",
        ),
        ("/s.rng", "<grammar><define name='block'/><ref name='bl$0ock'/></grammar>", "block", "/s.rng"),
        ("/s.rnc", "block = text\nstart = element r { bl$0ock }", "block", "/s.rnc"),
        ("/s.dtd", "<!ENTITY % block 'p'><!ELEMENT r (%bl$0ock;)>", "block", "/s.dtd"),
        ("/s.rules", "$block = p\nr = $bl$0ock", "block", "/s.rules"),
    ] {
        let (text, offset) = crate::support::cursor(text);
        let source = Source::new(file, text);
        let offered = schema_names::suggest(&source, offset, &project.settings, &project.library);
        let (built_in, own): (Vec<_>, Vec<_>) =
            offered.iter().map(|one| &*one.label).partition(|label| label.starts_with("xs:"));
        assert_eq!((own, built_in.contains(&"xs:string")), (vec![name], file == "/s.xsd"), "{file}");
        let (_, place) = schema_names::definition(&source, offset, &project.settings, &project.library).unwrap();
        assert_eq!(crate::support::spelt(&place.path), home);
    }
}

#[test]
fn a_misspelt_house_rule_is_flagged_in_its_own_file() {
    let rules = "section = tilte .*";
    let project = project(&[
        ("rules/lacuna.toml", "[[documents]]\nfiles = '*.xml'\nhouse = 'h.rules'"),
        ("rules/h.rules", rules),
        (".git/HEAD", ""),
        ("a.xml", "<!DOCTYPE section [<!ELEMENT section (title)><!ELEMENT title EMPTY>]><section/>"),
    ]);
    let source = std::sync::Arc::new(Source::new("/rules/h.rules", rules));
    let problems = project.library.site(source.path(), &[]).definitions_in(&source).unwrap().0.problems;
    assert!(
        matches!(&problems[..], [only] if rules[only.span.clone()] == *"tilte" && only.message.contains("`title`")),
        "{problems:?}"
    );
}

#[test]
fn an_element_that_needs_one_of_several_attributes_comes_with_the_usual_one() {
    let grammar = "element r { element xref { attribute linkend { text } | attribute href { text } }* }";
    let project = under(&[("r.rnc", grammar)]);
    assert_eq!(accept(&project, "<r><$0</r>", "xref"), "<r><xref linkend=\"\"/></r>");
    assert_eq!(suggest(&project, "<r><$0</r>")[0].template.holes[0].at, "<xref linkend=\"".len());
    assert_eq!(accept(&project, "<r><xref href='a'/><$0</r>", "xref"), "<r><xref href='a'/><xref href=\"\"/></r>");
}

#[test]
fn each_published_template_is_well_formed_and_leads_to_a_download() {
    let project = project(&[]);
    let all =
        assist::templates("/doc.xml".as_ref(), &project.settings, &project.library, &Interrupt::default()).unwrap();
    assert_eq!(all.len(), include_str!("../../src/assist/templates.txt").matches("\n== ").count());
    for DocumentTemplate { name, template, .. } in all {
        let analysis = project.analyze(&template.text);
        assert_eq!(analysis.schema_status().obstacle, Some(Obstacle::NotDownloaded), "{name}");
        assert_eq!(analysis.problems().len(), 1, "{name}");
        assert!(!template.holes.is_empty(), "{name}");
    }
}

#[test]
fn an_empty_file_is_offered_the_templates_that_suit_its_extension() {
    let project = project(&[]);
    let offered = |file: &str, text: &str| {
        let source = Source::new(file, text);
        let all =
            assist::templates_in_menu(&source, text.len(), &project.settings, &project.library, &Interrupt::default());
        all.unwrap().into_iter().map(|template| template.label).collect::<Vec<_>>()
    };
    assert_eq!(offered("/guide.ditamap", ""), ["DITA map", "DITA bookmap"]);
    assert_eq!(offered("/guide.ditamap", "map"), [""; 0]);
}

#[test]
fn the_status_names_the_schema_or_what_is_in_the_way() {
    let project =
        project(&[("r.dtd", "<!ELEMENT r EMPTY>"), ("bad.rnc", "element r {"), ("r.rnc", "element r { empty }")]);
    for (text, files, obstacle) in [
        ("<!DOCTYPE r SYSTEM 'r.dtd'><r/>", &["/r.dtd"][..], None),
        ("<!DOCTYPE r SYSTEM 'r.dtd'><?xml-model href='r.rnc'?><r/>", &["/r.rnc"], None),
        ("<!DOCTYPE r [<!ELEMENT r EMPTY>]><r/>", &[], None),
        ("<r/>", &[], Some(Obstacle::NoSchema)),
        ("<r", &[], Some(Obstacle::NoSchema)),
        ("<!DOCTYPE r SYSTEM 'gone.dtd'><r/>", &[], Some(Obstacle::NotFound)),
        ("<TEI xmlns='http://www.tei-c.org/ns/1.0'/>", &[], Some(Obstacle::NotDownloaded)),
        ("<?xml-model href='bad.rnc'?><r/>", &["/bad.rnc"], Some(Obstacle::Faulty)),
    ] {
        let analysis = project.analyze(text);
        let status = analysis.schema_status();
        assert_eq!(status.files.iter().map(|file| crate::support::spelt(file)).collect::<Vec<_>>(), files, "{text}");
        assert_eq!(status.obstacle, obstacle, "{text}");
    }
}
