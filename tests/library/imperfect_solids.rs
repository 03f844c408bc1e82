//! Closed solids that cross themselves or each other, have folds or have seams.

use fastrand::Rng;
use outcode::glam::{DVec3, Vec3};
use outcode::{Clipper, Grid, Keep, Solid, Volume, samples};

use crate::support::*;

/// An upright prism over an outline, which may cross itself.
fn prism(outline: &[[f32; 2]], [low, high]: [f32; 2]) -> Sample {
    let count = outline.len() as u32;
    let ring = |z: f32| outline.iter().map(move |&[x, y]| [x, y, z]);
    let sides = (0..count).flat_map(|a| {
        let b = (a + 1) % count;
        [[a, b, b + count], [a, b + count, a + count]]
    });
    let lids = (2..count).flat_map(|c| [[0, c, c - 1], [count, count + c - 1, count + c]]);
    Sample {
        positions: ring(low).chain(ring(high)).collect(),
        triangles: sides.chain(lids).collect(),
    }
}

fn volume_of(solid: &Solid) -> f64 {
    let (positions, triangles) = solid.to_triangles();
    area_and_volume(&positions, &triangles).1
}

#[test]
fn an_outline_that_crosses_itself_is_covered_as_often_as_it_winds() {
    // A square, and beside it a loop that runs the other way. Their crossing is no single.
    let bow = [
        [0., 0.],
        [7., 0.],
        [7., 3.],
        [8., 2.],
        [8., 0.],
        [6., 3.],
        [0., 3.],
    ];
    let (body, above) = (prism(&bow, [0.0, 2.0]), plane(0.0, 0.0, 1.0, -1.0).into());
    let solid = Clipper::cpu()
        .clip_solid(&body.mesh(), &above, Keep::Inside)
        .unwrap();
    manifold(&solid, "");
    assert_verified(&body, &above, Keep::Inside, &solid);
    let area = area_and_volume(solid.caps().positions(), solid.caps().triangles()).0;
    assert!((area - (20.25 + 1.75)).abs() < 1e-5, "{area}");
}

/// A few bodies on top of each other. With an odd seed, all their corners are on a lattice.
fn tangled_bodies(seed: u64, random: &mut Rng) -> Sample {
    let corner = |random: &mut Rng| match seed % 2 {
        0 => point(random, 2.0),
        _ => lattice_point(random, 2),
    };
    let body = |random: &mut Rng| {
        let [a, b] = [(); 2].map(|()| Vec3::from(corner(random)));
        match random.u8(..3) {
            0 => block(a.min(b), a.max(b) + 1.0),
            1 => {
                let outline = (0..random.usize(4..12))
                    .map(|_| corner(random))
                    .map(|[x, y, _]| [x, y]);
                prism(&Vec::from_iter(outline), [a.z.min(b.z), a.z.max(b.z) + 1.0])
            }
            _ => {
                let mut torus = samples::torus(6, 4);
                torus.positions.fill_with(|| corner(random));
                torus
            }
        }
    };
    together(&Vec::from_iter(
        (0..random.usize(1..=3)).map(|_| body(random)),
    ))
}

#[test]
fn every_cut_and_tile_of_tangled_bodies_is_verified() {
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let (all, clipper) = (tangled_bodies(seed, &mut random), Clipper::cpu());
        let check = |volume: &Volume, keep, solid: &Solid| {
            let found = outcode::verify::verify(&all.mesh(), volume, keep, &solid.into()).unwrap();
            assert!(found.passed(), "seed {seed}, {keep:?}, {volume:?}: {found}");
            manifold(solid, &format!("seed {seed}, {keep:?}, {volume:?}"));
            volume_of(solid)
        };
        let whole = area_and_volume(&all.positions, &all.triangles).1;
        for volume in [
            cube(1.0),
            lattice_plane(&mut random).into(),
            random_volume(&mut random, 3, 0.5),
        ] {
            let (inside, outside) = clipper.split_solid(&all.mesh(), &volume).unwrap();
            let sum =
                check(&volume, Keep::Inside, &inside) + check(&volume, Keep::Outside, &outside);
            assert!(
                (sum - whole).abs() < 1e-3,
                "seed {seed}: {sum} is not {whole}"
            );
        }

        let grid = Grid::dividing([-4.0; 3], [4.0, 5.0, 4.1], [2, 3, 3]).unwrap();
        let tiles = clipper.solid_tiles(&all.mesh(), &grid).map(|tile| {
            let (cell, solid) = tile.unwrap();
            let volume = Volume::from_box(
                grid.corner(cell),
                grid.corner(cell.map(|number| number + 1)),
            );
            check(&volume.unwrap(), Keep::Inside, &solid)
        });
        let sum: f64 = tiles.sum();
        assert!(
            (sum - whole).abs() < 1e-3,
            "seed {seed}: {sum} is not {whole}"
        );
    }
}

#[test]
fn a_folded_sliver_goes_with_its_flat_face() {
    // The base has a vertex beyond its own edge, on it, or just within it.
    for y in [-1e-3, 0.0, 1e-3] {
        let body = Sample {
            positions: vec![
                [0., 0., 0.],
                [10., 0., 0.],
                [0., 10., 0.],
                [0., 0., 10.],
                [5., y, 0.],
            ],
            triangles: vec![
                [0, 4, 1],
                [0, 2, 4],
                [4, 2, 1],
                [0, 1, 3],
                [1, 2, 3],
                [2, 0, 3],
            ],
        };
        for up in [1.0, -1.0] {
            let (inside, outside) = Clipper::cpu()
                .split_solid(&body.mesh(), &plane(0.0, 0.0, up, 0.0).into())
                .unwrap();
            let counts = [inside, outside].map(|side| side.to_triangles().1.len());
            assert_eq!(counts, if up > 0.0 { [6, 0] } else { [0, 6] }, "{y}");
        }
        for wall in [-1.0, 0.0, -1e-4] {
            let grid = Grid::covering([-3.0; 3], [11.0; 3], [3.0; 3], [0.5, wall, 0.0]).unwrap();
            for tile in Clipper::cpu().solid_tiles(&body.mesh(), &grid) {
                let (cell, solid) = tile.unwrap();
                manifold(&solid, "");
                // Only a wall that runs along the fold may cut it off its face.
                let is_fold = solid
                    .surface()
                    .positions()
                    .iter()
                    .all(|position| position[1] <= 0.0 && position[2] == 0.0);
                assert!(
                    volume_of(&solid) > 1e-9 || is_fold && f64::from(y) < wall,
                    "{y}, {wall}: {cell:?} is a sheet"
                );
            }
        }
    }
}

/// A cylinder whose last column is where `sin` puts a whole turn.
fn seamed_cylinder() -> Sample {
    let angles = (0..=12).map(|step| f64::from(step) * std::f64::consts::TAU / 12.0);
    let outline = Vec::from_iter(angles.map(|angle| [angle.cos() as f32, angle.sin() as f32]));
    let mut cylinder = prism(&outline, [0.0, 2.0]);
    cylinder.triangles.retain(|corners| {
        !(corners.iter().any(|c| c % 13 == 0)
            && corners.iter().any(|c| c % 13 == 12)
            && corners.iter().all(|c| c % 13 % 12 == 0))
    });
    cylinder
}

#[test]
fn ends_within_rounding_are_one() {
    let (body, clipper) = (seamed_cylinder(), Clipper::cpu());
    assert!(!open_edges(by_position(&body.positions, &body.triangles)).is_empty());
    assert!(clipper.inspect(&body.mesh()).unwrap().is_closed());

    let above = plane(0.0, 0.0, 1.0, -0.7).into();
    let half = clipper
        .clip_solid(&body.mesh(), &above, Keep::Inside)
        .unwrap();
    let grid = Grid::dividing([-1.0, -1.0, 0.0], [1.0, 1.0, 2.0], [3, 1, 3]).unwrap();
    let tiles = clipper
        .solid_tiles(&body.mesh(), &grid)
        .map(|tile| tile.unwrap().1);
    for solid in tiles.chain([half]) {
        assert_eq!((solid.caps().bridged(), solid.caps().unclosed()), (0, 0));
        // As a program that welds to a few digits sees it.
        let coarse = |position: &[f32; 3]| position.map(|x| (x * 1e5).round() as i32);
        let places = Vec::from_iter(solid.caps().positions().iter().map(coarse));
        for corners in solid.caps().triangles() {
            let [a, b, c] = corners.map(|vertex| places[vertex as usize]);
            assert!(a != b && b != c && c != a, "a sliver is over the seam");
        }
    }
    let layer = clipper
        .sections(&body.mesh(), DVec3::Z, &[0.7])
        .unwrap()
        .remove(0);
    assert_eq!(
        (
            layer[0].closed,
            layer[0].points.len(),
            layer[0].bridges.count
        ),
        (true, 24, 0)
    );
}

#[test]
fn a_cap_has_no_thin_triangle_that_its_outline_does_not_force() {
    // A sweep along a ring fans out from each end of its hole.
    let body = samples::torus(64, 8);
    let solid = Clipper::cpu()
        .clip_solid(
            &body.mesh(),
            &plane(0.0, 0.0, 1.0, -0.65).into(),
            Keep::Inside,
        )
        .unwrap();
    let caps = solid.caps();
    let is_thin = |corners: &&[u32; 3]| {
        let [a, b, c] =
            corners.map(|vertex| Vec3::from(caps.positions()[vertex as usize]).as_dvec3());
        [[a, b, c], [b, c, a], [c, a, b]]
            .iter()
            .any(|&[a, b, c]| (b - a).angle_between(c - a) < 1f64.to_radians())
    };
    let share =
        caps.triangles().iter().filter(is_thin).count() as f64 / caps.triangles().len() as f64;
    assert!(share < 0.02, "{share}");
}
