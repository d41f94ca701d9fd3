//! Tells a schema from the error pages that servers send with the status 200.

use lacuna_rules::text::encoding;
use lacuna_rules::text::names::leading_name;
use lacuna_xml::syntax::prolog::Prolog;

/// Why the body cannot be the file at this path, if it cannot.
pub fn objection(path: &str, body: &[u8]) -> Option<&'static str> {
    const HEAD_BYTES: usize = 64 << 10;
    let head = body[..body.len().min(HEAD_BYTES)].to_vec();
    let text = encoding::decode_xml(head).map_or_else(|fault| fault.readable, |(text, _)| text);
    let prolog = Prolog::scan(&text, &mut Vec::new());
    let rest = text[prolog.end..].to_ascii_lowercase();
    let root = rest.strip_prefix('<').map(leading_name);
    let is_page = prolog.doctype.is_some_and(|doctype| doctype.name.eq_ignore_ascii_case("html"))
        || rest.starts_with("<!doctype html")
        || matches!(root, Some("html" | "head" | "body" | "meta" | "script" | "title" | "h1"));
    let is_sound = match path.rsplit('.').next().unwrap_or_default() {
        "dtd" | "mod" => rest.is_empty() || rest.starts_with("<!") || rest.starts_with('%'),
        "xsd" => root.is_some_and(|root| root.rsplit(':').next() == Some("schema")),
        "rng" => root.is_some_and(|root| !root.is_empty()),
        _ => true,
    };
    if is_page {
        Some("the server sent a web page, and not a schema")
    } else if !is_sound {
        Some("what the server sent is not a schema")
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn error_pages_are_told_from_schemas() {
        for page in ["\n<!DOCTYPE html><p>Gone", "<!doctype HTML>", "<?xml version='1.0'?><!-- x --><html/>", "<HTML>"]
        {
            assert!(objection("a.rnc", page.as_bytes()).is_some(), "{page}");
        }
        assert!(objection("a.dtd", b"Not Found").is_some() && objection("a.xsd", b"<Error/>").is_some());
        assert_eq!(objection("a.dtd", b"<?xml encoding='UTF-8'?><!-- <html> --><!ELEMENT html ANY>"), None);
        assert_eq!(objection("a.xsd", b"<!DOCTYPE xs:schema []><xs:schema/>"), None);
    }
}
