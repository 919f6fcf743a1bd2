//! The options that several commands share.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use mortise::{Options, Target};

/// How a program is found and expanded.
#[derive(Args, Clone, Debug, Default)]
pub struct SourceFlags {
    /// Also look for units in this folder
    #[arg(short = 'I', value_name = "FOLDER")]
    pub include: Vec<PathBuf>,
    /// How many steps compile-time code may take
    #[arg(long, value_name = "STEPS")]
    pub fuel: Option<u64>,
}

impl SourceFlags {
    pub fn options(&self) -> Options {
        Options { include: self.include.clone(), fuel: self.fuel, ..Options::default() }
    }

    /// The same flags, for another `mortise` process.
    pub fn arguments(&self) -> Vec<OsString> {
        let folders = self
            .include
            .iter()
            .map(|folder| [OsString::from("-I="), folder.into()].into_iter().collect::<OsString>());
        folders.chain(self.fuel.map(|steps| format!("--fuel={steps}").into())).collect()
    }
}

/// A program, and how it is turned into something that runs.
#[derive(Args, Clone, Debug)]
pub struct ProgramFlags {
    /// The root file: .ml, .mor or .mixml
    pub file: PathBuf,
    #[command(flatten)]
    source: SourceFlags,
    /// Print the value of each top-level definition of the root file
    #[arg(long)]
    display: bool,
    /// 0 leaves out all of Mortise's optimisation passes
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=1))]
    level: u8,
    /// Leave out these optimisation passes
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(mortise::optional_passes()))]
    no_pass: Vec<String>,
}

impl ProgramFlags {
    pub fn options(&self) -> Options {
        let skipped_passes = match self.level {
            0 => mortise::optional_passes().map(str::to_owned).collect(),
            _ => self.no_pass.clone(),
        };
        Options { display: self.display, skipped_passes, ..self.source.options() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum TargetName {
    Rust,
    Ocaml,
}

impl From<TargetName> for Target {
    fn from(name: TargetName) -> Target {
        match name {
            TargetName::Rust => Target::Rust,
            TargetName::Ocaml => Target::OCaml,
        }
    }
}
