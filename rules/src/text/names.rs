//! The character classes of XML 1.0 (fifth edition), which rule files share.

pub fn is_name_start(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

pub fn is_name_char(c: char) -> bool {
    is_name_start(c) || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

const IS_ASCII_NAME_CHAR: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':' | b'-' | b'.');
        byte += 1;
    }
    table
};

/// The name characters with which `text` starts.
#[inline]
pub fn leading_token(text: &str) -> &str {
    let ascii = text.bytes().position(|byte| !IS_ASCII_NAME_CHAR[byte as usize]).unwrap_or(text.len());
    if text.as_bytes().get(ascii).is_none_or(u8::is_ascii) {
        return &text[..ascii];
    }
    &text[..text.find(|c| !is_name_char(c)).unwrap_or(text.len())]
}

/// The name with which `text` starts, or nothing.
#[inline]
pub fn leading_name(text: &str) -> &str {
    if text.starts_with(is_name_start) { leading_token(text) } else { "" }
}

pub fn is_name(text: &str) -> bool {
    !text.is_empty() && leading_name(text).len() == text.len()
}

pub fn is_token(text: &str) -> bool {
    !text.is_empty() && leading_token(text).len() == text.len()
}

pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// The length of the white space with which `text` starts.
#[inline]
pub fn leading_space(text: &str) -> usize {
    leading_space_in_bytes(text.as_bytes())
}

#[inline]
pub fn leading_space_in_bytes(bytes: &[u8]) -> usize {
    const EIGHT_SPACES: u64 = u64::from_le_bytes([b' '; 8]);
    let mut length = 0;
    while bytes.get(length).is_some_and(|&byte| is_space(byte.into())) {
        length += 1;
        // Indentation is most of all white space, so plain spaces are passed eight at a time.
        while let Some(&eight) = bytes[length..].first_chunk() {
            let spaces = (u64::from_le_bytes(eight) ^ EIGHT_SPACES).trailing_zeros() as usize / 8;
            length += spaces;
            if spaces < 8 {
                break;
            }
        }
    }
    length
}

pub fn is_blank(text: &str) -> bool {
    leading_space(text) == text.len()
}

/// The parts of `text` between white space.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_space).filter(|word| !word.is_empty())
}

pub fn is_xml_char(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}
