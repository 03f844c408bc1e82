//! Scenes on the device.

use fastrand::Rng;
use outcode::glam::{Mat4, Quat, Vec3};
use outcode::gpu::{
    DeviceClipper, DeviceMesh, DeviceOutput, DeviceScene, Instances, Report, Volumes,
};
use outcode::samples::Sample;
use outcode::wgpu::{self, IndexFormat};
use outcode::{Clipper, Error, Keep, Primitive, Volume};

use super::buffers::{submit, upload};
use super::judges::expanded;
use super::raster::Vertex;
use super::shapes::{lumpy_torus, point};

/// Meshes end to end in two buffers, with other data between them, as an engine packs them.
pub struct Packed {
    pub gpu: DeviceClipper,
    pub samples: Vec<Sample>,
    pub vertices: wgpu::Buffer,
    pub meshes: Vec<DeviceMesh>,
    pub scene: DeviceScene,
}

pub const SPARE_VERTICES: usize = 40_000;

impl Packed {
    pub fn new(gpu: &DeviceClipper, samples: Vec<Sample>, format: IndexFormat) -> Self {
        let (mut vertices, mut indices, mut places) =
            (Vec::<Vertex>::new(), Vec::new(), Vec::new());
        for sample in &samples {
            vertices.push([f32::NAN; 6]);
            indices.push(u32::MAX);
            let start = indices.len() as u32;
            indices.extend(sample.triangles.as_flattened());
            places.push((vertices.len() as u32, start..indices.len() as u32));
            vertices.extend(
                sample
                    .positions
                    .iter()
                    .map(|&[x, y, z]| [x, y, z, 1.0, 0.5 + x, 0.5 + y]),
            );
        }
        vertices.resize(vertices.len() + SPARE_VERTICES, [0.0; 6]);
        indices.resize(indices.len().next_multiple_of(2), 0);
        let indices = match format {
            IndexFormat::Uint32 => upload(gpu, &indices),
            IndexFormat::Uint16 => upload(
                gpu,
                &Vec::from_iter(indices.iter().map(|&index| index as u16)),
            ),
        };
        let vertices = upload(gpu, &vertices);
        let describe = |(sample, (base, range)): (&Sample, _)| {
            DeviceMesh::new(
                Primitive::Triangles,
                &vertices,
                sample.positions.len() as u32,
            )
            .interleaved(6, 0)
            .indexed(&indices, format, range)
            .base_vertex(base)
        };
        let meshes = Vec::from_iter(samples.iter().zip(places).map(describe));
        let scene = submit(gpu, |encoder| gpu.create_scene(encoder, &meshes)).unwrap();
        Self {
            gpu: gpu.clone(),
            meshes,
            samples,
            vertices,
            scene,
        }
    }

    /// From an empty mesh to one of several groups of clusters.
    pub fn assorted(gpu: &DeviceClipper, random: &mut Rng, format: IndexFormat) -> Self {
        let mut samples = Vec::from([6, 8, 60, 20, 8].map(|around| lumpy_torus(random, around)));
        samples[1].triangles.clear();
        samples[3].positions[7] = [f32::NAN; 3];
        samples[4].triangles.truncate(1);
        Self::new(gpu, samples, format)
    }

    pub fn clip(
        &self,
        instances: Instances<'_>,
        volumes: Volumes<'_>,
        keep: Keep,
        output: &mut DeviceOutput,
    ) -> Result<Report, Error> {
        submit(&self.gpu, |encoder| {
            self.gpu
                .clip_scene(encoder, &self.scene, instances, volumes, keep, output)?;
            output.report(encoder)
        })?
        .wait()
    }

    /// Holds each draw against the host's clip of its mesh, its transform and its volume.
    #[track_caller]
    pub fn check<'a>(
        &self,
        output: &DeviceOutput,
        keep: Keep,
        draws: impl Iterator<Item = (u32, Mat4, &'a Volume)>,
    ) {
        let found = output
            .read_scene(&Vec::from_iter(self.samples.iter().map(Sample::mesh)))
            .unwrap();
        let alone = |(mesh, transform, volume): (u32, Mat4, &Volume)| {
            let volume = volume.pulled_back_f32(transform).unwrap();
            Clipper::cpu()
                .clip(&self.samples[mesh as usize].mesh(), &volume, keep)
                .unwrap()
        };
        let expected = Vec::from_iter(draws.map(alone));
        assert_eq!(found.len(), expected.len());
        assert!(expected.iter().any(|part| part.counts().cut > 0));
        for (draw, (found, expected)) in found.iter().zip(&expected).enumerate() {
            // By their text, since a NaN equals nothing.
            assert!(
                format!("{:?}", expanded(found)) == format!("{:?}", expanded(expected)),
                "draw {draw}"
            );
        }
    }
}

/// Half of them are mirrored.
pub fn random_instances(random: &mut Rng, count: usize) -> (Vec<u32>, Vec<Mat4>) {
    let instance = |_| {
        let scale = Vec3::from(point(random, 0.6));
        let turn = Quat::from_scaled_axis(point(random, 2.0).into());
        let transform = Mat4::from_scale_rotation_translation(
            scale + 0.1 * scale.signum(),
            turn,
            point(random, 1.5).into(),
        );
        (random.u32(0..5), transform)
    };
    (0..count).map(instance).unzip()
}

pub fn all_pairs<'a>(
    meshes: &'a [u32],
    transforms: &'a [Mat4],
    volumes: &'a [Volume],
) -> impl Iterator<Item = (u32, Mat4, &'a Volume)> {
    volumes
        .iter()
        .flat_map(move |volume| (0..meshes.len()).map(move |k| (meshes[k], transforms[k], volume)))
}
