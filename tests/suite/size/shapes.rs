//! Programs that are large in one way each. The tests run them, and a benchmark times them.

use std::fmt;

pub struct Shape {
    pub name: &'static str,
    /// The size that must go through every engine.
    pub size: usize,
    /// The source at a size, and what it prints.
    pub generate: fn(usize) -> (String, String),
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

pub const SHAPES: &[Shape] = &[
    Shape { name: "list literal", size: 50_000, generate: list_literal },
    Shape { name: "array literal", size: 50_000, generate: array_literal },
    Shape { name: "mixed literal", size: 50_000, generate: mixed_literal },
    Shape { name: "definitions", size: 20_000, generate: definitions },
    Shape { name: "chained functions", size: 20_000, generate: chained_functions },
    Shape { name: "match cases", size: 2_000, generate: match_cases },
    Shape { name: "constructors", size: 2_000, generate: constructors },
    Shape { name: "sequence", size: 5_000, generate: sequence },
    Shape { name: "nested operators", size: 3_000, generate: nested_operators },
    Shape { name: "nested lets", size: 3_000, generate: nested_lets },
    Shape { name: "nested conditions", size: 3_000, generate: nested_conditions },
    Shape { name: "nested handlers", size: 3_000, generate: nested_handlers },
    Shape { name: "nested closures", size: 3_000, generate: nested_closures },
];

fn each(size: usize, part: impl Fn(usize) -> String) -> String {
    (0..size).map(part).collect()
}

fn sum_below(size: usize) -> String {
    (0..size).sum::<usize>().to_string()
}

fn list_literal(size: usize) -> (String, String) {
    let elements = each(size, |n| format!("{n}; "));
    (
        format!("let all = [{elements}]\nlet () = print_int (List.fold_left (+) 0 all)"),
        sum_below(size),
    )
}

fn array_literal(size: usize) -> (String, String) {
    let elements = each(size, |n| format!("({n}, \"s{n}\");\n"));
    let total = "Array.fold_left (fun total (n, _) -> total + n) 0 all";
    (format!("let all = [|{elements}|]\nlet () = print_int ({total})"), sum_below(size))
}

/// Items of several forms, some with effects, whose order shows in the result.
fn mixed_literal(size: usize) -> (String, String) {
    const START: &str = "type t = A | B of int | C of { c : char; x : float } | D of string option
        let hash = ref 0
        let mix n = hash := (!hash * 31 + n) mod 1000003; n
        let weigh = function
          | A -> 0 | B n -> n | C { c; x } -> Char.code c + int_of_float (copysign 1. x)
          | D s -> Option.fold ~none:0 ~some:int_of_string s";
    let item = |n: usize| match n % 4 {
        _ if n == 6 => ("(match A with A -> A | other -> other)".to_owned(), 0),
        0 => (format!("B (mix {n})"), n),
        1 if n % 8 == 1 => ("C { c = 'a'; x = 0. }".to_owned(), 98),
        1 => ("C { c = 'b'; x = -0. }".to_owned(), 97),
        2 => (format!("D (Some \"{n}\")"), n),
        _ => ("A".to_owned(), 0),
    };
    let order = (0..size).step_by(4).rev().chain((0..size).map(|n| item(n).1));
    let hash = order.fold(0, |hash, n| (hash * 31 + n) % 1_000_003);
    let items = each(size, |n| item(n).0 + ";\n");
    let end = "List.iter (fun item -> ignore (mix (weigh item))) (all ()); print_int !hash";
    (format!("{START}\nlet all () = [{items}]\nlet () = {end}"), hash.to_string())
}

/// Functions and values in turn, each value made from the two definitions before it.
fn definitions(size: usize) -> (String, String) {
    let pairs = size / 2;
    let text = each(pairs, |n| format!("let f{n} x = x + {n}\nlet v{} = f{n} v{n}\n", n + 1));
    (format!("let v0 = Sys.opaque_identity 0\n{text}let () = print_int v{pairs}"), sum_below(pairs))
}

/// Each calls the one before.
fn chained_functions(size: usize) -> (String, String) {
    let text = each(size, |n| format!("let f{} x = f{n} (x + {n}) land max_int\n", n + 1));
    let call = format!("f{size} (Sys.opaque_identity 0)");
    (format!("let f0 (x : int) = x\n{text}let () = print_int ({call})"), sum_below(size))
}

fn match_cases(size: usize) -> (String, String) {
    let cases = each(size, |n| format!("  | \"k{n}\" -> {n}\n"));
    let total =
        format!("List.init {size} (fun n -> f (\"k\" ^ string_of_int n)) |> List.fold_left (+) 0");
    (format!("let f = function\n{cases}  | _ -> 0\nlet () = print_int ({total})"), sum_below(size))
}

/// OCaml allows only a few hundred constructors with arguments, so these have none.
fn constructors(size: usize) -> (String, String) {
    let declared = each(size, |n| format!("  | C{n}\n"));
    let cases = each(size, |n| format!("  | C{n} -> {n}\n"));
    let last = size - 1;
    let call = format!("f (Sys.opaque_identity C{last})");
    (
        format!("type t =\n{declared}let f = function\n{cases}let () = print_int ({call})"),
        last.to_string(),
    )
}

fn sequence(size: usize) -> (String, String) {
    let steps = each(size, |n| format!("  total := !total + {n};\n"));
    (format!("let () =\n  let total = ref 0 in\n{steps}  print_int !total"), sum_below(size))
}

fn nested_operators(size: usize) -> (String, String) {
    let opened = each(size, |n| format!("(x * {n} + "));
    let body = format!("{opened}0{}", ")".repeat(size));
    (format!("let f x = {body}\nlet () = print_int (f (Sys.opaque_identity 1))"), sum_below(size))
}

fn nested_lets(size: usize) -> (String, String) {
    let lets = each(size, |n| format!("  let x = x + {n} in\n"));
    (
        format!("let f x =\n{lets}  x\nlet () = print_int (f (Sys.opaque_identity 0))"),
        sum_below(size),
    )
}

fn nested_conditions(size: usize) -> (String, String) {
    let tests = each(size, |n| format!("  if x = {n} then \"{n}\" else\n"));
    let last = size - 1;
    let call = format!("f (Sys.opaque_identity {last})");
    (format!("let f x =\n{tests}  \"none\"\nlet () = print_string ({call})"), last.to_string())
}

fn nested_handlers(size: usize) -> (String, String) {
    let body = format!("{}10 / x{}", "(try 1 + ".repeat(size), " with _ -> 0)".repeat(size));
    let text = format!("let f x = {body}\nlet () = print_int (f (Sys.opaque_identity 0))");
    (text, (size - 1).to_string())
}

fn nested_closures(size: usize) -> (String, String) {
    let start = "let bind = Sys.opaque_identity (fun (x : int) next : int -> next x)\nlet x = 0";
    let body = format!("{}x{}", "bind (x + 1) (fun x ->\n".repeat(size), ")".repeat(size));
    (format!("{start}\nlet () = print_int ({body})"), size.to_string())
}
