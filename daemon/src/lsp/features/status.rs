//! A line for the editor's status bar: which schema a document is checked against, or why it is not.

use crate::lsp::session::Buffer;
use gen_lsp_types::Uri;
use lacuna_client::{Obstacle, SchemaStatus};
use serde::Serialize;

/// The parameters of the notification `lacuna/status`.
#[derive(PartialEq, Serialize)]
pub struct Status {
    uri: Uri,
    checked: bool,
    /// A few words.
    text: String,
    /// A sentence or two.
    detail: String,
}

/// `None` for a schema or a file of rules.
pub fn of(buffer: &mut Buffer) -> Option<Status> {
    let SchemaStatus { files, obstacle, explanation, built_in, .. } =
        buffer.client.schema_status(buffer.open.id).ok()??;
    let names: Vec<_> = files.iter().filter_map(|file| file.file_name()).map(|name| name.to_string_lossy()).collect();
    let paths: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
    let (text, detail) = match (obstacle, &names[..]) {
        (Some(obstacle), _) => {
            let why = explanation.map(|why| format!(": {why}")).unwrap_or_default();
            (format!("not checked: {}", in_brief(obstacle)), format!("Only the syntax is checked{why}"))
        }
        (None, []) => match built_in {
            Some(title) => (title.clone(), format!("Checked against Lacuna's own grammar for {title}")),
            None => ("internal DTD".into(), "Checked against the declarations in its DOCTYPE".into()),
        },
        (None, [name]) => (name.to_string(), format!("Checked against {}", paths[0])),
        (None, [first, others @ ..]) => {
            (format!("{first} +{}", others.len()), format!("Checked against {}", paths.join(", ")))
        }
    };
    Some(Status { uri: buffer.uri.clone(), checked: obstacle.is_none(), text, detail })
}

fn in_brief(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::NotDownloaded => "schema not downloaded",
        Obstacle::NotFound => "schema not found",
        Obstacle::Faulty => "schema has faults",
        _ => "no schema",
    }
}
