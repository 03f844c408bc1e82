//! Projects many decals in one call: each box cuts its patch out of the ground, and gives it UVs.
//!
//! `cargo run --example decals`

use outcode::glam::{DQuat, DVec3, Vec3, dvec3};
use outcode::{Clipper, Engine, Keep, Mesh, Volume};

const SIDE: u32 = 200;
const HALF_SIZE: DVec3 = dvec3(2.0, 1.0, 3.0);

fn height(x: f64, y: f64) -> f64 {
    3.0 * (x / 9.0).sin() * (y / 7.0).cos()
}

fn main() -> Result<(), outcode::Error> {
    let place = |k: u32| (f64::from(k % SIDE), f64::from(k / SIDE));
    let positions = Vec::from_iter(
        (0..SIDE * SIDE)
            .map(place)
            .map(|(x, y)| dvec3(x, y, height(x, y)).as_vec3()),
    );
    let cells = (0..SIDE * (SIDE - 1)).filter(|k| k % SIDE != SIDE - 1);
    let triangles =
        Vec::from_iter(cells.flat_map(|k| [[k, k + 1, k + SIDE + 1], [k, k + SIDE + 1, k + SIDE]]));
    // Prepared once, it costs each decal only the triangles near it.
    let ground = Mesh::triangles(&positions, &triangles)?.prepared();

    // Footprints along a spiral.
    let pose = |step: i32| {
        let (angle, radius) = (f64::from(step) * 0.1, 15.0 + f64::from(step) * 0.15);
        let (x, y) = (100.0 + radius * angle.cos(), 100.0 + radius * angle.sin());
        (dvec3(x, y, height(x, y)), DQuat::from_rotation_z(angle))
    };
    let poses = Vec::from_iter((0..500).map(pose));
    let boxes = poses
        .iter()
        .map(|&(centre, turn)| Volume::from_oriented_box(centre, HALF_SIZE, turn));
    let boxes = boxes.collect::<Result<Vec<_>, _>>()?;

    // To keep it all on the GPU, `DeviceClipper::clip_many` gives a draw for each box instead.
    let patches = Clipper::new(Engine::Auto)?.clip_many(&ground, &boxes, Keep::Inside)?;

    let (mut vertices, mut indices) = (Vec::new(), Vec::new());
    for (patch, &(centre, turn)) in patches.iter().zip(&poses) {
        indices.extend(
            patch
                .indices()
                .iter()
                .map(|index| index + vertices.len() as u32),
        );
        vertices.extend(patch.positions().iter().map(|&position| {
            let in_box = turn.inverse() * (Vec3::from(position).as_dvec3() - centre) / HALF_SIZE;
            (position, (in_box.truncate() / 2.0 + 0.5).as_vec2())
        }));
    }
    println!(
        "{} decals: {} triangles, and {} vertices with UVs",
        patches.len(),
        indices.len() / 3,
        vertices.len()
    );
    Ok(())
}
