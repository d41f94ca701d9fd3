//! The schema for schemas: the attributes and children that each element of a schema may have.

use crate::languages::xsd::node::Node;
use lacuna_rules::Rule;
use std::sync::OnceLock;

pub struct Form {
    /// Every element may have an `id` besides, except inside an annotation.
    pub optional: &'static str,
    pub required: &'static str,
    /// In the rule language. Empty if anything may stand inside.
    children: &'static str,
    rule: OnceLock<Option<Rule>>,
}

impl Form {
    pub fn children(&self) -> Option<&Rule> {
        let parse = || if self.children.is_empty() { None } else { Rule::parse(self.children).ok() };
        self.rule.get_or_init(parse).as_ref()
    }
}

/// A form that is compiled once, from its required attributes, its optional ones, and the pieces of its rule.
macro_rules! form {
    ($required:expr, $optional:expr, $($children:expr),+) => {{
        static FORM: Form =
            Form { required: $required, optional: $optional, children: concat!($($children),+), rule: OnceLock::new() };
        &FORM
    }};
}

macro_rules! attributes {
    () => {
        "(attribute | attributeGroup)*, anyAttribute?"
    };
}

macro_rules! particle_and_attributes {
    () => {
        concat!("(openContent?, (group | all | choice | sequence)?, ", attributes!(), ", assert*)")
    };
}

macro_rules! facets {
    () => {
        "annotation?, simpleType?, (minExclusive | minInclusive | maxExclusive | maxInclusive | totalDigits \
         | fractionDigits | length | minLength | maxLength | enumeration | whiteSpace | pattern | assertion | explicitTimezone)*"
    };
}

/// `None` for an element that XML Schema does not have. A schema that uses what only version 1.1 has is read as that.
pub fn form_of(node: Node) -> Option<&'static Form> {
    let is_global = node.is_global();
    let is_reference = !is_global && node.get("ref").is_some();
    let parent = node.parent().kind();
    Some(match node.kind() {
        "schema" => form!(
            "",
            "targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault defaultAttributes \
             xpathDefaultNamespace",
            "(include | import | redefine | override | annotation)*, (defaultOpenContent, annotation*)?, ",
            "((simpleType | complexType | group | attributeGroup | element | attribute | notation), annotation*)*"
        ),
        "annotation" => form!("", "", "(appinfo | documentation)*"),
        "appinfo" | "documentation" => form!("", "source", ""),
        "include" => form!("schemaLocation", "", "annotation?"),
        "import" => form!("", "namespace schemaLocation", "annotation?"),
        "override" => form!(
            "schemaLocation",
            "",
            "(annotation | simpleType | complexType | group | attributeGroup | element | attribute | notation)*"
        ),
        "redefine" => {
            form!("schemaLocation", "", "(annotation | simpleType | complexType | group | attributeGroup)*")
        }
        "notation" => form!("name", "public system", "annotation?"),

        "element" if is_reference => form!("ref", "minOccurs maxOccurs", "annotation?"),
        "element" if is_global => form!(
            "name",
            "type default fixed nillable block substitutionGroup abstract final",
            "annotation?, (simpleType | complexType)?, alternative*, (unique | key | keyref)*"
        ),
        "element" => form!(
            "name",
            "type default fixed nillable block form minOccurs maxOccurs targetNamespace",
            "annotation?, (simpleType | complexType)?, alternative*, (unique | key | keyref)*"
        ),
        "alternative" => form!("", "test type xpathDefaultNamespace", "annotation?, (simpleType | complexType)?"),
        "assert" | "assertion" => form!("test", "xpathDefaultNamespace", "annotation?"),
        "unique" | "key" | "keyref" if is_reference => form!("ref", "", "annotation?"),
        "unique" | "key" => form!("name", "", "annotation?, selector, field+"),
        "keyref" => form!("name refer", "", "annotation?, selector, field+"),
        "selector" | "field" => form!("xpath", "xpathDefaultNamespace", "annotation?"),

        "attribute" if is_reference => form!("ref", "use default fixed inheritable", "annotation?"),
        "attribute" if is_global => form!("name", "type default fixed inheritable", "annotation?, simpleType?"),
        "attribute" => {
            form!("name", "type default fixed use form inheritable targetNamespace", "annotation?, simpleType?")
        }
        "attributeGroup" if is_global => form!("name", "", "annotation?, ", attributes!()),
        "attributeGroup" => form!("ref", "", "annotation?"),
        "anyAttribute" => form!("", "namespace notNamespace notQName processContents", "annotation?"),

        "group" if is_global => form!("name", "", "annotation?, (all | choice | sequence)"),
        "group" => form!("ref", "minOccurs maxOccurs", "annotation?"),
        "all" if parent == "group" => form!("", "", "annotation?, (element | any | group)*"),
        "all" => form!("", "minOccurs maxOccurs", "annotation?, (element | any | group)*"),
        "choice" | "sequence" if parent == "group" => {
            form!("", "", "annotation?, (element | group | choice | sequence | any)*")
        }
        "choice" | "sequence" => {
            form!("", "minOccurs maxOccurs", "annotation?, (element | group | choice | sequence | any)*")
        }
        "openContent" => form!("", "mode", "annotation?, any?"),
        "defaultOpenContent" => form!("", "mode appliesToEmpty", "annotation?, any"),
        "any" if parent.ends_with("Content") => {
            form!("", "namespace notNamespace notQName processContents", "annotation?")
        }
        "any" => form!("", "namespace notNamespace notQName processContents minOccurs maxOccurs", "annotation?"),

        "complexType" if is_global => form!(
            "name",
            "mixed abstract final block defaultAttributesApply",
            "annotation?, (simpleContent | complexContent | ",
            particle_and_attributes!(),
            ")"
        ),
        "complexType" => {
            form!(
                "",
                "mixed defaultAttributesApply",
                "annotation?, (simpleContent | complexContent | ",
                particle_and_attributes!(),
                ")"
            )
        }
        "simpleContent" => form!("", "", "annotation?, (restriction | extension)"),
        "complexContent" => form!("", "mixed", "annotation?, (restriction | extension)"),
        "restriction" | "extension" if parent == "complexContent" => {
            form!("base", "", "annotation?, ", particle_and_attributes!())
        }
        "restriction" if parent == "simpleContent" => form!("base", "", facets!(), ", ", attributes!(), ", assert*"),
        "extension" => form!("base", "", "annotation?, ", attributes!(), ", assert*"),

        "simpleType" if is_global => form!("name", "final", "annotation?, (restriction | list | union)"),
        "simpleType" => form!("", "", "annotation?, (restriction | list | union)"),
        "restriction" => form!("", "base", facets!()),
        "list" => form!("", "itemType", "annotation?, simpleType?"),
        "union" => form!("", "memberTypes", "annotation?, simpleType*"),
        "enumeration" | "pattern" => form!("value", "", "annotation?"),
        "minExclusive" | "minInclusive" | "maxExclusive" | "maxInclusive" | "totalDigits" | "fractionDigits"
        | "length" | "minLength" | "maxLength" | "whiteSpace" | "explicitTimezone" => {
            form!("value", "fixed", "annotation?")
        }
        _ => return None,
    })
}
