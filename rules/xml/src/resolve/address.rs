//! URI references, to local files and on a network.

use std::path::{Component, Path, PathBuf, Prefix};
use url::{Position, Url};

/// An address that `lacuna fetch` could ask for.
pub fn remote(address: &str) -> Option<Url> {
    Url::parse(address.trim()).ok().filter(is_remote)
}

pub fn is_remote(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

/// What tells one published file from another: documents name the same one under both schemes.
pub fn key(url: &Url) -> &str {
    &url[Position::BeforeHost..Position::AfterQuery]
}

/// The last part of an address.
pub fn file_name(address: &str) -> &str {
    address.rsplit(['/', '\\']).next().unwrap_or(address)
}

/// The file that `address` names, relative to the file `base`. `None` if it is not a local file.
pub fn to_path(address: &str, base: &Path) -> Option<PathBuf> {
    // Documents written on Windows often have backslashes, which no file name that we must find has.
    let decoded = percent_encoding::percent_decode_str(local_part(address)?).decode_utf8_lossy().replace('\\', "/");
    // On Windows, `/C:/a` means `C:/a`.
    let unrooted = decoded.trim_start_matches('/');
    let written = if volume(Path::new(unrooted)).is_some() { unrooted } else { &decoded };
    let path = tidy(&base.parent().unwrap_or(base).join(written));
    // Opening a share logs the user on to its host, so a file may lead only to the one that it lies on.
    let is_local = volume(&path).is_none_or(|own| matches!(own, Prefix::Disk(_)) || Some(own) == volume(&tidy(base)));
    is_local.then_some(path)
}

/// The address without its `file:` scheme. `None` if it has another.
fn local_part(address: &str) -> Option<&str> {
    let Some((scheme, rest)) = address.split_once(':') else { return Some(address) };
    if volume(Path::new(address)).is_some() || !scheme.chars().all(is_scheme_char) {
        return Some(address);
    }
    if !scheme.eq_ignore_ascii_case("file") {
        return None;
    }
    let Some(host_and_path) = rest.strip_prefix("//") else { return Some(rest) };
    let path = host_and_path.strip_prefix("localhost").unwrap_or(host_and_path);
    if path.starts_with('/') {
        return Some(path);
    }
    // Only on Windows can a path name a host.
    cfg!(windows).then_some(rest)
}

pub fn is_scheme_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || "+-.".contains(c)
}

/// The drive, share or device that a path on Windows starts with.
fn volume(path: &Path) -> Option<Prefix<'_>> {
    if let Some(Component::Prefix(prefix)) = path.components().next() { Some(prefix.kind()) } else { None }
}

/// The `file:` address of an absolute path.
pub fn of_file(path: &Path) -> Option<Url> {
    Url::from_file_path(path).ok().or_else(|| {
        // On Windows, a path without a drive.
        let mut url = Url::parse("file:///").ok()?;
        url.path_segments_mut().ok()?.extend(path.iter().skip(1).map(|part| part.to_string_lossy()));
        Some(url)
    })
}

/// The base that `xml:base` makes of another. That of a folder gets a file name, for the next address to replace.
pub fn rebase(address: &str, base: &Path) -> Option<PathBuf> {
    let path = to_path(address, base)?;
    Some(if matches!(file_name(address), "" | "." | "..") { path.join("_") } else { path })
}

/// The way from a folder to a file.
pub fn relative(folder: &Path, file: &Path) -> PathBuf {
    let shared = shared_components(folder, file);
    if shared == 0 {
        return file.into();
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(file.components().skip(shared)).collect()
}

/// How many components two paths start with alike.
pub fn shared_components(first: &Path, second: &Path) -> usize {
    first.components().zip(second.components()).take_while(|(a, b)| a == b).count()
}

/// A path with `/` between its parts on every system.
pub fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// Without `.` and `..`, which in an address are resolved by their text, so that one file has one path.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Prefix(prefix) => match prefix.kind() {
                Prefix::Disk(drive) | Prefix::VerbatimDisk(drive) => {
                    tidied.push(format!("{}:", char::from(drive.to_ascii_uppercase())))
                }
                Prefix::UNC(host, share) | Prefix::VerbatimUNC(host, share) => {
                    tidied.push(format!(r"\\{}\{}", host.display(), share.display()))
                }
                _ => tidied.push(component),
            },
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => {
                tidied.pop();
            }
            other => tidied.push(other),
        }
    }
    tidied
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_local_addresses_become_paths() {
        let path = |address| to_path(address, Path::new("/docs/a/book.xml"));
        assert_eq!(path("../my%20dtd/b.dtd"), Some("/docs/my dtd/b.dtd".into()));
        assert_eq!(path(r"dtd\b.dtd"), Some("/docs/a/dtd/b.dtd".into()));
        assert_eq!(path("file:///etc/b.dtd"), Some("/etc/b.dtd".into()));
        assert_eq!(path("https://example.org/b.dtd"), None);
        assert_eq!(path("file://host/b.dtd"), None);
    }

    #[test]
    #[cfg(windows)]
    fn drives_are_local_and_a_share_is_only_from_within() {
        for address in [r"d:\x\b.dtd", "D:/x/b.dtd", "file:///d%3A/x/b.dtd", "file:/D:/x/b.dtd", "file://D:/x/b.dtd"] {
            assert_eq!(to_path(address, Path::new(r"C:\a.xml")).unwrap().as_os_str(), r"D:\x\b.dtd");
        }
        for address in ["file://host/share/b.dtd", r"\\host\share\b.dtd", "//host/share/b.dtd"] {
            assert_eq!(to_path(address, Path::new(r"C:\a.xml")), None);
            assert_eq!(to_path(address, Path::new(r"\\?\UNC\host\share\a.xml")), Some(r"\\host\share\b.dtd".into()));
        }
    }
}
