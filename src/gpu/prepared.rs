//! What preparing leaves on the device: boxes, and for a scattered mesh an order.
//!
//! The device judges a mesh when it is first prepared, and nothing waits for that. Until the host has
//! heard the verdict, it records the passes that a sorted mesh needs, and they may find nothing to do.

use std::sync::{Arc, Mutex};

use wgpu::BufferUsages as Usage;

use super::context::Context;
use super::layout::{CLUSTER, MeshRange, Params, WORKGROUP, bytes};
use super::readback::STAGING;
use super::recording::{BindingSlots, Recording};
use super::stage::{Binding, Grid};
use crate::error::{Error, Result};
use crate::geometry::{Bounds, LEAST_TO_SORT};
use crate::lock::lock;

/// The most that a clip's lists take for each primitive of a sorted mesh.
const LIST_BYTES: u64 = 32;

#[derive(Clone, Debug)]
pub(super) struct Prepared {
    boxes: wgpu::Buffer,
    /// None once the mesh is known to be tidy.
    sorting: Arc<Mutex<Option<Sorting>>>,
    slots: Arc<BindingSlots>,
    /// The cache's, when this was made.
    generation: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Sorting {
    /// Whether the host has heard that the mesh is sorted.
    pub is_certain: bool,
    /// Its first word is the verdict.
    pub order: wgpu::Buffer,
    cells: wgpu::Buffer,
    grids: wgpu::Buffer,
}

/// Where the cells of a counting sort start, after their number and the sums of their blocks.
pub(super) fn cells_start(rows: u32) -> u32 {
    1 + rows.div_ceil(WORKGROUP)
}

impl Prepared {
    pub fn new(context: &Context, params: &Params, ranges: &[MeshRange]) -> Result<Self> {
        let places = u64::from(params.groups_start) * u64::from(CLUSTER);
        let has_large_mesh = ranges
            .iter()
            .any(|range| range.primitive_count as usize >= LEAST_TO_SORT);
        let sorting = || {
            let cells = u64::from(cells_start(params.groups_start)) + 2 * places;
            Ok(Sorting {
                is_certain: false,
                order: context.buffer(
                    "order",
                    bytes::<u32>(1 + places + u64::from(params.tops_end - params.tops_start)),
                    Usage::STORAGE | Usage::COPY_SRC,
                )?,
                cells: context.buffer("cells", bytes::<u32>(cells), Usage::STORAGE)?,
                grids: context.buffer(
                    "dispatch sizes",
                    Grid::ALL_BYTES,
                    Usage::STORAGE | Usage::INDIRECT,
                )?,
            })
        };
        let may_sort = has_large_mesh && LIST_BYTES * places <= context.largest_binding();
        Ok(Self {
            boxes: context.buffer("bounds", bytes::<Bounds>(params.tops_end), Usage::STORAGE)?,
            sorting: Arc::new(Mutex::new(may_sort.then(sorting).transpose()?)),
            slots: Arc::default(),
            generation: context.cache.generation(),
        })
    }

    /// Whether a browser has reported an error since it was made, so that its passes may never have run.
    pub fn is_stale(&self, context: &Context) -> bool {
        self.generation != context.cache.generation()
    }

    /// None if the mesh is known not to be sorted.
    pub fn sorting(&self) -> Option<Sorting> {
        lock(&self.sorting).clone()
    }

    pub fn bind(
        &self,
        context: &Context,
        recording: &mut Recording<'_>,
    ) -> Result<Option<Sorting>> {
        if self.is_stale(context) {
            let advice =
                "an earlier call failed, so prepare the mesh again, or create the scene again";
            return Err(Error::Device(advice.into()));
        }
        let sorting = self.sorting();
        recording.bind(Binding::Bounds, &self.boxes);
        recording.params.may_be_sorted = sorting.is_some().into();
        match &sorting {
            Some(sorting) => recording.bind(Binding::Outcodes, &sorting.order),
            None => recording.bind(Binding::Outcodes, &context.nothing("order")?),
        }
        Ok(sorting)
    }

    /// Sorts if need be, and fits the boxes. `recording` has the meshes bound.
    pub fn record(
        &self,
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        mut recording: Recording<'_>,
        is_first: bool,
    ) -> Result<()> {
        let sorting = self.bind(context, &mut recording)?;
        if let Some(sorting) = &sorting {
            recording.bind(Binding::Cells, &sorting.cells);
            recording.bind(Binding::Grids, &sorting.grids);
            recording.params.cells_start = cells_start(recording.params.groups_start);
            recording.params.may_become_sorted = is_first.into();
            recording.sort();
        }
        recording.fit();
        let judged = sorting.filter(|_| is_first);
        let staging = judged
            .as_ref()
            .map(|_| context.buffer("verdict", bytes::<u32>(1u32), STAGING))
            .transpose()?;
        recording.run(&self.slots, encoder)?;
        if let (Some(sorting), Some(staging)) = (judged, staging) {
            encoder.copy_buffer_to_buffer(&sorting.order, 0, &staging, 0, bytes::<u32>(1u32));
            self.listen(encoder, staging);
        }
        Ok(())
    }

    /// Notes the verdict when it arrives. A tidy mesh then lets go of all that sorting needs.
    fn listen(&self, encoder: &wgpu::CommandEncoder, staging: wgpu::Buffer) {
        let (sorting, slots, buffer) = (
            Arc::downgrade(&self.sorting),
            Arc::downgrade(&self.slots),
            staging.clone(),
        );
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |mapped| {
            let verdict = mapped.ok().and_then(|()| buffer.get_mapped_range(..).ok());
            let (Some(verdict), Some(sorting), Some(slots)) =
                (verdict, sorting.upgrade(), slots.upgrade())
            else {
                return;
            };
            if verdict[..4] == [0; 4] {
                *lock(&sorting) = None;
                slots.clear();
            } else if let Some(sorting) = &mut *lock(&sorting) {
                sorting.is_certain = true;
            }
        });
    }
}
