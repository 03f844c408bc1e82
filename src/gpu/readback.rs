//! Getting bytes back from the device.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::Duration;

use bytemuck::Pod;
use futures_channel::oneshot;

use super::buffers::{Reusable, lost};
use super::context::Context;
use super::scopes::Claimed;
use super::waiting::Waiting;
use crate::error::{Error, Result};

/// Once the device is idle, a map's callback has run, or is about to on another thread that polled.
/// If it has not come by now, its encoder was never submitted.
const CALLBACK_PATIENCE: Duration = Duration::from_secs(10);

pub(super) const STAGING: wgpu::BufferUsages =
    wgpu::BufferUsages::MAP_READ.union(wgpu::BufferUsages::COPY_DST);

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
    pub async fn fetch(
        &self,
        staging: &mut Reusable,
        spans: &[Span],
        waiting: Waiting,
    ) -> Result<Arrived> {
        let staging = staging.at_least(self, staging_bytes(spans))?;
        let readback = self.submit(|encoder| Readback::start(self, encoder, staging, spans))?;
        readback.submitted().wait(waiting).await
    }

    /// Waits for one span, in a staging buffer of its own.
    pub async fn fetch_once(&self, span: Span, waiting: Waiting) -> Result<Arrived> {
        let mut staging = Reusable::new("readback", STAGING);
        self.fetch(&mut staging, &[span], waiting).await
    }
}

/// A buffer that holds a readback's serial number.
#[derive(Debug)]
pub(super) struct Seal(wgpu::Buffer);

impl Seal {
    pub fn new(context: &Context) -> Result<Self> {
        let usage = wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST;
        context
            .buffer("serial number", SERIAL_BYTES, usage)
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
    /// Closes when `mapped` has its answer.
    #[cfg(target_family = "wasm")]
    settled: oneshot::Receiver<()>,
    /// How the calls before it went. If one failed, the copied bytes are not valid.
    answers: Claimed,
    /// The last thing copied, and its offset. On Metal a buffer maps even if its copies were aborted.
    serial: (u64, u64),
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
        #[cfg(target_family = "wasm")]
        let (settle, settled) = oneshot::channel();
        encoder.map_buffer_on_submit(
            &staging,
            wgpu::MapMode::Read,
            ..offset + SERIAL_BYTES,
            move |result| {
                // Nobody may be waiting any more.
                sender.send(result).ok();
                #[cfg(target_family = "wasm")]
                drop(settle);
            },
        );
        Self {
            device: context.device.clone(),
            staging,
            mapped,
            #[cfg(target_family = "wasm")]
            settled,
            answers: context.unclaimed.claim(),
            serial: (serial, offset),
        }
    }

    /// The bytes if they have come, without waiting.
    pub fn try_take(&mut self) -> Result<Option<Arrived>> {
        self.poll(wgpu::PollType::Poll)?;
        if !self.answers.have_come()? {
            return Ok(None);
        }
        match self.mapped.try_recv() {
            Ok(result) => self.arrived(result).map(Some),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(never_submitted()),
        }
    }

    /// Call this straight after [`Context::submit`], so that it also fails if the submission did.
    pub fn submitted(mut self) -> Self {
        self.answers.extend();
        self
    }

    pub async fn wait(mut self, waiting: Waiting) -> Result<Arrived> {
        self.answers.wait().await?;
        match waiting {
            Waiting::Block => self.block(),
            Waiting::Yield => self.yield_until_mapped().await,
        }
    }

    /// It takes `self` so that a waiting thread lets go of the device before it answers. Otherwise that thread could be the
    /// last to hold it, and unload the driver while the process exits.
    fn block(self) -> Result<Arrived> {
        self.poll(wgpu::PollType::wait_indefinitely())?;
        let result = self.mapped.recv_timeout(CALLBACK_PATIENCE);
        self.arrived(result.map_err(|_| never_submitted())?)
    }

    /// A native device makes progress only while some thread polls it.
    #[cfg(not(target_family = "wasm"))]
    async fn yield_until_mapped(self) -> Result<Arrived> {
        let (sender, receiver) = oneshot::channel();
        let thread = std::thread::Builder::new().spawn(move || sender.send(self.block()).is_ok());
        thread.map_err(|error| Error::Device(format!("no thread to wait on: {error}")))?;
        receiver.await.unwrap_or_else(|_| Err(lost()))
    }

    #[cfg(target_family = "wasm")]
    async fn yield_until_mapped(mut self) -> Result<Arrived> {
        (&mut self.settled).await.ok();
        self.try_take()?.ok_or_else(never_submitted)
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
        let (serial, offset) = self.serial;
        // A browser copies the whole range, and the staging buffer may be far larger than what it holds.
        let view = self.staging.get_mapped_range(..offset + SERIAL_BYTES);
        let arrived = Arrived {
            #[cfg(test)]
            tampered: view.as_deref().ok().and_then(super::tests::spoiled::tamper),
            view: view.map_err(|_| lost())?,
            _unmap: Unmap(self.device.clone(), self.staging.clone()),
        };
        let is_fresh = arrived.view.ends_with(&serial.to_ne_bytes());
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
    /// Stands in for what a faulty device sent.
    #[cfg(test)]
    tampered: Option<Vec<u32>>,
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
        #[cfg(test)]
        if let Some(words) = &self.tampered {
            return Reader(bytemuck::cast_slice(words));
        }
        Reader(&self.view)
    }
}

/// Takes the spans off a staging buffer, in the order that they were copied.
pub(super) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// No `T` here needs more alignment than four bytes. Mapped memory has eight, and so does the
    /// allocator's, into which a browser copies it.
    pub fn take<T: Pod>(&mut self, count: u32) -> &'a [T] {
        let (taken, rest) = self.0.split_at(count as usize * size_of::<T>());
        self.0 = rest;
        bytemuck::cast_slice(taken)
    }
}
