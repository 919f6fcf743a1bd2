//! Checks that every destination is filled exactly once, and that none outlives its `alloc`.
//!
//! It runs on expanded Core, in the order of evaluation. A variable is *linear* if `alloc` or a
//! `-o` arrow binds it, or if it is bound to a value computed from a linear one, unless its type is
//! plain data. Linear variables are numbered as they are bound, so "bound outside" is a comparison.
//!
//! The rules are those of "Destination calculus" (Bagrel and Spiwack), with the storing rule in
//! `fills`. A branch that raises need not use a variable, but a closure that mentions one in such
//! a branch still holds it, and so must use it on its other paths.

mod errors;
mod expr;
mod fills;
mod patterns;
mod plain;
mod unapplied;

use mortise_core::{Diagnostic, Map, Set, Span, Stmt, Tables, VarId};

use errors::Fault;
use plain::PlainData;
pub(crate) use unapplied::Unapplied;

/// Every breach of linearity in `stmts`, with the variable that it is about.
pub(crate) fn check(tables: &Tables, stmts: &[Stmt]) -> Vec<(VarId, Diagnostic)> {
    Checker::run(tables, stmts).errors
}

/// The variables of `stmts` that are linear.
pub fn linear_variables(tables: &Tables, stmts: &[Stmt]) -> Set<VarId> {
    Checker::run(tables, stmts).numbers.into_keys().collect()
}

/// The position of a linear variable in [`Checker::variables`].
type Number = usize;

struct Variable {
    id: VarId,
    reason: Reason,
    source: Source,
    /// Its own number; for a temporary, that of the last variable that its value came from.
    age: Number,
    used_at: Option<Span>,
    /// One error for each variable is enough.
    reported: bool,
}

/// Why a variable is linear.
#[derive(Clone, Copy)]
enum Reason {
    Alloc,
    Parameter,
    ComputedFrom(Use),
}

#[derive(Clone, Copy)]
struct Use {
    variable: Number,
    span: Span,
}

/// Where a destination visibly comes from.
#[derive(Clone, Default)]
enum Source {
    #[default]
    Unknown,
    /// The `alloc` that binds this variable.
    Alloc(Number),
    /// A hole that is under something that holds no linear value.
    Barred(&'static str),
    Tuple(Vec<Source>),
    /// A component of a tuple that is not linear, although another is.
    Unrestricted,
}

/// What the checker knows of an expression's value.
#[derive(Clone, Default)]
struct Value {
    /// A use of a linear variable that makes the value linear.
    linear: Option<Use>,
    source: Source,
    /// Whether the expression ends in a raise.
    raises: bool,
}

/// Code that may run any number of times, or be cut short and go on elsewhere.
#[derive(Clone, Copy)]
struct Barrier {
    /// The variables before this one are outside.
    first: Number,
    span: Span,
    place: errors::Place,
}

/// The start of a scope, or of a stretch of code.
#[derive(Clone, Copy)]
struct Mark {
    variables: Number,
    open: usize,
    mentions: usize,
}

struct Checker<'a> {
    tables: &'a Tables,
    plain: PlainData<'a>,
    variables: Vec<Variable>,
    numbers: Map<VarId, Number>,
    /// The linear variables in scope.
    open: Vec<Number>,
    /// The uses on the current path.
    path: Vec<Use>,
    /// The uses on every path so far.
    mentions: Vec<Use>,
    barrier: Option<Barrier>,
    errors: Vec<(VarId, Diagnostic)>,
}

impl<'a> Checker<'a> {
    fn run(tables: &'a Tables, stmts: &[Stmt]) -> Checker<'a> {
        let mut checker = Checker {
            tables,
            plain: PlainData::new(tables),
            variables: Vec::new(),
            numbers: Map::default(),
            open: Vec::new(),
            path: Vec::new(),
            mentions: Vec::new(),
            barrier: None,
            errors: Vec::new(),
        };
        stmts.iter().for_each(|stmt| checker.stmt(stmt, &mut Vec::new()));
        checker
    }

    fn mark(&self) -> Mark {
        Mark {
            variables: self.variables.len(),
            open: self.open.len(),
            mentions: self.mentions.len(),
        }
    }

    /// Makes `id` linear, unless its type is plain data.
    fn bind(&mut self, id: VarId, reason: Reason, source: Source) -> Option<Number> {
        if self.plain.holds_of(&self.tables[id].scheme.ty) {
            return None;
        }
        let number = self.variables.len();
        self.variables.push(Variable {
            id,
            reason,
            source,
            age: number,
            used_at: None,
            reported: false,
        });
        self.numbers.insert(id, number);
        self.open.push(number);
        Some(number)
    }

    fn use_variable(&mut self, id: VarId, span: Span) -> Value {
        let Some(&variable) = self.numbers.get(&id) else { return Value::default() };
        let this = Use { variable, span };
        if let Some(barrier) = self.barrier.filter(|barrier| variable < barrier.first) {
            self.report(this, Fault::Barred(barrier));
        } else if let Some(first) = self.variables[variable].used_at {
            self.report(this, Fault::UsedTwice(first));
        } else {
            self.consume(this);
        }
        self.mentions.push(this);
        Value { linear: Some(this), source: self.variables[variable].source.clone(), raises: false }
    }

    fn consume(&mut self, this: Use) {
        if self.variables[this.variable].used_at.replace(this.span).is_none() {
            self.path.push(this);
        }
    }

    /// Ends the scope of the variables bound since `mark`, which `result` must have used.
    fn close(&mut self, mark: Mark, result: &Value) {
        for variable in self.open.split_off(mark.open) {
            let Variable { id, used_at, .. } = self.variables[variable];
            if used_at.is_none() && !result.raises {
                self.report(Use { variable, span: self.tables[id].span }, Fault::NeverUsed);
            }
        }
    }

    /// The uses since `mark`, on any path, of variables that were bound before it.
    fn outer_mentions(&self, mark: Mark) -> impl Iterator<Item = Use> {
        let since = self.mentions[mark.mentions..].iter().copied();
        since.filter(move |mention| mention.variable < mark.variables)
    }

    fn youngest_mention(&self, mark: Mark) -> Option<Use> {
        self.outer_mentions(mark).max_by_key(|mention| self.variables[mention.variable].age)
    }
}
