//! One document or schema, and the answers about it.

use super::aside;
use super::rule_file::{self, RuleFile};
use super::xml::{self, Xml};
use crate::service::{Outcome, refuse};
use crate::store::{real_folder, wording};
use lacuna_client::{
    Action, Document, Explanation, Finding, Fix, FixMode, MenuItem, Refusal, RefusalKind, Review, TextEdit, XsdVersion,
};
use lacuna_rules::Interrupt;
use lacuna_rules::text::source::{Source, Span};
use lacuna_xml::analysis::{self, Analysis};
use lacuna_xml::aside::Treatment;
use lacuna_xml::assist::{self, schema_names};
use lacuna_xml::formats::FORMATS;
use lacuna_xml::languages::has_extension;
use lacuna_xml::library::{Library, Settings};
use lacuna_xml::mend::{self, Fixed, Level, Permission};
use lacuna_xml::{limits, syntax};
use std::cell::LazyCell;
use std::path::{Path, PathBuf};

/// A document, and what was last worked out about it.
pub struct OpenDocument {
    pub source: Source,
    pub settings: Settings,
    pub xml: Xml,
    rule_file: RuleFile,
}

pub fn bad_request(message: impl Into<String>) -> Refusal {
    Refusal::new(RefusalKind::BadRequest, message)
}

pub fn check_size(bytes: usize) -> Outcome<()> {
    if bytes > limits::FILE_BYTES {
        let message = format!("the document passes the limit of {} MiB", limits::FILE_BYTES >> 20);
        return Err(Refusal::new(RefusalKind::TooLarge, message));
    }
    Ok(())
}

/// What a client has asked for all its documents.
#[derive(Clone, Default)]
pub struct Preferences {
    schematron: Vec<PathBuf>,
    phase: Option<String>,
    pub xsd_version: Option<XsdVersion>,
}

impl Preferences {
    pub fn use_schematron(&mut self, files: &[PathBuf], phase: Option<String>) -> Outcome<()> {
        files.iter().try_for_each(|file| check_path(file, true))?;
        (self.schematron, self.phase) = (files.iter().map(|file| real_folder(file)).collect(), phase);
        Ok(())
    }
}

/// The daemon has neither its caller's working directory nor its descriptors.
fn check_path(path: &Path, is_read: bool) -> Outcome<()> {
    if path.is_relative() {
        return Err(bad_request(format!("the path {} is not absolute", path.display())));
    } else if is_read && crate::platform::is_descriptor(path) {
        return Err(bad_request(format!("the daemon cannot read its caller's {}; name a file", path.display())));
    }
    Ok(())
}

pub fn settings_of(document: &Document, Preferences { schematron, phase, xsd_version }: Preferences) -> Settings {
    let tidy = |paths: &[PathBuf]| paths.iter().map(|path| real_folder(path)).collect();
    let (schemas, catalogs) = (tidy(&document.schemas), tidy(&document.catalogs));
    let xsd_version = xsd_version.map(|version| match version {
        XsdVersion::V1_0 => lacuna_xml::xsd_version::XsdVersion::V1_0,
        _ => lacuna_xml::xsd_version::XsdVersion::V1_1,
    });
    Settings { schemas, catalogs, schematron, phase, xsd_version, ..Settings::default() }
}

pub fn is_document(path: &Path) -> bool {
    !FORMATS.claims(path) && !FORMATS.is_module(path)
}

pub fn is_schema_written_in_xml(path: &Path) -> bool {
    ["xsd", "rng", "sch"].iter().any(|extension| has_extension(path, extension))
}

impl OpenDocument {
    /// The inner error is a file that cannot be read, which for `check` is a finding like any other.
    pub fn new(document: Document, preferences: Preferences, library: &Library) -> Outcome<Result<Self, Finding>> {
        let settings = settings_of(&document, preferences);
        let Document { path, text, schemas, catalogs, .. } = document;
        schemas.iter().chain(&catalogs).try_for_each(|named| check_path(named, true))?;
        check_path(&path, text.is_none())?;
        check_size(text.as_ref().map_or(0, String::len))?;
        let source = match text {
            Some(text) => Source::new(&path, text),
            None => match library.read_requested(&path) {
                Ok(source) => source,
                Err(problem) => return Ok(Err(wording::finding_in(&problem, &path))),
            },
        };
        Ok(Ok(Self { source, settings, xml: Xml::default(), rule_file: RuleFile::default() }))
    }

    pub fn is_xml(&self) -> bool {
        is_document(self.source.path())
    }

    pub fn is_schema_written_in_xml(&self) -> bool {
        is_schema_written_in_xml(self.source.path())
    }

    pub fn has_tags(&self) -> bool {
        self.is_xml() || self.is_schema_written_in_xml()
    }

    /// Whether there is a grammar to ask for findings, menus and fixes, or else a reason to say why not.
    fn is_under_grammar(&mut self, library: &Library, interrupt: &Interrupt) -> Outcome<bool> {
        let may_have_built_in = self.is_schema_written_in_xml() && self.settings.uses_built_in_grammars;
        Ok(self.is_xml()
            || may_have_built_in && self.analysis(library, interrupt)?.0.schema_status().built_in.is_some())
    }

    pub fn analysis(&mut self, library: &Library, interrupt: &Interrupt) -> Outcome<(&Analysis, &Source)> {
        Ok((self.xml.analysis(&self.source, &self.settings, library, interrupt)?, &self.source))
    }

    pub fn findings(&mut self, library: &Library, interrupt: &Interrupt) -> Outcome<Vec<Finding>> {
        let mut findings = Vec::new();
        if self.is_under_grammar(library, interrupt)? {
            let (analysis, source) = self.analysis(library, interrupt)?;
            findings.extend(analysis.problems().iter().map(|problem| wording::finding(problem, source)));
        }
        if !self.is_xml() {
            findings =
                rule_file::merge(self.rule_file.findings(&self.source, &self.settings, library, interrupt)?, findings);
        }
        aside::apply(&mut findings, &self.source, library);
        Ok(findings)
    }

    /// The findings of a document that is not kept, which can be quicker. The settings have yet to be applied.
    pub fn review(&mut self, library: &Library, interrupt: &Interrupt) -> Outcome<Review> {
        let Self { source, settings, .. } = &*self;
        if self.is_xml() {
            let checked = analysis::check(source, settings, library, interrupt).map_err(refuse)?;
            let findings = checked.problems.iter().map(|problem| wording::finding(problem, source)).collect();
            return Ok(Review::from_parts(findings, checked.set_aside, checked.has_schema, checked.is_well_formed));
        }
        let findings = self.rule_file.findings(&self.source, &self.settings, library, interrupt)?;
        let may_be_malformed = self.is_schema_written_in_xml() && !findings.is_empty();
        let is_well_formed = !may_be_malformed || !syntax::is_malformed(self.source.text());
        Ok(Review::from_parts(findings, 0, true, is_well_formed))
    }

    pub fn actions(&mut self, span: Span, library: &Library, interrupt: &Interrupt) -> Outcome<Vec<Action>> {
        let actions = if self.is_under_grammar(library, interrupt)? {
            let (analysis, source) = self.analysis(library, interrupt)?;
            analysis.actions(source.text(), span, interrupt).map_err(refuse)?
        } else {
            rule_file::actions(&self.source, span)
        };
        Ok(self.unless_ignored(actions, library))
    }

    pub fn ways_to_ignore(&mut self, span: Span, library: &Library, interrupt: &Interrupt) -> Outcome<Vec<Action>> {
        if !self.is_xml() {
            return Ok(Vec::new());
        }
        let (analysis, source) = self.analysis(library, interrupt)?;
        let actions = analysis.ways_to_ignore(source.text(), span);
        Ok(self.unless_ignored(actions, library))
    }

    fn unless_ignored(&self, actions: Vec<mend::Action>, library: &Library) -> Vec<Action> {
        let triage = LazyCell::new(|| library.triage(&self.source));
        let convert = |action: mend::Action| {
            let finding = wording::finding(&action.problem, &self.source);
            Action::from_parts(action.title, finding, xml::edits(action.splices))
        };
        let each = actions.into_iter().map(convert);
        each.filter(|action| aside::treatment(&triage, &action.finding) != Treatment::Ignore).collect()
    }

    pub fn fix(&mut self, mode: FixMode, may_guess: bool, library: &Library, interrupt: &Interrupt) -> Outcome<Fix> {
        if !self.is_under_grammar(library, interrupt)? {
            return Ok(Fix::from_parts(Vec::new(), Vec::new(), self.findings(library, interrupt)?));
        }
        let level = match mode {
            FixMode::AllowDelete => Level::Delete,
            FixMode::AllowRetag => Level::Retag,
            _ => Level::Add,
        };
        let fixed = Fixed::new(&self.source, &self.settings, library, Permission { level, may_guess }, interrupt)
            .map_err(refuse)?;
        let remaining = fixed.remaining.iter().map(|problem| wording::finding(problem, &fixed.source)).collect();
        let edits = fixed.edits.into_iter().map(|(span, text)| TextEdit::new(span, text)).collect();
        Ok(Fix::from_parts(edits, fixed.mended, remaining))
    }

    pub fn menu(&mut self, offset: usize, library: &Library, interrupt: &Interrupt) -> Outcome<Vec<MenuItem>> {
        if !self.is_xml() {
            let names = schema_names::suggest(&self.source, offset, &self.settings, library);
            if !names.is_empty() || !self.is_under_grammar(library, interrupt)? {
                return Ok(names.into_iter().map(xml::menu_item).collect());
            }
        }
        let mut found =
            assist::templates_in_menu(&self.source, offset, &self.settings, library, interrupt).map_err(refuse)?;
        let (analysis, source) = self.analysis(library, interrupt)?;
        let mut plain = analysis.suggest(source.text(), offset, interrupt).map_err(refuse)?;
        plain.retain(|root| found.iter().all(|start| start.label != root.label));
        found.extend(plain);
        found.extend(analysis.suggest_files(source, offset, library));
        Ok(found.into_iter().map(xml::menu_item).collect())
    }

    pub fn explain(&mut self, offset: usize, library: &Library, interrupt: &Interrupt) -> Outcome<Option<Explanation>> {
        let of_name = || {
            let (span, place) = schema_names::definition(&self.source, offset, &self.settings, library)?;
            Some(Explanation::from_parts(span, Vec::new(), Vec::new(), xml::locate(place, &self.source, library)))
        };
        let own =
            (!self.is_xml()).then(|| rule_file::explain(&self.source, offset, interrupt).or_else(of_name)).flatten();
        if own.is_some() || !self.is_under_grammar(library, interrupt)? {
            return Ok(own);
        }
        Ok(xml::explain(self.analysis(library, interrupt)?, offset, library))
    }
}
