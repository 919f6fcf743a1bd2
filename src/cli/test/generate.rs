//! Makes up samples of a type.
//!
//! A size bounds how much is built. Once it is spent, a type may not lead back to itself, so
//! every attempt ends: with a smallest value, or with none if the type has no finite one.

use fastrand::Rng;
use mortise_core::Map;
use mortise_elaborate::views::{Builtin, Form, Head, Operation, View};

use super::build::{Functions, build};
use super::sample::{Make, Projection, Sample, Types, Yield, bounds};

/// How many nodes one sample may try, the discarded ones included.
const EFFORT: usize = 5_000;
/// How deep a smallest value may be.
const DEEPEST_SMALLEST: usize = 16;

const TEXTS: [&[u8]; 8] = [b"", b" ", b"  ", b"\n", b"\t", b" a ", b"\0", b"\xff"];
const CHARS: &[u8] = b" \n\t\0\xff09AZaz_,.\"\\'";
const FLOATS: [f64; 10] = [
    -0.0,
    0.1,
    1e100,
    -1e100,
    f64::MAX,
    f64::MIN_POSITIVE,
    f64::EPSILON,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];

/// The temper of one case. Most cases have no extreme value, so that one overflow cannot hide
/// every other fault, and many have so few different values that they collide.
#[derive(Clone, Copy)]
struct Mood {
    range: i64,
    /// The chances, out of 100, of a boundary and of an earlier value.
    boundary: u32,
    repeat: u32,
    /// Sizes and counts for the library, which allocates what it is asked for.
    natural: bool,
}

impl Mood {
    fn new(rng: &mut Rng) -> Mood {
        let range = [1, 2, 3, 5, 10, 10, 30, 100, 1000][rng.usize(..9)];
        let (boundary, repeat) =
            ([0, 0, 0, 5, 15, 50][rng.usize(..6)], [0, 10, 25, 50][rng.usize(..4)]);
        Mood { range, boundary, repeat, natural: false }
    }
}

/// One way to make a value of a type.
pub struct Choice {
    pub make: Make,
    pub parts: Vec<View>,
}

pub struct Generator<'a> {
    types: Types<'a>,
    rng: &'a mut Rng,
    functions: &'a mut dyn Functions,
    /// The samples that may be repeated.
    earlier: Vec<Sample>,
    mood: Mood,
    /// The types whose smallest value is being sought.
    closing: Vec<View>,
    /// How many declared types enclose the one that is being made.
    depth: usize,
    effort: usize,
    /// Why an operation last gave no value.
    pub refusal: Option<mortise_eval::Stop>,
}

impl<'a> Generator<'a> {
    pub fn new(
        types: Types<'a>,
        rng: &'a mut Rng,
        functions: &'a mut dyn Functions,
        earlier: Vec<Sample>,
    ) -> Self {
        let mood = Mood::new(rng);
        Generator {
            types,
            rng,
            functions,
            earlier,
            mood,
            closing: Vec::new(),
            depth: 0,
            effort: EFFORT,
            refusal: None,
        }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    pub fn sample(&mut self, ty: &View, size: usize) -> Option<Sample> {
        self.effort = self.effort.checked_sub(1)?;
        // Repeating a part inside the value that it belongs to would double its size.
        let may_repeat = !self.mood.natural && (is_light(ty) || self.depth == 0);
        if may_repeat && self.chance(self.mood.repeat) {
            let alike: Vec<&Sample> = self.earlier.iter().filter(|other| other.ty == *ty).collect();
            if let Some(repeated) = self.rng.choice(alike).cloned() {
                return Some(self.nearly(repeated));
            }
        }
        let sample = self.fresh(ty, size)?;
        if is_light(ty) || self.depth == 0 {
            self.earlier.push(sample.clone());
        }
        Some(sample)
    }

    /// Now and then a string differs from an earlier one only in what careless code ignores.
    fn nearly(&mut self, mut earlier: Sample) -> Sample {
        if let Make::Text(text) = &mut earlier.make {
            match self.rng.u8(..12) {
                0 => text.make_ascii_uppercase(),
                1 => text.push(b' '),
                2 => _ = text.pop(),
                _ => {}
            }
        }
        earlier
    }

    fn fresh(&mut self, ty: &View, size: usize) -> Option<Sample> {
        let make = match ty.head {
            Head::Builtin(Builtin::Float) => Make::Float(self.float().to_bits()),
            Head::Builtin(Builtin::String | Builtin::Bytes) => Make::Text(self.text(size)),
            Head::Builtin(Builtin::Char) => Make::Number(self.char().into()),
            Head::Builtin(Builtin::Unit | Builtin::Bool) => {
                Make::Number(self.rng.i64(0..=bounds(&ty.head).1))
            }
            Head::Builtin(Builtin::Int | Builtin::Int32 | Builtin::Int64 | Builtin::Nativeint) => {
                Make::Number(self.number(bounds(&ty.head)))
            }
            Head::Builtin(Builtin::List | Builtin::Array) => return Some(self.sequence(ty, size)),
            _ => return self.compound(ty, size),
        };
        Some(Sample::leaf(ty, make))
    }

    fn number(&mut self, (least, greatest): (i64, i64)) -> i64 {
        let range = self.mood.range;
        if self.mood.natural {
            self.rng.i64(0..=range)
        } else if self.chance(self.mood.boundary) {
            let any = self.rng.i64(least..=greatest) >> self.rng.u32(..greatest.ilog2());
            let edges = [
                least,
                least,
                greatest,
                greatest,
                least + 1,
                greatest - 1,
                greatest / 2 + 1,
                -1,
                0,
                255,
                256,
                any,
                any,
                any,
                any,
            ];
            edges[self.rng.usize(..edges.len())]
        } else if self.chance(40) {
            self.rng.i64(0..=range)
        } else {
            self.rng.i64(-range..=range)
        }
    }

    fn float(&mut self) -> f64 {
        if self.chance(self.mood.boundary) {
            return FLOATS[self.rng.usize(..FLOATS.len())];
        }
        let whole = self.rng.i64(-self.mood.range..=self.mood.range) as f64;
        whole + [0.0, 0.0, 0.5, self.rng.f64()][self.rng.usize(..4)]
    }

    fn char(&mut self) -> u8 {
        if self.chance(self.mood.boundary + 10) {
            CHARS[self.rng.usize(..CHARS.len())]
        } else if self.mood.range > 30 {
            self.rng.u8(if self.mood.range > 100 { 0..=255 } else { b' '..=b'~' })
        } else {
            b'a' + self.rng.u8(..=self.mood.range.min(25) as u8)
        }
    }

    fn text(&mut self, size: usize) -> Vec<u8> {
        if self.chance(self.mood.boundary + 5) {
            return TEXTS[self.rng.usize(..TEXTS.len())].to_vec();
        }
        (0..self.rng.usize(..=size + 1)).map(|_| self.char()).collect()
    }

    fn sequence(&mut self, ty: &View, size: usize) -> Sample {
        let (item, length) = (&ty.args[0], self.rng.usize(..=size));
        let share = if is_light(item) { size / 3 } else { size.saturating_sub(1) / length.max(1) };
        let parts = (0..length).map_while(|_| self.sample(item, share)).collect();
        Sample { ty: ty.clone(), make: Make::Parts, parts }
    }

    fn compound(&mut self, ty: &View, size: usize) -> Option<Sample> {
        let is_named = matches!(ty.head, Head::Declared(_) | Head::Tags(_));
        if self.closing.contains(ty) || self.closing.len() > DEEPEST_SMALLEST {
            return None;
        }
        let weigh = |choice: Choice| {
            let recurs = choice.parts.iter().any(|part| part.any(&|head| *head == ty.head));
            let weight =
                if recurs { 2 + size } else { 1 + usize::from(!choice.parts.iter().all(is_light)) };
            (weight, choice)
        };
        let mut choices: Vec<(usize, Choice)> =
            choices(self.types, ty).into_iter().map(weigh).collect();
        let (closing, depth) = (self.closing.len(), self.depth);
        self.closing.extend((is_named && size == 0).then(|| ty.clone()));
        self.depth += usize::from(is_named);
        let mut made = None;
        while made.is_none() && !choices.is_empty() {
            let choice = take_weighted(&mut choices, self.rng);
            made = self.chosen(ty, choice, size.saturating_sub(is_named.into()));
        }
        self.closing.truncate(closing);
        self.depth = depth;
        made
    }

    fn chosen(&mut self, ty: &View, Choice { make, parts }: Choice, size: usize) -> Option<Sample> {
        let heavy = parts.iter().filter(|part| !is_light(part)).count();
        let is_call = matches!(make, Make::Call(..));
        let outer = self.mood.natural;
        let in_library =
            matches!(make, Make::Call(index, _) if self.types.operations(ty)[index].in_library);
        let parts = parts.iter().map(|part| {
            self.mood.natural = in_library && part.head == Head::Builtin(Builtin::Int);
            self.sample(part, if is_light(part) { size.min(8) } else { size / heavy })
        });
        let parts: Option<Vec<Sample>> = parts.collect();
        self.mood.natural = outer;
        let sample = Sample { ty: ty.clone(), make, parts: parts? };
        let built =
            if is_call { build(&sample, self.types, self.functions) } else { return Some(sample) };
        if built.map_err(|stop| self.refusal = Some(stop)).ok().flatten().is_none() {
            // Starting again after each refusal, at every depth, would take exponential time.
            return sample.parts.into_iter().find(|part| part.ty == *ty);
        }
        Some(sample)
    }
}

fn take_weighted(choices: &mut Vec<(usize, Choice)>, rng: &mut Rng) -> Choice {
    let mut point = rng.usize(..choices.iter().map(|(weight, _)| weight).sum::<usize>());
    let mut index = 0;
    while point >= choices[index].0 {
        (point, index) = (point - choices[index].0, index + 1);
    }
    choices.swap_remove(index).1
}

/// Whether the type has no declared type in it, and so cannot lead back to an enclosing one.
fn is_light(ty: &View) -> bool {
    !ty.any(&|head| matches!(head, Head::Declared(_) | Head::Tags(_)))
}

/// The ways to make a value of a type that is neither a scalar nor a sequence, simplest first.
pub fn choices(types: Types, ty: &View) -> Vec<Choice> {
    let params = || -> Map<usize, View> { ty.args.iter().cloned().enumerate().collect() };
    let only = |make, parts| vec![Choice { make, parts }];
    match (&ty.head, types.declaration(ty).map(|declared| &declared.form)) {
        (Head::Tuple | Head::Builtin(Builtin::Lazy), _) => only(Make::Parts, ty.args.to_vec()),
        (Head::Function(_), _) => match ty.uncurried() {
            (params, result)
                if *result == View::builtin(Builtin::Int)
                    && params.len() == 2
                    && params[0] == params[1] =>
            {
                only(Make::Compare, Vec::new())
            }
            _ => only(Make::Constant, vec![ty.args[1].clone()]),
        },
        (Head::Tags(tags), _) => {
            let case = |(index, (_, payload)): (usize, &(_, Option<usize>))| Choice {
                make: Make::Case(index),
                parts: payload.iter().map(|&at| ty.args[at].unfolded(ty)).collect(),
            };
            tags.names.iter().enumerate().map(case).collect()
        }
        (_, Some(Form::Record(fields))) => {
            let params = params();
            only(Make::Parts, fields.iter().map(|(_, field)| field.instance(&params)).collect())
        }
        (_, Some(Form::Variant(constructors))) => (constructors.iter().enumerate())
            .filter_map(|(index, constructor)| {
                let mut known =
                    if constructor.result.is_some() { Map::default() } else { params() };
                let mut result =
                    constructor.result.iter().flat_map(|result| result.iter()).zip(&*ty.args);
                result.all(|(ours, wanted)| ours.matches(wanted, &mut known)).then_some(())?;
                let parts = constructor.args.iter().map(|arg| arg.instance(&known)).collect();
                Some(Choice { make: Make::Case(index), parts })
            })
            .collect(),
        (_, Some(Form::Abstract(operations))) => calls(types, operations, ty),
        _ => Vec::new(),
    }
}

/// The calls that give a value of the abstract type `ty`, or change one.
fn calls(types: Types, operations: &[Operation], ty: &View) -> Vec<Choice> {
    let mentions = |view: &View| view.any(&|head| *head == ty.head);
    let is_mutable =
        operations.iter().map(|operation| operation.ty.uncurried()).any(|(params, result)| {
            *result == View::builtin(Builtin::Unit)
                && params.iter().all(|(_, param)| is_first_order(param))
        });
    let mut found = Vec::new();
    for (index, operation) in operations.iter().enumerate() {
        let (params, result) = operation.ty.uncurried();
        let mut places = Vec::new();
        projections(types, result, &mut Vec::new(), &mut places);
        let results = places.into_iter().map(|(path, view)| (Yield::Result(path), view));
        let changed = params.iter().enumerate().filter(|_| is_mutable && !mentions(result));
        for (yielded, view) in
            results.chain(changed.map(|(at, (_, param))| (Yield::Argument(at), *param)))
        {
            let mut known = Map::default();
            if view.head == ty.head && view.matches(ty, &mut known) {
                let parts = params.iter().map(|(_, param)| param.instance(&known)).collect();
                found.push(Choice { make: Make::Call(index, yielded), parts });
            }
        }
    }
    // A made-up function may break what an operation expects of it, so it is the last resort.
    let is_plain = |choice: &Choice| choice.parts.iter().all(is_first_order);
    let can_start =
        found.iter().any(|choice| is_plain(choice) && !choice.parts.iter().any(mentions));
    found.retain(|choice| is_plain(choice) || !can_start && !choice.parts.iter().any(mentions));
    found
}

fn is_first_order(ty: &View) -> bool {
    !ty.any(&|head| matches!(head, Head::Function(_)))
}

/// Adds `result` and everything that can be taken out of it, each with the way there.
fn projections<'v>(
    types: Types,
    result: &'v View,
    path: &mut Vec<Projection>,
    found: &mut Vec<(Vec<Projection>, &'v View)>,
) {
    found.push((path.clone(), result));
    let contents = |function| vec![Projection::Contents(function)];
    let steps =
        match (&result.head, types.declaration(result).map(|declared| declared.name.as_str())) {
            (Head::Tuple, _) => (0..result.args.len())
                .map(|at| Projection::Component(at, result.args.len()))
                .collect(),
            (Head::Builtin(Builtin::List), _) => contents("List.hd"),
            (_, Some("option")) => contents("Option.get"),
            (_, Some("result")) => contents("Result.get_ok"),
            _ => Vec::new(),
        };
    for (step, part) in steps.into_iter().zip(&*result.args) {
        path.push(step);
        projections(types, part, path, found);
        path.pop();
    }
}
