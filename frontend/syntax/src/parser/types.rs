//! Type expressions.

use mortise_source::{Label, Span};

use super::{Parsed, Parser};
use crate::ast::{
    ModuleTypeKind, Name, Path, RowBound, RowField, Type, TypeKind, WithConstraint, WithKind,
};
use crate::token::{Level, Token};

impl Parser<'_> {
    fn type_since(&self, start: Span, kind: TypeKind) -> Type {
        Type { kind, span: self.since(start) }
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        let ty = self.type_before_attributes()?;
        self.attributes()?;
        Ok(ty)
    }

    /// Leaves any attributes that follow, for the field or tag that they belong to.
    fn type_before_attributes(&mut self) -> Parsed<Type> {
        let mut ty = self.function_type()?;
        while self.eat(Token::As) {
            let (start, name) = (ty.span, self.type_variable()?);
            ty = self.type_since(start, TypeKind::Alias(Box::new(ty), name));
            self.deepen()?;
        }
        Ok(ty)
    }

    /// A type that may start with `'a 'b.`.
    pub(super) fn polymorphic_type(&mut self) -> Parsed<Type> {
        let mut length = 0;
        while self.ahead(length) == Token::Quote {
            length += 2;
        }
        if length == 0 || self.ahead(length) != Token::Dot {
            return self.type_before_attributes();
        }
        let start = self.span();
        let variables =
            self.one_or_more(|parser| parser.peek() == Token::Quote, Self::type_variable)?;
        self.expect(Token::Dot)?;
        let kind = TypeKind::Poly(variables, Box::new(self.type_before_attributes()?));
        Ok(self.type_since(start, kind))
    }

    pub(super) fn type_variable(&mut self) -> Parsed<Name> {
        let start = self.span();
        if !self.eat(Token::Quote) {
            return Err(self.expected("a type variable"));
        }
        let name = self.any_name("a type variable's name")?;
        Ok(Name { span: self.since(start), ..name })
    }

    fn function_type(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            let start = parser.span();
            let label = parser.parameter_label();
            let parameter = parser.tuple_type()?;
            let linear = parser.eat_linear_arrow();
            if !linear && label == Label::None && parser.peek() != Token::Arrow {
                return Ok(parameter);
            }
            if !linear {
                parser.expect(Token::Arrow)?;
            }
            let (parameter, result) = (Box::new(parameter), Box::new(parser.function_type()?));
            Ok(parser.type_since(start, TypeKind::Arrow { label, parameter, result, linear }))
        })
    }

    fn parameter_label(&mut self) -> Label {
        let (label, length) = match (self.peek(), self.ahead(1), self.ahead(2)) {
            (Token::OptionalLabel(name), ..) => (Label::Optional(name), 1),
            (Token::Question, Token::Lowercase(name), Token::Colon) => (Label::Optional(name), 3),
            (Token::Lowercase(name), Token::Colon, _) => (Label::Named(name), 2),
            _ => (Label::None, 0),
        };
        self.at += length;
        label
    }

    /// `-o` is two tokens, so that `x -o` stays a subtraction.
    fn eat_linear_arrow(&mut self) -> bool {
        let found = self.mortise
            && self.peek() == Token::Minus
            && self.touches_next()
            && matches!(self.ahead(1), Token::Lowercase(name) if name == "o");
        self.at += 2 * usize::from(found);
        found
    }

    fn tuple_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        let first = self.applied_type()?;
        if !self.eat(Token::Star) {
            return Ok(first);
        }
        let mut parts = self.separated(Token::Star, |parser| parser.nested(Self::applied_type))?;
        parts.insert(0, first);
        Ok(self.type_since(start, TypeKind::Tuple(parts)))
    }

    /// An atom, and the constructors that are applied to it.
    pub(super) fn applied_type(&mut self) -> Parsed<Type> {
        let mut ty = self.type_atom()?;
        while self.at_lowercase() || self.at_module_name() {
            let (start, path) = (ty.span, self.type_path()?);
            ty = self.type_since(start, TypeKind::Constructor(path, vec![ty]));
            self.deepen()?;
        }
        if self.peek() == Token::Hash {
            return Err(self.unsupported("class types"));
        }
        Ok(ty)
    }

    fn type_atom(&mut self) -> Parsed<Type> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Quote => TypeKind::Var(self.type_variable()?.symbol),
            Token::Lowercase(_) | Token::Capitalised(_) | Token::Shifted(_) => {
                TypeKind::Constructor(self.type_path()?, Vec::new())
            }
            Token::OpenParen => self.parenthesised_type()?,
            Token::OpenBracket | Token::OpenAtLeast | Token::OpenAtMost => self.variant_type()?,
            Token::Less => return Err(self.unsupported("object types")),
            Token::Infix(_) if self.source(start).starts_with("<..") => {
                return Err(self.unsupported("object types"));
            }
            Token::Hash => return Err(self.unsupported("class types")),
            _ if self.eat(Token::Underscore) => TypeKind::Any,
            _ => return Err(self.expected("a type")),
        };
        Ok(self.type_since(start, kind))
    }

    fn parenthesised_type(&mut self) -> Parsed<TypeKind> {
        let opener = self.bump();
        let types = if self.peek() == Token::Module {
            self.keyword()?;
            vec![self.package_type()?]
        } else {
            self.separated(Token::Comma, Self::ty)?
        };
        self.close(Token::CloseParen, opener)?;
        match <[Type; 1]>::try_from(types) {
            Ok([only]) => Ok(only.kind),
            Err(_) if !self.at_lowercase() && !self.at_module_name() => {
                Err(Box::new(self.expected("a type name").help("a tuple type is written `a * b`")))
            }
            Err(arguments) => Ok(TypeKind::Constructor(self.type_path()?, arguments)),
        }
    }

    fn variant_type(&mut self) -> Parsed<TypeKind> {
        let (bracket, opener) = (self.peek(), self.bump());
        let mut fields = Vec::new();
        if bracket != Token::OpenAtLeast || self.peek() != Token::CloseBracket {
            self.eat(Token::Bar);
            fields = self.separated(Token::Bar, Self::row_field)?;
        }
        let bound = match bracket {
            Token::OpenAtLeast => RowBound::AtLeast,
            Token::OpenAtMost if self.eat(Token::Greater) => RowBound::AtMost(
                self.one_or_more(|parser| parser.peek() == Token::Backquote, Self::tag)?,
            ),
            Token::OpenAtMost => RowBound::AtMost(Vec::new()),
            _ => RowBound::Exact,
        };
        self.close(Token::CloseBracket, opener)?;
        Ok(TypeKind::Variant(fields, bound))
    }

    fn row_field(&mut self) -> Parsed<RowField> {
        const AMPERSAND: Token = Token::Infix(Level::Conjunction);
        if self.peek() != Token::Backquote {
            return self.ty().map(RowField::Inherit);
        }
        let name = self.tag()?;
        let (mut constant, mut arguments) = (true, Vec::new());
        if self.eat(Token::Of) {
            constant = self.eat(AMPERSAND);
            arguments = self.separated(AMPERSAND, Self::ty)?;
        }
        self.attributes()?;
        Ok(RowField::Tag { name, constant, arguments })
    }

    /// `S with type t = u and ...`, as the type of a first-class module.
    pub(super) fn package_type(&mut self) -> Parsed<Type> {
        let module_type = self.module_type()?;
        let span = module_type.span;
        let (base, constraints) = match module_type.kind {
            ModuleTypeKind::With(base, constraints) => (base.kind, constraints),
            other => (other, Vec::new()),
        };
        let equations: Option<Vec<_>> = constraints.into_iter().map(package_equation).collect();
        match (base, equations) {
            (ModuleTypeKind::Path(path), Some(equations)) => {
                Ok(Type { kind: TypeKind::Package(path, equations), span })
            }
            _ => Err(self.error(
                span,
                "a first-class module's type is a module type's name, with only `with type t = ...`",
                "give this module type a name with `module type S = ...`",
            )),
        }
    }
}

fn package_equation(constraint: WithConstraint) -> Option<(Path, Type)> {
    let WithKind::Type(declaration) = constraint.kind else { return None };
    let plain = declaration.parameters.is_empty()
        && declaration.constraints.is_empty()
        && !declaration.private
        && !constraint.destructive;
    Some((constraint.path, declaration.manifest.filter(|_| plain)?))
}
