//! Random well-typed staged programs, whose compile-time code is pure and ends.
//!
//! Variables come from a pool of three names, so that a failure of hygiene changes the result.

use std::fmt::{self, Display};

use fastrand::Rng;

/// Macros that are polymorphic, bind variables, recurse, and match on a GADT.
const PRELUDE: &str = "\
type _ ty = Int : int ty | Text : string ty | Many : 'a ty -> 'a list ty | Both : 'a ty * 'b ty -> ('a * 'b) ty
let say text value = print_string text; value
macro share e k = << let x = $(e) in $(k << x >>) >>
macro rec repeat n f e = if n = 0 then e else repeat (n - 1) f (f e)
macro swap e = << let x, y = $(e) in (y, x) >>
macro map f e = << let rec z = function [] -> [] | x :: y -> let x = $(f << x >>) in x :: z y in z $(e) >>
macro rec show : type a. a ty -> a expr -> string expr = fun ty e ->
  match ty with
  | Int -> << string_of_int $(e) >>
  | Text -> e
  | Many ty -> << String.concat \";\" $(map (show ty) e) >>
  | Both (a, b) -> << let x, y = $(e) in $(show a << x >>) ^ \",\" ^ $(show b << y >>) >>
";

/// With these definitions, code is a suspended computation.
const ERASED_PRELUDE: &str = "\
type 'a expr = unit -> 'a
let force code = code ()
module Expr = struct let of_int n () = n let genlet code = code end
";

/// The same program in plain OCaml.
pub fn erased(staged: &str) -> String {
    let text = staged.replace("<< ", "(fun () -> ").replace(" >>", ")").replace("$(", "(force @@ ");
    ERASED_PRELUDE.to_owned() + &text.replace("sig macro ", "sig val ").replace("macro ", "let ")
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Text,
    List(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    /// The type variable of the enclosing definition.
    Param,
}

impl Type {
    fn witness(&self) -> Option<String> {
        Some(match self {
            Type::Int => "Int".into(),
            Type::Text => "Text".into(),
            Type::List(item) => format!("(Many {})", item.witness()?),
            Type::Pair(a, b) => format!("(Both ({}, {}))", a.witness()?, b.witness()?),
            Type::Param => return None,
        })
    }

    fn at(&self, param: &Type) -> Type {
        match self {
            Type::List(item) => Type::List(Box::new(item.at(param))),
            Type::Pair(a, b) => Type::Pair(Box::new(a.at(param)), Box::new(b.at(param))),
            Type::Param => param.clone(),
            plain => plain.clone(),
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Int => f.write_str("int"),
            Type::Text => f.write_str("string"),
            Type::List(item) => write!(f, "{item} list"),
            Type::Pair(a, b) => write!(f, "({a} * {b})"),
            Type::Param => f.write_str("a"),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Value,
    Code,
}

/// A function or a macro, which takes an `a` and gives `result`.
struct Definition {
    name: String,
    level: Level,
    result: Type,
}

pub struct Generator {
    rng: Rng,
    scope: Vec<(&'static str, Level, Type)>,
    definitions: Vec<Definition>,
    /// An expression of type `a`, inside a definition.
    param: Option<&'static str>,
}

impl Generator {
    pub fn program(seed: u64, definitions: usize) -> String {
        let mut this = Generator {
            rng: Rng::with_seed(seed),
            scope: Vec::new(),
            definitions: Vec::new(),
            param: None,
        };
        let items = (0..definitions).map(|number| this.definition(number) + &this.statement());
        PRELUDE.to_owned() + &items.collect::<String>()
    }

    fn definition(&mut self, number: usize) -> String {
        let level = if self.rng.u8(..4) == 0 { Level::Value } else { Level::Code };
        self.param = Some(if level == Level::Value { "p" } else { "$(p)" });
        let (mut name, result) = (format!("d{number}"), self.ty(2));
        let text = if level == Level::Value {
            format!("let {name} (type a) (p : a) : {result} = {}\n", self.value(&result, 4))
        } else if self.rng.u8(..4) > 0 {
            format!(
                "macro {name} (type a) (p : a expr) : {result} expr = {}\n",
                self.code(&result, 4)
            )
        } else {
            name = format!("M{number}.m");
            let wrapper = format!(
                "macro wrap (type a) (p : a expr) = << say \"{number}\" $(p) >> let n = {number}"
            );
            let body = format!(
                "macro m (type a) (p : a expr) : {result} expr = X.wrap {}",
                self.code(&result, 3)
            );
            let wanted = "macro wrap : 'a expr -> 'a expr val n : int";
            let functor = format!(
                "module F{number} (X : sig {} end) = struct {body} let () = print_int $(X.wrap << X.n >>) end",
                wanted
            );
            format!("{functor}\nmodule M{number} = F{number} (struct {wrapper} end)\n")
        };
        self.param = None;
        self.definitions.push(Definition { name, level, result });
        text
    }

    fn statement(&mut self) -> String {
        let ty = self.ty(2);
        format!(
            "let () = print_endline $(show {} {})\n",
            ty.witness().unwrap_or_default(),
            self.code(&ty, 4)
        )
    }

    fn ty(&mut self, depth: u8) -> Type {
        match self.rng.u8(..if depth == 0 { 4 } else { 6 }) {
            0 => Type::Text,
            1 if self.param.is_some() => Type::Param,
            4 => Type::List(Box::new(self.ty(depth - 1))),
            5 => Type::Pair(Box::new(self.ty(depth - 1)), Box::new(self.ty(depth - 1))),
            _ => Type::Int,
        }
    }

    fn variable(&mut self, level: Level, ty: &Type) -> Option<String> {
        let meaning = |name: &&str| self.scope.iter().rfind(|entry| entry.0 == *name);
        let fits =
            ["x", "y", "z"].iter().filter_map(meaning).filter(|it| it.1 == level && it.2 == *ty);
        self.rng.choice(fits.collect::<Vec<_>>()).map(|entry| entry.0.to_owned())
    }

    /// A new variable, and what `body` makes in its scope.
    fn binding(
        &mut self,
        level: Level,
        ty: &Type,
        body: impl FnOnce(&mut Self) -> String,
    ) -> (&'static str, String) {
        let name = ["x", "y", "z"][self.rng.usize(..3)];
        self.scope.push((name, level, ty.clone()));
        let body = body(self);
        self.scope.pop();
        (name, body)
    }

    /// A call of an earlier definition whose result has the type `ty`.
    fn call(&mut self, level: Level, ty: &Type, depth: u8) -> Option<String> {
        let param = if self.rng.bool() { ty.clone() } else { self.ty(1) };
        let recent = self.definitions.iter().rev().take(8);
        let fits: Vec<_> =
            recent.filter(|it| it.level == level && it.result.at(&param) == *ty).collect();
        let name = self.rng.choice(fits)?.name.clone();
        let argument = if level == Level::Value {
            self.value(&param, depth)
        } else {
            self.code(&param, depth)
        };
        Some(format!("({name} {argument})"))
    }

    /// An expression of type `ty` at run time.
    fn value(&mut self, ty: &Type, depth: u8) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.variable(Level::Value, ty).unwrap_or_else(|| self.constructed(ty, 0));
        };
        let other = self.ty(1);
        match self.rng.u8(..12) {
            0..=3 => format!("$({})", self.code(ty, depth)),
            4 => format!("(say \"{}\" {})", self.rng.lowercase(), self.value(ty, depth)),
            5 => {
                let bound = self.value(&other, depth);
                let (name, body) = self.binding(Level::Value, &other, |this| this.value(ty, depth));
                format!("(let {name} : {other} = {bound} in {body})")
            }
            6 => {
                let argument = self.value(&other, depth);
                let (name, body) = self.binding(Level::Value, &other, |this| this.value(ty, depth));
                format!("((fun {name} -> {body}) {argument})")
            }
            7 => {
                let (list, empty) =
                    (self.value(&Type::List(Box::new(other.clone())), depth), self.value(ty, 0));
                let (name, body) = self.binding(Level::Value, &other, |this| this.value(ty, depth));
                format!("(match {list} with [] -> {empty} | {name} :: _ -> {body})")
            }
            8 => {
                let (test, carried) = (self.value(&Type::Int, depth), self.value(ty, depth));
                let body = format!(
                    "if {test} mod 2 = 0 then raise (Local {carried}) else {}",
                    self.value(ty, 0)
                );
                format!("(let exception Local of {ty} in try {body} with Local x -> x)")
            }
            9 => self.call(Level::Value, ty, depth).unwrap_or_else(|| self.value(ty, depth)),
            _ => self.constructed(ty, depth),
        }
    }

    fn constructed(&mut self, ty: &Type, depth: u8) -> String {
        match ty {
            Type::Param => self.param.unwrap_or_default().to_owned(),
            Type::Int if depth == 0 => self.rng.u8(..10).to_string(),
            Type::Int => format!("({} - {})", self.value(ty, depth), self.value(ty, depth)),
            Type::Text if depth == 0 => format!("\"{}\"", self.rng.uppercase()),
            Type::Text => format!("({} ^ {})", self.value(ty, depth), self.value(ty, depth)),
            Type::List(_) if depth == 0 && self.rng.bool() => "[]".into(),
            Type::List(item) => format!("({} :: {})", self.value(item, depth), self.value(ty, 0)),
            Type::Pair(a, b) => format!("({}, {})", self.value(a, depth), self.value(b, depth)),
        }
    }

    /// An expression of type `ty expr` at compile time.
    fn code(&mut self, ty: &Type, depth: u8) -> String {
        let quoted = |this: &mut Self, depth| format!("<< {} >>", this.value(ty, depth));
        let Some(depth) = depth.checked_sub(1) else {
            return self.variable(Level::Code, ty).unwrap_or_else(|| quoted(self, 0));
        };
        let other = self.ty(1);
        let function = |this: &mut Self, param: &Type, result: &Type| {
            let (name, body) = this.binding(Level::Code, param, |this| this.code(result, depth));
            format!("(fun {name} -> {body})")
        };
        match (self.rng.u8(..12), ty) {
            (0 | 1, _) => self.call(Level::Code, ty, depth).unwrap_or_else(|| quoted(self, depth)),
            (2, _) => {
                format!("(share {} {})", self.code(&other, depth), function(self, &other, ty))
            }
            (3, _) => format!(
                "(repeat {} {} {})",
                self.rng.u8(..3),
                function(self, ty, ty),
                self.code(ty, 0)
            ),
            (4, _) => format!("({} {})", function(self, &other, ty), self.code(&other, depth)),
            (5 | 6, Type::Pair(a, b)) => {
                format!("(swap {})", self.code(&Type::Pair(b.clone(), a.clone()), depth))
            }
            (5 | 6, Type::List(item)) => {
                format!(
                    "(map {} {})",
                    function(self, &other, item),
                    self.code(&Type::List(Box::new(other)), depth)
                )
            }
            (5 | 6, Type::Text) if let Some(witness) = other.witness() => {
                format!("(show {witness} {})", self.code(&other, depth))
            }
            (5, Type::Int) => format!("(Expr.of_int ({} * 3))", self.rng.u8(..10)),
            // Moving code is invisible only if it has no effect.
            (6 | 7, _) if let Some(name) = self.variable(Level::Value, ty) => {
                format!("(Expr.genlet << fst ({name}, 0) >>)")
            }
            _ => quoted(self, depth + 1),
        }
    }
}
