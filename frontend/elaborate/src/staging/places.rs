//! The binders that are open while generated code is built, and where each `genlet` goes.
//!
//! A *place* is the start of a binder's scope. A binding goes to the innermost place that its code
//! depends on. Besides its variables, code can depend on the equations of a GADT pattern and on the
//! type variables of a polymorphic definition; moving it out of either would be unsound.

use mortise_core::{Map, Stmt, VarId};

/// What comes into scope at a place, besides variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Brings {
    Nothing,
    TypeVariables,
    Equations,
}

struct Place {
    vars: Vec<VarId>,
    /// With the number of each one's `genlet`.
    bindings: Vec<(u64, Stmt)>,
    /// The innermost place of each sort, from this one outwards.
    type_variables: usize,
    equations: usize,
}

/// A `genlet` whose code is being built.
struct Unplaced {
    /// The number of places that were open when it began, and those of them that it depends on.
    outside: usize,
    needs: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Places {
    open: Vec<Place>,
    /// The place of each variable in scope.
    depths: Map<VarId, usize>,
    /// The variable of each `genlet` in scope.
    shared: Map<u64, VarId>,
    unplaced: Vec<Unplaced>,
}

impl Places {
    pub fn open(&mut self, vars: Vec<VarId>, brings: Brings) {
        let depth = self.open.len();
        let (type_variables, equations) = self.innermost();
        self.depths.extend(vars.iter().map(|&var| (var, depth)));
        self.open.push(Place {
            vars,
            bindings: Vec::new(),
            type_variables: if brings == Brings::TypeVariables { depth } else { type_variables },
            equations: if brings == Brings::Equations { depth } else { equations },
        });
    }

    /// Ends the innermost place, and gives the bindings that were put there, oldest first.
    pub fn close(&mut self) -> Vec<Stmt> {
        let Some(Place { vars, mut bindings, .. }) = self.open.pop() else { return Vec::new() };
        vars.iter().for_each(|var| _ = self.depths.remove(var));
        bindings.iter().for_each(|(number, _)| _ = self.shared.remove(number));
        bindings.sort_by_key(|binding| binding.0);
        bindings.into_iter().map(|binding| binding.1).collect()
    }

    fn innermost(&self) -> (usize, usize) {
        self.open.last().map_or((0, 0), |place| (place.type_variables, place.equations))
    }

    pub fn variable_of(&self, genlet: u64) -> Option<VarId> {
        self.shared.get(&genlet).copied()
    }

    /// Records a use of `var`. False if it is not in scope.
    pub fn mention(&mut self, var: VarId) -> bool {
        self.depths.get(&var).copied().inspect(|&depth| self.depend_on(depth)).is_some()
    }

    fn depend_on(&mut self, depth: usize) {
        if let Some(Unplaced { outside, needs }) = self.unplaced.last_mut()
            && depth < *outside
            && !needs.contains(&depth)
        {
            needs.push(depth);
        }
    }

    pub fn begin_genlet(&mut self) {
        self.unplaced.push(Unplaced { outside: self.open.len(), needs: vec![self.innermost().1] });
    }

    pub fn is_polymorphic(&self) -> bool {
        self.innermost().0 > 0
    }

    /// Records that the current `genlet` may need the innermost type variables.
    pub fn mention_type_variables(&mut self) {
        self.depend_on(self.innermost().0);
    }

    /// Places the `binding` of `var`, whose code was built since [`Places::begin_genlet`].
    pub fn end_genlet(&mut self, number: u64, var: VarId, binding: Stmt) {
        let needs = self.unplaced.pop().map(|unplaced| unplaced.needs).unwrap_or_default();
        let depth = needs.iter().copied().max().unwrap_or(0);
        needs.into_iter().for_each(|need| self.depend_on(need));
        self.open[depth].bindings.push((number, binding));
        self.open[depth].vars.push(var);
        self.depths.insert(var, depth);
        self.shared.insert(number, var);
    }
}
