//! Exceptions and extension constructors in first-class modules.
//!
//! Core names each constructor statically, so a package holds two functions in place of one: the
//! first builds a value from the arguments, and the second gives the arguments back, or `None`.
//! For a GADT constructor it gives them under a *witness*, a constructor with the same equations and
//! existential types. An unpacked module has a stand-in constructor, which is elaborated like any
//! other and at once replaced by calls:
//!
//! ```text
//! | M.Bad x -> e    ==>    | v when (match is_bad v with Some _ -> true | _ -> false) ->
//!                            (match is_bad v with Some x -> e | _ -> assert false)
//! ```

use mortise_core::{
    Case, CtorId, CtorInfo, CtorKind, Expr, ExprKind, Literal, Map, Origin, Pattern, PatternKind,
    Scheme, Span, Stmt, Substitution, Symbol, TyVar, Type, TypeDef, TypeId, TypeInfo, TypeKind,
    builtin, substitution,
};
use mortise_typing::decl::{ConstructorArgs, ExtensionDecl};

use crate::Elaborator;
use crate::env::Value;
use crate::types::variables_of;

/// The two functions that stand for a constructor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Half {
    Build,
    Inspect,
}

#[derive(Default)]
pub(crate) struct Views {
    /// The functions of each stand-in, in the order of [`Half`].
    functions: Map<CtorId, [Value; 2]>,
    /// The witness of each stand-in that has a result type.
    witnesses: Map<CtorId, Witness>,
    /// Signatures that declare the same constructor share its witness.
    by_shape: Map<Vec<Type>, CtorId>,
}

/// `Matched : args -> (result, captured) matched`, whose own variables are those of the stand-in
/// and then one for each of the package's types that it mentions.
#[derive(Clone)]
struct Witness {
    ctor: CtorId,
    captured: Vec<Type>,
}

impl Elaborator<'_> {
    /// A stand-in for `decl` whose functions are the fields from `first`, and their types.
    pub(super) fn stand_in(
        &mut self,
        decl: &ExtensionDecl,
        first: usize,
    ) -> Option<(CtorId, [Scheme; 2])> {
        let owner = self.extended_type(&decl.type_path, &decl.params)?;
        let identity = self.tables.temporary(&decl.constructor.name, Type::unit());
        let kind = CtorKind::Extension { identity, printed_name: decl.constructor.name };
        let ctor = self.declare_ctor(&decl.constructor, &owner, kind);
        if let ConstructorArgs::Record(_) = decl.constructor.args {
            self.detach_inline_record(ctor);
        }
        let CtorInfo { owner, own_vars, args, result, .. } = self.tables[ctor].clone();
        let params = self.tables[owner].params.clone();
        let any = Type::data(owner, params.iter().copied().map(Type::var).collect());
        let params = [params, own_vars].concat();
        if self.tables[ctor].is_generalised(&self.tables) {
            self.declare_witness(ctor);
        }
        let payload = self.witness_type(ctor, &any).unwrap_or_else(|| Type::tuple(args.clone()));
        let types =
            [Type::arrow(Type::tuple(args), result), Type::arrow(any, Type::option(payload))];
        let schemes = types.map(|ty| {
            let used = crate::types::occurring(params.clone(), &ty);
            let fresh: Vec<_> = used.iter().map(|_| self.tables.add_type_var(None)).collect();
            let renaming =
                substitution(&used, &fresh.iter().copied().map(Type::var).collect::<Vec<_>>());
            Scheme { params: fresh, ty: ty.substitute(&renaming) }
        });
        self.views.functions.insert(ctor, [Value::Field(first), Value::Field(first + 1)]);
        Some((ctor, schemes))
    }

    /// The stand-in of a prototype, as one unpacking sees it.
    pub(super) fn unpacked_stand_in(
        &mut self,
        ctor: CtorId,
        types: &Substitution,
        field: impl Fn(&Value) -> Value,
    ) -> CtorId {
        let Some(functions) = self.views.functions.get(&ctor) else { return ctor };
        let functions = functions.each_ref().map(field);
        let mut info = self.tables[ctor].clone();
        info.args.iter_mut().chain([&mut info.result]).for_each(|ty| *ty = ty.substitute(types));
        let copy = self.tables.add_ctor(info);
        self.views.functions.insert(copy, functions);
        if let Some(mut witness) = self.views.witnesses.get(&ctor).cloned() {
            witness.captured.iter_mut().for_each(|ty| *ty = ty.substitute(types));
            self.views.witnesses.insert(copy, witness);
        }
        copy
    }

    /// Functions cannot pass an inline record, so a stand-in's is an ordinary one.
    fn detach_inline_record(&mut self, ctor: CtorId) {
        let name = Symbol::new(&format!("{}_fields", self.tables[ctor].name.to_lowercase()));
        if let Some((id, _)) = self.tables[ctor].args.first().and_then(Type::as_data) {
            self.tables[id].def = TypeDef::Record(self.tables[id].fields().to_vec());
            (self.tables[id].name, self.tables[id].origin) = (name, Origin::Generated);
        }
    }

    /// Makes the inline record of `ctor` the record that the package's function `ty` builds it from.
    pub(super) fn share_inline_record(&mut self, half: Half, ctor: CtorId, ty: &Type, span: Span) {
        let is_inline =
            |(id, _): (TypeId, _)| matches!(self.tables[id].def, TypeDef::InlineRecord(..));
        let (Half::Build, [own], Some(arrow)) = (half, &self.tables[ctor].args[..], ty.as_arrow())
        else {
            return;
        };
        if own.as_data().is_some_and(is_inline) && !self.merge_records(&own.clone(), &arrow.param) {
            self.unsupported(span, "packing this module's inline record at this signature");
        }
    }

    fn declare_witness(&mut self, stand_in: CtorId) {
        let CtorInfo { mut own_vars, args, result, .. } = self.tables[stand_in].clone();
        let mut captured = variables_of(args.iter().chain([&result]));
        captured.retain(|var| !own_vars.contains(var));
        own_vars.extend(&captured);
        let captured: Vec<Type> = captured.into_iter().map(Type::var).collect();
        let numbers: Vec<Type> = (0..).map(TyVar).map(Type::var).take(own_vars.len()).collect();
        let numbering = substitution(&own_vars, &numbers);
        let shape = args.iter().chain([&result]).map(|ty| ty.substitute(&numbering)).collect();
        let ctor = *self.views.by_shape.entry(shape).or_insert_with(|| {
            let indices = [&[result], &captured[..]].concat();
            let params = indices.iter().map(|_| self.tables.add_type_var(None)).collect();
            let owner = self.tables.add_type(TypeInfo {
                name: Symbol::new("matched"),
                path: self.no_path.clone(),
                params,
                def: TypeDef::Opaque,
                span: Span::NONE,
                origin: Origin::Generated,
            });
            let fresh: Vec<TyVar> =
                own_vars.iter().map(|_| self.tables.add_type_var(None)).collect();
            let renaming = own_vars.into_iter().zip(fresh.iter().copied().map(Type::var)).collect();
            let ctor = self.tables.add_ctor(CtorInfo {
                name: Symbol::new("Matched"),
                owner,
                kind: CtorKind::Tagged(0),
                own_vars: fresh,
                args: args.iter().map(|arg| arg.substitute(&renaming)).collect(),
                result: Type::data(owner, indices).substitute(&renaming),
                doc: None,
            });
            self.tables[owner].def = TypeDef::Variant(vec![ctor]);
            ctor
        });
        self.views.witnesses.insert(stand_in, Witness { ctor, captured });
    }

    /// What matching a value of type `matched` against a GADT constructor gives.
    fn witness_type(&self, stand_in: CtorId, matched: &Type) -> Option<Type> {
        let Witness { ctor, captured } = self.views.witnesses.get(&stand_in)?;
        let indices = [matched].into_iter().chain(captured).cloned();
        Some(Type::data(self.tables[*ctor].owner, indices.collect()))
    }

    /// One of the functions for `ctor`, at the type `ty` of its field.
    pub(super) fn packed_half(&mut self, half: Half, ctor: CtorId, ty: Type, span: Span) -> Expr {
        if let Some(functions) = self.views.functions.get(&ctor).cloned() {
            return self.use_value(&functions[half as usize], ty, span);
        }
        let Some(arrow) = ty.as_arrow().cloned() else { return crate::context::failed(ty, span) };
        let param = self.tables.temporary("value", arrow.param.clone());
        let value = Expr::var(&self.tables, param, span);
        let body = match half {
            Half::Build => {
                let (parts, args) =
                    self.components(&arrow.param, self.tables[ctor].args.len(), span);
                let built = Expr::new(ExprKind::Construct(ctor, args), arrow.result, span);
                Expr::block(vec![Stmt::Let(Pattern::tuple(parts, span), value)], built)
            }
            Half::Inspect => self.inspection(ctor, value, arrow.result),
        };
        Expr::lambda(&self.tables, vec![param], body)
    }

    fn inspection(&mut self, ctor: CtorId, value: Expr, option: Type) -> Expr {
        let (span, matched) = (value.span, value.ty.clone());
        let payload = option.as_data().map_or_else(Type::unit, |(_, args)| args[0].clone());
        let info = self.tables[ctor].clone();
        let types: Vec<TyVar> =
            info.own_vars.iter().map(|_| self.tables.add_type_var(None)).collect();
        let witness = payload.as_data().filter(|_| info.is_generalised(&self.tables));
        let (args, found) = match witness.map(|(id, _)| self.tables[id].ctors()[0]) {
            Some(witness) => {
                let bound = info.own_vars.into_iter().zip(types.iter().copied().map(Type::var));
                let parts = Type::tuple(info.args.clone()).substitute(&bound.collect());
                let (args, found) = self.components(&parts, info.args.len(), span);
                (args, Expr::new(ExprKind::Construct(witness, found), payload, span))
            }
            None => {
                let (args, found) = self.components(&payload, info.args.len(), span);
                (args, Expr::tuple(found, span))
            }
        };
        let pattern = Pattern::new(PatternKind::Construct { ctor, types, args }, matched, span);
        let answer = |ctor, args| Expr::new(ExprKind::Construct(ctor, args), option.clone(), span);
        let case = Case::new(pattern, answer(builtin::SOME, vec![found]));
        matching(value, vec![case], answer(builtin::NONE, Vec::new()))
    }

    /// A variable for each of the `count` parts of `ty`, as a pattern and as an expression.
    fn components(&mut self, ty: &Type, count: usize, span: Span) -> (Vec<Pattern>, Vec<Expr>) {
        let types = match ty.kind() {
            TypeKind::Tuple(parts) if count > 1 => parts.clone(),
            _ => vec![ty.clone(); count],
        };
        let variable = |ty| {
            let var = self.tables.temporary("part", ty);
            (Pattern::var(&self.tables, var), Expr::var(&self.tables, var, span))
        };
        types.into_iter().map(variable).unzip()
    }

    /// The constructor applied to `args`, which is a call if it is a stand-in.
    pub(crate) fn construction(
        &mut self,
        ctor: CtorId,
        args: Vec<Expr>,
        ty: Type,
        span: Span,
    ) -> Expr {
        let Some([build, _]) = self.views.functions.get(&ctor).cloned() else {
            return Expr::new(ExprKind::Construct(ctor, args), ty, span);
        };
        let argument = Expr::tuple(args, span);
        let build = self.use_value(&build, Type::arrow(argument.ty.clone(), ty), span);
        Expr::apply(build, vec![argument])
    }

    /// Cases that do the same, and mention no stand-in.
    pub(crate) fn without_stand_ins(&mut self, cases: Vec<Case>, result: &Type) -> Vec<Case> {
        if self.views.functions.is_empty() {
            return cases;
        }
        cases.into_iter().flat_map(|case| self.lowered_case(case, result)).collect()
    }

    fn lowered_case(&mut self, mut case: Case, result: &Type) -> Vec<Case> {
        let Some(node) = self.views.last_stand_in(&case.pattern) else { return vec![case] };
        let (place, Pattern { kind, ty, span }) = (std::ptr::from_ref(node), node.clone());
        let matched = self.tables.temporary("value", ty.clone());
        replace(
            &mut case.pattern,
            &|part| std::ptr::eq(part, place),
            &Pattern::var(&self.tables, matched),
        );
        let (ctor, mut types, args) = match kind {
            PatternKind::Construct { ctor, types, args } => (ctor, types, args),
            PatternKind::Or(alternatives) => {
                let with = |alternative: Pattern| {
                    let mut copy = case.clone();
                    replace(
                        &mut copy.pattern,
                        &|part| part.as_var() == Some(matched),
                        &alternative,
                    );
                    copy.refreshed(&mut self.tables)
                };
                let cases = alternatives.into_iter().map(with).collect();
                return self.without_stand_ins(cases, result);
            }
            _ => return vec![case],
        };
        let payload =
            match self.views.witnesses.get(&ctor).cloned().zip(self.witness_type(ctor, &ty)) {
                Some((Witness { ctor, captured }, ty)) => {
                    types.extend(captured.iter().map(|_| self.tables.add_type_var(None)));
                    Pattern::new(PatternKind::Construct { ctor, types, args }, ty, span)
                }
                None => Pattern::tuple(args, span),
            };
        let option = Type::option(payload.ty.clone());
        let inspect = self.views.functions[&ctor][Half::Inspect as usize].clone();
        let inspect = self.use_value(&inspect, Type::arrow(ty, option.clone()), span);
        let inspected = Expr::apply(inspect, vec![Expr::var(&self.tables, matched, span)]);
        let found = Pattern::construct(builtin::SOME, vec![payload], option);
        let truth = |value| Expr::literal(Literal::Bool(value), span);
        let test = Case::new(found.clone(), case.guard.unwrap_or_else(|| truth(true)))
            .refreshed(&mut self.tables);
        let guard =
            Some(matching(inspected.clone(), self.lowered_case(test, &Type::bool()), truth(false)));
        let impossible = self.located_failure(builtin::ASSERT_FAILURE, result.clone(), span);
        let body =
            matching(inspected, self.lowered_case(Case::new(found, case.body), result), impossible);
        self.lowered_case(Case { pattern: case.pattern, guard, body }, result)
    }
}

impl Views {
    /// Whether `pattern` needs a `match`, even if it cannot fail.
    pub(crate) fn has_stand_in(&self, pattern: &Pattern) -> bool {
        !self.functions.is_empty() && self.last_stand_in(pattern).is_some()
    }

    /// The last outermost part of `pattern` that is a stand-in, or an or-pattern with one inside.
    fn last_stand_in<'p>(&self, pattern: &'p Pattern) -> Option<&'p Pattern> {
        let is_stand_in = |it: &Pattern| matches!(it.kind, PatternKind::Construct { ctor, .. } if self.functions.contains_key(&ctor));
        let mut is_wanted = is_stand_in(pattern);
        if let PatternKind::Or(_) = pattern.kind {
            pattern.walk(&mut |part| is_wanted |= is_stand_in(part));
        }
        if is_wanted {
            return Some(pattern);
        }
        let mut last = None;
        pattern.for_each_child(|part| last = self.last_stand_in(part).or(last));
        last
    }
}

fn replace(pattern: &mut Pattern, is_target: &dyn Fn(&Pattern) -> bool, replacement: &Pattern) {
    if is_target(pattern) {
        *pattern = replacement.clone();
    } else {
        pattern.for_each_child_mut(|part| replace(part, is_target, replacement));
    }
}

fn matching(value: Expr, mut cases: Vec<Case>, otherwise: Expr) -> Expr {
    let (ty, span) = (otherwise.ty.clone(), otherwise.span);
    cases.push(Case::new(Pattern::wild(value.ty.clone()), otherwise));
    Expr::new(ExprKind::Match(Box::new(value), cases), ty, span)
}
