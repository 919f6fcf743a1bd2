//! The operands of a node. Reading a slot, a field or a constant is not worth a call.

use mortise_runtime::Int;

use crate::Value;
use crate::context::{Context, Frame, Node, Outcome};
use crate::ir::Slot;

pub enum Operand {
    Local(Slot),
    Move(Slot),
    Field(Slot, usize),
    Const(Value),
    Node(Node),
    /// Gives the bits of a float, which is boxed only if it is kept.
    Float(Node<u64>),
}

pub fn node(run: impl Fn(&mut Frame, &Context) -> Outcome + 'static) -> Operand {
    Operand::Node(Box::new(run))
}

pub fn float_node(run: impl Fn(&mut Frame, &Context) -> Outcome<f64> + 'static) -> Operand {
    Operand::Float(Box::new(move |frame, context| run(frame, context).map(f64::to_bits)))
}

#[inline(never)]
fn boxed_float(node: &Node<u64>, frame: &mut Frame, context: &Context) -> Outcome {
    node(frame, context).map(|bits| Value::from(f64::from_bits(bits)))
}

impl Operand {
    #[inline(always)]
    pub fn value(&self, frame: &mut Frame, context: &Context) -> Outcome {
        match self {
            Operand::Local(slot) => Ok(frame[*slot].clone()),
            Operand::Move(slot) => Ok(std::mem::take(&mut frame[*slot])),
            Operand::Field(slot, index) => Ok(frame[*slot].field(*index)),
            Operand::Const(value) => Ok(value.clone()),
            Operand::Node(node) => node(frame, context),
            Operand::Float(node) => boxed_float(node, frame, context),
        }
    }

    #[inline(always)]
    pub fn int(&self, frame: &mut Frame, context: &Context) -> Outcome<Int> {
        match self {
            Operand::Local(slot) | Operand::Move(slot) => Ok(frame[*slot].to_int()),
            Operand::Field(slot, index) => Ok(frame[*slot].int_field(*index)),
            Operand::Const(value) => Ok(value.to_int()),
            Operand::Node(node) => node(frame, context).map(Value::into_int),
            Operand::Float(_) => Ok(Int::default()),
        }
    }

    #[inline(always)]
    pub fn float(&self, frame: &mut Frame, context: &Context) -> Outcome<f64> {
        match self {
            Operand::Local(slot) | Operand::Move(slot) => Ok(frame[*slot].to_float()),
            Operand::Field(slot, index) => Ok(frame[*slot].float_field(*index)),
            Operand::Const(value) => Ok(value.to_float()),
            Operand::Node(node) => Ok(node(frame, context)?.to_float()),
            Operand::Float(node) => node(frame, context).map(f64::from_bits),
        }
    }

    /// Looks at the value without counting a reference, where that can be saved.
    #[inline(always)]
    pub fn inspect<T>(&self, frame: &mut Frame, context: &Context, look: impl FnOnce(&Value) -> T) -> Outcome<T> {
        Ok(match self {
            Operand::Local(slot) | Operand::Move(slot) => look(&frame[*slot]),
            Operand::Const(value) => look(value),
            _ => look(&self.value(frame, context)?),
        })
    }

    /// For where the value is needed by a call anyway.
    pub fn into_node(self) -> Node {
        match self {
            Operand::Node(node) => node,
            Operand::Local(slot) => Box::new(move |frame, _| Ok(frame[slot].clone())),
            Operand::Move(slot) => Box::new(move |frame, _| Ok(std::mem::take(&mut frame[slot]))),
            Operand::Field(slot, index) => Box::new(move |frame, _| Ok(frame[slot].field(index))),
            Operand::Const(value) => Box::new(move |_, _| Ok(value.clone())),
            Operand::Float(node) => Box::new(move |frame, context| boxed_float(&node, frame, context)),
        }
    }
}

/// Exactly `N` operands.
pub fn exactly<const N: usize>(operands: Vec<Operand>) -> [Operand; N] {
    let mut operands = operands.into_iter();
    std::array::from_fn(|_| operands.next().unwrap_or(Operand::Const(Value::ZERO)))
}

/// The values of `operands`, which are evaluated from the last to the first.
#[inline(always)]
pub fn values<const N: usize>(operands: &[Operand; N], frame: &mut Frame, context: &Context) -> Outcome<[Value; N]> {
    let mut values = [const { Value::ZERO }; N];
    // Written out, since a loop would keep the values in memory.
    macro_rules! evaluate {
        ($($index:literal)*) => {$(
            if let (Some(value), Some(operand)) = (values.get_mut($index), operands.get($index)) {
                *value = operand.value(frame, context)?;
            }
        )*};
    }
    const { assert!(N <= 6) };
    evaluate!(5 4 3 2 1 0);
    Ok(values)
}

/// As [`values`], for any number.
pub fn all_values(operands: &[Operand], frame: &mut Frame, context: &Context) -> Outcome<Vec<Value>> {
    let mut values = vec![Value::ZERO; operands.len()];
    for (value, operand) in values.iter_mut().zip(operands).rev() {
        *value = operand.value(frame, context)?;
    }
    Ok(values)
}

/// An integer operand whose sort is known when the node is made.
pub trait IntSource: 'static {
    fn read(&self, frame: &mut Frame, context: &Context) -> Outcome<Int>;
}

pub struct InSlot(pub Slot);

impl IntSource for InSlot {
    #[inline(always)]
    fn read(&self, frame: &mut Frame, _: &Context) -> Outcome<Int> {
        Ok(frame[self.0].to_int())
    }
}

impl IntSource for Int {
    #[inline(always)]
    fn read(&self, _: &mut Frame, _: &Context) -> Outcome<Int> {
        Ok(*self)
    }
}

impl IntSource for Node {
    #[inline(always)]
    fn read(&self, frame: &mut Frame, context: &Context) -> Outcome<Int> {
        self(frame, context).map(Value::into_int)
    }
}

impl IntSource for Operand {
    #[inline(always)]
    fn read(&self, frame: &mut Frame, context: &Context) -> Outcome<Int> {
        self.int(frame, context)
    }
}

/// Evaluates `$body` with two operands rebound to [`IntSource`]s, of their own types in the
/// commonest cases.
macro_rules! with_int_sources {
    ($left:ident, $right:ident, $body:expr) => {{
        use $crate::link::operand::InSlot;
        use $crate::link::operand::Operand::{Const, Local, Move, Node};
        match ($left, $right) {
            (Local(left) | Move(left), Const(right)) => {
                let ($left, $right) = (InSlot(left), right.to_int());
                $body
            }
            (Local(left) | Move(left), Local(right) | Move(right)) => {
                let ($left, $right) = (InSlot(left), InSlot(right));
                $body
            }
            (Node($left), Const(right)) => {
                let $right = right.to_int();
                $body
            }
            ($left, $right) => $body,
        }
    }};
}

pub(crate) use with_int_sources;
