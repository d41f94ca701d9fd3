//! Holds each element of a file against its form: its children, its attributes and their values.

use super::Audit;
use super::forms::{Form, form_of};
use crate::languages::datatypes::Simple;
use crate::languages::xsd::conditions::VC;
use crate::languages::xsd::node::{Node, SchemaDocument, XS};
use crate::schema::ValueType;
use crate::syntax::namespaces::{self, XML};
use crate::syntax::tree::Kind;
use foldhash::HashSet;
use lacuna_rules::Rule;
use lacuna_rules::problem::Problem;
use lacuna_rules::text::names::words;
use lacuna_rules::text::wording::{alternatives, nearest, quote};
use xsdkit::datatypes::Builtin;

/// The places that are tried for a child that comes too late. Trying all would be quadratic in a long list, and a form
/// has few stages.
const STAGES: usize = 8;

impl<'d> Audit<'d> {
    pub(super) fn check_structure(&mut self, document: &'d SchemaDocument) {
        let mut ids = HashSet::default();
        let mut pending = Vec::from_iter(Some(document.root()).filter(|root| !root.is_left_out()));
        while let Some(node) = pending.pop() {
            let Some(form) = form_of(node).filter(|_| self.builder.components.holds(node)) else { continue };
            self.nodes.push(node);
            self.check_attribute_names(node, form);
            if let Some(id) = node.get("id")
                && !ids.insert(id)
            {
                self.fault(node, "id", format!("the ID {} is used twice in this file", quote(id)));
            }
            if let Some(rule) = form.children() {
                let children: Vec<_> = node.all_children().collect();
                self.check_children(node, &children, rule);
                pending.extend(children.into_iter().rev());
            }
        }
    }

    fn check_children(&mut self, node: Node, children: &[Node], rule: &Rule) {
        let tree = &node.document.tree;
        if let Some(text) = tree.children(node.id).find(|&child| tree.node(child).kind() == Kind::Text) {
            let problem = node.error("", format!("{} cannot hold text", node.mention()));
            self.report(Problem { span: tree.name_span(text), ..problem }.help("prose belongs in `xs:documentation`"));
        }
        let kinds: Vec<_> = children.iter().map(|child| child.kind()).collect();
        let mismatch_in = |kinds: &[&str]| rule.items(kinds).validate().ok().flatten();
        let Some(mismatch) = mismatch_in(&kinds) else { return };
        let expected = rule.spell(&mismatch.expected);
        let Some(child) = children.get(mismatch.at) else {
            return self.fault(node, "", format!("{} needs {}", node.mention(), alternatives(&expected)));
        };
        let could_precede = |&at: &usize| {
            let swapped = [&kinds[..at], &[child.kind(), kinds[at]]].concat();
            mismatch_in(&swapped).is_none_or(|mismatch| mismatch.at == swapped.len())
        };
        let stage_starts = (0..mismatch.at).filter(|&at| at == 0 || kinds[at] != kinds[at - 1]);
        let message = match stage_starts.take(STAGES).find(could_precede) {
            Some(at) => format!("{} must come before {}", child.mention(), children[at].mention()),
            None => format!("{} cannot stand here in {}", child.mention(), node.mention()),
        };
        self.report(child.error("", message).help(format!("expected {} here", alternatives(&expected))));
    }

    fn check_attribute_names(&mut self, node: Node, form: &Form) {
        let tree = &node.document.tree;
        let id = form.children().map(|_| "id");
        let allowed = || words(form.required).chain(words(form.optional)).chain(id);
        let mut meant_names = Vec::new();
        for attribute in tree.attributes_of(node.id) {
            let key = tree.spelling(attribute.key);
            let (namespace, local) = namespaces::split(key);
            let is_foreign = !namespace.is_empty() && namespace != XS;
            if allowed().any(|name| name == key)
                || (namespace, local) == (XML, "lang")
                || (namespace == VC && node.is_version_1_1())
            {
                let value = node.get(key).unwrap_or_default();
                if let Some(expected) = expectation(node, local, value) {
                    self.fault(node, key, format!("invalid value {} for `{local}`: expected {expected}", quote(value)));
                }
            } else if !is_foreign {
                let meant = nearest(local, allowed().filter(|name| node.get(name).is_none()));
                meant_names.extend(meant);
                let written = quote(tree.spelling(attribute.name));
                let message = format!("{} cannot have the attribute {written} here", node.mention());
                let problem = Problem { span: tree.attribute_name_span(attribute), ..node.error("", message) };
                if meant.is_some() {
                    self.report(problem.suggest(meant));
                } else {
                    self.report(problem.help(format!("it may have {}", alternatives(&allowed().collect::<Vec<_>>()))));
                }
            }
        }
        let is_missing = |name: &&str| node.get(name).is_none() && !meant_names.contains(name);
        for name in words(form.required).filter(is_missing) {
            self.fault(node, "", format!("{} needs the attribute `{name}`", node.mention()));
        }
    }
}

/// What the attribute's value should be, if it is not that.
fn expectation(node: Node, attribute: &str, value: &str) -> Option<String> {
    let of_type = |builtin, value: &str| {
        let simple = Simple::built_in(builtin).of_version(node.document.version);
        (!simple.accepts(value, node.scope())).then(|| simple.describe())
    };
    let one_of = |choices: &[&str]| (!choices.contains(&value)).then(|| alternatives(choices));
    let some_of = |choices: &[&str]| {
        let is_sound = value == "#all" || words(value).all(|word| choices.contains(&word));
        (!is_sound).then(|| format!("`#all`, or a list of {}", alternatives(choices)))
    };
    let digits = value.strip_prefix('+').unwrap_or(value);
    let is_count = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    match (attribute, node.kind()) {
        ("id" | "name", _) => of_type(Builtin::NcName, value),
        ("ref" | "type" | "base" | "itemType" | "refer" | "defaultAttributes", _) => of_type(Builtin::QName, value),
        ("minVersion" | "maxVersion", _) => of_type(Builtin::Decimal, value),
        ("notQName", kind) => {
            let is_keyword = |word| word == "##defined" || word == "##definedSibling" && kind == "any";
            words(value).filter(|&word| !is_keyword(word)).find_map(|word| of_type(Builtin::QName, word))
        }
        ("notNamespace", _) => {
            let is_item = |word: &str| matches!(word, "##targetNamespace" | "##local") || !word.starts_with("##");
            (value.is_empty() || !words(value).all(is_item))
                .then(|| "a list of URIs, `##targetNamespace` and `##local`".into())
        }
        ("mode", "openContent") => one_of(&["interleave", "suffix", "none"]),
        ("mode", _) => one_of(&["interleave", "suffix"]),
        ("inheritable" | "appliesToEmpty" | "defaultAttributesApply", _) => of_type(Builtin::Boolean, value),
        ("final", "simpleType") if node.is_version_1_1() => some_of(&["restriction", "list", "union", "extension"]),
        (
            "memberTypes" | "substitutionGroup" | "typeAvailable" | "typeUnavailable" | "facetAvailable"
            | "facetUnavailable",
            _,
        ) => words(value).find_map(|word| of_type(Builtin::QName, word)),
        ("fixed", "element" | "attribute") => None,
        ("abstract" | "nillable" | "mixed" | "fixed", _) => of_type(Builtin::Boolean, value),
        ("minOccurs", _) => (!is_count).then(|| "a count".into()),
        ("maxOccurs", _) => (!is_count && value != "unbounded").then(|| "a count or `unbounded`".into()),
        ("form" | "elementFormDefault" | "attributeFormDefault", _) => one_of(&["qualified", "unqualified"]),
        ("use", _) => one_of(&["optional", "required", "prohibited"]),
        ("processContents", _) => one_of(&["strict", "lax", "skip"]),
        ("block", "element") | ("blockDefault", _) => some_of(&["extension", "restriction", "substitution"]),
        ("final", "simpleType") => some_of(&["restriction", "list", "union"]),
        ("block" | "final", _) => some_of(&["extension", "restriction"]),
        ("finalDefault", _) => some_of(&["extension", "restriction", "list", "union"]),
        ("namespace", "any" | "anyAttribute") => {
            let is_item = |word: &str| {
                matches!(word, "##targetNamespace" | "##local")
                    || !word.starts_with("##") && of_type(Builtin::AnyUri, word).is_none()
            };
            let is_sound = matches!(value, "##any" | "##other") || words(value).all(is_item);
            (!is_sound).then(|| "`##any`, `##other`, or a list of URIs, `##targetNamespace` and `##local`".into())
        }
        ("targetNamespace", "schema") | ("namespace", _) if value.is_empty() => {
            Some("a URI; leave the attribute out for none".into())
        }
        ("targetNamespace" | "namespace" | "schemaLocation" | "source" | "system", _) => {
            of_type(Builtin::AnyUri, value)
        }
        ("lang", _) if node.raw(&namespaces::expand(XML, "lang")) != Some("") => of_type(Builtin::Language, value),
        _ => None,
    }
}
