//! Capped models as a slicer or a renderer gets them.

use std::collections::HashMap;

use fastrand::Rng;
use outcode::formats::ReadOptions;
use outcode::{CapMaterial, Clipper, Grid, Job, Plane};

use super::cuboid::triangles_of_a_box;
use super::manifold::is_manifold;
use super::*;

/// The corners and the triangles of a box.
pub fn cuboid(low: [f32; 3], high: [f32; 3]) -> ([[f32; 3]; 8], Vec<[u32; 3]>) {
    let corner = |k: usize| [0, 1, 2].map(|axis| [low, high][k >> axis & 1][axis]);
    (std::array::from_fn(corner), triangles_of_a_box())
}

pub fn volume(model: &Model) -> f64 {
    let corners = corners(model);
    let origin = corners.first().map_or(DVec3::ZERO, |first| first[0]);
    corners
        .iter()
        .map(|&[a, b, c]| (a - origin).dot((b - a).cross(c - a)) / 6.0)
        .sum()
}

#[test]
fn tiles_of_bodies_that_overlap_or_touch_are_manifold_as_stl() {
    for seed in 0..12 {
        let (mut random, mut positions, mut triangles) =
            (Rng::with_seed(seed), Vec::new(), Vec::new());
        // They stand on one bed, and every third scene is far from zero.
        let (far, mut whole) = (f64::from(seed % 3 == 2) * 4e6, 0.0);
        for body in 0..3u8 {
            let low = [random.f32() * 4.0, f32::from(random.u8(..2)), 0.0];
            let high = [9.0 + f32::from(body), 9.0, 7.0 + random.f32()];
            let (corners, faces) = cuboid(low, high);
            triangles.extend(
                faces
                    .as_flattened()
                    .iter()
                    .map(|vertex| vertex + 8 * u32::from(body)),
            );
            positions.extend(corners.map(|corner| corner.map(|x| f64::from(x) + far)));
            whole += f64::from((Vec3::from(high) - Vec3::from(low)).element_product());
        }
        let model =
            Model::from_doubles(outcode::Primitive::Triangles, positions, triangles).unwrap();
        let (grid, clipper) = (
            Grid::dividing([far; 3], [far + 9.0; 3], [4, 3, 3]).unwrap(),
            Clipper::cpu(),
        );
        let mut sum = 0.0;
        for tile in model.tiles(&clipper, &grid, Some(CapMaterial::Own)) {
            let (tile, mut bytes) = (tile.unwrap(), Vec::new());
            tile.model
                .write_to(
                    &mut bytes,
                    [Format::Stl, Format::StlText][seed as usize % 2],
                )
                .unwrap();
            let welded = Model::read_from(&bytes[..], ReadOptions::new()).unwrap().0;
            assert!(
                is_manifold(welded.triangles()),
                "seed {seed}, {:?}",
                tile.cell
            );
            sum += volume(&welded);
        }
        assert!(
            (sum - whole).abs() < 1e-2,
            "seed {seed}: {sum} is not {whole}"
        );
    }
}

#[test]
fn a_cap_of_its_bodys_material_has_its_density_of_texels() {
    // Each face of either cube has the whole texture once.
    let mut obj = String::from("vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n");
    for (body, (x, side)) in (0..).zip([(0.0, 40.0), (50.0, 4.0)]) {
        let (corners, faces) = cuboid([x, 0.0, 0.0], [x + side, side, side]);
        obj += &format!("o cube{body}\n");
        obj.extend(corners.map(|[x, y, z]| format!("v {x} {y} {z}\n")));
        for (corners, [p, q]) in faces.iter().zip([[2, 3], [3, 4]].iter().cycle()) {
            let [a, b, c] = corners.map(|vertex| vertex + 1 + 8 * body);
            obj += &format!("f {a}/1 {b}/{p} {c}/{q}\n");
        }
    }
    let model = read("cubes.obj", obj);
    for (material, wanted) in [
        (CapMaterial::Body, [1.0, 1.0]),
        (CapMaterial::Own, [1600.0, 16.0]),
    ] {
        let job = Job::new(Plane::new(0.0, 0.0, 1.0, -1.0).unwrap()).capped_with(material);
        let (cut, mut areas) = (model.cut(&Clipper::cpu(), &job).unwrap().0, HashMap::new());
        let [u, v] = ["s", "t"].map(|name| cut.vertex_property(name).unwrap());
        for (triangle, corners) in cut.triangles().iter().zip(corners(&cut)) {
            let [a, b, c] =
                triangle.map(|vertex| glam::DVec2::new(u[vertex as usize], v[vertex as usize]));
            if corners.iter().all(|corner| corner.z == 1.0) {
                *areas.entry(corners[0].x > 45.0).or_insert(0.0) +=
                    (b - a).perp_dot(c - a).abs() / 2.0;
            }
        }
        assert_eq!(
            [false, true].map(|body| (areas[&body] * 1e3).round() / 1e3),
            wanted
        );
    }
}
