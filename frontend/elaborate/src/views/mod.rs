//! Types as the user sees them, for writing values out and for making values up.
//!
//! Core has forgotten what is sealed or private, and the checker's types mean nothing without the
//! checker. A [`View`] is plain data that keeps the one and needs no other.

mod read;

use std::rc::Rc;

use mortise_core::{Label, Map, Symbol};
pub use mortise_typing::builtin::Builtin;

pub(crate) use read::Viewer;

use crate::Inferred;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct View {
    pub head: Head,
    pub args: Rc<[View]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// Never `option`, `ref` or `ur`, which are declared.
    Builtin(Builtin),
    /// A variable of the declaration, constructor or function that the view is part of.
    Var(usize),
    /// Nothing can be said of the value, and this is written for it.
    Hidden(&'static str),
    /// With the parameter and the result.
    Function(Label),
    Tuple,
    Format,
    Extensible,
    /// An index in the list of [`Declaration`]s.
    Declared(usize),
    /// A polymorphic variant, with the payloads of the tags that have one.
    Tags(Rc<Tags>),
    /// The enclosing polymorphic variant that has this `id`.
    Again(Inferred),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Tags {
    pub id: Inferred,
    /// Each with the index of its payload.
    pub names: Vec<(Symbol, Option<usize>)>,
    pub open: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Declaration {
    pub name: String,
    /// What stands before its constructors and its first field: `M.`, or nothing.
    pub qualifier: String,
    pub form: Form,
    /// Whether `?` stands for its definition, if values are to be made.
    pub is_unwritten: bool,
}

#[derive(Clone, Debug)]
pub enum Form {
    /// With the functions that its signature has for it, if values are to be made.
    Abstract(Vec<Operation>),
    Variant(Vec<Constructor>),
    Record(Vec<(Symbol, View)>),
}

impl Default for Form {
    fn default() -> Form {
        Form::Abstract(Vec::new())
    }
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Symbol,
    pub args: Vec<View>,
    /// The names of the arguments, if they are an inline record.
    pub fields: Option<Vec<Symbol>>,
    /// For a GADT, the arguments of its result. The variables are then the constructor's own.
    pub result: Option<Rc<[View]>>,
}

/// A value of a signature whose type mentions an abstract type.
#[derive(Clone, Debug)]
pub struct Operation {
    pub name: String,
    pub ty: View,
    /// Its position among the values that an axiom hands to the tester.
    pub index: usize,
    pub in_library: bool,
}

impl View {
    pub fn new(head: Head, args: impl IntoIterator<Item = View>) -> View {
        View { head, args: args.into_iter().collect() }
    }

    pub fn builtin(builtin: Builtin) -> View {
        View::new(Head::Builtin(builtin), [])
    }

    pub fn any(&self, wanted: &impl Fn(&Head) -> bool) -> bool {
        wanted(&self.head) || self.args.iter().any(|arg| arg.any(wanted))
    }

    /// Replaces each variable by what `known` has for it, or by `int`.
    pub fn instance(&self, known: &Map<usize, View>) -> View {
        match self.head {
            Head::Var(var) => {
                known.get(&var).cloned().unwrap_or_else(|| View::builtin(Builtin::Int))
            }
            _ => View::new(self.head.clone(), self.args.iter().map(|arg| arg.instance(known))),
        }
    }

    /// Whether `wanted` is an instance of this view; `known` learns which.
    pub fn matches(&self, wanted: &View, known: &mut Map<usize, View>) -> bool {
        match self.head {
            Head::Var(var) => known.entry(var).or_insert_with(|| wanted.clone()) == wanted,
            _ => {
                self.head == wanted.head
                    && self.args.len() == wanted.args.len()
                    && self
                        .args
                        .iter()
                        .zip(&*wanted.args)
                        .all(|(ours, theirs)| ours.matches(theirs, known))
            }
        }
    }

    /// A payload of the polymorphic variant `whole`, with its references to `whole` unfolded.
    pub fn unfolded(&self, whole: &View) -> View {
        match (&self.head, &whole.head) {
            (Head::Again(id), Head::Tags(tags)) if *id == tags.id => whole.clone(),
            (Head::Tags(inner), Head::Tags(tags)) if inner.id == tags.id => self.clone(),
            _ => View::new(self.head.clone(), self.args.iter().map(|arg| arg.unfolded(whole))),
        }
    }

    /// The parameters of a function, and what it gives once it has them all.
    pub fn uncurried(&self) -> (Vec<(Label, &View)>, &View) {
        let (mut params, mut result) = (Vec::new(), self);
        while let Head::Function(label) = result.head {
            params.push((label, &result.args[0]));
            result = &result.args[1];
        }
        (params, result)
    }
}

impl Declaration {
    /// The fields of a record as they are written outside its module.
    pub fn labels(&self) -> impl Iterator<Item = String> {
        let fields = if let Form::Record(fields) = &self.form { &fields[..] } else { &[] };
        fields
            .iter()
            .enumerate()
            .map(|(at, (name, _))| if at == 0 { self.qualified(*name) } else { name.to_string() })
    }

    /// A constructor or field as it is written outside the declaration's module.
    pub fn qualified(&self, name: Symbol) -> String {
        if name == "::" {
            format!("{}(::)", self.qualifier)
        } else {
            format!("{}{name}", self.qualifier)
        }
    }
}

/// A value's name as an expression: an operator is in parentheses.
pub(crate) fn written_name(name: Symbol) -> String {
    let is_word = name
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(&byte) || byte > 127);
    let is_infix =
        ["mod", "or", "land", "lor", "lxor", "lsl", "lsr", "asr"].contains(&name.as_str());
    if is_word && !is_infix { name.to_string() } else { format!("( {name} )") }
}
