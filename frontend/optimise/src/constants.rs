//! Builds constant data once, at the top level, instead of each time a function or loop gets to it.
//!
//! Reading a global costs about as much as one cell, so only larger data moves, and the exceptions
//! with arguments that some handler names: `failwith "no match"` then allocates nothing.

use mortise_core::{
    CtorId, Expr, ExprKind, PatternKind, Prim, Program, Set, Stmt, Symbol, Tables, Type, TypeKind,
    VarId, builtin,
};

/// A constant with fewer cells is built where it stands.
const MIN_CELLS: usize = 2;

pub fn hoist(program: &mut Program) {
    let handled = handled_exceptions(program);
    let Program { tables, body, .. } = program;
    let mut hoister = Hoister {
        tables,
        handled,
        raisers: Vec::new(),
        declared: Set::default(),
        owner: None,
        out: Vec::new(),
    };
    for mut stmt in std::mem::take(body) {
        hoister.owner = None;
        stmt.for_each_binder(hoister.tables, &mut |var| _ = hoister.owner.get_or_insert(var));
        stmt.for_each_expr_mut(|expr| _ = hoister.expr(expr, false));
        hoister.note(&stmt);
        hoister.out.push(stmt);
    }
    *body = hoister.out;
}

fn handled_exceptions(program: &Program) -> Set<CtorId> {
    let mut handled = Set::default();
    let mut visit = |node: &Expr| {
        let ExprKind::Try(guarded) = &node.kind else { return };
        for handler in &guarded.handlers {
            handler.pattern.walk(&mut |part| {
                if let PatternKind::Construct { ctor, .. } = part.kind {
                    handled.insert(ctor);
                }
            });
        }
    };
    program.body.iter().for_each(|stmt| stmt.for_each_expr(|expr| expr.walk(&mut visit)));
    handled
}

struct Hoister<'a> {
    tables: &'a mut Tables,
    handled: Set<CtorId>,
    /// The library's functions that only raise a handled exception around their argument.
    raisers: Vec<(VarId, CtorId)>,
    /// The exceptions and extensions of the top level so far.
    declared: Set<CtorId>,
    /// What the current top-level statement defines.
    owner: Option<VarId>,
    out: Vec<Stmt>,
}

impl Hoister<'_> {
    fn note(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Extension(ctor) => _ = self.declared.insert(*ctor),
            Stmt::Let(pattern, value) => {
                let raiser = pattern.as_var().filter(|&var| self.tables[var].origin.is_library());
                self.raisers.extend(raiser.zip(
                    raised_around_parameter(value).filter(|ctor| self.handled.contains(ctor)),
                ));
            }
            _ => {}
        }
    }

    /// Gives the number of cells in `expr` if it is constant, and else hoists its constant parts.
    fn expr(&mut self, expr: &mut Expr, is_repeated: bool) -> Option<usize> {
        let is_repeated = is_repeated
            || matches!(expr.kind, ExprKind::Lambda(..) | ExprKind::While(..) | ExprKind::For(_));
        match &mut expr.kind {
            ExprKind::Literal(_) => return Some(0),
            // A format that is left to run time is a chain of closures.
            ExprKind::Format(..) => {
                let mut closed = true;
                expr.walk(&mut |part| closed = closed && is_closed(&part.ty));
                return closed.then_some(MIN_CELLS);
            }
            // The value of a fill is a shape to build in place.
            ExprKind::Fill(dest, _) => return self.expr(dest, is_repeated).and(None),
            ExprKind::Apply(..) if is_repeated => self.expose_raise(expr),
            _ => {}
        }
        let mut parts = Vec::new();
        expr.for_each_child_mut(|child| parts.push(self.expr(child, is_repeated)));
        let total = self
            .own_cells(expr)
            .and_then(|own| Some(own + parts.iter().copied().sum::<Option<usize>>()?));
        if total.is_none() && is_repeated && parts.iter().any(|&cells| cells >= Some(MIN_CELLS)) {
            let mut parts = parts.into_iter();
            expr.for_each_child_mut(|child| {
                if parts.next().flatten() >= Some(MIN_CELLS) {
                    self.move_out(child);
                }
            });
        }
        total
    }

    /// The cells that the node itself is likely to take, if it only builds immutable data.
    fn own_cells(&self, expr: &Expr) -> Option<usize> {
        let cells = match &expr.kind {
            ExprKind::Tuple(_) => 0,
            ExprKind::List(items, _) => items.len(),
            ExprKind::Construct(ctor, args) if self.tables[*ctor].identity().is_some() => {
                let is_in_scope = builtin::is_ctor(*ctor) || self.declared.contains(ctor);
                (is_in_scope && !args.is_empty() && self.handled.contains(ctor))
                    .then_some(MIN_CELLS)?
            }
            ExprKind::Construct(_, args) => usize::from(args.len() > 1),
            _ => return None,
        };
        is_closed(&expr.ty).then_some(cells)
    }

    /// `failwith "text"` becomes `raise (Failure "text")`.
    fn expose_raise(&self, call: &mut Expr) {
        if let ExprKind::Apply(callee, args) = &mut call.kind
            && let [Expr { kind: ExprKind::Literal(_), .. }] = &args[..]
            && let Some(&(_, ctor)) =
                self.raisers.iter().find(|(raiser, _)| callee.as_var() == Some(*raiser))
        {
            *call = Expr::raise(ctor, std::mem::take(args), call.ty.clone(), call.span);
        }
    }

    fn move_out(&mut self, constant: &mut Expr) {
        let noun = match &constant.kind {
            ExprKind::Construct(ctor, _) if constant.ty.is(builtin::EXN) => {
                self.tables[*ctor].name.to_lowercase()
            }
            ExprKind::Format(..) => "format".to_owned(),
            _ => "constant".to_owned(),
        };
        let var = self.tables.temporary(&noun, constant.ty.clone());
        if let Some(owner) = self.owner {
            let (name, path) = (self.tables[owner].name, self.tables[owner].path.clone());
            self.tables[var].path = path;
            if name.starts_with(char::is_alphabetic) {
                self.tables[var].name = Symbol::new(&format!("{name}_{noun}"));
            }
        }
        let value = std::mem::replace(constant, Expr::var(self.tables, var, constant.span));
        self.out.push(Stmt::bind(self.tables, var, value));
    }
}

/// The `C` of `fun x -> raise (C x)`.
fn raised_around_parameter(function: &Expr) -> Option<CtorId> {
    let ExprKind::Lambda(params, body) = &function.kind else { return None };
    let ExprKind::Prim(Prim::Raise, raised) = &body.kind else { return None };
    let ExprKind::Construct(ctor, args) = &raised.first()?.kind else { return None };
    args.iter().map(Expr::as_var).eq(params.iter().copied().map(Some)).then_some(*ctor)
}

pub fn is_closed(ty: &Type) -> bool {
    let mut closed = !matches!(ty.kind(), TypeKind::Var(_));
    ty.for_each_child(|child| closed = closed && is_closed(child));
    closed
}
