//! Draws clip-space triangles, for the tests that compare pictures.

use outcode::gpu::DeviceClipper;
use outcode::wgpu;

use super::buffers::{download, submit, upload};
use super::engines::gpu;

pub const SIDE: u32 = 256;

/// A clip-space position, and two attributes.
pub type Vertex = [f32; 6];

/// The attributes go out as they are, interpolated with perspective.
const SHADER: &str = "
    struct Varyings { @builtin(position) clip: vec4<f32>, @location(0) uv: vec2<f32> }

    @vertex fn plain(@location(0) clip: vec4<f32>, @location(1) uv: vec2<f32>) -> Varyings {
        return Varyings(clip, uv);
    }
    // Depths from -1 to 2 now fit, so the hardware's near and far planes cut nothing that ours kept.
    @vertex fn squeezed(@location(0) clip: vec4<f32>, @location(1) uv: vec2<f32>) -> Varyings {
        return Varyings(vec4(clip.xy, (clip.z + clip.w) / 3.0, clip.w), uv);
    }
    @vertex fn placed(@location(0) clip: vec4<f32>, @location(1) uv: vec2<f32>, @location(2) shift: vec4<f32>) -> Varyings {
        return Varyings(clip + vec4(shift.xyz, 0.0), uv);
    }
    @fragment fn attributes(in: Varyings) -> @location(0) vec4<f32> {
        return vec4(in.uv, 0.0, 1.0);
    }
    @fragment fn chequered(in: Varyings) -> @location(0) vec4<f32> {
        let cell = vec2<i32>(floor(in.uv * 6.0));
        return vec4(in.uv, f32((cell.x + cell.y) & 1), 1.0);
    }";

pub const FORMATS: [wgpu::TextureFormat; 2] = [
    wgpu::TextureFormat::Rgba8Unorm,
    wgpu::TextureFormat::Depth24PlusStencil8,
];

pub fn render(
    entries: [&str; 2],
    depth_compare: wgpu::CompareFunction,
    vertices: &wgpu::Buffer,
    draw: impl FnOnce(&mut wgpu::RenderPass<'_>),
) -> Vec<[u8; 4]> {
    let pipeline = pipeline(gpu(), entries, depth_compare);
    picture(
        gpu(),
        |_| (),
        |pass, ()| {
            pass.set_pipeline(&pipeline);
            pass.set_vertex_buffer(0, vertices.slice(..));
            draw(pass);
        },
    )
}

/// The entry `placed` takes a matrix for each instance in slot 1, and uses its translation.
pub fn pipeline(
    gpu: &DeviceClipper,
    entries: [&str; 2],
    depth_compare: wgpu::CompareFunction,
) -> wgpu::RenderPipeline {
    let device = gpu.device();
    let buffers = [
        Some(wgpu::VertexBufferLayout {
            array_stride: size_of::<Vertex>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x2],
        }),
        Some(wgpu::VertexBufferLayout {
            array_stride: 64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &[wgpu::VertexAttribute {
                format: wgpu::VertexFormat::Float32x4,
                offset: 48,
                shader_location: 2,
            }],
        }),
    ];
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(SHADER.into()),
    });
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module: &module,
            entry_point: Some(entries[0]),
            compilation_options: Default::default(),
            buffers: &buffers[..if entries[0] == "placed" { 2 } else { 1 }],
        },
        fragment: Some(wgpu::FragmentState {
            module: &module,
            entry_point: Some(entries[1]),
            compilation_options: Default::default(),
            targets: &[Some(FORMATS[0].into())],
        }),
        primitive: Default::default(),
        depth_stencil: Some(wgpu::DepthStencilState {
            format: FORMATS[1],
            depth_write_enabled: Some(true),
            depth_compare: Some(depth_compare),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

/// `before` records into the encoder ahead of the pass.
pub fn picture<T>(
    gpu: &DeviceClipper,
    before: impl FnOnce(&mut wgpu::CommandEncoder) -> T,
    draw: impl FnOnce(&mut wgpu::RenderPass<'_>, T),
) -> Vec<[u8; 4]> {
    let device = gpu.device();
    let [colour, depth] = FORMATS.map(|format| {
        device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width: SIDE,
                height: SIDE,
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    });
    let pixels = upload(gpu, &vec![0u32; (SIDE * SIDE) as usize]);
    submit(gpu, |encoder| {
        let ready = before(encoder);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &colour.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth.create_view(&Default::default()),
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(1.0),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: Some(wgpu::Operations::default()),
            }),
            ..Default::default()
        });
        draw(&mut pass, ready);
        drop(pass);
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(4 * SIDE),
            ..Default::default()
        };
        encoder.copy_texture_to_buffer(
            colour.as_image_copy(),
            wgpu::TexelCopyBufferInfo {
                buffer: &pixels,
                layout,
            },
            colour.size(),
        );
    });
    download(gpu, &pixels, (SIDE * SIDE) as usize)
}

/// The pixels that differ, leaving out those where an edge has only moved to the next pixel.
pub fn differences(expected: &[[u8; 4]], found: &[[u8; 4]]) -> usize {
    let close = |a: [u8; 4], b: [u8; 4]| (0..4).all(|k| a[k].abs_diff(b[k]) <= 2);
    let side = SIDE as usize;
    let is_on_edge = |at: usize| {
        [at - 1, at + 1, at - side, at + side].iter().any(|&near| {
            (0..4).any(|k| {
                expected[near][k].abs_diff(expected[at][k]) > 3
                    || found[near][k].abs_diff(found[at][k]) > 3
            })
        })
    };
    let wrong =
        Vec::from_iter((side..side * (side - 1)).filter(|&at| !close(expected[at], found[at])));
    // Edges are few pixels: should many of them differ, they count too.
    if wrong.len() > side {
        wrong.len()
    } else {
        wrong.into_iter().filter(|&at| !is_on_edge(at)).count()
    }
}
