//! Rules that fit no table, and long inputs. The work budget stands in for a clock: a query that was far from
//! linear would end in an error.

use crate::support::{rule, show};
use lacuna_rules::{Error, Interrupt, Rule};

fn repeated(unit: &[&'static str], times: usize) -> Vec<&'static str> {
    unit.repeat(times)
}

/// The distances of `complete` and `repair`, and the offers at the last gap.
fn summary(rule: &Rule, input: &[&str]) -> (Option<usize>, Option<usize>, String) {
    let asked = rule.names(input).unwrap();
    let gaps = asked.extend().unwrap();
    assert_eq!(gaps.len(), input.len() + 1);
    let offers = asked.extend_at(input.len()).unwrap();
    let offers: Vec<_> =
        offers.iter().map(|offer| format!("{}:{}", rule.spell(&offer.one_of).join("|"), offer.missing)).collect();
    let repairs = asked.repair(10).unwrap();
    assert_eq!(asked.validate().unwrap().is_none(), repairs.distance == Some(0));
    (asked.complete(10).unwrap().distance, repairs.distance, offers.join(" "))
}

#[test]
fn a_count_is_exact_at_its_bound() {
    let rule = rule("(a b?){1,25000}");
    assert_eq!(rule.states(), None);
    assert_eq!(summary(&rule, &repeated(&["a", "b"], 24_999)), (Some(0), Some(0), "a:0 b:1".into()));
    assert_eq!(summary(&rule, &repeated(&["a"], 25_000)), (Some(0), Some(0), "b:0".into()));
    assert_eq!(summary(&rule, &repeated(&["a"], 25_001)).0, None);
    let mut damaged = repeated(&["a", "b"], 10_000);
    damaged.insert(10_000, "b");
    damaged.insert(100, "b");
    assert_eq!(summary(&rule, &damaged), (Some(2), Some(2), "a:2 b:3".into()));
}

#[test]
fn a_huge_count_is_never_unrolled() {
    let rule = rule("a{0,999999999} c");
    assert_eq!(summary(&rule, &repeated(&["a"], 20_000)), (Some(1), Some(1), "c:0 a:1".into()));
    assert_eq!(summary(&rule, &["c", "a"]), (None, Some(1), "c:0 a:1".into()));
}

#[test]
fn a_large_lower_count_is_filled() {
    let rule = rule("a{10000}");
    assert_eq!(summary(&rule, &repeated(&["a"], 9_990)), (Some(10), Some(10), "a:9".into()));
    assert_eq!(summary(&rule, &[]), (Some(10_000), Some(10_000), "a:9999".into()));
    assert_eq!(Rule::parse("a{999999999}").unwrap().names(["a"]).unwrap().complete(1), Err(Error::OverBudget));
}

#[test]
fn nested_counts_stay_small() {
    let rule = rule("(a{1,300}){1,300}");
    assert_eq!(rule.names(repeated(&["a"], 90_000)).unwrap().validate(), Ok(None));
    assert_eq!(rule.names(repeated(&["a"], 90_001)).unwrap().validate().unwrap().unwrap().at, 90_000);
}

fn interleave(required: usize) -> String {
    let operands: Vec<_> = (0..40).map(|n| format!("n{n}{}", if n < required { "" } else { "?" })).collect();
    operands.join(" % ")
}

#[test]
fn an_interleave_is_solved_part_by_part() {
    let rule = rule(&interleave(25));
    assert_eq!(rule.states(), None);
    let (complete, repair, offers) = summary(&rule, &["n39", "n3", "n39", "stray", "n1"]);
    assert_eq!((complete, repair), (None, Some(23)));
    assert!(
        offers.starts_with("n0:22 n2:22 n4:22") && !offers.contains("n3:") && offers.contains("n38:23"),
        "{offers}"
    );
    assert_eq!(rule.names(["n1"]).unwrap().complete(10).unwrap().completions.len(), 10);
}

#[test]
fn an_interleave_inside_a_sequence_is_exact() {
    let rule = rule(&format!("head ({}) tail", interleave(4)));
    assert_eq!(summary(&rule, &["head", "n7", "n1", "n0", "n3"]).0, Some(2));
    assert_eq!(summary(&rule, &["tail", "n0", "n1", "n2", "n3", "head"]).1, Some(2));
}

#[test]
fn two_large_interleaves_are_compared() {
    let difference = rule(&interleave(1)).compare(&rule(&interleave(2)), &Interrupt::default()).unwrap();
    assert_eq!((difference.lost, difference.gained), (Some(vec!["n0".into()]), None));
}

#[test]
fn an_exponential_rule_validates_in_a_bounded_cache() {
    let rule = rule("(a | b)* a (a | b){30}");
    // The digits of the squares vary enough to overflow the cache several times.
    let mut input: Vec<_> =
        (0..30_000u64).map(|n| if (n * n % 1_000_003).count_ones() % 2 == 0 { "a" } else { "b" }).collect();
    for (decisive, is_valid) in [("a", true), ("b", false)] {
        input[30_000 - 31] = decisive;
        assert_eq!(rule.names(&input).unwrap().validate().unwrap().is_none(), is_valid);
    }
    assert_eq!(rule.names(["b"; 40]).unwrap().complete(1).unwrap().distance, Some(1));
}

#[test]
fn many_optional_names_fit_a_table() {
    let names: Vec<_> = (0..200).map(|n| format!("n{n}?")).collect();
    assert_eq!(rule(&names.join(" ")).states(), Some(201));
}

#[test]
fn one_fault_among_many_children_is_found() {
    let rule = rule("title (term definition)*");
    let mut input = [vec!["title"], repeated(&["term", "definition"], 50_000)].concat();
    input.remove(50_000);
    let asked = rule.names(&input).unwrap();
    assert_eq!(show(&rule, &asked.repair(10).unwrap().repairs[0]), "+50000:definition");
    assert_eq!(show(&rule, &asked.complete(10).unwrap().completions[0]), "+50000:definition");
}

#[test]
fn search_does_not_restart_for_each_position() {
    let text = "a".repeat(300_000);
    assert_eq!(rule("/(aa)*b|a*c/").text(&text).unwrap().search(), Ok(vec![]));
}
