//! Buffered channels, in a table for each thread. Numbers 0, 1 and 2 are the standard ones.
//!
//! Buffers have OCaml's size and are flushed when OCaml's would be. A number is never reused, so
//! a closed channel stays closed.

use std::cell::RefCell;
use std::fs::{File, OpenOptions};
use std::io::{Read, Seek, SeekFrom, Write};

use super::{Fault, Int, Str, int, os_path, path_fault, slice_at, store_bytes, system_fault};

const CHANNEL_BUFFER: usize = 65536;

enum Device {
    Stdin,
    Stdout,
    Stderr,
    File(File),
    Closed,
}

struct Channel {
    device: Device,
    writes: bool,
    /// Bytes not yet written, or bytes read ahead, of which the first `consumed` are spent.
    buffer: Vec<u8>,
    consumed: usize,
    /// The device's own position.
    offset: i64,
}

thread_local! {
    static CHANNELS: RefCell<Vec<Channel>> = RefCell::new(vec![
        Channel::new(Device::Stdin, false),
        Channel::new(Device::Stdout, true),
        Channel::new(Device::Stderr, true),
    ]);
}

fn bad_descriptor() -> Fault {
    Fault::SysError(b"Bad file descriptor".to_vec())
}

fn write_through(sink: &mut dyn Write, bytes: &[u8]) -> std::result::Result<(), Fault> {
    sink.write_all(bytes).and_then(|()| sink.flush()).map_err(system_fault)
}

impl Channel {
    fn new(device: Device, writes: bool) -> Channel {
        Channel { device, writes, buffer: Vec::new(), consumed: 0, offset: 0 }
    }

    fn flush(&mut self) -> std::result::Result<(), Fault> {
        if !self.writes || self.buffer.is_empty() {
            return Ok(());
        }
        match &mut self.device {
            Device::Stdout => write_through(&mut std::io::stdout(), &self.buffer)?,
            Device::Stderr => write_through(&mut std::io::stderr(), &self.buffer)?,
            Device::File(file) => write_through(file, &self.buffer)?,
            Device::Stdin | Device::Closed => return Err(bad_descriptor()),
        }
        self.offset += self.buffer.len() as i64;
        self.buffer.clear();
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> std::result::Result<(), Fault> {
        if matches!(self.device, Device::Closed) && !bytes.is_empty() {
            return Err(bad_descriptor());
        }
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() < CHANNEL_BUFFER { Ok(()) } else { self.flush() }
    }

    /// The unread bytes, which are none only at the end of the input.
    fn available(&mut self) -> std::result::Result<&[u8], Fault> {
        if self.consumed == self.buffer.len() {
            self.buffer.resize(CHANNEL_BUFFER, 0);
            let outcome = match &mut self.device {
                Device::Stdin => std::io::stdin().read(&mut self.buffer).map_err(system_fault),
                Device::File(file) => file.read(&mut self.buffer).map_err(system_fault),
                _ => Err(bad_descriptor()),
            };
            self.buffer.truncate(*outcome.as_ref().unwrap_or(&0));
            self.consumed = 0;
            self.offset += outcome? as i64;
        }
        Ok(&self.buffer[self.consumed..])
    }

    fn file(&mut self) -> std::result::Result<&mut File, Fault> {
        match &mut self.device {
            Device::File(file) => Ok(file),
            Device::Closed => Err(bad_descriptor()),
            _ => Err(Fault::SysError(b"Illegal seek".to_vec())),
        }
    }
}

/// Code that runs as a library has no exit of its own at which to flush.
impl Drop for Channel {
    fn drop(&mut self) {
        drop(self.flush());
    }
}

fn with_channel<T>(
    number: Int,
    action: impl FnOnce(&mut Channel) -> std::result::Result<T, Fault>,
) -> std::result::Result<T, Fault> {
    CHANNELS.with_borrow_mut(|channels| match channels.get_mut(number.as_index()) {
        Some(channel) => action(channel),
        None => Err(bad_descriptor()),
    })
}

/// The bits of `flags` are, from the lowest: read, write, append, create, truncate, exclusive.
fn open_channel(
    path: &Str,
    flags: Int,
    permissions: Int,
    writes: bool,
) -> std::result::Result<Int, Fault> {
    let [_, write, append, create, truncate, exclusive] =
        [0, 1, 2, 3, 4, 5].map(|bit| flags.get() >> bit & 1 == 1);
    let mut options = OpenOptions::new();
    // Rust creates only files that are open for writing, and never truncates one for appending.
    options.read(!write && !append).write(write || create || truncate).append(append && !truncate);
    options.create(create).truncate(truncate).create_new(create && exclusive);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, permissions.get() as u32);
    let file = options.open(os_path(path)).map_err(|error| path_fault(path, error))?;
    CHANNELS.with_borrow_mut(|channels| {
        channels.push(Channel::new(Device::File(file), writes));
        Ok(int(channels.len() as i64 - 1))
    })
}

pub fn open_input(path: &Str, flags: Int, permissions: Int) -> std::result::Result<Int, Fault> {
    open_channel(path, flags, permissions, false)
}

pub fn open_output(path: &Str, flags: Int, permissions: Int) -> std::result::Result<Int, Fault> {
    open_channel(path, flags, permissions, true)
}

/// Drops whatever is buffered.
pub fn close_channel(number: Int) -> std::result::Result<(), Fault> {
    with_channel(number, |channel| {
        (channel.device, channel.buffer, channel.consumed) = (Device::Closed, Vec::new(), 0);
        Ok(())
    })
}

pub fn seek_channel(number: Int, position: Int) -> std::result::Result<(), Fault> {
    with_channel(number, |channel| {
        channel.flush()?;
        channel.file()?.seek(SeekFrom::Start(position.get() as u64)).map_err(system_fault)?;
        channel.buffer.clear();
        (channel.consumed, channel.offset) = (0, position.get());
        Ok(())
    })
}

pub fn channel_position(number: Int) -> std::result::Result<Int, Fault> {
    with_channel(number, |channel| {
        let pending = (channel.buffer.len() - channel.consumed) as i64;
        Ok(int(if channel.writes { channel.offset + pending } else { channel.offset - pending }))
    })
}

pub fn channel_length(number: Int) -> std::result::Result<Int, Fault> {
    with_channel(number, |channel| {
        Ok(int(channel.file()?.metadata().map_err(system_fault)?.len() as i64))
    })
}

pub fn flush(number: Int) -> std::result::Result<(), Fault> {
    with_channel(number, Channel::flush)
}

/// Ignores errors. It may run while a channel is in use, after a stack overflow.
pub fn flush_all_channels() {
    let _ = CHANNELS.try_with(|channels| {
        if let Ok(mut channels) = channels.try_borrow_mut() {
            channels.iter_mut().rev().for_each(|channel| drop(channel.flush()));
        }
    });
}

pub fn flush_all((): ()) {
    flush_all_channels();
}

fn output_slice(number: Int, bytes: &[u8]) -> std::result::Result<(), Fault> {
    with_channel(number, |channel| channel.write(bytes))
}

pub fn output_char(number: Int, char: u8) -> std::result::Result<(), Fault> {
    output_slice(number, &[char])
}

pub fn output_string(number: Int, text: &Str) -> std::result::Result<(), Fault> {
    output_slice(number, text.as_bytes())
}

pub fn print_char(char: u8) -> std::result::Result<(), Fault> {
    output_char(int(1), char)
}

pub fn print_string(text: &Str) -> std::result::Result<(), Fault> {
    output_string(int(1), text)
}

pub fn output_substring(
    number: Int,
    text: &Str,
    start: Int,
    count: Int,
) -> std::result::Result<(), Fault> {
    output_slice(number, slice_at(text.as_bytes(), start, count).ok_or(Fault::OUT_OF_BOUNDS)?)
}

pub fn input_char(number: Int) -> std::result::Result<u8, Fault> {
    with_channel(number, |channel| {
        let byte = *channel.available()?.first().ok_or(Fault::EndOfFile)?;
        channel.consumed += 1;
        Ok(byte)
    })
}

pub fn input_line(number: Int) -> std::result::Result<Str, Fault> {
    with_channel(number, |channel| {
        let mut earlier = Vec::new();
        loop {
            let bytes = channel.available()?;
            if let Some(end) = bytes.iter().position(|&byte| byte == b'\n') {
                let line = Str::joined(&[&earlier, &bytes[..end]]);
                channel.consumed += end + 1;
                return Ok(line);
            }
            if bytes.is_empty() {
                return if earlier.is_empty() {
                    Err(Fault::EndOfFile)
                } else {
                    Ok(Str::new(&earlier))
                };
            }
            earlier.extend_from_slice(bytes);
            channel.consumed = channel.buffer.len();
        }
    })
}

/// Reads at most `count` bytes, and tells how many.
pub fn input_bytes(
    number: Int,
    target: &Str,
    start: Int,
    count: Int,
) -> std::result::Result<Int, Fault> {
    let cells = slice_at(target.cells(), start, count).ok_or(Fault::OUT_OF_BOUNDS)?;
    with_channel(number, |channel| {
        let bytes = channel.available()?;
        let got = bytes.len().min(cells.len());
        store_bytes(cells, bytes);
        channel.consumed += got;
        Ok(int(got as i64))
    })
}
