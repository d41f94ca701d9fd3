//! XML Schema 1.0 and 1.1.
//!
//! ```text
//! files --load--> named components --build--> elements and types --models--> rules over children
//!                                           +--audit--> faults, when the schema itself is checked
//! ```

mod alternatives;
mod attributes;
mod audit;
mod builder;
mod complex;
mod conditions;
mod derivation;
mod identity;
mod instance;
mod load;
mod models;
mod node;
mod open_content;
mod particle_tree;
mod references;
mod simple;
mod tests_in_xpath;
mod type_details;
mod versions;
mod wildcards;

use super::SchemaLanguage;
use super::mention::{self, Mention};
use crate::resolve::Resolver;
use crate::schema::{Content, Schema, is_namespace_symbol};
use crate::syntax::prolog::Prolog;
use crate::syntax::{namespaces, scanner};
use builder::Builder;
use lacuna_rules::definition::{Definition, Definitions};
use lacuna_rules::expr::{Count, Expr, TEXT};
use lacuna_rules::problem::{Problem, Severity};
use lacuna_rules::text::source::Source;
use load::Components;
use std::sync::Arc;
use xsdkit::datatypes::Builtin;

pub struct Xsd;

impl SchemaLanguage for Xsd {
    fn extension(&self) -> &'static str {
        "xsd"
    }

    fn combines(&self) -> bool {
        true
    }

    fn namespace(&self, head: &str) -> Option<String> {
        let tag = scanner::scan_root_tag(head, &Prolog::scan(head, &mut Vec::new()));
        let target = tag.attribute(tag.root()?, "targetNamespace");
        Some(target.map_or("", |target| tag.read(head, target.value).trim_ascii()).into())
    }

    fn related(&self, text: &str) -> Vec<String> {
        let addresses = mention::in_attributes(text, |_, _, _, attribute| {
            (attribute == "schemaLocation").then_some(("file", false))
        });
        addresses.into_iter().map(|address| text[address.span].into()).collect()
    }

    fn qualifies_names(&self) -> bool {
        true
    }

    fn mentions(&self, text: &str) -> Vec<Mention> {
        mention::in_attributes(text, |tree, node, element, attribute| {
            let own = ["element", "attribute", "group", "attributeGroup"].into_iter().find(|kind| *kind == element);
            match attribute {
                "name" if tree.lineage(node).nth(2).is_none() => {
                    Some((own.or(element.ends_with("Type").then_some("type"))?, true))
                }
                "ref" | "substitutionGroup" => Some((own?, false)),
                "type" | "base" | "itemType" => Some(("type", false)),
                _ => None,
            }
        })
    }

    fn built_in_names(&self, space: &str) -> Vec<String> {
        let is_offered = |ty: &&Builtin| space == "type" && **ty != Builtin::PrecisionDecimal;
        Builtin::all().iter().filter(is_offered).map(|ty| namespaces::expand(node::XS, ty.local_name())).collect()
    }

    /// Rules know elements by their local names.
    fn rules(&self, source: &Arc<Source>, resolver: &Resolver) -> Definitions {
        let components = Components::load(std::slice::from_ref(source), resolver);
        let mut builder = Builder::new(&components);
        let labelled = builder.build();
        let schema = &builder.schema;
        let is_partial = schema.problems.iter().any(Problem::is_error) || !builder.gaps.is_empty();
        let rules = labelled.into_iter().map(|label| {
            let expr = match &schema.types[label.ty].content {
                Content::Empty => Expr::empty(),
                Content::Value(_) => Expr::name(TEXT).repeat(Count::OPTIONAL),
                Content::Children(model) => model.expr.substitute(&|name| {
                    if is_namespace_symbol(name) {
                        Expr::Name(name.clone())
                    } else {
                        Expr::name(namespaces::split(name).1)
                    }
                }),
            };
            Definition {
                source: Some(label.source),
                ..Definition::new(label.name, label.span, (!is_partial).then_some(expr))
            }
        });
        let rules = rules.collect();
        Definitions { rules, problems: audit::problems(builder), is_partial }
    }

    fn schema(&self, source: &Arc<Source>, companions: &[Arc<Source>], resolver: &Resolver) -> Schema {
        let components = Components::load(&[std::slice::from_ref(source), companions].concat(), resolver);
        let mut builder = Builder::new(&components);
        builder.build();
        let mut unread_imports: Vec<_> = components.unread.clone().into_iter().collect();
        unread_imports.sort_by(|a, b| a.0.cmp(&b.0));
        let as_warning = |gap| Problem { severity: Severity::Warning, ..gap };
        builder.schema.problems.extend(builder.gaps.into_iter().map(as_warning));
        Schema { unread_imports, ..builder.schema }
    }
}
