//! A gyroid lattice in the unit cube, by marching cubes.

use std::collections::HashMap;
use std::f64::consts::TAU;

use outcode::glam::{IVec3, Vec3};
use outcode::samples::Sample;

/// Periods along a side, and samples along it: 2.8M triangles.
const CELLS: f64 = 14.0;
const SAMPLES: i32 = 142;

/// Corner `k` of a cube is high on axis `a` if bit `a` of `k` is set. These run anticlockwise from outside.
const FACES: [[usize; 4]; 6] = [
    [0, 4, 6, 2],
    [1, 3, 7, 5],
    [0, 1, 5, 4],
    [2, 6, 7, 3],
    [0, 2, 3, 1],
    [4, 5, 7, 6],
];

/// Negative in the solid. The outermost samples are outside, which closes it.
fn field(at: IVec3) -> f32 {
    if at.min_element() == 0 || at.max_element() == SAMPLES {
        return 1.0;
    }
    let [x, y, z] = (at.as_dvec3() * (TAU * CELLS / f64::from(SAMPLES))).to_array();
    (x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos() + 0.01) as f32
}

/// For the corners that a mask has inside: loops of edges, each as its inner corner and its outer one.
fn loops(inside: usize) -> Vec<Vec<[usize; 2]>> {
    let (is_inside, mut links) = (|corner: usize| inside >> corner & 1 == 1, Vec::new());
    for face in FACES {
        let corner = |k: usize| face[k % 4];
        for entry in (0..4).filter(|&k| !is_inside(corner(k)) && is_inside(corner(k + 1))) {
            let exit = (entry + 1..).find(|&k| !is_inside(corner(k + 1))).unwrap();
            links.push([
                [corner(entry + 1), corner(entry)],
                [corner(exit), corner(exit + 1)],
            ]);
        }
    }
    let mut loops = Vec::new();
    while let Some([start, mut next]) = links.pop() {
        let edges = loops.push_mut(vec![start]);
        while let Some(link) = links.iter().position(|link| link[0] == next) {
            edges.push(std::mem::replace(&mut next, links.swap_remove(link)[1]));
        }
    }
    loops
}

pub fn lattice() -> Sample {
    let (cases, mut sample, mut numbers) = (
        Vec::from_iter((0..256).map(loops)),
        Sample::default(),
        HashMap::new(),
    );
    for cube in 0..SAMPLES.pow(3) {
        let first = IVec3::new(
            cube % SAMPLES,
            cube / SAMPLES % SAMPLES,
            cube / SAMPLES / SAMPLES,
        );
        let corners: [IVec3; 8] = std::array::from_fn(|k| {
            first + IVec3::from([0, 1, 2].map(|axis| (k >> axis & 1) as i32))
        });
        let values = corners.map(field);
        for edges in &cases[(0..8)
            .map(|k| usize::from(values[k] < 0.0) << k)
            .sum::<usize>()]
        {
            let vertex = |&[inner, outer]: &[usize; 2]| {
                *numbers
                    .entry(corners[inner] + corners[outer])
                    .or_insert_with(|| {
                        let share = values[inner] / (values[inner] - values[outer]);
                        let point =
                            Vec3::lerp(corners[inner].as_vec3(), corners[outer].as_vec3(), share);
                        sample.positions.push((point / SAMPLES as f32).into());
                        sample.positions.len() as u32 - 1
                    })
            };
            let mut ring = Vec::from_iter(edges.iter().map(vertex));
            // A diagonal in a face of the cube could be the neighbour's too. Such a loop gets a hub of its own.
            let is_in_face = |edge: &[usize; 2]| {
                FACES.iter().any(|face| {
                    edge.iter()
                        .chain(&edges[0])
                        .all(|corner| face.contains(corner))
                })
            };
            if edges[2..edges.len() - 1].iter().any(is_in_face) {
                let sum: Vec3 = ring
                    .iter()
                    .map(|&vertex| Vec3::from(sample.positions[vertex as usize]))
                    .sum();
                sample.positions.push((sum / ring.len() as f32).into());
                ring.push(ring[0]);
                ring.insert(0, sample.positions.len() as u32 - 1);
            }
            sample
                .triangles
                .extend(ring[1..].windows(2).map(|side| [ring[0], side[0], side[1]]));
        }
    }
    sample
}
