//! Semantic signatures: trees of labels whose leaves are imports and exports.
//!
//! The type of a value is not part of the tree. A leaf only says where to find it, so that
//! signatures can be built and merged before any expression is checked.

use std::rc::Rc;

use mortise_source::{Map, Span, Symbol};

use crate::syntax::ast::{FRESH_PREFIX, NodeId};
use crate::types::Type;

/// The label of the type in `[type ..]` and `[data ..]`, which no program can write.
pub const TYPE_LABEL: &str = "(type)";
/// The label of the coercions in `[data ..]`.
pub const COERCIONS_LABEL: &str = "(data)";

#[derive(Clone)]
pub enum Signature {
    Structure(Rc<Structure>),
    Leaf(Rc<Leaf>),
}

#[derive(Clone, Default)]
pub struct Structure {
    fields: Map<Symbol, Signature>,
    /// How many leaves below are imports.
    imports: usize,
    /// How many fields there are below, at any depth.
    size: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    Import,
    Export,
    /// Of a type abbreviation, which has neither.
    Transparent,
}

#[derive(Clone)]
pub struct Leaf {
    pub polarity: Polarity,
    pub component: Component,
    /// Where it is written.
    pub origin: Span,
    /// The `new` that brought it here, or else its origin.
    pub site: Span,
}

#[derive(Clone)]
pub enum Component {
    Value(ValueType),
    /// An import holds the variable that a link may define.
    Type(Type),
    Coercions {
        data: Type,
        content: Type,
    },
    Unit(UnitSignature),
}

/// Where the type of a value is found once the main pass has come by.
#[derive(Clone)]
pub enum ValueType {
    Of(NodeId),
    InInstance(Rc<ValueType>, InstanceId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstanceId(pub usize);

#[derive(Clone)]
pub struct UnitSignature {
    /// The variables of this unit are bound: they are its type imports and abstract types.
    pub unit: NodeId,
    pub body: Signature,
    /// The instances it was taken out of, innermost first, which rename its free variables.
    pub enclosing: Vec<InstanceId>,
}

impl Component {
    pub fn noun(&self) -> &'static str {
        match self {
            Component::Value(_) => "a value",
            Component::Type(_) => "a type",
            Component::Coercions { .. } => "a data type",
            Component::Unit(_) => "a unit",
        }
    }
}

impl Structure {
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (Symbol, &Signature)> {
        self.fields.iter().map(|(&label, field)| (label, field))
    }

    /// Adds a field that is not there yet.
    pub fn insert(&mut self, label: Symbol, field: Signature) {
        self.imports += field.imports();
        self.size += 1 + field.size();
        self.fields.insert(label, field);
    }

    pub fn remove(&mut self, label: Symbol) -> Option<Signature> {
        let field = self.fields.remove(&label)?;
        self.imports -= field.imports();
        self.size -= 1 + field.size();
        Some(field)
    }
}

impl FromIterator<(Symbol, Signature)> for Signature {
    fn from_iter<I: IntoIterator<Item = (Symbol, Signature)>>(fields: I) -> Signature {
        let mut structure = Structure::default();
        fields.into_iter().for_each(|(label, field)| structure.insert(label, field));
        Signature::Structure(Rc::new(structure))
    }
}

impl Signature {
    pub fn leaf(polarity: Polarity, component: Component, origin: Span) -> Signature {
        Signature::Leaf(Rc::new(Leaf { polarity, component, origin, site: origin }))
    }

    /// The signature of `[type ..]`.
    pub fn of_type(polarity: Polarity, ty: Type, origin: Span) -> Signature {
        Signature::from_iter([(
            TYPE_LABEL.into(),
            Signature::leaf(polarity, Component::Type(ty), origin),
        )])
    }

    pub fn size(&self) -> usize {
        match self {
            Signature::Structure(structure) => structure.size,
            Signature::Leaf(_) => 0,
        }
    }

    pub fn imports(&self) -> usize {
        match self {
            Signature::Structure(structure) => structure.imports,
            Signature::Leaf(leaf) => usize::from(leaf.polarity == Polarity::Import),
        }
    }

    pub fn fields(&self) -> impl Iterator<Item = (Symbol, &Signature)> {
        let structure = match self {
            Signature::Structure(structure) => Some(structure),
            Signature::Leaf(_) => None,
        };
        structure.into_iter().flat_map(|structure| structure.fields())
    }

    pub fn field(&self, label: Symbol) -> Option<&Signature> {
        match self {
            Signature::Structure(structure) => structure.fields.get(&label),
            Signature::Leaf(_) => None,
        }
    }

    pub fn at(&self, labels: &[Symbol]) -> Option<&Signature> {
        labels.iter().try_fold(self, |signature, &label| signature.field(label))
    }

    pub fn component(&self) -> Option<&Component> {
        match self {
            Signature::Leaf(leaf) => Some(&leaf.component),
            Signature::Structure(_) => None,
        }
    }

    /// What the module is itself, whatever fields it has.
    pub fn own_component(&self) -> Option<&Component> {
        self.field(TYPE_LABEL.into()).unwrap_or(self).component()
    }

    pub fn noun(&self) -> &'static str {
        self.own_component().map_or("a structure", Component::noun)
    }

    /// Visits each leaf with the labels that lead to it.
    pub fn for_each_leaf(&self, mut visit: impl FnMut(&[Symbol], &Leaf)) {
        self.walk(&mut Vec::new(), &mut visit);
    }

    fn walk(&self, labels: &mut Vec<Symbol>, visit: &mut dyn FnMut(&[Symbol], &Leaf)) {
        if let Signature::Leaf(leaf) = self {
            visit(labels, leaf);
        }
        for (label, field) in self.fields() {
            labels.push(label);
            field.walk(labels, visit);
            labels.pop();
        }
    }

    /// The leaf that `wanted` accepts and that comes first in the text, with its labels.
    pub fn first_leaf(
        &self,
        wanted: impl Fn(&[Symbol], &Leaf) -> bool,
    ) -> Option<(Vec<Symbol>, Leaf)> {
        let mut first: Option<(Vec<Symbol>, Leaf)> = None;
        self.for_each_leaf(|labels, leaf| {
            let place = |leaf: &Leaf| (leaf.site.start, leaf.origin.start);
            if wanted(labels, leaf)
                && first.as_ref().is_none_or(|(_, best)| place(leaf) < place(best))
            {
                first = Some((labels.to_vec(), leaf.clone()));
            }
        });
        first
    }

    pub fn map_leaves(&self, mut change: impl FnMut(&[Symbol], &Leaf) -> Leaf) -> Signature {
        self.rebuild(&mut Vec::new(), &mut change)
    }

    fn rebuild(
        &self,
        labels: &mut Vec<Symbol>,
        change: &mut dyn FnMut(&[Symbol], &Leaf) -> Leaf,
    ) -> Signature {
        if let Signature::Leaf(leaf) = self {
            return Signature::Leaf(Rc::new(change(labels, leaf)));
        }
        let fields = self.fields().map(|(label, field)| {
            labels.push(label);
            let field = field.rebuild(labels, change);
            labels.pop();
            (label, field)
        });
        fields.collect()
    }

    /// Swaps the polarity of the leaves that `wanted` accepts.
    pub fn flip(&self, wanted: impl Fn(&[Symbol], &Leaf) -> bool) -> Signature {
        self.map_leaves(|labels, leaf| {
            let polarity = match leaf.polarity {
                Polarity::Import if wanted(labels, leaf) => Polarity::Export,
                Polarity::Export if wanted(labels, leaf) => Polarity::Import,
                unchanged => unchanged,
            };
            Leaf { polarity, ..leaf.clone() }
        })
    }

    /// The signature with every import turned into an export.
    pub fn exported(&self) -> Signature {
        if self.imports() == 0 {
            return self.clone();
        }
        self.flip(|_, leaf| leaf.polarity == Polarity::Import)
    }
}

/// False for the hidden labels, and for the names that derived forms make up.
pub fn is_written(label: &str) -> bool {
    !label.starts_with('(') && !label.starts_with(FRESH_PREFIX)
}

/// The written labels, joined by dots.
pub fn dotted(labels: &[Symbol]) -> String {
    let written = labels.iter().map(|label| label.as_str()).filter(|label| is_written(label));
    written.collect::<Vec<&str>>().join(".")
}
