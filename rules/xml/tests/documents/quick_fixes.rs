//! Schematron QuickFix.

use crate::schematron::rule_set;
use crate::support::{Project, under};
use lacuna_rules::Interrupt;
use lacuna_xml::mend::{Level, apply};

const NAMESPACE: &str = "xmlns:sqf='http://www.schematron-quickfix.com/validator/process'";

/// A report that always fires on `context`, and names the fix `f`.
fn with_fixes(context: &str, fixes: &str) -> Project {
    let rule = format!(
        "<rule context='{context}'><let name='own' value='name()'/><report test='1' sqf:fix='f'/>{fixes}</rule>"
    );
    let prefixes = "<ns prefix='n' uri='urn:n'/><ns prefix='l' uri='urn:l'/>";
    under(&[("r.sch", &rule_set(NAMESPACE, &format!("{prefixes}<pattern>{rule}</pattern>")))])
}

/// Each action's title, and the text after it.
fn offers(project: &Project, text: &str) -> Vec<(String, String)> {
    let actions = project.analyze(text).actions(text, 0..text.len(), &Interrupt::default()).unwrap();
    let offer = |action: lacuna_xml::mend::Action| {
        let edits: Vec<_> = action.splices.into_iter().map(|splice| (splice.span, splice.template.text)).collect();
        (action.title, apply(text, &edits))
    };
    actions.into_iter().map(offer).collect()
}

/// An empty `expected` says that the fix is not offered.
#[track_caller]
fn assert_fix(context: &str, activities: &str, text: &str, expected: &str) {
    let project = with_fixes(context, &format!("<sqf:fix id='f'>{activities}</sqf:fix>"));
    let results: Vec<_> = offers(&project, text).into_iter().map(|(_, result)| result).collect();
    assert_eq!(results.join(" or "), expected);
}

#[test]
fn an_added_element_follows_the_lines_around_it() {
    let add = |position| format!("<sqf:add node-type='element' target='t' position='{position}'>A&amp;B</sqf:add>");
    let text = "<r>\r\n  <a/>\r\n</r>";
    assert_fix("r", &add("first-child"), text, "<r>\r\n  <t>A&amp;B</t>\r\n  <a/>\r\n</r>");
    assert_fix("r", &add("last-child"), text, "<r>\r\n  <a/>\r\n  <t>A&amp;B</t>\r\n</r>");
    assert_fix("a", &add("before"), "<r>word\n<a/></r>", "<r>word\n<t>A&amp;B</t><a/></r>");
    assert_fix("a", &add("last-child").repeat(2), "<a />", "<a><t>A&amp;B</t><t>A&amp;B</t></a>");
    assert_fix("r", &add("after"), text, "");
}

#[test]
fn attributes_are_added_changed_renamed_and_deleted() {
    let set = "<sqf:add node-type='attribute' target='id' select=\"concat($own, '&quot;')\"/>";
    assert_fix("a", set, "<a b='1' />", "<a b='1' id=\"a&quot;\" />");
    assert_fix("a", set, "<a id='old' b='1'>x</a>", "<a id=\"a&quot;\" b='1'>x</a>");
    assert_fix("@b", "<sqf:delete/>", "<a\n  b='1' c='2'/>", "<a c='2'/>");
    let rename = "<sqf:replace node-type='keep' target='c' select='.'/>";
    assert_fix("@b", rename, "<a b='1'/>", "<a c=\"1\"/>");
    assert_fix("@b", rename, "<a b='1' c='2'/>", "");
    assert_fix("@b", "<sqf:delete/>", "<!DOCTYPE a [<!ATTLIST a b CDATA 'default'>]><a/>", "");
}

#[test]
fn what_is_kept_stays_as_it_is_written() {
    let doctype = "<!DOCTYPE r [<!ENTITY e 'Tea'><!ENTITY m '<i/>x'><!ATTLIST b class CDATA 'default'>]>";
    let inside = "&e;&#160;<![CDATA[<]]><i  k = 'v'/><!-- c -->";
    let text = format!("{doctype}<r><b id='&e;'>{inside}</b></r>");
    let unwrap = "<sqf:replace select='node()'/>";
    assert_fix("b", unwrap, &format!("{doctype}<r><b>{inside}</b></r>"), &format!("{doctype}<r>{inside}</r>"));
    assert_fix("b", unwrap, &text, "");
    let rename =
        "<sqf:replace node-type='element' target='em'><xsl:apply-templates select='@*'/><sqf:keep/></sqf:replace>";
    assert_fix("b", rename, &text, &format!("{doctype}<r><em id='&e;'>{inside}</em></r>"));
    assert_fix("b", rename, &format!("{doctype}<r><b>&m;</b></r>"), "");
    assert_fix("i", "<sqf:delete/>", &format!("{doctype}<r>&m;</r>"), "");
}

#[test]
fn a_deletion_takes_its_line_only_between_elements() {
    assert_fix("a", "<sqf:delete/>", "<r>\n  <a/>\n  <b/>\n</r>", "<r>\n  <b/>\n</r>");
    assert_fix("a", "<sqf:delete/>", "<r xml:space='preserve'>\n<a/>\n</r>", "<r xml:space='preserve'>\n\n</r>");
    assert_fix("r", "<sqf:delete/>", "<r/>", "");
    assert_fix("a", "<sqf:delete/><sqf:delete match='b'/>", "<r><a><b/></a></r>", "");
}

#[test]
fn text_is_replaced_between_its_references() {
    let mark = "<sqf:stringReplace match='text()' regex='(?i)\\bt(ea)(?!m)'><b><value-of select='regex-group(1)'/></b></sqf:stringReplace>";
    assert_fix("p", mark, "<p>&#233;\r\nTea &lt; tea team</p>", "<p>&#233;\r\n<b>ea</b> &lt; <b>ea</b> team</p>");
    let doctype = "<!DOCTYPE p [<!ENTITY e 'R&amp;D'><!ENTITY t 'hot tea'>]>";
    assert_fix("p", mark, &format!("{doctype}<p>&e; tea</p>"), &format!("{doctype}<p>&e; <b>ea</b></p>"));
    assert_fix("p", mark, &format!("{doctype}<p>&t;</p>"), "");
    assert_fix("p", mark, "<p><![CDATA[a tea]]></p>", "");
}

#[test]
fn new_names_take_the_prefixes_of_the_document() {
    let add = "<sqf:add node-type='element' target='n:b'><xsl:attribute name='l:to'>x</xsl:attribute></sqf:add>";
    assert_fix("*", add, "<a xmlns='urn:n' xmlns:k='urn:l'/>", "<a xmlns='urn:n' xmlns:k='urn:l'><b k:to=\"x\"/></a>");
    assert_fix("*", add, "<a/>", "<a><n:b xmlns:n=\"urn:n\" xmlns:l=\"urn:l\" l:to=\"x\"/></a>");
    assert_fix("n:a", "<sqf:replace select='*'/>", "<r><a xmlns='urn:n'><b/></a></r>", "");
    assert_fix("a", "<sqf:add node-type='comment'>a--b</sqf:add>", "<a/>", "");
}

#[test]
fn groups_conditions_calls_and_repetitions_decide_what_is_offered() {
    let fixes = "<sqf:group id='f'>
        <sqf:fix id='never' use-when='@absent'><sqf:delete match='*'/></sqf:fix>
        <sqf:fix id='asks'><sqf:user-entry name='v'/><sqf:add select='$v'/></sqf:fix>
        <sqf:fix id='each' use-for-each=\"'x', 'y'\">
          <sqf:description><sqf:title>Give <name/> <value-of select='$sqf:current'/></sqf:title></sqf:description>
          <sqf:call-fix ref='set'><sqf:with-param name='value' select='$sqf:current'/></sqf:call-fix>
        </sqf:fix></sqf:group>
        <sqf:fix id='set'><sqf:param name='value'/><sqf:add node-type='attribute' target='k' select='$value'/></sqf:fix>";
    let project = with_fixes("r", fixes);
    let expected = ["x", "y"].map(|value| (format!("Give r {value}"), format!("<r k=\"{value}\"><a/></r>")));
    assert_eq!(offers(&project, "<r><a/></r>"), expected);
    assert_eq!(project.guessed("<r><a/></r>", Level::Delete).source.text(), "<r><a/></r>");
}

#[test]
fn a_faulty_fix_is_no_fault_of_the_document() {
    let project = with_fixes("r", "<sqf:fix id='f'><sqf:delete match='(('/></sqf:fix>");
    assert_eq!((project.check("<r/>").len(), offers(&project, "<r/>").len()), (1, 0));
}

#[test]
fn a_fix_that_would_lose_what_no_node_shows_is_not_offered() {
    let rename = "<sqf:replace node-type='element' target='q' select='@*|node()'/>";
    for content in ["&ldquo;Hi&rdquo;", "&copy;", "<b/>&mdash;<b/>"] {
        assert_fix("p", rename, &format!("<!DOCTYPE r SYSTEM 'missing.dtd'><r><p>{content}</p></r>"), "");
    }
    assert_fix(
        "p",
        rename,
        "<r xmlns:xi='http://www.w3.org/2001/XInclude'><p><xi:include href='i'><xi:fallback/></xi:include></p></r>",
        "",
    );
    assert_fix("p", rename, "<r><p xmlns:y='urn:y' type='y:T'/></r>", "");
    let reword = "<sqf:replace match='text()' select=\"replace(., 'Use', 'Try')\"/>";
    assert_fix("p", reword, "<!DOCTYPE p [<!ENTITY e 'Acme'>]><p>Use &e;</p>", "");
    assert_fix("p", reword, "<p><![CDATA[Use a<b]]></p>", "");
    assert_fix("p", reword, "<p>Use&#160;it</p>", "<p>Try&#160;it</p>");
}

#[test]
fn a_fix_leaves_the_document_well_formed() {
    assert_fix("p", "<sqf:delete/>", "<r>a]]<p/>>b</r>", "");
    let add = |name| format!("<sqf:add node-type='attribute' target='n:{name}'>1</sqf:add>");
    assert_fix("p", &(add("a") + &add("b")), "<p/>", "<p xmlns:n=\"urn:n\" n:a=\"1\" n:b=\"1\"/>");
    let ascii = |content| format!("<?xml version='1.0' encoding='US-ASCII'?><p>{content}</p>");
    assert_fix("p", "<sqf:add>é</sqf:add>", &ascii("t"), &ascii("&#233;t"));
}

#[test]
fn a_replacement_in_text_does_what_its_author_meant() {
    let replace = |regex, new| format!("<sqf:stringReplace match='text()' regex='{regex}'>{new}</sqf:stringReplace>");
    assert_fix("p", &replace(" +", " "), "<p>a  b c</p>", "<p>a b c</p>");
    for regex in [r"\d{3}", r"\d{{3}}", r"\p{Nd}{3,}", "{555 + 0}"] {
        assert_fix("p", &replace(regex, "N"), "<p>555 and 13</p>", "<p>N and 13</p>");
    }
}
