//! A mesh diced on a grid.

use fastrand::Rng;
use outcode::glam::{DVec3, Vec3};
use outcode::{Clipper, Error, Grid, Indices, Job, Keep, Mesh, Primitive, Shifted, Source, Volume};

use crate::support::*;

fn random_grid(random: &mut Rng) -> Grid {
    let size = Vec3::from(point(random, 0.2)).as_dvec3() + 0.45;
    Grid::covering(
        [-2.2, -1.6, -1.0],
        [1.0, 1.6, 1.6],
        size,
        point(random, 1.0).map(f64::from),
    )
    .unwrap()
}

#[test]
fn neighbours_meet_bit_for_bit_and_each_vertex_knows_its_sources() {
    for seed in 0..6 {
        let mut random = Rng::with_seed(seed);
        // So coarse that one triangle reaches over several cells.
        let (torus, grid) = (lumpy_torus(&mut random, 10), random_grid(&mut random));
        let dice = |clipper: Clipper| {
            clipper
                .tiles(&torus.mesh(), &grid)
                .collect::<Result<Vec<_>, _>>()
                .unwrap()
        };
        let tiles = dice(Clipper::cpu());
        assert!(tiles.len() > 30 && tiles.is_sorted_by(|a, b| a.0 < b.0));
        assert!(seed != 0 || dice(Clipper::gpu(gpu())) == tiles);

        let (mut all, mut area) = (Vec::new(), 0.0);
        for (cell, tile) in &tiles {
            let [low, high] =
                [*cell, cell.map(|number| number + 1)].map(|cell| grid.corner(cell).as_vec3());
            let mixed = tile.interpolate(torus.positions.as_flattened(), 3).unwrap();
            for (&position, mixed) in tile.positions().iter().zip(mixed.chunks(3)) {
                let position = Vec3::from(position);
                assert!(
                    position.clamp(low, high) == position
                        && position.distance(Vec3::from_slice(mixed)) < 1e-5
                );
            }
            for (triangle, &source) in tile.triangles().iter().zip(tile.sources()) {
                let blends = triangle.iter().filter_map(|&vertex| {
                    tile.blends()
                        .get((vertex as usize).checked_sub(tile.kept_vertices().len())?)
                });
                assert!(
                    blends
                        .flat_map(|blend| blend.vertices)
                        .all(|vertex| torus.triangles[source as usize].contains(&vertex))
                );
            }
            area += area_and_volume(tile.positions(), tile.triangles()).0;
            all.extend(by_position(tile.positions(), tile.triangles()));
        }
        assert!(open_edges(all).is_empty(), "seed {seed}");
        assert!((area / area_and_volume(&torus.positions, &torus.triangles).0 - 1.0).abs() < 1e-5);
    }
}

#[test]
fn capped_tiles_are_manifolds_that_add_up_to_the_solid() {
    for seed in seeds(12) {
        let mut random = Rng::with_seed(seed);
        let torus = lumpy_torus(&mut random, 8 + 4 * (seed % 12) as u16);
        // The finest grid has cells that are wholly within the tube.
        let grid = if seed == 0 {
            Grid::dividing([-2.2, -1.6, -0.6], [1.0, 1.6, 0.6], [16, 16, 6]).unwrap()
        } else {
            random_grid(&mut random)
        };
        let (mut volume, mut buried) = (0.0, 0);
        for tile in Clipper::cpu().solid_tiles(&torus.mesh(), &grid) {
            let (cell, solid) = tile.unwrap();
            let ((positions, triangles), caps) = (solid.to_triangles(), solid.caps());
            assert!(is_manifold(&triangles), "seed {seed}, {cell:?}");
            for (triangle, &plane) in caps.triangles().iter().zip(caps.planes()) {
                let (axis, side) = (usize::from(plane / 2), i64::from(plane % 2));
                let wall = grid.corner(cell.map(|number| number + side))[axis] as f32;
                assert!(
                    triangle
                        .iter()
                        .all(
                            |&vertex| (caps.positions()[vertex as usize][axis] - wall).abs() < 1e-5
                        )
                );
                assert_eq!(
                    caps.normals()[triangle[0] as usize][axis],
                    (2 * side - 1) as f32
                );
            }
            volume += area_and_volume(&positions, &triangles).1;
            buried += usize::from(solid.surface().is_empty());
        }
        assert!(
            (volume / area_and_volume(&torus.positions, &torus.triangles).1 - 1.0).abs() < 1e-5
        );
        assert!(seed != 0 || buried > 0);
    }
}

#[test]
fn a_soup_with_faces_in_the_walls_gives_closed_tiles_and_no_sheets() {
    let corners = [
        block_soup(Vec3::ZERO, Vec3::new(3.0, 2.0, 1.0)),
        block_soup(Vec3::new(0.0, 3.0, 1.0), Vec3::new(1.5, 4.0, 4.0)),
    ]
    .concat();
    let (mesh, grid) = (
        Mesh::triangles(&corners, Indices::SOUP).unwrap(),
        Grid::dividing([-1.0; 3], [5.0; 3], [6; 3]).unwrap(),
    );
    let measure = |tile: Result<(_, outcode::Solid), Error>| {
        let (positions, triangles) = tile.unwrap().1.to_triangles();
        assert!(open_edges(by_position(&positions, &triangles)).is_empty());
        let (area, volume) = area_and_volume(&positions, &triangles);
        [area, 2.0 * volume].map(|measure| (measure * 1e3).round() / 1e3)
    };
    let measures = Vec::from_iter(Clipper::cpu().solid_tiles(&mesh, &grid).map(measure));
    let count = |wanted| measures.iter().filter(|&&own| own == wanted).count();
    assert_eq!(
        (measures.len(), count([6.0, 2.0]), count([4.0, 1.0])),
        (12, 9, 3)
    );
}

#[test]
fn what_lies_in_a_wall_goes_to_the_higher_cell_alone() {
    let (clipper, grid) = (
        Clipper::cpu(),
        Grid::dividing([0.0; 3], [2.0; 3], [2, 2, 2]).unwrap(),
    );
    let corners = [[1.0, 0.2, 0.2], [1.0, 0.8, 0.2], [1.0, 0.2, 0.8]];
    let (on_a_crease, far_corner) = ([[1.0, 1.0, 0.1], [1.0, 1.0, 0.9]], [[2.0; 3]]);
    for (mesh, cell) in [
        (Mesh::triangles(&corners, Indices::SOUP), [1, 0, 0]),
        (Mesh::lines(&on_a_crease, Indices::SOUP), [1, 1, 0]),
        (Mesh::points(&far_corner), [1, 1, 1]),
    ] {
        let tiles = clipper
            .tiles(&mesh.unwrap(), &grid)
            .map(|tile| tile.map(|(cell, part)| (cell, part.counts().accepted)));
        assert_eq!(tiles.collect::<Result<Vec<_>, _>>().unwrap(), [(cell, 1)]);
    }
}

#[test]
fn a_cloud_sorted_into_cells_gives_the_tiles_that_the_shaders_halve_it_into() {
    for seed in 0..6 {
        let mut random = Rng::with_seed(seed);
        let overlap = [0.0, 0.1, 0.7][seed as usize % 3];
        let grid = random_grid(&mut random).with_overlap(overlap).unwrap();
        // A third are on a wall or at the end of a margin, and some are beyond the grid.
        let position = |number: usize| {
            let corner = grid.corner([0; 3].map(|_| random.i64(-3..3)));
            let on_wall = corner + overlap * f64::from(random.i8(-1..=1));
            match number % 3 {
                _ if number == 7 => [f64::NAN; 3],
                0 => on_wall.into(),
                _ => point(&mut random, 3.0).map(f64::from),
            }
        };
        let doubles = Vec::from_iter((0..300).map(position));
        let (shifted, job) = (Shifted::new(&doubles), Job::tiles(grid.clone()));
        let source = if seed < 3 {
            Source::from(&shifted)
        } else {
            Source::new(shifted.positions())
        };
        let source = source.with(Primitive::Points, Indices::SOUP).unwrap();
        let dice =
            |clipper: Clipper| Vec::from_iter(clipper.run(&source, &job).map(Result::unwrap));
        let tiles = dice(Clipper::cpu());
        assert!(
            tiles.len() > 30 && tiles == dice(Clipper::gpu(gpu())),
            "seed {seed}"
        );
    }
}

#[test]
fn a_tile_with_a_margin_is_the_capped_cut_by_its_larger_box() {
    let (clipper, mut random) = (Clipper::cpu(), Rng::with_seed(3));
    let torus = lumpy_torus(&mut random, 14);
    for overlap in [0.1, 0.9] {
        let grid = Grid::covering([-3.0; 3], [3.0; 3], [0.8, 1.1, f64::INFINITY], [0.1; 3]);
        let grid = grid.unwrap().with_overlap(overlap).unwrap();
        let tiles = Vec::from_iter(
            clipper
                .solid_tiles(&torus.mesh(), &grid)
                .map(Result::unwrap),
        );
        assert!(tiles.len() > 8);
        for (cell, tile) in tiles {
            let [low, high] = [cell, cell.map(|number| number + 1)].map(|cell| grid.corner(cell));
            let larger = Volume::from_box(low - overlap, high + overlap).unwrap();
            let right = clipper
                .clip_solid(&torus.mesh(), &larger, Keep::Inside)
                .unwrap();
            let [own, right] = [tile, right].map(|solid| solid.into_arrays(&torus.mesh()).unwrap());
            let [own, right] =
                [own, right].map(|own| area_and_volume(&own.positions, own.indices.as_chunks().0));
            assert!(
                (own.0 - right.0).abs() + (own.1 - right.1).abs() < 1e-4,
                "{cell:?}"
            );
        }
    }
}

#[test]
fn a_point_on_a_wall_at_a_decimal_goes_to_the_higher_cell() {
    let decimal = |hundredths: i32| f64::from(hundredths) / 100.0;
    let points = Vec::from_iter((0..30).map(|number| [decimal(7 + 30 * number), 0.0, 0.0]));
    let shifted = Shifted::new(&points);
    let source = Source::from(&shifted)
        .with(Primitive::Points, Indices::SOUP)
        .unwrap();
    let grid = Grid::covering(points[0], [9.0, 0.0, 0.0], [0.3; 3], points[0]).unwrap();
    let tiles = Vec::from_iter(
        Clipper::cpu()
            .run(&source, &Job::tiles(grid))
            .map(|tile| tile.unwrap().cell()[0]),
    );
    assert_eq!(tiles, Vec::from_iter(0..30));
}

#[test]
fn bad_grids_and_bad_meshes_are_errors() {
    assert!(matches!(
        Grid::dividing([0.0; 3], [1.0; 3], [1024, 1024, 2]),
        Err(Error::TooLarge(_))
    ));
    assert!(matches!(
        Grid::dividing([0.0; 3], [1.0; 3], [1, 0, 1]),
        Err(Error::BadVolume(_))
    ));
    assert!(matches!(
        Grid::covering([0.0; 3], [1.0; 3], [1e-320; 3], DVec3::NEG_ONE),
        Err(Error::TooLarge(_))
    ));
    assert!(matches!(
        Grid::covering([0.0; 3], [1.0; 3], [1.0, f64::NAN, 1.0], [0.0; 3]),
        Err(Error::BadVolume(_))
    ));

    let (clipper, grid) = (
        Clipper::cpu(),
        Grid::dividing([0.0; 3], [1.0; 3], [2, 2, 2]).unwrap(),
    );
    let tiles = Vec::from_iter(clipper.tiles(
        &Mesh::triangles(&[[0.0; 3]; 2], &[0u32, 1, 2]).unwrap(),
        &grid,
    ));
    assert!(matches!(tiles[..], [Err(Error::BadIndex { .. })]));
}
