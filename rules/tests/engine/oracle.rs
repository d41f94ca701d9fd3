//! Random rules, each with the plain set of its short words. No automaton is involved.

use proptest::prelude::*;
use std::collections::BTreeSet;

/// Words are known up to this length.
pub const LONGEST: usize = 5;
/// `z` is never mentioned, and stands for any other name.
pub const LETTERS: [char; 4] = ['a', 'b', 'c', 'z'];

pub type Words = BTreeSet<String>;

#[derive(Clone)]
pub struct Case {
    pub text: String,
    pub words: Words,
}

impl std::fmt::Debug for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

fn set<const N: usize>(words: [&str; N]) -> Words {
    words.into_iter().map(String::from).collect()
}

fn pairs<'w>(left: &'w Words, right: &'w Words) -> impl Iterator<Item = (&'w str, &'w str)> {
    let by_length: Vec<Vec<&str>> = (0..=LONGEST)
        .map(|most| right.iter().filter(|word| word.len() <= most).map(|word| &**word).collect())
        .collect();
    left.iter().flat_map(move |a| by_length[LONGEST - a.len()].clone().into_iter().map(move |b| (&**a, b)))
}

fn concat(left: &Words, right: &Words) -> Words {
    pairs(left, right).map(|(a, b)| format!("{a}{b}")).collect()
}

fn shuffles(a: &str, b: &str) -> Vec<String> {
    if a.is_empty() || b.is_empty() {
        return vec![format!("{a}{b}")];
    }
    let led_by =
        |a: &str, b: &str| shuffles(&a[1..], b).iter().map(|rest| format!("{}{rest}", &a[..1])).collect::<Vec<_>>();
    [led_by(a, b), led_by(b, a)].concat()
}

fn repeat(body: &Words, min: usize, max: Option<usize>) -> Words {
    let mut turns = set([""]);
    let mut all = Words::new();
    for count in 0..=max.unwrap_or(min + LONGEST) {
        all.extend(turns.iter().filter(|_| count >= min).cloned());
        turns = concat(&turns, body);
    }
    all
}

pub fn all_words() -> Words {
    repeat(&set(["a", "b", "c", "z"]), 0, None)
}

fn binary(operator: char, left: Case, right: Case) -> Case {
    let a = &left.words;
    let b = &right.words;
    let words = match operator {
        ',' => concat(a, b),
        '|' => a | b,
        '&' => a & b,
        '-' => a - b,
        _ => pairs(a, b).flat_map(|(a, b)| shuffles(a, b)).collect(),
    };
    Case { text: format!("({} {operator} {})", left.text, right.text), words }
}

pub fn case() -> impl Strategy<Value = Case> {
    let leaf = prop::sample::select(vec!["a", "a", "a", "b", "b", "b", "c", "c", ".", "()"]).prop_map(|text| {
        let words = match text {
            "." => set(["a", "b", "c", "z"]),
            "()" => set([""]),
            name => set([name]),
        };
        Case { text: text.into(), words }
    });
    let tree = leaf.prop_recursive(4, 14, 2, |inner| {
        let operator = prop::sample::select(vec![',', ',', ',', ',', '|', '|', '|', '%', '&', '-']);
        prop_oneof![
            12 => (operator, inner.clone(), inner.clone()).prop_map(|(operator, a, b)| binary(operator, a, b)),
            7 => (inner.clone(), 0..3usize, prop::option::of(0..3usize)).prop_map(|(body, min, more)| {
                let max = more.map(|more| min + more);
                let text = format!("{}{{{min},{}}}", body.text, max.map_or(String::new(), |max| max.to_string()));
                Case { text, words: repeat(&body.words, min, max) }
            }),
            1 => inner.prop_map(|body| Case { text: format!("(~{})", body.text), words: &all_words() - &body.words }),
        ]
    });
    // Mentioning every letter makes `z` the only other name, without changing the language.
    tree.prop_map(|case| Case { text: format!("{} | (a b c - a b c)", case.text), ..case })
}

/// Interleaves whose operands have no name in common.
pub fn independent_parts() -> impl Strategy<Value = String> {
    let shapes =
        prop::sample::select(vec!["X", "X?", "X*", "X+", "X{2,3}", "(X Y)", "(X Y?)", "(X Y)*", "(X | Y X)", "(X Y)?"]);
    let fill = |shape: &str, x, y| shape.replace('X', x).replace('Y', y);
    (shapes.clone(), shapes.clone(), shapes).prop_map(move |(one, two, three)| {
        [fill(one, "a", "b"), fill(two, "c", "d"), fill(three, "e", "e")].join(" % ")
    })
}

pub fn is_subsequence(short: &str, long: &str) -> bool {
    let mut rest = long.chars();
    short.chars().all(|wanted| rest.any(|c| c == wanted))
}
