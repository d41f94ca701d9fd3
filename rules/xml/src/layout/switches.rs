//! The stretches of a document in which its author has switched the layout off.

use lacuna_rules::text::source::Span;

#[derive(Default)]
pub struct Switches {
    /// From each `@formatter:off` to the next `@formatter:on`, in order. The last may have no end yet.
    off: Vec<Span>,
}

const NO_END: usize = usize::MAX;

impl Switches {
    /// Takes the next comments and instructions, in order.
    pub fn add<'r>(&mut self, text: &str, remarks: impl IntoIterator<Item = &'r Span>) {
        for span in remarks {
            let Some(comment) = text.get(span.clone()).filter(|own| own.starts_with("<!--")) else { continue };
            match self.off.last_mut().filter(|last| last.end == NO_END) {
                None if comment.contains("@formatter:off") => self.off.push(span.end..NO_END),
                Some(last) if comment.contains("@formatter:on") && !comment.contains("@formatter:off") => {
                    last.end = span.end;
                }
                _ => {}
            }
        }
    }

    pub fn is_off(&self, offset: usize) -> bool {
        let next = self.off.get(self.off.partition_point(|off| off.end <= offset));
        next.is_some_and(|off| off.start <= offset)
    }
}
