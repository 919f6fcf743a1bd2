//! How each variable of a program is used. Variables that are made later count as unused.

use mortise_core::{ExprKind, Program, VarId};

#[derive(Clone, Copy, Default)]
struct Usage {
    mentions: u32,
    /// How many of the mentions only read a field.
    projections: u32,
    /// The number of arguments in some call of it.
    arguments: u32,
}

pub struct Census(Vec<Usage>);

impl Census {
    pub fn of(program: &Program) -> Census {
        let mut usages = vec![Usage::default(); program.tables.vars.len()];
        for stmt in &program.body {
            stmt.for_each_expr(|expr| {
                expr.walk(&mut |node| match &node.kind {
                    ExprKind::Var(var, _) => usages[var.0 as usize].mentions += 1,
                    ExprKind::Apply(callee, args) => {
                        if let Some(var) = callee.as_var() {
                            usages[var.0 as usize].arguments = args.len() as u32;
                        }
                    }
                    ExprKind::Field(record, _) => {
                        if let Some(var) = record.as_var() {
                            usages[var.0 as usize].projections += 1;
                        }
                    }
                    _ => {}
                });
            });
        }
        Census(usages)
    }

    pub fn is_used_once(&self, var: VarId) -> bool {
        self.0.get(var.0 as usize).is_some_and(|usage| usage.mentions == 1)
    }

    pub fn is_only_projected(&self, var: VarId) -> bool {
        self.0
            .get(var.0 as usize)
            .is_some_and(|usage| usage.mentions > 0 && usage.mentions == usage.projections)
    }

    /// Whether the only use of `var` is a call with at least `arity` arguments.
    pub fn is_called_once(&self, var: VarId, arity: usize) -> bool {
        self.is_used_once(var) && self.0[var.0 as usize].arguments as usize >= arity
    }
}
