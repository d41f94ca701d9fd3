//! `file:` URIs. Unlike an address in a document, an editor's URI is exact: `%5C` is a backslash in a name.

use gen_lsp_types::Uri;
use lacuna_xml::resolve::address;
use std::path::{Path, PathBuf};
use url::Url;

pub fn to_path(uri: &str) -> Option<PathBuf> {
    // A file has no query or fragment, and not every editor escapes these two in a name.
    let escaped = uri.replace('?', "%3F").replace('#', "%23");
    let url = Url::parse(&escaped).ok().filter(|url| url.scheme() == "file")?;
    Some(address::tidy(&url.to_file_path().ok()?))
}

pub fn from_path(path: &Path) -> Uri {
    Url::from_file_path(path).map_or_else(|()| format!("file:{}", path.display()), String::from).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uri_names_its_very_file() {
        let cases: &[(&str, &str)] = if cfg!(windows) {
            &[("file:///c%3A/a%20b/d.xml", r"C:\a b\d.xml"), ("file://host/share/d.xml", r"\\host\share\d.xml")]
        } else {
            &[("file:///a%5Cb/%C3%A9%25.xml", r"/a\b/é%.xml"), ("file://localhost/a?#.xml", "/a?#.xml")]
        };
        for &(uri, path) in cases {
            assert_eq!(to_path(uri).unwrap().as_os_str(), path);
            assert_eq!(to_path(&from_path(path.as_ref()).0).unwrap().as_os_str(), path);
        }
        assert_eq!(to_path("untitled:Untitled-1"), None);
    }
}
