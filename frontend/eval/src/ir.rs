//! The form between Core and closures: variables are slots, and patterns are switches.

use std::rc::Rc;

use mortise_core::{External, Prim, Span, Symbol, Type};

use crate::{Call, Stop, Value};

/// An index in the frame.
pub type Slot = usize;
/// An index in one function's [`Ir::Join`] points.
pub type Label = usize;

/// Where a value can be read without running anything.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Local(Slot),
    /// A field of the block in a slot.
    Field(Slot, usize),
}

pub enum Ir {
    Const(Value),
    Read(Place),
    /// The last read of a slot, which may empty it.
    Move(Slot),
    /// The operands are evaluated from the last to the first.
    Op(Op, Vec<Ir>),
    Sequence(Vec<Step>, Box<Ir>),
    If(Box<[Ir; 3]>),
    Switch(Box<Switch>),
    /// The body may end in a jump to any of the labels.
    Join(Vec<(Label, Ir)>, Box<Ir>),
    Jump(Label),
    Try(Box<Try>),
    Loop(Box<Loop>),
    Call(Box<Application>),
}

pub enum Step {
    Bind(Slot, Ir),
    Do(Ir),
}

pub enum Op {
    Prim(Prim),
    /// A comparison of two integers.
    IntOrder(Prim),
    FloatOrder(Prim),
    /// A block with this tag.
    Build(u32),
    /// The elements, then the tail.
    List,
    Get(usize),
    Set(usize),
    /// Writes a `ref` that is kept in a slot.
    Assign(Slot),
    /// The closure of a function that shares the operand's captures.
    Sibling(usize),
    /// Makes the first block a copy of the second.
    Patch,
    /// Puts an identity, the first operand, in an inline record.
    Brand,
    NewIdentity(Symbol),
    HasIdentity,
    /// Here and in the next two, the frame is free from this slot on.
    Force(Slot),
    ReadCell(Slot),
    Host(Slot, Box<HostCall>),
    /// Takes a value and a destination. Each path leads from the value to a gap.
    Fill(Vec<Vec<usize>>),
    /// The result of an `alloc`, from its root.
    Release,
    /// Records a call, once its operand has a value.
    Enter(Call),
    /// Forgets the calls that its operand recorded, and bounds their depth.
    Nested,
    Stop(Stop),
}

pub struct HostCall {
    pub request: Request,
    pub types: Vec<Type>,
    pub span: Span,
}

pub enum Request {
    External(Rc<External>),
    Staging(Prim),
}

pub struct Switch {
    pub subject: Ir,
    pub arms: Vec<(Key, Ir)>,
    /// `None` if the arms cover the type.
    pub default: Option<Ir>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    Int(i64),
    Tag(u32),
}

/// Puts the value or exception of `body` in `slot`, and goes on accordingly.
pub struct Try {
    pub body: Ir,
    pub slot: Slot,
    pub returned: Ir,
    pub raised: Ir,
}

pub struct Loop {
    pub kind: LoopKind,
    pub body: Ir,
    /// The slots below this one hold variables from outside.
    pub first_inner: Slot,
    /// The steps that one turn is charged.
    pub cost: i64,
}

pub enum LoopKind {
    While(Ir),
    /// The index is in the first inner slot.
    For {
        first: Ir,
        last: Ir,
        downward: bool,
    },
}

pub struct Application {
    pub callee: Callee,
    /// Evaluated from the last to the first, each for a slot of the callee. A tail call leaves
    /// out those that are in place already.
    pub args: Vec<(Slot, Ir)>,
    /// The slots of the callee that the call sets up, whether or not `args` has them.
    pub count: usize,
    /// The first slot that the caller no longer needs.
    pub base: Slot,
    pub tail: bool,
}

pub enum Callee {
    /// A function by number. Its closure, if it needs it, follows its arguments.
    Known(usize),
    Unknown(Ir),
}

impl Ir {
    pub const UNIT: Ir = Ir::Const(Value::ZERO);

    pub fn local(slot: Slot) -> Ir {
        Ir::Read(Place::Local(slot))
    }

    pub fn stop(stop: Stop) -> Ir {
        Ir::Op(Op::Stop(stop), Vec::new())
    }

    pub fn sequence(steps: Vec<Step>, result: Ir) -> Ir {
        if steps.is_empty() { result } else { Ir::Sequence(steps, Box::new(result)) }
    }

    pub fn branch(condition: Ir, yes: Ir, no: Ir) -> Ir {
        Ir::If(Box::new([condition, yes, no]))
    }

    pub fn join(label: Label, target: Ir, body: Ir) -> Ir {
        Ir::Join(vec![(label, target)], Box::new(body))
    }

    pub fn field(self, index: usize) -> Ir {
        match self {
            Ir::Read(Place::Local(slot)) => Ir::Read(Place::Field(slot, index)),
            block => Ir::Op(Op::Get(index), vec![block]),
        }
    }
}
