//! XML Schema's regular expressions (part 2, appendix F), matched as text rules.

use crate::schema::Model;
use lacuna_rules::Rule;
use lacuna_rules::expr::Expr;
use lacuna_xpath::regex::dialect::{LATER_PLANES, NAME_START, from_schema};
use std::sync::OnceLock;

#[derive(Debug)]
pub struct Pattern {
    pub written: String,
    expr: Expr,
    rule: OnceLock<Rule>,
}

impl Pattern {
    pub fn new(written: &str) -> Option<Self> {
        Self::from_regex(written, &from_schema(written)?)
    }

    /// With the names of XML before its fifth edition, which have no characters past the first plane.
    pub fn with_older_names(written: &str) -> Option<Self> {
        Self::from_regex(written, &from_schema(written)?.replace(NAME_START, NAME_START.trim_end_matches(LATER_PLANES)))
    }

    /// In version 1.1, a block of Unicode that is not known stands for any character.
    pub fn with_any_block(written: &str) -> Option<Self> {
        let mut known = written.to_owned();
        for (at, _) in written.match_indices("{Is") {
            let escape = written.get(at.checked_sub(r"\p".len())?..=at + written[at..].find('}')?)?;
            let is_block_name = escape[r"\p{Is".len()..]
                .trim_end_matches('}')
                .split('-')
                .all(|part| !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric()));
            if is_block_name && escape.to_lowercase().starts_with(r"\p") && from_schema(escape).is_none() {
                known = known.replace(escape, r"\P{IsLowSurrogates}");
            }
        }
        Self::from_regex(written, &from_schema(&known)?)
    }

    fn from_regex(written: &str, regex: &str) -> Option<Self> {
        let expr = lacuna_rules::syntax::parse_regex(regex, 0).ok()?;
        Some(Self { written: written.into(), expr, rule: OnceLock::new() })
    }

    pub fn matches(&self, text: &str) -> bool {
        let rule = self.rule.get_or_init(|| Model::compile(self.expr.clone()));
        rule.text(text).and_then(|input| input.validate()) == Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lacuna_rules::text::names::{is_name_char, is_name_start};

    #[test]
    fn escapes_and_classes_mean_what_the_specification_says() {
        for (written, good, bad) in [
            (r"\w+", "a+é", "_"),
            (r"\W", "_", "a"),
            (r"\d\D", "٣x", "33"),
            (r"\s\S", " \u{A0}", "\u{A0}a"),
            (".", "é", "\r"),
            ("[^a-[b]]", "c", "b"),
            ("[a-z-[b-y-[m]]]+", "amz", "b"),
            ("[a&&b~~]+", "&~", "c"),
            (r"[-a][a-][\d-x][+--[+]]", "----", "aa1+"),
            (r"^\$$", "^$$", "$"),
            (r"\p{IsArmenian}\P{IsGreek}\p{IsLatin-1Supplement}\p{IsPrivateUse}", "Աaé\u{E000}", "Աαé\u{E000}"),
            (r"\p{IsLowSurrogates}?\p{Lu}{2}", "AÉ", "Ae"),
        ] {
            let pattern = Pattern::new(written).unwrap_or_else(|| panic!("{written}"));
            assert!(pattern.matches(good) && !pattern.matches(bad), "{written}");
        }
    }

    #[test]
    fn what_only_other_dialects_allow_is_refused() {
        for written in [r"\b", "(?i)a", "[]", "[a", "[[:alpha:]]", r"\p{IsNowhere}", r"\p{Greek}", "[z-a]", "\\"] {
            assert!(Pattern::new(written).is_none(), "{written}");
        }
    }

    #[test]
    fn name_escapes_agree_with_xml() {
        let start = Pattern::new(r"\i").unwrap();
        let rest = Pattern::new(r"\c").unwrap();
        for c in ('\0'..='\u{FFFF}').chain(['\u{10000}', '\u{EFFFF}', '\u{F0000}']) {
            assert_eq!(
                (start.matches(&c.to_string()), rest.matches(&c.to_string())),
                (is_name_start(c), is_name_char(c))
            );
        }
    }
}
