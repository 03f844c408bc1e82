//! A device, its limits and its compiled kernels.

use std::sync::Arc;
#[cfg(test)]
use std::sync::Mutex;

use super::cache::{Cache, Kernel};
use super::layout::{Params, STAY_NOTHING, WORKGROUP};
use super::scopes::Unclaimed;
use super::source::with_exchanges;
use super::stage::{Binding, Stage};
use super::variant::Variant;
use super::waiting::IN_BROWSER;
use crate::error::{Error, Result};

/// Word offsets in the shaders are u32, and some back ends turn them into signed byte offsets.
const LARGEST_BINDING: u64 = i32::MAX as u64;

/// Every workgroup covers at least this much of a buffer. The cut's cover the least, 512 bytes of work list.
const BYTES_PER_WORKGROUP: u64 = 128;

/// The vendor of Xclipse GPUs, whose Vulkan driver gets a workgroup's `atomicStore` wrong.
const SAMSUNG: u32 = 0x144d;

/// What has been asked of a device, and a size from which its allocations are to fail.
#[cfg(test)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Made {
    pub buffers: usize,
    pub bind_groups: usize,
    pub dispatches: usize,
    pub fails_above: Option<u64>,
}

#[derive(Clone, Debug)]
pub(super) struct Context {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub limits: wgpu::Limits,
    pub cache: Arc<Cache>,
    pub unclaimed: Unclaimed,
    #[cfg(test)]
    made: Arc<Mutex<Made>>,
    /// Stands in for a compiler that takes liberties with the source.
    #[cfg(test)]
    pub rewrite: fn(String) -> String,
}

impl Context {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        let limits = device.limits();
        check_limits(&limits)?;
        Ok(Self {
            device: device.clone(),
            queue: queue.clone(),
            limits,
            cache: Arc::default(),
            unclaimed: Unclaimed::default(),
            #[cfg(test)]
            made: Arc::default(),
            #[cfg(test)]
            rewrite: |source| source,
        })
    }

    /// The same device and kernels, with no binding larger than `bytes`, and with errors of its own.
    pub fn limited_to(&self, bytes: u64) -> Self {
        let mut limited = self.clone();
        limited.unclaimed = Unclaimed::default();
        limited.limits.max_storage_buffer_binding_size =
            bytes.min(self.limits.max_storage_buffer_binding_size);
        limited
    }

    #[cfg(test)]
    pub fn tally<T>(&self, note: impl FnOnce(&mut Made) -> T) -> T {
        note(&mut self.made.lock().unwrap())
    }

    /// A large dispatch is folded into rows, and its last row is padded with idle workgroups. Short rows
    /// waste fewer, so this is the shortest row that still lets one dispatch cover the largest binding.
    pub fn row_width(&self) -> u32 {
        let rows = u64::from(self.limits.max_compute_workgroups_per_dimension);
        self.largest_binding()
            .div_ceil(rows * BYTES_PER_WORKGROUP)
            .max(1) as u32
    }

    /// The most bytes that one binding may hold. Where the device allows few workgroups, it is
    /// less, so that one dispatch can always cover a buffer.
    pub fn largest_binding(&self) -> u64 {
        let side = u64::from(self.limits.max_compute_workgroups_per_dimension);
        let reachable = (side * side).saturating_mul(BYTES_PER_WORKGROUP);
        let allowed = self.limits.max_storage_buffer_binding_size;
        let bytes = allowed.min(self.limits.max_buffer_size).min(reachable);
        bytes.min(LARGEST_BINDING) & !3
    }

    /// Whether an indirect draw may start at an instance other than the first.
    pub fn names_instances(&self) -> bool {
        (self.device.features()).contains(wgpu::Features::INDIRECT_FIRST_INSTANCE)
    }

    /// Whether a clip's empty draws are taken out, and the device is told how many are left. On DX12
    /// wgpu gives the shader of such a draw no first instance and no base vertex.
    pub fn compacts(&self, params: &Params) -> bool {
        params.staying != STAY_NOTHING
            && (self.device.features()).contains(wgpu::Features::MULTI_DRAW_INDIRECT_COUNT)
            && self.device.adapter_info().backend != wgpu::Backend::Dx12
    }

    /// Refuses a buffer that could not be bound.
    pub fn check_size(&self, what: &str, bytes: u64) -> Result<()> {
        let limit = self.largest_binding();
        if bytes <= limit {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "the {what} would take {bytes} bytes, and this device binds {limit} at most"
        )))
    }

    /// Compiles a kernel the first time that it is asked for.
    pub fn kernel(&self, stage: &Stage, variant: Variant) -> Result<Kernel> {
        let variant = (stage.narrow)(variant);
        let key = (stage.file, stage.entry, variant);
        let compile = || self.guarded(|| Ok(self.compile(stage, variant)));
        self.cache.kernels.get_or_make(key, compile)
    }

    pub fn module(&self, label: &str, source: String) -> wgpu::ShaderModule {
        #[cfg(test)]
        let source = (self.rewrite)(source);
        let source = match self.device.adapter_info().vendor {
            SAMSUNG => with_exchanges(source),
            _ => source,
        };
        self.device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some(label),
                source: wgpu::ShaderSource::Wgsl(source.into()),
            })
    }

    fn compile(&self, stage: &Stage, variant: Variant) -> Kernel {
        let (device, label) = (&self.device, Some(stage.file));
        let entry = |&binding: &Binding| wgpu::BindGroupLayoutEntry {
            binding: binding as u32,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer {
                ty: binding.kind(),
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        };
        let entries: Vec<_> = [Binding::Params]
            .iter()
            .chain(stage.buffers)
            .map(entry)
            .collect();
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label,
            entries: &entries,
        });
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(
                &device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                    label,
                    bind_group_layouts: &[Some(&layout)],
                    immediate_size: 0,
                }),
            ),
            module: &self.module(stage.file, stage.source(variant)),
            entry_point: Some(stage.entry),
            compilation_options: wgpu::PipelineCompilationOptions {
                // Every kernel writes its workgroup memory before it uses it.
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        });
        if IN_BROWSER {
            // `guarded` cannot read an internal error there. This raises another if the pipeline is invalid.
            pipeline.get_bind_group_layout(0);
        }
        Kernel { pipeline, layout }
    }

    /// Records commands and submits them.
    pub fn submit<T>(
        &self,
        record: impl FnOnce(&mut wgpu::CommandEncoder) -> Result<T>,
    ) -> Result<T> {
        self.guarded(|| {
            let mut encoder = self.device.create_command_encoder(&Default::default());
            let result = record(&mut encoder)?;
            self.queue.submit([encoder.finish()]);
            Ok(result)
        })
    }
}

/// The kernels need no more than WebGPU's default limits, but a device may be opened with less.
fn check_limits(limits: &wgpu::Limits) -> Result<()> {
    let needs = [
        (
            "max_storage_buffers_per_shader_stage",
            limits.max_storage_buffers_per_shader_stage,
            8,
        ),
        (
            "max_compute_invocations_per_workgroup",
            limits.max_compute_invocations_per_workgroup,
            WORKGROUP,
        ),
        (
            "max_compute_workgroup_size_x",
            limits.max_compute_workgroup_size_x,
            WORKGROUP,
        ),
        // `fit.wgsl` needs the most: a box and a flag for each thread.
        (
            "max_compute_workgroup_storage_size",
            limits.max_compute_workgroup_storage_size,
            WORKGROUP * (32 + 4),
        ),
        (
            "max_compute_workgroups_per_dimension",
            limits.max_compute_workgroups_per_dimension,
            1,
        ),
    ];
    match needs.iter().find(|(_, has, needed)| has < needed) {
        Some((name, has, needed)) => Err(Error::Unsupported(format!(
            "the device's {name} is {has}, and clipping needs {needed}"
        ))),
        None => Ok(()),
    }
}
