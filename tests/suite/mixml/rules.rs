//! The rules of merging, sealing and evaluation, each by a program on either side of it.

use super::output;
use crate::support::{Project, check_all};

/// The kind of error, a part of its message, and a program that gets it.
const REJECTED: &[(&str, &str, &str)] = &[
    ("syntax", "comment", "(* open"),
    ("syntax", "", "val a = 1.5"),
    ("syntax", "", r#"val a = "\300""#),
    ("syntax", "", r#"val a = "\q""#),
    ("syntax", "", "val _a = 1"),
    ("syntax", "", "val rec = 1"),
    ("syntax", "", "type t[a] : #1 -> #"),
    ("name", "`f` is not defined", "val f (n : int) = f n"),
    ("name", "no field `x`", "val A.x = 1, val A.y = 2, val z = A.x"),
    ("name", "no field `b`", "module A = link X = {val a = 1} with {val b = 2, val c = X.b}"),
    ("name", "no field `b`", "unit U : {val a : int} import (b) = {val a = 1}"),
    ("link", "`a` is defined twice", "val a = 1, val a = 1"),
    ("link", "defined twice", "module A = {val a = 1}, module B = A with A"),
    ("link", "`t` is defined twice", "data t = int, data t = int"),
    ("link", "`U` is defined twice", "unit U = {}, unit U = {}"),
    ("link", "`A.b` has type `int`", r#"module M = {val A.b : int} with {val A.b = "s"}"#),
    ("link", "`t` is `int`", "type t = int, type t = string"),
    ("link", "has kind", "type t[a], type t = int"),
    ("link", "a value on one side", "val a = 1, unit a = {}"),
    ("link", "`t` holds", "data t : int, data t = string"),
    ("link", "never defined", "data t : int, type t = int"),
    ("link", "in terms of itself", "module A = {type t, type u = t} with {type u, type t = u}"),
    ("link", "in terms of itself", "module A = link X = {type t} with {type t = X.t}"),
    ("link", "in terms of itself", "module A = link X = {type t} seals {type t = (X.t, int)}"),
    ("link", "`x` is imported but never defined", "module A = {} :> {val x : int}"),
    ("link", "does not match", "unit U : {val a : int} import (a) = {val a = 1}"),
    ("link", "does not match", "unit U : {val a : int} = {val b : int, val a = b}"),
    ("link", "never defined", "module F = fn X = {val a : int} in {}, module A = F {}"),
    ("link", "never defined", "do let module A = {val a : int} in 1"),
    ("link", "`a` has type `string`", r#"val a : int = "s""#),
    (
        "type",
        "has type `B.t`, but `A.t` is expected",
        "unit U = {data t = int}, module A = new U, module B = new U, val a = out A.t[] (in B.t[] 1)",
    ),
    ("type", "only specifications", "unit U : {val a = 1} = {val a = 1}"),
    ("type", "expected a unit", "module A = new {}"),
    ("type", "", "val a = let data t = int in in t[] 1"),
    ("type", "", "data t = int, type u = t, val a = in u[] 1"),
    ("type", "", "val f [a] (x : a) = x, val y = f 1"),
    ("type", "", "val f [a] (x : a) = x, val y = f[int, int] 1"),
    ("type", "", "val f [a] (x : a) = fn [a] -> (fn y : a -> y) x"),
    ("type", "", "val a = (1, 2)#3"),
    ("type", "", "val a = case true of x -> 1"),
    ("type", "", r#"val a = if true then 1 else "s""#),
    ("type", "", "val a = 1@1[int]"),
    ("type", "", "module A = {type t, val f (x : t) = x + 1} seals {type t = int}"),
    (
        "unsupported",
        "instantiates itself",
        "module A = link X = {unit U : {}} with {unit U = {module B = new X.U}}, module C = new A.U",
    ),
];

/// A program that is easily rejected by mistake, and what it prints.
const ACCEPTED: &[(&str, &str)] = &[
    ("", ""),
    ("{val a : int, do print a}", ""),
    ("(* a (*) hides *) \n *) do print ~0x10", "~16"),
    ("val f (n : int) : int = if n == 0 then 0 else n + f (n - 1), do print (f 3)", "6"),
    (
        "module A = {type a = int, type b} with {type a, type b = (a, a)}, do print ((1, 2) : A.b)",
        "(1, 2)",
    ),
    (
        "module A = {type b, type c = (b, b)} with {type b = int, type c}, do print ((1, 2) : A.c)",
        "(1, 2)",
    ),
    ("module A = {type t, val f (x : t) = x + 1} with {type t = int}, do print (A.f 1)", "2"),
    (
        "module A = {data t = int}, module B = A, module C = A, do print (out B.t[] (in C.t[] 3))",
        "3",
    ),
    ("data t[a] = a, type u = t, type u = fn [a] -> t[a], do print (in t[int] 4 : u[int])", "4"),
    ("type a = string, val f [a] (x : a) = x, do print (f[int] 5)", "5"),
    ("type t = int, val t.zero = 0, do print t.zero", "0"),
    ("do print (if 1@2[(string | int)] then 2 else 1)", "2"),
    (
        "unit S = {type m[a], val one : m[int]}, module A = new S seals {type m[a] = (a, a), val one = (1, 2)}
         do print (A.one : A.m[int])",
        "(1, 2)",
    ),
    ("unit U = {do print 1}, module A = new U with new U", "11"),
    ("val a = 6, unit U = {val b = a + 1}, do print !(new U).b", "7"),
    ("do let data t = int, val a : t = in t[] 8 in print (out t[] a)", "8"),
    ("unit U = {do print 9}, val f (x : ()) = let module A = new U in (), do f (); f ()", "99"),
    ("module A = link X = {val a : int} with {module b = X.a, val a = 1}, do print A.b", "1"),
    (
        "module A = link X = {unit U : {}} with {unit V = {module B = new X.U}, unit U = {do print 2}}, module C = new A.V",
        "2",
    ),
    (
        "unit F = {unit U : {val a : int}, module A = new U with {val b = 2}}
         module G = {unit U = {val a = 1, val b = 0}} with new F, do print (G.A.a, G.A.b)",
        "(1, 2)",
    ),
];

/// A program that reads a cell too early, and what it prints first.
const BLACK_HOLES: &[(&str, &str)] = &[
    ("val a : int, do print 1, do print a, val a = 2", "1"),
    ("val f : int -> int, val a = f (print 1; 2), val f (n : int) = n", ""),
    ("val a : int, val f (x : ()) = a, do print 1; f (), val a = 2", "1"),
    (
        "module A = link X = {val a : int, val b : int} with {module a = X.b, module b = X.a}, do print 1; A.a",
        "1",
    ),
    ("unit U : {}, do print 1, module A = new U, unit U = {do print 2}", "1"),
];

#[test]
fn faults_are_reported_by_kind() {
    let rows: Vec<usize> = (0..REJECTED.len()).collect();
    check_all(&rows, |&row| {
        let (kind, phrase, program) = REJECTED[row];
        let project = Project::new(&[("main.mixml", program)]);
        let errors = project.mortise(&["check", "--message-format=short", "main.mixml"]).errors();
        assert!(
            errors.contains(&format!("error[{kind}]")) && errors.contains(phrase),
            "{program}\n{errors}"
        );
    });
}

#[test]
fn unusual_programs_are_accepted() {
    for (program, printed) in ACCEPTED {
        assert_eq!(output(program), *printed, "{program}");
    }
}

#[test]
fn a_black_hole_stops_the_program_and_keeps_its_output() {
    for (program, printed) in BLACK_HOLES {
        let ran = Project::new(&[("main.mixml", program)]).mortise(&["run", "main.mixml"]).exits(2);
        assert_eq!(ran.stdout, *printed, "{program}");
        assert!(ran.stderr.contains("main.mixml"), "{}", ran.stderr);
    }
}
