//! Whole documents to start from, in an empty file: one for each kind that the project or its catalogs know.

use super::suggestion::{Suggestion, SuggestionKind};
use crate::Result;
use crate::analysis::Analysis;
use crate::library::{Library, Opening, Settings};
use crate::mend::spacing;
use crate::mend::writer::{Layout, Writer};
use crate::plan::Sketcher;
use crate::syntax::namespaces;
use crate::syntax::tree::DOCUMENT;
use lacuna_rules::Interrupt;
use lacuna_rules::text::source::Source;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// None unless the file holds at most the start of a word or tag.
pub fn starts(
    source: &Source,
    offset: usize,
    settings: &Settings,
    library: &Library,
    interrupt: &Interrupt,
) -> Result<Vec<Suggestion>> {
    let (typed, rest) = source.text().split_at(offset);
    if !rest.trim().is_empty() || !typed.trim_start_matches('<').chars().all(char::is_alphanumeric) {
        return Ok(Vec::new());
    }
    let mut suggestions = Vec::new();
    for Opening { prolog, root, attributes, kind } in library.site(source.path(), &settings.catalogs).openings() {
        let head = format!("{DECLARATION}{prolog}");
        let text = format!("{head}<{root}{attributes}/>");
        let analysis = Analysis::new(&Source::new(source.path(), &*text), settings, library, interrupt)?;
        let view = analysis.view(&text);
        let Some(node) = view.tree.root().filter(|&node| analysis.binding(node).element.is_some()) else { continue };
        let sketcher = Sketcher::new(view);
        let habits = analysis.habits_in(DOCUMENT, Some(node));
        let mut writer = Writer::new(view, &sketcher, node);
        writer.habits = Some(&habits);
        writer.written_attributes =
            view.tree.attributes_of(node).iter().map(|attribute| view.tree.spelling(attribute.key)).collect();
        writer.element(
            analysis.binding(DOCUMENT).ty,
            view.tree.key(node),
            Layout { line: "\n", unit: spacing::USUAL_UNIT },
        );
        let mut template = writer.template;
        let name_end = "<".len() + root.len();
        template.text.insert_str(name_end, &attributes);
        template.text = format!("{head}{}\n", template.text);
        for hole in &mut template.holes {
            hole.at += head.len() + attributes.len();
        }
        let label = namespaces::split(view.tree.key(node)).1;
        suggestions.push(Suggestion {
            documentation: Some(kind.into()),
            ..Suggestion::new(SuggestionKind::Element, label, 0..offset, template)
        });
    }
    Ok(suggestions)
}
