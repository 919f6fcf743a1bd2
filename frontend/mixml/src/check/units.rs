//! Units: their signatures, their instances, and when one can stand for another.

use std::rc::Rc;

use mortise_source::{Map, Set, Span, Symbol};

use super::merge::{Meeting, require_complete};
use super::modules::missing_field;
use super::{Checked, Checker, type_error};
use crate::Fallible;
use crate::signature::{
    Component, InstanceId, Leaf, Polarity, Signature, UnitSignature, ValueType, dotted,
};
use crate::syntax::ast::{self, NodeId};
use crate::types::{Substitution, Type, Types, Variable, VariableInfo};

/// A copy of a unit's signature, whose variables are made when they are first needed.
pub struct Instance {
    pub unit: NodeId,
    /// Each of the unit's imports and abstract types, with this instance's copy of it.
    pub copies: Vec<(Variable, Variable)>,
    enclosing: Vec<InstanceId>,
    /// The unit in which the instance is made, and when.
    home: NodeId,
    birth: u32,
    renamed: Map<Type, Type>,
}

/// Takes types from the terms of a unit into those of one instance.
struct Renaming<'a> {
    found: &'a mut Checked,
    instance: InstanceId,
}

impl Substitution for Renaming<'_> {
    fn types(&mut self) -> &mut Types {
        &mut self.found.types
    }

    fn memory(&mut self) -> &mut Map<Type, Type> {
        &mut self.found.instances[self.instance.0].renamed
    }

    fn image(&mut self, variable: Variable) -> Type {
        let Checked { types, instances, .. } = self.found;
        let (instance, info) = (&mut instances[self.instance.0], types[variable].clone());
        if info.unit != instance.unit {
            let free = types.variable(variable);
            let enclosing = instance.enclosing.clone();
            return enclosing.into_iter().fold(free, |ty, outer| self.found.rename(ty, outer));
        }
        if let Some(definition) = info.definition {
            return self.substitute(definition);
        }
        let copy = types.new_variable(VariableInfo {
            unit: instance.home,
            birth: instance.birth,
            hidden: None,
            ..info
        });
        instance.copies.push((variable, copy));
        types.variable(copy)
    }
}

impl Checked {
    fn rename(&mut self, ty: Type, instance: InstanceId) -> Type {
        Renaming { found: self, instance }.substitute(ty)
    }
}

impl<'a> Checker<'a> {
    fn abstract_over(&mut self, body: &'a ast::Module) -> Fallible<UnitSignature> {
        let outer = std::mem::replace(&mut self.unit, body.id);
        let signature = self.static_pass(|checker| checker.module(body))?;
        self.unit = outer;
        Ok(UnitSignature { unit: body.id, body: signature, enclosing: Vec::new() })
    }

    pub(super) fn unit_body(&mut self, body: &'a ast::Module) -> Fallible<UnitSignature> {
        let unit = self.abstract_over(body)?;
        self.found.units.insert(body.id, unit.clone());
        Ok(unit)
    }

    pub(super) fn unit_signature(
        &mut self,
        written: &'a ast::Signature,
    ) -> Fallible<UnitSignature> {
        let unit = self.abstract_over(&written.body)?;
        if let Some((labels, leaf)) =
            unit.body.first_leaf(|_, leaf| leaf.polarity == Polarity::Export)
        {
            let inside = super::merge::contains(written.body.span, leaf.site);
            let what = if labels.is_empty() {
                leaf.component.noun().to_owned()
            } else {
                format!("`{}`", dotted(&labels))
            };
            let message = format!("a signature holds only specifications, but this defines {what}");
            return type_error(if inside { leaf.site } else { written.body.span }, message);
        }
        for (labels, span) in &written.paths {
            labels.iter().try_fold(&unit.body, |signature, &label| {
                signature.field(label).ok_or_else(|| {
                    Box::new(missing_field(signature, "the signature", label, *span))
                })
            })?;
        }
        let listed: Set<&[Symbol]> = written.paths.iter().map(|(labels, _)| &labels[..]).collect();
        let is_listed =
            |labels: &[Symbol]| (1..=labels.len()).any(|length| listed.contains(&labels[..length]));
        Ok(UnitSignature {
            body: unit.body.flip(|labels, _| is_listed(labels) != written.lists_imports),
            ..unit
        })
    }

    /// The unit's signature with fresh imports and abstract types.
    pub(super) fn instantiate(
        &mut self,
        unit: &UnitSignature,
        site: Span,
    ) -> (InstanceId, Signature) {
        let (instance, birth) = (InstanceId(self.found.instances.len()), self.tick());
        self.found.instances.push(Instance {
            unit: unit.unit,
            copies: Vec::new(),
            enclosing: unit.enclosing.clone(),
            home: self.unit,
            birth,
            renamed: Map::default(),
        });
        let signature = unit.body.map_leaves(|labels, leaf| {
            let component = match &leaf.component {
                Component::Value(ty) => {
                    Component::Value(ValueType::InInstance(Rc::new(ty.clone()), instance))
                }
                Component::Type(ty) => {
                    let ty = self.found.rename(*ty, instance);
                    if let Some(copy) = self.found.types.as_variable(ty)
                        && self.found.types[copy].birth == birth
                        && leaf.polarity != Polarity::Transparent
                    {
                        self.found.types[copy].name = self.type_name(labels);
                    }
                    Component::Type(ty)
                }
                Component::Coercions { data, content } => Component::Coercions {
                    data: self.found.rename(*data, instance),
                    content: self.found.rename(*content, instance),
                },
                Component::Unit(inner) => {
                    let enclosing = [&inner.enclosing[..], &[instance]].concat();
                    Component::Unit(UnitSignature { enclosing, ..inner.clone() })
                }
            };
            Leaf { component, site, ..*leaf }
        });
        (instance, signature)
    }

    /// A value is in scope only after the text that gives its type, which is checked by then.
    pub(super) fn value_type(&mut self, ty: &ValueType) -> Type {
        match ty {
            ValueType::Of(node) => self.found.type_of(*node),
            ValueType::InInstance(inner, instance) => {
                let ty = self.value_type(inner);
                self.found.rename(ty, *instance)
            }
        }
    }

    /// An export must fit the import that it meets, and each of two imports the other.
    pub(super) fn check_units_agree(
        &mut self,
        meeting: &Meeting,
        left: &UnitSignature,
        right: &UnitSignature,
    ) -> Fallible<()> {
        for (offered, wanted, wanted_leaf) in
            [(left, right, &meeting.right), (right, left, &meeting.left)]
        {
            if wanted_leaf.polarity == Polarity::Import {
                self.check_subtype(offered, wanted, meeting.span).map_err(|cause| {
                    let problem =
                        format!("is a unit that does not match its signature: {}", cause.message);
                    let mut error = meeting.error(&problem, "one side", "the other side");
                    error.labels =
                        if cause.labels.is_empty() { error.labels } else { cause.labels };
                    error
                })?;
            }
        }
        Ok(())
    }

    fn check_subtype(
        &mut self,
        offered: &UnitSignature,
        wanted: &UnitSignature,
        span: Span,
    ) -> Fallible<()> {
        [offered, wanted].into_iter().try_for_each(|unit| self.count_copy(&unit.body, span))?;
        self.all_passes(|checker| {
            let (_, offered) = checker.instantiate(offered, span);
            let (_, wanted) = checker.instantiate(wanted, span);
            let linked = checker.merge(wanted.flip(|_, _| true), offered, span, &mut Vec::new())?;
            require_complete(&linked, "a unit may export more and import less than its signature")
        })
    }
}
