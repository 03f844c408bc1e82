//! Small cases with answers that can be worked out on paper.

use outcode::glam::dvec4;
use outcode::reference::{clip_triangle_by_plane, sutherland_hodgman};
use outcode::{Frustum, Indices, Keep, Mesh, Positions, Primitive, Volume};

use crate::support::*;

const TRIANGLE: [[f32; 3]; 3] = [[0.0, 0.0, 1.0], [0.0, 0.0, -1.0], [-1.0, 0.0, -1.0]];

#[test]
fn a_triangle_with_two_vertices_inside_gives_two() {
    let mesh = Mesh::triangles(&TRIANGLE, Indices::SOUP).unwrap();
    for clipper in all_engines() {
        let clipped = checked_clip(
            &clipper,
            &mesh,
            &plane(0.0, 0.0, -1.0, 0.0).into(),
            Keep::Inside,
        );
        assert_eq!(clipped.sources(), [0, 0]);
        assert_eq!(clipped.kept_vertices(), [1, 2]);
        assert_eq!(
            clipped.positions()[2..],
            [[0.0, 0.0, 0.0], [-0.5, 0.0, 0.0]]
        );
        assert_eq!(
            clipped.interpolate(&[0.0, 10.0, 30.0], 1).unwrap(),
            [10.0, 30.0, 5.0, 15.0]
        );
        assert_eq!((clipped.counts().cut, clipped.counts().accepted), (1, 0));
    }
}

#[test]
fn a_homogeneous_segment_is_cut_before_the_divide() {
    let right = plane(1.0, 0.0, 0.0, 0.0).into();
    for clipper in all_engines() {
        for (start, t, w) in [
            ([-1.0, 0.0, 0.0, 1.0], 0.5, 1.0),
            ([-2.0, 0.0, 0.0, 2.0], 2.0 / 3.0, 4.0 / 3.0),
        ] {
            let ends = [start, [1.0, 0.0, 0.0, 1.0]];
            let clipped = checked_clip(
                &clipper,
                &Mesh::lines(&ends, Indices::SOUP).unwrap(),
                &right,
                Keep::Inside,
            );
            let cut = clipped.positions()[clipped.lines()[0][0] as usize];
            assert_eq!(cut[..3], [0.0; 3]);
            assert!((cut[3] - w).abs() < 1e-6);
            assert!((clipped.interpolate(&[0.0, 1.0], 1).unwrap()[1] - t).abs() < 1e-6);
        }
    }
}

#[test]
fn outcodes_reject_on_and_and_accept_on_or() {
    // Left 1, right 2, below 4, above 8.
    let window = Volume::from_box([0.0, 0.0, -1.0], [4.0, 4.0, 1.0]).unwrap();
    for (start, end, codes, rejected, visible) in [
        ([5.0, 5.0], [6.0, -1.0], [0b1010, 0b0110], 1, 0),
        ([2.0, 5.0], [5.0, 2.0], [0b1000, 0b0010], 0, 1),
        ([1.0, -1.0], [5.0, 3.0], [0b0100, 0b0010], 0, 1),
        ([3.0, -3.0], [7.0, 1.0], [0b0100, 0b0010], 0, 0),
        ([0.0, 0.0], [4.0, 4.0], [0, 0], 0, 1),
    ] {
        let ends = [start, end].map(|[x, y]| [x, y, 0.0]);
        assert_eq!(ends.map(|end| window.outcode(end).unwrap().bits()), codes);
        for clipper in all_engines() {
            let clipped = checked_clip(
                &clipper,
                &Mesh::lines(&ends, Indices::SOUP).unwrap(),
                &window,
                Keep::Inside,
            );
            assert_eq!(
                (clipped.counts().rejected, clipped.len()),
                (rejected, visible)
            );
        }
    }
}

#[test]
fn the_one_plane_special_case_is_sutherland_hodgman() {
    let above = dvec4(0.0, 0.0, 1.0, 0.0);
    for case in 0..27 {
        let height = |corner: u32| f64::from(case / 3u32.pow(corner) % 3) - 1.0;
        let triangle = [
            dvec4(0.0, 0.0, height(0), 1.0),
            dvec4(2.0, 0.0, height(1), 1.0),
            dvec4(0.0, 2.0, height(2), 1.0),
        ];
        let polygon = sutherland_hodgman(&triangle, &[above]);
        let pieces = clip_triangle_by_plane(triangle, above);
        assert_eq!(
            pieces.len(),
            polygon.len().saturating_sub(2),
            "{triangle:?}"
        );
        for [a, b, c] in pieces {
            assert!([a, b, c].iter().all(|corner| polygon.contains(corner)));
            assert!((b - a).truncate().cross((c - a).truncate()).z > 0.0);
        }
    }
}

#[test]
fn on_the_plane_is_inside_and_touching_gives_nothing() {
    let lying = [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0, 0.0, 1.0]];
    let touching = [
        // By a vertex, by an edge, and by an edge that runs past the face.
        [[1.0, 0.0, 0.0], [2.0, 1.0, 0.0], [2.0, 0.0, 1.0]],
        [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [2.0, 0.0, 1.0]],
        [[1.0, -4.0, 0.0], [1.0, 5.0, 0.0], [2.0, 0.0, 1.0]],
        // An edge across the cube's edge; the face along its edge, and on its corner.
        [[0.0, 2.0, 0.0], [3.0, -1.0, 0.0], [3.0, 3.0, 1.0]],
        [[-1.0, 3.0, -7.0], [5.0, -3.0, -7.0], [1.0, 1.0, 9.0]],
        [[7.0, -2.0, -2.0], [-2.0, 7.0, -2.0], [-2.0, -2.0, 7.0]],
    ];
    for clipper in all_engines() {
        let kept = checked_clip(
            &clipper,
            &Mesh::triangles(&lying, Indices::SOUP).unwrap(),
            &cube(1.0),
            Keep::Inside,
        );
        assert_eq!(kept.positions(), lying);
        let mesh = Mesh::triangles(touching.as_flattened(), Indices::SOUP).unwrap();
        assert_eq!(
            checked_clip(&clipper, &mesh, &cube(1.0), Keep::Inside).sources(),
            [0u32; 0],
            "{clipper:?}"
        );
    }
}

#[test]
fn a_triangle_can_have_a_corner_for_each_of_32_planes() {
    let side = |k: i32| {
        let (sin, cos) = (f64::from(k) * std::f64::consts::TAU / 32.0).sin_cos();
        plane(cos, sin, 0.0, 1.0)
    };
    let prism = Volume::new((0..32).map(side)).unwrap();
    let corners = [[-9.0, -6.0, 0.0], [9.0, -6.0, 1.0], [0.0, 11.0, 2.0]];
    let mesh = Mesh::triangles(&corners, Indices::SOUP).unwrap();
    for (clipper, keep) in engines_and_sides() {
        let pieces = if keep == Keep::Inside { 30 } else { 35 };
        assert_eq!(checked_clip(&clipper, &mesh, &prism, keep).len(), pieces);
    }
}

#[test]
fn a_triangle_through_w_zero_keeps_only_what_is_in_front() {
    // The last vertex is behind the eye. Divided first, it would land at (0, 0.5).
    let corners = [
        [-1.0, -1.0, 1.0, 2.0],
        [1.0, -1.0, 1.0, 2.0],
        [0.0, -1.0, -3.0, -2.0],
    ];
    let volume = Volume::from_frustum(Frustum::clip_space()).unwrap();
    for clipper in all_engines() {
        let clipped = checked_clip(
            &clipper,
            &Mesh::triangles(&corners, Indices::SOUP).unwrap(),
            &volume,
            Keep::Inside,
        );
        assert_eq!(clipped.positions()[2..].len(), 2);
        for &[x, y, z, w] in &clipped.positions()[2..] {
            assert_eq!([x.abs(), y, z, w], [0.75, -1.0, 0.0, 1.0]);
        }
    }
}

#[test]
fn what_is_not_finite_is_dropped_and_counted() {
    let positions = [
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.0, 1.0, 0.0],
        [f32::NAN, 0.0, 0.0],
        [0.0, 0.0, f32::NEG_INFINITY],
        [9.0, 0.0, 0.0],
    ];
    let triangles = [[0u32, 1, 3], [0, 1, 2], [4, 5, 5], [5, 5, 5], [3, 4, 3]];
    let mesh = Mesh::triangles(&positions, &triangles).unwrap();
    // With 8 or 32 copies of a plane, a sound vertex's outcode is all ones too.
    for copies in [1, 6, 8, 32] {
        let volume = Volume::new(vec![plane(-1.0, 0.0, 0.0, 2.0); copies]).unwrap();
        for (clipper, keep) in engines_and_sides() {
            for mesh in [mesh.clone(), mesh.clone().prepared()] {
                let clipped = checked_clip(&clipper, &mesh, &volume, keep);
                assert_eq!(
                    clipped.sources(),
                    [if keep == Keep::Inside { 1 } else { 3 }]
                );
                assert_eq!(clipped.counts().dropped, 3);
            }
        }
    }
}

#[test]
fn no_planes_keep_everything_and_no_primitives_give_nothing() {
    let nothing: &[[f32; 3]] = &[];
    for clipper in all_engines() {
        let mesh = Mesh::triangles(&TRIANGLE, Indices::SOUP).unwrap();
        assert_eq!(
            checked_clip(&clipper, &mesh, &Volume::new([]).unwrap(), Keep::Inside).positions(),
            TRIANGLE
        );
        let empty = Mesh::triangles(nothing, Indices::SOUP).unwrap();
        for empty in [empty.clone(), empty.prepared()] {
            assert!(checked_clip(&clipper, &empty, &cube(1.0), Keep::Inside).is_empty());
        }
    }
}

#[test]
fn every_layout_of_a_mesh_gives_the_same_primitives() {
    let torus = lumpy_torus(&mut fastrand::Rng::with_seed(1), 24);
    let narrow = Vec::from_iter(
        torus
            .triangles
            .as_flattened()
            .iter()
            .map(|&vertex| vertex as u16),
    );
    let padded = Vec::from_iter(
        torus
            .positions
            .iter()
            .flat_map(|&[x, y, z]| [f32::NAN, 7.0, x, y, z]),
    );
    let corners = torus.corners();
    for clipper in all_engines() {
        let clip =
            |mesh: Mesh<'_>| expanded(&checked_clip(&clipper, &mesh, &cube(0.7), Keep::Inside));
        let expected = clip(torus.mesh());
        assert_eq!(
            clip(Mesh::triangles(&torus.positions, &narrow).unwrap()),
            expected
        );
        assert_eq!(
            clip(Mesh::triangles(&corners, Indices::SOUP).unwrap()),
            expected
        );
        let interleaved = Positions::interleaved(&padded, 5, 2).unwrap();
        assert_eq!(
            clip(Mesh::new(Primitive::Triangles, interleaved, &torus.triangles).unwrap()),
            expected
        );
    }
}

#[test]
fn a_line_through_a_volume_leaves_two_pieces_outside() {
    let ends = [[-3.0, 0.0, 0.0], [5.0, 0.0, 0.0]];
    for clipper in engines() {
        let (inside, outside) = clipper
            .split(&Mesh::lines(&ends, Indices::SOUP).unwrap(), &cube(1.0))
            .unwrap();
        let [enter, leave] = [[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
        assert_eq!(expanded(&inside), [(0, vec![enter, leave])]);
        assert_eq!(
            expanded(&outside),
            [(0, vec![ends[0], enter]), (0, vec![leave, ends[1]])]
        );
    }
}
