//! Types. Abbreviations, sealing and privacy are gone: two types are the same only if they are
//! written the same, or if the equations of an enclosing GADT pattern make them so.

use std::rc::Rc;

use crate::{Label, Map, Symbol};

/// A type variable. It is bound by a [`Scheme`], a declaration, or a constructor pattern; or,
/// implicitly, by the polymorphic field whose value it occurs in. One that nothing constrains is
/// replaced by `unit` in the front end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TyVar(pub u32);

/// An index into [`crate::Tables::types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Type(Rc<TypeKind>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Var(TyVar),
    /// A declared or built-in type, with all its arguments.
    Data(TypeId, Vec<Type>),
    /// Two or more components.
    Tuple(Vec<Type>),
    Arrow(Arrow),
    /// A polymorphic variant. All are one type to Core; the row is kept for printing.
    Variant(Row),
    /// The polymorphic variant whose [`Row::alias`] is this number, earlier in the same type.
    VariantAlias(u32),
    /// A type that Core cannot express. Values enter and leave it by [`crate::ExprKind::Cast`].
    Any,
}

/// Calls are positional; `label` and `linear` matter only for printing and for linearity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arrow {
    pub label: Label,
    pub linear: bool,
    /// An `option`, if the label is optional.
    pub param: Type,
    pub result: Type,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Row {
    /// Set if the row is recursive, or is not exact and occurs again in the same type.
    pub alias: Option<u32>,
    /// The abbreviation that the source has for it, whose definition is a row with this name.
    pub name: Option<TypeId>,
    pub tags: Vec<RowTag>,
    /// Whether other tags may occur, as in `[> ...]`.
    pub open: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RowTag {
    pub name: Symbol,
    pub payload: Option<Type>,
    /// False for a tag that is only allowed, as in `[< ...]`.
    pub required: bool,
}

/// A type, polymorphic in `params`. Variables of one `let` may share parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    pub params: Vec<TyVar>,
    pub ty: Type,
}

pub type Substitution = Map<TyVar, Type>;

/// Maps each of `params` to the argument at its position.
pub fn substitution(params: &[TyVar], args: &[Type]) -> Substitution {
    params.iter().copied().zip(args.iter().cloned()).collect()
}

impl Scheme {
    pub fn mono(ty: Type) -> Scheme {
        Scheme { params: Vec::new(), ty }
    }

    pub fn instantiate(&self, args: &[Type]) -> Type {
        self.ty.substitute(&substitution(&self.params, args))
    }
}

impl Type {
    pub fn new(kind: TypeKind) -> Type {
        Type(Rc::new(kind))
    }

    pub fn kind(&self) -> &TypeKind {
        &self.0
    }

    /// Equal for two handles on one allocation: a key for work that follows sharing.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }

    pub fn var(var: TyVar) -> Type {
        Type::new(TypeKind::Var(var))
    }

    pub fn any() -> Type {
        Type::new(TypeKind::Any)
    }

    pub fn data(id: TypeId, args: Vec<Type>) -> Type {
        Type::new(TypeKind::Data(id, args))
    }

    /// `unit` for no component, and the component itself for one.
    pub fn tuple(mut parts: Vec<Type>) -> Type {
        match parts.len() {
            0 => Type::unit(),
            1 => parts.remove(0),
            _ => Type::new(TypeKind::Tuple(parts)),
        }
    }

    pub fn arrow(param: Type, result: Type) -> Type {
        Type::new(TypeKind::Arrow(Arrow { label: Label::None, linear: false, param, result }))
    }

    /// A curried function type.
    pub fn function(params: impl DoubleEndedIterator<Item = Type>, result: Type) -> Type {
        params.rfold(result, |result, param| Type::arrow(param, result))
    }

    pub fn as_arrow(&self) -> Option<&Arrow> {
        match self.kind() {
            TypeKind::Arrow(arrow) => Some(arrow),
            _ => None,
        }
    }

    pub fn as_data(&self) -> Option<(TypeId, &[Type])> {
        match self.kind() {
            TypeKind::Data(id, args) => Some((*id, args)),
            _ => None,
        }
    }

    pub fn is(&self, id: TypeId) -> bool {
        matches!(self.kind(), TypeKind::Data(head, _) if *head == id)
    }

    /// The type of a call with `count` arguments, if this type shows that many arrows.
    pub fn applied(&self, count: usize) -> Option<&Type> {
        (0..count).try_fold(self, |ty, _| ty.as_arrow().map(|arrow| &arrow.result))
    }

    pub fn for_each_child(&self, mut visit: impl FnMut(&Type)) {
        match self.kind() {
            TypeKind::Var(_) | TypeKind::VariantAlias(_) | TypeKind::Any => {}
            TypeKind::Data(_, parts) | TypeKind::Tuple(parts) => parts.iter().for_each(visit),
            TypeKind::Arrow(arrow) => {
                visit(&arrow.param);
                visit(&arrow.result);
            }
            TypeKind::Variant(row) => row.tags.iter().flat_map(|tag| &tag.payload).for_each(visit),
        }
    }

    /// Rebuilds this node over `change`d children; keeps the allocation if none differs.
    pub fn map_children(&self, mut change: impl FnMut(&Type) -> Type) -> Type {
        let mut changed = false;
        let mut child = |old: &Type| {
            let new = change(old);
            changed |= new.address() != old.address();
            new
        };
        let kind = match self.kind() {
            TypeKind::Var(_) | TypeKind::VariantAlias(_) | TypeKind::Any => return self.clone(),
            TypeKind::Data(id, args) => TypeKind::Data(*id, args.iter().map(child).collect()),
            TypeKind::Tuple(parts) => TypeKind::Tuple(parts.iter().map(child).collect()),
            TypeKind::Arrow(arrow) => TypeKind::Arrow(Arrow {
                param: child(&arrow.param),
                result: child(&arrow.result),
                ..*arrow
            }),
            TypeKind::Variant(row) => {
                let tag =
                    |tag: &RowTag| RowTag { payload: tag.payload.as_ref().map(&mut child), ..*tag };
                TypeKind::Variant(Row { tags: row.tags.iter().map(tag).collect(), ..*row })
            }
        };
        if changed { Type::new(kind) } else { self.clone() }
    }

    pub fn substitute(&self, types: &Substitution) -> Type {
        match self.kind() {
            _ if types.is_empty() => self.clone(),
            TypeKind::Var(var) => types.get(var).unwrap_or(self).clone(),
            _ => self.map_children(|child| child.substitute(types)),
        }
    }

    /// Adds the variables of this type that `found` lacks, in order of appearance.
    pub fn collect_vars(&self, found: &mut Vec<TyVar>) {
        match self.kind() {
            TypeKind::Var(var) if !found.contains(var) => found.push(*var),
            _ => self.for_each_child(|child| child.collect_vars(found)),
        }
    }

    /// Records what each variable of this type stands for in `instance`, where their shapes
    /// agree. The first occurrence of a variable decides.
    pub fn match_instance(&self, instance: &Type, found: &mut Substitution) {
        match (self.kind(), instance.kind()) {
            (TypeKind::Var(var), _) => {
                found.entry(*var).or_insert_with(|| instance.clone());
            }
            (TypeKind::Data(_, ours), TypeKind::Data(_, theirs))
            | (TypeKind::Tuple(ours), TypeKind::Tuple(theirs)) => {
                ours.iter().zip(theirs).for_each(|(our, their)| our.match_instance(their, found));
            }
            (TypeKind::Arrow(ours), TypeKind::Arrow(theirs)) => {
                ours.param.match_instance(&theirs.param, found);
                ours.result.match_instance(&theirs.result, found);
            }
            (TypeKind::Variant(ours), TypeKind::Variant(theirs)) => {
                for tag in &ours.tags {
                    let other = theirs.tags.iter().find(|other| other.name == tag.name);
                    if let (Some(our), Some(their)) =
                        (&tag.payload, other.and_then(|tag| tag.payload.as_ref()))
                    {
                        our.match_instance(their, found);
                    }
                }
            }
            _ => {}
        }
    }
}
