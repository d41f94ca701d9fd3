//! The conversation between a client and the daemon. `docs/protocol.md` specifies it.
//!
//! Variants may only be appended. The greeting and the frame header stand outside bincode, so that any two
//! versions can at least tell each other apart and say `Stop`.

use crate::types::bounded;
use crate::types::editing::*;
use crate::types::{documents::*, findings::*, queries::*, refusal::*, status::*, workbench::*, xpath::*};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::path::PathBuf;

/// Each release raises it, since that is how an older daemon is recognized and replaced. A variant that is newer
/// than a client's version is never sent to it.
pub const VERSION: u16 = 3;
const MAGIC: &[u8; 6] = b"LACUNA";
/// The first version whose clients can read [`Response::Annotations`].
pub const ANNOTATED_VERSION: u16 = 3;
/// The length of a greeting, and of a frame's header.
pub const HEADER: usize = 8;
/// Room for the largest document, and the rest of its request.
pub const MAX_PAYLOAD: usize = 1_088 << 20;
/// The id of frames that answer no request.
pub const EVENT_ID: u32 = 0;
/// What a daemon that was started on demand prints once it can be reached.
pub const READY: &str = "ready";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Request {
    /// Answered by `Done`; the daemon then closes every connection and exits.
    Stop,
    /// Ends the request whose id this frame has, if that is still running. It has no answer of its own.
    Cancel,
    Status,
    List,
    Query(Query),
    /// All are answered from one version of the rules.
    Batch(#[serde(deserialize_with = "bounded::list")] Vec<Query>),
    /// Answered by `Done`; `Event` frames follow.
    Subscribe,
    Check(Document),
    Fix(Document, FixMode),
    /// The client chooses the number, which means something on this connection only.
    Open(u32, Document),
    /// Each edit applies to the result of the one before.
    Edit(u32, #[serde(deserialize_with = "bounded::list")] Vec<TextEdit>),
    Close(u32),
    Findings(u32),
    Suggest(u32, usize),
    Actions(u32, Range<usize>),
    Explain(u32, usize),
    FixOpen(u32, FixMode),
    Inspect(Rule, Construction, Minimizer),
    Diff(Version, Version),
    /// Runs the examples of the rules whose names start with this.
    Test(String),
    /// Looks at the rules directory now, and is answered when that is done or after so many milliseconds.
    Refresh(u32),
    SchemaChoices(u32),
    Menu(u32, usize),
    Outline(u32),
    Folds(u32),
    Enclosing(u32, usize),
    TagNames(u32, usize),
    Links(u32),
    /// With a new name, which is refused if it will not do.
    Occurrences(u32, usize, Option<String>),
    Refactorings(u32, Range<usize>),
    CloseTag(u32, usize),
    Format(Document, Option<String>),
    FormatOpen(u32, Option<String>),
    CheckAll(#[serde(deserialize_with = "bounded::list")] Vec<Document>),
    SchemaStatus(u32),
    Wrappers(u32, Range<usize>),
    Rename(u32, usize, String),
    Templates(Document),
    FixGuessing(Document, FixMode),
    LayOut(Document, LayoutOptions),
    LayOutOpen(u32, LayoutOptions),
    Review(#[serde(deserialize_with = "bounded::list")] Vec<Document>),
    WaysToIgnore(u32, Range<usize>),
    /// Rule sets and a phase, for all documents that this connection sends from now on.
    UseSchematron(#[serde(deserialize_with = "bounded::list")] Vec<PathBuf>, Option<String>),
    Evaluate(Document, XPathQuery),
    PathAt(Document, usize),
    /// For all documents that this connection sends from now on.
    UseXsdVersion(XsdVersion),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Response {
    Done,
    Refused(Refusal),
    Status(Status),
    Rules(Vec<RuleInfo>),
    Answer(Answer),
    Answers(Vec<Result<Answer, Refusal>>),
    Event(Event),
    Findings(Vec<Finding>),
    Fix(Fix),
    Suggestions(Vec<Suggestion>),
    Actions(Vec<Action>),
    Explanation(Option<Explanation>),
    Inspection(Inspection),
    Changes(Vec<Change>),
    TestReport(TestReport),
    SchemaChoices(SchemaChoices),
    Menu(Vec<MenuItem>),
    Outline(Vec<Heading>),
    Spans(Vec<Range<usize>>),
    Links(Vec<Link>),
    Occurrences(Vec<Occurrence>),
    Refactorings(Vec<Refactoring>),
    Edits(Vec<TextEdit>),
    /// The findings of each document, in order.
    AllFindings(Vec<Vec<Finding>>),
    SchemaStatus(Option<SchemaStatus>),
    Wrappers(Vec<Wrapper>),
    FileEdits(Vec<FileEdits>),
    Templates(Vec<Template>),
    /// From version 3 on, this comes just before a response whose findings need it, and has the same id.
    Annotations(Vec<Annotation>),
    Layout(Layout),
    Reviews(Vec<Review>),
    Evaluation(Evaluation),
    Path(Option<String>),
}

/// What a finding has beyond the fields of version 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Annotation {
    /// How many findings come before it in the response.
    pub index: usize,
    pub severity: Severity,
    pub rule: Option<String>,
    pub cause: Option<Cause>,
    pub fingerprint: Option<String>,
    pub set_aside: Option<SetAside>,
    pub failed_test: Option<Box<FailedTest>>,
}

impl Annotation {
    /// Gives the finding what this has, and this what the finding had.
    fn exchange_with(&mut self, finding: &mut Finding) {
        use std::mem::swap;
        swap(&mut self.severity, &mut finding.severity);
        swap(&mut self.rule, &mut finding.rule);
        swap(&mut self.cause, &mut finding.cause);
        swap(&mut self.fingerprint, &mut finding.fingerprint);
        swap(&mut self.set_aside, &mut finding.set_aside);
        swap(&mut self.failed_test, &mut finding.failed_test);
    }
}

impl Response {
    /// Leaves the findings as version 1 knows them, and returns what they have lost.
    pub fn take_annotations(&mut self) -> Vec<Annotation> {
        let take = |(index, finding): (usize, &mut Finding)| {
            let severity = if finding.is_error() { Severity::Error } else { Severity::Warning };
            let plain = Annotation {
                index,
                severity,
                rule: None,
                cause: None,
                fingerprint: None,
                set_aside: None,
                failed_test: None,
            };
            let mut taken = plain.clone();
            taken.exchange_with(finding);
            (taken != plain).then_some(taken)
        };
        self.findings().into_iter().enumerate().filter_map(take).collect()
    }

    pub fn annotate(&mut self, annotations: Vec<Annotation>) {
        let mut findings = self.findings();
        for mut annotation in annotations {
            if let Some(finding) = findings.get_mut(annotation.index) {
                annotation.exchange_with(finding);
            }
        }
    }

    /// In the order in which they are encoded.
    fn findings(&mut self) -> Vec<&mut Finding> {
        match self {
            Self::Findings(all)
            | Self::Fix(Fix { remaining: all, .. })
            | Self::Layout(Layout { notes: all, .. })
            | Self::Evaluation(Evaluation { notes: all, .. })
            | Self::Status(Status { problems: all, .. })
            | Self::Refused(Refusal { findings: all, .. }) => all.iter_mut().collect(),
            Self::AllFindings(all) => all.iter_mut().flatten().collect(),
            Self::Reviews(all) => all.iter_mut().flat_map(|review| &mut review.findings).collect(),
            Self::Actions(all) => all.iter_mut().map(|action| &mut action.finding).collect(),
            // Any other findings are about files of rules, and have nothing to annotate.
            _ => Vec::new(),
        }
    }
}

pub fn greeting(version: u16) -> [u8; HEADER] {
    let mut bytes = [0; HEADER];
    bytes[..MAGIC.len()].copy_from_slice(MAGIC);
    bytes[MAGIC.len()..].copy_from_slice(&version.to_le_bytes());
    bytes
}

/// The version in a greeting, if the bytes are one.
pub fn greeted_version(bytes: &[u8; HEADER]) -> Option<u16> {
    let version = bytes.strip_prefix(MAGIC)?;
    Some(u16::from_le_bytes(version.try_into().ok()?))
}

/// The payload's length and the request's id.
pub fn read_header(bytes: &[u8; HEADER]) -> (usize, u32) {
    let [a, b, c, d, e, f, g, h] = *bytes;
    (u32::from_le_bytes([a, b, c, d]) as usize, u32::from_le_bytes([e, f, g, h]))
}

pub fn too_large(what: &str) -> Refusal {
    Refusal::new(RefusalKind::TooLarge, format!("the {what} passes the limit of {} MiB for a frame", MAX_PAYLOAD >> 20))
}

/// Makes `frame` the frame of one message.
pub fn write_frame(id: u32, message: &impl Serialize, frame: &mut Vec<u8>) -> Result<(), Refusal> {
    frame.clear();
    frame.extend([0; HEADER]);
    codec::encode(message, frame).map_err(|why| Refusal::new(RefusalKind::BadRequest, why))?;
    let length = frame.len() - HEADER;
    if length > MAX_PAYLOAD {
        return Err(too_large("message"));
    }
    frame[..4].copy_from_slice(&(length as u32).to_le_bytes());
    frame[4..HEADER].copy_from_slice(&id.to_le_bytes());
    Ok(())
}

pub fn read_payload<'p, T: Deserialize<'p>>(payload: &'p [u8]) -> Result<T, String> {
    codec::decode(payload)
}

/// All that knows of bincode, which is no longer maintained.
mod codec {
    use bincode::config::standard;
    use bincode::enc::write::SizeWriter;
    use serde::{Deserialize, Serialize};

    /// How many bytes of the limit one byte of a payload can take, as when it is a `usize`.
    const WIDENING: usize = 8;

    pub fn encode(message: &impl Serialize, bytes: &mut Vec<u8>) -> Result<(), String> {
        // A buffer that grows by doubling takes three times a long message's size.
        let mut size = SizeWriter::default();
        bincode::serde::encode_into_writer(message, &mut size, standard()).map_err(|error| error.to_string())?;
        bytes.reserve(size.bytes_written);
        bincode::serde::encode_into_std_write(message, bytes, standard()).map(drop).map_err(|error| error.to_string())
    }

    /// Without a limit, a forged length makes bincode allocate it. The limit counts decoded widths, and has to be a
    /// constant; so it comes in steps, to stay near the payload's size.
    pub fn decode<'p, T: Deserialize<'p>>(payload: &'p [u8]) -> Result<T, String> {
        const SMALL: usize = 64 << 10;
        const MEDIUM: usize = 2 << 20;
        const LARGE: usize = 64 << 20;
        const WIDEST: usize = super::MAX_PAYLOAD.saturating_mul(2);
        match payload.len() {
            ..SMALL => decode_within::<T, { WIDENING * SMALL }>(payload),
            SMALL..MEDIUM => decode_within::<T, { WIDENING * MEDIUM }>(payload),
            MEDIUM..LARGE => decode_within::<T, { WIDENING * LARGE }>(payload),
            // Only text makes a message this long, and text is not widened.
            _ => decode_within::<T, WIDEST>(payload),
        }
    }

    fn decode_within<'p, T: Deserialize<'p>, const LIMIT: usize>(payload: &'p [u8]) -> Result<T, String> {
        let decoded = bincode::serde::borrow_decode_from_slice(payload, standard().with_limit::<LIMIT>());
        match decoded {
            Ok((message, length)) if length == payload.len() => Ok(message),
            Ok(_) => Err("the frame is longer than its message".into()),
            Err(bincode::error::DecodeError::OtherString(why)) => Err(why),
            Err(error) => Err(error.to_string()),
        }
    }
}
