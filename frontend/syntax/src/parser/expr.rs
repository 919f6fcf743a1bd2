//! Expressions from sequences down to applications, by precedence climbing.
//!
//! A form that starts with a keyword may be any operand, and extends as far right as it can.

use mortise_source::{Label, Span, Symbol};

use super::names::plain_path;
use super::{Parsed, Parser};
use crate::ast::{
    Attribute, Case, Constant, Expr, ExprKind, ForLoop, Name, Path, PatternKind, Quantifier,
};
use crate::token::{Level, Token};

pub(super) fn variable(path: Path) -> Expr {
    Expr { span: path.span, kind: ExprKind::Var(path) }
}

pub(super) fn call(function: Path, arguments: impl IntoIterator<Item = Expr>) -> ExprKind {
    let arguments = arguments.into_iter().map(|argument| (Label::None, argument)).collect();
    ExprKind::Apply(Box::new(variable(function)), arguments)
}

/// The number with `sign` in front, if that is still a literal.
pub(super) fn signed(sign: Token, number: &Constant) -> Option<Constant> {
    Some(match (sign, number) {
        (_, Constant::Char(_) | Constant::String(_)) => return None,
        (Token::Plus, _) | (Token::PlusDot, Constant::Float(_)) => number.clone(),
        (Token::Minus | Token::MinusDot, Constant::Float(value)) => Constant::Float(-value),
        (Token::Minus, Constant::Int(value)) => Constant::Int(value.wrapping_neg() << 1 >> 1),
        (Token::Minus, Constant::Int32(value)) => Constant::Int32(value.wrapping_neg()),
        (Token::Minus, Constant::Int64(value)) => Constant::Int64(value.wrapping_neg()),
        (Token::Minus, Constant::Nativeint(value)) => Constant::Nativeint(value.wrapping_neg()),
        _ => return None,
    })
}

/// Keeps `[@warning]` and `[@tailcall]`, which are all that matter on an expression.
pub(super) fn with_attributes(expr: Expr, mut attributes: Vec<Attribute>) -> Expr {
    attributes.retain(|attribute| matches!(attribute.name.as_str(), "warning" | "tailcall"));
    if attributes.is_empty() {
        return expr;
    }
    Expr { span: expr.span, kind: ExprKind::Attributed(Box::new(expr), attributes) }
}

impl Parser<'_> {
    pub(super) fn expr_since(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }

    /// `a; b; c`, or one expression. A last `;` is allowed.
    pub(super) fn sequence(&mut self) -> Parsed<Expr> {
        let first = self.expr()?;
        if !(self.eat(Token::Semi) && self.at_expr()) {
            return Ok(first);
        }
        let start = first.span;
        let mut steps = vec![first, self.expr()?];
        while self.eat(Token::Semi) && self.at_expr() {
            steps.push(self.expr()?);
        }
        Ok(self.expr_since(start, ExprKind::Sequence(steps)))
    }

    pub(super) fn boxed_sequence(&mut self) -> Parsed<Box<Expr>> {
        self.sequence().map(Box::new)
    }

    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.operation(Level::Implication)
    }

    pub(super) fn at_expr(&self) -> bool {
        use Token::*;
        self.at_atom()
            || matches!(self.peek(), Let | LetOperator | Fun | Function | Match | Try | If | While)
            || matches!(
                self.peek(),
                For | Assert | Lazy | Alloc | Minus | MinusDot | Plus | PlusDot
            )
    }

    /// An expression whose operators all bind at least as tightly as `loosest`.
    pub(super) fn operation(&mut self, loosest: Level) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            while let Some(level) = parser.peek_level().filter(|&level| level >= loosest) {
                left = parser.infix(left, level)?;
                parser.deepen()?;
            }
            Ok(left)
        })
    }

    fn peek_level(&self) -> Option<Level> {
        match self.peek() {
            Token::Comma => Some(Level::Tuple),
            Token::Cons => Some(Level::Cons),
            Token::Fill => Some(Level::Comparison),
            Token::OpenAttribute => Some(Level::Attribute),
            Token::Infix(_) if self.in_axiom && self.source(self.span()) == "=>" => {
                Some(Level::Implication)
            }
            token => token.infix_level(),
        }
    }

    fn infix(&mut self, left: Expr, level: Level) -> Parsed<Expr> {
        let start = left.span;
        if level == Level::Attribute {
            return Ok(with_attributes(left, self.attributes()?));
        }
        let (token, operator) = (self.peek(), self.token_as_name());
        let right = self.operation(level.of_right_operand())?;
        let kind = match level {
            Level::Tuple => {
                let mut parts = vec![left, right];
                while self.eat(Token::Comma) {
                    parts.push(self.operation(level.of_right_operand())?);
                }
                ExprKind::Tuple(parts)
            }
            Level::Cons => {
                let pair = self.expr_since(start, ExprKind::Tuple(vec![left, right]));
                ExprKind::Construct(operator.into(), Some(Box::new(pair)))
            }
            Level::Implication => ExprKind::Implies(Box::new(left), Box::new(right)),
            _ if token == Token::Fill => ExprKind::Fill(Box::new(left), Box::new(right)),
            _ => call(operator.into(), [left, right]),
        };
        Ok(self.expr_since(start, kind))
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let rule: fn(&mut Self, Span) -> Parsed<ExprKind> = match self.peek() {
            Token::Let => return self.let_expr(),
            Token::LetOperator => return self.let_operator(),
            Token::Minus | Token::MinusDot | Token::Plus | Token::PlusDot => return self.unary(),
            Token::Fun => |parser, _| parser.fun(),
            Token::Function => |parser, _| Ok(ExprKind::Function(parser.cases()?)),
            Token::Match => |parser, start| parser.with_cases(start, ExprKind::Match),
            Token::Try => |parser, start| parser.with_cases(start, ExprKind::Try),
            Token::If => Self::conditional,
            Token::While => |parser, start| {
                Ok(ExprKind::While(parser.boxed_sequence()?, Box::new(parser.loop_body(start)?)))
            },
            Token::For => Self::for_loop,
            Token::Assert => |parser, _| Ok(ExprKind::Assert(Box::new(parser.simple_expr()?))),
            Token::Lazy => |parser, _| Ok(ExprKind::Lazy(Box::new(parser.simple_expr()?))),
            Token::Alloc => Self::alloc,
            _ if self.in_axiom && self.at_word("forall") => {
                |parser, _| parser.quantified(Quantifier::Forall)
            }
            _ if self.in_axiom && self.at_word("exists") => {
                |parser, _| parser.quantified(Quantifier::Exists)
            }
            _ => return self.application(),
        };
        let start = self.span();
        let attributes = self.keyword()?;
        let kind = rule(self, start)?;
        Ok(with_attributes(self.expr_since(start, kind), attributes))
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let (sign, start) = (self.peek(), self.bump());
        let operand = self.operation(Level::Unary)?;
        let kind = if let ExprKind::Constant(number) = &operand.kind
            && let Some(number) = signed(sign, number)
        {
            ExprKind::Constant(number)
        } else {
            call(plain_path(&format!("~{}", sign.spelling()), start), [operand])
        };
        Ok(self.expr_since(start, kind))
    }

    fn fun(&mut self) -> Parsed<ExprKind> {
        if !self.at_parameter() {
            return Err(self.expected("a parameter"));
        }
        let parameters = self.parameters()?;
        let result = self.after(Token::Colon, Self::applied_type)?;
        self.expect(Token::Arrow)?;
        let body = super::bindings::constrain(self.sequence()?, (result, None));
        Ok(ExprKind::Fun(parameters, Box::new(body)))
    }

    fn with_cases(
        &mut self,
        start: Span,
        build: fn(Box<Expr>, Vec<Case>) -> ExprKind,
    ) -> Parsed<ExprKind> {
        let subject = self.boxed_sequence()?;
        self.close(Token::With, start)?;
        Ok(build(subject, self.cases()?))
    }

    fn cases(&mut self) -> Parsed<Vec<Case>> {
        self.eat(Token::Bar);
        self.separated(Token::Bar, |parser| {
            let pattern = parser.pattern()?;
            let guard = parser.after(Token::When, Self::boxed_sequence)?;
            parser.expect(Token::Arrow)?;
            let body = if guard.is_none() && parser.peek() == Token::Dot {
                Expr { kind: ExprKind::Unreachable, span: parser.bump() }
            } else {
                parser.sequence()?
            };
            Ok(Case { pattern, guard, body })
        })
    }

    fn conditional(&mut self, start: Span) -> Parsed<ExprKind> {
        let condition = self.boxed_sequence()?;
        self.close(Token::Then, start)?;
        let consequent = Box::new(self.expr()?);
        let alternative = self.after(Token::Else, Self::expr)?.map(Box::new);
        Ok(ExprKind::If(condition, consequent, alternative))
    }

    fn loop_body(&mut self, start: Span) -> Parsed<Expr> {
        self.close(Token::Do, start)?;
        let body = self.sequence()?;
        self.close(Token::Done, start)?;
        Ok(body)
    }

    fn for_loop(&mut self, start: Span) -> Parsed<ExprKind> {
        let index = self.pattern()?;
        if !matches!(index.kind, PatternKind::Var(_) | PatternKind::Any) {
            return Err(self.error(index.span, "a loop's index is not a pattern", "write a name"));
        }
        self.expect(Token::Equal)?;
        let first = self.sequence()?;
        let upward = self.eat(Token::To);
        if !upward && !self.eat(Token::Downto) {
            return Err(self.expected("`to` or `downto`"));
        }
        let last = self.sequence()?;
        let body = self.loop_body(start)?;
        Ok(ExprKind::For(Box::new(ForLoop { index, first, last, upward, body })))
    }

    fn alloc(&mut self, start: Span) -> Parsed<ExprKind> {
        let reserved = "`alloc` is reserved in `.mor` files, where it starts `alloc d -> ...`";
        let destination = self.simple_pattern().map_err(|error| error.help(reserved))?;
        let bare = match &destination.kind {
            PatternKind::Constraint(inner, _) => &inner.kind,
            other => other,
        };
        if !matches!(bare, PatternKind::Var(_) | PatternKind::Any) {
            return Err(self.error(destination.span, "expected a destination's name", reserved));
        }
        self.close(Token::Arrow, start)?;
        Ok(ExprKind::Alloc(Box::new(destination), self.boxed_sequence()?))
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Parsed<ExprKind> {
        let variables = self.one_or_more(Self::at_simple_pattern, Self::simple_pattern)?;
        self.expect(Token::Arrow)?;
        Ok(ExprKind::Quantified(quantifier, variables, self.boxed_sequence()?))
    }

    fn application(&mut self) -> Parsed<Expr> {
        let bare_tag = self.peek() == Token::Backquote;
        let head = self.simple_expr_or_assignment()?;
        let start = head.span;
        let kind = match head.kind {
            ExprKind::Construct(path, None) if path.span == start && self.at_atom() => {
                ExprKind::Construct(path, Some(self.constructor_argument()?))
            }
            ExprKind::Variant(tag, None) if bare_tag && self.at_atom() => {
                ExprKind::Variant(tag, Some(self.constructor_argument()?))
            }
            _ if self.at_argument() => ExprKind::Apply(
                Box::new(head),
                self.one_or_more(Self::at_argument, Self::argument)?,
            ),
            _ if self.peek() == Token::LeftArrow => {
                let message = "only a field or an element can stand on the left of `<-`";
                return Err(self.error(start, message, "to set a reference, write `:=`"));
            }
            _ => return Ok(head),
        };
        Ok(self.expr_since(start, kind))
    }

    fn constructor_argument(&mut self) -> Parsed<Box<Expr>> {
        let argument = self.simple_expr()?;
        if self.at_atom() {
            let help = "write `C (a, b)` for several values, or `C (f x)` for a call";
            return Err(self.error(self.span(), "a constructor takes a single argument", help));
        }
        Ok(Box::new(argument))
    }

    fn at_argument(&self) -> bool {
        self.at_atom()
            || matches!(
                self.peek(),
                Token::Label(_) | Token::OptionalLabel(_) | Token::Tilde | Token::Question
            )
    }

    fn argument(&mut self) -> Parsed<(Label, Expr)> {
        let label = match self.peek() {
            Token::Label(name) => Label::Named(name),
            Token::OptionalLabel(name) => Label::Optional(name),
            Token::Tilde => return self.punned_argument(Label::Named),
            Token::Question if !self.at_unwritten() => {
                return self.punned_argument(Label::Optional);
            }
            _ => return Ok((Label::None, self.simple_expr()?)),
        };
        self.bump();
        Ok((label, self.simple_expr()?))
    }

    fn punned_argument(&mut self, label: fn(Symbol) -> Label) -> Parsed<(Label, Expr)> {
        self.bump();
        let name: Name = self.lowercase("a label name")?;
        Ok((label(name.symbol), variable(name.into())))
    }
}
