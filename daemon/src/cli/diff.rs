//! The change to a document, as a unified diff.

use super::original::{Edited, Original};
use super::terminal::{BAD, FAINT, GOOD, inert, inert_line, paint, remark, say, short_path};
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

/// After this the diff is finished in haste, and may be longer than it need be.
const PATIENCE: Duration = Duration::from_secs(2);

/// Into a file or a pipe the diff is in the document's own bytes, for `patch`, unless those are UTF-16.
pub fn print_diff(old: &Original, new: &Edited) -> io::Result<()> {
    let header = header(old);
    if io::stdout().is_terminal() {
        return (header + &hunks(old.source.text(), &new.text)).lines().map(in_colour).try_for_each(say);
    }
    let is_utf_16 = old.bytes().contains(&0);
    let body =
        if is_utf_16 { hunks(old.source.text(), &new.text).into_bytes() } else { byte_hunks(old.bytes(), new.bytes()) };
    io::stdout().write_all(&[header.into_bytes(), body].concat())
}

pub fn header(old: &Original) -> String {
    let name = short_path(&old.name);
    // `patch` ends a name at a space, unless a tab follows it.
    let end = if name.contains(' ') { "\t" } else { "" };
    format!("--- {0}{end}\n+++ {0}{end}\n", inert(&name))
}

fn hunks(old: &str, new: &str) -> String {
    similar::TextDiff::configure().timeout(PATIENCE).diff_lines(old, new).unified_diff().to_string()
}

/// Each byte passes through the diff as the character of its number.
fn byte_hunks(old: &[u8], new: &[u8]) -> Vec<u8> {
    let widened = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>();
    hunks(&widened(old), &widened(new)).chars().map(|c| c as u8).collect()
}

/// Shows on standard error what a change would do.
pub fn remark_change(old: &str, new: &str) -> io::Result<()> {
    hunks(old, new).lines().map(in_colour).try_for_each(remark)
}

fn in_colour(line: &str) -> String {
    let shown = inert_line(line);
    match line.bytes().next() {
        Some(b'+') => paint(GOOD, shown),
        Some(b'-') => paint(BAD, shown),
        Some(b'@') => paint(FAINT, shown),
        _ => shown,
    }
}
