//! Orders the statements of one list that declares cells.
//!
//! Time is the index of the statement that is about to run. A statement that does nothing waits
//! while it mentions a cell that is defined later; the first statement that needs it releases it,
//! by Tarjan's search for strongly connected components.

use mortise_core::{Expr, ExprKind, Map, Set, Stmt, Tables, VarId, scope, substitution};

use super::checked::CheckedCell;

/// Links `stmts`, whose scope ends with `result` if they are a block's.
pub fn link(tables: &mut Tables, stmts: &mut Vec<Stmt>, mut result: Option<&mut Expr>) {
    stmts.extend(result.as_mut().map(|result| Stmt::Do(result.take())));
    let count = stmts.len();
    let mut scheduler = Scheduler::new(tables, stmts);
    for (index, stmt) in std::mem::take(stmts).into_iter().enumerate() {
        if result.is_some() && index + 1 == count {
            scheduler.release_all();
        }
        scheduler.step(stmt);
    }
    scheduler.release_all();
    *stmts = scheduler.output;
    if let Some(result) = result
        && let Some(Stmt::Do(value)) = stmts.pop()
    {
        *result = value;
    }
}

/// Definitions of functions, or one more name for a variable.
struct Waiting {
    stmt: Stmt,
    mentions: Vec<VarId>,
}

struct Scheduler<'a> {
    tables: &'a mut Tables,
    now: usize,
    /// When each cell is defined: never, unless that happens in this very list.
    defined_at: Map<VarId, usize>,
    failures: Map<VarId, Expr>,
    checked: Map<VarId, CheckedCell>,
    /// By the index of the statement.
    waiting: Map<usize, Waiting>,
    bound_by: Map<VarId, usize>,
    /// The indices of `waiting` in order, and the last definition that any of them waits for.
    queue: Vec<usize>,
    horizon: usize,
    /// The search's path, and the place on it of each statement that it holds.
    stack: Vec<usize>,
    stack_place: Map<usize, usize>,
    output: Vec<Stmt>,
}

const NEVER: usize = usize::MAX;

impl<'a> Scheduler<'a> {
    fn new(tables: &'a mut Tables, stmts: &[Stmt]) -> Scheduler<'a> {
        let mut defined_at = Map::default();
        for (index, stmt) in stmts.iter().enumerate() {
            match stmt {
                Stmt::Declare(cell, _) => _ = defined_at.insert(*cell, NEVER),
                Stmt::Define(cell, _) => {
                    _ = defined_at.entry(*cell).and_modify(|time| *time = index)
                }
                _ => {}
            }
        }
        Scheduler {
            tables,
            now: 0,
            defined_at,
            failures: Map::default(),
            checked: Map::default(),
            waiting: Map::default(),
            bound_by: Map::default(),
            queue: Vec::new(),
            horizon: 0,
            stack: Vec::new(),
            stack_place: Map::default(),
            output: Vec::new(),
        }
    }

    fn is_undefined(&self, var: VarId) -> bool {
        self.defined_at.get(&var).is_some_and(|&time| time >= self.now)
    }

    fn step(&mut self, stmt: Stmt) {
        let mentions = self.mentions(&stmt);
        let (stmt, cell) = match stmt {
            Stmt::Declare(cell, failure) => {
                self.release_mentioned(&mentions);
                self.failures.insert(cell, failure);
                self.now += 1;
                return;
            }
            Stmt::Define(cell, value) if self.defined_at.contains_key(&cell) => {
                (Stmt::bind(self.tables, cell, value), Some(cell))
            }
            other => (other, None),
        };
        if self.does_nothing(&stmt) {
            self.postpone(stmt, mentions);
        } else {
            self.release_mentioned(&mentions);
            let stmt = self.with_checks(stmt, &mentions);
            self.output.push(stmt);
            self.now += 1;
        }
        if let Some(cell) = cell.filter(|cell| self.checked.contains_key(cell)) {
            self.release_mentioned(&[cell]);
            self.output.extend(self.checked.get(&cell).map(|checked| checked.store(self.tables)));
        }
        if self.now > self.horizon {
            self.release_all();
        }
    }

    /// The cells and the waiting definitions that `stmt` mentions.
    fn mentions(&self, stmt: &Stmt) -> Vec<VarId> {
        let mut seen = Set::default();
        let mut mentions = Vec::new();
        stmt.for_each_expr(|expr| {
            scope::for_each_use(self.tables, expr, &mut |var| {
                if (self.is_undefined(var) || self.bound_by.contains_key(&var)) && seen.insert(var)
                {
                    mentions.push(var);
                }
            });
        });
        mentions
    }

    fn does_nothing(&self, stmt: &Stmt) -> bool {
        match stmt {
            Stmt::Let(pattern, value) if pattern.as_var().is_some() => {
                value.is_lambda() || value.as_var().is_some_and(|var| !self.is_undefined(var))
            }
            Stmt::LetRec(bindings) => bindings.iter().all(|(_, value)| value.is_lambda()),
            _ => false,
        }
    }

    fn postpone(&mut self, stmt: Stmt, mentions: Vec<VarId>) {
        let index = self.now;
        self.now += 1;
        let last_awaited = mentions.iter().filter_map(|var| match self.bound_by.get(var) {
            Some(_) => Some(self.horizon),
            None => self.defined_at.get(var).copied().filter(|&time| time != NEVER),
        });
        let last_awaited = last_awaited.max().unwrap_or(0);
        stmt.for_each_binder(self.tables, &mut |var| _ = self.bound_by.insert(var, index));
        self.waiting.insert(index, Waiting { stmt, mentions });
        if last_awaited < self.now {
            self.release(index);
        } else {
            self.queue.push(index);
            self.horizon = self.horizon.max(last_awaited);
        }
    }

    fn release_all(&mut self) {
        std::mem::take(&mut self.queue).into_iter().for_each(|index| _ = self.release(index));
    }

    /// Returns the lowest place on the stack that the definitions of `vars` lead back to.
    fn release_mentioned(&mut self, vars: &[VarId]) -> usize {
        let places = vars
            .iter()
            .filter_map(|var| self.bound_by.get(var).copied().map(|index| self.release(index)));
        places.min().unwrap_or(NEVER)
    }

    /// Emits a waiting statement after all that it mentions, unless they lead back to the stack.
    fn release(&mut self, index: usize) -> usize {
        if let Some(&place) = self.stack_place.get(&index) {
            return place;
        }
        let Some(mentions) = self.waiting.get(&index).map(|waiting| waiting.mentions.clone())
        else {
            return NEVER;
        };
        let place = self.stack.len();
        self.stack.push(index);
        self.stack_place.insert(index, place);
        let lowest = self.release_mentioned(&mentions);
        if lowest < place {
            return lowest;
        }
        let mut component = self.stack.split_off(place);
        component.sort_unstable();
        let stmts: Vec<Stmt> =
            component.into_iter().filter_map(|member| self.take(member)).collect();
        let stmts = if lowest == place { recursive_group(self.tables, stmts) } else { stmts };
        self.output.extend(stmts);
        NEVER
    }

    fn take(&mut self, index: usize) -> Option<Stmt> {
        self.stack_place.remove(&index);
        let Waiting { stmt, mentions } = self.waiting.remove(&index)?;
        stmt.for_each_binder(self.tables, &mut |var| _ = self.bound_by.remove(&var));
        Some(self.with_checks(stmt, &mentions))
    }

    /// Makes `stmt` check its reads of the cells that are still undefined.
    fn with_checks(&mut self, mut stmt: Stmt, mentions: &[VarId]) -> Stmt {
        let early: Vec<VarId> =
            mentions.iter().copied().filter(|&var| self.is_undefined(var)).collect();
        if early.is_empty() {
            return stmt;
        }
        for &cell in &early {
            if let Some(failure) = self.failures.remove(&cell) {
                let (checked, creation) = CheckedCell::new(self.tables, cell, failure);
                self.checked.insert(cell, checked);
                self.output.push(creation);
            }
        }
        let early: Map<VarId, &CheckedCell> =
            early.into_iter().filter_map(|cell| Some((cell, self.checked.get(&cell)?))).collect();
        stmt.for_each_expr_mut(|expr| {
            expr.rewrite(&mut |node| check_node(self.tables, &early, node))
        });
        stmt
    }
}

fn check_node(tables: &mut Tables, cells: &Map<VarId, &CheckedCell>, node: &mut Expr) {
    match &mut node.kind {
        ExprKind::Var(var, type_args) => {
            if let Some(cell) = cells.get(var) {
                *node = cell.read(tables, type_args, &node.ty, node.span);
            }
        }
        ExprKind::Block(stmts, _) => {
            for stmt in std::mem::take(stmts) {
                match stmt {
                    Stmt::Define(var, value) if cells.contains_key(&var) => {
                        stmts.extend([Stmt::bind(tables, var, value), cells[&var].store(tables)]);
                    }
                    other => stmts.push(other),
                }
            }
        }
        _ => {}
    }
}

/// One `let rec` of the functions in `stmts`, and then the other names for them, which a
/// `let rec` cannot hold: inside it, the functions go by their first names.
fn recursive_group(tables: &Tables, stmts: Vec<Stmt>) -> Vec<Stmt> {
    let mut functions = Vec::new();
    let mut aliases: Map<VarId, Expr> = Map::default();
    let mut after = Vec::new();
    for stmt in stmts {
        match stmt {
            Stmt::Let(pattern, value) if value.is_lambda() => {
                functions.extend(pattern.as_var().map(|var| (var, value)))
            }
            Stmt::Let(pattern, mut value) => {
                resolve_alias(tables, &aliases, &mut value);
                aliases.extend(pattern.as_var().map(|var| (var, value.clone())));
                after.push(Stmt::Let(pattern, value));
            }
            Stmt::LetRec(bindings) => functions.extend(bindings),
            other => after.push(other),
        }
    }
    for (_, function) in &mut functions {
        function.rewrite(&mut |node| resolve_alias(tables, &aliases, node));
    }
    after.insert(0, Stmt::LetRec(functions));
    after
}

fn resolve_alias(tables: &Tables, aliases: &Map<VarId, Expr>, node: &mut Expr) {
    if let ExprKind::Var(alias, given) = &node.kind
        && let Some(ExprKind::Var(target, args)) = aliases.get(alias).map(|value| &value.kind)
    {
        let types = substitution(&tables[*alias].scheme.params, given);
        node.kind = ExprKind::Var(*target, args.iter().map(|arg| arg.substitute(&types)).collect());
    }
}
