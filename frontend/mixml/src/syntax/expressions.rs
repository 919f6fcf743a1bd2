//! Parses expressions, from the loosest level to the tightest.

use mortise_source::Span;

use super::ast::{
    Binder, Coercion, Declaration, Direction, Expr, ExprKind, ModuleKind, Operator, Type,
};
use super::lexer::Token;
use super::parser::Parser;
use crate::Fallible;

impl Parser {
    pub fn expr(&mut self) -> Fallible<Expr> {
        self.nested(|parser| parser.sequence(parser.here(), Vec::new()))
    }

    /// A run of `let .. in` and `e;` after `bindings`, and the expression that ends it.
    fn sequence(&mut self, start: Span, mut bindings: Vec<Declaration>) -> Fallible<Expr> {
        let last = loop {
            if self.eat("let") {
                bindings.extend(self.let_head()?);
                self.expect("in")?;
            } else if self.at_open_ended() {
                break self.open_ended()?;
            } else {
                let operand = self.nested(Self::comparison)?;
                if !self.eat(";") {
                    break operand;
                }
                bindings.push(self.effect(operand.span, operand));
            }
        };
        if bindings.is_empty() {
            return Ok(last);
        }
        Ok(self.node(start, ExprKind::Let(bindings, Box::new(last))))
    }

    fn let_head(&mut self) -> Fallible<Vec<Declaration>> {
        if !self.at_name() {
            return self.declarations();
        }
        let start = self.here();
        let binder = self.new_name()?;
        self.expect("=")?;
        let value = self.expr()?;
        self.bind(binder);
        let module = self.node(start, ModuleKind::Value(Box::new(value)));
        Ok(vec![Declaration { binder, module, is_field: true }])
    }

    /// Whether what follows runs as far to the right as it can.
    fn at_open_ended(&self) -> bool {
        matches!(self.peek_fixed(), "if" | "case" | "fn" | "let")
    }

    fn open_ended(&mut self) -> Fallible<Expr> {
        let (start, keyword) = (self.here(), self.peek_fixed());
        self.advance();
        let kind = match keyword {
            "if" => {
                let condition = self.expr()?;
                self.expect("then")?;
                let yes = self.expr()?;
                self.expect("else")?;
                let no = self.expr()?;
                self.conditional(condition, yes, no)
            }
            "case" => self.case()?,
            _ => self.function()?,
        };
        Ok(self.node(start, kind))
    }

    fn function(&mut self) -> Fallible<ExprKind> {
        if self.peek_fixed() == "[" {
            let binders = self.type_parameters()?;
            self.expect("->")?;
            return Ok(ExprKind::TypeFunction(binders, Box::new(self.expr()?)));
        }
        let binder = self.new_name()?;
        self.expect(":")?;
        let annotation = self.applied_type()?;
        self.expect("->")?;
        self.bind(binder);
        Ok(ExprKind::Function(binder, Box::new(annotation), Box::new(self.expr()?)))
    }

    fn case(&mut self) -> Fallible<ExprKind> {
        let subject = self.expr()?;
        self.expect("of")?;
        let mut arms = Vec::new();
        loop {
            let (arm, is_open_ended) = self.nested(Self::arm)?;
            arms.push(arm);
            if is_open_ended && self.peek_fixed() == "|" {
                let help = "put the previous arm in parentheses: only the last may be open-ended";
                return Err(self.unexpected("the end of the `case`").help(help).into());
            }
            if !self.eat("|") {
                return Ok(ExprKind::Case(Box::new(subject), arms));
            }
        }
    }

    /// An arm, and whether it has a form that only the last arm may have.
    fn arm(&mut self) -> Fallible<((Binder, Expr), bool)> {
        let binder = self.new_name()?;
        self.expect("->")?;
        self.bind(binder);
        if self.at_open_ended() {
            return Ok(((binder, self.expr()?), true));
        }
        let first = self.comparison()?;
        if !self.eat(";") {
            return Ok(((binder, first), false));
        }
        let start = first.span;
        let effect = self.effect(start, first);
        Ok(((binder, self.sequence(start, vec![effect])?), true))
    }

    fn comparison(&mut self) -> Fallible<Expr> {
        let start = self.here();
        let left = self.sum()?;
        let operator = match self.peek_fixed() {
            "==" => Operator::Equal,
            "<" => Operator::Less,
            _ => return Ok(left),
        };
        self.advance();
        let right = self.sum()?;
        if matches!(self.peek_fixed(), "==" | "<") {
            let error = self.unexpected("the end of the comparison");
            return Err(error.help("`==` and `<` do not associate").into());
        }
        Ok(self.node(start, ExprKind::Binary(operator, Box::new(left), Box::new(right))))
    }

    fn sum(&mut self) -> Fallible<Expr> {
        let start = self.here();
        let mut left = self.chain()?;
        loop {
            let operator = match self.peek_fixed() {
                "+" => Operator::Add,
                "-" => Operator::Subtract,
                "++" => Operator::Concatenate,
                _ => return Ok(left),
            };
            self.advance();
            let right = self.nested(Self::chain)?;
            self.deepen()?;
            left = self.node(start, ExprKind::Binary(operator, Box::new(left), Box::new(right)));
        }
    }

    /// A head and its suffixes: arguments, type arguments, selections and tags.
    fn chain(&mut self) -> Fallible<Expr> {
        let start = self.here();
        let mut head = self.head()?;
        loop {
            let kind = if self.at_atom() {
                ExprKind::Apply(Box::new(head), Box::new(self.atom()?))
            } else if self.peek_fixed() == "[" {
                ExprKind::Instantiate(Box::new(head), self.type_arguments()?)
            } else if self.eat("#") {
                ExprKind::Select(Box::new(head), self.index()?)
            } else if let Some((tag, variant)) = self.after("@", Self::tag)? {
                ExprKind::Inject(Box::new(head), tag, Box::new(variant))
            } else {
                return Ok(head);
            };
            self.deepen()?;
            head = self.node(start, kind);
        }
    }

    /// The `n[t]` after an `@`.
    fn tag(&mut self) -> Fallible<(usize, Type)> {
        let tag = self.index()?;
        self.expect("[")?;
        let variant = self.ty()?;
        self.expect("]")?;
        Ok((tag, variant))
    }

    fn head(&mut self) -> Fallible<Expr> {
        let start = self.here();
        let kind = if self.eat("print") {
            ExprKind::Print(Box::new(self.atom()?))
        } else if self.eat("in") {
            self.coercion(Direction::In)?
        } else if self.eat("out") {
            self.coercion(Direction::Out)?
        } else if let Some((tag, variant)) = self.after("@", Self::tag)? {
            self.bare_tag(start, tag, variant)
        } else {
            return self.atom();
        };
        Ok(self.node(start, kind))
    }

    fn coercion(&mut self, direction: Direction) -> Fallible<ExprKind> {
        let data = self.applied_module()?;
        let arguments = self.type_arguments()?;
        Ok(ExprKind::Coerce(Box::new(Coercion {
            direction,
            data,
            arguments,
            operand: self.atom()?,
        })))
    }

    fn at_atom(&self) -> bool {
        !matches!(self.peek(), Token::Fixed(_) | Token::End)
            || matches!(self.peek_fixed(), "(" | "!" | "true" | "false")
    }

    fn atom(&mut self) -> Fallible<Expr> {
        let start = self.here();
        if self.at_name() || self.eat("!") {
            let module = self.module_atom()?;
            return Ok(self.node(start, ExprKind::Of(Box::new(module))));
        }
        if !self.at_atom() {
            let error = self.unexpected("an expression");
            return Err(if self.at_open_ended() {
                error.help("put it in parentheses")
            } else {
                error
            }
            .into());
        }
        let token = self.peek().clone();
        self.advance();
        let kind = match token {
            Token::Int { value, .. } => ExprKind::Int(value),
            Token::String(bytes) => ExprKind::String(bytes),
            Token::Fixed(truth @ ("false" | "true")) => {
                let variant = self.bool_type(start);
                self.bare_tag(start, if truth == "false" { 1 } else { 2 }, variant)
            }
            _ => self.parenthesised(start)?,
        };
        Ok(self.node(start, kind))
    }

    fn parenthesised(&mut self, start: Span) -> Fallible<ExprKind> {
        if self.eat(")") {
            return Ok(ExprKind::Tuple(Vec::new()));
        }
        let first = self.expr()?;
        let kind = if let Some(annotation) = self.after(":", Self::ty)? {
            self.ascription(start, first, annotation)
        } else if self.peek_fixed() == "," {
            let mut parts = vec![first];
            while self.eat(",") {
                parts.push(self.expr()?);
            }
            ExprKind::Tuple(parts)
        } else {
            first.kind
        };
        self.expect(")")?;
        Ok(kind)
    }
}
