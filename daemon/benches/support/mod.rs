//! What both benchmarks work on.

use interprocess::local_socket::traits::Stream as _;
use interprocess::local_socket::traits::tokio::Listener as _;
use interprocess::local_socket::{GenericFilePath, ListenerOptions, Stream, ToFsName};
use lacuna_client::{Builder, Client};
use lacuna_rules::Rule;
use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_lacuna");

/// The folder of other people's schemas and documents, which is not part of the repository.
pub fn shared() -> Option<PathBuf> {
    let default = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    std::env::var_os("LACUNA_SHARED").map_or(default, PathBuf::from).canonicalize().ok()
}

pub fn docbook_text(shared: &Path) -> String {
    std::fs::read_to_string(shared.join("models/docbook.rules")).unwrap()
}

pub fn compile_all(text: &str) -> BTreeMap<String, Rule> {
    lacuna_rules::syntax::parse_file(text)
        .rules
        .into_iter()
        .map(|rule| (rule.name, Rule::compile(rule.expr.unwrap())))
        .collect()
}

/// A hundred children of a DocBook `section`, without its title.
pub fn section_children() -> Vec<&'static str> {
    let blocks = ["para", "para", "itemizedlist", "para", "figure", "programlisting", "note", "para", "table"];
    blocks.into_iter().cycle().take(90).chain(["section"; 10]).collect()
}

/// A daemon on a rules directory of its own. It is stopped when this is dropped.
pub struct Daemon {
    pub folder: tempfile::TempDir,
    pub client: Client,
}

impl Daemon {
    pub fn start(rules: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("rules")).unwrap();
        std::fs::write(folder.path().join("rules/t.rules"), rules).unwrap();
        Self { client: settings(folder.path()).connect().unwrap(), folder }
    }

    #[allow(dead_code, reason = "only one of the two benchmarks runs commands")]
    pub fn socket(&self) -> String {
        self.folder.path().join("socket").display().to_string()
    }
}

pub fn settings(folder: &Path) -> Builder {
    Client::builder().rules(folder.join("rules")).socket(folder.join("socket")).program(PROGRAM)
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = settings(self.folder.path()).stop();
    }
}

/// Returns one round trip of 64 bytes to a server that only echoes, on the daemon's kind of socket and runtime.
pub fn echo(folder: &Path) -> impl FnMut() + use<> {
    let name = folder.join("echo").to_fs_name::<GenericFilePath>().unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let listener = runtime.block_on(async { ListenerOptions::new().name(name.clone()).create_tokio().unwrap() });
    std::thread::spawn(move || {
        runtime.block_on(async {
            let mut stream = listener.accept().await.unwrap();
            let mut bytes = [0; 4096];
            while let Ok(length @ 1..) = stream.read(&mut bytes).await {
                stream.write_all(&bytes[..length]).await.unwrap();
            }
        })
    });
    let mut stream = Stream::connect(name).unwrap();
    let mut bytes = [7; 64];
    move || stream.write_all(&bytes).and_then(|()| stream.read_exact(&mut bytes)).unwrap()
}

/// Runs `work`, and all that it starts, on one core. Waking another core can cost three times a whole round
/// trip, so otherwise the scheduler's whim decides a comparison.
pub fn on_one_core<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_os = "linux")]
    {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
        let all = sched_getaffinity(None).unwrap();
        let mut one = CpuSet::new();
        one.set(sched_getcpu());
        sched_setaffinity(None, &one).unwrap();
        let result = work();
        sched_setaffinity(None, &all).unwrap();
        result
    }
    #[cfg(not(target_os = "linux"))]
    work()
}
