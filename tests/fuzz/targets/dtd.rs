#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lacuna_fuzz::exercise("/s.dtd", bytes, lacuna_fuzz::DOCUMENT));
