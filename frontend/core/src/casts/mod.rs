//! Casts where two types are equal in the source, and only one of them says `Any` in Core.
//!
//! A package's hidden type is `Any` if it takes parameters, while the module that was packed knows
//! the real one. And a type that contains itself, or is very deep, is cut off with `Any`, at a
//! depth that depends on where it is written.
//!
//! Each node keeps its type. Its parts are cast to the types that it wants of them, and if the
//! node would give another type, it is cast too. Patterns are left to [`patterns`].

mod patterns;

use crate::{
    CtorId, Diagnostic, ErrorKind, Expr, ExprKind, Program, Stmt, Substitution, Tables, Type,
    TypeKind, VarId,
};

use patterns::{bridge_cases, bridge_lets};

/// Fails at a fill whose gaps a cast would have to enclose.
pub fn insert(Program { tables, body, .. }: &mut Program) -> Result<(), Diagnostic> {
    let mut hidden_gap = None;
    retype_functions(tables, body);
    for stmt in body.iter_mut() {
        stmt.for_each_expr_mut(|expr| {
            expr.rewrite(&mut |node| {
                if let ExprKind::Block(stmts, _) = &mut node.kind {
                    retype_functions(tables, stmts);
                }
            });
            expr.rewrite(&mut |node| {
                cast_node(tables, node);
                if matches!(&node.kind, ExprKind::Fill(_, value) if has_cast_gap(value, false)) {
                    hidden_gap = Some(node.span);
                }
            });
        });
    }
    cast_definitions(tables, body);
    let message = "a hole this deep inside a type that is erased is not supported";
    hidden_gap.map_or(Ok(()), |span| Err(Diagnostic::error(ErrorKind::Unsupported, span, message)))
}

/// Whether one type says `Any` where the other does not.
fn disagree(left: &Type, right: &Type) -> bool {
    let mut found = false;
    for_each_meeting(left, right, &mut |left, right| found |= left != right);
    found
}

/// Visits the parts at the same place in two types, of which at least one is `Any`.
fn for_each_meeting(left: &Type, right: &Type, visit: &mut dyn FnMut(&Type, &Type)) {
    match (left.kind(), right.kind()) {
        (TypeKind::Any, _) | (_, TypeKind::Any) => visit(left, right),
        (TypeKind::Variant(ours), TypeKind::Variant(theirs)) => {
            for tag in &ours.tags {
                let other = theirs.tags.iter().find(|other| other.name == tag.name);
                if let Some((our, their)) =
                    tag.payload.as_ref().zip(other.and_then(|it| it.payload.as_ref()))
                {
                    for_each_meeting(our, their, visit);
                }
            }
        }
        _ => {
            let mut parts = Vec::new();
            left.for_each_child(|part| parts.push(part.clone()));
            let mut parts = parts.iter();
            right.for_each_child(|other| {
                parts.next().into_iter().for_each(|part| for_each_meeting(part, other, visit))
            });
        }
    }
}

/// What the variables of `general` stand for in `instance`; `Any` for those that it hides.
fn solve(general: &Type, instance: &Type) -> Substitution {
    let mut found = Substitution::default();
    general.match_instance(instance, &mut found);
    let mut hidden = Vec::new();
    for_each_meeting(general, instance, &mut |part, _| part.collect_vars(&mut hidden));
    hidden.into_iter().for_each(|var| _ = found.entry(var).or_insert_with(Type::any));
    found
}

/// `None` for a polymorphic field, whose variables stand for anything.
fn field_type(tables: &Tables, record: &Type, index: usize) -> Option<Type> {
    tables.fields(record).get(index).filter(|field| field.scheme.params.is_empty())?;
    tables.field_type(record, index)
}

/// The declared type of a field, at the instance that is nearest to `used`.
fn field_instance(tables: &Tables, record: &Type, index: usize, used: &Type) -> Option<Type> {
    let (field, ty) = tables.fields(record).get(index).zip(tables.field_type(record, index))?;
    let mut found = solve(&ty, used);
    found.retain(|var, _| field.scheme.params.contains(var));
    Some(ty.substitute(&found))
}

fn argument_types(tables: &Tables, ctor: CtorId, args: &[Expr], whole: &Type) -> Type {
    let info = &tables[ctor];
    let in_order = |first: &Type, rest: Vec<Type>| {
        Type::tuple([vec![first.clone(), Type::unit()], rest].concat())
    };
    let general = in_order(&info.result, info.args.clone());
    let mut found =
        solve(&general, &in_order(whole, args.iter().map(|it| it.ty.clone()).collect()));
    found.retain(|var, _| info.own_vars.contains(var) || tables[info.owner].params.contains(var));
    Type::function(info.args.iter().cloned(), info.result.clone()).substitute(&found)
}

fn cast(value: &mut Expr, wanted: &Type) {
    if disagree(wanted, &value.ty) {
        *value = value.take().cast_to(wanted);
    }
}

/// Casts `args` to the parameters of `function`, and gives its result.
fn cast_arguments(args: &mut [Expr], function: &Type) -> Option<Type> {
    let result = function.applied(args.len())?.clone();
    for (at, arg) in args.iter_mut().enumerate() {
        cast(arg, &function.applied(at)?.as_arrow()?.param);
    }
    Some(result)
}

fn function_type(tables: &Tables, params: &[VarId], body: &Expr) -> Type {
    Type::function(params.iter().map(|&it| tables[it].scheme.ty.clone()), body.ty.clone())
}

/// A function under a cast could be neither recursive nor polymorphic, so its uses are cast instead.
fn retype_functions(tables: &mut Tables, stmts: &mut [Stmt]) {
    let mut retype = |var: VarId, value: &mut Expr| {
        if let ExprKind::Lambda(params, body) = &value.kind {
            let own = function_type(tables, params, body);
            if disagree(&own, &tables[var].scheme.ty) {
                (tables[var].scheme.ty, value.ty) = (own.clone(), own);
            }
        }
    };
    for stmt in stmts {
        match stmt {
            Stmt::Let(pattern, value) if let Some(var) = pattern.as_var() => retype(var, value),
            Stmt::LetRec(all) => all.iter_mut().for_each(|(var, value)| retype(*var, value)),
            _ => {}
        }
    }
}

fn cast_definitions(tables: &mut Tables, stmts: &mut Vec<Stmt>) {
    bridge_lets(tables, stmts);
    for stmt in stmts {
        match stmt {
            Stmt::Let(pattern, value) => cast(value, &pattern.ty),
            Stmt::Define(var, value) => cast(value, &tables[*var].scheme.ty),
            Stmt::LetRec(all) => {
                all.iter_mut().for_each(|(var, value)| cast(value, &tables[*var].scheme.ty))
            }
            Stmt::Do(_) | Stmt::Extension(_) | Stmt::Declare(..) => {}
        }
    }
}

fn cast_node(tables: &mut Tables, node: &mut Expr) {
    let wanted = node.ty.clone();
    if let Some(own) = cast_parts(tables, node).filter(|own| disagree(own, &wanted)) {
        node.ty = own;
        cast(node, &wanted);
    }
}

/// Gives the type that the node then has by itself, if that may not be the one it says.
fn cast_parts(tables: &mut Tables, Expr { kind, ty, .. }: &mut Expr) -> Option<Type> {
    let element = ty.as_data().and_then(|(_, args)| args.first());
    match kind {
        ExprKind::Var(var, args) => {
            let scheme = &tables[*var].scheme;
            if disagree(&scheme.instantiate(args), ty) {
                let mut found = solve(&scheme.ty, ty);
                for (param, arg) in scheme.params.iter().zip(args.iter_mut()) {
                    found.remove(param).into_iter().for_each(|solved| *arg = solved);
                }
            }
            return Some(scheme.instantiate(args));
        }
        ExprKind::Lambda(params, body) => return Some(function_type(tables, params, body)),
        ExprKind::Tuple(parts) => {
            return Some(Type::tuple(parts.iter().map(|part| part.ty.clone()).collect()));
        }
        // The arguments are cast in the place of the function, so that a direct call stays one.
        ExprKind::Apply(callee, args)
            if let ExprKind::Cast(inner) = &callee.kind
                && inner.as_var().is_some()
                && disagree(&inner.ty, &callee.ty)
                && inner.ty.applied(args.len()).is_some() =>
        {
            **callee = Expr::clone(inner);
            return cast_arguments(args, &callee.ty);
        }
        ExprKind::Apply(callee, args) if callee.ty.applied(args.len()).is_some() => {
            return cast_arguments(args, &callee.ty);
        }
        ExprKind::Apply(callee, args) => {
            cast(callee, &Type::function(args.iter().map(|arg| arg.ty.clone()), ty.clone()))
        }
        ExprKind::Prim(prim, args) => {
            let used = Type::function(args.iter().map(|arg| arg.ty.clone()), ty.clone());
            let general = prim.ty()?;
            return cast_arguments(args, &general.substitute(&solve(&general, &used)));
        }
        ExprKind::Construct(ctor, args) => {
            let declared = argument_types(tables, *ctor, args, ty);
            return cast_arguments(args, &declared);
        }
        ExprKind::Tag(name, Some(payload)) if let TypeKind::Variant(row) = ty.kind() => {
            cast(payload, row.tags.iter().find(|tag| tag.name == *name)?.payload.as_ref()?)
        }
        ExprKind::Record(fields) => {
            for (index, value) in fields.iter_mut().enumerate() {
                field_instance(tables, ty, index, &value.ty).inspect(|wanted| cast(value, wanted));
            }
        }
        ExprKind::Field(record, index) => return field_instance(tables, &record.ty, *index, ty),
        ExprKind::SetField(record, index, value) => {
            cast(value, &field_instance(tables, &record.ty, *index, &value.ty)?)
        }
        ExprKind::List(items, tail) => {
            tail.iter_mut().for_each(|tail| cast(tail, ty));
            element.inspect(|element| items.iter_mut().for_each(|item| cast(item, element)));
        }
        ExprKind::Array(items) => {
            element.inspect(|element| items.iter_mut().for_each(|item| cast(item, element)));
        }
        ExprKind::Lazy(body) => cast(body, element?),
        ExprKind::Coerce(inner) => cast(inner, ty),
        ExprKind::Alloc(dest, _) => return tables[*dest].scheme.ty.as_data()?.1.first().cloned(),
        ExprKind::Fill(dest, value) => cast(dest, &Type::dest(value.ty.clone())),
        ExprKind::Block(stmts, result) => {
            cast_definitions(tables, stmts);
            cast(result, ty);
        }
        ExprKind::If(_, yes, no) => [yes, no].into_iter().for_each(|branch| cast(branch, ty)),
        ExprKind::Match(subject, cases) => {
            cases.iter_mut().for_each(|case| cast(&mut case.body, ty));
            bridge_cases(tables, cases, &subject.ty, ty);
        }
        ExprKind::Try(guarded) => {
            let cases = guarded.cases.iter_mut().chain(&mut guarded.handlers);
            cases.for_each(|case| cast(&mut case.body, ty));
            if guarded.cases.is_empty() {
                cast(&mut guarded.body, ty);
            }
            bridge_cases(tables, &mut guarded.cases, &guarded.body.ty, ty);
            bridge_cases(tables, &mut guarded.handlers, &Type::exn(), ty);
        }
        _ => {}
    }
    None
}

fn has_cast_gap(value: &Expr, is_cast: bool) -> bool {
    let mut found = is_cast && matches!(value.kind, ExprKind::Gap);
    if !matches!(value.kind, ExprKind::Fill(..)) {
        let is_cast = is_cast || matches!(value.kind, ExprKind::Cast(_));
        value.for_each_child(|part| found |= has_cast_gap(part, is_cast));
    }
    found
}
