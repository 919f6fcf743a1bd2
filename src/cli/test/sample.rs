//! A value that the tester has made up, as the expression that builds it. It can be shrunk, be
//! written as source, and be built again after an axiom has mutated it.

use std::fmt::Write;

use mortise_core::{Label, Symbol};
use mortise_elaborate::views::{Builtin, Constructor, Declaration, Form, Head, Operation, View};

#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    pub ty: View,
    pub make: Make,
    pub parts: Vec<Sample>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Make {
    /// Any integer, a character, a `bool` or `()`.
    Number(i64),
    /// By its bits, so that a NaN equals itself.
    Float(u64),
    Text(Vec<u8>),
    /// A tuple, record, list, array or lazy value of the parts.
    Parts,
    /// A constructor or a tag, by its position in the type.
    Case(usize),
    /// One of the abstract type's operations, by its position, and where the value is afterwards.
    Call(usize, Yield),
    /// A function that ignores its argument, and gives the part.
    Constant,
    Compare,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Yield {
    Result(Vec<Projection>),
    /// The call is made for its effect on this argument.
    Argument(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// A position, and the width of the tuple.
    Component(usize, usize),
    /// The first field of the first constructor with any, which this function takes out.
    Contents(&'static str),
}

impl Sample {
    pub fn leaf(ty: &View, make: Make) -> Sample {
        Sample { ty: ty.clone(), make, parts: Vec::new() }
    }

    pub fn tuple(parts: Vec<Sample>) -> Sample {
        Sample {
            ty: View::new(Head::Tuple, parts.iter().map(|part| part.ty.clone())),
            make: Make::Parts,
            parts,
        }
    }

    pub fn with_parts(&self, parts: Vec<Sample>) -> Sample {
        Sample { ty: self.ty.clone(), make: self.make.clone(), parts }
    }

    /// Visits this sample, then everything in it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Sample)) {
        visit(self);
        self.parts.iter().for_each(|part| part.walk(visit));
    }
}

/// The declarations that the types of one axiom refer to.
#[derive(Clone, Copy)]
pub struct Types<'a>(pub &'a [Declaration]);

impl<'a> Types<'a> {
    pub fn declaration(self, ty: &View) -> Option<&'a Declaration> {
        let Head::Declared(index) = ty.head else { return None };
        Some(&self.0[index])
    }

    pub fn constructors(self, ty: &View) -> &'a [Constructor] {
        match self.declaration(ty).map(|declared| &declared.form) {
            Some(Form::Variant(constructors)) => constructors,
            _ => &[],
        }
    }

    pub fn operations(self, ty: &View) -> &'a [Operation] {
        match self.declaration(ty).map(|declared| &declared.form) {
            Some(Form::Abstract(operations)) => operations,
            _ => &[],
        }
    }

    /// Source text that evaluates to the sample.
    pub fn source(self, sample: &Sample) -> String {
        self.written(sample).0
    }

    fn argument(self, sample: &Sample) -> String {
        parenthesised(self.written(sample))
    }

    fn joined(self, samples: &[Sample], between: &str) -> String {
        samples.iter().map(|part| self.source(part)).collect::<Vec<_>>().join(between)
    }

    fn record(self, names: impl Iterator<Item = String>, values: &[Sample]) -> String {
        let fields =
            names.zip(values).map(|(name, value)| format!("{name} = {}", self.source(value)));
        format!("{{{}}}", fields.collect::<Vec<_>>().join("; "))
    }

    fn written(self, sample: &Sample) -> Written {
        let Sample { ty, make, parts } = sample;
        let applied = |name: &str| (format!("{name} {}", self.argument(&parts[0])), Fit::Loose);
        let closed = |text: String| (text, Fit::Closed);
        match (make, &ty.head) {
            (Make::Number(number), _) => signed(number_text(*number, &ty.head)),
            (Make::Float(bits), _) => signed(float_text(f64::from_bits(*bits))),
            (Make::Text(text), Head::Builtin(Builtin::Bytes)) => {
                (format!("Bytes.of_string {}", quoted(text, b'"')), Fit::Loose)
            }
            (Make::Text(text), _) => closed(quoted(text, b'"')),
            (Make::Constant, _) => closed(format!("(fun _ -> {})", self.source(&parts[0]))),
            (Make::Compare, _) => closed("compare".to_owned()),
            (Make::Call(operation, yielded), _) => {
                self.call(&self.operations(ty)[*operation], yielded, parts)
            }
            (Make::Case(tag), Head::Tags(tags)) if parts.is_empty() => {
                closed(format!("`{}", tags.names[*tag].0))
            }
            (Make::Case(tag), Head::Tags(tags)) => applied(&format!("`{}", tags.names[*tag].0)),
            (_, Head::Builtin(Builtin::List)) => closed(format!("[{}]", self.joined(parts, "; "))),
            (_, Head::Builtin(Builtin::Array)) => {
                closed(format!("[|{}|]", self.joined(parts, "; ")))
            }
            (_, Head::Builtin(Builtin::Lazy)) => applied("lazy"),
            (_, Head::Declared(index)) => match (make, &self.0[*index]) {
                (_, declared) if declared.name == "ref" => applied("ref"),
                (Make::Parts, declared) => closed(self.record(declared.labels(), parts)),
                (Make::Case(case), declared) => {
                    let constructor = &self.constructors(ty)[*case];
                    let name = declared.qualified(constructor.name);
                    let args = match (&constructor.fields, &parts[..]) {
                        (Some(fields), _) => {
                            self.record(fields.iter().map(Symbol::to_string), parts)
                        }
                        (None, []) => return closed(name),
                        (None, [only]) => self.argument(only),
                        (None, _) => format!("({})", self.joined(parts, ", ")),
                    };
                    (format!("{name} {args}"), Fit::Loose)
                }
                _ => closed("_".to_owned()),
            },
            _ => closed(format!("({})", self.joined(parts, ", "))),
        }
    }

    fn call(self, operation: &Operation, yielded: &Yield, args: &[Sample]) -> Written {
        let (params, result) = operation.ty.uncurried();
        let mut text = operation.name.clone();
        for (index, ((label, _), arg)) in params.iter().zip(args).enumerate() {
            let value = if *yielded == Yield::Argument(index) {
                "it".to_owned()
            } else {
                self.argument(arg)
            };
            let _ = match label {
                Label::None => write!(text, " {value}"),
                Label::Named(name) => write!(text, " ~{name}:{value}"),
                Label::Optional(_) if value == "None" => Ok(()),
                Label::Optional(name) => write!(text, " ?{name}:{value}"),
            };
        }
        let call = (text, if args.is_empty() { Fit::Closed } else { Fit::Loose });
        match yielded {
            Yield::Result(projections) => projections.iter().fold(call, projected),
            Yield::Argument(index) => {
                let is_unit = result.head == Head::Builtin(Builtin::Unit);
                let effect = if is_unit { call.0 } else { format!("ignore ({})", call.0) };
                let before = self.source(&args[*index]);
                let text = match (&args[*index].make, before.strip_suffix(" it)")) {
                    (Make::Call(_, Yield::Argument(_)), Some(steps)) => {
                        format!("{steps} {effect}; it)")
                    }
                    _ => format!("(let it = {before} in {effect}; it)"),
                };
                (text, Fit::Closed)
            }
        }
    }
}

/// Whether text can stand as an argument.
#[derive(PartialEq)]
enum Fit {
    Closed,
    Loose,
}

type Written = (String, Fit);

fn parenthesised((text, fit): Written) -> String {
    if fit == Fit::Closed { text } else { format!("({text})") }
}

fn signed(text: String) -> Written {
    let fit = if text.starts_with('-') { Fit::Loose } else { Fit::Closed };
    (text, fit)
}

fn projected(whole: Written, projection: &Projection) -> Written {
    let function = match *projection {
        Projection::Contents(function) => function.to_owned(),
        Projection::Component(index, 2) => ["fst", "snd"][index].to_owned(),
        Projection::Component(index, width) => {
            let pattern: Vec<&str> =
                (0..width).map(|at| if at == index { "x" } else { "_" }).collect();
            format!("(fun ({}) -> x)", pattern.join(", "))
        }
    };
    (format!("{function} {}", parenthesised(whole)), Fit::Loose)
}

/// The least and the greatest value of a type of numbers.
pub fn bounds(head: &Head) -> (i64, i64) {
    match head {
        Head::Builtin(Builtin::Unit) => (0, 0),
        Head::Builtin(Builtin::Bool) => (0, 1),
        Head::Builtin(Builtin::Char) => (0, 255),
        Head::Builtin(Builtin::Int32) => (i32::MIN.into(), i32::MAX.into()),
        Head::Builtin(Builtin::Int) => (i64::MIN / 2, i64::MAX / 2),
        _ => (i64::MIN, i64::MAX),
    }
}

fn number_text(number: i64, head: &Head) -> String {
    let (module, suffix) = match head {
        Head::Builtin(Builtin::Unit) => return "()".to_owned(),
        Head::Builtin(Builtin::Bool) => return (number != 0).to_string(),
        Head::Builtin(Builtin::Char) => return quoted(&[number as u8], b'\''),
        Head::Builtin(Builtin::Int32) => ("Int32.", "l"),
        Head::Builtin(Builtin::Int64) => ("Int64.", "L"),
        Head::Builtin(Builtin::Nativeint) => ("Nativeint.", "n"),
        _ => ("", ""),
    };
    match bounds(head) {
        (least, _) if number == least => format!("{module}min_int"),
        (_, greatest) if number == greatest => format!("{module}max_int"),
        _ => format!("{number}{suffix}"),
    }
}

fn float_text(number: f64) -> String {
    match format!("{number:?}") {
        _ if number.is_nan() => "nan".to_owned(),
        _ if number == f64::INFINITY => "infinity".to_owned(),
        _ if number == f64::NEG_INFINITY => "neg_infinity".to_owned(),
        digits if digits.ends_with(".0") => digits[..digits.len() - 1].to_owned(),
        digits => digits,
    }
}

fn quoted(text: &[u8], quote: u8) -> String {
    let escaped = text.iter().map(|&byte| match byte {
        b'\n' => "\\n".to_owned(),
        b'\t' => "\\t".to_owned(),
        _ if byte == quote || byte == b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03}"),
    });
    format!("{0}{1}{0}", char::from(quote), escaped.collect::<String>())
}
