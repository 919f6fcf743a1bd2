//! Packing and unpacking first-class modules, as [`super::layout`] lays them out.

use std::rc::Rc;

use mortise_core::{
    Expr, ExprKind, Pattern, PatternKind, Scheme, Span, Stmt, Substitution, Symbol, TyVar, Type,
    substitution,
};
use mortise_typing::env::Namespace;
use mortise_typing::typed_module::ModuleExpr;
use mortise_typing::{Desc, Ident, typed};

use super::layout::{FunctorLayout, Layout, Member, PackedFunctor, Role, field_name};
use crate::context::failed;
use crate::env::{Binding, Identity, Module, Value};
use crate::types::TypeEntry;
use crate::{Elaborator, Inferred};

/// The one member of a module of an abstract module type.
const OWN_PACKAGE: &str = "(module)";

impl Elaborator<'_> {
    /// The layout of a package type, and what its parameters stand for.
    fn layout_of(&mut self, ty: Inferred) -> Option<(Rc<Layout>, Substitution)> {
        let head = self.checker.expand_head(ty);
        let Desc::Package(package) = self.checker.types.desc(head).clone() else { return None };
        let layout = self.package_layout(&package, self.at.frame)?;
        let ty = self.ty(head);
        let mut types = substitution(&layout.params().collect::<Vec<_>>(), ty.as_data()?.1);
        types.extend(layout.unknown_types());
        for (names, var) in layout.given.iter().filter(|_| layout.is_loose) {
            let constraint =
                package.constraints.iter().find(|(constrained, _)| constrained == names);
            types.extend(constraint.map(|&(_, ty)| (*var, self.ty(ty))));
        }
        Some((layout, types))
    }

    pub(crate) fn pack(&mut self, module: &ModuleExpr, ty: Inferred, span: Span) -> Expr {
        let core_type = self.ty(ty);
        let Some((layout, types)) = self.layout_of(ty) else {
            return self.block(core_type, |this| {
                let module = this.within(this.at.anonymous(), |this| this.module(module));
                this.package_in(&module, span)
            });
        };
        self.block(core_type, |this| {
            let module = this.within(this.at.anonymous(), |this| this.module(module));
            this.packed(&layout, types, &module, span)
        })
    }

    /// A module of an abstract module type, of which nothing can be done but to pack it again.
    pub(super) fn opaque_module(&mut self, identity: Identity, package: Value) -> Module {
        let structure = self.env.add_structure(identity);
        self.env.add_member(structure, Symbol::new(OWN_PACKAGE), Binding::Value(package));
        Module::Structure(structure)
    }

    fn package_in(&mut self, module: &Module, span: Span) -> Expr {
        match self.value_member(module, &[Symbol::new(OWN_PACKAGE)]) {
            Some(package) => self.use_value(&package, Type::any(), span),
            None => {
                self.unsupported(
                    span,
                    "packing what a packed functor gives or takes at an abstract module type",
                );
                failed(Type::any(), span)
            }
        }
    }

    /// The submodule at `names`, packed at the module type at `type_names`.
    fn packed_submodule(
        &mut self,
        module: &Module,
        names: &[Symbol],
        type_names: &[Symbol],
        span: Span,
    ) -> Expr {
        let Some(inner) = self.module_member(module, names) else {
            return failed(Type::any(), span);
        };
        let layout = match (
            self.nested_member(module, Namespace::ModuleType, type_names),
            type_names.last(),
        ) {
            (Some(Binding::ModuleType(closure)), Some(&name)) => {
                closure.ty.as_ref().and_then(|ty| {
                    let definition = self.definition_of(ty, closure.frame);
                    self.defined_layout(name, definition, Vec::new())
                })
            }
            _ => None,
        };
        match layout {
            Some(layout) => {
                self.packed(&layout, layout.unknown_types(), &inner, span).cast_to(&Type::any())
            }
            None => self.package_in(&inner, span),
        }
    }

    /// `(package : from :> to)`
    pub(crate) fn repack(&mut self, package: Expr, from: Inferred, to: Inferred) -> Option<Expr> {
        let ((old, old_types), (new, new_types)) = self.layout_of(from).zip(self.layout_of(to))?;
        let span = package.span;
        let identity = self.env.written_identity(span, self.at.frame);
        Some(self.block(new.ty().substitute(&new_types), |this| {
            let (pattern, module) = this.unpacking(&old, old_types, identity, span);
            this.emit(Stmt::Let(pattern, package));
            this.packed(&new, new_types, &module, span)
        }))
    }

    fn packed(
        &mut self,
        layout: &Layout,
        mut types: Substitution,
        module: &Module,
        span: Span,
    ) -> Expr {
        self.take_types(&layout.hidden, module, &mut types);
        self.share_declared_types(layout, &types, module, span);
        let fields =
            layout.members.iter().map(|member| self.packed_member(member, &types, module, span));
        let record = ExprKind::Record(fields.collect());
        let ty = layout.ty().substitute(&types);
        let Some(ctor) = layout.ctor else { return Expr::new(record, ty, span) };
        let record = Expr::new(record, self.record_type(layout, &types), span);
        Expr::new(ExprKind::Construct(ctor, vec![record]), ty, span)
    }

    fn share_declared_types(
        &mut self,
        layout: &Layout,
        types: &Substitution,
        module: &Module,
        span: Span,
    ) {
        for (names, arity) in &layout.declared {
            let args: Vec<Type> =
                (0..*arity).map(|_| Type::var(self.tables.add_type_var(None))).collect();
            let mut type_in =
                |module| self.type_member(module, names).map(|entry| self.apply_type(entry, &args));
            if let Some((own, declared)) = type_in(module).zip(type_in(&layout.prototype))
                && !self.merge_types(&own, &declared.substitute(types))
            {
                let name = names.last().map_or("", |name| name.as_str());
                self.unsupported(
                    span,
                    &format!("packing this module's type `{name}` at this signature"),
                );
            }
        }
    }

    fn take_types(
        &mut self,
        wanted: &[(Rc<[Symbol]>, TyVar)],
        module: &Module,
        types: &mut Substitution,
    ) {
        for (names, var) in wanted {
            let ty = self
                .type_member(module, names)
                .map_or_else(Type::any, |entry| self.apply_type(entry, &[]));
            types.insert(*var, ty);
        }
    }

    /// The type of the record inside the constructor, which another layout may have declared.
    fn record_type(&self, layout: &Layout, types: &Substitution) -> Type {
        let Some(ctor) = layout.ctor.map(|ctor| &self.tables[ctor]) else {
            return layout.ty().substitute(types);
        };
        let vars = layout.params().chain(layout.hidden.iter().map(|hidden| hidden.1));
        let args: Vec<Type> = vars.map(|var| Type::var(var).substitute(types)).collect();
        ctor.args[0].substitute(&substitution(&ctor.own_vars, &args))
    }

    /// `scheme` under `types`, with new parameters, and `types` extended by those.
    fn member_scheme(&mut self, scheme: &Scheme, types: &Substitution) -> (Scheme, Substitution) {
        let copy =
            |var: &TyVar| self.tables.add_type_var(self.tables.type_var_names[var.0 as usize]);
        let params: Vec<TyVar> = scheme.params.iter().map(copy).collect();
        let mut types = types.clone();
        types.extend(scheme.params.iter().copied().zip(params.iter().copied().map(Type::var)));
        (Scheme { params, ty: scheme.ty.substitute(&types) }, types)
    }

    fn packed_member(
        &mut self,
        member: &Member,
        types: &Substitution,
        module: &Module,
        span: Span,
    ) -> Expr {
        if !member.is_erased {
            let (Scheme { ty, .. }, types) = self.member_scheme(&member.scheme, types);
            return self.member_at(member, ty, types, module, span);
        }
        let mut types = types.clone();
        types.extend(member.scheme.params.iter().map(|&param| (param, Type::any())));
        self.member_at(member, member.scheme.ty.substitute(&types), types, module, span)
            .cast_to(&Type::any())
    }

    fn member_at(
        &mut self,
        member: &Member,
        ty: Type,
        types: Substitution,
        module: &Module,
        span: Span,
    ) -> Expr {
        let sort = match member.role {
            Role::Value => Namespace::Value,
            Role::Functor(_) => Namespace::Module,
            Role::Extension(_) => Namespace::Constructor,
            Role::Opaque(ref type_names) => {
                return self.packed_submodule(module, &member.names, type_names, span);
            }
        };
        match (&member.role, self.nested_member(module, sort, &member.names)) {
            (Role::Functor(layout), Some(Binding::Module(functor))) => {
                self.packed_functor(layout, types, &functor, span)
            }
            (&Role::Extension(half), Some(Binding::Extension(ctor))) => {
                self.share_inline_record(half, ctor, &ty, span);
                self.packed_half(half, ctor, ty, span)
            }
            (_, Some(Binding::Value(value))) => self.use_value_across(&value, ty, span),
            (Role::Value, _) => Expr::unit(span).cast_to(&ty),
            _ => failed(ty, span),
        }
    }

    /// A use of `value` at a type that may say `Any` where its own does not.
    pub(super) fn use_value_across(&mut self, value: &Value, ty: Type, span: Span) -> Expr {
        let used = self.use_value(value, ty, span);
        self.reconciled(used)
    }

    /// Mends the use of a variable whose type the checker knows better than Core does: a package
    /// has `Any` for what it cannot express, and its own instances of the functors that it names.
    pub(crate) fn reconciled(&mut self, used: Expr) -> Expr {
        let (ty, span) = (used.ty.clone(), used.span);
        let Some(var) = used.as_var() else { return used };
        let Scheme { params, ty: general } = &self.tables[var].scheme.clone();
        let args = crate::types::instantiate(params, general, &self.open.equations.resolve(&ty));
        let ExprKind::Var(_, given) = &used.kind else { return used };
        if self.open.equations.equal(&self.tables[var].scheme.instantiate(given), &ty) {
            return used;
        }
        self.merge_twins(&general.substitute(&substitution(params, &args)), &ty);
        let (general, wanted) = (self.merged.ty(general), self.merged.ty(&ty));
        let args = crate::types::instantiate(params, &general, &wanted);
        if self.open.equations.equal(&general.substitute(&substitution(params, &args)), &wanted) {
            return Expr::new(ExprKind::Var(var, args), ty, span);
        }
        let erased = Expr::instance(&self.tables, var, vec![Type::any(); args.len()], span);
        Expr::new(ExprKind::Cast(Box::new(erased)), ty, span)
    }

    pub(super) fn packed_functor(
        &mut self,
        layout: &FunctorLayout,
        types: Substitution,
        functor: &Module,
        span: Span,
    ) -> Expr {
        let param = self.tables.temporary("argument", layout.param.ty().substitute(&types));
        let identity = self.env.written_identity(span, self.at.frame);
        let identity = self.env.applied_identity(self.env.identity_of(functor), identity);
        let body = self.block(layout.result.ty().substitute(&types), |this| {
            let abstracted = layout.param.given.iter().filter_map(|given| types.get(&given.1));
            this.open.type_vars.extend(crate::types::variables_of(abstracted));
            let (pattern, argument) = this.unpacking(&layout.param, types.clone(), identity, span);
            this.emit(Stmt::Let(pattern, Expr::var(&this.tables, param, span)));
            let result = this.apply_functor(functor, argument, span);
            this.packed(&layout.result, types, &result, span)
        });
        Expr::lambda(&self.tables, vec![param], body)
    }

    pub(super) fn call_functor(
        &mut self,
        functor: &PackedFunctor,
        argument: &Module,
        identity: Identity,
        span: Span,
    ) -> Module {
        let FunctorLayout { param, result } = &*functor.layout;
        let mut types = Substitution::clone(&functor.types);
        self.take_types(&param.given, argument, &mut types);
        if self.at.types_only {
            return self.unknown_package(result, types, identity);
        }
        let ty = Type::arrow(param.ty(), result.ty()).substitute(&types);
        let function = self.use_value(&functor.function, ty, span);
        let call = Expr::apply(function, vec![self.packed(param, types.clone(), argument, span)]);
        let (pattern, module) = self.unpacking(result, types.clone(), identity, span);
        let values: Vec<Value> = pattern.binders().into_iter().map(Value::Var).collect();
        self.emit(Stmt::Let(pattern, call));
        // The checker gives every application to one argument the types of the first.
        let Some(first) =
            self.applications.result_of(identity).filter(|_| !result.hidden.is_empty())
        else {
            return module;
        };
        self.take_types(&result.hidden, &first, &mut types);
        let hidden =
            crate::types::variables_of(result.hidden.iter().map(|hidden| &types[&hidden.1]));
        if hidden.iter().all(|var| self.open.type_vars.contains(var)) {
            return self.instance_of(&result.prototype, identity, &Rc::new(types), &values);
        }
        self.applications.forget(identity);
        module
    }

    /// The module `(val package)`.
    pub(super) fn unpack(&mut self, package: &typed::Expr, span: Span) -> Module {
        let identity = self.env.written_identity(span, self.at.frame);
        let Some((layout, types)) = self.layout_of(package.ty) else {
            if self.at.types_only {
                return Module::Structure(self.env.add_structure(identity));
            }
            let value = self.scoped(|this| this.expr(package));
            let whole = self.new_var(Symbol::new("package"), Scheme::mono(value.ty.clone()), span);
            self.emit(Stmt::bind(&self.tables, whole, value));
            return self.opaque_module(identity, Value::Var(whole));
        };
        if self.at.types_only {
            return self.unknown_package(&layout, types, identity);
        }
        let value = self.scoped(|this| this.expr(package));
        let (pattern, module) = self.unpacking(&layout, types, identity, span);
        self.emit(Stmt::Let(pattern, value));
        module
    }

    /// The types of a package that is not evaluated.
    fn unknown_package(
        &mut self,
        layout: &Layout,
        mut types: Substitution,
        identity: Identity,
    ) -> Module {
        types.extend(layout.hidden.iter().map(|hidden| (hidden.1, Type::any())));
        self.instance_of(&layout.prototype, identity, &Rc::new(types), &[])
    }

    /// The pattern `(module M)`.
    pub(crate) fn unpack_pattern(&mut self, ident: Ident, ty: Inferred, span: Span) -> PatternKind {
        let identity = self.env.written_identity(span, self.at.frame);
        let Some((layout, types)) = self.layout_of(ty) else {
            let whole = self.new_var(Symbol::new("package"), Scheme::mono(Type::any()), span);
            let module = self.opaque_module(identity, Value::Var(whole));
            self.bind(ident, Binding::Module(module));
            return PatternKind::Var(whole);
        };
        let inside = self.at.member(ident.name);
        let (pattern, module) =
            self.within(inside, |this| this.unpacking(&layout, types, identity, span));
        self.bind(ident, Binding::Module(module));
        pattern.kind
    }

    /// A pattern that takes a package apart, and the module of what it binds.
    fn unpacking(
        &mut self,
        layout: &Layout,
        mut types: Substitution,
        identity: Identity,
        span: Span,
    ) -> (Pattern, Module) {
        let ty = layout.ty().substitute(&types);
        let params = layout.params().filter(|_| layout.ctor.is_some());
        let mut bound: Vec<TyVar> = params.map(|_| self.tables.add_type_var(None)).collect();
        for (names, var) in &layout.hidden {
            let fresh = self.new_type_var(names.last().copied());
            bound.push(fresh);
            types.insert(*var, Type::var(fresh));
        }
        let bind_member = |(position, member): (usize, &Member)| {
            let (scheme, _) = self.member_scheme(&member.field_scheme(), &types);
            let name = member.names.last().copied().filter(|_| matches!(member.role, Role::Value));
            self.new_var(name.unwrap_or_else(|| field_name(&member.names, position)), scheme, span)
        };
        let vars: Vec<_> = layout.members.iter().enumerate().map(bind_member).collect();
        let fields = vars.iter().map(|&var| Pattern::var(&self.tables, var)).collect();
        let record =
            Pattern::new(PatternKind::Record(fields), self.record_type(layout, &types), span);
        let pattern = match layout.ctor {
            Some(ctor) => Pattern::new(
                PatternKind::Construct { ctor, types: bound, args: vec![record] },
                ty,
                span,
            ),
            None => record,
        };
        let values: Vec<Value> = vars.into_iter().map(Value::Var).collect();
        (pattern, self.instance_of(&layout.prototype, identity, &Rc::new(types), &values))
    }

    /// A copy of a layout's prototype, with `types` for its variables and `values` for its fields.
    fn instance_of(
        &mut self,
        prototype: &Module,
        identity: Identity,
        types: &Rc<Substitution>,
        values: &[Value],
    ) -> Module {
        let field = |value: &Value| match value {
            Value::Field(position) => values.get(*position).unwrap_or(value).clone(),
            other => other.clone(),
        };
        match prototype {
            Module::Functor(_) | Module::Awaited(_) | Module::Mixin(_) => prototype.clone(),
            Module::Packed(functor) => {
                let (layout, function) = (functor.layout.clone(), field(&functor.function));
                Module::Packed(Rc::new(PackedFunctor {
                    identity,
                    layout,
                    types: types.clone(),
                    function,
                }))
            }
            Module::Structure(original) => {
                let copy = self.env.add_structure(identity);
                for ((_, name), member) in self.env[*original].members.clone() {
                    let member = match member {
                        Binding::Value(value) => Binding::Value(field(&value)),
                        Binding::Extension(ctor) => {
                            Binding::Extension(self.unpacked_stand_in(ctor, types, field))
                        }
                        Binding::Type(entry) => Binding::Type(
                            self.env.add_type(TypeEntry::Substituted(entry, types.clone())),
                        ),
                        Binding::Module(inner) if self.is_part_of(&inner, *original, name) => {
                            let identity = self.env.member_identity(identity, name);
                            Binding::Module(self.instance_of(&inner, identity, types, values))
                        }
                        other => other,
                    };
                    self.env.add_member(copy, name, member);
                }
                Module::Structure(copy)
            }
        }
    }

    /// Whether a submodule of a prototype is its own, and not an alias of a module outside.
    fn is_part_of(
        &mut self,
        inner: &Module,
        prototype: crate::env::StructureId,
        name: Symbol,
    ) -> bool {
        self.env.identity_of(inner) == self.env.member_identity(self.env[prototype].identity, name)
    }
}
