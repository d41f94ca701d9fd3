use proptest::test_runner::{Config, RngSeed};

/// `LACUNA_SEED` tries another seed, and `PROPTEST_CASES` more cases.
pub fn seeded(cases: u32) -> Config {
    let number = |name| std::env::var(name).ok().and_then(|value| value.parse().ok());
    let seed = number("LACUNA_SEED").unwrap_or(1);
    let cases = number("PROPTEST_CASES").unwrap_or(cases);
    Config { cases, rng_seed: RngSeed::Fixed(seed.into()), failure_persistence: None, ..Config::default() }
}
