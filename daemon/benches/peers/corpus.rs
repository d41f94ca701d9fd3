//! The real documents that are measured, and the commands that check them.

use crate::support::PROGRAM;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Paths are from the corpus's folder.
#[derive(Clone, Copy)]
pub struct Case {
    pub document: &'static str,
    /// `None` if the document names its DTD.
    pub schema: Option<&'static str>,
}

pub const DITA: Case = Case { document: "documents/dita/dita-ot-docs/topics/plugins-registry.dita", schema: None };
pub const JATS: Case = Case { document: "documents/jats/plos/journal.pone.0012262.xml", schema: None };
pub const DOCBOOK: Case = Case { document: "documents/docbook/flatpak/flatpak-document-export.xml", schema: None };
pub const GPX: Case =
    Case { document: "documents/gpx/gpsbabel/gtrnctr_power.gpx", schema: Some("xsd/gpx-1.1/gpx11.xsd") };
pub const XLIFF: Case = Case {
    document: "documents/xliff/symfony/validators.de.xlf",
    schema: Some("xsd/xliff-1.2/xliff-core-1.2-transitional.xsd"),
};
pub const TEI: Case = Case {
    document: "relaxng/documents/tei/large/phi0474.phi057.perseus-lat1.xml",
    schema: Some("relaxng/schemas/tei/4.8.0/tei_all.rng"),
};
pub const PAM: Case = Case {
    document: "relaxng/documents/docbook/linux-pam/pam_access.8.xml",
    schema: Some("relaxng/schemas/docbook/5.0/docbook.rng"),
};

impl Case {
    pub fn name(self) -> &'static str {
        self.document.rsplit('/').next().unwrap()
    }
}

/// Each command lacks only the documents to check.
pub struct Corpus(PathBuf);

impl Corpus {
    pub fn new(shared: &Path) -> Self {
        Self(shared.join("corpus"))
    }

    pub fn path(&self, case: Case) -> PathBuf {
        self.file(case.document)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn text(&self, case: Case) -> String {
        std::fs::read_to_string(self.path(case)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("XML_CATALOG_FILES", "catalog.xml").stderr(Stdio::null());
        command
    }

    pub fn lacuna(&self, case: Case, arguments: &[&str]) -> Command {
        let mut command = self.command(PROGRAM);
        command.args(arguments);
        if let Some(schema) = case.schema {
            command.args(["--schema", schema]);
        }
        command
    }

    pub fn xmllint(&self, case: Case) -> Command {
        let mut command = self.command("xmllint");
        command.args(["--nonet", "--noout"]);
        match case.schema {
            // DITA's parameter entities pass its usual limits.
            None => command.args(["--valid", "--huge"]),
            Some(schema) if schema.ends_with(".rng") => command.args(["--relaxng", schema]),
            Some(schema) => command.args(["--schema", schema]),
        };
        command
    }

    pub fn jing(&self, case: Case) -> Command {
        let mut command = self.command("java");
        command.args(["-jar", "/usr/share/java/jing.jar", "-i"]).args(case.schema);
        command
    }
}

/// The work of running a command on some files. It must call them valid, every time.
pub fn checking(mut command: Command, files: &[PathBuf]) -> impl FnMut() + use<> {
    command.args(files);
    move || assert!(command.status().expect("the peer should be installed").success(), "{command:?}")
}
