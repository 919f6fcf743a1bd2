//! Code as a compile-time value, and the evaluator's host, which makes it.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use mortise_core::{Diagnostic, ErrorKind, External, FileId, Literal, Prim, Tables};
use mortise_eval::{Caller, Host, Limit, Stop, Value, to_literal, value};

use super::template::{ENTER, QUOTE, Template};
use super::{Staging, build, report, tidy, unfinished};
use crate::World;

/// How many expressions the splices of a program may produce.
pub(super) const MAX_SIZE: usize = 2_000_000;

/// How deeply they may nest, once sequences and lists are flat.
pub(super) const MAX_DEPTH: usize = 10_000;

/// How many quotes may lie one inside another.
const MAX_NESTING: usize = 250_000;

/// How many bytes the code values of one unit may hold, and what one is taken to need.
const MAX_BYTES: usize = 256 << 20;
const BYTES_PER_CODE: usize = 192;

/// The steps that one run of a quote counts for.
const QUOTE_COST: u64 = 20;

pub(super) struct Code {
    pub kind: CodeKind,
    /// The expressions that it will come to, counting a `genlet` as its variable.
    pub size: usize,
    nesting: usize,
    _held: Held,
}

/// Bytes outside the evaluator's heap, which are counted in `total` for as long as this lives.
struct Held {
    bytes: usize,
    total: Rc<Cell<usize>>,
}

impl Drop for Held {
    fn drop(&mut self) {
        self.total.set(self.total.get() - self.bytes);
    }
}

pub(super) enum CodeKind {
    Literal(Literal),
    Quote {
        template: Rc<Template>,
        scope: Rc<Scope>,
        holes: Vec<Rc<Code>>,
    },
    /// A variable for some code; a later call of `genlet` has a greater number.
    Genlet(u64, Rc<Code>),
}

/// One run of a quote, and the runs of the quotes around it in the source.
pub(super) struct Scope {
    pub number: u64,
    pub outer: Option<Rc<Scope>>,
}

pub(super) fn code_of(value: &Value) -> Result<Rc<Code>, Stop> {
    value
        .as_opaque::<Rc<Code>>()
        .cloned()
        .ok_or(Stop::Broken("a value that is not code is spliced"))
}

fn opaque(value: impl Any) -> Value {
    Value::opaque(Rc::new(value))
}

pub(super) struct Stagehand<'a> {
    pub tables: &'a Tables,
    pub staging: &'a mut Staging,
    pub world: &'a mut dyn World,
    pub file: FileId,
}

impl Stagehand<'_> {
    fn next_serial(&mut self) -> u64 {
        self.staging.serial += 1;
        self.staging.serial
    }

    fn enter(&mut self, outer: &Value) -> Rc<Scope> {
        Rc::new(Scope {
            number: self.next_serial(),
            outer: outer.as_opaque::<Rc<Scope>>().cloned(),
        })
    }

    fn quote(&mut self, args: &[Value], caller: &Caller) -> Result<Value, Stop> {
        let [number, scope, is_entered, holes @ ..] = args else {
            return Err(Stop::Broken("a quote has no template"));
        };
        let template = self.staging.templates[number.to_int().get() as usize].clone();
        let entered =
            scope.as_opaque::<Rc<Scope>>().filter(|_| is_entered.to_int().get() != 0).cloned();
        let scope = entered.unwrap_or_else(|| self.enter(scope));
        let holes: Vec<Rc<Code>> = holes.iter().map(code_of).collect::<Result<_, _>>()?;
        self.code_value(CodeKind::Quote { template, scope, holes }, caller)
    }

    fn code_value(&self, kind: CodeKind, caller: &Caller) -> Result<Value, Stop> {
        let (size, inner_nesting, more_bytes) = match &kind {
            CodeKind::Literal(Literal::String(text)) => (1 + text.len() / 64, 0, text.len()),
            CodeKind::Literal(_) => (1, 0, 0),
            CodeKind::Genlet(_, bound) => (1, bound.nesting, 0),
            CodeKind::Quote { template, holes, .. } => (
                holes.iter().fold(template.size, |size, hole| size.saturating_add(hole.size)),
                holes.iter().map(|hole| hole.nesting).max().unwrap_or(0),
                size_of_val(&holes[..]),
            ),
        };
        let held =
            Held { bytes: BYTES_PER_CODE + more_bytes, total: self.staging.code_bytes.clone() };
        held.total.set(held.total.get() + held.bytes);
        caller.spend(QUOTE_COST + more_bytes as u64 / 64)?;
        if held.total.get() > MAX_BYTES {
            return Err(Stop::Limit(Limit::Memory));
        }
        if inner_nesting >= MAX_NESTING {
            return Err(Stop::Host(Box::new(report::too_deep(caller.span()))));
        }
        Ok(opaque(Rc::new(Code { kind, size, nesting: inner_nesting + 1, _held: held })))
    }

    fn show(&mut self, code: &Rc<Code>, caller: &Caller) -> Result<Value, Stop> {
        let mut tables = self.tables.clone();
        caller.spend((tables.vars.len() + code.size.min(MAX_SIZE)) as u64)?;
        let built = build::build(&mut tables, self.staging, code, None);
        let build::Built { mut expr, .. } = built.map_err(|fault| {
            Stop::Host(Box::new(report::unbuildable(&tables, &fault, caller.span())))
        })?;
        tidy::tidy(&tables, &self.staging.late, &mut expr);
        Ok(value::string(self.world.show(&tables, &expr).as_bytes()))
    }

    fn read_file(&mut self, path: &Value, caller: &Caller) -> Result<Value, Stop> {
        let path = String::from_utf8_lossy(&path.as_str().to_vec()).into_owned();
        let refuse =
            |why| Stop::Host(Box::new(Diagnostic::error(ErrorKind::Splice, caller.span(), why)));
        let contents = self.world.read_file(self.file, &path).map_err(refuse)?;
        caller.spend(contents.len() as u64 / 64)?;
        Ok(value::string(&contents))
    }
}

impl Host for Stagehand<'_> {
    fn tables(&self) -> &Tables {
        self.tables
    }

    fn external(
        &mut self,
        external: &External,
        args: &[Value],
        caller: &mut Caller,
    ) -> Result<Value, Stop> {
        match (external.name.as_str(), args) {
            (ENTER, [outer]) => Ok(opaque(self.enter(outer))),
            (QUOTE, _) => self.quote(args, caller),
            (unfinished::ATTEMPT, [code]) => unfinished::attempt(code, caller, self),
            (unfinished::OPEN, [cell]) => unfinished::open(cell),
            (name, _) => {
                let message = format!("compile-time code cannot call the external `{name}`");
                Err(Stop::Host(Box::new(Diagnostic::error(
                    ErrorKind::Splice,
                    caller.span(),
                    message,
                ))))
            }
        }
    }

    fn staging(&mut self, prim: Prim, args: &[Value], caller: &mut Caller) -> Result<Value, Stop> {
        let ([arg], [ty]) = (args, caller.types()) else {
            return Err(Stop::Broken("a primitive lacks its argument"));
        };
        match prim {
            Prim::CodeToString => self.show(&code_of(arg)?, caller),
            Prim::ReadFile => self.read_file(arg, caller),
            Prim::Genlet => {
                let bound = code_of(arg)?;

                let kind = CodeKind::Genlet(self.next_serial(), bound);
                self.code_value(kind, caller)
            }
            _ => {
                let literal =
                    to_literal(arg, ty).ok_or(Stop::Broken("only a literal can be lifted"))?;
                self.code_value(CodeKind::Literal(literal), caller)
            }
        }
    }
}
