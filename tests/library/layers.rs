//! Many parallel sections, and the measures of a solid.

use fastrand::Rng;
use outcode::glam::{DVec3, Vec3};
use outcode::{Clipper, Error, Indices, Mesh, Outline, Plane};

use crate::support::*;

/// Positive if they run anticlockwise about `up`.
fn area(outlines: &[Outline], up: DVec3) -> f64 {
    let ring = |outline: &Outline| {
        let points = Vec::from_iter(
            outline
                .points
                .iter()
                .map(|&point| Vec3::from(point).as_dvec3()),
        );
        (0..points.len())
            .map(|k| up.dot(points[k].cross(points[(k + 1) % points.len()])) / 2.0)
            .sum::<f64>()
    };
    outlines.iter().map(ring).sum()
}

#[test]
fn each_layer_is_what_one_section_gives_whether_indexed_or_a_soup() {
    for seed in 0..8 {
        let mut random = Rng::with_seed(seed);
        let torus = lumpy_torus(&mut random, 12 + 24 * seed as u16);
        let (soup, normal) = (
            torus.corners(),
            Vec3::from(point(&mut random, 3.0)).as_dvec3(),
        );
        let (heights, up) = (
            Vec::from_iter((0..12).map(|_| 3.0 * random.f64() - 1.5)),
            normal.normalize(),
        );
        for mesh in [torus.mesh(), Mesh::triangles(&soup, Indices::SOUP).unwrap()] {
            let layers = Clipper::cpu()
                .with_gap_limit(0.0)
                .sections(&mesh, normal, &heights)
                .unwrap();
            assert!(layers.iter().any(|layer| !layer.is_empty()));
            for (layer, &height) in layers.iter().zip(&heights) {
                let alone = Clipper::cpu()
                    .section(&mesh, &Plane::through(height * up, -up).unwrap().into())
                    .unwrap();
                assert!(
                    layer.len() == alone.len() && layer.iter().all(|outline| outline.closed),
                    "seed {seed}"
                );
                assert!(
                    (area(layer, up) - area(&alone, up)).abs() < 1e-4 && area(layer, up) >= 0.0
                );
            }
        }
    }
}

#[test]
fn at_a_flat_face_the_section_is_the_one_just_above() {
    // As f32, 0.3 is a little more than it is as f64, and 0.7 a little less.
    let corners = [
        block_soup(Vec3::new(0.0, 0.0, 0.3), Vec3::new(2.0, 2.0, 0.7)),
        block_soup(Vec3::new(0.5, 0.5, 0.7), Vec3::new(1.5, 1.5, 1.0)),
    ]
    .concat();
    let mesh = Mesh::triangles(&corners, Indices::SOUP).unwrap();
    let layers = Clipper::cpu()
        .sections(&mesh, DVec3::Z, &[1.0, 0.3, 0.7, 0.3])
        .unwrap();
    assert_eq!(
        Vec::from_iter(layers.iter().map(|layer| area(layer, DVec3::Z))),
        [0.0, 4.0, 1.0, 4.0]
    );
    assert!(
        layers[1][0].points.len() == 4 && layers[1][0].points.iter().all(|point| point[2] == 0.3)
    );
}

#[test]
fn gaps_are_bridged_and_what_stays_open_is_kept() {
    let mut torn = outcode::samples::torus(16, 16);
    torn.triangles.remove(0);
    let closed = |clipper: Clipper| {
        let layers = clipper.sections(&torn.mesh(), DVec3::Z, &[0.55]).unwrap();
        Vec::from_iter(layers[0].iter().map(|outline| outline.closed))
    };
    assert_eq!(closed(Clipper::cpu()), [true, true]);
    assert_eq!(closed(Clipper::cpu().with_gap_limit(0.0)), [true, false]);
}

#[test]
fn bad_sections_are_errors() {
    let (clipper, torus) = (Clipper::cpu(), outcode::samples::torus(4, 4));
    assert!(matches!(
        clipper.sections(&torus.mesh(), DVec3::ZERO, &[0.0]),
        Err(Error::BadPlane(_))
    ));
    assert!(matches!(
        clipper.sections(&torus.mesh(), DVec3::Z, &[f64::NAN]),
        Err(Error::BadPlane(_))
    ));
    let broken = Mesh::triangles(&torus.positions[..15], &torus.triangles).unwrap();
    assert!(matches!(
        clipper.sections(&broken, DVec3::Z, &[]),
        Err(Error::BadIndex { .. })
    ));
    assert!(matches!(
        clipper.inspect(&broken),
        Err(Error::BadIndex { .. })
    ));
}

#[test]
fn inspection_tells_solids_from_sheets() {
    let inspect = |corners: &[[f32; 3]]| {
        Clipper::cpu()
            .inspect(&Mesh::triangles(corners, Indices::SOUP).unwrap())
            .unwrap()
    };
    let mut cavity = block_soup(Vec3::ONE, Vec3::splat(2.0));
    cavity.reverse();
    let found = inspect(
        &[
            block_soup(Vec3::ZERO, Vec3::splat(3.0)),
            cavity,
            block_soup(Vec3::splat(4.0), Vec3::splat(5.0)),
        ]
        .concat(),
    );
    assert!(
        (found.bodies, found.area, found.is_manifold()) == (2, 66.0, true)
            && (found.volume.unwrap() - 27.0).abs() < 1e-9
    );

    let found = inspect(&block_soup(Vec3::ZERO, Vec3::ONE)[3..]);
    assert_eq!(
        (found.open_edges, found.is_closed(), found.is_manifold()),
        (3, false, true)
    );
    let found = inspect(
        &[
            block_soup(Vec3::ZERO, Vec3::ONE),
            block_soup(Vec3::new(1.0, 1.0, 0.0), Vec3::new(2.0, 2.0, 1.0)),
        ]
        .concat(),
    );
    assert_eq!((found.crowded_edges, found.is_closed()), (1, true));
}
