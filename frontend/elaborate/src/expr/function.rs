//! Functions. Nested ones become one with several parameters, as far as no pattern between them
//! can fail or read mutable data. As in OCaml, the defaults of optional parameters are evaluated
//! only when the last of those has arrived, before its pattern is matched.

use mortise_core::effects::{Purity, pattern_purity};
use mortise_core::{
    Arrow, Case, Expr, ExprKind, Label, Pattern, PatternKind, Span, Stmt, Type, TypeKind, VarId,
    builtin,
};
use mortise_typing::typed::{self, Function};

use crate::Elaborator;
use crate::context::block_of;

/// The parameters of one Core function, so far.
struct Header {
    params: Vec<VarId>,
    arrows: Vec<Arrow>,
    /// The type of what follows the parameters, as it is known outside the function.
    result: Type,
    /// The patterns that take parameters apart, each with its value and its aliases.
    prologue: Vec<(Pattern, Expr, Vec<Stmt>)>,
    defaults: Vec<Default>,
}

/// An optional parameter's value or default, and what binds it.
pub(super) struct Default {
    value: Expr,
    pattern: Pattern,
    aliases: Vec<Stmt>,
    partial: bool,
}

impl Elaborator<'_> {
    /// `defaults` are those of the enclosing functions, which are still to be evaluated.
    pub(super) fn function(&mut self, expr: &typed::Expr, defaults: Vec<Default>) -> Expr {
        let result = self.ty(expr.ty);
        let mut header = Header {
            params: Vec::new(),
            arrows: Vec::new(),
            result,
            prologue: Vec::new(),
            defaults,
        };
        let body = self.scoped(|this| this.parameter(expr, &mut header));
        let body = header.prologue.into_iter().rfold(body, |body, (pattern, value, aliases)| {
            self.binding_around(
                pattern,
                value,
                false,
                Expr::block(aliases, body),
                header.result.clone(),
                expr.span,
            )
        });
        let arrow = |result, arrow| Type::new(TypeKind::Arrow(Arrow { result, ..arrow }));
        let ty = header.arrows.into_iter().rfold(header.result, arrow);
        Expr::new(ExprKind::Lambda(header.params, Box::new(body)), ty, expr.span)
    }

    /// Adds the parameter of `expr` to `header`, then those that can join it, and gives the body.
    fn parameter(&mut self, expr: &typed::Expr, header: &mut Header) -> Expr {
        let typed::ExprKind::Function(function) = &expr.kind else { return self.expr(expr) };
        let own = self.ty(expr.ty);
        let (mut arrows, result) = self.arrows(&header.result, 1);
        let linear = own.as_arrow().is_some_and(|arrow| arrow.linear);
        let arrow = Arrow { linear, label: function.label, ..arrows.swap_remove(0) };
        header.result = result;
        header.arrows.push(arrow.clone());
        let [typed::Case { pattern, guard: None, body }] = &function.cases[..] else {
            return self.by_cases(function, &arrow, header, expr.span);
        };
        let default = function.default.as_ref().map(|default| self.expr(default));
        let (pattern, aliases) =
            self.pattern(pattern, Some(default.as_ref().map_or(&arrow.param, |it| &it.ty)));
        if let (None, Some(param)) = (&default, pattern.as_var()) {
            self.tables[param].scheme.ty = arrow.param;
            header.params.push(param);
            return self.after_parameter(body, header);
        }
        let value = self.argument(&arrow, default, header, expr.span);
        if function.default.is_some() {
            header.defaults.push(Default { value, pattern, aliases, partial: function.partial });
        } else if function.partial || pattern_purity(&self.tables, &pattern) != Purity::Pure {
            let body = Expr::block(aliases, self.expr(body));
            let result = header.result.clone();
            let matched =
                self.binding_around(pattern, value, function.partial, body, result, expr.span);
            return self.after_defaults(matched, header);
        } else {
            header.prologue.push((pattern, value, aliases));
        }
        self.after_parameter(body, header)
    }

    fn after_parameter(&mut self, body: &typed::Expr, header: &mut Header) -> Expr {
        let body = self.unwrapped(body);
        let body = match body.kind {
            typed::ExprKind::Function(_) if header.result.as_arrow().is_some() => {
                return self.parameter(body, header);
            }
            typed::ExprKind::Function(_) => {
                return self.function(body, std::mem::take(&mut header.defaults));
            }
            _ => self.expr(body),
        };
        self.after_defaults(body, header)
    }

    fn by_cases(
        &mut self,
        function: &Function,
        arrow: &Arrow,
        header: &mut Header,
        span: Span,
    ) -> Expr {
        let default = function.default.as_ref().map(|default| self.expr(default));
        let subject = self.argument(arrow, default, header, span);
        let mut cases = self.cases(&function.cases, &subject.ty, &header.result);
        if function.partial {
            cases.push(self.failing_case(subject.ty.clone(), header.result.clone(), span));
        }
        let body =
            Expr::new(ExprKind::Match(Box::new(subject), cases), header.result.clone(), span);
        self.after_defaults(body, header)
    }

    /// Adds a parameter that the source does not name, and gives the value that its pattern matches.
    fn argument(
        &mut self,
        arrow: &Arrow,
        default: Option<Expr>,
        header: &mut Header,
        span: Span,
    ) -> Expr {
        let hint = if let Label::Named(name) | Label::Optional(name) = arrow.label {
            name.as_str()
        } else {
            "param"
        };
        let param = self.tables.temporary(hint, arrow.param.clone());
        header.params.push(param);
        let argument = Expr::var(&self.tables, param, span);
        let Some(default) = default else { return argument };
        let ty = default.ty.clone();
        let given = self.tables.temporary(hint, ty.clone());
        let some = Pattern::construct(
            builtin::SOME,
            vec![Pattern::var(&self.tables, given)],
            arrow.param.clone(),
        );
        let cases = vec![
            Case::new(some, Expr::var(&self.tables, given, span)),
            Case::new(Pattern::construct(builtin::NONE, Vec::new(), arrow.param.clone()), default),
        ];
        Expr::new(ExprKind::Match(Box::new(argument), cases), ty, span)
    }

    fn after_defaults(&mut self, body: Expr, header: &mut Header) -> Expr {
        std::mem::take(&mut header.defaults).into_iter().rfold(body, |body, default| {
            let Default { value, pattern, aliases, partial } = default;
            let span = value.span;
            self.binding_around(
                pattern,
                value,
                partial,
                Expr::block(aliases, body),
                header.result.clone(),
                span,
            )
        })
    }

    /// Equations come only from a `match`, so that passes can move any `let`.
    fn brings_equations(&self, pattern: &Pattern) -> bool {
        let mut found = false;
        pattern.walk(&mut |part| {
            if let PatternKind::Construct { ctor, .. } = part.kind {
                let info = &self.tables[ctor];
                found |=
                    !self.tables[info.owner].params.is_empty() && info.is_generalised(&self.tables);
            }
        });
        found
    }

    /// `let pattern = value in body`, which fails at `span` if the pattern is `partial`.
    pub(super) fn binding_around(
        &mut self,
        pattern: Pattern,
        value: Expr,
        partial: bool,
        body: Expr,
        ty: Type,
        span: Span,
    ) -> Expr {
        if !partial && !self.brings_equations(&pattern) && !self.views.has_stand_in(&pattern) {
            return block_of(vec![Stmt::Let(pattern, value)], body, ty);
        }
        let mut cases = vec![Case::new(pattern, body)];
        cases.extend(partial.then(|| self.failing_case(value.ty.clone(), ty.clone(), span)));
        let cases = self.without_stand_ins(cases, &ty);
        Expr::new(ExprKind::Match(Box::new(value), cases), ty, span)
    }
}
