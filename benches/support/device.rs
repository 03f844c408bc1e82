//! The cases whose buffers stay on the device. Each is timed from recording to idle.

use outcode::gpu::{Capacity, DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions, Report};
use outcode::wgpu;
use outcode::{Clipped, Keep};

use super::buffers::{download, submit, upload};
use super::scenes::{Scene, measure};

/// Submits some commands, and waits until they are done.
pub fn run<T>(gpu: &DeviceClipper, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
    let result = submit(gpu, record);
    gpu.device()
        .poll(wgpu::PollType::wait_indefinitely())
        .unwrap();
    result
}

fn upload_mesh(gpu: &DeviceClipper, scene: &Scene) -> [wgpu::Buffer; 2] {
    [upload(gpu, &scene.positions), upload(gpu, &scene.indices)]
}

/// Outcode's own pipeline.
pub struct Resident<'a> {
    gpu: &'a DeviceClipper,
    scene: &'a Scene,
    mesh: DeviceMesh,
    output: DeviceOutput,
}

impl<'a> Resident<'a> {
    pub fn new(
        gpu: &'a DeviceClipper,
        scene: &'a Scene,
        prepared: bool,
        options: impl Fn(OutputOptions) -> OutputOptions,
    ) -> Self {
        let [positions, indices] = upload_mesh(gpu, scene);
        let mut mesh = DeviceMesh::new(scene.primitive, &positions, scene.positions.len() as u32)
            .indexed(
                &indices,
                wgpu::IndexFormat::Uint32,
                0..scene.indices.len() as u32,
            );
        if prepared {
            run(gpu, |encoder| gpu.prepare(encoder, &mut mesh)).unwrap();
        }
        let options = options(OutputOptions::new(scene.primitive, Capacity::default()));
        let output = gpu.create_output(options).unwrap();
        let mut resident = Self {
            gpu,
            scene,
            mesh,
            output,
        };
        loop {
            let report = resident.report();
            if !report.overflowed() {
                return resident;
            }
            resident.output.grow(&report).unwrap();
        }
    }

    pub fn clip(&mut self) {
        let Self {
            gpu,
            scene,
            mesh,
            output,
        } = self;
        run(gpu, |encoder| {
            gpu.clip_many(encoder, mesh, &scene.volumes, Keep::Inside, output)
        })
        .unwrap();
    }

    pub fn report(&mut self) -> Report {
        self.clip();
        run(self.gpu, |encoder| self.output.report(encoder))
            .unwrap()
            .wait()
            .unwrap()
    }

    /// What each volume keeps. The output must have sources.
    pub fn parts(&self) -> Vec<Clipped> {
        self.output.read(&self.scene.mesh()).unwrap()
    }
}

/// A single kernel to compare with.
pub struct Baseline<'a> {
    gpu: &'a DeviceClipper,
    pipeline: wgpu::ComputePipeline,
    group: wgpu::BindGroup,
    /// By binding: positions, indices, planes, output indices, output positions, counters.
    buffers: [wgpu::Buffer; 6],
    workgroups: u32,
}

impl<'a> Baseline<'a> {
    pub fn copy(gpu: &'a DeviceClipper, scene: &Scene) -> Self {
        Self::new(gpu, scene, include_str!("copy.wgsl"), &[1, 3])
    }

    pub fn naive(gpu: &'a DeviceClipper, scene: &Scene) -> Self {
        Self::new(gpu, scene, include_str!("naive.wgsl"), &[0, 1, 2, 3, 4, 5])
    }

    fn new(gpu: &'a DeviceClipper, scene: &Scene, source: &str, bindings: &[u32]) -> Self {
        let device = gpu.device();
        let [positions, indices] = upload_mesh(gpu, scene);
        let mut planes = [[0.0f32; 4]; 6];
        for (target, plane) in planes.iter_mut().zip(scene.volumes[0].planes()) {
            *target = plane.coefficients().map(|coefficient| coefficient as f32);
        }
        // Enough for every scene: 2M triangles, of three vertices each.
        let empty = |bytes| upload(gpu, &vec![0u8; bytes]);
        let planes = upload(gpu, &planes);
        let buffers = [
            positions,
            indices,
            planes,
            empty(24_000_000),
            empty(96_000_000),
            empty(8),
        ];

        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(source.into()),
            }),
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        let entry = |&binding: &u32| wgpu::BindGroupEntry {
            binding,
            resource: buffers[binding as usize].as_entire_binding(),
        };
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &Vec::from_iter(bindings.iter().map(entry)),
        });
        let workgroups = (scene.indices.len() as u32 / 3).div_ceil(256);
        Self {
            gpu,
            pipeline,
            group,
            buffers,
            workgroups,
        }
    }

    pub fn run(&self) {
        run(self.gpu, |encoder| {
            encoder.clear_buffer(&self.buffers[5], 0, None);
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &self.group, &[]);
            pass.dispatch_workgroups(self.workgroups, 1, 1);
        });
    }

    /// The indices that it writes, and whatever follows them in their buffer.
    pub fn indices(&self) -> Vec<u32> {
        self.run();
        self.download(&self.buffers[3])
    }

    /// The area that the naive kernel keeps.
    pub fn measure(&self) -> f64 {
        self.run();
        let [indices, positions, counters] =
            [3, 4, 5].map(|binding| self.download(&self.buffers[binding]));
        let positions = bytemuck::cast_slice::<u32, [f32; 4]>(&positions).iter();
        let positions = Vec::from_iter(positions.map(|&[x, y, z, _]| [x, y, z]));
        measure(
            outcode::Primitive::Triangles,
            &positions,
            &indices[..3 * counters[0] as usize],
        )
    }

    fn download(&self, buffer: &wgpu::Buffer) -> Vec<u32> {
        download(self.gpu, buffer, buffer.size() as usize / 4)
    }
}
