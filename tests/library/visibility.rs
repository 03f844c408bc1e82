//! BSP trees and picking. `pictures.rs` checks the order by painting it.

use fastrand::Rng;
use outcode::glam::{Vec3, camera::rh::proj::directx};
use outcode::verify::{Candidate, verify};
use outcode::{
    Bsp, BspOptions, Clipper, Engine, Error, Frustum, Indices, Keep, Mesh, Order, Pick, Primitive,
    Viewer, Volume,
};

use crate::support::*;

#[test]
fn splitting_keeps_each_sources_area() {
    let mut random = Rng::with_seed(1);
    let mut corners = Vec::from_iter((0..300).map(|_| point(&mut random, 1.0)));
    corners[4] = [f32::NAN; 3];
    corners[7] = corners[8];
    let bsp = Bsp::new(
        &Mesh::triangles(&corners, Indices::SOUP).unwrap(),
        BspOptions::new(),
    )
    .unwrap();
    let pieces = bsp.pieces();
    assert!(pieces.len() > 1000 && pieces.counts().dropped == 1);

    let mut areas = [0.0; 100];
    for (&triangle, &source) in pieces.triangles().iter().zip(pieces.sources()) {
        areas[source as usize] += area_and_volume(pieces.positions(), &[triangle]).0;
    }
    for (source, area) in (0..100).zip(areas).filter(|&(source, _)| source != 1) {
        assert!(
            (area - area_and_volume(&corners, &[[0, 1, 2].map(|k| 3 * source + k)]).0).abs() < 1e-5
        );
    }
    let interpolated = pieces.interpolate(corners.as_flattened(), 3).unwrap();
    assert!(
        interpolated
            .iter()
            .zip(pieces.positions().as_flattened())
            .all(|(a, b)| (a - b).abs() < 1e-5)
    );

    let viewer = Viewer::At(Vec3::new(0.1, 0.2, 0.3));
    let sources = |order| {
        Vec::from_iter(
            bsp.order(viewer, order)
                .iter()
                .map(|&piece| pieces.sources()[piece as usize])
                .filter(|&source| source != 2),
        )
    };
    assert!(
        sources(Order::BackToFront)
            .into_iter()
            .eq(sources(Order::FrontToBack).into_iter().rev())
    );
}

#[test]
fn coplanar_triangles_keep_the_inputs_order() {
    let mut random = Rng::with_seed(2);
    let in_plane = |[x, y, _]: [f32; 3]| [x, y, x - 2.0 * y];
    let corners = Vec::from_iter((0..900).map(|_| in_plane(lattice_point(&mut random, 50))));
    let bsp = Bsp::new(
        &Mesh::triangles(&corners, Indices::SOUP).unwrap(),
        BspOptions::new(),
    )
    .unwrap();
    for order in [Order::BackToFront, Order::FrontToBack] {
        assert!(
            bsp.order(Viewer::Looking(Vec3::Z), order)
                .into_iter()
                .eq(0..300)
        );
    }
}

#[test]
fn a_convex_or_degenerate_mesh_needs_no_stack() {
    let mut ball = outcode::samples::torus(160, 80);
    ball.positions.iter_mut().for_each(|position| {
        *position = (Vec3::from(*position) - Vec3::new(0.9, 0.0, 0.5))
            .normalize()
            .into()
    });
    let sheaf = Vec::from_iter(
        (0..20_000)
            .flat_map(|k| [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(|[x, y]| [x, y, k as f32])),
    );
    let specks = vec![[1.0; 3]; 30_000];
    let work = move || {
        let soups = [&sheaf[..], &specks, &[]]
            .map(|corners| Mesh::triangles(corners, Indices::SOUP).unwrap());
        for mesh in soups.into_iter().chain([ball.mesh()]) {
            let bsp = Bsp::new(&mesh, BspOptions::new()).unwrap();
            assert_eq!(
                bsp.order(Viewer::At(Vec3::ONE), Order::BackToFront).len(),
                bsp.pieces().len()
            );
            assert!(bsp.pieces().len() >= mesh.len());
        }
    };
    std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn growth_past_the_budget_is_an_error() {
    let mut random = Rng::with_seed(3);
    let corners = Vec::from_iter((0..300).map(|_| point(&mut random, 1.0)));
    let built = Bsp::new(
        &Mesh::triangles(&corners, Indices::SOUP).unwrap(),
        BspOptions::new().max_triangles(200),
    );
    assert!(matches!(built, Err(Error::TooLarge(cause)) if cause.contains("budget of 200")));
}

#[test]
fn picking_agrees_with_the_reference() {
    let mut random = Rng::with_seed(4);
    let mut corners = vec![[-90.0, -90.0, -3.0], [90.0, -90.0, -3.0], [0.0, 90.0, -3.0]];
    for _ in 0..1999 {
        let (centre, size) = (Vec3::from(point(&mut random, 2.0)) - Vec3::Z, random.f32());
        corners
            .extend([(); 3].map(|()| (centre + Vec3::from(point(&mut random, size))).to_array()));
    }
    let camera = Frustum::new(directx::perspective(1.0, 2.0, 0.1, 10.0));
    let volume =
        Volume::from_frustum(camera.screen_rect([500.0, 190.0], [200.0, 20.0], [800.0, 400.0]))
            .unwrap();
    assert!(
        volume.outcode([-0.1, 0.3, -1.0]).unwrap().is_inside()
            && !volume.outcode([-0.1, -0.3, -1.0]).unwrap().is_inside()
    );

    for primitive in [Primitive::Triangles, Primitive::Lines, Primitive::Points] {
        let mesh = Mesh::new(primitive, &corners, Indices::SOUP).unwrap();
        let reference = Clipper::new(Engine::Reference)
            .unwrap()
            .clip(&mesh, &volume, Keep::Inside)
            .unwrap();
        assert!(
            verify(&mesh, &volume, Keep::Inside, &Candidate::from(&reference))
                .unwrap()
                .passed()
        );
        let mut meeting = reference.sources().to_vec();
        meeting.dedup();
        let is_within = |source: &u32| {
            corners
                .chunks(primitive.corners())
                .nth(*source as usize)
                .unwrap()
                .iter()
                .all(|&corner| volume.outcode(corner).unwrap().is_inside())
        };
        let within = Vec::from_iter(meeting.iter().copied().filter(is_within));
        if primitive == Primitive::Triangles {
            // The first covers the rectangle with no vertex in it, and some that straddle it miss.
            assert!(
                meeting[0] == 0
                    && !within.is_empty()
                    && meeting.len() - within.len() < reference.counts().cut as usize
            );
        }
        for clipper in all_engines() {
            for mesh in [mesh.clone(), mesh.clone().prepared()] {
                assert_eq!(
                    clipper.pick(&mesh, &volume, Pick::Meeting).unwrap(),
                    meeting
                );
                assert_eq!(clipper.pick(&mesh, &volume, Pick::Within).unwrap(), within);
            }
        }
    }
}
