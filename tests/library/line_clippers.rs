//! The textbook line clippers, held against each other and the engines.

use fastrand::Rng;
use outcode::glam::{DVec3, DVec4};
use outcode::reference::{alpha_clip, cohen_sutherland, cyrus_beck, liang_barsky};
use outcode::{Indices, Keep, Mesh};

use crate::support::*;

type Segment = [[f64; 3]; 2];

/// On a small lattice, many are parallel to a side, lie in one, pass a corner or have no length.
fn segments(flat: bool) -> Vec<Segment> {
    let mut random = Rng::with_seed(1);
    let mut end = |on_lattice: bool| {
        let [x, y, z] = if on_lattice {
            lattice_point(&mut random, 2)
        } else {
            point(&mut random, 2.0)
        };
        [x, y, if flat { 0.0 } else { z }].map(f64::from)
    };
    (0..4000)
        .map(|k| [end(k % 4 != 0), end(k % 4 != 0)])
        .collect()
}

#[track_caller]
fn assert_agree(found: Option<Segment>, expected: Option<Segment>, segment: Segment) {
    let close = |a: Segment, b: Segment| {
        (0..2).all(|end| DVec3::from(a[end]).abs_diff_eq(b[end].into(), 1e-5))
    };
    assert!(
        found
            .zip(expected)
            .map_or(found == expected, |(a, b)| close(a, b)),
        "{segment:?}: {found:?}, not {expected:?}"
    );
}

#[test]
fn in_2d_they_all_agree() {
    let square = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    let lift = |segment: Option<[[f64; 2]; 2]>| segment.map(|ends| ends.map(|[x, y]| [x, y, 0.0]));
    for segment in segments(true) {
        let (flat, expected) = (
            segment.map(|[x, y, _]| [x, y]),
            liang_barsky(segment, [-1.0; 3], [1.0; 3]),
        );
        assert_agree(
            lift(cohen_sutherland(flat, [-1.0; 2], [1.0; 2])),
            expected,
            segment,
        );
        assert_agree(
            lift(liang_barsky(flat, [-1.0; 2], [1.0; 2])),
            expected,
            segment,
        );
        assert_agree(lift(cyrus_beck(flat, &square)), expected, segment);
    }
}

#[test]
fn in_3d_they_agree_with_every_engine() {
    let segments = segments(false);
    let planes = Vec::from_iter(
        cube(1.0)
            .planes()
            .iter()
            .map(|plane| DVec4::from(plane.coefficients())),
    );
    let expected = Vec::from_iter(
        segments
            .iter()
            .map(|&segment| liang_barsky(segment, [-1.0; 3], [1.0; 3])),
    );
    assert!(
        segments
            .iter()
            .zip(&expected)
            .any(|([start, end], kept)| start == end && kept.is_some())
    );
    for (&segment, &expected) in segments.iter().zip(&expected) {
        assert_agree(
            cohen_sutherland(segment, [-1.0; 3], [1.0; 3]),
            expected,
            segment,
        );
        let by_alpha = alpha_clip(segment.map(|end| DVec3::from(end).extend(1.0)), &planes);
        assert_agree(
            by_alpha.map(|ends| ends.map(|end| end.truncate().into())),
            expected,
            segment,
        );
    }

    let ends = Vec::from_iter(
        segments
            .as_flattened()
            .iter()
            .map(|end| end.map(|x| x as f32)),
    );
    for clipper in all_engines() {
        let mut found = vec![None; segments.len()];
        for (source, ends) in expanded(&checked_clip(
            &clipper,
            &Mesh::lines(&ends, Indices::SOUP).unwrap(),
            &cube(1.0),
            Keep::Inside,
        )) {
            found[source as usize] = Some([ends[0], ends[1]].map(|end| end.map(f64::from)));
        }
        (0..segments.len()).for_each(|k| assert_agree(found[k], expected[k], segments[k]));
    }
}
