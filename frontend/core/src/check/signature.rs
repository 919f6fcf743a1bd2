//! Reads the signatures in the table of primitives, which use only built-in types.

use std::iter::Peekable;
use std::str::SplitWhitespace;

use crate::{Prim, TyVar, Type, TypeId, builtin};

type Words<'a> = Peekable<SplitWhitespace<'a>>;

impl Prim {
    /// Its type, over variables that no program has.
    pub fn ty(self) -> Option<Type> {
        let spaced = self.info().signature.replace('(', " ( ").replace(')', " ) ");
        function(&mut spaced.split_whitespace().peekable())
    }
}

fn function(words: &mut Words) -> Option<Type> {
    let mut parts = vec![application(words)?];
    while words.next_if_eq(&"*").is_some() {
        parts.push(application(words)?);
    }
    let param = Type::tuple(parts);
    match words.next_if_eq(&"->") {
        Some(_) => Some(Type::arrow(param, function(words)?)),
        None => Some(param),
    }
}

fn application(words: &mut Words) -> Option<Type> {
    let first = words.next()?;
    let mut ty = match first.as_bytes() {
        b"(" => function(words).filter(|_| words.next() == Some(")"))?,
        [b'\'', letter] => Type::var(TyVar(u32::MAX - u32::from(*letter))),
        _ => Type::data(named(first)?, Vec::new()),
    };
    while let Some(container) = words.peek().copied().and_then(named) {
        words.next();
        ty = Type::data(container, vec![ty]);
    }
    Some(ty)
}

fn named(word: &str) -> Option<TypeId> {
    builtin::TYPE_NAMES.iter().position(|name| *name == word).map(|index| TypeId(index as u32))
}
