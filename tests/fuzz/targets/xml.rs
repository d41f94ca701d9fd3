#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok((text, _)) = lacuna_rules::text::encoding::decode_xml(bytes.into()) {
        lacuna_fuzz::exercise("/s.dtd", lacuna_fuzz::DTD.as_bytes(), &text);
    }
});
