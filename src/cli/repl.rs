//! `mortise repl`: reads phrases from a terminal, with editing, or from a pipe, without prompts.

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use mortise::top_level::{DIRECTIVES, Reply, TopLevel};
use mortise::{Diagnostic, Session, io_error};
use mortise_syntax::{Dialect, end_of_phrase};
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor};

use super::flags::SourceFlags;
use super::report::{self, MessageFormat};
use super::{Done, Status};

const STDIN: mortise_eval::Int = mortise_eval::int(0);

#[derive(Args)]
pub struct Repl {
    #[command(flatten)]
    source: SourceFlags,
}

impl Repl {
    pub fn run(self, format: MessageFormat) -> Done {
        let interrupt = Arc::new(AtomicBool::new(false));
        mortise_eval::set_arguments(vec![b"mortise".to_vec()]);
        let status =
            Session::new(self.source.options()).top_level(interrupt.clone(), |top_level| {
                let conversation =
                    Conversation { top_level: RefCell::new(top_level), format, interrupt };
                let exit = if io::stdin().is_terminal() {
                    conversation.on_terminal()
                } else {
                    conversation.on_pipe()
                };
                exit.map(|exit| {
                    exit.unwrap_or_else(|| conversation.top_level.borrow_mut().finish())
                })
            });
        Ok(Status(status?))
    }
}

/// The status, if a phrase asked to leave.
type Exit = Result<Option<i32>, Diagnostic>;

struct Conversation<'a> {
    top_level: RefCell<TopLevel<'a>>,
    format: MessageFormat,
    interrupt: Arc<AtomicBool>,
}

fn input_error(error: &io::Error) -> Diagnostic {
    io_error("read", Path::new("stdin"), error)
}

/// The length of the first whole phrase. A directive needs no `;;`, unless it takes a phrase.
fn first_phrase(text: &[u8]) -> Option<usize> {
    let start = text.len() - text.trim_ascii_start().len();
    let line_end =
        text[start..].iter().position(|&byte| byte == b'\n').map(|length| start + length);
    let takes_phrase =
        [&b"#type"[..], b"#expand"].iter().any(|name| text[start..].starts_with(name));
    let directive = line_end.filter(|_| text[start..].starts_with(b"#") && !takes_phrase);
    [end_of_phrase(text, Dialect::Mortise), directive].into_iter().flatten().min()
}

impl Conversation<'_> {
    /// Runs the whole phrases at the start of `pending`, and removes them.
    fn enter_phrases(&self, pending: &mut Vec<u8>) -> Exit {
        while let Some(length) = first_phrase(pending) {
            let phrase: Vec<u8> = pending.drain(..length).collect();
            if let Some(status) = self.enter(&phrase)? {
                return Ok(Some(status));
            }
        }
        Ok(None)
    }

    fn enter(&self, phrase: &[u8]) -> Exit {
        self.interrupt.store(false, Ordering::Relaxed);
        let mut top_level = self.top_level.borrow_mut();
        let reply = top_level.enter(phrase.trim_ascii());
        let (diagnostics, sources) = top_level.take_diagnostics();
        self.format.print(&diagnostics, &sources);
        match reply {
            Reply::Text(text) => report::print(text).map(|()| None),
            Reply::Exit(status) => Ok(Some(status)),
        }
    }

    fn on_pipe(&self) -> Exit {
        let mut pending = Vec::new();
        loop {
            let start = pending.len();
            // The program's own `stdin` is this same channel, so it takes only the lines that it reads.
            let Ok(line) = mortise_runtime::input_line(STDIN) else {
                return self.enter(&pending);
            };
            pending.extend(line.to_vec());
            pending.push(b'\n');
            // Only such a line can end a phrase, and looking costs a pass over all of it.
            let may_end = pending[start..].iter().any(|byte| b";#".contains(byte));
            if may_end && let Some(status) = self.enter_phrases(&mut pending)? {
                return Ok(Some(status));
            }
        }
    }

    fn on_terminal(&self) -> Exit {
        let failed = |error: ReadlineError| input_error(&io::Error::other(error));
        let config =
            Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
        let mut editor = Editor::with_config(config).map_err(failed)?;
        editor.set_helper(Some(Assistant(&self.top_level)));
        signal_hook::flag::register(signal_hook::consts::SIGINT, self.interrupt.clone())
            .map_err(|error| input_error(&error))?;
        // History is a convenience, so a file that cannot be read or written is no error.
        let history = history_file();
        history.iter().for_each(|file| drop(editor.load_history(file)));
        report::print(format!(
            "Mortise {}. End a phrase with `;;`, or type `#help`.\n",
            env!("CARGO_PKG_VERSION")
        ))?;
        loop {
            let mut pending = match editor.readline("# ") {
                Ok(text) => (text + "\n").into_bytes(),
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(failed(error)),
            };
            history.iter().for_each(|file| drop(editor.append_history(file)));
            if let Some(status) = self.enter_phrases(&mut pending)? {
                return Ok(Some(status));
            }
            if let Some(status) = self.enter(&pending)? {
                return Ok(Some(status));
            }
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("MORTISE_HISTORY").map(PathBuf::from);
    chosen.or_else(|| Some(std::env::home_dir()?.join(".mortise_history")))
}

/// Completes names, and keeps a phrase open until it is whole.
struct Assistant<'a, 'b>(&'a RefCell<TopLevel<'b>>);

impl Completer for Assistant<'_, '_> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        if line.trim_start().starts_with("#use ") {
            let (start, files) = FilenameCompleter::new().complete(line, cursor, context)?;
            return Ok((start, files.into_iter().map(|file| file.replacement).collect()));
        }
        let is_in_name = |letter: char| letter.is_alphanumeric() || "_'.#".contains(letter);
        let word = &line[line[..cursor].trim_end_matches(is_in_name).len()..cursor];
        let (modules, prefix) = word.rsplit_once('.').unwrap_or(("", word));
        // In `point.M.x`, only `M` is a module.
        let mut modules: Vec<&str> =
            modules.rsplit('.').take_while(|name| name.starts_with(char::is_uppercase)).collect();
        modules.reverse();
        let names: Vec<&str> = match prefix.starts_with('#') {
            true => DIRECTIVES.map(|directive| directive.0).into(),
            false => self
                .0
                .borrow_mut()
                .names_in(&modules)
                .into_iter()
                .map(|name| name.as_str())
                .collect(),
        };
        let fitting = names.into_iter().filter(|name| name.starts_with(prefix));
        Ok((cursor - prefix.len(), fitting.map(str::to_owned).collect()))
    }
}

impl Validator for Assistant<'_, '_> {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let text = format!("{}\n", context.input());
        let is_whole = text.trim().is_empty() || first_phrase(text.as_bytes()).is_some();
        Ok(if is_whole { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl rustyline::hint::Hinter for Assistant<'_, '_> {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Assistant<'_, '_> {}

impl rustyline::Helper for Assistant<'_, '_> {}
