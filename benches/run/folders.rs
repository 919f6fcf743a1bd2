//! Suites of programs that time themselves: each `.mor` file of a folder, built for both targets.

use std::ffi::OsStr;
use std::fmt::Write;
use std::path::PathBuf;

use crate::measure::Bench;
use crate::{Fallible, SUITES, Settings, entries, repository, stem};

pub fn names() -> Fallible<Vec<String>> {
    let folders = entries(&repository("benches"))?.into_iter().filter(|path| path.is_dir());
    let names = folders.map(|folder| stem(&folder));
    let names = names.filter(|name| SUITES.iter().all(|(known, _)| known != name));
    Ok(names.filter(|name| programs(name).is_ok_and(|programs| !programs.is_empty())).collect())
}

fn programs(folder: &str) -> Fallible<Vec<PathBuf>> {
    let mut files = entries(&repository("benches").join(folder))?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "mor"));
    Ok(files)
}

/// The programs may use any library in `examples/`.
pub fn run(folder: &str, settings: &Settings) -> Fallible<String> {
    let (bench, libraries) = (Bench::new(settings)?, entries(&repository("examples"))?);
    let mut printed = String::new();
    for program in programs(folder)?.iter().filter(|path| stem(path).contains(&settings.only)) {
        for target in ["rust", "ocaml"] {
            eprintln!("measuring {} through {target}", stem(program));
            let mut build =
                ["mortise", "build", "--to", target, "-o", "built"].map(OsStr::new).to_vec();
            build.extend(libraries.iter().flat_map(|path| [OsStr::new("-I"), path.as_os_str()]));
            build.push(program.as_os_str());
            bench.once_with(&build)?;
            writeln!(printed, "{}, through {target}:", stem(program))?;
            for line in bench.once("./built")?.1.lines() {
                writeln!(printed, "  {line}")?;
            }
        }
    }
    Ok(format!("```text\n{printed}```\n"))
}
