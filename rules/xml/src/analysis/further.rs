//! The schemas that a document must satisfy beside its first. They share its tree.

use super::draft::Draft;
use super::examine::Examiner;
use super::inputs::Inputs;
use super::load;
use crate::Result;
use crate::library::{Settings, Site};
use crate::passes::Memory;
use crate::validate::finding::Finding;
use lacuna_rules::Error;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::source::Source;
use lacuna_rules::text::wording::quote;
use std::path::PathBuf;

pub struct FurtherSchema {
    /// That of its file.
    name: String,
    pub inputs: Inputs,
    pub memory: Memory,
}

impl FurtherSchema {
    pub fn all_of(first: &Draft, source: &Source, settings: &Settings, site: &Site) -> Result<Vec<Self>> {
        let load = |schema: &PathBuf| {
            Ok(Self {
                name: schema.file_name().unwrap_or_default().to_string_lossy().into(),
                inputs: load::further_schema(source, &first.inputs, schema, settings, site),
                memory: Memory::new(&first.tree).ok_or(Error::TooLarge)?,
            })
        };
        first.inputs.further.iter().map(load).collect()
    }

    /// Adds what it finds in the tree of `first`, unless that is known already. Only the first schema is mended for, so
    /// these findings have no remedy.
    pub fn add_findings(&mut self, first: &Draft, examiner: Examiner, findings: &mut Vec<Finding>) -> Result<()> {
        let tree = self.inputs.tree_of(&first.inputs, &first.tree, examiner.text);
        let report = examiner.examine(&tree, &self.inputs, &mut self.memory, &first.guide)?;
        for Finding { problem, .. } in report.findings.into_iter().chain(report.failures) {
            let is_same = |own: &Finding| own.problem.span == problem.span && own.problem.message == problem.message;
            if !findings.iter().any(is_same) {
                let message = format!("{} (under {})", problem.message, quote(&self.name));
                findings.push(Finding::from_problem(Problem { message, replacement: None, ..problem }));
            }
        }
        Ok(())
    }
}
