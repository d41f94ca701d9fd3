//! The daemon's log: standard error, or a file of bounded size.

use crate::platform;
use anyhow::{Context, Result};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use tracing_subscriber::fmt::writer::BoxMakeWriter;

/// At this size the log replaces the one before it, so both together stay under twice as much.
const BYTES: u64 = 512 << 10;

struct Bounded {
    path: PathBuf,
    file: File,
}

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.file.metadata()?.len() + bytes.len() as u64 > BYTES {
            // The file may have been removed, in which case there is nothing to keep.
            let _ = std::fs::rename(&self.path, self.path.with_added_extension("old"));
            self.file = platform::open_private(&self.path)?;
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

pub fn start(path: Option<&Path>) -> Result<()> {
    let writer = match path {
        Some(path) => {
            let file = platform::open_private(path).with_context(|| format!("cannot open {}", path.display()))?;
            BoxMakeWriter::new(Mutex::new(Bounded { path: path.into(), file }))
        }
        None => BoxMakeWriter::new(io::stderr),
    };
    tracing_subscriber::fmt().with_writer(writer).with_target(false).log_internal_errors(false).init();
    std::panic::set_hook(Box::new(|panic| tracing::error!("{panic}\n{}", std::backtrace::Backtrace::force_capture())));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_stays_bounded_and_keeps_the_latest_lines() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("log");
        let mut log = Bounded { file: platform::open_private(&path).unwrap(), path: path.clone() };
        for line in 0..5_000 {
            log.write_all(format!("{line:999}\n").as_bytes()).unwrap();
        }
        let total: u64 = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().metadata().unwrap().len()).sum();
        assert!(total <= 2 * BYTES);
        assert!(std::fs::read_to_string(path).unwrap().ends_with("4999\n"));
    }
}
