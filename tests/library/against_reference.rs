//! Seeded random meshes and volumes on every engine, each result held against the reference.

use fastrand::Rng;
use outcode::glam::{Mat4, Vec3, camera::rh};
use outcode::verify::{Candidate, verify};
use outcode::{Depth, Frustum, Indices, Keep, Mesh, Primitive, Volume};

use crate::support::*;

const PRIMITIVES: [Primitive; 3] = [Primitive::Triangles, Primitive::Lines, Primitive::Points];

#[test]
fn soups_at_any_scale() {
    for (clipper, keep) in engines_and_sides() {
        let mut random = Rng::with_seed(1);
        for (power, planes) in (-30..=30)
            .step_by(4)
            .zip([1, 2, 6, 7, 13, 32].into_iter().cycle())
        {
            let scale = 10f32.powi(power);
            let corners = Vec::from_iter((0..600).map(|_| point(&mut random, 2.0 * scale)));
            let volume = random_volume(&mut random, planes, scale.into());
            for primitive in PRIMITIVES {
                let mesh = Mesh::new(primitive, &corners, Indices::SOUP).unwrap();
                assert!(!checked_clip(&clipper, &mesh, &volume, keep).is_empty());
            }
        }
    }
}

#[test]
fn a_change_of_units_by_a_power_of_two_changes_nothing() {
    let torus = lumpy_torus(&mut Rng::with_seed(2), 24);
    for (clipper, keep) in engines_and_sides() {
        let clip = |scale: f32| {
            let positions = Vec::from_iter(
                torus
                    .positions
                    .iter()
                    .map(|position| position.map(|x| x * scale)),
            );
            let volume = random_volume(&mut Rng::with_seed(3), 5, scale.into());
            let clipped = clipper
                .clip(
                    &Mesh::triangles(&positions, &torus.triangles).unwrap(),
                    &volume,
                    keep,
                )
                .unwrap();
            let unscaled = clipped
                .positions()
                .iter()
                .map(|position| position.map(|x| x / scale));
            (Vec::from_iter(unscaled), clipped.indices().to_vec())
        };
        assert_eq!(clip(2f32.powi(-60)), clip(1.0));
        assert_eq!(clip(2f32.powi(60)), clip(1.0));
    }
}

#[test]
fn lattices_give_no_piece_without_area() {
    let mut random = Rng::with_seed(4);
    let has_area = |&[a, b, c]: &[[f32; 3]; 3]| {
        (Vec3::from(b) - Vec3::from(a))
            .cross(Vec3::from(c) - Vec3::from(a))
            .length()
            > 1e-4
    };
    let triangles = (0..6000).map(|_| [(); 3].map(|()| lattice_point(&mut random, 3)));
    let triangles = Vec::from_iter(triangles.filter(has_area));
    let mesh = Mesh::triangles(triangles.as_flattened(), Indices::SOUP).unwrap();
    let repeated = cube(1.0).intersection(&cube(1.0)).unwrap();
    let flat = Volume::from_box([-2.0, -2.0, 1.0], [2.0, 2.0, 1.0]).unwrap();
    let wedge = Volume::new([
        plane(1.0, 1.0, 0.0, 0.0),
        plane(1.0, -1.0, 0.0, 1.0),
        plane(-1.0, 0.0, 2.0, 2.0),
    ])
    .unwrap();
    for volume in [cube(1.0), cube(2.0), repeated, flat, wedge] {
        for (clipper, keep) in engines_and_sides() {
            for (source, corners) in expanded(&checked_clip(&clipper, &mesh, &volume, keep)) {
                let (corners, source) = (corners.try_into().unwrap(), triangles[source as usize]);
                assert!(
                    has_area(&corners),
                    "{clipper:?}, {keep:?}, {volume:?}: {corners:?} of {source:?}"
                );
            }
        }
    }
}

#[test]
fn clip_space_results_are_within_w_exactly() {
    let mut random = Rng::with_seed(5);
    let view = rh::view::look_at_mat4(Vec3::new(0.1, 0.2, 0.3), Vec3::X, Vec3::Z);
    let cameras: [(Mat4, Depth); 3] = [
        (
            rh::proj::directx::perspective(1.2, 1.5, 0.01, 1.5),
            Depth::ZeroToOne,
        ),
        (
            rh::proj::directx::perspective_infinite_reverse(1.2, 1.5, 0.1),
            Depth::ZeroToOne,
        ),
        (
            rh::proj::opengl::frustum(-0.02, 0.1, -0.05, 0.03, 0.1, 2.0),
            Depth::MinusOneToOne,
        ),
    ];
    for (projection, depth) in cameras {
        let project = |_| projection * view * Vec3::from(point(&mut random, 2.0)).extend(1.0);
        let corners = Vec::from_iter((0..1500).map(project));
        let mesh = Mesh::triangles(&corners, Indices::SOUP).unwrap();
        for (clipper, keep) in engines_and_sides() {
            for band in [1.0, 2.5] {
                let volume = Volume::from_frustum(
                    Frustum::clip_space().depth(depth).guard_band(band.into()),
                )
                .unwrap();
                let clipped = checked_clip(&clipper, &mesh, &volume, keep);
                let lowest = if depth == Depth::ZeroToOne { 0.0 } else { -1.0 };
                let within = |&[x, y, z, w]: &[f32; 4]| {
                    x.abs().max(y.abs()) <= band * w && lowest * w <= z && z <= w
                };
                assert!(keep == Keep::Outside || clipped.positions().iter().all(within));
                assert!(clipped.len() > 50);
            }
        }
    }
}

#[test]
fn cuts_on_a_box_land_on_it_exactly() {
    let torus = lumpy_torus(&mut Rng::with_seed(6), 40);
    let (low, high) = ([-0.7, -0.9, -0.1], [0.3, 0.6, 0.3]);
    for (clipper, keep) in engines_and_sides() {
        let clipped = checked_clip(
            &clipper,
            &torus.mesh(),
            &Volume::from_box(low, high).unwrap(),
            keep,
        );
        for cut in &clipped.positions()[clipped.kept_vertices().len()..] {
            assert!((0..3).any(|axis| [low[axis] as f32, high[axis] as f32].contains(&cut[axis])));
            assert!((0..3).all(|axis| (low[axis] as f32..=high[axis] as f32).contains(&cut[axis])));
        }
    }
}

#[test]
fn any_number_of_attributes_is_interpolated() {
    let mut random = Rng::with_seed(7);
    let (torus, volume) = (
        lumpy_torus(&mut random, 16),
        random_volume(&mut random, 9, 0.8),
    );
    for (clipper, keep) in engines_and_sides() {
        let clipped = checked_clip(&clipper, &torus.mesh(), &volume, keep);
        for width in [1, 2, 37] {
            let before = Vec::from_iter((0..width * torus.positions.len()).map(|_| random.f32()));
            let after = clipped.interpolate(&before, width).unwrap();
            let candidate = Candidate::from(&clipped).with_attributes(&before, &after, width);
            assert!(
                verify(&torus.mesh(), &volume, keep, &candidate)
                    .unwrap()
                    .passed()
            );
        }
    }
}

#[test]
fn every_run_and_every_way_of_asking_give_the_same_result() {
    let mut random = Rng::with_seed(8);
    // Large enough for several threads.
    let (torus, volume) = (
        lumpy_torus(&mut random, 220),
        random_volume(&mut random, 4, 0.8),
    );
    for clipper in engines() {
        let mut reused = clipper
            .clip(&torus.mesh(), &cube(9.0), Keep::Inside)
            .unwrap();
        let (inside, outside) = clipper.split(&torus.mesh(), &volume).unwrap();
        for (keep, expected) in [(Keep::Inside, inside), (Keep::Outside, outside)] {
            assert!(checked_clip(&clipper, &torus.mesh(), &volume, keep) == expected);
            clipper
                .clip_into(&torus.mesh(), &volume, keep, &mut reused)
                .unwrap();
            assert!(reused == expected);

            // The future must be able to move between threads, as executors ask.
            let mesh = torus.mesh();
            let future = clipper.clip_async(&mesh, &volume, keep);
            let awaited =
                std::thread::scope(|scope| scope.spawn(|| pollster::block_on(future)).join());
            assert!(awaited.unwrap().unwrap() == expected);
        }
    }
}

#[test]
fn the_largest_and_smallest_floats_give_finite_results() {
    let mut random = Rng::with_seed(9);
    let values = [
        0.0,
        -0.0,
        1.0,
        -1.0,
        1e-45,
        -1e-40,
        1e30,
        f32::MAX,
        f32::MIN,
    ];
    let corners =
        Vec::from_iter((0..3000).map(|_| [(); 4].map(|()| values[random.usize(..values.len())])));
    let flat = Vec::from_iter(corners.iter().map(|&[x, y, z, _]| [x, y, z]));
    let extreme = Volume::new([
        plane(1e300, 1e-300, 1e299, 1.0),
        plane(1e-310, 0.0, 1e-311, 1e300),
        plane(0.0, 0.0, 0.0, 1e-320),
    ])
    .unwrap();
    for volume in [
        cube(0.5),
        cube(1e38),
        random_volume(&mut random, 9, 1.0),
        extreme,
    ] {
        for (clipper, keep) in engines_and_sides() {
            let clipped = clipper
                .clip(
                    &Mesh::triangles(&flat, Indices::SOUP).unwrap(),
                    &volume,
                    keep,
                )
                .unwrap();
            assert!(
                clipped
                    .positions()
                    .as_flattened()
                    .iter()
                    .all(|x| x.is_finite()),
                "{clipper:?}, {volume:?}"
            );
            // Past the stated range in w, all that is promised is an answer.
            let clipped = clipper
                .clip(
                    &Mesh::triangles(&corners, Indices::SOUP).unwrap(),
                    &volume,
                    keep,
                )
                .unwrap();
            assert_eq!(clipped.counts().dropped, 0);
        }
    }
}

#[test]
fn small_triangles_far_from_the_origin() {
    let mut random = Rng::with_seed(10);
    for (distance, planes) in [(30.0, 32), (1e3, 1), (1e3, 6), (1e4, 13), (1e6, 6)] {
        let centre = distance * Vec3::from(point(&mut random, 1.0));
        let corners =
            Vec::from_iter((0..3000).map(|_| centre + Vec3::from(point(&mut random, 2.0))));
        let mesh = Mesh::triangles(&corners, Indices::SOUP).unwrap();
        let to_origin = Mat4::from_translation(-centre).as_dmat4();
        for volume in [random_volume(&mut random, planes, 1.0), cube(0.9)] {
            for (clipper, keep) in engines_and_sides() {
                let volume = volume.pulled_back(to_origin).unwrap();
                assert!(!checked_clip(&clipper, &mesh, &volume, keep).is_empty());
            }
        }
    }
}
