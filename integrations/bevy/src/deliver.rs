//! Copies the results of one clip into their stand-ins, in two dispatches however many there are.

use std::ops::Range;
use std::sync::Arc;

use bevy::prelude::*;
use bevy::render::mesh::allocator::MeshAllocator;
use outcode::Error;
use outcode::gpu::Capacity;
use outcode::wgpu::util::DeviceExt;
use outcode::wgpu::{self, BufferUsages as Usage};

use crate::pool::Pool;
use crate::stand_in::Job;

const WORKGROUP: u32 = 256;

/// A stand-in's vertices and then its indices: each one's buffer, and its bytes there.
pub type Address<'a> = [(&'a wgpu::Buffer, Range<u64>); 2];

/// None until the stand-in has reached the device.
pub fn address<'a>(job: &Job, allocator: &'a MeshAllocator) -> Option<Address<'a>> {
    let (id, stride) = (
        job.stand_in.mesh.id(),
        job.stand_in.source.layout.layout().array_stride,
    );
    let slices = [
        (allocator.mesh_vertex_slice(&id)?, stride),
        (allocator.mesh_index_slice(&id)?, 4),
    ];
    Some(slices.map(|(slice, size)| {
        let bytes = size * u64::from(slice.range.start)..size * u64::from(slice.range.end);
        (&**slice.buffer, bytes)
    }))
}

pub struct Courier {
    device: wgpu::Device,
    /// To measure, and to copy.
    pipelines: [wgpu::ComputePipeline; 2],
}

impl Courier {
    pub fn new(device: &wgpu::Device) -> Self {
        let module = device.create_shader_module(wgpu::include_wgsl!("deliver.wgsl"));
        let pipelines = ["measure", "copy"].map(|entry| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry),
                layout: None,
                module: &module,
                entry_point: Some(entry),
                compilation_options: default(),
                cache: None,
            })
        });
        Self {
            device: device.clone(),
            pipelines,
        }
    }

    /// `jobs` are those of the pool's latest clip. Their `addresses` are all in the same two buffers.
    pub fn deliver(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        pool: &Pool,
        jobs: &[&Arc<Job>],
        addresses: &[Address<'_>],
    ) -> Result<(), Error> {
        let (device, limits) = (&self.device, self.device.limits());
        let [vertices, indices] = [0, 1].map(|which| {
            let ranges = addresses.iter().map(|address| address[which].1.clone());
            let all = ranges
                .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
                .unwrap_or_default();
            let offset =
                all.start - all.start % u64::from(limits.min_storage_buffer_offset_alignment);
            wgpu::BufferBinding {
                buffer: addresses[0][which].0,
                offset,
                size: wgpu::BufferSize::new(all.end - offset),
            }
        });
        let pooled = [&pool.vertices, pool.output.indices()]
            .map(|buffer| wgpu::BufferSize::new(buffer.size()));
        let sizes = [vertices.size, indices.size].into_iter().chain(pooled);
        if sizes
            .flatten()
            .any(|size| size.get() > limits.max_storage_buffer_binding_size)
        {
            return Err(Error::TooLarge(
                "a mesh with its cut does not fit one binding".into(),
            ));
        }

        // As `Batch` in the shader.
        let (mut batch, mut workgroups) = (vec![pool.first_new_vertex, pool.stride as u32 / 4], 0);
        for (job, [own_vertices, own_indices]) in jobs.iter().zip(addresses) {
            let capacity = job.stand_in.capacity();
            batch.extend([
                workgroups,
                pool.first_vertex_of(job),
                job.stand_in.source.positions.len() as u32,
                capacity.vertices,
                capacity.primitives,
                ((own_vertices.1.start - vertices.offset) / 4) as u32,
                ((own_indices.1.start - indices.offset) / 4) as u32,
            ]);
            workgroups += capacity.primitives.div_ceil(WORKGROUP);
        }
        let buffer = |words: &[u32], usage| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: Some("stand-ins"),
                contents: bytemuck::cast_slice(words),
                usage,
            })
        };
        let (batch, zeros) = (buffer(&batch, Usage::STORAGE), vec![0; 3 * jobs.len()]);
        let needs = buffer(&zeros, Usage::STORAGE | Usage::COPY_SRC);
        let whole = [
            &batch,
            pool.output.draws(),
            pool.output.indices(),
            &needs,
            &pool.vertices,
        ];
        let bound = whole
            .map(wgpu::Buffer::as_entire_buffer_binding)
            .into_iter()
            .chain([vertices, indices]);
        let entries =
            Vec::from_iter(
                (0..)
                    .zip(bound)
                    .map(|(binding, bound)| wgpu::BindGroupEntry {
                        binding,
                        resource: wgpu::BindingResource::Buffer(bound),
                    }),
            );

        let mut pass = encoder.begin_compute_pass(&default());
        for (pipeline, entries) in self.pipelines.iter().zip([&entries[..4], &entries]) {
            let layout = &pipeline.get_bind_group_layout(0);
            let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries,
            });
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &group, &[]);
            let rows = workgroups.div_ceil(limits.max_compute_workgroups_per_dimension);
            pass.dispatch_workgroups(workgroups.div_ceil(rows), rows, 1);
        }
        drop(pass);
        listen(
            encoder,
            &needs,
            buffer(&zeros, Usage::MAP_READ | Usage::COPY_DST),
            jobs,
        );
        Ok(())
    }
}

/// Tells each stand-in how much room its cut needed, once the device has said.
fn listen(
    encoder: &mut wgpu::CommandEncoder,
    needs: &wgpu::Buffer,
    staging: wgpu::Buffer,
    jobs: &[&Arc<Job>],
) {
    let stand_ins = Vec::from_iter(jobs.iter().map(|job| Arc::downgrade(&job.stand_in)));
    encoder.copy_buffer_to_buffer(needs, 0, &staging, 0, None);
    encoder.map_buffer_on_submit(&staging.clone(), wgpu::MapMode::Read, .., move |mapped| {
        let Some(bytes) = mapped.ok().and_then(|()| staging.get_mapped_range(..).ok()) else {
            return;
        };
        let needs: &[[u32; 3]] = bytemuck::cast_slice(&bytes);
        for (stand_in, &[triangles, first, end]) in stand_ins.iter().zip(needs) {
            if let Some(stand_in) = stand_in.upgrade() {
                stand_in.note_need(Capacity::new(triangles, end.saturating_sub(!first)));
            }
        }
    });
}
