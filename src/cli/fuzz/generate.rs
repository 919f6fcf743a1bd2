//! Makes a well-typed program from a seed, by choosing forms for the types that are needed.
//!
//! It terminates: every loop and recursion in a form is bounded, and no function is stored in
//! mutable data. Effects are anywhere, so its output shows the order of evaluation.

use fastrand::Rng;

use super::forms::{FORMS, Form, Piece};
use super::term::{Fragment, Spelling, Term};
use super::ty::{Substitution, Ty};

const ITEMS: u32 = 4;
const DEPTH: u32 = 3;

struct Variable {
    name: String,
    ty: Ty,
    binder: u32,
}

struct Generator {
    rng: Rng,
    spelling: Spelling,
    scope: Vec<Variable>,
    terms: u32,
}

/// With [`Spelling::Plain`], the program is plain OCaml.
pub fn program(seed: u64, spelling: Spelling) -> Term {
    Generator { rng: Rng::with_seed(seed), spelling, scope: Vec::new(), terms: 0 }
        .term(&Ty::ITEM, ITEMS)
}

/// The simplest value of a type, unless that takes a value of an abstract one.
pub fn simplest(ty: &Ty) -> Option<String> {
    if *ty == Ty::ITEM {
        return Some(String::new());
    }
    let (form, mut known) = applicable(&FORMS.leaves, ty).next()?;
    let text = |piece: &Piece| match piece {
        Piece::Text(text) => Some(text.replace("x#", "_")),
        Piece::Hole(part, _) => simplest(&part.instance(&mut known, &mut |_, _| ty.clone())),
        _ => None,
    };
    form.pieces.iter().map(text).collect()
}

/// A function from the values of a type to strings.
fn show(ty: &Ty) -> String {
    let opaque = || "(fun _ -> \"?\")".to_owned();
    let Ty::Named(name, args) = ty else { return opaque() };
    match (*name, &args[..]) {
        ("int" | "bool", _) => format!("string_of_{name}"),
        ("string", _) => "String.escaped".to_owned(),
        ("unit", _) => "(fun () -> \"()\")".to_owned(),
        ("*", [left, right]) => format!("(show_pair {} {})", show(left), show(right)),
        ("->", [parameter, result]) => simplest(parameter)
            .map_or_else(opaque, |argument| format!("(fun f -> {} (f {argument}))", show(result))),
        (_, [argument]) => format!("(show_{name} {})", show(argument)),
        _ => format!("show_{name}"),
    }
}

fn applicable<'a>(forms: &'a [Form], ty: &Ty) -> impl Iterator<Item = (&'a Form, Substitution)> {
    forms.iter().filter_map(move |form| {
        let mut known = Substitution::new();
        form.ty.matches(ty, &mut known).then_some((form, known))
    })
}

/// The types of the arguments that take a function of type `own` to `wanted`.
fn arguments_to(own: &Ty, wanted: &Ty) -> Option<Vec<Ty>> {
    match own {
        _ if own == wanted => Some(Vec::new()),
        Ty::Named("->", parts) => {
            Some([vec![parts[0].clone()], arguments_to(&parts[1], wanted)?].concat())
        }
        _ => None,
    }
}

impl Generator {
    /// For an item, `depth` is the number of items left.
    fn term(&mut self, ty: &Ty, depth: u32) -> Term {
        let roll = self.rng.u8(..100);
        let chosen = match (*ty == Ty::ITEM, depth, roll) {
            (true, 0, _) => return Term::atom(Ty::ITEM, String::new()),
            // Nothing could use what the last item defines, so it prints.
            (true, 1, _) => self.form_among(&FORMS.items[..2], ty, depth),
            (true, ..) => self.form_among(&FORMS.items, ty, depth),
            (_, 0, ..75) | (_, _, ..25) => self.variable(ty, depth),
            (_, 0, _) | (_, 1, ..40) => None,
            (.., ..70) => self.form_among(&FORMS.particular, ty, depth),
            _ => self.form_among(&FORMS.general, ty, depth),
        };
        // An abstract type comes with a variable of that type.
        let chosen =
            chosen.or_else(|| (depth > 1).then(|| self.form_among(&FORMS.general, ty, depth))?);
        let chosen = chosen
            .or_else(|| self.form_among(&FORMS.leaves, ty, depth))
            .or_else(|| self.variable(ty, 0));
        chosen.unwrap_or_else(|| Term::atom(ty.clone(), "(raise Stop)".to_owned()))
    }

    /// A variable in scope, applied to arguments if `depth` allows.
    fn variable(&mut self, ty: &Ty, depth: u32) -> Option<Term> {
        let fits = |variable: &'_ Variable| {
            let arguments =
                arguments_to(&variable.ty, ty).filter(|all| depth > 0 || all.is_empty())?;
            Some((variable.name.clone(), variable.binder, arguments))
        };
        let (name, binder, arguments) =
            self.rng.choice(self.scope.iter().filter_map(fits).collect::<Vec<_>>())?;
        let parts: Vec<Term> =
            arguments.iter().map(|argument| self.term(argument, depth - 1)).collect();
        let (open, close) = if parts.is_empty() { ("", "") } else { ("(", ")") };
        let mut text = vec![Fragment::Text(format!("{open}{name}"))];
        text.extend(
            (0..parts.len())
                .flat_map(|index| [Fragment::Text(" ".to_owned()), Fragment::Part(index)]),
        );
        text.push(Fragment::Text(close.to_owned()));
        Some(Term {
            number: 0,
            ty: ty.clone(),
            text: text.into(),
            plain_text: None,
            parts,
            binder: Some(binder),
        })
    }

    fn form_among(&mut self, forms: &[Form], ty: &Ty, depth: u32) -> Option<Term> {
        let allowed = applicable(forms, ty)
            .filter(|(form, _)| form.twin.is_none() || self.spelling == Spelling::Mortise);
        let allowed: Vec<_> = allowed.collect();
        let (form, known) = self.rng.choice(allowed)?;
        self.terms += 1;
        let depths =
            if *ty == Ty::ITEM { (DEPTH, depth - 1) } else { (depth.saturating_sub(1), 0) };
        let mut instance = Instance { number: self.terms, known, parts: Vec::new(), depths };
        let mut write = |pieces: &[Piece]| {
            pieces.iter().map(|piece| self.fragment(piece, &mut instance)).collect()
        };
        let (text, plain_text) = (write(&form.pieces), form.twin.as_deref().map(write));
        Some(Term {
            number: instance.number,
            ty: ty.clone(),
            text,
            plain_text,
            parts: instance.parts,
            binder: None,
        })
    }

    fn fragment(&mut self, piece: &Piece, instance: &mut Instance) -> Fragment {
        let number = instance.number;
        let numbered = |text: &str| text.replace('#', &number.to_string());
        Fragment::Text(match piece {
            Piece::Text(text) => numbered(text),
            Piece::Same(index) => return Fragment::Part(*index),
            Piece::Type(ty) => self.resolve(ty, instance).to_string(),
            Piece::Show(ty) => show(&self.resolve(ty, instance)),
            Piece::Simplest(ty) => simplest(&self.resolve(ty, instance)).unwrap_or_default(),
            Piece::Hole(ty, variables) => {
                let (ty, outer) = (self.resolve(ty, instance), self.scope.len());
                for (name, ty) in variables {
                    let ty = self.resolve(ty, instance);
                    self.scope.push(Variable { name: numbered(name), ty, binder: number });
                }
                instance.parts.push(
                    self.term(
                        &ty,
                        if ty == Ty::ITEM { instance.depths.1 } else { instance.depths.0 },
                    ),
                );
                self.scope.truncate(outer);
                return Fragment::Part(instance.parts.len() - 1);
            }
        })
    }

    /// A letter that is still free often becomes the type of a variable, which can then be used.
    fn resolve(&mut self, pattern: &Ty, instance: &mut Instance) -> Ty {
        pattern.instance(&mut instance.known, &mut |letter, is_data| {
            if letter == 'P' {
                return Ty::Abstract(instance.number);
            }
            let mut known = self
                .rng
                .choice(&self.scope)
                .map(|variable| &variable.ty)
                .filter(|_| self.rng.bool());
            if let Some(Ty::Named(_, args)) = known.filter(|_| self.rng.bool()) {
                known = args.last().or(known);
            }
            let known =
                known.filter(|ty| Ty::Variable(letter).matches(ty, &mut Substitution::new()));
            known.cloned().unwrap_or_else(|| Ty::random(&mut self.rng, 2, is_data))
        })
    }
}

/// One use of a form.
struct Instance {
    number: u32,
    known: Substitution,
    parts: Vec<Term>,
    /// How deep its expressions may be, and how many items may follow it.
    depths: (u32, u32),
}
