//! Writes downloads and their lock file. Each file appears whole or not at all, and before the lock names it.

use anyhow::{Context, Result, anyhow, ensure};
use lacuna_rules::text::encoding;
use lacuna_xml::disk;
use lacuna_xml::resolve::address;
use lacuna_xml::resolve::lock::{Entry, LOCK_FILE, Lock, STORE};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use url::Url;

/// In bytes. Most file systems allow 255.
const LONGEST_NAME: usize = 120;
/// Of the hash that names a folder for a file whose own path is taken.
const HASH_DIGITS: usize = 12;

pub struct Store {
    directory: PathBuf,
    lock: Lock,
}

pub fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Store {
    /// Nothing is made until there is something to store.
    pub fn open(directory: &Path) -> Result<Self> {
        Ok(Self { directory: directory.into(), lock: read_lock(directory)? })
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.lock.entries()
    }

    pub fn is_intact(&self, entry: &Entry) -> bool {
        disk::read(&entry.file(&self.directory)).is_ok_and(|bytes| digest(&bytes) == entry.sha256)
    }

    /// Lets what is stored for `stored` serve for `asked` too. False if there is no such file.
    pub fn alias(&mut self, asked: &Url, stored: &Url) -> Result<bool> {
        let Some(entry) = self.lock.get(stored).filter(|entry| self.is_intact(entry)).cloned() else {
            return Ok(false);
        };
        let source = entry.source.clone().or(Some(entry.address.clone()));
        self.change(|store| {
            store.lock.insert(Entry { address: asked.to_string(), source, ..entry });
            Ok(())
        })?;
        Ok(true)
    }

    pub fn add(&mut self, asked: &Url, origin: &Url, bytes: &[u8]) -> Result<()> {
        self.change(|store| {
            let source = (address::key(origin) != address::key(asked)).then(|| origin.to_string());
            let entry = Entry {
                address: asked.to_string(),
                source,
                path: store.free_path(asked, origin),
                sha256: digest(bytes),
            };
            store.write(&entry, bytes)?;
            store.lock.insert(entry);
            Ok(())
        })
    }

    pub fn replace(&mut self, old: &Entry, origin: &Url, bytes: &[u8]) -> Result<()> {
        self.change(|store| {
            store.write(old, bytes)?;
            let sharers: Vec<_> = store.lock.entries().filter(|entry| entry.path == old.path).cloned().collect();
            for entry in sharers {
                let has_moved =
                    address::remote(&entry.address).is_none_or(|asked| address::key(&asked) != address::key(origin));
                let source = has_moved.then(|| origin.to_string());
                store.lock.insert(Entry { sha256: digest(bytes), source, ..entry });
            }
            Ok(())
        })
    }

    /// Makes one change while no other run can, and saves the lock file.
    fn change(&mut self, make: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let outcome = self.take_turn().and_then(|_turn| {
            self.lock = read_lock(&self.directory)?;
            make(self)?;
            write_whole(&self.directory.join(LOCK_FILE), self.lock.to_text().as_bytes())
        });
        outcome.with_context(|| format!("cannot write to {}", self.directory.join(STORE).display()))
    }

    /// Makes the store if there is none, and keeps other runs out of it until the returned file is dropped.
    fn take_turn(&self) -> Result<File> {
        let store = self.directory.join(STORE);
        let lock_file = self.directory.join(LOCK_FILE);
        if !lock_file.exists() {
            let is_vacant = store.read_dir().map_or(true, |mut entries| entries.next().is_none());
            ensure!(is_vacant, "the folder holds files, and there is no {LOCK_FILE}; move or delete it");
            std::fs::create_dir_all(&self.directory)?;
            // It comes first, so that a daemon never takes the downloads for rules.
            write_whole(&lock_file, Lock::default().to_text().as_bytes())?;
        }
        let attributes = store.join(".gitattributes");
        self.make_way(&attributes)?;
        if !attributes.exists() {
            write_whole(&attributes, b"# The lock file's hashes are of these very bytes.\n* -text\n")?;
        }
        let turn = File::open(&attributes)?;
        turn.lock()?;
        Ok(turn)
    }

    fn write(&self, entry: &Entry, bytes: &[u8]) -> Result<()> {
        let file = entry.file(&self.directory);
        self.make_way(&file)?;
        write_whole(&file, bytes)
    }

    /// Makes the folders above a file of the store. A repository could bring links that lead out of it.
    fn make_way(&self, file: &Path) -> Result<()> {
        let folders: Vec<_> = file.ancestors().skip(1).take_while(|folder| *folder != self.directory).collect();
        for folder in folders.into_iter().rev() {
            ensure!(!folder.is_symlink(), "{} is a link", folder.display());
            std::fs::create_dir_all(folder)?;
        }
        Ok(())
    }

    /// A path that is like no other on any file system, and neither lies in another nor holds one.
    fn free_path(&self, asked: &Url, origin: &Url) -> String {
        // A file is read by its extension, which is that of the language that it turned out to be in.
        let extension = Path::new(origin.path()).extension();
        let is_other_language = extension.is_some() && extension != Path::new(asked.path()).extension();
        let path = path_for(if is_other_language { origin } else { asked });
        let folded = format!("{}/", path.to_lowercase());
        let clashes = |entry: &Entry| {
            let other = format!("{}/", entry.path.to_lowercase());
            other.starts_with(&folded) || folded.starts_with(&other)
        };
        if self.lock.entries().any(clashes) {
            let hash = digest(asked.as_str().as_bytes());
            format!("_{}/{}", &hash[..HASH_DIGITS], address::file_name(&path))
        } else {
            path
        }
    }
}

fn read_lock(directory: &Path) -> Result<Lock> {
    let path = directory.join(LOCK_FILE);
    let unreadable = |why: String| anyhow!("cannot read {}: {why}", path.display());
    let bytes = match disk::read(&path) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Lock::default()),
        Err(error) => return Err(unreadable(error.to_string())),
    };
    let (text, _) = encoding::decode(bytes).map_err(|fault| unreadable(fault.message))?;
    Lock::parse(&text).map_err(|problem| unreadable(problem.message))
}

/// Writes beside the file and renames, with the permissions that any new file gets.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let create = |path: &Path| File::create_new(path);
    let mut file = tempfile::Builder::new().prefix(".lacuna-").make_in(path.parent().unwrap_or(path), create)?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(crate::platform::persist(file, path)?)
}

/// `host/folder/file`, in characters that every file system and git take literally.
fn path_for(url: &Url) -> String {
    let mut host = url.host_str().unwrap_or_default().to_owned();
    if let Some(port) = url.port() {
        host += &format!("_{port}");
    }
    let mut parts = vec![host];
    parts.extend(url.path()[1..].split('/').map(String::from));
    if let Some(query) = url.query() {
        parts.insert(parts.len() - 1, format!("_{query}"));
    }
    parts.iter().map(|part| portable(part)).collect::<Vec<_>>().join("/")
}

fn portable(name: &str) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() || "-_.+%".contains(c) { c } else { '_' };
    let mut name: String = name.chars().map(plain).collect();
    name.drain(..name.len().saturating_sub(LONGEST_NAME));
    let stem = name.split('.').next().unwrap_or_default().to_ascii_uppercase();
    let is_numbered_device = stem.len() == 4
        && (stem.starts_with("COM") || stem.starts_with("LPT"))
        && stem.ends_with(|c: char| c.is_ascii_digit());
    // An empty stem is that of a hidden file, of `..`, or of no name at all.
    if is_numbered_device || matches!(&*stem, "" | "CON" | "PRN" | "AUX" | "NUL") {
        name.insert(0, '_');
    }
    if name.ends_with('.') {
        name.push('_');
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_address_leads_out_of_the_store_or_to_a_name_that_windows_forbids() {
        for (address, path) in [
            ("http://a.org/x/y.dtd", "a.org/x/y.dtd"),
            ("http://a.org/../../%2e%2e/y.dtd", "a.org/y.dtd"),
            ("http://a.org/..%2F..%5Cy.dtd", "a.org/_..%2F..%5Cy.dtd"),
            ("http://a.org:81//.git/aux.dtd", "a.org_81/_/_.git/_aux.dtd"),
            ("http://a.org/c:/com1/y.xsd?v=1/..", "a.org/c_/_com1/_v_1_.._/y.xsd"),
        ] {
            assert_eq!(path_for(&Url::parse(address).unwrap()), path);
        }
    }
}
