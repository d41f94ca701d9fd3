//! Gives a user's file new content, and changes nothing else about it.

use crate::{platform, store};
use anyhow::{Result, ensure};
use std::fs::{File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

/// Writes a new file beside the old and renames it, so that whatever happens one of the two is there whole. Where
/// the new one cannot have the old one's owner or attributes, it is only a safeguard while the old is overwritten.
pub fn replace(path: &Path, original: &[u8], new: &[u8]) -> Result<()> {
    let target = path.canonicalize()?;
    ensure!(!target.metadata()?.permissions().readonly(), "it is read-only");
    // Renaming asks only whether the folder may be written.
    let mut old = OpenOptions::new().read(true).write(true).open(&target)?;
    let mut staged = tempfile::Builder::new().prefix(".lacuna-").tempfile_in(target.parent().unwrap_or(&target))?;
    staged.write_all(new)?;
    let can_stand_in = platform::copy_attributes(&old, staged.as_file()).is_ok();
    staged.as_file().sync_all()?;
    ensure!(store::read_regular_file(&target)? == original, "another program has changed it meanwhile");
    if can_stand_in {
        drop(old);
        return Ok(platform::swap_in(staged, &target)?);
    }
    let Err(error) = overwrite(&mut old, new) else { return Ok(()) };
    if overwrite(&mut old, original).is_err() {
        let (_, kept) = staged.keep()?;
        let warning = format!("it may be damaged, and its new text is in {}", kept.display());
        return Err(anyhow::Error::new(error).context(warning));
    }
    Err(error.into())
}

fn overwrite(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(0))?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
