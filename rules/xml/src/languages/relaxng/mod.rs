//! RELAX NG, in both syntaxes.
//!
//! ```text
//! xml, compact --> ast --simplify--> patterns --restrictions--> catalogue of types --> typer
//! ```
//!
//! A name does not decide an element's type here. So types are made as documents need them: one for each set of
//! definitions that a parent cannot tell apart, and for each content that a start tag's attributes leave. Where a
//! parent can tell two definitions of one name apart, the `typer` chooses for each child by what the child holds.

mod ast;
mod attributes;
mod catalogue;
mod compact;
mod complaints;
mod content;
mod datatype;
mod ids;
mod lexer;
mod load;
mod names;
mod patterns;
mod restrictions;
mod rules;
mod simplify;
mod skim;
mod typer;
mod values;
mod verdicts;
mod xml;

use super::SchemaLanguage;
use super::mention::{self, Mention};
use crate::resolve::Resolver;
use crate::schema::{Conventions, Schema};
use crate::syntax::prolog::Prolog;
use crate::syntax::scanner;
use ast::{Ast, Notation};
use catalogue::Catalogue;
use lacuna_rules::definition::Definitions;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::encoding::{self, Decoder};
use lacuna_rules::text::source::Source;
use patterns::Grammar;
use std::sync::Arc;

pub struct RelaxNg;
pub struct RelaxNgCompact;

impl SchemaLanguage for RelaxNg {
    fn extension(&self) -> &'static str {
        "rng"
    }

    fn namespace(&self, head: &str) -> Option<String> {
        let tag = scanner::scan_root_tag(head, &Prolog::scan(head, &mut Vec::new()));
        Some(tag.attribute(tag.root()?, "ns").map_or("", |namespace| tag.read(head, namespace.value)).into())
    }

    fn mentions(&self, text: &str) -> Vec<Mention> {
        mention::in_attributes(text, |_, _, element, attribute| {
            let names_definition = attribute == "name" && matches!(element, "define" | "ref" | "parentRef");
            names_definition.then_some(("define", element == "define"))
        })
    }

    fn rules(&self, source: &Arc<Source>, resolver: &Resolver) -> Definitions {
        definitions(source, Notation::Xml, resolver)
    }

    fn schema(&self, source: &Arc<Source>, _: &[Arc<Source>], resolver: &Resolver) -> Schema {
        schema(source, Notation::Xml, resolver)
    }
}

impl SchemaLanguage for RelaxNgCompact {
    fn extension(&self) -> &'static str {
        "rnc"
    }

    fn decoder(&self) -> Decoder {
        encoding::decode
    }

    fn namespace(&self, head: &str) -> Option<String> {
        Some(skim::default_namespace(head).unwrap_or_default())
    }

    fn parts(&self, text: &str) -> Vec<String> {
        skim::included_files(text)
    }

    fn mentions(&self, text: &str) -> Vec<Mention> {
        skim::mentions(text)
    }

    fn rules(&self, source: &Arc<Source>, resolver: &Resolver) -> Definitions {
        definitions(source, Notation::Compact, resolver)
    }

    fn schema(&self, source: &Arc<Source>, _: &[Arc<Source>], resolver: &Resolver) -> Schema {
        schema(source, Notation::Compact, resolver)
    }
}

fn read(source: &Arc<Source>, notation: Notation, resolver: &Resolver) -> Result<(Ast, Grammar), Vec<Problem>> {
    let parse: load::Parse = |loader, file| match file.notation {
        Notation::Xml => xml::parse(loader, file),
        Notation::Compact => compact::parse(loader, file),
    };
    let (ast, top) = load::load(source, notation, resolver, parse)?;
    let grammar = simplify::simplify(&ast, top).map_err(|problem| vec![problem])?;
    restrictions::check(&grammar).map_err(|(spot, message)| vec![ast.error(spot, message)])?;
    Ok((ast, grammar))
}

fn definitions(source: &Arc<Source>, notation: Notation, resolver: &Resolver) -> Definitions {
    match read(source, notation, resolver) {
        Ok((ast, grammar)) => rules::of(&ast, &grammar),
        Err(problems) => Definitions { rules: Vec::new(), problems, is_partial: true },
    }
}

fn schema(source: &Arc<Source>, notation: Notation, resolver: &Resolver) -> Schema {
    let (ast, grammar) = match read(source, notation, resolver) {
        Ok(read) => read,
        Err(problems) => return Schema { problems, is_unusable: true, ..Schema::default() },
    };
    let catalogue = Arc::new(Catalogue::new(grammar, ast.files.iter().map(|file| file.path().into()).collect()));
    let conventions = Conventions {
        has_namespaces: true,
        empty_admits_space: true,
        is_exhaustive: true,
        document_type: Some(catalogue.document_type()),
        typing: Some(Box::new(typer::Rules::new(catalogue.clone()))),
        ..Conventions::default()
    };
    let global_elements = catalogue.by_name();
    // So that the names of elements can be listed without the catalogue.
    let elements = catalogue.elements();
    Schema { conventions, elements, global_elements, on_demand: Some(catalogue), ..Schema::default() }
}
