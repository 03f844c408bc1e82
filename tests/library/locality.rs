//! What a triangle, line or point becomes depends on it and the cut alone.

use fastrand::Rng;
use outcode::glam::{DQuat, DVec3, Vec3};
use outcode::{Clipper, Field, Grid, Job, Plane, Primitive, Region, Volume, samples};

use crate::support::*;

/// A primitive of a result: its part, and the bits of its corners from the least on.
type Bits = ((usize, [i64; 3]), Vec<[u64; 3]>);

/// Sorted, for those whose source is among the first `count`.
fn bits(pieces: &[Piece], kind: Primitive, count: usize) -> Vec<Bits> {
    let mut all = Vec::new();
    for piece in pieces {
        for (corners, &source) in piece.indices.chunks(kind.corners()).zip(&piece.sources) {
            let bits = |&vertex: &u32| piece.positions[vertex as usize].map(f64::to_bits);
            let mut corners = Vec::from_iter(corners.iter().map(bits));
            let least = (0..corners.len())
                .min_by_key(|&first| corners[first])
                .unwrap();
            corners.rotate_left(if kind == Primitive::Triangles {
                least
            } else {
                0
            });
            all.extend(((source as usize) < count).then_some((piece.key, corners)));
        }
    }
    all.sort();
    all
}

/// A block from a thousand to a thousand million units away. It is often level with `place`, so that it is cut too.
fn far_body(random: &mut Rng, place: DVec3) -> Site {
    let distance = 10f64.powi(random.i32(3..=9));
    let way = DVec3::AXES[random.usize(..3)] * [-1.0, 1.0][random.usize(..2)];
    let size = distance / 100.0;
    Site::new(&block([-1.0; 3], [1.1; 3]), |corner| {
        place + distance * way + size * corner
    })
}

/// Those cells of one endless grid that hold this site, and a few more. A far body falls in the outermost.
fn grid_around(random: &mut Rng, place: DVec3, size: f64) -> Grid {
    let [low, high] = [-1.0, 1.0]
        .map(|sign| place + sign * (3.5 + 2.0 * Vec3::from(point(random, 1.0)).abs().as_dvec3()));
    Grid::covering(low, high, [size, 2.0 * size, 4.0 * size], place - 3.0).unwrap()
}

/// Tiles take many small cuts, which are slow on a software adapter, so few of those go to it.
fn engine_for(seed: u64, engines: &[Clipper; 2]) -> &Clipper {
    &engines[usize::from(seed.is_multiple_of(if seed % 3 == 2 { 16 } else { 2 }))]
}

fn random_plane(random: &mut Rng, place: DVec3) -> Plane {
    let normal = match random.bool() {
        true => DVec3::AXES[random.usize(..3)],
        false => Vec3::from(point(random, 1.0)).as_dvec3(),
    };
    Plane::through(place + Vec3::from(point(random, 0.4)).as_dvec3(), normal).unwrap()
}

fn random_region(random: &mut Rng, place: DVec3) -> Region {
    match random.u8(..3) {
        0 => random_plane(random, place).into(),
        1 => Volume::new([(); 3].map(|()| random_plane(random, place)))
            .unwrap()
            .into(),
        _ => Volume::from_box(place - 0.7 - random.f64(), place + 0.1 + random.f64())
            .unwrap()
            .into(),
    }
}

#[test]
fn subsets_that_are_cut_apart_among_far_bodies_have_the_bytes_of_the_whole() {
    let engines = engines();
    for seed in seeds(72) {
        let mut random = Rng::with_seed(seed);
        let (place, is_single) = [(0, true), (0, false), (1, false), (2, false)][random.usize(..4)];
        let place = PLACES[place];
        // A tangle's triangles are several cells wide.
        let sample = if random.bool() {
            lumpy_torus(&mut random, 16)
        } else {
            tangle_and_volume(seed).0
        };
        let whole = Site {
            is_single,
            ..Site::new(&sample, |position| place + 1.01 * position)
        };
        let kind = [
            Primitive::Triangles,
            Primitive::Triangles,
            Primitive::Lines,
            Primitive::Points,
        ][random.usize(..4)];
        let region = random_region(&mut random, place);
        let job = match seed % 3 {
            0 => Job::new(region).with_rest(),
            1 => {
                let level = Field::AtMost("y".into(), place.y + 0.3);
                Job::new(region.and(Field::Sphere(place, 1.3)).and(level)).with_rest()
            }
            _ => Job::new(Region::default()),
        };
        let job = |random: &mut Rng| match seed % 3 {
            2 => job.clone().tiled(grid_around(random, place, 0.9)),
            _ => job.clone(),
        };
        let wanted = bits(
            &whole.run(&engines[0], kind, &job(&mut random)),
            kind,
            usize::MAX,
        );

        let mut order = Vec::from_iter(0..whole.triangles.len() as u32);
        random.shuffle(&mut order);
        let mut found = Vec::new();
        let clipper = engine_for(seed, &engines);
        for subset in order.chunks(random.usize(40..order.len())) {
            let site = whole.only(subset).and(&far_body(&mut random, place));
            found.extend(bits(
                &site.run(clipper, kind, &job(&mut random)),
                kind,
                subset.len(),
            ));
        }
        found.sort();
        assert!(found == wanted && !wanted.is_empty(), "seed {seed}");
    }
}

/// A closed body, and a region whose planes often lie within rounding of its faces.
fn solid_and_region(random: &mut Rng, place: DVec3) -> (Site, Region) {
    if random.bool() {
        let torus = Site::new(&lumpy_torus(random, 16), |position| place + 1.01 * position);
        return (torus, random_region(random, place));
    }
    let turn = match random.bool() {
        true => DQuat::from_rotation_x(std::f64::consts::FRAC_PI_2),
        false => DQuat::from_scaled_axis(Vec3::from(point(random, 2.0)).as_dvec3()),
    };
    let steps = together(&[
        block([-2.0; 3], [2.0, 2.0, 0.0]),
        block([-1.0, -1.0, 1.0], [1.0, 0.0, 2.0]),
    ]);
    let turned = |_| {
        let [a, b, c, d] = lattice_plane(random).coefficients();
        let normal = DVec3::new(a, b, c);
        Plane::through(
            place + turn * (-d * normal / normal.length_squared()),
            turn * normal,
        )
        .unwrap()
    };
    let planes = Vec::from_iter((0..2).map(turned));
    (
        Site::new(&steps, |position| place + turn * position),
        Volume::new(planes).unwrap().into(),
    )
}

#[test]
fn a_capped_body_is_closed_and_has_the_same_bytes_among_far_bodies() {
    let (engines, kind) = (engines(), Primitive::Triangles);
    for seed in seeds(90) {
        let mut random = Rng::with_seed(seed);
        let (place, is_single) = [(0, true), (0, false), (1, false), (2, false)][random.usize(..4)];
        let (place, case) = (PLACES[place], format!("seed {seed}"));
        let (site, region) = solid_and_region(&mut random, place);
        let site = Site { is_single, ..site };
        let job = |random: &mut Rng| match seed % 3 {
            2 => Job::tiles(grid_around(random, place, 1.0)).capped(),
            _ => Job::new(region.clone()).with_rest().capped(),
        };
        let alone = site.run(&engines[0], kind, &job(&mut random));
        assert!(
            alone.iter().all(|piece| is_manifold(piece.triangles())),
            "{case}"
        );
        let volume = site.cut(&engines[0], &Job::new(Region::default())).volume();
        let within = if is_single { 1e-5 } else { 1e-7 };
        let sum: f64 = alone.iter().map(Piece::volume).sum();
        assert!(
            (sum - volume).abs() < within * volume,
            "{case}: {sum}, not {volume}"
        );
        if seed % 3 != 2 {
            site.assert_verified(&engines[0], &job(&mut random), &case);
        }

        let (count, clipper) = (site.triangles.len(), engine_for(seed, &engines));
        let among = site
            .and(&far_body(&mut random, place))
            .run(clipper, kind, &job(&mut random));
        assert!(
            bits(&among, kind, count) == bits(&alone, kind, count),
            "{case}"
        );
    }
}

#[test]
fn sections_have_the_same_bytes_among_far_bodies() {
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let (place, is_single) = [(0, true), (0, false), (2, false)][random.usize(..3)];
        let place = PLACES[place];
        let site = Site {
            is_single,
            ..solid_and_region(&mut random, place).0
        };
        let heights = [-1.0, -1e-5, 0.0, 0.123, 1.0].map(|height| place.z + height);
        let layers = |site: &Site| {
            let sections =
                |source: &outcode::Source<'_>| source.sections(&Clipper::cpu(), DVec3::Z, &heights);
            let mut layers = site.with_source(Primitive::Triangles, sections).unwrap();
            layers.iter_mut().for_each(|layer| {
                layer.retain(|outline| place.distance(outline.points[0].into()) < 9.0)
            });
            layers
        };
        let alone = layers(&site);
        assert!(
            !alone[3].is_empty() && alone == layers(&site.and(&far_body(&mut random, place))),
            "seed {seed}"
        );
        for (layer, height) in alone.iter().zip(heights).filter(|_| !is_single) {
            assert!(
                layer
                    .iter()
                    .flat_map(|outline| &outline.points)
                    .all(|point| point[2] == height)
            );
        }
    }
}

#[test]
fn a_thin_plate_is_halved_wherever_it_lies_on_a_large_site() {
    let middle = Job::new(plane(0.0, 0.0, 1.0, -0.002)).capped();
    for [plate, tower] in [[0.0, 1e4], [1e4, 0.0]] {
        let bodies = [
            block([plate, 0.0, 0.0], [plate + 1.0, 1.0, 0.004]),
            block([tower, 0.0, -9.0], [tower + 8.0, 8.0, -1.0]),
        ];
        let site = Site {
            is_single: true,
            ..Site::new(&together(&bodies), |position| position)
        };
        for clipper in engines() {
            let half = site.cut(&clipper, &middle);
            assert!(is_manifold(half.triangles()) && (half.volume() - 0.002).abs() < 1e-9);
        }
        let layers = Clipper::cpu()
            .sections(&together(&bodies).mesh(), DVec3::Z, &[0.002])
            .unwrap();
        assert_eq!(layers[0].len(), 1);
    }
}

#[test]
fn a_body_a_million_units_away_does_not_lower_a_cap() {
    let torus = samples::torus(48, 24);
    let both = Site::new(&torus, |position| position)
        .and(&Site::new(&torus, |position| position + 1e6 * DVec3::X));
    let site = Site {
        is_single: true,
        ..both
    };
    let top = site.cut(
        &Clipper::cpu(),
        &Job::new(plane(0.0, 0.0, 1.0, -0.3)).capped(),
    );
    let near = top.positions.iter().filter(|position| position[0] < 9.0);
    assert_eq!(
        near.map(|position| position[2]).fold(f64::MAX, f64::min),
        f64::from(0.3f32)
    );
}

#[test]
fn both_sides_of_a_seam_agree_on_a_vertex_that_only_one_of_them_could_tell_is_on_the_plane() {
    // The first vertex is 10⁻⁷ above the plane. That is rounding to its three long faces, and not to the short one.
    let positions = [
        [0.0, 0.0, 1e-7],
        [0.01, 0.0, -0.01],
        [0.0, 0.01, -0.01],
        [-1.0, -1.0, -1.0],
    ];
    let tetrahedron = Sample {
        positions: positions.into(),
        triangles: vec![[0, 1, 2], [0, 2, 3], [0, 3, 1], [1, 3, 2]],
    };
    let soup = soup_of(tetrahedron.corners());
    for mesh in [soup.mesh(), soup.mesh().prepared()] {
        for clipper in engines() {
            let (above, below) = clipper
                .split_solid(&mesh, &plane(0.0, 0.0, 1.0, 0.0).into())
                .unwrap();
            assert_eq!(
                (above.to_triangles().1.len(), below.to_triangles().1.len()),
                (0, 4)
            );
        }
    }
}
