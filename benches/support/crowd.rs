//! The crowd as an engine holds it: meshes end to end in two buffers, and a transform for each.

use outcode::gpu::{
    Capacity, DeviceClipper, DeviceMesh, DeviceOutput, DeviceScene, Instances, OutputOptions,
};
use outcode::samples::Sample;
use outcode::wgpu;
use outcode::{Keep, Primitive};

use super::buffers::upload;
use super::device::run;
use super::scenes::{Crowd, measure};

pub struct ResidentCrowd<'a> {
    gpu: &'a DeviceClipper,
    crowd: Crowd,
    meshes: Vec<DeviceMesh>,
    /// If there is none, each mesh has a call and an output of its own.
    scene: Option<DeviceScene>,
    outputs: Vec<DeviceOutput>,
}

impl<'a> ResidentCrowd<'a> {
    pub fn new(
        gpu: &'a DeviceClipper,
        as_scene: bool,
        options: impl Fn(OutputOptions) -> OutputOptions,
    ) -> Self {
        let crowd = Crowd::new();
        let positions = Vec::from_iter(crowd.meshes.iter().flat_map(|mesh| mesh.positions.clone()));
        let triangles = Vec::from_iter(crowd.meshes.iter().flat_map(|mesh| mesh.triangles.clone()));
        let [positions, indices] = [
            bytemuck::cast_slice(&positions),
            bytemuck::cast_slice(&triangles),
        ]
        .map(|contents| upload::<u8>(gpu, contents));
        let describe = |(k, mesh): (u32, &Sample)| {
            let (vertices, corners) =
                (mesh.positions.len() as u32, 3 * mesh.triangles.len() as u32);
            DeviceMesh::new(Primitive::Triangles, &positions, vertices)
                .indexed(
                    &indices,
                    wgpu::IndexFormat::Uint32,
                    k * corners..(k + 1) * corners,
                )
                .base_vertex(k * vertices)
        };
        let mut meshes = Vec::from_iter((0..).zip(&crowd.meshes).map(describe));

        let output = |capacity| {
            gpu.create_output(options(OutputOptions::new(Primitive::Triangles, capacity)))
                .unwrap()
        };
        let (scene, outputs) = if as_scene {
            let scene = run(gpu, |encoder| gpu.create_scene(encoder, &meshes)).unwrap();
            (Some(scene), vec![output(Capacity::new(2_000_000, 200_000))])
        } else {
            run(gpu, |encoder| {
                meshes
                    .iter_mut()
                    .try_for_each(|mesh| gpu.prepare(encoder, mesh))
            })
            .unwrap();
            (
                None,
                meshes
                    .iter()
                    .map(|_| output(Capacity::new(3000, 1000)))
                    .collect(),
            )
        };
        Self {
            gpu,
            crowd,
            meshes,
            scene,
            outputs,
        }
    }

    pub fn clip(&mut self) {
        let Self {
            gpu,
            crowd,
            meshes,
            scene,
            outputs,
        } = self;
        run(gpu, |encoder| {
            if let Some(scene) = scene {
                let numbers = Vec::from_iter(0..meshes.len() as u32);
                let instances = Instances::new(&numbers, &crowd.transforms);
                return gpu.clip_scene(
                    encoder,
                    scene,
                    instances,
                    &crowd.frustum,
                    Keep::Inside,
                    &mut outputs[0],
                );
            }
            for ((mesh, output), &transform) in meshes.iter().zip(outputs).zip(&crowd.transforms) {
                gpu.clip(
                    encoder,
                    mesh,
                    &crowd.frustum.pulled_back_f32(transform)?,
                    Keep::Inside,
                    output,
                )?;
            }
            Ok(())
        })
        .unwrap();
    }

    /// The area that a clip keeps, which the rigid transforms do not change. The outputs must have sources.
    pub fn measure(&mut self) -> f64 {
        // The first run compiles the kernels.
        (0..2).for_each(|_| self.clip());
        let report = run(self.gpu, |encoder| self.outputs[0].report(encoder))
            .unwrap()
            .wait()
            .unwrap();
        println!("passes: {:.2?}", report.pass_times());
        let meshes = Vec::from_iter(self.crowd.meshes.iter().map(Sample::mesh));
        let shares = self
            .outputs
            .iter()
            .zip(meshes.chunks(meshes.len() / self.outputs.len()));
        let parts = shares.flat_map(|(output, meshes)| output.read_scene(meshes).unwrap());
        parts
            .map(|part| measure(part.primitive(), part.positions(), part.indices()))
            .sum()
    }
}
