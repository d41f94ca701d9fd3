//! Writing for people: colour where it is wanted, and users' text kept from acting on the terminal.

use anstream::AutoStream;
use anstyle::{AnsiColor, Style};
use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const NOTICE: Style = AnsiColor::Yellow.on_default().bold();
pub const FAINT: Style = Style::new().dimmed();

pub fn paint(style: Style, text: impl std::fmt::Display) -> String {
    format!("{style}{text}{style:#}")
}

/// Writes a line to standard output. Colour is dropped unless that is a terminal and `NO_COLOR` is unset.
pub fn say(line: impl AsRef<str>) -> io::Result<()> {
    AutoStream::auto(io::stdout().lock()).write_all(format!("{}\n", line.as_ref()).as_bytes())
}

/// As [`say`], to standard error.
pub fn remark(line: impl AsRef<str>) -> io::Result<()> {
    AutoStream::auto(io::stderr().lock()).write_all(format!("{}\n", line.as_ref()).as_bytes())
}

/// Control characters, and those that reorder the text around them.
pub fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The text with its active characters written as escapes.
pub fn inert(text: &str) -> Cow<'_, str> {
    if !text.contains(is_active) {
        return text.into();
    }
    let escape = |c: char| if is_active(c) { c.escape_default().to_string() } else { c.into() };
    Cow::Owned(text.chars().map(escape).collect())
}

/// As [`inert`], for a line of a document, whose tabs stay.
pub fn inert_line(line: &str) -> String {
    line.split('\t').map(inert).collect::<Vec<_>>().join("\t")
}

/// Writes a whole document: its very bytes into a file or a pipe, and its text to a terminal.
pub fn print_document(text: &str, bytes: &[u8]) -> io::Result<()> {
    let mut output = io::stdout().lock();
    if output.is_terminal() {
        for line in text.lines() {
            writeln!(output, "{}", inert_line(line))?;
        }
    } else {
        output.write_all(bytes)?;
    }
    output.flush()
}

/// A path as the user would write it: from the working directory, if it lies below that. A relative one has `/` on
/// every system, as patches and pipelines want it.
pub fn short_path(path: &Path) -> Cow<'_, str> {
    let relative = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok());
    let path = relative.filter(|relative| *relative != Path::new("")).unwrap_or(path);
    if path.is_absolute() { path.to_string_lossy() } else { lacuna_xml::resolve::address::slashed(path).into() }
}
