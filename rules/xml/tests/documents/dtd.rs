//! The validity constraints of XML 1.0, one by one.

use crate::support::{NONE, model, project, under, xsd};

fn with_subset(subset: &str, body: &str) -> String {
    format!("<!DOCTYPE r [{subset}]>{body}")
}

#[test]
fn each_constraint_on_declarations_is_checked() {
    for (subset, expected) in [
        ("<!ELEMENT r ANY>", "the element `r` is declared twice"),
        ("<!ELEMENT a (#PCDATA | b | b)*>", "`b` is listed twice"),
        ("<!ATTLIST r a (x | x) #IMPLIED>", "`x` is listed twice"),
        ("<!ATTLIST r a ID #IMPLIED b ID #IMPLIED>", "only one ID attribute"),
        ("<!ATTLIST r a ID 'x'>", "must be `#IMPLIED` or `#REQUIRED`"),
        ("<!ATTLIST r a NMTOKEN 'x y'>", "as the default, found `x y`"),
        ("<!ATTLIST r a NOTATION (n) #IMPLIED>", "the notation `n` is not declared"),
        ("<!ENTITY e SYSTEM 'e.png' NDATA n>", "the notation `n` is not declared"),
        ("<!NOTATION n SYSTEM 'n'><!NOTATION n PUBLIC 'n'>", "the notation `n` is declared twice"),
        (
            "<!NOTATION n SYSTEM 'n'><!ELEMENT a EMPTY><!ATTLIST a n NOTATION (n) #IMPLIED>",
            "cannot have a NOTATION attribute",
        ),
        ("%missing;", "the parameter entity `missing` is not declared"),
        ("<!ENTITY % e 'a'><!ELEMENT %e; ANY>", "only between declarations"),
        ("<!ELEMENT a (b, c | d)>", "the same `,` or `|` throughout a group"),
        ("<!ELEMENT a (#PCDATA | b)>", "expected `*` after mixed content"),
    ] {
        project(&[]).assert_one(&with_subset(&format!("<!ELEMENT r ANY>{subset}"), "<r/>"), expected);
    }
}

#[test]
fn each_constraint_on_documents_is_checked() {
    let subset = "<!ELEMENT r (a*)><!ELEMENT a EMPTY><!ELEMENT needy EMPTY><!ATTLIST needy n CDATA #REQUIRED><!NOTATION png SYSTEM 'png'>
        <!ENTITY logo SYSTEM 'logo.png' NDATA png>
        <!ATTLIST a id ID #IMPLIED to IDREFS #IMPLIED size (small | large) 'small' v CDATA #FIXED '1' src ENTITY #IMPLIED>";
    let valid = "<r> <a to=' y  x ' size=' large '/><a id='x' v='1' src='logo'></a><a id='y'/></r>";
    assert_eq!(project(&[]).check(&with_subset(subset, valid)), NONE);
    for (body, expected) in [
        ("<a/>", "the DOCTYPE says that the root is `r`, not `a`"),
        ("<r><a id='x'/><a id='x'/></r>", "[x] the ID `x` is already that of an earlier `a`"),
        ("<r><a id='intro' to='intro intor'/></r>", "[intor] no element has the ID `intor`; did you mean `intro`?"),
        ("<r><a id='1'/></r>", "invalid value `1` for `id`"),
        ("<r><a size='larg'/></r>", "expected `small` or `large`; did you mean `large`?"),
        ("<r><a v='2'/></r>", "invalid value `2` for `v`: expected `1`"),
        ("<r><a src='photo'/></r>", "there is no unparsed entity `photo`"),
        ("<r><a> </a></r>", "`a` must be empty"),
        ("<r><a><!-- c --></a></r>", "`a` must be empty"),
        ("<r><![CDATA[ ]]></r>", "text is not allowed in `r`"),
        ("<r>&#32;</r>", "text is not allowed in `r`"),
        ("<r>&logo;</r>", "is an unparsed entity"),
        ("<r>&nbsp;</r>", "the entity `nbsp` is not declared"),
    ] {
        project(&[]).assert_one(&with_subset(subset, body), expected);
    }
}

#[test]
fn modules_parameter_entities_and_conditional_sections_work_together() {
    let project = project(&[
        (
            "dtd/main.dtd",
            "<!ENTITY % draft 'IGNORE'><!ENTITY % pool SYSTEM 'mod/pool.mod'>%pool;<![%draft;[<!ELEMENT r (%inline;)*><![ IGNORE [ junk ]]>]]>",
        ),
        (
            "dtd/mod/pool.mod",
            "<?xml version='1.0' encoding='UTF-8'?><!ENTITY % more SYSTEM '../more.ent'><!ENTITY % inline '#PCDATA | %more;'><!ELEMENT em ANY>",
        ),
        ("dtd/more.ent", "em"),
    ]);
    assert_eq!(project.check("<!DOCTYPE r SYSTEM 'dtd/main.dtd' [<!ENTITY % draft 'INCLUDE'>]><r>a<em/></r>"), NONE);
    project.assert_one(
        "<!DOCTYPE r SYSTEM 'dtd/main.dtd' [<!ENTITY unrelated 'x'>]><r/>",
        "the element `r` is not declared",
    );
}

#[test]
fn markup_must_nest_properly_in_parameter_entities() {
    for (dtd, expected) in [
        ("<!ENTITY % open '(a'><!ELEMENT r %open;)?>", "a group must end in the same entity"),
        ("<!ENTITY % end '>'><!ELEMENT r ANY %end;", "a declaration must end in the same entity"),
        (
            "<!ENTITY % head 'INCLUDE['><![%head; <!ELEMENT r ANY>]]>",
            "the head of a conditional section must end in the same entity",
        ),
    ] {
        project(&[("r.dtd", dtd)]).assert_one("<!DOCTYPE r SYSTEM 'r.dtd'><r/>", expected);
    }
}

#[test]
fn entities_bring_their_elements_and_their_own_places() {
    let subset =
        "<!ELEMENT r (a, a)><!ELEMENT a (#PCDATA)><!ENTITY one '<a>&#38;#60;</a>'><!ENTITY two SYSTEM 'two.xml'>";
    assert_eq!(project(&[("two.xml", "<a/>")]).check(&with_subset(subset, "<r>&one; &two;</r>")), NONE);
    project(&[("two.xml", "<a x='1'/>")])
        .assert_one(&with_subset(subset, "<r>&one;&two;</r>"), "/two.xml [a] `a` has no attribute `x`");
    project(&[]).assert_one(&with_subset(subset, "<r>&one;&two;</r>"), "[&two;] cannot read the entity `two`");
}

#[test]
fn a_standalone_document_may_not_depend_on_outside_declarations() {
    let project = project(&[("r.dtd", "<!ELEMENT r (a*)><!ELEMENT a ANY><!ATTLIST a t NMTOKEN 'x'><!ENTITY e 'x'>")]);
    let standalone = |body: &str| format!("<?xml version='1.0' standalone='yes'?><!DOCTYPE r SYSTEM 'r.dtd'>{body}");
    assert_eq!(project.check(&standalone("<r><a t='y'> </a></r>")), NONE);
    for body in ["<r><a/></r>", "<r><a t=' y'/></r>", "<r> </r>", "<r><a t='y'>&e;</a></r>"] {
        project.assert_one(&standalone(body), "a standalone document");
    }
}

#[test]
fn a_model_that_is_not_deterministic_is_judged_exactly_and_draws_a_warning() {
    let project = model("((a, b) | (a, c))");
    project.assert_one(
        "<r><a/><c/></r>",
        "/r.dtd [r] warning: the content model of `r` is not deterministic: `a` can match in two places",
    );
    assert_eq!(project.check("<r><a/></r>")[1], "[</r>] missing `b` or `c` at the end of `r`");
    assert_eq!(model("(a, (b, a)*)").check("<r><a/></r>"), NONE);
}

#[test]
fn faults_that_only_an_external_subset_can_have_are_found() {
    for (dtd, expected) in [
        ("<?xml version='1.0' standalone='yes'?>", "expected a declaration like"),
        ("<!ENTITY % p '<![IGNORE['>%p;]]>", "must end in the same entity"),
    ] {
        project(&[("r.dtd", &format!("{dtd}<!ELEMENT r ANY>"))])
            .assert_one("<!DOCTYPE r SYSTEM 'r.dtd'><r/>", expected);
    }
}

#[test]
fn an_entity_of_the_internal_subset_holds_in_the_defaults_outside() {
    let project = project(&[("r.dtd", "<!ELEMENT r ANY><!ENTITY v '1'><!ATTLIST r x CDATA #FIXED '&v;'>")]);
    project.assert_one("<!DOCTYPE r SYSTEM 'r.dtd' [<!ENTITY v '2'>]><r x='1'/>", "expected `2`");
}

#[test]
fn a_line_end_in_an_external_entity_is_one_space_of_a_value() {
    let subset = "<!ELEMENT r ANY><!ATTLIST r x CDATA #FIXED 'p q'><!ENTITY e SYSTEM 'e.xml'>";
    assert_eq!(project(&[("e.xml", "<r x='p\r\nq'/>")]).check(&with_subset(subset, "<r>&e;</r>")), NONE);
}

#[test]
fn a_module_counts_in_full_towards_the_limit_on_expansion() {
    let module = format!("<?xml encoding='UTF-8'{}?>", " ".repeat(1 << 20));
    let subset = format!("<!ENTITY % m SYSTEM 'm.mod'>{}", "%m;".repeat(40));
    project(&[("m.mod", &module)]).assert_one(&with_subset(&subset, "<r/>"), "passes the limit of 16 MiB");
}

#[test]
fn a_carriage_return_is_a_line_end_unless_it_is_a_reference() {
    let project = xsd("<xs:element name='r' type='xs:string' fixed='a&#10;b'/>");
    assert_eq!(project.check("<r><![CDATA[a\rb]]></r>"), NONE);
    project.assert_one(&with_subset("<!ENTITY e 'a&#13;b'>", "<r>&e;</r>"), "invalid value");
}

#[test]
fn the_address_in_a_malformed_doctype_is_not_missed() {
    let found = project(&[]).check("<!DOCTYPE r SYSTEM 'r'.dtd'><r/>");
    assert!(found[0].contains("to close the DOCTYPE") && !found.concat().contains("cannot read"), "{found:?}");
}

#[test]
fn a_repeated_run_of_attributes_reads_as_it_would_the_first_time() {
    let lists = |first: &str, second: &str| {
        let dtd = format!("<!ELEMENT r ANY><!ELEMENT a EMPTY><!ATTLIST r {first}><!ATTLIST a {second}>");
        under(&[("r.dtd", &dtd)])
    };
    let run = "n CDATA #IMPLIED id ID #IMPLIED k (x | y) 'x'";
    assert_eq!(lists(run, run).check("<r><a id='a' k='y'/></r>"), NONE);
    lists(run, run).assert_one("<r><a k='z'/></r>", "expected `x` or `y`");
    lists(run, &run.replace("'x'", "'z'")).assert_one("<r/>", "[k] expected `x` or `y` as the default");
    lists(run, &format!("key ID #IMPLIED {run}")).assert_one("<r/>", "[id] an element can have only one ID");
    let faulty = "n CDATA #IMPLIED k (x | x) #IMPLIED";
    assert_eq!(lists(faulty, faulty).check("<r/>").len(), 2);
}

#[test]
fn the_first_declaration_binds_among_very_many_lists() {
    let lists: String = (0..30_000).map(|number| format!("<!ATTLIST r a{number} CDATA #IMPLIED>")).collect();
    let again = "<!ATTLIST r a0 CDATA #REQUIRED a29999 CDATA #REQUIRED z CDATA #REQUIRED>";
    let project = under(&[("r.dtd", &format!("<!ELEMENT r EMPTY>{lists}{again}"))]);
    project.assert_one("<r/>", "needs the attribute `z`");
}
