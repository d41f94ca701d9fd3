//! A document that a command is about to change, as it was saved.

use super::connect;
use super::rewrite::{self, Replacement};
use crate::store::wording;
use anyhow::{Context, Result, bail, ensure};
use lacuna_client::{Document, Refusal, RefusalKind, TextEdit};
use lacuna_rules::text::encoding::{self, Encoding};
use lacuna_rules::text::source::{Source, Span};
use lacuna_xml::resolve;
use std::path::{Path, PathBuf};

/// In bytes.
const LONGEST_SENT: usize = 2 << 20;

pub struct Original {
    /// As the user has named it.
    file: PathBuf,
    /// What messages call it.
    pub name: PathBuf,
    /// The file's bytes, unless they are the text's own.
    encoded: Option<Vec<u8>>,
    /// Its path is absolute.
    pub source: Source,
    pub encoding: Encoding,
    /// Where the XML declaration names an encoding that the bytes are not in.
    pub wrong_label: Option<Span>,
}

/// The document after the change.
pub struct Edited {
    pub text: String,
    /// In the file's own encoding, unless those are the text's own bytes.
    encoded: Option<Vec<u8>>,
}

impl Edited {
    pub fn bytes(&self) -> &[u8] {
        self.encoded.as_deref().unwrap_or(self.text.as_bytes())
    }
}

/// The text after edits that the daemon has made for it.
pub fn edited(text: &str, edits: &[TextEdit]) -> Result<String> {
    TextEdit::apply_all(text, edits).context("the daemon's edits do not fit the document")
}

/// To be asked before reading, which would use a stream up.
pub fn ensure_writable(file: &Path) -> Result<()> {
    let is_stream = connect::stream_name(file).is_some();
    ensure!(!is_stream, "standard input or a pipe cannot be written back; leave out `--write`");
    Ok(())
}

impl Original {
    pub fn read(file: &Path) -> Result<Self> {
        let name = connect::stream_name(file).unwrap_or(file);
        let bytes = connect::read(file)?;
        let path = &Document::file(name).path;
        let encoded = (!encoding::are_own_text(&bytes)).then(|| bytes.clone());
        if let Some((text, encoding, label)) = encoded.as_deref().and_then(encoding::decode_mislabelled) {
            let source = Source::new(path, text);
            return Ok(Self {
                file: file.into(),
                name: name.into(),
                encoded,
                source,
                encoding,
                wrong_label: Some(label),
            });
        }
        let (source, encoding) = resolve::decode(path, bytes, encoding::decode_xml).map_err(|problem| {
            let refusal = Refusal::new(RefusalKind::Unreadable, &problem.message);
            lacuna_client::Error::from(refusal.with_findings(vec![wording::finding_in(&problem, name)]))
        })?;
        Ok(Self { file: file.into(), name: name.into(), encoded, source, encoding, wrong_label: None })
    }

    pub fn bytes(&self) -> &[u8] {
        self.encoded.as_deref().unwrap_or(self.source.text().as_bytes())
    }

    /// The daemon's answer about this document. It reads a long file itself, since sending one takes several copies.
    pub fn ask<T>(&self, question: impl FnOnce(Document) -> lacuna_client::Result<T>) -> Result<T> {
        let is_on_disk = connect::stream_name(&self.file).is_none();
        if !is_on_disk || self.wrong_label.is_some() || self.bytes().len() <= LONGEST_SENT {
            return Ok(question(Document::with_text(self.source.path(), self.source.text()))?);
        }
        let answer = question(Document::file(&self.file))?;
        rewrite::ensure_unchanged(&self.file, self.bytes())
            .with_context(|| format!("cannot read {}", self.file.display()))?;
        Ok(answer)
    }

    pub fn edit(&self, edits: &[TextEdit]) -> Result<Edited> {
        let text = edited(self.source.text(), edits)?;
        let encoded = if self.encoding.is_plain_utf_8() { None } else { Some(self.encode(&text)?) };
        Ok(Edited { text, encoded })
    }

    pub fn replace_by(&self, edited: &Edited) -> Result<()> {
        rewrite::replace(&self.file, self.bytes(), edited.bytes()).with_context(|| self.cannot_write())
    }

    pub fn replacement(&self) -> Result<Replacement> {
        Replacement::of(&self.file).with_context(|| self.cannot_write())
    }

    pub fn cannot_write(&self) -> String {
        format!("cannot write {}", self.name.display())
    }

    fn encode(&self, text: &str) -> Result<Vec<u8>> {
        if text == self.source.text() {
            return Ok(self.bytes().into());
        }
        let encoding = self.encoding.name();
        let survives_round_trip = self.encoding.encode(self.source.text()).as_deref() == Some(self.bytes());
        if !survives_round_trip {
            let path = self.name.display();
            bail!("writing {path} back as {encoding} would change other bytes; save it as UTF-8");
        }
        self.encoding
            .encode_edited(text, self.source.text())
            .with_context(|| format!("the change needs a character that {encoding} lacks; save the file as UTF-8"))
    }
}
