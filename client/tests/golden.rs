//! The bytes of the protocol, as `docs/protocol.md` specifies them. Released clients depend on these.

use lacuna_client::wire::{self, Request, Response};
use lacuna_client::*;

/// Bytes as hexadecimal numbers, with ASCII between single quotes.
fn bytes(notation: &str) -> Vec<u8> {
    let parts = notation.split('\'').enumerate();
    let numbers = |part: &str| part.split_whitespace().map(|number| u8::from_str_radix(number, 16).unwrap()).collect();
    parts.flat_map(|(at, part)| if at % 2 == 1 { part.as_bytes().to_vec() } else { numbers(part) }).collect()
}

#[track_caller]
fn assert_payload<T: serde::Serialize + serde::de::DeserializeOwned + PartialEq + std::fmt::Debug>(
    message: T,
    notation: &str,
) {
    let mut frame = Vec::new();
    wire::write_frame(1, &message, &mut frame).unwrap();
    assert_eq!(frame[wire::HEADER..], bytes(notation), "{message:?}");
    assert_eq!(wire::read_payload(&bytes(notation)), Ok(message));
}

fn strings(all: &[&str]) -> Vec<String> {
    all.iter().map(|one| one.to_string()).collect()
}

fn finding() -> Finding {
    Finding::from_parts(
        Severity::Warning,
        "c".into(),
        "m".into(),
        Some("h".into()),
        Location::from_parts("/f".into(), 7..9, 2, 3, "e".into(), 0..1),
    )
}

const FINDING: &str = "01 01'c' 01'm' 01 01'h' 02'/f' 07 09 02 03 01'e' 00 01";

#[test]
fn a_greeting_and_a_frame() {
    assert_eq!(wire::greeting(wire::VERSION)[..], bytes("'LACUNA' 03 00"));
    let mut frame = Vec::new();
    wire::write_frame(258, &Request::Query(Query::new("t/r", ["b", "d"], Question::Complete(300))), &mut frame)
        .unwrap();
    assert_eq!(frame, bytes("10 00 00 00  02 01 00 00  04 00 03't/r' 00 02 01'b' 01'd' 01 fb 2c 01"));
}

#[test]
fn every_request() {
    // From parts, since the constructors would add a drive on Windows.
    let file = || Document::from_parts("/d".into(), None, vec![], vec![]);
    let document = || Document::from_parts("/d".into(), Some("t".into()), vec!["/s".into()], vec!["/c".into()]);
    let encoded = "02'/d' 01 01't' 01 02'/s' 01 02'/c'";
    for (request, notation) in [
        (Request::Stop, "00".into()),
        (Request::Cancel, "01".into()),
        (Request::Status, "02".into()),
        (Request::List, "03".into()),
        (
            Request::Batch(vec![Query::new(Rule::Expression("/é/".into()), "x", Question::Validate)]),
            "05 01 01 04'/é/' 01 01'x' 00".into(),
        ),
        (Request::Subscribe, "06".into()),
        (Request::Check(document()), format!("07 {encoded}")),
        (Request::Fix(file(), FixMode::AllowDelete), "08 02'/d' 00 00 00 01".into()),
        (Request::Open(5, document()), format!("09 05 {encoded}")),
        (Request::Edit(5, vec![TextEdit::new(1..70_000, "x")]), "0a 05 01 01 fc 70 11 01 00 01'x'".into()),
        (Request::Close(5), "0b 05".into()),
        (Request::Findings(5), "0c 05".into()),
        (Request::Suggest(5, 6), "0d 05 06".into()),
        (Request::Actions(5, 6..7), "0e 05 06 07".into()),
        (Request::Explain(5, 6), "0f 05 06".into()),
        (Request::FixOpen(5, FixMode::KeepAll), "10 05 00".into()),
        (Request::FixOpen(5, FixMode::AllowRetag), "10 05 02".into()),
        (Request::Inspect("r".into(), Construction::Thompson, Minimizer::Hopcroft), "11 00 01'r' 01 00".into()),
        (Request::Diff(Version::Rule("r".into()), Version::File("/f".into())), "12 00 00 01'r' 01 02'/f'".into()),
        (Request::Test("p".into()), "13 01'p'".into()),
        (Request::Refresh(100), "14 64".into()),
        (Request::SchemaChoices(1), "15 01".into()),
        (Request::Menu(1, 2), "16 01 02".into()),
        (Request::Outline(1), "17 01".into()),
        (Request::Folds(1), "18 01".into()),
        (Request::Enclosing(1, 2), "19 01 02".into()),
        (Request::TagNames(1, 2), "1a 01 02".into()),
        (Request::Links(1), "1b 01".into()),
        (Request::Occurrences(1, 2, Some("n".into())), "1c 01 02 01 01'n'".into()),
        (Request::Refactorings(1, 2..3), "1d 01 02 03".into()),
        (Request::CloseTag(1, 2), "1e 01 02".into()),
        (Request::Format(file(), None), "1f 02'/d' 00 00 00 00".into()),
        (Request::FormatOpen(1, Some("i".into())), "20 01 01 01'i'".into()),
        (Request::CheckAll(vec![document()]), format!("21 01 {encoded}")),
    ] {
        assert_payload(request, &notation);
    }
    let questions = [
        Question::Extend(None),
        Question::Extend(Some(1)),
        Question::Repair(1),
        Question::Useful(1),
        Question::Search,
        Question::Info,
    ];
    assert_payload(questions.to_vec(), "06  02 00  02 01 01  03 01  04 01  05  06");
}

#[test]
fn every_answer() {
    let insertions = || vec![Insertion::from_parts(4, strings(&["a"]))];
    let edits = [Op::Insert, Op::Delete, Op::Replace].map(|op| Edit::from_parts(op, 4, Vec::new()));
    for (answer, notation) in [
        (Answer::Validate(Validation::from_parts(false, 4, strings(&["a"]), true)), "00 00 04 01 01'a' 01"),
        (
            Answer::Complete(Completions::from_parts(Some(2), true, vec![insertions()], false)),
            "01 01 02 01 01 01 04 01 01'a' 00",
        ),
        (
            Answer::Extend(Gaps::from_parts(
                vec![Gap::from_parts(3, vec![Offer::from_parts(strings(&["b"]), 2, insertions())])],
                false,
            )),
            "02 01 03 01 01 01'b' 02 01 04 01 01'a' 00",
        ),
        (
            Answer::Repair(Repairs::from_parts(None, vec![edits.into()], false)),
            "03 00 01 03 00 04 00 01 04 00 02 04 00 00",
        ),
        (Answer::Useful(Useful::from_parts(vec![insertions()], true)), "04 01 01 04 01 01'a' 01"),
        (Answer::Search(Matches::from_parts(vec![2..7, 8..9], false)), "05 02 02 07 08 09 00"),
        (Answer::Info(RuleInfo::from_parts("r".into(), Some(8), true, false)), "06 01'r' 01 08 01 00"),
    ] {
        assert_payload(Response::Answer(answer), &format!("04 {notation}"));
    }
}

#[test]
fn every_other_response() {
    let edit = || TextEdit::new(1..2, "x");
    let refusal = || Refusal::new(RefusalKind::Budget, "m").with_findings(vec![finding()]);
    let change = || Change::from_parts("r".into(), Relation::Narrower, Some("t".into()), None);
    let automaton = |states| Automaton::from_parts(states, vec![0], vec![], vec![Transition::from_parts(0, None, 1)]);
    let stages = Stages::from_parts(automaton(4), automaton(3), automaton(2));
    let encoded = "01 00 00 01 00 00 01";
    let suggestion = Suggestion::from_parts(
        SuggestionKind::Value,
        "l".into(),
        edit(),
        vec![Stop::from_parts(3, strings(&["c"]))],
        4,
        strings(&["n"]),
        true,
        None,
    );
    for (response, notation) in [
        (Response::Done, "00".into()),
        (Response::Refused(refusal()), format!("01 06'budget' 01'm' 01 {FINDING}")),
        (
            Response::Status(Status::from_parts(1, 2, vec![], Some("/d".into()), None, 3, "v".into(), 4)),
            "02 01 02 00 01 02'/d' 00 03 01'v' 04".into(),
        ),
        (Response::Rules(vec![]), "03 00".into()),
        (
            Response::Answers(vec![Ok(Answer::Search(Matches::from_parts(vec![], false))), Err(refusal())]),
            format!("05 02 00 05 00 00 01 06'budget' 01'm' 01 {FINDING}"),
        ),
        (
            Response::Event(Event::Reloaded(Reload::from_parts(vec![change()], vec![]))),
            "06 00 01 01'r' 02 01 01 01't' 00 00".into(),
        ),
        (Response::Event(Event::SchemasChanged), "06 01".into()),
        (Response::Event(Event::Missed), "06 02".into()),
        (Response::Findings(vec![finding()]), format!("07 01 {FINDING}")),
        (Response::Fix(Fix::from_parts(vec![edit()], strings(&["m"]), vec![])), "08 01 01 02 01'x' 01 01'm' 00".into()),
        (Response::Suggestions(vec![suggestion]), "09 01 02 01'l' 01 02 01'x' 01 03 01 01'c' 04 01 01'n' 01 00".into()),
        (
            Response::Actions(vec![Action::from_parts("t".into(), finding(), vec![edit()])]),
            format!("0a 01 01't' {FINDING} 01 01 02 01'x'"),
        ),
        (
            Response::Explanation(Some(Explanation::from_parts(1..2, strings(&["r"]), vec![], None))),
            "0b 01 01 02 01 01'r' 00 00".into(),
        ),
        (
            Response::Inspection(Inspection::from_parts("e".into(), None, 5, Some(stages), vec![], true)),
            format!("0c 01'e' 00 05 01 04 {encoded} 03 {encoded} 02 {encoded} 00 01"),
        ),
        (Response::Changes(vec![]), "0d 00".into()),
        (
            Response::TestReport(TestReport::from_parts(
                3,
                vec![Failure::from_parts("r".into(), finding(), Input::empty(), vec![])],
                vec![],
            )),
            format!("0e 03 01 01'r' {FINDING} 00 00 00 00"),
        ),
    ] {
        assert_payload(response, &notation);
    }
}

#[test]
fn forged_payloads_are_refused() {
    let many_queries = format!("05 fb 11 27 {}", "00 00 00 00 00 ".repeat(10_001));
    for notation in [
        "",
        "63",
        "02 00",
        "13 fd ff ff ff ff ff ff ff 7f",
        "04 00 00 00 fd ff ff ff ff ff ff ff 7f",
        "13 01 ff",
        &many_queries,
    ] {
        assert!(wire::read_payload::<Request>(&bytes(notation)).is_err(), "{notation:.40}");
    }
}

#[test]
fn responses_for_editors() {
    let edit = || TextEdit::new(1..2, "x");
    let suggestion =
        Suggestion::from_parts(SuggestionKind::Value, "l".into(), edit(), Vec::new(), 0, Vec::new(), false, None);
    let place = Location::from_parts("/f".into(), 1..2, 3, 4, "e".into(), 0..1);
    for (response, notation) in [
        (
            Response::SchemaChoices(SchemaChoices::from_parts(strings(&["a"]), vec!["/s".into()], None)),
            "0f 01 01'a' 01 02'/s' 00",
        ),
        (
            Response::Menu(vec![MenuItem::from_parts(suggestion, vec![edit()])]),
            "10 01 02 01'l' 01 02 01'x' 00 00 00 00 00 01 01 02 01'x'",
        ),
        (
            Response::Outline(vec![Heading::from_parts("n".into(), None, 1, 2..5, 3..4)]),
            "11 01 01'n' 00 01 02 05 03 04",
        ),
        (Response::Spans(vec![1..2, 3..4]), "12 02 01 02 03 04"),
        (Response::Links(vec![Link::from_parts(1..2, "/f".into())]), "13 01 01 02 02'/f'"),
        (Response::Occurrences(vec![Occurrence::from_parts(place, true)]), "14 01 02'/f' 01 02 03 04 01'e' 00 01 01"),
        (Response::Refactorings(vec![Refactoring::from_parts("t".into(), vec![edit()])]), "15 01 01't' 01 01 02 01'x'"),
        (Response::Edits(vec![edit()]), "16 01 01 02 01'x'"),
        (Response::AllFindings(vec![vec![], vec![]]), "17 02 00 00"),
    ] {
        assert_payload(response, notation);
    }
}

#[test]
fn the_messages_of_version_3() {
    let file = Document::from_parts("/d".into(), None, vec![], vec![]);
    assert_payload(Request::SchemaStatus(1), "22 01");
    assert_payload(Request::Wrappers(1, 2..3), "23 01 02 03");
    assert_payload(Request::Rename(1, 2, "n".into()), "24 01 02 01'n'");
    assert_payload(Request::Templates(file.clone()), "25 02'/d' 00 00 00");
    assert_payload(Request::FixGuessing(file.clone(), FixMode::AllowRetag), "26 02'/d' 00 00 00 02");
    assert_payload(Request::Review(vec![file.clone()]), "29 01 02'/d' 00 00 00");
    assert_payload(Request::WaysToIgnore(1, 2..3), "2a 01 02 03");
    assert_payload(Request::UseSchematron(vec!["a".into()], Some("p".into())), "2b 01 01 61 01 01 70");
    assert_payload(Request::PathAt(file.clone(), 4), "2d 02'/d' 00 00 00 04");
    assert_payload(Request::UseXsdVersion(lacuna_client::XsdVersion::V1_1), "2e 01");
    assert_payload(Response::Reviews(vec![Review::from_parts(Vec::new(), 2, false, true)]), "1e 01 00 02 00 01");
    let options = LayoutOptions::from_parts(None, Some(" ".into()), Expand::Always, Some(1..2));
    assert_payload(Request::LayOut(file, LayoutOptions::default()), "27 02'/d' 00 00 00 00 00 00 00");
    assert_payload(Request::LayOutOpen(1, options), "28 01 00 01 01 20 02 01 01 02");
    assert_payload(Response::Layout(Layout::from_parts(Vec::new(), Vec::new())), "1d 00 00");
    let edits = || vec![TextEdit::new(1..2, "x")];
    let status = SchemaStatus::from_parts(vec!["/s".into()], Some(Obstacle::Faulty), Some("e".into()), None);
    let template =
        Template::from_parts("n".into(), "k".into(), "e".into(), "t".into(), vec![Stop::from_parts(1, vec![])]);
    for (response, notation) in [
        (Response::SchemaStatus(Some(status)), "18 01 01 02'/s' 01 03 01 01'e' 00"),
        (Response::Evaluation(Evaluation::from_parts(Vec::new(), Vec::new())), "1f 00 00"),
        (Response::Path(Some("p".into())), "20 01 01'p'"),
        (
            Response::Wrappers(vec![Wrapper::from_parts("n".into(), None, edits(), 5)]),
            "19 01 01'n' 00 01 01 02 01'x' 05",
        ),
        (Response::FileEdits(vec![FileEdits::from_parts("/f".into(), edits())]), "1a 01 02'/f' 01 01 02 01'x'"),
        (Response::Templates(vec![template]), "1b 01 01'n' 01'k' 01'e' 01't' 01 01 00"),
    ] {
        assert_payload(response, notation);
    }
}

#[test]
fn what_is_new_in_a_finding_travels_beside_it() {
    let mut new = finding();
    (new.severity, new.rule, new.cause) = (Severity::Info, Some("r".into()), Some(Cause::SeveralFit));
    (new.fingerprint, new.set_aside) = (Some("f".into()), Some(SetAside::Excluded));
    let whole = Response::AllFindings(vec![vec![finding()], vec![new]]);
    let mut plain = whole.clone();
    let annotations = plain.take_annotations();
    assert_payload(plain.clone(), &format!("17 02 01 {FINDING} 01 {FINDING}"));
    assert_payload(Response::Annotations(annotations.clone()), "1c 01 01 02 01 01'r' 01 01 01 01'f' 01 01 00");
    plain.annotate(annotations);
    assert_eq!(plain, whole);
}
