//! Linux and macOS, where the daemon listens on a Unix socket.

use crate::error::{Error, Result};
use interprocess::local_socket::traits::{Stream as _, StreamCommon as _};
use interprocess::local_socket::{GenericFilePath, ToFsName};
use std::io::{self, ErrorKind, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

pub use interprocess::local_socket::Stream;

/// Some systems allow little more for a socket's path.
const SOCKET_PATH_BYTES: usize = 100;
const ROOT: u32 = 0;
const WRITABLE_BY_ALL: u32 = 0o002;
/// In a sticky folder such as /tmp, only its owner and a file's own can replace that file.
const STICKY: u32 = 0o1000;

pub fn user() -> u32 {
    rustix::process::geteuid().as_raw()
}

/// The socket of this user's daemon for a rules directory.
pub fn default_socket(rules: Option<&Path>) -> PathBuf {
    let name = super::socket_name(rules.map(|rules| rules.as_os_str().as_bytes()));
    let runtime =
        std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from).filter(|folder| folder.is_absolute() && is_own(folder));
    let preferred = runtime
        .map(|folder| folder.join("lacuna").join(&name))
        .filter(|path| path.as_os_str().len() < SOCKET_PATH_BYTES);
    // Not `TMPDIR`, which may differ between an editor and a terminal.
    preferred.unwrap_or_else(|| format!("/tmp/lacuna-{}/{name}", user()).into())
}

fn is_own(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.uid() == user())
}

/// Refuses a socket that another user owns or could replace.
pub fn check_socket(socket: &Path) -> Result<()> {
    let refuse = |path: &Path, why: &str| {
        Err(Error::Untrusted(format!("refusing to use {}: {why}; choose another with `--socket`", path.display())))
    };
    if socket.as_os_str().len() >= SOCKET_PATH_BYTES {
        return refuse(socket, &format!("a socket's path must be shorter than {SOCKET_PATH_BYTES} bytes"));
    }
    if socket.symlink_metadata().is_ok_and(|metadata| metadata.uid() != user()) {
        return refuse(socket, "it belongs to another user");
    }
    let folder = socket.parent().unwrap_or(socket);
    for metadata in [folder.symlink_metadata(), folder.metadata()].into_iter().flatten() {
        if ![ROOT, user()].contains(&metadata.uid()) {
            return refuse(folder, "it belongs to another user");
        }
        let is_writable_by_all = metadata.mode() & WRITABLE_BY_ALL != 0;
        let is_sticky = metadata.mode() & STICKY != 0;
        if metadata.is_dir() && is_writable_by_all && !is_sticky {
            return refuse(folder, "anyone can replace the files in it");
        }
    }
    Ok(())
}

pub fn create_private_folder(folder: &Path) -> io::Result<()> {
    std::fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)
}

pub fn connect(socket: &Path) -> Result<Stream> {
    check_socket(socket)?;
    let stream = Stream::connect(socket.to_fs_name::<GenericFilePath>()?).map_err(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::ConnectionRefused => Error::NotRunning(socket.into()),
        _ => error.into(),
    })?;
    // The file could have been swapped since it was checked; the kernel knows who is listening.
    match stream.peer_creds()?.euid() {
        Some(peer) if peer != user() => {
            Err(Error::Untrusted(format!("the daemon at {} belongs to another user", socket.display())))
        }
        _ => Ok(stream),
    }
}

/// How long a read or a write may wait.
pub fn set_timeout(stream: &Stream, timeout: Option<Duration>) -> io::Result<()> {
    stream.set_recv_timeout(timeout)?;
    stream.set_send_timeout(timeout)
}

/// A client's stream, and the other end for a service in the same process.
pub fn pair() -> io::Result<(Stream, UnixStream)> {
    let (client, service) = UnixStream::pair()?;
    Ok((interprocess::os::unix::uds_local_socket::Stream::from(client).into(), service))
}

/// Starts a daemon where the terminal's signals to the caller do not reach it, and returns its standard output.
pub fn spawn_detached(command: &mut Command) -> io::Result<impl Read + Send + use<>> {
    command.process_group(0).current_dir("/").stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut daemon = command.spawn()?;
    let output = daemon.stdout.take().ok_or(ErrorKind::BrokenPipe)?;
    // Unless it is reaped, it lingers in a long-lived editor.
    std::thread::spawn(move || daemon.wait());
    Ok(output)
}

/// The usual spelling of an absolute path. Unix has no other.
pub fn plain(path: PathBuf) -> PathBuf {
    path
}
