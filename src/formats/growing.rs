//! The body of a file that is written a little at a time, and whose head is known only at the end.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

/// Bytes, of which the first are stored on disk and the rest held in memory.
///
/// A named file is open only during a call, so any number can grow at once.
#[derive(Debug)]
pub(super) struct Growing {
    store: Store,
    /// The room that is left for the head, before what is stored.
    room: u64,
    stored: u64,
    held: Vec<u8>,
}

#[derive(Debug)]
enum Store {
    Named(PathBuf),
    /// A temporary file, once one is needed.
    Unnamed(Option<File>),
}

impl Growing {
    /// In a file that exists.
    pub fn named(path: PathBuf) -> Self {
        Self {
            store: Store::Named(path),
            ..Self::unnamed()
        }
    }

    pub fn unnamed() -> Self {
        Self {
            store: Store::Unnamed(None),
            room: 0,
            stored: 0,
            held: Vec::new(),
        }
    }

    pub fn len(&self) -> u64 {
        self.stored + self.held.len() as u64
    }

    /// The memory that it takes.
    pub fn held(&self) -> usize {
        self.held.capacity()
    }

    pub fn append(&mut self, bytes: Vec<u8>) {
        match self.held.is_empty() {
            true => self.held = bytes,
            false => self.held.extend_from_slice(&bytes),
        }
    }

    /// Takes away all that comes from `start` on.
    pub fn split_off(&mut self, start: u64) -> io::Result<Vec<u8>> {
        if start > self.stored {
            let rest = self.held.split_off((start - self.stored) as usize);
            self.held.shrink_to_fit();
            return Ok(rest);
        }
        let held = std::mem::take(&mut self.held);
        if start == self.stored {
            return Ok(held);
        }
        let mut bytes = vec![0; (self.stored - start) as usize];
        self.open_at(self.room + start)?.read_exact(&mut bytes)?;
        self.stored = start;
        bytes.extend(held);
        Ok(bytes)
    }

    /// Whether the room for its head is still to be chosen.
    pub fn lacks_room(&self) -> bool {
        self.room == 0 && self.stored == 0
    }

    /// Before anything is stored, gives the likely size of the head.
    pub fn leave_room(&mut self, size: usize) {
        self.room = size as u64;
    }

    /// Stores what it holds.
    pub fn spill(&mut self) -> io::Result<()> {
        self.open_at(self.room + self.stored)?
            .write_all(&self.held)?;
        self.stored += std::mem::take(&mut self.held).len() as u64;
        Ok(())
    }

    /// Completes a named file. If the guess at the head's size was wrong, the body is moved.
    pub fn finish(mut self, [head, tail]: [Vec<u8>; 2]) -> io::Result<()> {
        const STEP: usize = 1 << 20;
        let (mut file, room) = (self.open_at(0)?, head.len() as u64);
        let mut starts =
            Vec::from_iter((0..self.stored).step_by(STEP).filter(|_| room != self.room));
        if room > self.room {
            starts.reverse();
        }
        let mut bytes = Vec::new();
        for start in starts {
            bytes.resize((self.stored - start).min(STEP as u64) as usize, 0);
            file.seek(SeekFrom::Start(self.room + start))?;
            file.read_exact(&mut bytes)?;
            file.seek(SeekFrom::Start(room + start))?;
            file.write_all(&bytes)?;
        }
        file.rewind()?;
        file.write_all(&head)?;
        file.seek(SeekFrom::Start(room + self.stored))?;
        file.write_all(&self.held)?;
        file.write_all(&tail)?;
        file.set_len(room + self.len() + tail.len() as u64)
    }

    /// Sends the whole file to a stream instead.
    pub fn send(mut self, [head, tail]: [Vec<u8>; 2], stream: &mut dyn Write) -> io::Result<()> {
        stream.write_all(&head)?;
        if self.stored > 0 {
            io::copy(&mut self.open_at(self.room)?.take(self.stored), stream)?;
        }
        stream.write_all(&self.held)?;
        stream.write_all(&tail)?;
        stream.flush()
    }

    fn open_at(&mut self, place: u64) -> io::Result<File> {
        let mut file = match &mut self.store {
            Store::Named(path) => File::options().read(true).write(true).open(path)?,
            Store::Unnamed(Some(file)) => file.try_clone()?,
            Store::Unnamed(none) => {
                let made = tempfile::tempfile().map_err(|error| {
                    let cause = format!(
                        "cannot make a temporary file in the folder that TMPDIR names: {}",
                        error.kind()
                    );
                    io::Error::new(error.kind(), cause)
                });
                none.insert(made?).try_clone()?
            }
        };
        file.seek(SeekFrom::Start(place))?;
        Ok(file)
    }
}
