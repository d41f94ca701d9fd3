//! Gives a user's file new content, and changes nothing else about it.

use crate::platform;
use anyhow::{Result, ensure};
use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, IntoInnerError, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A new file beside the old, which is renamed, so that whatever happens one of the two is there whole. Where the new
/// one cannot have the old one's owner or attributes, it is only a safeguard while the old is overwritten.
pub struct Replacement {
    target: PathBuf,
    pub staged: BufWriter<NamedTempFile>,
}

impl Replacement {
    pub fn of(path: &Path) -> Result<Self> {
        let target = path.canonicalize()?;
        ensure!(!target.metadata()?.permissions().readonly(), "it is read-only");
        // Renaming asks only whether the folder may be written.
        open_to_write(&target)?;
        let staged = tempfile::Builder::new().prefix(".lacuna-").tempfile_in(target.parent().unwrap_or(&target))?;
        Ok(Self { target, staged: BufWriter::new(staged) })
    }

    /// Fails if the file no longer holds `original`.
    pub fn finish(self, original: &[u8]) -> Result<()> {
        self.finish_by(original, platform::swap_in)
    }

    fn finish_by(self, original: &[u8], swap_in: impl FnOnce(&Path, &Path) -> io::Result<()>) -> Result<()> {
        let (target, staged) = (&self.target, self.staged.into_inner().map_err(IntoInnerError::into_error)?);
        let can_stand_in = platform::copy_attributes(&open_to_write(target)?, staged.as_file()).is_ok();
        staged.as_file().sync_all()?;
        // Windows swaps no file that is open.
        let mut staged = staged.into_temp_path();
        ensure_unchanged(target, original)?;
        if can_stand_in {
            match swap_in(&staged, target) {
                Ok(()) => {
                    staged.disable_cleanup(true);
                    return Ok(());
                }
                // Windows learns only now that the user may write the file, but not set its access list.
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => ensure_unchanged(target, original)?,
                Err(error) => return Err(error.into()),
            }
        }
        let (mut old, new) = (open_to_write(target)?, File::open(&staged)?);
        let Err(error) = overwrite(&mut old, new) else { return Ok(()) };
        if overwrite(&mut old, original).is_err() {
            let kept = staged.keep()?;
            let warning = format!("it may be damaged, and its new text is in {}", kept.display());
            return Err(anyhow::Error::new(error).context(warning));
        }
        Err(error.into())
    }
}

pub fn replace(path: &Path, original: &[u8], new: &[u8]) -> Result<()> {
    let mut replacement = Replacement::of(path)?;
    replacement.staged.write_all(new)?;
    replacement.finish(original)
}

fn open_to_write(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).open(path)
}

/// Compares in pieces, since the file may be long.
pub fn ensure_unchanged(path: &Path, original: &[u8]) -> Result<()> {
    const PIECE: usize = 64 << 10;
    // Opening a pipe would wait for a writer.
    let metadata = path.metadata()?;
    let mut is_same = metadata.is_file() && metadata.len() == original.len() as u64;
    if is_same {
        let mut file = File::open(path)?;
        let mut buffer = vec![0; PIECE];
        is_same = original.chunks(PIECE).all(|expected| {
            let found = &mut buffer[..expected.len()];
            file.read_exact(found).is_ok() && found == expected
        });
    }
    ensure!(is_same, "another program has changed it meanwhile");
    Ok(())
}

fn overwrite(file: &mut File, mut content: impl Read) -> io::Result<()> {
    file.seek(SeekFrom::Start(0))?;
    let length = io::copy(&mut content, file)?;
    file.set_len(length)?;
    file.sync_all()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is in the folder of a file that held "the old text", after a swap that fails with `error`.
    fn after_failed_swap(error: io::Error) -> (bool, Vec<String>) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.xml");
        std::fs::write(&path, "the old text").unwrap();
        let mut replacement = Replacement::of(&path).unwrap();
        replacement.staged.write_all(b"new").unwrap();
        let is_done = replacement.finish_by(b"the old text", |_, _| Err(error)).is_ok();
        let files = folder.path().read_dir().unwrap();
        (is_done, files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect())
    }

    #[test]
    fn a_file_that_may_be_written_but_not_swapped_is_overwritten() {
        // `ERROR_ACCESS_DENIED`, as from `ReplaceFileW` without `WRITE_DAC`, or `EACCES`.
        let denied = io::Error::from_raw_os_error(if cfg!(windows) { 5 } else { 13 });
        assert_eq!(after_failed_swap(denied), (true, vec!["new".into()]));
    }

    #[test]
    fn any_other_failure_of_the_swap_leaves_the_file_alone() {
        assert_eq!(after_failed_swap(io::ErrorKind::StorageFull.into()), (false, vec!["the old text".into()]));
    }
}
