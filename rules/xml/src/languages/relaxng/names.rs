//! Name classes.

use crate::languages::datatypes::Pattern;
use crate::schema::{Process, Wildcard, is_namespace_symbol, namespace_symbol};
use crate::syntax::namespaces;
use lacuna_rules::expr::Name;
use lacuna_rules::text::names::is_name;
use lacuna_rules::text::wording::quote;
use std::sync::LazyLock;

/// Stands for the names in all namespaces that are not mentioned.
pub const ELSEWHERE: &str = "{\0}*";
/// RELAX NG spells it without the last slash.
pub const XMLNS: &str = "http://www.w3.org/2000/xmlns";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NameClass {
    Name(Name),
    /// All in a namespace, or with none all whatever, but for the exceptions.
    Open {
        namespace: Option<Name>,
        except: Option<Box<NameClass>>,
    },
    Choice(Vec<NameClass>),
}

/// A name without a colon. RELAX NG predates the edition of XML that lets one start with a combining mark.
pub fn is_local_name(name: &str) -> bool {
    static LETTER: LazyLock<Option<Pattern>> = LazyLock::new(|| Pattern::new(r"[\p{L}\p{Nl}].*"));
    let starts_well =
        name.starts_with(|c: char| c.is_ascii()) || LETTER.as_ref().is_some_and(|letter| letter.matches(name));
    is_name(name) && starts_well && !name.contains(':')
}

impl NameClass {
    pub fn name(namespace: &str, local: &str) -> Self {
        Self::Name(namespaces::expand(namespace, local).into())
    }

    /// `Err` if the exceptions are as wide as the class.
    pub fn open(namespace: Option<&str>, except: Option<Self>) -> Result<Self, &'static str> {
        let is_as_wide = |class: &Self| match class {
            Self::Open { namespace: inner, .. } => inner.is_none() || namespace.is_some(),
            _ => false,
        };
        if except.as_ref().is_some_and(|except| except.has_part(is_as_wide)) {
            return Err("the exceptions to a wildcard must be narrower than the wildcard");
        }
        Ok(Self::Open { namespace: namespace.map(Name::from), except: except.map(Box::new) })
    }

    fn visit<'c>(&'c self, visitor: &mut impl FnMut(&'c Self)) {
        visitor(self);
        match self {
            Self::Name(_) | Self::Open { except: None, .. } => {}
            Self::Open { except: Some(except), .. } => except.visit(visitor),
            Self::Choice(all) => {
                for one in all {
                    one.visit(visitor);
                }
            }
        }
    }

    /// Whether the test holds for the class or for any inside it, its exceptions included.
    fn has_part(&self, test: impl Fn(&Self) -> bool) -> bool {
        let mut is_found = false;
        self.visit(&mut |class| is_found |= test(class));
        is_found
    }

    /// `name` may be one of the [representatives](Self::add_representatives) of any class.
    pub fn contains(&self, name: &str) -> bool {
        match self {
            Self::Name(own) => **own == *name,
            Self::Open { namespace, except } => {
                namespace.as_deref().is_none_or(|own| own == namespaces::split(name).0)
                    && !except.as_ref().is_some_and(|except| except.contains(name))
            }
            Self::Choice(all) => all.iter().any(|one| one.contains(name)),
        }
    }

    /// A name for each kind of name that the class tells from the others.
    pub fn add_representatives(&self, names: &mut impl Extend<Name>) {
        self.visit(&mut |class| {
            let representative = match class {
                Self::Name(name) => name.clone(),
                Self::Open { namespace: Some(namespace), .. } => namespace_symbol(namespace).into(),
                Self::Open { namespace: None, .. } => ELSEWHERE.into(),
                Self::Choice(_) => return,
            };
            names.extend([representative]);
        });
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let mut names = Vec::new();
        self.add_representatives(&mut names);
        other.add_representatives(&mut names);
        names.iter().any(|name| self.contains(name) && other.contains(name))
    }

    pub fn is_open(&self) -> bool {
        match self {
            Self::Name(_) => false,
            Self::Open { .. } => true,
            Self::Choice(all) => all.iter().any(Self::is_open),
        }
    }

    /// The names that it lists. An exception to a wildcard's exception lists a name too.
    pub fn names(&self) -> Vec<&Name> {
        match self {
            Self::Name(name) => vec![name],
            Self::Open { .. } => {
                let mut names = Vec::new();
                self.visit(&mut |class| names.extend(if let Self::Name(name) = class { Some(name) } else { None }));
                names.retain(|name| self.contains(name));
                names
            }
            Self::Choice(all) => all.iter().flat_map(Self::names).collect(),
        }
    }

    pub fn mentions_declarations(&self) -> bool {
        self.has_part(|class| match class {
            Self::Name(name) => **name == *"xmlns" || namespaces::split(name).0 == XMLNS,
            Self::Open { namespace, .. } => namespace.as_deref() == Some(XMLNS),
            Self::Choice(_) => false,
        })
    }

    /// The namespaces in which it has names that it does not list.
    pub fn wildcard(&self, process: Process) -> Wildcard {
        let mut names = Vec::new();
        self.add_representatives(&mut names);
        let is_negated = self.contains(ELSEWHERE);
        let listed = names.iter().filter(|name| is_namespace_symbol(name) && self.contains(name) != is_negated);
        Wildcard::new(listed.map(|name| namespaces::split(name).0.into()).collect(), is_negated, process)
    }

    /// For a message.
    pub fn mention(&self) -> String {
        self.names().first().map_or("a wildcard".into(), |name| quote(namespaces::split(name).1))
    }
}
