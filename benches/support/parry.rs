//! The one peer that runs in this process: parry3d's mesh split, once for each plane.

use outcode::{Primitive, Volume};
use parry3d::math::Vector;
use parry3d::query::SplitResult;
use parry3d::shape::TriMesh;

use super::scenes::{self, Scene};

pub fn mesh(scene: &Scene) -> TriMesh {
    let positions = scene
        .positions
        .iter()
        .map(|&position| Vector::from(position));
    TriMesh::new(positions.collect(), scene.indices.as_chunks().0.to_vec()).unwrap()
}

/// None if nothing is left.
pub fn clip(mesh: &TriMesh, volume: &Volume) -> Option<TriMesh> {
    let mut kept = None;
    for plane in volume.planes() {
        let [a, b, c, d] = plane.coefficients().map(|coefficient| coefficient as f32);
        let (normal, length) = Vector::new(a, b, c).normalize_and_length();
        match kept
            .as_ref()
            .unwrap_or(mesh)
            .local_split(normal, -d / length, 0.0)
        {
            SplitResult::Pair(_, positive) => kept = Some(positive),
            SplitResult::Positive => {}
            SplitResult::Negative => return None,
        }
    }
    kept.or_else(|| Some(mesh.clone()))
}

pub fn measure(mesh: &TriMesh) -> f64 {
    let positions = Vec::from_iter(mesh.vertices().iter().map(Vector::to_array));
    scenes::measure(
        Primitive::Triangles,
        &positions,
        mesh.indices().as_flattened(),
    )
}
