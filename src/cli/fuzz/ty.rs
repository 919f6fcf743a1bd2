//! The types of generated programs, and the patterns over them that forms are written with.

use std::collections::BTreeMap;
use std::fmt;

use fastrand::Rng;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    /// Also `*` and `->`, with two arguments.
    Named(&'static str, Vec<Ty>),
    /// In a pattern, a capital letter.
    Variable(char),
    /// A type that code must treat as unknown, by the number of the term that introduces it.
    Abstract(u32),
}

pub type Substitution = BTreeMap<char, Ty>;

const BASE: [&str; 9] = ["int", "int", "int", "bool", "string", "float", "unit", "tag", "point"];
const IMMUTABLE: [&str; 4] = ["list", "list", "option", "tree"];
const MUTABLE: [&str; 4] = ["ref", "array", "cell", "shape"];

fn stands_for_data(letter: char) -> bool {
    matches!(letter, 'D' | 'E')
}

impl Ty {
    pub const ITEM: Ty = Ty::Named("item", Vec::new());

    /// Reads ML's syntax, in which every token is set off by spaces but for parentheses.
    pub fn parse(text: &'static str) -> Ty {
        let text = text.trim();
        for operator in ["->", "*"] {
            let is_outermost = |&(at, _): &(usize, &str)| {
                text[..at].matches('(').count() == text[..at].matches(')').count()
            };
            if let Some((at, _)) = text.match_indices(operator).find(is_outermost) {
                return Ty::Named(
                    operator,
                    vec![Ty::parse(&text[..at]), Ty::parse(&text[at + operator.len()..])],
                );
            }
        }
        match (text.strip_suffix(')'), text.rsplit_once(' '), text.parse()) {
            (Some(inner), ..) => Ty::parse(&inner[1..]),
            (_, Some((argument, name)), _) => Ty::Named(name, vec![Ty::parse(argument)]),
            (.., Ok(letter)) => Ty::Variable(letter),
            _ => Ty::Named(text, Vec::new()),
        }
    }

    /// A type of at most `depth` constructors; with `data`, one that can be compared and stored.
    pub fn random(rng: &mut Rng, depth: u32, data: bool) -> Ty {
        let inner = |rng: &mut Rng, data| Ty::random(rng, depth - 1, data);
        let one_of = |rng: &mut Rng, names: &[&'static str]| names[rng.usize(..names.len())];
        match if depth == 0 { 0 } else { rng.u8(..16) } {
            8..=10 => Ty::Named(one_of(rng, &IMMUTABLE), vec![inner(rng, data)]),
            11 | 12 => Ty::Named(one_of(rng, &MUTABLE), vec![inner(rng, true)]),
            13 => Ty::Named("*", vec![inner(rng, data), inner(rng, data)]),
            14 | 15 if !data => Ty::Named("->", vec![inner(rng, false), inner(rng, false)]),
            _ => Ty::Named(one_of(rng, &BASE), Vec::new()),
        }
    }

    fn is_data(&self) -> bool {
        matches!(self, Ty::Named(name, args) if !matches!(*name, "->" | "lazy_t") && args.iter().all(Ty::is_data))
    }

    /// Whether `ty` is an instance of this pattern, which extends `known`.
    pub fn matches(&self, ty: &Ty, known: &mut Substitution) -> bool {
        match (self, ty) {
            (Ty::Variable(letter), _) => {
                (ty.is_data() || !stands_for_data(*letter))
                    && known.entry(*letter).or_insert_with(|| ty.clone()) == ty
            }
            (Ty::Named(name, patterns), Ty::Named(other, args)) => {
                name == other
                    && patterns.iter().zip(args).all(|(pattern, arg)| pattern.matches(arg, known))
            }
            _ => false,
        }
    }

    /// This pattern under `known`, to which `choose(letter, is_data)` adds what it lacks.
    pub fn instance(
        &self,
        known: &mut Substitution,
        choose: &mut impl FnMut(char, bool) -> Ty,
    ) -> Ty {
        match self {
            Ty::Variable(letter) => known
                .entry(*letter)
                .or_insert_with(|| choose(*letter, stands_for_data(*letter)))
                .clone(),
            Ty::Named(name, args) => {
                Ty::Named(name, args.iter().map(|arg| arg.instance(known, choose)).collect())
            }
            Ty::Abstract(_) => self.clone(),
        }
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ty::Named(name, args) => match &args[..] {
                [left, right] => write!(f, "({left} {name} {right})"),
                [argument] => write!(f, "{argument} {name}"),
                _ => f.write_str(name),
            },
            _ => f.write_str("_"),
        }
    }
}
