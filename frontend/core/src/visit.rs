//! Traversals of a node's immediate parts, in source order, by shared and by mutable reference.

use crate::{Expr, ExprKind, Pattern, PatternKind, Staged, Stmt, Tables, VarId};

macro_rules! traversals {
    ($children:ident, $exprs:ident, $patterns:ident, $iter:ident, $($life:lifetime)?, $($mutable:tt)?) => {
        impl Expr {
            pub fn $children<$($life)?>(
                &$($life)? $($mutable)? self,
                mut visit: impl FnMut(&$($life)? $($mutable)? Expr),
            ) {
                match &$($mutable)? self.kind {
                    ExprKind::Var(..) | ExprKind::Literal(_) | ExprKind::Gap | ExprKind::Staged(Staged::Hole) => {}
                    ExprKind::Lambda(_, child)
                    | ExprKind::Field(child, _)
                    | ExprKind::Lazy(child)
                    | ExprKind::Format(_, child)
                    | ExprKind::Coerce(child)
                    | ExprKind::Cast(child)
                    | ExprKind::Alloc(_, child)
                    | ExprKind::Staged(Staged::Quote(child) | Staged::Splice(child)) => visit(child),
                    ExprKind::Prim(_, children)
                    | ExprKind::External(_, children)
                    | ExprKind::Tuple(children)
                    | ExprKind::Construct(_, children)
                    | ExprKind::Record(children)
                    | ExprKind::Array(children) => children.$iter().for_each(visit),
                    ExprKind::While(first, second)
                    | ExprKind::SetField(first, _, second)
                    | ExprKind::Fill(first, second) => {
                        visit(first);
                        visit(second);
                    }
                    ExprKind::Apply(callee, args) => {
                        visit(callee);
                        args.$iter().for_each(visit);
                    }
                    ExprKind::Block(stmts, result) => {
                        stmts.$iter().for_each(|stmt| stmt.$exprs(&mut visit));
                        visit(result);
                    }
                    ExprKind::If(condition, yes, no) => {
                        visit(condition);
                        visit(yes);
                        visit(no);
                    }
                    ExprKind::Match(subject, cases) => {
                        visit(subject);
                        for case in cases {
                            case.guard.$iter().for_each(&mut visit);
                            visit(&$($mutable)? case.body);
                        }
                    }
                    ExprKind::Try(guarded) => {
                        visit(&$($mutable)? guarded.body);
                        for case in guarded.cases.$iter().chain(guarded.handlers.$iter()) {
                            case.guard.$iter().for_each(&mut visit);
                            visit(&$($mutable)? case.body);
                        }
                    }
                    ExprKind::For(range) => {
                        visit(&$($mutable)? range.first);
                        visit(&$($mutable)? range.last);
                        visit(&$($mutable)? range.body);
                    }
                    ExprKind::List(items, tail) => {
                        items.$iter().for_each(&mut visit);
                        tail.$iter().for_each(|tail| visit(tail));
                    }
                    ExprKind::Tag(_, payload) => payload.$iter().for_each(|payload| visit(payload)),
                }
            }

            /// The patterns of this node's own statements and cases.
            pub fn $patterns<$($life)?>(
                &$($life)? $($mutable)? self,
                mut visit: impl FnMut(&$($life)? $($mutable)? Pattern),
            ) {
                match &$($mutable)? self.kind {
                    ExprKind::Block(stmts, _) => {
                        for stmt in stmts {
                            if let Stmt::Let(pattern, _) = stmt {
                                visit(pattern);
                            }
                        }
                    }
                    ExprKind::Match(_, cases) => cases.$iter().for_each(|case| visit(&$($mutable)? case.pattern)),
                    ExprKind::Try(guarded) => {
                        let cases = guarded.cases.$iter().chain(guarded.handlers.$iter());
                        cases.for_each(|case| visit(&$($mutable)? case.pattern));
                    }
                    _ => {}
                }
            }
        }

        impl Stmt {
            pub fn $exprs<$($life)?>(
                &$($life)? $($mutable)? self,
                mut visit: impl FnMut(&$($life)? $($mutable)? Expr),
            ) {
                match self {
                    Stmt::Let(_, value) | Stmt::Do(value) | Stmt::Declare(_, value) | Stmt::Define(_, value) => {
                        visit(value)
                    }
                    Stmt::LetRec(bindings) => bindings.$iter().for_each(|(_, value)| visit(value)),
                    Stmt::Extension(_) => {}
                }
            }
        }

        impl Pattern {
            pub fn $children<$($life)?>(
                &$($life)? $($mutable)? self,
                mut visit: impl FnMut(&$($life)? $($mutable)? Pattern),
            ) {
                match &$($mutable)? self.kind {
                    PatternKind::Wild
                    | PatternKind::Var(_)
                    | PatternKind::Literal(_)
                    | PatternKind::CharRange(..)
                    | PatternKind::Tag(_, None) => {}
                    PatternKind::Alias(child, _) | PatternKind::Lazy(child) | PatternKind::Tag(_, Some(child)) => {
                        visit(child)
                    }
                    PatternKind::Tuple(children)
                    | PatternKind::Construct { args: children, .. }
                    | PatternKind::Record(children)
                    | PatternKind::Array(children)
                    | PatternKind::Or(children) => children.$iter().for_each(visit),
                }
            }
        }
    };
}

traversals!(for_each_child, for_each_expr, for_each_pattern, iter, 'a,);
traversals!(for_each_child_mut, for_each_expr_mut, for_each_pattern_mut, iter_mut, , mut);

impl Expr {
    /// Visits this expression, then everything in it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(|child| child.walk(visit));
    }

    /// Visits everything in this expression, then the expression itself.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Expr)) {
        self.for_each_child_mut(|child| child.rewrite(change));
        change(self);
    }

    /// The variables that this node itself binds.
    pub fn for_each_binder(&self, tables: &Tables, visit: &mut dyn FnMut(VarId)) {
        match &self.kind {
            ExprKind::Lambda(params, _) => params.iter().copied().for_each(visit),
            ExprKind::Block(stmts, _) => {
                stmts.iter().for_each(|stmt| stmt.for_each_binder(tables, visit))
            }
            ExprKind::For(range) => visit(range.index),
            ExprKind::Alloc(dest, _) => visit(*dest),
            _ => self.for_each_pattern(|pattern| pattern.for_each_binder(visit)),
        }
    }
}

impl Stmt {
    pub fn for_each_binder(&self, tables: &Tables, visit: &mut dyn FnMut(VarId)) {
        match self {
            Stmt::Let(pattern, _) => pattern.for_each_binder(visit),
            Stmt::LetRec(bindings) => bindings.iter().for_each(|(var, _)| visit(*var)),
            Stmt::Extension(ctor) => tables[*ctor].identity().into_iter().for_each(visit),
            Stmt::Declare(var, _) => visit(*var),
            Stmt::Do(_) | Stmt::Define(..) => {}
        }
    }
}

impl Pattern {
    /// Visits this pattern, then everything in it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Pattern)) {
        visit(self);
        self.for_each_child(|child| child.walk(visit));
    }

    /// Each variable once, from left to right.
    pub fn for_each_binder(&self, visit: &mut dyn FnMut(VarId)) {
        match &self.kind {
            PatternKind::Var(var) => visit(*var),
            PatternKind::Alias(inner, var) => {
                inner.for_each_binder(visit);
                visit(*var);
            }
            PatternKind::Or(alternatives) => {
                alternatives.iter().take(1).for_each(|first| first.for_each_binder(visit))
            }
            _ => self.for_each_child(|child| child.for_each_binder(visit)),
        }
    }

    pub fn binders(&self) -> Vec<VarId> {
        let mut found = Vec::new();
        self.for_each_binder(&mut |var| found.push(var));
        found
    }
}

/// Visits the expressions whose value is that of `expr`, with nothing left to do after them.
pub fn for_each_tail<'a>(expr: &'a Expr, visit: &mut dyn FnMut(&'a Expr)) {
    match &expr.kind {
        ExprKind::Block(_, result) => for_each_tail(result, visit),
        ExprKind::If(_, yes, no) => {
            for_each_tail(yes, visit);
            for_each_tail(no, visit);
        }
        ExprKind::Match(_, cases) => cases.iter().for_each(|case| for_each_tail(&case.body, visit)),
        ExprKind::Try(guarded) => {
            let cases = guarded.cases.iter().chain(&guarded.handlers);
            cases.for_each(|case| for_each_tail(&case.body, visit));
        }
        _ => visit(expr),
    }
}
