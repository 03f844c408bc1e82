//! Draws caps from a section's outlines, with the stencil buffer.
//!
//! Each edge of a wall's outline makes a triangle with one fixed point, the hub. Drawn with the stencil
//! counting up for front faces and down for back faces, that fan leaves each sample with the number of
//! times that the outline winds around it. The fan is then drawn again, to paint the samples whose count
//! is not zero, and a third time to clear the counts. Only the rim is ever touched.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Mat4;
use wgpu::{CompareFunction, StencilOperation};

use super::buffers::Bound;
use super::context::Context;
use super::layout::{Draw, bytes};
use super::slots::{Slots, hold};
use super::{DeviceClipper, DeviceSection};
use crate::error::{Error, Result};

pub(super) const SOURCE: &str = include_str!("../../shaders/draw/caps.wgsl");

/// The twin of `Wall` in `shaders/draw/caps.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Wall {
    clip_from_object: Mat4,
    colour: [f32; 4],
    number: u32,
    plane_count: u32,
    position_offset: u32,
    position_stride: u32,
    first_new_vertex: u32,
    rim_hub: u32,
    padding: [u32; 2],
    planes: [[f32; 4]; 32],
}

/// A buffer with each wall's uniform, and a bind group for each.
type Walls = (wgpu::Buffer, Vec<wgpu::BindGroup>);

/// Draws flat caps over the cut in a closed mesh, with no readback.
///
/// It needs a render pass with one colour target, and a stencil buffer that is zero, as it also leaves it.
#[derive(Debug)]
pub struct CapPainter {
    context: Arc<Context>,
    layout: wgpu::BindGroupLayout,
    /// To count, to paint and to clear.
    pipelines: [wgpu::RenderPipeline; 3],
    slots: Slots<(Vec<Bound>, usize), Walls>,
}

/// One view's caps, ready to draw in a pass of the encoder that they were made for.
#[derive(Debug)]
#[must_use]
pub struct CapDraw {
    pipelines: [wgpu::RenderPipeline; 3],
    walls: Arc<Walls>,
    indices: wgpu::Buffer,
    draws: wgpu::Buffer,
}

impl CapPainter {
    /// For passes with these targets. `depth_compare` is the test that your opaque meshes use.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if `depth_stencil` lacks either, and [`Error::Device`] if wgpu refuses.
    pub fn new(
        clipper: &DeviceClipper,
        colour: wgpu::TextureFormat,
        depth_stencil: wgpu::TextureFormat,
        depth_compare: CompareFunction,
        samples: u32,
    ) -> Result<Self> {
        if !depth_stencil.is_combined_depth_stencil_format() {
            return Err(Error::BadLayout(format!(
                "{depth_stencil:?} does not have both depth and stencil"
            )));
        }
        let (context, label) = (Arc::clone(&clipper.context), Some("caps"));
        let device = &context.device;
        // In a browser, wgpu would panic at these formats.
        let missing =
            (colour.required_features() | depth_stencil.required_features()) - device.features();
        if !missing.is_empty() {
            return Err(Error::Device(format!(
                "these formats need the features {missing:?}"
            )));
        }
        let (layout, pipelines) = context.guarded(|| {
            let module = context.module("caps", SOURCE.into());
            let layout = group_layout(device);
            let descriptor = wgpu::PipelineLayoutDescriptor {
                label,
                bind_group_layouts: &[Some(&layout)],
                immediate_size: 0,
            };
            let pipeline_layout = device.create_pipeline_layout(&descriptor);
            let pipeline = |paints: bool, [front, back]: [StencilOperation; 2]| {
                let face = |pass_op| wgpu::StencilFaceState {
                    compare: if paints {
                        CompareFunction::NotEqual
                    } else {
                        CompareFunction::Always
                    },
                    pass_op,
                    ..Default::default()
                };
                let write_mask = if paints {
                    wgpu::ColorWrites::ALL
                } else {
                    wgpu::ColorWrites::empty()
                };
                device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                    label,
                    layout: Some(&pipeline_layout),
                    vertex: wgpu::VertexState {
                        module: &module,
                        entry_point: Some("fan"),
                        compilation_options: Default::default(),
                        buffers: &[],
                    },
                    fragment: Some(wgpu::FragmentState {
                        module: &module,
                        entry_point: Some(if paints { "paint" } else { "stencil_only" }),
                        compilation_options: Default::default(),
                        targets: &[Some(wgpu::ColorTargetState {
                            write_mask,
                            ..colour.into()
                        })],
                    }),
                    primitive: Default::default(),
                    depth_stencil: Some(wgpu::DepthStencilState {
                        format: depth_stencil,
                        depth_write_enabled: Some(paints),
                        depth_compare: Some(if paints {
                            depth_compare
                        } else {
                            CompareFunction::Always
                        }),
                        stencil: wgpu::StencilState {
                            front: face(front),
                            back: face(back),
                            read_mask: 0xff,
                            write_mask: 0xff,
                        },
                        bias: Default::default(),
                    }),
                    multisample: wgpu::MultisampleState {
                        count: samples,
                        ..Default::default()
                    },
                    multiview_mask: None,
                    cache: None,
                })
            };
            let count = pipeline(
                false,
                [
                    StencilOperation::IncrementWrap,
                    StencilOperation::DecrementWrap,
                ],
            );
            Ok((
                layout,
                [
                    count,
                    pipeline(true, [StencilOperation::Zero; 2]),
                    pipeline(false, [StencilOperation::Zero; 2]),
                ],
            ))
        })?;
        Ok(Self {
            context,
            layout,
            pipelines,
            slots: Slots::default(),
        })
    }

    /// Gets the latest [section](DeviceClipper::section)'s caps ready for one view, before its pass begins.
    /// Each wall is painted in the colour that `colour` gives for the number of its plane. A cap is flat,
    /// so light it there, by the plane's normal.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if no section has been recorded, and [`Error::Device`].
    pub fn prepare(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        section: &DeviceSection,
        clip_from_object: Mat4,
        colour: impl Fn(usize) -> [f32; 4],
    ) -> Result<CapDraw> {
        let (context, output, count) = (&self.context, &section.output, section.planes.len());
        let latest = output.latest()?;
        let mut wall = Wall {
            clip_from_object,
            plane_count: count as u32,
            position_offset: latest.params.position_offset,
            position_stride: latest.params.position_stride,
            first_new_vertex: latest.params.first_new_vertex,
            rim_hub: latest.params.rim_hub,
            ..Wall::zeroed()
        };
        wall.planes[..count].copy_from_slice(&section.planes);
        let stride = size_of::<Wall>()
            .next_multiple_of(context.limits.min_uniform_buffer_offset_alignment as usize);
        let mut contents = vec![0; stride * count];
        for (number, place) in contents.chunks_mut(stride).enumerate() {
            (wall.number, wall.colour) = (number as u32, colour(number));
            place[..size_of::<Wall>()].copy_from_slice(bytemuck::bytes_of(&wall));
        }

        let own = [output.new_vertices(), output.indices(), output.draws()].map(Bound::from);
        let storage = Vec::from_iter([latest.geometry.positions.clone()].into_iter().chain(own));
        let walls = self.slots.lease((storage.clone(), count), || {
            let buffer = context.upload_buffer("caps", contents.len() as u64)?;
            let group = |number: usize| {
                let uniform = Bound {
                    buffer: buffer.clone(),
                    offset: (number * stride) as u64,
                    bytes: bytes::<Wall>(1u32),
                };
                let all =
                    Vec::from_iter((0..).zip([uniform].into_iter().chain(storage.iter().cloned())));
                context.bind_group("caps", &self.layout, &all)
            };
            let groups = (0..count).map(group).collect::<Result<_>>()?;
            Ok((buffer, groups))
        })?;
        context.write(&walls.0, &contents)?;
        hold(encoder, Arc::clone(&walls));
        Ok(CapDraw {
            pipelines: self.pipelines.clone(),
            walls,
            indices: output.indices().clone(),
            draws: output.draws().clone(),
        })
    }
}

impl CapDraw {
    /// Draws the caps. This changes the pass's pipeline, index buffer, bind group 0 and stencil reference.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        // Vulkan wants a reference for any stencil test, and wgpu sends it only to a pipeline that compares.
        pass.set_pipeline(&self.pipelines[1]);
        pass.set_stencil_reference(0);
        for (wall, group) in (0u32..).zip(&self.walls.1) {
            pass.set_bind_group(0, group, &[]);
            for pipeline in &self.pipelines {
                pass.set_pipeline(pipeline);
                pass.draw_indexed_indirect(&self.draws, bytes::<Draw>(wall));
            }
        }
    }
}

/// The wall's uniform, and then four storage buffers for the vertex stage.
fn group_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let entry = |binding| {
        let (visibility, ty) = match binding {
            0 => (
                wgpu::ShaderStages::VERTEX_FRAGMENT,
                wgpu::BufferBindingType::Uniform,
            ),
            _ => (
                wgpu::ShaderStages::VERTEX,
                wgpu::BufferBindingType::Storage { read_only: true },
            ),
        };
        let ty = wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        wgpu::BindGroupLayoutEntry {
            binding,
            visibility,
            ty,
            count: None,
        }
    };
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("caps"),
        entries: &[0, 1, 2, 3, 4].map(entry),
    })
}
