//! Patterns reduced to what they test: no variables, no types, every record field present.

use std::fmt;
use std::rc::Rc;

use mortise_source::Symbol;

use crate::path::Path;

#[derive(Clone, Debug)]
pub enum Shape {
    Any,
    Or(Vec<Shape>),
    Node(Head, Vec<Shape>),
}

/// What a pattern demands of the outermost part of a value.
#[derive(Clone, Debug)]
pub enum Head {
    Tuple(usize),
    Record(Rc<[Symbol]>),
    Lazy,
    /// A constructor or a polymorphic tag, by its index among its kin.
    Member(Rc<Family>, usize),
    /// A constructor of an extensible type, with its arity.
    Extension(Path, usize),
    Array(usize),
    Char(u8),
    /// With the suffix of its literals.
    Integer(i64, &'static str),
    Float(f64),
    String(Rc<[u8]>),
    /// In a counterexample: a constructor or tag that the program has not named.
    Unnamed,
}

/// The constructors of a variant type, or the tags of a row.
#[derive(Debug)]
pub struct Family {
    /// Each one's name and arity.
    pub members: Vec<(Symbol, usize)>,
    pub kind: FamilyKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FamilyKind {
    Constructors,
    /// The tags of the row with this number, and whether a value may have others.
    Tags {
        row: usize,
        open: bool,
    },
}

/// Two heads in one column match the same values exactly when their keys are equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key<'a> {
    Product,
    Name(Symbol),
    Path(&'a Path),
    Number(i64),
    Text(&'a [u8]),
}

impl Head {
    pub fn arity(&self) -> usize {
        match self {
            Head::Tuple(arity) | Head::Array(arity) | Head::Extension(_, arity) => *arity,
            Head::Record(fields) => fields.len(),
            Head::Lazy => 1,
            Head::Member(family, index) => family.members[*index].1,
            _ => 0,
        }
    }

    pub fn key(&self) -> Key<'_> {
        match self {
            Head::Tuple(_) | Head::Record(_) | Head::Lazy | Head::Unnamed => Key::Product,
            Head::Member(family, index) => Key::Name(family.members[*index].0),
            Head::Extension(path, _) => Key::Path(path),
            Head::Array(length) => Key::Number(*length as i64),
            Head::Char(code) => Key::Number(i64::from(*code)),
            Head::Integer(number, _) => Key::Number(*number),
            // Adding zero makes `-0.` and `0.` one key.
            Head::Float(number) => Key::Number((number + 0.0).to_bits() as i64),
            Head::String(text) => Key::Text(text),
        }
    }

    /// Heads of the same type as `self` that are not `present`: all the constructors and tags,
    /// and one example of anything else.
    pub fn absent_kin(&self, present: impl Fn(&Head) -> bool) -> Vec<Head> {
        let first = |candidates: &mut dyn Iterator<Item = Head>| {
            candidates.filter(|head| !present(head)).take(1).collect()
        };
        match self {
            Head::Tuple(_) | Head::Record(_) | Head::Lazy => Vec::new(),
            Head::Member(family, _) => {
                let members = (0..family.members.len()).map(|at| Head::Member(family.clone(), at));
                let open = matches!(family.kind, FamilyKind::Tags { open: true, .. });
                members.filter(|head| !present(head)).chain(open.then_some(Head::Unnamed)).collect()
            }
            Head::Extension(..) | Head::Unnamed => vec![Head::Unnamed],
            Head::Array(_) => first(&mut (0..).map(Head::Array)),
            Head::Char(_) => first(&mut (b'a'..=u8::MAX).chain(0..b'a').map(Head::Char)),
            Head::Integer(_, suffix) => first(&mut (0..).map(|at| Head::Integer(at, suffix))),
            Head::Float(_) => first(&mut (0..).map(|at: u32| Head::Float(f64::from(at)))),
            Head::String(_) => first(&mut (0..).map(|at| Head::String(vec![b'*'; at].into()))),
        }
    }
}

impl Shape {
    /// Whether it needs parentheses as a constructor's argument.
    fn is_compound(&self) -> bool {
        match self {
            Shape::Node(Head::Member(..) | Head::Extension(..) | Head::Lazy, parts) => {
                !parts.is_empty()
            }
            _ => false,
        }
    }

    fn argument(&self) -> String {
        if self.is_compound() { format!("({self})") } else { self.to_string() }
    }
}

fn joined(parts: &[Shape], separator: &str) -> String {
    parts.iter().map(Shape::to_string).collect::<Vec<String>>().join(separator)
}

fn write_applied(f: &mut fmt::Formatter<'_>, name: &str, parts: &[Shape]) -> fmt::Result {
    match parts {
        [] => f.write_str(name),
        [head, tail] if name == "::" => write!(f, "{} :: {tail}", head.argument()),
        [only] => write!(f, "{name} {}", only.argument()),
        _ => write!(f, "{name} ({})", joined(parts, ", ")),
    }
}

fn write_record(f: &mut fmt::Formatter<'_>, names: &[Symbol], parts: &[Shape]) -> fmt::Result {
    let tested = names.iter().zip(parts).filter(|(_, part)| !matches!(part, Shape::Any));
    let fields: Vec<String> = tested.map(|(name, part)| format!("{name} = {part}")).collect();
    match fields.len() {
        0 => f.write_str("_"),
        count if count == names.len() => write!(f, "{{ {} }}", fields.join("; ")),
        _ => write!(f, "{{ {}; _ }}", fields.join("; ")),
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (head, parts) = match self {
            Shape::Any => return f.write_str("_"),
            Shape::Or(choices) => return write!(f, "({})", joined(choices, " | ")),
            Shape::Node(head, parts) => (head, parts),
        };
        match head {
            Head::Tuple(_) => write!(f, "({})", joined(parts, ", ")),
            Head::Record(names) => write_record(f, names, parts),
            Head::Lazy => write_applied(f, "lazy", parts),
            Head::Member(family, index) => {
                let tick = if family.kind == FamilyKind::Constructors { "" } else { "`" };
                write_applied(f, &format!("{tick}{}", family.members[*index].0), parts)
            }
            Head::Extension(path, _) => write_applied(f, &path.name(), parts),
            Head::Array(_) => write!(f, "[|{}|]", joined(parts, "; ")),
            Head::Char(code) => write!(f, "'{}'", code.escape_ascii()),
            Head::Integer(number, suffix) => write!(f, "{number}{suffix}"),
            Head::Float(number) => write!(f, "{number}."),
            Head::String(text) => write!(f, "\"{}\"", text.escape_ascii()),
            Head::Unnamed => f.write_str("_"),
        }
    }
}
