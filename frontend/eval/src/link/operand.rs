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

/// An operand in the form that a node holds. An enum would be read through a jump table, which
/// costs more than these few tests; and the check of the slot's bounds is one of them.
pub struct Input {
    /// Beyond every frame, unless the value or its block is in a slot.
    slot: u32,
    field: Option<u32>,
    moves: bool,
    node: Option<Node>,
    float: Option<Node<u64>>,
    constant: Value,
}

impl From<Operand> for Input {
    fn from(operand: Operand) -> Input {
        let unit = Input {
            slot: u32::MAX,
            field: None,
            moves: false,
            node: None,
            float: None,
            constant: Value::ZERO,
        };
        match operand {
            Operand::Local(slot) => Input { slot: slot as u32, ..unit },
            Operand::Move(slot) => Input { slot: slot as u32, moves: true, ..unit },
            Operand::Field(slot, index) => {
                Input { slot: slot as u32, field: Some(index as u32), ..unit }
            }
            Operand::Const(constant) => Input { constant, ..unit },
            Operand::Node(node) => Input { node: Some(node), ..unit },
            Operand::Float(node) => Input { float: Some(node), ..unit },
        }
    }
}

impl Input {
    #[inline(always)]
    pub fn value(&self, frame: &mut Frame, context: &Context) -> Outcome {
        if let Some(held) = frame.get_mut(self.slot as usize) {
            Ok(match self.field {
                Some(index) => held.field(index as usize),
                None if self.moves => std::mem::take(held),
                None => held.clone(),
            })
        } else if let Some(node) = &self.node {
            node(frame, context)
        } else if let Some(node) = &self.float {
            boxed_float(node, frame, context)
        } else {
            Ok(self.constant.clone())
        }
    }

    #[inline(always)]
    pub fn int(&self, frame: &mut Frame, context: &Context) -> Outcome<Int> {
        if let Some(held) = frame.get(self.slot as usize) {
            Ok(self.field.map_or(held.to_int(), |index| held.int_field(index as usize)))
        } else if let Some(node) = &self.node {
            node(frame, context).map(Value::into_int)
        } else {
            Ok(self.constant.to_int())
        }
    }

    #[inline(always)]
    pub fn float(&self, frame: &mut Frame, context: &Context) -> Outcome<f64> {
        if let Some(held) = frame.get(self.slot as usize) {
            Ok(self.field.map_or_else(|| held.to_float(), |index| held.float_field(index as usize)))
        } else if let Some(node) = &self.float {
            node(frame, context).map(f64::from_bits)
        } else if let Some(node) = &self.node {
            Ok(node(frame, context)?.to_float())
        } else {
            Ok(self.constant.to_float())
        }
    }

    /// Looks at a value that is no float, without counting a reference where that can be saved.
    #[inline(always)]
    pub fn inspect<T>(
        &self,
        frame: &mut Frame,
        context: &Context,
        look: impl FnOnce(&Value) -> T,
    ) -> Outcome<T> {
        Ok(if let Some(held) = frame.get(self.slot as usize) {
            match self.field {
                Some(index) => look(&held.field(index as usize)),
                None => look(held),
            }
        } else if let Some(node) = &self.node {
            look(&node(frame, context)?)
        } else {
            look(&self.constant)
        })
    }
}

impl Operand {
    /// For where the value is needed by a call anyway.
    pub fn into_node(self) -> Node {
        match self {
            Operand::Node(node) => node,
            Operand::Local(slot) => Box::new(move |frame, _| Ok(frame[slot].clone())),
            Operand::Move(slot) => Box::new(move |frame, _| Ok(std::mem::take(&mut frame[slot]))),
            Operand::Field(slot, index) => Box::new(move |frame, _| Ok(frame[slot].field(index))),
            Operand::Const(value) => Box::new(move |_, _| Ok(value.clone())),
            Operand::Float(node) => {
                Box::new(move |frame, context| boxed_float(&node, frame, context))
            }
        }
    }
}

/// Exactly `N` operands.
pub fn exactly<T: From<Operand>, const N: usize>(operands: Vec<Operand>) -> [T; N] {
    let mut operands = operands.into_iter();
    std::array::from_fn(|_| operands.next().unwrap_or(Operand::Const(Value::ZERO)).into())
}

pub fn inputs<const N: usize>(operands: Vec<Operand>) -> [Input; N] {
    exactly(operands)
}

pub fn all_inputs(operands: Vec<Operand>) -> Box<[Input]> {
    operands.into_iter().map(Input::from).collect()
}

/// The values of `operands`, which are evaluated from the last to the first.
#[inline(always)]
pub fn values<const N: usize>(
    operands: &[Input; N],
    frame: &mut Frame,
    context: &Context,
) -> Outcome<[Value; N]> {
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
pub fn all_values(operands: &[Input], frame: &mut Frame, context: &Context) -> Outcome<Vec<Value>> {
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

impl IntSource for Input {
    #[inline(always)]
    fn read(&self, frame: &mut Frame, context: &Context) -> Outcome<Int> {
        self.int(frame, context)
    }
}

/// Evaluates `$body` with two operands rebound to [`IntSource`]s, of their own types in the
/// commonest cases.
macro_rules! with_int_sources {
    ($left:ident, $right:ident, $body:expr) => {{
        use $crate::link::operand::Operand::{Const, Local, Move, Node};
        use $crate::link::operand::{InSlot, Input};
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
            (left, right) => {
                let ($left, $right) = (Input::from(left), Input::from(right));
                $body
            }
        }
    }};
}

pub(crate) use with_int_sources;
