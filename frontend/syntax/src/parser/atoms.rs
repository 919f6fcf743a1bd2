//! Expressions that can be arguments: literals, names, bracketed forms, fields and indexing.

use mortise_source::{Span, Symbol};

use super::bindings::constrain;
use super::expr::{call, variable, with_attributes};
use super::names::{index_brackets, plain_path, qualify};
use super::{Parsed, Parser};
use crate::ast::{Expr, ExprKind, LongIdent, ModuleExpr, ModuleExprKind, Name, Open, Path};
use crate::token::{Level, Token};

/// What follows the dot in `e.field`, `e.(i)` or `e.%[i]`.
enum Selector {
    Field(Path),
    Index { module: Option<LongIdent>, getter: String, setter: String, index: Expr, span: Span },
}

impl Selector {
    /// Reads the selected part of `target`, or stores `value` there.
    fn apply(self, target: Expr, value: Option<Expr>) -> ExprKind {
        match (self, value) {
            (Selector::Field(field), None) => ExprKind::Field(Box::new(target), field),
            (Selector::Field(field), Some(value)) => {
                ExprKind::SetField(Box::new(target), field, Box::new(value))
            }
            (Selector::Index { module, getter, setter, index, span }, value) => {
                let name = Symbol::new(if value.is_some() { &setter } else { &getter });
                let function = Path { ident: qualify(module, name), span };
                call(function, [target, index].into_iter().chain(value))
            }
        }
    }
}

impl Parser<'_> {
    pub(super) fn at_atom(&self) -> bool {
        use Token::*;
        match self.peek() {
            Lowercase(_) | Capitalised(_) | Shifted(_) | Literal(_) | True | False | Backquote
            | OpenParen | OpenBracket | OpenArray | OpenBrace | Begin | Bang | PrefixOperator
            | OpenQuote | Dollar | New | Object | OpenObjectCopy | OpenExtension => true,
            Underscore => self.mortise,
            _ => self.at_unwritten(),
        }
    }

    /// Whether a `?` is next that does not start the optional argument `?x`.
    pub(super) fn at_unwritten(&self) -> bool {
        self.mortise
            && self.peek() == Token::Question
            && !(self.touches_next() && matches!(self.ahead(1), Token::Lowercase(_)))
    }

    pub(super) fn simple_expr(&mut self) -> Parsed<Expr> {
        // An argument is as deep as its application, but its selectors must not add to those of
        // the arguments beside it.
        let outer_deepest = std::mem::replace(&mut self.deepest, self.depth);
        let expr = self.selections(false).and_then(|first| self.hash_operations(first));
        self.deepest = self.deepest.max(outer_deepest);
        expr
    }

    /// Also `e.field <- value` and `e.(i) <- value`, which cannot be arguments.
    pub(super) fn simple_expr_or_assignment(&mut self) -> Parsed<Expr> {
        let first = self.selections(true)?;
        self.hash_operations(first)
    }

    fn hash_operations(&mut self, mut left: Expr) -> Parsed<Expr> {
        while self.peek() == Token::HashOperator {
            let (start, operator) = (left.span, self.token_as_name());
            let kind = call(operator.into(), [left, self.selections(false)?]);
            left = self.expr_since(start, kind);
            self.deepen()?;
        }
        if self.peek() == Token::Hash && matches!(self.ahead(1), Token::Lowercase(_)) {
            return Err(self.unsupported("objects and method calls"));
        }
        Ok(left)
    }

    fn selections(&mut self, assignable: bool) -> Parsed<Expr> {
        let mut expr = self.atom()?;
        while matches!(self.peek(), Token::Dot | Token::DotOperator) {
            let (start, selector) = (expr.span, self.selector()?);
            let assigns = assignable && self.eat(Token::LeftArrow);
            let value = assigns.then(|| self.operation(Level::Assignment)).transpose()?;
            expr = self.expr_since(start, selector.apply(expr, value));
            self.deepen()?;
        }
        Ok(expr)
    }

    fn selector(&mut self) -> Parsed<Selector> {
        let start = self.span();
        if !self.eat(Token::Dot) {
            return self.custom_index(None);
        }
        let (module, closer) = match self.peek() {
            Token::OpenParen => ("Array", Token::CloseParen),
            Token::OpenBracket => ("String", Token::CloseBracket),
            Token::OpenBrace => return Err(self.unsupported("`Bigarray` and its `.{ }` indexes")),
            _ if self.ahead(self.qualifier_length() + 1) == Token::DotOperator
                && matches!(self.ahead(self.qualifier_length()), Token::Capitalised(_)) =>
            {
                let module = self.module_path()?.ident;
                return self.custom_index(Some(module));
            }
            _ => return self.field_path().map(Selector::Field),
        };
        let opener = self.bump();
        let index = self.sequence()?;
        self.close(closer, opener)?;
        let module = Some(LongIdent::Name(Symbol::new(module)));
        let (getter, setter) = ("get".to_owned(), "set".to_owned());
        Ok(Selector::Index { module, getter, setter, index, span: self.since(start) })
    }

    fn custom_index(&mut self, module: Option<LongIdent>) -> Parsed<Selector> {
        let Name { symbol: operator, span: start } = self.token_as_name();
        let (closer, one, many) =
            index_brackets(self.peek()).ok_or_else(|| self.expected("`(`, `[` or `{`"))?;
        let indices = self.bracketed(closer, Self::expr)?;
        let span = self.since(start);
        let (brackets, index) = match <[Expr; 1]>::try_from(indices) {
            Ok([index]) => (one, index),
            Err(none) if none.is_empty() => {
                return Err(self.error(span, "this has no index", "write one in the brackets"));
            }
            Err(indices) => (many, Expr { kind: ExprKind::Array(indices), span }),
        };
        let getter = format!("{operator}{brackets}");
        Ok(Selector::Index { module, setter: format!("{getter}<-"), getter, index, span })
    }

    /// How many tokens the `A.B.` that is next has.
    fn qualifier_length(&self) -> usize {
        let mut length = 0;
        while matches!(self.ahead(length), Token::Capitalised(_) | Token::Shifted(_))
            && self.ahead(length + 1) == Token::Dot
        {
            length += 2;
        }
        length
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Lowercase(_) => ExprKind::Var(self.value_name()?.into()),
            Token::Literal(_) => ExprKind::Constant(self.constant()?),
            Token::Capitalised(_) | Token::Shifted(_) => self.qualified()?,
            _ if self.peek_special_constructor().is_some() => {
                ExprKind::Construct(self.constructor_name()?.into(), None)
            }
            _ if self.at_operator_name() => ExprKind::Var(self.value_name()?.into()),
            Token::OpenParen => self.parenthesised()?,
            Token::Begin => self.block()?,
            _ => self.other_atom()?,
        };
        Ok(self.expr_since(start, kind))
    }

    /// Apart from [`Self::atom`], whose frame is on the stack once for each open parenthesis.
    fn other_atom(&mut self) -> Parsed<ExprKind> {
        Ok(match self.peek() {
            Token::OpenBracket => ExprKind::List(self.bracketed(Token::CloseBracket, Self::expr)?),
            Token::OpenArray => ExprKind::Array(self.bracketed(Token::CloseArray, Self::expr)?),
            Token::OpenBrace => self.record()?,
            Token::Backquote => ExprKind::Variant(self.tag()?.symbol, None),
            Token::Bang | Token::PrefixOperator => {
                call(self.token_as_name().into(), [self.nested(Self::atom)?])
            }
            Token::Dollar => {
                self.bump();
                ExprKind::Splice(Box::new(self.nested(Self::atom)?))
            }
            Token::OpenQuote => {
                let opener = self.bump();
                let body = self.boxed_sequence()?;
                self.close(Token::CloseQuote, opener)?;
                ExprKind::Quote(body)
            }
            Token::Underscore | Token::Question if self.at_atom() => {
                if self.eat(Token::Underscore) {
                    return Ok(ExprKind::Hole);
                }
                self.bump();
                ExprKind::Unwritten
            }
            Token::Object | Token::OpenObjectCopy => return Err(self.unsupported("objects")),
            Token::New => return Err(self.unsupported("classes")),
            _ => return Err(self.expected("an expression")),
        })
    }

    /// Something that starts with a module's or a constructor's name.
    fn qualified(&mut self) -> Parsed<ExprKind> {
        let module = self.qualifier()?;
        if self.at_lowercase() || self.at_operator_name() {
            let name = self.value_name()?;
            return Ok(ExprKind::Var(self.join(module, name)?));
        }
        match module {
            Some(module) if self.at_local_open() => {
                let module = ModuleExpr { span: module.span, kind: ModuleExprKind::Path(module) };
                let open = Box::new(Open { module, overriding: false });
                Ok(ExprKind::LetOpen(open, Box::new(self.atom()?)))
            }
            Some(_) if !self.at_module_name() && self.peek() != Token::OpenParen => {
                Err(self.expected("a name"))
            }
            _ => {
                let name = self.constructor_name()?;
                Ok(ExprKind::Construct(self.join(module, name)?, None))
            }
        }
    }

    /// Whether the brackets of `M.(...)`, `M.[...]` or `M.{...}` are next.
    pub(super) fn at_local_open(&self) -> bool {
        match self.peek() {
            Token::OpenParen => self.ahead(1) != Token::Cons,
            token => matches!(token, Token::OpenBracket | Token::OpenArray | Token::OpenBrace),
        }
    }

    fn parenthesised(&mut self) -> Parsed<ExprKind> {
        let opener = self.bump();
        let inner = if self.peek() == Token::Module {
            self.packed_module()?
        } else {
            let inner = self.sequence()?;
            constrain(inner, self.type_constraint()?)
        };
        self.close(Token::CloseParen, opener)?;
        Ok(inner.kind)
    }

    fn packed_module(&mut self) -> Parsed<Expr> {
        let start = self.span();
        self.keyword()?;
        let kind = ExprKind::Pack(Box::new(self.module_expr()?));
        let packed = self.expr_since(start, kind);
        Ok(constrain(packed, (self.after(Token::Colon, Self::package_type)?, None)))
    }

    fn block(&mut self) -> Parsed<ExprKind> {
        let opener = self.span();
        let attributes = self.keyword()?;
        if self.eat(Token::End) {
            return Ok(ExprKind::Construct(plain_path("()", self.since(opener)), None));
        }
        let inner = self.sequence()?;
        self.close(Token::End, opener)?;
        Ok(with_attributes(inner, attributes).kind)
    }

    fn record(&mut self) -> Parsed<ExprKind> {
        let opener = self.bump();
        if self.peek() == Token::Percent {
            return Err(self.unsupported("ppx extensions"));
        }
        let name_at = self.qualifier_length();
        let starts_with_field = matches!(self.ahead(name_at), Token::Lowercase(_))
            && matches!(
                self.ahead(name_at + 1),
                Token::Equal | Token::Semi | Token::CloseBrace | Token::Colon | Token::Coerce
            );
        let mut base = None;
        if !starts_with_field && self.at_atom() {
            base = Some(Box::new(self.nested(Self::simple_expr)?));
            self.expect(Token::With)?;
        }
        let mut fields = vec![self.field_value()?];
        while self.eat(Token::Semi) && self.peek() != Token::CloseBrace {
            fields.push(self.field_value()?);
        }
        self.close(Token::CloseBrace, opener)?;
        Ok(ExprKind::Record(fields, base))
    }

    fn field_value(&mut self) -> Parsed<(Path, Expr)> {
        let field = self.field_path()?;
        let constraint = self.type_constraint()?;
        let value = self.after(Token::Equal, Self::expr)?;
        let pun = || variable(Name { symbol: field.ident.last(), span: field.span }.into());
        let value = constrain(value.unwrap_or_else(pun), constraint);
        Ok((field, value))
    }
}
