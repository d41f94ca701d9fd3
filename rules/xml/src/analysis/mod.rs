//! Everything that is known about one version of a document.
//!
//! An analysis is: choose the schema, scan, assemble the includes (`load`), run the passes and diagnose what they find
//! (`examine`). After an edit it scans one element again, and examines anew (`Analysis::update`).

mod aside;
mod book;
mod cached_tally;
pub(crate) mod diagnosis;
mod draft;
mod echoes;
mod examine;
mod further;
mod habits;
mod inputs;
mod load;
mod part;
pub(crate) mod privacy;
pub mod quick;
pub(crate) mod side_files;
mod unexpanded;

pub(crate) use part::Part;

use crate::document::grammar::Record;
use crate::document::view::View;
use crate::infoset::Infoset;
use crate::library::{Library, Settings};
use crate::passes::Memory;
use crate::plan::ContentFault;
use crate::resolve::{Dependencies, Wanted, address};
use crate::schema::Binding;
use crate::syntax::rescan::Damage;
use crate::syntax::tree::{DOCUMENT, NodeId, Tree};
use crate::validate::finding::{Finding, Remedy};
use crate::{Result, assemble};
use cached_tally::CachedTally;
use diagnosis::RepairGuide;
use draft::Draft;
use examine::{Examiner, Report};
use further::FurtherSchema;
use inputs::Inputs;
use lacuna_rules::Interrupt;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::source::Source;
use lacuna_xpath::context::Host;
use load::Includes;
use side_files::SideFiles;
use std::sync::Arc;
use unexpanded::About;

/// Each update leaves a little behind, such as the names that were half typed. A fresh start clears it.
const UPDATES: usize = 500;
/// In nodes.
const SMALL_UPDATE: usize = 2_000;

/// Its methods take the text that it was made from.
pub struct Analysis {
    pub(crate) inputs: Inputs,
    pub(crate) tree: Tree,
    memory: Memory,
    pub(crate) guide: RepairGuide,
    /// With a space after each.
    ids: String,
    /// In the order in which they were found, which for one element's children is that of its plan.
    pub(crate) findings: Vec<Finding>,
    pub(crate) faults: Vec<ContentFault>,
    pub(crate) is_well_formed: bool,
    /// Which tree the fields above are about. The other one, if there is any, is in `for_update`.
    about: About,
    for_update: UpdateState,
}

/// What only the next update needs.
struct UpdateState {
    /// For a document with includes: its tree as written, or else the expanded one.
    other_draft: Option<Draft>,
    further: Vec<FurtherSchema>,
    /// What the search for a book was made from, if there has been one.
    search_for_book: Option<Dependencies>,
    side_files: Arc<SideFiles>,
    /// What those were made from.
    side_dependencies: Dependencies,
    updates: usize,
}

/// What a check has found, before the project's settings are applied.
pub struct Checked {
    pub problems: Vec<Problem>,
    /// How many more its comments have set aside.
    pub set_aside: usize,
    pub has_schema: bool,
    pub is_well_formed: bool,
}

/// For a document about which nothing else will be asked.
pub fn check(source: &Source, settings: &Settings, library: &Library, interrupt: &Interrupt) -> Result<Checked> {
    let is_long = source.text().len() >= quick::LEAST_BYTES;
    if is_long && let Some(remarks) = quick::check(source, settings, library, quick::PIECE_BYTES, interrupt)? {
        return Ok(Checked { problems: remarks, set_aside: 0, has_schema: true, is_well_formed: true });
    }
    Ok(Analysis::new(source, settings, library, interrupt)?.checked())
}

impl Analysis {
    pub fn new(source: &Source, settings: &Settings, library: &Library, interrupt: &Interrupt) -> Result<Self> {
        let text = source.text();
        let site = library.site_under(source.path(), settings).with_unsaved(&settings.unsaved);
        let guide = RepairGuide {
            path: address::tidy(source.path()),
            habits: site.latest_habits(),
            is_interactive: settings.is_interactive,
            tally: CachedTally::default(),
        };
        let study = || {
            if !settings.is_interactive {
                site.study();
            }
        };
        let mut draft = Draft::new(load::alone(source, settings, &site, Includes::Expanded), text, &guide);
        let (side_files, side_resolver) = (Arc::new(SideFiles::default()), site.resolver());
        let host = side_files.reader(&draft.inputs, Some((&site, &side_resolver)));
        let examiner = Examiner { text, study: &study, interrupt, host: &host };
        let mut report = draft.examine(examiner)?;

        let mut search_for_book = None;
        if book::may_be_a_chapter(&draft, &report) {
            let resolver = site.resolver();
            if let Some(in_book) = book::find(source, &draft.inputs, settings, &site, &resolver) {
                draft = Draft::new(in_book, text, &guide);
                report = draft.examine(examiner)?;
            }
            search_for_book = Some(resolver.into_dependencies());
        }
        // In an editor the next keystroke may bring an error, and an update can read no files.
        let may_need_as_written = !draft.tree.includes().is_empty() && (report.has_errors() || settings.is_interactive);
        let other_draft = may_need_as_written
            .then(|| Draft::new(load::alone(source, settings, &site, Includes::AsWritten), text, &guide));
        let further = FurtherSchema::all_of(&draft, source, settings, &site)?;
        let (side_files, side_dependencies) = (side_files.clone(), Dependencies::default());
        let for_update =
            UpdateState { other_draft, further, search_for_book, side_files, side_dependencies, updates: 0 };
        let mut analysis = Self::conclude(draft, report, for_update, examiner)?;
        analysis.for_update.side_dependencies = side_resolver.into_dependencies();
        Ok(analysis)
    }

    /// `report` is that of the first schema on the expanded `draft`.
    fn conclude(mut draft: Draft, mut report: Report, mut for_update: UpdateState, examiner: Examiner) -> Result<Self> {
        let mut about = About::Expanded;
        let mut failures = std::mem::take(&mut report.failures);
        if let Some(as_written) = for_update.other_draft.as_mut().filter(|_| report.has_errors()) {
            (report, about) = unexpanded::weigh(&draft.tree, report, as_written.examine(examiner)?);
        }
        for schema in &mut for_update.further {
            schema.add_findings(&draft, examiner, &mut report.findings)?;
        }
        if about == About::AsWritten {
            failures.iter_mut().for_each(|failure| (failure.node, failure.remedy) = (DOCUMENT, Remedy::None));
        }
        report.findings.extend(failures);
        for_update.exchange_drafts_if(about == About::AsWritten, &mut draft);
        let Draft { inputs, tree, memory, guide } = draft;
        let Report { mut findings, faults, ids, is_well_formed, .. } = report;
        aside::apply_comments(examiner.text, &inputs.scanning.prolog, &tree, &mut findings);
        Ok(Self { inputs, tree, memory, guide, ids, findings, faults, is_well_formed, about, for_update })
    }

    /// The analysis of the edited text, at about the cost of the element that the edits lie in. `None` if that
    /// cannot be had, and a new analysis is needed.
    pub fn update(self, text: &str, damage: Damage, interrupt: &Interrupt) -> Option<Self> {
        let Self { inputs, tree, memory, guide, findings, about, mut for_update, .. } = self;
        let was_cut_short =
            findings.iter().any(|finding| matches!(finding.problem.code, Code::Limit | Code::Unreadable));
        for_update.updates += 1;
        if for_update.updates > UPDATES || was_cut_short {
            return None;
        }
        let mut draft = Draft { inputs, tree, memory, guide };
        for_update.exchange_drafts_if(about == About::AsWritten, &mut draft);

        let exchange = draft.follow(text, damage)?;
        if assemble::has_includes(&draft.tree, text, exchange.fresh.clone()) {
            return None;
        }
        if let Some(as_written) = &mut for_update.other_draft {
            as_written.follow(text, damage)?;
        }
        for schema in &mut for_update.further {
            schema.memory.note_exchange(&draft.tree, &exchange);
        }
        // A small update is not interrupted, or each keystroke would throw away what the next one builds on.
        let interrupt = if exchange.fresh.len() > SMALL_UPDATE { interrupt.clone() } else { Interrupt::default() };
        let side_files = for_update.side_files.clone();
        let host = side_files.reader(&draft.inputs, None);
        let examiner = Examiner { text, study: &|| (), interrupt: &interrupt, host: &host };
        let report = draft.examine(examiner).ok()?;
        let needs_book = for_update.search_for_book.is_none() && book::may_be_a_chapter(&draft, &report);
        let needs_as_written =
            for_update.other_draft.is_none() && !draft.tree.includes().is_empty() && report.has_errors();
        if needs_book || needs_as_written || host.has_missed.get() {
            return None;
        }
        Self::conclude(draft, report, for_update, examiner).ok()
    }

    pub(crate) fn all_inputs(&self) -> impl Iterator<Item = &Inputs> {
        let further = self.for_update.further.iter().map(|schema| &schema.inputs);
        [&self.inputs].into_iter().chain(further).chain(self.for_update.other_draft.iter().map(|draft| &draft.inputs))
    }

    /// Whether the schema, the catalogs and the other files are still as they were.
    pub fn is_current(&self, library: &Library) -> bool {
        let dependencies = self.all_inputs().map(|inputs| &inputs.dependencies).chain(&self.for_update.search_for_book);
        Dependencies::are_all_current(dependencies.chain([&self.for_update.side_dependencies]), library.gate())
    }

    /// What the document needs from a network.
    pub fn wanted(&self) -> Vec<Wanted> {
        let further = self.for_update.further.iter().flat_map(|schema| &schema.inputs.wanted);
        self.inputs.wanted.iter().chain(further).cloned().collect()
    }

    /// The document as XPath sees it. `None` unless its settings have asked to keep the details.
    pub fn infoset<'a>(&'a self, text: &'a str) -> Option<Infoset<'a>> {
        Infoset::new(&self.inputs.path, text, &self.tree, self.inputs.dtd.as_deref())
    }

    /// It has the files that the document's rules have read, and reads no others.
    pub(crate) fn host(&self) -> impl Host {
        self.for_update.side_files.reader(&self.inputs, None)
    }

    /// Those in other files first, and then in the order of the text.
    pub fn problems(&self) -> Vec<Problem> {
        let mut problems: Vec<_> = self.reported().map(|finding| finding.problem.clone()).collect();
        problems.sort_by_cached_key(|problem| {
            let path = problem.source.as_ref().map(|source| source.path().to_owned());
            (path.is_none(), path, problem.span.start)
        });
        problems
    }

    pub fn checked(&self) -> Checked {
        let problems = self.problems();
        let set_aside = self.findings.len() - problems.len();
        Checked { problems, set_aside, has_schema: self.inputs.is_checked(), is_well_formed: self.is_well_formed }
    }

    /// The findings that are not set aside.
    pub(crate) fn reported(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.is_set_aside)
    }

    pub(crate) fn view<'v>(&'v self, text: &'v str) -> View<'v> {
        View { text, tree: &self.tree, grammar: &self.inputs.grammar }
    }

    /// In document order.
    pub(crate) fn ids(&self) -> impl Iterator<Item = &str> {
        self.ids.split_terminator(' ')
    }

    pub(crate) fn records(&self) -> &[Record] {
        &self.memory.records
    }

    pub(crate) fn as_one_part<'p>(&'p self, text: &'p str) -> Part<'p> {
        // The further schemas know only the expanded tree.
        let further = self.for_update.further.iter().filter(|_| self.about == About::Expanded);
        let further = further.map(|schema| (&schema.inputs.grammar, &*schema.memory.records));
        let grammars = [(&self.inputs.grammar, self.records())].into_iter().chain(further).collect();
        Part {
            view: self.view(text),
            grammars,
            prolog: &self.inputs.scanning.prolog,
            preserving_elements: &self.inputs.preserving_elements,
            start: 0,
            open: &[],
        }
    }

    pub(crate) fn binding(&self, node: NodeId) -> Binding {
        self.records()[node].binding()
    }
}

impl UpdateState {
    fn exchange_drafts_if(&mut self, is_due: bool, draft: &mut Draft) {
        if let Some(other) = self.other_draft.as_mut().filter(|_| is_due) {
            std::mem::swap(draft, other);
        }
    }
}
