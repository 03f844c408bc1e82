//! Draws 3D views into textures, which egui then shows.

use egui::TextureId;
use outcode::gpu::DeviceClipper;
use outcode::wgpu::{self, util::DeviceExt};

use super::camera::Viewpoint;
use super::palette;
use super::shapes::{Shapes, Vertex};

pub const COLOUR: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
pub const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// The one count above 1 that WebGPU guarantees.
pub const SAMPLES: u32 = 4;

/// How a draw uses the depth buffer.
#[derive(Clone, Copy)]
pub enum Depth {
    Write,
    Test,
    Ignore,
}

/// What pages draw with, for one frame.
pub struct Frame<'a> {
    pub gpu: &'a DeviceClipper,
    pub encoder: &'a mut wgpu::CommandEncoder,
    pub painter: &'a Painter,
    pub textures: &'a mut egui_wgpu::Renderer,
}

/// The render pipelines.
pub struct Painter {
    device: wgpu::Device,
    view_layout: wgpu::BindGroupLayout,
    pub mesh_layout: wgpu::BindGroupLayout,
    pub mesh: wgpu::RenderPipeline,
    pub ghost: wgpu::RenderPipeline,
    pub crowd: wgpu::RenderPipeline,
    /// By [`Depth`].
    shapes: [wgpu::RenderPipeline; 3],
}

impl Painter {
    pub fn new(device: &wgpu::Device) -> Self {
        let module = device.create_shader_module(wgpu::include_wgsl!("draw.wgsl"));
        let storage = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Storage { read_only: true },
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let layers = wgpu::BindingType::Texture {
            sample_type: Default::default(),
            view_dimension: wgpu::TextureViewDimension::D2Array,
            multisampled: false,
        };
        let sampler = wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
        let view_layout = group_layout(device, &[]);
        let mesh_layout = group_layout(device, &[&[storage; 5][..], &[layers, sampler]].concat());
        let attributes = wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x4];
        let shape_vertices = [Some(wgpu::VertexBufferLayout {
            array_stride: size_of::<Vertex>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &attributes,
        })];

        let places = wgpu::vertex_attr_array![0 => Float32x3];
        let instances = wgpu::vertex_attr_array![1 => Float32x4, 2 => Float32x4, 3 => Float32x4, 4 => Float32x4, 5 => Float32x4];
        let crowd_vertices = [
            (12, wgpu::VertexStepMode::Vertex, &places[..]),
            (80, wgpu::VertexStepMode::Instance, &instances),
        ]
        .map(|(array_stride, step_mode, attributes)| {
            Some(wgpu::VertexBufferLayout {
                array_stride,
                step_mode,
                attributes,
            })
        });

        let pipeline = |vertex: &str, fragment: &str, depth: Depth| {
            let buffers: &[_] = match vertex {
                "shape_vertex" => &shape_vertices,
                "crowd_vertex" => &crowd_vertices,
                _ => &[],
            };
            let groups = [Some(&view_layout), Some(&mesh_layout)];
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(fragment),
                layout: Some(
                    &device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                        bind_group_layouts: if buffers.is_empty() {
                            &groups
                        } else {
                            &groups[..1]
                        },
                        ..Default::default()
                    }),
                ),
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: Some(vertex),
                    compilation_options: Default::default(),
                    buffers,
                },
                fragment: Some(wgpu::FragmentState {
                    module: &module,
                    entry_point: Some(fragment),
                    compilation_options: Default::default(),
                    targets: &[Some(wgpu::ColorTargetState {
                        blend: Some(wgpu::BlendState::ALPHA_BLENDING),
                        ..COLOUR.into()
                    })],
                }),
                primitive: Default::default(),
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH,
                    depth_write_enabled: Some(matches!(depth, Depth::Write)),
                    depth_compare: Some(match depth {
                        Depth::Write | Depth::Test => wgpu::CompareFunction::Less,
                        Depth::Ignore => wgpu::CompareFunction::Always,
                    }),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState {
                    count: SAMPLES,
                    ..Default::default()
                },
                multiview_mask: None,
                cache: None,
            })
        };
        Self {
            device: device.clone(),
            mesh: pipeline("mesh_vertex", "mesh_fragment", Depth::Write),
            ghost: pipeline("mesh_vertex", "ghost_fragment", Depth::Test),
            crowd: pipeline("crowd_vertex", "crowd_fragment", Depth::Write),
            shapes: [Depth::Write, Depth::Test, Depth::Ignore]
                .map(|depth| pipeline("shape_vertex", "shape_fragment", depth)),
            view_layout,
            mesh_layout,
        }
    }

    pub fn buffer(&self, contents: &[u8], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let label = None;
        self.device
            .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label,
                contents,
                usage,
            })
    }

    /// A uniform with these contents, and then the rest.
    pub fn group<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        uniform: &[u8],
        rest: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let uniform = self.buffer(uniform, wgpu::BufferUsages::UNIFORM);
        let mut resources = Vec::from_iter(rest);
        resources.insert(0, uniform.as_entire_binding());
        let entries = resources
            .into_iter()
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource });
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &Vec::from_iter(entries),
        })
    }

    pub fn draw_shapes(&self, pass: &mut wgpu::RenderPass<'_>, shapes: &Shapes, depth: Depth) {
        if !shapes.0.is_empty() {
            let vertices = self.buffer(bytemuck::cast_slice(&shapes.0), wgpu::BufferUsages::VERTEX);
            pass.set_pipeline(&self.shapes[depth as usize]);
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.draw(0..shapes.0.len() as u32, 0..1);
        }
    }
}

/// A uniform, and then the rest: buffers for the vertex stage, and images for the fragment stage.
fn group_layout(device: &wgpu::Device, rest: &[wgpu::BindingType]) -> wgpu::BindGroupLayout {
    let uniform = wgpu::BindingType::Buffer {
        ty: wgpu::BufferBindingType::Uniform,
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    let entry = |(&ty, binding)| {
        let visibility = match ty {
            _ if binding == 0 => wgpu::ShaderStages::VERTEX_FRAGMENT,
            wgpu::BindingType::Buffer { .. } => wgpu::ShaderStages::VERTEX,
            _ => wgpu::ShaderStages::FRAGMENT,
        };
        wgpu::BindGroupLayoutEntry {
            binding,
            visibility,
            ty,
            count: None,
        }
    };
    let entries = Vec::from_iter([&uniform].into_iter().chain(rest).zip(0..).map(entry));
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

/// One 3D view's textures, made again whenever its size changes.
#[derive(Default)]
pub struct Canvas(Option<Targets>);

struct Targets {
    size: [u32; 2],
    samples: wgpu::TextureView,
    depth: wgpu::TextureView,
    picture: wgpu::TextureView,
    id: TextureId,
}

impl Canvas {
    /// Clears the view, lets `draw` fill it, and shows it in the viewpoint's rectangle. `draw` is
    /// given bind group 0, in case it has to set that again.
    pub fn paint(
        &mut self,
        ui: &egui::Ui,
        frame: &mut Frame<'_>,
        viewpoint: &Viewpoint,
        draw: impl FnOnce(&mut wgpu::RenderPass<'_>, &wgpu::BindGroup),
    ) {
        let largest = frame.gpu.device().limits().max_texture_dimension_2d;
        let pixels = viewpoint.rect.size() * ui.pixels_per_point();
        let targets = self.resize(
            frame,
            [pixels.x, pixels.y].map(|side| (side.round() as u32).clamp(1, largest)),
        );

        let [r, g, b, a] = palette::floats(palette::BACKGROUND, 1.0).map(f64::from);
        let store = wgpu::StoreOp::Discard;
        let mut pass = frame
            .encoder
            .begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                    view: &targets.samples,
                    depth_slice: None,
                    resolve_target: Some(&targets.picture),
                    ops: wgpu::Operations {
                        load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }),
                        store,
                    },
                })],
                depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                    view: &targets.depth,
                    depth_ops: Some(wgpu::Operations {
                        load: wgpu::LoadOp::Clear(1.0),
                        store,
                    }),
                    stencil_ops: None,
                }),
                ..Default::default()
            });
        let matrices = [viewpoint.clip_from_world, viewpoint.view_from_world];
        let view = frame.painter.group(
            &frame.painter.view_layout,
            bytemuck::bytes_of(&matrices),
            [],
        );
        pass.set_bind_group(0, &view, &[]);
        draw(&mut pass, &view);

        let whole = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
        ui.painter()
            .image(targets.id, viewpoint.rect, whole, egui::Color32::WHITE);
    }

    fn resize(&mut self, frame: &mut Frame<'_>, size: [u32; 2]) -> &Targets {
        if let Some(old) = self.0.take_if(|targets| targets.size != size) {
            frame.textures.free_texture(&old.id);
        }
        self.0.get_or_insert_with(|| {
            let device = frame.gpu.device();
            let view = |format, samples, usage| {
                texture(device, size, format, samples, usage).create_view(&Default::default())
            };
            let picture = view(COLOUR, 1, wgpu::TextureUsages::TEXTURE_BINDING);
            Targets {
                size,
                samples: view(COLOUR, SAMPLES, wgpu::TextureUsages::empty()),
                depth: view(DEPTH, SAMPLES, wgpu::TextureUsages::empty()),
                id: frame.textures.register_native_texture(
                    device,
                    &picture,
                    wgpu::FilterMode::Nearest,
                ),
                picture,
            }
        })
    }
}

/// A texture to draw into, which may have further usages.
pub fn texture(
    device: &wgpu::Device,
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
    sample_count: u32,
    usage: wgpu::TextureUsages,
) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage | wgpu::TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    })
}
