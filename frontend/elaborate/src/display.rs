//! `--display`: after each top-level definition of the root unit comes code that writes its values.
//!
//! That code is ordinary Core, so every engine prints the same. A printer takes a value to the
//! outermost layer of its text, and the library's `CamlinternalDisplay` lays the layers out. A
//! declared type has one printer, which takes a printer for each of its parameters.

use mortise_core::{
    Case, CtorId, Expr, ExprKind, Map, Pattern, PatternKind, Scheme, Span, Stmt, Symbol, Try, Type,
    TypeId, TypeKind, VarId, builtin, substitution,
};
use mortise_typing::decl::ConstructorDecl;
use mortise_typing::typed_module::{ItemKind, Unit};
use mortise_typing::{Path, UnitName};

use crate::env::{Binding, Env, StructureId, Value};
use crate::views::{
    Builtin, Constructor, Declaration, Form, Head, Tags, View, Viewer, written_name,
};
use crate::{Elaborator, Inferred};

/// Generated handlers must have no place, so that they can catch `NoCode`.
const NOWHERE: Span = Span::NONE;

/// The printers of the current unit.
#[derive(Default)]
pub(crate) struct Printers {
    viewer: Viewer,
    declared: Map<(usize, TypeId), VarId>,
    /// Those that are not emitted yet.
    pending: Vec<(VarId, Expr)>,
    /// The qualifiers that the top level has made needless, by opening their modules.
    opened: Vec<String>,
}

/// The printers that a printer's body can name.
#[derive(Clone, Default)]
struct Known {
    vars: Map<usize, Expr>,
    variants: Map<Inferred, VarId>,
}

fn list_of(items: Vec<Expr>, ty: Type) -> Expr {
    Expr::new(ExprKind::List(items, None), Type::list(ty), NOWHERE)
}

fn text(written: &str) -> Expr {
    Expr::string(written, NOWHERE)
}

fn argument_of(ty: &Type) -> Type {
    ty.as_data().and_then(|(_, args)| args.first().cloned()).unwrap_or_else(Type::any)
}

fn display_path(name: &str) -> Path {
    Path::Unit(UnitName { name: Symbol::new("CamlinternalDisplay"), in_library: true })
        .dot(Symbol::new(name))
}

impl Elaborator<'_> {
    /// Makes an uncaught exception appear on standard output, and the built-in ones known.
    fn begin_display(&mut self) {
        for ident in self.checker.builtins.exceptions.clone() {
            let decl = self.checker.extension_decl(&Path::Ident(ident));
            if let (Some(decl), Some(&Binding::Extension(ctor))) =
                (decl, self.env.lookup(Env::ROOT, ident))
            {
                self.display_extension(ctor, &decl.constructor, ident.name.to_string());
            }
        }
        let call = self.helper("show_uncaught", vec![Expr::unit(NOWHERE)], Type::unit());
        self.emit(Stmt::Do(call));
    }

    /// Any unit may be the first to run, and may declare exceptions; only the root shows its values.
    pub(crate) fn displayed_unit(&mut self, unit: &Unit, into: StructureId, is_root: bool) {
        let items = &unit.structure.items;
        self.forget_printers();
        if !self.phrases.have_begun() {
            self.begin_display();
        }
        if !is_root {
            return self.structure(items, into);
        }
        let mut opens = std::mem::take(&mut self.checker.opened_modules);
        opens.retain(|(span, _)| span.file == unit.span.file);
        let mut opens = opens.into_iter().peekable();
        for item in items {
            while let Some((span, path)) = opens.next_if(|(span, _)| span.start < item.span.end) {
                if span.start < item.span.start {
                    self.note_opened(&path);
                }
            }
            self.item(item, Some(into));
            match &item.kind {
                ItemKind::Expr(expr) => {
                    let Some(Stmt::Do(value)) = self.open.stmts.pop() else { continue };
                    let result = self.tables.temporary("result", value.ty.clone());
                    self.emit(Stmt::bind(&self.tables, result, value));
                    self.display_variable("-", result, expr.ty);
                }
                ItemKind::Let(group) => {
                    for binder in
                        group.bindings.iter().flat_map(|binding| binding.pattern.binders())
                    {
                        if let Some(&Binding::Value(Value::Var(var))) =
                            self.env.lookup(self.at.frame, binder.ident)
                        {
                            self.display_variable(&written_name(binder.ident.name), var, binder.ty);
                        }
                    }
                }
                _ => {}
            }
        }
        opens.for_each(|(_, path)| self.note_opened(&path));
    }

    fn forget_printers(&mut self) {
        self.printers =
            Printers { opened: std::mem::take(&mut self.printers.opened), ..Printers::default() };
    }

    fn note_opened(&mut self, module: &Path) {
        self.printers.opened.push(format!("{}.", self.checker.normalize_module_path(module)));
        self.forget_printers();
    }

    /// Teaches the printer of extensible types a constructor that the top level has just declared.
    pub(crate) fn display_declared_extension(&mut self, ctor: CtorId, decl: &ConstructorDecl) {
        if self.at.stage == 0 && !self.at.in_expression && !self.at.origin.is_library() {
            let names: Vec<&str> =
                self.at.path_to(decl.name).iter().map(|name| name.as_str()).collect();
            self.display_extension(ctor, decl, names.join("."));
        }
    }

    fn display_extension(&mut self, ctor: CtorId, decl: &ConstructorDecl, name: String) {
        let mut viewer = std::mem::take(&mut self.printers.viewer);
        let view = self.constructor_view(&mut viewer, decl);
        self.printers.viewer = viewer;
        let (node, owner) = (self.display_type("node"), self.tables[ctor].owner);
        let ty = Type::data(owner, vec![Type::any(); self.tables[owner].params.len()]);
        let value = self.tables.temporary("exn", Type::exn());
        let older = self.tables.temporary("older", Type::arrow(Type::exn(), node.clone()));
        let [subject, fallback] = [value, older].map(|var| Expr::var(&self.tables, var, NOWHERE));
        let ours = self.constructor_case(ctor, &view, name, &ty, &Known::default());
        let other =
            Case::new(Pattern::wild(ty.clone()), Expr::apply(fallback, vec![subject.clone()]));
        let body = Expr::new(
            ExprKind::Match(Box::new(subject.cast_to(&ty)), vec![ours, other]),
            node,
            NOWHERE,
        );
        let call = self.helper(
            "know_exceptions",
            vec![Expr::lambda(&self.tables, vec![value, older], body)],
            Type::unit(),
        );
        self.emit_with_printers(call);
    }

    fn display_variable(&mut self, name: &str, var: VarId, ty: Inferred) {
        let mut viewer = std::mem::take(&mut self.printers.viewer);
        let view = self.view(&mut viewer, ty);
        self.printers.viewer = viewer;
        let body = Expr::instance(
            &self.tables,
            var,
            vec![Type::unit(); self.tables[var].scheme.params.len()],
            NOWHERE,
        );
        let (value, node) =
            (self.tables.temporary("value", body.ty.clone()), self.display_type("node"));
        let printer = self.printer(&view, &body.ty, &Known::default());
        let complete = Expr::apply(printer, vec![Expr::var(&self.tables, value, NOWHERE)]);
        let incomplete = self.helper("text", vec![text("?"), Expr::unit(NOWHERE)], node.clone());
        let cases = vec![Case::new(Pattern::var(&self.tables, value), complete)];
        let handlers = vec![Case::new(Pattern::wild(Type::exn()), incomplete)];
        let shown =
            Expr::new(ExprKind::Try(Box::new(Try { body, cases, handlers })), node, NOWHERE);
        let call = self.helper("line", vec![text(&format!("{name} = ")), shown], Type::unit());
        self.emit_with_printers(call);
    }

    fn emit_with_printers(&mut self, call: Expr) {
        let printers = std::mem::take(&mut self.printers.pending);
        if !printers.is_empty() {
            self.emit(Stmt::LetRec(printers));
        }
        self.emit(Stmt::Do(call));
    }

    fn display_type(&mut self, name: &str) -> Type {
        self.type_at(Env::ROOT, &display_path(name))
            .map_or_else(Type::any, |entry| self.apply_type(entry, &[]))
    }

    /// A call of a function of `CamlinternalDisplay`.
    fn helper(&mut self, name: &str, args: Vec<Expr>, result: Type) -> Expr {
        let ty = Type::function(args.iter().map(|arg| arg.ty.clone()), result);
        let function = match self.value_at(&display_path(name), NOWHERE) {
            Some(value) => self.use_value(&value, ty, NOWHERE),
            None => crate::context::failed(ty, NOWHERE),
        };
        Expr::apply(function, args)
    }

    /// A function from `ty` to a node.
    fn printer(&mut self, view: &View, ty: &Type, known: &Known) -> Expr {
        let result = Type::arrow(ty.clone(), self.display_type("node"));
        let (name, args) = match &view.head {
            Head::Var(var) if let Some(printer) = known.vars.get(var) => return printer.clone(),
            Head::Var(_) => ("text", vec![text("<poly>")]),
            Head::Again(id) if let Some(&printer) = known.variants.get(id) => {
                return Expr::var(&self.tables, printer, NOWHERE);
            }
            Head::Hidden(written) => ("text", vec![text(written)]),
            Head::Builtin(container @ (Builtin::List | Builtin::Array | Builtin::Lazy)) => {
                (container.name(), vec![self.printer(&view.args[0], &argument_of(ty), known)])
            }
            Head::Builtin(scalar) => (scalar.name(), Vec::new()),
            Head::Format => ("format", Vec::new()),
            Head::Extensible => {
                return self.function_of(ty, |this, value| {
                    this.node("exn", vec![value.cast_to(&Type::exn())])
                });
            }
            Head::Tuple => {
                return self.function_of(ty, |this, value| this.tuple_node(view, value, known));
            }
            Head::Tags(tags) => return self.variant_printer(tags, view, ty, known),
            Head::Declared(index)
                if let Some(printer) = self.declared_printer(*index, view, ty, known) =>
            {
                return printer;
            }
            _ => ("text", vec![text("<abstr>")]),
        };
        self.helper(name, args, result)
    }

    fn function_of(&mut self, ty: &Type, body: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let param = self.tables.temporary("value", ty.clone());
        let body = body(self, Expr::var(&self.tables, param, NOWHERE));
        Expr::lambda(&self.tables, vec![param], body)
    }

    fn node(&mut self, name: &str, args: Vec<Expr>) -> Expr {
        let node = self.display_type("node");
        self.helper(name, args, node)
    }

    fn matched(&mut self, value: Expr, cases: Vec<Case>) -> Expr {
        Expr::new(ExprKind::Match(Box::new(value), cases), self.display_type("node"), NOWHERE)
    }

    fn part(&mut self, view: &View, value: Expr, known: &Known) -> Expr {
        let (printer, part) = (self.printer(view, &value.ty, known), self.display_type("part"));
        self.helper("part", vec![printer, value], part)
    }

    /// A variable's pattern for each of `types`, and the list of their parts.
    fn parts(&mut self, views: &[View], types: &[Type], known: &Known) -> (Vec<Pattern>, Expr) {
        let one = |(view, ty): (&View, &Type)| {
            let var = self.tables.temporary("part", ty.clone());
            (
                Pattern::var(&self.tables, var),
                self.part(view, Expr::var(&self.tables, var, NOWHERE), known),
            )
        };
        let (patterns, parts) = views.iter().zip(types).map(one).unzip();
        (patterns, list_of(parts, self.display_type("part")))
    }

    fn tuple_node(&mut self, view: &View, value: Expr, known: &Known) -> Expr {
        let types =
            if let TypeKind::Tuple(types) = value.ty.kind() { types.clone() } else { Vec::new() };
        let (patterns, parts) = self.parts(&view.args, &types, known);
        let pattern = Pattern::new(PatternKind::Tuple(patterns), value.ty.clone(), NOWHERE);
        let case = Case::new(pattern, self.node("tuple", vec![parts]));
        self.matched(value, vec![case])
    }

    fn record_node<'v>(
        &mut self,
        fields: impl Iterator<Item = (String, &'v View)>,
        record: Expr,
        known: &Known,
    ) -> Expr {
        let mut items = Vec::new();
        for (index, (name, view)) in fields.enumerate() {
            let own = self
                .tables
                .fields(&record.ty)
                .get(index)
                .map_or(Vec::new(), |field| field.scheme.params.clone());
            let ty = self.tables.field_type(&record.ty, index).unwrap_or_else(Type::any);
            let ty = ty.substitute(&substitution(&own, &vec![Type::unit(); own.len()]));
            let part = self.part(
                view,
                Expr::new(ExprKind::Field(Box::new(record.clone()), index), ty, NOWHERE),
                known,
            );
            if record.ty.is(builtin::REF) {
                let parts = list_of(vec![part], self.display_type("part"));
                return self.node("construct", vec![text("ref"), parts]);
            }
            items.push(Expr::tuple(vec![text(&name), part], NOWHERE));
        }
        let item = Type::tuple(vec![Type::string(), self.display_type("part")]);
        self.node("record", vec![list_of(items, item)])
    }

    fn constructor_case(
        &mut self,
        ctor: CtorId,
        view: &Constructor,
        name: String,
        ty: &Type,
        known: &Known,
    ) -> Case {
        let info = self.tables[ctor].clone();
        let types: Vec<_> = info.own_vars.iter().map(|_| self.tables.add_type_var(None)).collect();
        let mut instance =
            substitution(&info.own_vars, &types.iter().copied().map(Type::var).collect::<Vec<_>>());
        instance.extend(substitution(
            &self.tables[info.owner].params,
            ty.as_data().map_or(&[], |(_, args)| args),
        ));
        let arg_types: Vec<Type> = info.args.iter().map(|arg| arg.substitute(&instance)).collect();
        // A GADT constructor's variable can be shown only if it is a parameter of the result.
        let own = view.result.as_ref().map(|result| {
            let printer = |(param, arg): (usize, &View)| match arg.head {
                Head::Var(var) => Some((var, known.vars.get(&param)?.clone())),
                _ => None,
            };
            Known {
                vars: result.iter().enumerate().filter_map(printer).collect(),
                ..Known::default()
            }
        });
        let known = own.as_ref().unwrap_or(known);
        let (args, body) = match (&view.fields, arg_types.first()) {
            (Some(fields), Some(record)) => {
                record.as_data().inspect(|(id, _)| self.define_type(*id));
                let var = self.tables.temporary("fields", record.clone());
                let fields = fields.iter().map(Symbol::to_string).zip(&view.args);
                let fields = self.record_node(fields, Expr::var(&self.tables, var, NOWHERE), known);
                (
                    vec![Pattern::var(&self.tables, var)],
                    self.node("inline", vec![text(&name), fields]),
                )
            }
            _ => {
                let (patterns, parts) = self.parts(&view.args, &arg_types, known);
                (patterns, self.node("construct", vec![text(&name), parts]))
            }
        };
        Case::new(
            Pattern::new(PatternKind::Construct { ctor, types, args }, ty.clone(), NOWHERE),
            body,
        )
    }

    /// `None` if the type is abstract.
    fn declared_printer(
        &mut self,
        index: usize,
        view: &View,
        ty: &Type,
        known: &Known,
    ) -> Option<Expr> {
        let mut declaration = self.printers.viewer.declarations[index].clone();
        let (id, args) = ty.as_data().filter(|_| !matches!(declaration.form, Form::Abstract(_)))?;
        // An exception's arguments are viewed from inside its module, but shown outside it.
        if declaration.qualifier.is_empty()
            && !self.at.path.is_empty()
            && !self.tables[id].origin.is_library()
        {
            declaration.qualifier =
                self.tables[id].path.iter().map(|name| format!("{name}.")).collect();
        }
        let opened = self
            .printers
            .opened
            .iter()
            .filter_map(|module| declaration.qualifier.strip_prefix(module));
        if let Some(shortest) = opened.min_by_key(|rest| rest.len()) {
            declaration.qualifier = shortest.to_owned();
        }
        // Core may give the type more parameters, before those of the source.
        let own = args.len().checked_sub(view.args.len())?;
        let printer = match self.printers.declared.get(&(index, id)) {
            Some(&printer) => printer,
            None => self.define_printer(index, &declaration, id, own),
        };
        let given = view
            .args
            .iter()
            .zip(&args[own..])
            .map(|(view, ty)| self.printer(view, ty, known))
            .collect();
        Some(Expr::apply(Expr::instance(&self.tables, printer, args.to_vec(), NOWHERE), given))
    }

    fn define_printer(
        &mut self,
        index: usize,
        declaration: &Declaration,
        id: TypeId,
        own: usize,
    ) -> VarId {
        self.define_type(id);
        let node = self.display_type("node");
        let params: Vec<_> =
            (0..self.tables[id].params.len()).map(|_| self.tables.add_type_var(None)).collect();
        let ty = Type::data(id, params.iter().copied().map(Type::var).collect());
        let given = params[own..].iter().map(|&param| Type::arrow(Type::var(param), node.clone()));
        let mut vars: Vec<VarId> =
            given.map(|printer| self.tables.temporary("show", printer)).collect();
        let known =
            vars.iter().map(|&var| Expr::var(&self.tables, var, NOWHERE)).enumerate().collect();
        let known = Known { vars: known, ..Known::default() };
        vars.push(self.tables.temporary("value", ty.clone()));
        let signature =
            Type::function(vars.iter().map(|&var| self.tables[var].scheme.ty.clone()), node);
        let printer =
            self.tables.temporary(&format!("show_{}", self.tables[id].name), Type::unit());
        self.tables[printer].scheme = Scheme { params, ty: signature };
        self.printers.declared.insert((index, id), printer);
        let value = Expr::var(&self.tables, vars[vars.len() - 1], NOWHERE);
        let body = match &declaration.form {
            Form::Record(fields) => self.record_node(
                declaration.labels().zip(fields.iter().map(|(_, view)| view)),
                value,
                &known,
            ),
            Form::Variant(constructors) if !constructors.is_empty() => {
                let ctors = self.tables[id].ctors().to_vec();
                let case = |(ctor, view): (CtorId, &Constructor)| {
                    self.constructor_case(ctor, view, declaration.qualified(view.name), &ty, &known)
                };
                let cases = ctors.into_iter().zip(constructors).map(case).collect();
                self.matched(value, cases)
            }
            _ => self.node("text", vec![text("<abstr>"), value]),
        };
        self.printers.pending.push((printer, Expr::lambda(&self.tables, vars, body)));
        printer
    }

    /// `let rec show value = match value with ... in show`.
    fn variant_printer(&mut self, tags: &Tags, view: &View, ty: &Type, known: &Known) -> Expr {
        let signature = Type::arrow(ty.clone(), self.display_type("node"));
        let printer = self.tables.temporary("show_variant", signature);
        let mut known = known.clone();
        known.variants.insert(tags.id, printer);
        let row = if let TypeKind::Variant(row) = ty.kind() { &row.tags[..] } else { &[] };
        let function = self.function_of(ty, |this, value| {
            let mut cases = Vec::new();
            for &(name, payload) in &tags.names {
                let Some(tag) = row.iter().find(|tag| tag.name == name) else { continue };
                let views = payload.map_or(&[][..], |at| &view.args[at..=at]);
                let (mut patterns, parts) = this.parts(views, tag.payload.as_slice(), &known);
                let pattern = Pattern::new(
                    PatternKind::Tag(name, patterns.pop().map(Box::new)),
                    ty.clone(),
                    NOWHERE,
                );
                cases.push(Case::new(
                    pattern,
                    this.node("construct", vec![text(&format!("`{name}")), parts]),
                ));
            }
            let other = this.node("text", vec![text("<variant>"), Expr::unit(NOWHERE)]);
            cases.extend(
                (tags.open || cases.len() < row.len().max(1))
                    .then(|| Case::new(Pattern::wild(ty.clone()), other)),
            );
            this.matched(value, cases)
        });
        Expr::block(
            vec![Stmt::LetRec(vec![(printer, function)])],
            Expr::var(&self.tables, printer, NOWHERE),
        )
    }
}
