//! Types with a *boxed* flag on each node, and the implications between those flags.
//!
//! A boxed node has boxed parts. A type variable's flag is shared by all its occurrences, and
//! means that it is erased. Flags are numbered in order of creation, so a second traversal that
//! creates the same nodes can look up the solution of the first.

use std::rc::Rc;

use mortise_core::{TyVar, Type, TypeId, TypeKind, builtin};

use super::seeds::Seeds;
use crate::analysis::parameters::Parameters;
use mortise_core::graph::Graph;

const ALWAYS: usize = 0;
/// The flag of a type argument that no value has.
const IGNORED: usize = 1;
const FIRST_VAR: usize = 2;

#[derive(Clone)]
pub struct Rep(Rc<Node>);

struct Node {
    flag: usize,
    head: Head,
    parts: Vec<Rep>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Head {
    Var(TyVar),
    Data(TypeId),
    Tuple(usize),
    Arrow,
    Any,
    Phantom,
}

impl Rep {
    fn new(flag: usize, head: Head, parts: Vec<Rep>) -> Rep {
        Rep(Rc::new(Node { flag, head, parts }))
    }

    pub fn head(&self) -> Head {
        self.0.head
    }

    pub fn parts(&self) -> &[Rep] {
        &self.0.parts
    }

    pub fn data(&self) -> Option<TypeId> {
        if let Head::Data(id) = self.head() { Some(id) } else { None }
    }

    pub fn is_boxed_in(&self, solution: &[bool]) -> bool {
        solution[self.0.flag]
    }

    /// The copy shares its flags with this one.
    pub fn instantiate(&self, params: &[TyVar], args: &[Rep]) -> Rep {
        match self.head() {
            Head::Var(var) if let Some(at) = params.iter().position(|param| *param == var) => {
                args[at].clone()
            }
            _ if params.is_empty() || self.parts().is_empty() => self.clone(),
            head => Rep::new(
                self.0.flag,
                head,
                self.parts().iter().map(|part| part.instantiate(params, args)).collect(),
            ),
        }
    }

    /// Visits the nodes that are not variables.
    pub fn for_each_concrete(&self, visit: &mut dyn FnMut(&Rep)) {
        if matches!(self.head(), Head::Data(_) | Head::Tuple(_) | Head::Arrow) {
            visit(self);
            self.parts().iter().for_each(|part| part.for_each_concrete(visit));
        }
    }
}

pub struct Reps<'a> {
    parameters: &'a Parameters,
    seeds: &'a Seeds,
    implications: Graph,
    solution: Option<Vec<bool>>,
}

impl<'a> Reps<'a> {
    pub fn new(
        parameters: &'a Parameters,
        seeds: &'a Seeds,
        solution: Option<Vec<bool>>,
    ) -> Reps<'a> {
        let mut implications = Graph::with_nodes(FIRST_VAR + seeds.is_generic.len());
        for (index, _) in seeds.is_generic.iter().enumerate().filter(|(_, generic)| !**generic) {
            implications.add_edge(ALWAYS, FIRST_VAR + index);
        }
        Reps { parameters, seeds, implications, solution }
    }

    pub fn solve(&self) -> Vec<bool> {
        self.implications.reachable([ALWAYS])
    }

    pub fn is_solved(&self) -> bool {
        self.solution.is_some()
    }

    /// False until there is a solution.
    pub fn is_boxed(&self, rep: &Rep) -> bool {
        self.solution.as_ref().is_some_and(|solution| rep.is_boxed_in(solution))
    }

    pub fn fresh(&mut self, ty: &Type) -> Rep {
        self.fresh_with(ty, &[])
    }

    /// As `fresh`, with some variables given.
    pub fn fresh_with(&mut self, ty: &Type, given: &[(TyVar, Rep)]) -> Rep {
        match ty.kind() {
            TypeKind::Var(var) => match given.iter().find(|(other, _)| other == var) {
                Some((_, rep)) => rep.clone(),
                None if self.seeds.is_generic.get(var.0 as usize) == Some(&true) => {
                    Rep::new(FIRST_VAR + var.0 as usize, Head::Var(*var), Vec::new())
                }
                None => Rep::new(ALWAYS, Head::Any, Vec::new()),
            },
            TypeKind::Data(builtin::BYTES, _) => self.data(builtin::STRING, Vec::new()),
            TypeKind::Data(builtin::EXPR, _) => self.data(builtin::UNIT, Vec::new()),
            TypeKind::Data(id, args) => {
                let used = self.parameters.used(*id);
                let part = |(arg, used): (&Type, &bool)| match used {
                    true => self.fresh_with(arg, given),
                    false => Rep::new(IGNORED, Head::Phantom, Vec::new()),
                };
                let parts = args.iter().zip(used).map(part).collect();
                self.data(*id, parts)
            }
            TypeKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.fresh_with(part, given)).collect();
                self.tuple(parts)
            }
            TypeKind::Arrow(arrow) => {
                let parts = vec![
                    self.fresh_with(&arrow.param, given),
                    self.fresh_with(&arrow.result, given),
                ];
                self.node(Head::Arrow, parts)
            }
            _ => Rep::new(ALWAYS, Head::Any, Vec::new()),
        }
    }

    pub fn data(&mut self, id: TypeId, parts: Vec<Rep>) -> Rep {
        if !builtin::is_type(id) {
            self.seeds.params[id.0 as usize]
                .iter()
                .zip(&parts)
                .for_each(|(param, part)| self.pass(*param, part));
        }
        self.node(Head::Data(id), parts)
    }

    /// `unit` for no part, and the part itself for one.
    pub fn tuple(&mut self, mut parts: Vec<Rep>) -> Rep {
        match parts.len() {
            0 => self.data(builtin::UNIT, parts),
            1 => parts.remove(0),
            len => self.node(Head::Tuple(len), parts),
        }
    }

    fn node(&mut self, head: Head, parts: Vec<Rep>) -> Rep {
        let flag = self.implications.add_node();
        parts.iter().for_each(|part| self.imply(flag, part.0.flag));
        Rep::new(flag, head, parts)
    }

    fn imply(&mut self, from: usize, to: usize) {
        if self.solution.is_none() && from != to && from != IGNORED && to != IGNORED {
            self.implications.add_edge(from, to);
        }
    }

    /// `arg` stands for `param`, so it is boxed if that is erased.
    pub fn pass(&mut self, param: TyVar, arg: &Rep) {
        self.imply(FIRST_VAR + param.0 as usize, arg.0.flag);
    }

    /// A value moves between the two. It can be boxed or opened on the way, but not copied.
    pub fn flow(&mut self, from: &Rep, to: &Rep) {
        if Rc::ptr_eq(&from.0, &to.0) || self.is_solved() {
            return;
        }
        if from.head() == to.head() {
            return from.parts().iter().zip(to.parts()).for_each(|(from, to)| self.unify(from, to));
        }
        for rep in [from, to] {
            let whole = matches!(rep.head(), Head::Var(_)).then_some(rep);
            rep.parts().iter().chain(whole).for_each(|part| self.imply(ALWAYS, part.0.flag));
        }
    }

    /// The two have the same form.
    pub fn unify(&mut self, left: &Rep, right: &Rep) {
        self.flow(left, right);
        let alike = left.head() == right.head();
        self.imply(if alike { left.0.flag } else { ALWAYS }, right.0.flag);
        self.imply(if alike { right.0.flag } else { ALWAYS }, left.0.flag);
    }

    pub fn ty(&self, rep: &Rep) -> Type {
        if self.is_boxed(rep) { Type::any() } else { self.unboxed(rep) }
    }

    /// The type of the value in the box, if `rep` is boxed.
    pub fn unboxed(&self, rep: &Rep) -> Type {
        let mut parts: Vec<Type> = rep.parts().iter().map(|part| self.ty(part)).collect();
        match rep.head() {
            Head::Var(var) => Type::var(var),
            Head::Data(id) => Type::data(id, parts),
            Head::Tuple(_) => Type::tuple(parts),
            Head::Arrow => Type::arrow(parts.remove(0), parts.remove(0)),
            Head::Any => Type::any(),
            Head::Phantom => Type::unit(),
        }
    }
}
