//! The checker. It takes each unit once, where it is written, with its imports abstract.
//!
//! MixML's three passes are arranged so that no module is visited twice:
//!
//! 1. The template and static passes are one walk ([`modules`]). It builds signatures, makes a
//!    variable for each type import and abstract type, and lets links define those in place. It
//!    enters neither expressions nor sealed bodies, and leaves a [`Task`] for each.
//! 2. The definitions are searched for cycles.
//! 3. The main pass runs the tasks in the order of the text, with every type equation known.
//!
//! A sealed body, and a module inside an expression, go through all three when their turn comes.

mod describe;
mod expressions;
mod merge;
mod modules;
mod types;
mod units;

use mortise_source::{Diagnostic, ErrorKind, Map, Span, Symbol};

use units::Instance;

use crate::Fallible;
use crate::signature::{Signature, UnitSignature};
use crate::syntax::ast::{self, Arity, NodeId};
use crate::types::{Type, Types, Variable, VariableInfo};

/// What checking finds out, by node.
#[derive(Default)]
pub struct Checked {
    pub types: Types,
    /// Of expressions, type arguments, value modules and the binders in expressions.
    pub node_types: Map<NodeId, Type>,
    /// What shows of each path, seal and `new` that stands as a module.
    pub visible: Map<NodeId, Signature>,
    /// Of each `[unit m]`, by the node of `m`.
    pub units: Map<NodeId, UnitSignature>,
    pub instances: Vec<Instance>,
    /// The place in `instances` of what each `new` makes.
    pub instance_at: Map<NodeId, crate::signature::InstanceId>,
    /// False for a program that is one module with imports, which is checked but not run.
    pub is_runnable: bool,
}

pub fn check(program: &ast::Program) -> Fallible<Checked> {
    let mut checker = Checker {
        found: Checked::default(),
        bindings: Map::default(),
        tasks: Vec::new(),
        equations: Vec::new(),
        linked_at: Map::default(),
        unit: program.body.id,
        labels: Vec::new(),
        clock: 0,
        copied: 0,
    };
    let signature = checker.all_passes(|checker| checker.module(&program.body))?;
    if !program.is_bare_module {
        merge::require_complete(&signature, "a program cannot have imports")?;
    }
    Ok(Checked { is_runnable: signature.imports() == 0, ..checker.found })
}

/// Work for the main pass.
enum Task<'a> {
    Value(NodeId, &'a ast::Expr),
    ValueImport(NodeId, &'a ast::Type),
    Agreement(merge::Meeting),
    /// Links `body` with what shows of it, whose imports it must fill.
    Sealed {
        outside: Signature,
        body: &'a ast::Module,
        span: Span,
    },
}

struct Checker<'a> {
    found: Checked,
    bindings: Map<NodeId, Signature>,
    /// Each with the unit that it stands in.
    tasks: Vec<(NodeId, Task<'a>)>,
    /// The imports that were defined since the last search for cycles.
    equations: Vec<Variable>,
    linked_at: Map<Variable, Span>,
    unit: NodeId,
    /// The labels of the declarations around this point, which name the types that it creates.
    labels: Vec<Symbol>,
    clock: u32,
    /// The total size of the signatures that paths, seals and instances have repeated.
    copied: usize,
}

impl Checker<'_> {
    /// Runs `walk`, which links modules, and makes sure that its equations have no cycle.
    fn static_pass<T>(&mut self, walk: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let earlier = self.equations.len();
        let result = walk(self)?;
        match self.found.types.find_cycle(self.equations.drain(earlier..)) {
            Some(variable) => Err(self.cycle_error(variable).into()),
            None => Ok(result),
        }
    }

    /// Runs `walk` as a static pass, and then the tasks that it leaves.
    fn all_passes<T>(&mut self, walk: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let (earlier, own_unit) = (self.tasks.len(), self.unit);
        let result = self.static_pass(walk)?;
        for (unit, task) in self.tasks.split_off(earlier) {
            self.unit = unit;
            match task {
                Task::Value(node, value) => self.expr(value).map(|ty| self.record(node, ty))?,
                Task::ValueImport(node, written) => {
                    self.annotation(written).map(|ty| self.record(node, ty))?
                }
                Task::Agreement(meeting) => self.check_agreement(&meeting)?,
                Task::Sealed { outside, body, span } => self.check_sealed(outside, body, span)?,
            }
        }
        self.unit = own_unit;
        Ok(result)
    }

    fn record(&mut self, node: NodeId, ty: Type) {
        self.found.node_types.insert(node, ty);
    }

    fn count_copy(&mut self, signature: &Signature, span: Span) -> Fallible<()> {
        self.copied += signature.size();
        crate::within_limit(self.copied, span)
    }

    fn tick(&mut self) -> u32 {
        self.clock += 1;
        self.clock
    }

    fn new_variable(&mut self, name: Symbol, arity: Arity) -> Variable {
        let (unit, birth) = (self.unit, self.tick());
        self.found.types.new_variable(VariableInfo {
            name,
            arity,
            unit,
            birth,
            definition: None,
            hidden: None,
        })
    }

    fn cycle_error(&self, variable: Variable) -> Diagnostic {
        let span = self.linked_at.get(&variable).copied().unwrap_or(Span::NONE);
        let name = self.found.types[variable].name;
        Diagnostic::error(
            ErrorKind::Link,
            span,
            format!("linking defines the type `{name}` in terms of itself"),
        )
        .help("a recursive type must go through `data`")
    }
}

fn type_error<T>(span: Span, message: impl Into<String>) -> Fallible<T> {
    Err(Diagnostic::error(ErrorKind::Type, span, message).into())
}

impl Checked {
    /// The type recorded for a node that has been checked.
    pub fn type_of(&mut self, node: NodeId) -> Type {
        self.node_types.get(&node).copied().unwrap_or_else(|| self.types.unit())
    }
}
