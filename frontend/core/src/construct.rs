//! Shorthands that build well-typed nodes, and recognise common ones.

use crate::{
    Case, CtorId, Expr, ExprKind, Literal, Pattern, PatternKind, Prim, Span, Stmt, Tables, Type,
    VarId,
};

impl Literal {
    pub fn ty(&self) -> Type {
        match self {
            Literal::Unit => Type::unit(),
            Literal::Bool(_) => Type::bool(),
            Literal::Int(_) => Type::int(),
            Literal::Char(_) => Type::char(),
            Literal::Float(_) => Type::float(),
            Literal::String(_) => Type::string(),
            Literal::Int32(_) => Type::int32(),
            Literal::Int64(_) => Type::int64(),
            Literal::NativeInt(_) => Type::nativeint(),
        }
    }
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind, ty, span }
    }

    pub fn literal(literal: Literal, span: Span) -> Expr {
        let ty = literal.ty();
        Expr::new(ExprKind::Literal(literal), ty, span)
    }

    pub fn unit(span: Span) -> Expr {
        Expr::literal(Literal::Unit, span)
    }

    pub fn string(text: impl AsRef<[u8]>, span: Span) -> Expr {
        Expr::literal(Literal::String(text.as_ref().into()), span)
    }

    /// `var` at its own type parameters.
    pub fn var(tables: &Tables, var: VarId, span: Span) -> Expr {
        let scheme = &tables[var].scheme;
        let args = scheme.params.iter().copied().map(Type::var).collect();
        Expr::new(ExprKind::Var(var, args), scheme.ty.clone(), span)
    }

    pub fn instance(tables: &Tables, var: VarId, args: Vec<Type>, span: Span) -> Expr {
        let ty = tables[var].scheme.instantiate(&args);
        Expr::new(ExprKind::Var(var, args), ty, span)
    }

    /// A function without labels.
    pub fn lambda(tables: &Tables, params: Vec<VarId>, body: Expr) -> Expr {
        let ty = Type::function(
            params.iter().map(|&param| tables[param].scheme.ty.clone()),
            body.ty.clone(),
        );
        let span = body.span;
        Expr::new(ExprKind::Lambda(params, Box::new(body)), ty, span)
    }

    /// Assumes that the callee's type shows an arrow for each argument.
    pub fn apply(callee: Expr, args: Vec<Expr>) -> Expr {
        if args.is_empty() {
            return callee;
        }
        let ty = callee.ty.applied(args.len()).cloned().unwrap_or_else(Type::any);
        let span = callee.span;
        Expr::new(ExprKind::Apply(Box::new(callee), args), ty, span)
    }

    pub fn prim(prim: Prim, args: Vec<Expr>, ty: Type, span: Span) -> Expr {
        Expr::new(ExprKind::Prim(prim, args), ty, span)
    }

    /// Raises `ctor args` where a value of type `ty` is wanted.
    pub fn raise(ctor: CtorId, args: Vec<Expr>, ty: Type, span: Span) -> Expr {
        let exception = Expr::new(ExprKind::Construct(ctor, args), Type::exn(), span);
        Expr::prim(Prim::Raise, vec![exception], ty, span)
    }

    /// `()` for no component, and the component itself for one.
    pub fn tuple(mut parts: Vec<Expr>, span: Span) -> Expr {
        let ty = Type::tuple(parts.iter().map(|part| part.ty.clone()).collect());
        match parts.len() {
            0 => Expr::unit(span),
            1 => parts.remove(0),
            _ => Expr::new(ExprKind::Tuple(parts), ty, span),
        }
    }

    /// Runs `stmts`, then `result`; a block as the result is merged in.
    pub fn block(mut stmts: Vec<Stmt>, result: Expr) -> Expr {
        if stmts.is_empty() {
            return result;
        }
        let (ty, span) = (result.ty.clone(), result.span);
        let result = match result.kind {
            ExprKind::Block(more, last) => {
                stmts.extend(more);
                last
            }
            _ => Box::new(result),
        };
        Expr::new(ExprKind::Block(stmts, result), ty, span)
    }

    /// This expression at `ty`, under a cast if that is not its own.
    pub fn cast_to(self, ty: &Type) -> Expr {
        let span = self.span;
        if self.ty == *ty {
            self
        } else {
            Expr::new(ExprKind::Cast(Box::new(self)), ty.clone(), span)
        }
    }

    /// Moves this expression out, and leaves `()`.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::unit(self.span))
    }

    pub fn as_var(&self) -> Option<VarId> {
        match self.kind {
            ExprKind::Var(var, _) => Some(var),
            _ => None,
        }
    }

    pub fn is_lambda(&self) -> bool {
        matches!(self.kind, ExprKind::Lambda(..))
    }

    /// A variable or a literal.
    pub fn is_atom(&self) -> bool {
        matches!(self.kind, ExprKind::Var(..) | ExprKind::Literal(_))
    }
}

impl Pattern {
    pub fn new(kind: PatternKind, ty: Type, span: Span) -> Pattern {
        Pattern { kind, ty, span }
    }

    pub fn wild(ty: Type) -> Pattern {
        Pattern::new(PatternKind::Wild, ty, Span::NONE)
    }

    pub fn var(tables: &Tables, var: VarId) -> Pattern {
        Pattern::new(PatternKind::Var(var), tables[var].scheme.ty.clone(), tables[var].span)
    }

    /// For a constructor with no variables of its own.
    /// `_` for no part, and the part itself for one.
    pub fn tuple(mut parts: Vec<Pattern>, span: Span) -> Pattern {
        let ty = Type::tuple(parts.iter().map(|part| part.ty.clone()).collect());
        match parts.len() {
            0 => Pattern::wild(ty),
            1 => parts.remove(0),
            _ => Pattern::new(PatternKind::Tuple(parts), ty, span),
        }
    }

    pub fn construct(ctor: CtorId, args: Vec<Pattern>, ty: Type) -> Pattern {
        Pattern::new(PatternKind::Construct { ctor, types: Vec::new(), args }, ty, Span::NONE)
    }

    pub fn as_var(&self) -> Option<VarId> {
        match self.kind {
            PatternKind::Var(var) => Some(var),
            _ => None,
        }
    }
}

impl Case {
    pub fn new(pattern: Pattern, body: Expr) -> Case {
        Case { pattern, guard: None, body }
    }
}

impl Stmt {
    pub fn bind(tables: &Tables, var: VarId, value: Expr) -> Stmt {
        Stmt::Let(Pattern::var(tables, var), value)
    }
}
