//! Semantic types: hash-consed, so that abbreviations cost nothing however often they are used.
//!
//! Bound variables are de Bruijn indices and free ones are [`Variable`]s. A link gives a variable
//! its definition in place, so a type is looked at only through [`Types::expose`].

use std::rc::Rc;

use mortise_source::{Map, Set, Symbol};

use crate::syntax::ast::{Arity, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

/// Variables are ordered by when they were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(u32);

/// What a type is built with, and what its parts are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Former {
    Int,
    String,
    Tuple,
    Variant,
    /// Domain and range.
    Arrow,
    /// The body, under so many binders.
    Forall(usize),
    /// The body, under so many binders: at least one.
    Function(Arity),
    /// Counts binders from the innermost, and within one list from the last.
    Bound(usize),
    /// The arguments: all of them, or none where the type function itself is meant.
    Variable(Variable),
}

impl Former {
    fn binders(self) -> usize {
        match self {
            Former::Forall(count) | Former::Function(count) => count,
            _ => 0,
        }
    }
}

pub type Parts = Rc<[Type]>;

struct Entry {
    former: Former,
    parts: Parts,
    /// How many binders must stand around the type to close it.
    open_binders: usize,
    newest_variable: Option<Variable>,
}

#[derive(Clone)]
pub struct VariableInfo {
    pub name: Symbol,
    pub arity: Arity,
    /// The innermost unit body or unit signature whose instances each have their own.
    pub unit: NodeId,
    /// When the module that creates it was met, to tell whether it leaves its scope.
    pub birth: u32,
    /// What an import was linked to, or what a sealed type is while its seal is being checked.
    pub definition: Option<Type>,
    pub hidden: Option<Hidden>,
}

/// What stands behind an abstract type, which only the translation to Core may look at.
#[derive(Clone, Copy)]
pub enum Hidden {
    Representation(Type),
    DataContent(Type),
}

#[derive(Default)]
pub struct Types {
    entries: Vec<Entry>,
    interned: Map<(Former, Parts), Type>,
    variables: Vec<VariableInfo>,
}

impl std::ops::Index<Variable> for Types {
    type Output = VariableInfo;
    fn index(&self, variable: Variable) -> &VariableInfo {
        &self.variables[variable.0 as usize]
    }
}

impl std::ops::IndexMut<Variable> for Types {
    fn index_mut(&mut self, variable: Variable) -> &mut VariableInfo {
        &mut self.variables[variable.0 as usize]
    }
}

impl Types {
    pub fn make(&mut self, former: Former, parts: &[Type]) -> Type {
        let key = (former, Parts::from(parts));
        if let Some(&known) = self.interned.get(&key) {
            return known;
        }
        let entries = parts.iter().map(|&part| self.entry(part));
        let open_in_parts = entries.clone().map(|entry| entry.open_binders).max().unwrap_or(0);
        let newest_in_parts = entries.map(|entry| entry.newest_variable).max().flatten();
        let (open_binders, newest_variable) = match former {
            Former::Bound(index) => (index + 1, None),
            Former::Variable(variable) => (open_in_parts, newest_in_parts.max(Some(variable))),
            _ => (open_in_parts.saturating_sub(former.binders()), newest_in_parts),
        };
        let made = Type(self.entries.len() as u32);
        self.entries.push(Entry { former, parts: key.1.clone(), open_binders, newest_variable });
        self.interned.insert(key, made);
        made
    }

    pub fn unit(&mut self) -> Type {
        self.make(Former::Tuple, &[])
    }

    pub fn bool(&mut self) -> Type {
        let unit = self.unit();
        self.make(Former::Variant, &[unit, unit])
    }

    pub fn variable(&mut self, variable: Variable) -> Type {
        self.make(Former::Variable(variable), &[])
    }

    pub fn new_variable(&mut self, info: VariableInfo) -> Variable {
        let variable = self.next_variable();
        self.variables.push(info);
        variable
    }

    pub fn next_variable(&self) -> Variable {
        Variable(self.variables.len() as u32)
    }

    fn entry(&self, ty: Type) -> &Entry {
        &self.entries[ty.0 as usize]
    }

    /// The type as it was built, whatever its variable has been defined as.
    pub fn view(&self, ty: Type) -> (Former, Parts) {
        let entry = self.entry(ty);
        (entry.former, entry.parts.clone())
    }

    pub fn as_variable(&self, ty: Type) -> Option<Variable> {
        match self.entry(ty).former {
            Former::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn mentions_variables(&self, ty: Type) -> bool {
        self.entry(ty).newest_variable.is_some()
    }

    pub fn mentions_since(&self, ty: Type, oldest: Variable) -> bool {
        self.entry(ty).newest_variable >= Some(oldest)
    }

    pub fn arity(&self, ty: Type) -> Arity {
        let entry = self.entry(ty);
        match entry.former {
            Former::Function(arity) => arity,
            Former::Variable(variable) if entry.parts.is_empty() => self[variable].arity,
            _ => 0,
        }
    }

    /// Replaces a defined variable at the head until there is none. Definitions must be acyclic.
    pub fn expose(&mut self, mut ty: Type) -> Type {
        while let Some(definition) = self.as_variable(ty).and_then(|head| self[head].definition) {
            ty = self.apply(definition, &self.view(ty).1);
        }
        ty
    }

    /// Applies a type function to as many arguments as it takes, or to none.
    pub fn apply(&mut self, mut function: Type, arguments: &[Type]) -> Type {
        while !arguments.is_empty() {
            match self.as_variable(function).map(|head| (head, self[head].definition)) {
                Some((_, Some(definition))) => function = definition,
                Some((head, None)) => return self.make(Former::Variable(head), arguments),
                None => return self.instantiate(function, arguments),
            }
        }
        function
    }

    /// The body of a `forall` or `fn` type, with `arguments` for its variables.
    pub fn instantiate(&mut self, binder: Type, arguments: &[Type]) -> Type {
        let Some(&body) = self.entry(binder).parts.first() else { return binder };
        self.replace_bound(body, &|types, index, depth| match arguments.iter().rev().nth(index) {
            Some(&argument) => types.shift(argument, depth),
            None => types.make(Former::Bound(index - arguments.len() + depth), &[]),
        })
    }

    fn shift(&mut self, ty: Type, distance: usize) -> Type {
        if distance == 0 {
            return ty;
        }
        self.replace_bound(ty, &|types, index, depth| {
            types.make(Former::Bound(index + distance + depth), &[])
        })
    }

    /// Replaces each index that `ty` leaves open; `replace` also learns how deep it stands.
    fn replace_bound(
        &mut self,
        ty: Type,
        replace: &dyn Fn(&mut Types, usize, usize) -> Type,
    ) -> Type {
        self.rewrite(ty, 0, &mut Map::default(), &|types, part, depth| match types.entry(part) {
            entry if entry.open_binders <= depth => Rewrite::Done(part),
            &Entry { former: Former::Bound(index), .. } => {
                Rewrite::Done(replace(types, index - depth, depth))
            }
            _ => Rewrite::Inside(part),
        })
    }

    /// Makes the `forall` or `fn` type that binds `variables` in `body`.
    pub fn close(&mut self, former: Former, variables: &[Variable], body: Type) -> Type {
        let Some(&oldest) = variables.first() else { return self.make(former, &[body]) };
        let body = self.rewrite(body, 0, &mut Map::default(), &|types, part, depth| {
            // Only a variable made under the binders can have a definition that mentions them.
            let mut part = part;
            while let Some(head) = types.as_variable(part).filter(|&head| head >= oldest) {
                if let Ok(position) = variables.binary_search(&head) {
                    let index = variables.len() - 1 - position + depth;
                    return Rewrite::Done(types.make(Former::Bound(index), &[]));
                }
                let Some(definition) = types[head].definition else { break };
                part = types.apply(definition, &types.view(part).1);
            }
            if types.mentions_since(part, oldest) {
                Rewrite::Inside(part)
            } else {
                Rewrite::Done(part)
            }
        });
        self.make(former, &[body])
    }

    fn rewrite(
        &mut self,
        ty: Type,
        depth: usize,
        done: &mut Map<(Type, usize), Type>,
        rule: &dyn Fn(&mut Types, Type, usize) -> Rewrite,
    ) -> Type {
        if let Some(&known) = done.get(&(ty, depth)) {
            return known;
        }
        let (former, parts) = match rule(self, ty, depth) {
            Rewrite::Done(result) => return result,
            Rewrite::Inside(outline) => self.view(outline),
        };
        let inner = depth + former.binders();
        let parts: Vec<Type> =
            parts.iter().map(|&part| self.rewrite(part, inner, done, rule)).collect();
        let result = self.make(former, &parts);
        done.insert((ty, depth), result);
        result
    }

    /// Equality up to definitions, beta and eta, of closed types of one kind.
    pub fn are_equal(&mut self, left: Type, right: Type) -> bool {
        let mut seen = Set::default();
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            let (left, right) = (self.expose(left), self.expose(right));
            let ((left_former, left_parts), (right_former, right_parts)) =
                (self.view(left), self.view(right));
            if left_former == right_former && left_parts.len() == right_parts.len() {
                pending.extend(left_parts.iter().copied().zip(right_parts.iter().copied()));
            } else if let Former::Function(arity) = left_former {
                pending.push((left, self.eta_expand(right, arity)));
            } else if let Former::Function(arity) = right_former {
                pending.push((self.eta_expand(left, arity), right));
            } else {
                return false;
            }
        }
        true
    }

    fn eta_expand(&mut self, function: Type, arity: Arity) -> Type {
        let parameters: Vec<Type> =
            (0..arity).rev().map(|index| self.make(Former::Bound(index), &[])).collect();
        let body = self.apply(function, &parameters);
        self.make(Former::Function(arity), &[body])
    }

    /// The first variable that `wanted` accepts among those made since `oldest` that `ty`
    /// mentions, directly or through their definitions.
    pub fn find_variable(
        &self,
        ty: Type,
        oldest: Variable,
        wanted: impl Fn(Variable) -> bool,
    ) -> Option<Variable> {
        let mut seen = Set::default();
        let mut pending = vec![ty];
        while let Some(part) = pending.pop() {
            if !self.mentions_since(part, oldest) || !seen.insert(part) {
                continue;
            }
            pending.extend(self.entry(part).parts.iter());
            match self.as_variable(part) {
                Some(head) if wanted(head) => return Some(head),
                Some(head) => pending.extend(self[head].definition),
                None => {}
            }
        }
        None
    }

    /// A variable whose definition leads back to it, if one can be reached from `roots`.
    pub fn find_cycle(&self, roots: impl IntoIterator<Item = Variable>) -> Option<Variable> {
        let mut search =
            CycleSearch { types: self, open: Set::default(), finished: Set::default() };
        roots.into_iter().find_map(|root| search.variable(root))
    }
}

enum Rewrite {
    Done(Type),
    /// Keep the former of this type, and rewrite its parts.
    Inside(Type),
}

struct CycleSearch<'a> {
    types: &'a Types,
    open: Set<Variable>,
    finished: Set<Type>,
}

impl CycleSearch<'_> {
    fn variable(&mut self, variable: Variable) -> Option<Variable> {
        let definition = self.types[variable].definition?;
        if !self.open.insert(variable) {
            return Some(variable);
        }
        let found = self.ty(definition);
        self.open.remove(&variable);
        found
    }

    fn ty(&mut self, ty: Type) -> Option<Variable> {
        let types = self.types;
        if !types.mentions_variables(ty) || self.finished.contains(&ty) {
            return None;
        }
        let found = types.as_variable(ty).and_then(|head| self.variable(head));
        let found = found.or_else(|| types.entry(ty).parts.iter().find_map(|&part| self.ty(part)));
        self.finished.insert(ty);
        found
    }
}

/// A replacement of variables by closed types of their kinds.
pub trait Substitution {
    fn types(&mut self) -> &mut Types;
    /// The results so far.
    fn memory(&mut self) -> &mut Map<Type, Type>;
    fn image(&mut self, variable: Variable) -> Type;

    fn substitute(&mut self, ty: Type) -> Type {
        if !self.types().mentions_variables(ty) {
            return ty;
        }
        if let Some(&known) = self.memory().get(&ty) {
            return known;
        }
        let (former, parts) = self.types().view(ty);
        let parts: Vec<Type> = parts.iter().map(|&part| self.substitute(part)).collect();
        let result = match former {
            Former::Variable(variable) if parts.is_empty() => self.image(variable),
            Former::Variable(variable) => {
                let head = self.types().variable(variable);
                let function = self.substitute(head);
                // The result is remembered, and may outlast a definition that a seal gives.
                match self.types().as_variable(function) {
                    Some(head) => self.types().make(Former::Variable(head), &parts),
                    None => self.types().apply(function, &parts),
                }
            }
            _ => self.types().make(former, &parts),
        };
        self.memory().insert(ty, result);
        result
    }
}
