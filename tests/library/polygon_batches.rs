//! Polygons in and polygons out.

use fastrand::Rng;
use outcode::glam::{DVec3, Vec3};
use outcode::{ClippedPolygons, Clipper, Engine, Error, Polygons};

use crate::support::*;

fn area(corners: &[[f32; 3]]) -> DVec3 {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    sides
        .map(|(&from, &to)| Vec3::from(from).as_dvec3().cross(Vec3::from(to).into()) / 2.0)
        .sum()
}

fn areas(clipped: &ClippedPolygons, count: usize) -> Vec<DVec3> {
    let mut areas = vec![DVec3::ZERO; count];
    clipped
        .sources()
        .iter()
        .zip(clipped.iter())
        .for_each(|(&source, corners)| areas[source as usize] = area(corners));
    areas
}

#[test]
fn stars_of_any_size_keep_the_references_area() {
    let mut random = Rng::with_seed(1);
    let (mut corners, mut starts) = (Vec::new(), vec![0]);
    // Up to 32 corners go to the GPU, and the spikes of the larger ones then outgrow it.
    for count in (0..600).map(|k| [0, 2, 3, 4, 7, 16, 30, 32, 33, 200][k % 10]) {
        let centre = Vec3::from(point(&mut random, 1.2));
        let (u, v) = Vec3::from(point(&mut random, 1.0))
            .normalize()
            .any_orthonormal_pair();
        corners.extend((0..count).map(|k| {
            let (sin, cos) = (k as f32 / count as f32 * std::f32::consts::TAU).sin_cos();
            (centre + [0.2, 0.7][k % 2] * (cos * u + sin * v)).to_array()
        }));
        starts.push(corners.len() as u32);
    }
    corners[starts[4] as usize][1] = f32::NAN;
    let polygons = Polygons::new(&corners, &starts).unwrap();
    let chunking = Clipper::gpu(&limited_gpu(|limits| {
        limits.max_storage_buffer_binding_size = 64 << 10
    }));

    for volume in [
        cube(1.0),
        random_volume(&mut random, 1, 0.3),
        random_volume(&mut random, 20, 1.5),
    ] {
        let expected = Clipper::new(Engine::Reference)
            .unwrap()
            .clip_polygons(&polygons, &volume)
            .unwrap();
        assert!(
            expected.counts().dropped == 1
                && expected.counts().accepted > 0
                && expected.counts().cut > 100
        );
        for clipper in engines().iter().chain([&chunking]) {
            let found = clipper.clip_polygons(&polygons, &volume).unwrap();
            assert_eq!(
                (found.counts(), found.sources()),
                (expected.counts(), expected.sources())
            );
            for (source, (a, b)) in areas(&found, 600)
                .iter()
                .zip(areas(&expected, 600))
                .enumerate()
            {
                assert!(
                    a.abs_diff_eq(b, 1e-5),
                    "{clipper:?}, {source}: {a}, not {b}"
                );
            }
            assert!(found.positions().iter().all(|&corner| {
                volume
                    .planes()
                    .iter()
                    .all(|plane| plane.evaluate(Vec3::from(corner)) > -1e-6)
            }));
        }
    }
}

#[test]
fn polygons_that_share_an_edge_cut_it_at_one_point() {
    let mut random = Rng::with_seed(2);
    let (torus, volume) = (
        lumpy_torus(&mut random, 12),
        random_volume(&mut random, 6, 0.7),
    );
    let (corners, starts) = (
        torus.corners(),
        Vec::from_iter((0..=torus.triangles.len() as u32).map(|k| 3 * k)),
    );
    for clipper in engines() {
        let clipped = clipper
            .clip_polygons(&Polygons::new(&corners, &starts).unwrap(), &volume)
            .unwrap();
        let fan =
            |pair: &[u32]| Vec::from_iter((pair[0] + 2..pair[1]).map(|k| [pair[0], k - 1, k]));
        let triangles = Vec::from_iter(clipped.starts().windows(2).flat_map(fan));
        let rim = open_edges(by_position(clipped.positions(), &triangles));
        assert!(!rim.is_empty());
        for ends in rim {
            let on = |plane: &outcode::Plane| {
                ends.iter()
                    .all(|end| plane.evaluate(Vec3::from(end.map(f32::from_bits))).abs() < 1e-5)
            };
            assert!(volume.planes().iter().any(on), "{clipper:?} left a crack");
        }
    }
}

#[test]
fn starts_must_cover_the_corners() {
    for starts in [&[][..], &[1, 3], &[0, 2], &[0, 4, 3]] {
        assert!(matches!(
            Polygons::new(&[[0.0; 3]; 3], starts),
            Err(Error::BadLayout(_))
        ));
    }
}
