use lacuna_rules::Interrupt;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::source::Source;
use lacuna_xml::analysis::{Analysis, quick};
use lacuna_xml::formats::FORMATS;
use lacuna_xml::layout::{Finished, JoinedEdits, Sink};
use lacuna_xml::library::{Library, Settings};
use lacuna_xml::memory::Memory;
use lacuna_xml::mend::{Fixed, Level, Permission};
use lacuna_xml::resolve::address;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;

/// Files under `/`, with `/rules` as the rules directory. The document is `/doc.xml`.
pub struct Project {
    pub library: Library,
    pub settings: Settings,
}

/// With the system's own separator, as a walk over a folder would give it.
pub fn path_of(name: &str) -> PathBuf {
    address::tidy(&Path::new("/").join(name))
}

/// With slashes on every system.
pub fn spelt(path: &Path) -> String {
    path.to_str().unwrap().replace(MAIN_SEPARATOR, "/")
}

pub fn project(files: &[(&str, &str)]) -> Project {
    let files = files.iter().map(|(name, text)| (path_of(name), text.as_bytes().into())).collect();
    Project {
        library: Library::new(FORMATS, Arc::new(Memory(files)), Some("/rules".into()), Vec::new()),
        settings: Settings::default(),
    }
}

/// A project in which all the files are given as schemas.
pub fn under(files: &[(&str, &str)]) -> Project {
    let schemas = files.iter().map(|(name, _)| path_of(name)).collect();
    Project { settings: Settings { schemas, ..Settings::default() }, ..project(files) }
}

/// A DTD in which `r` has this model, and `a` to `f` hold text.
pub fn model(model: &str) -> Project {
    let leaves: String = ('a'..='f').map(|name| format!("<!ELEMENT {name} (#PCDATA)>")).collect();
    under(&[("r.dtd", &format!("<!ELEMENT r {model}>{leaves}"))])
}

pub fn xsd_text(attributes: &str, body: &str) -> String {
    format!(r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" {attributes}>{body}</xs:schema>"#)
}

pub fn xsd(body: &str) -> Project {
    under(&[("r.xsd", &xsd_text("", body))])
}

pub const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;
pub const NONE: [&str; 0] = [];

/// The text without its `$0`, and where that stood.
pub fn cursor(marked: &str) -> (String, usize) {
    (marked.replace("$0", ""), marked.find("$0").unwrap())
}

/// A problem as the text under its caret and its message, after its file if that is not the document.
pub fn show(problem: &Problem, text: &str) -> String {
    let (file, text) = problem
        .source
        .as_ref()
        .map_or((String::new(), text), |source| (format!("{} ", spelt(source.path())), source.text()));
    format!(
        "{file}[{}] {}{}",
        &text[problem.span.clone()],
        if problem.is_error() { "" } else { "warning: " },
        problem.message
    )
}

impl Project {
    pub fn analyze(&self, text: &str) -> Analysis {
        Analysis::new(&Source::new("/doc.xml", text), &self.settings, &self.library, &Interrupt::default()).unwrap()
    }

    /// The findings of the check in pieces of this size, unless it gives up.
    fn check_in_pieces(&self, text: &str, piece_bytes: usize) -> Option<Vec<String>> {
        let source = Source::new("/doc.xml", text);
        let remarks = quick::check(&source, &self.settings, &self.library, piece_bytes, &Interrupt::default()).unwrap();
        Some(remarks?.iter().map(|problem| show(problem, text)).collect())
    }

    pub fn passes_in_pieces(&self, text: &str, piece_bytes: usize) -> bool {
        self.check_in_pieces(text, piece_bytes).is_some()
    }

    pub fn check(&self, text: &str) -> Vec<String> {
        let found: Vec<_> = self.analyze(text).problems().iter().map(|problem| show(problem, text)).collect();
        // So every fault in these tests is also one that the check in pieces must not miss.
        assert!(self.check_in_pieces(text, 1).is_none_or(|own| own == found), "{text}\npasses in pieces: {found:#?}");
        found
    }

    /// Asserts that there is just one finding, and that it says this among other things.
    #[track_caller]
    pub fn assert_one(&self, text: &str, expected: &str) {
        let found = self.check(text);
        assert!(found.len() == 1 && found[0].contains(expected), "{text}\nexpected {expected:?}, found {found:#?}");
    }

    pub fn fixed(&self, text: &str, level: Level) -> Fixed {
        self.mended(text, level.into())
    }

    pub fn guessed(&self, text: &str, level: Level) -> Fixed {
        self.mended(text, Permission { level, may_guess: true })
    }

    fn mended(&self, text: &str, permission: Permission) -> Fixed {
        Fixed::new(&Source::new("/doc.xml", text), &self.settings, &self.library, permission, &Interrupt::default())
            .unwrap()
    }

    pub fn fix(&self, text: &str) -> String {
        self.fix_at(text, Level::Add)
    }

    pub fn fix_at(&self, text: &str, level: Level) -> String {
        self.fixed(text, level).source.text().into()
    }
}

pub struct Layout {
    pub edits: Vec<(std::ops::Range<usize>, String)>,
    pub note: Option<lacuna_rules::problem::Problem>,
}

impl Layout {
    pub fn of(text: &str, lay_out: impl FnOnce(Sink) -> Option<Finished>) -> Option<Self> {
        let mut edits = JoinedEdits::default();
        let Finished { note } = lay_out(&mut |span, new| edits.add(text, span, new))?;
        Some(Self { edits: edits.all, note })
    }
}
