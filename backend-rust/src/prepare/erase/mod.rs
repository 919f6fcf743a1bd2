//! Replaces by `Any` the type variables that Rust's generics cannot express, and as little else
//! as will do: existentials, GADT indices, polymorphic fields, values and recursion.
//!
//! Code that holds an `Any` may learn its type from a GADT, and open it without knowing that
//! type's arguments. So a boxed value has one canonical form, in which its arguments are boxed
//! too: an `int list` enters an `Any` as a `List<Any>`. Converting there would copy it. Instead
//! the need flows back to wherever the list is built, and the list is `List<Any>` from the start.
//!
//! Each type in the program is mirrored by a [`rep::Rep`] with a *boxed* flag on every node. One
//! traversal collects implications between the flags. If any is set, the same traversal runs again
//! to rewrite the types, and puts a `Cast` where an outermost node is boxed on one side only.

mod expr;
mod pattern;
mod rep;
mod seeds;

use mortise_core::{
    CtorId, Diagnostic, ErrorKind, Expr, ExprKind, Map, PatternKind, Set, Span, Substitution,
    Tables, Type, TypeDef, TypeId, TypeKind, VarId, builtin,
};

use crate::analysis::parameters::Parameters;
use rep::{Rep, Reps};

/// Where a constructor's own variable is an argument of its result, as `'a` is in
/// `Cons : 'a * ('a, 'n) vec -> ('a, 'n s) vec`, makes it the type's parameter, so that it need not
/// be erased. Adds what the variable stands for in each pattern to `solved`.
pub fn share_parameters(tables: &mut Tables, root: &Expr, solved: &mut Substitution) {
    let mut places: Map<CtorId, Vec<Option<usize>>> = Map::default();
    for index in 0..tables.ctors.len() {
        let ctor = CtorId(index as u32);
        let info = &tables[ctor];
        let Some((_, result)) = info.result.as_data() else { continue };
        if info.own_vars.is_empty() || info.identity().is_some() {
            continue;
        }
        let place = |var| result.iter().position(|arg| *arg.kind() == TypeKind::Var(var));
        let found: Vec<Option<usize>> = info.own_vars.iter().copied().map(place).collect();
        let params = &tables[info.owner].params;
        let shared = info.own_vars.iter().zip(&found);
        let types: Substitution =
            shared.filter_map(|(var, at)| Some((*var, Type::var(params[(*at)?])))).collect();
        tables[ctor].args.iter_mut().for_each(|arg| *arg = arg.substitute(&types));
        places.insert(ctor, found);
    }
    if places.is_empty() {
        return;
    }
    root.walk(&mut |expr| {
        expr.for_each_pattern(|pattern| {
            pattern.walk(&mut |part| {
                if let PatternKind::Construct { ctor, types, .. } = &part.kind
                    && let (Some(places), Some((_, args))) = (places.get(ctor), part.ty.as_data())
                {
                    for (var, at) in types.iter().zip(places) {
                        let arg = at.and_then(|at| args.get(at)).filter(|arg| {
                            let mut vars = Vec::new();
                            arg.collect_vars(&mut vars);
                            !vars.iter().any(|other| types.contains(other))
                        });
                        solved.extend(arg.map(|arg| (*var, arg.clone())));
                    }
                }
            });
        });
    });
}

pub fn run(tables: &mut Tables, root: &mut Expr, known: &Set<VarId>) -> Result<(), Diagnostic> {
    let parameters = Parameters::find(tables);
    let Some(seeds) = seeds::find(tables, root, known, &parameters) else { return Ok(()) };
    let mut eraser = Eraser::new(tables, known, Reps::new(&parameters, &seeds, None), &seeds.types);
    eraser.infer(root);
    let boxed = eraser.reps.solve();
    if let Some((_, span)) = eraser.fixed.iter().find(|(rep, _)| rep.is_boxed_in(&boxed)) {
        let message =
            "Rust output cannot yet hold this value, since it also flows into an erased type";
        return Err(Diagnostic::error(ErrorKind::Unsupported, *span, message)
            .help("pass a copy of it there instead"));
    }
    let mut eraser =
        Eraser::new(tables, known, Reps::new(&parameters, &seeds, Some(boxed)), &seeds.types);
    eraser.infer(root);
    eraser.rewrite_tables();
    Ok(())
}

struct Eraser<'a> {
    tables: &'a mut Tables,
    known: &'a Set<VarId>,
    reps: Reps<'a>,
    vars: Map<VarId, Rep>,
    ctor_args: Map<CtorId, Vec<Rep>>,
    fields: Map<TypeId, Vec<Rep>>,
    /// Parts whose form the runtime or the host decides, so that they cannot be boxed.
    fixed: Vec<(Rep, Span)>,
    /// Functions, already traversed, that no cycle of tail calls can pass through.
    closed: Set<VarId>,
    /// The function being traversed, and whether it has a tail call that may be part of a cycle.
    current: (Option<VarId>, bool),
}

impl<'a> Eraser<'a> {
    fn new(
        tables: &'a mut Tables,
        known: &'a Set<VarId>,
        mut reps: Reps<'a>,
        types: &[TypeId],
    ) -> Eraser<'a> {
        let (mut ctor_args, mut fields) = (Map::default(), Map::default());
        for &id in types.iter().filter(|&&id| id != builtin::LIST) {
            for &ctor in tables[id].ctors() {
                ctor_args
                    .insert(ctor, tables[ctor].args.iter().map(|arg| reps.fresh(arg)).collect());
            }
            fields.insert(
                id,
                tables[id].fields().iter().map(|field| reps.fresh(&field.scheme.ty)).collect(),
            );
        }
        let (vars, fixed, closed) = Default::default();
        Eraser {
            tables,
            known,
            reps,
            vars,
            ctor_args,
            fields,
            fixed,
            closed,
            current: (None, false),
        }
    }

    fn var(&mut self, var: VarId) -> Rep {
        self.vars.entry(var).or_insert_with(|| self.reps.fresh(&self.tables[var].scheme.ty)).clone()
    }

    /// The arguments of `ctor` in a value of `whole`.
    fn args(&mut self, ctor: CtorId, whole: &Rep, span: Span) -> Vec<Rep> {
        if ctor == builtin::CONS {
            let tail = self.reps.data(builtin::LIST, whole.parts().to_vec());
            self.fixed.push((tail.clone(), span));
            return vec![whole.parts()[0].clone(), tail];
        }
        let info = &self.tables[ctor];
        if builtin::is_ctor(ctor) && info.identity().is_some() {
            return info.args.clone().iter().map(|arg| self.fixed_rep(arg, span)).collect();
        }
        let declare = || info.args.iter().map(|arg| self.reps.fresh(arg)).collect();
        let declared = self.ctor_args.entry(ctor).or_insert_with(declare);
        let params =
            if info.identity().is_some() { &[] } else { &self.tables[info.owner].params[..] };
        declared.iter().map(|arg| arg.instantiate(params, whole.parts())).collect()
    }

    /// The fields of the record `whole`.
    fn fields(&self, whole: &Rep) -> Vec<Rep> {
        let Some((id, declared)) = whole.data().and_then(|id| Some((id, self.fields.get(&id)?)))
        else {
            return Vec::new();
        };
        declared
            .iter()
            .map(|field| field.instantiate(&self.tables[id].params, whole.parts()))
            .collect()
    }

    fn fixed_rep(&mut self, ty: &Type, span: Span) -> Rep {
        let rep = self.reps.fresh(ty);
        rep.for_each_concrete(&mut |part| self.fixed.push((part.clone(), span)));
        rep
    }

    /// A value that `ctor` can build, of type `ty` if that says so.
    fn built_by(&mut self, ctor: CtorId, ty: &Type) -> Rep {
        let owner = self.tables[ctor].owner;
        match ty.is(owner) {
            true => self.reps.fresh(ty),
            false => self
                .reps
                .fresh(&Type::data(owner, vec![Type::any(); self.tables[owner].params.len()])),
        }
    }

    fn rewrite_tables(&mut self) {
        for (&var, rep) in &self.vars {
            let scheme = &mut self.tables[var].scheme;
            scheme.ty = self.reps.ty(rep);
            if !self.known.contains(&var) {
                scheme.params.clear();
            }
        }
        for (&ctor, args) in &self.ctor_args {
            self.tables[ctor].args = args.iter().map(|arg| self.reps.ty(arg)).collect();
        }
        for (&id, reps) in &self.fields {
            if let TypeDef::Record(fields) | TypeDef::InlineRecord(_, fields) =
                &mut self.tables[id].def
            {
                for (field, rep) in fields.iter_mut().zip(reps) {
                    field.scheme = mortise_core::Scheme::mono(self.reps.ty(rep));
                }
            }
        }
    }

    /// Puts a `Cast` around `expr` if it does not have the form of `wanted`.
    fn cast(&self, expr: &mut Expr, wanted: &Rep) {
        if self.reps.is_solved() && expr.ty != self.reps.ty(wanted) {
            *expr =
                Expr::new(ExprKind::Cast(Box::new(expr.take())), self.reps.ty(wanted), expr.span);
        }
    }
}
