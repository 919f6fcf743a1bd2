//! Patterns, by precedence climbing.

use mortise_source::Span;

use super::expr::signed;
use super::{Parsed, Parser};
use crate::ast::{Constant, Name, Path, Pattern, PatternKind, Type};
use crate::token::Token;

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Alias,
    Or,
    Tuple,
    Cons,
    Argument,
}

pub(super) fn pattern_variable(name: Name) -> Pattern {
    Pattern { kind: PatternKind::Var(name.symbol), span: name.span }
}

pub(super) fn constrain_pattern(pattern: Pattern, ty: Option<Type>) -> Pattern {
    let Some(ty) = ty else { return pattern };
    Pattern { span: pattern.span, kind: PatternKind::Constraint(Box::new(pattern), Box::new(ty)) }
}

impl Parser<'_> {
    fn pattern_since(&self, start: Span, kind: PatternKind) -> Pattern {
        Pattern { kind, span: self.since(start) }
    }

    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.pattern_above(Level::Alias)
    }

    fn pattern_above(&mut self, loosest: Level) -> Parsed<Pattern> {
        self.nested(|parser| {
            let mut left = parser.constructed_pattern()?;
            loop {
                parser.attributes()?;
                let level = match parser.peek() {
                    Token::As => Level::Alias,
                    Token::Bar => Level::Or,
                    Token::Comma => Level::Tuple,
                    Token::Cons => Level::Cons,
                    _ => return Ok(left),
                };
                if level < loosest {
                    return Ok(left);
                }
                left = parser.infix_pattern(left, level)?;
                parser.deepen()?;
            }
        })
    }

    fn infix_pattern(&mut self, left: Pattern, level: Level) -> Parsed<Pattern> {
        let (start, token, operator) = (left.span, self.peek(), self.token_as_name());
        let operands = |parser: &mut Self, left, tighter| -> Parsed<Vec<Pattern>> {
            let mut all = parser.separated(token, |parser| parser.pattern_above(tighter))?;
            all.insert(0, left);
            Ok(all)
        };
        let kind = match level {
            Level::Alias => PatternKind::Alias(Box::new(left), self.value_name()?),
            Level::Or => PatternKind::Or(operands(self, left, Level::Tuple)?),
            Level::Tuple => PatternKind::Tuple(operands(self, left, Level::Cons)?),
            Level::Cons | Level::Argument => {
                let pair = PatternKind::Tuple(vec![left, self.pattern_above(Level::Cons)?]);
                let pair = Box::new(self.pattern_since(start, pair));
                PatternKind::Construct(operator.into(), Vec::new(), Some(pair))
            }
        };
        Ok(self.pattern_since(start, kind))
    }

    fn constructed_pattern(&mut self) -> Parsed<Pattern> {
        let (start, first) = (self.span(), self.peek());
        let argument = |parser: &mut Self| parser.pattern_above(Level::Argument).map(Box::new);
        if matches!(first, Token::Lazy | Token::Exception) {
            self.keyword()?;
            let kind = match first {
                Token::Lazy => PatternKind::Lazy(Box::new(self.simple_pattern()?)),
                _ => PatternKind::Exception(argument(self)?),
            };
            return Ok(self.pattern_since(start, kind));
        }
        let head = self.simple_pattern()?;
        let has_argument = self.at_simple_pattern() || self.peek() == Token::Lazy;
        let kind = match head.kind {
            PatternKind::Construct(path, _, None) if has_argument && path.span == head.span => {
                PatternKind::Construct(path, self.abstract_type_binder()?, Some(argument(self)?))
            }
            PatternKind::Variant(tag, None) if has_argument && first == Token::Backquote => {
                PatternKind::Variant(tag, Some(argument(self)?))
            }
            _ => return Ok(head),
        };
        Ok(self.pattern_since(start, kind))
    }

    pub(super) fn at_simple_pattern(&self) -> bool {
        use Token::*;
        match self.peek() {
            Lowercase(_) | Capitalised(_) | Shifted(_) | Literal(_) | Underscore | True | False
            | Backquote | Hash | OpenParen | OpenBracket | OpenArray | OpenBrace => true,
            Minus | Plus => matches!(self.ahead(1), Literal(_)),
            _ => false,
        }
    }

    pub(super) fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = match self.peek() {
            _ if self.at_lowercase() || self.at_operator_name() => {
                PatternKind::Var(self.value_name()?.symbol)
            }
            _ if self.eat(Token::Underscore) => PatternKind::Any,
            _ if self.at_module_name() || self.peek_special_constructor().is_some() => {
                self.qualified_pattern()?
            }
            Token::Literal(_) | Token::Minus | Token::Plus => self.constant_pattern()?,
            Token::Backquote => PatternKind::Variant(self.tag()?.symbol, None),
            _ if self.eat(Token::Hash) => PatternKind::VariantType(self.type_path()?),
            Token::OpenParen => self.parenthesised_pattern()?,
            Token::OpenBracket => {
                PatternKind::List(self.bracketed(Token::CloseBracket, Self::pattern)?)
            }
            Token::OpenArray => {
                PatternKind::Array(self.bracketed(Token::CloseArray, Self::pattern)?)
            }
            Token::OpenBrace => self.record_pattern()?,
            _ => return Err(self.expected("a pattern")),
        };
        Ok(self.pattern_since(start, kind))
    }

    fn qualified_pattern(&mut self) -> Parsed<PatternKind> {
        match self.qualifier()? {
            Some(module) if self.at_local_open() => {
                Ok(PatternKind::Open(module, Box::new(self.simple_pattern()?)))
            }
            module => {
                let name = self.constructor_name()?;
                Ok(PatternKind::Construct(self.join(module, name)?, Vec::new(), None))
            }
        }
    }

    fn signed_constant(&mut self) -> Parsed<Constant> {
        let sign = self.peek();
        if !(self.eat(Token::Minus) || self.eat(Token::Plus)) {
            return self.constant();
        }
        let number = self.peek_constant().and_then(|number| signed(sign, number));
        let number = number.ok_or_else(|| self.expected("a number"))?;
        self.bump();
        Ok(number)
    }

    fn constant_pattern(&mut self) -> Parsed<PatternKind> {
        let start = self.span();
        match (self.signed_constant()?, self.after(Token::DotDot, Self::signed_constant)?) {
            (constant, None) => Ok(PatternKind::Constant(constant)),
            (Constant::Char(first), Some(Constant::Char(last))) => {
                Ok(PatternKind::Range(first, last))
            }
            _ => {
                let help = "bind a variable, and compare it in a `when` guard";
                Err(self.error(self.since(start), "only characters can form a range", help))
            }
        }
    }

    fn parenthesised_pattern(&mut self) -> Parsed<PatternKind> {
        let opener = self.bump();
        let (inner, ty) = if self.peek() == Token::Module {
            self.keyword()?;
            let kind = PatternKind::Unpack(self.module_binder()?);
            (self.pattern_since(opener, kind), self.after(Token::Colon, Self::package_type)?)
        } else {
            (self.pattern()?, self.after(Token::Colon, Self::ty)?)
        };
        self.close(Token::CloseParen, opener)?;
        Ok(constrain_pattern(inner, ty).kind)
    }

    fn record_pattern(&mut self) -> Parsed<PatternKind> {
        let opener = self.bump();
        let mut fields = vec![self.field_pattern()?];
        let mut open = false;
        while self.eat(Token::Semi) && !open && self.peek() != Token::CloseBrace {
            open = self.eat(Token::Underscore);
            if !open {
                fields.push(self.field_pattern()?);
            }
        }
        self.close(Token::CloseBrace, opener)?;
        Ok(PatternKind::Record { fields, open })
    }

    fn field_pattern(&mut self) -> Parsed<(Path, Pattern)> {
        let field = self.field_path()?;
        let ty = self.after(Token::Colon, Self::ty)?;
        let pun = pattern_variable(Name { symbol: field.ident.last(), span: field.span });
        let pattern = self.after(Token::Equal, Self::pattern)?.unwrap_or(pun);
        Ok((field, constrain_pattern(pattern, ty)))
    }
}
