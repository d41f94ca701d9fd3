//! Reading and writing a named pipe, with a timeout.

use super::calls::{succeeded, wide};
use super::identity;
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};
use windows_sys::Win32::Foundation::{
    ERROR_IO_PENDING, ERROR_OPERATION_ABORTED, ERROR_PIPE_BUSY, HANDLE, WAIT_OBJECT_0,
};
use windows_sys::Win32::Storage::FileSystem::{FILE_FLAG_OVERLAPPED, ReadFile, SECURITY_IDENTIFICATION, WriteFile};
use windows_sys::Win32::System::IO::{CancelIoEx, GetOverlappedResult, OVERLAPPED};
use windows_sys::Win32::System::Pipes::WaitNamedPipeW;
use windows_sys::Win32::System::Threading::{self as threading, INFINITE};
use windows_sys::core::BOOL;

/// For a daemon that is taking on other clients to get to this one.
const BUSY_PATIENCE: Duration = Duration::from_secs(30);
const BUSY_WAIT_MILLISECONDS: u32 = 100;
/// Writing goes in pieces, so that the timeout is for a stall and not for a whole large document.
const WRITE_BYTES: usize = 1 << 20;

fn has_code(error: &io::Error, code: u32) -> bool {
    error.raw_os_error() == Some(code as i32)
}

/// The client's end of a pipe. Its operations are overlapped, which lets them time out, and lets one thread write
/// while another reads.
#[derive(Debug)]
pub struct Stream {
    pipe: File,
    timeout_milliseconds: AtomicU32,
}

/// How long a read or a write may wait.
pub fn set_timeout(stream: &Stream, timeout: Option<Duration>) -> io::Result<()> {
    let milliseconds = timeout.and_then(|timeout| timeout.as_millis().try_into().ok()).unwrap_or(INFINITE);
    stream.timeout_milliseconds.store(milliseconds, Ordering::Relaxed);
    Ok(())
}

impl Stream {
    pub fn open(name: &str) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        // Whoever listens may learn who this is, but not act as them.
        options.read(true).write(true).custom_flags(FILE_FLAG_OVERLAPPED).security_qos_flags(SECURITY_IDENTIFICATION);
        let started = Instant::now();
        loop {
            match options.open(name) {
                Ok(pipe) => return Ok(Self { pipe, timeout_milliseconds: INFINITE.into() }),
                Err(error) if !has_code(&error, ERROR_PIPE_BUSY) => return Err(error),
                Err(_) if started.elapsed() > BUSY_PATIENCE => return Err(ErrorKind::TimedOut.into()),
                Err(_) => {
                    // SAFETY: the name ends with a zero. However the wait ends, the next attempt tells.
                    unsafe { WaitNamedPipeW(wide(name).as_ptr(), BUSY_WAIT_MILLISECONDS) };
                }
            }
        }
    }

    /// The security identifier of the user who made the pipe.
    pub(super) fn owner(&self) -> io::Result<String> {
        identity::owner(&self.pipe)
    }

    /// Starts an operation, and returns only when the system has finished with it and so with its buffer.
    fn transfer(&self, start: impl FnOnce(HANDLE, *mut OVERLAPPED) -> BOOL) -> io::Result<usize> {
        let pipe = self.pipe.as_raw_handle();
        let mut length = 0;
        // SAFETY: the event is ours to close, and it and `operation` outlive the wait in `GetOverlappedResult`.
        let outcome = unsafe {
            let event = threading::CreateEventW(null(), 1, 0, null());
            succeeded((!event.is_null()).into())?;
            let _event = OwnedHandle::from_raw_handle(event);
            let mut operation = OVERLAPPED { hEvent: event, ..OVERLAPPED::default() };
            let operation = &raw mut operation;
            if let Err(error) = succeeded(start(pipe, operation)) {
                if !has_code(&error, ERROR_IO_PENDING) {
                    return Err(error);
                }
                let timeout = self.timeout_milliseconds.load(Ordering::Relaxed);
                let has_ended = threading::WaitForSingleObject(event, timeout) == WAIT_OBJECT_0;
                if !has_ended {
                    CancelIoEx(pipe, operation);
                }
            }
            succeeded(GetOverlappedResult(pipe, operation, &mut length, 1))
        };
        match outcome {
            Err(error) if has_code(&error, ERROR_OPERATION_ABORTED) => Err(ErrorKind::TimedOut.into()),
            outcome => outcome.map(|()| length as usize),
        }
    }
}

impl Read for &Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().try_into().unwrap_or(u32::MAX);
        // SAFETY: the buffer has that length, and is borrowed until the operation has ended.
        let outcome = self
            .transfer(|pipe, operation| unsafe { ReadFile(pipe, buffer.as_mut_ptr(), length, null_mut(), operation) });
        match outcome {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(0),
            outcome => outcome,
        }
    }
}

impl Write for &Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = bytes.len().min(WRITE_BYTES) as u32;
        // SAFETY: there are that many bytes, and they are borrowed until the operation has ended.
        self.transfer(|pipe, operation| unsafe { WriteFile(pipe, bytes.as_ptr(), length, null_mut(), operation) })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
