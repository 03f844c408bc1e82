//! Manifold in, manifold out. Each side of each cut is judged on its own, by winding numbers.

use std::collections::HashSet;
use std::f64::consts::TAU;

use fastrand::Rng;
use outcode::glam::{DQuat, DVec3, Vec3};
use outcode::{Clipper, Keep, Plane, Solid, Volume, samples};

use crate::support::*;

fn moved(mut sample: Sample, to: impl Fn(DVec3) -> DVec3) -> Sample {
    for position in &mut sample.positions {
        *position = to(Vec3::from(*position).as_dvec3()).as_vec3().into();
    }
    sample
}

fn corners_of(positions: &[[f32; 3]], triangle: [u32; 3]) -> [DVec3; 3] {
    triangle.map(|vertex| Vec3::from(positions[vertex as usize]).as_dvec3())
}

/// How many times some triangles wrap around a point.
fn winding(positions: &[[f32; 3]], triangles: &[[u32; 3]], point: DVec3) -> f64 {
    let share = |&triangle| {
        let [a, b, c] = corners_of(positions, triangle).map(|corner| (corner - point).normalize());
        a.dot(b.cross(c))
            .atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
            / TAU
    };
    triangles.iter().map(share).sum()
}

/// Each body's share of the result must be closed, have no vertex of another's, and wind around just
/// the points that the body does on that side. No cap may face backwards.
#[track_caller]
fn judge(bodies: &[Sample], volume: &Volume, keep: Keep, solid: &Solid, case: &str) -> Sample {
    let case = format!("{case}, {keep:?}");
    let result = manifold(solid, &case);
    let sources = [solid.surface().sources(), solid.caps().sources()].concat();
    let (mut first, mut random, mut taken) = (0, Rng::with_seed(1), HashSet::new());
    for body in bodies {
        let own = first..first + body.triangles.len() as u32;
        let triangles = result
            .triangles
            .iter()
            .zip(&sources)
            .filter(|(_, source)| own.contains(source));
        let triangles = Vec::from_iter(triangles.map(|(triangle, _)| *triangle));
        let vertices = HashSet::<u32>::from_iter(triangles.iter().flatten().copied());
        assert!(
            vertices.iter().all(|&vertex| taken.insert(vertex)),
            "{case}: two bodies are fused"
        );
        assert_eq!(
            open_edges(triangles.iter().copied()).len(),
            0,
            "{case}: a body is open"
        );
        for _ in 0..24 {
            let point = Vec3::from(point(&mut random, 3.0)).as_dvec3();
            let is_inside = volume
                .planes()
                .iter()
                .all(|plane| plane.evaluate(point) > 0.0);
            let wanted = winding(&body.positions, &body.triangles, point)
                * f64::from(is_inside == (keep == Keep::Inside));
            let found = winding(&result.positions, &triangles, point);
            assert!(
                (found - wanted).abs() < 0.01,
                "{case}: {found} at {point}, and not {wanted}"
            );
        }
        first = own.end;
    }

    let caps = solid.caps();
    let backwards = |&triangle: &[u32; 3]| {
        let ([a, b, c], normal) = (
            corners_of(caps.positions(), triangle),
            caps.normals()[triangle[0] as usize],
        );
        (b - a)
            .cross(c - a)
            .dot(Vec3::from(normal).as_dvec3())
            .min(0.0)
    };
    let backwards: f64 = caps.triangles().iter().map(backwards).sum();
    assert!(
        backwards > -1e-4,
        "{case}: {backwards} of cap faces backwards"
    );
    result
}

#[track_caller]
fn split(bodies: &[Sample], volume: &Volume, case: &str) -> [(Sample, Solid); 2] {
    let all = together(bodies);
    let (inside, outside) = Clipper::cpu().split_solid(&all.mesh(), volume).unwrap();
    [(Keep::Inside, inside), (Keep::Outside, outside)].map(|(keep, solid)| {
        let result = judge(bodies, volume, keep, &solid, case);
        assert_verified(&all, volume, keep, &solid);
        (result, solid)
    })
}

fn cap_area(solid: &Solid) -> f64 {
    area_and_volume(solid.caps().positions(), solid.caps().triangles()).0
}

#[test]
fn a_pole_with_two_arms_has_three_caps() {
    let bodies = [
        block([9., 0., 0.], [11., 20., 10.]),
        block([0., 12., 1.], [20., 14., 9.]),
        block([0., 16., 1.], [20., 18., 9.]),
    ];
    let [(_, above), _] = split(&bodies, &plane(0.0, 0.0, 1.0, -5.0).into(), "");
    assert_eq!(cap_area(&above), 120.0);
}

#[test]
fn a_hole_goes_to_its_own_body_and_not_to_the_smallest_around_it() {
    let hollow = together(&[
        block([-3.0; 3], [3.0; 3]),
        inside_out(block([-1.0; 3], [1.0; 3])),
    ]);
    let plug = block([-2.0, -2.0, -0.5], [2.0, 2.0, 0.5]);
    let [(_, above), _] = split(&[plug, hollow], &plane(0.0, 0.0, 1.0, 0.0).into(), "");
    assert_eq!(cap_area(&above), 16.0 + 32.0);
}

#[test]
fn a_hundred_bodies_may_overlap() {
    let bodies =
        Vec::from_iter((0..100u8).map(|k| block([-2.0 - f32::from(k) / 64.0; 3], [2.0; 3])));
    let [(_, within), _] = split(&bodies, &cube(0.5), "");
    assert_eq!(cap_area(&within), 600.0);
    split(&bodies, &Volume::from_box([0.0; 3], [9.0; 3]).unwrap(), "");
}

#[test]
fn bodies_that_overlap_nest_or_touch_are_each_closed() {
    for seed in seeds(60) {
        let mut random = Rng::with_seed(seed);
        let is_lattice = seed % 2 == 0;
        let body = |_| {
            let [a, b] = [(); 2].map(|()| {
                Vec3::from(if is_lattice {
                    lattice_point(&mut random, 2)
                } else {
                    point(&mut random, 2.0)
                })
            });
            let (low, high) = (a.min(b), a.max(b) + 1.0);
            match random.u8(..4) {
                0 => together(&[block(low - 0.5, high + 0.5), inside_out(block(low, high))]),
                1 => moved(samples::torus(8, 4), |point| point + a.as_dvec3() / 2.0),
                _ => block(low, high),
            }
        };
        let bodies = Vec::from_iter((0..4).map(body));
        let volume = match (seed / 2 % 3, is_lattice) {
            (0, _) => cube(1.0),
            (_, true) => {
                Volume::new((0..random.usize(1..=4)).map(|_| lattice_plane(&mut random))).unwrap()
            }
            (_, false) => random_volume(&mut random, [1, 3, 6, 20][seed as usize / 6 % 4], 1.0),
        };
        split(&bodies, &volume, &format!("seed {seed}"));
    }
}

#[test]
fn solids_that_are_cut_again_and_again_through_their_vertices_stay_manifold() {
    for seed in seeds(60) {
        let mut random = Rng::with_seed(seed);
        let mut solid = match seed % 3 {
            0 => block([-2.0; 3], [2.0; 3]),
            1 => moved(samples::torus(8, 4), |point| 2.0 * point - DVec3::Z),
            // Hills and grooves with a vertex at every point of the lattice.
            _ => {
                let mut hills = moved(samples::torus(12, 6), |point| {
                    (2.4 * point - DVec3::Z).round()
                });
                hills
                    .positions
                    .iter_mut()
                    .for_each(|position| position[2] += position[0].abs() % 2.0);
                hills
            }
        };
        for round in 0..5 {
            let volume =
                Volume::new((0..random.usize(1..=4)).map(|_| lattice_plane(&mut random))).unwrap();
            let case = format!("seed {seed}, round {round}");
            let sides = match seed % 3 {
                2 => {
                    <[Solid; 2]>::from(Clipper::cpu().split_solid(&solid.mesh(), &volume).unwrap())
                        .map(|side| manifold(&side, &case))
                }
                _ => split(&[solid], &volume, &case).map(|(side, _)| side),
            };
            solid = sides
                .into_iter()
                .max_by_key(|side| side.triangles.len())
                .unwrap();
        }
    }
}

#[test]
fn voxel_soups_keep_what_is_on_each_side() {
    for seed in seeds(60) {
        let mut random = Rng::with_seed(seed);
        let soup = voxels(|cell| cell.abs().max_element() <= 2 && random.f32() < 0.7);
        let volume =
            Volume::new((0..random.usize(1..=4)).map(|_| lattice_plane(&mut random))).unwrap();
        let [cpu, gpu] =
            engines().map(|clipper| clipper.split_solid(&soup.mesh(), &volume).unwrap());
        assert!(
            cpu == gpu
                && cpu
                    == Clipper::cpu()
                        .split_solid(&soup.mesh().prepared(), &volume)
                        .unwrap()
        );
        assert_verified(&soup, &volume, Keep::Inside, &cpu.0);
        assert_verified(&soup, &volume, Keep::Outside, &cpu.1);
    }
}

#[test]
fn a_surface_that_crosses_itself_stays_manifold() {
    for seed in seeds(60) {
        let (tangle, volume) = tangle_and_volume(seed);
        let (inside, outside) = Clipper::cpu().split_solid(&tangle.mesh(), &volume).unwrap();
        for side in [inside, outside] {
            manifold(&side, &format!("seed {seed}"));
        }
    }
}

#[test]
fn a_cut_on_a_tilted_face_leaves_no_sheet() {
    for seed in seeds(60) {
        let turn =
            DQuat::from_scaled_axis(Vec3::from(point(&mut Rng::with_seed(seed), 3.0)).into());
        let body = moved(block([-1.0; 3], [2.0, 1.0, 1.5]), |point| turn * point);
        let top = Plane::through(turn * (1.5 * DVec3::Z), turn * DVec3::Z).unwrap();
        for (plane, empty) in [(top, 0), (top.flipped(), 1)] {
            let sides = split(
                std::slice::from_ref(&body),
                &plane.into(),
                &format!("seed {seed}"),
            );
            assert_eq!(
                [empty, 1 - empty].map(|side| sides[side].0.triangles.len()),
                [0, 12]
            );
        }
    }
}

#[test]
fn a_round_part_cut_on_its_axis_is_manifold_by_position_too() {
    for sides in [4, 8, 12, 24] {
        let body = samples::torus(sides, 8);
        for normal in [DVec3::X, DVec3::Y, DVec3::new(1.0, -1.0, 0.0).normalize()] {
            for (side, _) in split(
                std::slice::from_ref(&body),
                &Plane::through(DVec3::ZERO, normal).unwrap().into(),
                "",
            ) {
                let places = by_position(&side.positions, &side.triangles);
                assert_eq!(
                    HashSet::<_>::from_iter(places.as_flattened()).len(),
                    side.positions.len()
                );
            }
        }
    }
}

#[test]
fn a_long_straight_edge_makes_no_sliver() {
    // A square tube with 2,000 vertices along each side, turned so that they are in a row but for rounding.
    let turn = DQuat::from_scaled_axis(DVec3::new(0.3, 0.5, 0.7));
    let square = |point: DVec3| {
        (point.truncate() * point.truncate().length() / point.truncate().abs().max_element())
            .extend(point.z)
    };
    let body = moved(samples::torus(8000, 4), |point| turn * square(point));
    let above = Plane::through(turn * (0.6 * DVec3::Z), turn * DVec3::Z).unwrap();
    let solid = Clipper::cpu()
        .clip_solid(&body.mesh(), &above.into(), Keep::Inside)
        .unwrap();
    manifold(&solid, "");
    assert!((cap_area(&solid) - 4.0 * (1.3 * 1.3 - 0.7 * 0.7)).abs() < 1e-3);
    let area = |triangle: &[u32; 3]| area_and_volume(solid.caps().positions(), &[*triangle]).0;
    let slivers = solid
        .caps()
        .triangles()
        .iter()
        .filter(|triangle| area(triangle) < 1e-9)
        .count();
    assert!(slivers < solid.caps().triangles().len() / 100, "{slivers}");
}
