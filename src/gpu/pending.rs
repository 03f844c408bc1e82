//! A report on its way from the device to the host.

use std::sync::Arc;
use std::time::Duration;

use super::context::Context;
use super::layout::{Counters, bytes};
use super::readback::{Arrived, Readback, Reader, STAGING, Seal, staging_bytes};
use super::report::{Contents, Report};
use super::slots::Slots;
use super::waiting::{Waiting, blocking};
#[cfg(doc)]
use crate::error::Error;
use crate::error::Result;

/// A [`Report`] on its way. It arrives some time after its encoder is submitted.
#[derive(Debug)]
#[must_use]
pub struct PendingReport {
    readback: Readback,
    envelope: Envelope,
    result: Option<Result<Report>>,
}

/// What a report travels in, and how to open it.
#[derive(Debug)]
struct Envelope {
    contents: Contents,
    nanoseconds_per_tick: f32,
    /// These buffers are free for another report once it has been read.
    lease: Option<Arc<(wgpu::Buffer, Seal)>>,
    slots: Arc<ReportSlots>,
}

/// Staging buffers, by their size.
pub(super) type ReportSlots = Slots<u64, (wgpu::Buffer, Seal)>;

impl Drop for Envelope {
    /// A report that was never read leaves its buffer mapped, so that cannot be used again.
    fn drop(&mut self) {
        if let Some(lease) = &self.lease {
            self.slots.discard(lease);
        }
    }
}

impl PendingReport {
    pub(super) fn start(
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        slots: &Arc<ReportSlots>,
        state: &wgpu::Buffer,
        timer: Option<&(wgpu::QuerySet, wgpu::Buffer)>,
        contents: Contents,
    ) -> Result<Self> {
        let queries = 2 * contents.passes.len() as u32;
        let mut spans = vec![(state.clone(), 0..bytes::<Counters>(1u32))];
        spans.extend(timer.map(|(_, ticks)| (ticks.clone(), 0..bytes::<u64>(queries))));
        let size = staging_bytes(&spans);
        let lease = slots.lease(size, || {
            Ok((
                context.buffer("report", size, STAGING)?,
                Seal::new(context)?,
            ))
        })?;
        let serial = lease.1.renew(context)?;
        if let Some((query_set, ticks)) = timer {
            encoder.resolve_query_set(query_set, 0..queries, ticks, 0);
        }
        Ok(Self {
            readback: Readback::sealed(context, encoder, lease.0.clone(), &spans, &lease.1, serial),
            envelope: Envelope {
                contents,
                nanoseconds_per_tick: context.queue.get_timestamp_period(),
                lease: Some(lease),
                slots: Arc::clone(slots),
            },
            result: None,
        })
    }

    /// The report if it has arrived. This never waits: call it once a frame.
    ///
    /// # Errors
    /// [`Error::BadIndex`] if the index buffer names a vertex past the end. Such primitives were
    /// left out, and the rest of the output is sound. [`Error::Device`] if the device is lost, or
    /// the clip never ran. In a browser, also the error of any call that came before it.
    pub fn poll(&mut self) -> Option<Result<Report>> {
        if self.result.is_none() {
            let arrived = self.readback.try_take().transpose()?;
            self.result = Some(self.envelope.open(arrived));
        }
        self.result.clone()
    }

    /// Blocks until the report arrives. Submit its encoder first.
    ///
    /// # Errors
    /// As [`poll`](Self::poll). In a browser, [`Error::Unsupported`].
    pub fn wait(self) -> Result<Report> {
        blocking(
            "PendingReport::poll or wait_async",
            self.arrival(Waiting::Block),
        )
    }

    /// As [`wait`](Self::wait), but it yields, on any executor and in a browser. There it never ends
    /// if its encoder is neither submitted nor dropped.
    ///
    /// # Errors
    /// As [`poll`](Self::poll).
    pub async fn wait_async(self) -> Result<Report> {
        self.arrival(Waiting::Yield).await
    }

    /// As [`Readback::submitted`].
    pub(super) fn submitted(self) -> Self {
        Self {
            readback: self.readback.submitted(),
            ..self
        }
    }

    pub(super) async fn arrival(mut self, waiting: Waiting) -> Result<Report> {
        match self.result {
            Some(result) => result,
            None => self.envelope.open(self.readback.wait(waiting).await),
        }
    }
}

impl Envelope {
    fn open(&mut self, arrived: Result<Arrived>) -> Result<Report> {
        let report = self.parse(arrived?.reader());
        self.lease = None;
        report
    }

    fn parse(&self, mut reader: Reader<'_>) -> Result<Report> {
        let mut report = Report::new(reader.take(1)[0], &self.contents)?;
        for &pass in &self.contents.passes {
            let [start, end] = bytemuck::pod_read_unaligned::<[u64; 2]>(reader.take(16));
            let nanoseconds =
                end.saturating_sub(start) as f64 * f64::from(self.nanoseconds_per_tick);
            let time = Duration::from_nanos(nanoseconds as u64);
            report.pass_times.push((pass, time));
        }
        Ok(report)
    }
}
