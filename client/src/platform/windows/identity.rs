//! Who this user is, and who owns a pipe.

use super::calls::succeeded;
use std::fs::File;
use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::ptr::null_mut;
use windows_sys::Win32::Foundation::LocalFree;
use windows_sys::Win32::Security::Authorization::{ConvertSidToStringSidW, GetSecurityInfo, SE_KERNEL_OBJECT};
use windows_sys::Win32::Security::{
    GetTokenInformation, OWNER_SECURITY_INFORMATION, PSID, TOKEN_QUERY, TOKEN_USER, TokenUser,
};
use windows_sys::Win32::System::Threading as threading;

/// This user's security identifier, such as `S-1-5-21-…`.
pub fn user() -> io::Result<String> {
    // Aligned for the pointer at its start, and with room for the longest identifier.
    let mut buffer = [0_usize; 32];
    let mut token = null_mut();
    let mut length = 0;
    // SAFETY: the token is ours to close, and the buffer has the stated size and outlives the identifier within it.
    unsafe {
        succeeded(threading::OpenProcessToken(threading::GetCurrentProcess(), TOKEN_QUERY, &mut token))?;
        let _token = OwnedHandle::from_raw_handle(token);
        let size = size_of_val(&buffer) as u32;
        succeeded(GetTokenInformation(token, TokenUser, buffer.as_mut_ptr().cast(), size, &mut length))?;
        spell((*buffer.as_ptr().cast::<TOKEN_USER>()).User.Sid)
    }
}

pub fn owner(pipe: &File) -> io::Result<String> {
    let mut owner = null_mut();
    let mut descriptor = null_mut();
    // SAFETY: the owner points into the descriptor, which is freed after its last use.
    unsafe {
        let status = GetSecurityInfo(
            pipe.as_raw_handle(),
            SE_KERNEL_OBJECT,
            OWNER_SECURITY_INFORMATION,
            &mut owner,
            null_mut(),
            null_mut(),
            null_mut(),
            &mut descriptor,
        );
        if status != 0 {
            return Err(io::Error::from_raw_os_error(status as i32));
        }
        let name = spell(owner);
        LocalFree(descriptor);
        name
    }
}

/// # Safety
///
/// `identifier` must be null or valid.
unsafe fn spell(identifier: PSID) -> io::Result<String> {
    let mut text = null_mut();
    // SAFETY: on success the text ends with a zero, and is ours to free.
    unsafe {
        succeeded(ConvertSidToStringSidW(identifier, &mut text))?;
        let units: Vec<u16> = (0..).map(|at| *text.add(at)).take_while(|&unit| unit != 0).collect();
        LocalFree(text.cast());
        Ok(String::from_utf16_lossy(&units))
    }
}
