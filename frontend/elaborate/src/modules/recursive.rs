//! `module rec`.
//!
//! Each body is read twice: for its types, when another first asks for one, and then in full. The
//! order of evaluation is OCaml's. A module of functions and lazy values is *safe*: the others reach
//! it through cells, which linking later removes, and it is evaluated after all that are not.

use std::rc::Rc;

use mortise_core::{CtorId, Expr, Span, Stmt, Symbol, VarId, builtin};
use mortise_typing::decl::{ExtensionDecl, FunctorType, ModuleType, Stage, TypeDecl, ValueDecl};
use mortise_typing::env::Namespace;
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

/// Stands for the member at `names` until it is defined. A macro's is a plain variable.
struct Cell {
    names: Vec<Symbol>,
    var: VarId,
    stage: Stage,
}

/// Takes types from the module's body, and declares a cell for each value.
struct Forward {
    body: Module,
    cells: Vec<Cell>,
    span: Span,
}

impl Elaborator<'_> {
    pub(super) fn recursive_modules(&mut self, group: &[Definition]) {
        let around = (self.at.frame, self.open.type_vars.clone());
        let outer = self.nominals.recursive.replace(around);
        self.cycles.are_possible = true;
        self.recursive_group(group);
        self.nominals.recursive = outer;
    }

    fn recursive_group(&mut self, group: &[Definition]) {
        let shells: Vec<StructureId> =
            group.iter().map(|definition| self.shell(definition)).collect();
        shells.iter().for_each(|&shell| self.find_recursive_types(shell));
        if self.at.types_only {
            return;
        }
        let safe: Vec<bool> =
            group.iter().map(|it| self.checker.is_safe_module(&Path::Ident(it.0))).collect();
        let declare = |this: &mut Self, at: usize| {
            this.view_through(&group[at], Module::Structure(shells[at]), shells[at])
        };
        let cells: Vec<_> =
            (0..group.len()).map(|at| safe[at].then(|| declare(self, at))).collect();
        for at in self.evaluation_order(group, &safe) {
            let (ident, _, body) = &group[at];
            let module = self.within(self.at.member(ident.name), |this| this.module(body));

            match &module {
                Module::Structure(_) => self.copy_members(&module, shells[at]),
                functor => self.bind(*ident, Binding::Module(functor.clone())),
            }
            for cell in cells[at].iter().flatten() {
                if let Some(value) = self.value_member(&module, &cell.names) {
                    self.define_forward(cell.var, cell.stage, &value, body.span);
                }
            }
        }
        for ((ident, ty, _), shell) in group.iter().zip(shells) {
            let claim = |this: &mut Self| this.declared_axioms(ty, &Module::Structure(shell));
            self.within(self.at.member(ident.name), claim);
        }
    }

    /// Gives its definition to a variable that has been used before it had one.
    pub(super) fn define_forward(&mut self, var: VarId, stage: Stage, value: &Value, span: Span) {
        let ty = self.tables[var].scheme.ty.clone();
        if stage == 0 {
            let value = self.use_value_across(value, ty, span);
            return self.emit(Stmt::Define(var, value));
        }
        // Macros that need each other are loaded together, which only functions can be.
        self.at_compile_time(stage, |this| {
            let forward = if let &Value::Var(var) = value { &Value::Forward(var) } else { value };
            let value = this.use_value(forward, ty, span);
            this.emit(Stmt::bind(&this.tables, var, value));
        });
    }

    fn shell(&mut self, definition: &Definition) -> StructureId {
        let (ident, _, body) = definition;
        let shell = self.new_structure(super::unsealed(body).span);
        let place = self.at.clone();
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
        let inside = place.member(definition.0.name);
        self.reading_types_only(place, |this| {
            let module = this.reading_types_only(inside, |this| this.module(&definition.2));
            this.copy_members(&module, shell);
            // A module that is defined as itself has only the types of its signature.
            this.view_through(&definition, module, shell);
        });
    }

    /// Adds to `shell` the members of its signature, and gives the cells of its values.
    fn view_through(
        &mut self,
        (ident, ty, written): &Definition,
        body: Module,
        shell: StructureId,
    ) -> Vec<Cell> {
        let mut forward = Forward { body, cells: Vec::new(), span: written.span };
        let realise = |this: &mut Self| this.realise(ty, this.env[shell].identity, &mut forward);
        let view = self.within(self.at.member(ident.name), realise);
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
        let scheme = elaborator.declared_scheme(decl.ty);
        let place = elaborator.place_literal(self.span);
        let undefined = Expr::raise(
            builtin::UNDEFINED_RECURSIVE_MODULE,
            vec![place],
            scheme.ty.clone(),
            self.span,
        );
        let can_wait = scheme.ty.as_arrow().is_some() || scheme.ty.is(builtin::LAZY);
        let cell = elaborator.new_var(*names.last()?, scheme, decl.span);
        if decl.stage == 0 {
            elaborator.emit(Stmt::Declare(cell, undefined));
        }
        self.cells.push(Cell { names: names.to_vec(), var: cell, stage: decl.stage });
        Some(if can_wait { Value::Forward(cell) } else { Value::Var(cell) })
    }

    fn extension(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        _: &ExtensionDecl,
    ) -> Option<CtorId> {
        match elaborator.nested_member(&self.body, Namespace::Constructor, names)? {
            Binding::Extension(ctor) => Some(ctor),
            _ => None,
        }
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
