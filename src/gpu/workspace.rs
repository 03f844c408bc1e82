//! The working memory between a clip's stages, and how it is shared out.

use wgpu::BufferUsages as Usage;

use super::buffers::{Bound, Reusable, round_size};
use super::context::Context;
use super::demand::{Demand, HEADROOM, Need};
use super::geometry::Geometry;
use super::layout::{
    CLUSTER, Counters, Job, MeshRange, Params, QUAD, STAY_INSTANCES, STAY_NOTHING, STAY_RUNS,
    Tally, WORKGROUP, bytes,
};
use super::prepared::cells_start;
use super::recording::{BindingSlots, Recording};
use super::stage::{Binding, Grid};
use super::variant::Variant;
use crate::error::Result;
use crate::geometry::RoundedVolume;

/// A first guess at the clusters that one small volume touches. A decal touches about ten.
const JOBS_PER_PAIR: u64 = 16;

/// Lists are sized for the worst case up to this many jobs, which take 22 MB for a scene and 3 MB
/// for one mesh, and up to this many items, which take 8 MB. A coarse mesh's need can leap from
/// nothing to its worst case in one frame, and no report could warn of that.
const FEW_JOBS_IN_A_SCENE: u64 = 1 << 17;
const FEW_JOBS: u64 = 1 << 14;
const FEW_ITEMS: u64 = 1 << 20;

/// There is room for this many runs from the start, besides one for each top box. A device that cannot
/// take a count from a buffer is sent all of them as draws, so it is no more.
const FEW_RUNS: u64 = 1 << 12;

/// The primitives and the clusters that one volume is tested against, and the number of such volumes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Load {
    pub primitives: u64,
    pub clusters: u64,
    pub volumes: u64,
}

impl Load {
    /// `instances` has each instance's mesh, if it is a scene.
    pub fn new(recording: &Recording<'_>, geometry: &Geometry, instances: &[u32]) -> Self {
        let meshes = if recording.variant.scene {
            instances
        } else {
            &[0]
        };
        let counts = meshes
            .iter()
            .map(|&mesh| u64::from(geometry.ranges[mesh as usize].primitive_count));
        Self {
            primitives: counts.clone().sum(),
            clusters: counts.map(|count| count.div_ceil(CLUSTER.into())).sum(),
            volumes: (recording.params.pair_count / recording.params.instance_count.max(1)).into(),
        }
    }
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
    pub demand: Demand,
    /// What the caller has grown the output for. If that cannot be had, a clip is an error.
    required: Need,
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
            demand: Demand::default(),
            required: Need::default(),
        }
    }

    /// Makes later clips ready for lists as long as these.
    pub fn expect(&mut self, counters: &Counters) {
        self.required.include(counters);
        self.demand.note(counters);
    }

    pub fn has_state(&self, buffer: &wgpu::Buffer) -> bool {
        self.state.is(buffer)
    }

    pub fn forget(&mut self) {
        (self.required, self.demand) = Default::default();
    }

    /// How many jobs and items to make room for: at the least, and if the device allows it.
    fn room(&self, context: &Context, recording: &Recording<'_>, load: Load) -> [[u64; 2]; 2] {
        let (is_scene, params) = (recording.variant.scene, &recording.params);
        let worst = [load.clusters, load.primitives].map(|count| count * load.volumes);
        let has_runs = params.staying == STAY_RUNS;
        if params.pair_count <= 1 && !has_runs {
            return [worst; 2];
        }
        // The worst case of many pairs can be far too large, so start from a guess. A job takes up to
        // 284 bytes and an item 16, so this leaves more than half of a binding free.
        let binding = context.largest_binding();
        let few_jobs = if is_scene {
            FEW_JOBS_IN_A_SCENE
        } else {
            FEW_JOBS
        };
        let (few_jobs, few_items) = (few_jobs.min(binding / 1024), FEW_ITEMS.min(binding / 128));
        let per_pair = JOBS_PER_PAIR * u64::from(params.pair_count);
        let guess = match is_scene || has_runs {
            true => [per_pair.clamp(few_jobs, 4 * few_jobs), few_items],
            false => [load.clusters + per_pair, load.primitives],
        };
        let [required, most] =
            [self.required, self.demand.most()].map(|need| [need.jobs, need.items].map(u64::from));
        let least = [0, 1].map(|list| guess[list].max(required[list]).min(worst[list]));
        let few = [few_jobs, few_items];
        let ahead = [0, 1].map(|list| {
            let hoped = (HEADROOM * most[list]).max(few[list]);
            hoped.clamp(least[list], worst[list])
        });
        [least, ahead]
    }

    /// How many runs to make room for.
    pub fn room_for_runs(&self, params: &Params, load: Load) -> u32 {
        match params.staying {
            STAY_NOTHING => 0,
            STAY_INSTANCES => params.pair_count,
            _ => {
                // A run mostly ends at a cluster that crosses, and so is written.
                let guess = FEW_RUNS.max((params.primitive_capacity / CLUSTER).into());
                let ahead = round_size(HEADROOM * u64::from(self.demand.most().runs));
                let room = ahead.max(guess + u64::from(params.top_jobs));
                room.min(load.clusters).min(i32::MAX as u64) as u32
            }
        }
    }

    /// Sizes and binds the buffers for a recording. Returns the state, which must start cleared,
    /// and the lists. `load` is the size of all the pairs' meshes.
    pub fn lay_out(
        &mut self,
        context: &Context,
        recording: &mut Recording<'_>,
        load: Load,
    ) -> Result<(Bound, wgpu::Buffer)> {
        let before = self.bytes();
        let bound = self.bind(context, recording, load);
        // Old bind groups would keep a replaced buffer alive.
        if self.bytes() != before {
            self.slots.clear();
        }
        bound
    }

    /// The size of all its buffers.
    pub fn bytes(&self) -> u64 {
        let all = [
            &self.outcodes,
            &self.state,
            &self.lists,
            &self.placed,
            &self.cells,
        ];
        all.into_iter().map(Reusable::bytes).sum()
    }

    fn bind(
        &mut self,
        context: &Context,
        recording: &mut Recording<'_>,
        load: Load,
    ) -> Result<(Bound, wgpu::Buffer)> {
        let [least, mut room] = self.room(context, recording, load);
        let (variant, params) = (recording.variant, &mut recording.params);
        // Give up headroom, half at a time, until the lists fit a binding.
        let mut list_bytes = place_lists(variant, params, room);
        while list_bytes > context.largest_binding() && room != least {
            room = [0, 1].map(|list| least[list].midpoint(room[list]));
            list_bytes = place_lists(variant, params, room);
        }
        let lists = self.lists.at_least(context, list_bytes)?;
        let jobs = params.job_capacity;
        params.cells_start = cells_start(jobs);
        let cell_bytes = bytes::<u32>(params.cells_start) + bytes::<u32>(jobs) * u64::from(CLUSTER);
        let deals = variant.ordered && params.may_be_sorted != 0;
        let pairs = params.pair_count.max(1);

        let tallies = if variant.ordered || params.staying != STAY_NOTHING {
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
        if deals {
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
        recording.bind(Binding::State, &state.buffer);
        recording.bind(
            Binding::Grids,
            &self.grids.at_least(context, Grid::ALL_BYTES)?,
        );
        Ok((state, lists))
    }
}

/// Shares one buffer out among the lists, with room for so many jobs and items, and returns its size.
fn place_lists(variant: Variant, params: &mut Params, [jobs, items]: [u64; 2]) -> u64 {
    let jobs = jobs.max(params.top_jobs.into()).max(1);
    let items = if variant.corners > 1 { items } else { 0 };
    (params.job_capacity, params.item_capacity) = (jobs as u32, items as u32);

    let slots = jobs * u64::from(CLUSTER);
    let (is_culled, is_ordered) = (variant.prepared, variant.ordered);
    let is_dealt = is_ordered && params.may_be_sorted != 0;
    let item_words = if variant.is_narrow() { 2 } else { 4 };
    let range_bytes = bytes::<MeshRange>(params.pair_count);
    let mut end = 0;
    for (start, size, is_needed) in [
        (&mut params.jobs_start, bytes::<Job>(jobs), is_culled),
        (&mut params.next_jobs_start, bytes::<Job>(jobs), is_culled),
        (
            &mut params.items_start,
            bytes::<u32>(items * item_words),
            true,
        ),
        (&mut params.sizes_start, bytes::<u32>(slots), is_ordered),
        (
            &mut params.crossing_start,
            bytes::<u32>(jobs),
            is_culled && is_ordered,
        ),
        (&mut params.ranges_start, range_bytes, variant.scene),
        (&mut params.sources_start, bytes::<u32>(slots), is_dealt),
    ] {
        *start = (end / 4) as u32;
        end += if is_needed { size } else { 0 };
    }
    end
}
