//! Footprints and meshes on one small integer grid, where everything coincides, against an oracle in whole numbers.
//!
//! A footprint here is a random set of *wedges*: the quarters of some squares, sheared. So it has holes, islands, corners
//! in a row, and rings that touch. The oracle cuts by one wedge at a time, which the library never does.

use std::collections::HashSet;

use fastrand::Rng;
use outcode::glam::{DVec3, I64Vec2, I64Vec3, IVec3, Vec3};
use outcode::planar::geo_types::{MultiPolygon, Polygon};
use outcode::samples::Sample;
use outcode::{Clipper, Footprint, Job, Keep, Primitive, Region};

use crate::support::*;

/// A point as x, y and z over w, or a plane.
type Four = [i128; 4];

struct Wedges(Vec<[I64Vec2; 3]>);

impl Wedges {
    fn new(random: &mut Rng) -> Self {
        let shears = [
            [1, 0, 0, 1],
            [1, 0, 0, 1],
            [1, 1, 0, 1],
            [1, -1, 1, 1],
            [2, 1, -1, 1],
        ];
        let [a, b, c, d] = shears[random.usize(..shears.len())];
        let place = |at: I64Vec2| I64Vec2::new(a * at.x + b * at.y, c * at.x + d * at.y);
        let (mut wedges, whole_squares) = (Vec::new(), random.bool());
        for square in 0..16 {
            let (middle, is_filled) = (2 * I64Vec2::new(square % 4, square / 4) - 3, random.bool());
            for corner in [[1, 1], [-1, 1], [-1, -1], [1, -1]].map(I64Vec2::from) {
                if square == 5
                    || if whole_squares {
                        is_filled
                    } else {
                        random.bool()
                    }
                {
                    wedges.push([middle, middle + corner, middle + corner.perp()].map(place));
                }
            }
        }
        Self(wedges)
    }

    fn footprint(&self) -> Footprint {
        let polygon = |wedge: &[I64Vec2; 3]| {
            Polygon::new(
                wedge.iter().map(|at| at.as_dvec2().to_array()).collect(),
                Vec::new(),
            )
        };
        Footprint::new(
            MultiPolygon::from_iter(self.0.iter().map(polygon)),
            DVec3::Z,
        )
        .unwrap()
    }

    /// The convex parts of a primitive that are inside and not below `floor`, each with the share of it that counts:
    /// half, on a wall between two wedges. For a solid, a face on an outer wall counts only if it looks outwards.
    fn parts(
        &self,
        corners: &[I64Vec3],
        floor: Option<i64>,
        is_solid: bool,
    ) -> Vec<(f64, Vec<DVec3>)> {
        let sides = |&[a, b, c]: &[I64Vec2; 3]| [[a, b], [b, c], [c, a]];
        let all = HashSet::<_>::from_iter(self.0.iter().flat_map(sides));
        let points = Vec::from_iter(
            corners
                .iter()
                .map(|at| [at.x, at.y, at.z, 1].map(i128::from)),
        );
        let normal = (corners[1] - corners[0]).cross(corners[corners.len() - 1] - corners[0]);
        let part = |wedge: &[I64Vec2; 3]| {
            let (mut part, mut share) = (points.clone(), 1.0);
            for [from, to] in sides(wedge) {
                let inwards = (to - from).perp();
                let plane = [inwards.x, inwards.y, 0, -inwards.dot(from)].map(i128::from);
                part = clip(&part, plane);
                if points.iter().all(|&point| distance(plane, point) == 0) {
                    let looks_in = is_solid && normal.truncate().dot(inwards) > 0;
                    share *= if all.contains(&[to, from]) {
                        0.5
                    } else {
                        f64::from(!looks_in)
                    };
                }
            }
            let part = floor.map_or(part.clone(), |floor| {
                clip(&part, [0, 0, 1, -i128::from(floor)])
            });
            let divided = |[x, y, z, w]: Four| DVec3::new(x as f64, y as f64, z as f64) / w as f64;
            (share, part.into_iter().map(divided).collect())
        };
        self.0.iter().map(part).collect()
    }

    fn contains(&self, point: I64Vec2) -> bool {
        let is_left = |from: I64Vec2, to: I64Vec2| (to - from).perp_dot(point - from) >= 0;
        (self.0.iter()).any(|&[a, b, c]| is_left(a, b) && is_left(b, c) && is_left(c, a))
    }
}

fn distance(plane: Four, point: Four) -> i128 {
    (0..4).map(|axis| plane[axis] * point[axis]).sum()
}

fn clip(polygon: &[Four], plane: Four) -> Vec<Four> {
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, there) = (distance(plane, from), distance(plane, to));
        kept.extend((here >= 0).then_some(from));
        if here.signum() * there.signum() < 0 {
            kept.push([0, 1, 2, 3].map(|axis| from[axis] * there.abs() + to[axis] * here.abs()));
        }
    }
    kept
}

/// Of a convex polygon: its area, its perimeter, and the volume between it and a height.
fn measures(polygon: &[DVec3], height: f64) -> DVec3 {
    let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let each = edges.map(|(&b, &c)| {
        let (a, normal) = (polygon[0], (b - polygon[0]).cross(c - polygon[0]) / 2.0);
        DVec3::new(
            normal.length(),
            b.distance(c),
            normal.z * ((a + b + c).z / 3.0 - height),
        )
    });
    each.sum()
}

fn corners_of(site: &Site, source: usize, count: usize) -> Vec<I64Vec3> {
    let corners = site.triangles[source][..count].iter();
    Vec::from_iter(corners.map(|&vertex| DVec3::from(site.positions[vertex as usize]).as_i64vec3()))
}

/// The sum of one of [`measures`] over what a piece has of each source.
fn by_source(piece: &Piece, site: &Site, corners: usize, measure: usize) -> Vec<f64> {
    let mut sums = vec![0.0; site.triangles.len()];
    for (indices, &source) in piece.indices.chunks(corners).zip(&piece.sources) {
        let polygon = Vec::from_iter(
            indices
                .iter()
                .map(|&at| DVec3::from(piece.positions[at as usize])),
        );
        sums[source as usize] += measures(&polygon, 0.0)[measure];
    }
    sums
}

fn on_the_grid(sample: &Sample, random: &mut Rng) -> Site {
    Site {
        is_single: random.bool(),
        ..Site::new(sample, |position| position)
    }
}

#[test]
fn triangles_lines_and_points_keep_what_the_oracle_does() {
    let [cpu, gpu] = engines();
    for seed in seeds(60) {
        let random = &mut Rng::with_seed(seed);
        let wedges = Wedges::new(random);
        let mut soup = Vec::from_iter((0..120).map(|_| lattice_point(random, 4)));
        // A quarter of them are upright.
        for [first, second, _] in soup.as_chunks_mut().0.iter_mut().step_by(4) {
            second[..2].copy_from_slice(&first[..2]);
        }
        let site = on_the_grid(&soup_of(soup), random);
        let job = Job::new(wedges.footprint()).with_rest();
        site.assert_verified(&cpu, &job, &format!("seed {seed}"));

        for (kind, measure) in [
            (Primitive::Triangles, 0),
            (Primitive::Lines, 1),
            (Primitive::Points, 0),
        ] {
            let (sides, count) = (site.run(&cpu, kind, &job), kind.corners());
            assert_eq!(sides, site.run(&gpu, kind, &job), "seed {seed}");
            let found = [0, 1].map(|side| by_source(&sides[side], &site, count, measure));
            for (source, (inside, outside)) in found[0].iter().zip(&found[1]).enumerate() {
                let corners = corners_of(&site, source, count);
                let case = format!("seed {seed}: {corners:?}");
                if corners
                    .iter()
                    .all(|corner| corner.truncate() == corners[0].truncate())
                {
                    let has = [0, 1].map(|side| sides[side].sources.contains(&(source as u32)));
                    let is_inside = wedges.contains(corners[0].truncate());
                    assert_eq!(has, [is_inside, !is_inside], "{case}");
                    continue;
                }
                let parts = wedges.parts(&corners, None, false);
                let right: f64 = parts
                    .iter()
                    .map(|(share, part)| share * measures(part, 0.0)[measure])
                    .sum();
                let whole =
                    measures(&Vec::from_iter(corners.iter().map(|at| at.as_dvec3())), 0.0)[measure];
                assert!(
                    (inside - right).abs() < 1e-4,
                    "{case}: {inside}, not {right}"
                );
                assert!(
                    (inside + outside - whole).abs() < 1e-4,
                    "{case}: {inside} and {outside} of {whole}"
                );
            }
        }
    }
}

/// A few boxes and tetrahedra, which may touch and overlap.
fn bodies(random: &mut Rng) -> Sample {
    let body = |_| loop {
        let corners @ [a, b, c, d] = [(); 4].map(|()| Vec3::from(lattice_point(random, 4)));
        let volume = (b - a).cross(c - a).dot(d - a);
        if volume < 0.0 && a.cmpne(b).all() {
            break block(a.min(b), a.max(b));
        } else if volume > 0.0 {
            break Sample {
                positions: corners.map(Into::into).into(),
                triangles: vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
            };
        }
    };
    together(&Vec::from_iter((0..3).map(body)))
}

/// Both sides must be closed, and have the oracle's volume. With no floor, each face must be on the oracle's side.
fn check_solid(sample: &Sample, is_indexed: bool, seed: u64, random: &mut Rng) {
    let (wedges, site, cpu) = (
        Wedges::new(random),
        on_the_grid(sample, random),
        Clipper::cpu(),
    );
    let floor = seed.is_multiple_of(3).then(|| random.i64(-3..=3));
    let above = floor.map(|floor| plane(0.0, 0.0, 1.0, -floor as f64));
    let job = Job::new(
        above
            .into_iter()
            .fold(wedges.footprint().into(), Region::and),
    )
    .capped();
    let sides = site.run(&cpu, Primitive::Triangles, &job.clone().with_rest());
    let case = format!("seed {seed}");
    site.assert_verified(&cpu, &job.clone().with_rest(), &case);
    for (side, keep) in sides.iter().zip([Keep::Inside, Keep::Outside]) {
        let alone = site.cut(&Clipper::gpu(gpu()), &job.clone().keep(keep));
        // After a second cut, its vertices may be numbered differently.
        let corners = |piece: &Piece| {
            Vec::from_iter(piece.indices.iter().map(|&at| piece.positions[at as usize]))
        };
        assert!(corners(&alone) == corners(side), "{case}: {keep:?}");
        let key = |vertex: u32| side.positions[vertex as usize].map(f64::to_bits);
        assert!(
            open_edges(side.triangles().iter().map(|corners| corners.map(key))).is_empty(),
            "{case}"
        );
        assert!(
            !is_indexed || is_manifold(side.triangles()),
            "{case}: {keep:?}"
        );
    }

    let (mut inside, mut whole, mut area) = (0.0, 0.0, 0.0);
    for source in 0..site.triangles.len() {
        let corners = corners_of(&site, source, 3);
        whole += measures(&Vec::from_iter(corners.iter().map(|at| at.as_dvec3())), 0.0).z;
        for (share, part) in wedges.parts(&corners, floor, true) {
            let measures = share * measures(&part, floor.unwrap_or(0) as f64);
            (area, inside) = (area + measures.x, inside + measures.z);
        }
    }
    for (side, right) in sides.iter().zip([inside, whole - inside]) {
        assert!(
            (side.volume() - right).abs() < 1e-3,
            "{case}: {}, not {right}",
            side.volume()
        );
    }
    if floor.is_none() {
        let part = cpu
            .run(&sample.mesh().into(), &job)
            .next()
            .unwrap()
            .unwrap();
        let surface = &part.surfaces()[0];
        let (found, _) = area_and_volume(surface.positions(), surface.triangles());
        assert!(
            (found - area).abs() < 1e-3,
            "{case}: an area of {found}, not {area}"
        );
    }
}

#[test]
fn solids_stay_manifold_and_have_the_oracles_volume() {
    for seed in seeds(150) {
        let random = &mut Rng::with_seed(seed);
        check_solid(&bodies(random), true, seed, random);
    }
}

#[test]
fn a_soup_of_cubes_is_closed_by_position() {
    for seed in seeds(15) {
        let random = &mut Rng::with_seed(seed);
        let is_near = |cell: IVec3| cell.z.abs() < 2 && cell.abs().max_element() < 3;
        check_solid(
            &voxels(|cell| is_near(cell) && random.bool()),
            false,
            seed,
            random,
        );
    }
}
