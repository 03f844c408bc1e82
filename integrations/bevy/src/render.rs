//! The render world's part: records each stand-in's clip, ahead of the frame's drawing.

use std::sync::atomic::Ordering;

use bevy::log::error_once;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::Extract;
use bevy::render::mesh::allocator::MeshAllocator;
use bevy::render::mesh::{RenderMesh, RenderMeshBufferInfo};
use bevy::render::render_asset::RenderAssets;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use outcode::gpu::{
    DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions, PendingReport, VertexLayout,
};
use outcode::{Error, Primitive, wgpu};

use crate::stand_in::StandIn;

/// This frame's stand-ins, each with its `world_from_object` transform.
#[derive(Resource, Default)]
pub struct Jobs(Vec<(StandIn, [f32; 16])>);

/// What lasts from frame to frame.
#[derive(Default)]
pub struct Workshop {
    clipper: Option<DeviceClipper>,
    outputs: HashMap<AssetId<Mesh>, (DeviceOutput, Option<PendingReport>)>,
}

pub fn extract(mut jobs: ResMut<Jobs>, stand_ins: Extract<Query<(&StandIn, &GlobalTransform)>>) {
    let job = |(stand_in, transform): (&StandIn, &GlobalTransform)| {
        (stand_in.clone(), transform.to_matrix().to_cols_array())
    };
    jobs.0.clear();
    jobs.0.extend(stand_ins.iter().map(job));
}

pub fn clip_all(
    mut workshop: Local<Workshop>,
    jobs: Res<Jobs>,
    meshes: Res<RenderAssets<RenderMesh>>,
    allocator: Res<MeshAllocator>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) {
    // Bevy makes a new device if it loses one.
    if workshop.clipper.as_ref().map(DeviceClipper::device) != Some(device.wgpu_device()) {
        let clipper = DeviceClipper::new(device.wgpu_device(), &queue)
            .inspect_err(|error| error_once!("{error}"));
        *workshop = Workshop {
            clipper: clipper.ok(),
            ..default()
        };
    }
    let Workshop {
        clipper: Some(clipper),
        outputs,
    } = &mut *workshop
    else {
        return;
    };

    let mut encoder = clipper.device().create_command_encoder(&default());
    let mut earlier = std::mem::take(outputs);
    for (stand_in, transform) in &jobs.0 {
        // A mesh may take a frame to reach the device.
        let Some(place) = Place::find(stand_in, &meshes, &allocator) else {
            continue;
        };
        let mut record = || {
            let options = OutputOptions::new(Primitive::Triangles, stand_in.capacity()).padded();
            let kept = match earlier.remove(&stand_in.mesh.id()) {
                Some(kept) => kept,
                None => (clipper.create_output(options)?, None),
            };
            let (output, pending) = outputs.entry(stand_in.mesh.id()).or_insert(kept);
            let world_from_object = outcode::glam::Mat4::from_cols_array(transform);
            let volume = stand_in
                .clip
                .volume
                .pulled_back(world_from_object.as_dmat4())?;

            output.put_indices_in(&place.indices.0, place.indices.1);
            clipper.clip(
                &mut encoder,
                &place.mesh,
                &volume,
                stand_in.clip.keep,
                output,
            )?;
            clipper.interpolate_vertices(&mut encoder, output, &place.vertices, &place.layout)?;
            ask_for_room(stand_in, pending)?;
            if pending.is_none() {
                *pending = Some(output.report(&mut encoder)?);
            }
            Ok::<(), Error>(())
        };
        if let Err(error) = record() {
            error_once!("a mesh could not be clipped: {error}");
        }
    }
    clipper.queue().submit([encoder.finish()]);
}

/// Takes a report if it has arrived, and tells the main world how much room that clip needed.
fn ask_for_room(stand_in: &StandIn, pending: &mut Option<PendingReport>) -> Result<(), Error> {
    if let Some(report) = pending.as_mut().and_then(PendingReport::poll) {
        *pending = None;
        let needed = report?.needed();
        let room = needed
            .vertices
            .max(needed.primitives.saturating_sub(stand_in.triangles));
        stand_in.room_needed.store(room, Ordering::Relaxed);
    }
    Ok(())
}

/// Where a stand-in is in Bevy's buffers, which may move it in any frame.
struct Place {
    /// The stand-in's vertices, with the source's indices.
    mesh: DeviceMesh,
    vertices: wgpu::Buffer,
    layout: VertexLayout,
    /// The stand-in's indices: their buffer, and the offset in it.
    indices: (wgpu::Buffer, u64),
}

impl Place {
    fn find(
        stand_in: &StandIn,
        meshes: &RenderAssets<RenderMesh>,
        allocator: &MeshAllocator,
    ) -> Option<Self> {
        let (id, source) = (stand_in.mesh.id(), meshes.get(&stand_in.source)?);
        let (vertices, indices) = (
            allocator.mesh_vertex_slice(&id)?,
            allocator.mesh_index_slice(&id)?,
        );
        let own = &meshes.get(id)?.layout.0;
        let (stride, attributes) = (own.layout().array_stride, &own.layout().attributes);
        let attribute =
            |id| Some(attributes[own.attribute_ids().iter().position(|&own| own == id)?]);

        let position = attribute(Mesh::ATTRIBUTE_POSITION.id)?;
        let own_vertices = meshes.get(id)?.vertex_count - stand_in.capacity().vertices;
        let mut mesh = DeviceMesh::new(Primitive::Triangles, vertices.buffer, own_vertices)
            .interleaved(stride as u32 / 4, position.offset as u32 / 4)
            .base_vertex(vertices.range.start);
        if let RenderMeshBufferInfo::Indexed {
            count,
            index_format,
        } = source.buffer_info
        {
            let slice = allocator.mesh_index_slice(&stand_in.source.id())?;
            mesh = mesh.indexed(
                slice.buffer,
                index_format,
                slice.range.start..slice.range.start + count,
            );
        }
        let mut layout = VertexLayout::new(stride, attributes);
        if let Some(weights) = attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT.id) {
            layout = layout.nearest(weights.shader_location);
        }
        Some(Self {
            mesh,
            layout,
            vertices: wgpu::Buffer::clone(vertices.buffer),
            indices: (
                wgpu::Buffer::clone(indices.buffer),
                4 * u64::from(indices.range.start),
            ),
        })
    }
}
