//! All that depends on the operating system: one module for each, with the same items.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;

pub use system::*;

/// The socket's file name for the path of a rules directory.
fn socket_name(rules: Option<&[u8]>) -> String {
    rules.map_or("starter.sock".into(), |rules| format!("{:016x}.sock", stable_hash(rules)))
}

/// FNV-1a, since it must be the same in every release.
fn stable_hash(bytes: &[u8]) -> u64 {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    bytes.iter().fold(OFFSET_BASIS, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME))
}
