//! `mortise check` and `mortise expand`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::flags::{ProgramFlags, SourceFlags};
use super::report::{self, MessageFormat};
use super::{Done, Status, in_session};

#[derive(Args)]
pub struct Check {
    /// The root file: .ml, .mor or .mixml
    file: PathBuf,
    #[command(flatten)]
    source: SourceFlags,
}

impl Check {
    pub fn run(self, format: MessageFormat) -> Done {
        in_session(self.source.options(), format, |session| session.check(&self.file))?;
        Ok(Status::SUCCESS)
    }
}

#[derive(Args)]
#[command(mut_arg("display", |flag| flag.requires("stage")))]
pub struct Expand {
    /// Show only what the splices on this line became
    #[arg(long, value_name = "FILE:LINE", value_parser = file_and_line, conflicts_with = "stage")]
    at: Option<(Option<PathBuf>, u32)>,
    /// Show the typed Core after this pass
    #[arg(long, value_name = "PASS", value_parser = PossibleValuesParser::new(mortise::stages()))]
    stage: Option<String>,
    #[command(flatten)]
    program: ProgramFlags,
}

/// A line alone is one of the root file.
fn file_and_line(text: &str) -> Result<(Option<PathBuf>, u32), &'static str> {
    let (file, line) =
        text.rsplit_once(':').map_or((None, text), |(f, line)| (Some(f.into()), line));
    Ok((file, line.parse().map_err(|_| "expected a file and a line, such as `main.mor:12`")?))
}

impl Expand {
    pub fn run(self, format: MessageFormat) -> Done {
        let root = &self.program.file;
        let text =
            in_session(self.program.options(), format, |session| match (&self.at, &self.stage) {
                (Some((file, line)), _) => {
                    session.expand_at(root, file.as_ref().unwrap_or(root), *line)
                }
                (None, Some(stage)) => session.expand_stage(root, stage),
                (None, None) => session.expand(root),
            })?;
        report::print(text)?;
        Ok(Status::SUCCESS)
    }
}
