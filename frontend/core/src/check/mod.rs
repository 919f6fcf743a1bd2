//! The Core checker, which finds the faults of a pass where it ran.
//!
//! It assumes only that every index is within its table. It verifies that each variable is bound
//! once and used in its scope, that each node's type follows from its parts under the equations
//! of the enclosing GADT patterns, and that residual code holds nothing of compile time.

mod equations;
mod expr;
mod pattern;
mod signature;

pub use equations::Equations;

use crate::{
    CtorId, Diagnostic, ErrorKind, ExportKind, Expr, Map, Prim, Program, Span, Stmt, Substitution,
    Tables, Type, TypeKind, VarId, builtin,
};

/// Which forms a program may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Any form.
    Staged,
    /// No quote, splice, `?` or cell.
    Residual,
}

type Checked<T = ()> = Result<T, Box<Diagnostic>>;

/// Reports the first fault in `program`. A fault is the compiler's, never the user's.
pub fn check(program: &Program, phase: Phase) -> Result<(), Diagnostic> {
    let mut checker = Checker {
        tables: &program.tables,
        phase,
        states: vec![State::Unseen; program.tables.vars.len()],
        scope: Vec::new(),
        equations: Equations::default(),
        signatures: Map::default(),
    };
    checker.program(program).map_err(|fault| *fault)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unseen,
    InScope,
    Ended,
}

struct Checker<'a> {
    tables: &'a Tables,
    phase: Phase,
    /// Indexed by variable.
    states: Vec<State>,
    scope: Vec<VarId>,
    equations: Equations,
    signatures: Map<Prim, Option<Type>>,
}

fn fault<T>(span: Span, message: impl AsRef<str>) -> Checked<T> {
    let message = format!("internal error: ill-formed Core: {}", message.as_ref());
    let diagnostic = Diagnostic::error(ErrorKind::Type, span, message);
    Err(Box::new(diagnostic.note("this is a fault in Mortise, not in your program")))
}

fn require(holds: bool, span: Span, otherwise: &str) -> Checked {
    if holds { Ok(()) } else { fault(span, otherwise) }
}

impl Checker<'_> {
    fn program(&mut self, program: &Program) -> Checked {
        program.body.iter().try_for_each(|stmt| self.stmt(stmt))?;
        program.exports.iter().try_for_each(|export| match export.kind {
            ExportKind::Value { var, .. } => self.mention(var, self.tables[var].span),
            ExportKind::Extension(ctor) => self.mention_ctor(ctor, Span::NONE),
            ExportKind::Type { .. } => Ok(()),
        })
    }

    fn stmt(&mut self, stmt: &Stmt) -> Checked {
        match stmt {
            Stmt::Let(pattern, value) => {
                self.expect(value, &pattern.ty)?;
                self.bind_pattern(pattern)
            }
            Stmt::LetRec(bindings) => {
                bindings.iter().try_for_each(|(var, value)| self.bind(*var, value.span))?;
                bindings.iter().try_for_each(|(var, value)| self.define(*var, value))
            }
            Stmt::Do(value) => self.expr(value),
            Stmt::Extension(ctor) => match self.tables[*ctor].identity() {
                Some(identity) => self.bind(identity, self.tables[identity].span),
                None => fault(Span::NONE, "an ordinary constructor is declared as an extension"),
            },
            Stmt::Declare(cell, undefined) => {
                self.staged_only(undefined.span, "a cell")?;
                self.expr(undefined)?;
                self.bind(*cell, undefined.span)
            }
            Stmt::Define(cell, value) => {
                self.staged_only(value.span, "a cell")?;
                self.mention(*cell, value.span)?;
                self.define(*cell, value)
            }
        }
    }

    fn define(&mut self, var: VarId, value: &Expr) -> Checked {
        self.expect(value, &self.tables[var].scheme.ty)
    }

    fn staged_only(&self, span: Span, form: &str) -> Checked {
        match self.phase {
            Phase::Staged => Ok(()),
            Phase::Residual => fault(span, format!("residual code holds {form}")),
        }
    }

    /// Runs `check`, then ends the variables and equations that it introduced.
    fn scoped(&mut self, check: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let (depth, mark) = (self.scope.len(), self.equations.mark());
        check(self)?;
        for var in self.scope.drain(depth..) {
            self.states[var.0 as usize] = State::Ended;
        }
        self.equations.undo(mark);
        Ok(())
    }

    fn bind(&mut self, var: VarId, span: Span) -> Checked {
        self.scope.push(var);
        match std::mem::replace(&mut self.states[var.0 as usize], State::InScope) {
            State::Unseen => Ok(()),
            _ => fault(span, format!("{} is bound twice", self.show_var(var))),
        }
    }

    fn mention(&self, var: VarId, span: Span) -> Checked {
        match self.states[var.0 as usize] {
            State::InScope => Ok(()),
            _ => fault(span, format!("{} is not in scope", self.show_var(var))),
        }
    }

    fn mention_ctor(&self, ctor: CtorId, span: Span) -> Checked {
        match self.tables[ctor].identity() {
            Some(identity) if !builtin::is_ctor(ctor) => self.mention(identity, span),
            _ => Ok(()),
        }
    }

    fn expect(&mut self, expr: &Expr, wanted: &Type) -> Checked {
        self.same(&expr.ty, wanted, expr.span)?;
        self.expr(expr)
    }

    fn same(&self, found: &Type, wanted: &Type, span: Span) -> Checked {
        if self.equations.equal(found, wanted) {
            return Ok(());
        }
        fault(span, format!("found type {}, expected {}", self.show(found), self.show(wanted)))
    }

    /// Checks that each second type is one and the same instance of its first, in the variables
    /// that `is_free` accepts.
    fn instances(
        &self,
        pairs: &[(&Type, &Type)],
        is_free: impl Fn(&crate::TyVar) -> bool,
        span: Span,
    ) -> Checked {
        let mut found = Substitution::default();
        for (general, instance) in pairs {
            general.match_instance(&self.equations.resolve(instance), &mut found);
        }
        found.retain(|var, _| is_free(var));
        pairs.iter().try_for_each(|(general, instance)| {
            self.same(instance, &general.substitute(&found), span)
        })
    }

    /// Checks that `found` is an instance of the type of a field of `record`.
    fn field(&self, record: &Type, index: usize, found: &Type, span: Span) -> Checked {
        let record = self.equations.head(record);
        let field = self.tables.fields(record).get(index);
        match field.zip(self.tables.field_type(record, index)) {
            Some((field, ty)) if field.scheme.params.is_empty() => self.same(found, &ty, span),
            Some((field, ty)) => {
                self.instances(&[(&ty, found)], |var| field.scheme.params.contains(var), span)
            }
            None => self.misshapen(record, &format!("a record with a field {index}"), span),
        }
    }

    /// The argument of `ty`, which must be the built-in `container`.
    fn element(&self, ty: &Type, container: crate::TypeId, span: Span) -> Checked<Type> {
        match self.equations.head(ty).as_data() {
            Some((id, [element])) if id == container => Ok(element.clone()),
            _ => self.misshapen(ty, &self.tables[container].name, span).map(|()| Type::any()),
        }
    }

    fn polymorphic_variant(&self, ty: &Type, span: Span) -> Checked {
        self.same(ty, &Type::new(TypeKind::VariantAlias(0)), span)
    }

    fn misshapen(&self, ty: &Type, wanted: &str, span: Span) -> Checked {
        if self.equations.is_absurd() {
            return Ok(());
        }
        fault(span, format!("found type {}, expected {wanted}", self.show(ty)))
    }

    fn show_var(&self, var: VarId) -> String {
        format!("`{}/{}`", self.tables[var].name, var.0)
    }

    fn show(&self, ty: &Type) -> String {
        let list = |parts: &[Type], separator| {
            parts.iter().map(|part| self.show(part)).collect::<Vec<_>>().join(separator)
        };
        match ty.kind() {
            TypeKind::Var(var) => format!("'t{}", var.0),
            TypeKind::Data(id, args) => {
                let name = self.tables[*id].name;
                let name = if builtin::is_type(*id) {
                    name.to_string()
                } else {
                    format!("{name}/{}", id.0)
                };
                if args.is_empty() { name } else { format!("({}) {name}", list(args, ", ")) }
            }
            TypeKind::Tuple(parts) => format!("({})", list(parts, " * ")),
            TypeKind::Arrow(arrow) => {
                format!("({} -> {})", self.show(&arrow.param), self.show(&arrow.result))
            }
            TypeKind::Variant(_) | TypeKind::VariantAlias(_) => "[..]".into(),
            TypeKind::Any => "any".into(),
        }
    }
}
