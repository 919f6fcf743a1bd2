//! The items of structures and signatures, whole files, and REPL phrases.

use super::declarations::TypeItem;
use super::{Parsed, Parser};
use crate::ast::{Item, ItemKind, Phrase, Signature, SignatureItem, SignatureItemKind, Structure};
use crate::token::Token;

impl Parser<'_> {
    pub fn implementation(&mut self) -> Structure {
        self.top_level(Self::structure_item)
    }

    pub fn interface(&mut self) -> Signature {
        self.top_level(Self::signature_item)
    }

    pub fn phrase(&mut self) -> Phrase {
        if self.peek() != Token::Hash || !matches!(self.ahead(1), Token::Lowercase(_) | Token::Type)
        {
            return Phrase::Items(self.implementation());
        }
        self.bump();
        let (name, start) = (self.token_as_name(), self.span());
        let string = self.string().filter(|_| name.symbol == "use");
        while !matches!(self.peek(), Token::SemiSemi | Token::EndOfFile) {
            self.bump();
        }
        let words = self.source(self.since(start));
        Phrase::Directive(name, string.or((!words.is_empty()).then(|| words.into_owned())))
    }

    pub(super) fn at_item_keyword(&self) -> bool {
        use Token::*;
        matches!(self.peek(), Let | Type | Module | Exception | External | Open | Include | Val)
            || matches!(self.peek(), Class | Macro | Axiom | Eqtype | Mixin | SemiSemi)
    }

    /// From the `struct` or `sig` that is next to its `end`.
    pub(super) fn items_to_end<T>(
        &mut self,
        item: fn(&mut Self, bool) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let opener = self.span();
        self.keyword()?;
        let mut items = Vec::new();
        let mut separated = true;
        while !matches!(self.peek(), Token::End | Token::EndOfFile | Token::CloseParen) {
            let separator = self.eat(Token::SemiSemi);
            if !separator {
                items.push(item(self, separated)?);
            }
            separated = separator;
        }
        self.close(Token::End, opener)?;
        Ok(items)
    }

    /// An expression is an item only when it is `separated`: first, or after `;;`.
    pub(super) fn structure_item(&mut self, separated: bool) -> Parsed<Item> {
        let start = self.span();
        let kind = self.nested(|parser| parser.structure_item_kind(separated))?;
        self.item_attributes()?;
        Ok(Item { kind, span: self.since(start) })
    }

    fn structure_item_kind(&mut self, separated: bool) -> Parsed<ItemKind> {
        let start = self.span();
        Ok(match self.peek() {
            Token::Let if self.at_let_group() => self.let_item(separated)?,
            Token::Type | Token::Eqtype => match self.type_item()? {
                TypeItem::Group(group) => ItemKind::Type(group),
                TypeItem::Extension(extension) => ItemKind::TypeExtension(extension),
                TypeItem::Substitution(_) => {
                    return Err(self.error(start, "`:=` needs a signature", "write `=` here"));
                }
            },
            Token::Exception => ItemKind::Exception(self.exception()?),
            Token::External => ItemKind::External(self.external()?),
            Token::Module => self.module_item()?,
            Token::Open => ItemKind::Open(self.open()?),
            Token::Include => ItemKind::Include(self.keyword().and_then(|_| self.module_expr())?),
            Token::OpenFloatingAttribute => ItemKind::Attribute(self.attribute()?),
            Token::Macro => self.macro_item()?,
            Token::Axiom => ItemKind::Axioms(self.axioms()?),
            Token::Mixin => {
                let attributes = self.declaration_keyword()?;
                ItemKind::Mixin(self.module_binding(start, attributes)?)
            }
            Token::Val if self.mortise => ItemKind::ImportValue(self.value_declaration()?),
            Token::Class => return Err(self.unsupported("classes")),
            Token::Hash => return Err(self.unsupported("toplevel directives in a file")),
            _ if separated && self.at_expr() => ItemKind::Expr(self.sequence()?),
            _ if self.at_expr() => {
                let error = self.expected("a definition");
                return Err(Box::new(error.help(EXPRESSION_ITEM_HELP)));
            }
            _ => return Err(self.expected("a definition")),
        })
    }

    fn let_item(&mut self, separated: bool) -> Parsed<ItemKind> {
        let keyword = self.span();
        let group = self.let_group()?;
        match self.peek() {
            Token::In if separated => self.let_chain(keyword, group).map(ItemKind::Expr),
            Token::In => {
                let error = self.error(
                    self.span(),
                    "a top-level `let` takes no `in`",
                    EXPRESSION_ITEM_HELP,
                );
                Err(Box::new(error.label(keyword, "this `let` starts a new definition")))
            }
            _ => Ok(ItemKind::Let(group)),
        }
    }

    /// `macro m : t` is an import unless `=` follows, so it is tried first.
    fn macro_item(&mut self) -> Parsed<ItemKind> {
        let (at, docs_claimed) = (self.at, self.docs_claimed);
        if let Ok(declaration) = self.value_declaration()
            && self.peek() != Token::Equal
        {
            return Ok(ItemKind::ImportMacro(declaration));
        }
        (self.at, self.docs_claimed) = (at, docs_claimed);
        let group = self.let_group()?;
        if self.peek() == Token::In {
            let help = "define it at the top level of a file or a structure";
            return Err(self.error(self.span(), "a macro cannot be local to an expression", help));
        }
        Ok(ItemKind::Macro(group))
    }

    fn module_item(&mut self) -> Parsed<ItemKind> {
        let (start, attributes) = (self.span(), self.declaration_keyword()?);
        if self.peek() == Token::Type {
            return self.module_type_declaration(attributes).map(ItemKind::ModuleType);
        }
        if self.eat(Token::Rec) {
            let bindings = self.joined_by_and(start, attributes, Self::module_binding)?;
            return Ok(ItemKind::RecursiveModules(bindings));
        }
        let header = self.module_header(start)?;
        if self.mortise && header.has_type() && self.peek() != Token::Equal {
            return self.declare_module(header, attributes).map(ItemKind::ImportModule);
        }
        self.define_module(header, attributes).map(ItemKind::Module)
    }

    pub(super) fn signature_item(&mut self, _separated: bool) -> Parsed<SignatureItem> {
        let start = self.span();
        let kind = self.nested(Self::signature_item_kind)?;
        self.item_attributes()?;
        Ok(SignatureItem { kind, span: self.since(start) })
    }

    fn signature_item_kind(&mut self) -> Parsed<SignatureItemKind> {
        use SignatureItemKind as Kind;
        Ok(match self.peek() {
            Token::Val => Kind::Value(self.value_declaration()?),
            Token::External => Kind::External(self.external()?),
            Token::Type | Token::Eqtype => match self.type_item()? {
                TypeItem::Group(group) => Kind::Type(group),
                TypeItem::Extension(extension) => Kind::TypeExtension(extension),
                TypeItem::Substitution(declarations) => Kind::TypeSubstitution(declarations),
            },
            Token::Exception => Kind::Exception(self.exception()?),
            Token::Module => self.module_signature_item()?,
            Token::Open => {
                Kind::Open(self.open_keyword().and_then(|_| self.applied_module_path())?)
            }
            Token::Include => Kind::Include(self.keyword().and_then(|_| self.module_type())?),
            Token::OpenFloatingAttribute => Kind::Attribute(self.attribute()?),
            Token::Macro => Kind::Macro(self.value_declaration()?),
            Token::Axiom => Kind::Axioms(self.axioms()?),
            Token::Mixin => {
                let (start, attributes) = (self.span(), self.declaration_keyword()?);
                Kind::Mixin(self.module_declaration(start, attributes)?)
            }
            Token::Class => return Err(self.unsupported("classes")),
            Token::Let => {
                let help = "a signature gives a value's type with `val name : type`";
                return Err(Box::new(self.expected("a declaration").help(help)));
            }
            _ => return Err(self.expected("a declaration")),
        })
    }

    fn module_signature_item(&mut self) -> Parsed<SignatureItemKind> {
        use SignatureItemKind as Kind;
        let (start, attributes) = (self.span(), self.declaration_keyword()?);
        if self.peek() == Token::Type {
            let declaration = self.module_type_declaration(attributes)?;
            if declaration.definition.is_none() && self.eat(Token::ColonEqual) {
                return Ok(Kind::ModuleTypeSubstitution(declaration.name, self.module_type()?));
            }
            return Ok(Kind::ModuleType(declaration));
        }
        if self.eat(Token::Rec) {
            let declarations = self.joined_by_and(start, attributes, Self::module_declaration)?;
            return Ok(Kind::RecursiveModules(declarations));
        }
        if self.ahead(1) == Token::ColonEqual {
            let name = self.capitalised("a module name")?;
            self.bump();
            return Ok(Kind::ModuleSubstitution(name, self.applied_module_path()?));
        }
        self.module_declaration(start, attributes).map(Kind::Module)
    }
}

const EXPRESSION_ITEM_HELP: &str = "to run an expression here, put `let () =` or `;;` before it";
