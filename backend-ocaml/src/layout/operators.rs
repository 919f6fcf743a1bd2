//! Precedence, and the applications that are written with an operator.

use mortise_core::Label;
use pretty::DocAllocator;

use super::{Doc, Layout};
use crate::syntax::{Argument, Term};

/// How tightly a term holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Sequence,
    /// `let`, `fun`, `match` and the like, which extend as far to the right as they can.
    Open,
    If,
    Alias,
    Alternatives,
    Assignment,
    Or,
    And,
    Comparison,
    Concatenation,
    Cons,
    Sum,
    Product,
    Power,
    Negation,
    Application,
    Selection,
    Atom,
}

/// An operator's level, and the levels that its left and right operands need.
pub fn infix_levels(operator: &str) -> Option<[Level; 3]> {
    use Level::*;
    let left = |level, tighter| Some([level, level, tighter]);
    let right = |level, tighter| Some([level, tighter, level]);
    match operator {
        "as" => left(Alias, Atom),
        "<-" | ":=" => Some([Assignment, Or, Or]),
        "||" | "or" => right(Or, And),
        "&&" | "&" => right(And, Comparison),
        "<|" => Some([Comparison, Concatenation, Concatenation]),
        "!=" => left(Comparison, Concatenation),
        "mod" | "land" | "lor" | "lxor" => left(Product, Power),
        "lsl" | "lsr" | "asr" => right(Power, Negation),
        _ if operator.starts_with("**") => right(Power, Negation),
        _ => match operator.as_bytes().first()? {
            b'=' | b'<' | b'>' | b'|' | b'&' | b'$' => left(Comparison, Concatenation),
            b'@' | b'^' => right(Concatenation, Cons),
            b'+' | b'-' => left(Sum, Product),
            b'*' | b'/' | b'%' => left(Product, Power),
            _ => None,
        },
    }
}

/// An application that has a notation of its own.
pub enum Notation<'t> {
    Infix(&'t Term, &'static str, &'t Term, [Level; 3]),
    /// The operator, its operand, and the level of the whole.
    Prefix(&'static str, &'t Term, Level),
    /// `a.(i)` or `s.[i]`, with the value that is stored there, if any.
    Index(&'t Term, [&'static str; 2], &'t Term, Option<&'t Term>),
}

impl Notation<'_> {
    pub fn level(&self) -> Level {
        match self {
            Notation::Infix(.., [level, ..]) | Notation::Prefix(.., level) => *level,
            Notation::Index(.., None) => Level::Selection,
            Notation::Index(..) => Level::Assignment,
        }
    }
}

impl<'a> Layout<'a> {
    pub(super) fn notation<'t>(&self, term: &'t Term) -> Option<Notation<'t>> {
        let (path, args) = match term {
            Term::Infix(left, operator, right) => {
                return Some(Notation::Infix(left, operator, right, infix_levels(operator)?));
            }
            Term::Apply(callee, args) if args.iter().all(|arg| arg.label == Label::None) => {
                let Term::Name(path) = &**callee else { return None };
                (path, args)
            }
            _ => return None,
        };
        let module = match path.modules[..] {
            [] => "",
            [module] => self.spellings.of(module),
            _ => return None,
        };
        let arg = |index: usize| args.get(index).map(|arg: &'t Argument| &arg.value);
        Some(match (module, self.spellings.of(path.name), args.len()) {
            ("Array", "get", 2) | ("Array", "set", 3) => {
                Notation::Index(arg(0)?, [".(", ")"], arg(1)?, arg(2))
            }
            ("String", "get", 2) => Notation::Index(arg(0)?, [".[", "]"], arg(1)?, None),
            // A minus sign before a literal would become part of it.
            ("", minus @ ("~-" | "~-."), 1) if !matches!(arg(0)?, Term::Text(_)) => {
                Notation::Prefix(&minus[1..], arg(0)?, Level::Negation)
            }
            ("", "!", 1) => Notation::Prefix("!", arg(0)?, Level::Atom),
            ("", name, 2) => Notation::Infix(arg(0)?, name, arg(1)?, infix_levels(name)?),
            _ => return None,
        })
    }

    pub(super) fn notated(&self, notation: &Notation) -> Doc<'a> {
        match *notation {
            Notation::Infix(
                left,
                operator,
                right,
                [Level::Assignment | Level::Alias, tight, _],
            ) => {
                let left = self.operand(left, tight) + " " + operator;
                (left + self.hanging(self.operand(right, Level::Or))).group()
            }
            Notation::Infix(.., [level, ..]) => self.chain(notation, level).group(),
            Notation::Prefix(operator, operand, level) => {
                let needed = if level == Level::Atom { level } else { Level::Application };
                let doc = self.operand(operand, needed);
                let joins = self.level(operand) >= needed && self.starts_with_symbol(operand);
                self.text(operator) + if joins { self.parenthesised(doc) } else { doc }
            }
            Notation::Index(container, [open, close], index, stored) => {
                let place = self.selected(container) + open + self.enclosed(index) + close;
                match stored {
                    Some(value) => {
                        (place + " <-" + self.hanging(self.operand(value, Level::Or))).group()
                    }
                    None => place,
                }
            }
        }
    }

    /// Operators of one level, which break together.
    fn chain(&self, notation: &Notation, level: Level) -> Doc<'a> {
        let Notation::Infix(left, operator, right, [_, left_level, right_level]) = *notation else {
            return self.notated(notation);
        };
        let side = |term: &Term, needed: Level| match self.notation(term) {
            Some(inner) if needed == level && inner.level() == level => self.chain(&inner, level),
            _ => self.indented(self.operand(term, needed)),
        };
        side(left, left_level) + self.arena.line() + operator + " " + side(right, right_level)
    }

    /// The left of a dot, where a constructor or a number would be misread.
    pub(super) fn selected(&self, term: &Term) -> Doc<'a> {
        let misread = match term {
            Term::Name(path) => self.spellings.of(path.name).starts_with(char::is_uppercase),
            Term::Text(text) => !text.starts_with('"'),
            _ => false,
        };
        if misread {
            return self.parenthesised(self.enclosed(term));
        }
        self.operand(term, Level::Selection)
    }

    /// Whether the text of a tight `term` would run into an operator or a label before it.
    pub(super) fn starts_with_symbol(&self, term: &Term) -> bool {
        match (self.notation(term), term) {
            (Some(Notation::Prefix(..)), _) | (_, Term::Quote(_) | Term::Splice(_)) => true,
            (Some(Notation::Index(first, ..)), _) => self.starts_with_symbol(first),
            (_, Term::Field(first, _) | Term::Apply(first, _)) => self.starts_with_symbol(first),
            (_, Term::Text(text)) => text == "?",
            _ => false,
        }
    }
}
