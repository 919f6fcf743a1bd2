//! How the compiler's time and memory grow when its input grows tenfold.

#[path = "../../tests/suite/size/shapes.rs"]
mod shapes;

use std::fs;

use shapes::SHAPES;

use crate::measure::Bench;
use crate::{Fallible, Settings, table};

const COMMANDS: [&str; 3] = ["check", "emit --to rust -o out.rs", "emit --to ocaml -o out.ml"];

pub fn run(settings: &Settings) -> Fallible<String> {
    let bench = Bench::new(settings)?;
    let heading = ["shape", "size", "`check`", "`emit` Rust", "`emit` OCaml"];
    let mut rows = vec![heading.map(String::from).into()];
    for shape in SHAPES.iter().filter(|shape| shape.name.contains(&settings.only)) {
        eprintln!("measuring {shape}");
        fs::write(bench.path("small.ml"), (shape.generate)(shape.size / 10).0)?;
        fs::write(bench.path("large.ml"), (shape.generate)(shape.size).0)?;
        let mut row = vec![shape.name.to_owned(), shape.size.to_string()];
        for command in COMMANDS {
            let [small, large] =
                ["small", "large"].map(|name| format!("mortise {command} {name}.ml"));
            let [small, large] = bench.race([&small, &large], "")?;
            let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
            let (milliseconds, megabytes) = (1000.0 * large.seconds, large.megabytes);
            row.push(format!(
                "{milliseconds:.0} ms (×{time:.1}), {megabytes:.0} MB (×{memory:.1})"
            ));
        }
        rows.push(row);
    }
    Ok(table(&rows))
}
