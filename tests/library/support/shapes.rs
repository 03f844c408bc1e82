//! Meshes and volumes to cut, most of them random.

use std::collections::HashSet;
use std::ops::Range;

use fastrand::Rng;
use outcode::glam::{IVec3, Vec3};
use outcode::samples::Sample;
use outcode::{Plane, Volume};

use super::cuboid::triangles_of_a_box;

/// A property test's seeds. `OUTCODE_TEST_SEEDS` asks for another number than the usual.
pub fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("OUTCODE_TEST_SEEDS").map_or(usual, |count| count.parse().unwrap())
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

/// A plane through three lattice points, and so through the solids' vertices, edges and faces.
pub fn lattice_plane(random: &mut Rng) -> Plane {
    loop {
        let [a, b, c] = [2, 1, 1].map(|reach| Vec3::from(lattice_point(random, reach)));
        if let Ok(plane) = Plane::through(a, b.cross(c)) {
            return plane;
        }
    }
}

/// Planes that all keep the origin, from a half to one `radius` away.
pub fn random_volume(random: &mut Rng, planes: usize, radius: f64) -> Volume {
    let random_plane = |_| {
        let normal = Vec3::from(point(random, 1.0)).as_dvec3().normalize();
        Plane::through(-normal * radius * (0.5 + random.f64() / 2.0), normal).unwrap()
    };
    Volume::new((0..planes).map(random_plane)).unwrap()
}

pub fn small_boxes(random: &mut Rng, sample: &Sample, count: usize) -> Vec<Volume> {
    let around_a_vertex = |_| {
        let centre =
            Vec3::from(sample.positions[random.usize(..sample.positions.len())]).as_dvec3();
        Volume::from_box(centre - 0.08, centre + 0.05).unwrap()
    };
    (0..count).map(around_a_vertex).collect()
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

pub fn block(low: impl Into<Vec3>, high: impl Into<Vec3>) -> Sample {
    let (low, high) = (low.into(), high.into());
    let corner =
        |k: i32| (low + (high - low) * IVec3::new(k % 2, k / 2 % 2, k / 4).as_vec3()).into();
    Sample {
        positions: (0..8).map(corner).collect(),
        triangles: triangles_of_a_box(),
    }
}

pub fn block_soup(low: Vec3, high: Vec3) -> Vec<[f32; 3]> {
    block(low, high).corners()
}

pub fn soup_of(positions: Vec<[f32; 3]>) -> Sample {
    let triangles = (0..positions.len() as u32 / 3)
        .map(|k| [3 * k, 3 * k + 1, 3 * k + 2])
        .collect();
    Sample {
        positions,
        triangles,
    }
}

/// The surface of the unit cells for which `filled` holds, from −4 to 4 on each axis.
pub fn voxels(mut filled: impl FnMut(IVec3) -> bool) -> Sample {
    let all = (0..512).map(|k| IVec3::new(k % 8, k / 8 % 8, k / 64) - 4);
    let cells = Vec::from_iter(all.filter(|&cell| filled(cell)));
    let occupied: HashSet<IVec3> = cells.iter().copied().collect();
    let mut positions = Vec::new();
    for &cell in &cells {
        for axis in 0..3 {
            let [normal, u, v] = [0, 1, 2].map(|k| IVec3::AXES[(axis + k) % 3]);
            for (neighbour, corner, u, v) in [
                (cell + normal, cell + normal, u, v),
                (cell - normal, cell, v, u),
            ] {
                if !occupied.contains(&neighbour) {
                    let square = [
                        corner,
                        corner + u,
                        corner + u + v,
                        corner,
                        corner + u + v,
                        corner + v,
                    ];
                    positions.extend(square.map(|corner| corner.as_vec3().to_array()));
                }
            }
        }
    }
    soup_of(positions)
}

pub fn inside_out(mut sample: Sample) -> Sample {
    sample
        .triangles
        .iter_mut()
        .for_each(|triangle| triangle.swap(0, 1));
    sample
}

/// One mesh of several, which share no index.
pub fn together<'a>(samples: impl IntoIterator<Item = &'a Sample>) -> Sample {
    let mut all = Sample::default();
    for sample in samples {
        let first = all.positions.len() as u32;
        all.triangles.extend(
            sample
                .triangles
                .iter()
                .map(|triangle| triangle.map(|vertex| first + vertex)),
        );
        all.positions.extend(&sample.positions);
    }
    all
}
