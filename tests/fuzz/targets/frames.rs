#![no_main]

use lacuna_client::wire::{self, Request, Response};

libfuzzer_sys::fuzz_target!(|payload: &[u8]| {
    let _ = wire::read_payload::<Response>(payload);
    if let Ok(request) = wire::read_payload::<Request>(payload) {
        let mut frame = Vec::new();
        wire::write_frame(1, &request, &mut frame).unwrap();
        assert_eq!(wire::read_payload(&frame[wire::HEADER..]), Ok(request));
    }
});
