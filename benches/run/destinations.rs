//! Mapping ten million elements through destinations, against mapping and then reversing.

use std::ffi::OsStr;
use std::fs;

use crate::measure::Bench;
use crate::{Fallible, Settings, repository, table};

const BUILD: [&str; 4] = [
    "mortise emit --to rust --lib maps.mor -o maps.rs",
    "rustc --edition 2021 -O host.rs -o Rust",
    "mortise emit --to ocaml --lib maps.mor -o maps.ml",
    "ocamlopt maps.mli maps.ml host.ml -o OCaml",
];

pub fn run(settings: &Settings) -> Fallible<String> {
    let bench = Bench::new(settings)?;
    for name in ["maps.mor", "maps.mori", "host.rs", "host.ml"] {
        fs::copy(repository("benches/destinations").join(name), bench.path(name))?;
    }
    for line in BUILD {
        bench.once(line)?;
    }
    let mut rows =
        vec![["target", "destinations", "map, then reverse", "ratio"].map(String::from).into()];
    for target in ["Rust", "OCaml"] {
        let mut best = [f64::INFINITY; 2];
        for _ in 0..settings.runs {
            for (map, best) in ["destinations", "reverse"].iter().zip(&mut best) {
                let script = format!("ulimit -s 1024 && ./{target} {map}");
                let (_, seconds) = bench.once_with(&["sh", "-c", &script].map(OsStr::new))?;
                *best = best.min(1000.0 * seconds.parse::<f64>()?);
            }
        }
        let [direct, reversed] = best;
        let ratio = format!("{:.2}", direct / reversed);
        rows.push(vec![
            target.to_owned(),
            format!("{direct:.0} ms"),
            format!("{reversed:.0} ms"),
            ratio,
        ]);
    }
    Ok(table(&rows))
}
