//! A type while the schema is built.

use super::node::Node;
use super::open_content::OpenContent;
use super::particle_tree::ParticleTree;
use crate::languages::datatypes::Simple;
use std::sync::Arc;

/// What is known of a type beyond the shared model.
#[derive(Clone, Default)]
pub struct TypeDetails<'d> {
    /// Its definition, until it has been read.
    pub unread: Option<Node<'d>>,
    /// `None` if it is built in.
    pub definition: Option<Node<'d>>,
    pub label: String,
    pub documentation: Option<Arc<str>>,
    pub simple: Option<Arc<Simple>>,
    pub particle_tree: Option<ParticleTree<'d>>,
    pub open_content: Option<OpenContent<'d>>,
    pub is_mixed: bool,
}

impl<'d> TypeDetails<'d> {
    /// With its open content.
    pub fn all_particles(&self) -> ParticleTree<'d> {
        let own = self.particle_tree.clone().unwrap_or_else(ParticleTree::empty);
        self.open_content.iter().fold(own, |own, open| open.around(own))
    }
}
