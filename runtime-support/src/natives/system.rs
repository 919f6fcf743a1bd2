//! `Sys`: arguments, the environment, files and folders, with the C library's error messages.

use std::cell::OnceCell;
use std::ffi::OsString;

use super::{Fault, Int, Str, int};

pub(crate) fn system_fault(error: std::io::Error) -> Fault {
    Fault::SysError(error_message(&error))
}

pub(crate) fn path_fault(path: &Str, error: std::io::Error) -> Fault {
    Fault::SysError([path.as_bytes(), b": ", &error_message(&error)].concat())
}

/// Drops the ` (os error 2)` that Rust adds. An error without it is a path with a zero byte.
fn error_message(error: &std::io::Error) -> Vec<u8> {
    let mut message = error.to_string().into_bytes();
    match message.iter().rposition(|&byte| byte == b'(') {
        Some(open) => message.truncate(open.saturating_sub(1)),
        None => message = b"No such file or directory".to_vec(),
    }
    message
}

pub(crate) fn os_path(path: &Str) -> OsString {
    #[cfg(unix)]
    return std::os::unix::ffi::OsStringExt::from_vec(path.to_vec());
    #[cfg(not(unix))]
    return String::from_utf8_lossy(path.as_bytes()).into_owned().into();
}

thread_local! {
    static ARGUMENTS: OnceCell<Vec<Vec<u8>>> = const { OnceCell::new() };
}

/// Sets `Sys.argv` for this thread, before its first use. By default it is the process's.
pub fn set_arguments(arguments: Vec<Vec<u8>>) {
    ARGUMENTS.with(|cell| drop(cell.set(arguments)));
}

fn with_arguments<T>(action: impl FnOnce(&[Vec<u8>]) -> T) -> T {
    let of_process = || std::env::args_os().map(OsString::into_encoded_bytes).collect();
    ARGUMENTS.with(|cell| action(cell.get_or_init(of_process)))
}

pub fn argument_count((): ()) -> std::result::Result<Int, Fault> {
    Ok(with_arguments(|arguments| int(arguments.len() as i64)))
}

pub fn argument(index: Int) -> std::result::Result<Str, Fault> {
    with_arguments(|arguments| {
        Ok(Str::new(arguments.get(index.as_index()).ok_or(Fault::OUT_OF_BOUNDS)?))
    })
}

fn path_result(path: std::io::Result<std::path::PathBuf>) -> std::result::Result<Str, Fault> {
    Ok(Str::new(path.map_err(system_fault)?.as_os_str().as_encoded_bytes()))
}

pub fn current_executable((): ()) -> std::result::Result<Str, Fault> {
    path_result(std::env::current_exe())
}

pub fn current_directory((): ()) -> std::result::Result<Str, Fault> {
    path_result(std::env::current_dir())
}

pub fn getenv(name: &Str) -> std::result::Result<Str, Fault> {
    Ok(Str::new(std::env::var_os(os_path(name)).ok_or(Fault::NotFound)?.as_encoded_bytes()))
}

pub fn run_command(command: &Str) -> std::result::Result<Int, Fault> {
    let status = std::process::Command::new("sh").arg("-c").arg(os_path(command)).status();
    Ok(int(status.map_err(|error| path_fault(command, error))?.code().unwrap_or(255).into()))
}

unsafe extern "C" {
    #[link_name = "clock"]
    safe fn c_clock() -> std::ffi::c_long;
}

pub fn processor_time((): ()) -> std::result::Result<f64, Fault> {
    Ok(c_clock() as f64 / if cfg!(windows) { 1e3 } else { 1e6 })
}

/// Thirty unpredictable bits.
pub fn random_seed((): ()) -> std::result::Result<Int, Fault> {
    let noise = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0u8);
    Ok(int((noise >> 34) as i64))
}

fn on_path<T>(
    path: &Str,
    action: fn(OsString) -> std::io::Result<T>,
) -> std::result::Result<T, Fault> {
    action(os_path(path)).map_err(|error| path_fault(path, error))
}

pub fn file_exists(path: &Str) -> std::result::Result<bool, Fault> {
    Ok(std::fs::metadata(os_path(path)).is_ok())
}

pub fn is_directory(path: &Str) -> std::result::Result<bool, Fault> {
    Ok(on_path(path, std::fs::metadata)?.is_dir())
}

pub fn remove_file(path: &Str) -> std::result::Result<(), Fault> {
    on_path(path, std::fs::remove_file)
}

pub fn rename_file(from: &Str, to: &Str) -> std::result::Result<(), Fault> {
    std::fs::rename(os_path(from), os_path(to)).map_err(system_fault)
}

pub fn change_directory(path: &Str) -> std::result::Result<(), Fault> {
    on_path(path, std::env::set_current_dir)
}

pub fn make_directory(path: &Str, permissions: Int) -> std::result::Result<(), Fault> {
    let mut builder = std::fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, permissions.get() as u32);
    builder.create(os_path(path)).map_err(|error| path_fault(path, error))
}

pub fn remove_directory(path: &Str) -> std::result::Result<(), Fault> {
    on_path(path, std::fs::remove_dir)
}

/// The names in a folder, separated by `/`, which no name holds.
pub fn list_directory(path: &Str) -> std::result::Result<Str, Fault> {
    let mut names = Vec::new();
    for entry in on_path(path, std::fs::read_dir)? {
        names
            .push(entry.map_err(|error| path_fault(path, error))?.file_name().into_encoded_bytes());
    }
    Ok(Str::new(&names.join(&b'/')))
}
