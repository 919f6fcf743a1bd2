//! Identifiers, which are unique in a program, and the paths that are built on them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use mortise_source::Symbol;

use crate::types::Level;

/// One binding of a name. The stamp alone tells identifiers apart.
#[derive(Clone, Copy)]
pub struct Ident {
    pub name: Symbol,
    pub stamp: u32,
    /// No type of a lower level may mention this identifier.
    pub scope: Level,
}

impl PartialEq for Ident {
    fn eq(&self, other: &Ident) -> bool {
        self.stamp == other.stamp
    }
}

impl Eq for Ident {}

impl Hash for Ident {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.stamp);
    }
}

impl fmt::Debug for Ident {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.name, self.stamp)
    }
}

/// A compilation unit. A user's unit may have the name of one of the library's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UnitName {
    pub name: Symbol,
    pub in_library: bool,
}

/// What a name was resolved to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Path {
    Ident(Ident),
    Unit(UnitName),
    /// A member of a module.
    Dot(Rc<Path>, Symbol),
    /// `F(X)`, which occurs only in types.
    Apply(Rc<Path>, Rc<Path>),
    /// The record type in `C of { .. }`: the variant type, and the position of `C` in it.
    InlineRecord(Rc<Path>, u32),
    /// The same for an exception or extension constructor, given by its own path.
    ExtensionRecord(Rc<Path>),
}

impl Path {
    pub fn dot(&self, name: Symbol) -> Path {
        Path::Dot(Rc::new(self.clone()), name)
    }

    /// The greatest scope of the identifiers in the path.
    pub fn scope(&self) -> Level {
        match self {
            Path::Ident(ident) => ident.scope,
            Path::Unit(_) => 0,
            Path::Apply(functor, argument) => functor.scope().max(argument.scope()),
            Path::Dot(inner, _) | Path::InlineRecord(inner, _) | Path::ExtensionRecord(inner) => {
                inner.scope()
            }
        }
    }

    /// The last name in the path.
    pub fn name(&self) -> Symbol {
        match self {
            Path::Ident(Ident { name, .. })
            | Path::Unit(UnitName { name, .. })
            | Path::Dot(_, name) => *name,
            Path::Apply(inner, _) | Path::InlineRecord(inner, _) | Path::ExtensionRecord(inner) => {
                inner.name()
            }
        }
    }

    /// Whether some identifier in the path satisfies `wanted`.
    pub fn mentions(&self, wanted: &impl Fn(Ident) -> bool) -> bool {
        match self {
            Path::Ident(ident) => wanted(*ident),
            Path::Unit(_) => false,
            Path::Apply(functor, argument) => functor.mentions(wanted) || argument.mentions(wanted),
            Path::Dot(inner, _) | Path::InlineRecord(inner, _) | Path::ExtensionRecord(inner) => {
                inner.mentions(wanted)
            }
        }
    }

    /// Whether the path is a unit of the library or something inside one.
    pub fn is_in_library(&self) -> bool {
        match self {
            Path::Unit(unit) => unit.in_library,
            Path::Dot(module, _) => module.is_in_library(),
            _ => false,
        }
    }

    pub fn is_inline_record(&self) -> bool {
        matches!(self, Path::InlineRecord(..) | Path::ExtensionRecord(_))
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Path::Ident(_) | Path::Unit(_) => write!(f, "{}", self.name()),
            Path::Dot(module, name) if module.is_in_library() && module.name() == "Stdlib" => {
                write!(f, "{name}")
            }
            Path::Dot(module, name) => write!(f, "{module}.{name}"),
            Path::Apply(functor, argument) => write!(f, "{functor}({argument})"),
            Path::InlineRecord(owner, _) | Path::ExtensionRecord(owner) => {
                write!(f, "{owner}.{{..}}")
            }
        }
    }
}
