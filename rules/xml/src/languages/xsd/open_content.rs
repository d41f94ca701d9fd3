//! Open content: a wildcard that may match anywhere among a type's children, or after them.

use super::load::Components;
use super::node::Node;
use super::particle_tree::{Compositor, ParticleTree};
use super::wildcards::wildcard;
use crate::schema::Wildcard;
use lacuna_rules::expr::Count;

#[derive(Clone)]
pub struct OpenContent<'d> {
    pub is_suffix: bool,
    pub wildcard: Wildcard,
    /// That of the wildcard.
    pub node: Node<'d>,
}

impl<'d> OpenContent<'d> {
    /// That of a type whose definition is `body`. `inherited` is that of the base which it extends.
    pub fn of(body: Node<'d>, is_empty: bool, inherited: Option<Self>, components: &'d Components) -> Option<Self> {
        let usual = || {
            let default = components.host_of(body).child(&["defaultOpenContent"]);
            default.filter(|default| !is_empty || default.flag("appliesToEmpty") == Some(true))
        };
        let holder = body.is_version_1_1().then(|| body.child(&["openContent"]).or_else(usual)).flatten();
        let holder = holder.filter(|holder| holder.get("mode") != Some("none"));
        let Some((holder, node)) = holder.and_then(|holder| Some((holder, holder.child(&["any"])?))) else {
            return inherited;
        };
        let own = wildcard(node, components);
        let wildcard = inherited.map_or(own.clone(), |inherited| own.combine(&inherited.wildcard, |a, b| a || b));
        Some(Self { is_suffix: holder.get("mode") == Some("suffix"), wildcard, node })
    }

    /// The wildcard comes last, so a child is taken for it only where no other particle fits.
    pub fn around(&self, particles: ParticleTree<'d>) -> ParticleTree<'d> {
        let any = ParticleTree::wildcard(self.wildcard.clone(), Some(self.node)).repeat(Count::STAR);
        ParticleTree::group(if self.is_suffix { Compositor::Sequence } else { Compositor::All }, vec![particles, any])
    }
}
