//! Getting bytes back from the device.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, TryRecvError, channel};
use std::time::Duration;

use bytemuck::Pod;

use super::buffers::{Reusable, lost};
use super::context::Context;
use crate::error::{Error, Result};

/// Once the device is idle, a map's callback has run, or is about to on another thread that polled.
/// If it has not come by now, its encoder was never submitted.
const CALLBACK_PATIENCE: Duration = Duration::from_secs(10);

pub(super) const STAGING: wgpu::BufferUsages =
    wgpu::BufferUsages::MAP_READ.union(wgpu::BufferUsages::COPY_DST);

/// How to wait for the device.
#[derive(Clone, Copy)]
pub(crate) enum Waiting {
    /// On this thread.
    Block,
    /// On a thread of its own, so that any executor can run other tasks meanwhile.
    Yield,
}

/// A range of bytes in a buffer.
pub(super) type Span = (wgpu::Buffer, std::ops::Range<u64>);

/// The size of the staging buffer for `spans`, which has a serial number after them.
pub(super) fn staging_bytes(spans: &[Span]) -> u64 {
    let lengths = spans.iter().map(|(_, range)| range.end - range.start);
    lengths.sum::<u64>() + SERIAL_BYTES
}

const SERIAL_BYTES: u64 = size_of::<u64>() as u64;

impl Context {
    /// Copies `spans` end to end into `staging`, and waits for them.
    pub fn fetch(&self, staging: &mut Reusable, spans: &[Span]) -> Result<Arrived> {
        let staging = staging.at_least(self, staging_bytes(spans))?;
        self.submit(|encoder| Readback::start(self, encoder, staging, spans))?
            .block()
    }
}

/// A buffer that holds a readback's serial number.
#[derive(Debug)]
pub(super) struct Seal(wgpu::Buffer);

impl Seal {
    pub fn new(context: &Context) -> Result<Self> {
        let usage = wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST;
        context
            .filled_buffer("serial number", &[0; SERIAL_BYTES as usize], usage)
            .map(Self)
    }

    /// Gives it a number that no readback has had, and returns that.
    pub fn renew(&self, context: &Context) -> Result<u64> {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        let serial = SERIAL.fetch_add(1, Relaxed);
        context
            .write(&self.0, &serial.to_ne_bytes())
            .map(|()| serial)
    }
}

/// Copies that are on their way to a staging buffer.
#[derive(Debug)]
pub(super) struct Readback {
    device: wgpu::Device,
    staging: wgpu::Buffer,
    mapped: Receiver<Result<(), wgpu::BufferAsyncError>>,
    /// The last thing copied, and its offset. On Metal a buffer maps even if its copies were aborted.
    serial: (u64, usize),
}

impl Readback {
    /// Copies `spans` end to end into `staging`, which is mapped once the encoder is submitted.
    /// If it fails, it has recorded nothing.
    pub fn start(
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        staging: wgpu::Buffer,
        spans: &[Span],
    ) -> Result<Self> {
        let seal = Seal::new(context)?;
        let serial = seal.renew(context)?;
        Ok(Self::sealed(
            context, encoder, staging, spans, &seal, serial,
        ))
    }

    /// As [`start`](Self::start), with a seal that has just been given `serial`.
    pub fn sealed(
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        staging: wgpu::Buffer,
        spans: &[Span],
        seal: &Seal,
        serial: u64,
    ) -> Self {
        let mut offset = 0;
        for (buffer, range) in spans.iter().filter(|(_, range)| !range.is_empty()) {
            let size = range.end - range.start;
            encoder.copy_buffer_to_buffer(buffer, range.start, &staging, offset, size);
            offset += size;
        }
        encoder.copy_buffer_to_buffer(&seal.0, 0, &staging, offset, SERIAL_BYTES);
        let (sender, mapped) = channel();
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |result| {
            // Nobody may be waiting any more.
            sender.send(result).ok();
        });
        Self {
            device: context.device.clone(),
            staging,
            mapped,
            serial: (serial, offset as usize),
        }
    }

    /// The bytes if they have come, without waiting.
    pub fn try_take(&self) -> Option<Result<Arrived>> {
        if let Err(error) = self.poll(wgpu::PollType::Poll) {
            return Some(Err(error));
        }
        match self.mapped.try_recv() {
            Ok(result) => Some(self.arrived(result)),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(never_submitted())),
        }
    }

    pub fn block(&self) -> Result<Arrived> {
        self.poll(wgpu::PollType::wait_indefinitely())?;
        match self.mapped.recv_timeout(CALLBACK_PATIENCE) {
            Ok(result) => self.arrived(result),
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {
                Err(never_submitted())
            }
        }
    }

    pub async fn wait(self, waiting: Waiting) -> Result<Arrived> {
        if let Waiting::Block = waiting {
            return self.block();
        }
        let (sender, receiver) = futures_channel::oneshot::channel();
        let thread = std::thread::Builder::new().spawn(move || sender.send(self.block()).is_ok());
        thread.map_err(|error| Error::Device(format!("no thread to wait on: {error}")))?;
        receiver.await.unwrap_or_else(|_| Err(lost()))
    }

    /// wgpu panics here if the driver reports that the device is lost.
    fn poll(&self, how: wgpu::PollType) -> Result<()> {
        match catch_unwind(AssertUnwindSafe(|| self.device.poll(how))) {
            Ok(Ok(_)) => Ok(()),
            Ok(Err(error)) => Err(Error::Device(error.to_string())),
            Err(_) => Err(lost()),
        }
    }

    fn arrived(&self, result: Result<(), wgpu::BufferAsyncError>) -> Result<Arrived> {
        result.map_err(|_| lost())?;
        let arrived = Arrived {
            view: self.staging.get_mapped_range(..).map_err(|_| lost())?,
            _unmap: Unmap(self.device.clone(), self.staging.clone()),
        };
        let (serial, offset) = self.serial;
        let is_fresh = arrived.view[offset..].starts_with(&serial.to_ne_bytes());
        is_fresh.then_some(arrived).ok_or_else(unfinished)
    }
}

pub(super) fn unfinished() -> Error {
    Error::Device(
        "the work did not run to its end: it was never submitted, or the driver stopped it".into(),
    )
}

fn never_submitted() -> Error {
    Error::Device("the commands were never submitted, or the device is lost".into())
}

/// A mapped staging buffer. Dropping it frees the buffer for the next readback.
pub(super) struct Arrived {
    // Fields are dropped in order, and the view has to go first.
    view: wgpu::BufferView,
    _unmap: Unmap,
}

struct Unmap(wgpu::Device, wgpu::Buffer);

impl Drop for Unmap {
    fn drop(&mut self) {
        // A lost device has destroyed its buffers, and wgpu would panic at this.
        let _scope = self.0.push_error_scope(wgpu::ErrorFilter::Validation);
        self.1.unmap();
    }
}

impl Arrived {
    pub fn reader(&self) -> Reader<'_> {
        Reader(&self.view)
    }
}

/// Takes the spans off a staging buffer, in the order that they were copied.
pub(super) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Mapped memory is aligned to eight bytes, and no `T` here needs more than four.
    pub fn take<T: Pod>(&mut self, count: u32) -> &'a [T] {
        let (taken, rest) = self.0.split_at(count as usize * size_of::<T>());
        self.0 = rest;
        bytemuck::cast_slice(taken)
    }
}
