//! Finds the units that a file names, before any type checking.
//!
//! The scan follows scopes, so a local module hides a unit of the same name, also when an `open`
//! or an `include` brings it in. For that it needs only the [`Outline`] of each module.

use std::rc::Rc;

use mortise_source::{Map, Span, Symbol};

use crate::ast::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    Module(Symbol),
    ModuleType(Symbol),
}

/// The submodules and module types of a module. A functor has the outline of its result.
#[derive(Clone, Debug, Default)]
pub struct Outline(Rc<Map<Key, Outline>>);

impl Outline {
    fn member(&self, key: Key) -> Outline {
        self.0.get(&key).cloned().unwrap_or_default()
    }
}

/// Calls `unit` at each mention of a module that the structure does not bind, in source order.
pub fn scan_structure(items: &[Item], unit: &mut dyn FnMut(Name) -> Outline) -> Outline {
    Scan { unit, visible: Map::default(), bound: Vec::new() }.structure(items)
}

/// As [`scan_structure`], for a signature.
pub fn scan_signature(items: &[SignatureItem], unit: &mut dyn FnMut(Name) -> Outline) -> Outline {
    Scan { unit, visible: Map::default(), bound: Vec::new() }.signature(items)
}

struct Scan<'a> {
    unit: &'a mut dyn FnMut(Name) -> Outline,
    visible: Map<Key, Outline>,
    /// Each binding in scope, with what it hides.
    bound: Vec<(Key, Option<Outline>)>,
}

type Members = Map<Key, Outline>;

impl Scan<'_> {
    fn scoped<T>(&mut self, scan: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.bound.len();
        let result = scan(self);
        for (key, hidden) in self.bound.drain(mark..).rev() {
            match hidden {
                Some(outline) => self.visible.insert(key, outline),
                None => self.visible.remove(&key),
            };
        }
        result
    }

    fn bind(&mut self, key: Key, outline: Outline) {
        self.bound.push((key, self.visible.insert(key, outline)));
    }

    fn bind_module(&mut self, name: Option<Name>, outline: Outline) {
        if let Some(name) = name {
            self.bind(Key::Module(name.symbol), outline);
        }
    }

    fn export(&mut self, members: &mut Members, key: Key, outline: Outline) {
        members.insert(key, outline.clone());
        self.bind(key, outline);
    }

    fn export_module(&mut self, members: &mut Members, name: Option<Name>, outline: Outline) {
        if let Some(name) = name {
            self.export(members, Key::Module(name.symbol), outline);
        }
    }

    fn open(&mut self, outline: &Outline) {
        outline.0.iter().for_each(|(&key, member)| self.bind(key, member.clone()));
    }

    fn include(&mut self, members: &mut Members, outline: &Outline) {
        outline.0.iter().for_each(|(&key, member)| self.export(members, key, member.clone()));
    }

    fn module_ident(&mut self, ident: &LongIdent, span: Span) -> Outline {
        match *ident {
            LongIdent::Name(symbol) | LongIdent::Shifted(symbol) => {
                let local = self.visible.get(&Key::Module(symbol)).cloned();
                local.unwrap_or_else(|| (self.unit)(Name { symbol, span }))
            }
            LongIdent::Dot(ref module, name) => {
                self.module_ident(module, span).member(Key::Module(name))
            }
            LongIdent::Apply(ref functor, ref argument) => {
                let result = self.module_ident(functor, span);
                self.module_ident(argument, span);
                result
            }
        }
    }

    fn module_path(&mut self, path: &Path) -> Outline {
        self.module_ident(&path.ident, path.span)
    }

    /// Visits the module that qualifies a name, and gives its outline.
    fn qualifier(&mut self, path: &Path) -> Option<Outline> {
        let LongIdent::Dot(module, _) = &path.ident else { return None };
        Some(self.module_ident(module, path.span))
    }

    fn path(&mut self, path: &Path) {
        self.qualifier(path);
    }

    fn structure(&mut self, items: &[Item]) -> Outline {
        let mut members = Members::default();
        self.scoped(|scan| items.iter().for_each(|item| scan.item(item, &mut members)));
        Outline(Rc::new(members))
    }

    fn item(&mut self, item: &Item, members: &mut Members) {
        match &item.kind {
            ItemKind::Expr(expr) => self.expr(expr),
            ItemKind::Let(group) | ItemKind::Macro(group) => self.let_group(group),
            ItemKind::External(External { declaration, .. })
            | ItemKind::ImportValue(declaration)
            | ItemKind::ImportMacro(declaration) => self.ty(&declaration.ty),
            ItemKind::Type(group) => self.type_declarations(&group.declarations),
            ItemKind::TypeExtension(extension) => self.type_extension(extension),
            ItemKind::Exception(constructor) => self.extension_constructor(constructor),
            ItemKind::Module(binding) | ItemKind::Mixin(binding) => {
                let outline = self.module_expr(&binding.value);
                self.export_module(members, binding.name, outline);
            }
            ItemKind::RecursiveModules(bindings) => {
                bindings.iter().for_each(|each| self.bind_module(each.name, Outline::default()));
                for binding in bindings {
                    let outline = self.module_expr(&binding.value);
                    self.export_module(members, binding.name, outline);
                }
            }
            ItemKind::ImportModule(declaration) => self.module_declaration(declaration, members),
            ItemKind::ModuleType(declaration) => self.module_type_declaration(declaration, members),
            ItemKind::Open(open) => {
                let outline = self.module_expr(&open.module);
                self.open(&outline);
            }
            ItemKind::Include(module) => {
                let outline = self.module_expr(module);
                self.include(members, &outline);
            }
            ItemKind::Axioms(axioms) => axioms.iter().for_each(|axiom| self.expr(&axiom.body)),
            ItemKind::Attribute(_) => {}
        }
    }

    fn signature(&mut self, items: &[SignatureItem]) -> Outline {
        let mut members = Members::default();
        self.scoped(|scan| items.iter().for_each(|item| scan.signature_item(item, &mut members)));
        Outline(Rc::new(members))
    }

    fn signature_item(&mut self, item: &SignatureItem, members: &mut Members) {
        use SignatureItemKind as Kind;
        match &item.kind {
            Kind::Value(declaration)
            | Kind::Macro(declaration)
            | Kind::External(External { declaration, .. }) => self.ty(&declaration.ty),
            Kind::Type(TypeGroup { declarations, .. }) | Kind::TypeSubstitution(declarations) => {
                self.type_declarations(declarations);
            }
            Kind::TypeExtension(extension) => self.type_extension(extension),
            Kind::Exception(constructor) => self.extension_constructor(constructor),
            Kind::Module(declaration) | Kind::Mixin(declaration) => {
                self.module_declaration(declaration, members);
            }
            Kind::ModuleSubstitution(name, path) => {
                let outline = self.module_path(path);
                self.bind_module(Some(*name), outline);
            }
            Kind::RecursiveModules(all) => {
                all.iter().for_each(|each| self.bind_module(each.name, Outline::default()));
                all.iter().for_each(|each| self.module_declaration(each, members));
            }
            Kind::ModuleType(declaration) => self.module_type_declaration(declaration, members),
            Kind::ModuleTypeSubstitution(name, ty) => {
                let outline = self.module_type(ty);
                self.bind(Key::ModuleType(name.symbol), outline);
            }
            Kind::Open(path) => {
                let outline = self.module_path(path);
                self.open(&outline);
            }
            Kind::Include(ty) => {
                let outline = self.module_type(ty);
                self.include(members, &outline);
            }
            Kind::Axioms(axioms) => axioms.iter().for_each(|axiom| self.expr(&axiom.body)),
            Kind::Attribute(_) => {}
        }
    }

    fn module_declaration(&mut self, declaration: &ModuleDeclaration, members: &mut Members) {
        let outline = self.module_type(&declaration.ty);
        self.export_module(members, declaration.name, outline);
    }

    fn module_type_declaration(
        &mut self,
        declaration: &ModuleTypeDeclaration,
        members: &mut Members,
    ) {
        let outline = declaration.definition.as_ref().map(|ty| self.module_type(ty));
        self.export(members, Key::ModuleType(declaration.name.symbol), outline.unwrap_or_default());
    }

    fn functor_parameter(&mut self, parameter: &FunctorParameter) {
        if let FunctorParameter::Named(name, ty) = parameter {
            let outline = self.module_type(ty);
            self.bind_module(*name, outline);
        }
    }

    fn module_expr(&mut self, module: &ModuleExpr) -> Outline {
        match &module.kind {
            ModuleExprKind::Path(path) | ModuleExprKind::New(path) => self.module_path(path),
            ModuleExprKind::Structure(items) => self.structure(items),
            ModuleExprKind::Functor(parameter, body) => self.scoped(|scan| {
                scan.functor_parameter(parameter);
                scan.module_expr(body)
            }),
            ModuleExprKind::Apply(functor, argument) => {
                let result = self.module_expr(functor);
                argument.iter().for_each(|argument| drop(self.module_expr(argument)));
                result
            }
            ModuleExprKind::Constraint(inner, ty) => {
                self.module_expr(inner);
                self.module_type(ty)
            }
            ModuleExprKind::Unpack(package) => {
                self.expr(package);
                match &package.kind {
                    ExprKind::Constraint(_, ty) => self.package_outline(ty),
                    _ => Outline::default(),
                }
            }
            ModuleExprKind::Unwritten => Outline::default(),
            ModuleExprKind::Link(link) => self.scoped(|scan| scan.link(link)),
            ModuleExprKind::Imports(ty) => self.module_type(ty),
        }
    }

    fn link(&mut self, link: &Link) -> Outline {
        let left = self.module_expr(&link.left);
        self.bind_module(link.name, left.clone());
        let right = self.module_expr(&link.right);
        let both = left.0.iter().chain(right.0.iter().filter(|_| !link.seals));
        Outline(Rc::new(both.map(|(&key, member)| (key, member.clone())).collect()))
    }

    fn module_type_path(&mut self, path: &Path) -> Outline {
        let key = Key::ModuleType(path.ident.last());
        match self.qualifier(path) {
            Some(module) => module.member(key),
            None => self.visible.get(&key).cloned().unwrap_or_default(),
        }
    }

    fn package_outline(&mut self, ty: &Type) -> Outline {
        match &ty.kind {
            TypeKind::Package(path, _) => self.module_type_path(path),
            _ => Outline::default(),
        }
    }

    fn module_type(&mut self, ty: &ModuleType) -> Outline {
        match &ty.kind {
            ModuleTypeKind::Path(path) => self.module_type_path(path),
            ModuleTypeKind::Alias(path) => self.module_path(path),
            ModuleTypeKind::Signature(items) => self.signature(items),
            ModuleTypeKind::Functor(parameter, result) => self.scoped(|scan| {
                scan.functor_parameter(parameter);
                scan.module_type(result)
            }),
            ModuleTypeKind::TypeOf { module, .. } => self.module_expr(module),
            ModuleTypeKind::With(base, constraints) => {
                let mut outline = self.module_type(base);
                for constraint in constraints {
                    match &constraint.kind {
                        WithKind::Type(each) => self.type_declarations(std::slice::from_ref(each)),
                        WithKind::Module(path) => drop(self.module_path(path)),
                        WithKind::ModuleType(ty) => drop(self.module_type(ty)),
                    }
                    if let (true, WithKind::Module(_), LongIdent::Name(name)) =
                        (constraint.destructive, &constraint.kind, &constraint.path.ident)
                    {
                        Rc::make_mut(&mut outline.0).remove(&Key::Module(*name));
                    }
                }
                outline
            }
        }
    }

    fn type_declarations(&mut self, declarations: &[TypeDeclaration]) {
        for declaration in declarations {
            self.types(&declaration.manifest);
            self.types(declaration.constraints.iter().flat_map(|(left, right)| [left, right]));
            match &declaration.definition {
                TypeDefinition::Variant(all) => all.iter().for_each(|each| self.constructor(each)),
                TypeDefinition::Record(fields) => self.types(fields.iter().map(|field| &field.ty)),
                TypeDefinition::Abstract
                | TypeDefinition::Extensible
                | TypeDefinition::Unwritten => {}
            }
        }
    }

    fn constructor(&mut self, constructor: &ConstructorDeclaration) {
        match &constructor.arguments {
            ConstructorArguments::Tuple(types) => self.types(types),
            ConstructorArguments::Record(fields) => {
                self.types(fields.iter().map(|field| &field.ty))
            }
        }
        self.types(&constructor.result);
    }

    fn type_extension(&mut self, extension: &TypeExtension) {
        self.path(&extension.path);
        extension.constructors.iter().for_each(|each| self.extension_constructor(each));
    }

    fn extension_constructor(&mut self, constructor: &ExtensionConstructor) {
        match constructor {
            ExtensionConstructor::Declare(declaration) => self.constructor(declaration),
            ExtensionConstructor::Rebind(_, original) => self.path(original),
        }
    }

    fn types<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) {
        types.into_iter().for_each(|ty| self.ty(ty));
    }

    fn ty(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::Any | TypeKind::Var(_) => {}
            TypeKind::Arrow { parameter, result, .. } => self.types([&**parameter, result]),
            TypeKind::Tuple(parts) => self.types(parts),
            TypeKind::Constructor(path, arguments) => {
                self.types(arguments);
                self.path(path);
            }
            TypeKind::Alias(inner, _) | TypeKind::Poly(_, inner) => self.ty(inner),
            TypeKind::Variant(fields, _) => fields.iter().for_each(|field| match field {
                RowField::Tag { arguments, .. } => self.types(arguments),
                RowField::Inherit(ty) => self.ty(ty),
            }),
            TypeKind::Package(path, equations) => {
                self.path(path);
                self.types(equations.iter().map(|(_, ty)| ty));
            }
        }
    }

    fn patterns<'t>(&mut self, patterns: impl IntoIterator<Item = &'t Pattern>) {
        patterns.into_iter().for_each(|pattern| self.pattern(pattern));
    }

    /// Leaves the modules that the pattern unpacks in scope.
    fn pattern(&mut self, pattern: &Pattern) {
        use PatternKind::*;
        match &pattern.kind {
            Any | Var(_) | Constant(_) | Range(..) => {}
            Alias(inner, _) | Lazy(inner) | Exception(inner) => self.pattern(inner),
            Tuple(parts) | List(parts) | Array(parts) | Or(parts) => self.patterns(parts),
            Construct(path, _, argument) => {
                self.path(path);
                self.patterns(argument.as_deref());
            }
            Variant(_, argument) => self.patterns(argument.as_deref()),
            VariantType(path) => self.path(path),
            Record { fields, .. } => fields.iter().for_each(|(path, field)| {
                self.path(path);
                self.pattern(field);
            }),
            Constraint(inner, ty) => {
                self.ty(ty);
                let outline = self.package_outline(ty);
                match inner.kind {
                    Unpack(name) => self.bind_module(name, outline),
                    _ => self.pattern(inner),
                }
            }
            Unpack(name) => self.bind_module(*name, Outline::default()),
            Open(path, inner) => {
                self.module_path(path);
                self.pattern(inner);
            }
        }
    }

    fn let_group(&mut self, group: &LetGroup) {
        for binding in &group.bindings {
            self.types(binding.annotation.iter().map(|annotation| &annotation.ty));
            self.expr(&binding.value);
        }
        self.patterns(group.bindings.iter().map(|binding| &binding.pattern));
    }

    fn cases(&mut self, cases: &[Case]) {
        for case in cases {
            self.scoped(|scan| {
                scan.pattern(&case.pattern);
                scan.exprs(case.guard.as_deref().into_iter().chain([&case.body]));
            });
        }
    }

    fn exprs<'t>(&mut self, exprs: impl IntoIterator<Item = &'t Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    /// Scans `body` in the scope of whatever `binders` binds.
    fn under(&mut self, body: &Expr, binders: impl FnOnce(&mut Self)) {
        self.scoped(|scan| {
            binders(scan);
            scan.expr(body);
        });
    }

    fn parameter(&mut self, parameter: &Parameter) {
        if let Parameter::Value { default, pattern, .. } = parameter {
            self.exprs(default.as_deref());
            self.pattern(pattern);
        }
    }

    fn expr(&mut self, expr: &Expr) {
        use ExprKind::*;
        match &expr.kind {
            Constant(_) | Unreachable | Hole | Unwritten => {}
            Var(path) => self.path(path),
            Let(groups, body) => {
                self.under(body, |scan| groups.iter().for_each(|group| scan.let_group(group)));
            }
            Fun(parameters, body) => {
                self.under(body, |scan| parameters.iter().for_each(|each| scan.parameter(each)));
            }
            Function(cases) => self.cases(cases),
            Apply(function, arguments) => {
                self.expr(function);
                self.exprs(arguments.iter().map(|(_, argument)| argument));
            }
            Match(subject, cases) | Try(subject, cases) => {
                self.expr(subject);
                self.cases(cases);
            }
            Tuple(parts) | List(parts) | Array(parts) | Sequence(parts) => self.exprs(parts),
            Construct(path, argument) => {
                self.path(path);
                self.exprs(argument.as_deref());
            }
            Variant(_, argument) => self.exprs(argument.as_deref()),
            Record(fields, base) => {
                fields.iter().for_each(|(path, _)| self.path(path));
                self.exprs(
                    base.as_deref().into_iter().chain(fields.iter().map(|(_, value)| value)),
                );
            }
            Field(record, path) => {
                self.expr(record);
                self.path(path);
            }
            SetField(record, path, value) => {
                self.path(path);
                self.exprs([&**record, value]);
            }
            If(condition, consequent, alternative) => {
                self.exprs([&**condition, consequent].into_iter().chain(alternative.as_deref()));
            }
            While(left, right) | Fill(left, right) | Implies(left, right) => {
                self.exprs([&**left, right]);
            }
            For(for_loop) => self.exprs([&for_loop.first, &for_loop.last, &for_loop.body]),
            Constraint(inner, ty) => self.under(inner, |scan| scan.ty(ty)),
            Coerce(inner, from, to) => {
                self.under(inner, |scan| scan.types(from.as_deref().into_iter().chain([&**to])));
            }
            LetModule(binding, body) => self.under(body, |scan| {
                let outline = scan.module_expr(&binding.value);
                scan.bind_module(binding.name, outline);
            }),
            LetException(constructor, body) => {
                self.under(body, |scan| scan.extension_constructor(constructor));
            }
            LetOpen(open, body) => self.under(body, |scan| {
                let outline = scan.module_expr(&open.module);
                scan.open(&outline);
            }),
            LetOperator(bindings, body) => self.under(body, |scan| {
                scan.exprs(bindings.iter().map(|binding| &binding.value));
                scan.patterns(bindings.iter().map(|binding| &binding.pattern));
            }),
            Assert(inner) | Lazy(inner) | Attributed(inner, _) | Quote(inner) | Splice(inner) => {
                self.expr(inner);
            }
            Pack(module) => drop(self.module_expr(module)),
            Alloc(pattern, body) => self.under(body, |scan| scan.pattern(pattern)),
            Quantified(_, patterns, body) => self.under(body, |scan| scan.patterns(patterns)),
        }
    }
}
