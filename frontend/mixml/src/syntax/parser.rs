//! The parser's state: its place among the tokens, the names in scope, and how deep it is.
//!
//! The productions are in the sibling modules. An unbound name does not stop the parse, so that
//! a syntax error is reported first wherever it stands.

use mortise_source::{Diagnostic, ErrorKind, FileId, Map, Set, Span, Symbol};

use super::ast::{Binder, FRESH_PREFIX, Node, NodeId, Path, Program};
use super::lexer::{Token, tokenize};
use crate::Fallible;

/// How deep a tree may be, since every later pass recurses over it.
const MAX_DEPTH: usize = 10_000;

/// Parses a whole file into the kernel language.
pub fn parse(file: FileId, text: &[u8]) -> Fallible<Program> {
    let tokens = tokenize(file, text)?;
    let written_names = tokens.iter().filter_map(|(token, _)| match token {
        Token::Name(name) => Some(*name),
        _ => None,
    });
    let mut parser = Parser { written_names: written_names.collect(), tokens, ..Parser::default() };
    let is_bare_module = !parser.at_declaration() && *parser.peek() != Token::End;
    let body =
        if is_bare_module { parser.module()? } else { parser.structure_body(parser.here())? };
    if *parser.peek() != Token::End {
        return parser.expected(if is_bare_module {
            "the end of the file"
        } else {
            "a declaration"
        });
    }
    match parser.first_unbound {
        Some(error) => Err(error.into()),
        None => Ok(Program { body, is_bare_module }),
    }
}

#[derive(Default)]
pub(super) struct Parser {
    tokens: Vec<(Token, Span)>,
    position: usize,
    depth: usize,
    next_id: u32,
    written_names: Set<Symbol>,
    fresh_names: usize,
    /// What each name stands for, innermost last.
    meanings: Map<Symbol, Vec<Path>>,
    /// The names in scope, in the order they were bound.
    scope: Vec<Symbol>,
    mentioned: Set<NodeId>,
    first_unbound: Option<Diagnostic>,
}

impl Parser {
    pub fn peek(&self) -> &Token {
        self.look_ahead(0)
    }

    pub fn look_ahead(&self, distance: usize) -> &Token {
        self.tokens.get(self.position + distance).map_or(&Token::End, |(token, _)| token)
    }

    /// The next token if it is a keyword or a fixed symbol, and otherwise the empty string.
    pub fn peek_fixed(&self) -> &'static str {
        match self.peek() {
            Token::Fixed(text) => text,
            _ => "",
        }
    }

    pub fn at_name(&self) -> bool {
        matches!(self.peek(), Token::Name(_))
    }

    pub fn here(&self) -> Span {
        self.tokens.get(self.position).or(self.tokens.last()).map_or(Span::NONE, |(_, span)| *span)
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        self.tokens[..self.position].last().map_or(start, |(_, last)| start.to(*last))
    }

    pub fn advance(&mut self) {
        self.position = (self.position + 1).min(self.tokens.len());
    }

    pub fn eat(&mut self, fixed: &str) -> bool {
        let found = self.peek_fixed() == fixed;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, fixed: &str) -> Fallible<()> {
        if self.eat(fixed) { Ok(()) } else { self.expected(&format!("`{fixed}`")) }
    }

    /// Parses `item` if `introducer` comes next.
    pub fn after<T>(
        &mut self,
        introducer: &str,
        item: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<Option<T>> {
        self.eat(introducer).then(|| item(self)).transpose()
    }

    pub fn expected<T>(&self, wanted: &str) -> Fallible<T> {
        Err(self.unexpected(wanted).into())
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::Name(name) => format!("the name `{name}`"),
            Token::Int { .. } => "an integer".to_owned(),
            Token::String(_) => "a string".to_owned(),
            Token::Fixed(text) => format!("`{text}`"),
            Token::End => "the end of the file".to_owned(),
        };
        let message = format!("expected {wanted}, found {found}");
        Diagnostic::error(ErrorKind::Syntax, self.here(), message)
    }

    pub fn name(&mut self) -> Fallible<Symbol> {
        let &Token::Name(name) = self.peek() else { return self.expected("a name") };
        self.advance();
        Ok(name)
    }

    /// Any number of `.label`.
    pub fn selections(&mut self) -> Fallible<Vec<Symbol>> {
        let mut labels = Vec::new();
        while self.eat(".") {
            labels.push(self.name()?);
        }
        Ok(labels)
    }

    /// The decimal number of `#n`, `@n` or a kind.
    pub fn index(&mut self) -> Fallible<usize> {
        let &Token::Int { value, is_index: true } = self.peek() else {
            return self.expected("a number in decimal digits");
        };
        self.advance();
        Ok(value as usize)
    }

    /// `open`, items separated by commas, `close`.
    pub fn list<T>(
        &mut self,
        (open, close): (&str, &str),
        mut item: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return self.expected(&format!("`,` or `{close}`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses one level down. What `inside` binds, and the depth it adds, end with it.
    pub fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let (depth, scope_size) = (self.depth, self.scope.len());
        self.deepen()?;
        let result = inside(self)?;
        self.depth = depth;
        for name in self.scope.drain(scope_size..) {
            self.meanings.entry(name).or_default().pop();
        }
        Ok(result)
    }

    /// Accounts for one more link of a chain that a loop builds.
    pub fn deepen(&mut self) -> Fallible<()> {
        self.depth += 1;
        if self.depth <= MAX_DEPTH {
            return Ok(());
        }
        let error = Diagnostic::error(ErrorKind::Limit, self.here(), "this is nested too deeply");
        Err(error.help("give some of the inner parts names of their own").into())
    }

    fn next_id(&mut self) -> NodeId {
        self.next_id += 1;
        NodeId(self.next_id)
    }

    /// A node that reaches from `start` to the last token taken.
    pub fn node<Kind>(&mut self, start: Span, kind: Kind) -> Node<Kind> {
        Node { id: self.next_id(), span: self.since(start), kind }
    }

    /// A binder that is not in scope yet.
    pub fn binder(&mut self, name: Symbol) -> Binder {
        Binder { id: self.next_id(), name }
    }

    /// A binder whose name the program does not use.
    pub fn fresh_binder(&mut self) -> Binder {
        loop {
            self.fresh_names += 1;
            let name = Symbol::new(&format!("{FRESH_PREFIX}{}", self.fresh_names));
            if !self.written_names.contains(&name) {
                return self.binder(name);
            }
        }
    }

    /// Parses a name that is about to be bound.
    pub fn new_name(&mut self) -> Fallible<Binder> {
        let name = self.name()?;
        Ok(self.binder(name))
    }

    pub fn bind(&mut self, binder: Binder) {
        self.bind_to_field(binder, Vec::new());
    }

    /// Makes the binder's name stand for a field of what it binds.
    pub fn bind_to_field(&mut self, root: Binder, labels: Vec<Symbol>) {
        self.meanings.entry(root.name).or_default().push(Path { root, labels });
        self.scope.push(root.name);
    }

    fn meaning(&self, name: Symbol) -> Option<&Path> {
        self.meanings.get(&name)?.last()
    }

    pub fn is_in_scope(&self, name: Symbol) -> bool {
        self.meaning(name).is_some()
    }

    pub fn is_mentioned(&self, binder: Binder) -> bool {
        self.mentioned.contains(&binder.id)
    }

    /// `x.l1.l2`, resolved.
    pub fn path(&mut self) -> Fallible<Path> {
        let span = self.here();
        let name = self.name()?;
        let mut path = self.meaning(name).cloned().unwrap_or_else(|| self.unbound(name, span));
        self.mentioned.insert(path.root.id);
        path.labels.extend(self.selections()?);
        Ok(path)
    }

    fn unbound(&mut self, name: Symbol, span: Span) -> Path {
        if self.first_unbound.is_none() {
            let error =
                Diagnostic::error(ErrorKind::Name, span, format!("`{name}` is not defined"));
            let error = error.suggest(&name, self.scope.iter().map(|known| known.as_str()));
            self.first_unbound = Some(error);
        }
        Path { root: self.binder(name), labels: Vec::new() }
    }
}
