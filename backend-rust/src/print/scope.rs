//! The variables in scope while one function is printed, and when one can be moved.
//!
//! Code is printed in the order in which Rust runs it, and each variable has a count of the uses
//! still to come on the current path. A `match` binds references into its subject: a [`View`].
//! A value moves at its last use, unless a view or an unfinished call still points into it.

use std::mem::take;

use mortise_core::{Expr, Map, Pattern, Set, VarId};
use proc_macro2::Ident;

use super::code::ident;
use super::spelling::{Namespace, is_reserved, snake_case};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Copied,
    Owned,
    /// A reference: from the view of this number, or to something that never moves.
    Borrowed(Option<usize>),
    /// A `ref`, kept as a mutable variable.
    Cell,
}

#[derive(Clone)]
pub struct Local {
    pub name: Ident,
    pub mode: Mode,
    /// [`Scope::repeats`] where it was bound.
    pub repeats: u32,
}

#[derive(Clone)]
pub struct View<'a> {
    pub subject: VarId,
    pub pattern: &'a Pattern,
    pub vars: Vec<VarId>,
    /// [`Scope::depth`] where it was made. At that depth, nothing of its scope runs afterwards.
    pub depth: u32,
}

#[derive(Default)]
pub struct Scope<'a> {
    locals: Map<VarId, Local>,
    /// What each binding replaced.
    trail: Vec<(VarId, Option<Local>)>,
    names: Namespace,
    name_trail: Vec<String>,
    /// The functions that this one calls, which no variable may hide.
    pub called: Set<String>,
    pub views: Vec<View<'a>>,
    uses: Map<VarId, i32>,
    /// Borrowed by an operand of a call that is still being printed.
    pub pinned: Vec<VarId>,
    /// Moved on some path that leads here.
    pub moved: Vec<VarId>,
    /// The number of enclosing loops, closures and guards, out of which nothing can move.
    pub repeats: u32,
    /// The number of enclosing expressions that have work left after the current one.
    pub depth: u32,
}

pub struct Mark(usize, usize, usize);

/// What the code around a closure knows, which does not hold inside it.
pub struct Outside<'a> {
    views: Vec<View<'a>>,
    pinned: Vec<VarId>,
    moved: Vec<VarId>,
    uses: Vec<(VarId, i32)>,
}

impl<'a> Scope<'a> {
    /// Starts on a closure that has its own copy of each of `captured`.
    pub fn enter_closure(&mut self, captured: &[VarId]) -> Outside<'a> {
        let uses = captured.iter().map(|&var| (var, self.uses.remove(&var).unwrap_or(0))).collect();
        let (views, pinned, moved) =
            (take(&mut self.views), take(&mut self.pinned), take(&mut self.moved));
        Outside { views, pinned, moved, uses }
    }

    pub fn leave_closure(&mut self, Outside { views, pinned, moved, uses }: Outside<'a>) {
        (self.views, self.pinned, self.moved) = (views, pinned, moved);
        self.uses.extend(uses);
    }

    /// The variables that Rust would drop on leaving the function.
    pub fn held(&self) -> Vec<VarId> {
        let mut held: Vec<VarId> = Vec::new();
        for &(var, _) in &self.trail {
            if self.owns(var) && !self.moved.contains(&var) && !held.contains(&var) {
                held.push(var);
            }
        }
        held
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len(), self.name_trail.len(), self.views.len())
    }

    /// Forgets what was bound since `mark`.
    pub fn restore(&mut self, Mark(trail, names, views): Mark) {
        for (var, replaced) in self.trail.drain(trail..).rev() {
            match replaced {
                Some(local) => self.locals.insert(var, local),
                None => self.locals.remove(&var),
            };
        }
        self.name_trail.drain(names..).for_each(|name| self.names.remove(&name));
        self.views.truncate(views);
    }

    /// A name that hides nothing.
    pub fn fresh(&mut self, hint: &str) -> Ident {
        let name = self
            .names
            .add(snake_case(hint), |name| is_reserved(name) || self.called.contains(name));
        let fresh = ident(&name);
        self.name_trail.push(name);
        fresh
    }

    /// Binds `var`. If it is bound already, the new binding hides the old under the same name.
    pub fn bind(&mut self, var: VarId, hint: &str, mode: Mode) -> Ident {
        let name = match self.locals.get(&var) {
            Some(local) => local.name.clone(),
            None => self.fresh(hint),
        };
        let local = Local { name: name.clone(), mode, repeats: self.repeats };
        self.trail.push((var, self.locals.insert(var, local)));
        name
    }

    pub fn get(&self, var: VarId) -> Option<&Local> {
        self.locals.get(&var)
    }

    pub fn mode(&self, var: VarId) -> Option<Mode> {
        self.get(var).map(|local| local.mode)
    }

    /// Adds the uses in `expr` to those still to come, or with `-1` takes them away.
    pub fn count(&mut self, expr: &Expr, sign: i32) {
        expr.walk(&mut |node| {
            node.as_var().into_iter().for_each(|var| *self.uses.entry(var).or_default() += sign)
        });
    }

    pub fn spend(&mut self, var: VarId) {
        *self.uses.entry(var).or_default() -= 1;
    }

    /// Whether `var` itself is used again.
    pub fn is_used(&self, var: VarId) -> bool {
        self.uses.get(&var).is_some_and(|&count| count > 0) || self.pinned.contains(&var)
    }

    /// Whether `var`, or a reference into it, is used again.
    pub fn is_live(&self, var: VarId) -> bool {
        self.is_used(var) || self.live_views(var).next().is_some()
    }

    pub fn live_views(&self, subject: VarId) -> impl Iterator<Item = usize> {
        (0..self.views.len())
            .filter(move |&view| self.views[view].subject == subject && self.is_live_view(view))
    }

    pub fn is_live_view(&self, view: usize) -> bool {
        let needs =
            |&var: &VarId| self.mode(var) == Some(Mode::Borrowed(Some(view))) && self.is_live(var);
        self.views[view].vars.iter().any(needs)
    }

    /// Whether the current code could give `var` away, if nothing else needed it.
    pub fn owns(&self, var: VarId) -> bool {
        self.get(var)
            .is_some_and(|local| local.mode == Mode::Owned && local.repeats == self.repeats)
    }

    /// Whether `var` can be moved now. If so, it counts as moved.
    pub fn give_away(&mut self, var: VarId) -> bool {
        let moves = self.owns(var) && !self.is_live(var);
        self.moved.extend(moves.then_some(var));
        moves
    }

    /// The variable that holds the value into which `var` points.
    pub fn holder(&self, var: VarId) -> VarId {
        match self.mode(var) {
            Some(Mode::Borrowed(Some(view))) => self.holder(self.views[view].subject),
            _ => var,
        }
    }
}
