//! Exact shadows. Seen from a point light, what is behind a convex occluder is a convex volume, and
//! clipping a receiver by it leaves just the shadow. It prints them as SVG, from above.
//!
//! `cargo run --example shadows > shadows.svg`

use outcode::glam::{DVec3, dvec3};
use outcode::{Clipper, Engine, Error, Keep, Mesh, Plane, Volume};

const LIGHT: DVec3 = dvec3(0.5, 0.0, 6.0);

/// The volume behind a flat convex polygon: its own plane, and one through the light and each edge.
fn shadow(corners: &[DVec3]) -> Result<Volume, Error> {
    let behind = 2.0 * corners.iter().sum::<DVec3>() / corners.len() as f64 - LIGHT;
    let plane = |[a, b, c]: [DVec3; 3]| {
        let plane = Plane::through(a, (b - a).cross(c - a))?;
        Ok(if plane.evaluate(behind) < 0.0 {
            plane.flipped()
        } else {
            plane
        })
    };
    let sides = (0..corners.len()).map(|k| [LIGHT, corners[k], corners[(k + 1) % corners.len()]]);
    let planes = sides
        .chain([[corners[0], corners[1], corners[2]]])
        .map(plane);
    Volume::new(planes.collect::<Result<Vec<_>, Error>>()?)
}

fn main() -> Result<(), Error> {
    // A pyramid roof.
    let positions = [
        [-5., -5., 0.],
        [5., -5., 0.],
        [5., 5., 0.],
        [-5., 5., 0.],
        [0., 0., 2.5],
    ];
    let roof = Mesh::triangles(&positions, &[[0u32, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]])?;

    // A ring of occluders above it, with three corners to ten.
    let around = |k: u32, count: u32| {
        DVec3::X.rotate_z(f64::from(k) / f64::from(count) * std::f64::consts::TAU)
    };
    let occluder =
        |k: u32| {
            Vec::from_iter((0..k + 3).map(|corner| {
                1.5 * around(k + 1, 8) + 0.45 * around(corner, k + 3) + 3.5 * DVec3::Z
            }))
        };
    let volumes = (0..8)
        .map(|k| shadow(&occluder(k)))
        .collect::<Result<Vec<_>, _>>()?;

    let shadows = Clipper::new(Engine::Auto)?.clip_many(&roof, &volumes, Keep::Inside)?;

    println!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="-5 -5 10 10" width="600" height="600">"#
    );
    println!(
        r#"<path d="M-5-5H5V5H-5Z L5 5M5-5L-5 5" fill="wheat" stroke="peru" stroke-width="0.03"/>"#
    );
    for shadow in &shadows {
        let corner = |vertex: u32| {
            format!(
                "{} {}",
                shadow.positions()[vertex as usize][0],
                -shadow.positions()[vertex as usize][1]
            )
        };
        let triangles = shadow
            .triangles()
            .iter()
            .map(|triangle| format!("M{}Z", triangle.map(corner).join(" ")));
        println!(
            r#"<path d="{}" fill="navy" fill-opacity="0.5"/>"#,
            String::from_iter(triangles)
        );
    }
    println!("</svg>");
    Ok(())
}
