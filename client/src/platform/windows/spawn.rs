//! Starting a daemon that inherits nothing but the pipe for its output.

use super::calls::{succeeded, wide};
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind, Read};
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::ptr::{null, null_mut};
use windows_sys::Win32::Foundation::{HANDLE_FLAG_INHERIT, SetHandleInformation};
use windows_sys::Win32::System::Threading as threading;

/// Starts a daemon with no console, and returns its standard output.
///
/// `Command::spawn` would pass on every inheritable handle. Among those are the pipes that capture the caller's
/// output, and whoever reads them would wait until the daemon ends.
pub fn spawn_detached(command: &mut Command) -> io::Result<impl Read + Send + use<>> {
    let program = find_program(command.get_program().as_ref())?;
    let mut line = command_line([program.as_os_str()].into_iter().chain(command.get_args()));
    let environment = environment_block(command);
    // A process keeps its working directory from being deleted.
    let folder = wide(std::env::var_os("SystemRoot").unwrap_or_else(|| std::env::temp_dir().into()));
    let program = wide(&program);
    let (output, daemons_end) = io::pipe()?;
    let inherited = [daemons_end.as_raw_handle()];
    let mut list = [0_usize; 32];
    let mut list_bytes = size_of_val(&list);
    let mut startup = threading::STARTUPINFOEXW { lpAttributeList: list.as_mut_ptr().cast(), ..Default::default() };
    startup.StartupInfo.cb = size_of_val(&startup) as u32;
    startup.StartupInfo.dwFlags = threading::STARTF_USESTDHANDLES;
    startup.StartupInfo.hStdOutput = inherited[0];
    let flags = threading::DETACHED_PROCESS
        | threading::CREATE_NEW_PROCESS_GROUP
        | threading::CREATE_UNICODE_ENVIRONMENT
        | threading::EXTENDED_STARTUPINFO_PRESENT;
    let mut process = threading::PROCESS_INFORMATION::default();
    // SAFETY: each string ends with a zero, each buffer outlives the calls, and the two new handles are ours to close.
    unsafe {
        succeeded(SetHandleInformation(inherited[0], HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT))?;
        succeeded(threading::InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &mut list_bytes))?;
        let listed = succeeded(threading::UpdateProcThreadAttribute(
            startup.lpAttributeList,
            0,
            threading::PROC_THREAD_ATTRIBUTE_HANDLE_LIST as usize,
            inherited.as_ptr().cast(),
            size_of_val(&inherited),
            null_mut(),
            null(),
        ));
        let mut create = |flags| {
            succeeded(threading::CreateProcessW(
                program.as_ptr(),
                line.as_mut_ptr(),
                null(),
                null(),
                1,
                flags,
                environment.as_ptr().cast(),
                folder.as_ptr(),
                (&raw const startup).cast(),
                &mut process,
            ))
        };
        // An editor's job ends all that is in it along with the editor, but not every job lets a process leave.
        let created =
            listed.and_then(|()| create(flags | threading::CREATE_BREAKAWAY_FROM_JOB).or_else(|_| create(flags)));
        threading::DeleteProcThreadAttributeList(startup.lpAttributeList);
        created?;
        drop([process.hProcess, process.hThread].map(|handle| OwnedHandle::from_raw_handle(handle)));
    }
    Ok(output)
}

/// The system's own search would try the working directory, where a project could have put a program.
fn find_program(program: &Path) -> io::Result<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let on_path = std::env::split_paths(&path).map(|folder| folder.join(program));
    let places = [program.into()].into_iter().chain(on_path).filter(|place: &PathBuf| place.is_absolute());
    let mut files = places.flat_map(|place| [place.with_added_extension("exe"), place]);
    files.find(|file| file.is_file()).ok_or_else(|| io::Error::new(ErrorKind::NotFound, "there is no such program"))
}

/// Each word in quotes, within which backslashes are doubled only before a quote.
fn command_line<'w>(words: impl Iterator<Item = &'w OsStr>) -> Vec<u16> {
    const QUOTE: u16 = b'"' as u16;
    const BACKSLASH: u16 = b'\\' as u16;
    let double_backslashes = |line: &mut Vec<u16>| {
        let count = line.iter().rev().take_while(|&&unit| unit == BACKSLASH).count();
        line.extend(std::iter::repeat_n(BACKSLASH, count));
    };
    let mut line = Vec::new();
    for word in words {
        line.push(QUOTE);
        for unit in word.encode_wide() {
            if unit == QUOTE {
                double_backslashes(&mut line);
                line.push(BACKSLASH);
            }
            line.push(unit);
        }
        double_backslashes(&mut line);
        line.extend([QUOTE, b' '.into()]);
    }
    line.push(0);
    line
}

fn environment_block(command: &Command) -> Vec<u16> {
    let mut variables: BTreeMap<OsString, OsString> =
        std::env::vars_os().map(|(name, value)| (name.to_ascii_uppercase(), value)).collect();
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => variables.insert(name.to_ascii_uppercase(), value.into()),
            None => variables.remove(&name.to_ascii_uppercase()),
        };
    }
    let entries = variables.iter().flat_map(|(name, value)| name.encode_wide().chain([b'='.into()]).chain(wide(value)));
    entries.chain([0, 0]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_backslash_does_not_swallow_a_quote() {
        assert_eq!(command_line([r"C:\a b\", r#"x\"y"#].map(OsStr::new).into_iter()), wide(r#""C:\a b\\" "x\\\"y" "#));
    }
}
