//! Batches of polygons, host to host, through `shaders/polygons.wgsl`.

use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::DeviceClipper;
use super::buffers::Reusable;
use super::layout::{Counters, Params, bytes};
use super::readback::{STAGING, unfinished};
use super::recording::Recording;
use super::stage::{Binding, stages};
use super::upload::send;
use super::variant::Variant;
use super::vetting::ensure;
use super::waiting::Waiting;
use crate::error::Result;
use crate::geometry::{ClippedPolygonData, PolygonData, PolygonFate, Volume};

/// The twins of the shader's constants.
pub(super) const MAX_CORNERS: u32 = 32;
pub(super) const POLYGON_WORKGROUP: u32 = 32;
pub(super) const KEPT_WHOLE: u32 = u32::MAX;
pub(super) const NOT_FINITE: u32 = u32::MAX - 1;
pub(super) const TOO_MANY_CORNERS: u32 = u32::MAX - 2;
pub(super) const REJECTED: u32 = u32::MAX - 3;
pub(super) const NOTHING_LEFT: u32 = u32::MAX - 4;

/// Polygons in a chunk, at most. Its output has room for the worst case, which is then 32 MiB.
const CHUNK: u64 = 1 << 16;

/// Clips the polygon with this number on the host, and adds it to a result.
type OnHost<'a> = dyn FnMut(usize, &mut ClippedPolygonData) + 'a;

/// One caller's buffers on the device, kept from call to call.
pub(crate) struct PolygonBatch {
    clipper: DeviceClipper,
    positions: Reusable,
    starts: Reusable,
    state: Reusable,
    ranges: Reusable,
    corners: Reusable,
    staging: [Reusable; 2],
}

impl PolygonBatch {
    pub fn new(clipper: &DeviceClipper) -> Self {
        let storage =
            |label| Reusable::new(label, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST);
        Self {
            clipper: clipper.clone(),
            positions: storage("corners"),
            starts: storage("polygon starts"),
            state: storage("counters"),
            ranges: storage("polygon ranges"),
            corners: storage("output corners"),
            staging: [(); 2].map(|()| Reusable::new("readback", STAGING)),
        }
    }

    /// Polygons with too many corners for the shader go to `on_host`.
    pub async fn clip(
        &mut self,
        input: &PolygonData<'_>,
        volume: &Volume,
        on_host: &mut OnHost<'_>,
        waiting: Waiting,
    ) -> Result<Vec<ClippedPolygonData>> {
        let fitting = self.clipper.context.largest_binding() / bytes::<[f32; 4]>(MAX_CORNERS);
        let chunk = CHUNK.min(fitting).max(1) as usize;
        let mut parts = Vec::new();
        for first in (0..input.len()).step_by(chunk) {
            let polygons = first..input.len().min(first + chunk);
            parts.push(
                self.clip_chunk(input, polygons, volume, on_host, waiting)
                    .await?,
            );
        }
        Ok(parts)
    }

    async fn clip_chunk(
        &mut self,
        input: &PolygonData<'_>,
        polygons: Range<usize>,
        volume: &Volume,
        on_host: &mut OnHost<'_>,
        waiting: Waiting,
    ) -> Result<ClippedPolygonData> {
        let (clipper, count) = (self.clipper.clone(), polygons.len() as u32);
        let context = &*clipper.context;
        let is_small =
            |polygon: usize| input.corners(polygon..polygon + 1).len() <= MAX_CORNERS as usize;

        // A polygon that is too large goes up with no corners, and is clipped here afterwards.
        let (mut corners, mut starts) = (Vec::new(), vec![0u32]);
        for polygon in polygons.clone() {
            corners.extend(
                input
                    .corners(polygon..polygon + 1)
                    .filter(|_| is_small(polygon)),
            );
            starts.push(corners.len() as u32);
        }
        let positions = corners
            .iter()
            .map(|&corner| bytemuck::cast(input.points.at(corner)));
        let positions = send::<16>(context, &mut self.positions, positions)?;
        let starts = send(
            context,
            &mut self.starts,
            starts.iter().map(|start| start.to_ne_bytes()),
        )?;
        let state = self.state.at_least(context, bytes::<Counters>(2u32))?;
        let ranges = self.ranges.at_least(context, bytes::<[u32; 2]>(count))?;
        let output = self
            .corners
            .at_least(context, bytes::<[f32; 4]>(count * MAX_CORNERS))?;

        let params = Params {
            position_stride: 4,
            primitive_count: count,
            ..Params::default()
        };
        let variant = Variant {
            dimension: input.points.dimension as u32,
            ..Variant::PLAIN
        };
        let mut recording = Recording::new(context, variant, params);
        recording.bind_volumes(std::slice::from_ref(volume))?;
        recording.bind(Binding::Positions, &positions);
        recording.bind(Binding::Indices, &starts);
        recording.bind(Binding::State, &state);
        recording.bind(Binding::Lists, &ranges);
        recording.bind(Binding::Corners, &output);
        recording.dispatch_workgroups(&stages::POLYGONS, count.div_ceil(POLYGON_WORKGROUP));
        context.submit(|encoder| {
            encoder.clear_buffer(&state, 0, None);
            encoder.clear_buffer(&ranges, 0, None);
            recording.run(&Default::default(), encoder)
        })?;

        let spans = [
            (state, 0..bytes::<Counters>(1u32)),
            (ranges, 0..bytes::<[u32; 2]>(count)),
        ];
        let outcomes = context.fetch(&mut self.staging[0], &spans, waiting).await?;
        let mut reader = outcomes.reader();
        let total = reader.take::<Counters>(1)[0].vertices;
        ensure(total <= count * MAX_CORNERS, "too many corners")?;
        let cut = context
            .fetch(
                &mut self.staging[1],
                &[(output, 0..bytes::<[f32; 4]>(total))],
                waiting,
            )
            .await?;
        let cut: &[[f32; 4]] = cut.reader().take(total);

        let mut store = ClippedPolygonData::new();
        for (polygon, &[start, outcome]) in polygons.zip(reader.take::<[u32; 2]>(count)) {
            let fate = match if is_small(polygon) {
                outcome
            } else {
                TOO_MANY_CORNERS
            } {
                TOO_MANY_CORNERS => {
                    on_host(polygon, &mut store);
                    continue;
                }
                KEPT_WHOLE => PolygonFate::Accepted,
                REJECTED => PolygonFate::Rejected,
                NOT_FINITE => PolygonFate::Dropped,
                NOTHING_LEFT => PolygonFate::Cut(&[]),
                0 => return Err(unfinished()),
                length => {
                    let exists = (3..=MAX_CORNERS).contains(&length)
                        && start.checked_add(length).is_some_and(|end| end <= total);
                    ensure(exists, "a polygon that it did not write")?;
                    PolygonFate::Cut(&cut[start as usize..][..length as usize])
                }
            };
            store.add(input, polygon, fate);
        }
        Ok(store)
    }
}
