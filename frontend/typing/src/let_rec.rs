//! Checks that a recursive definition does not look at itself before it exists.
//!
//! The rules are those of Reynaud, Scherer and Yallop, *A practical mode system for recursive
//! definitions*. Each use of a name has a [`Mode`]. A value whose size is known in advance may
//! store the names being defined; any other may not mention them at all.

use mortise_source::Map;

use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::ConstructorKind;
use crate::modules::type_error;
use crate::path::{Ident, Path};
use crate::typed::{
    Binding, Case, Expr, ExprKind, FieldValue, Let, Pattern, PatternKind, Statement,
};
use crate::typed_module::{Item, ItemKind, ModuleExpr, ModuleExprKind};
use crate::types::Desc;

/// How much of a value a context needs.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    #[default]
    Ignore,
    /// It is under a function or `lazy`.
    Delay,
    /// It is stored in a block.
    Guard,
    /// It is the result.
    Return,
    Inspect,
}

impl Mode {
    /// The mode of an `inner` use within a context of this mode.
    fn then(self, inner: Mode) -> Mode {
        match (self, inner) {
            (Mode::Ignore, _) | (_, Mode::Ignore) => Mode::Ignore,
            (Mode::Inspect | Mode::Delay, _) | (_, Mode::Return) => self,
            _ => inner,
        }
    }
}

/// The strongest use of each identifier.
struct Uses<'a> {
    checker: &'a mut Checker,
    modes: Map<Ident, Mode>,
}

impl Checker {
    pub fn check_let_rec(&mut self, bindings: &[Binding]) -> Result<()> {
        let is_function = |it: &&Binding| matches!(it.expr.kind, ExprKind::Function(_));
        for binding in bindings.iter().filter(|it| !is_function(it)) {
            let mut uses = Uses { checker: self, modes: Map::default() };
            uses.expr(&binding.expr, Mode::Return);
            let is_sized = uses.is_sized(&binding.expr, &mut Map::default());
            let allowed = if is_sized { Mode::Guard } else { Mode::Ignore };
            let mut binders = bindings.iter().flat_map(|it| it.pattern.binders());
            if let Some(binder) = binders.find(|it| uses.mode_of(it.ident) > allowed) {
                let message = format!("this may need `{}` before it is defined", binder.ident.name);
                return Err(type_error(binding.expr.span, message).note(
                    "the right of `let rec` must be a function, `lazy`, or data that only stores \
                     the names being defined",
                ));
            }
        }
        Ok(())
    }

    /// Which of `idents` the code of a module mentions.
    pub fn mentioned_by(&mut self, module: &ModuleExpr, idents: &[Ident]) -> Vec<Ident> {
        let mut uses = Uses { checker: self, modes: Map::default() };
        uses.module(module, Mode::Inspect);
        idents.iter().copied().filter(|&ident| uses.mode_of(ident) > Mode::Ignore).collect()
    }
}

impl Uses<'_> {
    fn mode_of(&self, ident: Ident) -> Mode {
        self.modes.get(&ident).copied().unwrap_or_default()
    }

    fn path(&mut self, path: &Path, mode: Mode) {
        match path {
            Path::Ident(ident) => drop(self.modes.insert(*ident, mode.max(self.mode_of(*ident)))),
            Path::Dot(module, _) => self.path(module, mode.then(Mode::Inspect)),
            _ => {}
        }
    }

    fn all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, mode: Mode) {
        exprs.into_iter().for_each(|expr| self.expr(expr, mode));
    }

    /// Whether this is a call of the library's `ref`, which only builds a block.
    fn is_ref(callee: &Expr) -> bool {
        matches!(&callee.kind, ExprKind::Var { path, .. } if path.is_in_library() && path.name() == "ref")
    }

    /// Whether the elements of an array have to be examined, in case they are floats.
    fn may_be_float(&mut self, expr: &Expr) -> bool {
        let ty = self.checker.expand_head(expr.ty);
        match self.checker.types.desc(ty) {
            Desc::Constr(path, _) => Builtin::of_path(path) == Some(Builtin::Float),
            other => matches!(other, Desc::Var(_)),
        }
    }

    fn expr(&mut self, expr: &Expr, mode: Mode) {
        let (inspect, guard) = (mode.then(Mode::Inspect), mode.then(Mode::Guard));
        match &expr.kind {
            ExprKind::Var { path, .. } => self.path(path, mode),
            ExprKind::Block(statements, result) => {
                self.expr(result, mode);
                statements.iter().rev().for_each(|statement| self.statement(statement, mode));
            }
            ExprKind::Function(function) => {
                self.all(&function.default, mode.then(Mode::Delay));
                self.cases(&function.cases, mode.then(Mode::Delay));
            }
            ExprKind::Apply { callee, args, .. } => {
                let stores = Uses::is_ref(callee) || args.iter().any(|arg| arg.value.is_none());
                let values = args.iter().filter_map(|arg| arg.value.as_ref());
                self.all(values.chain([&**callee]), if stores { guard } else { inspect });
            }
            ExprKind::Match(matched) => {
                let needed = self.cases(&matched.cases, mode);
                self.cases(&matched.handlers, mode);
                self.expr(&matched.scrutinee, needed);
            }
            ExprKind::Try(body, handlers) => {
                self.expr(body, mode);
                self.cases(handlers, mode);
            }
            ExprKind::Array(parts) if parts.first().is_some_and(|it| self.may_be_float(it)) => {
                self.all(parts, inspect);
            }
            ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Array(parts) => {
                self.all(parts, guard);
            }
            ExprKind::Construct(constructor, args) => match &constructor.kind {
                ConstructorKind::Ordinary { decl, .. } if decl.unboxed => self.all(args, mode),
                ConstructorKind::Ordinary { .. } => self.all(args, guard),
                ConstructorKind::Extension(path) => {
                    self.path(path, inspect);
                    self.all(args, guard);
                }
            },
            ExprKind::Variant(_, arg) => self.all(arg.as_deref(), guard),
            ExprKind::Record { fields, base } => {
                for (field, value) in fields {
                    if let FieldValue::Given(value) = value {
                        self.expr(&value.expr, if field.decl.unboxed { mode } else { guard });
                    }
                }
                self.all(base.as_deref(), inspect);
            }
            ExprKind::If(condition, yes, no) => {
                self.expr(condition, inspect);
                self.all([&**yes].into_iter().chain(no.as_deref()), mode);
            }
            ExprKind::While(condition, body) => {
                self.expr(condition, inspect);
                self.expr(body, guard);
            }
            ExprKind::For(it) => {
                self.all([&it.first, &it.last], inspect);
                self.expr(&it.body, guard);
            }
            // OCaml does not suspend a variable.
            ExprKind::Lazy(body) if matches!(body.kind, ExprKind::Var { .. }) => {
                self.expr(body, mode)
            }
            ExprKind::Lazy(body) | ExprKind::Quote(body) => self.expr(body, mode.then(Mode::Delay)),
            ExprKind::Coerce(body)
            | ExprKind::Constraint(body)
            | ExprKind::NewType { body, .. } => {
                self.expr(body, mode);
            }
            ExprKind::Pack(module) => self.module(module, mode),
            ExprKind::SetField(record, _, value) => self.all([&**record, &value.expr], inspect),
            ExprKind::Fill(left, right) | ExprKind::Implies(left, right) => {
                self.all([&**left, &**right], inspect);
            }
            ExprKind::Field(body, _)
            | ExprKind::Assert(body)
            | ExprKind::Splice(body)
            | ExprKind::Alloc(_, body)
            | ExprKind::Quantifier { body, .. } => self.expr(body, inspect),
            ExprKind::Constant(_)
            | ExprKind::Format { .. }
            | ExprKind::AssertFalse
            | ExprKind::Unreachable
            | ExprKind::Hole
            | ExprKind::Placeholder => {}
        }
    }

    /// Returns the mode in which the cases use what they match.
    fn cases(&mut self, cases: &[Case], mode: Mode) -> Mode {
        let visit = |case: &Case| {
            self.expr(&case.body, mode);
            self.all(&case.guard, mode.then(Mode::Inspect));
            self.pattern(&case.pattern, mode)
        };
        cases.iter().map(visit).max().unwrap_or_default()
    }

    /// The mode of a value that is bound to `pattern`, once the pattern's scope has been seen.
    fn pattern(&mut self, pattern: &Pattern, mode: Mode) -> Mode {
        let own = match &pattern.kind {
            PatternKind::Var(binder) | PatternKind::Alias(_, binder) => self.mode_of(binder.ident),
            PatternKind::Any | PatternKind::Or(_) => Mode::Ignore,
            PatternKind::Construct { constructor, .. } => {
                if let ConstructorKind::Extension(path) = &constructor.kind {
                    self.path(path, mode.then(Mode::Inspect));
                }
                mode.then(Mode::Inspect)
            }
            _ => mode.then(Mode::Inspect),
        };
        let parts = pattern.parts().into_iter().map(|part| self.pattern(part, mode));
        parts.fold(own.max(mode.then(Mode::Guard)), Mode::max)
    }

    fn statement(&mut self, statement: &Statement, mode: Mode) {
        match statement {
            Statement::Let(group) => self.group(group, mode),
            Statement::Expr(expr) => self.expr(expr, mode.then(Mode::Guard)),
            Statement::Item(item) => self.item(item, mode),
        }
    }

    fn group(&mut self, group: &Let, mode: Mode) {
        let mut visited = vec![Mode::Ignore; group.bindings.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (binding, visited) in group.bindings.iter().zip(&mut visited) {
                let needed = self.pattern(&binding.pattern, mode);
                if needed > *visited {
                    (*visited, changed) = (needed, group.recursive);
                    self.expr(&binding.expr, needed);
                }
            }
        }
    }

    fn item(&mut self, item: &Item, mode: Mode) {
        let guard = mode.then(Mode::Guard);
        match &item.kind {
            ItemKind::Expr(expr) => self.expr(expr, guard),
            ItemKind::Let(group) | ItemKind::Macro(group) => self.group(group, mode),
            ItemKind::Extension(_, _, Some(path)) => self.path(path, mode),
            ItemKind::Module(ident, _, module) => {
                self.module(module, guard.max(self.mode_of(*ident)))
            }
            ItemKind::RecursiveModules(all) => {
                all.iter().for_each(|(_, _, module)| self.module(module, mode.then(Mode::Inspect)));
            }
            ItemKind::Include { module, .. } => self.module(module, mode.then(Mode::Inspect)),
            _ => {}
        }
    }

    fn module(&mut self, module: &ModuleExpr, mode: Mode) {
        let inspect = mode.then(Mode::Inspect);
        match &module.kind {
            ModuleExprKind::Path(path) => self.path(path, mode),
            ModuleExprKind::Structure(body) => {
                body.items.iter().rev().for_each(|it| self.item(it, mode))
            }
            ModuleExprKind::Functor(_, body) => self.module(body, mode.then(Mode::Delay)),
            ModuleExprKind::Apply(functor, argument) => {
                self.module(functor, inspect);
                argument.iter().for_each(|argument| self.module(argument, inspect));
            }
            // A signature copies the members that it keeps.
            ModuleExprKind::Constraint(inner) if matches!(inner.kind, ModuleExprKind::Path(_)) => {
                self.module(inner, inspect)
            }
            ModuleExprKind::Constraint(inner) => self.module(inner, mode),
            ModuleExprKind::Unpack(expr) => self.expr(expr, mode),
            ModuleExprKind::Mixin(body) => self.module(&body.module, mode.then(Mode::Delay)),
            ModuleExprKind::New(mixin) => self.module(mixin, inspect),
            ModuleExprKind::Link(link) => {
                [&link.left, &link.right]
                    .into_iter()
                    .for_each(|it| self.module(&it.module, inspect));
            }
            ModuleExprKind::Placeholder | ModuleExprKind::Imports => {}
        }
    }

    /// Whether the block that `expr` yields can be allocated before `expr` runs.
    fn is_sized(&self, expr: &Expr, locals: &mut Map<Ident, bool>) -> bool {
        match &expr.kind {
            ExprKind::Block(statements, result) => {
                for statement in statements {
                    let Statement::Let(group) = statement else { continue };
                    for binding in &group.bindings {
                        if let PatternKind::Var(binder) = &binding.pattern.kind {
                            let is_sized = self.is_sized(&binding.expr, locals);
                            locals.insert(binder.ident, is_sized);
                        }
                    }
                }
                self.is_sized(result, locals)
            }
            ExprKind::Var { path: Path::Ident(ident), .. } => locals.get(ident) == Some(&true),
            ExprKind::Coerce(body)
            | ExprKind::Constraint(body)
            | ExprKind::NewType { body, .. } => self.is_sized(body, locals),
            ExprKind::Construct(constructor, args) => match &constructor.kind {
                ConstructorKind::Ordinary { decl, .. } if decl.unboxed => {
                    args.iter().all(|arg| self.is_sized(arg, locals))
                }
                _ => true,
            },
            ExprKind::Record { fields, .. } => match fields.as_slice() {
                [(field, FieldValue::Given(only))] if field.decl.unboxed => {
                    self.is_sized(&only.expr, locals)
                }
                _ => true,
            },
            ExprKind::Apply { callee, args, .. } => {
                Uses::is_ref(callee) || args.iter().any(|arg| arg.value.is_none())
            }
            ExprKind::Var { .. }
            | ExprKind::Match(_)
            | ExprKind::Try(..)
            | ExprKind::If(..)
            | ExprKind::Field(..)
            | ExprKind::Assert(_)
            | ExprKind::Quote(_)
            | ExprKind::Splice(_)
            | ExprKind::Alloc(..)
            | ExprKind::Fill(..) => false,
            _ => true,
        }
    }
}
