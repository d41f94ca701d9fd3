//! Worked examples of each answer.

use crate::support::{rule, show, words};
use lacuna_rules::{Error, Interrupt};

const THESIS: &str = "(a | b c | p b c x) d (e | f)";

fn completions(expression: &str, input: &str) -> Vec<String> {
    let rule = rule(expression);
    let answer = rule.names(words(input)).unwrap().complete(10).unwrap();
    assert!(answer.exhaustive);
    answer.completions.iter().map(|edits| show(&rule, edits)).collect()
}

fn repairs(expression: &str, input: &str) -> Vec<String> {
    let rule = rule(expression);
    rule.names(words(input)).unwrap().repair(10).unwrap().repairs.iter().map(|edits| show(&rule, edits)).collect()
}

/// The offers at the `$0` in the input.
fn offers(expression: &str, input: &str) -> Vec<String> {
    let rule = rule(expression);
    let mut input = words(input);
    let at = input.iter().position(|word| *word == "$0").unwrap();
    input.remove(at);
    let offers = rule.names(input).unwrap().extend_at(at).unwrap();
    offers
        .iter()
        .map(|offer| format!("{} {}", rule.spell(&offer.one_of).join("|"), show(&rule, &offer.with)).trim().into())
        .collect()
}

fn useful(expression: &str, input: &str) -> Vec<String> {
    let rule = rule(expression);
    rule.names(words(input)).unwrap().useful(10).unwrap().iter().map(|edits| show(&rule, edits)).collect()
}

#[test]
fn validate_names_the_place_and_what_may_follow() {
    let rule = rule(THESIS);
    let mismatch = rule.names(["b", "d"]).unwrap().validate().unwrap().unwrap();
    assert_eq!((mismatch.at, rule.spell(&mismatch.expected)), (1, vec!["c".into()]));
    assert_eq!(rule.states(), Some(8));
}

#[test]
fn completions_are_minimal_not_merely_shortest() {
    assert_eq!(completions(THESIS, "d"), ["+0:a +1:e|f", "+0:b +0:c +1:e|f"]);
    assert_eq!(completions("a b c | d", ""), ["+0:d", "+0:a +0:b +0:c"]);
    assert_eq!(completions("a b?", "a"), [""]);
    assert_eq!(completions("a b", "b a"), [""; 0]);
}

#[test]
fn choices_with_the_same_future_share_one_entry() {
    let each: Vec<_> = (0..20).map(|at| format!("+{at}:a|b")).collect();
    assert_eq!(completions("((a x? | b) c)*", &"c ".repeat(20)), [each.join(" ")]);
}

#[test]
fn extend_looks_at_both_sides() {
    assert_eq!(offers(THESIS, "$0 c d"), ["b +3:e|f", "p +1:b +2:x +3:e|f"]);
    assert_eq!(offers("a? b? c", "$0 b c"), ["a"]);
    assert_eq!(offers("a? b? c", "c $0"), [""; 0]);
}

#[test]
fn a_stray_symbol_does_not_empty_the_menu() {
    assert_eq!(offers("a? b? c", "stray $0 c"), ["a|b"]);
}

#[test]
fn repairs_list_a_result_once_and_keep_the_input_first() {
    assert_eq!(repairs(THESIS, "a a d e"), ["-1"]);
    assert_eq!(repairs("a b | c | ()", "b"), ["+0:a", "=0:c", "-0"]);
}

#[test]
fn useful_adds_a_turn_around_each_turn() {
    assert_eq!(useful("(a | b)*", "a"), ["+0:a|b +1:a|b"]);
    assert_eq!(useful("(a | b)*", "a b"), ["+0:a|b +1:a|b +2:a|b"]);
    assert_eq!(
        useful("x (a | b c)* y", "x a y"),
        ["+1:a +2:a", "+1:a +2:b +2:c", "+1:b +1:c +2:a", "+1:b +1:c +2:b +2:c"]
    );
    assert_eq!(useful("a b", "a b"), [""; 0]);
    assert!(matches!(rule("a+").names(["b"]).unwrap().useful(10), Err(Error::BadInput(_))));
}

#[test]
fn an_intersection_joins_only_operands_that_started_together() {
    assert_eq!(rule("a* (a & a a)").states(), Some(0));
    assert!(rule("(a | a) & b").matches_nothing());
}

#[test]
fn the_and_operator_benchmark_is_minimal() {
    for n in [1, 2, 4, 8, 16] {
        let copies = vec!["((a|b)* a (a|b)* & (a|b)* b (a|b)*)"; n];
        assert_eq!(rule(&copies.join(" ")).states(), Some(3 * n + 1));
        assert_eq!(rule(&copies.join(" & ")).states(), Some(4));
    }
}

#[test]
fn text_rules_count_characters_and_list_ranges() {
    let password = rule("/.{3,}/ & /.*[0-9].*/");
    let answer = password.text("é😀").unwrap().complete(1).unwrap();
    assert_eq!(show(&password, &answer.completions[0]), "+0:0-9");
    let greek = rule(r"/^\p{Greek}+$/");
    assert_eq!(greek.text("αβx").unwrap().validate().unwrap().unwrap().at, 2);
    let any = rule("/(?s)./");
    assert_eq!(any.spell(&any.text("").unwrap().validate().unwrap().unwrap().expected), ["\0-\u{10FFFF}"]);
    assert_eq!(rule("/(ax)*b/").text("ztaxaxbc").unwrap().search().unwrap(), vec![2..7; 1]);
}

#[test]
fn input_of_the_wrong_kind_is_refused() {
    assert!(matches!(rule("a").text("a"), Err(Error::BadInput(_))));
    assert!(matches!(rule("/a/").names(["a"]), Err(Error::BadInput(_))));
    assert!(matches!(rule("a").names(["a"]).unwrap().extend_at(2), Err(Error::BadInput(_))));
}

#[test]
fn a_caller_can_interrupt_a_query() {
    let rule = rule("(a b)*");
    let input = rule.names(["b"; 1000]).unwrap().interrupted_by(&Interrupt::after(100));
    assert_eq!(input.repair(1), Err(Error::Interrupted));
}
