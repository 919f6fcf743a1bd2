//! How checking MixML grows with the program, and what a link costs at run time.

use std::fs;

use crate::measure::Bench;
use crate::{Fallible, Settings, table};

const SMALL: usize = 2_000;
const LARGE: usize = 20_000;

/// Writes a program of so many declarations.
type Generator = fn(usize) -> String;

const PROGRAMS: [(&str, Generator); 3] = [
    ("values in a row", values),
    ("one ring of recursive functions", ring),
    ("sealed modules that link units", sealed_modules),
];

const PING: &str = "val ping (n : int) (sum : int) = if n < 1 then sum else pong (n - 1) (if sum < n then sum + n else sum - n)";
const PONG: &str = "val pong (n : int) (sum : int) = if n < 1 then sum else ping (n - 1) (sum + 1)";
const STEP_TYPE: &str = "int -> int -> int";

pub fn run(settings: &Settings) -> Fallible<String> {
    let bench = Bench::new(settings)?;
    Ok(format!("{}\n{}", checking(&bench)?, looping(&bench)?))
}

fn checking(bench: &Bench) -> Fallible<String> {
    let mut rows =
        vec![["`check`", "2,000 declarations", "20,000", "ratio"].map(String::from).into()];
    for (name, generate) in PROGRAMS {
        fs::write(bench.path("small.mixml"), generate(SMALL))?;
        fs::write(bench.path("large.mixml"), generate(LARGE))?;
        let [small, large] =
            bench.race(["mortise check small.mixml", "mortise check large.mixml"], "")?;
        let [small, large] = [small, large].map(|cost| 1000.0 * cost.seconds);
        rows.push(vec![
            name.to_owned(),
            format!("{small:.0} ms"),
            format!("{large:.0} ms"),
            format!("{:.1}", large / small),
        ]);
    }
    Ok(table(&rows))
}

fn looping(bench: &Bench) -> Fallible<String> {
    let whole = format!("module Game = {{val pong : {STEP_TYPE}, {PING}, {PONG}}}");
    let linked = format!(
        "unit Ping = {{val pong : {STEP_TYPE}, {PING}}}
         unit Pong = {{val ping : {STEP_TYPE}, {PONG}}}
         module Game = new Ping with new Pong"
    );
    let mut rows = vec![
        ["a recursive loop", "in one module", "across a link", "ratio"].map(String::from).into(),
    ];
    for (engine, steps) in [("eval", 20_000_000), ("rust", 400_000_000), ("ocaml", 400_000_000)] {
        let prepare = |name: &str, game: &str| -> Fallible<String> {
            fs::write(
                bench.path(&format!("{name}.mixml")),
                format!("{game}\ndo print (Game.ping {steps} 0)"),
            )?;
            if engine == "eval" {
                return Ok(format!("mortise run {name}.mixml"));
            }
            bench.once(&format!("mortise build --to {engine} {name}.mixml -o {name}"))?;
            Ok(format!("./{name}"))
        };
        let (whole, linked) = (prepare("whole", &whole)?, prepare("linked", &linked)?);
        let (_, expected) = bench.once(&whole)?;
        let [whole, linked] = bench.race([&whole, &linked], &expected)?.map(|cost| cost.seconds);
        rows.push(vec![
            format!("`{engine}`"),
            format!("{whole:.2} s"),
            format!("{linked:.2} s"),
            format!("{:.2}", linked / whole),
        ]);
    }
    Ok(table(&rows))
}

fn values(count: usize) -> String {
    let rest = (1..count).map(|index| format!("val v{index} = v{} + 1\n", index - 1));
    ["val v0 = 0\n".to_owned()].into_iter().chain(rest).collect()
}

fn ring(count: usize) -> String {
    let size = count / 2;
    let imports = (0..size).map(|index| format!("val f{index} : int -> int\n"));
    let define = |index| {
        format!(
            "val f{index} (n : int) = if n == 0 then {index} else f{} (n - 1)\n",
            (index + 1) % size
        )
    };
    imports.chain((0..size).map(define)).collect()
}

/// Each module is ten declarations, and builds on the one before it.
fn sealed_modules(count: usize) -> String {
    let first = "unit Counter = {type t, val zero : t, val next : t -> t, val size : t -> int}
        module M0 = {type t = int, val zero = 0, val next (x : t) = x + 1, val size (x : t) = x}\n";
    let module = |index: usize| {
        let inner = format!("M{}", index - 1);
        format!(
            "unit Even{index} = {{
               val odd : int -> bool
               val even (n : int) = if n == 0 then true else odd (n - 1)
             }}
             module M{index} = link X : Counter seals new Even{index} with {{
               val even : int -> bool
               val odd (n : int) = if n == 0 then false else even (n - 1)
               data t = {inner}.t
               val zero = in t[] {inner}.zero
               val next (x : t) = in t[] ({inner}.next (out t[] x))
               val size (x : t) = {inner}.size (out t[] x)
             }}\n"
        )
    };
    [first.to_owned()].into_iter().chain((1..count / 10).map(module)).collect()
}
