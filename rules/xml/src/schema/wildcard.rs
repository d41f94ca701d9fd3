//! The elements or attributes that are admitted by their namespace.

use crate::syntax::namespaces;
use lacuna_rules::expr::Name;
use lacuna_rules::text::wording::alternatives;
use std::sync::Arc;

/// What is done with an element or attribute that a wildcard admits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Process {
    Skip,
    /// Checked if it is declared.
    Lax,
    Strict,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wildcard {
    /// The empty string stands for no namespace.
    pub namespaces: Vec<String>,
    /// Whether it admits all namespaces *but* those.
    pub is_negated: bool,
    /// The names that it refuses although they are in those namespaces, sorted.
    pub excluded: Vec<Name>,
    /// If it refuses all the names that are declared globally: those, sorted.
    pub defined: Option<Arc<[Name]>>,
    /// It also refuses the names that the content model around it declares.
    pub excludes_siblings: bool,
    pub process: Process,
}

impl Wildcard {
    pub fn any(process: Process) -> Self {
        Self::new(Vec::new(), true, process)
    }

    pub fn new(namespaces: Vec<String>, is_negated: bool, process: Process) -> Self {
        Self { namespaces, is_negated, excluded: Vec::new(), defined: None, excludes_siblings: false, process }
    }

    pub fn excluding(mut self, names: impl IntoIterator<Item = Name>) -> Self {
        let mut excluded = std::mem::take(&mut self.excluded);
        excluded.extend(names.into_iter().filter(|name| self.admits_namespace(namespaces::split(name).0)));
        excluded.sort_unstable();
        excluded.dedup();
        Self { excluded, ..self }
    }

    /// With all that it refuses in `excluded`, for a content model that declares these names.
    pub fn among<'n>(&'n self, siblings: impl Iterator<Item = &'n Name>) -> Self {
        let defined = self.defined.iter().flat_map(|names| names.iter());
        self.clone().excluding(siblings.take_while(|_| self.excludes_siblings).chain(defined).cloned())
    }

    pub fn admits(&self, name: &str) -> bool {
        self.admits_by_its_lists(name) && !self.defined.as_ref().is_some_and(|defined| is_among(name, defined))
    }

    fn admits_by_its_lists(&self, name: &str) -> bool {
        self.admits_namespace(namespaces::split(name).0) && !is_among(name, &self.excluded)
    }

    pub fn admits_namespace(&self, namespace: &str) -> bool {
        self.namespaces.iter().any(|listed| listed == namespace) != self.is_negated
    }

    /// The elements that it admits, worded to follow "expected".
    pub fn describe(&self) -> String {
        let named: Vec<_> = self.namespaces.iter().filter(|namespace| !namespace.is_empty()).collect();
        match (self.is_negated, named.is_empty(), named.len() < self.namespaces.len()) {
            (true, true, false) => "an element".into(),
            (true, true, true) => "an element in a namespace".into(),
            (true, false, _) => format!("an element in a namespace other than {}", alternatives(&named)),
            (false, true, _) => "an element in no namespace".into(),
            (false, false, or_none) => format!(
                "an element in the namespace {}{}",
                alternatives(&named),
                if or_none { " or in none" } else { "" }
            ),
        }
    }

    /// The wildcard that admits a name where `operator` holds of the two. It processes as this one does.
    pub fn combine(&self, other: &Self, operator: fn(bool, bool) -> bool) -> Self {
        let is_negated = operator(self.is_negated, other.is_negated);
        let is_listed = |namespace: &&String| {
            operator(self.admits_namespace(namespace), other.admits_namespace(namespace)) != is_negated
        };
        let namespaces = self.namespaces.iter().chain(&other.namespaces).filter(is_listed).cloned().collect();
        let is_refused = |name: &&Name| !operator(self.admits_by_its_lists(name), other.admits_by_its_lists(name));
        let defined = self.defined.clone().or(other.defined.clone());
        let defined = defined.filter(|_| !operator(self.defined.is_none(), other.defined.is_none()));
        let excludes_siblings = !operator(!self.excludes_siblings, !other.excludes_siblings);
        Self { defined, excludes_siblings, ..Self::new(namespaces, is_negated, self.process) }
            .excluding(self.excluded.iter().chain(&other.excluded).filter(is_refused).cloned())
    }
}

fn is_among(name: &str, sorted: &[Name]) -> bool {
    sorted.binary_search_by(|own| (**own).cmp(name)).is_ok()
}
