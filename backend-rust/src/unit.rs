//! A program in the shape of its Rust: a flat list of functions, and the values that they share.
//!
//! Beyond what Core guarantees:
//!
//! - A function's variable occurs only as the callee of a call with all its arguments. Any other
//!   variable is monomorphic, and a closure takes at most [`MAX_CLOSURE_ARITY`] arguments.
//! - Equal types are written the same, and a `Cast` stands wherever a representation changes.
//! - A `match` inspects a variable, or a tuple of variables with a tuple pattern in each case.
//!   A `try` binds its value and its exception to one variable each.
//! - `Stmt::Define` sets a global. A `Tag` pattern opens an `Any`. No other `Tag` is left.
//! - A local exception's identity is a variable of type [`Unit::identity_type`].

pub use mortise_core::for_each_tail;
use mortise_core::{
    CtorId, Export, Expr, ExprKind, Literal, Map, Pattern, PatternKind, Set, Tables, TyVar, Type,
    TypeId, VarId,
};

pub const MAX_CLOSURE_ARITY: usize = 5;

pub struct Unit {
    pub tables: Tables,
    pub functions: Vec<Function>,
    /// The place in `functions` of each function's variable.
    pub function_index: Map<VarId, usize>,
    /// The functions that run the top level, in order.
    pub top_level: Vec<usize>,
    pub constants: Vec<(VarId, Literal)>,
    /// Top-level variables that some function mentions.
    pub globals: Vec<VarId>,
    /// Exceptions and extension constructors of the top level.
    pub extensions: Vec<CtorId>,
    /// The variant type that holds every polymorphic tag. Its constructors' tags are hashes.
    pub tags_type: TypeId,
    pub identity_type: TypeId,
    /// Types that need a cell of their own, because `==` or a recursive value sees it.
    pub with_identity: Set<TypeId>,
    /// Each exported value is a function that takes all the arguments that its type shows.
    pub exports: Vec<Export>,
    /// For a library: the tables before any type in them was changed.
    pub source_tables: Option<Tables>,
}

pub struct Function {
    pub var: VarId,
    pub generics: Vec<TyVar>,
    pub params: Vec<VarId>,
    pub body: Expr,
    /// The `ref`s in the body that are kept in a mutable variable.
    pub local_refs: Set<VarId>,
}

impl Unit {
    /// The index of the function that `callee` names, if it names one.
    pub fn callee(&self, callee: &Expr) -> Option<usize> {
        self.function_index.get(&callee.as_var()?).copied()
    }

    /// Whether `callee` is the function `index` at its own types, so that a call can be a loop.
    pub fn repeats(&self, index: usize, callee: &Expr) -> bool {
        let (function, ExprKind::Var(var, types)) = (&self.functions[index], &callee.kind) else {
            return false;
        };
        let is_kept = |(param, ty): (&TyVar, &Type)| {
            !function.generics.contains(param) || *ty == Type::var(*param)
        };
        *var == function.var && self.tables[*var].scheme.params.iter().zip(types).all(is_kept)
    }
}

/// The variables that a `match` inspects.
pub fn columns(subject: &Expr) -> &[Expr] {
    match &subject.kind {
        ExprKind::Tuple(parts) => parts,
        _ => std::slice::from_ref(subject),
    }
}

/// Whether the body of `expr` runs later, if at all.
pub fn is_delayed(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Lambda(..) | ExprKind::Lazy(_))
}

/// Visits what runs when `expr` does: everything in it but the bodies of closures.
pub fn walk_immediate<'a>(expr: &'a Expr, visit: &mut dyn FnMut(&'a Expr)) {
    visit(expr);
    if !is_delayed(expr) {
        expr.for_each_child(|child| walk_immediate(child, visit));
    }
}

/// Whether this part of a fill leaves a hole.
pub fn has_gap(value: &Expr) -> bool {
    use ExprKind::{Cast, Construct, Gap, List, Record, Tuple};
    let mut found = matches!(value.kind, Gap);
    if matches!(value.kind, Tuple(_) | Construct(..) | List(..) | Record(_) | Cast(_)) {
        value.for_each_child(|part| found = found || has_gap(part));
    }
    found
}

/// Each inspected variable of a `match`, with its pattern in one case.
pub fn row<'a>(
    subject: &'a Expr,
    pattern: &'a Pattern,
) -> impl Iterator<Item = (VarId, &'a Pattern)> {
    let patterns = match (&subject.kind, &pattern.kind) {
        (ExprKind::Tuple(_), PatternKind::Tuple(parts)) => parts,
        _ => std::slice::from_ref(pattern),
    };
    columns(subject)
        .iter()
        .zip(patterns)
        .filter_map(|(column, pattern)| Some((column.as_var()?, pattern)))
}

/// Visits the variables of `pattern` that can point into the matched value: those that are not
/// read from something mutable, and not chosen between alternatives.
pub fn for_each_viewed(tables: &Tables, pattern: &Pattern, visit: &mut dyn FnMut(VarId)) {
    match &pattern.kind {
        PatternKind::Var(var) => visit(*var),
        PatternKind::Alias(inner, var) => {
            visit(*var);
            for_each_viewed(tables, inner, visit);
        }
        PatternKind::Record(parts) => {
            let fixed =
                parts.iter().zip(tables.fields(&pattern.ty)).filter(|(_, field)| !field.mutable);
            fixed.for_each(|(part, _)| for_each_viewed(tables, part, visit));
        }
        PatternKind::Or(_) | PatternKind::Array(_) | PatternKind::Lazy(_) => {}
        _ => pattern.for_each_child(|child| for_each_viewed(tables, child, visit)),
    }
}

/// The variable that `expr` reads through immutable fields alone.
pub fn projected_var(tables: &Tables, expr: &Expr) -> Option<VarId> {
    match &expr.kind {
        ExprKind::Field(record, index) if !tables.fields(&record.ty)[*index].mutable => {
            projected_var(tables, record)
        }
        _ => expr.as_var(),
    }
}
