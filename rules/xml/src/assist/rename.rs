//! Renaming an ID everywhere or not at all: in each document that its element is a part of, in the texts that an
//! editor has not saved, and in the pointers of includes.

use super::cursor::span_within;
use super::occurrences::Occurrence;
use crate::Result;
use crate::analysis::Analysis;
use crate::assemble::is_xinclude;
use crate::library::{self, Library, Settings};
use crate::resolve::address;
use crate::syntax::prolog::Prolog;
use crate::syntax::{mentions, scanner};
use lacuna_rules::Interrupt;
use lacuna_rules::text::encoding;
use lacuna_rules::text::names::is_name_char;
use lacuna_rules::text::source::{Source, Span};
use lacuna_rules::text::wording::quote;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub enum Renaming {
    /// For each file, its text and the spans that get the new name, in order.
    Places(Vec<(Arc<Source>, Vec<Span>)>),
    Refused(String),
}

/// What it takes to give a new name to the ID or the element at `offset`.
pub fn renaming(
    source: &Source,
    offset: usize,
    name: &str,
    settings: &Settings,
    library: &Library,
    interrupt: &Interrupt,
) -> Result<Renaming> {
    let home = Arc::new(Source::new(address::tidy(source.path()), source.text()));
    let mut settings = settings.clone();
    settings.unsaved.insert(0, home.clone());
    let analysis = Analysis::new(&home, &settings, library, interrupt)?;
    if let Some(objection) = analysis.objection_to_name(home.text(), offset, name) {
        return Ok(Renaming::Refused(objection));
    }
    let Some(id) = analysis.id_at(analysis.view(home.text()), offset) else {
        return Ok(Renaming::Places(vec![(home.clone(), analysis.tag_names(home.text(), offset))]));
    };
    let mut search = Search { id, name, definition: None, places: BTreeMap::new(), objection: None };
    search.take_in(&home, &analysis);

    let defining_file = search.definition.as_ref().map_or(home.path(), |(file, _)| file).to_owned();
    let site = library.site_under(&defining_file, &settings).with_unsaved(&settings.unsaved);
    let resolver = site.resolver();
    let mut holders = site.all_hosts_of(&defining_file, &resolver);
    holders.push(defining_file);
    // The survey knows only the includes that have been saved.
    let may_be_hosts = settings.unsaved.iter().filter(|unsaved| !mentions::included_files(unsaved.text()).is_empty());
    let mut related: BTreeSet<&Path> = may_be_hosts.map(|unsaved| unsaved.path()).collect();
    related.extend(holders.iter().map(PathBuf::as_path));
    for path in related {
        let Ok(file) = resolver.open_file(path, encoding::decode_xml) else { continue };
        search.take_pointers(&file, &holders);
        if path != home.path() && search.definition.is_some() && library::is_document(path) {
            search.take_in(&file, &Analysis::new(&file, &settings, library, interrupt)?);
        }
    }
    Ok(search.finish())
}

struct Search<'s> {
    id: &'s str,
    name: &'s str,
    /// The file and the offset of the ID itself, which tell it from others of its spelling.
    definition: Option<(PathBuf, usize)>,
    /// For each file, the offsets at which the ID is written.
    places: BTreeMap<PathBuf, (Arc<Source>, BTreeSet<usize>)>,
    objection: Option<String>,
}

impl Search<'_> {
    fn add(&mut self, file: &Source, span: Span) {
        let entry = self.places.entry(file.path().into());
        let (_, starts) = entry.or_insert_with(|| (Arc::new(Source::new(file.path(), file.text())), BTreeSet::new()));
        starts.insert(span.start);
    }

    fn refuse(&mut self, file: &Source, why: String) {
        let file = file.path().file_name().unwrap_or_default().display();
        self.objection.get_or_insert(format!("in {file}, {why}"));
    }

    /// Takes a document's references, unless it does not hold the element that an earlier one has defined the ID for.
    fn take_in(&mut self, document: &Source, analysis: &Analysis) {
        let view = analysis.view(document.text());
        let (occurrences, is_complete) = analysis.occurrences_of(view, self.id);
        let place = |found: &Occurrence| (found.source.unwrap_or(document).path().to_owned(), found.span.start);
        let definitions: Vec<_> = occurrences.iter().filter(|found| found.is_definition).map(place).collect();
        if self.definition.as_ref().is_some_and(|known| !definitions.contains(known)) {
            return;
        }
        let id = quote(self.id);
        if definitions.len() > 1 {
            self.refuse(document, format!("several elements have the ID {id}, so its references could mean either"));
        } else if !is_complete {
            self.refuse(document, format!("{id} is also written in an entity or a file that cannot be changed"));
        } else if self.name != self.id && analysis.titles_of_ids(view).contains_key(self.name) {
            self.refuse(document, format!("another element has the ID {}", quote(self.name)));
        }
        self.definition = definitions.into_iter().next();
        for found in occurrences {
            self.add(found.source.unwrap_or(document), found.span);
        }
    }

    /// Takes the ID where an include of `file` points with it into one of the `holders`.
    fn take_pointers(&mut self, file: &Source, holders: &[PathBuf]) {
        let text = file.text();
        let tree = scanner::scan_alone(text, &Prolog::scan(text, &mut Vec::new()));
        for include in tree.ids().filter(|&node| is_xinclude(&tree, text, node, "include")) {
            let href = tree.attribute(include, "href").map_or("", |href| tree.read(text, href.value));
            let target = if href.is_empty() { Some(file.path().into()) } else { address::to_path(href, file.path()) };
            if !target.is_some_and(|target| holders.contains(&target)) {
                continue;
            }
            for pointer in ["xpointer", "fragid"].iter().filter_map(|name| tree.attribute(include, name)?.quoted) {
                self.take_pointer(file, &text[pointer.span()]);
            }
        }
    }

    /// `pointer` is a slice of the file's text.
    fn take_pointer(&mut self, file: &Source, pointer: &str) {
        let id = self.id;
        for word in pointer.split(|c| !is_name_char(c)).filter(|word| *word == id) {
            let before = pointer[..span_within(pointer, word).start].trim_end();
            let before_quote = ["'", "\"", "&apos;", "&quot;"].iter().find_map(|quote| before.strip_suffix(quote));
            let is_argument = before_quote.is_some_and(|before| before.trim_end().ends_with("id("));
            if pointer.trim() == id || before.ends_with("element(") || is_argument {
                self.add(file, span_within(file.text(), word));
            } else if before_quote.is_some() {
                self.refuse(
                    file,
                    format!("the pointer {} may mean this ID, and must be changed by hand", quote(pointer)),
                );
            }
        }
    }

    fn finish(self) -> Renaming {
        if let Some(objection) = self.objection {
            return Renaming::Refused(objection);
        }
        let spans = |starts: BTreeSet<usize>| starts.into_iter().map(|start| start..start + self.id.len()).collect();
        Renaming::Places(self.places.into_values().map(|(file, starts)| (file, spans(starts))).collect())
    }
}
