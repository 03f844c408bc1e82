//! Caps and section outlines.

use fastrand::Rng;
use outcode::glam::{IVec3, Vec2, Vec3};
use outcode::{Clipper, Indices, Keep, Mesh, Solid, Volume};

use crate::support::*;

/// How many cells a cell is from the centre: 1 for the innermost eight.
fn ring(cell: IVec3) -> i32 {
    (2 * cell + 1).abs().max_element() / 2 + 1
}

#[track_caller]
fn closed(solid: &Solid) -> Sample {
    let (positions, triangles) = solid.to_triangles();
    assert_eq!(solid.caps().unclosed(), 0);
    assert_eq!(
        open_edges(by_position(&positions, &triangles)).len(),
        0,
        "open edges"
    );
    Sample {
        positions,
        triangles,
    }
}

fn measures(sample: &Sample) -> (f64, f64) {
    area_and_volume(&sample.positions, &sample.triangles)
}

/// `expected` is the area and the volume of the inside, and then of the outside.
#[track_caller]
fn assert_split(solid: &Sample, volume: Volume, expected: [(f64, f64); 2]) {
    for clipper in engines() {
        let (inside, outside) = clipper.split_solid(&solid.mesh(), &volume).unwrap();
        for ((part, keep), (area, content)) in [inside, outside].iter().zip(SIDES).zip(expected) {
            let found = measures(&closed(part));
            assert!(
                (found.0 - area).abs() < 1e-3 && (found.1 - content).abs() < 1e-3,
                "{clipper:?}, {keep:?}: {found:?}"
            );
            assert_verified(solid, &volume, keep, part);
            assert!(*part == clipper.clip_solid(&solid.mesh(), &volume, keep).unwrap());
        }
    }
}

#[test]
fn holes_and_nested_shells_are_capped() {
    let above = || plane(0.0, 0.0, 1.0, -0.5).into();
    let tube = voxels(|cell| ring(cell) == 2 && ring(cell.with_z(0)) == 2);
    assert_split(&tube, above(), [(60.0, 18.0), (84.0, 30.0)]);
    let nested = voxels(|cell| ring(cell) != 2 && ring(cell) < 4);
    assert_split(&nested, above(), [(168.0, 68.0), (216.0, 92.0)]);
}

#[test]
fn a_face_in_a_plane_goes_with_its_solid() {
    let block = voxels(|cell| ring(cell) == 1);
    assert_split(
        &block,
        plane(0.0, 0.0, -1.0, 1.0).into(),
        [(24.0, 8.0), (0.0, 0.0)],
    );
    assert_split(
        &block,
        plane(0.0, 0.0, 1.0, -1.0).into(),
        [(0.0, 0.0), (24.0, 8.0)],
    );
    assert_split(&block, cube(1.0), [(24.0, 8.0), (0.0, 0.0)]);
    // A small box that stands on the block, and one that just fills a hollow.
    assert_split(
        &block,
        Volume::from_box([-0.3, -0.3, 1.0], [0.4, 0.4, 2.0]).unwrap(),
        [(0.0, 0.0), (24.0, 8.0)],
    );
    assert_split(
        &voxels(|cell| ring(cell) == 2),
        cube(1.0),
        [(0.0, 0.0), (120.0, 56.0)],
    );
    // The floor of a pit touches no other part of the cut.
    let pit = voxels(|cell| ring(cell) <= 2 && (cell.z < 0 || ring(cell.with_z(0)) == 2));
    assert_split(
        &pit,
        plane(0.0, 0.0, 1.0, 0.0).into(),
        [(72.0, 24.0), (64.0, 32.0)],
    );
}

#[test]
fn a_volume_may_lie_within_the_solid_or_its_hollow() {
    assert_split(
        &voxels(|cell| ring(cell) <= 2),
        cube(0.5),
        [(6.0, 1.0), (102.0, 63.0)],
    );
    let shell = voxels(|cell| ring(cell) == 2);
    assert_split(&shell, cube(0.5), [(0.0, 0.0), (120.0, 56.0)]);
    assert_split(&shell, cube(1.5), [(78.0, 19.0), (150.0, 37.0)]);
}

#[test]
fn a_body_around_the_volume_is_capped_though_another_crosses_it() {
    let mut corners = voxels(|_| true).corners();
    corners.extend(voxels(|cell| cell.min_element() >= 1 && cell.max_element() <= 2).corners());
    let mesh = Mesh::triangles(&corners, Indices::SOUP).unwrap();
    for clipper in engines() {
        let (inside, outside) = clipper.split_solid(&mesh, &cube(2.0)).unwrap();
        assert_eq!(
            [inside, outside].map(|solid| measures(&closed(&solid)).1.round()),
            [65.0, 455.0]
        );
    }
}

#[test]
fn corners_repeated_planes_and_planes_that_miss() {
    let block = voxels(|cell| ring(cell) == 1);
    let octant = [
        plane(1.0, 0.0, 0.0, 0.0),
        plane(0.0, 1.0, 0.0, 0.0),
        plane(0.0, 0.0, 1.0, 0.0),
    ];
    let idle = [
        plane(0.0, 0.0, 3.0, 0.0),
        plane(1.0, 0.0, 0.0, 9.0),
        plane(1.0, 1.0, 0.0, 0.0),
        plane(0.0, 0.0, 0.0, 1.0),
    ];
    assert_split(
        &block,
        Volume::new(octant).unwrap(),
        [(6.0, 1.0), (24.0, 7.0)],
    );
    assert_split(
        &block,
        Volume::new(idle.into_iter().chain(octant)).unwrap(),
        [(6.0, 1.0), (24.0, 7.0)],
    );
    assert_split(
        &block,
        Volume::new([octant[0], plane(-1.0, 0.0, 0.0, -0.5)]).unwrap(),
        [(0.0, 0.0), (24.0, 8.0)],
    );
    // Four planes meet in the pyramid's tip, at the centre.
    let sides = [
        plane(1.0, 0.0, 2.0, 0.0),
        plane(-1.0, 0.0, 2.0, 0.0),
        plane(0.0, 1.0, 2.0, 0.0),
        plane(0.0, -1.0, 2.0, 0.0),
    ];
    let slopes = 2.0 * 5f64.sqrt();
    assert_split(
        &block,
        Volume::new(sides).unwrap(),
        [(8.0 + slopes, 8.0 / 3.0), (16.0 + slopes, 16.0 / 3.0)],
    );
}

#[test]
fn caps_know_their_plane_and_have_flat_normals_and_true_uvs() {
    let mut random = Rng::with_seed(1);
    let (torus, volume) = (
        lumpy_torus(&mut random, 40),
        random_volume(&mut random, 6, 0.5),
    );
    for (keep, sign) in SIDES.into_iter().zip([-1.0, 1.0]) {
        let solid = Clipper::cpu()
            .clip_solid(&torus.mesh(), &volume, keep)
            .unwrap();
        let caps = solid.caps();
        assert!(caps.planes().is_sorted() && caps.planes().first() != caps.planes().last());
        assert_eq!(open_edges(solid.to_triangles().1).len(), 0, "open by index");
        for (triangle, &number) in caps.triangles().iter().zip(caps.planes()) {
            let plane = volume.planes()[usize::from(number)];
            let normal = sign * Vec3::from_slice(&plane.coefficients().map(|x| x as f32));
            let [a, b, c] = triangle.map(|vertex| Vec3::from(caps.positions()[vertex as usize]));
            let [u, v, w] = triangle.map(|vertex| Vec2::from(caps.uvs()[vertex as usize]));
            assert!(
                [a, b, c]
                    .iter()
                    .all(|&corner| plane.evaluate(corner).abs() < 1e-6)
            );
            assert!(triangle.iter().all(|&vertex| normal.abs_diff_eq(caps.normals()[vertex as usize].into(), 1e-6)));
            let area = (b - a).cross(c - a).dot(normal);
            assert!(area > -1e-7 && ((v - u).perp_dot(w - u) - area).abs() < 1e-6);
        }
    }
}

#[test]
fn an_open_mesh_gets_the_caps_that_close() {
    let mut posts = voxels(|cell| ring(cell) <= 3 && cell.y == 0 && [-2, 1].contains(&cell.x));
    let is_torn = |triangle: &[u32; 3]| {
        triangle
            .iter()
            .all(|&vertex| posts.positions[vertex as usize][0] == 2.0)
    };
    posts.triangles = posts
        .triangles
        .iter()
        .copied()
        .filter(|triangle| !is_torn(triangle))
        .collect();
    let above = plane(0.0, 0.0, 1.0, -0.5).into();
    for clipper in engines() {
        let solid = clipper
            .clip_solid(&posts.mesh(), &above, Keep::Inside)
            .unwrap();
        assert_eq!(solid.caps().unclosed(), 1);
        assert_eq!(
            area_and_volume(solid.caps().positions(), solid.caps().triangles()).0,
            1.0
        );

        // Corners, and the middles of the sides, where their diagonals are cut.
        let outlines = clipper.section(&posts.mesh(), &above).unwrap();
        let shapes = Vec::from_iter(
            outlines
                .iter()
                .map(|outline| (outline.plane, outline.closed, outline.points.len())),
        );
        assert_eq!(shapes, [(0, true, 8), (0, false, 7)]);
        assert!(
            outlines
                .iter()
                .flat_map(|outline| &outline.points)
                .all(|point| point[2] == 0.5)
        );
    }
}

#[test]
fn surfaces_that_cross_themselves_still_close() {
    for seed in 0..12 {
        let (tangle, volume) = tangle_and_volume(seed);
        let corners = tangle.corners();
        let (inside, outside) = Clipper::cpu()
            .split_solid(&Mesh::triangles(&corners, Indices::SOUP).unwrap(), &volume)
            .unwrap();
        assert!(
            (measures(&closed(&inside)).1 + measures(&closed(&outside)).1 - measures(&tangle).1)
                .abs()
                < 1e-3
        );
    }
}

#[test]
fn vertices_a_hair_off_the_plane_leave_a_manifold() {
    // The cosine of a right angle is 6e-17, so whole rings of vertices are just off these planes.
    let torus = outcode::samples::torus(16, 8);
    let quarter = Volume::from_box([0.0, 0.0, 0.5], [2.0; 3]).unwrap();
    for clipper in engines() {
        for keep in SIDES {
            let (_, triangles) = clipper
                .clip_solid(&torus.mesh(), &quarter, keep)
                .unwrap()
                .to_triangles();
            assert!(is_manifold(&triangles));
        }
    }
}

#[test]
fn no_mesh_or_no_planes_need_no_caps() {
    let (block, nothing) = (voxels(|cell| ring(cell) == 1), voxels(|_| false));
    assert_split(&block, Volume::new([]).unwrap(), [(24.0, 8.0), (0.0, 0.0)]);
    assert_split(&nothing, cube(1.0), [(0.0, 0.0); 2]);
}

#[test]
fn a_solid_knows_that_a_larger_mesh_is_not_its_own() {
    let [small, large] = [8, 9].map(|side| outcode::samples::torus(side, side));
    let right = outcode::Plane::new(1.0, 0.0, 0.0, -0.01).unwrap().into();
    let half = outcode::Clipper::cpu().clip_solid(&small.mesh(), &right, Keep::Inside);
    let arrays = half.unwrap().into_arrays(&large.mesh());
    assert!(matches!(arrays, Err(outcode::Error::BadLayout(_))));
}
