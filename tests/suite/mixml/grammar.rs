//! Every production and derived form of MixML's grammar sheet, in the sheet's order.

use super::{output, output_after_expansion};
use crate::support::{Project, check_all};

/// A production, declarations that use it, and what they print.
const PRODUCTIONS: &[(&str, &str, &str)] = &[
    ("mod: x", "val a = 1, module b = a, do print b", "1"),
    ("mod: {}", "module a = {} with [val 2] with {}, do print a", "2"),
    ("mod: [val exp]", "module a = [val 1 + 2], do print a", "3"),
    ("mod: [val : typ]", "module a = [val : int] with [val 4], do print a", "4"),
    ("mod: [type typ]", "module t = [type int], do print (5 : t)", "5"),
    ("mod: [type : kind]", "module t = [type : #] with [type int], do print (6 : t)", "6"),
    ("mod: [data typ]", "module t = [data int], do print (out t[] (in t[] 7))", "7"),
    ("mod: [data : typ]", "module t = [data : int] with [data int], do print (in t[] 8)", "8"),
    ("mod: [unit mod]", "module U = [unit {do print 0}], do print 9", "9"),
    (
        "mod: [unit : sig]",
        "module U = [unit : {val a : int}] with [unit {val a = 1}], do print !(new U).a",
        "1",
    ),
    ("mod: new mod", "unit U = {do print 2}, module A = new U, module B = new U", "22"),
    ("mod: {module l = mod}", "module A = {module l = [val 3]}, do print A.l", "3"),
    ("mod: mod.l", "module a = {val l = 4, do print 0}.l, do print a", "04"),
    (
        "mod: link with",
        "module A = link X = {val a = 2} with {val b = X.a + 3}, do print (A.a, A.b)",
        "(2, 5)",
    ),
    (
        "mod: link seals",
        "module A = link X = {type t, val a : t} seals {type t = int, val a : X.t = 6}, do print A.a",
        "6",
    ),
    (
        "mod: mod :> sig",
        "module A = {val a = 7, val b = 0} :> {val a : int} with {val b = 8}, do print (A.a, A.b)",
        "(7, 8)",
    ),
    (
        "sig: import",
        "unit U : {val a : int, val b : int} import (a) = {val a : int, val b = a + 1}
         do print !({val a = 8} with new U).b",
        "9",
    ),
    (
        "sig: export",
        "unit U : {val A.a : int, val B.b : int} export (B.b) = {val A.a : int, val B.b = A.a + 1}
         do print !({val A.a = 1} with new U).B.b",
        "2",
    ),
    ("p: x.ls", "val A.B.c = 3, do print A.B.c", "3"),
    ("kind: #", "type t : #, type t = int, do print (4 : t)", "4"),
    ("kind: #n -> #", "type t : #2 -> #, type t[a, b] = b, do print (5 : t[string, int])", "5"),
    ("typ: !mod", "do print (6 : ![type int])", "6"),
    ("typ: int", "do print (7 : int)", "7"),
    ("typ: string", r#"do print ("s" : string)"#, "s"),
    ("typ: tuple", r#"do print ((1, "s", ()) : (int, string, ()))"#, r#"(1, "s", ())"#),
    ("typ: variant", "do print (1@3[(() | string | int)])", "1@3"),
    ("typ: arrow", "do print ((fn a : int -> fn b : int -> a - b : int -> int -> int) 3 1)", "2"),
    (
        "typ: forall",
        "val f (g : forall [a] -> a -> a) = g[int] 3, do print (f (fn [b] -> fn x : b -> x))",
        "3",
    ),
    ("typ: fn", "type t = fn [a, b] -> (b, a), do print ((4, ()) : t[(), int])", "(4, ())"),
    ("typ: application", "do print (5 : (fn [a] -> a)[int])", "5"),
    ("exp: !mod", "do print ![val 6]", "6"),
    ("exp: n", "do print (17, ~3, 0x1F)", "(17, ~3, 31)"),
    ("exp: s", r#"do print "a\t\065""#, "a\tA"),
    ("exp: +", "do print (1 + 2)", "3"),
    ("exp: -", "do print (1 - 2 - 3)", "~4"),
    ("exp: ==", "do print (1 == 1, 1 == 2)", "(true, false)"),
    ("exp: <", "do print (1 < 1, 1 < 2)", "(false, true)"),
    ("exp: ++", r#"do print ("a" ++ "b")"#, "ab"),
    ("exp: tuple", "do print (print 1, print 2)", "12((), ())"),
    ("exp: #n", "do print ((4, 5, 6)#2)", "5"),
    ("exp: @n", "do print (6@1[(int | int)])", "6@1"),
    ("exp: case", "do print (case 7@2[(int | int | ())] of a -> a | b -> b + 1 | c -> 0)", "8"),
    ("exp: fn", "val f = fn a : int -> print a, do f 9", "9"),
    ("exp: application", "do (print 1; fn a : () -> print 3) (print 2)", "123"),
    ("exp: fn [a]", "val f = fn [a, b] -> print 4, do f[int, int]; f[(), ()]", "44"),
    ("exp: instantiation", "val f [a] (x : a) = (x, x), do print (f[int] 5)", "(5, 5)"),
    ("exp: in", "data t[a] = (a, a), do print (in t[int] (6, 7) : t[int])", "(6, 7)"),
    (
        "exp: out",
        "data t[a] = (a, a), val f (x : t[int]) = (out t[int] x)#2, do print (f (in t[int] (7, 8)))",
        "8",
    ),
    ("exp: let module", "do let module A = {val a = 9} in print A.a", "9"),
    ("exp: print", "do print (print 1)", "1()"),
];

/// Declarations with a `%`, a derived form and its expansion to put there, and what both print.
const DERIVED_FORMS: &[(&str, &str, &str, &str)] = &[
    // Modules.
    ("module a = %, do print a", "([val 1])", "[val 1]", "1"),
    ("module a = %, do print a", "[val 2 : int]", "[val 2] with [val : int]", "2"),
    ("module t = % with [type int], do print (3 : t)", "[type]", "[type : #]", "3"),
    ("module t = %, do print (4 : t)", "[type int : #]", "[type int] with [type : #]", "4"),
    ("module t = %, do print (in t[] 5)", "[data int : #]", "[data int] with [type : #]", "5"),
    (
        "module t = [data int] with %, do print (in t[] 6)",
        "[data : int : #]",
        "[data : int] with [type : #]",
        "6",
    ),
    (
        "module U = %, do print !(new U).a",
        "[unit {val a = 7} : {val a : int}]",
        "[unit {val a = 7}] with [unit : {val a : int}]",
        "7",
    ),
    ("module a = %, do print a", "[module [val 8]]", "[val 8]", "8"),
    ("unit S = [val : int], module a = % with [val 9], do print a", "[module : S]", "!S", "9"),
    (
        "unit S = {do print 2}, module a = %",
        "[module {do print 1} : S]",
        "{do print 1} with !S",
        "12",
    ),
    (
        "module A = %, do print (A.a, A.b)",
        "{val a = 1, val b = a + 1}",
        "link x = {val a = 1} with link y = {val b = x.a + 1} with {}",
        "(1, 2)",
    ),
    ("unit U = [val 3], module a = %, do print a", "!U", "new U", "3"),
    (
        "module a = %, do print a",
        "[val : int] with [val 4]",
        "link x = [val : int] with [val 4]",
        "4",
    ),
    (
        "module a = %, do print a",
        "[val : int] seals [val 5]",
        "link x = [val : int] seals [val 5]",
        "5",
    ),
    (
        "unit S = {val a = 5}, module A = % with {val b = x.a + 1}, do print A.b",
        "link x : S",
        "link x = !S",
        "6",
    ),
    (
        "unit S = {type t, val a : t}, module A = % seals {type t = int, val a : x.t = 7}, do print A.a",
        "link x : S",
        "link x = !S",
        "7",
    ),
    (
        "module a = %, do print a",
        "let val b = 7, val c = 1 in [val b + c]",
        "{val b = 7, val c = 1, module l = [val b + c]}.l",
        "8",
    ),
    ("module a = % in [val x + 1], do print a", "let x = [val 8]", "let module x = [val 8]", "9"),
    (
        "module F = %, module a = F [val 1], do print a",
        "fn x = [val : int] in [val x + x]",
        "[unit link x = {module Arg = [val : int]} with {module Res = [val x.Arg + x.Arg]}]",
        "2",
    ),
    (
        "unit S = [val : int], module F = % in [val x + 1], do print !(F [val 2])",
        "fn x : S",
        "fn x = !S",
        "3",
    ),
    (
        "module F = fn x = [val : int] in [val x + 1], module a = %, do print a",
        "F [val 3]",
        "({module Arg = [val 3]} with !F).Res",
        "4",
    ),
    // Declarations.
    (
        "%, val f [b] (x : b) (y : int) = x, do print (f[int] 5 0)",
        "val f [a] (x : a) (y : int) : a",
        "module f = [val : forall [a] -> a -> int -> a]",
        "5",
    ),
    (
        "%, do print (f[int] 6 0)",
        "val f [a] (x : a) (y : int) = x",
        "module f = [val fn [a] -> fn x : a -> fn y : int -> x]",
        "6",
    ),
    (
        "%, do print (f[int] 7)",
        "val f [a] (x : a) : a = x",
        "module f = [val fn [a] -> fn x : a -> x : forall [a] -> a -> a]",
        "7",
    ),
    ("%, type t = int, do print (8 : t)", "type t", "module t = [type]", "8"),
    (
        "%, type t[a, b] = a, do print (9 : t[int, ()])",
        "type t[a, b]",
        "module t = [type : #2 -> #]",
        "9",
    ),
    (
        "%, type t[a] = a, do print (1 : t[int])",
        "type t[a] : #",
        "module t = [type : #1 -> #]",
        "1",
    ),
    ("%, do print (2 : t[int])", "type t[a] = a", "module t = [type fn [a] -> a]", "2"),
    (
        "%, do print (3 : t[int])",
        "type t[a] : # = a",
        "module t = [type fn [a] -> a : #1 -> #]",
        "3",
    ),
    ("%, do print (in t[int] 4)", "data t[a] = a", "module t = [data fn [a] -> a]", "4"),
    (
        "%, do print (in t[int] 5)",
        "data t[a] : # = a",
        "module t = [data fn [a] -> a : #1 -> #]",
        "5",
    ),
    (
        "%, data t[a] = a, do print (in t[int] 6)",
        "data t[a] : a",
        "module t = [data : fn [a] -> a]",
        "6",
    ),
    (
        "%, data t[a] = a, do print (in t[int] 7)",
        "data t[a] : # : a",
        "module t = [data : fn [a] -> a : #1 -> #]",
        "7",
    ),
    (
        "%, unit U = [val 8], do print !(new U)",
        "unit U : [val : int]",
        "module U = [unit : [val : int]]",
        "8",
    ),
    ("%, do print !(new U)", "unit U = [val 9]", "module U = [unit [val 9]]", "9"),
    (
        "%, do print !(new U)",
        "unit U : [val : int] = [val 1]",
        "module U = [unit [val 1] : [val : int]]",
        "1",
    ),
    (
        "unit S = [val : int], %, val a = 2, do print a",
        "module a : S",
        "module a = [module : S]",
        "2",
    ),
    (
        "unit S = [val : int], %, do print a",
        "module a : S = [val 3]",
        "module a = [module [val 3] : S]",
        "3",
    ),
    (
        "%, do print A.B.c",
        "module A.B.c = [val 4]",
        "module A = {module B = {module c = [val 4]}}",
        "4",
    ),
    ("%, do print 6", "do print 5", "val x = print 5", "56"),
    // Programs, signatures and kinds.
    ("%", "do print 7 do print 8", "{do print 7, do print 8}", "78"),
    ("module a = [val 9] :> %, do print a", "[val : int]", "[val : int] import ()", "9"),
    (
        "module a = [val 1] :> %, do print a",
        "([val : int] import ())",
        "[val : int] import ()",
        "1",
    ),
    ("type t : %, type t[a] = a, do print (2 : t[int])", "# -> #", "#1 -> #", "2"),
    // Types.
    ("do print (3 : %)", "(int)", "int", "3"),
    ("type A.t = int, do print (4 : %)", "A.t", "!A.t", "4"),
    ("do print (1 < 2 : %)", "bool", "(() | ())", "true"),
    // Expressions.
    ("val a = %, do print a", "(5)", "5", "5"),
    ("val A.a = 6, do print %", "A.a", "!A.a", "6"),
    ("do print (%)", "@2[(int | ())]", "()@2[(int | ())]", "@2"),
    ("do print (%)", "false", "@1[bool]", "false"),
    ("do print (%)", "true", "@2[bool]", "true"),
    ("do print (%)", "if 1 < 2 then 7 else 0", "case 1 < 2 of x -> 0 | x -> 7", "7"),
    ("do % in print a", "let val a = 7, val a = a + 1", "let val a = 7 in let val a = a + 1", "8"),
    ("do % in print a", "let a = 9", "let module a = [val 9]", "9"),
    ("do print %", "(1 : int)", "(let module x = [val 1 : int] in x)", "1"),
    ("do %", "print 2; print 3", "let x = print 2 in print 3", "23"),
];

/// One program, so that each engine builds once. A line starts with the production's name.
#[test]
fn every_production_runs_on_every_engine() {
    let mut program = String::new();
    let mut expected = String::new();
    for (index, (name, declarations, printed)) in PRODUCTIONS.iter().enumerate() {
        program += &format!(
            "module P{index} = {{do print \"{name} \", {declarations}, do print \"\\n\"}}\n"
        );
        expected += &format!("{name} {printed}\n");
    }
    Project::new(&[("main.mixml", &program)]).assert_runs(&["main.mixml"], &expected, 0);
    assert_eq!(output_after_expansion(&program), expected);
}

#[test]
fn every_derived_form_means_its_expansion() {
    let rows: Vec<usize> = (0..DERIVED_FORMS.len()).collect();
    check_all(&rows, |&row| {
        let (context, derived, expansion, printed) = DERIVED_FORMS[row];
        let [derived, expansion] = [derived, expansion].map(|form| context.replace('%', form));
        assert_eq!(output(&derived), printed, "{derived}");
        assert_eq!(output(&expansion), printed, "{expansion}");
        assert_eq!(output_after_expansion(&derived), printed, "{derived}");
    });
}
