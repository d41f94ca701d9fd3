#![no_main]

use lacuna_rules::text::source::Source;
use lacuna_rules::{Interrupt, Rule, syntax};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let file = syntax::parse_file(text);
    lacuna_fuzz::assert_placed(&file.problems, &Source::new("t.rules", text));
    syntax::reference_at(text, text.len() / 2);
    for definition in file.rules.into_iter().take(3) {
        let Some(rule) = definition.expr.map(Rule::compile) else { continue };
        let items = definition.examples.first().map(|example| example.items.clone()).unwrap_or_default();
        let input = rule.items(&items).interrupted_by(&Interrupt::after(200_000));
        if let (Ok(mismatch), Ok(completions), Ok(repairs)) = (input.validate(), input.complete(3), input.repair(3)) {
            assert_eq!(mismatch.is_none(), completions.distance == Some(0));
            assert_eq!(mismatch.is_none(), repairs.distance == Some(0));
        }
        let _ = (input.extend(), input.extend_at(0), input.search(), input.useful(3));
    }
});
