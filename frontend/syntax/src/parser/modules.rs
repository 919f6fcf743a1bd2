//! Module expressions and module types, with the forms that mixins add.

use mortise_source::Span;

use super::bindings::constrain;
use super::{Parsed, Parser};
use crate::ast::{
    Attributes, FunctorParameter, Link, ModuleBinding, ModuleDeclaration, ModuleExpr,
    ModuleExprKind, ModuleType, ModuleTypeDeclaration, ModuleTypeKind, Name, Open, WithConstraint,
    WithKind,
};
use crate::token::Token;

/// What `module M (X : S) : T` says, before it is known whether `=` follows.
pub(super) struct ModuleHeader {
    start: Span,
    name: Option<Name>,
    shifted: bool,
    parameters: Vec<(Span, FunctorParameter)>,
    ty: Option<ModuleType>,
}

impl ModuleHeader {
    pub(super) fn has_type(&self) -> bool {
        self.ty.is_some()
    }
}

fn functor(parameters: Vec<(Span, FunctorParameter)>, body: ModuleExpr) -> ModuleExpr {
    parameters.into_iter().rfold(body, |body, (start, parameter)| ModuleExpr {
        span: start.to(body.span),
        kind: ModuleExprKind::Functor(parameter, Box::new(body)),
    })
}

fn functor_type(parameters: Vec<(Span, FunctorParameter)>, result: ModuleType) -> ModuleType {
    parameters.into_iter().rfold(result, |result, (start, parameter)| ModuleType {
        span: start.to(result.span),
        kind: ModuleTypeKind::Functor(parameter, Box::new(result)),
    })
}

fn seal(module: ModuleExpr, ty: Option<ModuleType>) -> ModuleExpr {
    let Some(ty) = ty else { return module };
    ModuleExpr {
        span: module.span,
        kind: ModuleExprKind::Constraint(Box::new(module), Box::new(ty)),
    }
}

impl Parser<'_> {
    pub(super) fn module_header(&mut self, start: Span) -> Parsed<ModuleHeader> {
        let (name, shifted) = match self.peek() {
            Token::Shifted(symbol) => (Some(Name { symbol, span: self.bump() }), true),
            _ => (self.module_binder()?, false),
        };
        let parameters = self.nested(Self::functor_parameters)?;
        let ty = self.after(Token::Colon, Self::module_type)?;
        Ok(ModuleHeader { start, name, shifted, parameters, ty })
    }

    pub(super) fn define_module(
        &mut self,
        header: ModuleHeader,
        attributes: Attributes,
    ) -> Parsed<ModuleBinding> {
        let ModuleHeader { start, name, shifted, parameters, ty } = header;
        self.expect(Token::Equal)?;
        let value = functor(parameters, seal(self.module_expr()?, ty));
        let span = self.since(start);
        let attributes = self.finish_declaration(attributes)?;
        Ok(ModuleBinding { name, shifted, value, attributes, span })
    }

    pub(super) fn declare_module(
        &mut self,
        header: ModuleHeader,
        attributes: Attributes,
    ) -> Parsed<ModuleDeclaration> {
        let ModuleHeader { start, name, shifted, parameters, ty } = header;
        if shifted {
            let help = "only `module ~M = N` in a structure brings a module to compile time";
            return Err(self.error(self.since(start), "a declared module takes no `~`", help));
        }
        let ty = match ty {
            Some(ty) => functor_type(parameters, ty),
            None if parameters.is_empty() && self.eat(Token::Equal) => {
                let original = self.module_path()?;
                ModuleType { span: original.span, kind: ModuleTypeKind::Alias(original) }
            }
            None => return Err(self.expected("`:`")),
        };
        let span = self.since(start);
        Ok(ModuleDeclaration { name, ty, attributes: self.finish_declaration(attributes)?, span })
    }

    pub(super) fn module_binding(
        &mut self,
        start: Span,
        attributes: Attributes,
    ) -> Parsed<ModuleBinding> {
        let header = self.module_header(start)?;
        self.define_module(header, attributes)
    }

    pub(super) fn module_declaration(
        &mut self,
        start: Span,
        attributes: Attributes,
    ) -> Parsed<ModuleDeclaration> {
        let header = self.module_header(start)?;
        self.declare_module(header, attributes)
    }

    /// From the `type` of `module type`.
    pub(super) fn module_type_declaration(
        &mut self,
        mut attributes: Attributes,
    ) -> Parsed<ModuleTypeDeclaration> {
        attributes.list.extend(self.keyword()?);
        let name = self.any_name("a module type name")?;
        let definition = self.after(Token::Equal, Self::module_type)?;
        let attributes = self.finish_declaration(attributes)?;
        Ok(ModuleTypeDeclaration { name, definition, attributes })
    }

    /// Consumes `open` or `open!`, and says whether it was the second.
    pub(super) fn open_keyword(&mut self) -> Parsed<bool> {
        let overriding = self.ahead(1) == Token::Bang;
        self.at += usize::from(overriding);
        self.keyword()?;
        Ok(overriding)
    }

    pub(super) fn open(&mut self) -> Parsed<Open> {
        Ok(Open { overriding: self.open_keyword()?, module: self.module_expr()? })
    }

    fn functor_parameters(&mut self) -> Parsed<Vec<(Span, FunctorParameter)>> {
        let mut parameters = Vec::new();
        while self.peek() == Token::OpenParen {
            let opener = self.bump();
            let mut parameter = FunctorParameter::Unit;
            if self.peek() != Token::CloseParen {
                let name = self.module_binder()?;
                self.expect(Token::Colon)?;
                parameter = FunctorParameter::Named(name, Box::new(self.module_type()?));
            }
            self.close(Token::CloseParen, opener)?;
            parameters.push((opener, parameter));
            self.deepen()?;
        }
        Ok(parameters)
    }

    /// `functor (X : S) ... ->`
    fn functor_head(&mut self) -> Parsed<Vec<(Span, FunctorParameter)>> {
        self.keyword()?;
        let parameters = self.functor_parameters()?;
        if parameters.is_empty() {
            return Err(self.expected("a parameter such as `(X : S)`"));
        }
        self.expect(Token::Arrow)?;
        Ok(parameters)
    }

    pub(super) fn module_expr(&mut self) -> Parsed<ModuleExpr> {
        self.attributed_module_expr().map(|(module, _)| module)
    }

    /// A module, and the attributes at its end.
    fn attributed_module_expr(&mut self) -> Parsed<(ModuleExpr, Vec<crate::ast::Attribute>)> {
        self.nested(|parser| {
            if parser.peek() == Token::Functor {
                return Ok((functor(parser.functor_head()?, parser.module_expr()?), Vec::new()));
            }
            let mut module = parser.module_atom()?;
            let mut attributes = parser.attributes()?;
            while parser.peek() == Token::OpenParen {
                let start = module.span;
                let generative = parser.ahead(1) == Token::CloseParen;
                parser.at += 2 * usize::from(generative);
                let argument = (!generative).then(|| parser.module_atom()).transpose()?;
                let kind = ModuleExprKind::Apply(Box::new(module), argument.map(Box::new));
                module = ModuleExpr { kind, span: parser.since(start) };
                attributes = parser.attributes()?;
                parser.deepen()?;
            }
            Ok((module, attributes))
        })
    }

    fn module_atom(&mut self) -> Parsed<ModuleExpr> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Capitalised(_) | Token::Shifted(_) => ModuleExprKind::Path(self.module_path()?),
            Token::Struct => ModuleExprKind::Structure(self.items_to_end(Self::structure_item)?),
            Token::OpenParen => self.parenthesised_module()?,
            _ if !self.mortise => return Err(self.expected("a module")),
            Token::Sig => ModuleExprKind::Imports(Box::new(self.module_type()?)),
            _ if self.eat(Token::Question) => ModuleExprKind::Unwritten,
            _ if self.eat(Token::New) => ModuleExprKind::New(self.module_path()?),
            _ if self.at_word("link") => ModuleExprKind::Link(Box::new(self.link()?)),
            _ => return Err(self.expected("a module")),
        };
        Ok(ModuleExpr { kind, span: self.since(start) })
    }

    fn parenthesised_module(&mut self) -> Parsed<ModuleExprKind> {
        let opener = self.bump();
        let kind = if self.peek() == Token::Val {
            self.keyword()?;
            let package = self.expr()?;
            let from = self.after(Token::Colon, Self::package_type)?;
            let to = self.after(Token::Coerce, Self::package_type)?;
            ModuleExprKind::Unpack(Box::new(constrain(package, (from, to))))
        } else {
            let module = self.module_expr()?;
            seal(module, self.after(Token::Colon, Self::module_type)?).kind
        };
        self.close(Token::CloseParen, opener)?;
        Ok(kind)
    }

    fn link(&mut self) -> Parsed<Link> {
        self.bump();
        let mut name = None;
        if self.ahead(1) == Token::Equal {
            name = self.module_binder()?;
            self.bump();
        }
        let left = self.module_expr()?;
        let seals = self.at_word("seals");
        if !seals && self.peek() != Token::With {
            return Err(self.expected("`with` or `seals`"));
        }
        self.bump();
        Ok(Link { name, left, seals, right: self.module_expr()? })
    }

    pub(super) fn module_type(&mut self) -> Parsed<ModuleType> {
        self.nested(|parser| {
            if parser.peek() == Token::Functor {
                return Ok(functor_type(parser.functor_head()?, parser.module_type()?));
            }
            let ty = parser.constrained_module_type()?;
            if !parser.eat(Token::Arrow) {
                return Ok(ty);
            }
            let parameter = (ty.span, FunctorParameter::Named(None, Box::new(ty)));
            Ok(functor_type(vec![parameter], parser.module_type()?))
        })
    }

    /// Whether `keyword` is next and a constraint follows it: `with` also joins the sides of a
    /// link, and `and` recursive modules.
    fn at_constraint_after(&self, keyword: Token) -> bool {
        self.peek() == keyword && matches!(self.ahead(1), Token::Type | Token::Module)
    }

    fn constrained_module_type(&mut self) -> Parsed<ModuleType> {
        let mut ty = self.module_type_atom()?;
        self.attributes()?;
        while self.at_constraint_after(Token::With) {
            let start = ty.span;
            let constraints = self.one_or_more(
                |parser| parser.at_constraint_after(Token::And),
                Self::with_constraint,
            )?;
            let kind = ModuleTypeKind::With(Box::new(ty), constraints);
            ty = ModuleType { kind, span: self.since(start) };
            self.attributes()?;
            self.deepen()?;
        }
        Ok(ty)
    }

    fn module_type_atom(&mut self) -> Parsed<ModuleType> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Capitalised(_) | Token::Shifted(_) | Token::Lowercase(_) => {
                ModuleTypeKind::Path(self.module_type_path()?)
            }
            Token::Sig => ModuleTypeKind::Signature(self.items_to_end(Self::signature_item)?),
            _ if self.eat(Token::Module) => {
                self.expect(Token::Type)?;
                self.expect(Token::Of)?;
                self.attributes()?;
                let (module, attributes) = self.attributed_module_expr()?;
                let keeps_aliases = attributes.iter().all(|it| it.name != "remove_aliases");
                ModuleTypeKind::TypeOf { module: Box::new(module), keeps_aliases }
            }
            _ if self.eat(Token::OpenParen) => {
                let inner = self.module_type()?;
                self.close(Token::CloseParen, start)?;
                inner.kind
            }
            _ => return Err(self.expected("a module type")),
        };
        Ok(ModuleType { kind, span: self.since(start) })
    }

    /// From the `with` or `and` that introduces it.
    fn with_constraint(&mut self) -> Parsed<WithConstraint> {
        self.bump();
        let start = self.span();
        let (path, destructive, kind) = match (self.eat(Token::Module), self.eat(Token::Type)) {
            (false, _) => {
                let (parameters, path) = (self.type_parameters()?, self.type_path()?);
                let destructive = self.equation_sign()?;
                let declaration = self.type_equation(&path, parameters)?;
                (path, destructive, WithKind::Type(Box::new(declaration)))
            }
            (true, true) => (
                self.module_type_path()?,
                self.equation_sign()?,
                WithKind::ModuleType(self.module_type()?),
            ),
            (true, false) => (
                self.module_path()?,
                self.equation_sign()?,
                WithKind::Module(self.applied_module_path()?),
            ),
        };
        Ok(WithConstraint { path, destructive, kind, span: self.since(start) })
    }

    /// Consumes `=` or `:=`, and says whether it was the second.
    fn equation_sign(&mut self) -> Parsed<bool> {
        Ok(self.eat(Token::ColonEqual) || self.expect(Token::Equal).map(|()| false)?)
    }
}
