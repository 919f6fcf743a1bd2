//! Translates expressions. MixML evaluates from left to right and Core from right to left, so
//! operands that act are named first.

use mortise_core::{self as core, Case, Literal, Native, Pattern, Prim, Stmt, VarId};
use mortise_source::Span;

use super::cells::push_effect;
use super::types::coerce;
use super::{FrameId, Lowering};
use crate::Fallible;
use crate::syntax::ast::{
    self, Binder, Coercion, Declaration, Direction, Expr, ExprKind, ModuleKind, Operator,
};

/// Larger expressions are assumed to act, so that asking at every level stays linear.
const INERT_SIZE: usize = 32;

/// A call whose arguments are still being gathered.
struct Call {
    before: Vec<Stmt>,
    callee: core::Expr,
    args: Vec<core::Expr>,
    /// How many more applications are known to do nothing but wait for the last of them.
    waits_for: usize,
}

impl<'a> Lowering<'a> {
    /// The result has the expression's type, except for a `fn [a]` that is given a scheme.
    pub(super) fn expr(&mut self, expr: &'a Expr, frame: FrameId) -> Fallible<core::Expr> {
        let span = expr.span;
        if matches!(expr.kind, ExprKind::Function(..) | ExprKind::TypeFunction(..)) {
            return self.function(expr, frame);
        }
        let ty = self.core_type_of(expr.id, frame);
        let value = match &expr.kind {
            ExprKind::Int(value) => core::Expr::literal(Literal::Int(*value), span),
            ExprKind::String(bytes) => core::Expr::string(bytes, span),
            ExprKind::Binary(Operator::Equal | Operator::Less, ..) => {
                let truth = self.comparison(expr, frame)?;
                let [no, yes] =
                    [0, 1].map(|index| self.construct(&ty, index, core::Expr::unit(span)));
                truth.map_or(no.clone(), |truth| super::print::choose(truth, yes, no))
            }
            ExprKind::Binary(operator, left, right) => {
                self.binary(*operator, [left, right], frame, span)?
            }
            ExprKind::Tuple(parts) => {
                let (before, parts) = self.operands(parts, frame)?;
                core::Expr::block(before, core::Expr::tuple(parts, span))
            }
            ExprKind::Select(tuple, number) => {
                let tuple = self.expr(tuple, frame)?;
                self.select(tuple, number - 1)
            }
            ExprKind::Inject(content, tag, _) => {
                let content = self.expr(content, frame)?;
                self.construct(&ty, tag - 1, content)
            }
            ExprKind::Case(subject, arms) => self.case(subject, arms, &ty, frame)?,
            ExprKind::Coerce(coercion) => self.coercion(coercion, &ty, frame)?,
            ExprKind::Let(bindings, body) => self.let_in(bindings, body, frame)?,
            ExprKind::Print(operand) => {
                let (value, ground) =
                    (self.expr(operand, frame)?, self.ground_type_of(operand.id, frame));
                self.print(value, ground)
            }
            _ => self.call(expr, &[], frame).map(|call| self.finish_call(call))?,
        };
        self.check_type_sizes(span)?;
        Ok(coerce(value, &ty))
    }

    /// Whether `value` can be evaluated at any time: it neither acts nor meets a black hole.
    fn is_inert(&self, value: &core::Expr) -> bool {
        let mut pending = vec![value];
        for _ in 0..INERT_SIZE {
            let Some(part) = pending.pop() else { return true };
            match &part.kind {
                core::ExprKind::Lambda(..) => {}
                core::ExprKind::Var(var, _) if self.unfilled.contains(var) => return false,
                core::ExprKind::Block(stmts, _)
                    if stmts.iter().any(|stmt| matches!(stmt, Stmt::Declare(..))) =>
                {
                    return false;
                }
                _ if core::effects::own_purity(&self.tables, part)
                    == core::effects::Purity::Acts =>
                {
                    return false;
                }
                _ => part.for_each_child(|child| pending.push(child)),
            }
        }
        false
    }

    /// Makes `value` a variable, bound at the end of `before`.
    pub(super) fn name_value(&mut self, value: &mut core::Expr, before: &mut Vec<Stmt>) {
        let var = self.tables.temporary("value", value.ty.clone());
        let named = std::mem::replace(value, core::Expr::var(&self.tables, var, value.span));
        before.push(Stmt::bind(&self.tables, var, named));
    }

    /// Names those of `values` that act, but for the last, in order.
    fn sequence(&mut self, values: &mut [core::Expr], before: &mut Vec<Stmt>) {
        let acting: Vec<&mut core::Expr> =
            values.iter_mut().filter(|value| !self.is_inert(value)).collect();
        let early = acting.len().saturating_sub(1);
        acting.into_iter().take(early).for_each(|value| self.name_value(value, before));
    }

    fn operands(
        &mut self,
        operands: impl IntoIterator<Item = &'a Expr>,
        frame: FrameId,
    ) -> Fallible<(Vec<Stmt>, Vec<core::Expr>)> {
        let mut values: Vec<core::Expr> = operands
            .into_iter()
            .map(|operand| self.expr(operand, frame))
            .collect::<Fallible<_>>()?;
        let mut before = Vec::new();
        self.sequence(&mut values, &mut before);
        Ok((before, values))
    }

    /// A comparison gives Core's `bool`.
    fn binary(
        &mut self,
        operator: Operator,
        operands: [&'a Expr; 2],
        frame: FrameId,
        span: Span,
    ) -> Fallible<core::Expr> {
        let (prim, operand, result) = match operator {
            Operator::Add => (Prim::IntAdd, core::Type::int(), core::Type::int()),
            Operator::Subtract => (Prim::IntSub, core::Type::int(), core::Type::int()),
            Operator::Equal => (Prim::Equal, core::Type::int(), core::Type::bool()),
            Operator::Less => (Prim::Less, core::Type::int(), core::Type::bool()),
            Operator::Concatenate => {
                (Prim::Native(Native::StringConcat), core::Type::string(), core::Type::string())
            }
        };
        let (before, values) = self.operands(operands, frame)?;
        let values = values.into_iter().map(|value| coerce(value, &operand)).collect();
        Ok(core::Expr::block(before, core::Expr::prim(prim, values, result, span)))
    }

    fn comparison(&mut self, expr: &'a Expr, frame: FrameId) -> Fallible<Option<core::Expr>> {
        match &expr.kind {
            ExprKind::Binary(operator @ (Operator::Equal | Operator::Less), left, right) => {
                self.binary(*operator, [left, right], frame, expr.span).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn case(
        &mut self,
        subject: &'a Expr,
        arms: &'a [(Binder, Expr)],
        ty: &core::Type,
        frame: FrameId,
    ) -> Fallible<core::Expr> {
        let span = subject.span;
        let (value, is_comparison) = match self.comparison(subject, frame)? {
            Some(truth) => (truth, true),
            None => (self.expr(subject, frame)?, false),
        };
        let mut cases = Vec::new();
        for (index, (binder, body)) in arms.iter().enumerate() {
            let content = self.core_type_of(binder.id, frame);
            let var = self.parameter(*binder, frame, content.clone(), body.span);
            let pattern = if content == core::Type::unit() {
                Pattern::wild(content)
            } else {
                Pattern::var(&self.tables, var)
            };
            cases.push(Case::new(
                self.alternative(&value.ty, index, pattern),
                coerce(self.expr(body, frame)?, ty),
            ));
        }
        Ok(match &mut cases[..] {
            [no, yes] if is_comparison => {
                super::print::choose(value, yes.body.take(), no.body.take())
            }
            _ => core::Expr::new(core::ExprKind::Match(Box::new(value), cases), ty.clone(), span),
        })
    }

    fn coercion(
        &mut self,
        coercion: &'a Coercion,
        ty: &core::Type,
        frame: FrameId,
    ) -> Fallible<core::Expr> {
        let operand = self.expr(&coercion.operand, frame)?;
        let data = self.core_type_of(coercion.data.id, frame);
        Ok(match coercion.direction {
            Direction::In => self.construct(&data, 0, operand),
            Direction::Out => self.unwrap_data(coerce(operand, &data), ty),
        })
    }

    fn let_in(
        &mut self,
        bindings: &'a [Declaration],
        body: &'a Expr,
        frame: FrameId,
    ) -> Fallible<core::Expr> {
        let mut stmts = Vec::new();
        for binding in bindings {
            if let (false, ModuleKind::Value(effect)) = (binding.is_field, &binding.module.kind) {
                push_effect(&mut stmts, self.expr(effect, frame)?);
            } else {
                let place = self.new_place(Some((None, binding.binder.name)));
                stmts.extend(self.region(&binding.module, frame, place)?);
                self.bind(frame, binding.binder, place);
            }
        }
        let result = self.expr(body, frame)?;
        Ok(self.returning(stmts, result))
    }

    /// A block. `let x = e in x` becomes `e`, so that `(f x : t)` is still a tail call.
    fn returning(&self, mut stmts: Vec<Stmt>, result: core::Expr) -> core::Expr {
        let is_result =
            |var: VarId| result.as_var() == Some(var) && self.tables[var].scheme.params.is_empty();
        match stmts.pop_if(
            |last| matches!(last, Stmt::Let(pattern, _) if pattern.as_var().is_some_and(is_result)),
        ) {
            Some(Stmt::Let(_, value)) => core::Expr::block(stmts, value),
            _ => core::Expr::block(stmts, result),
        }
    }

    /// A nest of `fn`s becomes one function of all their parameters.
    fn function(&mut self, mut expr: &'a Expr, frame: FrameId) -> Fallible<core::Expr> {
        let mut params = Vec::new();
        loop {
            expr = match &expr.kind {
                ExprKind::Function(binder, annotation, body) => {
                    let ty = self.core_type_of(binder.id, frame);
                    params.push(self.parameter(*binder, frame, ty, annotation.span));
                    body
                }
                ExprKind::TypeFunction(binders, body) => {
                    params.extend(self.description_parameters(binders, frame));
                    body
                }
                _ => break,
            };
        }
        let body = self.expr(expr, frame)?;
        Ok(core::Expr::lambda(&self.tables, params, body))
    }

    /// Starts a call of `expr`, to which `type_arguments` are about to be applied.
    fn call(
        &mut self,
        expr: &'a Expr,
        type_arguments: &'a [ast::Type],
        frame: FrameId,
    ) -> Fallible<Call> {
        let (function, mut call, args) = match &expr.kind {
            ExprKind::Of(module) => return self.value_in(expr, module, type_arguments, frame),
            ExprKind::Apply(function, argument) => {
                (function, self.call(function, &[], frame)?, vec![self.expr(argument, frame)?])
            }
            ExprKind::Instantiate(function, arguments) => (
                function,
                self.call(function, arguments, frame)?,
                self.descriptions(arguments, frame, expr.span),
            ),
            _ => return Ok(Call::of(self.expr(expr, frame)?)),
        };
        let shows_arrows = call.callee.ty.applied(call.args.len() + args.len()).is_some();
        let can_join =
            call.args.is_empty() || call.waits_for > 0 || args.iter().all(|arg| self.is_inert(arg));
        if !shows_arrows || !can_join {
            let ty = self.core_type_of(function.id, frame);
            call = Call::of(coerce(self.finish_call(call), &ty));
        }
        call.waits_for = call.waits_for.saturating_sub(1);
        for arg in args {
            let param = call.callee.ty.applied(call.args.len()).and_then(core::Type::as_arrow);
            let param = param.map_or_else(core::Type::any, |arrow| arrow.param.clone());
            call.args.push(coerce(arg, &param));
        }
        Ok(call)
    }

    fn finish_call(&mut self, Call { mut before, mut callee, mut args, .. }: Call) -> core::Expr {
        let mut early = Vec::new();
        self.sequence(&mut args, &mut early);
        if !early.is_empty() && !self.is_inert(&callee) {
            // Reading a cell twice keeps the call direct once the cell is linked away.
            if callee.as_var().is_some() {
                before.push(Stmt::Do(callee.clone()));
            } else {
                self.name_value(&mut callee, &mut before);
            }
        }
        before.extend(early);
        self.returning(before, core::Expr::apply(callee, args))
    }

    fn value_in(
        &mut self,
        expr: &Expr,
        module: &'a ast::Module,
        type_arguments: &[ast::Type],
        frame: FrameId,
    ) -> Fallible<Call> {
        let (place, mut before) = match &module.kind {
            ModuleKind::Path(path) => (self.find(path, frame), Vec::new()),
            _ => {
                let place = self.new_place(None);
                (place, self.region(module, frame, place)?)
            }
        };
        let cell = self.cell_at(place);
        let read = self.read(cell, expr.span);
        before.extend(read.checks);
        let callee = match read.var {
            Some(var)
                if self.tables[var].scheme == core::Scheme::mono(core::Type::unit())
                    && !self.unfilled.contains(&var) =>
            {
                core::Expr::unit(expr.span)
            }
            Some(var) => {
                let given =
                    |index| type_arguments.get(index).map(|argument: &ast::Type| argument.id);
                let count = self.tables[var].scheme.params.len();
                let types = (0..count).map(|index| {
                    given(index).map_or_else(core::Type::any, |id| self.core_type_of(id, frame))
                });
                let types = types.collect();
                core::Expr::instance(&self.tables, var, types, expr.span)
            }
            None => {
                let ty = self.core_type_of(expr.id, frame);
                self.black_hole(ty, expr.span)
            }
        };
        Ok(Call { before, callee, args: Vec::new(), waits_for: read.arity })
    }
}

impl Call {
    fn of(callee: core::Expr) -> Call {
        Call { before: Vec::new(), callee, args: Vec::new(), waits_for: 0 }
    }
}
