//! Cuts by footprints, off the grid: any direction, doubles, parcels, open surfaces and bad input.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use outcode::glam::{DQuat, DVec2, DVec3};
use outcode::planar::geo_types::{Polygon, Rect, polygon};
use outcode::{
    Clipper, Error, Field, Footprint, Grid, Job, Keep, Mesh, Part, Primitive, Region, Source,
    Volume, samples,
};

use crate::support::*;

fn star(random: &mut Rng, corners: u32, radius: f64, centre: DVec2) -> Polygon {
    let corner = |corner: u32| {
        let angle = TAU * (f64::from(corner) + 0.8 * random.f64()) / f64::from(corners);
        <[f64; 2]>::from(centre + radius * (0.5 + 0.5 * random.f64()) * DVec2::from_angle(angle))
    };
    Polygon::new((0..corners).map(corner).collect(), Vec::new())
}

fn upright(polygon: Polygon) -> Footprint {
    Footprint::new(polygon, DVec3::Z).unwrap()
}

fn rect(low: (f64, f64), high: (f64, f64)) -> Footprint {
    upright(Rect::new(low, high).to_polygon())
}

fn only(source: &Source<'_>, job: &Job) -> Part {
    Clipper::cpu().run(source, job).next().unwrap().unwrap()
}

fn open_edges_of(pieces: &[Piece]) -> Vec<[DVec3; 2]> {
    let triangles = pieces.iter().flat_map(|piece| {
        let key = |vertex: u32| piece.positions[vertex as usize].map(f64::to_bits);
        piece
            .triangles()
            .iter()
            .map(move |corners| corners.map(key))
    });
    let open = open_edges(triangles).into_iter();
    Vec::from_iter(open.map(|ends| ends.map(|end| end.map(f64::from_bits).into())))
}

#[test]
fn a_solid_stays_manifold_in_any_direction_at_any_scale() {
    let [cpu, gpu] = engines();
    for seed in seeds(40) {
        let random = &mut Rng::with_seed(seed);
        let scale = 10f64.powi(random.i32(-8..=8));
        let site = Site {
            is_single: random.bool(),
            ..Site::new(&lumpy_torus(random, 24), |position| scale * position)
        };
        let askew = DVec3::from(point(random, 1.0).map(f64::from));
        let along = [DVec3::X, DVec3::Y, DVec3::NEG_Z, askew][seed as usize % 4];
        let corners = [5, 30, 600][seed as usize % 3];
        let mut region = Region::from(
            Footprint::new(star(random, corners, 1.3 * scale, DVec2::ZERO), along).unwrap(),
        );
        if random.bool() {
            region = region.and(random_volume(random, 3, scale));
        }
        let (job, case) = (Job::new(region).with_rest(), format!("seed {seed}"));
        site.assert_verified(&cpu, &job, &case);
        assert!(
            open_edges_of(&site.run(&cpu, Primitive::Triangles, &job)).is_empty(),
            "{case}"
        );

        let job = job.capped();
        site.assert_verified(&cpu, &job, &case);
        let sides = site.run(&cpu, Primitive::Triangles, &job);
        assert!(
            sides.iter().all(|side| is_manifold(side.triangles())),
            "{case}"
        );
        assert_eq!(sides, site.run(&gpu, Primitive::Triangles, &job), "{case}");
    }
}

/// Each corner is then within rounding of an edge of the mesh, so that rounding folds pieces over.
#[test]
fn a_cut_by_a_solids_own_section_stays_manifold() {
    for seed in seeds(60) {
        let (random, cpu) = (&mut Rng::with_seed(seed), Clipper::cpu());
        // A third of them stay all but upright, so that their faces are within rounding of the walls.
        let askew = DVec3::from(point(random, 3.0).map(f64::from));
        let turn = DQuat::from_scaled_axis(if seed % 3 == 0 {
            askew * DVec3::new(1e-15, 1e-15, 1.0)
        } else {
            askew
        });
        let cube = Site {
            is_single: seed % 2 == 0,
            ..Site::new(&block([-0.7; 3], [0.7; 3]), |position| turn * position)
        };
        let layers = cube.with_source(Primitive::Triangles, |source| {
            source
                .sections(&cpu, DVec3::Z, &[random.f64() - 0.5])
                .unwrap()
        });
        let corners = layers[0][0].points.iter().map(|point| [point[0], point[1]]);
        let section = Region::from(upright(Polygon::new(corners.collect(), Vec::new())));
        let job = Job::new(section.and(random_volume(random, 1, 0.2)))
            .with_rest()
            .capped();
        cube.assert_verified(&cpu, &job, &format!("seed {seed}"));
        let sides = cube.run(&cpu, Primitive::Triangles, &job);
        assert!(
            sides.iter().all(|side| is_manifold(side.triangles())),
            "seed {seed}"
        );
    }
}

#[test]
fn each_axis_sees_the_polygon_as_a_layer_is_drawn() {
    let cloud = [[1.0, 2.0, 9.0], [9.0, 1.0, 2.0], [-1.0, 9.0, 2.0]];
    let source = Mesh::points(&cloud).unwrap().into();
    for (number, along) in [DVec3::Z, DVec3::X, DVec3::Y].into_iter().enumerate() {
        let spot = Footprint::new(Rect::new((0.5, 1.5), (1.5, 2.5)).to_polygon(), along).unwrap();
        assert_eq!(
            only(&source, &Job::new(spot)).surfaces()[0].sources(),
            [number as u32]
        );
    }
}

#[test]
fn a_corner_meets_a_vertex_that_was_written_alike() {
    let cloud = [
        [0.1, 0.1, 0.0],
        [0.7, 0.7, 0.0],
        [0.7f32.next_up(), 0.7, 0.0],
    ];
    let part = only(
        &Mesh::points(&cloud).unwrap().into(),
        &Job::new(rect((0.1, 0.1), (0.7, 0.7))),
    );
    assert_eq!(part.surfaces()[0].sources(), [0, 1]);
}

#[test]
fn doubles_land_exactly_on_the_outline_whatever_else_is_in_the_file() {
    let site = DVec3::new(512_345.678, 5_412_345.678, 310.5);
    let terrain = Site::new(&samples::terrain(30), |position| site + 100.0 * position);
    let far = Site::new(&samples::terrain(2), |position| position);
    let [low, high] = [site - 33.3, site + 41.7];
    let job = Job::new(rect((low.x, low.y), (high.x, high.y)));
    let alone = terrain.cut(&Clipper::cpu(), &job);
    let is_on_wall =
        |at: &[f64; 3]| (0..2).any(|axis| at[axis] == low[axis] || at[axis] == high[axis]);
    assert!(alone.made().len() > 40 && alone.made().iter().all(is_on_wall));
    for clipper in engines() {
        assert_eq!(terrain.clone().and(&far).cut(&clipper, &job), alone);
    }
}

#[test]
fn parcels_meet_at_a_t_and_each_is_what_it_would_be_alone() {
    let terrain = Site {
        is_single: true,
        ..Site::new(&samples::terrain(60), |position| position)
    };
    // The T is on a slanted border, but for the rounding of its numbers.
    let parcels = [
        polygon![(x: -0.6, y: -0.6), (x: 0.6, y: -0.6), (x: 0.6, y: 0.3), (x: -0.6, y: -0.1)],
        polygon![(x: -0.6, y: -0.1), (x: -0.3, y: 0.0), (x: -0.3, y: 0.6), (x: -0.6, y: 0.6)],
        polygon![(x: -0.3, y: 0.0), (x: 0.6, y: 0.3), (x: 0.6, y: 0.6), (x: -0.3, y: 0.6)],
    ];
    for clipper in engines() {
        let job = Job::each(parcels.clone().map(upright));
        let parts = terrain.run(&clipper, Primitive::Triangles, &job);
        let is_on_border = |end: &DVec3| end.truncate().abs().max_element() == f64::from(0.6f32);
        let open = open_edges_of(&parts);
        assert!(!open.is_empty() && open.as_flattened().iter().all(is_on_border));
        let alone = terrain.cut(&clipper, &Job::new(upright(parcels[2].clone())));
        assert_eq!(
            (&parts[2].positions, &parts[2].indices),
            (&alone.positions, &alone.indices)
        );
    }
}

#[test]
fn a_terrain_becomes_a_block_only_if_it_has_a_floor() {
    let terrain = Site::new(&samples::terrain(20), |position| position.with_z(1.0));
    let plot = Region::from(upright(
        polygon![(x: 0., y: 0.), (x: 0.5, y: -0.5), (x: 0.25, y: 0.), (x: 0.5, y: 0.5)],
    ));
    let block = terrain.cut(
        &Clipper::cpu(),
        &Job::new(plot.clone().and(plane(0.0, 0.0, 1.0, 7.0))).capped(),
    );
    assert!(is_manifold(block.triangles()) && (block.volume() - 0.125 * 8.0).abs() < 1e-12);
    // This one runs off the terrain, but not within the box.
    let road = Region::from(rect((-9.0, 0.0), (9.0, 0.25)))
        .and(Volume::from_box([-0.5, -0.5, -1.0], [0.5, 0.5, 9.0]).unwrap());
    let block = terrain.cut(&Clipper::cpu(), &Job::new(road).capped());
    assert!(is_manifold(block.triangles()) && (block.volume() - 0.5).abs() < 1e-12);
    let open = terrain.with_source(Primitive::Triangles, |source| {
        only(source, &Job::new(plot).capped())
    });
    assert!(open.unclosed() == 1 && open.caps().unwrap().triangles().is_empty());
}

#[test]
fn a_bridge_over_a_hole_follows_the_outline() {
    let mut torn = samples::torus(16, 16);
    torn.triangles.remove(0);
    let [a, b, c] =
        samples::torus(16, 16).triangles[0].map(|vertex| torn.positions[vertex as usize]);
    let [x, y] = [0, 1].map(|axis| f64::from(a[axis] + b[axis] + c[axis]) / 3.0);
    let part = only(
        &torn.mesh().into(),
        &Job::new(rect((-2.0, y), (x, 2.0))).capped(),
    );
    assert_eq!((part.bridges().count, part.unclosed()), (1, 0));
    let caps = part.caps().unwrap();
    for corners in caps.triangles() {
        let corners = corners.map(|vertex| caps.positions()[vertex as usize]);
        assert!(
            [(0, x), (1, y)]
                .iter()
                .any(|&(axis, wall)| corners.iter().all(|at| at[axis] == wall as f32))
        );
    }
}

#[test]
fn it_combines_with_another_with_fields_and_with_tiles() {
    let (cube, cpu) = (
        Site::new(&block([0.0; 3], [4.0; 3]), |position| position),
        Clipper::cpu(),
    );
    let ell = upright(
        polygon![(x: 1., y: 1.), (x: 5., y: 1.), (x: 5., y: 2.), (x: 2., y: 2.), (x: 2., y: 5.), (x: 1., y: 5.)],
    );
    let beam = Footprint::new(Rect::new((-1.0, 1.0), (9.0, 3.0)).to_polygon(), DVec3::X).unwrap();
    let job = Job::new(Region::from(ell.clone()).and(beam))
        .with_rest()
        .capped();
    let sides = cube.run(&cpu, Primitive::Triangles, &job);
    for (side, volume) in sides.iter().zip([10.0, 54.0]) {
        assert!(is_manifold(side.triangles()) && (side.volume() - volume).abs() < 1e-12);
    }

    let job = Job::new(ell.clone()).keep(Keep::Outside).capped();
    let job = job.tiled(Grid::dividing([0.0; 3], [4.0; 3], [3, 1, 2]).unwrap());
    let tiles = cube.run(&cpu, Primitive::Triangles, &job);
    assert!(tiles.iter().all(|tile| is_manifold(tile.triangles())));
    assert!((tiles.iter().map(Piece::volume).sum::<f64>() - 44.0).abs() < 1e-9);
    cube.with_source(Primitive::Triangles, |source| {
        for part in cpu.run(source, &job).map(Result::unwrap) {
            let caps = part.caps().unwrap();
            for corners in caps.triangles() {
                let [a, b, c] = corners
                    .map(|vertex| outcode::glam::Vec3::from(caps.positions()[vertex as usize]));
                let (face, normal) = ((b - a).cross(c - a), caps.normals()[corners[0] as usize]);
                assert!(
                    face.length() < 1e-5 || face.angle_between(normal.into()) < PI as f32 / 100.0
                );
            }
        }
    });

    let job = Job::new(Region::from(ell).and(Field::Sphere(DVec3::ZERO, 5.0))).with_rest();
    let sides = cube.run(&cpu, Primitive::Triangles, &job);
    assert!(!sides[0].indices.is_empty() && open_edges_of(&sides).is_empty());
}

#[test]
fn an_outline_that_crosses_itself_fills_by_even_and_odd() {
    let corner = |step: u8| <[f64; 2]>::from(DVec2::from_angle(0.4 * TAU * f64::from(step)));
    let pentagram = upright(Polygon::new((0..5).map(corner).collect(), Vec::new()));
    let cloud = [[0.0; 3], [0.7, 0.0, 0.0]];
    let part = only(&Mesh::points(&cloud).unwrap().into(), &Job::new(pentagram));
    assert_eq!(part.surfaces()[0].sources(), [1]);
}

#[test]
fn verify_tells_a_cut_by_another_footprint() {
    let torus = samples::torus(24, 12);
    let source = torus.mesh().into();
    let job = |right: f64| Job::new(rect((0.0, 0.0), (right, 2.0))).capped();
    let part = only(&source, &job(1.0));
    let passes = |job: Job| job.verify(&source, &part).unwrap()[0].passed();
    assert!(passes(job(1.0)) && !passes(job(1.001)) && !passes(job(0.999)));
    assert!(!passes(job(1.0).keep(Keep::Outside)));
}

#[test]
fn bad_input_is_named_and_a_miss_gives_both_bounds() {
    let line = polygon![(x: 0., y: 0.), (x: 1., y: 1.), (x: 2., y: 2.)];
    assert!(matches!(
        Footprint::new(line, DVec3::Z),
        Err(Error::BadVolume(_))
    ));
    let square = Rect::new((0.0, 0.0), (1.0, 1.0)).to_polygon();
    assert!(matches!(
        Footprint::new(square, DVec3::ZERO),
        Err(Error::BadVolume(_))
    ));
    let broken = polygon![(x: 0., y: 0.), (x: f64::NAN, y: 1.), (x: 2., y: 0.)];
    assert!(matches!(
        Footprint::new(broken, DVec3::Z),
        Err(Error::BadCoordinate(..))
    ));

    let mut cube = block([0.0; 3], [4.0; 3]);
    let warnings = only(
        &cube.mesh().into(),
        &Job::new(rect((500.0, 52.0), (501.0, 53.0))),
    )
    .warnings();
    assert!(
        warnings[0].contains("500,52 to 501,53") && warnings[0].contains("0,0 to 4,4"),
        "{warnings:?}"
    );

    let above = Region::from(rect((1.0, 1.0), (2.0, 2.0))).and(plane(0.0, 0.0, 1.0, -9.0));
    assert_eq!(only(&cube.mesh().into(), &Job::new(above)).miss(), None);

    let job = Job::new(rect((1.0, 1.0), (2.0, 2.0)));
    cube.positions[0] = [f32::NAN; 3];
    let lost = cube
        .triangles
        .iter()
        .filter(|corners| corners.contains(&0))
        .count() as u64;
    for clipper in engines() {
        let each = Job::each([rect((1.0, 1.0), (2.0, 2.0)), rect((9.0, 9.0), (10.0, 10.0))]);
        for job in [&job, &each] {
            assert!(
                clipper
                    .run(&cube.mesh().into(), job)
                    .all(|part| part.unwrap().dropped() == lost)
            );
        }
        let mut torn = cube.clone();
        torn.triangles[5][1] = 8;
        let found = clipper.run(&torn.mesh().into(), &job).next().unwrap();
        assert!(matches!(found, Err(Error::BadIndex { primitive: 5, .. })));
    }
}
