//! What an editor shows and changes beside findings.

use super::documents::{Stop, Suggestion, TextEdit};
use super::findings::{Finding, Location};
use std::ops::Range;
use std::path::PathBuf;

record! {
    /// One entry of the menu at the cursor.
    MenuItem {
        /// What it inserts.
        suggestion: Suggestion,
        /// Edits after that one, such as a new name for the end tag, placed in the unchanged text.
        further: Vec<TextEdit>,
    }
}

record! {
    /// An element in a document's outline.
    Heading {
        /// Its name.
        name: String,
        /// The start of its title, or else its ID or the like.
        title: Option<String>,
        /// How many of the headings before it it lies in.
        depth: usize,
        /// The whole element.
        span: Range<usize>,
        /// The name in its start tag.
        name_span: Range<usize>,
    }
}

record! {
    /// An address in a document.
    Link {
        /// Where it is written.
        span: Range<usize>,
        /// The file that it leads to.
        file: PathBuf,
    }
}

record! {
    /// A place where a name is written.
    Occurrence {
        /// In the document, or in a file that belongs with it as that is on disk.
        location: Location,
        /// Whether it is an ID, and no reference to one.
        is_definition: bool,
    }
}

record! {
    /// A change that leaves its place valid.
    Refactoring {
        /// For a menu.
        title: String,
        /// For [`TextEdit::apply_all`].
        edits: Vec<TextEdit>,
    }
}

record! {
    /// An element that can go around a selection.
    Wrapper {
        /// Its name, as it is written there.
        name: String,
        /// What the schema says about it, as plain text.
        documentation: Option<String>,
        /// For [`TextEdit::apply_all`].
        edits: Vec<TextEdit>,
        /// Where the author goes on in the edited text: in the first value to supply, or else after the element.
        cursor: usize,
    }
}

record! {
    /// The changes to one file.
    FileEdits {
        /// The file.
        file: PathBuf,
        /// Placed in the text that this client has open, or else in that on disk.
        edits: Vec<TextEdit>,
    }
}

record! {
    /// A document to start from.
    Template {
        /// For a menu.
        name: String,
        /// What tells it from others of its name, such as its public identifier.
        kind: String,
        /// The usual extension of its file, without a dot.
        extension: String,
        /// The whole document.
        text: String,
        /// The places to fill in, in order.
        stops: Vec<Stop>,
    }
}

choice! {
    /// What keeps a document from being checked against a schema.
    #[derive(Copy)]
    Obstacle {
        /// It names none, and none is known for it.
        NoSchema,
        /// `lacuna fetch` would get it.
        NotDownloaded,
        /// It is not where it is said to be.
        NotFound,
        /// The schema has faults of its own.
        Faulty,
    }
}

record! {
    /// What a document is checked against, or why it is not.
    SchemaStatus {
        /// The main file of each schema, and any house rules. A DTD that lies wholly in the DOCTYPE has none.
        files: Vec<PathBuf>,
        /// With one, only the document's syntax is checked.
        obstacle: Option<Obstacle>,
        /// The obstacle in a sentence.
        explanation: Option<String>,
        /// The title of the grammar, if that is one of Lacuna's own, such as `XSLT`.
        built_in: Option<String>,
    }
}

choice! {
    /// Whether a layout breaks up elements that hold no text, where no schema says that they cannot.
    #[derive(Copy, Default)]
    Expand {
        /// It leaves them.
        #[default]
        Never,
        /// Only in a document that is all on one line.
        IfOnOneLine,
        /// In any document.
        Always,
    }
}

record! {
    /// How to lay a document out. Start from the default, and set what you need.
    #[derive(Default)]
    LayoutOptions {
        /// One level of spaces or tabs, whatever else is set.
        indent: Option<String>,
        /// The same, unless the project's `lacuna.toml` has an indent.
        preferred_indent: Option<String>,
        /// How much to do where no schema speaks.
        expand: Expand,
        /// Only the lines that start here are laid out.
        range: Option<Range<usize>>,
    }
}

record! {
    /// How a document is to be laid out.
    Layout {
        /// For [`TextEdit::apply_all`].
        edits: Vec<TextEdit>,
        /// Why it was left as it is, if that is worth saying.
        notes: Vec<Finding>,
    }
}
