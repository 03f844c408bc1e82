//! The verifier catches each kind of damage, and names the source that has it.

use fastrand::Rng;
use outcode::glam::{DQuat, DVec3};
use outcode::verify::{Candidate, Fault, verify};
use outcode::{Clipper, Error, Indices, Keep, Mesh, Plane, Volume};

use crate::support::*;

/// A triangle with its own corners and its own attribute at each.
#[derive(Clone, Copy)]
struct Piece {
    source: u32,
    corners: [[f32; 3]; 3],
    heat: [f32; 3],
}

/// Damages one piece of a right result, and returns the fault if that source alone is named.
fn fault_after(keep: Keep, is_cut: bool, damage: impl Fn(&mut Vec<Piece>, usize)) -> Option<Fault> {
    let mut random = Rng::with_seed(1);
    let (torus, volume) = (
        lumpy_torus(&mut random, 20),
        random_volume(&mut random, 4, 0.8),
    );
    let heat = Vec::from_iter(torus.positions.iter().map(|_| random.f32()));
    let clipped = Clipper::cpu().clip(&torus.mesh(), &volume, keep).unwrap();
    let new_heat = clipped.interpolate(&heat, 1).unwrap();
    let piece = |(triangle, &source): (&[u32; 3], &u32)| Piece {
        source,
        corners: triangle.map(|vertex| clipped.positions()[vertex as usize]),
        heat: triangle.map(|vertex| new_heat[vertex as usize]),
    };
    let mut pieces = Vec::from_iter(clipped.triangles().iter().zip(clipped.sources()).map(piece));

    let has_new_vertex = |triangle: &[u32; 3]| {
        triangle
            .iter()
            .any(|&v| v as usize >= clipped.kept_vertices().len())
    };
    let victim = clipped
        .triangles()
        .iter()
        .position(|triangle| has_new_vertex(triangle) == is_cut)
        .unwrap();
    let source = pieces[victim].source;
    damage(&mut pieces, victim);

    let corners = Vec::from_iter(pieces.iter().flat_map(|piece| piece.corners));
    let after = Vec::from_iter(pieces.iter().flat_map(|piece| piece.heat));
    let sources = Vec::from_iter(pieces.iter().map(|piece| piece.source));
    let candidate = Candidate::new(Mesh::triangles(&corners, Indices::SOUP).unwrap(), &sources)
        .with_attributes(&heat, &after, 1);
    let found = verify(&torus.mesh(), &volume, keep, &candidate).unwrap();
    let [difference] = found.differences() else {
        assert!(found.passed(), "{found}");
        return None;
    };
    assert_eq!(difference.source, source);
    assert!(found.to_string().contains(&format!(" {source} (")));
    Some(difference.fault)
}

#[track_caller]
fn assert_caught(expected: Option<Fault>, damage: impl Fn(&mut Vec<Piece>, usize)) {
    for keep in SIDES {
        for is_cut in [false, true] {
            assert_eq!(
                fault_after(keep, is_cut, &damage),
                expected,
                "{keep:?}, cut: {is_cut}"
            );
        }
    }
}

#[test]
fn a_right_result_passes_in_any_order() {
    assert_caught(None, |pieces, _| pieces.reverse());
}

#[test]
fn a_dropped_triangle_is_missing() {
    assert_caught(Some(Fault::Missing), |pieces, victim| {
        _ = pieces.remove(victim)
    });
}

#[test]
fn a_doubled_triangle_is_excess() {
    assert_caught(Some(Fault::Excess), |pieces, victim| {
        pieces.push(pieces[victim])
    });
}

#[test]
fn a_flipped_triangle_is_flipped() {
    assert_caught(Some(Fault::Flipped), |pieces, victim| {
        pieces[victim].corners.swap(0, 1);
        pieces[victim].heat.swap(0, 1);
    });
}

#[test]
fn a_shifted_triangle_is_misplaced() {
    assert_caught(Some(Fault::Misplaced), |pieces, victim| {
        pieces[victim]
            .corners
            .iter_mut()
            .for_each(|corner| corner[2] += 1e-4);
    });
}

#[test]
fn a_wrong_attribute_is_named() {
    assert_caught(Some(Fault::Attribute), |pieces, victim| {
        pieces[victim].heat[1] += 1e-2
    });
}

#[test]
fn one_half_twice_is_not_both_halves() {
    let source = [[-9.0, -9.0, 0.0], [9.0, -9.0, 0.0], [0.0, 9.0, 0.0]];
    let half = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0]];
    let twice = Mesh::triangles(&half, &[0u32, 1, 2, 0, 1, 2]).unwrap();
    let mesh = Mesh::triangles(&source, Indices::SOUP).unwrap();
    let found = verify(
        &mesh,
        &cube(1.0),
        Keep::Inside,
        &Candidate::new(twice, &[0, 0]),
    )
    .unwrap();
    assert_eq!(found.differences()[0].fault, Fault::Misplaced);
}

#[test]
fn a_face_in_a_box_wall_may_not_go_missing() {
    let lying = [[1.0, 0.0, 0.0], [1.0, 3.0, 0.0], [1.0, 0.0, 3.0]];
    let nothing = Candidate::new(Mesh::triangles(&lying[..0], Indices::SOUP).unwrap(), &[]);
    let mesh = Mesh::triangles(&lying, Indices::SOUP).unwrap();
    assert_eq!(
        verify(&mesh, &cube(1.0), Keep::Inside, &nothing)
            .unwrap()
            .differences()[0]
            .fault,
        Fault::Missing
    );
}

#[test]
fn a_candidate_that_does_not_fit_is_an_error() {
    let corners = [[0.0; 3]; 3];
    let (mesh, everywhere) = (
        Mesh::triangles(&corners, Indices::SOUP).unwrap(),
        Volume::new([]).unwrap(),
    );
    for candidate in [
        Candidate::new(mesh.clone(), &[]),
        Candidate::new(mesh.clone(), &[1]),
        Candidate::new(Mesh::points(&corners).unwrap(), &[0, 0, 0]),
        Candidate::new(mesh.clone(), &[0]).with_attributes(&[0.0; 3], &[0.0; 2], 1),
    ] {
        assert!(matches!(
            verify(&mesh, &everywhere, Keep::Inside, &candidate),
            Err(Error::BadLayout(_))
        ));
    }
}

#[test]
fn a_small_triangle_far_from_the_origin_may_not_lose_a_piece() {
    let mut random = Rng::with_seed(2);
    let centre = DVec3::splat(1000.0);
    for normal in [DVec3::X, DVec3::new(0.8, 0.5, 0.3)] {
        let volume = Plane::through(centre, normal).unwrap().into();
        for keep in SIDES.repeat(20) {
            // Five centimetres across, at a random turn, and cut through its middle.
            let turn = DQuat::from_rotation_z(7.0 * random.f64());
            let corners = [
                [0.029, 0.0, 0.0],
                [-0.0145, 0.025, 0.0],
                [-0.0145, -0.025, 0.0],
            ]
            .map(|corner| (centre + turn * DVec3::from(corner)).as_vec3());
            let mesh = Mesh::triangles(&corners, Indices::SOUP).unwrap();
            let clipped = checked_clip(&Clipper::cpu(), &mesh, &volume, keep);

            let area = |triangle: &[u32; 3]| area_and_volume(clipped.positions(), &[*triangle]).0;
            let mut pieces = clipped.triangles().to_vec();
            pieces.sort_by(|a, b| area(a).total_cmp(&area(b)));
            while pieces.pop().is_some() {
                let damaged = Mesh::triangles(clipped.positions(), &pieces).unwrap();
                let candidate = Candidate::new(damaged, &clipped.sources()[..pieces.len()]);
                let found = verify(&mesh, &volume, keep, &candidate).unwrap();
                assert_eq!(found.differences()[0].fault, Fault::Missing);
            }
        }
    }
}
