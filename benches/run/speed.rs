//! Mortise against the OCaml compilers, on the plain OCaml programs in `benches/programs`.

use std::fs;
use std::path::PathBuf;

use crate::measure::{Bench, Cost};
use crate::{Fallible, Settings, chart, entries, repository, stem, table};

const LARGE_PROGRAM_LINES: usize = 10_000;
const CHART_LINK: &str = "![Time of the emitted Rust, relative to ocamlopt](speed.svg)\n\n";

/// Mortise's cost, and OCaml's for the same job.
type Pair = [Cost; 2];

struct Running {
    rust: Pair,
    ocaml: Pair,
    eval: Pair,
    rustc_seconds: f64,
}

struct Compiling {
    check: Pair,
    emit_rust: Pair,
    emit_ocaml: Pair,
}

pub fn run(settings: &Settings) -> Fallible<String> {
    let mut sources = entries(&repository("benches/programs"))?;
    sources.retain(|path| path.extension().is_some_and(|extension| extension == "ml"));
    let (mut names, mut running, mut compiling) = (Vec::new(), Vec::new(), Vec::new());
    let bench = Bench::new(settings)?;
    for source in sources.iter().filter(|source| stem(source).contains(&settings.only)) {
        eprintln!("measuring {}", stem(source));
        fs::copy(source, bench.path("program.ml"))?;
        names.push(stem(source));
        compiling.push(time_compiling(&bench)?);
        running.push(time_running(&bench, &fs::read_to_string(source.with_extension("out"))?)?);
    }
    fs::write(bench.path("program.ml"), large_program(&sources)?)?;
    compiling.push(time_compiling(&bench)?);
    if settings.write {
        let bars = names.iter().zip(&running).map(|(name, run)| (name.as_str(), time(&run.rust)));
        fs::write(repository("docs/speed.svg"), chart::draw(&bars.collect::<Vec<_>>()))?;
    }
    let chart = if settings.write { CHART_LINK } else { "" };
    Ok(format!(
        "{}\n{chart}{}",
        summary(&running, &compiling),
        details(&names, &running, &compiling)
    ))
}

fn time_running(bench: &Bench, expected: &str) -> Fallible<Running> {
    bench.once("ocamlopt -w -a program.ml -o native")?;
    bench.once("ocamlc -w -a program.ml -o bytecode")?;
    bench.once("mortise build --to rust program.ml -o rust")?;
    bench.once("mortise build --to ocaml program.ml -o ocaml")?;
    bench.once("mortise emit --to rust program.ml -o emitted.rs")?;
    let [rustc] = bench.race(["rustc --edition=2021 -O emitted.rs"], "")?;
    let [native, rust, ocaml] = bench.race(["./native", "./rust", "./ocaml"], expected)?;
    let eval = bench.race(["mortise run program.ml", "./bytecode"], expected)?;
    Ok(Running { rust: [rust, native], ocaml: [ocaml, native], eval, rustc_seconds: rustc.seconds })
}

fn time_compiling(bench: &Bench) -> Fallible<Compiling> {
    let typing = "ocamlc -w -a -stop-after typing -c program.ml";
    let check = bench.race(["mortise check program.ml", typing], "")?;
    let emitting = [
        "mortise emit --to rust program.ml -o emitted.rs",
        "mortise emit --to ocaml program.ml -o emitted.ml",
        "ocamlc -w -a -c program.ml",
    ];
    let [rust, ocaml, ocamlc] = bench.race(emitting, "")?;
    Ok(Compiling { check, emit_rust: [rust, ocamlc], emit_ocaml: [ocaml, ocamlc] })
}

/// The programs over and over, each in a module of its own.
fn large_program(sources: &[PathBuf]) -> Fallible<String> {
    let (mut text, mut lines) = (String::new(), 0);
    for (number, source) in sources.iter().cycle().enumerate() {
        let module = format!("module M{number} = struct\n{}\nend\n", fs::read_to_string(source)?);
        lines += module.lines().count();
        text.push_str(&module);
        if lines >= LARGE_PROGRAM_LINES {
            break;
        }
    }
    Ok(text)
}

fn time([ours, theirs]: &Pair) -> f64 {
    ours.seconds / theirs.seconds
}

fn memory([ours, theirs]: &Pair) -> f64 {
    ours.megabytes / theirs.megabytes
}

fn summary(running: &[Running], compiling: &[Compiling]) -> String {
    fn row<T>(what: &str, all: &[T], ratio: fn(&T) -> f64) -> Vec<String> {
        let mean = (all.iter().map(|one| ratio(one).ln()).sum::<f64>() / all.len() as f64).exp();
        let worst = all.iter().map(ratio).fold(0.0, f64::max);
        vec![what.to_owned(), format!("{mean:.2}"), format!("{worst:.2}")]
    }
    table(&[
        ["Mortise's cost over OCaml's", "geometric mean", "worst"].map(String::from).into(),
        row("emitted Rust, time, against `ocamlopt`", running, |one| time(&one.rust)),
        row("emitted Rust, peak memory, against `ocamlopt`", running, |one| memory(&one.rust)),
        row("emitted OCaml, time, against `ocamlopt`", running, |one| time(&one.ocaml)),
        row("`mortise run`, against `ocamlc`'s bytecode", running, |one| time(&one.eval)),
        row("`mortise check`, against `ocamlc -stop-after typing`", compiling, |one| {
            time(&one.check)
        }),
        row("`mortise emit --to rust`, against `ocamlc -c`", compiling, |one| time(&one.emit_rust)),
        row("`mortise emit --to ocaml`, against `ocamlc -c`", compiling, |one| {
            time(&one.emit_ocaml)
        }),
    ])
}

/// `compiling` has one entry more than the others, for the large program.
fn details(names: &[String], running: &[Running], compiling: &[Compiling]) -> String {
    let heading = "program,`ocamlopt`,Rust,its memory,OCaml,`run`,`rustc -O`,`check`,`emit` Rust,`emit` OCaml";
    let mut rows = vec![heading.split(',').map(String::from).collect()];
    for (index, Compiling { check, emit_rust, emit_ocaml }) in compiling.iter().enumerate() {
        let mut row = vec![names.get(index).map_or("10,000 lines", String::as_str).to_owned()];
        if let Some(Running { rust, ocaml, eval, rustc_seconds }) = running.get(index) {
            row.push(format!("{:.2} s", rust[1].seconds));
            row.extend(
                [time(rust), memory(rust), time(ocaml), time(eval)].map(|r| format!("{r:.2}")),
            );
            row.push(format!("{rustc_seconds:.1} s"));
        }
        row.resize(7, String::new());
        row.push(format!("{:.2} ({:.1} ms)", time(check), 1000.0 * check[0].seconds));
        row.extend([emit_rust, emit_ocaml].map(|pair| format!("{:.2}", time(pair))));
        rows.push(row);
    }
    table(&rows)
}
