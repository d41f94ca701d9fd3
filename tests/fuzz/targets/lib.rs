//! What the fuzz targets share.

use lacuna_rules::Interrupt;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::source::Source;
use lacuna_xml::analysis::{Analysis, quick};
use lacuna_xml::formats::FORMATS;
use lacuna_xml::layout::{Expand, Options};
use lacuna_xml::library::{Library, Settings};
use lacuna_xml::memory::Memory;
use lacuna_xml::mend::{Fixed, Level};
use lacuna_xml::syntax::rescan::Damage;
use std::sync::Arc;

pub const DTD: &str = include_str!("../../../rules/starter/article.dtd");
pub const DOCUMENT: &str = include_str!("../../../rules/starter/draft.xml");

/// Every problem must be placed on whole characters, or it could not be shown.
pub fn assert_placed(problems: &[Problem], home: &Source) {
    for problem in problems {
        let source = problem.source.as_deref().unwrap_or(home);
        assert!(source.text().get(problem.span.clone()).is_some(), "{problem:?}");
        let (excerpt, highlight) = source.excerpt(&problem.span);
        assert!(excerpt.get(highlight).is_some());
    }
}

/// Does all that an editor would with a document under a schema.
pub fn exercise(schema_path: &str, schema: &[u8], text: &str) {
    let library =
        Library::new(FORMATS, Arc::new(Memory([(schema_path.into(), schema.into())].into())), None, Vec::new());
    let settings = Settings { schemas: vec![schema_path.into()], ..Settings::default() };
    let never = Interrupt::default();
    let analyze = |source: &Source| Analysis::new(source, &settings, &library, &never).unwrap();
    let mut source = Source::new("/doc.xml", text);
    let analysis = analyze(&source);
    assert_placed(&analysis.problems(), &source);
    let in_pieces = quick::check(&source, &settings, &library, 1 + text.len() % 40, &never).unwrap();
    assert!(in_pieces.is_none_or(|remarks| remarks.len() == analysis.problems().len()));
    for at in (0..=8).map(|eighth| text.floor_char_boundary(text.len() * eighth / 8)) {
        analysis.explain(text, at);
        analysis.occurrences(text, at);
        analysis.closing_tag(text, at);
        assert!(analysis.enclosing(text, at).into_iter().all(|span| text.get(span).is_some()));
        analysis.refactorings(text, at..text.ceil_char_boundary(at + 9), &never).unwrap_or_default();
        for suggestion in analysis.suggest(text, at, &never).unwrap_or_default() {
            assert!(text.get(suggestion.span).is_some());
        }
    }
    for action in analysis.actions(text, 0..text.len(), &never).unwrap_or_default() {
        assert!(action.splices.iter().all(|splice| text.get(splice.span.clone()).is_some()));
    }
    analysis.outline(text);
    let options =
        Options { expand: Expand::Always, width: Some(20), space_before_slash: Some(true), ..Options::default() };
    let mut laid_out_to = 0;
    let layout = analysis.lay_out(text, &options, &|| None, &mut |span, _| {
        assert!(std::mem::replace(&mut laid_out_to, span.end) <= span.start);
    });
    for level in [Level::Add, Level::Retag, Level::Delete] {
        let fixed = Fixed::new(&source, &settings, &library, level.into(), &never).unwrap();
        assert_placed(&fixed.remaining, &fixed.source);
        // Only a well-formed document can be laid out.
        let is_well_formed =
            || analyze(&fixed.source).lay_out(fixed.source.text(), &options, &|| None, &mut |_, _| {}).is_some();
        assert!(layout.is_none() || is_well_formed(), "{}", fixed.source.text());
    }

    let cut = text.floor_char_boundary(text.len() / 2)..text.ceil_char_boundary(text.len() / 2 + 1);
    source.replace(cut.clone(), "");
    if let Some(updated) = analysis.update(source.text(), Damage::after(None, &cut, 0), &never) {
        let [updated, fresh] = [updated, analyze(&source)].map(|analysis| {
            analysis
                .problems()
                .into_iter()
                .map(|problem| (problem.span.start, problem.span.end))
                .collect::<std::collections::BTreeSet<_>>()
        });
        assert_eq!(updated, fresh);
    }
}
