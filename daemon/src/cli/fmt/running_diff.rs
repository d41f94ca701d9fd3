//! The hunks of a unified diff, from edits as they come. Comparing two whole texts takes many times their memory.

use lacuna_rules::text::source::Span;
use std::io::{self, BufWriter, Seek, Write};
use tempfile::SpooledTempFile;

const CONTEXT_LINES: usize = 3;
/// A hunk starts with its length, so it waits until it ends. Past so many bytes it waits in a temporary file.
const HUNK_IN_MEMORY: usize = 1 << 20;

pub struct RunningDiff<'t> {
    text: &'t str,
    /// The whole lines that the latest edits lie in, and what has become of them up to `copied`.
    lines: Option<(Span, String)>,
    copied: usize,
    hunk: Option<Hunk>,
    /// Up to where the text has been counted or written.
    done: usize,
    /// How many lines the old and the new text have up to there.
    counted: [usize; 2],
}

struct Hunk {
    lines_before: [usize; 2],
    body: BufWriter<SpooledTempFile>,
}

fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split_inclusive('\n')
}

impl<'t> RunningDiff<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, lines: None, copied: 0, hunk: None, done: 0, counted: [0; 2] }
    }

    /// Edits must come in order.
    pub fn edit(&mut self, mut span: Span, mut new: &str, output: &mut impl Write) -> io::Result<()> {
        let text = self.text;
        // An edit of an indent starts with the line break before it, which leaves the line above as it is.
        while let Some(same) = lines(new).next().filter(|line| line.ends_with('\n'))
            && text[span.clone()].starts_with(same)
        {
            (span.start, new) = (span.start + same.len(), &new[same.len()..]);
        }
        if self.lines.as_ref().is_some_and(|(old, _)| span.start >= old.end && text[..old.end].ends_with('\n')) {
            self.end_lines(output)?;
        }
        let (old, changed) = self.lines.get_or_insert_with(|| {
            self.copied = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
            (self.copied..self.copied, String::new())
        });
        if span.end >= old.end {
            old.end = span.end + lines(&text[span.end..]).next().map_or(0, str::len);
        }
        changed.extend([&text[self.copied..span.start], new]);
        self.copied = span.end;
        Ok(())
    }

    pub fn finish(mut self, output: &mut impl Write) -> io::Result<()> {
        self.end_lines(output)?;
        self.end_hunk(output)
    }

    fn end_lines(&mut self, output: &mut impl Write) -> io::Result<()> {
        let text = self.text;
        let Some((old, mut changed)) = self.lines.take() else { return Ok(()) };
        changed.push_str(&text[self.copied..old.end]);
        if lines(&text[self.done..old.start]).nth(2 * CONTEXT_LINES).is_some() {
            self.end_hunk(output)?;
        }
        if self.hunk.is_none() {
            let gap = &text[self.done..old.start];
            let context: usize = lines(gap).rev().take(CONTEXT_LINES).map(str::len).sum();
            let skipped = lines(&gap[..gap.len() - context]).count();
            (self.done, self.counted) = (old.start - context, self.counted.map(|count| count + skipped));
            let body = BufWriter::new(tempfile::spooled_tempfile(HUNK_IN_MEMORY));
            self.hunk = Some(Hunk { lines_before: self.counted, body });
        }
        self.write(b' ', &text[self.done..old.start])?;
        self.write(b'-', &text[old.clone()])?;
        self.done = old.end;
        self.write(b'+', &changed)
    }

    fn end_hunk(&mut self, output: &mut impl Write) -> io::Result<()> {
        if self.hunk.is_some() {
            let context: usize = lines(&self.text[self.done..]).take(CONTEXT_LINES).map(str::len).sum();
            self.write(b' ', &self.text[self.done..self.done + context])?;
            self.done += context;
        }
        let Some(Hunk { lines_before, mut body }) = self.hunk.take() else { return Ok(()) };
        let [old, new] = [0, 1].map(|side| {
            let length = self.counted[side] - lines_before[side];
            format!("{},{length}", lines_before[side] + usize::from(length > 0))
        });
        writeln!(output, "@@ -{old} +{new} @@")?;
        body.rewind()?;
        io::copy(body.get_mut(), output).map(drop)
    }

    fn write(&mut self, sign: u8, text: &str) -> io::Result<()> {
        let Some(Hunk { body, .. }) = &mut self.hunk else { return Ok(()) };
        for line in lines(text) {
            self.counted[0] += usize::from(sign != b'+');
            self.counted[1] += usize::from(sign != b'-');
            body.write_all(&[sign])?;
            body.write_all(line.as_bytes())?;
            if !line.ends_with('\n') {
                body.write_all(b"\n\\ No newline at end of file\n")?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn diff(text: &str, edits: &[(Span, &str)]) -> String {
        let (mut diff, mut output) = (RunningDiff::new(text), Vec::new());
        edits.iter().for_each(|(span, new)| diff.edit(span.clone(), new, &mut output).unwrap());
        diff.finish(&mut output).unwrap();
        String::from_utf8(output).unwrap()
    }

    #[test]
    fn changes_that_lie_far_apart_get_a_hunk_each() {
        let text = "a\nb\nc\nd\ne\nf\ng\nh\ni\nj\nk\nl\n";
        let both = "@@ -1,5 +1,6 @@\n a\n-b\n+\n+ b\n c\n d\n e\n@@ -8,5 +9,5 @@\n h\n i\n j\n-k\n+\tk\n l\n";
        assert_eq!(diff(text, &[(1..2, "\n\n "), (19..20, "\n\t")]), both);
        assert_eq!(diff(text, &[(1..2, "\n "), (15..16, "\n ")]).matches("@@ -").count(), 1);
    }

    #[test]
    fn edits_of_a_last_line_that_has_no_end_stay_together() {
        let expected = "@@ -1,1 +1,2 @@\n-ab\n\\ No newline at end of file\n+a\n+b\n";
        assert_eq!(diff("ab", &[(1..1, "\n"), (2..2, "\n")]), expected);
    }
}
