//! Windows, where the daemon listens on a named pipe.
//!
//! The "socket" is a small file that holds the pipe's name. Each daemon draws a new name, so that neither another
//! user nor a handle to a dead daemon's pipe can occupy it, and the lock and the log have a place to lie beside.
#![allow(unsafe_code)]

mod calls;
mod identity;
mod pipe;
mod spawn;

pub use calls::{succeeded, wide};
pub use identity::user;
pub use pipe::{Stream, set_timeout};
pub use spawn::spawn_detached;

use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf, Prefix};

/// How the name of each daemon's pipe begins.
pub const PIPE_PREFIX: &str = r"\\.\pipe\lacuna-";
/// No pipe has a longer name, so no more of a socket file is read.
const PIPE_NAME_BYTES: u64 = 256;

/// The socket of this user's daemon for a rules directory.
pub fn default_socket(rules: Option<&Path>) -> PathBuf {
    let folded = rules.map(|rules| rules.to_string_lossy().to_lowercase());
    let own = std::env::var_os("LOCALAPPDATA").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let name = super::socket_name(folded.as_deref().map(str::as_bytes));
    own.unwrap_or_else(std::env::temp_dir).join("lacuna").join(name)
}

/// Whether the path starts with `\\.\`, as a pipe's own name does.
fn is_device(path: &Path) -> bool {
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    matches!(prefix.kind(), Prefix::DeviceNS(_))
}

/// Any file will do, since [`connect`] asks whose pipe it names.
pub fn check_socket(socket: &Path) -> Result<()> {
    if is_device(socket) {
        let why = "`--socket` takes the path of a file, in which the daemon notes the name of its pipe";
        return Err(Error::Untrusted(format!("refusing to use {}: {why}", socket.display())));
    }
    Ok(())
}

/// It inherits the access list of the user's profile.
pub fn create_private_folder(folder: &Path) -> io::Result<()> {
    std::fs::create_dir_all(folder)
}

/// The pipe that a socket file names, if it is one.
pub fn pipe_of(socket: &Path) -> Option<String> {
    let mut name = String::new();
    File::open(socket).ok()?.take(PIPE_NAME_BYTES).read_to_string(&mut name).ok()?;
    let is_pipe = name.strip_prefix(PIPE_PREFIX)?.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_pipe.then_some(name)
}

pub fn connect(socket: &Path) -> Result<Stream> {
    check_socket(socket)?;
    let absent = || Error::NotRunning(socket.into());
    let foreign = || Error::Untrusted(format!("the daemon at {} belongs to another user", socket.display()));
    let name = pipe_of(socket).ok_or_else(absent)?;
    let stream = Stream::open(&name).map_err(|error| match error.kind() {
        ErrorKind::NotFound => absent(),
        ErrorKind::PermissionDenied => foreign(),
        _ => error.into(),
    })?;
    if stream.owner()? == user()? { Ok(stream) } else { Err(foreign()) }
}

/// The usual spelling of an absolute path: without `\\?\`, and with a capital for the drive.
pub fn plain(path: PathBuf) -> PathBuf {
    let mut parts = path.components();
    let Some(Component::Prefix(prefix)) = parts.next() else { return path };
    let start = match prefix.kind() {
        Prefix::Disk(drive) | Prefix::VerbatimDisk(drive) => format!("{}:", char::from(drive.to_ascii_uppercase())),
        Prefix::VerbatimUNC(host, share) => format!(r"\\{}\{}", host.display(), share.display()),
        _ => return path,
    };
    let mut plain = PathBuf::from(start);
    plain.extend(parts);
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_has_one_spelling() {
        for (path, usual) in
            [(r"\\?\c:\a\b", r"C:\a\b"), ("c:/a/b", r"C:\a\b"), (r"\\?\UNC\host\share\a", r"\\host\share\a")]
        {
            assert_eq!(plain(path.into()).as_os_str(), usual);
        }
    }
}
