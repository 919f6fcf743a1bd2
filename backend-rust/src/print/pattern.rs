//! Matches a pattern against a value in place, binding references into it.
//!
//! Rust's patterns stop at a pointer, so a pattern becomes one Rust pattern and a list of
//! [`Step`]s that go on from there, depth first and from left to right. A GADT's witness is
//! therefore tested before the boxes whose types it gives are opened.

use mortise_core::{CtorId, Literal, Pattern, PatternKind, VarId, builtin};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Body, Code, Level, Place, code, tupled};
use super::function::Writer;
use super::literal::{literal, plain};
use super::scope::Mode;

pub enum Step {
    Bind { pattern: TokenStream, value: Code, can_fail: bool },
    Test(Code),
}

impl Step {
    pub fn can_fail(&self) -> bool {
        matches!(self, Step::Test(_) | Step::Bind { can_fail: true, .. })
    }
}

/// `if step && step`, or nothing.
pub fn guard(steps: impl IntoIterator<Item = Step>) -> Option<TokenStream> {
    let condition = |step| match step {
        Step::Bind { pattern, value, .. } => {
            let value = value.at(Level::Compare);
            quote!(let #pattern = #value)
        }
        Step::Test(test) => test.at(Level::And).tokens,
    };
    let conditions: Vec<TokenStream> = steps.into_iter().map(condition).collect();
    (!conditions.is_empty()).then(|| quote!(if #(#conditions)&&*))
}

/// Takes steps that are known to succeed.
pub fn take_steps(steps: impl IntoIterator<Item = Step>, body: &mut Body) {
    for step in steps {
        match step {
            Step::Bind { pattern, value, can_fail: false } => {
                body.push(quote!(let #pattern = #value;))
            }
            Step::Bind { pattern, value, .. } => {
                let value = value.at(Level::Compare);
                body.push(quote!(let #pattern = #value else { rt::impossible() };));
            }
            Step::Test(_) => {}
        }
    }
}

/// What a pass over a pattern is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Tests it and binds its variables.
    Match,
    /// Tests it; another pass binds.
    Test,
    /// Binds the variables of a pattern that has been tested.
    Bind,
    /// Binds again the references into a value that has moved.
    Rebind,
}

#[derive(Clone, Copy)]
pub struct Reading {
    pub purpose: Purpose,
    /// The view that the references belong to.
    pub view: Option<usize>,
}

impl Reading {
    fn tests(self) -> bool {
        matches!(self.purpose, Purpose::Match | Purpose::Test)
    }
}

/// One Rust pattern under construction.
struct Shallow<'a> {
    reading: Reading,
    /// Whether references are written with `ref`, so that other variables are copies.
    is_explicit: bool,
    can_fail: bool,
    /// Tuples of patterns that are left for later steps, and where their values are.
    rest: Vec<(&'a [Pattern], Place)>,
}

impl<'a> Writer<'a> {
    pub fn wants(&self, var: VarId, purpose: Purpose) -> bool {
        match purpose {
            Purpose::Test => false,
            Purpose::Rebind => {
                matches!(self.scope.mode(var), Some(Mode::Borrowed(Some(_))))
                    && self.scope.is_live(var)
            }
            _ => self.scope.is_used(var) && !self.cx.tables[var].scheme.ty.is(builtin::UNIT),
        }
    }

    /// Whether there is nothing to test or bind.
    pub fn is_idle(&self, pattern: &Pattern, purpose: Purpose) -> bool {
        let tests = matches!(purpose, Purpose::Match | Purpose::Test);
        let mut idle = match &pattern.kind {
            PatternKind::Var(var) | PatternKind::Alias(_, var) => !self.wants(*var, purpose),
            PatternKind::Wild
            | PatternKind::Literal(Literal::Unit)
            | PatternKind::Tuple(_)
            | PatternKind::Record(_)
            | PatternKind::Tag(..) => true,
            PatternKind::Construct { ctor, .. } => !tests || self.cx.tables.is_sole_ctor(*ctor),
            _ => !tests,
        };
        pattern.for_each_child(|child| idle = idle && self.is_idle(child, purpose));
        idle
    }

    /// The Rust pattern for a subject that is given by reference, or by value if it `is_copy`.
    pub fn outermost(
        &mut self,
        pattern: &'a Pattern,
        subject: Place,
        reading: Reading,
        steps: &mut Vec<Step>,
    ) -> TokenStream {
        let parts = std::slice::from_ref(pattern);
        if self.is_idle(pattern, reading.purpose) || !self.is_native(pattern) {
            self.read(parts, subject, reading, steps);
            return quote!(_);
        }
        let is_copy = self.cx.layout.is_copy(&pattern.ty);
        let is_explicit = is_copy || self.binds_copy(pattern, reading.purpose);
        let mut shallow = Shallow { reading, is_explicit, can_fail: false, rest: Vec::new() };
        let tokens = self.shallow(pattern, &mut shallow);
        shallow.rest.into_iter().for_each(|(parts, place)| self.read(parts, place, reading, steps));
        if is_explicit && !is_copy { quote!(&#tokens) } else { tokens }
    }

    /// Adds the steps that match `parts`, one pattern or a tuple of them, at `place`.
    pub fn read(
        &mut self,
        parts: &'a [Pattern],
        place: Place,
        reading: Reading,
        steps: &mut Vec<Step>,
    ) {
        match parts {
            _ if parts.iter().all(|part| self.is_idle(part, reading.purpose)) => {}
            [pattern] if !self.is_native(pattern) => self.open(pattern, place, reading, steps),
            _ => {
                let is_explicit = parts.iter().any(|part| self.binds_copy(part, reading.purpose));
                let mut shallow =
                    Shallow { reading, is_explicit, can_fail: false, rest: Vec::new() };
                let pattern = self.shallow_all(parts, &mut shallow);
                let value = if is_explicit { place.value() } else { place.reference() };
                steps.push(Step::Bind { pattern, value, can_fail: shallow.can_fail });
                shallow
                    .rest
                    .into_iter()
                    .for_each(|(parts, place)| self.read(parts, place, reading, steps));
            }
        }
    }

    /// Whether Rust has a pattern for the outermost form.
    fn is_native(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Wild
            | PatternKind::Var(_)
            | PatternKind::Tuple(_)
            | PatternKind::CharRange(..) => true,
            PatternKind::Alias(inner, _) => self.is_native(inner),
            PatternKind::Literal(value) => !matches!(
                value,
                Literal::Int(_) | Literal::Float(_) | Literal::String(_) | Literal::NativeInt(_)
            ),
            PatternKind::Construct { ctor, .. } => self.cx.tables[*ctor].identity().is_none(),
            PatternKind::Or(alternatives) => alternatives.iter().all(|one| self.needs_no_step(one)),
            PatternKind::Record(_)
            | PatternKind::Tag(..)
            | PatternKind::Array(_)
            | PatternKind::Lazy(_) => false,
        }
    }

    /// Whether one Rust pattern without variables does all the work.
    fn needs_no_step(&self, pattern: &Pattern) -> bool {
        let mut simple = match &pattern.kind {
            PatternKind::Var(_) | PatternKind::Alias(..) => return false,
            _ if pattern.binders().is_empty() && self.is_idle(pattern, Purpose::Test) => {
                return true;
            }
            PatternKind::Construct { ctor, args, .. } if self.cx.layout.is_wrapped(*ctor) => {
                args.iter().all(|arg| self.is_idle(arg, Purpose::Test))
            }
            _ => self.is_native(pattern),
        };
        pattern.for_each_child(|child| simple = simple && self.needs_no_step(child));
        simple
    }

    /// Whether the Rust pattern for `pattern` names a part that is `Copy`.
    fn binds_copy(&self, pattern: &Pattern, purpose: Purpose) -> bool {
        match &pattern.kind {
            _ if self.is_idle(pattern, purpose) => false,
            _ if !self.is_native(pattern) => self.cx.layout.is_copy(&pattern.ty),
            PatternKind::Var(var) | PatternKind::Alias(_, var)
                if self.is_copy(*var) && self.wants(*var, purpose) =>
            {
                true
            }
            PatternKind::Construct { ctor, .. } if self.cx.layout.is_wrapped(*ctor) => false,
            _ => {
                let mut found = false;
                pattern.for_each_child(|child| found = found || self.binds_copy(child, purpose));
                found
            }
        }
    }

    fn shallow_all(&mut self, parts: &'a [Pattern], shallow: &mut Shallow<'a>) -> TokenStream {
        tupled(&parts.iter().map(|part| self.shallow(part, shallow)).collect::<Vec<_>>())
    }

    fn shallow(&mut self, pattern: &'a Pattern, shallow: &mut Shallow<'a>) -> TokenStream {
        let (reading, by_ref) = (shallow.reading, shallow.is_explicit.then(|| quote!(ref)));
        if self.is_idle(pattern, reading.purpose) {
            return quote!(_);
        }
        if !self.is_native(pattern) {
            let is_copy = self.cx.layout.is_copy(&pattern.ty);
            let name = self.scope.fresh(if matches!(pattern.kind, PatternKind::Record(_)) {
                "record"
            } else {
                "part"
            });
            let place =
                if is_copy { Place::Value(code!(#name)) } else { Place::Reference(code!(#name)) };
            shallow.rest.push((std::slice::from_ref(pattern), place));
            return if is_copy { quote!(#name) } else { quote!(#by_ref #name) };
        }
        match &pattern.kind {
            PatternKind::Var(var) => self.reference_to(*var, reading, by_ref),
            PatternKind::Alias(inner, var) if !self.wants(*var, reading.purpose) => {
                self.shallow(inner, shallow)
            }
            PatternKind::Alias(inner, var) => {
                let (name, inner) =
                    (self.reference_to(*var, reading, by_ref), self.shallow(inner, shallow));
                quote!(#name @ #inner)
            }
            PatternKind::Tuple(parts) => self.shallow_all(parts, shallow),
            PatternKind::Construct { ctor, args, .. } => self.variant(*ctor, args, shallow),
            PatternKind::Or(alternatives) => {
                let alternatives: Vec<TokenStream> =
                    alternatives.iter().map(|one| self.shallow(one, shallow)).collect();
                quote!((#(#alternatives)|*))
            }
            PatternKind::CharRange(low, high) => {
                shallow.can_fail = true;
                let (low, high) =
                    (plain(&Literal::Char(*low.min(high))), plain(&Literal::Char(*low.max(high))));
                quote!(#low..=#high)
            }
            PatternKind::Literal(value) => {
                shallow.can_fail = true;
                plain(value).tokens
            }
            _ => quote!(_),
        }
    }

    fn reference_to(
        &mut self,
        var: VarId,
        reading: Reading,
        by_ref: Option<TokenStream>,
    ) -> TokenStream {
        let is_copy = self.is_copy(var);
        let name =
            self.bind(var, if is_copy { Mode::Copied } else { Mode::Borrowed(reading.view) });
        if is_copy { quote!(#name) } else { quote!(#by_ref #name) }
    }

    fn variant(
        &mut self,
        ctor: CtorId,
        args: &'a [Pattern],
        shallow: &mut Shallow<'a>,
    ) -> TokenStream {
        shallow.can_fail |= !self.cx.tables.is_sole_ctor(ctor);
        let path = self.site.ctor(ctor);
        let payload = if args.is_empty() {
            return path;
        } else if args.iter().all(|arg| self.is_idle(arg, shallow.reading.purpose)) {
            quote!(_)
        } else if self.cx.layout.is_wrapped(ctor) {
            let (cell, by_ref) =
                (self.scope.fresh("cell"), shallow.is_explicit.then(|| quote!(ref)));
            shallow.rest.push((args, Place::InCell(cell.clone())));
            quote!(#by_ref #cell)
        } else {
            self.shallow_all(args, shallow)
        };
        quote!(#path(#payload))
    }

    /// Matches a form that Rust has no pattern for.
    fn open(
        &mut self,
        pattern: &'a Pattern,
        place: Place,
        reading: Reading,
        steps: &mut Vec<Step>,
    ) {
        match &pattern.kind {
            PatternKind::Alias(inner, var) => {
                if self.wants(*var, reading.purpose) {
                    let value = if self.is_copy(*var) {
                        place.clone().value()
                    } else {
                        place.clone().reference()
                    };
                    steps.push(Step::Bind {
                        pattern: self.reference_to(*var, reading, None),
                        value,
                        can_fail: false,
                    });
                }
                self.read(std::slice::from_ref(inner), place, reading, steps);
            }
            PatternKind::Literal(value) => steps.push(Step::Test(equals(place, value))),
            PatternKind::Record(parts) => {
                for (index, (part, field)) in
                    parts.iter().zip(self.cx.tables.fields(&pattern.ty)).enumerate()
                {
                    let code = self.field(place.clone(), &pattern.ty, index);
                    match field.mutable {
                        true if self.is_idle(part, reading.purpose) => {}
                        true => self.snapshot(part, code!(#code.get()), reading, steps),
                        false => self.read(
                            std::slice::from_ref(part),
                            Place::Value(code),
                            reading,
                            steps,
                        ),
                    }
                }
            }
            PatternKind::Construct { ctor, args, .. } => {
                let (constructor, exn) = (self.constructor(*ctor), place.reference());
                if args.iter().all(|arg| self.is_idle(arg, reading.purpose)) {
                    return steps.push(Step::Test(code!(#constructor.matches(#exn))));
                }
                let name = self.scope.fresh("payload");
                steps.push(Step::Bind {
                    pattern: quote!(Some(#name)),
                    value: code!(#constructor.payload(#exn)),
                    can_fail: true,
                });
                self.read(args, Place::Reference(code!(#name)), reading, steps);
            }
            PatternKind::Tag(_, Some(inner)) => {
                let (boxed, ty) = (place.receiver(), self.site.ty(&inner.ty));
                self.read(
                    std::slice::from_ref(inner),
                    Place::Reference(code!(#boxed.view::<#ty>())),
                    reading,
                    steps,
                );
            }
            _ if !reading.tests() => {}
            PatternKind::Lazy(inner) => {
                let lazy = place.receiver();
                let forced = self.unwrapped(code!(#lazy.force()));
                self.snapshot(inner, forced, reading, steps);
            }
            PatternKind::Array(items) => {
                let (array, name, len) =
                    (place.receiver(), self.scope.fresh("items"), syn::Index::from(items.len()));
                steps.push(Step::Bind {
                    pattern: quote!(Some(#name)),
                    value: code!(#array.exactly::<#len>()),
                    can_fail: true,
                });
                for (index, item) in (0..).map(syn::Index::from).zip(items) {
                    self.read(
                        std::slice::from_ref(item),
                        Place::Value(code!(#name[#index])),
                        Reading { view: None, ..reading },
                        steps,
                    );
                }
            }
            PatternKind::Or(alternatives) => {
                self.choice(pattern, alternatives, place, reading, steps)
            }
            _ => {}
        }
    }

    /// Matches a copy of something mutable, which is read only once.
    fn snapshot(
        &mut self,
        pattern: &'a Pattern,
        value: Code,
        reading: Reading,
        steps: &mut Vec<Step>,
    ) {
        if !reading.tests() {
            return;
        }
        let name = match pattern.as_var() {
            Some(var) => self.bind_owned(var),
            None => self.scope.fresh("contents"),
        };
        steps.push(Step::Bind { pattern: quote!(#name), value, can_fail: false });
        if pattern.as_var().is_none() {
            self.read(
                std::slice::from_ref(pattern),
                Place::Value(code!(#name)),
                Reading { view: None, ..reading },
                steps,
            );
        }
    }

    /// An or-pattern, as an inner `match` that gives copies of its variables.
    fn choice(
        &mut self,
        whole: &Pattern,
        alternatives: &'a [Pattern],
        place: Place,
        reading: Reading,
        steps: &mut Vec<Step>,
    ) {
        let test = |one: &Pattern| match &one.kind {
            PatternKind::Literal(value) => Some(equals(place.clone(), value)),
            _ => None,
        };
        let tests = alternatives
            .iter()
            .map(test)
            .collect::<Option<Vec<Code>>>()
            .filter(|tests| tests.len() < 32);
        if let Some(any) = tests.and_then(|tests| {
            tests.into_iter().reduce(|left, right| left.binary(quote!(||), Level::Or, right))
        }) {
            return steps.push(Step::Test(any));
        }
        let mut vars = whole.binders();
        vars.retain(|&var| self.wants(var, reading.purpose));
        let arm = |one: &'a Pattern| {
            self.scoped(|writer| {
                let mut steps = Vec::new();
                let pattern = writer.outermost(
                    one,
                    place.clone(),
                    Reading { view: None, ..reading },
                    &mut steps,
                );
                let copies: Vec<Code> = vars
                    .iter()
                    .map(|&var| writer.variable(var).copied(writer.is_copy(var)))
                    .collect();
                let (guard, copies) = (guard(steps), tupled(&copies));
                quote!(#pattern #guard => Some(#copies))
            })
        };
        let arms: Vec<TokenStream> = alternatives.iter().map(arm).collect();
        let subject =
            if self.cx.layout.is_copy(&whole.ty) { place.value() } else { place.reference() };
        let names = tupled(&vars.into_iter().map(|var| self.bind_owned(var)).collect::<Vec<_>>());
        let value = code!(@Braced match #subject { #(#arms,)* _ => None });
        steps.push(Step::Bind { pattern: quote!(Some(#names)), value, can_fail: true });
    }
}

fn equals(place: Place, value: &Literal) -> Code {
    if let Literal::String(_) = value {
        let (text, bytes) = (place.receiver(), plain(value));
        return code!(#text.is(#bytes));
    }
    place.value().binary(quote!(==), Level::Compare, literal(value))
}
