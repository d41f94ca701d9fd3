//! One plugin for each file format. `docs/formats.md` shows how to add another.

pub mod automaton;
pub mod dtd;
mod json;
mod prosemirror;
mod rules;
mod xsd;

use crate::definition::Definitions;
use crate::resolve::{Decoder, Resolver};
use crate::schema::Schema;
use crate::text::encoding;
use crate::text::source::Source;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Every format. Where two share an extension, the first that recognizes a file reads it.
const FORMATS: &[&dyn Format] =
    &[&rules::Rules, &dtd::Dtd, &xsd::Xsd, &automaton::Automaton, &prosemirror::ProseMirror];

pub trait Format: Sync {
    fn extension(&self) -> &'static str;

    fn decoder(&self) -> Decoder {
        encoding::decode
    }

    /// Whether a file with the right extension is in this format.
    fn recognizes(&self, _text: &str) -> bool {
        true
    }

    /// The rules that the file defines. Other files are read through the resolver, which has them watched.
    fn rules(&self, source: &Arc<Source>, resolver: &Resolver) -> Definitions;

    /// The file as a schema for XML documents. `companions` are further files of this format that were given
    /// with it, for a format whose schemas can be combined.
    fn schema(&self, source: &Arc<Source>, _companions: &[Arc<Source>], resolver: &Resolver) -> Schema {
        Schema::from_rules(self.rules(source, resolver), source.path())
    }
}

fn candidates(extension: &OsStr) -> impl Iterator<Item = &'static dyn Format> {
    FORMATS.iter().copied().filter(move |format| extension.eq_ignore_ascii_case(format.extension()))
}

/// Whether some format has this file's extension.
pub fn has_format(path: &Path) -> bool {
    candidates(path.extension().unwrap_or_default()).next().is_some()
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Says which extensions there are, to someone whose file has another.
pub fn unknown_format() -> String {
    let mut all: Vec<_> = FORMATS.iter().map(|format| format!(".{}", format.extension())).collect();
    all.dedup();
    format!("it is in none of the formats that Lacuna reads ({})", all.join(", "))
}

/// How a file with this extension is decoded. Any that is not a format's is taken for XML.
pub fn decoder(extension: &OsStr) -> Decoder {
    candidates(extension).next().map_or(encoding::decode_xml, |format| format.decoder())
}

fn recognize(source: &Source, extension: &OsStr) -> Option<&'static dyn Format> {
    candidates(extension).find(|format| format.recognizes(source.text()))
}

/// A file read for its rules. Every problem and every rule knows its source.
pub struct RuleFile {
    pub definitions: Definitions,
    /// It holds nothing but white space, as a file does for an instant while it is saved.
    pub is_blank: bool,
    /// False for a file that no format recognizes, such as an editor's settings.
    pub is_recognized: bool,
}

pub fn read_rules(path: &Path, resolver: &Resolver) -> RuleFile {
    let source = match resolver.read_text(path, decoder(path.extension().unwrap_or_default())) {
        Ok(source) => source,
        Err(problem) => {
            return RuleFile { definitions: Definitions::broken(problem), is_blank: false, is_recognized: true };
        }
    };
    let definitions = rules_in(&source, resolver);
    RuleFile {
        is_blank: source.text().trim().is_empty(),
        is_recognized: definitions.is_some(),
        definitions: definitions.unwrap_or_default(),
    }
}

/// The rules in a text that has been read already, if a format recognizes it.
pub fn rules_in(source: &Arc<Source>, resolver: &Resolver) -> Option<Definitions> {
    let format = recognize(source, source.path().extension().unwrap_or_default())?;
    Some(format.rules(source, resolver).within(source))
}

/// Files read as one schema in the format of `extension`. `Err` says why they are none.
pub fn read_schema(
    path: &Path,
    companions: &[PathBuf],
    extension: &OsStr,
    resolver: &Resolver,
) -> Result<Schema, String> {
    let open = |path: &Path| resolver.open_file(path, decoder(extension));
    let source = open(path)?;
    let format = recognize(&source, extension).ok_or_else(|| format!("{}: {}", path.display(), unknown_format()))?;
    let companions: Vec<_> = companions.iter().map(|path| open(path)).collect::<Result<_, _>>()?;
    let mut schema = format.schema(&source, &companions, resolver);
    schema.problems = schema.problems.into_iter().map(|problem| problem.within(&source)).collect();
    Ok(schema)
}
