//! Follows `include`, `import`, `redefine` and `override`, and lists the named components that they bring together.

use super::conditions::VC;
use super::node::{DEFAULTS, Node, SchemaDocument, XS};
use super::versions;
use crate::resolve::{Resolver, Sought};
use crate::syntax::namespaces::{self, XML, XSI};
use crate::syntax::tree::NodeId;
use crate::xsd_version::XsdVersion;
use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use lacuna_rules::problem::{Problem, Severity};
use lacuna_rules::text::source::Source;
use lacuna_rules::text::wording::quote;
use std::path::PathBuf;
use std::sync::Arc;

/// Stands in for the W3C's `xml.xsd`, which schemas import by a URL.
const XML_ATTRIBUTES: &str = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.w3.org/XML/1998/namespace">
  <attribute name="lang"><simpleType><restriction base="token">
    <pattern value="([a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*)?"/></restriction></simpleType></attribute>
  <attribute name="space"><simpleType><restriction base="token">
    <enumeration value="default"/><enumeration value="preserve"/></restriction></simpleType></attribute>
  <attribute name="base" type="anyURI"/>
  <attribute name="id" type="ID"/>
  <attributeGroup name="specialAttrs">
    <attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:base"/><attribute ref="xml:id"/>
  </attributeGroup>
</schema>"#;

/// A type may refer to these, for example to require one.
const XSI_ATTRIBUTES: &str = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.w3.org/2001/XMLSchema-instance">
  <attribute name="type" type="QName"/>
  <attribute name="nil" type="boolean"/>
  <attribute name="schemaLocation"><simpleType><list itemType="anyURI"/></simpleType></attribute>
  <attribute name="noNamespaceSchemaLocation" type="anyURI"/>
</schema>"#;

/// Each kind of component has names of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Element,
    Attribute,
    Type,
    Group,
    AttributeGroup,
    Notation,
}

impl Space {
    /// That of the components which elements of this kind define.
    pub fn of(kind: &str) -> Option<Self> {
        Some(match kind {
            "element" => Self::Element,
            "attribute" => Self::Attribute,
            "simpleType" | "complexType" => Self::Type,
            "group" => Self::Group,
            "attributeGroup" => Self::AttributeGroup,
            "notation" => Self::Notation,
            _ => return None,
        })
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Element => "element",
            Self::Attribute => "attribute",
            Self::Type => "type",
            Self::Group => "group",
            Self::AttributeGroup => "attribute group",
            Self::Notation => "notation",
        }
    }
}

#[derive(Default)]
pub struct Components {
    pub version: XsdVersion,
    documents: Vec<SchemaDocument>,
    /// The definitions of each name: the original, and then each redefinition.
    named: IndexMap<(Space, String), Vec<(usize, NodeId)>, foldhash::fast::RandomState>,
    /// For each namespace, the first file for it that could not be read. That matters only if it is missed.
    pub unread: HashMap<String, Problem>,
    pub problems: Vec<Problem>,
    pub is_unusable: bool,
    /// Without an import, `xml:lang` and its like can be referred to, but no wildcard knows them.
    imports_xml: bool,
    /// For each document, the file that each of its `include` and `redefine` elements leads to.
    inclusions: Vec<Vec<(NodeId, PathBuf)>>,
}

/// A file to read, the namespace that it must have or take, and whether it is included rather than imported.
struct Pending {
    source: Arc<Source>,
    namespace: Option<String>,
    is_included: bool,
}

impl Components {
    pub fn load(roots: &[Arc<Source>], resolver: &Resolver) -> Self {
        let asked = resolver.xsd_version();
        let mut all = Self::read_all(roots, asked.unwrap_or_default(), resolver);
        if asked.is_none() && all.written_documents().any(versions::asks_for_version_1_1) {
            all = Self::read_all(roots, XsdVersion::V1_1, resolver);
        } else if asked == Some(XsdVersion::V1_0) {
            let refusals: Vec<_> = all.written_documents().flat_map(versions::refusals).collect();
            all.is_unusable |= !refusals.is_empty();
            all.problems.extend(refusals);
        }
        all.name_components();
        all.house_guests();
        all
    }

    fn read_all(roots: &[Arc<Source>], version: XsdVersion, resolver: &Resolver) -> Self {
        let mut all = Self { version, ..Self::default() };
        let mut seen = HashSet::<(PathBuf, String)>::default();
        let root = |source: &Arc<Source>| Pending { source: source.clone(), namespace: None, is_included: false };
        let mut pending: std::collections::VecDeque<_> = roots.iter().map(root).collect();
        // They come last, so that a real file's definitions hold.
        let stand_ins = [("xml.xsd", XML_ATTRIBUTES), ("xsi.xsd", XSI_ATTRIBUTES)];
        let mut stand_ins = stand_ins.into_iter().map(|(name, text)| root(&Arc::new(Source::new(name, text))));
        while let Some(next) = pending.pop_front().or_else(|| stand_ins.next()) {
            if next
                .namespace
                .as_ref()
                .is_some_and(|namespace| seen.contains(&(next.source.path().into(), namespace.clone())))
            {
                continue;
            }
            match read(next, version, resolver) {
                Ok(document) if seen.insert((document.source.path().into(), document.target.clone())) => {
                    pending.extend(all.references(&document, &seen, resolver));
                    all.documents.push(document);
                }
                Ok(_) => {}
                Err(problem) => {
                    all.is_unusable = true;
                    all.problems.push(problem);
                }
            }
        }
        all
    }

    fn references(
        &mut self,
        document: &SchemaDocument,
        seen: &HashSet<(PathBuf, String)>,
        resolver: &Resolver,
    ) -> Vec<Pending> {
        let mut pending = Vec::new();
        let mut inclusions = Vec::new();
        for node in document
            .root()
            .children()
            .filter(|node| matches!(node.kind(), "include" | "import" | "redefine" | "override"))
        {
            let is_included = node.kind() != "import";
            let namespace = if is_included { &document.target } else { node.get("namespace").unwrap_or_default() };
            if is_included && node.get("schemaLocation").is_none() {
                self.problems.push(Problem {
                    severity: Severity::Warning,
                    ..node.error("", "this names no file, so it is ignored")
                });
                continue;
            }
            self.imports_xml |= namespace == XML;
            let sought = Sought {
                system: node.get("schemaLocation"),
                namespace: Some(namespace).filter(|_| !is_included),
                extension: Some("xsd"),
                ..Sought::default()
            };
            // These are built in, so they are not worth a search.
            let is_built_in = !is_included && matches!(namespace, XML | XS | XSI);
            let find = if is_built_in { Resolver::find_as_named } else { Resolver::find };
            let path = find(resolver, &sought, &document.path);
            inclusions.extend(path.iter().filter(|_| is_included).map(|path| (node.id, path.clone())));
            if path.as_ref().is_ok_and(|path| seen.contains(&(path.clone(), namespace.into()))) {
                continue;
            }
            match path.and_then(|path| resolver.open_file(&path, lacuna_rules::text::encoding::decode_xml)) {
                Ok(source) => pending.push(Pending { source, namespace: Some(namespace.into()), is_included }),
                Err(_) if is_built_in => {}
                Err(missing) => {
                    let problem = missing.module_problem(&format!("this {}", node.kind()), node.span("schemaLocation"));
                    let problem = problem.within(&document.source);
                    if is_included {
                        self.problems.push(Problem { severity: Severity::Warning, ..problem.clone() });
                    }
                    self.unread.entry(namespace.into()).or_insert(problem);
                }
            }
        }
        self.inclusions.push(inclusions);
        pending
    }

    /// The documents that an `include` or a `redefine` brings in, however indirectly.
    pub fn brought_by(&self, reference: Node) -> Vec<&SchemaDocument> {
        let own = self.documents.iter().position(|document| std::ptr::eq(document, reference.document));
        let direct = own.iter().flat_map(|&own| &self.inclusions[own]).filter(|inclusion| inclusion.0 == reference.id);
        let mut pending: Vec<_> = direct.map(|inclusion| &*inclusion.1).collect();
        let mut seen = HashSet::default();
        let mut brought = Vec::new();
        while let Some(path) = pending.pop() {
            let is_meant =
                |document: &SchemaDocument| *document.path == *path && document.target == reference.document.target;
            if let Some(at) = self.documents.iter().position(is_meant).filter(|&at| seen.insert(at)) {
                brought.push(&self.documents[at]);
                pending.extend(self.inclusions[at].iter().map(|inclusion| &*inclusion.1));
            }
        }
        brought
    }

    fn name_components(&mut self) {
        let originals = self
            .documents
            .iter()
            .enumerate()
            .flat_map(|(at, document)| document.root().children().map(move |node| (at, node)));
        let mut redefines: Vec<_> =
            originals.clone().filter(|(_, node)| matches!(node.kind(), "redefine" | "override")).collect();
        // A redefinition builds on those in the files that it brings in, wherever else these are included too.
        redefines.reverse();
        redefines.sort_by_cached_key(|(_, node)| self.brought_by(*node).len());
        let redefinitions = redefines.into_iter().flat_map(|(at, node)| node.children().map(move |child| (at, child)));
        for (is_original, (at, node)) in
            originals.map(|found| (true, found)).chain(redefinitions.map(|found| (false, found)))
        {
            let Some(space) = Space::of(node.kind()) else {
                let others = ["include", "import", "redefine", "override", "defaultOpenContent"];
                if !others.contains(&node.kind()) {
                    self.problems.push(misplaced(node));
                }
                continue;
            };
            let Some(name) = node.get("name") else {
                self.problems.push(node.error("name", "expected a `name` here"));
                continue;
            };
            let key = (space, namespaces::expand(&node.document.target, name));
            let is_replaced = |&other: &(usize, NodeId)| self.overrides(node.parent(), self.node(other));
            if node.parent().kind() == "override"
                && !self.named.get(&key).is_some_and(|all| all.iter().any(is_replaced))
            {
                continue;
            }
            let definitions = self.named.entry(key).or_default();
            match definitions.first() {
                Some(first) if is_original && first.0 == at => {
                    self.problems.push(node.error("name", format!("{} is defined twice", quote(name))))
                }
                // Two copies of one file are often imported under different addresses.
                Some(_) if is_original => {}
                _ => definitions.push((at, node.id)),
            }
        }
    }

    fn house_guests(&mut self) {
        let guests = self.named.values().flatten().filter(|&&guest| self.node(guest).parent().kind() == "override");
        let defaults_of = |guest| DEFAULTS.map(|name| self.host_of(self.node(guest)).get(name).map(String::from));
        let guests: Vec<_> = guests.map(|&guest| (guest, defaults_of(guest))).collect();
        for ((document, node), defaults) in guests {
            self.documents[document].guests.push((node, defaults));
        }
    }

    /// The root of the file that a node counts as a part of. For what overrides a definition, it is that one's file.
    pub fn host_of<'d>(&'d self, node: Node<'d>) -> Node<'d> {
        let guest = node.lineage().find(|outer| outer.parent().kind() == "override");
        let original =
            guest.and_then(|guest| self.named.get(&(Space::of(guest.kind())?, guest.global_name()))?.first());
        original.map_or(node, |&original| self.node(original)).document.root()
    }

    /// False for a definition that is overridden, and for a child of `override` that has nothing to replace.
    pub fn holds(&self, definition: Node) -> bool {
        let Some(space) = Space::of(definition.kind()).filter(|_| definition.is_global()) else { return true };
        let all = self.named.get(&(space, definition.global_name())).map_or(&[][..], Vec::as_slice);
        let is_guest = |node: Node| node.parent().kind() == "override";
        match all.iter().map(|&other| self.node(other)).rfind(|&other| is_guest(other)) {
            Some(last) => last.key() == definition.key() || !self.overrides(last.parent(), definition),
            None => !is_guest(definition),
        }
    }

    fn overrides(&self, reference: Node, definition: Node) -> bool {
        self.brought_by(reference).into_iter().any(|document| std::ptr::eq(document, definition.document))
    }

    pub fn is_known_to_wildcards(&self, name: &str) -> bool {
        let (namespace, _) = namespaces::split(name);
        namespace != XSI && (namespace != XML || self.imports_xml)
    }

    /// The files that someone has written, without those that describe what is built in.
    pub fn written_documents(&self) -> impl Iterator<Item = &SchemaDocument> {
        self.documents.iter().filter(|document| {
            document.target != XS && ![XML_ATTRIBUTES, XSI_ATTRIBUTES].contains(&document.source.text())
        })
    }

    /// The definition that a child of `redefine` replaces.
    pub fn replaced_by(&self, redefinition: Node) -> Option<Node<'_>> {
        let all = self.named.get(&(Space::of(redefinition.kind())?, redefinition.global_name()))?;
        let own = all.iter().position(|&definition| self.node(definition).key() == redefinition.key())?;
        Some(self.node(all[own.checked_sub(1)?]))
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.documents.iter().flat_map(SchemaDocument::nodes)
    }

    /// Those that neither a `vc:` attribute nor an `override` has taken out of the schema.
    pub fn constraints_in_force(&self) -> impl Iterator<Item = Node<'_>> {
        let constraints = self.nodes().filter(|node| matches!(node.kind(), "unique" | "key" | "keyref"));
        constraints.filter(|node| node.lineage().all(|outer| !outer.is_left_out() && self.holds(outer)))
    }

    fn node(&self, (document, id): (usize, NodeId)) -> Node<'_> {
        Node { document: &self.documents[document], id }
    }

    /// The definition that a reference at `from` means. Inside a redefinition, its own name means the one before.
    pub fn find(&self, space: Space, name: String, from: Node) -> Option<Node<'_>> {
        let all = self.named.get(&(space, name))?;
        let encloses = |definition: &(usize, NodeId)| {
            let node = self.node(*definition);
            // A type inside a redefined type is derived from the new one.
            let is_type = |id| matches!(Node { id, ..from }.kind(), "simpleType" | "complexType");
            let owner =
                from.document.tree.lineage(from.id).find(|&id| id == node.id || (space == Space::Type && is_type(id)));
            std::ptr::eq(node.document, from.document) && owner == Some(node.id)
        };
        let is_self_reference = (space != Space::Type || matches!(from.kind(), "restriction" | "extension"))
            && all.len() > 1
            && from.lineage().any(|outer| outer.kind() == "redefine");
        let own = all.iter().skip(1).position(encloses).filter(|_| is_self_reference);
        Some(self.node(all[own.unwrap_or(all.len() - 1)]))
    }

    /// The name and the definition that holds of each component of one kind.
    pub fn all(&self, space: Space) -> impl Iterator<Item = (&str, Node<'_>)> {
        let of_kind = self.named.iter().filter(move |(key, _)| key.0 == space);
        of_kind.filter_map(|(key, definitions)| Some((&*key.1, self.node(*definitions.last()?))))
    }
}

pub fn misplaced(node: Node) -> Problem {
    node.error("", format!("{} cannot stand here in a schema", quote(node.document.tree.name(node.id))))
}

fn read(
    Pending { source, namespace, is_included }: Pending,
    version: XsdVersion,
    resolver: &Resolver,
) -> Result<SchemaDocument, Problem> {
    let tree = crate::languages::dtd::parse_with_subset(&source, resolver)?;
    let path = source.path().into();
    let root = tree.root().unwrap_or_default();
    let has_conditions = tree.names().any(|name| namespaces::split(name).0 == VC);
    let mut document = SchemaDocument {
        source,
        path,
        tree,
        root,
        target: String::new(),
        is_chameleon: false,
        has_conditions,
        version,
        guests: Vec::new(),
    };
    let root = document.root();
    let own = document.root().get("targetNamespace").unwrap_or_default();
    if root.kind() != "schema" {
        return Err(root.error("", format!("expected the root element `schema` in the namespace {}", quote(XS))));
    }
    (document.target, document.is_chameleon) = match namespace {
        Some(namespace) if is_included && own.is_empty() => (namespace, true),
        Some(namespace) if namespace != own => {
            return Err(root.error(
                "targetNamespace",
                format!("expected the target namespace {}, which this file is read for", quote(&namespace)),
            ));
        }
        _ => (own.into(), false),
    };
    Ok(document)
}
