//! The triangles that a line along an axis passes through.

use glam::DVec3;

use super::flat::{Flat, winding_step};
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{Gauge, MeshData, Part, Plane, Volume, orient};

pub(super) struct Hit {
    pub triangle: u32,
    /// 1 if the triangle faces the way that the line runs, so that the line leaves a body there. Or −1.
    pub facing: i32,
    /// The share of each of the triangle's vertices.
    pub weights: DVec3,
}

/// The line goes through `point`, along the axis that is nearest to `direction`. A line through an edge
/// or a vertex hits just one of the triangles there, so on a closed mesh the facings add up to zero.
pub(super) fn hits(
    engines: &Engines,
    mesh: &MeshData<'_>,
    point: DVec3,
    direction: DVec3,
) -> Result<Vec<Hit>> {
    let flat = Flat::new(&[], direction);

    // The native engine finds the few triangles that are near: those not wholly to one side of the line.
    let mut planes = Vec::new();
    for normal in flat
        .axes
        .into_iter()
        .flat_map(|axis| [DVec3::AXES[axis], -DVec3::AXES[axis]])
    {
        planes.push(Plane::through(point, normal)?);
    }
    let near = engines.on_host(&Gauge::new(mesh, &Volume::new(planes)?)?, &[Part::Near])?;

    let target = flat.project(point);
    let hit = |triangle: usize| {
        let [a, b, c] = mesh
            .vertices(triangle)
            .map(|vertex| flat.project(mesh.position(vertex)));
        let sides = [[b, c], [c, a], [a, b]];
        let facing = sides.map(|side| winding_step(side, target)).iter().sum();
        let areas = DVec3::from(sides.map(|[from, to]| orient(from, to, target)));
        (facing != 0).then(|| Hit {
            triangle: triangle as u32,
            facing,
            weights: areas / areas.element_sum(),
        })
    };
    let triangles = near[0]
        .stretches
        .iter()
        .flat_map(|stretch| stretch.whole_sources());
    Ok(triangles.filter_map(hit).collect())
}
