//! Clipping inside your own frame: the result is drawn with an ordinary pipeline, and nothing waits.
//!
//! `cargo run --example frame`

use outcode::gpu::{Capacity, DeviceClipper, DeviceMesh, OutputOptions, PendingReport};
use outcode::wgpu::{self, BufferUsages as Usage};
use outcode::{Keep, Plane, Primitive};

/// x, y, z, and red, green, blue.
const VERTICES: [[f32; 6]; 3] = [
    [-0.9, -0.9, 0.5, 1., 0., 0.],
    [0.9, -0.9, 0.5, 0., 1., 0.],
    [0., 0.9, 0.5, 0., 0., 1.],
];
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

fn main() -> Result<(), outcode::Error> {
    // With a device of your own: `DeviceClipper::new(&device, &queue)`.
    let clipper = DeviceClipper::open()?;
    let (device, queue) = (clipper.device(), clipper.queue());
    let (pipeline, target) = (your_pipeline(device), your_target(device));

    // Once: an output, and a vertex buffer that has room for its new vertices at the end.
    let capacity = Capacity::new(64, 64);
    let mut output = clipper.create_output(OutputOptions::new(Primitive::Triangles, capacity))?;
    let vertices = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (3 + u64::from(capacity.vertices)) * size_of::<[f32; 6]>() as u64,
        usage: Usage::VERTEX | Usage::STORAGE | Usage::COPY_DST,
        mapped_at_creation: false,
    });
    queue.write_buffer(&vertices, 0, bytemuck::cast_slice(&VERTICES));
    let mesh = DeviceMesh::new(Primitive::Triangles, &vertices, 3).interleaved(6, 0);

    let mut pending: Option<PendingReport> = None;
    for frame in 0..30 {
        let mut encoder = device.create_command_encoder(&Default::default());
        let volume = Plane::new(-1.0, 0.0, 0.0, f64::from(frame) / 40.0)?.into();
        clipper.clip(&mut encoder, &mesh, &volume, Keep::Inside, &mut output)?;
        clipper.interpolate(&mut encoder, &mut output, &vertices, 6)?;

        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &target,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            ..Default::default()
        });
        pass.set_pipeline(&pipeline);
        pass.set_vertex_buffer(0, vertices.slice(..));
        output.draw(&mut pass, 0);
        drop(pass);

        // A report comes a frame or two late. Where the need can rise, pass each to `output.grow_ahead`
        // before the next clip, and make the vertex buffer larger whenever that returns true.
        if let Some(report) = pending.as_mut().and_then(PendingReport::poll) {
            println!("frame {frame} hears of {:?}", report?.needed());
            pending = None;
        }
        if pending.is_none() {
            pending = Some(output.report(&mut encoder)?);
        }
        queue.submit([encoder.finish()]);
    }
    pending
        .into_iter()
        .try_for_each(|last| last.wait().map(|report| println!("{:?}", report.counts())))
}

fn your_pipeline(device: &wgpu::Device) -> wgpu::RenderPipeline {
    let source = "
        struct Varyings { @builtin(position) clip: vec4f, @location(0) colour: vec3f }
        @vertex fn vertex(@location(0) position: vec3f, @location(1) colour: vec3f) -> Varyings {
            return Varyings(vec4(position, 1), colour);
        }
        @fragment fn fragment(in: Varyings) -> @location(0) vec4f { return vec4(in.colour, 1); }";
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(source.into()),
    });
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(wgpu::VertexBufferLayout {
                array_stride: size_of::<[f32; 6]>() as u64,
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3],
            })],
        },
        fragment: Some(wgpu::FragmentState {
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

fn your_target(device: &wgpu::Device) -> wgpu::TextureView {
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: 512,
            height: 512,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}
