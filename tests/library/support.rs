//! Engines, random shapes and measurements that the tests share.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use fastrand::Rng;
use outcode::glam::{DVec3, Vec3};
use outcode::gpu::{DeviceClipper, choose_adapter};
use outcode::verify::{Candidate, verify};
use outcode::wgpu::{self, util::DeviceExt};
use outcode::{Clipped, Clipper, Engine, Keep, Mesh, Plane, Volume};

pub use outcode::samples::Sample;

pub const SIDES: [Keep; 2] = [Keep::Inside, Keep::Outside];

/// A device with WebGPU's default limits and no feature, as changed by `lower`.
pub fn open_device(lower: impl FnOnce(&mut wgpu::Limits)) -> (wgpu::Device, wgpu::Queue) {
    // Each has an instance of its own: on OpenGL, one adapter's devices spoil each other's drawing.
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    // Its error gives the advice.
    let adapter = choose_adapter(&instance, None).unwrap_or_else(|error| panic!("{error}"));
    let mut required_limits = wgpu::Limits::default().or_worse_values_from(&adapter.limits());
    lower(&mut required_limits);
    let descriptor = wgpu::DeviceDescriptor {
        required_limits,
        ..Default::default()
    };
    pollster::block_on(adapter.request_device(&descriptor)).unwrap()
}

pub fn limited_gpu(lower: impl FnOnce(&mut wgpu::Limits)) -> DeviceClipper {
    let (device, queue) = open_device(lower);
    DeviceClipper::new(&device, &queue).unwrap()
}

pub fn gpu() -> &'static DeviceClipper {
    static GPU: LazyLock<DeviceClipper> = LazyLock::new(|| limited_gpu(|_| {}));
    &GPU
}

/// The engines that keep either side.
pub fn engines() -> [Clipper; 2] {
    [Clipper::cpu(), Clipper::gpu(gpu())]
}

pub fn all_engines() -> [Clipper; 3] {
    let [cpu, gpu] = engines();
    [cpu, gpu, Clipper::new(Engine::Reference).unwrap()]
}

/// Each engine, with each side that it can keep.
pub fn engines_and_sides() -> impl Iterator<Item = (Clipper, Keep)> {
    let inside = all_engines().map(|clipper| (clipper, Keep::Inside));
    inside
        .into_iter()
        .chain(engines().map(|clipper| (clipper, Keep::Outside)))
}

pub fn upload<T: bytemuck::Pod>(gpu: &DeviceClipper, values: &[T]) -> wgpu::Buffer {
    gpu.device()
        .create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(values),
            usage: wgpu::BufferUsages::STORAGE
                | wgpu::BufferUsages::INDEX
                | wgpu::BufferUsages::VERTEX
                | wgpu::BufferUsages::COPY_SRC
                | wgpu::BufferUsages::COPY_DST,
        })
}

pub fn submit<T>(gpu: &DeviceClipper, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    let result = record(&mut encoder);
    gpu.queue().submit([encoder.finish()]);
    result
}

pub fn download<T: bytemuck::Pod>(
    gpu: &DeviceClipper,
    buffer: &wgpu::Buffer,
    count: usize,
) -> Vec<T> {
    let (sender, receiver) = std::sync::mpsc::channel();
    wgpu::util::DownloadBuffer::read_buffer(
        gpu.device(),
        gpu.queue(),
        &buffer.slice(..),
        move |bytes| {
            sender.send(bytes.unwrap().to_vec()).unwrap();
        },
    );
    gpu.device()
        .poll(wgpu::PollType::wait_indefinitely())
        .unwrap();
    bytemuck::pod_collect_to_vec(&receiver.recv().unwrap()[..count * size_of::<T>()])
}

/// A sample's triangles, each with vertices of its own.
pub trait Soup {
    fn corners(&self) -> Vec<[f32; 3]>;
}

impl Soup for Sample {
    fn corners(&self) -> Vec<[f32; 3]> {
        let corners = self.triangles.as_flattened().iter();
        corners
            .map(|&vertex| self.positions[vertex as usize])
            .collect()
    }
}

pub fn plane(a: f64, b: f64, c: f64, d: f64) -> Plane {
    Plane::new(a, b, c, d).unwrap()
}

pub fn cube(half_side: f64) -> Volume {
    Volume::from_box([-half_side; 3], [half_side; 3]).unwrap()
}

/// A point within `reach` of the origin on each axis.
pub fn point(random: &mut Rng, reach: f32) -> [f32; 3] {
    [(); 3].map(|()| reach * (2.0 * random.f32() - 1.0))
}

pub fn lattice_point(random: &mut Rng, reach: i8) -> [f32; 3] {
    [(); 3].map(|()| random.i8(-reach..=reach).into())
}

/// Planes that all keep the origin, from a half to one `radius` away.
pub fn random_volume(random: &mut Rng, planes: usize, radius: f64) -> Volume {
    let random_plane = |_| {
        let normal = Vec3::from(point(random, 1.0)).as_dvec3().normalize();
        Plane::through(-normal * radius * (0.5 + random.f64() / 2.0), normal).unwrap()
    };
    Volume::new((0..planes).map(random_plane)).unwrap()
}

/// A closed surface around the origin, with no regularity left in it.
pub fn lumpy_torus(random: &mut Rng, around: u16) -> Sample {
    let mut torus = outcode::samples::torus(around, around / 2);
    for position in &mut torus.positions {
        let lump = Vec3::from(point(random, 0.5 / around as f32));
        *position = (Vec3::from(*position) + lump - Vec3::new(0.6, 0.0, 0.5)).into();
    }
    torus
}

/// A closed surface that crosses itself all over, and a volume that cuts it.
pub fn tangle_and_volume(seed: u64) -> (Sample, Volume) {
    let mut random = Rng::with_seed(seed);
    let mut tangle = outcode::samples::torus(10, 6);
    tangle.positions.fill_with(|| {
        if seed.is_multiple_of(2) {
            point(&mut random, 2.0)
        } else {
            lattice_point(&mut random, 2)
        }
    });
    let volume = if seed.is_multiple_of(3) {
        cube(1.0)
    } else {
        random_volume(&mut random, 3, 0.5)
    };
    (tangle, volume)
}

/// Each primitive's source and corners, which does not depend on how vertices are numbered.
pub fn expanded<const D: usize>(clipped: &Clipped<D>) -> Vec<(u32, Vec<[f32; D]>)> {
    let primitives = clipped.indices().chunks(clipped.primitive().corners());
    let corners = |indices: &[u32]| {
        indices
            .iter()
            .map(|&vertex| clipped.positions()[vertex as usize])
            .collect()
    };
    clipped
        .sources()
        .iter()
        .copied()
        .zip(primitives.map(corners))
        .collect()
}

/// The edges that are not walked equally often in both directions.
pub fn open_edges<K: Ord + Copy>(triangles: impl IntoIterator<Item = [K; 3]>) -> Vec<[K; 2]> {
    let mut balance = BTreeMap::<[K; 2], i32>::new();
    for [a, b, c] in triangles {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry([from.min(to), from.max(to)]).or_default() += from.cmp(&to) as i32;
        }
    }
    balance
        .into_iter()
        .filter(|&(_, balance)| balance != 0)
        .map(|(edge, _)| edge)
        .collect()
}

/// Triangles by the bits of their corners, for joining by position.
pub fn by_position(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Vec<[[u32; 3]; 3]> {
    let bits =
        |vertex: u32| positions[vertex as usize].map(|coordinate| (coordinate + 0.0).to_bits());
    triangles
        .iter()
        .map(|triangle| triangle.map(bits))
        .collect()
}

/// The area of some triangles, and the volume that they enclose.
pub fn area_and_volume(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> (f64, f64) {
    triangles
        .iter()
        .fold((0.0, 0.0), |(area, volume), triangle| {
            let [a, b, c] =
                triangle.map(|vertex| DVec3::from(Vec3::from(positions[vertex as usize])));
            (
                area + (b - a).cross(c - a).length() / 2.0,
                volume + a.dot(b.cross(c)) / 6.0,
            )
        })
}

/// Clips, and holds the result against the reference and the promises made of every result.
#[track_caller]
pub fn checked_clip<const D: usize>(
    clipper: &Clipper,
    mesh: &Mesh<'_, D>,
    volume: &Volume,
    keep: Keep,
) -> Clipped<D> {
    let clipped = clipper.clip(mesh, volume, keep).unwrap();
    let found = verify(mesh, volume, keep, &Candidate::from(&clipped)).unwrap();
    assert!(found.passed(), "{clipper:?}, {keep:?}, {volume:?}: {found}");

    assert!(clipped.sources().is_sorted());
    let mut used = vec![false; clipped.positions().len()];
    clipped
        .indices()
        .iter()
        .for_each(|&vertex| used[vertex as usize] = true);
    assert!(!used.contains(&false), "an unused vertex");
    let counts = clipped.counts();
    assert_eq!(
        counts.accepted + counts.rejected + counts.cut + counts.dropped,
        mesh.len() as u64
    );
    clipped
}
