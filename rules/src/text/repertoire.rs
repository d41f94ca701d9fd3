//! Which characters a legacy encoding holds for certain.
//!
//! The codecs follow the web, where `GB2312` means GBK and `Shift_JIS` means Microsoft's version. Other XML parsers
//! keep to the standard that is named, and vendors disagree on its symbols. So beyond ASCII, only the letters in the
//! rows that all versions share are trusted.

use encoding_rs::{BIG5, EUC_JP, EUC_KR, Encoding, GB18030, GBK, ISO_2022_JP, SHIFT_JIS};

/// The bytes of `c`, if they read back as `c`. Shift_JIS would write `¥` as the byte that reads as `\`.
fn faithful_bytes(codec: &'static Encoding, c: char) -> Option<Vec<u8>> {
    let written = c.to_string();
    let (bytes, ..) = codec.encode(&written);
    let (read_back, _) = codec.decode_without_bom_handling(&bytes);
    (read_back == written).then(|| bytes.into_owned())
}

/// `is_as_named` says that the file declares the codec's own name, and not that of a smaller encoding.
pub fn is_certain(codec: &'static Encoding, is_as_named: bool, c: char) -> bool {
    let Some(bytes) = faithful_bytes(codec, c) else { return false };
    match bytes[..] {
        // JIS X 0201 has `¥` and `‾` there.
        [b'\\' | b'~'] => codec != SHIFT_JIS,
        [0..=0x7F] => true,
        [byte] if codec.is_single_byte() => !c.is_control() && (is_as_named || byte >= 0xA0),
        _ if !c.is_alphabetic() || ('\u{E000}'..='\u{FAFF}').contains(&c) => false,
        _ if codec == GB18030 => true,
        _ if codec == ISO_2022_JP => is_certain(EUC_JP, true, c),
        [_, _] if codec == GBK && is_as_named => true,
        [lead, trail] if codec == GBK => matches!(lead, 0xA4..=0xA5 | 0xA7 | 0xB0..=0xF7) && trail >= 0xA1,
        [lead, trail] if codec == EUC_KR => lead >= 0xB0 && trail >= 0xA1,
        [lead, _] if codec == EUC_JP => matches!(lead, 0xA3..=0xA7 | 0xB0..=0xF4) || is_japanese_mark(c),
        [lead, _] if codec == SHIFT_JIS => matches!(lead, 0x82..=0x84 | 0x88..=0xEA) || is_japanese_mark(c),
        [lead, _] if codec == BIG5 => {
            matches!(lead, 0xA4..=0xC5 | 0xC9..=0xF8) || matches!(bytes[..], [0xC6, ..=0x7E] | [0xF9, ..=0xD5])
        }
        _ => false,
    }
}

/// These stand among the symbols, and are parts of ordinary words.
fn is_japanese_mark(c: char) -> bool {
    matches!(c, 'ー' | '々' | 'ヽ' | 'ヾ' | 'ゝ' | 'ゞ')
}
