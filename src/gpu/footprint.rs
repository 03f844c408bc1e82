//! Sorts a host mesh's primitives by a footprint's cells, through `shaders/footprint.wgsl`.

use wgpu::BufferUsages as Usage;

use super::DeviceClipper;
use super::buffers::Reusable;
use super::geometry::Geometry;
use super::layout::bytes;
use super::readback::STAGING;
use super::stage::{Binding, stages};
use super::upload::{Uploader, send};
use super::vetting::ensure;
use super::waiting::Waiting;
use crate::error::Result;
use crate::geometry::{CLUSTER, Cells, MeshData, Primitive};

/// The twin of the shader's constant. It bounds a thread's loop, and the lists to 16 MiB.
pub(super) const MOST_EDGES: u32 = 512;

/// Primitives in a chunk, at most. Their positions then take no more than 36 MiB.
const CHUNK: u64 = 1 << 20;

/// One caller's buffers on the device, kept from call to call.
pub(crate) struct Sieve {
    clipper: DeviceClipper,
    uploader: Uploader,
    footprint: Reusable,
    outcodes: Reusable,
    fates: Reusable,
    staging: Reusable,
}

impl Sieve {
    pub fn new(clipper: &DeviceClipper) -> Self {
        let storage =
            |label| Reusable::new(label, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST);
        Self {
            clipper: clipper.clone(),
            uploader: Uploader::new(),
            footprint: storage("footprint"),
            outcodes: storage("outcodes"),
            fates: storage("fates"),
            staging: Reusable::new("readback", STAGING),
        }
    }

    /// For each cluster, the primitives that are surely inside, and those that are surely outside.
    pub async fn sift(
        &mut self,
        mesh: &MeshData<'_>,
        cells: &Cells<'_>,
        waiting: Waiting,
    ) -> Result<Vec<[u32; 2]>> {
        let context = &*self.clipper.context;
        let words = words(cells, mesh.primitive).into_iter();
        let footprint = send(context, &mut self.footprint, words.map(u32::to_ne_bytes))?;
        let fitting = context.largest_binding() / bytes::<[[f32; 3]; 3]>(1u32);
        let chunk = (CHUNK.min(fitting) as usize / CLUSTER).max(1) * CLUSTER;

        let mut all = Vec::with_capacity(mesh.cluster_count());
        for first in (0..mesh.len()).step_by(chunk) {
            let primitives = first..mesh.len().min(first + chunk);
            let clusters = primitives.len().div_ceil(CLUSTER) as u32;
            let uploaded = self.uploader.upload(context, mesh, primitives)?.mesh;
            let (vertices, size) = (uploaded.vertex_count, bytes::<[u32; 2]>(clusters));
            let outcodes = self.outcodes.at_least(context, bytes::<u32>(vertices))?;
            let fates = self.fates.at_least(context, size)?;

            let mut recording = Geometry::new(context, &[uploaded])?.record(context);
            recording.bind(Binding::Volumes, &footprint);
            recording.bind(Binding::Outcodes, &outcodes);
            recording.bind(Binding::Lists, &fates);
            recording.dispatch(&stages::LOCATE, vertices);
            recording.dispatch(&stages::SIFT, clusters);
            context.submit(|encoder| {
                // No primitive is on both sides, so this shows a kernel that did not run.
                context.write(&fates, &vec![u8::MAX; size as usize])?;
                recording.run(&Default::default(), encoder)
            })?;
            let spans = [(fates, 0..size)];
            let fetched = (context.fetch(&mut self.staging, &spans, waiting)).await?;
            all.extend(fetched.reader().take::<[u32; 2]>(clusters));
        }
        let is_sound = |&[inside, outside]: &[u32; 2]| inside & outside == 0;
        ensure(all.iter().all(is_sound), "a primitive on both sides")?;
        Ok(all)
    }
}

/// The shader's `Footprint`.
fn words(cells: &Cells<'_>, primitive: Primitive) -> Vec<u32> {
    let mut body = vec![0u32; cells.values.len().div_ceil(4)];
    bytemuck::cast_slice_mut(&mut body)[..cells.values.len()].copy_from_slice(&cells.values);
    let lists_start = body.len() as u32;
    if primitive == Primitive::Points {
        let mut lists = vec![Vec::new(); cells.size.y as usize];
        for (ends, rows) in cells.edges() {
            let edge = ends.map(|end| end.as_vec2().to_array().map(f32::to_bits));
            let lists = lists[rows].iter_mut();
            (lists.filter(|list| list.len() <= MOST_EDGES as usize))
                .for_each(|list| list.push(edge));
        }
        let too_long = lists
            .iter_mut()
            .filter(|list| list.len() > MOST_EDGES as usize);
        too_long.for_each(Vec::clear);
        let mut next = lists_start + cells.size.y + 1;
        body.push(next);
        for list in &lists {
            next += 4 * list.len() as u32;
            body.push(next);
        }
        body.extend(lists.iter().flatten().flatten().flatten());
    }

    let [x, y] = cells.rows.map(|row| row.truncate().abs().max_element());
    let farthest = (1e37 / x.max(y)).min(f32::MAX);
    let rows = cells.rows.map(|row| row.to_array().map(f32::to_bits));
    let rest = [cells.size.x, cells.size.y, farthest.to_bits(), lists_start];
    [rows.as_flattened(), &rest, &body].concat()
}
