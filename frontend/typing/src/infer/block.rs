//! Runs of `let`, `;`, `let module`, `let open` and `let exception`, which become one flat block.

use mortise_source::{Diagnostic, Span};
use mortise_syntax::ast::{self, ExprKind as Syntax};

use super::pattern::Site;
use super::written::has_constructor;
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::typed::{Binding, Case, Expr, ExprKind, Let, Match, Statement};
use crate::types::{Desc, Type};

/// A block being checked. A `let` whose pattern introduces types or equations becomes a `match`
/// around the rest of the block.
struct Block {
    /// Each such `let` so far, after the statements that precede it.
    refined: Vec<(Vec<Statement>, Binding, Type)>,
    statements: Vec<Statement>,
    expected: Type,
}

fn after(statements: Vec<Statement>, result: Expr, ty: Type, span: Span) -> Expr {
    if statements.is_empty() {
        return result;
    }
    Expr { kind: ExprKind::Block(statements, Box::new(result)), ty, span }
}

impl Checker {
    pub(super) fn block(&mut self, whole: &ast::Expr, expected: Type) -> Result<Expr> {
        let (mark, level, known) = (self.scope.mark(), self.level, self.inference.equations.len());
        let mut block = Block { refined: Vec::new(), statements: Vec::new(), expected };
        let mut rest = whole;
        while let Some(next) = self.block_prefix(rest, &mut block)? {
            rest = next;
        }
        let result = self.check(rest, block.expected)?;
        self.scope.restore(mark);
        self.inference.equations.truncate(known);
        self.level = level;
        let span = whole.span;
        let innermost = after(block.statements, result, block.expected, span);
        Ok(block.refined.into_iter().rfold(innermost, |body, (before, binding, ty)| {
            let Binding { pattern, expr: scrutinee, generics, partial, span: place, .. } = binding;
            let cases = vec![Case { pattern, guard: None, body }];
            let matching = Match { scrutinee, generics, cases, handlers: Vec::new(), partial };
            after(
                before,
                Expr { kind: ExprKind::Match(Box::new(matching)), ty, span: place.to(span) },
                ty,
                span,
            )
        }))
    }

    /// Adds the definitions or statements at the start of `expr`, and returns what follows them.
    fn block_prefix<'a>(
        &mut self,
        expr: &'a ast::Expr,
        block: &mut Block,
    ) -> Result<Option<&'a ast::Expr>> {
        let (item, rest) = match &expr.kind {
            Syntax::Let(groups, body) => {
                groups.iter().try_for_each(|group| self.local_let(group, block))?;
                return Ok(Some(body));
            }
            Syntax::Sequence(all) => {
                let Some((last, statements)) = all.split_last() else { return Ok(None) };
                for statement in statements {
                    block.statements.push(Statement::Expr(self.statement(statement)?));
                }
                return Ok(Some(last));
            }
            Syntax::LetModule(binding, body) => (Some(self.local_module(binding)?), body),
            Syntax::LetException(constructor, body) => {
                (Some(self.local_exception(constructor)?), body)
            }
            Syntax::LetOpen(open, body) => (self.local_open(open)?, body),
            _ => return Ok(None),
        };
        block.statements.extend(item.map(|item| Statement::Item(Box::new(item))));
        Ok(Some(rest))
    }

    fn local_let(&mut self, group: &ast::LetGroup, block: &mut Block) -> Result<()> {
        // What the pattern introduces must not be known outside the block.
        self.level += 1;
        let syntax = match &group.bindings[..] {
            [only]
                if !group.recursive
                    && only.attributes.list.is_empty()
                    && has_constructor(&only.pattern) =>
            {
                only
            }
            _ => {
                block.statements.push(Statement::Let(self.let_group(group)?));
                return Ok(());
            }
        };
        let value = self.scrutinee(&syntax.value)?;
        let checked = self.single_pattern(&syntax.pattern, value.ty, Site::Case)?;
        let (equations, is_refined) = (
            self.inference.equations.len(),
            checked.has_existentials || !checked.equations.is_empty(),
        );
        self.enter(&checked)?;
        // Whether the pattern can fail is decided without what it teaches.
        let learnt = self.inference.equations.split_off(equations);
        let binding = self.binding(syntax, checked, value)?;
        self.inference.equations.extend(learnt);
        if is_refined {
            block.refined.push((std::mem::take(&mut block.statements), binding, block.expected));
            block.expected = self.instance(block.expected);
        } else {
            block
                .statements
                .push(Statement::Let(Let { recursive: false, bindings: vec![binding] }));
        }
        Ok(())
    }

    /// An expression whose value is dropped.
    pub(super) fn statement(&mut self, syntax: &ast::Expr) -> Result<Expr> {
        let expr = self.infer(syntax)?;
        let ty = self.expand_head(expr.ty);
        let (name, advice) = match self.types.desc(ty) {
            Desc::Var(_) => return Ok(expr),
            Desc::Constr(path, _) if Builtin::of_path(path) == Some(Builtin::Unit) => {
                return Ok(expr);
            }
            Desc::Arrow(_) => ("partial-application", "an argument may be missing"),
            _ => ("non-unit-statement", "if that is meant, pass it to `ignore`"),
        };
        let message = format!("this value of type `{}` is dropped", self.show(expr.ty));
        self.warn(Diagnostic::warning(name, expr.span, message).help(advice));
        Ok(expr)
    }
}
