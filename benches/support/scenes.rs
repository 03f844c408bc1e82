//! The benchmark scenes. `docs/performance.md` describes them.

use outcode::glam::{DVec3, Mat4, Quat, Vec2, Vec3, dcamera::rh, dvec3};
use outcode::samples::{self, Sample};
use outcode::{Frustum, Mesh, Plane, Primitive, Volume};

use super::lattice::lattice;

pub struct Scene {
    pub primitive: Primitive,
    pub positions: Vec<[f32; 3]>,
    pub indices: Vec<u32>,
    pub volumes: Vec<Volume>,
}

type Maker = fn() -> Scene;

pub const SCENES: [(&str, Maker); 16] = [
    ("torus-plane", torus_plane),
    ("torus-box", || torus_box(1000)),
    ("torus-frustum", torus_frustum),
    ("lattice-plane", || {
        let plane = Plane::new(0.8, 0.5, 0.3, -0.8).unwrap();
        Scene::new(lattice(), vec![plane.into()])
    }),
    ("lattice-box", || {
        let cube = Volume::from_box([0.21; 3], [0.83; 3]).unwrap();
        Scene::new(lattice(), vec![cube])
    }),
    ("shuffled-box", || shuffled(torus_box(1000))),
    ("all-crossing", all_crossing),
    ("many-boxes", many_boxes),
    ("torus-tiles", torus_tiles),
    ("shuffled-tiles", || shuffled(torus_tiles())),
    ("crowd", || Crowd::new().baked()),
    ("torus-lines", torus_lines),
    ("small", || {
        Scene::new(samples::torus(25, 20), vec![cuboid()])
    }),
    ("round-outline", || long_outline(|around| around.length())),
    ("straight-outline", || {
        long_outline(|around| around.abs().max_element())
    }),
    // Ten times `torus-box`.
    ("large-box", || torus_box(3163)),
];

/// Each volume is the plane below one height along z.
pub const STACKS: [(&str, Maker); 2] = [
    ("torus-layers", || stack(samples::torus(1000, 1000), 1000)),
    ("lattice-layers", || stack(lattice(), 200)),
];

fn stack(sample: Sample, layers: u16) -> Scene {
    let heights = sample
        .positions
        .iter()
        .map(|position| f64::from(position[2]));
    let (low, high) = (
        heights.clone().fold(f64::MAX, f64::min),
        heights.fold(f64::MIN, f64::max),
    );
    let below = |layer| {
        Plane::new(
            0.0,
            0.0,
            -1.0,
            low + (high - low) * (f64::from(layer) + 0.5) / f64::from(layers),
        )
        .unwrap()
        .into()
    };
    Scene::new(sample, (0..layers).map(below).collect())
}

impl Scene {
    fn new(sample: Sample, volumes: Vec<Volume>) -> Self {
        Self {
            primitive: Primitive::Triangles,
            positions: sample.positions,
            indices: sample.triangles.into_flattened(),
            volumes,
        }
    }

    pub fn mesh(&self) -> Mesh<'_> {
        Mesh::new(self.primitive, &self.positions, &self.indices).unwrap()
    }
}

fn cuboid() -> Volume {
    Volume::from_box([-1.0, -1.0, 0.0], [1.0, 1.0, 1.0]).unwrap()
}

pub fn torus(volumes: Vec<Volume>) -> Scene {
    Scene::new(samples::torus(1000, 1000), volumes)
}

fn torus_plane() -> Scene {
    torus(vec![Plane::new(0.8, 0.5, 0.3, -0.255).unwrap().into()])
}

fn torus_box(side: u16) -> Scene {
    Scene::new(samples::torus(side, side), vec![cuboid()])
}

fn torus_frustum() -> Scene {
    let view_from_world =
        rh::view::look_at_mat4(dvec3(-0.3, 0.0, 0.6), dvec3(1.0, 0.3, 0.5), DVec3::Z);
    let clip_from_view = rh::proj::directx::perspective(60f64.to_radians(), 16.0 / 9.0, 0.1, 1.5);
    let frustum = Frustum::from_f64(clip_from_view * view_from_world);
    torus(vec![Volume::from_frustum(frustum).unwrap()])
}

/// 32 × 32 columns that cover the torus.
fn torus_tiles() -> Scene {
    const SIDE: f64 = 2.82 / 32.0;
    let column = |k: u16| {
        let [x, y] = [k % 32, k / 32].map(|cell| f64::from(cell) - 16.0);
        let [low, high] = [dvec3(x, y, 0.0), dvec3(x + 1.0, y + 1.0, 0.0)];
        Volume::from_box(SIDE * low, SIDE * high + DVec3::Z).unwrap()
    };
    torus((0..1024).map(column).collect())
}

/// With its vertices and its triangles in random order.
fn shuffled(tidy: Scene) -> Scene {
    let mut random = fastrand::Rng::with_seed(1);
    let mut places = Vec::from_iter(0..tidy.positions.len() as u32);
    random.shuffle(&mut places);
    let mut positions = tidy.positions.clone();
    for (&place, &position) in places.iter().zip(&tidy.positions) {
        positions[place as usize] = position;
    }
    let mut indices = Vec::from_iter(tidy.indices.iter().map(|&vertex| places[vertex as usize]));
    random.shuffle(indices.as_chunks_mut::<3>().0);
    Scene {
        positions,
        indices,
        ..tidy
    }
}

/// Each triangle has a corner within the box, one past its high x and one past its high y.
fn all_crossing() -> Scene {
    const TRIANGLES: u32 = 500_000;
    let mut random = fastrand::Rng::with_seed(2);
    let mut near =
        |centre: Vec3| (centre + Vec3::from([(); 3].map(|()| 0.8 * random.f32() - 0.4))).to_array();
    let centres = [[0.0, 0.0, 0.5], [1.6, 0.0, 0.5], [0.0, 1.6, 0.5]].map(Vec3::from);
    let sample = Sample {
        positions: (0..TRIANGLES)
            .flat_map(|_| centres.map(&mut near))
            .collect(),
        triangles: (0..TRIANGLES)
            .map(|k| [3 * k, 3 * k + 1, 3 * k + 2])
            .collect(),
    };
    Scene::new(sample, vec![cuboid()])
}

/// A ring whose section is two outlines of 20,000 points: circles, or squares for the right `norm`.
fn long_outline(norm: fn(Vec2) -> f32) -> Scene {
    let mut ring = samples::torus(10_000, 4);
    for [x, y, _] in &mut ring.positions {
        let around = Vec2::new(*x, *y);
        [*x, *y] = (around / norm(around) * (5.0 * around.length()).round() / 5.0).into();
    }
    Scene::new(ring, vec![Plane::new(0.0, 0.0, 1.0, -0.6).unwrap().into()])
}

fn many_boxes() -> Scene {
    let (mut random, mut scene) = (fastrand::Rng::with_seed(3), torus(Vec::new()));
    for _ in 0..1000 {
        let centre = Vec3::from(scene.positions[random.usize(..scene.positions.len())]).as_dvec3();
        scene
            .volumes
            .push(Volume::from_box(centre - 0.015, centre + 0.015).unwrap());
    }
    scene
}

/// A thousand different meshes of 2,000 triangles, on a lattice that a frustum looks into.
pub struct Crowd {
    pub meshes: Vec<Sample>,
    pub transforms: Vec<Mat4>,
    pub frustum: Volume,
}

impl Crowd {
    pub fn new() -> Self {
        let mut random = fastrand::Rng::with_seed(4);
        let mut vector = || Vec3::from([(); 3].map(|()| random.f32()));
        let member = |k: u16| {
            let (mut mesh, stretch) = (samples::torus(40, 25), 0.6 + 0.4 * vector());
            for position in &mut mesh.positions {
                *position = (stretch * Vec3::from(*position)).into();
            }
            let place = 3.0 * Vec3::from([k % 10, k / 10 % 10, k / 100].map(f32::from));
            (
                mesh,
                Mat4::from_rotation_translation(Quat::from_scaled_axis(3.0 * vector()), place),
            )
        };
        let (meshes, transforms) = (0..1000).map(member).unzip();
        let view_from_world =
            rh::view::look_at_mat4(dvec3(-4.0, 10.0, 12.0), DVec3::splat(13.5), DVec3::Z);
        let clip_from_view =
            rh::proj::directx::perspective(50f64.to_radians(), 16.0 / 9.0, 0.1, 28.0);
        let frustum =
            Volume::from_frustum(Frustum::from_f64(clip_from_view * view_from_world)).unwrap();
        Self {
            meshes,
            transforms,
            frustum,
        }
    }

    /// The same triangles as one mesh, in the world's space.
    fn baked(&self) -> Scene {
        let mut all = Sample {
            positions: Vec::new(),
            triangles: Vec::new(),
        };
        for (mesh, transform) in self.meshes.iter().zip(&self.transforms) {
            let first = all.positions.len() as u32;
            all.triangles.extend(
                mesh.triangles
                    .iter()
                    .map(|triangle| triangle.map(|vertex| first + vertex)),
            );
            all.positions.extend(
                mesh.positions
                    .iter()
                    .map(|&position| transform.transform_point3(position.into()).to_array()),
            );
        }
        Scene::new(all, vec![self.frustum.clone()])
    }
}

/// The two sides of each cell that meet at its first corner.
fn torus_lines() -> Scene {
    let mut scene = torus_box(1000);
    let cells = scene.indices.as_chunks().0.iter();
    scene.indices = cells
        .flat_map(|&[first, down, _, _, _, right]| [first, down, first, right])
        .collect();
    scene.primitive = Primitive::Lines;
    scene
}

/// The total area of some triangles, or the total length of some lines.
pub fn measure(primitive: Primitive, positions: &[[f32; 3]], indices: &[u32]) -> f64 {
    let at = |vertex: u32| Vec3::from(positions[vertex as usize]).as_dvec3();
    let size = |corners: &[u32]| match *corners {
        [a, b, c] => (at(b) - at(a)).cross(at(c) - at(a)).length() / 2.0,
        [a, b] => at(a).distance(at(b)),
        _ => 0.0,
    };
    indices.chunks(primitive.corners()).map(size).sum()
}
