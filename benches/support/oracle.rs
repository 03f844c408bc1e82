//! The right answers for a scene, from the f64 reference alone.

use outcode::glam::{DVec3, Vec3};
use outcode::{Clipped, Clipper, Engine, Keep, Mesh, Plane, Volume};
use rayon::prelude::*;

use super::scenes::{Scene, measure};

fn clip(mesh: &Mesh<'_>, volume: &Volume) -> Clipped {
    let reference = Clipper::new(Engine::Reference).unwrap();
    reference.clip(mesh, volume, Keep::Inside).unwrap()
}

pub fn size(clipped: &Clipped) -> f64 {
    measure(clipped.primitive(), clipped.positions(), clipped.indices())
}

/// The area, or the length, that each volume keeps.
pub fn sizes(scene: &Scene) -> Vec<f64> {
    if let [volume] = &scene.volumes[..] {
        return vec![size(&clip(&scene.mesh(), volume))];
    }
    // The reference would take a minute on a thousand volumes. They are boxes, so each gets only the
    // triangles that start near its range of x.
    let x = |vertex: u32| f64::from(scene.positions[vertex as usize][0]);
    let mut triangles = scene.indices.as_chunks::<3>().0.to_vec();
    triangles.par_sort_by(|a, b| x(a[0]).total_cmp(&x(b[0])));
    let widths = triangles
        .iter()
        .map(|&[a, b, c]| (x(a) - x(b)).abs().max((x(a) - x(c)).abs()));
    let reach = 1.01 * widths.fold(0.0, f64::max);
    let of_volume = |volume: &Volume| {
        let along_x = volume
            .planes()
            .iter()
            .map(|plane| plane.coefficients())
            .filter(|plane| plane[0] != 0.0);
        let ends = Vec::from_iter(along_x.map(|[a, _, _, d]| -d / a));
        let [start, end] = [ends[0].min(ends[1]) - reach, ends[0].max(ends[1]) + reach]
            .map(|limit| triangles.partition_point(|triangle| x(triangle[0]) < limit));
        size(&clip(
            &Mesh::triangles(&scene.positions, &triangles[start..end]).unwrap(),
            volume,
        ))
    };
    scene.volumes.par_iter().map(of_volume).collect()
}

/// The area of the caps of a closed mesh, for a plane or a box. A cap is as large as the shadow that the
/// surface beyond it casts on it, with the faces that look at it counted as negative.
pub fn cap_area(scene: &Scene) -> f64 {
    let planes = scene.volumes[0].planes();
    let normal = |plane: &Plane| DVec3::from_slice(&plane.coefficients()).normalize();
    let of_wall = |wall: &Plane| {
        let sides = planes
            .iter()
            .filter(|side| normal(side).dot(normal(wall)).abs() < 1e-9);
        let column = Volume::new(sides.copied().chain([wall.flipped()])).unwrap();
        let beyond = clip(&scene.mesh(), &column);
        let shadow = |triangle: &[u32; 3]| {
            let [a, b, c] =
                triangle.map(|vertex| Vec3::from(beyond.positions()[vertex as usize]).as_dvec3());
            (c - a).cross(b - a).dot(normal(wall)) / 2.0
        };
        beyond.triangles().iter().map(shadow).sum::<f64>()
    };
    planes.iter().map(of_wall).sum()
}
