//! Cuts a solid by footprints and planes, and closes the cut.

use glam::{DVec2, DVec4};

use super::Footprint;
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{Extent, Keep, MeshData, Part, Volume};
use crate::solid::{Prism, Solid, Stages};

/// Each of `keeps`, for what the volume and all the footprints keep. There is at least one of those.
pub(crate) fn solids(
    engines: &Engines,
    mesh: &MeshData<'_>,
    (volume, footprints): (&Volume, &[Footprint]),
    keeps: &[Keep],
) -> Result<Vec<Solid>> {
    let planes = volume.planes().len();
    if let ([footprint], 0) = (footprints, planes) {
        let parts = Vec::from_iter(keeps.iter().map(|&keep| keep.into()).chain([Part::Rim]));
        let sides = footprint.drafts(engines, mesh, &parts)?;
        return (footprint.prism(mesh, volume, 0)?).close(engines, mesh, sides, keeps);
    }
    let cut_by_footprints = |stages: &mut Stages<'_>, floors: &Volume| -> Result<()> {
        for (footprint, plane) in footprints.iter().zip(planes..) {
            let prism = footprint.prism(mesh, floors, plane as u8)?;
            stages.cut_by_prism(&prism, |mesh, parts| footprint.drafts(engines, mesh, parts))?;
        }
        Ok(())
    };
    let mut stages = Stages::new(engines, mesh, keeps);
    cut_by_footprints(&mut stages, volume)?;
    if planes > 0 {
        stages.cut_by_planes(volume)?;
    }
    // An open surface is closed by whichever comes first, if that lies wholly on it. So try the other order.
    if planes > 0 && stages.unclosed() > 0 {
        let mut planes_first = Stages::new(engines, mesh, keeps);
        planes_first.cut_by_planes(volume)?;
        cut_by_footprints(&mut planes_first, &Volume::new([])?)?;
        stages = std::cmp::min_by_key(stages, planes_first, Stages::unclosed);
    }
    Ok(keeps.iter().map(|&keep| stages.side(keep)).collect())
}

impl Footprint {
    fn prism(&self, mesh: &MeshData<'_>, volume: &Volume, plane: u8) -> Result<Prism<'_>> {
        Ok(Prism {
            plan: self.plan(mesh.precision())?,
            view: self.view(),
            plane,
            ends: [-1.0, 1.0].map(|way| self.end(mesh, volume, way)),
        })
    }

    /// Going one `way` along it, a height that is past the mesh, and at which some plane has removed all of it.
    fn end(&self, mesh: &MeshData<'_>, volume: &Volume, way: f64) -> Option<f64> {
        /// As for a box, a floor that is more than this many times the mesh's size away stands for none.
        const FARTHEST: f64 = 1024.0;

        let (view, along) = (self.view(), way * self.along());
        let floors = volume.planes().iter().map(|plane| plane.vector());
        let floors = Vec::from_iter(floors.filter(|plane| plane.truncate().dot(along) < 0.0));
        let [low, high] = floors.first().map(|_| Extent::of(mesh).corners())?;
        let (size, past_mesh) = (
            low.distance(high),
            (along * low).max(along * high).element_sum(),
        );

        // Only where the footprint is over the mesh can it have walls.
        let ([own_low, own_high], [mesh_low, mesh_high]) =
            (self.bounds(), view.flat_box([low, high]));
        let (start, end) = (own_low.max(mesh_low), own_high.min(mesh_high));
        let corners = [
            start,
            DVec2::new(start.x, end.y),
            end,
            DVec2::new(end.x, start.y),
        ];
        let last_height = |floor: &DVec4| {
            let height = |corner| {
                floor.dot(view.point(corner, 0.0).extend(1.0)) / -floor.truncate().dot(along)
            };
            corners.map(height).into_iter().fold(past_mesh, f64::max)
        };
        let nearest = floors.iter().map(last_height).reduce(f64::min)?;
        (nearest - past_mesh <= FARTHEST * size).then(|| way * (nearest + size / 8.0))
    }
}
