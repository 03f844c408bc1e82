//! Each way of making a volume gives the region that it says, or an error that names the cause.

use fastrand::Rng;
use outcode::glam::camera::rh::proj::{directx, opengl};
use outcode::glam::{DMat4, DQuat, DVec3, Mat4, Vec3};
use outcode::{Depth, Error, Frustum, Overlap, Plane, Volume};

use crate::support::*;

fn bits(volume: &Volume, point: [f32; 3]) -> u32 {
    volume.outcode(point).unwrap().bits()
}

#[test]
fn every_projection_has_its_planes_in_order() {
    let right_angle = std::f32::consts::FRAC_PI_2;
    let gl = |matrix| Frustum::new(matrix).depth(Depth::MinusOneToOne);
    // Each sees from −2 to 2 across at a distance of 2, from a distance of 1 to 10 or for ever.
    for (frustum, has_far) in [
        (
            Frustum::new(directx::perspective(right_angle, 1.0, 1.0, 10.0)),
            true,
        ),
        (
            Frustum::new(directx::perspective(right_angle, 1.0, 10.0, 1.0)).reversed(),
            true,
        ),
        (
            Frustum::new(directx::perspective_infinite(right_angle, 1.0, 1.0)),
            false,
        ),
        (
            Frustum::new(directx::perspective_infinite_reverse(right_angle, 1.0, 1.0)).reversed(),
            false,
        ),
        (
            Frustum::new(directx::orthographic(-2.0, 2.0, -2.0, 2.0, 1.0, 10.0)),
            true,
        ),
        (gl(opengl::perspective(right_angle, 1.0, 1.0, 10.0)), true),
        (
            gl(opengl::orthographic(-2.0, 2.0, -2.0, 2.0, 1.0, 10.0)),
            true,
        ),
    ] {
        let volume = Volume::from_frustum(frustum).unwrap();
        let probes = [
            [1.9, -1.9, -2.0],
            [-2.1, 0.0, -2.0],
            [2.1, 0.0, -2.0],
            [0.0, -2.1, -2.0],
            [0.0, 2.1, -2.0],
            [0.0, 0.0, -0.9],
        ];
        assert_eq!(
            probes.map(|probe| bits(&volume, probe)),
            [0, 1, 2, 4, 8, 16],
            "{frustum:?}"
        );
        assert_eq!(
            bits(&volume, [0.0, 0.0, -10.1]),
            if has_far { 32 } else { 0 }
        );

        let banded = Volume::from_frustum(frustum.guard_band(2.0)).unwrap();
        assert_eq!([3.9, 4.1].map(|x| bits(&banded, [x, 0.0, -2.0])), [0, 2]);
        let near = Volume::from_frustum(frustum.near_only()).unwrap();
        assert_eq!(
            [-0.9, -1.1, -99.0].map(|z| bits(&near, [50.0, 0.0, z])),
            [1, 0, 0]
        );
    }
}

#[test]
fn an_off_centre_frustum_is_off_centre() {
    let volume = Volume::from_frustum(Frustum::new(directx::frustum(
        1.0, 2.0, -1.0, 1.0, 1.0, 9.0,
    )))
    .unwrap();
    assert_eq!(
        [1.9, 2.1, 3.9, 4.1].map(|x| bits(&volume, [x, 0.0, -2.0])),
        [1, 0, 0, 2]
    );
}

#[test]
fn an_oriented_box_turns_about_its_centre() {
    let turn = DQuat::from_rotation_z(std::f64::consts::FRAC_PI_4);
    let volume = Volume::from_oriented_box([10.0, 0.0, 0.0], [2.0, 0.5, 0.5], turn).unwrap();
    assert_eq!(
        [[11.0, 1.0, 0.0], [12.0, 2.0, 0.0], [11.0, -1.0, 0.0]].map(|probe| bits(&volume, probe)),
        [0, 2, 4]
    );
}

#[test]
fn pulling_back_keeps_the_precision_of_map_coordinates() {
    let origin = DVec3::new(512_345.678, 5_412_345.678, 310.5);
    let world = Volume::from_box(origin, origin + 0.001).unwrap();
    let local = world.pulled_back(DMat4::from_translation(origin)).unwrap();
    assert_eq!(
        [-1e-5, 1e-5, 0.00099, 0.00101].map(|y| bits(&local, [0.0, y, 0.0])),
        [4, 0, 0, 8]
    );
}

#[test]
fn what_is_no_region_is_refused() {
    assert!(matches!(
        Plane::new(0.0, 0.0, 0.0, 0.0),
        Err(Error::BadPlane(_))
    ));
    assert!(matches!(
        Plane::new(f64::NAN, 0.0, 1.0, 0.0),
        Err(Error::BadPlane(_))
    ));
    assert_eq!(
        Volume::new([plane(1.0, 0.0, 0.0, 0.0); 33]),
        Err(Error::TooManyPlanes(33))
    );
    for bad in [
        Volume::from_box([1.0; 3], [0.0; 3]),
        Volume::from_box([f64::INFINITY; 3], [f64::INFINITY; 3]),
        Volume::from_box([0.0; 3], [f64::NAN; 3]),
        Volume::from_oriented_box([0.0; 3], [1.0; 3], DQuat::from_array([0.0; 4])),
        Volume::from_frustum(Frustum::new(Mat4::ZERO)),
        Volume::from_frustum(Frustum::new(Mat4::NAN)),
        Volume::from_frustum(Frustum::clip_space().guard_band(0.0)),
    ] {
        assert!(matches!(bad, Err(Error::BadVolume(_))), "{bad:?}");
    }
}

#[test]
fn culling_agrees_with_the_outcode_of_every_point_within() {
    let mut random = Rng::with_seed(1);
    let mut seen = std::collections::HashSet::new();
    for _ in 0..2000 {
        let volume = random_volume(&mut random, 4, 1.0);
        let (centre, reach) = (Vec3::from(point(&mut random, 1.5)), random.f32() / 2.0);
        let offset = Vec3::from(point(&mut random, 1.0));
        for (overlap, probe) in [
            (
                volume.cull_box(centre - reach, centre + reach),
                centre + reach * offset.signum(),
            ),
            (
                volume.cull_sphere(centre, reach),
                centre + 0.999 * reach * offset.normalize(),
            ),
        ] {
            let inside = volume.outcode(probe).unwrap().is_inside();
            assert_ne!(
                overlap,
                if inside {
                    Overlap::Outside
                } else {
                    Overlap::Inside
                }
            );
            seen.insert(overlap);
        }
    }
    assert_eq!(seen.len(), 3);
    assert_eq!(
        cube(1.0).cull_box([5.0; 3], [f32::NAN; 3]),
        Overlap::Crossing
    );
}
