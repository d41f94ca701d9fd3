use lacuna_rules::{Edit, Op, Rule};
use proptest::test_runner::{Config, RngSeed};

pub fn rule(expression: &str) -> Rule {
    Rule::parse(expression).unwrap()
}

pub fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

/// Edits as `+0:a|b`, `-1` and `=2:c`.
pub fn show(rule: &Rule, edits: &[Edit]) -> String {
    let each = edits.iter().map(|edit| match edit.op {
        Op::Insert => format!("+{}:{}", edit.at, rule.spell(&edit.one_of).join("|")),
        Op::Delete => format!("-{}", edit.at),
        _ => format!("={}:{}", edit.at, rule.spell(&edit.one_of).join("|")),
    });
    each.collect::<Vec<_>>().join(" ")
}

/// `LACUNA_SEED` tries another seed, and `PROPTEST_CASES` more cases.
pub fn seeded(cases: u32) -> Config {
    let number = |name| std::env::var(name).ok().and_then(|value| value.parse().ok());
    let (seed, cases) = (number("LACUNA_SEED").unwrap_or(1), number("PROPTEST_CASES").unwrap_or(cases));
    Config { cases, rng_seed: RngSeed::Fixed(seed.into()), failure_persistence: None, ..Config::default() }
}
