//! The help that an editor gives in schemas, catalogs and stylesheets.

use crate::assist::labels;
use crate::support::{NONE, Project, project, xsd_text};

const XSLT: &str = "xmlns:xsl='http://www.w3.org/1999/XSL/Transform' version='1.0'";

fn editor() -> Project {
    let mut project = project(&[]);
    project.settings.uses_built_in_grammars = true;
    project
}

fn template(body: &str) -> String {
    format!("<xsl:stylesheet {XSLT}><xsl:template match='/'>{body}</xsl:template></xsl:stylesheet>")
}

#[test]
fn the_menu_offers_what_may_stand_there() {
    let root = |name: &str, namespace: &str| format!("<{name} xmlns='{namespace}'>$0</{name}>");
    for (text, offered, not_offered) in [
        (xsd_text("", "<xs:complexType name='t'>$0</xs:complexType>"), "xs:sequence", "xs:element"),
        (root("grammar", "http://relaxng.org/ns/structure/1.0"), "define", "oneOrMore"),
        (root("schema", "http://purl.oclc.org/dsdl/schematron"), "pattern", "assert"),
        (root("catalog", "urn:oasis:names:tc:entity:xmlns:xml:catalog"), "rewriteURI", "catalog"),
        (template("$0"), "xsl:for-each", "xsl:when"),
    ] {
        let menu = labels(&editor(), &text);
        let has = |label: &str| menu.iter().any(|own| own == label);
        assert!(has(offered) && !has(not_offered), "{text}: {menu:?}");
    }
}

#[test]
fn a_stylesheets_instructions_are_checked_and_its_result_is_free() {
    assert_eq!(editor().check(&template("<any thing='{1}'><xsl:value-of select='.'/></any>")), NONE);
    editor().assert_one(&template("<p><xsl:valeu-of select='.'/></p>"), "value-of");
}

#[test]
fn no_verdict_outside_an_editor_depends_on_them() {
    let found = project(&[]).check(&template("<xsl:valeu-of/>"));
    assert!(!found.iter().any(|finding| finding.contains("valeu")), "{found:?}");
}

#[test]
fn a_stylesheet_with_shadow_attributes_is_left_alone() {
    let text = template("<xsl:if _test='{$shown}'/>");
    assert!(!editor().check(&text).iter().any(|finding| finding.contains("test")));
    assert_eq!(editor().fix_at(&text, lacuna_xml::mend::Level::Delete), text);
}
