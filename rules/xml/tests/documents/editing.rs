//! Refactoring, renaming, the outline, formatting, and inferring rules.

use crate::seed::seeded;
use crate::support::{Layout, Project, cursor, project, under};
use lacuna_rules::Interrupt;
use lacuna_xml::infer::Inference;
use lacuna_xml::mend::Splice;
use proptest::prelude::*;
use proptest::sample::select;

const DTD: &str = "<!ELEMENT s (title, (p | note | pre | s)*)><!ATTLIST s id ID #IMPLIED><!ELEMENT title (#PCDATA)>
<!ELEMENT p (#PCDATA | em | ref | note)*><!ELEMENT em (#PCDATA)><!ELEMENT ref EMPTY><!ATTLIST ref to IDREFS #IMPLIED>
<!ELEMENT note (p+)><!ELEMENT pre (p*)><!ATTLIST pre xml:space (preserve) #FIXED 'preserve'>";

fn book() -> Project {
    under(&[("s.dtd", DTD)])
}

fn applied(text: &str, splices: Vec<Splice>) -> String {
    let edits: Vec<_> = splices.into_iter().map(|splice| (splice.span, splice.template.text)).collect();
    lacuna_xml::mend::apply(text, &edits)
}

/// For the text between `[` and `]`.
fn refactorings(marked: &str) -> Vec<String> {
    let span = marked.find('[').unwrap()..marked.find(']').unwrap() - 1;
    let text = marked.replace(['[', ']'], "");
    let all = book().analyze(&text).refactorings(&text, span, &Interrupt::default()).unwrap();
    all.into_iter().map(|one| format!("{}: {}", one.title, applied(&text, one.splices))).collect()
}

fn formatted(project: &Project, text: &str) -> String {
    let layout = Layout::of(text, |sink| project.analyze(text).lay_out(text, &Default::default(), &|| None, sink));
    lacuna_xml::mend::apply(text, &layout.unwrap().edits)
}

#[test]
fn a_selection_is_wrapped_only_in_what_may_stand_there_and_hold_it() {
    assert_eq!(refactorings("<p>a [big] cat</p>"), ["Wrap in `em`: <p>a <em>big</em> cat</p>"]);
    let wrapped = refactorings("<s><title/>[<p/><p/>]</s>");
    assert_eq!(
        wrapped,
        ["Wrap in `note`: <s><title/><note><p/><p/></note></s>", "Wrap in `pre`: <s><title/><pre><p/><p/></pre></s>"]
    );
    for cut in ["<p>[a <em>b]</em></p>", "<p>[a &am]p;</p>", "<s>[<title/>]</s>"] {
        assert!(refactorings(cut).is_empty(), "{cut}");
    }
}

#[test]
fn a_cursor_is_wrapped_with_its_word_or_its_element() {
    let first = |project: Project, marked: &str| {
        let (text, offset) = cursor(marked);
        let all = project.analyze(&text).wrappers(&text, offset..offset, &Interrupt::default()).unwrap();
        all.into_iter().next().map(|wrapper| applied(&text, wrapper.splices))
    };
    assert_eq!(first(book(), "<p>a b$0ig cat</p>").unwrap(), "<p>a <em>big</em> cat</p>");
    assert_eq!(first(book(), "<s><p>a cat$0</p></s>").unwrap(), "<s><p>a <em>cat</em></p></s>");
    assert_eq!(first(book(), "<s><title/><p$0/></s>").unwrap(), "<s><title/><note><p/></note></s>");
    assert_eq!(first(book(), "<p>a $0 cat</p>"), None);
    assert_eq!(first(project(&[]), "<r><b/> c$0at</r>").unwrap(), "<r><b/> <b>cat</b></r>");
}

#[test]
fn an_element_is_unwrapped_or_changed_where_that_stays_valid() {
    let changed = refactorings("<s><title/><no[]te><p/></note></s>");
    assert_eq!(
        changed,
        ["Unwrap `note`: <s><title/><p/></s>", "Change `note` to `pre`: <s><title/><pre><p/></pre></s>"]
    );
    assert!(refactorings("<s><ti[]tle>T</title></s>").is_empty());
}

#[test]
fn an_id_is_found_with_its_references_in_every_file() {
    let project = project(&[("s.dtd", DTD), ("part.xml", "<p><ref to='b a'/></p>")]);
    let (text, offset) = cursor(
        "<!DOCTYPE s SYSTEM 's.dtd' [<!ENTITY part SYSTEM 'part.xml'>]><s id='a$0'><title/>&part;<s id='b'><title/></s></s>",
    );
    let analysis = project.analyze(&text);
    let found: Vec<_> = analysis
        .occurrences(&text, offset)
        .into_iter()
        .map(|one| (one.source.map(|source| crate::support::spelt(source.path())), one.span, one.is_definition))
        .collect();
    assert_eq!(found, [(None, offset - 1..offset, true), (Some("/part.xml".into()), 14..15, false)]);
    assert!(analysis.objection_to_name(&text, offset, "b").unwrap().contains("another element"));
    assert!(
        analysis.objection_to_name(&text, offset, "c d").is_some()
            && analysis.objection_to_name(&text, offset, "c").is_none()
    );
}

#[test]
fn a_tag_is_closed_only_if_it_needs_to_be() {
    for (marked, closed) in [
        ("<s><p>$0</s>", Some("<s><p></p></s>")),
        ("<s><s>$0</s>", Some("<s><s></s></s>")),
        ("<s><p>x</$0</s>", Some("<s><p>x</p></s>")),
        ("<s><p>x</$0></s>", Some("<s><p>x</p></s>")),
        ("<s><s>x</$0</s>", Some("<s><s>x</s></s>")),
        ("<p><em>x</$0word</p>", Some("<p><em>x</em>word</p>")),
        ("<s><p>x</$0</p></s>", Some("<s><p>x</p></s>")),
        ("<p><em>x</em>em>$0</p>", Some("<p><em>x</em></p>")),
        ("<p>one</$0 two</p>", None),
        ("<s><p>$0</p></s>", None),
        ("<s><p/>$0</s>", None),
        ("<s><p>a >$0</p></s>", None),
        ("<p>a <b and c >$0</p>", None),
        ("<p><em>x</em>>$0</p>", None),
        ("<p><!-- </em>em>$0 --></p>", None),
        ("<p><![CDATA[<em>$0]]></p>", None),
        ("<s><p>a</p>$0</p></s>", Some("<s><p>a</p></s>")),
        ("<s><s></s>$0</s>", None),
    ] {
        let (text, offset) = cursor(marked);
        let edit = book().analyze(&text).closing_tag(&text, offset);
        assert_eq!(edit.map(|edit| applied(&text, vec![edit])).as_deref(), closed, "{marked}");
    }
}

#[test]
fn the_outline_has_titles_and_no_inline_elements() {
    let text = "<s><title>One</title><s id='x'><p>a <em>b</em></p></s></s>";
    let outline: Vec<_> = book()
        .analyze(text)
        .outline(text)
        .into_iter()
        .map(|heading| format!("{} {} {}", heading.depth, heading.name, heading.title.unwrap_or_default()))
        .collect();
    assert_eq!(outline, ["0 s One", "1 title ", "1 s x", "2 p "]);
}

fn body() -> impl Strategy<Value = String> {
    let leaf = select(vec![
        "<title>T</title>",
        "<p>a <em> b </em></p>",
        "<ref/>",
        "<!--c-->",
        "<?pi x?>",
        "\n",
        "\n\n\t",
        "  ",
        "x",
        "<![CDATA[ ]]>",
        "&e;",
        "&nil;",
    ]);
    let element = leaf.prop_map(String::from).prop_recursive(3, 20, 5, |inner| {
        (select(vec!["s", "s", "note", "p", "pre"]), prop::collection::vec(inner, 0..6))
            .prop_map(|(name, inside)| format!("<{name}>{}</{name}>", inside.concat()))
    });
    prop::collection::vec(element, 0..6)
        .prop_map(|all| format!("<!DOCTYPE s [<!ENTITY e '<p/><p/>'><!ENTITY nil ''>]>\n<s>{}</s>", all.concat()))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn formatting_is_idempotent_and_changes_no_verdict(text in body(), has_schema in any::<bool>()) {
        let project = if has_schema { book() } else { project(&[]) };
        let once = formatted(&project, &text);
        prop_assert_eq!(&formatted(&project, &once), &once);
        let squeezed = |text: &str| text.split_whitespace().collect::<String>();
        prop_assert_eq!(squeezed(&once), squeezed(&text));
        let is_valid = |text: &str| project.check(text).is_empty();
        prop_assert_eq!(is_valid(&once), is_valid(&text));
    }

    #[test]
    fn every_document_satisfies_the_rules_inferred_from_it(texts in prop::collection::vec(body(), 1..4)) {
        let mut inference = Inference::default();
        prop_assert!(texts.iter().all(|text| inference.add(&project(&[]).analyze(text)).is_ok()));
        let project = under(&[("r.rules", &inference.rules())]);
        for text in texts {
            prop_assert_eq!(project.check(&text), [""; 0], "{}", inference.rules());
        }
    }
}

#[test]
fn inferred_rules_keep_order_and_counts() {
    let mut inference = Inference::default();
    for text in ["<r><a/><b/><b/><c>x</c></r>", "<r><a/><c>y</c></r>"] {
        inference.add(&project(&[]).analyze(text)).unwrap();
    }
    assert!(inference.rules().starts_with("r = a, b*, c\n"), "{}", inference.rules());
}
