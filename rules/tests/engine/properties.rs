//! Answers against their definitions, and every configuration against the others.

use crate::oracle::{self, Case, LETTERS, LONGEST, Words, is_subsequence};
use crate::seed::seeded;
use crate::support::rule;
use lacuna_rules::stages::{self, Construction, Minimizer};
use lacuna_rules::{Edit, Input, Interrupt, Op, Rule};
use proptest::prelude::*;

/// The rule with its usual budget, and with one that leaves no room for a table.
fn both_forms(text: &str) -> [Rule; 2] {
    let table = rule(text);
    let starved =
        Rule::compile_with(table.expr().clone(), stages::options(Construction::default(), Minimizer::default(), 0));
    [table, starved]
}

fn input<'r>(rule: &'r Rule, word: &str) -> Input<'r> {
    rule.names(word.chars().map(String::from)).unwrap()
}

fn is_valid(rule: &Rule, word: &str) -> bool {
    input(rule, word).validate().unwrap().is_none()
}

fn choices(rule: &Rule, edit: &Edit) -> Vec<String> {
    rule.spell(&edit.one_of).iter().map(|name| name.replace('.', "z")).collect()
}

/// Every word that the edits stand for.
fn apply(rule: &Rule, word: &str, edits: &[Edit]) -> Vec<String> {
    edits.iter().rev().fold(vec![word.to_owned()], |words, edit| {
        let end = edit.at + usize::from(edit.op != Op::Insert);
        let options = if edit.op == Op::Delete { vec![String::new()] } else { choices(rule, edit) };
        let edited = |word: &String| {
            options.iter().map(|new| format!("{}{new}{}", &word[..edit.at], &word[end..])).collect::<Vec<_>>()
        };
        words.iter().flat_map(edited).take(2000).collect()
    })
}

fn word() -> impl Strategy<Value = String> {
    "[aabbcz]{0,3}"
}

fn assert_forms_agree(text: &str, word: &str) {
    let [table, starved] = both_forms(text);
    let expected = input(&table, word);
    let found = input(&starved, word);
    assert_eq!(found.validate(), expected.validate());
    assert_eq!(found.extend(), expected.extend());
    assert_eq!(found.search(), expected.search());
    assert_eq!(found.repair(1000), expected.repair(1000));
    let found = found.complete(1000).unwrap();
    let expected = expected.complete(1000).unwrap();
    assert_eq!(found.distance, expected.distance);
    if found.exhaustive && expected.exhaustive {
        assert_eq!(found.completions, expected.completions);
    }
    for rule in [&table, &starved] {
        for (at, offers) in input(rule, word).extend().unwrap().iter().enumerate() {
            assert_offers_are_true(rule, word, at, offers);
        }
    }
}

/// One gap's answer matches the answer for all gaps, and its `with` makes the input valid if insertions can.
fn assert_offers_are_true(rule: &Rule, word: &str, at: usize, among_all: &[lacuna_rules::Offer]) {
    let flat = |offers: &[lacuna_rules::Offer]| {
        let each =
            offers.iter().flat_map(|offer| rule.spell(&offer.one_of).into_iter().map(|name| (name, offer.missing)));
        each.collect::<std::collections::BTreeSet<_>>()
    };
    let offers = input(rule, word).extend_at(at).unwrap();
    assert_eq!(flat(&offers), flat(among_all));
    let needs_no_drops = input(rule, word).complete(0).unwrap().distance.is_some();
    for offer in offers {
        assert_eq!(offer.with.len(), offer.missing);
        for name in rule.spell(&offer.one_of).iter().filter(|_| needs_no_drops) {
            let extended = format!("{}{}{}", &word[..at], name.replace('.', "z"), &word[at..]);
            assert!(apply(rule, &extended, &offer.with).iter().take(20).all(|full| is_valid(rule, full)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn validate_accepts_exactly_the_language(Case { text, words } in oracle::case()) {
        for rule in both_forms(&text) {
            let accepted: Words = oracle::all_words().into_iter().filter(|word| is_valid(&rule, word)).collect();
            prop_assert_eq!(&accepted, &words);
        }
    }

    #[test]
    fn complete_lists_each_minimal_completion_once(Case { text, words } in oracle::case(), word in word()) {
        let all: Vec<_> = words.iter().filter(|full| is_subsequence(&word, full)).collect();
        let is_minimal = |full: &&&String| !all.iter().any(|other| other != *full && is_subsequence(other, full));
        let minimal: Vec<String> = all.iter().filter(is_minimal).map(|full| full.to_string()).collect();
        for rule in both_forms(&text) {
            let answer = input(&rule, &word).complete(1000).unwrap();
            prop_assert!(answer.completions.is_sorted_by_key(Vec::len));
            prop_assert_eq!(answer.distance, answer.completions.first().map(Vec::len));
            let short = answer.completions.iter().filter(|edits| word.len() + edits.len() <= LONGEST);
            let mut listed: Vec<_> = short.flat_map(|edits| apply(&rule, &word, edits)).collect();
            listed.sort();
            prop_assert_eq!(&listed, &minimal);
        }
    }

    #[test]
    fn extend_offers_what_can_be_completed(Case { text, words } in oracle::case(), which: usize, kept: [bool; LONGEST]) {
        // A part of a match needs no symbol dropped.
        let Some(full) = words.iter().nth(which % words.len().max(1)) else { return Ok(()) };
        let word: String = full.chars().zip(kept).filter(|(_, is_kept)| *is_kept).map(|(letter, _)| letter).collect();
        let rule = rule(&text);
        for (at, offers) in input(&rule, &word).extend().unwrap().iter().enumerate() {
            for letter in LETTERS {
                let extended = format!("{}{letter}{}", &word[..at], &word[at..]);
                let shortest = words.iter().filter(|full| is_subsequence(&extended, full)).map(String::len).min();
                let name = letter.to_string().replace('z', ".");
                let offer = offers.iter().find(|offer| rule.spell(&offer.one_of).contains(&name));
                prop_assert_eq!(offer.map(|offer| extended.len() + offer.missing).filter(|&length| length <= LONGEST), shortest);
            }
        }
    }

    #[test]
    fn repairs_are_cheapest_and_keep_most_first(Case { text, words } in oracle::case(), word in word()) {
        let rule = rule(&text);
        let answer = input(&rule, &word).repair(50).unwrap();
        let nearest = words.iter().map(|full| strsim::levenshtein(&word, full)).min();
        if let Some(nearest) = nearest.filter(|nearest| word.len() + nearest <= LONGEST + 1) {
            prop_assert_eq!(answer.distance, Some(nearest));
        }
        prop_assert_eq!(answer.repairs.is_empty(), rule.matches_nothing());
        prop_assert!(answer.repairs.is_sorted_by_key(|edits| edits.iter().filter(|edit| edit.op != Op::Insert).count()));
        for edits in &answer.repairs {
            prop_assert_eq!(Some(edits.len()), answer.distance);
            prop_assert!(apply(&rule, &word, edits).iter().take(20).all(|full| is_valid(&rule, full)));
        }
    }

    #[test]
    fn search_is_leftmost_longest(case in oracle::case(), word in "[abcz]{0,14}") {
        let rule = rule(&case.text);
        let mut expected = Vec::new();
        let mut start = 0;
        while start < word.len() {
            let end = (start + 1..=word.len()).rfind(|&end| is_valid(&rule, &word[start..end]));
            expected.extend(end.map(|end| start..end));
            start = end.unwrap_or(start + 1);
        }
        prop_assert_eq!(input(&rule, &word).search().unwrap(), expected);
    }

    #[test]
    fn on_demand_states_give_the_same_answers(case in oracle::case(), word in "[aabbcz]{0,6}") {
        assert_forms_agree(&case.text, &word);
    }

    #[test]
    fn independent_parts_give_the_same_answers(text in oracle::independent_parts(), word in "[abcdez]{0,6}") {
        assert_forms_agree(&text, &word);
        assert_forms_agree(&format!("({text}) a?"), &word);
    }

    #[test]
    fn every_method_gives_the_same_table(case in oracle::case()) {
        let rule = rule(&case.text);
        let minimal = |construction, minimizer| stages::stages(&rule, construction, minimizer, &Interrupt::default()).unwrap().minimal;
        let expected = minimal(Construction::Flattening, Minimizer::Hopcroft);
        prop_assert_eq!(Some(expected.states as usize), rule.states());
        prop_assert_eq!(&minimal(Construction::Flattening, Minimizer::Brzozowski), &expected);
        prop_assert_eq!(&minimal(Construction::Thompson, Minimizer::Hopcroft), &expected);
        prop_assert_eq!(&minimal(Construction::Thompson, Minimizer::Brzozowski), &expected);
    }

    #[test]
    fn compare_finds_the_shortest_differences(old in oracle::case(), new in oracle::case()) {
        let difference = rule(&old.text).compare(&rule(&new.text), &Interrupt::default()).unwrap();
        for (witness, only) in [(difference.lost, &old.words - &new.words), (difference.gained, &new.words - &old.words)] {
            let witness = witness.map(|names| names.concat().replace('.', "z")).filter(|word| word.len() <= LONGEST);
            prop_assert_eq!(witness.as_ref().map(String::len), only.iter().map(String::len).min());
            prop_assert!(witness.is_none_or(|word| only.contains(&word)));
        }
    }

    #[test]
    fn an_expression_reads_back_as_it_is_shown(case in oracle::case()) {
        let original = rule(&case.text);
        let difference = original.compare(&rule(&original.expr().to_string()), &Interrupt::default()).unwrap();
        prop_assert_eq!((difference.lost, difference.gained), (None, None));
    }
}
