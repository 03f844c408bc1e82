//! The working memory between a clip's stages, and how it is shared out.

use wgpu::BufferUsages as Usage;

use super::buffers::{Bound, Reusable};
use super::context::Context;
use super::layout::{CLUSTER, Counters, Job, QUAD, Tally, WORKGROUP, bytes};
use super::recording::Recording;
use super::stage::{Binding, Grid};
use crate::error::Result;

/// A first guess at the clusters that one small volume touches. A decal touches about ten.
const JOBS_PER_VOLUME: u32 = 16;

#[derive(Debug)]
pub(super) struct Workspace {
    outcodes: Reusable,
    state: Reusable,
    lists: Reusable,
    pub grids: Reusable,
    /// The most that clips with many volumes have needed. One volume gets its worst case.
    most_jobs: u32,
    most_items: u32,
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            outcodes: Reusable::new("outcodes", Usage::STORAGE),
            state: Reusable::new(
                "tallies",
                Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST,
            ),
            lists: Reusable::new("work lists", Usage::STORAGE | Usage::COPY_SRC),
            grids: Reusable::new("dispatch sizes", Usage::STORAGE | Usage::INDIRECT),
            most_jobs: 0,
            most_items: 0,
        }
    }

    /// Makes later clips ready for lists as long as these.
    pub fn expect(&mut self, counters: &Counters) {
        self.most_jobs = self.most_jobs.max(counters.most_jobs);
        self.most_items = self.most_items.max(counters.items);
    }

    pub fn forget(&mut self) {
        (self.most_jobs, self.most_items) = (0, 0);
    }

    /// Sizes and binds the buffers for a recording. Returns the state, which must start cleared,
    /// and the lists.
    pub fn lay_out(
        &mut self,
        context: &Context,
        recording: &mut Recording<'_>,
    ) -> Result<(Bound, wgpu::Buffer)> {
        let (variant, params) = (recording.variant, &mut recording.params);
        let mut jobs = params.primitive_count.div_ceil(CLUSTER).max(1);
        let mut items = if variant.corners > 1 {
            params.primitive_count
        } else {
            0
        };
        if params.volume_count > 1 {
            let guess = jobs + JOBS_PER_VOLUME * params.volume_count;
            jobs = guess.max(self.most_jobs);
            items = items.max(self.most_items);
        }
        (params.job_capacity, params.item_capacity) = (jobs, items);

        // Two lists of jobs that take turns, the work list, and a size for each slot.
        let job_bytes = if variant.prepared {
            bytes::<Job>(jobs)
        } else {
            0
        };
        let item_bytes = bytes::<u32>(items) * if variant.is_narrow() { 2 } else { 4 };
        let size_bytes = if variant.ordered {
            bytes::<u32>(jobs) * u64::from(CLUSTER)
        } else {
            0
        };
        let lists = self
            .lists
            .at_least(context, 2 * job_bytes + item_bytes + size_bytes)?;
        params.jobs_start = 0;
        params.next_jobs_start = (job_bytes / 4) as u32;
        params.items_start = 2 * params.next_jobs_start;
        params.sizes_start = params.items_start + (item_bytes / 4) as u32;

        let tallies = if variant.ordered {
            jobs + jobs.div_ceil(WORKGROUP)
        } else {
            1
        };
        let state_bytes = bytes::<Counters>(1u32) + bytes::<Tally>(tallies);
        let state = Bound {
            buffer: self.state.at_least(context, state_bytes)?,
            bytes: state_bytes,
        };

        let coded = if variant.prepared {
            0
        } else {
            params.vertex_count.next_multiple_of(QUAD)
        };
        let code_bytes = if variant.is_narrow() {
            bytes::<u8>(coded)
        } else {
            bytes::<u32>(coded)
        };
        recording.bind(
            Binding::Outcodes,
            &self.outcodes.at_least(context, code_bytes)?,
        );
        recording.bind(Binding::Lists, &lists);
        recording.bind(Binding::State, state.clone());
        recording.bind(
            Binding::Grids,
            &self.grids.at_least(context, Grid::ALL_BYTES)?,
        );
        Ok((state, lists))
    }
}
