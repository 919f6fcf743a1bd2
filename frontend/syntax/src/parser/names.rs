//! Names, operators in parentheses, and paths.

use mortise_source::{Span, Symbol};

use super::{Parsed, Parser};
use crate::ast::{LongIdent, Name, Path};
use crate::token::Token;

/// The brackets of an indexing operator: the closing token, and the two spellings.
pub(super) fn index_brackets(opener: Token) -> Option<(Token, &'static str, &'static str)> {
    match opener {
        Token::OpenParen => Some((Token::CloseParen, "()", "(;..)")),
        Token::OpenBracket => Some((Token::CloseBracket, "[]", "[;..]")),
        Token::OpenBrace => Some((Token::CloseBrace, "{}", "{;..}")),
        _ => None,
    }
}

pub(super) fn plain_path(name: &str, span: Span) -> Path {
    Path { ident: LongIdent::Name(Symbol::new(name)), span }
}

pub(super) fn qualify(module: Option<LongIdent>, name: Symbol) -> LongIdent {
    module.map_or(LongIdent::Name(name), |module| module.dot(name))
}

impl Parser<'_> {
    /// Consumes a token, to use its own text as a name.
    pub(super) fn token_as_name(&mut self) -> Name {
        let span = self.bump();
        Name { symbol: Symbol::new(&self.source(span)), span }
    }

    pub(super) fn at_lowercase(&self) -> bool {
        matches!(self.peek(), Token::Lowercase(_))
    }

    pub(super) fn at_module_name(&self) -> bool {
        matches!(self.peek(), Token::Capitalised(_) | Token::Shifted(_))
    }

    pub(super) fn lowercase(&mut self, what: &str) -> Parsed<Name> {
        match self.peek() {
            Token::Lowercase(symbol) => Ok(Name { symbol, span: self.bump() }),
            Token::Capitalised(_) => {
                Err(Box::new(self.expected(what).help("it must start with a lowercase letter")))
            }
            _ => Err(self.expected(what)),
        }
    }

    pub(super) fn capitalised(&mut self, what: &str) -> Parsed<Name> {
        match self.peek() {
            Token::Capitalised(symbol) => Ok(Name { symbol, span: self.bump() }),
            Token::Lowercase(_) => {
                Err(Box::new(self.expected(what).help("it must start with a capital letter")))
            }
            _ => Err(self.expected(what)),
        }
    }

    /// A name in either case, as tags, type variables and module types have.
    pub(super) fn any_name(&mut self, what: &str) -> Parsed<Name> {
        match self.peek() {
            Token::Lowercase(symbol) | Token::Capitalised(symbol) => {
                Ok(Name { symbol, span: self.bump() })
            }
            _ => Err(self.expected(what)),
        }
    }

    pub(super) fn tag(&mut self) -> Parsed<Name> {
        let start = self.span();
        self.expect(Token::Backquote)?;
        let name = self.any_name("a tag name")?;
        Ok(Name { span: self.since(start), ..name })
    }

    /// A module's name, or `_`.
    pub(super) fn module_binder(&mut self) -> Parsed<Option<Name>> {
        if self.eat(Token::Underscore) {
            return Ok(None);
        }
        self.capitalised("a module name").map(Some)
    }

    pub(super) fn at_operator_name(&self) -> bool {
        if self.peek() != Token::OpenParen {
            return false;
        }
        let operator = self.ahead(1);
        let is_operator = operator.infix_level().is_some()
            || matches!(
                operator,
                Token::Bang
                    | Token::PrefixOperator
                    | Token::HashOperator
                    | Token::LetOperator
                    | Token::AndOperator
            );
        operator == Token::DotOperator || (is_operator && self.ahead(2) == Token::CloseParen)
    }

    /// `x`, `( + )` or `( .%()<- )`.
    pub(super) fn value_name(&mut self) -> Parsed<Name> {
        if !self.at_operator_name() {
            return self.lowercase("a name");
        }
        let start = self.bump();
        let indexes = self.peek() == Token::DotOperator;
        let mut symbol = self.token_as_name().symbol;
        if indexes {
            let (closer, one, many) =
                index_brackets(self.peek()).ok_or_else(|| self.expected("`(`, `[` or `{`"))?;
            self.bump();
            let several = self.after(Token::Semi, |parser| parser.expect(Token::DotDot))?.is_some();
            self.expect(closer)?;
            let assigns = if self.eat(Token::LeftArrow) { "<-" } else { "" };
            symbol = Symbol::new(&format!("{symbol}{}{assigns}", if several { many } else { one }));
        }
        self.close(Token::CloseParen, start)?;
        Ok(Name { symbol, span: self.since(start) })
    }

    /// The spelling and the length in tokens of a built-in constructor that is next.
    pub(super) fn peek_special_constructor(&self) -> Option<(&'static str, usize)> {
        match (self.peek(), self.ahead(1)) {
            (Token::True, _) => Some(("true", 1)),
            (Token::False, _) => Some(("false", 1)),
            (Token::OpenParen, Token::CloseParen) => Some(("()", 2)),
            (Token::OpenBracket, Token::CloseBracket) => Some(("[]", 2)),
            (Token::OpenParen, Token::Cons) if self.ahead(2) == Token::CloseParen => {
                Some(("::", 3))
            }
            _ => None,
        }
    }

    pub(super) fn constructor_name(&mut self) -> Parsed<Name> {
        let Some((text, length)) = self.peek_special_constructor() else {
            return self.capitalised("a constructor name");
        };
        let start = self.span();
        self.at += length;
        Ok(Name { symbol: Symbol::new(text), span: self.since(start) })
    }

    /// The `A.B.` in front of something, if there is one.
    pub(super) fn qualifier(&mut self) -> Parsed<Option<Path>> {
        let mut module: Option<Path> = None;
        while self.at_module_name() && self.ahead(1) == Token::Dot {
            module = Some(self.extend_module_path(module)?);
            self.bump();
        }
        Ok(module)
    }

    fn extend_module_path(&mut self, module: Option<Path>) -> Parsed<Path> {
        if let (None, Token::Shifted(name)) = (&module, self.peek()) {
            return Ok(Path { ident: LongIdent::Shifted(name), span: self.bump() });
        }
        let name = self.capitalised("a module name")?;
        self.join(module, name)
    }

    pub(super) fn join(&mut self, module: Option<Path>, name: Name) -> Parsed<Path> {
        let Some(module) = module else { return Ok(name.into()) };
        self.deepen()?;
        Ok(Path { ident: module.ident.dot(name.symbol), span: module.span.to(name.span) })
    }

    /// A qualifier, and the name that `last` reads.
    pub(super) fn path(&mut self, last: impl FnOnce(&mut Self) -> Parsed<Name>) -> Parsed<Path> {
        self.nested(|parser| {
            let module = parser.qualifier()?;
            let name = last(parser)?;
            parser.join(module, name)
        })
    }

    pub(super) fn field_path(&mut self) -> Parsed<Path> {
        self.path(|parser| parser.lowercase("a field name"))
    }

    pub(super) fn module_path(&mut self) -> Parsed<Path> {
        self.nested(|parser| {
            let module = parser.qualifier()?;
            parser.extend_module_path(module)
        })
    }

    /// A module path in which functors may be applied. It leaves the `.` before a lowercase name.
    pub(super) fn applied_module_path(&mut self) -> Parsed<Path> {
        self.nested(|parser| {
            let mut path = parser.extend_module_path(None)?;
            loop {
                match (parser.peek(), parser.ahead(1)) {
                    (Token::Dot, Token::Capitalised(_)) => {
                        parser.bump();
                        path = parser.extend_module_path(Some(path))?;
                    }
                    (Token::OpenParen, Token::Capitalised(_) | Token::Shifted(_)) => {
                        let opener = parser.bump();
                        let argument = parser.applied_module_path()?.ident;
                        parser.close(Token::CloseParen, opener)?;
                        parser.deepen()?;
                        let ident = LongIdent::Apply(Box::new(path.ident), Box::new(argument));
                        path = Path { ident, span: parser.since(path.span) };
                    }
                    _ => return Ok(path),
                }
            }
        })
    }

    pub(super) fn type_path(&mut self) -> Parsed<Path> {
        if !self.at_module_name() {
            return Ok(self.lowercase("a type name")?.into());
        }
        let module = self.applied_module_path()?;
        if !self.eat(Token::Dot) {
            let message = format!("expected a type, found `{module}`");
            return Err(self.error(module.span, &message, "a type's name is in lowercase"));
        }
        let name = self.lowercase("a type name")?;
        Ok(Path { ident: module.ident.dot(name.symbol), span: self.since(module.span) })
    }

    pub(super) fn module_type_path(&mut self) -> Parsed<Path> {
        if self.at_lowercase() {
            return self.type_path();
        }
        let path = self.applied_module_path()?;
        match self.after(Token::Dot, |parser| parser.any_name("a module type name"))? {
            Some(name) => self.join(Some(path), name),
            None => Ok(path),
        }
    }
}
