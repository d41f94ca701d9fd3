//! The published Schematron that a project's documents could be held to, as entries for `lacuna.toml`.

use crate::project::Listed;
use crate::store::Store;
use lacuna_rules::text::wording::count;
use lacuna_xml::environment;
use lacuna_xml::library::{FilePattern, PublishedRules};
use lacuna_xml::resolve::address;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// `directory` is the project's rules directory.
pub fn lines(files: &[Listed], directory: &Path) -> Vec<String> {
    let store = Store::new(Some(directory.into()));
    let root = directory.parent().unwrap_or(directory);
    let mut documents = BTreeMap::<_, Vec<PathBuf>>::new();
    for file in files.iter().map(|file| environment::absolute(&file.path)) {
        if let Some(rules) = store.library.published_rules(&file) {
            documents.entry(rules).or_default().push(file.strip_prefix(root).unwrap_or(&file).into());
        }
    }
    let suggestion = |(PublishedRules { title, address, namespace }, files): (_, Vec<PathBuf>)| {
        let files_key = || format!("files = [{}]", patterns(&files).join(", "));
        [
            format!("Published rules fit {}: {title}.", count(files.len(), "file")),
            "To use them, add this to lacuna.toml and run `lacuna fetch`:".into(),
            "  [[documents]]".into(),
            format!("  {}", if namespace.is_empty() { files_key() } else { format!("namespace = \"{namespace}\"") }),
            format!("  schematron = \"{address}\""),
        ]
    };
    documents.into_iter().flat_map(suggestion).collect()
}

/// One for each outermost folder and extension, as strings of TOML.
fn patterns(files: &[PathBuf]) -> Vec<String> {
    let pattern = |file: &PathBuf| {
        let (path, extension) = (address::slashed(file), file.extension().unwrap_or_default().display());
        let folder =
            path.split_once('/').map_or("/".into(), |(folder, _)| format!("{}/**/", FilePattern::escape(folder)));
        serde_json::Value::from(format!("{folder}*.{extension}")).to_string()
    };
    files.iter().map(pattern).collect::<BTreeSet<_>>().into_iter().collect()
}
