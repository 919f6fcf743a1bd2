//! `module rec`.
//!
//! Each body is read twice: for its types, when another first asks for one, and then in full. The
//! order of evaluation is OCaml's. A module of functions and lazy values is *safe*: the others reach
//! it through cells, which linking later removes, and it is evaluated after all that are not.

use std::rc::Rc;

use mortise_core::{CtorId, Expr, Span, Stmt, Symbol, VarId, builtin};
use mortise_typing::decl::{ExtensionDecl, FunctorType, ModuleType, TypeDecl, ValueDecl};
use mortise_typing::typed_module::ModuleExpr;
use mortise_typing::{Ident, Path};

use super::Supplier;
use crate::Elaborator;
use crate::context::Place;
use crate::env::{Binding, Identity, Module, StructureId, TypeRef, Value};

type Definition = (Ident, ModuleType, ModuleExpr);

pub(crate) struct Unfinished {
    definition: Rc<Definition>,
    place: Place,
}

/// Takes types from the module's body, and declares a cell for each value.
struct Forward {
    body: Module,
    cells: Vec<(Vec<Symbol>, VarId)>,
    span: Span,
}

impl Elaborator<'_> {
    pub(super) fn recursive_modules(&mut self, group: &[Definition]) {
        let shells: Vec<StructureId> =
            group.iter().map(|definition| self.shell(definition)).collect();
        shells.iter().for_each(|&shell| self.find_recursive_types(shell));
        if self.at.types_only {
            return;
        }
        let safe: Vec<bool> =
            group.iter().map(|it| self.checker.is_safe_module(&Path::Ident(it.0))).collect();
        let mut cells = Vec::new();
        for (at, (ident, ty, body)) in group.iter().enumerate() {
            let body = (Module::Structure(shells[at]), body.span);
            let declare = |this: &mut Self| this.view_through(ty, body, shells[at]);
            cells.push(if safe[at] {
                self.within(self.at.member(ident.name), declare)
            } else {
                Vec::new()
            });
        }
        for at in self.evaluation_order(group, &safe) {
            let (ident, _, body) = &group[at];
            let module = self.within(self.at.member(ident.name), |this| this.module(body));
            for (names, cell) in &cells[at] {
                if let Some(value) = self.value_member(&module, names) {
                    let value =
                        self.use_value(&value, self.tables[*cell].scheme.ty.clone(), body.span);
                    self.emit(Stmt::Define(*cell, value));
                }
            }
            match module {
                Module::Structure(_) => self.copy_members(&module, shells[at]),
                functor => self.bind(*ident, Binding::Module(functor)),
            }
        }
        for ((ident, ty, _), shell) in group.iter().zip(shells) {
            let claim = |this: &mut Self| this.declared_axioms(ty, &Module::Structure(shell));
            self.within(self.at.member(ident.name), claim);
        }
    }

    fn shell(&mut self, definition: &Definition) -> StructureId {
        let (ident, _, body) = definition;
        let shell = self.new_structure(super::unsealed(body).span);
        let place = self.at.member(ident.name);
        self.env[shell].unfinished =
            Some(Unfinished { definition: Rc::new(definition.clone()), place });
        self.bind(*ident, Binding::Module(Module::Structure(shell)));
        shell
    }

    /// Gives a recursive module its types, unless it has them or is getting them.
    pub(crate) fn find_recursive_types(&mut self, shell: StructureId) {
        let Some(Unfinished { definition, place }) = self.env[shell].unfinished.take() else {
            return;
        };
        let (_, ty, body) = &*definition;
        self.reading_types_only(place, |this| {
            let module = this.module(body);
            this.copy_members(&module, shell);
            // A module that is defined as itself has only the types of its signature.
            this.view_through(ty, (module, body.span), shell);
        });
    }

    /// Adds to `shell` the members of the signature `ty`, and gives the cells of its values.
    fn view_through(
        &mut self,
        ty: &ModuleType,
        body: (Module, Span),
        shell: StructureId,
    ) -> Vec<(Vec<Symbol>, VarId)> {
        let mut forward = Forward { body: body.0, cells: Vec::new(), span: body.1 };
        let view = self.realise(ty, self.env[shell].identity, &mut forward);
        self.copy_members(&view, shell);
        forward.cells
    }

    pub(super) fn copy_members(&mut self, from: &Module, into: StructureId) {
        if let Module::Structure(from) = *from {
            self.find_recursive_types(from);
            let members = self.env[from].members.clone();
            self.env[into].members.extend(members);
        }
    }

    fn evaluation_order(&mut self, group: &[Definition], safe: &[bool]) -> Vec<usize> {
        let idents: Vec<Ident> = group.iter().map(|definition| definition.0).collect();
        let needs = |(at, (_, _, body)): (usize, &Definition)| {
            let used = if safe[at] { Vec::new() } else { self.checker.mentioned_by(body, &idents) };
            (0..group.len()).filter(|&other| used.contains(&group[other].0)).collect()
        };
        let needs: Vec<Vec<usize>> = group.iter().enumerate().map(needs).collect();
        let (mut order, mut visited) = (Vec::new(), vec![false; group.len()]);
        (0..group.len()).for_each(|at| visit_after_needs(at, &needs, &mut visited, &mut order));
        order.sort_by_key(|&at| safe[at]);
        order
    }
}

fn visit_after_needs(
    at: usize,
    needs: &[Vec<usize>],
    visited: &mut [bool],
    order: &mut Vec<usize>,
) {
    if !std::mem::replace(&mut visited[at], true) {
        needs[at].iter().for_each(|&other| visit_after_needs(other, needs, visited, order));
        order.push(at);
    }
}

impl Supplier for Forward {
    fn ty(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        _: &TypeDecl,
    ) -> Option<TypeRef> {
        elaborator.type_member(&self.body, names)
    }

    fn value(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &ValueDecl,
    ) -> Option<Value> {
        if decl.stage != 0 {
            return None;
        }
        let scheme = elaborator.declared_scheme(decl.ty);
        let place = elaborator.place_literal(self.span);
        let undefined = Expr::raise(
            builtin::UNDEFINED_RECURSIVE_MODULE,
            vec![place],
            scheme.ty.clone(),
            self.span,
        );
        let cell = elaborator.new_var(*names.last()?, scheme, decl.span);
        elaborator.emit(Stmt::Declare(cell, undefined));
        self.cells.push((names.to_vec(), cell));
        Some(Value::Forward(cell))
    }

    fn extension(&mut self, _: &mut Elaborator, _: &[Symbol], _: &ExtensionDecl) -> Option<CtorId> {
        None
    }

    fn functor(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        _: &FunctorType,
    ) -> Option<Module> {
        elaborator.module_member(&self.body, names)
    }

    fn identity(&mut self, elaborator: &mut Elaborator, names: &[Symbol]) -> Option<Identity> {
        elaborator
            .module_member(&self.body, names)
            .map(|module| elaborator.env.identity_of(&module))
    }
}
