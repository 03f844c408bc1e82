//! The working memory between a clip's stages, and how it is shared out.

use wgpu::BufferUsages as Usage;

use super::buffers::{Bound, Reusable};
use super::context::Context;
use super::layout::{CLUSTER, Counters, Job, MeshRange, QUAD, Tally, WORKGROUP, bytes};
use super::prepared::cells_start;
use super::recording::{BindingSlots, Recording};
use super::stage::{Binding, Grid};
use crate::error::Result;
use crate::geometry::RoundedVolume;

/// A first guess at the clusters that one small volume touches. A decal touches about ten.
const JOBS_PER_PAIR: u64 = 16;

/// Where the worst case is no more than this many clusters, which take 45 MB, the lists are sized for it.
const FEW_JOBS: u64 = 1 << 17;

/// The primitives and the clusters that one volume is tested against, and the number of such volumes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Load {
    pub primitives: u64,
    pub clusters: u64,
    pub volumes: u64,
}

#[derive(Debug)]
pub(super) struct Workspace {
    outcodes: Reusable,
    state: Reusable,
    lists: Reusable,
    placed: Reusable,
    cells: Reusable,
    pub grids: Reusable,
    pub slots: BindingSlots,
    /// The most that clips with many pairs have needed. One pair gets its worst case.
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
            placed: Reusable::new("volumes of all pairs", Usage::STORAGE),
            cells: Reusable::new("cells", Usage::STORAGE),
            slots: BindingSlots::default(),
            most_jobs: 0,
            most_items: 0,
        }
    }

    /// Makes later clips ready for lists as long as these.
    pub fn expect(&mut self, counters: &Counters) {
        self.most_jobs = self.most_jobs.max(counters.most_jobs);
        self.most_items = self.most_items.max(counters.items);
    }

    pub fn has_state(&self, buffer: &wgpu::Buffer) -> bool {
        self.state.is(buffer)
    }

    pub fn forget(&mut self) {
        (self.most_jobs, self.most_items) = (0, 0);
    }

    /// Sizes and binds the buffers for a recording. Returns the state, which must start cleared,
    /// and the lists. `load` is the size of all the pairs' meshes.
    pub fn lay_out(
        &mut self,
        context: &Context,
        recording: &mut Recording<'_>,
        load: Load,
    ) -> Result<(Bound, wgpu::Buffer)> {
        let (variant, params) = (recording.variant, &mut recording.params);
        let (mut jobs, mut items) = (load.clusters, load.primitives);
        if params.pair_count > 1 {
            // The worst case of many pairs can be far too large, so start from a guess.
            let few = FEW_JOBS.min(context.largest_binding() / 1024);
            let per_pair = JOBS_PER_PAIR * u64::from(params.pair_count);
            let guess = if variant.scene {
                few.max(per_pair.min(4 * few))
            } else {
                jobs + per_pair
            };
            jobs = (jobs * load.volumes).min(guess).max(self.most_jobs.into());
            items = items
                .min(if variant.scene { 8 * few } else { u64::MAX })
                .max(self.most_items.into());
        }
        let jobs = jobs.max(params.top_jobs.into()).max(1) as u32;
        let items = if variant.corners > 1 { items as u32 } else { 0 };
        (params.job_capacity, params.item_capacity) = (jobs, items);

        // Two lists of jobs that take turns, the work list, a size for each slot, the crossing jobs,
        // each pair's mesh, and for a sorted mesh each slot's source.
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
        let crossing_bytes = bytes::<u32>(jobs) * u64::from(variant.prepared && variant.ordered);
        let range_bytes = bytes::<MeshRange>(params.pair_count) * u64::from(variant.scene);
        let source_bytes = size_bytes * u64::from(params.may_be_sorted);
        let lists = self.lists.at_least(
            context,
            2 * job_bytes + item_bytes + size_bytes + crossing_bytes + range_bytes + source_bytes,
        )?;
        params.jobs_start = 0;
        params.next_jobs_start = (job_bytes / 4) as u32;
        params.items_start = 2 * params.next_jobs_start;
        params.sizes_start = params.items_start + (item_bytes / 4) as u32;

        params.crossing_start = params.sizes_start + (size_bytes / 4) as u32;
        params.ranges_start = params.crossing_start + (crossing_bytes / 4) as u32;
        params.sources_start = params.ranges_start + (range_bytes / 4) as u32;
        params.cells_start = cells_start(jobs);
        let cell_bytes = bytes::<u32>(params.cells_start) + source_bytes;
        let pairs = params.pair_count.max(1);

        let tallies = if variant.ordered {
            jobs + jobs.div_ceil(WORKGROUP)
        } else {
            1
        };
        let state_bytes = bytes::<Counters>(1u32) + bytes::<Tally>(tallies);
        let state = Bound {
            buffer: self.state.at_least(context, state_bytes)?,
            offset: 0,
            bytes: state_bytes,
        };

        if !variant.prepared {
            let coded = params.vertex_count.next_multiple_of(QUAD);
            let code_bytes = if variant.is_narrow() {
                bytes::<u8>(coded)
            } else {
                bytes::<u32>(coded)
            };
            recording.bind(
                Binding::Outcodes,
                &self.outcodes.at_least(context, code_bytes)?,
            );
        }
        if source_bytes > 0 {
            recording.bind(Binding::Cells, &self.cells.at_least(context, cell_bytes)?);
        }
        if variant.scene {
            let placed = self
                .placed
                .at_least(context, bytes::<RoundedVolume>(pairs))?;
            recording.bind(Binding::Placed, &placed);
            recording.bind(Binding::Volumes, &placed);
        }
        recording.bind(Binding::Lists, &lists);
        recording.bind(Binding::State, state.clone());
        recording.bind(
            Binding::Grids,
            &self.grids.at_least(context, Grid::ALL_BYTES)?,
        );
        Ok((state, lists))
    }
}
