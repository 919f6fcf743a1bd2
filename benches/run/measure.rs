//! The processor time and peak memory of a command, as the kernel reports them.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;
use wait4::Wait4;

use crate::{Fallible, Settings};

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// User and system time, of the process and its children.
    pub seconds: f64,
    pub megabytes: f64,
}

/// A command that takes milliseconds is run until it has taken this long in all.
const LEAST_SECONDS: f64 = 0.1;

/// A temporary folder in which commands run.
pub struct Bench<'a> {
    folder: TempDir,
    settings: &'a Settings,
}

impl Bench<'_> {
    pub fn new(settings: &Settings) -> Fallible<Bench<'_>> {
        Ok(Bench { folder: tempfile::tempdir()?, settings })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs a command line whose words hold no spaces, and gives its cost and output.
    pub fn once(&self, line: &str) -> Fallible<(Cost, String)> {
        let words: Vec<&OsStr> = line.split(' ').map(OsStr::new).collect();
        self.once_with(&words)
    }

    pub fn once_with(&self, words: &[&OsStr]) -> Fallible<(Cost, String)> {
        let mut command = match words[0].to_str() {
            Some("mortise") => Command::new(&self.settings.mortise),
            Some(local) if local.starts_with("./") => Command::new(self.path(local)),
            _ => Command::new(words[0]),
        };
        let (stdout, stderr) = (self.path("stdout"), self.path("stderr"));
        command.args(&words[1..]).current_dir(&self.folder).stdin(Stdio::null());
        command.stdout(File::create(&stdout)?).stderr(File::create(&stderr)?);
        let ended = command.spawn().map_err(|error| format!("{words:?}: {error}"))?.wait4()?;
        if !ended.status.success() {
            let errors = fs::read_to_string(stderr)?;
            return Err(format!("{words:?} failed ({}): {errors:.2000}", ended.status).into());
        }
        let seconds = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
        let megabytes = ended.rusage.maxrss as f64 / f64::from(1 << 20);
        Ok((Cost { seconds, megabytes }, fs::read_to_string(stdout)?))
    }

    /// Runs the commands in turn, so that a change of load touches all, and gives each one's best.
    /// Every run must print `expected`.
    pub fn race<const N: usize>(&self, lines: [&str; N], expected: &str) -> Fallible<[Cost; N]> {
        let mut best = [Cost { seconds: f64::INFINITY, megabytes: 0.0 }; N];
        let (mut rounds, mut spent) = (0, 0.0);
        let Settings { runs, patience, .. } = *self.settings;
        let wants_more =
            |rounds, each: f64| each < LEAST_SECONDS || rounds < runs && each < patience;
        while wants_more(rounds, spent / N as f64) {
            for (line, best) in lines.iter().zip(&mut best) {
                let (cost, output) = self.once(line)?;
                if output != expected {
                    return Err(format!("`{line}` printed the wrong result: {output:.200}").into());
                }
                spent += cost.seconds.max(1e-3);
                if cost.seconds < best.seconds {
                    *best = cost;
                }
            }
            rounds += 1;
        }
        Ok(best)
    }
}
