//! The `vc:` attributes, by which one file serves processors of different versions.

use crate::syntax::namespaces::{self, Scope};
use crate::xsd_version::XsdVersion;
use lacuna_rules::text::names::{is_name, words};
use xsdkit::datatypes::Builtin;

pub const XS: &str = "http://www.w3.org/2001/XMLSchema";
pub const VC: &str = "http://www.w3.org/2007/XMLSchema-versioning";
pub const MIN_VERSION: &str = "{http://www.w3.org/2007/XMLSchema-versioning}minVersion";

const FACETS: &str = "length minLength maxLength pattern enumeration whiteSpace maxInclusive maxExclusive minInclusive \
    minExclusive totalDigits fractionDigits";

/// Whether the element of this scope is meant only for other processors.
pub fn is_left_out(scope: Scope, version: XsdVersion) -> bool {
    let is_newer = version == XsdVersion::V1_1;
    let number = if is_newer { 1.1 } else { 1.0 };
    let is_type = |name: &str| {
        name == "error" && is_newer || Builtin::from_local_name(name).is_some_and(|ty| ty != Builtin::PrecisionDecimal)
    };
    let is_facet = |name: &str| {
        words(FACETS).any(|facet| facet == name) || is_newer && matches!(name, "assertion" | "explicitTimezone")
    };
    let are_all = |list: &str, is_known: &dyn Fn(&str) -> bool| {
        words(list).all(|written| {
            let name = scope.resolve(written).unwrap_or_default();
            matches!(namespaces::split(&name), (XS, local) if is_known(local))
        })
    };
    scope.tree.attributes_of(scope.node).iter().any(|attribute| {
        let value = scope.tree.read(scope.text, attribute.value).trim_ascii();
        match namespaces::split(scope.tree.spelling(attribute.key)) {
            // With a faulty condition the element stays, and so is checked.
            (VC, "typeAvailable" | "facetAvailable")
                if !words(value).all(|name| is_name(name) && scope.resolve(name).is_some()) =>
            {
                false
            }
            (VC, "minVersion") => value.parse().is_ok_and(|least: f64| number < least),
            (VC, "maxVersion") => value.parse().is_ok_and(|beyond: f64| number >= beyond),
            (VC, "typeAvailable") => !are_all(value, &is_type),
            (VC, "typeUnavailable") => are_all(value, &is_type),
            (VC, "facetAvailable") => !are_all(value, &is_facet),
            (VC, "facetUnavailable") => are_all(value, &is_facet),
            _ => false,
        }
    })
}
