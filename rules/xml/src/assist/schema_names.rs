//! Completion and go-to-definition in a schema's own text, across the files that belong with it.

use super::suggestion::{Suggestion, SuggestionKind};
use crate::languages::SchemaLanguage;
use crate::languages::mention::Mention;
use crate::library::{self, Library, Settings};
use crate::mend::template::Template;
use crate::resolve::{Sought, address};
use crate::schema::Place;
use crate::syntax::namespaces::{self, Scope};
use crate::syntax::prolog::Prolog;
use crate::syntax::scanner;
use foldhash::HashSet;
use indexmap::IndexSet;
use lacuna_rules::text::source::{Source, Span};
use std::path::PathBuf;
use std::sync::Arc;

const FILES: usize = 300;

fn mention_at(language: &dyn SchemaLanguage, text: &str, offset: usize) -> Option<Mention> {
    language.mentions(text).into_iter().find(|mention| (mention.span.start..=mention.span.end).contains(&offset))
}

/// The empty mention at `offset`, if a name can start there: not in a comment or a literal, and not right after one.
fn room_for_name(language: &dyn SchemaLanguage, text: &str, offset: usize) -> Option<Mention> {
    let (before, after) = text.split_at(offset);
    if !before.ends_with(|last: char| last.is_whitespace() || "(,|=~".contains(last)) {
        return None;
    }
    let mention = mention_at(language, &format!("{before}x{after}"), offset)?;
    Some(Mention { span: offset..offset, ..mention })
}

/// The file, the schemas that include it, and all that those include.
fn family(source: &Source, language: &dyn SchemaLanguage, settings: &Settings, library: &Library) -> Vec<Arc<Source>> {
    let site = library.site_under(source.path(), settings);
    let resolver = site.resolver();
    let own = Arc::new(Source::new(address::tidy(source.path()), source.text()));
    let mut pending = site.hosts_of(own.path(), &resolver);
    pending.retain(|host| !library::is_document(host));
    let mut seen = HashSet::from_iter([own.path().to_owned()]);
    let add_related = |file: &Source, pending: &mut Vec<PathBuf>| {
        for written in language.related(file.text()) {
            let sought = Sought { system: Some(&written), ..Sought::default() };
            pending.extend(resolver.find(&sought, file.path()).ok());
        }
    };
    add_related(&own, &mut pending);
    let mut files = vec![own];
    while files.len() < FILES
        && let Some(path) = pending.pop()
    {
        // Any other file could be a private one.
        if !library.formats.is_schema_file(&path) || !seen.insert(path.clone()) {
            continue;
        }
        if let Ok(file) = resolver.open_file(&path, language.decoder()) {
            add_related(&file, &mut pending);
            files.push(file);
        }
    }
    files
}

fn definitions(language: &dyn SchemaLanguage, file: &Source, space: &'static str) -> impl Iterator<Item = Span> {
    let mentions = language.mentions(file.text()).into_iter();
    mentions.filter(move |mention| mention.is_definition && mention.space == space).map(|mention| mention.span)
}

pub fn suggest(source: &Source, offset: usize, settings: &Settings, library: &Library) -> Vec<Suggestion> {
    let Some(language) = library.formats.language_of(source.path()) else { return Vec::new() };
    let text = source.text();
    let here = mention_at(language, text, offset).or_else(|| room_for_name(language, text, offset));
    let Some(here) = here.filter(|here| !here.is_definition) else { return Vec::new() };
    let lacks_semicolon = text[..here.span.start].ends_with('%') && !text[here.span.end..].starts_with(';');
    let ending = if lacks_semicolon { ";" } else { "" };
    let head = scanner::scan_root_tag(text, &Prolog::scan(text, &mut Vec::new()));
    let scope = head.root().filter(|_| language.qualifies_names()).map(|node| Scope { tree: &head, text, node });
    let qualified = |name: &str| scope.and_then(|scope| scope.qualify(name, false));
    let mut names = IndexSet::<String>::new();
    for file in family(source, language, settings, library) {
        let namespace = language.namespace(file.text()).unwrap_or_default();
        for local in definitions(language, &file, here.space).map(|span| &file.text()[span]) {
            names.insert(qualified(&namespaces::expand(&namespace, local)).unwrap_or_else(|| local.into()));
        }
    }
    names.extend(language.built_in_names(here.space).iter().filter_map(|name| qualified(name)));
    let suggestion = |name: String| {
        let template = Template::plain(format!("{name}{ending}"));
        Suggestion::new(SuggestionKind::Value, name, here.span.clone(), template)
    };
    names.into_iter().map(suggestion).collect()
}

/// The name at `offset`, and where it is defined.
pub fn definition(source: &Source, offset: usize, settings: &Settings, library: &Library) -> Option<(Span, Place)> {
    let language = library.formats.language_of(source.path())?;
    let here = mention_at(language, source.text(), offset)?;
    let written = &source.text()[here.span.clone()];
    let name = if language.qualifies_names() { written.rsplit(':').next()? } else { written };
    let place = family(source, language, settings, library).into_iter().find_map(|file| {
        let span = definitions(language, &file, here.space).find(|span| file.text()[span.clone()] == *name)?;
        Some(Place { path: file.path().into(), span })
    })?;
    Some((here.span, place))
}
