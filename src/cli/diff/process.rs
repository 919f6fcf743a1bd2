//! Runs a command to its end, a deadline or a flood of output, whichever comes first.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// What a process may write to one stream before it is taken to be in a loop.
pub const OUTPUT_LIMIT: u64 = 256 << 20;
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C or `kill` stops every run, so that no process or folder is left behind.
pub fn stop_on_signals() {
    use signal_hook::consts;
    for signal in [
        consts::SIGINT,
        consts::SIGTERM,
        #[cfg(unix)]
        consts::SIGHUP,
    ] {
        drop(signal_hook::flag::register(signal, &INTERRUPTED));
    }
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub struct Finished {
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

/// `None` if the process had to be stopped.
pub fn run(mut command: Command, timeout: Duration) -> io::Result<Option<Finished>> {
    // Files, unlike pipes, need no thread to drain them, and no grandchild can hold them open.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
    let started = Instant::now();
    let is_flooded = |file: &File| file.metadata().is_ok_and(|file| file.len() > OUTPUT_LIMIT);
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(Finished { status, stdout: all_of(stdout)?, stderr: all_of(stderr)? }));
        }
        if started.elapsed() > timeout
            || is_interrupted()
            || is_flooded(&stdout)
            || is_flooded(&stderr)
        {
            stop(&mut child)?;
            return Ok(None);
        }
        std::thread::sleep((started.elapsed() / 8).clamp(LONGEST_PAUSE / 40, LONGEST_PAUSE));
    }
}

/// Also stops the processes that it started.
fn stop(child: &mut Child) -> io::Result<()> {
    #[cfg(unix)]
    {
        use nix::sys::signal::{Signal, killpg};
        _ = killpg(nix::unistd::Pid::from_raw(child.id().cast_signed()), Signal::SIGKILL);
    }
    child.kill()?;
    child.wait().map(drop)
}

fn all_of(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}
