//! What XML Schema asks of documents: alternatives, `xsi:type`, `xsi:nil`, and no use of what is abstract or missing.

use super::alternatives;
use super::derivation::ANY_TYPE;
use crate::schema::{
    Binding, Bindings, Content, Conventions, ElementId, Instance, Particle, Reserved, Schema, Settlement, Standing,
    TypeId, Typer, Typing,
};
use crate::syntax::namespaces::{self, Scope};
use crate::syntax::tree::{Attribute, Closing, NameId, NodeId};
use crate::xsd_version::XsdVersion;
use lacuna_rules::problem::{Code, Problem};
use lacuna_rules::text::wording::{alternatives, quote};

const TYPE: &str = "{http://www.w3.org/2001/XMLSchema-instance}type";
const NIL: &str = "{http://www.w3.org/2001/XMLSchema-instance}nil";
const LOCATION: &str = "{http://www.w3.org/2001/XMLSchema-instance}schemaLocation";
const PLAIN_LOCATION: &str = "{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation";
/// Listing the types that would do reads all of them, so only the first faults get that advice.
const ADVISED_FAULTS: usize = 200;

pub fn conventions(version: XsdVersion) -> Conventions {
    Conventions {
        has_several_ids: version == XsdVersion::V1_1,
        prefers_declarations: version == XsdVersion::V1_1,
        has_namespaces: true,
        fallback_type: Some(ANY_TYPE),
        reserved_attributes: &[TYPE, NIL, LOCATION, PLAIN_LOCATION],
        is_exhaustive: true,
        typing: Some(Box::new(XsiTyping)),
        ..Conventions::default()
    }
}

#[derive(Debug)]
struct XsiTyping;

impl Typing for XsiTyping {
    fn begin<'i>(&'i self, instance: Instance<'i>) -> Box<dyn Typer + 'i> {
        let number = |name| instance.tree.name_id(name).map(|number| number as NameId);
        Box::new(XsiTyper { instance, xsi_type: number(TYPE), xsi_nil: number(NIL), advised: 0 })
    }

    fn names_for<'s>(&self, schema: &'s Schema, element: ElementId, attribute: &str) -> Vec<&'s str> {
        if attribute == TYPE { schema.types_for(element) } else { Vec::new() }
    }

    fn reserved_for(&self, schema: &Schema, element: ElementId) -> Vec<Reserved> {
        let own = schema.element(element).ty;
        let is_required = schema.ty(own).is_abstract;
        let has_subtypes = schema.types_for(element).iter().any(|name| schema.named_types.get(*name) != Some(&own));
        let ty = (is_required || has_subtypes).then_some(Reserved { name: TYPE, is_required, values: &[] });
        let nil = schema.element(element).is_nillable.then_some(Reserved {
            name: NIL,
            is_required: false,
            values: &["true", "false"],
        });
        ty.into_iter().chain(nil).collect()
    }
}

struct XsiTyper<'i> {
    instance: Instance<'i>,
    xsi_type: Option<NameId>,
    xsi_nil: Option<NameId>,
    advised: usize,
}

impl Typer for XsiTyper<'_> {
    fn settle(
        &mut self,
        node: NodeId,
        binding: &mut Binding,
        ancestors: Bindings,
        faults: &mut Vec<Problem>,
    ) -> Settlement {
        let schema = self.instance.schema;
        let declaration = binding.element.map(|element| &schema.elements[element]);
        // The binding may be the one that was settled last time.
        if let Some(declaration) = declaration {
            let has_choice = !declaration.alternatives.is_empty();
            let chosen =
                has_choice.then(|| alternatives::choose(self.instance, node, &declaration.alternatives, ancestors));
            binding.ty = chosen.flatten().or(Some(declaration.ty));
        }
        let xsi_type = self.attribute(node, self.xsi_type);
        if let Some(attribute) = xsi_type {
            faults.extend(self.retype(node, attribute, binding).err());
        }
        let mut settlement = Settlement { is_rebound: xsi_type.is_some(), ..Settlement::default() };
        if self.instance.tree.node(node).closing() == Closing::Unfinished {
            return settlement;
        }
        let ty = binding.ty.map(|ty| &schema.types[ty]);
        if let Some(lack) = declaration.and_then(|own| own.lack.as_ref()).or_else(|| ty?.lack.as_ref()) {
            faults.push(self.fault(node, |name| format!("the schema cannot check {name}, since {lack}")));
            binding.ty = None;
            return Settlement { is_exempt: true, ..settlement };
        }
        self.refuse_abstract(node, *binding, xsi_type.is_some(), faults);
        if schema.conventions.prefers_declarations {
            faults.extend(self.second_type(node, *binding, ancestors));
        }
        if let Some((attribute, element)) = self.attribute(node, self.xsi_nil).zip(binding.element) {
            settlement.is_exempt = self.is_nil(node, attribute, element, faults);
        }
        settlement
    }
}

impl<'i> XsiTyper<'i> {
    fn attribute(&self, node: NodeId, key: Option<NameId>) -> Option<&'i Attribute> {
        let key = key?;
        self.instance.tree.attributes_of(node).iter().find(|attribute| attribute.key == key)
    }

    #[cold]
    fn fault(&self, node: NodeId, message: impl Fn(&str) -> String) -> Problem {
        let tree = self.instance.tree;
        Problem::error(Code::Unexpected, tree.name_span(node), message(&quote(tree.name(node))))
    }

    /// A wildcard must not give an element another type than its name has in the same content model, or in a base's.
    fn second_type(&self, node: NodeId, binding: Binding, ancestors: Bindings) -> Option<Problem> {
        let Instance { schema, tree, .. } = self.instance;
        let model_of =
            |ty: TypeId| if let Content::Children(model) = &schema.types[ty].content { Some(model) } else { None };
        let parent =
            ancestors(tree.parent(node)).ty.filter(|&ty| model_of(ty).is_some_and(|own| own.wildcard().is_some()))?;
        let declared = schema.ancestry(parent).find_map(|(ty, _)| {
            let model = model_of(ty)?;
            if let Particle::Element(element) = model.particles[*model.named.get(tree.key(node))?] {
                Some(element)
            } else {
                None
            }
        })?;
        let is_sound =
            binding.element == Some(declared) || schema.derivation(binding.ty?, schema.elements[declared].ty).is_some();
        (!is_sound).then(|| {
            self.fault(node, |name| {
                format!("a wildcard gives {name} another type here than its parent declares for it")
            })
        })
    }

    fn refuse_abstract(&self, node: NodeId, binding: Binding, names_its_type: bool, faults: &mut Vec<Problem>) {
        let Instance { schema, tree, .. } = self.instance;
        if binding.element.is_some_and(|element| schema.elements[element].is_abstract) {
            let message = format!("{} is abstract, so it cannot be used itself", quote(tree.name(node)));
            faults.push(Problem::error(Code::Unexpected, tree.name_span(node), message));
        } else if binding.ty.is_some_and(|ty| schema.types[ty].is_abstract) && !names_its_type {
            let message = format!("the type of {} is abstract, so it needs an `xsi:type`", quote(tree.name(node)));
            faults.push(Problem::error(Code::Attribute, tree.name_span(node), message));
        }
    }

    #[cold]
    fn retype(&mut self, node: NodeId, attribute: &Attribute, binding: &mut Binding) -> Result<(), Problem> {
        let Instance { schema, tree, text, .. } = self.instance;
        let scope = Scope { tree, text, node };
        let written = tree.read(text, attribute.value).trim_ascii();
        let element = binding.element;
        let declared = element.zip(binding.ty);
        let is_allowed = |ty: TypeId| declared.is_none_or(|(element, own)| schema.may_retype(element, own, ty));
        binding.standing = Standing::Checked;
        let message = match scope.resolve(written).and_then(|name| schema.named_types.get(&*name)) {
            Some(&ty) if is_allowed(ty) && !schema.types[ty].is_abstract => {
                binding.ty = Some(ty);
                return Ok(());
            }
            Some(&ty) if is_allowed(ty) => format!("the type {} is abstract", quote(written)),
            Some(_) => format!("{} cannot stand for the type of {}", quote(written), quote(tree.name(node))),
            None => format!("there is no type {}", quote(written)),
        };
        // Its content was written for another type, so checking it would only repeat this.
        binding.ty = None;
        self.advised += 1;
        let usable = element.filter(|_| self.advised <= ADVISED_FAULTS).map(|element| schema.types_for(element));
        let spell = |name| scope.qualify(name, false).unwrap_or_else(|| namespaces::split(name).1.into());
        let usable: Vec<_> = usable.into_iter().flatten().map(spell).collect();
        let mut problem = Problem::error(Code::Attribute, attribute.quoted.unwrap_or(attribute.whole).span(), message);
        problem.help = (!usable.is_empty()).then(|| format!("it can be {}", alternatives(&usable)));
        Err(problem)
    }

    #[cold]
    fn is_nil(&self, node: NodeId, attribute: &Attribute, element: ElementId, faults: &mut Vec<Problem>) -> bool {
        let Instance { schema, tree, text, .. } = self.instance;
        let element = &schema.elements[element];
        let name = quote(tree.name(node));
        let written = tree.read(text, attribute.value).trim_ascii();
        let is_nil = matches!(written, "true" | "1");
        let has_content = tree.elements(node).next().is_some() || !tree.read(text, tree.node(node).value()).is_empty();
        let fault = match written {
            _ if !element.is_nillable => format!("{name} is not nillable, so it cannot have `xsi:nil`"),
            "false" | "0" => return false,
            _ if !is_nil => format!("expected `true` or `false` for `xsi:nil`, found {}", quote(written)),
            _ if has_content => format!("{name} is nil, so it must be empty"),
            _ if element.preset.fixed().is_some() => format!("{name} has a fixed value, so it cannot be nil"),
            _ => return true,
        };
        faults.push(Problem::error(Code::Attribute, tree.attribute_name_span(attribute), fault));
        is_nil
    }
}
