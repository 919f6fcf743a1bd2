//! Parses modules and unit signatures, from the loosest level to the tightest.

use mortise_source::Span;

use super::ast::{Declaration, Link, Module, ModuleKind, Signature};
use super::derived::ARGUMENT;
use super::lexer::Token;
use super::parser::Parser;
use crate::Fallible;

impl Parser {
    pub fn module(&mut self) -> Fallible<Module> {
        let start = self.here();
        self.nested(|parser| {
            if parser.eat("link") {
                parser.named_link(start)
            } else if parser.eat("fn") {
                parser.functor_literal(start)
            } else if parser.eat("let") {
                let declarations = parser.module_let_head()?;
                parser.expect("in")?;
                let body = parser.module()?;
                Ok(parser.module_let(start, declarations, body))
            } else {
                let left = parser.sealed_module()?;
                let Some(seals) = parser.link_keyword() else { return Ok(left) };
                let right = parser.module()?;
                Ok(parser.anonymous_link(start, left, right, seals))
            }
        })
    }

    /// Takes `with` or `seals`, and tells whether it was the latter.
    fn link_keyword(&mut self) -> Option<bool> {
        if self.eat("with") { Some(false) } else { self.eat("seals").then_some(true) }
    }

    fn named_link(&mut self, start: Span) -> Fallible<Module> {
        let binder = self.new_name()?;
        let left = self.bound_operand()?;
        let Some(seals) = self.link_keyword() else { return self.expected("`with` or `seals`") };
        self.bind(binder);
        let link = Link { binder, left, right: self.module()?, seals };
        Ok(self.node(start, ModuleKind::Link(Box::new(link))))
    }

    fn functor_literal(&mut self, start: Span) -> Fallible<Module> {
        let binder = self.new_name()?;
        let parameter = self.bound_operand()?;
        self.expect("in")?;
        self.bind_to_field(binder, vec![ARGUMENT.into()]);
        let body = self.module()?;
        Ok(self.functor(start, binder, parameter, body))
    }

    /// The `= m` or `: m` after the name that `link` or `fn` binds.
    fn bound_operand(&mut self) -> Fallible<Module> {
        if self.eat("=") {
            return self.sealed_module();
        }
        let Some(unit) = self.after(":", Self::sealed_module)? else {
            return self.expected("`=` or `:`");
        };
        Ok(self.node(unit.span, ModuleKind::New(Box::new(unit))))
    }

    fn module_let_head(&mut self) -> Fallible<Vec<Declaration>> {
        if !self.at_name() {
            return self.declarations();
        }
        let binder = self.new_name()?;
        self.expect("=")?;
        let module = self.module()?;
        self.bind(binder);
        Ok(vec![Declaration { binder, module, is_field: true }])
    }

    fn sealed_module(&mut self) -> Fallible<Module> {
        let start = self.here();
        let mut module = self.applied_module()?;
        while self.eat(":>") {
            self.deepen()?;
            let signature = self.signature()?;
            module = self.node(start, ModuleKind::Seal(Box::new(module), Box::new(signature)));
        }
        Ok(module)
    }

    pub fn applied_module(&mut self) -> Fallible<Module> {
        let start = self.here();
        let is_instance = self.eat("new") || self.eat("!");
        let mut module = self.module_atom()?;
        if is_instance {
            module = self.node(start, ModuleKind::New(Box::new(module)));
        }
        while self.at_module_atom() {
            self.deepen()?;
            let argument = self.module_atom()?;
            module = self.application(start, module, argument);
        }
        Ok(module)
    }

    /// A bracket starts a module only before a keyword; in `in m[ts] e` it starts the types.
    fn at_module_atom(&self) -> bool {
        match self.peek() {
            Token::Name(_) | Token::Fixed("(" | "{") => true,
            Token::Fixed("[") => matches!(
                self.look_ahead(1),
                Token::Fixed("val" | "type" | "data" | "unit" | "module")
            ),
            _ => false,
        }
    }

    pub fn module_atom(&mut self) -> Fallible<Module> {
        let start = self.here();
        if self.at_name() {
            let path = self.path()?;
            return Ok(self.node(start, ModuleKind::Path(path)));
        }
        let (mut module, closer) = if self.eat("(") {
            (self.module()?, ")")
        } else if self.eat("{") {
            (self.structure_body(start)?, "}")
        } else if self.eat("[") {
            (self.nested(|parser| parser.bracketed(start))?, "]")
        } else {
            return self.expected("a module");
        };
        self.expect(closer)?;
        module.span = self.since(start);
        for label in self.selections()? {
            self.deepen()?;
            module = self.node(start, ModuleKind::Project(Box::new(module), label));
        }
        Ok(module)
    }

    pub fn structure_body(&mut self, start: Span) -> Fallible<Module> {
        let declarations = self.nested(Self::declarations)?;
        Ok(self.node(start, ModuleKind::Structure(declarations)))
    }

    /// What stands between the brackets of an atomic module.
    fn bracketed(&mut self, start: Span) -> Fallible<Module> {
        let keyword = self.peek_fixed();
        if !matches!(keyword, "val" | "type" | "data" | "unit" | "module") {
            return self.expected("`val`, `type`, `data`, `unit` or `module`");
        }
        self.advance();
        let body = match (keyword, self.peek_fixed()) {
            ("type", "]") => ModuleKind::TypeImport(0),
            ("data", ":") => {
                self.advance();
                ModuleKind::DataImport(Box::new(self.ty()?))
            }
            (_, ":") => {
                self.advance();
                let specification = self.specification(keyword)?;
                return Ok(self.node(start, specification));
            }
            _ => self.definition(keyword)?,
        };
        let specification = self.after(":", |parser| parser.specification(keyword))?;
        Ok(self.annotated(start, body, specification))
    }

    /// The import that follows a `:` in the form that `keyword` opens.
    pub fn specification(&mut self, keyword: &str) -> Fallible<ModuleKind> {
        Ok(match keyword {
            "val" => ModuleKind::ValueImport(Box::new(self.ty()?)),
            "unit" => ModuleKind::UnitImport(Box::new(self.signature()?)),
            "module" => ModuleKind::New(Box::new(self.module()?)),
            _ => ModuleKind::TypeImport(self.kind()?),
        })
    }

    /// The export in the form that `keyword` opens.
    pub fn definition(&mut self, keyword: &str) -> Fallible<ModuleKind> {
        Ok(match keyword {
            "val" => ModuleKind::Value(Box::new(self.expr()?)),
            "type" => ModuleKind::Type(Box::new(self.ty()?)),
            "data" => ModuleKind::Data(Box::new(self.ty()?)),
            "unit" => ModuleKind::Unit(Box::new(self.module()?)),
            _ => self.module()?.kind,
        })
    }

    fn signature(&mut self) -> Fallible<Signature> {
        if self.at_parenthesised_signature() {
            self.advance();
            let signature = self.nested(Self::signature)?;
            self.expect(")")?;
            return Ok(signature);
        }
        let body = self.applied_module()?;
        let has_list = matches!(self.peek_fixed(), "import" | "export");
        let lists_imports = !self.eat("export");
        self.eat("import");
        let listed_path = |parser: &mut Self| {
            let start = parser.here();
            let labels = [vec![parser.name()?], parser.selections()?].concat();
            Ok((labels, parser.since(start)))
        };
        let paths = if has_list { self.list(("(", ")"), listed_path)? } else { Vec::new() };
        Ok(Signature { body, lists_imports, paths })
    }

    /// Whether the parentheses that open here hold an applied module and then its list.
    fn at_parenthesised_signature(&self) -> bool {
        let mut leading = (0..).take_while(|&at| *self.look_ahead(at) == Token::Fixed("(")).count();
        let (mut distance, mut depth) = (leading, leading);
        // The least depth at which something that no applied module holds has been seen.
        let mut loose_depth = usize::MAX;
        while depth > 0 {
            match self.look_ahead(distance) {
                Token::End => return false,
                Token::Fixed("(" | "[" | "{") => depth += 1,
                Token::Fixed(")" | "]" | "}") => depth -= 1,
                Token::Fixed("import" | "export") if depth == leading && depth < loose_depth => {
                    return true;
                }
                Token::Name(_) | Token::Fixed("." | "new" | "!") => {}
                _ => loose_depth = loose_depth.min(depth),
            }
            leading = leading.min(depth);
            distance += 1;
        }
        false
    }
}
