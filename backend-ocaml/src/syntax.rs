//! The ML syntax that gets printed. It has no parentheses, and its names are not yet spelt:
//! [`crate::layout`] decides both. Patterns are terms too.

use std::rc::Rc;

use mortise_core::{Label, Symbol};

use crate::names::NameId;

#[derive(Clone, Debug)]
pub struct Path {
    pub modules: Vec<NameId>,
    pub name: NameId,
}

#[derive(Clone, Debug)]
pub enum Term {
    /// A literal, a tag, `_`, or a keyword that is applied like a function.
    Text(String),
    /// A value or a constructor. An applied operator is laid out as one.
    Name(Path),
    Apply(Box<Term>, Vec<Argument>),
    /// `as`, `<-` or `<|`, which are syntax rather than values.
    Infix(Box<Term>, &'static str, Box<Term>),
    Alternatives(Vec<Term>),
    Tuple(Vec<Term>),
    /// The items, and the tail unless it is `[]`.
    List(Vec<Term>, Option<Box<Term>>),
    Array(Vec<Term>),
    Record(Box<Record>),
    Field(Box<Term>, Path),
    Typed(Box<Term>, Box<Ty>),
    Coerce(Box<Term>, Box<[Ty; 2]>),
    /// `(type a b)`, among parameters or after a constructor.
    NewTypes(Vec<NameId>),
    /// `(pattern = default)`, after an optional label.
    Default(Box<[Term; 2]>),
    /// `fun` or `alloc`, with parameters and a body.
    Binder(&'static str, Vec<Argument>, Box<Term>),
    Function(Vec<Case>),
    /// `match` or `try`.
    Cases(&'static str, Box<Term>, Vec<Case>),
    Block(Vec<Definition>, Box<Term>),
    If(Box<[Term; 2]>, Option<Box<Term>>),
    While(Box<[Term; 2]>),
    /// The index, the bounds and the body, and `to` or `downto`.
    For(Box<[Term; 4]>, &'static str),
    Quote(Box<Term>),
    Splice(Box<Term>),
    /// A variable with its type arguments, in the view of Core.
    Instance(Path, Vec<Ty>),
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub label: Label,
    pub value: Term,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub base: Option<Term>,
    pub fields: Vec<(Path, Term)>,
    /// Whether a pattern ends in `; _`.
    pub partial: bool,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Term,
    pub guard: Option<Term>,
    pub body: Term,
}

/// What can stand both in a block and in a structure.
#[derive(Clone, Debug)]
pub enum Definition {
    /// With the words before the first binding, such as `let rec`.
    Let(&'static str, Vec<Binding>),
    /// A term of type `unit`.
    Do(Term),
    /// A new constructor of the given type, or else an exception.
    Extension(Option<Ty>, Box<Constructor>),
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Term,
    pub ty: Option<Ty>,
    pub value: Term,
}

/// A part of a structure or of a signature.
#[derive(Clone, Debug)]
pub enum Item {
    Definition(Definition),
    /// With the words that open it.
    Types(&'static str, Vec<TypeDeclaration>),
    Module(NameId, Vec<Item>),
    /// `open struct ... end`, whose items stay out of the unit's signature.
    Concealed(Vec<Item>),
    /// Matches a value against a pattern that binds types, around the rest of the program.
    Unpack(Box<Binding>, Vec<Item>),
    /// With the words that open it.
    Signature(&'static str, NameId, Vec<Item>),
    Value(NameId, Ty),
    /// With the strings that name it in each host.
    External(NameId, Ty, Vec<String>),
    Documented(Rc<str>, Box<Item>),
    /// Says that the next item comes from this line of this file.
    Directive(u32, String),
    Verbatim(String),
}

#[derive(Clone, Debug)]
pub enum Ty {
    /// A variable, or `_`.
    Text(String),
    Named(Path, Vec<Ty>),
    Tuple(Vec<Ty>),
    /// With `->` or `-o`.
    Arrow(Label, &'static str, Box<[Ty; 2]>),
    /// With its opening bracket, its tags, and the tags after `>` in `[< ... > ...]`.
    Variant(&'static str, Vec<(Symbol, Option<Ty>)>, Vec<Symbol>),
    Alias(Box<Ty>, String),
    /// `'a 'b. t`
    Forall(Vec<String>, Box<Ty>),
    /// `type a b. t`
    Abstract(Vec<NameId>, Box<Ty>),
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: NameId,
    pub params: Vec<String>,
    pub manifest: Option<Ty>,
    pub private: bool,
    pub unboxed: bool,
    pub shape: Shape,
    pub doc: Option<Rc<str>>,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Abstract,
    Extensible,
    Variant(Vec<Constructor>),
    Record(Vec<Field>),
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: NameId,
    pub payload: Payload,
    pub result: Option<Ty>,
    pub doc: Option<Rc<str>>,
}

#[derive(Clone, Debug)]
pub enum Payload {
    Tuple(Vec<Ty>),
    Record(Vec<Field>),
    /// Another name for an exception or extension.
    Rebind(Path),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: NameId,
    pub mutable: bool,
    pub ty: Ty,
    pub doc: Option<Rc<str>>,
}

impl From<NameId> for Path {
    fn from(name: NameId) -> Path {
        Path { modules: Vec::new(), name }
    }
}

impl From<Term> for Argument {
    fn from(value: Term) -> Argument {
        Argument { label: Label::None, value }
    }
}

impl Term {
    pub fn text(text: &str) -> Term {
        Term::Text(text.to_owned())
    }

    /// This term applied to unlabelled arguments.
    pub fn call(self, args: impl IntoIterator<Item = Term>) -> Term {
        Term::Apply(Box::new(self), args.into_iter().map(Argument::from).collect())
    }

    pub fn infix(self, operator: &'static str, right: Term) -> Term {
        Term::Infix(Box::new(self), operator, Box::new(right))
    }

    pub fn typed(self, ty: Ty) -> Term {
        Term::Typed(Box::new(self), Box::new(ty))
    }

    /// The component itself if there is only one.
    pub fn tuple(mut parts: Vec<Term>) -> Term {
        if parts.len() == 1 { parts.remove(0) } else { Term::Tuple(parts) }
    }

    /// A block as the result is merged in.
    pub fn block(mut definitions: Vec<Definition>, result: Term) -> Term {
        match result {
            _ if definitions.is_empty() => result,
            Term::Block(more, last) => {
                definitions.extend(more);
                Term::Block(definitions, last)
            }
            _ => Term::Block(definitions, Box::new(result)),
        }
    }
}

impl Definition {
    pub fn bind(pattern: Term, value: Term) -> Definition {
        Definition::Let("let", vec![Binding { pattern, ty: None, value }])
    }
}
