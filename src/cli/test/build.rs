//! Makes the evaluator's value of a sample.

use mortise_core::tag_hash;
use mortise_elaborate::views::{Builtin, Form, Head};
use mortise_eval::value::{integer, string, tag};
use mortise_eval::{Boxed, Stop, Value};

use super::sample::{Make, Projection, Sample, Types, Yield};

/// The functions that an axiom hands over, and the means to call them.
pub trait Functions {
    /// It takes `()` before its own arguments.
    fn operation(&self, index: usize) -> Value;
    fn compare(&self) -> Value;
    /// `fun result _ -> result`
    fn constant(&self) -> Value;
    fn call(&mut self, function: &Value, args: Vec<Value>) -> Result<Value, Stop>;
}

/// `None` if an operation gave nothing to take out, such as `None` or `[]`.
pub fn build(
    sample: &Sample,
    types: Types,
    functions: &mut dyn Functions,
) -> Result<Option<Value>, Stop> {
    let mut parts = Vec::with_capacity(sample.parts.len());
    for part in &sample.parts {
        let Some(value) = build(part, types, functions)? else { return Ok(None) };
        parts.push(value);
    }
    let block = |tag: u32| Value::block_from(tag, parts.len(), |index| parts[index].clone());
    Ok(Some(match (&sample.make, &sample.ty.head) {
        (&Make::Number(number), Head::Builtin(Builtin::Int32)) => {
            Value::boxed(Boxed::Int32(number as i32))
        }
        (&Make::Number(number), Head::Builtin(Builtin::Int64)) => {
            Value::boxed(Boxed::Int64(number))
        }
        (&Make::Number(number), Head::Builtin(Builtin::Nativeint)) => {
            Value::boxed(Boxed::NativeInt(number))
        }
        (&Make::Number(number), _) => integer(number),
        (&Make::Float(bits), _) => Value::from(f64::from_bits(bits)),
        (Make::Text(text), _) => string(text),
        (Make::Compare, _) => functions.compare(),
        (Make::Constant, _) => functions.call(&functions.constant(), parts)?,
        (Make::Call(operation, yielded), _) => {
            let function = functions.operation(types.operations(&sample.ty)[*operation].index);
            let result = functions.call(&function, [&[Value::ZERO], &parts[..]].concat())?;
            match yielded {
                Yield::Argument(index) => parts.swap_remove(*index),
                Yield::Result(projections) => {
                    return Ok(projections.iter().try_fold(result, project));
                }
            }
        }
        (&Make::Case(case), Head::Tags(tags)) => {
            let hash = integer(tag_hash(&tags.names[case].0).into());
            parts.pop().map_or(hash.clone(), |payload| Value::block(0, [hash, payload]))
        }
        (&Make::Case(case), _) => {
            let earlier = types.constructors(&sample.ty)[..case].iter();
            let number = earlier.filter(|other| other.args.is_empty() == parts.is_empty()).count();
            if parts.is_empty() { integer(number as i64) } else { block(number as u32) }
        }
        (Make::Parts, Head::Builtin(Builtin::List)) => {
            parts.into_iter().rfold(Value::ZERO, |rest, item| Value::block(0, [item, rest]))
        }
        (Make::Parts, Head::Builtin(Builtin::Array)) => block(tag::ARRAY),
        (Make::Parts, Head::Builtin(Builtin::Lazy)) => block(tag::FORCED),
        (Make::Parts, _) => match types.declaration(&sample.ty).map(|declared| &declared.form) {
            Some(Form::Record(fields))
                if fields.iter().all(|(_, ty)| ty.head == Head::Builtin(Builtin::Float)) =>
            {
                block(tag::FLOAT_RECORD)
            }
            _ => block(0),
        },
    }))
}

fn project(whole: Value, projection: &Projection) -> Option<Value> {
    match *projection {
        Projection::Component(index, _) => Some(whole.field(index)),
        Projection::Contents(_) => (whole.tag() == Some(0)).then(|| whole.field(0)),
    }
}
