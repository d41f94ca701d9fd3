//! Whole documents to start from: one for each kind that the project or its catalogs know, and ready-made ones for
//! the published vocabularies, which need no schema to be at hand.

use super::suggestion::{Suggestion, SuggestionKind};
use crate::Result;
use crate::analysis::Analysis;
use crate::languages::has_extension;
use crate::library::{DocumentHead, Library, Settings};
use crate::mend::spacing;
use crate::mend::template::{HoleKind, Template};
use crate::mend::writer::{Layout, Writer};
use crate::plan::Sketcher;
use crate::syntax::namespaces;
use crate::syntax::tree::DOCUMENT;
use lacuna_rules::Interrupt;
use lacuna_rules::text::source::Source;
use std::path::Path;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
const PUBLISHED: &str = include_str!("templates.txt");

pub struct DocumentTemplate {
    /// The name of its root, or for a published vocabulary its own.
    pub name: String,
    /// What tells it from others of its name.
    pub kind: String,
    /// The usual one for its file.
    pub extension: String,
    pub template: Template,
}

/// For a new file at `path`, those of its project first.
pub fn templates(
    path: &Path,
    settings: &Settings,
    library: &Library,
    interrupt: &Interrupt,
) -> Result<Vec<DocumentTemplate>> {
    let mut all = of_project(path, settings, library, interrupt)?;
    all.extend(published());
    Ok(all)
}

/// None unless the file holds at most the start of a tag. The published ones are for a file that has no schema, and
/// must suit its extension.
pub fn templates_in_menu(
    source: &Source,
    offset: usize,
    settings: &Settings,
    library: &Library,
    interrupt: &Interrupt,
) -> Result<Vec<Suggestion>> {
    let (typed, rest) = source.text().split_at(offset);
    let is_start_of_tag = typed.strip_prefix('<').is_some_and(|name| name.chars().all(char::is_alphanumeric));
    if !rest.trim().is_empty() || !(typed.is_empty() || is_start_of_tag) {
        return Ok(Vec::new());
    }
    let path = source.path();
    let mut all = of_project(path, settings, library, interrupt)?;
    if !Analysis::new(source, settings, library, interrupt)?.inputs.has_schema {
        let suits_any = path.extension().is_none() || has_extension(path, "xml");
        all.extend(published().filter(|published| suits_any || has_extension(path, &published.extension)));
    }
    let suggestion = |DocumentTemplate { name, kind, template, .. }| Suggestion {
        documentation: Some(kind.into()),
        ..Suggestion::new(SuggestionKind::Element, name, 0..offset, template)
    };
    Ok(all.into_iter().map(suggestion).collect())
}

fn published() -> impl Iterator<Item = DocumentTemplate> {
    PUBLISHED.split("\n== ").skip(1).filter_map(|section| {
        let (heading, body) = section.split_once('\n')?;
        let [name, kind, extension] = heading.trim_end().split(" | ").collect::<Vec<_>>()[..] else { return None };
        let mut template = Template::plain(DECLARATION);
        for (at, part) in body.replace('\r', "").split("{}").enumerate() {
            if at > 0 {
                template.hole(HoleKind::Content);
            }
            template.push(part);
        }
        Some(DocumentTemplate { name: name.into(), kind: kind.into(), extension: extension.into(), template })
    })
}

fn of_project(
    path: &Path,
    settings: &Settings,
    library: &Library,
    interrupt: &Interrupt,
) -> Result<Vec<DocumentTemplate>> {
    let mut all = Vec::new();
    for DocumentHead { prolog, root, attributes, kind, extension } in library.site_under(path, settings).heads() {
        let head = format!("{DECLARATION}{prolog}");
        let text = format!("{head}<{root}{attributes}/>");
        let analysis = Analysis::new(&Source::new(path, &*text), settings, library, interrupt)?;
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
        let name = namespaces::split(view.tree.key(node)).1.into();
        all.push(DocumentTemplate { name, kind, extension, template });
    }
    Ok(all)
}
