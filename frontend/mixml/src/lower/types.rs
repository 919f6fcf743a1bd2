//! From the checker's types to Core's, in two steps.
//!
//! *Grounding* replaces each variable by what it stands for in one instance, seeing through
//! links and seals. The variables that remain are new ones: data types, variables of `fn [a]`,
//! and *knots*, which are sealed types whose representation contains them.
//!
//! In Core, a data type has one constructor, and variants of one size share a generic type. The
//! variables of a `fn [a]` that a name is bound to are parameters of that name's scheme. Knots
//! and all other variables of a `forall` are `Any`, so uses go through [`coerce`].

use mortise_core::{
    self as core, CtorId, CtorInfo, CtorKind, Origin, Scheme, TyVar, TypeDef, TypeId, TypeInfo,
    VarId,
};
use mortise_source::{Diagnostic, ErrorKind, Map, Span, Symbol};

use super::{FrameId, Lowering, names};
use crate::Fallible;
use crate::syntax::ast::{Binder, Expr, ExprKind, NodeId};
use crate::types::{Former, Hidden, Substitution, Type, Types, Variable, VariableInfo};

/// Core has no abbreviations, and each one can double a type.
const MAX_TYPE_SIZE: usize = 100_000;

pub(super) struct Translation {
    /// Ground variables are those from this one on.
    pub first_ground: Variable,
    /// The variables being grounded, each with its knot if it has been met again.
    open: Map<(Variable, FrameId), Option<Variable>>,
    /// What each data type holds, before grounding.
    contents: Map<Variable, (Type, FrameId)>,
    knots: Map<Variable, Type>,
    pub parameters: Map<Variable, Parameter>,
    datatypes: Map<Variable, TypeId>,
    variants: Map<usize, TypeId>,
    /// Each with its size when written out.
    lowered: Map<Type, (core::Type, usize)>,
    pub has_oversized: bool,
}

/// A ground variable that stands for any type.
#[derive(Clone, Copy, Default)]
pub(super) struct Parameter {
    pub core: Option<TyVar>,
    pub description: Option<VarId>,
}

impl Translation {
    pub fn new(first_ground: Variable) -> Translation {
        Translation {
            first_ground,
            open: Map::default(),
            contents: Map::default(),
            knots: Map::default(),
            parameters: Map::default(),
            datatypes: Map::default(),
            variants: Map::default(),
            lowered: Map::default(),
            has_oversized: false,
        }
    }
}

struct Grounding<'l, 'a> {
    lowering: &'l mut Lowering<'a>,
    frame: FrameId,
}

impl Substitution for Grounding<'_, '_> {
    fn types(&mut self) -> &mut Types {
        &mut self.lowering.checked.types
    }

    fn memory(&mut self) -> &mut Map<Type, Type> {
        &mut self.lowering.frames[self.frame.0].grounded
    }

    fn image(&mut self, variable: Variable) -> Type {
        self.lowering.ground_variable(variable, self.frame)
    }
}

/// `value` at type `ty`, which differs from its own only where one of them says `Any`.
pub(super) fn coerce(value: core::Expr, ty: &core::Type) -> core::Expr {
    if value.ty == *ty {
        return value;
    }
    let span = value.span;
    match value.kind {
        core::ExprKind::Cast(inner) => coerce(*inner, ty),
        _ => core::Expr::new(core::ExprKind::Cast(Box::new(value)), ty.clone(), span),
    }
}

impl Lowering<'_> {
    fn ground(&mut self, ty: Type, frame: FrameId) -> Type {
        Grounding { lowering: self, frame }.substitute(ty)
    }

    pub(super) fn ground_type_of(&mut self, node: NodeId, frame: FrameId) -> Type {
        let ty = self.checked.type_of(node);
        self.ground(ty, frame)
    }

    pub(super) fn core_type_of(&mut self, node: NodeId, frame: FrameId) -> core::Type {
        let ty = self.ground_type_of(node, frame);
        self.core_type(ty)
    }

    fn ground_variable(&mut self, variable: Variable, frame: FrameId) -> Type {
        let info = self.checked.types[variable].clone();
        let owner = self
            .enclosing(frame)
            .find(|(_, frame)| frame.unit == info.unit)
            .map(|(owner, _)| owner);
        if let Some(owner) = owner.filter(|&owner| owner != frame) {
            let ty = self.checked.types.variable(variable);
            return self.ground(ty, owner);
        }
        let meaning = match (info.definition, info.hidden) {
            (Some(ty), _) | (_, Some(Hidden::Representation(ty))) => Some((ty, frame)),
            _ => self.frames[frame.0].meanings.get(&variable).copied(),
        };
        let ground = match (meaning, self.types.open.get(&(variable, frame)).copied()) {
            (_, Some(Some(knot))) => knot,
            (_, Some(None)) => {
                let knot = self.ground_copy(&info);
                self.types.open.insert((variable, frame), Some(knot));
                knot
            }
            (Some((ty, source)), None) => {
                self.types.open.insert((variable, frame), None);
                let ty = self.ground(ty, source);
                let Some(knot) = self.types.open.remove(&(variable, frame)).flatten() else {
                    return ty;
                };
                self.types.knots.insert(knot, ty);
                knot
            }
            (None, None) => {
                let ground = self.ground_copy(&info);
                if let Some(Hidden::DataContent(content)) = info.hidden {
                    self.types.contents.insert(ground, (content, frame));
                }
                ground
            }
        };
        self.checked.types.variable(ground)
    }

    fn ground_copy(&mut self, info: &VariableInfo) -> Variable {
        self.checked.types.new_variable(VariableInfo { definition: None, hidden: None, ..*info })
    }

    /// What a data type or a knot holds at `arguments`.
    pub(super) fn content(&mut self, named: Variable, arguments: &[Type]) -> Option<Type> {
        let function = match self.types.contents.get(&named) {
            Some(&(content, frame)) => self.ground(content, frame),
            None => *self.types.knots.get(&named)?,
        };
        Some(self.checked.types.apply(function, arguments))
    }

    /// Fresh parameters for a data type or a knot, as Core knows them and as ground types.
    pub(super) fn generic_arguments(&mut self, named: Variable) -> (Vec<TyVar>, Vec<Type>) {
        let arity = self.checked.types[named].arity;
        let info = VariableInfo { arity: 0, ..self.checked.types[named] };
        let fresh = |_| {
            let (ground, core) = (self.ground_copy(&info), self.tables.add_type_var(None));
            self.types.parameters.insert(ground, Parameter { core: Some(core), description: None });
            (core, self.checked.types.variable(ground))
        };
        (0..arity).map(fresh).unzip()
    }

    pub(super) fn type_parameter(
        &mut self,
        binder: Binder,
        frame: FrameId,
    ) -> Option<&mut Parameter> {
        let ground = self.ground_type_of(binder.id, frame);
        Some(self.types.parameters.entry(self.checked.types.as_variable(ground)?).or_default())
    }

    /// The scheme of a name for `value`. It must be asked for before `value` is translated.
    pub(super) fn scheme(&mut self, value: &Expr, frame: FrameId) -> Scheme {
        let ExprKind::TypeFunction(binders, body) = &value.kind else {
            return Scheme::mono(self.core_type_of(value.id, frame));
        };
        let mut params = Vec::new();
        for &binder in binders {
            let core = self.tables.add_type_var(Some(names::lowercase(&binder.name)));
            self.type_parameter(binder, frame)
                .into_iter()
                .for_each(|parameter| parameter.core = Some(core));
            params.push(core);
        }
        let body = self.core_type_of(body.id, frame);
        Scheme {
            ty: self.polymorphic_type(params.iter().copied().map(core::Type::var).collect(), body),
            params,
        }
    }

    /// The type of the function that stands for a `fn [variables]`.
    fn polymorphic_type(&self, variables: Vec<core::Type>, body: core::Type) -> core::Type {
        if !self.passes_descriptions || variables.is_empty() {
            return core::Type::arrow(core::Type::unit(), body);
        }
        core::Type::function(variables.into_iter().map(super::print::description_type), body)
    }

    pub(super) fn core_type(&mut self, ground: Type) -> core::Type {
        if let Some((known, _)) = self.types.lowered.get(&ground) {
            return known.clone();
        }
        let (former, grounds) = self.checked.types.view(ground);
        let mut parts: Vec<core::Type> = grounds.iter().map(|&part| self.core_type(part)).collect();
        let size = 1 + grounds
            .iter()
            .filter_map(|part| Some(self.types.lowered.get(part)?.1))
            .sum::<usize>();
        if size > MAX_TYPE_SIZE {
            self.types.has_oversized = true;
            return self.types.lowered.entry(ground).or_insert((core::Type::any(), 1)).0.clone();
        }
        let lowered = match former {
            Former::Int => core::Type::int(),
            Former::String => core::Type::string(),
            Former::Tuple => core::Type::tuple(parts),
            Former::Variant => core::Type::data(self.variant(parts.len()), parts),
            Former::Arrow => core::Type::arrow(parts.remove(0), parts.remove(0)),
            Former::Forall(count) => {
                self.polymorphic_type(vec![core::Type::any(); count], parts.remove(0))
            }
            Former::Variable(data) if self.types.contents.contains_key(&data) => {
                core::Type::data(self.datatype(data), parts)
            }
            Former::Variable(other) => {
                let parameter =
                    self.types.parameters.get(&other).and_then(|parameter| parameter.core);
                parameter.map_or_else(core::Type::any, core::Type::var)
            }
            Former::Bound(_) | Former::Function(_) => core::Type::any(),
        };
        self.types.lowered.insert(ground, (lowered.clone(), size));
        lowered
    }

    /// Fails if a type has been too large to translate, which leaves the code around it wrong.
    pub(super) fn check_type_sizes(&self, span: Span) -> Fallible<()> {
        if !self.types.has_oversized {
            return Ok(());
        }
        let message = format!(
            "a type here has more than {MAX_TYPE_SIZE} parts once its abbreviations are expanded"
        );
        Err(Diagnostic::error(ErrorKind::Limit, span, message).help("define it with `data`").into())
    }

    fn declare_type(&mut self, name: Symbol, params: Vec<TyVar>) -> TypeId {
        let (def, path) = (TypeDef::Variant(Vec::new()), core::ModulePath::default());
        self.tables.add_type(TypeInfo {
            name,
            path,
            params,
            def,
            span: Span::NONE,
            origin: Origin::User,
        })
    }

    fn define_type(&mut self, owner: TypeId, ctors: Vec<(Symbol, core::Type)>) {
        let result = core::Type::data(
            owner,
            self.tables[owner].params.iter().copied().map(core::Type::var).collect(),
        );
        let define = |(tag, (name, arg))| {
            let (kind, result) = (CtorKind::Tagged(tag), result.clone());
            self.tables.add_ctor(CtorInfo {
                name,
                owner,
                kind,
                own_vars: Vec::new(),
                args: vec![arg],
                result,
                doc: None,
            })
        };
        let ctors = (0..).zip(ctors).map(define).collect();
        self.tables[owner].def = TypeDef::Variant(ctors);
    }

    fn variant(&mut self, size: usize) -> TypeId {
        if let Some(&known) = self.types.variants.get(&size) {
            return known;
        }
        let params: Vec<TyVar> = (0..size).map(|_| self.tables.add_type_var(None)).collect();
        let id = self.declare_type(Symbol::new(&format!("variant{size}")), params.clone());
        let ctors = (1..).zip(params).map(|(tag, param)| {
            (Symbol::new(&format!("Tag{tag}of{size}")), core::Type::var(param))
        });
        self.define_type(id, ctors.collect());
        self.types.variants.insert(size, id);
        id
    }

    fn datatype(&mut self, data: Variable) -> TypeId {
        if let Some(&known) = self.types.datatypes.get(&data) {
            return known;
        }
        let name = self.checked.types[data].name;
        let (params, arguments) = self.generic_arguments(data);
        let id = self.declare_type(names::lowercase(&name), params.clone());
        self.types.datatypes.insert(data, id);
        let content = self
            .content(data, &arguments)
            .map_or_else(core::Type::any, |content| self.core_type(content));
        // A declaration cannot mention the variables of a `fn [a]` around it.
        let mut mentioned = Vec::new();
        content.collect_vars(&mut mentioned);
        let foreign = mentioned.into_iter().filter(|var| !params.contains(var));
        let content = content.substitute(&foreign.map(|var| (var, core::Type::any())).collect());
        self.define_type(id, vec![(names::capitalised(&name), content)]);
        id
    }

    /// The constructor with this index of a variant or data type, and the type of its argument.
    pub(super) fn constructor(
        &self,
        ty: &core::Type,
        index: usize,
    ) -> Option<(CtorId, core::Type)> {
        let (id, args) = ty.as_data()?;
        let ctor = *self.tables[id].ctors().get(index)?;
        Some((
            ctor,
            self.tables[ctor]
                .args
                .first()?
                .substitute(&core::substitution(&self.tables[id].params, args)),
        ))
    }

    /// Wraps `content` in a constructor of `ty`; a type that has none is `Any`, and needs none.
    pub(super) fn construct(
        &self,
        ty: &core::Type,
        index: usize,
        content: core::Expr,
    ) -> core::Expr {
        let Some((ctor, argument)) = self.constructor(ty, index) else {
            return coerce(content, ty);
        };
        let span = content.span;
        core::Expr::new(
            core::ExprKind::Construct(ctor, vec![coerce(content, &argument)]),
            ty.clone(),
            span,
        )
    }

    /// The pattern for an alternative of the variant type `ty`.
    pub(super) fn alternative(
        &self,
        ty: &core::Type,
        index: usize,
        content: core::Pattern,
    ) -> core::Pattern {
        match self.constructor(ty, index) {
            Some((ctor, _)) => core::Pattern::construct(ctor, vec![content], ty.clone()),
            None => content,
        }
    }

    /// The content of a value of a data type, at type `ty`.
    pub(super) fn unwrap_data(&mut self, value: core::Expr, ty: &core::Type) -> core::Expr {
        let Some((ctor, argument)) = self.constructor(&value.ty, 0) else {
            return coerce(value, ty);
        };
        let (content, span) = (self.tables.temporary("content", argument), value.span);
        let pattern = core::Pattern::construct(
            ctor,
            vec![core::Pattern::var(&self.tables, content)],
            value.ty.clone(),
        );
        core::Expr::block(
            vec![core::Stmt::Let(pattern, value)],
            coerce(core::Expr::var(&self.tables, content, span), ty),
        )
    }

    /// The component with this index of a tuple.
    pub(super) fn select(&mut self, tuple: core::Expr, index: usize) -> core::Expr {
        let core::TypeKind::Tuple(parts) = tuple.ty.kind() else { return tuple };
        let part = self.tables.temporary("part", parts[index].clone());
        let mut patterns: Vec<core::Pattern> =
            parts.iter().cloned().map(core::Pattern::wild).collect();
        patterns[index] = core::Pattern::var(&self.tables, part);
        let pattern =
            core::Pattern::new(core::PatternKind::Tuple(patterns), tuple.ty.clone(), tuple.span);
        let result = core::Expr::var(&self.tables, part, tuple.span);
        core::Expr::block(vec![core::Stmt::Let(pattern, tuple)], result)
    }
}
