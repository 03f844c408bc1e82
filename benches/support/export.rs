//! Hands a scene to the peers that run in Python, as raw little-endian arrays.

use std::path::Path;

use super::scenes::Scene;

/// `sizes` is the area, or the length, that each volume keeps; or for layers, the number of outlines.
pub fn export(folder: &Path, scene: &Scene, sizes: &[f64]) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let planes = scene.volumes.iter().flat_map(|volume| volume.planes());
    let planes = Vec::from_iter(planes.map(|plane| plane.coefficients()));
    let indices = format!("indices{}.u32", scene.primitive.corners());
    std::fs::write(
        folder.join("positions.f32"),
        bytemuck::cast_slice(&scene.positions),
    )?;
    std::fs::write(folder.join(indices), bytemuck::cast_slice(&scene.indices))?;
    std::fs::write(folder.join("planes.f64"), bytemuck::cast_slice(&planes))?;
    std::fs::write(folder.join("sizes.f64"), bytemuck::cast_slice(sizes))
}
