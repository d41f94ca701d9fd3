//! The right to listen on a socket. A lock file settles races, and the kernel frees it even after `kill -9`.

use super::beside;
use crate::platform::{self, Identity};
use anyhow::{Context, Result, bail};
use interprocess::local_socket::tokio::Listener;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// For another daemon that holds the lock to start listening, or to finish leaving.
const PATIENCE: Duration = Duration::from_secs(10);
const BETWEEN_ATTEMPTS: Duration = Duration::from_millis(2);

/// Dropping it removes the socket and the lock.
pub struct Claim {
    socket: PathBuf,
    lock: File,
    socket_identity: Option<Identity>,
}

fn identity(path: &Path) -> Option<Identity> {
    platform::state(path).ok().map(|state| state.identity)
}

/// Whether something other than a socket is there. It looks twice, since a socket may come or go during one look.
fn is_occupied(socket: &Path) -> bool {
    let look = || !platform::is_socket(socket) && socket.symlink_metadata().is_ok();
    look() && look()
}

impl Claim {
    /// `None` if another daemon listens there. One of an earlier release is ended.
    pub fn take(socket: &Path) -> Result<Option<Self>> {
        let folder = socket.parent().unwrap_or(socket);
        let lock_path = beside(socket, "lock");
        let started = Instant::now();
        lacuna_client::platform::create_private_folder(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
        lacuna_client::platform::check_socket(socket)?;
        if is_occupied(socket) {
            bail!("{} exists and is not a socket", socket.display());
        }
        while started.elapsed() < PATIENCE {
            let has_rival = lacuna_client::Client::builder().socket(socket).timeout(Some(PATIENCE)).stop_if_older();
            if has_rival {
                return Ok(None);
            }
            let lock =
                platform::open_private(&lock_path).with_context(|| format!("cannot open {}", lock_path.display()))?;
            match lock.try_lock().map(|()| Self { socket: socket.into(), lock, socket_identity: None }) {
                // The daemon before may have removed the file between the opening and the locking.
                Ok(claim) if claim.has_lock() => return Ok(Some(claim)),
                Ok(_) | Err(TryLockError::WouldBlock) => std::thread::sleep(BETWEEN_ATTEMPTS),
                Err(TryLockError::Error(error)) => {
                    return Err(error).with_context(|| format!("cannot lock {}", lock_path.display()));
                }
            }
        }
        bail!("another daemon holds {} but does not answer; end that process", lock_path.display())
    }

    fn has_lock(&self) -> bool {
        platform::identity(&self.lock).ok() == identity(&beside(&self.socket, "lock"))
    }

    pub fn listen(mut self) -> std::io::Result<(Listener, Self)> {
        // With the lock held, a socket here is that of a daemon that was killed.
        if platform::is_socket(&self.socket) {
            fs::remove_file(&self.socket)?;
        }
        let listener = platform::listen(&self.socket)?;
        self.socket_identity = identity(&self.socket);
        Ok((listener, self))
    }

    /// Whether the socket is still where clients look for it.
    pub fn holds(&self) -> bool {
        self.socket_identity.is_some() && self.socket_identity == identity(&self.socket)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // What cannot be removed is taken over by the next daemon.
        if self.holds() {
            let _ = fs::remove_file(&self.socket);
        }
        if self.has_lock() {
            let _ = fs::remove_file(beside(&self.socket, "lock"));
        }
    }
}
