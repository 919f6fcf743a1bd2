//! What `ocamlopt` needs to generate the code that it would for the source.
//!
//! It compiles comparisons, array accesses and assignments to a `ref` by their inferred types, and
//! falls back on slow generic code for a type variable. So where Core knows such a type and it is
//! not evident from the printed code, the variable that the value comes from shows its type.

use mortise_core::{
    Expr, ExprKind, Map, Origin, Pattern, PatternKind, Prim, Program, Set, Stmt, Tables, Type,
    TypeKind, VarId, builtin,
};

use super::{Annotations, mentions};

/// How far into an expression to look for evidence, which keeps the search linear.
const SEARCH_DEPTH: u32 = 8;

pub fn annotate(program: &Program, found: &mut Annotations) {
    let (evident, results) = (Set::default(), Map::default());
    let mut search = Search { tables: &program.tables, found, evident, results };
    for stmt in &program.body {
        stmt.for_each_expr(|expr| expr.walk(&mut |node| search.note_uses(node)));
        search.stmt(stmt);
    }
}

struct Search<'a> {
    tables: &'a Tables,
    found: &'a mut Annotations,
    /// The variables for which OCaml certainly infers Core's type.
    evident: Set<VarId>,
    /// The functions whose result is evident, with their numbers of parameters.
    results: Map<VarId, usize>,
}

fn is_ground(ty: &Type) -> bool {
    !mentions(ty, &|part| matches!(part.kind(), TypeKind::Var(_) | TypeKind::Variant(_)))
}

fn has_parameters(ty: &Type) -> bool {
    ty.as_data().is_none_or(|(_, args)| !args.is_empty())
}

impl Search<'_> {
    /// A variable is evident wherever it is bound, once some use fixes its type.
    fn note_uses(&mut self, node: &Expr) {
        match &node.kind {
            ExprKind::Prim(Prim::ArrayGet | Prim::ArraySet, args) => self.note(&args[1]),
            ExprKind::Prim(prim, args) if !prim.info().signature.contains('\'') => {
                args.iter().for_each(|arg| self.note(arg));
            }
            ExprKind::For(range) => {
                self.evident.insert(range.index);
                self.note(&range.first);
                self.note(&range.last);
            }
            _ => node.for_each_pattern(|pattern| self.note_pattern(pattern, false)),
        }
    }

    fn note(&mut self, expr: &Expr) {
        self.evident.extend(expr.as_var());
    }

    fn note_pattern(&mut self, pattern: &Pattern, evident: bool) {
        match &pattern.kind {
            PatternKind::Var(var) if evident => _ = self.evident.insert(*var),
            PatternKind::Construct { ctor, args, .. } => {
                for (arg, declared) in args.iter().zip(&self.tables[*ctor].args) {
                    let fixed = evident && !self.tables[*ctor].is_generalised(self.tables);
                    self.note_pattern(arg, fixed || is_ground(declared));
                }
            }
            PatternKind::Record(parts) => {
                for (part, field) in parts.iter().zip(self.tables.fields(&pattern.ty)) {
                    self.note_pattern(part, evident || is_ground(&field.scheme.ty));
                }
            }
            _ => pattern.for_each_child(|part| self.note_pattern(part, evident)),
        }
    }

    fn stmt(&mut self, stmt: &Stmt) {
        stmt.for_each_expr(|expr| self.expr(expr));
        match stmt {
            Stmt::Let(pattern, value) => {
                let shown = pattern.as_var().is_some_and(|var| self.found.binders.contains(&var));
                self.note_pattern(pattern, shown || self.is_evident(value, 0));
                pattern.as_var().into_iter().for_each(|var| self.note_function(var, value));
            }
            Stmt::LetRec(bindings) => {
                bindings.iter().for_each(|(var, value)| self.note_function(*var, value));
            }
            _ => {}
        }
    }

    fn note_function(&mut self, var: VarId, value: &Expr) {
        if let ExprKind::Lambda(params, body) = &value.kind
            && self.is_evident(body, 0)
        {
            self.results.insert(var, params.len());
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Block(stmts, result) => {
                stmts.iter().for_each(|stmt| self.stmt(stmt));
                return self.expr(result);
            }
            ExprKind::Match(subject, cases) if self.is_evident(subject, 0) => {
                cases.iter().for_each(|case| self.note_pattern(&case.pattern, true));
            }
            _ => {}
        }
        expr.for_each_child(|child| self.expr(child));
        match &expr.kind {
            ExprKind::Prim(prim, args) if prim.is_comparison() && self.is_scalar(&args[0].ty) => {
                if !args.iter().any(|arg| self.is_evident(arg, 0)) {
                    self.show(&args[0]);
                }
                args.iter().for_each(|arg| self.note(arg));
            }
            ExprKind::Prim(Prim::ArrayGet | Prim::ArraySet, args) => self.array(&args[0]),
            ExprKind::Apply(callee, args) if self.is_unsafe_access(callee) => self.array(&args[0]),
            ExprKind::SetField(record, _, value)
                if has_parameters(&record.ty)
                    && self.is_scalar(&value.ty)
                    && !self.is_evident(value, 0)
                    && !self.is_evident(record, 0) =>
            {
                self.show(value);
            }
            _ => {}
        }
    }

    fn is_unsafe_access(&self, callee: &Expr) -> bool {
        callee.as_var().map(|var| &self.tables[var]).is_some_and(|info| {
            info.origin == Origin::Host && ["unsafe_get", "unsafe_set"].contains(&&*info.name)
        })
    }

    fn array(&mut self, array: &Expr) {
        if let Some((builtin::ARRAY, [element])) = array.ty.as_data()
            && !matches!(element.kind(), TypeKind::Var(_))
            && !self.is_evident(array, 0)
        {
            self.show(array);
        }
    }

    /// A number, a string, or a variant without arguments.
    fn is_scalar(&self, ty: &Type) -> bool {
        ty.as_data().is_some_and(|(id, _)| {
            let ctors = self.tables[id].ctors();
            let constant = ctors.iter().all(|&ctor| self.tables[ctor].args.is_empty());
            id <= builtin::NATIVEINT || !ctors.is_empty() && constant
        })
    }

    /// Annotates the variable that `expr` is a part of, or else `expr` itself.
    fn show(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Var(var, args)
                if args.is_empty() && !self.tables[*var].origin.is_library() =>
            {
                self.found.binders.insert(*var);
                self.evident.insert(*var);
            }
            ExprKind::Field(record, _) if record.ty.is(builtin::REF) => self.show(record),
            ExprKind::Prim(Prim::ArrayGet, args) => self.show(&args[0]),
            _ => _ = self.found.terms.insert(expr),
        }
    }

    fn is_evident(&self, expr: &Expr, depth: u32) -> bool {
        let evident = |part: &Expr| depth < SEARCH_DEPTH && self.is_evident(part, depth + 1);
        match &expr.kind {
            ExprKind::Literal(_) => true,
            ExprKind::Var(var, args) => {
                args.is_empty()
                    && (self.evident.contains(var) || self.tables[*var].origin == Origin::Host)
            }
            ExprKind::Prim(Prim::ArrayGet | Prim::ArraySub, args) => evident(&args[0]),
            ExprKind::Prim(Prim::ArrayMake, args) => evident(&args[1]),
            ExprKind::Prim(prim, _) => prim
                .info()
                .signature
                .rsplit('>')
                .next()
                .is_some_and(|result| !result.contains('\'')),
            ExprKind::Field(record, index) => {
                let declared = self.tables.fields(&record.ty).get(*index);
                declared.is_some_and(|field| is_ground(&field.scheme.ty)) || evident(record)
            }
            ExprKind::Record(fields) if expr.ty.is(builtin::REF) => evident(&fields[0]),
            ExprKind::Construct(..) | ExprKind::Record(_) => !has_parameters(&expr.ty),
            ExprKind::Tuple(parts) => parts.iter().all(evident),
            ExprKind::Array(items) | ExprKind::List(items, _) => items.first().is_some_and(evident),
            ExprKind::Block(_, result) => evident(result),
            ExprKind::If(_, yes, no) => evident(yes) || evident(no),
            ExprKind::Match(_, cases) => cases.iter().take(3).any(|case| evident(&case.body)),
            ExprKind::Apply(callee, args) => callee.as_var().is_some_and(|var| {
                let info = &self.tables[var];
                let declared = info.scheme.ty.applied(args.len());
                self.results.get(&var) == Some(&args.len())
                    || info.origin == Origin::Host && declared.is_some_and(is_ground)
            }),
            _ => false,
        }
    }
}
