//! Whether a pattern keeps to the grammar of XML Schema's regular expressions. Their translation is more forgiving.

use crate::xsd_version::XsdVersion;
use std::iter::Peekable;
use std::str::Chars;

type Rest<'r> = Peekable<Chars<'r>>;

/// The rest of the reasons why a pattern is wrong, such as an unknown property, are found in translating it.
pub fn is_strict(pattern: &str, version: XsdVersion) -> bool {
    let mut rest = pattern.chars().peekable();
    let mut depth = 0_usize;
    let mut follows_atom = false;
    while let Some(c) = rest.next() {
        let is_sound = match c {
            '(' => {
                depth += 1;
                true
            }
            ')' => depth.checked_sub(1).map(|outer| depth = outer).is_some(),
            '?' | '*' | '+' => follows_atom,
            '{' => follows_atom && quantity(&mut rest).is_some(),
            '}' | ']' => false,
            '[' => class(&mut rest, version).is_some(),
            '\\' => escape(&mut rest).is_some(),
            _ => true,
        };
        if !is_sound {
            return false;
        }
        follows_atom = !matches!(c, '(' | '|' | '?' | '*' | '+' | '{');
    }
    depth == 0
}

/// Reads from after `{` to after `}`.
fn quantity(rest: &mut Rest) -> Option<()> {
    let number = |rest: &mut Rest| {
        std::iter::from_fn(|| rest.next_if(char::is_ascii_digit)).collect::<String>().parse::<u128>().ok()
    };
    let least = number(rest)?;
    let most = rest.next_if_eq(&',').and_then(|_| number(rest));
    (rest.next()? == '}' && most.is_none_or(|most| least <= most)).then_some(())
}

/// Reads from after a backslash. The inner value is the character, if it stands for one.
fn escape(rest: &mut Rest) -> Option<Option<char>> {
    Some(match rest.next()? {
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        c if r"\|.?*+(){}-[]^".contains(c) => Some(c),
        c if "sSiIcCdDwW".contains(c) => None,
        'p' | 'P' => {
            rest.next_if_eq(&'{')?;
            rest.find(|&c| c == '}')?;
            None
        }
        _ => return None,
    })
}

/// Reads from after `[` to after `]`.
fn class(rest: &mut Rest, version: XsdVersion) -> Option<()> {
    let mut open = 1;
    rest.next_if_eq(&'^');
    let (mut is_empty, mut is_at_hyphen) = (true, false);
    loop {
        let follows_hyphen = std::mem::replace(&mut is_at_hyphen, rest.peek() == Some(&'-'));
        let first = match rest.next()? {
            ']' if !is_empty => return (1..open).all(|_| rest.next() == Some(']')).then_some(()),
            '-' if !is_empty && rest.next_if_eq(&'[').is_some() => {
                open += 1;
                is_empty = true;
                rest.next_if_eq(&'^');
                continue;
            }
            '-' if is_empty || ends_group(rest) => None,
            // Version 1.1 allows a hyphen wherever it is no end of a range.
            '-' if version == XsdVersion::V1_1 && !follows_hyphen && rest.peek() != Some(&'-') => None,
            '[' | ']' | '-' => return None,
            '\\' => escape(rest)?,
            c => Some(c),
        };
        is_empty = false;
        let mut ahead = rest.clone();
        if let Some(first) = first
            && ahead.next() == Some('-')
            && ahead.peek() != Some(&'[')
            && !ends_group(&ahead)
        {
            *rest = ahead;
            let last = match rest.next()? {
                '\\' => escape(rest)??,
                '-' => return None,
                c => c,
            };
            (first <= last).then_some(())?;
        }
    }
}

fn ends_group(rest: &Rest) -> bool {
    let mut ahead = rest.clone();
    matches!((ahead.next(), ahead.next()), (Some(']'), _) | (Some('-'), Some('[')))
}

#[cfg(test)]
mod tests {
    use super::{XsdVersion, is_strict};

    #[test]
    fn only_the_grammar_of_the_specification_passes() {
        for good in ["a|", "(a{2,})?", r"[-a\d-]", "[a-z-[m-[n]]]", r"\p{L}+", "[^^]", "a{0,0}"] {
            assert!(is_strict(good, XsdVersion::V1_0), "{good}");
        }
        for bad in ["a**", "a{,2}", "a{2,1}", "(a", "a)", "]", r"\$", "[a-b-c]", r"[a-\d]", "[z-a]", "[]", "a*?"] {
            assert!(!is_strict(bad, XsdVersion::V1_0), "{bad}");
        }
        assert_eq!(["[a-b-c]", "[--z]", "[!--]"].map(|class| is_strict(class, XsdVersion::V1_1)), [true, false, false]);
    }
}
