//! Functions on strings.

use super::call::{Builtin, CODEPOINT_COLLATION, Call, Implied, function, numeric, selected_range};
use crate::error::{Error, Result};
use crate::value::{Atom, Sequence, Text, collapse_space};
use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use lacuna_rules::text::names::{is_space, is_xml_char, words};
use lacuna_rules::text::wording::quote;

pub const ALL: &[Builtin] = &[
    function("string", 0..=1, string).implying(Implied::ContextItem),
    function("normalize-space", 0..=1, |call| Ok(Sequence::of(collapse_space(&call.string(0)?))))
        .implying(Implied::ContextString),
    numeric("string-length", 0..=1, |call| Ok(Sequence::of(call.string(0)?.chars().count() as i64)))
        .implying(Implied::ContextString),
    function("contains", 2..=3, |call| test(call, |text, part| text.contains(part))),
    function("starts-with", 2..=3, |call| test(call, |text, part| text.starts_with(part))),
    function("ends-with", 2..=3, |call| test(call, |text, part| text.ends_with(part))),
    function("concat", 2..=usize::MAX, concat),
    function("string-join", 1..=2, string_join),
    function("substring", 2..=3, substring),
    function("substring-before", 2..=3, |call| beside(call, true)),
    function("substring-after", 2..=3, |call| beside(call, false)),
    function("upper-case", 1..=1, |call| call.context.made(call.string(0)?.to_uppercase())),
    function("lower-case", 1..=1, |call| call.context.made(call.string(0)?.to_lowercase())),
    function("translate", 3..=3, translate),
    function("normalize-unicode", 1..=2, normalize_unicode),
    function("contains-token", 2..=3, contains_token),
    function("codepoints-to-string", 1..=1, codepoints_to_string),
    numeric("string-to-codepoints", 1..=1, string_to_codepoints),
    numeric("compare", 2..=3, |call| Ok(Sequence::optional(compare(call)?))),
    function("codepoint-equal", 2..=2, |call| Ok(Sequence::optional(compare(call)?.map(|order| order == 0)))),
    function("default-collation", 0..=0, |_| Ok(Sequence::string(CODEPOINT_COLLATION))),
    function("encode-for-uri", 1..=1, |call| {
        escape(call, |byte| byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte))
    }),
    function("iri-to-uri", 1..=1, |call| {
        escape(call, |byte| byte.is_ascii_graphic() && !br#"<>"{}|\^`"#.contains(&byte))
    }),
    function("escape-html-uri", 1..=1, |call| escape(call, |byte| matches!(byte, b' '..=b'~'))),
];

/// Any value as a string.
/// Of a node it is the text as written, also where a schema gives the node a type.
fn string<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    Ok(Sequence::of(call.item(0)?.map(|item| item.atomize(&call.context.meter).into_text()).unwrap_or_default()))
}

fn text_of<'a>(call: &Call<'_, 'a>, index: usize) -> Result<Text<'a>> {
    Ok(call.atom(index)?.map(Atom::into_text).unwrap_or_default())
}

fn test<'a>(call: &Call<'_, 'a>, holds: fn(&str, &str) -> bool) -> Result<Sequence<'a>> {
    call.refuse_collation(2)?;
    Ok(Sequence::of(holds(&call.string(0)?, &call.string(1)?)))
}

fn join<'a>(
    call: &Call<'_, 'a>,
    parts: impl Iterator<Item = Result<Text<'a>>>,
    separator: &str,
) -> Result<Sequence<'a>> {
    let mut joined = String::new();
    for (index, part) in parts.enumerate() {
        let part = part?;
        call.context.meter.allow_text(joined.len() + part.len())?;
        joined.extend([if index > 0 { separator } else { "" }, &part]);
    }
    call.context.made(joined)
}

fn concat<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    join(call, (0..call.arguments.len()).map(|index| text_of(call, index)), "")
}

fn string_join<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    join(call, call.atoms(0).map(|atom| Ok(atom.into_text())), &call.required_string(1)?)
}

fn substring<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let (text, range) = (call.string(0)?, selected_range(call)?);
    let offset = |text: &str, characters| text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at);
    let start = offset(&text, range.start);
    Ok(Sequence::of(text.slice(start..start + offset(&text[start..], range.len()))))
}

fn beside<'a>(call: &Call<'_, 'a>, is_before: bool) -> Result<Sequence<'a>> {
    call.refuse_collation(2)?;
    let (text, part) = (call.string(0)?, call.string(1)?);
    let range = text.find(&*part).map_or(0..0, |at| if is_before { 0..at } else { at + part.len()..text.len() });
    Ok(Sequence::of(text.slice(range)))
}

fn translate<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let (text, from) = (call.string(0)?, call.required_string(1)?);
    let to: Vec<_> = call.required_string(2)?.chars().collect();
    call.context.meter.charge_text(text.len().saturating_mul(from.len()));
    call.context.meter.step()?;
    let translated = |c| from.chars().position(|other| other == c).map_or(Some(c), |index| to.get(index).copied());
    call.context.made(text.chars().filter_map(translated).collect())
}

fn normalize_unicode<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let text = call.string(0)?;
    let form = if call.has(1) { call.required_string(1)?.trim().to_uppercase() } else { "NFC".into() };
    let normalized = match &*form {
        "" => (*text).into(),
        "NFC" => ComposingNormalizerBorrowed::new_nfc().normalize(&text),
        "NFKC" => ComposingNormalizerBorrowed::new_nfkc().normalize(&text),
        "NFD" => DecomposingNormalizerBorrowed::new_nfd().normalize(&text),
        "NFKD" => DecomposingNormalizerBorrowed::new_nfkd().normalize(&text),
        _ => return Err(Error::dynamic("FOCH0003", format!("{} is no normal form of Unicode", quote(&form)))),
    };
    call.context.made(normalized.into())
}

fn contains_token<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    call.refuse_collation(2)?;
    let token = call.required_string(1)?;
    let mut lists = call.atoms(0).map(Atom::into_text);
    Ok(Sequence::of(lists.any(|list| words(&list).any(|word| word == token.trim_matches(is_space)))))
}

fn codepoints_to_string<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let character = |atom| {
        let number = call.as_integer(0, atom)?;
        let character = u32::try_from(number).ok().and_then(char::from_u32).filter(|&c| is_xml_char(c));
        character.ok_or_else(|| Error::dynamic("FOCH0001", format!("{number} is no character of XML")))
    };
    call.context.made(call.atoms(0).map(character).collect::<Result<_>>()?)
}

fn string_to_codepoints<'a>(call: &Call<'_, 'a>) -> Result<Sequence<'a>> {
    let text = call.string(0)?;
    call.context.meter.allow_items(text.len())?;
    call.context.meter.charge(text.len());
    Ok(text.chars().map(|c| Atom::from(i64::from(u32::from(c)))).collect())
}

fn compare(call: &Call) -> Result<Option<i64>> {
    call.refuse_collation(2)?;
    Ok(call.optional_string(0)?.zip(call.optional_string(1)?).map(|(left, right)| (*left).cmp(&right) as i64))
}

fn escape<'a>(call: &Call<'_, 'a>, stays: fn(u8) -> bool) -> Result<Sequence<'a>> {
    let escaped = |byte| if stays(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") };
    call.context.made(call.string(0)?.bytes().map(escaped).collect())
}
