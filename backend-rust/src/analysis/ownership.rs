//! Decides which parameters are borrowed, after Ullrich and de Moura, "Counting Immutable Beans".
//!
//! A parameter is owned if the function keeps it, if it builds a cell of the same type while
//! taking the parameter apart (the freed cell is then the next one used), if it passes it or a
//! subtree on as owned, or if a loop gives it a value that would not outlive the iteration.
//! Only the last is needed for the Rust to compile; the rest is for speed.

use mortise_core::{
    Expr, ExprKind, Map, Pattern, PatternKind, Prim, Set, Stmt, Type, TypeId, VarId, builtin,
};

use super::effects::Summaries;
use super::layout::Layout;
use crate::unit::{Unit, for_each_tail, for_each_viewed, projected_var, row, walk_immediate};
use mortise_core::graph::Graph;

const ALWAYS: usize = 0;

pub struct Ownership {
    /// The node of each function's first parameter.
    first_param: Vec<usize>,
    owned: Vec<bool>,
    /// For each variable, the nodes of the places that it is passed to.
    destinations: Map<VarId, Vec<usize>>,
    /// By their first parameter: the closures that take what they captured.
    once: Set<VarId>,
}

impl Ownership {
    pub fn infer(unit: &Unit, layout: &Layout, summaries: &Summaries) -> Ownership {
        let mut count = ALWAYS + 1;
        let mut first_param = Vec::new();
        for function in &unit.functions {
            first_param.push(count);
            count += function.params.len();
        }
        let mut implications = Graph::with_nodes(count);
        let (mut destinations, mut once) = Default::default();
        let globals: Set<VarId> = unit.globals.iter().copied().collect();
        for (index, function) in unit.functions.iter().enumerate() {
            let source = |(at, &param)| {
                (param, Source { node: first_param[index] + at, is_whole: true, is_subtree: true })
            };
            let mut walker = Walker {
                unit,
                layout,
                first_param: &first_param,
                implications: &mut implications,
                destinations: &mut destinations,
                summaries,
                once: &mut once,
                sources: function.params.iter().enumerate().map(source).collect(),
                repeated: false,
            };
            walker.expr(&function.body, Some(ALWAYS));
            for_each_tail(&function.body, &mut |tail| {
                // A closure that we own can be given to its own tail call.
                if let ExprKind::Apply(callee, _) = &tail.kind {
                    walker.destinations.extend(callee.as_var().map(|var| (var, vec![ALWAYS])));
                }
            });
            if summaries.of_function(index).loops {
                walker.next_iterations(index, &globals);
            }
        }
        Ownership { first_param, owned: implications.reachable([ALWAYS]), destinations, once }
    }

    pub fn is_owned(&self, function: usize, param: usize) -> bool {
        self.owned[self.first_param[function] + param]
    }

    /// Whether this closure is expected to be called once, and so to move what it captured.
    pub fn runs_once(&self, closure: &Expr) -> bool {
        matches!(&closure.kind, ExprKind::Lambda(params, _) if self.once.contains(&params[0]))
    }

    /// Whether some use of `var` needs a value of its own.
    pub fn is_consumed(&self, var: VarId) -> bool {
        self.destinations.get(&var).is_some_and(|nodes| nodes.iter().any(|&node| self.owned[node]))
    }
}

/// The parameter that a variable points into.
#[derive(Clone, Copy)]
struct Source {
    node: usize,
    /// No cell lies between the two.
    is_whole: bool,
    /// Every cell between the two holds a value of its own type.
    is_subtree: bool,
}

struct Walker<'a> {
    unit: &'a Unit,
    layout: &'a Layout,
    first_param: &'a [usize],
    implications: &'a mut Graph,
    destinations: &'a mut Map<VarId, Vec<usize>>,
    summaries: &'a Summaries,
    once: &'a mut Set<VarId>,
    sources: Map<VarId, Source>,
    /// In a loop or a closure, where no parameter can be given away.
    repeated: bool,
}

impl Walker<'_> {
    /// The value of `expr` is consumed if the node `wanted` turns out to be owned.
    fn expr(&mut self, expr: &Expr, wanted: Option<usize>) {
        match &expr.kind {
            ExprKind::Var(var, _) => {
                wanted.into_iter().for_each(|wanted| self.consume(*var, wanted))
            }
            ExprKind::Apply(callee, args) => {
                let first = self.unit.callee(callee).map(|callee| self.first_param[callee]);
                self.expr(callee, None);
                args.iter().for_each(|arg| self.continuation(arg));
                (0..).zip(args).for_each(|(at, arg)| {
                    self.expr(arg, Some(first.map_or(ALWAYS, |first| first + at)))
                });
            }
            ExprKind::Prim(prim, args) => {
                let keeps_last = matches!(
                    prim,
                    Prim::ArraySet | Prim::ArrayMake | Prim::LazyFromVal | Prim::Raise
                );
                for (at, arg) in args.iter().enumerate() {
                    self.expr(arg, (keeps_last && at + 1 == args.len()).then_some(ALWAYS));
                }
            }
            ExprKind::Field(record, _) => self.expr(record, None),
            ExprKind::SetField(record, _, value) => {
                self.expr(record, None);
                self.expr(value, Some(ALWAYS));
            }
            ExprKind::Match(subject, cases) => {
                for case in cases {
                    row(subject, &case.pattern)
                        .for_each(|(var, pattern)| self.inspect(var, pattern, &case.body));
                    case.guard.iter().for_each(|guard| self.expr(guard, None));
                    self.expr(&case.body, Some(ALWAYS));
                }
            }
            ExprKind::Block(stmts, result) => {
                stmts.iter().for_each(|stmt| self.stmt(stmt, expr));
                self.expr(result, Some(ALWAYS));
            }
            ExprKind::While(..) | ExprKind::For(_) => self.repeatedly(expr),
            ExprKind::Lambda(..) | ExprKind::Lazy(_) => {
                self.thunk(expr);
                mortise_core::scope::free_vars(&self.unit.tables, expr)
                    .into_iter()
                    .for_each(|var| self.consume(var, ALWAYS));
                self.repeatedly(expr);
            }
            _ => expr.for_each_child(|child| self.expr(child, Some(ALWAYS))),
        }
    }

    /// A closure that is passed on or named, and ends in an unknown call, is taken for a continuation.
    /// It gives away the arguments of its tail calls, so that none of them has to outlive the call.
    fn continuation(&mut self, closure: &Expr) {
        let ExprKind::Lambda(params, body) = &closure.kind else { return };
        for_each_tail(body, &mut |tail| {
            let ExprKind::Apply(callee, args) = &tail.kind else { return };
            match self.unit.callee(callee) {
                Some(index) if !self.summaries.of_function(index).bounces => return,
                Some(index) => (0..args.len()).for_each(|at| {
                    self.implications.add_edge(ALWAYS, self.first_param[index] + at)
                }),
                None => {}
            }
            self.once.insert(params[0]);
        });
    }

    /// `fun () -> f g x`, where `g` is a closure, is taken for the rest of a sequence,
    /// which is asked for once.
    fn thunk(&mut self, closure: &Expr) {
        let ExprKind::Lambda(params, body) = &closure.kind else { return };
        let ExprKind::Apply(callee, args) = &body.kind else { return };
        if let ([param], Some(index)) = (&params[..], self.unit.callee(callee))
            && self.unit.tables[*param].scheme.ty.is(builtin::UNIT)
            && args.iter().any(|arg| arg.ty.as_arrow().is_some())
        {
            for (at, _) in args.iter().enumerate().filter(|(_, arg)| arg.ty.as_arrow().is_some()) {
                self.implications.add_edge(ALWAYS, self.first_param[index] + at);
            }
            self.once.insert(*param);
        }
    }

    fn repeatedly(&mut self, expr: &Expr) {
        let outer = std::mem::replace(&mut self.repeated, true);
        expr.for_each_child(|child| self.expr(child, Some(ALWAYS)));
        self.repeated = outer;
    }

    fn stmt(&mut self, stmt: &Stmt, block: &Expr) {
        match stmt {
            Stmt::Let(pattern, value)
                if let Some(var) = value.as_var().filter(|_| pattern.as_var().is_none()) =>
            {
                self.inspect(var, pattern, block);
            }
            _ => stmt.for_each_expr(|value| {
                self.continuation(value);
                self.expr(value, Some(ALWAYS))
            }),
        }
    }

    fn consume(&mut self, var: VarId, wanted: usize) {
        if self.layout.is_copy(&self.unit.tables[var].scheme.ty) {
            return;
        }
        self.destinations.entry(var).or_default().push(wanted);
        if let Some(source) = self.sources.get(&var).filter(|_| !self.repeated)
            && (source.is_whole || source.is_subtree && wanted != ALWAYS)
        {
            self.implications.add_edge(wanted, source.node);
        }
    }

    fn inspect(&mut self, subject: VarId, pattern: &Pattern, scope: &Expr) {
        let cell = self.cell_type(pattern);
        let reuses = cell.is_some_and(|id| builds(scope, id));
        if reuses {
            self.destinations.entry(subject).or_default().push(ALWAYS);
        }
        let Some(&source) = self.sources.get(&subject) else { return };
        if reuses && source.is_subtree && !self.repeated {
            self.implications.add_edge(ALWAYS, source.node);
        }
        let tables = &self.unit.tables;
        for_each_viewed(tables, pattern, &mut |var| {
            let is_alike = cell.is_none_or(|id| tables[var].scheme.ty.is(id));
            let (is_whole, is_subtree) =
                (source.is_whole && cell.is_none(), source.is_subtree && is_alike);
            self.sources.insert(var, Source { node: source.node, is_whole, is_subtree });
        });
    }

    /// The type of the outermost cell that `pattern` looks into, if there is one.
    fn cell_type(&self, pattern: &Pattern) -> Option<TypeId> {
        let head = |ty: &Type| Some(ty.as_data().map_or(builtin::EXN, |(id, _)| id));
        let opens_cell = |part: &Pattern| match &part.kind {
            PatternKind::Record(_) => {
                part.ty.as_data().is_some_and(|(id, _)| !self.layout.is_unboxed_record(id))
            }
            PatternKind::Construct { ctor, .. } => {
                self.layout.is_boxed(*ctor) || self.unit.tables[*ctor].identity().is_some()
            }
            PatternKind::Tag(..) => true,
            _ => false,
        };
        match &pattern.kind {
            PatternKind::Construct { args, .. }
                if args
                    .iter()
                    .any(|arg| is_inline_record(self.unit, &arg.ty) && opens_cell(arg)) =>
            {
                head(&pattern.ty)
            }
            _ if opens_cell(pattern) => head(&pattern.ty),
            _ => {
                let mut found = None;
                pattern.for_each_child(|child| found = found.or_else(|| self.cell_type(child)));
                found
            }
        }
    }

    /// A borrowed parameter of a loop can be given only what its caller, or a global, keeps alive.
    fn next_iterations(&mut self, function: usize, globals: &Set<VarId>) {
        let unit = self.unit;
        for_each_tail(&unit.functions[function].body, &mut |tail| {
            let ExprKind::Apply(callee, args) = &tail.kind else { return };
            for (at, arg) in args.iter().enumerate().filter(|_| unit.repeats(function, callee)) {
                let keeper = match projected_var(&unit.tables, arg) {
                    Some(var) if globals.contains(&var) => continue,
                    var => var
                        .and_then(|var| self.sources.get(&var))
                        .map_or(ALWAYS, |source| source.node),
                };
                self.implications.add_edge(keeper, self.first_param[function] + at);
            }
        });
    }
}

fn is_inline_record(unit: &Unit, ty: &Type) -> bool {
    ty.as_data().is_some_and(|(id, _)| {
        matches!(unit.tables[id].def, mortise_core::TypeDef::InlineRecord(..))
    })
}

/// Whether `scope` allocates a value of the type `id`.
fn builds(scope: &Expr, id: TypeId) -> bool {
    let mut found = false;
    walk_immediate(scope, &mut |expr| {
        let allocates = matches!(&expr.kind, ExprKind::Construct(_, parts) | ExprKind::List(parts, _) | ExprKind::Record(parts) if !parts.is_empty());
        found |= allocates && expr.ty.is(id) && id != builtin::EXN;
    });
    found
}
