//! Positions in f64, and results taken apart.

use fastrand::Rng;
use outcode::glam::{DVec3, I64Vec3, Vec3};
use outcode::{
    Arrays, Clipper, Error, Field, Grid, Job, Keep, Mesh, Plane, Primitive, Region, Shifted,
    Volume, samples,
};

use crate::support::*;

const FAR: DVec3 = PLACES[2];

#[test]
fn sides_and_cuts_agree_with_exact_arithmetic_where_singles_cannot_tell_the_vertices_apart() {
    for (seed, clipper) in seeds(30).zip(all_engines().iter().cycle()) {
        let mut random = Rng::with_seed(seed);
        // Two clusters, so that no origin is near both. Every distance is a whole number below 2⁵³.
        let centre = I64Vec3::from([(); 3].map(|()| random.i64(-(1 << 36)..1 << 36)));
        let normal = I64Vec3::new(random.i64(1..9), random.i64(-9..0), random.i64(-9..9));
        let offset = -normal.dot(centre) + random.i64(-3..3);
        let near =
            [(); 90].map(|()| centre + Vec3::from(lattice_point(&mut random, 4)).as_i64vec3());
        let all = [near, near.map(|point| -point)].concat();
        let site = Site {
            positions: all.iter().map(|point| point.as_dvec3().into()).collect(),
            triangles: (0..60).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect(),
            is_single: false,
        };
        let [a, b, c] = normal.as_dvec3().into();
        let job = Job::new(plane(a, b, c, offset as f64));
        let distance = |vertex: usize| i128::from(normal.dot(all[vertex]) + offset);

        let points = site.run(clipper, Primitive::Points, &job).remove(0);
        let inside = (0..60).filter(|&k| distance(3 * k as usize) >= 0);
        assert_eq!(points.sources, Vec::from_iter(inside), "seed {seed}");

        let lines = site.run(clipper, Primitive::Lines, &job).remove(0);
        assert!(!lines.made().is_empty());
        for (ends, &source) in lines.indices.chunks(2).zip(&lines.sources) {
            let [from, to] = [0, 1].map(|end| 3 * source as usize + end);
            for &vertex in ends.iter().filter(|&&vertex| vertex as usize >= lines.kept) {
                for (axis, found) in lines.positions[vertex as usize].into_iter().enumerate() {
                    let step = i128::from(all[to][axis] - all[from][axis]) * distance(from);
                    let right = step as f64 / (distance(from) - distance(to)) as f64;
                    assert!(
                        (found - all[from][axis] as f64 - right).abs()
                            <= f64::EPSILON * (found.abs() + 8.0)
                    );
                }
            }
        }
    }
}

#[test]
fn every_kind_of_job_lands_exactly_on_its_walls_with_the_same_bytes_on_both_engines() {
    for place in PLACES {
        let site = Site::new(&lumpy_torus(&mut Rng::with_seed(1), 24), |position| {
            place + 1.01 * position
        });
        let (low, high) = (place + DVec3::new(0.3, -0.1, -0.1), place + 0.7);
        let within = Region::from(Volume::from_box(low, high).unwrap());
        let grid = Grid::covering(place - 2.0, place + 2.0, [0.7; 3], place + 0.1).unwrap();
        let cells = (-4..4).map(|number| grid.corner([number; 3]));
        let walls = Vec::from_iter(cells.chain([low, high]));
        for job in [
            Job::new(within.clone()).with_rest(),
            Job::new(within.clone()).with_rest().capped(),
            Job::each([
                within.clone(),
                Plane::through(low, DVec3::Z).unwrap().into(),
            ]),
            Job::each([within.clone(), within.clone()])
                .keep(Keep::Outside)
                .capped(),
            Job::new(within.clone())
                .with_rest()
                .tiled(grid.clone())
                .capped(),
            Job::tiles(grid.clone()),
            Job::tiles(grid.clone()).capped(),
            Job::new(Field::AtLeast("z".into(), low.z)).with_rest(),
        ] {
            let [pieces, on_gpu] =
                engines().map(|clipper| site.run(&clipper, Primitive::Triangles, &job));
            assert!(pieces == on_gpu, "{job:?}");
            let made = Vec::from_iter(pieces.iter().flat_map(Piece::made));
            let is_on_wall =
                |&&point: &&[f64; 3]| walls.iter().any(|wall| wall.cmpeq(point.into()).any());
            assert!(made.len() > 20 && made.iter().all(is_on_wall), "{job:?}");
        }
    }
}

#[test]
fn a_terrain_of_ten_kilometres_is_cut_within_ten_nanometres() {
    let site = Site::new(&samples::terrain(40), |position| FAR + 3_333.3 * position);
    let (normal, through) = (DVec3::new(0.6, 0.8, 0.0), FAR + 77.7);
    let job = Job::new(Plane::through(through, normal).unwrap());
    for clipper in all_engines() {
        let half = site.cut(&clipper, &job);
        let off = half
            .made()
            .iter()
            .map(|&point| normal.dot(DVec3::from(point) - through).abs());
        assert!(half.made().len() > 40 && off.fold(0.0, f64::max) < 1e-8);
        site.assert_verified(&clipper, &job, "terrain");
    }
}

#[test]
fn two_cuts_of_one_edge_stay_apart_though_they_are_equal_as_singles() {
    let site = Site::new(&block([0.0; 3], [1e4; 3]), |position| position);
    let slice = Volume::from_box([7_000.0, -1.0, -1.0], [7_000.000_001, 2e4, 2e4]).unwrap();
    let sheet = site.cut(&Clipper::cpu(), &Job::new(slice).capped());
    assert!(is_manifold(sheet.triangles()) && (sheet.volume() - 100.0).abs() < 1e-3);
}

#[test]
fn a_site_may_lie_beyond_the_largest_single() {
    let site = Site::new(&block([0.0; 3], [2.0; 3]), |position| {
        1e40 + 1e30 * position
    });
    let grid = Grid::dividing([1e40; 3], [1e40 + 2e30; 3], [2, 1, 1]).unwrap();
    let halves = site.run(
        &Clipper::cpu(),
        Primitive::Triangles,
        &Job::tiles(grid).capped(),
    );
    let is_half =
        |half: &Piece| is_manifold(half.triangles()) && (half.volume() / 4e90 - 1.0).abs() < 1e-4;
    assert!(halves.len() == 2 && halves.iter().all(is_half));
}

#[test]
fn the_verifier_sees_a_cut_that_is_off_by_less_than_a_single() {
    let site = Site::new(&samples::torus(24, 12), |position| position);
    let [job, moved] = [0.7, 0.7 + 1e-10].map(|height| Job::new(plane(0.0, 0.0, 1.0, -height)));
    site.with_source(Primitive::Triangles, |source| {
        let part = Clipper::cpu().run(source, &job).next().unwrap().unwrap();
        let passes = |job: &Job| job.verify(source, &part).unwrap()[0].passed();
        assert!(passes(&job) && !passes(&moved));
    });
}

#[test]
fn the_uvs_of_a_cap_in_map_coordinates_keep_their_millimetres() {
    let site = Site::new(&block([0.0; 3], [0.003; 3]), |position| FAR + position);
    let job = Job::new(Plane::through(FAR + 0.001, DVec3::Z).unwrap()).capped();
    let part = site.with_source(Primitive::Triangles, |source| {
        Clipper::cpu().run(source, &job).next()
    });
    let part = part.unwrap().unwrap();
    let us = part.caps().unwrap().uvs().iter().map(|uv| uv[0]);
    let width = us.clone().fold(f32::MIN, f32::max) - us.fold(f32::MAX, f32::min);
    assert!((width - 0.003).abs() < 0.0003, "{width}");
}

#[test]
fn a_triangle_that_is_not_finite_is_on_neither_side() {
    let mut site = Site::new(&samples::torus(24, 12), |position| FAR + position);
    site.positions[5][1] = f64::NAN;
    let job = Job::new(Plane::through(FAR + 0.01, DVec3::X).unwrap()).with_rest();
    let [sides, on_gpu] = engines().map(|clipper| site.run(&clipper, Primitive::Triangles, &job));
    let sources =
        std::collections::BTreeSet::from_iter(sides.iter().flat_map(|side| &side.sources));
    assert!(sides == on_gpu && sources.len() == site.triangles.len() - 6);
}

#[test]
fn a_capped_cut_in_map_coordinates_is_closed_and_keeps_its_vertices() {
    let torus = samples::torus(24, 12);
    let far = |&position: &[f32; 3]| (Vec3::from(position).as_dvec3() + FAR).to_array();
    let world = Vec::from_iter(torus.positions.iter().map(far));
    let shifted = Shifted::new(&world);
    let mesh = Mesh::triangles(shifted.positions(), &torus.triangles).unwrap();
    // Its low corner is within the tube, so that the caps have a vertex of their own.
    let low = FAR + DVec3::new(0.95, 0.01, 0.45);
    let volume = shifted
        .volume(&Volume::from_box(low, low + 9.0).unwrap())
        .unwrap();

    for clipper in engines() {
        let solid = clipper.clip_solid(&mesh, &volume, Keep::Outside).unwrap();
        let arrays = solid.into_arrays(&mesh).unwrap();
        let restored = shifted.restore(&arrays).unwrap();
        assert!(open_edges(arrays.indices.as_chunks().0.iter().copied()).is_empty());
        let kept = arrays
            .kept_vertices
            .iter()
            .map(|&vertex| world[vertex as usize]);
        assert!(kept.zip(&restored).all(|(given, back)| given == *back));
        assert!(
            restored
                .iter()
                .any(|&vertex| low.distance(vertex.into()) < 1e-6)
        );
    }
}

#[test]
fn a_result_is_refused_by_a_mesh_that_it_is_not_from() {
    let (torus, corner) = (
        samples::torus(24, 12),
        Volume::from_box([0.1; 3], [9.0; 3]).unwrap(),
    );
    let solid = Clipper::cpu()
        .clip_solid(&torus.mesh(), &corner, Keep::Inside)
        .unwrap();
    let restored = Shifted::new(&[[0.0; 3]]).restore(&Arrays::from(solid.surface().clone()));
    assert!(matches!(restored, Err(Error::BadLayout(_))));
    let nothing = Mesh::points(&[[0.0; 3]; 0]).unwrap();
    assert!(matches!(
        solid.into_arrays(&nothing),
        Err(Error::BadLayout(_))
    ));
}
