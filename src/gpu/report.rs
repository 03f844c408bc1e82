//! What a clip on the device tells the host.

use std::time::Duration;

use super::layout::{Counters, Params};
use super::readback::{Readback, Reader, unfinished};
use crate::error::{Error, Result};
use crate::geometry::Counts;

/// Room in a [`DeviceOutput`](super::DeviceOutput).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Capacity {
    /// Output primitives, whole ones and pieces together.
    pub primitives: u32,
    /// New vertices.
    pub vertices: u32,
}

impl Capacity {
    /// Room for this many output primitives and new vertices.
    pub fn new(primitives: u32, vertices: u32) -> Self {
        Self {
            primitives,
            vertices,
        }
    }
}

/// How a clip on the device went.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) counters: Counters,
    params: Params,
    pass_times: Vec<(&'static str, Duration)>,
}

impl Report {
    pub(super) fn new(counters: Counters, params: Params) -> Result<Self> {
        if counters.finished == 0 && params.volume_count > 0 {
            return Err(unfinished());
        }
        let report = Self {
            counters,
            params,
            pass_times: Vec::new(),
        };
        // An overflow comes first, since the caller needs its report to mend it.
        if counters.bad_index != 0 && !report.overflowed() {
            return Err(Error::BadIndex {
                primitive: !counters.bad_index as usize,
                vertex_count: params.vertex_count as usize,
            });
        }
        Ok(report)
    }

    /// What became of the primitives, summed over the volumes.
    pub fn counts(&self) -> Counts {
        let Counters {
            accepted,
            items,
            dropped,
            ..
        } = self.counters;
        let total = u64::from(self.params.primitive_count) * u64::from(self.params.volume_count);
        Counts::of(total, accepted.into(), items.into(), dropped.into())
    }

    /// The size of the whole result, whether or not it fitted.
    ///
    /// With many volumes the lists between the stages can overflow too, and then this is only what
    /// was found before they did. Each [`grow`](super::DeviceOutput::grow) gets a stage further.
    pub fn needed(&self) -> Capacity {
        Capacity::new(self.counters.primitives, self.counters.vertices)
    }

    /// Whether the result did not fit. If so, its draws are empty: [`grow`](super::DeviceOutput::grow)
    /// the output and clip again.
    pub fn overflowed(&self) -> bool {
        let (counters, params) = (&self.counters, &self.params);
        counters.primitives > params.primitive_capacity
            || counters.vertices > params.vertex_capacity
            || counters.items > params.item_capacity
            || counters.most_jobs > params.job_capacity
    }

    /// Each pass's name and its time on the device, in order. Empty unless the output is
    /// [timed](super::OutputOptions::timed) and the device has `TIMESTAMP_QUERY`. Some drivers
    /// give zeros.
    pub fn pass_times(&self) -> &[(&'static str, Duration)] {
        &self.pass_times
    }
}

/// A [`Report`] on its way. It arrives some time after its encoder is submitted.
#[derive(Debug)]
#[must_use]
pub struct PendingReport {
    pub(super) readback: Readback,
    pub(super) contents: Contents,
    pub(super) result: Option<Result<Report>>,
}

/// What is needed to make sense of a report's bytes.
#[derive(Debug)]
pub(super) struct Contents {
    pub params: Params,
    pub passes: Vec<&'static str>,
    pub nanoseconds_per_tick: f32,
}

impl PendingReport {
    /// The report if it has arrived. This never waits: call it once a frame.
    ///
    /// # Errors
    /// [`Error::BadIndex`] if the index buffer names a vertex past the end. Such primitives were
    /// left out, and the rest of the output is sound. [`Error::Device`] if the device is lost, or
    /// the clip never ran.
    pub fn poll(&mut self) -> Option<Result<Report>> {
        if self.result.is_none() {
            let arrived = self.readback.try_take()?;
            self.result = Some(arrived.and_then(|bytes| self.contents.parse(bytes.reader())));
        }
        self.result.clone()
    }

    /// Blocks until the report arrives. Submit its encoder first.
    ///
    /// # Errors
    /// As [`poll`](Self::poll).
    pub fn wait(self) -> Result<Report> {
        match self.result {
            Some(result) => result,
            None => self.contents.parse(self.readback.block()?.reader()),
        }
    }
}

impl Contents {
    fn parse(&self, mut reader: Reader<'_>) -> Result<Report> {
        let mut report = Report::new(reader.take(1)[0], self.params)?;
        for &pass in &self.passes {
            let [start, end] = bytemuck::pod_read_unaligned::<[u64; 2]>(reader.take(16));
            let nanoseconds =
                end.saturating_sub(start) as f64 * f64::from(self.nanoseconds_per_tick);
            let time = Duration::from_nanos(nanoseconds as u64);
            report.pass_times.push((pass, time));
        }
        Ok(report)
    }
}
