//! What a clip on the device tells the host.

use std::sync::Arc;
use std::time::Duration;

use super::demand::Demand;
use super::geometry::Geometry;
use super::layout::{Counters, MeshRange, Params};
use super::readback::unfinished;
use super::vetting::vet_counters;
use crate::error::Result;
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
    pub const fn new(primitives: u32, vertices: u32) -> Self {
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
    /// The input's primitives, summed over the volumes.
    primitives: u64,
    pub(super) pass_times: Vec<(&'static str, Duration)>,
}

impl Report {
    pub(super) fn new(counters: Counters, contents: &Contents) -> Result<Self> {
        let params = contents.params;
        if counters.finished == 0 && params.pair_count > 0 {
            return Err(unfinished());
        }
        vet_counters(&counters, contents.primitives, contents.clusters)?;
        contents.demand.note(&counters);
        let report = Self {
            counters,
            params,
            primitives: if params.is_chained != 0 {
                counters.input_primitives.into()
            } else {
                contents.primitives
            },
            pass_times: Vec::new(),
        };
        // An overflow comes first, since the caller needs its report to mend it.
        if counters.bad_index != 0 && !report.overflowed() {
            return Err(Geometry::bad_index(&contents.ranges, !counters.bad_index));
        }
        Ok(report)
    }

    /// What became of the primitives, summed over the volumes and the instances. An instance whose
    /// transform or planes are not finite is dropped.
    pub fn counts(&self) -> Counts {
        let Counters {
            accepted,
            items,
            dropped,
            ..
        } = self.counters;
        Counts::of(
            self.primitives,
            accepted.into(),
            items.into(),
            dropped.into(),
        )
    }

    /// The size of the whole result, whether or not it fitted.
    ///
    /// With many volumes, or in place, the lists between the stages can overflow too, and then this is only
    /// what was found before they did. Each [`grow`](super::DeviceOutput::grow) gets a stage further.
    pub fn needed(&self) -> Capacity {
        Capacity::new(self.counters.primitives, self.counters.vertices)
    }

    /// Whether the result did not fit. If so, its draws are empty, unless the output
    /// [draws what fits](super::OutputOptions::draw_what_fits): [`grow`](super::DeviceOutput::grow)
    /// the output and clip again.
    pub fn overflowed(&self) -> bool {
        let (counters, params) = (&self.counters, &self.params);
        counters.primitives > params.primitive_capacity
            || counters.vertices > params.vertex_capacity
            || counters.items > params.item_capacity
            || counters.most_jobs > params.job_capacity
            || counters.runs > params.run_capacity
    }

    /// Each pass's name and its time on the device, in order. Empty unless the output is
    /// [timed](super::OutputOptions::timed) and the device has `TIMESTAMP_QUERY`. Some drivers
    /// give zeros.
    pub fn pass_times(&self) -> &[(&'static str, Duration)] {
        &self.pass_times
    }
}

/// What is needed to make sense of a report's bytes.
#[derive(Debug)]
pub(super) struct Contents {
    pub params: Params,
    pub ranges: Arc<[MeshRange]>,
    /// The input's primitives and clusters, summed over the volumes.
    pub primitives: u64,
    pub clusters: u64,
    pub passes: Vec<&'static str>,
    pub demand: Demand,
}
