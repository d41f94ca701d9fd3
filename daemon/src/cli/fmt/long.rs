//! `fmt` of a long file. It is laid out in this process, and each edit is written as it is made, so that the text is
//! held once and nothing else of its size.

use super::running_diff::RunningDiff;
use super::{Output, Report};
use crate::cli::args::SchemaOptions;
use crate::cli::diff;
use crate::cli::original::Original;
use crate::cli::rewrite::Replacement;
use crate::service::{LEAST_BYTES_IN_PIECES, lay_out_here};
use anyhow::{Context, Result};
use lacuna_client::{Document, LayoutOptions};
use lacuna_rules::text::source::Span;
use lacuna_xml::library::Library;
use std::io::{self, BufWriter, IsTerminal, Write};

/// Another encoding must be checked as a whole before it is written, and a terminal is shown no raw bytes.
pub fn suits(original: &Original, output: Output) -> bool {
    let is_shown = (output.document || output.diff) && io::stdout().is_terminal();
    original.bytes().len() >= LEAST_BYTES_IN_PIECES && original.encoding.is_plain_utf_8() && !is_shown
}

pub fn format(
    original: &Original,
    schemas: &SchemaOptions,
    options: LayoutOptions,
    library: &Library,
    output: Output,
) -> Result<Report> {
    let mut writer = Writer { original, output, printed: BufWriter::new(io::stdout()), copied: 0, begun: None };
    let document = &schemas.apply(Document::file(&original.name)).with_catalogs_from_environment();
    let mut written = Ok(());
    let notes = lay_out_here(&original.source, (document, schemas.xsd_version), options, library, &mut |span, new| {
        if written.is_ok() {
            written = writer.edit(span, new);
        }
    });
    let notes = notes.map_err(lacuna_client::Error::from)?;
    written?;
    Ok(Report { is_changed: writer.finish()?, notes })
}

struct Writer<'w> {
    original: &'w Original,
    output: Output,
    printed: BufWriter<io::Stdout>,
    /// Up to where the text has been written.
    copied: usize,
    begun: Option<Change<'w>>,
}

/// What exists only once there is an edit.
struct Change<'c> {
    file: Option<Replacement>,
    diff: Option<RunningDiff<'c>>,
}

impl Writer<'_> {
    fn edit(&mut self, span: Span, new: &str) -> Result<()> {
        let text = self.original.source.text();
        if self.begun.is_none() {
            let file = self.output.file.then(|| self.original.replacement()).transpose()?;
            if self.output.diff {
                self.printed.write_all(diff::header(self.original).as_bytes())?;
            }
            self.begun = Some(Change { file, diff: self.output.diff.then(|| RunningDiff::new(text)) });
        }
        self.write(&text[self.copied..span.start])?;
        self.write(new)?;
        self.copied = span.end;
        if let Some(Change { diff: Some(diff), .. }) = &mut self.begun {
            diff.edit(span, new, &mut self.printed)?;
        }
        Ok(())
    }

    fn write(&mut self, text: &str) -> Result<()> {
        if self.output.document {
            self.printed.write_all(text.as_bytes())?;
        }
        if let Some(Change { file: Some(file), .. }) = &mut self.begun {
            file.staged.write_all(text.as_bytes()).with_context(|| self.original.cannot_write())?;
        }
        Ok(())
    }

    /// True if there was an edit.
    fn finish(mut self) -> Result<bool> {
        self.write(&self.original.source.text()[self.copied..])?;
        let is_changed = self.begun.is_some();
        if let Some(Change { file, diff }) = self.begun {
            if let Some(file) = file {
                file.finish(self.original.bytes()).with_context(|| self.original.cannot_write())?;
            }
            if let Some(diff) = diff {
                diff.finish(&mut self.printed)?;
            }
        }
        self.printed.flush()?;
        Ok(is_changed)
    }
}
