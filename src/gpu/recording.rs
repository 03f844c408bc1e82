//! A list of dispatches, and how it is written into an encoder.

use std::num::NonZeroU64;

use super::buffers::Bound;
use super::context::Context;
use super::layout::{Params, WORKGROUP};
use super::stage::{Binding, Grid, Stage};
use super::variant::Variant;
use crate::error::Result;
use crate::geometry::{RoundedVolume, Volume};

/// The most passes that one clip is timed in.
pub(super) const MAX_PASSES: u32 = 8;

enum Size {
    Workgroups(u32),
    Indirect(Grid),
}

struct Step {
    pass: &'static str,
    stage: &'static Stage,
    params: Params,
    size: Size,
}

pub(super) struct Recording<'a> {
    context: &'a Context,
    pub variant: Variant,
    /// Each dispatch gets a copy of these, as they are when it is added.
    pub params: Params,
    buffers: [Option<Bound>; Binding::COUNT],
    pass: &'static str,
    steps: Vec<Step>,
}

impl<'a> Recording<'a> {
    pub fn new(context: &'a Context, variant: Variant, params: Params) -> Self {
        Self {
            context,
            variant,
            params: Params {
                row_width: context.row_width(),
                ..params
            },
            buffers: Default::default(),
            pass: "",
            steps: Vec::new(),
        }
    }

    pub fn bind(&mut self, binding: Binding, buffer: impl Into<Bound>) {
        self.buffers[binding as usize] = Some(buffer.into());
    }

    pub fn bind_volumes(&mut self, volumes: &[Volume]) -> Result<()> {
        let mut rounded: Vec<RoundedVolume> = volumes.iter().map(|volume| volume.rounded).collect();
        let most_planes = rounded.iter().map(|rounded| rounded.plane_count).max();
        self.variant.max_planes = Variant::planes_for(most_planes.unwrap_or(0));
        self.variant.many_volumes = volumes.len() > 1;
        self.params.volume_count = volumes.len() as u32;

        // A binding may not be empty.
        rounded.resize(volumes.len().max(1), RoundedVolume::new(&[]));
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::UNIFORM;
        let buffer =
            self.context
                .filled_buffer("volumes", bytemuck::cast_slice(&rounded), usage)?;
        self.bind(Binding::Volumes, &buffer);
        let bytes = size_of::<RoundedVolume>() as u64;
        self.bind(Binding::OnlyVolume, Bound { buffer, bytes });
        Ok(())
    }

    /// Names the dispatches that follow, which are timed together.
    pub fn begin(&mut self, pass: &'static str) {
        self.pass = pass;
    }

    pub fn dispatch(&mut self, stage: &'static Stage, threads: u32) {
        self.dispatch_workgroups(stage, threads.div_ceil(WORKGROUP));
    }

    pub fn dispatch_workgroups(&mut self, stage: &'static Stage, count: u32) {
        self.add(stage, Size::Workgroups(count));
    }

    pub fn dispatch_indirect(&mut self, stage: &'static Stage, grid: Grid) {
        self.add(stage, Size::Indirect(grid));
    }

    fn add(&mut self, stage: &'static Stage, size: Size) {
        self.steps.push(Step {
            pass: self.pass,
            stage,
            params: self.params,
            size,
        });
    }

    /// Writes the dispatches, and returns the names of the passes that `timer` has a pair of
    /// timestamps for.
    pub fn encode(
        &self,
        kernels: &[(wgpu::ComputePipeline, wgpu::BindGroup)],
        encoder: &mut wgpu::CommandEncoder,
        timer: Option<&wgpu::QuerySet>,
    ) -> Vec<&'static str> {
        let mut steps = self.steps.iter().zip(kernels).peekable();
        let mut timed = Vec::new();
        while let Some(name) = steps.peek().map(|(step, _)| step.pass) {
            let first_query = 2 * timed.len() as u32;
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some(if timer.is_some() { name } else { "outcode" }),
                timestamp_writes: timer.map(|query_set| wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index: Some(first_query),
                    end_of_pass_write_index: Some(first_query + 1),
                }),
            });
            timed.extend(timer.map(|_| name));
            // With no timer, one pass holds them all.
            while let Some((step, (pipeline, group))) =
                steps.next_if(|(step, _)| timer.is_none() || step.pass == name)
            {
                pass.set_pipeline(pipeline);
                pass.set_bind_group(0, group, &[]);
                match step.size {
                    Size::Workgroups(count) => {
                        let row = step.params.row_width;
                        pass.dispatch_workgroups(count.min(row), count.div_ceil(row), 1);
                    }
                    Size::Indirect(grid) => {
                        pass.dispatch_workgroups_indirect(
                            &self.bound(Binding::Grids).buffer,
                            grid.offset(),
                        );
                    }
                }
            }
        }
        timed
    }

    /// Compiles every step's kernel, and records nothing.
    pub fn compile(&self) -> Result<()> {
        let compile = |step: &Step| self.context.kernel(step.stage, self.variant).map(drop);
        self.steps.iter().try_for_each(compile)
    }

    fn bound(&self, binding: Binding) -> &Bound {
        let bound = self.buffers[binding as usize].as_ref();
        bound.expect("a recording binds every buffer that its stages name")
    }

    /// Each step's pipeline and bind group. All that can fail happens here, before the caller's
    /// encoder is touched.
    pub fn bind_kernels(&self) -> Result<Vec<(wgpu::ComputePipeline, wgpu::BindGroup)>> {
        let context = self.context;
        let alignment = context.limits.min_uniform_buffer_offset_alignment as usize;
        let stride = size_of::<Params>().next_multiple_of(alignment);
        let mut contents = vec![0; stride * self.steps.len()];
        for (place, step) in contents.chunks_mut(stride).zip(&self.steps) {
            place[..size_of::<Params>()].copy_from_slice(bytemuck::bytes_of(&step.params));
        }
        let uniforms =
            context.filled_buffer("parameters", &contents, wgpu::BufferUsages::UNIFORM)?;

        let bind = |(number, step): (usize, &Step)| {
            let kernel = context.kernel(step.stage, self.variant)?;
            let params = entry(
                Binding::Params,
                &uniforms,
                (number * stride) as u64,
                size_of::<Params>() as u64,
            );
            let buffers = step.stage.buffers.iter().map(|&binding| {
                let Bound { buffer, bytes } = self.bound(binding);
                entry(binding, buffer, 0, *bytes)
            });
            let group = context
                .device
                .create_bind_group(&wgpu::BindGroupDescriptor {
                    label: Some(step.stage.file),
                    layout: &kernel.layout,
                    entries: &Vec::from_iter(buffers.chain([params])),
                });
            Ok((kernel.pipeline, group))
        };
        context.guarded(|| self.steps.iter().enumerate().map(bind).collect())
    }
}

fn entry(
    binding: Binding,
    buffer: &wgpu::Buffer,
    offset: u64,
    bytes: u64,
) -> wgpu::BindGroupEntry<'_> {
    wgpu::BindGroupEntry {
        binding: binding as u32,
        resource: wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer,
            offset,
            size: NonZeroU64::new(bytes),
        }),
    }
}
