//! What the attributes and children of one element of a schema require of each other.

use super::{Audit, paths};
use crate::languages::xsd::node::Node;
use crate::syntax::namespaces::{self, XSI};

impl<'d> Audit<'d> {
    pub(super) fn check_representation(&mut self, node: Node<'d>) {
        self.check_counts(node);
        match node.kind() {
            "element" => self.check_type_and_value(node),
            "attribute" => {
                self.check_type_and_value(node);
                self.check_attribute_markup(node);
            }
            "restriction" if node.parent().kind() == "simpleType" => self.require_one_type(node, "base"),
            "list" => self.require_one_type(node, "itemType"),
            "union" if node.get("memberTypes").is_none_or(str::is_empty) && node.children().next().is_none() => {
                self.fault(node, "", "a union needs `memberTypes`, or a `simpleType` inside it")
            }
            "notation" if node.get("public").or(node.get("system")).is_none() => {
                self.fault(node, "", "a notation needs `public` or `system`")
            }
            "selector" | "field" => self.check_path(node),
            _ => {}
        }
    }

    fn check_path(&mut self, node: Node) {
        if let Some(fault) = paths::fault(node) {
            self.report(fault);
        }
    }

    fn check_counts(&mut self, node: Node) {
        let count = |name| node.get(name).map_or(Some(1), |written| written.parse::<u128>().ok());
        let min = count("minOccurs");
        let max = count("maxOccurs");
        if min.zip(max).is_some_and(|(min, max)| min > max) {
            let blamed = if node.get("minOccurs").is_some() { "minOccurs" } else { "maxOccurs" };
            self.report(
                node.error(blamed, "`minOccurs` is greater than `maxOccurs`").help("each is 1 unless it is given"),
            );
        } else if node.kind() == "all" && max != Some(1) {
            self.fault(node, "maxOccurs", "the `maxOccurs` of an `all` group must be 1");
        } else if node.parent().kind() == "all" && max.is_none_or(|max| max > 1) {
            self.fault(node, "maxOccurs", "an element of an `all` group can occur once at most");
        }
    }

    fn check_type_and_value(&mut self, node: Node) {
        if node.get("default").is_some() && node.get("fixed").is_some() {
            self.fault(node, "fixed", "`default` and `fixed` cannot both be given");
        }
        self.refuse_two_types(node, "type");
    }

    fn check_attribute_markup(&mut self, node: Node) {
        if node.get("default").is_some() && node.get("use").is_some_and(|usage| usage != "optional") {
            self.fault(node, "use", "an attribute with a `default` must be optional");
        }
        let name = node.declared_name("attributeFormDefault");
        let (namespace, local) = namespaces::split(&name);
        if local == "xmlns" || (namespace == XSI && !local.is_empty()) {
            self.fault(node, "name", "this name is reserved, so it cannot be declared");
        }
    }

    fn refuse_two_types(&mut self, node: Node, attribute: &str) {
        if node.get(attribute).is_some()
            && let Some(inline) = node.child(&["simpleType", "complexType"])
        {
            self.fault(inline, "", format!("{} has `{attribute}`, so it cannot define a type too", node.mention()));
        }
    }

    fn require_one_type(&mut self, node: Node, attribute: &str) {
        self.refuse_two_types(node, attribute);
        if node.get(attribute).is_none() && node.child(&["simpleType"]).is_none() {
            self.fault(node, "", format!("{} needs `{attribute}`, or a `simpleType` inside it", node.mention()));
        }
    }
}
