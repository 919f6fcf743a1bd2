//! The static pass over modules: it finds their signatures and leaves the rest as tasks.

use mortise_source::{Diagnostic, ErrorKind, Map, Span, Symbol};

use super::merge::require_complete;
use super::{Checker, Task, type_error};
use crate::Fallible;
use crate::signature::{
    COERCIONS_LABEL, Component, Polarity, Signature, TYPE_LABEL, ValueType, dotted, is_written,
};
use crate::syntax::ast::{self, Declaration, Link, Module, ModuleKind, Path};
use crate::types::Hidden;

impl<'a> Checker<'a> {
    pub(super) fn module(&mut self, module: &'a Module) -> Fallible<Signature> {
        let span = module.span;
        let value =
            |polarity| Signature::leaf(polarity, Component::Value(ValueType::Of(module.id)), span);
        let visible = match &module.kind {
            ModuleKind::Structure(declarations) => return self.structure(declarations),
            ModuleKind::Value(expr) => {
                self.defer(Task::Value(module.id, expr));
                return Ok(value(Polarity::Export));
            }
            ModuleKind::ValueImport(written) => {
                self.defer(Task::ValueImport(module.id, written));
                return Ok(value(Polarity::Import));
            }
            ModuleKind::Type(written) => {
                return Ok(Signature::of_type(Polarity::Transparent, self.ty(written)?, span));
            }
            ModuleKind::TypeImport(arity) => {
                let variable = self.new_variable(self.type_name(&[]), *arity);
                return Ok(Signature::of_type(
                    Polarity::Import,
                    self.found.types.variable(variable),
                    span,
                ));
            }
            ModuleKind::Data(content) => return self.data(Polarity::Export, content, span),
            ModuleKind::DataImport(content) => return self.data(Polarity::Import, content, span),
            ModuleKind::Unit(body) => {
                return Ok(Signature::leaf(
                    Polarity::Export,
                    Component::Unit(self.unit_body(body)?),
                    span,
                ));
            }
            ModuleKind::UnitImport(written) => {
                let unit = self.unit_signature(written)?;
                return Ok(Signature::leaf(Polarity::Import, Component::Unit(unit), span));
            }
            ModuleKind::Project(structure, label) => return self.project(structure, *label, span),
            ModuleKind::Link(link) if !link.seals => {
                let left = self.left_operand(link)?;
                let right = self.module(&link.right)?;
                // An annotated declaration is a link of two leaves, which its label names.
                let own_label = self.labels.last().filter(|_| left.own_component().is_some());
                let mut labels = own_label.into_iter().copied().collect();
                return self.merge(left, right, link.right.span, &mut labels);
            }
            ModuleKind::Link(link) => {
                let outside = self.left_operand(link)?;
                let visible = outside.exported();
                self.defer(Task::Sealed { outside, body: &link.right, span });
                visible
            }
            ModuleKind::Seal(body, written) => {
                let unit = self.unit_signature(written)?;
                let (_, visible) = self.instantiate(&unit, written.body.span);
                self.defer(Task::Sealed { outside: visible.flip(|_, _| true), body, span });
                visible
            }
            ModuleKind::Path(path) => self.resolve(path, span)?.exported(),
            ModuleKind::New(unit) => self.new_instance(module, unit)?,
        };
        self.count_copy(&visible, span)?;
        self.found.visible.insert(module.id, visible.clone());
        Ok(visible)
    }

    pub(super) fn defer(&mut self, task: Task<'a>) {
        self.tasks.push((self.unit, task));
    }

    /// The signature of a module that stands in a type or an expression.
    pub(super) fn complete_module(&mut self, module: &'a Module) -> Fallible<Signature> {
        if let ModuleKind::Path(path) = &module.kind {
            return self.resolve(path, module.span).cloned();
        }
        let signature = self.module(module)?;
        require_complete(
            &signature,
            "a module inside an expression or a type cannot have imports",
        )?;
        Ok(signature)
    }

    fn resolve(&self, path: &Path, span: Span) -> Fallible<&Signature> {
        let Some(mut signature) = self.bindings.get(&path.root.id) else {
            let message = format!("`{}` cannot be used here", path.root.name);
            return Err(Diagnostic::error(ErrorKind::Name, span, message).into());
        };
        for (index, &label) in path.labels.iter().enumerate() {
            signature = signature.field(label).ok_or_else(|| {
                let owner = dotted(&[&[path.root.name], &path.labels[..index]].concat());
                missing_field(signature, &format!("`{owner}`"), label, span)
            })?;
        }
        Ok(signature)
    }

    fn left_operand(&mut self, link: &'a Link) -> Fallible<Signature> {
        let left = self.module(&link.left)?;
        self.bindings.insert(link.binder.id, left.clone());
        Ok(left)
    }

    pub(super) fn labelled<T>(
        &mut self,
        declaration: &Declaration,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.labels.push(declaration.binder.name);
        let result = inside(self);
        self.labels.pop();
        result
    }

    /// The name of a type at `labels` within the current declaration: the end of its path.
    pub(super) fn type_name(&self, labels: &[Symbol]) -> Symbol {
        let path = self.labels.iter().chain(labels).rev().filter(|label| is_written(label));
        let mut shown: Vec<Symbol> = path.take(2).copied().collect();
        shown.reverse();
        if shown.is_empty() { Symbol::new("t") } else { Symbol::new(&dotted(&shown)) }
    }

    /// Only declarations of one label meet, so each label's are linked apart, from the right.
    fn structure(&mut self, declarations: &'a [Declaration]) -> Fallible<Signature> {
        let mut fields = Vec::with_capacity(declarations.len());
        for declaration in declarations {
            let field =
                self.labelled(declaration, |checker| checker.module(&declaration.module))?;
            if declaration.is_field {
                self.bindings.insert(declaration.binder.id, field.clone());
                fields.push((declaration, field));
            }
        }
        let mut merged: Map<Symbol, (Signature, Span)> = Map::default();
        for (declaration, mut field) in fields.into_iter().rev() {
            let (label, mut span) = (declaration.binder.name, declaration.module.span);
            if let Some((later, later_span)) = merged.remove(&label) {
                field = self.merge(field, later, later_span, &mut vec![label])?;
                span = span.to(later_span);
            }
            merged.insert(label, (field, span));
        }
        Ok(merged.into_iter().map(|(label, (field, _))| (label, field)).collect())
    }

    fn data(
        &mut self,
        polarity: Polarity,
        content: &'a ast::Type,
        span: Span,
    ) -> Fallible<Signature> {
        let content = self.ty(content)?;
        let variable = self.new_variable(self.type_name(&[]), self.found.types.arity(content));
        if polarity == Polarity::Export {
            self.found.types[variable].hidden = Some(Hidden::DataContent(content));
        }
        let data = self.found.types.variable(variable);
        let components = [
            (TYPE_LABEL, Component::Type(data)),
            (COERCIONS_LABEL, Component::Coercions { data, content }),
        ];
        let field =
            |(label, component)| (Symbol::new(label), Signature::leaf(polarity, component, span));
        Ok(components.into_iter().map(field).collect())
    }

    fn project(&mut self, structure: &'a Module, label: Symbol, span: Span) -> Fallible<Signature> {
        let whole = self.module(structure)?;
        let Some(field) = whole.field(label) else {
            return Err(missing_field(&whole, "this module", label, span).into());
        };
        if field.imports() < whole.imports() {
            let others = whole.fields().filter(|&(other, _)| other != label);
            let others: Signature = others.map(|(other, field)| (other, field.clone())).collect();
            require_complete(
                &others,
                "a projection, a `let` or an application hides it, so no later link can",
            )?;
        }
        Ok(field.clone())
    }

    fn new_instance(&mut self, module: &Module, operand: &'a Module) -> Fallible<Signature> {
        let signature = self.module(operand)?;
        let Some(Component::Unit(unit)) = signature.component() else {
            return type_error(
                operand.span,
                format!("expected a unit, found {}", signature.noun()),
            );
        };
        require_complete(&signature, "only a unit that is defined can be instantiated")?;
        let (instance, visible) = self.instantiate(unit, module.span);
        self.found.instance_at.insert(module.id, instance);
        Ok(visible)
    }

    /// The imports of `outside` are the sealed types. They are defined only while `body` is
    /// checked, and then for every type that mentions them: that is the cure for double vision.
    pub(super) fn check_sealed(
        &mut self,
        outside: Signature,
        body: &'a Module,
        span: Span,
    ) -> Fallible<()> {
        let mut sealed = Vec::new();
        outside.for_each_leaf(|_, leaf| {
            if let (Polarity::Import, Component::Type(ty)) = (leaf.polarity, &leaf.component) {
                sealed.extend(self.found.types.as_variable(*ty));
            }
        });
        self.all_passes(|checker| {
            let inside = checker.module(body)?;
            let linked = checker.merge(outside, inside, body.span, &mut Vec::new())?;
            require_complete(&linked, "sealing closes a module, so no later link can define it")
                .map_err(|mut error| {
                    error.span =
                        if super::merge::contains(span, error.span) { error.span } else { span };
                    error
                })
        })?;
        for variable in sealed {
            let info = &mut self.found.types[variable];
            info.hidden = info.definition.take().map(Hidden::Representation);
        }
        Ok(())
    }
}

pub(super) fn missing_field(
    signature: &Signature,
    owner: &str,
    label: Symbol,
    span: Span,
) -> Diagnostic {
    Diagnostic::error(ErrorKind::Name, span, format!("{owner} has no field `{label}`"))
        .suggest(&label, signature.fields().map(|(known, _)| known.as_str()))
}
