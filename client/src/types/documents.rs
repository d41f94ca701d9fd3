//! XML documents and rule files. Offsets count bytes of the text as UTF-8.

use super::bounded;
use super::findings::{Finding, Location};
use std::ops::Range;
use std::path::{Path, PathBuf};

record! {
    /// A document, and how to find its schema. A path that ends in `.rules` makes it a rule file.
    Document {
        /// Where it is or would be saved. Relative addresses in it start from here.
        path: PathBuf,
        /// Its text, already decoded. Without it the daemon reads the file.
        text: Option<String>,
        /// Its schema and any house rules, in place of those that it names itself.
        #[serde(deserialize_with = "bounded::list")]
        schemas: Vec<PathBuf>,
        /// OASIS catalogs to consult first.
        #[serde(deserialize_with = "bounded::list")]
        catalogs: Vec<PathBuf>,
    }
}

/// The daemon has another working directory.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).map_or_else(|_| path.into(), crate::platform::plain)
}

/// The path in a `file:` URI, given what follows the scheme.
fn path_in_uri(address: &str) -> String {
    let decoded = percent_encoding::percent_decode_str(address.trim_start_matches("//localhost")).decode_utf8_lossy();
    let path = decoded.replace("///", "/");
    // On Windows, `/C:/a` means `C:/a`.
    path.strip_prefix('/').filter(|rest| Path::new(rest).is_absolute()).unwrap_or(&path).into()
}

impl Document {
    /// The document in a file.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self { path: absolute(path.as_ref()), text: None, schemas: Vec::new(), catalogs: Vec::new() }
    }

    /// A document that an editor holds.
    pub fn with_text(path: impl AsRef<Path>, text: impl Into<String>) -> Self {
        Self { text: Some(text.into()), ..Self::file(path) }
    }

    /// Adds a schema. A `.rules` file beside another schema is laid over it.
    pub fn schema(mut self, path: impl AsRef<Path>) -> Self {
        self.schemas.push(absolute(path.as_ref()));
        self
    }

    /// Adds a catalog. Those in this process's `XML_CATALOG_FILES` are added by the client.
    pub fn catalog(mut self, path: impl AsRef<Path>) -> Self {
        self.catalogs.push(absolute(path.as_ref()));
        self
    }

    /// Adds the catalogs in `XML_CATALOG_FILES`. They are the caller's, and the daemon's environment may differ.
    #[doc(hidden)]
    pub fn with_catalogs_from_environment(mut self) -> Self {
        let listed = std::env::var("XML_CATALOG_FILES").unwrap_or_default();
        // The list is divided by spaces, but a single path with a space in it is meant as one.
        let entries: Vec<_> =
            if PathBuf::from(&listed).is_file() { vec![&*listed] } else { listed.split_whitespace().collect() };
        for entry in entries {
            self = match entry.strip_prefix("file:") {
                Some(address) => self.catalog(path_in_uri(address)),
                None => self.catalog(entry),
            };
        }
        self
    }
}

record! {
    /// A check of a document, and how far it went.
    Review {
        /// In the order of the text.
        findings: Vec<Finding>,
        /// How many more there are, which settings or comments ignore.
        ignored: usize,
        /// Whether it was judged against a schema.
        has_schema: bool,
        /// False only if the text is known not to be well-formed.
        is_well_formed: bool,
    }
}

record! {
    /// Text to put in place of a span.
    TextEdit {
        /// What goes.
        span: Range<usize>,
        /// What comes.
        text: String,
    }
}

impl TextEdit {
    /// An edit that puts `text` in place of `span`.
    pub fn new(span: Range<usize>, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    /// `text` after edits as the daemon gives them: in order, apart, and all placed in the unchanged text.
    /// `None` if they do not fit it.
    pub fn apply_all(text: &str, edits: &[Self]) -> Option<String> {
        let growth = |edit: &Self| edit.text.len().saturating_sub(edit.span.len());
        let mut edited = String::with_capacity(text.len() + edits.iter().map(growth).sum::<usize>());
        let mut copied = 0;
        for edit in edits {
            edited.extend([text.get(copied..edit.span.start)?, &edit.text]);
            copied = edit.span.end;
        }
        Some(edited + text.get(copied..)?)
    }
}

choice! {
    /// What a fix may do.
    #[derive(Copy, Default)]
    FixMode {
        /// Insert, wrap and reorder.
        #[default]
        KeepAll,
        /// All that [`AllowRetag`](Self::AllowRetag) does, and delete content where nothing else works.
        AllowDelete,
        /// Also rename, remove and move tags, and correct spellings. No word or value is lost.
        AllowRetag,
    }
}

record! {
    /// How to mend a document.
    Fix {
        /// For [`TextEdit::apply_all`]. They never make a well-formed document malformed.
        edits: Vec<TextEdit>,
        /// What they mend.
        mended: Vec<String>,
        /// What is still wrong, and each blank that the author must fill in, placed in the mended text.
        remaining: Vec<Finding>,
    }
}

record! {
    /// One way to mend one finding.
    Action {
        /// For a menu.
        title: String,
        /// What it mends.
        finding: Finding,
        /// For [`TextEdit::apply_all`].
        edits: Vec<TextEdit>,
    }
}

choice! {
    /// What a [`Suggestion`] inserts.
    #[derive(Copy)]
    SuggestionKind {
        /// An element, or a new name for one.
        Element,
        /// An attribute.
        Attribute,
        /// A value from a list, or an ID.
        Value,
        /// The end tag of the open element.
        EndTag,
    }
}

record! {
    /// A place in a suggestion's text where the author goes on writing.
    Stop {
        /// Its offset in that text.
        at: usize,
        /// The values that can stand there, if they are listed, escaped as XML.
        choices: Vec<String>,
    }
}

record! {
    /// Something that may be typed at the cursor.
    Suggestion {
        /// Its kind.
        kind: SuggestionKind,
        /// The name or value.
        label: String,
        /// Puts it in place of what has been typed of it, with its required attributes and children.
        edit: TextEdit,
        /// The places to fill in, in order.
        stops: Vec<Stop>,
        /// For an element, how many more its parent then lacks.
        missing: usize,
        /// The first few of those.
        needs: Vec<String>,
        /// For an attribute, whether its element needs it.
        is_required: bool,
        /// What the schema says about it, as plain text.
        documentation: Option<String>,
    }
}

record! {
    /// What is known about the name under the cursor.
    Explanation {
        /// The name.
        span: Range<usize>,
        /// Its rules, in the rule language.
        rules: Vec<String>,
        /// Paragraphs of plain text, with names in backticks.
        notes: Vec<String>,
        /// Where it is declared.
        definition: Option<Location>,
    }
}

record! {
    /// Ways to give a document the schema that it lacks.
    SchemaChoices {
        /// The addresses that `lacuna fetch` would download for it.
        addresses: Vec<String>,
        /// The schemas in its project that could be its own, likeliest first.
        schemas: Vec<PathBuf>,
        /// The namespace of its root.
        namespace: Option<String>,
    }
}

choice! {
    /// A version of XML Schema.
    #[derive(Copy)]
    XsdVersion {
        /// Version 1.0.
        V1_0,
        /// Version 1.1.
        V1_1,
    }
}
