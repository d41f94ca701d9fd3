//! What the attributes and children of one element of a schema require of each other.

use super::{Audit, paths};
use crate::languages::xsd::node::{Node, XS};
use crate::languages::xsd::versions::HOW_TO_ASK;
use crate::languages::xsd::wildcards::wildcard;
use crate::syntax::namespaces::{self, XSI};
use lacuna_rules::text::names::words;
use lacuna_rules::text::wording::quote;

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
            "any" | "anyAttribute" => self.check_wildcard(node),
            "openContent" if (node.get("mode") == Some("none")) == node.child(&["any"]).is_some() => self.fault(
                node,
                "mode",
                "open content needs an `any` inside it, and with the mode `none` must have none",
            ),
            "alternative" => self.check_alternative_markup(node),
            "complexContent"
                if node.is_version_1_1()
                    && node.flag("mixed").zip(node.parent().flag("mixed")).is_some_and(|(own, outer)| own != outer) =>
            {
                self.fault(node, "mixed", "this contradicts the `mixed` of the type")
            }
            "simpleContent" if node.is_version_1_1() && node.parent().flag("mixed") == Some(true) => {
                self.fault(node.parent(), "mixed", "a type whose content is a value cannot be mixed")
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
        } else if node.kind() == "all" && max != Some(1) && !(max == Some(0) && node.is_version_1_1()) {
            self.fault(node, "maxOccurs", "the `maxOccurs` of an `all` group must be 1");
        } else if node.parent().kind() == "all" && node.kind() != "annotation" {
            self.check_member_of_all(node, [min, max]);
        }
    }

    fn check_member_of_all(&mut self, node: Node, [min, max]: [Option<u128>; 2]) {
        if node.is_version_1_1() {
            if node.kind() == "group" && (min, max) != (Some(1), Some(1)) {
                self.fault(node, "", "a group inside an `all` group must occur exactly once");
            }
        } else if node.kind() != "element" {
            self.report(node.error("", "an `all` group can hold only elements").help(HOW_TO_ASK));
        } else if max.is_none_or(|max| max > 1) {
            self.report(
                node.error("maxOccurs", "an element of an `all` group can occur once at most").help(HOW_TO_ASK),
            );
        }
    }

    fn check_wildcard(&mut self, node: Node) {
        if node.get("namespace").is_some() && node.get("notNamespace").is_some() {
            return self.fault(node, "notNamespace", "`namespace` and `notNamespace` cannot both be given");
        }
        let Some(refused) = node.get("notQName") else { return };
        let own = wildcard(node, self.builder.components);
        let is_stray = |name: String| !own.admits_namespace(namespaces::split(&name).0);
        if let Some(stray) =
            words(refused).find(|word| !word.starts_with('#') && node.resolve(word).is_some_and(is_stray))
        {
            self.fault(
                node,
                "notQName",
                format!("{} is in a namespace that this wildcard does not admit", quote(stray)),
            );
        }
    }

    fn check_alternative_markup(&mut self, node: Node) {
        self.refuse_two_types(node, "type");
        let is_last =
            node.parent().children().filter(|other| other.kind() == "alternative").all(|other| other.id <= node.id);
        if node.get("type").is_none() && node.children().next().is_none() {
            self.fault(node, "", "an alternative needs `type`, or a type inside it");
        } else if node.get("test").is_none() && !is_last {
            self.fault(node, "", "only the last alternative can do without a `test`");
        }
    }

    /// A local declaration may be for another namespace only to restrict a type that has it.
    fn check_own_namespace(&mut self, node: Node) {
        let Some(namespace) = node.get("targetNamespace") else { return };
        let mut inside_type = node.lineage().take_while(|outer| outer.kind() != "complexType");
        let restricted =
            inside_type.find(|outer| outer.kind() == "restriction").and_then(|own| own.resolve(own.get("base")?));
        if node.get("form").is_some() {
            self.fault(node, "form", "`form` and `targetNamespace` cannot both be given");
        } else if namespace != node.document.target
            && restricted.is_none_or(|base| namespaces::split(&base) == (XS, "anyType"))
        {
            self.fault(
                node,
                "targetNamespace",
                "only a restriction of another type can declare a name in another namespace",
            );
        }
    }

    fn check_type_and_value(&mut self, node: Node) {
        self.check_own_namespace(node);
        if node.get("default").is_some() && node.get("fixed").is_some() {
            self.fault(node, "fixed", "`default` and `fixed` cannot both be given");
        }
        self.refuse_two_types(node, "type");
    }

    fn check_attribute_markup(&mut self, node: Node) {
        if node.get("default").is_some() && node.get("use").is_some_and(|usage| usage != "optional") {
            self.fault(node, "use", "an attribute with a `default` must be optional");
        }
        if node.is_version_1_1() && node.get("fixed").is_some() && node.get("use") == Some("prohibited") {
            self.fault(node, "use", "a prohibited attribute cannot have a `fixed` value");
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
