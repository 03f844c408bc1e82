//! The meshes of one vertex layout that are being cut, as one scene on the device.

use std::sync::{Arc, Weak};

use bevy::mesh::MeshVertexBufferLayout;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use outcode::glam::Mat4;
use outcode::gpu::{
    Capacity, DeviceClipper, DeviceMesh, DeviceOutput, DeviceScene, Instances, OutputOptions,
    PendingReport, VertexLayout, Volumes,
};
use outcode::wgpu::util::DeviceExt;
use outcode::wgpu::{self, BufferUsages as Usage};
use outcode::{Error, Primitive, Volume};

use crate::source::Source;
use crate::stand_in::Job;

pub struct Pool {
    /// Each mesh's number and its first vertex, by its address. The `Weak` keeps that from being used again.
    places: HashMap<usize, (u32, u32, Weak<Source>)>,
    /// The meshes' vertices, and from `first_new_vertex` on, those of the latest clip.
    pub vertices: wgpu::Buffer,
    pub first_new_vertex: u32,
    pub stride: u64,
    layout: VertexLayout,
    scene: DeviceScene,
    pub output: DeviceOutput,
    reports: Vec<PendingReport>,
    /// The most that a clip which overflowed has needed.
    need: Capacity,
}

fn options(capacity: Capacity) -> OutputOptions {
    OutputOptions::new(Primitive::Triangles, capacity).draw_what_fits()
}

fn address(source: &Arc<Source>) -> usize {
    Arc::as_ptr(source).addr()
}

fn attribute_of(
    layout: &MeshVertexBufferLayout,
    attribute: bevy::mesh::MeshVertexAttribute,
) -> Option<wgpu::VertexAttribute> {
    let place = layout
        .attribute_ids()
        .iter()
        .position(|&id| id == attribute.id)?;
    Some(layout.layout().attributes[place])
}

impl Pool {
    /// A pool that can take any of `jobs`: `earlier` if that can, or else a new one.
    pub fn for_jobs(
        earlier: Option<Self>,
        clipper: &DeviceClipper,
        encoder: &mut wgpu::CommandEncoder,
        jobs: &[&Arc<Job>],
    ) -> Result<Self, Error> {
        let need = earlier
            .as_ref()
            .map_or(Capacity::default(), |pool| pool.need);
        let total = |part: fn(Capacity) -> u32| {
            let each = jobs.iter().map(|job| part(job.stand_in.capacity()));
            each.fold(0, u32::saturating_add).max(part(need))
        };
        let (primitives, vertices) = (total(|room| room.primitives), total(|room| room.vertices));
        let sources = jobs.iter().map(|job| &job.stand_in.source);
        let (output, reports) = match earlier {
            Some(pool)
                if pool.output.capacity().primitives >= primitives
                    && pool.output.capacity().vertices >= vertices =>
            {
                if sources
                    .clone()
                    .all(|source| pool.places.contains_key(&address(source)))
                {
                    return Ok(pool);
                }
                (pool.output, pool.reports)
            }
            earlier => {
                let [primitives, vertices] =
                    [primitives, vertices].map(|count| count.saturating_add(count / 2));
                let output = clipper.create_output(options(Capacity::new(primitives, vertices)))?;
                (output, earlier.map(|pool| pool.reports).unwrap_or_default())
            }
        };

        let (mut places, mut ranges) = (HashMap::new(), Vec::new());
        let (mut vertices, mut triangles, mut first_new_vertex) =
            (Vec::<u8>::new(), Vec::<[u32; 3]>::new(), 0);
        for source in sources {
            places.entry(address(source)).or_insert_with(|| {
                let (base, first_index) = (first_new_vertex, 3 * triangles.len() as u32);
                vertices.extend(&source.vertices);
                triangles.extend(&source.triangles);
                first_new_vertex += source.positions.len() as u32;
                ranges.push((
                    base..first_new_vertex,
                    first_index..3 * triangles.len() as u32,
                ));
                (ranges.len() as u32 - 1, base, Arc::downgrade(source))
            });
        }
        let own = &jobs[0].stand_in.source.layout;
        let stride = own.layout().array_stride;
        vertices.resize(
            vertices.len() + stride as usize * output.capacity().vertices as usize,
            0,
        );
        let [vertices, indices] = [&vertices, bytemuck::cast_slice(&triangles)]
            .map(|contents| upload(clipper.device(), contents));
        let (vertices, indices) = (vertices?, indices?);

        let position =
            attribute_of(own, Mesh::ATTRIBUTE_POSITION).map_or(0, |position| position.offset);
        let meshes = Vec::from_iter(ranges.into_iter().map(|(own_vertices, own_indices)| {
            DeviceMesh::new(Primitive::Triangles, &vertices, own_vertices.len() as u32)
                .interleaved(stride as u32 / 4, position as u32 / 4)
                .indexed(&indices, wgpu::IndexFormat::Uint32, own_indices)
                .base_vertex(own_vertices.start)
        }));
        let mut layout = VertexLayout::new(stride, &own.layout().attributes);
        if let Some(weights) = attribute_of(own, Mesh::ATTRIBUTE_JOINT_WEIGHT) {
            layout = layout.nearest(weights.shader_location);
        }
        Ok(Self {
            scene: clipper.create_scene(encoder, &meshes)?,
            places,
            vertices,
            first_new_vertex,
            stride,
            layout,
            output,
            reports,
            need,
        })
    }

    pub fn first_vertex_of(&self, job: &Job) -> u32 {
        self.places[&address(&job.stand_in.source)].1
    }

    /// Records one clip of all these jobs, which keep the same side. Job `k` gets draw `k`, in its mesh's order.
    pub fn clip(
        &mut self,
        clipper: &DeviceClipper,
        encoder: &mut wgpu::CommandEncoder,
        jobs: &[&Arc<Job>],
    ) -> Result<(), Error> {
        let meshes = Vec::from_iter(
            jobs.iter()
                .map(|job| self.places[&address(&job.stand_in.source)].0),
        );
        let transforms = vec![Mat4::IDENTITY; jobs.len()];
        let volumes = Vec::from_iter(jobs.iter().map(|job| job.volume.clone()));
        let volumes = Volumes::from(&volumes[..]).one_for_each_instance();
        let (instances, output) = (Instances::new(&meshes, &transforms), &mut self.output);
        clipper.clip_scene(
            encoder,
            &self.scene,
            instances,
            volumes,
            jobs[0].keep,
            output,
        )?;
        clipper.interpolate_vertices(encoder, output, &self.vertices, &self.layout)?;
        self.reports.push(output.report(encoder)?);
        Ok(())
    }

    /// Takes the reports that have arrived. If one has overflowed, the clips have to be made again.
    pub fn has_overflowed(&mut self) -> Result<bool, Error> {
        let mut arrived = Vec::new();
        self.reports
            .retain_mut(|pending| pending.poll().map(|report| arrived.push(report)).is_none());
        let mut has_overflowed = false;
        for report in arrived {
            let report = report?;
            if report.overflowed() {
                let (needed, most) = (report.needed(), self.need);
                self.need = Capacity::new(
                    most.primitives.max(needed.primitives),
                    most.vertices.max(needed.vertices),
                );
                has_overflowed = true;
            }
        }
        Ok(has_overflowed)
    }
}

fn upload(device: &wgpu::Device, contents: &[u8]) -> Result<wgpu::Buffer, Error> {
    if contents.len() as u64 > device.limits().max_buffer_size {
        return Err(Error::TooLarge(
            "the meshes that are cut do not fit one buffer".into(),
        ));
    }
    Ok(
        device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: Some("meshes that are cut"),
            contents,
            usage: Usage::STORAGE,
        }),
    )
}

/// Compiles the kernels for one plane and for up to six. It can take seconds, so it is for another thread.
pub fn compile(clipper: &DeviceClipper) -> Result<(), Error> {
    let buffer = upload(clipper.device(), &[0; 36])?;
    let mesh = DeviceMesh::new(Primitive::Triangles, &buffer, 3).indexed(
        &buffer,
        wgpu::IndexFormat::Uint32,
        0..3,
    );
    let mut unused = clipper.device().create_command_encoder(&default());
    let scene = clipper.create_scene(&mut unused, &[mesh])?;
    let any_box = Volume::from_box([0.0; 3], [1.0; 3])?;
    for volume in [any_box.planes()[0].into(), any_box] {
        clipper.compile_scene(&scene, &volume, options(Capacity::default()))?;
    }
    Ok(())
}
