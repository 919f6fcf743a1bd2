//! `cargo bench -- [--runs N] [--only TEXT] [--write] [SUITE...]` measures the release build of
//! `mortise` and prints Markdown tables. `docs/speed.md` gives the method.

mod chart;
mod destinations;
mod folders;
mod linking;
mod measure;
mod scaling;
mod speed;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use clap::Parser;

type Fallible<T> = Result<T, Box<dyn Error>>;

/// Gives its figures as Markdown.
type Suite = fn(&Settings) -> Fallible<String>;

/// Any other folder of `benches/` is a suite of programs that time themselves.
const SUITES: &[(&str, Suite)] = &[
    ("speed", speed::run),
    ("scaling", scaling::run),
    ("linking", linking::run),
    ("destinations", destinations::run),
];

#[derive(Parser)]
struct Settings {
    /// `speed`, `scaling`, `linking`, `destinations` or a folder of `benches/` [default: all]
    suites: Vec<String>,
    /// How many times each command runs; its best counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Commands that have taken this many seconds each are not run again
    #[arg(long, default_value_t = 4.0)]
    patience: f64,
    /// Only the programs whose name contains this
    #[arg(long, default_value = "", conflicts_with = "write")]
    only: String,
    /// Put the figures and the chart in the manual
    #[arg(long)]
    write: bool,
    /// The command to measure
    #[arg(long, default_value = env!("CARGO_BIN_EXE_mortise"))]
    mortise: PathBuf,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Fallible<()> {
    let mut settings = Settings::parse();
    // `cargo test --benches` runs this too, on a debug build.
    if !settings.bench {
        return Ok(());
    }
    settings.mortise = settings.mortise.canonicalize()?;
    if settings.suites.is_empty() {
        settings.suites.extend(SUITES.iter().map(|(name, _)| (*name).to_owned()));
        settings.suites.extend(folders::names()?);
    }
    for name in &settings.suites {
        let figures = match SUITES.iter().find(|(known, _)| known == name) {
            Some((_, suite)) => suite(&settings)?,
            None => folders::run(name, &settings)?,
        };
        println!("## {name}\n\n{figures}");
        if settings.write {
            replace_section(name, &figures)?;
        }
    }
    Ok(())
}

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// What a folder holds, in order of name.
fn entries(folder: &Path) -> Fallible<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Fallible<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The first row is the heading. Every column but the first holds figures.
fn table(rows: &[Vec<String>]) -> String {
    let mut lines: Vec<String> =
        rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    lines.insert(1, format!("|---|{}\n", "---:|".repeat(rows[0].len() - 1)));
    lines.concat()
}

/// Replaces what stands between `<!-- NAME -->` and `<!-- end -->`, on every page that has it.
fn replace_section(name: &str, figures: &str) -> Fallible<()> {
    let (start, end) = (format!("<!-- {name} -->\n"), "<!-- end -->");
    let mut is_placed = false;
    for page in entries(&repository("docs"))?.iter().filter(|path| path.is_file()) {
        let text = fs::read_to_string(page)?;
        if let Some((before, rest)) = text.split_once(&start)
            && let Some((_, after)) = rest.split_once(end)
        {
            fs::write(page, [before, &start, "\n", figures, "\n", end, after].concat())?;
            is_placed = true;
        }
    }
    if !is_placed {
        eprintln!("no page of the manual has a section `{}`", start.trim_end());
    }
    Ok(())
}
