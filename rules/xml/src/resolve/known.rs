//! Where schemas are published. `known.tsv` holds the addresses, and never a schema.

use super::address;
use lacuna_rules::text::names::words;
use std::path::Path;
use url::Url;

const INDEX: &str = include_str!("known.tsv");

/// All that is known of a file that is being looked for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sought<'s> {
    pub public: Option<&'s str>,
    pub system: Option<&'s str>,
    /// The namespace that it is a schema for; empty for none.
    pub namespace: Option<&'s str>,
    /// The local name of the root that it must declare, and that root's `version`.
    pub root: Option<&'s str>,
    pub version: Option<&'s str>,
    /// The document's text from that root on.
    pub root_text: &'s str,
    /// Its extension, if only one language will do.
    pub extension: Option<&'s str>,
    /// A document names it as its schema, rather than a schema as its module.
    pub is_entry: bool,
    /// A DOCTYPE or an entity names it, and not an attribute that holds a URI.
    pub is_external_id: bool,
}

/// A file that could be downloaded.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Wanted {
    /// To be tried in order. There is at least one.
    pub addresses: Vec<Url>,
    /// The first was written down by an author, so the others serve only once it has been found dead.
    pub insists_on_first: bool,
}

fn rows(kind: &'static str) -> impl Iterator<Item = &'static str> {
    INDEX.lines().filter_map(move |line| line.strip_prefix(kind)?.strip_prefix('\t'))
}

/// A public identifier in the form in which it is compared.
pub fn normalize_public_id(public: &str) -> String {
    words(public).collect::<Vec<_>>().join(" ")
}

pub fn by_public_id(public: &str) -> Option<Url> {
    let key = normalize_public_id(public) + "\t";
    rows("public").find_map(|row| address::remote(row.strip_prefix(&key)?))
}

/// For a relative address that leads nowhere.
fn by_file_name(system: &str) -> Option<Url> {
    let key = format!("{}\t", address::file_name(system));
    rows("file").find_map(|row| address::remote(row.strip_prefix(&key)?))
}

/// The well-known namespace that this one would be with `http` for its `https`.
pub fn namespace_without_https(written: &str) -> Option<String> {
    /// Their namespaces in XML start with `http:`.
    const PUBLISHERS: [&str; 7] = [
        "www.w3.org/19",
        "www.w3.org/20",
        "www.w3.org/XML/",
        "schemas.android.com/",
        "schemas.microsoft.com/winfx/",
        "purl.org/dc/",
        "www.springframework.org/schema/",
    ];
    let rest = written.strip_prefix("https://")?;
    let meant = format!("http://{rest}");
    let is_listed = || rows("namespace").any(|row| row.split('\t').next() == Some(&meant));
    (PUBLISHERS.iter().any(|publisher| rest.starts_with(publisher)) || is_listed()).then_some(meant)
}

fn rows_for_namespace(kind: &'static str, sought: &Sought) -> impl Iterator<Item = [&'static str; 3]> {
    let key = sought.namespace.map(|namespace| format!("{}\t", if namespace.is_empty() { "-" } else { namespace }));
    let fields =
        move |row: &'static str| row.strip_prefix(key.as_ref()?)?.split('\t').collect::<Vec<_>>().try_into().ok();
    rows(kind).filter_map(fields)
}

fn fits(listed: &str, actual: Option<&str>) -> bool {
    listed == "*" || Some(listed) == actual
}

fn is_for_root(listed: &str, sought: &Sought) -> bool {
    match listed.split_once(' ') {
        Some((root, telltale)) => fits(root, sought.root) && sought.root_text.contains(telltale),
        None => fits(listed, sought.root) || (sought.root.is_none() && sought.namespace != Some("")),
    }
}

/// The title and the address of the Schematron that is published for a kind of document.
pub fn rules_for(sought: &Sought) -> Option<(&'static str, &'static str)> {
    let row = rows_for_namespace("rules", sought).find(|[root, ..]| is_for_root(root, sought));
    row.map(|[_, title, address]| (title, address))
}

fn by_namespace(sought: &Sought) -> Vec<Url> {
    let mut found = Vec::new();
    let mut chosen = None;
    for [root, version, address] in rows_for_namespace("namespace", sought) {
        let is_readable = sought.extension.is_none_or(|extension| address.rsplit('.').next() == Some(extension));
        if !is_readable || !is_for_root(root, sought) || !fits(version, sought.version) {
            continue;
        }
        // A more general row is no stand-in for those that fit better.
        if *chosen.get_or_insert((root, version)) == (root, version) {
            found.extend(address::remote(address));
        }
    }
    found
}

/// Where the file at a dead address is now.
fn corrected(written: Url) -> Url {
    let moved = rows("moved").find_map(|row| {
        let (dead, live) = row.split_once('\t')?;
        address::remote(&format!("{live}{}", address::key(&written).strip_prefix(dead)?))
    });
    moved.unwrap_or(written)
}

impl Wanted {
    /// `written` is the address that the file is asked for by, if that is on a network. The index may know a
    /// namespace in languages that the caller cannot read.
    pub fn new(sought: &Sought, written: Option<Url>, can_read: &dyn Fn(&Path) -> bool) -> Option<Self> {
        // Like a catalog, the index goes before the address: one address may have served every version in turn.
        let published = sought.public.and_then(by_public_id);
        let insists_on_first = published.is_none() && written.is_some();
        let listed = by_namespace(sought).into_iter().filter(|url| can_read(Path::new(url.path())));
        let namesake = sought.system.filter(|_| written.is_none() && published.is_none()).and_then(by_file_name);
        let all = published.into_iter().chain(written.map(corrected)).chain(namesake).chain(listed);
        Self::among(all, insists_on_first)
    }

    /// For a module of a download, whose own address goes first so that the two are of one version.
    pub fn beside_download(sought: &Sought, written: Option<Url>) -> Option<Self> {
        let insists_on_first = written.is_some();
        let published = sought.public.and_then(by_public_id);
        Self::among(written.map(corrected).into_iter().chain(published).chain(by_namespace(sought)), insists_on_first)
    }

    fn among(all: impl Iterator<Item = Url>, insists_on_first: bool) -> Option<Self> {
        let mut addresses: Vec<Url> = Vec::new();
        for url in all {
            if addresses.iter().all(|known| address::key(known) != address::key(&url)) {
                addresses.push(url);
            }
        }
        (!addresses.is_empty()).then_some(Self { addresses, insists_on_first })
    }

    /// The addresses under which a stored file will do.
    pub fn acceptable(&self) -> &[Url] {
        if self.insists_on_first { &self.addresses[..1] } else { &self.addresses }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_whole_and_leads_to_a_network_address() {
        for line in INDEX.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let fields: Vec<_> = line.split('\t').collect();
            assert!(
                matches!((fields[0], fields.len()), ("public" | "moved" | "file", 3) | ("namespace" | "rules", 5)),
                "{line}"
            );
            assert!(address::remote(fields[fields.len() - 1]).is_some(), "{line}");
        }
    }

    #[test]
    fn a_dead_relative_address_is_looked_up_by_its_name_or_by_its_document() {
        let found = |system, root, root_text| {
            let sought = Sought { system: Some(system), namespace: Some(""), root, root_text, ..Sought::default() };
            let addresses = Wanted::new(&sought, None, &|_| true).map(|wanted| wanted.addresses);
            addresses.into_iter().flatten().map(String::from).collect::<Vec<_>>().join(" ")
        };
        assert!(found("../rfc2629.dtd", None, "").ends_with("/templates/rfc2629.dtd"));
        assert_eq!(found("mine.dtd", Some("protocol"), "protocol/>"), "");
        for (text, version) in [("phpunit><filter/>", "8.5"), ("phpunit verbose='1'>", "9.6"), ("phpunit>", "12.5")] {
            let address = format!("https://schema.phpunit.de/{version}/phpunit.xsd");
            assert_eq!(found("vendor/phpunit/phpunit/phpunit.xsd", Some("phpunit"), text), address);
        }
    }

    #[test]
    fn a_public_identifier_corrects_a_dead_address() {
        let sought = Sought { public: Some("-//Recordare//DTD MusicXML  3.1 Partwise//EN"), ..Sought::default() };
        let wanted =
            Wanted::new(&sought, address::remote("http://www.musicxml.org/dtds/partwise.dtd"), &|_| true).unwrap();
        assert!(wanted.addresses[0].path().ends_with("/v3.1/schema/partwise.dtd"));
    }
}
