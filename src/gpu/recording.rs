//! A list of dispatches, and how it is written into an encoder.

use std::sync::Arc;

use super::buffers::{Bound, round_size};
use super::context::Context;
use super::layout::{Params, WORKGROUP, bytes};
use super::slots::{Slots, hold};
use super::stage::{Binding, Grid, Stage};
use super::variant::Variant;
use crate::error::{Error, Result};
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

/// All that a recording's bind groups depend on.
#[derive(Debug, PartialEq)]
pub(super) struct Shape {
    generation: u32,
    stages: Vec<(&'static str, &'static str)>,
    variant: Variant,
    buffers: [Option<Bound>; Binding::COUNT],
    uploads: Vec<(Binding, usize)>,
}

/// A buffer for a recording's parameters and uploads, and each step's pipeline and bind group.
#[derive(Debug)]
pub(super) struct Bindings {
    buffer: wgpu::Buffer,
    kernels: Vec<(wgpu::ComputePipeline, wgpu::BindGroup)>,
}

pub(super) type BindingSlots = Slots<Shape, Bindings>;

pub(super) struct Recording<'a> {
    pub context: &'a Context,
    pub variant: Variant,
    /// Each dispatch gets a copy of these, as they are when it is added.
    pub params: Params,
    buffers: [Option<Bound>; Binding::COUNT],
    uploads: Vec<(Binding, Vec<u8>)>,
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
            uploads: Vec::new(),
            pass: "",
            steps: Vec::new(),
        }
    }

    pub fn bind(&mut self, binding: Binding, buffer: impl Into<Bound>) {
        self.buffers[binding as usize] = Some(buffer.into());
    }

    /// Whether the kernels read any of `buffer`, as a mesh, transforms or planes.
    pub fn reads(&self, buffer: &wgpu::Buffer) -> bool {
        let inputs = [
            Binding::Positions,
            Binding::Indices,
            Binding::Transforms,
            Binding::WorldPlanes,
        ];
        inputs
            .iter()
            .flat_map(|&input| &self.buffers[input as usize])
            .any(|bound| bound.buffer == *buffer)
    }

    /// Binds data from the host, which the kernels only read.
    pub fn upload<T: bytemuck::Pod>(&mut self, binding: Binding, values: &[T]) {
        let mut bytes = bytemuck::cast_slice(values).to_vec();
        // A binding may not be empty.
        let size = bytes.len().max(size_of::<T>()).next_multiple_of(16) as u64;
        let largest = size.max(self.context.largest_binding());
        bytes.resize(round_size(size).min(largest) as usize, 0);
        self.uploads.push((binding, bytes));
    }

    /// Clips one mesh by each of `volumes`.
    pub fn bind_volumes(&mut self, volumes: &[Volume]) -> Result<()> {
        self.context
            .check_size("volumes", bytes::<RoundedVolume>(volumes.len() as u64))?;
        let rounded = Vec::from_iter(volumes.iter().map(|volume| volume.rounded));
        let most_planes = rounded.iter().map(|rounded| rounded.plane_count).max();
        self.variant.max_planes = Variant::planes_for(most_planes.unwrap_or(0));
        self.variant.many_volumes = volumes.len() > 1;
        self.upload(Binding::Volumes, &rounded);
        self.upload(Binding::OnlyVolume, &rounded[..rounded.len().min(1)]);
        self.set_pairs(
            1,
            volumes.len(),
            self.params.tops_end - self.params.tops_start,
        )
    }

    /// `tops` is how many top boxes the instances have between them.
    pub fn set_pairs(&mut self, instances: usize, volumes: usize, tops: u32) -> Result<()> {
        let too_many =
            || Error::TooLarge(format!("{instances} instances against {volumes} volumes"));
        let count = |each: usize| {
            u32::try_from(each.saturating_mul(volumes))
                .ok()
                .filter(|&count| count <= i32::MAX as u32)
                .ok_or_else(too_many)
        };
        self.params.instance_count = instances as u32;
        self.params.pair_count = count(instances)?;
        self.params.top_jobs = count(tops as usize)?;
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

    /// Binds the kernels and writes the dispatches, with no timer.
    pub fn run(&self, slots: &BindingSlots, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        self.encode(&self.bind_kernels(slots)?, encoder, None);
        Ok(())
    }

    /// Writes the dispatches, and returns the names of the passes that `timer` has a pair of
    /// timestamps for.
    pub fn encode(
        &self,
        bindings: &Arc<Bindings>,
        encoder: &mut wgpu::CommandEncoder,
        timer: Option<&wgpu::QuerySet>,
    ) -> Vec<&'static str> {
        hold(encoder, Arc::clone(bindings));
        #[cfg(test)]
        self.context
            .tally(|made| made.dispatches += self.steps.len());
        let mut steps = self.steps.iter().zip(&bindings.kernels).peekable();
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

    /// Leases bind groups for the steps, and sends their parameters. All that can fail happens here,
    /// before the caller's encoder is touched.
    pub fn bind_kernels(&self, slots: &BindingSlots) -> Result<Arc<Bindings>> {
        let limits = &self.context.limits;
        let alignment = limits
            .min_uniform_buffer_offset_alignment
            .max(limits.min_storage_buffer_offset_alignment);
        let (mut contents, mut places) = (Vec::new(), Vec::new());
        let params = self
            .steps
            .iter()
            .map(|step| bytemuck::bytes_of(&step.params));
        for bytes in params.chain(self.uploads.iter().map(|(_, bytes)| &bytes[..])) {
            places.push((contents.len() as u64, bytes.len() as u64));
            contents.extend(bytes);
            contents.resize(contents.len().next_multiple_of(alignment as usize), 0);
        }

        let shape = Shape {
            generation: self.context.cache.generation(),
            stages: self
                .steps
                .iter()
                .map(|step| (step.stage.file, step.stage.entry))
                .collect(),
            variant: self.variant,
            buffers: self.buffers.clone(),
            uploads: self
                .uploads
                .iter()
                .map(|(binding, bytes)| (*binding, bytes.len()))
                .collect(),
        };
        let bindings = slots.lease(shape, || self.make_bindings(contents.len() as u64, &places))?;
        self.context.write(&bindings.buffer, &contents)?;
        Ok(bindings)
    }

    /// `places` has the offset and size, within so many `bytes`, of each step's parameters, and then of each upload.
    fn make_bindings(&self, bytes: u64, places: &[(u64, u64)]) -> Result<Bindings> {
        let context = self.context;
        let buffer = context.upload_buffer("parameters", bytes)?;
        let own = |place: usize| Bound {
            buffer: buffer.clone(),
            offset: places[place].0,
            bytes: places[place].1,
        };
        let bind = |(number, step): (usize, &Step)| {
            let kernel = context.kernel(step.stage, self.variant)?;
            let bound = |&binding: &Binding| match self
                .uploads
                .iter()
                .position(|(known, _)| *known == binding)
            {
                Some(upload) => (binding as u32, own(self.steps.len() + upload)),
                None => (binding as u32, self.bound(binding).clone()),
            };
            let all = Vec::from_iter(
                step.stage
                    .buffers
                    .iter()
                    .map(bound)
                    .chain([(Binding::Params as u32, own(number))]),
            );
            Ok((
                kernel.pipeline,
                context.bind_group(step.stage.file, &kernel.layout, &all)?,
            ))
        };
        let kernels = self
            .steps
            .iter()
            .enumerate()
            .map(bind)
            .collect::<Result<_>>()?;
        Ok(Bindings { buffer, kernels })
    }
}
