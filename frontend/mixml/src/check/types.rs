//! From written types to semantic ones, with their kinds checked.

use mortise_source::{Diagnostic, ErrorKind, Span};

use super::describe::count;
use super::{Checker, type_error};
use crate::Fallible;
use crate::signature::{Component, Polarity, Signature, TYPE_LABEL};
use crate::syntax::ast::{self, Arity, Binder, TypeKind};
use crate::types::{Former, Type, Variable};

/// A moment of the check. The abstract types created after it are local to what started then.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    first_variable: Variable,
    start: u32,
}

impl<'a> Checker<'a> {
    /// A type of any kind. The modules in it leave their tasks to the caller.
    pub(super) fn ty(&mut self, written: &'a ast::Type) -> Fallible<Type> {
        let (former, parts) = match &written.kind {
            TypeKind::Of(module) => return self.type_in(module),
            TypeKind::Int => (Former::Int, Vec::new()),
            TypeKind::String => (Former::String, Vec::new()),
            TypeKind::Tuple(parts) => (Former::Tuple, self.proper_types(parts)?),
            TypeKind::Variant(alternatives) => (Former::Variant, self.proper_types(alternatives)?),
            TypeKind::Arrow(domain, range) => {
                (Former::Arrow, vec![self.proper_type(domain)?, self.proper_type(range)?])
            }
            TypeKind::Function(binders, body) if binders.is_empty() => {
                return self.proper_type(body);
            }
            TypeKind::Function(binders, body) => {
                return self.binding_type(Former::Function(binders.len()), binders, body);
            }
            TypeKind::Forall(binders, body) => {
                return self.binding_type(Former::Forall(binders.len()), binders, body);
            }
            TypeKind::Apply(function, arguments) => {
                let function = self.ty(function)?;
                require_arguments(self.found.types.arity(function), arguments.len(), written.span)?;
                let arguments = self.proper_types(arguments)?;
                return Ok(self.found.types.apply(function, &arguments));
            }
        };
        Ok(self.found.types.make(former, &parts))
    }

    /// A type of kind `#`.
    fn proper_type(&mut self, written: &'a ast::Type) -> Fallible<Type> {
        let ty = self.ty(written)?;
        require_arguments(self.found.types.arity(ty), 0, written.span).map(|()| ty)
    }

    fn proper_types(&mut self, written: &'a [ast::Type]) -> Fallible<Vec<Type>> {
        written.iter().map(|part| self.proper_type(part)).collect()
    }

    /// A type of kind `#` that the main pass meets.
    pub(super) fn annotation(&mut self, written: &'a ast::Type) -> Fallible<Type> {
        self.all_passes(|checker| checker.proper_type(written))
    }

    fn binding_type(
        &mut self,
        former: Former,
        binders: &[Binder],
        body: &'a ast::Type,
    ) -> Fallible<Type> {
        let variables = self.bind_type_variables(binders, body.span);
        let body = self.proper_type(body)?;
        Ok(self.found.types.close(former, &variables, body))
    }

    pub(super) fn bind_type_variables(&mut self, binders: &[Binder], span: Span) -> Vec<Variable> {
        let bind = |binder: &Binder| {
            let variable = self.new_variable(binder.name, 0);
            let ty = self.found.types.variable(variable);
            self.bindings.insert(binder.id, Signature::of_type(Polarity::Transparent, ty, span));
            variable
        };
        binders.iter().map(bind).collect()
    }

    fn type_in(&mut self, module: &'a ast::Module) -> Fallible<Type> {
        let scope = self.open_scope();
        let signature = self.static_pass(|checker| checker.complete_module(module))?;
        match signature.field(TYPE_LABEL.into()).and_then(Signature::component) {
            Some(&Component::Type(ty)) => self.close_scope(scope, ty, module.span),
            _ => type_error(module.span, format!("expected a type, found {}", signature.noun())),
        }
    }

    pub(super) fn open_scope(&mut self) -> Scope {
        Scope { first_variable: self.found.types.next_variable(), start: self.tick() }
    }

    /// Passes `ty` on unless it mentions an abstract type that was created in `scope`.
    pub(super) fn close_scope(&self, scope: Scope, ty: Type, span: Span) -> Fallible<Type> {
        let types = &self.found.types;
        let local = types.find_variable(ty, scope.first_variable, |variable| {
            types[variable].birth > scope.start && types[variable].definition.is_none()
        });
        let Some(local) = local else { return Ok(ty) };
        let message = format!(
            "the abstract type `{}` would escape the module that creates it",
            types[local].name
        );
        Err(Diagnostic::error(ErrorKind::Type, span, message)
            .help("declare that module further out")
            .into())
    }
}

pub(super) fn require_arguments(wanted: Arity, given: usize, span: Span) -> Fallible<()> {
    if wanted == given {
        return Ok(());
    }
    type_error(span, format!("this takes {}, but is given {given}", count(wanted, "type argument")))
}
