//! Where in the program elaboration stands, and how variables and statements are made there.

use std::rc::Rc;

use mortise_core::check::Equations;
use mortise_core::{
    Diagnostic, ErrorKind, Expr, ExprKind, ModulePath, Origin, Scheme, Set, Span, Stmt, Symbol,
    TyVar, Type, VarId, VarInfo,
};
use mortise_typing::decl::Stage;

use crate::env::{Env, FrameId};
use crate::types::OpenRows;
use crate::{Elaborator, Inferred};

/// The part of the context that changes on the way into a construct, and back on the way out.
#[derive(Clone)]
pub(crate) struct Place {
    pub frame: FrameId,
    pub path: ModulePath,
    /// What OCaml prints before the name of an exception that is defined here.
    pub printed_path: Option<Rc<str>>,
    /// The definition that `__FUNCTION__` names.
    pub definition: Option<Symbol>,
    pub origin: Origin,
    pub stage: Stage,
    /// Whether a splice here belongs to a quote, and so is not a top-level one.
    pub in_quote: bool,
    pub in_expression: bool,
    /// A module is being read for its types alone.
    pub types_only: bool,
}

/// What the enclosing code has bound and assumed, and its statements so far.
#[derive(Default)]
pub(crate) struct Open {
    pub stmts: Vec<Stmt>,
    pub locals: Vec<VarId>,
    pub type_vars: Vec<TyVar>,
    /// Generalised variables, which get a Core variable only if some Core type mentions them.
    pub generics: Set<Inferred>,
    pub equations: Equations,
    pub rows: OpenRows,
}

impl Place {
    pub fn top_level(path: ModulePath, printed_path: &str, origin: Origin) -> Place {
        Place {
            frame: Env::ROOT,
            path,
            printed_path: Some(printed_path.into()),
            definition: None,
            origin,
            stage: 0,
            in_quote: false,
            in_expression: false,
            types_only: false,
        }
    }

    /// The place inside the module `name`.
    pub fn member(&self, name: Symbol) -> Place {
        let printed_path = self.printed_path.as_ref().filter(|_| name != "_");
        Place {
            path: self.path_to(name),
            printed_path: printed_path.map(|outer| format!("{outer}.{name}").into()),
            ..self.clone()
        }
    }

    pub fn path_to(&self, name: Symbol) -> ModulePath {
        self.path.iter().copied().chain((name != "_").then_some(name)).collect()
    }

    /// The place of a module that has no name.
    pub fn anonymous(&self) -> Place {
        Place { printed_path: None, ..self.clone() }
    }
}

impl Elaborator<'_> {
    pub(crate) fn within<T>(&mut self, place: Place, elaborate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.at, place);
        let result = elaborate(self);
        self.at = outer;
        result
    }

    /// Elaborates something that has nothing to do with the code around this point.
    pub(crate) fn elsewhere<T>(
        &mut self,
        place: Place,
        elaborate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::take(&mut self.open);
        let result = self.within(place, elaborate);
        self.open = outer;
        result
    }

    /// Runs `elaborate`, then ends the variables and equations that it introduced.
    pub(crate) fn scoped<T>(&mut self, elaborate: impl FnOnce(&mut Self) -> T) -> T {
        let (locals, type_vars) = (self.open.locals.len(), self.open.type_vars.len());
        let (equations, quotes) = (self.open.equations.mark(), self.staging.quotes_seen);
        let was_in_expression = std::mem::replace(&mut self.at.in_expression, true);
        let result = elaborate(self);
        self.at.in_expression = was_in_expression;
        if self.staging.quotes_seen != quotes {
            self.staging.end_scope(&self.open.locals[locals..]);
        }
        self.open.locals.truncate(locals);
        self.open.type_vars.truncate(type_vars);
        self.open.equations.undo(equations);
        result
    }

    /// Runs `elaborate`, and returns the statements that it emitted.
    pub(crate) fn collecting<T>(
        &mut self,
        elaborate: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Stmt>, T) {
        let outer = std::mem::take(&mut self.open.stmts);
        let result = elaborate(self);
        (std::mem::replace(&mut self.open.stmts, outer), result)
    }

    /// A new scope of the statements that `result` emits, followed by the value that it gives.
    pub(crate) fn block(&mut self, ty: Type, result: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let (stmts, result) = self.scoped(|this| this.collecting(result));
        block_of(stmts, result, ty)
    }

    pub(crate) fn emit(&mut self, stmt: Stmt) {
        if self.at.origin.is_library() && !self.at.in_expression {
            self.add_library_definition(stmt);
        } else {
            self.open.stmts.push(stmt);
        }
    }

    pub(crate) fn new_var(&mut self, name: Symbol, scheme: Scheme, span: Span) -> VarId {
        let (path, origin) = match self.at.in_expression {
            true => (self.no_path.clone(), Origin::User),
            false => (self.at.path.clone(), self.at.origin),
        };
        let var =
            self.tables.add_var(VarInfo { name, path, scheme, span, origin, tail_mod_cons: false });
        if self.at.in_expression {
            self.open.locals.push(var);
        }
        var
    }

    /// A type variable that is in scope until the enclosing scope or generalisation ends.
    pub(crate) fn new_type_var(&mut self, name: Option<Symbol>) -> TyVar {
        let var = self.tables.add_type_var(name);
        self.open.type_vars.push(var);
        var
    }

    /// `value` if it is a variable or a literal; otherwise a variable that `stmts` binds to it.
    pub(crate) fn atom(&mut self, hint: &str, value: Expr, stmts: &mut Vec<Stmt>) -> Expr {
        if value.is_atom() {
            return value;
        }
        let (var, span) = (self.tables.temporary(hint, value.ty.clone()), value.span);
        stmts.push(Stmt::bind(&self.tables, var, value));
        Expr::var(&self.tables, var, span)
    }

    /// Records the error that the current unit will end with, unless it has one already.
    /// Elaboration goes on with placeholders, which nothing ever runs.
    pub(crate) fn fail(&mut self, error: Diagnostic) {
        self.failure.get_or_insert(error);
    }

    pub(crate) fn unsupported(&mut self, span: Span, feature: &str) {
        self.fail(Diagnostic::error(
            ErrorKind::Unsupported,
            span,
            format!("{feature} is not supported"),
        ));
    }

    /// Reports a name that the type checker knows, but that has no definition at this point.
    pub(crate) fn undefined(&mut self, name: &dyn std::fmt::Display, span: Span) {
        let message = format!("`{name}` has no definition at this point");
        self.fail(Diagnostic::error(ErrorKind::Link, span, message));
    }
}

/// As [`Expr::block`], at a type that the result may have only under the statements' equations.
pub(crate) fn block_of(stmts: Vec<Stmt>, result: Expr, ty: Type) -> Expr {
    if stmts.is_empty() { result } else { Expr { ty, ..Expr::block(stmts, result) } }
}

/// Stands where an error has been recorded.
pub(crate) fn failed(ty: Type, span: Span) -> Expr {
    Expr::new(ExprKind::Cast(Box::new(Expr::unit(span))), ty, span)
}
