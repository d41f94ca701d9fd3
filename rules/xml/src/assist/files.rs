//! The files that a document names, and those that it could.

use super::cursor::{Cursor, closing_quote, span_within};
use super::suggestion::{Suggestion, SuggestionKind};
use crate::analysis::Analysis;
use crate::library::{Library, Settings};
use crate::mend::template::Template;
use crate::resolve::{Resolver, Sought, address};
use crate::syntax::markup::escape;
use crate::syntax::prolog::Prolog;
use crate::syntax::{mentions, scanner};
use lacuna_rules::text::names::words;
use lacuna_rules::text::source::{Source, Span};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Entries that are looked at below a folder, to list what is directly in it.
const ENTRIES: usize = 5_000;

fn holds_address(attribute: &str) -> bool {
    matches!(
        attribute.rsplit(':').next(),
        Some("href" | "fileref" | "src" | "conref" | "url" | "schemaLocation" | "noNamespaceSchemaLocation")
    )
}

/// Each address in a document or schema that leads to a file.
pub fn links(source: &Source, settings: &Settings, library: &Library) -> Vec<(Span, PathBuf)> {
    let site = library.site_under(source.path(), settings);
    let resolver = site.resolver();
    let prolog = Prolog::scan(source.text(), &mut Vec::new());
    let mut links = links_in_declarations(source, &prolog, library, &resolver);
    links.extend(links_in_attributes(source, &prolog, &resolver));
    links.sort_by_key(|(span, _)| span.start);
    links.dedup_by_key(|(span, _)| span.start);
    links
}

fn find_schema(public: Option<&str>, written: &str, source: &Source, resolver: &Resolver) -> Option<PathBuf> {
    let sought = Sought { public, system: Some(written), is_entry: true, ..Sought::default() };
    resolver.find(&sought, source.path()).ok()
}

/// Those of the prolog, and in a schema those of its parts.
fn links_in_declarations(
    source: &Source,
    prolog: &Prolog,
    library: &Library,
    resolver: &Resolver,
) -> Vec<(Span, PathBuf)> {
    let text = source.text();
    let external = prolog.doctype.as_ref().and_then(|doctype| doctype.external.as_ref());
    let mut addresses = match library.formats.of(source.path()) {
        Some(format) => format.parts(text),
        None => mentions::included_files(&text[..prolog.end]),
    };
    addresses.extend(prolog.models.iter().filter_map(|model| model.address.clone()));
    addresses.extend(external.and_then(|id| id.system.clone()));
    let link = |written: &String| {
        let opening = ['"', '\''].into_iter().find_map(|quote| text.find(&format!("{quote}{written}{quote}")))?;
        let start = opening + 1;
        let public = external.filter(|id| id.system.as_ref() == Some(written)).and_then(|id| id.public.as_deref());
        Some((start..start + written.len(), find_schema(public, written, source, resolver)?))
    };
    addresses.iter().filter_map(link).collect()
}

fn links_in_attributes(source: &Source, prolog: &Prolog, resolver: &Resolver) -> Vec<(Span, PathBuf)> {
    let text = source.text();
    let tree = scanner::scan_alone(text, prolog);
    let existing_file = |written: &str| {
        let file = written.split('#').next().filter(|file| !file.is_empty())?;
        address::to_path(file, source.path()).filter(|path| resolver.gate().is_present(path))
    };
    let mut links = Vec::new();
    for attribute in tree.all_attributes().iter().filter(|attribute| holds_address(tree.spelling(attribute.name))) {
        let Some(value) = attribute.quoted.map(|quoted| quoted.span()) else { continue };
        if tree.spelling(attribute.name).ends_with("chemaLocation") {
            for written in words(&text[value]) {
                if let Some(path) = find_schema(None, written, source, resolver) {
                    links.push((span_within(text, written), path));
                }
            }
        } else if let Some(path) = existing_file(&text[value.clone()]) {
            links.push((value, path));
        }
    }
    links
}

/// The names directly in a folder, with a slash after those of folders.
fn entries_of(folder: &Path, left_out: &Path, library: &Library) -> BTreeSet<String> {
    let listing = library.gate().list(folder, ENTRIES);
    let entry = |file: &PathBuf| {
        let mut parts = file.strip_prefix(folder).ok()?.iter();
        let name = parts.next()?.to_str()?;
        let is_folder = parts.next().is_some();
        Some(if is_folder { format!("{name}/") } else { name.into() })
    };
    listing.files.iter().filter(|&file| file != left_out).filter_map(entry).collect()
}

impl Analysis {
    /// In an attribute that holds an address: the files and folders in the folder that has been typed so far.
    pub fn suggest_files(&self, source: &Source, offset: usize, library: &Library) -> Vec<Suggestion> {
        let text = source.text();
        // An include that is being typed is not in the tree.
        let own_tree =
            (!self.tree.includes().is_empty()).then(|| scanner::scan_alone(text, &self.inputs.scanning.prolog));
        let tree = own_tree.as_ref().unwrap_or(&self.tree);
        let Cursor::AttributeValue { attribute, value, .. } = Cursor::at(tree, text, offset) else { return Vec::new() };
        let is_past_file_name = text[value.start..offset].contains(['#', '?']);
        if !holds_address(tree.spelling(attribute.name)) || is_past_file_name {
            return Vec::new();
        }
        let name_start = text[value.start..offset].rfind('/').map_or(value.start, |slash| value.start + slash + 1);
        let any_file = address::to_path(&format!("{}_", &text[value.start..name_start]), source.path());
        let Some(folder) = any_file.as_deref().and_then(Path::parent) else { return Vec::new() };
        let quote = closing_quote(text, attribute, &value);
        let ends_at_cursor = quote.is_some() || text[offset..value.end].contains(['\n', '\r']);
        let rest = &text[offset..if ends_at_cursor { offset } else { value.end }];
        let name_end = offset + rest.find(['#', '?']).unwrap_or(rest.len());
        let suggestion = |name: String| {
            let closing = if name.ends_with('/') { "" } else { quote.unwrap_or_default() };
            let written = escape(&name.replace('%', "%25").replace(' ', "%20").replace('#', "%23"));
            Suggestion::new(SuggestionKind::Value, name, name_start..name_end, Template::plain(written + closing))
        };
        entries_of(folder, source.path(), library).into_iter().map(suggestion).collect()
    }
}
