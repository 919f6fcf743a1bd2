//! Declarations of types, exceptions, values and axioms, which structures and signatures share.

use mortise_source::Span;

use super::{Parsed, Parser};
use crate::ast::{
    Attributes, Axiom, ConstructorArguments, ConstructorDeclaration, ExtensionConstructor,
    External, FieldDeclaration, Name, Path, Type, TypeDeclaration, TypeDefinition, TypeExtension,
    TypeGroup, TypeParameter, ValueDeclaration, Variance,
};
use crate::token::Token;

/// What the keyword `type` can start.
pub(super) enum TypeItem {
    Group(TypeGroup),
    Substitution(Vec<TypeDeclaration>),
    Extension(TypeExtension),
}

impl Parser<'_> {
    pub(super) fn type_item(&mut self) -> Parsed<TypeItem> {
        let (start, equality) = (self.span(), self.peek() == Token::Eqtype);
        let attributes = self.declaration_keyword()?;
        let (flag, recursive) = (self.span(), !self.eat(Token::Nonrec));
        // Only the token after the first name tells the three forms apart.
        let head = self.at;
        let (parameters, path) = (self.type_parameters()?, self.type_path()?);
        let binder = self.peek();
        if !recursive && matches!(binder, Token::PlusEqual | Token::ColonEqual) {
            return Err(self.error(flag, "only a definition can be `nonrec`", "remove `nonrec`"));
        }
        if !equality && self.eat(Token::PlusEqual) {
            return self.type_extension(path, parameters, attributes).map(TypeItem::Extension);
        }
        self.at = head;
        let binder = if binder == Token::ColonEqual { binder } else { Token::Equal };
        let declarations = self.joined_by_and(start, attributes, |parser, start, attributes| {
            parser.type_declaration(start, attributes, binder)
        })?;
        Ok(match binder {
            Token::ColonEqual => TypeItem::Substitution(declarations),
            _ => TypeItem::Group(TypeGroup { recursive, equality, declarations }),
        })
    }

    fn type_declaration(
        &mut self,
        start: Span,
        attributes: Attributes,
        binder: Token,
    ) -> Parsed<TypeDeclaration> {
        let parameters = self.type_parameters()?;
        let name = self.lowercase("a type name")?;
        let mut declaration = abstract_type(name, parameters);
        if self.eat(binder) {
            self.type_right_side(&mut declaration)?;
        }
        declaration.constraints = self.type_constraints()?;
        declaration.span = self.since(start);
        declaration.attributes = self.finish_declaration(attributes)?;
        Ok(declaration)
    }

    fn type_right_side(&mut self, declaration: &mut TypeDeclaration) -> Parsed<()> {
        declaration.private = self.eat(Token::Private);
        if !self.at_type_definition() {
            declaration.manifest = Some(self.ty()?);
            if declaration.private || !self.eat(Token::Equal) {
                return Ok(());
            }
            declaration.private = self.eat(Token::Private);
        }
        declaration.definition = match self.peek() {
            Token::OpenBrace => TypeDefinition::Record(self.field_declarations()?),
            _ if self.eat(Token::DotDot) => TypeDefinition::Extensible,
            _ if self.mortise && self.eat(Token::Question) => TypeDefinition::Unwritten,
            Token::Bar if !self.is_constructor_ahead(1) => {
                self.bump();
                TypeDefinition::Variant(Vec::new())
            }
            _ => TypeDefinition::Variant(self.alternatives(Self::constructor_declaration)?),
        };
        Ok(())
    }

    fn is_constructor_ahead(&self, distance: usize) -> bool {
        use Token::*;
        matches!(
            self.ahead(distance),
            Capitalised(_) | Lowercase(_) | True | False | OpenParen | OpenBracket
        )
    }

    fn at_type_definition(&self) -> bool {
        match self.peek() {
            Token::OpenBrace | Token::DotDot | Token::Bar => true,
            Token::Capitalised(_) => !matches!(self.ahead(1), Token::Dot | Token::OpenParen),
            _ => self.at_unwritten() || self.peek_special_constructor().is_some(),
        }
    }

    pub(super) fn type_constraints(&mut self) -> Parsed<Vec<(Type, Type)>> {
        let mut constraints = Vec::new();
        while self.eat(Token::Constraint) {
            let left = self.ty()?;
            self.expect(Token::Equal)?;
            constraints.push((left, self.ty()?));
        }
        Ok(constraints)
    }

    pub(super) fn type_parameters(&mut self) -> Parsed<Vec<TypeParameter>> {
        let opener = self.span();
        if self.eat(Token::OpenParen) {
            let parameters = self.separated(Token::Comma, Self::type_parameter)?;
            self.close(Token::CloseParen, opener)?;
            Ok(parameters)
        } else if matches!(self.peek(), Token::Quote | Token::Underscore) || self.at_variance() {
            Ok(vec![self.type_parameter()?])
        } else {
            Ok(Vec::new())
        }
    }

    fn at_variance(&self) -> bool {
        matches!(&*self.source(self.span()), "+" | "-" | "!" | "+!" | "-!" | "!+" | "!-")
    }

    fn type_parameter(&mut self) -> Parsed<TypeParameter> {
        let start = self.span();
        while self.at_variance() {
            self.bump();
        }
        let marks = self.source(self.since(start));
        let variance = match (marks.contains('+'), marks.contains('-')) {
            (true, _) => Variance::Covariant,
            (_, true) => Variance::Contravariant,
            _ => Variance::Unstated,
        };
        let anonymous = self.eat(Token::Underscore);
        let name = if anonymous { None } else { Some(self.type_variable()?.symbol) };
        Ok(TypeParameter {
            name,
            variance,
            injective: marks.contains('!'),
            span: self.since(start),
        })
    }

    /// Constructors between bars. `rule` gets the doc comment that precedes each.
    fn alternatives<T>(&mut self, rule: fn(&mut Self, Attributes) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.one_or_more(
            |parser| parser.peek() == Token::Bar,
            |parser| {
                let doc = parser.doc_before();
                parser.eat(Token::Bar);
                rule(parser, Attributes { doc, list: Vec::new() })
            },
        )
    }

    fn constructor_declaration(
        &mut self,
        mut attributes: Attributes,
    ) -> Parsed<ConstructorDeclaration> {
        let name = self.constructor_name()?;
        let (mut arguments, mut result) = (ConstructorArguments::Tuple(Vec::new()), None);
        if self.eat(Token::Of) {
            arguments = self.constructor_arguments()?;
        } else if self.eat(Token::Colon) {
            match self.constructor_arguments()? {
                ConstructorArguments::Tuple(mut types)
                    if types.len() == 1 && self.peek() != Token::Arrow =>
                {
                    result = types.pop();
                }
                stated => {
                    self.expect(Token::Arrow)?;
                    (arguments, result) = (stated, Some(self.nested(Self::applied_type)?));
                }
            }
        }
        if self.peek() == Token::Arrow {
            let message = "a function type in a constructor needs parentheses";
            return Err(self.error(self.span(), message, "write `(a -> b)`"));
        }
        let span = self.since(name.span);
        attributes.list.extend(self.attributes()?);
        attributes.doc = attributes.doc.or_else(|| self.doc_after());
        Ok(ConstructorDeclaration { name, arguments, result, attributes, span })
    }

    fn constructor_arguments(&mut self) -> Parsed<ConstructorArguments> {
        if self.peek() == Token::OpenBrace {
            return self.field_declarations().map(ConstructorArguments::Record);
        }
        let types = self.separated(Token::Star, |parser| parser.nested(Self::applied_type))?;
        Ok(ConstructorArguments::Tuple(types))
    }

    fn field_declarations(&mut self) -> Parsed<Vec<FieldDeclaration>> {
        let opener = self.bump();
        let mut fields = Vec::new();
        loop {
            let (start, doc) = (self.span(), self.doc_before());
            let mutable = self.eat(Token::Mutable);
            let name = self.lowercase("a field name")?;
            self.expect(Token::Colon)?;
            let (ty, span) = (self.polymorphic_type()?, self.since(start));
            let mut list = self.attributes()?;
            let doc = doc.or_else(|| self.doc_after());
            let more = self.eat(Token::Semi);
            list.extend(self.attributes()?);
            let attributes = Attributes { list, doc: doc.or_else(|| self.doc_after()) };
            fields.push(FieldDeclaration { name, mutable, ty, attributes, span });
            if !more || self.peek() == Token::CloseBrace {
                self.close(Token::CloseBrace, opener)?;
                return Ok(fields);
            }
        }
    }

    fn type_extension(
        &mut self,
        path: Path,
        parameters: Vec<TypeParameter>,
        attributes: Attributes,
    ) -> Parsed<TypeExtension> {
        let private = self.eat(Token::Private);
        let constructors = self.alternatives(Self::extension_constructor)?;
        let attributes = self.finish_declaration(attributes)?;
        Ok(TypeExtension { path, parameters, private, constructors, attributes })
    }

    fn extension_constructor(&mut self, attributes: Attributes) -> Parsed<ExtensionConstructor> {
        if self.ahead(1) != Token::Equal {
            let declaration = self.constructor_declaration(attributes)?;
            return Ok(ExtensionConstructor::Declare(Box::new(declaration)));
        }
        let name = self.constructor_name()?;
        self.expect(Token::Equal)?;
        let original = self.path(Self::constructor_name)?;
        self.attributes()?;
        Ok(ExtensionConstructor::Rebind(name, original))
    }

    pub(super) fn exception(&mut self) -> Parsed<ExtensionConstructor> {
        let attributes = self.declaration_keyword()?;
        let mut exception = self.extension_constructor(attributes)?;
        let trailing = self.item_attributes()?;
        if let ExtensionConstructor::Declare(declaration) = &mut exception {
            declaration.attributes.list.extend(trailing);
        }
        Ok(exception)
    }

    /// The keyword that is next, then `name : type`.
    fn value_header(&mut self) -> Parsed<ValueDeclaration> {
        let attributes = self.declaration_keyword()?;
        let name = self.value_name()?;
        self.expect(Token::Colon)?;
        Ok(ValueDeclaration { name, ty: self.ty()?, attributes })
    }

    pub(super) fn value_declaration(&mut self) -> Parsed<ValueDeclaration> {
        let header = self.value_header()?;
        Ok(ValueDeclaration { attributes: self.finish_declaration(header.attributes)?, ..header })
    }

    pub(super) fn external(&mut self) -> Parsed<External> {
        let header = self.value_header()?;
        self.expect(Token::Equal)?;
        let primitives: Vec<String> = std::iter::from_fn(|| self.string()).collect();
        if primitives.is_empty() {
            return Err(self.expected("a string"));
        }
        let attributes = self.finish_declaration(header.attributes)?;
        Ok(External { declaration: ValueDeclaration { attributes, ..header }, primitives })
    }

    pub(super) fn axioms(&mut self) -> Parsed<Vec<Axiom>> {
        let (start, attributes) = (self.span(), self.declaration_keyword()?);
        let outer = std::mem::replace(&mut self.in_axiom, true);
        let axioms = self.joined_by_and(start, attributes, |parser, start, _| {
            let mut name = None;
            if parser.ahead(1) == Token::Colon {
                name = Some(parser.any_name("an axiom's name")?);
                parser.bump();
            }
            let axiom = Axiom { name, body: parser.sequence()?, span: parser.since(start) };
            parser.item_attributes()?;
            Ok(axiom)
        });
        self.in_axiom = outer;
        axioms
    }

    /// The part of `with type 'a t = u` from `=` or `:=` on.
    pub(super) fn type_equation(
        &mut self,
        path: &Path,
        parameters: Vec<TypeParameter>,
    ) -> Parsed<TypeDeclaration> {
        let name = Name { symbol: path.ident.last(), span: path.span };
        Ok(TypeDeclaration {
            private: self.eat(Token::Private),
            manifest: Some(self.ty()?),
            constraints: self.type_constraints()?,
            span: self.since(path.span),
            ..abstract_type(name, parameters)
        })
    }
}

fn abstract_type(name: Name, parameters: Vec<TypeParameter>) -> TypeDeclaration {
    TypeDeclaration {
        name,
        parameters,
        manifest: None,
        definition: TypeDefinition::Abstract,
        private: false,
        constraints: Vec::new(),
        attributes: Attributes::default(),
        span: name.span,
    }
}
