//! Caps on meshes that are not quite closed, and the verifier's eye for a bad cap.

use outcode::glam::Vec3;
use outcode::verify::{Candidate, Fault, verify};
use outcode::{Caps, Clipper, Keep, Volume, samples};

use crate::support::*;

fn caps_above(clipper: Clipper, sample: &Sample, height: f64) -> Caps {
    let above = plane(0.0, 0.0, 1.0, -height).into();
    let solid = clipper
        .clip_solid(&sample.mesh(), &above, Keep::Inside)
        .unwrap();
    assert_verified(sample, &above, Keep::Inside, &solid);
    solid.caps().clone()
}

/// The caps' area, their bridged gaps and their unclosed outlines.
fn summary(caps: &Caps) -> (f32, usize, usize) {
    (
        area_and_volume(caps.positions(), caps.triangles()).0 as f32,
        caps.bridged(),
        caps.unclosed(),
    )
}

#[test]
fn a_flipped_missing_or_doubled_face_still_gets_a_cap() {
    let damaged = |damage: fn(&mut Sample)| {
        let mut cube = block([0.0; 3], [8.0; 3]);
        damage(&mut cube);
        caps_above(Clipper::cpu(), &cube, 2.0)
    };
    // Triangle 4 is on a side, with its base at the bottom.
    assert_eq!(
        summary(&damaged(|cube| cube.triangles[4].swap(0, 1))),
        (64.0, 0, 0)
    );
    assert_eq!(
        summary(&damaged(|cube| cube.triangles.push(cube.triangles[4]))),
        (64.0, 0, 1)
    );
    let missing = damaged(|cube| _ = cube.triangles.remove(4));
    assert_eq!(
        (summary(&missing), missing.widest_gap()),
        ((64.0, 1, 0), 6.0)
    );
}

#[test]
fn a_soup_whose_corners_do_not_quite_meet_is_capped() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut corners = samples::torus(40, 20).corners();
    corners.iter_mut().for_each(|corner| {
        *corner = (Vec3::from(*corner) + Vec3::from(point(&mut random, 1e-5))).into()
    });
    let (area, bridged, unclosed) = summary(&caps_above(Clipper::cpu(), &soup_of(corners), 0.55));
    // One of the 160 gaps is within rounding.
    let (right, ..) = summary(&caps_above(Clipper::cpu(), &samples::torus(40, 20), 0.55));
    assert!(
        (area - right).abs() < 1e-3 && (bridged, unclosed) == (159, 0),
        "{area}, {bridged}, {unclosed}"
    );
}

#[test]
fn a_hole_whose_outer_outline_stays_open_gets_no_cap() {
    let mut hollow = together(&[
        block([0.0; 3], [8.0; 3]),
        inside_out(block([1.0; 3], [7.0; 3])),
    ]);
    hollow.triangles.drain(4..6);
    assert_eq!(
        summary(&caps_above(Clipper::cpu(), &hollow, 2.0)),
        (0.0, 0, 2)
    );
    assert_eq!(
        summary(&caps_above(
            Clipper::cpu().with_gap_limit(0.34),
            &hollow,
            2.0
        )),
        (28.0, 1, 0)
    );
}

#[test]
fn a_gap_across_a_crease_is_bridged_along_both_walls() {
    let mut cube = block([0.0; 3], [8.0; 3]);
    cube.triangles.remove(4);
    let corner = Volume::from_box([-9.0, -9.0, 1.0], [7.0, 9.0, 9.0]).unwrap();
    let solid = Clipper::cpu()
        .with_gap_limit(0.5)
        .clip_solid(&cube.mesh(), &corner, Keep::Inside)
        .unwrap();
    assert_eq!(summary(solid.caps()), (7.0 * 8.0 + 8.0 * 7.0, 1, 0));
    assert_verified(&cube, &corner, Keep::Inside, &solid);
}

#[test]
fn a_body_that_is_inside_out_stays_closed() {
    let (body, above) = (
        inside_out(block([0.0; 3], [8.0; 3])),
        plane(0.0, 0.0, 1.0, -2.0).into(),
    );
    let solid = Clipper::cpu()
        .clip_solid(&body.mesh(), &above, Keep::Inside)
        .unwrap();
    assert_verified(&body, &above, Keep::Inside, &solid);
    let result = manifold(&solid, "");
    assert_eq!(
        area_and_volume(&result.positions, &result.triangles)
            .1
            .round(),
        -384.0
    );
}

#[test]
fn a_stray_vertex_does_not_thicken_the_planes() {
    let mut cube = block([0.0; 3], [8.0; 3]);
    cube.positions.push([1e30; 3]);
    assert_eq!(
        summary(&caps_above(Clipper::cpu(), &cube, 2.0)),
        (64.0, 0, 0)
    );
}

#[test]
fn the_verifier_catches_each_kind_of_bad_cap() {
    let body = block([-2.0; 3], [2.0; 3]);
    let fault_after = |volume: Volume, damage: fn(&mut Sample)| {
        let solid = Clipper::cpu()
            .clip_solid(&body.mesh(), &volume, Keep::Inside)
            .unwrap();
        let mut caps = Sample {
            positions: solid.caps().positions().to_vec(),
            triangles: solid.caps().triangles().to_vec(),
        };
        damage(&mut caps);
        let sources = vec![0; caps.triangles.len()];
        let candidate =
            Candidate::from(solid.surface()).with_caps(&caps.positions, &caps.triangles, &sources);
        let found = verify(&body.mesh(), &volume, Keep::Inside, &candidate).unwrap();
        found
            .differences()
            .first()
            .map(|difference| difference.fault)
    };
    let half = || Volume::from(plane(0.0, 0.0, 1.0, 0.0));
    assert_eq!(fault_after(half(), |_| {}), None);
    assert_eq!(
        fault_after(half(), |caps| _ = caps.triangles.pop()),
        Some(Fault::Open)
    );
    assert_eq!(
        fault_after(half(), |caps| caps.positions[0][2] = 0.01),
        Some(Fault::Cap)
    );
    // A fold has the right border and the right volume.
    let fold = |caps: &mut Sample| {
        let [a, b, c] = caps.triangles[0];
        caps.triangles.extend([[a, b, c], [a, c, b]]);
    };
    assert_eq!(fault_after(half(), fold), Some(Fault::Cap));
    // A volume within the body has no rim to say that its walls are missing, or doubled.
    assert_eq!(
        fault_after(cube(1.0), |caps| caps.triangles.clear()),
        Some(Fault::Cap)
    );
    assert_eq!(
        fault_after(cube(1.0), |caps| caps.triangles.extend_from_within(..)),
        Some(Fault::Cap)
    );
}
