//! A schema's documentation as plain paragraphs, with names in backticks. Some schemas write it in HTML.

use crate::syntax::markup;
use lacuna_rules::text::names::leading_name;
use std::sync::Arc;

const SIGNS_OF_HTML: [&str; 11] =
    ["</code>", "</a>", "</b>", "</i>", "</p>", "</li>", "</tt>", "</pre>", "</em>", "</strong>", "<br"];

pub fn readable(documentation: Arc<str>) -> Arc<str> {
    let unversioned = after_version(&documentation);
    if documentation.contains('<') && SIGNS_OF_HTML.iter().any(|tag| documentation.contains(tag)) {
        return from_html(unversioned.unwrap_or(&documentation)).into();
    }
    unversioned.map(Arc::from).unwrap_or(documentation)
}

/// Maven's documentation starts with the version that it came in.
fn after_version(documentation: &str) -> Option<&str> {
    let (first, rest) = documentation.split_once("\n\n")?;
    let is_version = first.bytes().all(|byte| byte.is_ascii_digit() || b".+".contains(&byte));
    is_version.then_some(rest)
}

fn from_html(mut html: &str) -> String {
    let mut text = String::new();
    let mut address = None;
    while let Some((before, rest)) = html.split_once('<')
        && let Some((tag, after)) = rest.split_once('>')
    {
        text += before;
        html = after;
        let is_end = tag.starts_with('/');
        let name = leading_name(tag.trim_start_matches('/'));
        match &*name.to_ascii_lowercase() {
            "code" | "tt" | "pre" => text.push('`'),
            "p" | "br" | "ul" | "ol" => text += "\n\n",
            "li" if !is_end => text += "\n\n- ",
            "a" if is_end => {
                if let Some(address) = address.take() {
                    text += &format!(" ({address})");
                }
            }
            "a" => {
                let (attributes, _) = markup::pseudo_attributes(&tag[1..]);
                address = attributes.into_iter().find(|&(name, _)| name == "href").map(|(_, value)| value);
            }
            "li" | "b" | "i" | "em" | "strong" => {}
            _ => text += &format!("<{tag}>"),
        }
    }
    text += html;
    let paragraphs: Vec<_> = text.split("\n\n").map(str::trim).filter(|paragraph| !paragraph.is_empty()).collect();
    paragraphs.join("\n\n").replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}
