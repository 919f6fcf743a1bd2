//! Applications: matching arguments with parameters by their labels, and binding operators.

use std::collections::VecDeque;

use mortise_source::{Diagnostic, Label, Span, Symbol};
use mortise_syntax::ast::{self, ExprKind as Syntax};

use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::Doc;
use crate::modules::type_error;
use crate::path::Ident;
use crate::typed::{
    Argument, Binder, Binding, Case, Expr, ExprKind, Function, Let, Pattern, PatternKind, Statement,
};
use crate::types::{Arrow, Desc, Type};

type Written<'a> = (Label, &'a ast::Expr);

/// What a parameter receives.
enum Supply<'a> {
    Written(&'a ast::Expr),
    /// `~x:e` for the parameter `?x`.
    Wrapped(&'a ast::Expr),
    /// An optional argument that is left out for good.
    Defaulted,
    /// An argument that the result still takes.
    Omitted,
}

fn name_of(label: Label) -> Option<Symbol> {
    match label {
        Label::None => None,
        Label::Named(name) | Label::Optional(name) => Some(name),
    }
}

fn is_optional(label: Label) -> bool {
    matches!(label, Label::Optional(_))
}

pub(super) fn describe(label: Label) -> String {
    match label {
        Label::None => "no label".to_owned(),
        Label::Named(name) => format!("the label `~{name}`"),
        Label::Optional(name) => format!("the label `?{name}`"),
    }
}

/// Whether the type of `expr` is found without help from the expected one.
fn is_inferred(expr: &ast::Expr) -> bool {
    match &expr.kind {
        Syntax::Var(_)
        | Syntax::Apply(..)
        | Syntax::Field(..)
        | Syntax::Constraint(..)
        | Syntax::Coerce(..) => true,
        Syntax::Sequence(all) => all.last().is_some_and(is_inferred),
        Syntax::LetOpen(_, body) | Syntax::Attributed(body, _) => is_inferred(body),
        Syntax::If(_, then, Some(otherwise)) => is_inferred(then) && is_inferred(otherwise),
        _ => false,
    }
}

impl Checker {
    pub(super) fn arrow_of(&mut self, ty: Type) -> Option<Arrow> {
        let ty = self.expand_head(ty);
        match self.types.desc(ty) {
            Desc::Arrow(arrow) => Some(*arrow),
            _ => None,
        }
    }

    /// The labels of a function type, and whether it may turn out to have more parameters.
    fn labels_of(&mut self, mut ty: Type) -> (Vec<Label>, bool) {
        let mut labels = Vec::new();
        while let Some(arrow) = self.arrow_of(ty) {
            labels.push(arrow.label);
            ty = arrow.result;
        }
        let result = self.expand_head(ty);
        (labels, self.types.is_var(result))
    }

    /// The name of the primitive that `expr` is, as in `external f : t = "%name"`.
    pub(super) fn primitive_of(&mut self, expr: &Expr) -> Option<Symbol> {
        let ExprKind::Var { path, .. } = &expr.kind else { return None };
        self.value_decl(path)?.external.as_ref()?.first().copied()
    }

    pub(super) fn application_of(
        &mut self,
        callee: &ast::Expr,
        args: &[(Label, ast::Expr)],
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let function = self.infer(callee)?;
        if let ([(Label::None, left), (Label::None, right)], Syntax::Var(_)) = (args, &callee.kind)
        {
            // `x |> f` and `f @@ x` are `f x`, optional arguments and all.
            match self
                .primitive_of(&function)
                .map(Symbol::as_str)
                .filter(|_| self.is_generic_application(function.ty))
            {
                Some("%revapply") if is_inferred(right) => {
                    return self.call(right, None, [(Label::None, left)].into(), span, expected);
                }
                Some("%apply") => {
                    return self.call(left, None, [(Label::None, right)].into(), span, expected);
                }
                _ => {}
            }
        }
        self.call(
            callee,
            Some(function),
            args.iter().map(|(label, arg)| (*label, arg)).collect(),
            span,
            expected,
        )
    }

    /// Whether the result of a binary operator is still unknown, as that of `|>` is.
    fn is_generic_application(&mut self, operator: Type) -> bool {
        let rest = self.arrow_of(operator).and_then(|first| self.arrow_of(first.result));
        rest.is_some_and(|rest| self.types.is_var(rest.result))
    }

    fn call(
        &mut self,
        syntax: &ast::Expr,
        typed: Option<Expr>,
        mut written: VecDeque<Written>,
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let mut callee = typed.map_or_else(|| self.infer(syntax), Ok)?;
        if let Some(known) = self.arguments_before_a_guess(&callee, &written) {
            let (rest, unknown) = (written.split_off(known), self.new_var());
            let first = self.call(syntax, Some(callee), written, span, unknown)?;
            let mut whole = self.call(syntax, Some(first), rest, span, expected)?;
            // Even a primitive takes them all in one call.
            if let ExprKind::Apply { callee, args, .. } = &mut whole.kind
                && self.is_primitive_call(callee)
                && let ExprKind::Apply { callee: primitive, args: first, .. } =
                    std::mem::replace(&mut callee.kind, ExprKind::Unreachable)
            {
                *callee = primitive;
                args.splice(..0, first);
            }
            return Ok(whole);
        }
        let (supplies, result) = self.match_arguments(&callee, written)?;
        let omitted = supplies.iter().rev().filter(|(_, supply)| matches!(supply, Supply::Omitted));
        let ty = omitted.fold(result, |result, (arrow, _)| {
            self.new_type(Desc::Arrow(Arrow { result, ..*arrow }))
        });
        if self.mentions_linear_arrow(expected) {
            // This is what makes the function in `(ref (fun d -> ..) : (t -o u) ref)` linear.
            self.expect(span, ty, expected)?;
        }
        if !self.inference.equations.is_empty() {
            callee = self.with_plain_arrows(
                callee,
                supplies.iter().map(|(arrow, _)| *arrow).collect(),
                result,
            );
        }
        let mut args = Vec::with_capacity(supplies.len());
        for (Arrow { label, param, .. }, supply) in supplies {
            let value = match supply {
                Supply::Written(arg) => Some(self.argument(arg, param)?),
                Supply::Wrapped(arg) => {
                    let (_, content) = self.expect_container(Builtin::Option, arg.span, param)?;
                    let arg = self.argument(arg, content)?;
                    Some(self.option(Some(arg), param, span))
                }
                Supply::Defaulted => Some(self.option(None, param, span)),
                Supply::Omitted => None,
            };
            args.push(Argument { label, value });
        }
        let tailcall = matches!(&syntax.kind, Syntax::Attributed(_, all) if all.iter().any(|it| it.name == "tailcall" && it.text.is_none()));
        self.inference.tail_calls.extend(tailcall.then_some(span));
        let (callee, args) = self.merge_calls(callee, args);
        Ok(Expr { kind: ExprKind::Apply { callee, args, tailcall }, ty, span })
    }

    /// In `Hashtbl.find table key d`, only `table` can tell that `d` is taken by `-o`. So this many
    /// arguments are checked before an arrow is guessed for the others.
    fn arguments_before_a_guess(
        &mut self,
        callee: &Expr,
        written: &VecDeque<Written>,
    ) -> Option<usize> {
        if !self.has_linear_arrows {
            return None;
        }
        let (labels, is_open) = self.labels_of(callee.ty);
        let is_plain =
            labels.iter().chain(written.iter().map(|it| &it.0)).all(|&it| it == Label::None);
        (is_open && is_plain && (1..written.len()).contains(&labels.len())).then_some(labels.len())
    }

    fn is_primitive_call(&mut self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Apply { callee, .. } if self.primitive_of(callee).is_some())
    }

    /// `(f a) b` is `f a b`, in which `b` is evaluated first, unless `f` is a primitive.
    fn merge_calls(&mut self, callee: Expr, args: Vec<Argument>) -> (Box<Expr>, Vec<Argument>) {
        let is_whole = |args: &[Argument]| args.iter().all(|arg| arg.value.is_some());
        let merges = matches!(&callee.kind, ExprKind::Apply { callee, args: first, .. }
            if is_whole(first) && is_whole(&args) && self.primitive_of(callee).is_none());
        match callee.kind {
            ExprKind::Apply { callee, args: mut first, .. } if merges => {
                first.extend(args);
                (callee, first)
            }
            kind => (Box::new(Expr { kind, ..callee }), args),
        }
    }

    /// Constrains `callee` to its arrows, if it has some of them only by a GADT equation.
    fn with_plain_arrows(&mut self, callee: Expr, arrows: Vec<Arrow>, result: Type) -> Expr {
        let is_plain = |checker: &mut Checker, ty| {
            let ty = checker.expand_abbreviations(ty);
            matches!(checker.types.desc(ty), Desc::Arrow(_))
        };
        let applied = std::iter::once(callee.ty).chain(arrows.iter().map(|arrow| arrow.result));
        if applied.take(arrows.len()).all(|ty| is_plain(self, ty)) {
            return callee;
        }
        let ty = arrows
            .into_iter()
            .rfold(result, |result, arrow| self.new_type(Desc::Arrow(Arrow { result, ..arrow })));
        Expr { span: callee.span, kind: ExprKind::Constraint(Box::new(callee)), ty }
    }

    fn option(&mut self, content: Option<Expr>, ty: Type, span: Span) -> Expr {
        let constructor =
            self.constructor_at(self.builtins.path(Builtin::Option), u32::from(content.is_some()));
        let construct =
            |constructor| ExprKind::Construct(constructor, content.into_iter().collect());
        Expr { kind: constructor.map_or(ExprKind::Unreachable, construct), ty, span }
    }

    /// What each parameter receives, up to the last that is given, and the type after that one.
    fn match_arguments<'a>(
        &mut self,
        callee: &Expr,
        mut written: VecDeque<Written<'a>>,
    ) -> Result<(Vec<(Arrow, Supply<'a>)>, Type)> {
        let (mut supplies, mut ty) = (Vec::with_capacity(written.len()), callee.ty);
        // A call that gives every argument can leave out all the labels.
        let mut by_position = None;
        let (count, has_labels) =
            (written.len(), written.iter().any(|(label, _)| *label != Label::None));
        while !written.is_empty()
            && let Some(arrow) = self.arrow_of(ty).filter(|arrow| !arrow.guessed)
        {
            let is_positional = matches!(arrow.label, Label::Named(_))
                && !has_labels
                && *by_position.get_or_insert_with(|| {
                    let (labels, is_open) = self.labels_of(callee.ty);
                    !is_open
                        && labels.into_iter().filter(|label| !is_optional(*label)).count() == count
                });
            let found = written
                .iter()
                .position(|(label, _)| is_positional || name_of(*label) == name_of(arrow.label));
            let supply = match found.and_then(|at| written.remove(at)) {
                Some((label, arg)) if is_optional(arrow.label) && !is_optional(label) => {
                    Supply::Wrapped(arg)
                }
                Some((_, arg)) => Supply::Written(arg),
                None if is_optional(arrow.label)
                    && written.iter().any(|(label, _)| *label == Label::None) =>
                {
                    Supply::Defaulted
                }
                None => Supply::Omitted,
            };
            supplies.push((arrow, supply));
            ty = arrow.result;
        }
        for (label, arg) in written {
            let head = self.expand_head(ty);
            if self.types.is_var(head) {
                let (param, result) = (self.parameter_type(label), self.new_var());
                let guess = self.new_type(Desc::Arrow(Arrow {
                    label,
                    param,
                    result,
                    linear: false,
                    guessed: true,
                }));
                self.expect(callee.span, head, guess)?;
            }
            let Some(arrow) = self.arrow_of(ty).filter(|arrow| arrow.label == label) else {
                let is_function = self.arrow_of(ty).is_some()
                    || supplies.iter().any(|it| matches!(it.1, Supply::Omitted));
                return Err(self.unwanted_argument(callee, (label, arg), is_function));
            };
            supplies.push((arrow, Supply::Written(arg)));
            ty = arrow.result;
        }
        Ok((supplies, ty))
    }

    fn unwanted_argument(
        &mut self,
        callee: &Expr,
        (label, arg): Written,
        still_function: bool,
    ) -> Diagnostic {
        let ty = self.show(callee.ty);
        if self.arrow_of(callee.ty).is_none() {
            return type_error(
                callee.span,
                format!("this has type `{ty}`, which is not a function, so it cannot be applied"),
            );
        }
        if !still_function && label == Label::None {
            return type_error(
                callee.span,
                format!("this function of type `{ty}` is given too many arguments"),
            )
            .label(arg.span, "this one is extra")
            .help("a `;` or parentheses may be missing");
        }
        let message =
            format!("a function of type `{ty}` takes no argument with {} here", describe(label));
        let (labels, _) = self.labels_of(callee.ty);
        let known = labels.into_iter().filter_map(name_of).map(Symbol::as_str);
        type_error(arg.span, message).suggest(name_of(label).map_or("", Symbol::as_str), known)
    }

    /// An unknown type for a parameter, which is an option if the parameter is optional.
    pub(super) fn parameter_type(&mut self, label: Label) -> Type {
        let unknown = self.new_var();
        if is_optional(label) { self.new_builtin(Builtin::Option, &[unknown]) } else { unknown }
    }

    /// Checks an argument. A function with optional parameters loses them where a plain function
    /// is expected.
    pub(super) fn argument(&mut self, syntax: &ast::Expr, expected: Type) -> Result<Expr> {
        let Some(wanted) = self
            .arrow_of(expected)
            .filter(|arrow| arrow.label == Label::None && is_inferred(syntax))
        else {
            return self.check(syntax, expected);
        };
        let function = self.infer(syntax)?;
        let (mut dropped, mut rest) = (Vec::new(), function.ty);
        while let Some(arrow) = self.arrow_of(rest).filter(|arrow| is_optional(arrow.label)) {
            dropped.push(arrow);
            rest = arrow.result;
        }
        let is_unlabelled = |checker: &mut Checker, ty| {
            let (labels, is_open) = checker.labels_of(ty);
            !is_open && labels.iter().all(|label| *label == Label::None)
        };
        if dropped.is_empty() || !(is_unlabelled(self, wanted.result) || is_unlabelled(self, rest))
        {
            return self.used_at(function, expected);
        }
        let span = function.span;
        self.expect(span, rest, expected)?;
        let (callee, first) = self.evaluated_first("f", function);
        let (parameter, last) = self.temporary("x", wanted.param, span);
        let mut args: Vec<Argument> = dropped
            .iter()
            .map(|arrow| Argument {
                label: arrow.label,
                value: Some(self.option(None, arrow.param, span)),
            })
            .collect();
        args.push(Argument { label: Label::None, value: Some(last) });
        let body = Expr {
            kind: ExprKind::Apply { callee: Box::new(callee), args, tailcall: false },
            ty: wanted.result,
            span,
        };
        let cases = vec![Case {
            pattern: variable_pattern(parameter, wanted.param, span),
            guard: None,
            body,
        }];
        let kind = ExprKind::Function(Box::new(Function {
            label: Label::None,
            default: None,
            cases,
            partial: false,
        }));
        Ok(Expr {
            kind: ExprKind::Block(vec![first], Box::new(Expr { kind, ty: rest, span })),
            ty: rest,
            span,
        })
    }

    /// A variable, and the statement that binds it to `expr`.
    fn evaluated_first(&mut self, name: &str, expr: Expr) -> (Expr, Statement) {
        let (ty, span) = (expr.ty, expr.span);
        let (ident, variable) = self.temporary(name, ty, span);
        let pattern = variable_pattern(ident, ty, span);
        let binding = Binding {
            pattern,
            expr,
            generics: Vec::new(),
            partial: false,
            tail_mod_cons: false,
            doc: Doc::None,
            span,
        };
        (variable, Statement::Let(Let { recursive: false, bindings: vec![binding] }))
    }

    /// `let* p = a and* q = b in body` is `( let* ) (( and* ) a b) (fun (p, q) -> body)`, with `a`
    /// evaluated before `b`.
    pub(super) fn binding_operators(
        &mut self,
        bindings: &[ast::OperatorBinding],
        body: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let Some((first, others)) = bindings.split_first() else { return self.infer(body) };
        let (bind, [mut joined, continuation, result]) = self.binary_operator(first.operator)?;
        let mut joins = Vec::new();
        for binding in others.iter().rev() {
            let (operator, [left, right, both]) = self.binary_operator(binding.operator)?;
            self.expect(binding.operator.span, both, joined)?;
            joins.push((operator, binding, right, both));
            joined = left;
        }
        let (mut value, mut pattern) = (self.check(&first.value, joined)?, first.pattern.clone());
        for (operator, binding, right, both) in joins.into_iter().rev() {
            let (left, statement) = self.evaluated_first("left", value);
            let call = plain_call(operator, [left, self.check(&binding.value, right)?], both, span);
            value = Expr { kind: ExprKind::Block(vec![statement], Box::new(call)), ty: both, span };
            let span = pattern.span.to(binding.pattern.span);
            pattern = ast::Pattern {
                kind: ast::PatternKind::Tuple(vec![pattern, binding.pattern.clone()]),
                span,
            };
        }
        let parameter = ast::Parameter::Value { label: Label::None, default: None, pattern };
        let continuation = self.function(&[parameter], body, span, continuation)?;
        Ok(plain_call(bind, [value, continuation], result, span))
    }

    /// The operator, with the types of its operands and of its result.
    fn binary_operator(&mut self, name: ast::Name) -> Result<(Expr, [Type; 3])> {
        let operator = self.variable(&name.into(), name.span)?;
        let [left, right, result] = [self.new_var(), self.new_var(), self.new_var()];
        let rest = self.new_arrow(Label::None, right, result);
        let ty = self.new_arrow(Label::None, left, rest);
        Ok((self.used_at(operator, ty)?, [left, right, result]))
    }
}

fn plain_call(callee: Expr, args: [Expr; 2], ty: Type, span: Span) -> Expr {
    let args = args.map(|arg| Argument { label: Label::None, value: Some(arg) }).into();
    Expr { kind: ExprKind::Apply { callee: Box::new(callee), args, tailcall: false }, ty, span }
}

fn variable_pattern(ident: Ident, ty: Type, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Var(Binder { ident, ty, generics: Vec::new(), span }), ty, span }
}
