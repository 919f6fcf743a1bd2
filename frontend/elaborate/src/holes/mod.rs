//! Replaces `?` by ordinary Core, so that every engine agrees on an unfinished program.
//!
//! `?` raises an exception, `NoCode`, which each of the user's handlers passes on. A `let` whose
//! value may raise it keeps the outcome in a cell, and each use of its variables opens the cell:
//!
//! ```text
//! let x = e in f x    =>    let cell = try let x = e in Complete x with NoCode p -> Incomplete p
//!                           in f (match cell with Complete x -> x | Incomplete p -> raise (NoCode p))
//! ```
//!
//! The library's own `let`s and handlers stay as they are, since emitted OCaml uses the host's.
//! A program without `?` is not changed.

mod exposure;

use exposure::Exposure;
use mortise_core::{
    Case, CtorId, CtorInfo, CtorKind, Export, ExportKind, Expr, ExprKind, Map, ModulePath, Origin,
    Pattern, PatternKind, Program, SourceMap, Span, Staged, Stmt, Symbol, Tables, Try, Type,
    TypeDef, TypeInfo, VarId, builtin,
};
use mortise_eval::{Stop, describe_exception};

/// The printed name of the exception that `?` raises. Its argument says where the `?` is.
const NO_CODE: &str = "NoCode";

pub fn lower_holes(program: &mut Program, sources: &SourceMap) {
    let mut has_hole = false;
    for stmt in &program.body {
        stmt.for_each_expr(|expr| expr.walk(&mut |node| has_hole |= is_hole(node)));
    }
    if has_hole {
        let (mut holes, declaration) = Holes::new(&mut program.tables);
        let body = holes.lower(&mut program.tables, sources, std::mem::take(&mut program.body));
        program.body = [declaration].into_iter().chain(body).collect();
        let rewriter = &mut Rewriter { tables: &mut program.tables, sources, holes: &mut holes };
        program.exports.retain_mut(|export| rewriter.export(export, &mut program.body));
    }
}

/// Says where the `?` is, if that is what stopped the evaluator.
pub fn reached_hole(stop: &Stop) -> Option<String> {
    let Stop::Raised(exception) = stop else { return None };
    let text = describe_exception(exception);
    Some(text.strip_prefix(NO_CODE)?.strip_prefix("(\"")?.strip_suffix("\")")?.to_owned())
}

fn is_hole(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Staged(Staged::Hole))
}

/// What is known of a variable that may be incomplete.
#[derive(Clone)]
enum Unfinished {
    /// It always is, because of the `?` here.
    Always(Span),
    /// It is at this position among those that the cell holds.
    InCell { cell: VarId, types: Vec<Type>, index: usize },
}

/// Lowers a program, in one piece or a phrase at a time.
pub(crate) struct Holes {
    no_code: CtorId,
    complete: CtorId,
    incomplete: CtorId,
    exposure: Exposure,
    unfinished: Map<VarId, Unfinished>,
}

impl Holes {
    /// The statement declares `NoCode`, and must run first.
    fn new(tables: &mut Tables) -> (Holes, Stmt) {
        let param = tables.add_type_var(None);
        let outcome = tables.add_type(TypeInfo {
            name: Symbol::new("unfinished"),
            path: ModulePath::default(),
            params: vec![param],
            def: TypeDef::Opaque,
            span: Span::NONE,
            origin: Origin::Generated,
        });
        let identity = tables.temporary(NO_CODE, Type::unit());
        let mut declare = |name: &str, kind, arg, result: &Type| {
            let (name, owner) =
                (Symbol::new(name), result.as_data().map_or(builtin::EXN, |(id, _)| id));
            let (own_vars, args, result) = (Vec::new(), vec![arg], result.clone());
            tables.add_ctor(CtorInfo { name, owner, kind, own_vars, args, result, doc: None })
        };
        let exception = CtorKind::Extension { identity, printed_name: Symbol::new(NO_CODE) };
        let no_code = declare(NO_CODE, exception, Type::string(), &Type::exn());
        let result = Type::data(outcome, vec![Type::var(param)]);
        let complete = declare("Complete", CtorKind::Tagged(0), Type::var(param), &result);
        let incomplete = declare("Incomplete", CtorKind::Tagged(1), Type::string(), &result);
        tables[outcome].def = TypeDef::Variant(vec![complete, incomplete]);
        let (exposure, unfinished) = Default::default();
        (Holes { no_code, complete, incomplete, exposure, unfinished }, Stmt::Extension(no_code))
    }

    /// As for a whole program, but a later phrase may pass an unfinished function to any other.
    pub fn for_phrases(tables: &mut Tables) -> (Holes, Stmt) {
        let (mut holes, declaration) = Holes::new(tables);
        holes.exposure.expect_unfinished_closures();
        (holes, declaration)
    }

    pub fn lower(
        &mut self,
        tables: &mut Tables,
        sources: &SourceMap,
        stmts: Vec<Stmt>,
    ) -> Vec<Stmt> {
        self.exposure.analyse(tables, sources, &stmts);
        Rewriter { tables, sources, holes: self }.statements(stmts)
    }
}

fn is_user_code(span: Span, sources: &SourceMap) -> bool {
    sources.get(span.file).is_some_and(|file| !file.path.starts_with("<stdlib>"))
}

/// The variables of a user's `let`, which it would mark as incomplete.
pub(crate) fn absorbing_variables(stmt: &Stmt, tables: &Tables, sources: &SourceMap) -> Vec<VarId> {
    let mut vars = Vec::new();
    let mut unpacks_module = false;
    match stmt {
        Stmt::Let(pattern, _) => {
            vars = pattern.binders();
            pattern.walk(&mut |part| {
                unpacks_module |= matches!(&part.kind, PatternKind::Construct { types, .. } if !types.is_empty());
            });
        }
        Stmt::LetRec(bindings) => vars.extend(bindings.iter().map(|(var, _)| var)),
        _ => {}
    }
    let is_written = |&var: &VarId| {
        tables[var].origin == Origin::User && is_user_code(tables[var].span, sources)
    };
    if unpacks_module || !vars.iter().any(is_written) { Vec::new() } else { vars }
}

struct Rewriter<'a> {
    tables: &'a mut Tables,
    sources: &'a SourceMap,
    holes: &'a mut Holes,
}

impl Rewriter<'_> {
    fn statements(&mut self, stmts: Vec<Stmt>) -> Vec<Stmt> {
        stmts.into_iter().filter_map(|stmt| self.statement(stmt)).collect()
    }

    fn statement(&mut self, mut stmt: Stmt) -> Option<Stmt> {
        let absorbs = |var: &VarId| self.holes.exposure.may_be_incomplete(*var);
        let mut vars = absorbing_variables(&stmt, self.tables, self.sources);
        vars.retain(absorbs);
        let never_run = match &mut stmt {
            _ if vars.is_empty() => false,
            Stmt::Let(_, value) => self.never_has_value(&vars, value),
            Stmt::LetRec(bindings) => {
                bindings.retain(|(var, value)| !self.never_has_value(&[*var], value));
                vars.retain(|var| !self.holes.unfinished.contains_key(var));
                if bindings.iter().all(|(_, value)| value.is_lambda()) {
                    vars.clear();
                }
                bindings.is_empty()
            }
            _ => false,
        };
        if never_run {
            return None;
        }
        stmt.for_each_expr_mut(|expr| self.expr(expr));
        Some(if vars.is_empty() { stmt } else { self.in_cell(stmt, &vars) })
    }

    /// Whether `value` is plainly a `?`; if so, marks `vars`.
    fn never_has_value(&mut self, vars: &[VarId], value: &Expr) -> bool {
        let span = match &value.kind {
            ExprKind::Cast(inner) | ExprKind::Coerce(inner) => {
                return self.never_has_value(vars, inner);
            }
            ExprKind::Var(var, _)
                if let Some(Unfinished::Always(span)) = self.holes.unfinished.get(var) =>
            {
                *span
            }
            _ if is_hole(value) => value.span,
            _ => return false,
        };
        self.holes.unfinished.extend(vars.iter().map(|&var| (var, Unfinished::Always(span))));
        true
    }

    /// A cell cannot be polymorphic, so it holds each variable at `Any`.
    fn in_cell(&mut self, stmt: Stmt, vars: &[VarId]) -> Stmt {
        let Holes { complete, incomplete, no_code, .. } = *self.holes;
        let span = self.tables[vars[0]].span;
        let erased = |&var: &VarId| {
            Expr::instance(
                self.tables,
                var,
                vec![Type::any(); self.tables[var].scheme.params.len()],
                span,
            )
        };
        let values: Vec<Expr> = vars.iter().map(erased).collect();
        let types: Vec<Type> = values.iter().map(|value| value.ty.clone()).collect();
        let ty = Type::data(self.tables[complete].owner, vec![Type::tuple(types.clone())]);
        let construct =
            |ctor, arg| Expr::new(ExprKind::Construct(ctor, vec![arg]), ty.clone(), span);
        let body = Expr::block(vec![stmt], construct(complete, Expr::tuple(values, span)));
        let (pattern, place) = self.place_in(no_code, Type::exn(), span);
        let handlers = vec![Case::new(pattern, construct(incomplete, place))];
        let guarded = ExprKind::Try(Box::new(Try { body, cases: Vec::new(), handlers }));
        let cell = self.tables.temporary(&self.tables[vars[0]].name.clone(), ty.clone());
        self.tables[cell].path = self.tables[vars[0]].path.clone();
        for (index, &var) in vars.iter().enumerate() {
            self.holes
                .unfinished
                .insert(var, Unfinished::InCell { cell, types: types.clone(), index });
        }
        Stmt::bind(self.tables, cell, Expr::new(guarded, ty, span))
    }

    /// The pattern `ctor place`, and its variable.
    fn place_in(&mut self, ctor: CtorId, ty: Type, span: Span) -> (Pattern, Expr) {
        let place = self.tables.temporary("place", Type::string());
        let pattern = Pattern::construct(ctor, vec![Pattern::var(self.tables, place)], ty);
        (pattern, Expr::var(self.tables, place, span))
    }

    /// The case `ctor place -> raise (NoCode place)`.
    fn passing_on(&mut self, ctor: CtorId, matched: Type, result: &Expr) -> Case {
        let (pattern, place) = self.place_in(ctor, matched, result.span);
        Case::new(
            pattern,
            Expr::raise(self.holes.no_code, vec![place], result.ty.clone(), result.span),
        )
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Staged(Staged::Hole) => *expr = self.no_code(expr.span, expr),
            ExprKind::Var(var, _) => match self.holes.unfinished.get(var).cloned() {
                Some(Unfinished::Always(hole)) => *expr = self.no_code(hole, expr),
                Some(Unfinished::InCell { cell, types, index }) => {
                    *expr = self.open(cell, types, index, expr)
                }
                None => {}
            },
            ExprKind::Block(stmts, result) => {
                *stmts = self.statements(std::mem::take(stmts));
                self.expr(result);
            }
            _ => expr.for_each_child_mut(|child| self.expr(child)),
        }
        if matches!(expr.kind, ExprKind::Try(_)) && is_user_code(expr.span, self.sources) {
            let first = self.passing_on(self.holes.no_code, Type::exn(), expr);
            if let ExprKind::Try(guarded) = &mut expr.kind {
                guarded.handlers.insert(0, first);
            }
        }
    }

    /// Raises `NoCode` for the `?` at `hole`, in place of `expr`.
    fn no_code(&self, hole: Span, expr: &Expr) -> Expr {
        let place = match self.sources.locate(hole) {
            Some((file, at)) => {
                format!("reached the ? at {file}:{}:{}", at.line, at.byte_column + 1)
            }
            None => "reached a ?".to_owned(),
        };
        Expr::raise(self.holes.no_code, vec![Expr::string(place, hole)], expr.ty.clone(), expr.span)
    }

    /// Reads a variable from its cell, in place of `expr`.
    fn open(&mut self, cell: VarId, types: Vec<Type>, index: usize, expr: &Expr) -> Expr {
        let subject = Expr::var(self.tables, cell, expr.span);
        let var = self.tables.temporary("value", types[index].clone());
        let mut parts: Vec<Pattern> = types.iter().cloned().map(Pattern::wild).collect();
        parts[index] = Pattern::var(self.tables, var);
        let contents = match parts.len() {
            1 => parts.remove(0),
            _ => Pattern::new(PatternKind::Tuple(parts), Type::tuple(types), Span::NONE),
        };
        let value = Expr::var(self.tables, var, expr.span).cast_to(&expr.ty);
        let complete = Case::new(
            Pattern::construct(self.holes.complete, vec![contents], subject.ty.clone()),
            value,
        );
        let cases =
            vec![complete, self.passing_on(self.holes.incomplete, subject.ty.clone(), expr)];
        Expr::new(ExprKind::Match(Box::new(subject), cases), expr.ty.clone(), expr.span)
    }

    /// Gives an unfinished export a variable again. A function fails only when it is called; any
    /// other value that is plainly `?` is left out.
    fn export(&mut self, export: &mut Export, body: &mut Vec<Stmt>) -> bool {
        let ExportKind::Value { var, .. } = &mut export.kind else { return true };
        let Some(unfinished) = self.holes.unfinished.get(var).cloned() else { return true };
        let mut value = Expr::var(self.tables, *var, self.tables[*var].span);
        let ty = value.ty.clone();
        self.expr(&mut value);
        if let Some(arrow) = ty.as_arrow() {
            let param = self.tables.temporary("argument", arrow.param.clone());
            let call = Expr::apply(value, vec![Expr::var(self.tables, param, Span::NONE)]);
            value = Expr { ty, ..Expr::lambda(self.tables, vec![param], call) };
        } else if let Unfinished::Always(_) = unfinished {
            return false;
        }
        *var = self.tables.add_var(self.tables[*var].clone());
        body.push(Stmt::bind(self.tables, *var, value));
        true
    }
}
