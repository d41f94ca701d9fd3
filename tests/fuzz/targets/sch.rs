#![no_main]

// A schema, a form feed, and a document.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let (schema, document) = text.split_once('\x0C').unwrap_or((text, lacuna_fuzz::DOCUMENT));
    lacuna_fuzz::exercise("/s.sch", schema.as_bytes(), document);
});
