//! Draws caps from a section's outlines.
//!
//! Each instance's outline in each plane is drawn as a rectangle, and the fragment shader keeps the samples
//! that the outline winds around. No sample needs to know of another body, so all are drawn at once.
//!
//! The caps of bodies that overlap lie in one plane, and would fight over the depth buffer. So a first draw
//! writes only depths, from a little way behind, and a second only colours. The last instance wins.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Mat4;
use wgpu::{CompareFunction, ShaderStages, TextureFormat};

use super::buffers::{Bound, round_size};
use super::context::Context;
use super::layout::bytes;
use super::slots::{Slots, hold};
use super::source::assemble;
use super::variant::Variant;
use super::{DeviceClipper, DeviceSection};
use crate::error::{Error, Result};

pub(super) const UNLIT: &str = "fn shade(cap: Cap) -> vec4<f32> { return cap.colour; }";

/// The whole shader. The caller's part comes first, so that an error in it has the right line number.
pub(super) fn source(shade: &str) -> String {
    format!("{shade}\n{}", assemble("draw/caps", Variant::PLAIN))
}

/// The twin of `CapView` in `shaders/draw/caps.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct View {
    clip_from_world: Mat4,
    planes: [[f32; 4]; 32],
    outline_colour: [f32; 4],
    colour_steps: [u32; 2],
    instance_count: u32,
    plane_count: u32,
    outline_pixels: f32,
    padding: [u32; 3],
}

/// A buffer with the view and the colours, and its bind group.
type Bindings = (wgpu::Buffer, wgpu::BindGroup);

/// How a scene's caps look.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct CapStyle<'a> {
    colours: &'a [[f32; 4]],
    outline: ([f32; 4], f32),
}

impl<'a> CapStyle<'a> {
    /// With a colour for each instance, or one for all.
    pub fn new(colours: &'a [[f32; 4]]) -> Self {
        Self {
            colours,
            outline: Default::default(),
        }
    }

    /// Draws a line so many pixels wide along the inside of each cap's border.
    pub fn outlined(mut self, colour: [f32; 4], pixels: f32) -> Self {
        self.outline = (colour, pixels);
        self
    }
}

/// What a pipeline must know of the passes that it draws in.
#[derive(Clone, Copy, Debug)]
struct Targets {
    colour: TextureFormat,
    depth: TextureFormat,
    depth_compare: CompareFunction,
    samples: u32,
}

/// Draws flat caps over the cuts in closed meshes, in two draws and with no readback.
///
/// It needs a render pass with one colour target and a depth buffer. It does not use the stencil.
#[derive(Debug)]
pub struct CapPainter {
    context: Arc<Context>,
    targets: Targets,
    layout: wgpu::BindGroupLayout,
    /// For the depths, and for the colours.
    pipelines: [wgpu::RenderPipeline; 2],
    slots: Slots<([wgpu::Buffer; 2], usize), Bindings>,
}

/// One view's caps, ready to draw in a pass of the encoder that they were made for.
#[derive(Debug)]
#[must_use]
pub struct CapDraw {
    pipelines: [wgpu::RenderPipeline; 2],
    bindings: Arc<Bindings>,
    faces: wgpu::Buffer,
}

impl CapPainter {
    /// For passes with these targets. `depth_compare` is the test that your opaque meshes use.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if `depth_stencil` has no depth, and [`Error::Device`] if wgpu refuses.
    pub fn new(
        clipper: &DeviceClipper,
        colour: TextureFormat,
        depth_stencil: TextureFormat,
        depth_compare: CompareFunction,
        samples: u32,
    ) -> Result<Self> {
        if !depth_stencil.has_depth_aspect() {
            return Err(Error::BadLayout(format!("{depth_stencil:?} has no depth")));
        }
        let context = Arc::clone(&clipper.context);
        // In a browser, wgpu would panic at these formats.
        let missing = (colour.required_features() | depth_stencil.required_features())
            - context.device.features();
        if !missing.is_empty() {
            return Err(Error::Device(format!(
                "these formats need the features {missing:?}"
            )));
        }
        let targets = Targets {
            colour,
            depth: depth_stencil,
            depth_compare,
            samples,
        };
        let layout = context.guarded(|| Ok(group_layout(&context.device)))?;
        Ok(Self {
            pipelines: targets.pipelines(&context, UNLIT, &[&layout])?,
            context,
            targets,
            layout,
            slots: Slots::default(),
        })
    }

    /// Colours the caps by WGSL of yours, for hatching, textures or lighting. It defines
    /// `fn shade(cap: Cap) -> vec4<f32>`, which may take derivatives. Other names that start with `cap`, in
    /// any case, are ours.
    ///
    /// | field of `Cap` | |
    /// | --- | --- |
    /// | `position: vec3<f32>` | in the world |
    /// | `normal: vec3<f32>` | of unit length, out of the volume. Negate it if you keep the outside |
    /// | `colour: vec4<f32>` | the colour that it would have had |
    /// | `pixel: vec2<f32>` | on the screen, from the top left |
    /// | `instance: u32`, `plane: u32` | their numbers |
    ///
    /// `groups` are the layouts of your own bind groups, from `@group(1)` on. Set those before you draw.
    ///
    /// # Errors
    /// [`Error::Device`], with the compiler's message.
    pub fn with_shader(mut self, wgsl: &str, groups: &[&wgpu::BindGroupLayout]) -> Result<Self> {
        let groups = [&[&self.layout], groups].concat();
        self.pipelines = self.targets.pipelines(&self.context, wgsl, &groups)?;
        Ok(self)
    }

    /// Gets the latest [section](DeviceClipper::section)'s caps ready for one view, before its pass begins.
    /// Each wall is painted in the colour that `colour` gives for the number of its plane. A cap is flat,
    /// so `colour` can include the lighting, from the plane's normal.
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
        let colours = Vec::from_iter((0..section.planes.len()).map(colour));
        self.prepare_view(
            encoder,
            section,
            clip_from_object,
            CapStyle::new(&colours),
            [0, 1],
        )
    }

    /// As [`prepare`](Self::prepare), with colours by instance, and outlines. Where bodies overlap, the later
    /// instance is seen. The section of one mesh counts as a scene of one instance.
    ///
    /// # Errors
    /// As [`prepare`](Self::prepare), and [`Error::BadLayout`] if the number of colours is wrong.
    pub fn prepare_scene(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        section: &DeviceSection,
        clip_from_world: Mat4,
        style: CapStyle<'_>,
    ) -> Result<CapDraw> {
        let instances = section.output.latest()?.params.instance_count as usize;
        let colours = style.colours.len();
        if colours != 1 && colours != instances {
            return Err(Error::BadLayout(format!(
                "there are {colours} colours for {instances} instances"
            )));
        }
        self.prepare_view(
            encoder,
            section,
            clip_from_world,
            style,
            [u32::from(colours > 1), 0],
        )
    }

    fn prepare_view(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        section: &DeviceSection,
        clip_from_world: Mat4,
        style: CapStyle<'_>,
        colour_steps: [u32; 2],
    ) -> Result<CapDraw> {
        let context = &self.context;
        let mut view = View {
            clip_from_world,
            outline_colour: style.outline.0,
            colour_steps,
            instance_count: section.output.latest()?.params.instance_count,
            plane_count: section.planes.len() as u32,
            outline_pixels: style.outline.1,
            ..View::zeroed()
        };
        view.planes[..section.planes.len()].copy_from_slice(&section.planes);
        let alignment = context.limits.min_storage_buffer_offset_alignment as usize;
        let start = size_of::<View>().next_multiple_of(alignment);
        let room = round_size(bytes::<[f32; 4]>(style.colours.len().max(1) as u64));
        let mut contents = bytemuck::bytes_of(&view).to_vec();
        contents.resize(start, 0);
        contents.extend(bytemuck::cast_slice::<_, u8>(style.colours));

        let buffers = [section.faces.clone(), section.entries.clone()];
        let bindings = self.slots.lease((buffers.clone(), room as usize), || {
            let buffer = context.upload_buffer("caps", start as u64 + room)?;
            let part = |offset, bytes| Bound {
                buffer: buffer.clone(),
                offset,
                bytes,
            };
            let own = [part(0, bytes::<View>(1u32)), part(start as u64, room)];
            let all =
                Vec::from_iter((0..).zip(own.into_iter().chain(buffers.iter().map(Bound::from))));
            let group = context.bind_group("caps", &self.layout, &all)?;
            Ok((buffer, group))
        })?;
        context.write(&bindings.0, &contents)?;
        hold(encoder, Arc::clone(&bindings));
        Ok(CapDraw {
            pipelines: self.pipelines.clone(),
            bindings,
            faces: section.faces.clone(),
        })
    }
}

impl CapDraw {
    /// Draws the caps. This changes the pass's pipeline and its bind group 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_bind_group(0, &self.bindings.1, &[]);
        for pipeline in &self.pipelines {
            pass.set_pipeline(pipeline);
            pass.draw_indirect(&self.faces, 0);
        }
    }
}

impl Targets {
    /// How far behind the depths are written: more than two faces in one plane can differ by.
    fn bias(self) -> wgpu::DepthBiasState {
        // A step of a reversed float is far finer than the rounding of a position.
        let is_float = matches!(
            self.depth,
            TextureFormat::Depth32Float | TextureFormat::Depth32FloatStencil8
        );
        let constant: i32 = match self.depth_compare {
            CompareFunction::Greater | CompareFunction::GreaterEqual if is_float => -256,
            CompareFunction::Greater | CompareFunction::GreaterEqual => -8,
            _ => 8,
        };
        wgpu::DepthBiasState {
            constant,
            slope_scale: constant.signum() as f32 / 16.0,
            clamp: 0.0,
        }
    }

    fn pipelines(
        self,
        context: &Context,
        shade: &str,
        groups: &[&wgpu::BindGroupLayout],
    ) -> Result<[wgpu::RenderPipeline; 2]> {
        let (device, label) = (&context.device, Some("caps"));
        // Apart, so that an error is the compiler's, and not that of a pipeline which lacks its shader.
        let module = context.guarded(|| Ok(context.module("caps", source(shade))))?;
        context.guarded(|| {
            let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label,
                bind_group_layouts: &Vec::from_iter(groups.iter().copied().map(Some)),
                immediate_size: 0,
            });
            let draws = [
                ("cap_depth", wgpu::ColorWrites::empty(), self.bias()),
                ("cap_colour", wgpu::ColorWrites::ALL, Default::default()),
            ];
            Ok(draws.map(|(entry, write_mask, bias)| {
                device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                    label,
                    layout: Some(&layout),
                    vertex: wgpu::VertexState {
                        module: &module,
                        entry_point: Some("cap_corner"),
                        compilation_options: Default::default(),
                        buffers: &[],
                    },
                    fragment: Some(wgpu::FragmentState {
                        module: &module,
                        entry_point: Some(entry),
                        compilation_options: Default::default(),
                        targets: &[Some(wgpu::ColorTargetState {
                            write_mask,
                            ..self.colour.into()
                        })],
                    }),
                    primitive: wgpu::PrimitiveState {
                        topology: wgpu::PrimitiveTopology::TriangleStrip,
                        ..Default::default()
                    },
                    depth_stencil: Some(wgpu::DepthStencilState {
                        format: self.depth,
                        depth_write_enabled: Some(write_mask.is_empty()),
                        depth_compare: Some(self.depth_compare),
                        stencil: Default::default(),
                        bias,
                    }),
                    multisample: wgpu::MultisampleState {
                        count: self.samples,
                        ..Default::default()
                    },
                    multiview_mask: None,
                    cache: None,
                })
            }))
        })
    }
}

/// The view's uniform, and then the colours, the faces and the entries.
fn group_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let storage = wgpu::BufferBindingType::Storage { read_only: true };
    let all = [
        (
            0,
            ShaderStages::VERTEX_FRAGMENT,
            wgpu::BufferBindingType::Uniform,
        ),
        (1, ShaderStages::FRAGMENT, storage),
        (2, ShaderStages::VERTEX, storage),
        (3, ShaderStages::FRAGMENT, storage),
    ];
    let entries = all.map(|(binding, visibility, ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility,
        ty: wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        },
        count: None,
    });
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("caps"),
        entries: &entries,
    })
}
