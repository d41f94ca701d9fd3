//! What the tokens of a compact schema tell without parsing, so that half-typed text will do.

use super::lexer::{Lexer, Token};
use crate::languages::mention::{self, Mention};
use lacuna_rules::text::source::Span;

/// As far as the text can be read.
fn tokens(text: &str) -> impl Iterator<Item = (Token, Span)> + '_ {
    let mut lexer = Lexer::new(text);
    std::iter::from_fn(move || lexer.token().ok().filter(|(token, _)| *token != Token::End))
}

pub fn default_namespace(head: &str) -> Option<String> {
    /// Declarations come first.
    const TOKENS: usize = 500;
    let mut rest = tokens(head).take(TOKENS).map(|(token, _)| token);
    rest.find(|token| *token == Token::Keyword("default"))?;
    rest.find(|token| *token == Token::Sign("="))?;
    if let Token::Literal(namespace) = rest.next()? { Some(namespace) } else { None }
}

pub fn included_files(text: &str) -> Vec<String> {
    let mut addresses = Vec::new();
    let mut expects_address = false;
    for (token, _) in tokens(text) {
        let names_file = matches!(token, Token::Keyword("include" | "external"));
        if expects_address && let Token::Literal(address) = token {
            addresses.push(address);
        }
        expects_address = names_file;
    }
    addresses
}

pub fn mentions(text: &str) -> Vec<Mention> {
    let mut mentions = Vec::new();
    let mut tokens = tokens(text).peekable();
    let mut previous = Token::End;
    while let Some((token, span)) = tokens.next() {
        if let Token::Name(_) = token {
            let is_own_name = matches!(previous, Token::Keyword("element" | "attribute" | "namespace" | "datatypes"));
            let is_assigned = matches!(tokens.peek(), Some((Token::Sign("=" | "|=" | "&="), _)));
            let is_parameter = matches!(previous, Token::Sign("{" | "["));
            let space = if is_own_name { "other" } else { mention::PLAIN };
            mentions.push(Mention { space, span, is_definition: is_assigned && !is_parameter && !is_own_name });
        }
        previous = token;
    }
    mentions
}
