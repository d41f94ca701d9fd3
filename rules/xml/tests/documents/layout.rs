//! Formatting: the author's style stays, and the meaning never changes.

use crate::seed::seeded;
use crate::support::{Layout, Project, XSI, path_of, project, under, xsd, xsd_text};
use lacuna_rules::Interrupt;
use lacuna_rules::text::source::Source;
use lacuna_xml::analysis::quick::InOrder;
use lacuna_xml::layout::{self, Expand, Options};
use lacuna_xml::mend::apply;
use proptest::prelude::*;
use proptest::sample::select;

const DTD: &str = "<!ELEMENT s (title, (p | note | pre | s | br)*)><!ELEMENT title (#PCDATA)><!ELEMENT br EMPTY>
<!ELEMENT p (#PCDATA | em | note | ul)*><!ELEMENT em (#PCDATA)><!ELEMENT note (p*)><!ELEMENT ul (p+)>
<!ELEMENT pre (p*)><!ATTLIST pre xml:space (preserve) #FIXED 'preserve'>";

fn book() -> Project {
    under(&[("s.dtd", DTD)])
}

fn layout(project: &Project, text: &str, options: &Options) -> Option<Layout> {
    let document = path_of("doc.xml");
    let usual_indent = || project.library.site(&document, &[]).usual_indent(&document);
    let whole = Layout::of(text, |sink| project.analyze(text).lay_out(text, options, &usual_indent, sink));
    // So every test here is also one of the layout in pieces.
    for piece_bytes in [1, 40] {
        if let Some(pieced) = in_pieces(project, text, options, piece_bytes) {
            let result =
                |layout: &Layout| (apply(text, &layout.edits), layout.note.as_ref().map(|note| note.span.clone()));
            assert_eq!(Some(result(&pieced)), whole.as_ref().map(result), "{text}");
        }
    }
    whole
}

fn in_pieces(project: &Project, text: &str, options: &Options, piece_bytes: usize) -> Option<Layout> {
    let Project { library, settings } = project;
    let (source, interrupt) = (&Source::new("/doc.xml", text), &Interrupt::default());
    let document = InOrder { source, settings, library, piece_bytes, needs_schema: false, interrupt };
    let usual_indent = || library.site(source.path(), &[]).usual_indent(&path_of("doc.xml"));
    Layout::of(text, |sink| layout::in_pieces(document, options, &usual_indent, sink))
}

/// Formatting the result changes nothing more.
#[track_caller]
fn formatted_with(project: &Project, text: &str, options: &Options) -> String {
    let once = apply(text, &layout(project, text, options).unwrap().edits);
    assert_eq!(layout(project, &once, options).unwrap().edits, [], "{once}");
    once
}

#[track_caller]
fn formatted(project: &Project, text: &str) -> String {
    formatted_with(project, text, &Options::default())
}

#[track_caller]
fn expanded(project: &Project, text: &str) -> String {
    formatted_with(project, text, &Options { expand: Expand::Always, ..Options::default() })
}

#[test]
fn content_stays_as_it_is() {
    let text = "<s><title> T </title> <!-- why -->\r\n\r\n\r\n<p>a\r\n<note> <p/></note></p><pre> <p/></pre><note><p/></note></s>";
    let laid_out = "<s>\r\n  <title> T </title> <!-- why -->\r\n\r\n  <p>a\r\n<note> <p/></note></p>\r\n  <pre> <p/></pre>\r\n  <note>\r\n    <p/>\r\n  </note>\r\n</s>";
    assert_eq!(formatted(&book(), text), laid_out);
    assert!(layout(&book(), "<s><p></s>", &Options::default()).is_none());
}

#[test]
fn without_a_schema_only_existing_lines_are_indented() {
    assert_eq!(
        formatted(&project(&[]), "<a>\n<b><i>x</i> <i>y</i></b>\n<c>\n<d/><d/>\n</c>\n</a>"),
        "<a>\n  <b><i>x</i> <i>y</i></b>\n  <c>\n    <d/><d/>\n  </c>\n</a>"
    );
}

#[test]
fn a_tidy_file_is_left_alone() {
    for text in [
        "<s>\n\n    <title/>\n\n    <p/>\n\n</s>",
        "<s> <!-- why -->\n\t<title/>\n</s>",
        "<s>\n<title/>\n<note>\n\t<p/>\n</note>\n</s>",
        "<s>\n  <title/>\n  <note><!-- none yet --></note>\n</s>",
    ] {
        assert_eq!(formatted(&book(), text), text);
        assert_eq!(formatted(&project(&[]), text), text);
    }
}

#[test]
fn the_indent_is_that_of_most_lines_or_else_of_the_surroundings() {
    let with = |files: &[(&str, &str)], text: &str| formatted(&project(files), text);
    assert_eq!(with(&[], "<r>\n <a/>\n   <a/>\n   <a/>\n</r>"), "<r>\n   <a/>\n   <a/>\n   <a/>\n</r>");
    let flat = "<r>\n<a/>\n</r>";
    let neighbour = ("other.xml", "<r>\n     <a/>\n</r>");
    let config = (".editorconfig", "[*]\nindent_size = 8\n[*.{xml,dita}]\nindent_size = 3\n[*.md]\nindent_style = tab");
    assert_eq!(with(&[neighbour, config], flat), "<r>\n   <a/>\n</r>");
    assert_eq!(with(&[neighbour], flat), "<r>\n     <a/>\n</r>");
    assert_eq!(with(&[config], "<r>\n\t<a/>\n</r>"), "<r>\n\t<a/>\n</r>");
}

#[test]
fn the_lines_of_a_comment_or_a_tag_move_together_or_not_at_all() {
    let plain = project(&[]);
    let text = "<r>\n<!--\n a\n\n-->\n<a b='1'\n   c='2'\n/>\n</r>";
    assert_eq!(formatted(&plain, text), "<r>\n  <!--\n   a\n\n  -->\n  <a b='1'\n     c='2'\n  />\n</r>");
    let pinned = "<r>\n  <a/>\n      <!-- a\nb -->\n  <a/>\n</r>";
    assert_eq!(formatted(&plain, pinned), pinned);
}

#[test]
fn the_formatter_can_be_switched_off() {
    let kept = "<!-- @formatter:off -->\n<note> <p/>  <p/> </note>\n <!-- @formatter:on -->";
    let text = format!("<s><title/>\n{kept}<note><p/></note></s>");
    assert_eq!(formatted(&book(), &text), format!("<s>\n  <title/>\n  {kept}\n  <note>\n    <p/>\n  </note>\n</s>"));
}

#[test]
fn a_document_whose_schema_is_missing_is_left_with_a_warning() {
    let Layout { edits, note } =
        layout(&project(&[]), "<!DOCTYPE r SYSTEM 'gone.dtd'><r>\n<a/>\n</r>", &Options::default()).unwrap();
    assert!(edits.is_empty() && note.is_some_and(|note| !note.is_error() && note.message.contains("gone.dtd")));
}

#[test]
fn space_that_a_doctype_preserves_or_that_nil_forbids_is_not_touched() {
    let preserving =
        "<!DOCTYPE r [<!ATTLIST code xml:space (preserve) 'preserve'>]><r>\n  <code>\n<b/>\n      <b/>\n</code>\n</r>";
    assert_eq!(formatted(&project(&[]), preserving), preserving);
    let grammar = under(&[("r.rnc", "element r { element code { element b { empty }* } }")]);
    assert_eq!(formatted(&grammar, preserving), preserving);

    let list = "<xs:complexType><xs:sequence><xs:element name='x'/></xs:sequence></xs:complexType>";
    let nil = format!("<r {XSI} xsi:nil='true'><!-- unknown --></r>");
    assert_eq!(expanded(&xsd(&format!("<xs:element name='r' nillable='true'>{list}</xs:element>")), &nil), nil);
}

#[test]
fn expanding_breaks_up_data_and_leaves_prose() {
    let text = "<?xml version='1.0'?><r><a><b>1</b></a><p>x <i>y</i></p><p><i>y</i><i>z</i></p><q><i/> <i/></q></r>";
    let Layout { edits, note } = layout(&project(&[]), text, &Options::default()).unwrap();
    assert!(edits.is_empty() && note.unwrap().message.contains("--expand"));
    let wanted = "<?xml version='1.0'?>\n<r>\n  <a>\n    <b>1</b>\n  </a>\n  <p>x <i>y</i></p>\n  <p><i>y</i><i>z</i></p>\n  <q><i/> <i/></q>\n</r>";
    assert_eq!(expanded(&project(&[]), text), wanted);
    let in_editor = Options { expand: Expand::IfOnOneLine, ..Options::default() };
    assert_eq!(formatted_with(&project(&[]), text, &in_editor), wanted);
    assert_eq!(formatted_with(&project(&[]), "<r>\n  <a><b/></a>\n</r>", &in_editor), "<r>\n  <a><b/></a>\n</r>");
}

#[test]
fn expanding_indents_the_blocks_in_an_element_that_may_hold_text() {
    let text = "<p><em>a</em><em>b</em><ul><p>c</p></ul></p>";
    assert_eq!(formatted(&book(), text), text);
    assert_eq!(expanded(&book(), text), "<p>\n  <em>a</em><em>b</em>\n  <ul>\n    <p>c</p>\n  </ul>\n</p>");
}

#[test]
fn a_wide_tag_gets_a_line_for_each_attribute_and_slashes_are_spaced_alike() {
    let options = Options { width: Some(20), space_before_slash: Some(true), ..Options::default() };
    assert_eq!(
        formatted_with(&project(&[]), "<r>\n<a b='1' c='2'/>\n<a b='1' c='2' d='3'/>\n<p>x<br/></p>\n</r>", &options),
        "<r>\n  <a b='1' c='2' />\n  <a\n    b='1'\n    c='2'\n    d='3' />\n  <p>x<br /></p>\n</r>"
    );
}

#[test]
fn the_edits_of_a_long_document_are_few() {
    let text = format!("<s><title/>{}</s>", "<note><p/></note>".repeat(20_000));
    assert!(layout(&book(), &text, &Options::default()).unwrap().edits.len() < 2_100);
    assert_eq!(
        formatted(&book(), &text),
        format!("<s>\n  <title/>{}\n</s>", "\n  <note>\n    <p/>\n  </note>".repeat(20_000))
    );
}

#[test]
fn a_long_document_needs_no_tree_of_the_whole() {
    let text = |line: &str| {
        format!("<s>{line}<title/>{}{line}</s>", format!("{line}<note>{line}<p>a</p>{line}<!--c--></note>").repeat(50))
    };
    let expanding = Options { expand: Expand::Always, ..Options::default() };
    for (project, text) in
        [(book(), text("")), (book(), text("\n")), (project(&[]), text("")), (project(&[]), text("\n"))]
    {
        for options in [&Options::default(), &expanding] {
            assert!(in_pieces(&project, &text, options, 30).is_some(), "{text}");
            formatted_with(&project, &text, options);
        }
    }
}

/// The same vocabulary in each schema language, and under two schemas at once.
fn vocabularies() -> Vec<Project> {
    let choice = |names: &str| {
        let elements: String = names.split(' ').map(|name| format!("<xs:element ref='{name}'/>")).collect();
        format!("<xs:choice minOccurs='0' maxOccurs='unbounded'>{elements}</xs:choice>")
    };
    let element = |name: &str, mixed: bool, content: &str| {
        format!(
            "<xs:element name='{name}' nillable='true'><xs:complexType mixed='{mixed}'>{content}</xs:complexType></xs:element>"
        )
    };
    let xsd = xsd_text(
        "",
        &[
            element("s", false, &choice("title p note s br")),
            element("note", false, &choice("p")),
            element("p", true, &choice("em note")),
            element("br", false, ""),
            "<xs:element name='title' type='xs:token'/><xs:element name='em' type='xs:string' fixed=''/>".into(),
        ]
        .concat(),
    );
    let rnc = "start = s\ns = element s { (element title { text } | p | note | s | element br { empty })* }
        note = element note { p+ | string '' }\np = element p { mixed { (element em { string 'x' } | note)* } }";
    let rules = "s = (title | p | note | s | br)*\nnote = p*\np = (#text | em | note)*\ntitle = /[a-z]*/";
    let files = [("s.dtd", DTD), ("s.xsd", &xsd), ("s.rnc", rnc), ("s.rules", rules)];
    let single = files.iter().map(|file| under(&[*file]));
    single.chain([under(&[files[2], files[1]]), project(&[])]).collect()
}

fn content() -> impl Strategy<Value = String> {
    let leaf = select(vec![
        "",
        "",
        " ",
        "\n",
        "\n\n\t",
        "\n    ",
        "x",
        "<!-- c -->",
        "<!-- c\n d -->",
        "<?pi?>",
        "<br/>",
        "<title>t</title>",
        "<p>a <em>x</em></p>",
        "<![CDATA[ ]]>",
        "&#32;",
        "<note xsi:nil='true'><!--n--></note>",
        "<br><!--n--></br>",
    ]);
    leaf.prop_map(String::from).prop_recursive(4, 24, 5, |inner| {
        let name = select(vec!["s", "s", "s", "note", "note", "p", "pre", "em", "title"]);
        (name, prop::collection::vec(inner, 0..5)).prop_map(|(name, all)| format!("<{name}>{}</{name}>", all.concat()))
    })
}

/// Each run between two tags that is not only white space.
fn texts(document: &str) -> Vec<&str> {
    let runs = document.split('<').filter_map(|piece| piece.rsplit_once('>')).map(|(_, run)| run);
    runs.filter(|run| !run.trim().is_empty()).collect()
}

#[test]
fn no_verdict_and_no_text_changes() {
    let vocabularies = vocabularies();
    let bodies = prop::collection::vec(content(), 1..5);
    let property = |(body, expand): (Vec<String>, Expand)| {
        let text = format!("<s {XSI}>{}</s>", body.concat());
        for project in &vocabularies {
            let laid_out = formatted_with(project, &text, &Options { expand, ..Options::default() });
            let verdict =
                |text: &str| project.analyze(text).problems().iter().filter(|problem| problem.is_error()).count();
            prop_assert_eq!(verdict(&laid_out) == 0, verdict(&text) == 0, "{} gives {}", text, laid_out);
            prop_assert_eq!(texts(&laid_out), texts(&text));
            prop_assert!(
                laid_out.chars().filter(|c| !c.is_whitespace()).eq(text.chars().filter(|c| !c.is_whitespace()))
            );
            let nil = "xsi:nil='true'><!--n--></note>";
            prop_assert_eq!(laid_out.matches(nil).count(), text.matches(nil).count());
        }
        Ok(())
    };
    let cases = (bodies, select(vec![Expand::Never, Expand::Always]));
    proptest::test_runner::TestRunner::new(seeded(200)).run(&cases, property).unwrap();
}
