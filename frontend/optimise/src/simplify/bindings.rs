//! Statements: what a binding tells about its variable, and which bindings can go at once.

use mortise_core::{Expr, ExprKind, Literal, Origin, Pattern, PatternKind, Stmt, VarId};

use super::{Fact, Simplifier};
use crate::shape::{as_lambda, is_immediate, plainly_equal, refines_types, result_of};
use crate::{Pass, Target};

impl Simplifier<'_> {
    /// Unlike a local binding, a top-level one always stays: the host may use it.
    pub(super) fn top_level(&mut self, mut stmt: Stmt, out: &mut Vec<Stmt>) {
        match &mut stmt {
            Stmt::LetRec(bindings) => self.recursive(bindings),
            Stmt::Let(pattern, value) => {
                self.expr(value);
                if let Some(var) = pattern.as_var() {
                    self.uncover_function(var, value, out);
                    self.adopt(var, out);
                    self.learn(var, value);
                    self.note_library_value(var);
                }
            }
            _ => stmt.for_each_expr_mut(|expr| self.expr(expr)),
        }
        out.push(stmt);
    }

    /// Puts the variables of `stmts`, which have become top-level, in the module of `owner`.
    fn adopt(&mut self, owner: VarId, stmts: &[Stmt]) {
        let mut vars = Vec::new();
        stmts.iter().for_each(|stmt| stmt.for_each_binder(self.tables, &mut |var| vars.push(var)));
        for var in vars {
            self.tables[var].path = self.tables[owner].path.clone();
            self.tables[var].origin = Origin::Generated;
        }
    }

    pub(super) fn stmt(&mut self, stmt: Stmt, out: &mut Vec<Stmt>) {
        match stmt {
            Stmt::Let(pattern, mut value) => match pattern.as_var() {
                Some(var) if self.can_postpone(var, &value) => {
                    _ = self.facts.insert(var, Fact::Postponed(value))
                }
                _ => {
                    self.expr(&mut value);
                    self.bind(pattern, value, out);
                }
            },
            Stmt::LetRec(mut bindings) => {
                self.recursive(&mut bindings);
                out.push(Stmt::LetRec(bindings));
            }
            Stmt::Do(mut effect) => {
                self.expr(&mut effect);
                push_effect(effect, out);
            }
            Stmt::Extension(_) | Stmt::Declare(..) | Stmt::Define(..) => out.push(stmt),
        }
    }

    /// A function that the source names keeps its name and its place.
    fn can_postpone(&self, var: VarId, value: &Expr) -> bool {
        let info = &self.tables[var];
        self.runs(Pass::Inline)
            && info.origin == Origin::Generated
            && info.scheme.params.is_empty()
            && as_lambda(value)
                .is_some_and(|(params, _)| self.census.is_called_once(var, params.len()))
    }

    /// Binds `pattern`, which cannot fail, to the simplified `value`.
    pub(super) fn bind(&mut self, pattern: Pattern, mut value: Expr, out: &mut Vec<Stmt>) {
        match pattern.kind {
            PatternKind::Wild | PatternKind::Literal(Literal::Unit) => push_effect(value, out),
            PatternKind::Var(var) if self.can_scatter(var, &value) => self.scatter(var, value, out),
            PatternKind::Var(var) => {
                self.uncover_function(var, &mut value, out);
                self.learn(var, &value);
                if !matches!(self.facts.get(&var), Some(Fact::Alias(_))) {
                    out.push(Stmt::Let(pattern, value));
                }
            }
            _ if self.can_open(&value) && self.surely_matches(&pattern, result_of(&value)) => {
                open_block(&mut value, out);
                self.take_apart(pattern, value, out);
            }
            _ => out.push(Stmt::Let(pattern, value)),
        }
    }

    /// Binds a parameter of a function whose call has gone.
    pub(super) fn bind_argument(&mut self, param: VarId, value: Expr, out: &mut Vec<Stmt>) {
        self.tables[param].origin = Origin::Generated;
        self.bind(Pattern::var(self.tables, param), value, out);
    }

    /// Evaluates the simplified `value` at the end of `out`, and leaves an atom in its place.
    pub(super) fn name(&mut self, value: &mut Expr, hint: &str, out: &mut Vec<Stmt>) {
        if !value.is_atom() {
            let var = self.tables.temporary(hint, value.ty.clone());
            let named = std::mem::replace(value, Expr::var(self.tables, var, value.span));
            self.bind_argument(var, named, out);
            self.resolve_alias(value);
        }
    }

    /// Names `args` in the order of their evaluation.
    pub(super) fn name_all(&mut self, args: &mut [Expr], out: &mut Vec<Stmt>) {
        for arg in args.iter_mut().rev() {
            self.name(arg, if arg.ty.as_arrow().is_some() { "f" } else { "value" }, out);
        }
    }

    /// Whether the simplified `value` ends in a function whose code is known.
    pub(super) fn yields_known_function(&self, value: &Expr) -> bool {
        let result = result_of(value);
        result.is_lambda() || self.known_function(result).is_some()
    }

    /// `let f = (let x = e in fun ..)` becomes `let x = e in let f = fun ..`, where `f` is known.
    fn uncover_function(&mut self, var: VarId, value: &mut Expr, out: &mut Vec<Stmt>) {
        if !self.runs(Pass::Arity) || !self.yields_known_function(value) {
            return;
        }
        if !self.tables[var].scheme.params.is_empty() {
            return self.sink_into_lambda(value);
        }
        if self.can_open(value) {
            open_block(value, out);
        }
    }

    /// Whether the statements that `value` starts with can join those around it.
    pub(super) fn can_open(&self, value: &Expr) -> bool {
        let ExprKind::Block(stmts, _) = &value.kind else { return true };
        stmts.iter().all(|stmt| match stmt {
            Stmt::Let(pattern, _) => !refines_types(self.tables, pattern),
            _ => !matches!(stmt, Stmt::Extension(_)),
        })
    }

    fn learn(&mut self, var: VarId, value: &Expr) {
        let info = &self.tables[var];
        let keeps_name = self.target == Target::Rust && info.origin == Origin::User;
        let fact = match &value.kind {
            ExprKind::Lambda(..) => return self.learn_functions(&[(var, value)]),
            ExprKind::Format(text, _) => Fact::Format(text.clone()),
            ExprKind::Literal(literal) if keeps_name || !is_immediate(literal) => {
                Fact::Constant(literal.clone())
            }
            ExprKind::Var(..) | ExprKind::Literal(_) => Fact::Alias(value.clone()),
            ExprKind::Construct(_, args) if args.is_empty() => Fact::Alias(value.clone()),
            _ => return,
        };
        if !matches!(fact, Fact::Alias(_)) || plainly_equal(&info.scheme.ty, &value.ty) {
            self.facts.insert(var, fact);
        }
    }

    fn recursive(&mut self, bindings: &mut [(VarId, Expr)]) {
        for (var, value) in bindings.iter() {
            self.learn_arity(*var, value);
        }
        bindings.iter_mut().for_each(|(_, value)| self.expr(value));
        if bindings.iter().all(|(_, value)| value.is_lambda()) {
            self.learn_functions(
                &bindings.iter().map(|(var, value)| (*var, value)).collect::<Vec<_>>(),
            );
        }
    }
}

/// Moves the statements of `value`, if it is a block, to the end of `out`.
pub(super) fn open_block(value: &mut Expr, out: &mut Vec<Stmt>) {
    if let ExprKind::Block(stmts, result) = &mut value.kind {
        out.append(stmts);
        *value = result.take();
    }
}

/// Appends `effect`, as its own statements if it is a sequence.
fn push_effect(effect: Expr, out: &mut Vec<Stmt>) {
    match effect.kind {
        _ if effect.is_atom() => {}
        ExprKind::Block(stmts, last) if stmts.iter().all(|stmt| matches!(stmt, Stmt::Do(_))) => {
            out.extend(stmts);
            push_effect(*last, out);
        }
        _ => out.push(Stmt::Do(effect)),
    }
}
