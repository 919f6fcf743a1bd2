//! Large programs go through every engine, and those past a limit are refused.

mod shapes;

use shapes::SHAPES;

use crate::support::{Engine, Project, Ran, check_all};

/// Two gigabytes of address space.
const MEMORY_CAP: &str = "ulimit -v 2097152";

fn run_shapes(engine: Engine) {
    if !engine.is_installed() {
        return;
    }
    check_all(SHAPES, |shape| {
        let (source, expected) = (shape.generate)(shape.size);
        let project = Project::new(&[("large.ml", &source)]);
        assert_eq!(Ran::of(&mut project.prepare(engine, &["large.ml"])).output(), expected);
    });
}

#[test]
fn large_programs_on_the_evaluator() {
    run_shapes(Engine::Eval);
}

#[test]
fn large_programs_through_rust() {
    run_shapes(Engine::Rust);
}

#[test]
fn large_programs_through_ocaml() {
    run_shapes(Engine::OCaml);
}

#[test]
fn large_programs_after_expansion() {
    run_shapes(Engine::Expand);
}

#[track_caller]
fn assert_past_a_limit(name: &str, source: &str) {
    let command = format!("{MEMORY_CAP}; mortise check --message-format=short {name}");
    let errors = Project::new(&[(name, source)]).shell(&command).errors();
    assert!(
        errors.starts_with(name) && errors.contains("error[limit]"),
        "{source:.80}: {errors:.400}"
    );
}

#[test]
fn nesting_is_bounded() {
    let depth = 100_000;
    for (start, open, middle, close) in [
        ("let x = ", "(", "0", ")"),
        ("let x = ", "[", "0", "]"),
        ("let x = ", "", "0", " + 1"),
        ("let x = ", "1 :: ", "[]", ""),
        ("let x = ", "fun _ -> ", "0", ""),
        ("let f x = ", "", "x", ".a"),
        ("let ", "Some (", "x", ")"),
        ("type t = ", "", "int", " list"),
        ("", "module M = struct ", "", " end"),
    ] {
        let source = [start, &open.repeat(depth), middle, &close.repeat(depth)].concat();
        assert_past_a_limit("deep.ml", &source);
    }
    assert_past_a_limit(
        "deep.mixml",
        &format!("val x = {}0{}", "(".repeat(depth), ")".repeat(depth)),
    );
}

#[test]
fn the_size_of_types_is_bounded() {
    let doubling: String = (0..40).map(|n| format!("let f{} x = f{n} (f{n} x)\n", n + 1)).collect();
    assert_past_a_limit("types.ml", &format!("let f0 x = (x, x)\n{doubling}"));
}

#[test]
fn the_expansion_of_functors_is_bounded() {
    let functor = |n| format!("module F{} (X : S) = F{n} (F{n} (X))\n", n + 1);
    let doubling: String = (0..40).map(functor).collect();
    let first =
        "module type S = sig val x : int end\nmodule F0 (X : S) = struct let x = X.x + 1 end";
    let last = "module M = F40 (struct let x = 0 end)\nlet () = print_int M.x";
    assert_past_a_limit("functors.ml", &format!("{first}\n{doubling}{last}"));
}

#[test]
fn compile_time_depth_memory_and_output_are_bounded() {
    for generator in [
        "macro rec go n = ignore (go (n + 1)); << 0 >>",
        "macro go _ = let rec grow s = grow (s ^ s) in grow \"a\"",
        "macro go _ = ignore (Array.make 1_000_000_000 0); << 0 >>",
        "macro go _ = let rec double n c = if n = 0 then c else double (n - 1) << $c + $c >> in \
         double 60 << 1 >>",
        "macro go _ = let rec wrap n c = if n = 0 then c else wrap (n - 1) << succ $c >> in \
         wrap 200_000 << 1 >>",
    ] {
        assert_past_a_limit("greedy.mor", &format!("{generator}\nlet x : int = $(go 0)"));
    }
}

#[test]
fn runaway_recursion_is_a_stack_overflow_on_every_engine() {
    let text =
        "let rec deeper n = 1 + deeper (n + 1)\nlet () = print_string \"before\"; exit (deeper 0)";
    let project = Project::new(&[("runaway.ml", text)]);
    for engine in Engine::installed() {
        let ran = Ran::of(&mut project.prepare(engine, &["runaway.ml"])).exits(2);
        assert_eq!(ran.stdout, "before", "{engine:?}");
        assert!(ran.stderr.contains("Stack_overflow"), "{engine:?}: {}", ran.stderr);
    }
}

#[test]
fn a_very_deep_type_goes_through_rust() {
    let opened: String = (0..300).map(|n| format!("({n}, Some (Fun.id [")).collect();
    let inspect =
        "match nest 1 with _, Some [ (n, _) ] when nest 1 < nest 2 -> print_int n | _ -> ()";
    let source = format!("let nest (x : int) = {opened}x{}\nlet () = {inspect}", "]))".repeat(300));
    let project = Project::new(&[("deep.ml", &source)]);
    let script = "mortise emit --to rust deep.ml -o deep.rs && rustc deep.rs && ./deep";
    assert_eq!(project.shell(script).output(), "1");
}
