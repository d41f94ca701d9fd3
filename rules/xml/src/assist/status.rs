//! What a document is checked against, or why it is not.

use crate::analysis::Analysis;
use lacuna_rules::problem::{Code, Problem};
use std::path::PathBuf;

/// What keeps a document from being checked against a schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    NoSchema,
    NotDownloaded,
    NotFound,
    /// The schema has faults of its own.
    Faulty,
}

pub struct SchemaStatus<'a> {
    /// The main files. There are none for a DTD that lies wholly in the DOCTYPE.
    pub files: &'a [PathBuf],
    /// The title of a built-in grammar, which has no file either.
    pub built_in: Option<&'static str>,
    pub obstacle: Option<Obstacle>,
    /// The problem that tells of the obstacle.
    pub cause: Option<&'a Problem>,
}

impl Analysis {
    pub fn schema_status(&self) -> SchemaStatus<'_> {
        let (files, built_in) = (&self.inputs.schema_files, self.inputs.built_in);
        if self.inputs.is_checked() {
            return SchemaStatus { files, built_in, obstacle: None, cause: None };
        }
        let is_about_schema = |problem: &&Problem| {
            let is_in_schema = problem.source.is_some() && problem.is_error() && !files.is_empty();
            is_in_schema || matches!(problem.code, Code::NoSchema | Code::SchemaNotFound)
        };
        let cause = self.findings.iter().map(|finding| &finding.problem).find(is_about_schema);
        let obstacle = match cause.map(|problem| problem.code) {
            _ if !self.wanted().is_empty() => Obstacle::NotDownloaded,
            Some(Code::SchemaNotFound) => Obstacle::NotFound,
            None | Some(Code::NoSchema) if files.is_empty() => Obstacle::NoSchema,
            _ => Obstacle::Faulty,
        };
        SchemaStatus { files, built_in, obstacle: Some(obstacle), cause }
    }
}
