//! What a model holds, and where.

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::data::Model;
use super::names;
use super::weld::weld;
use crate::geometry::{Primitive, direction};

impl Model {
    /// The low and high corners of the box around its primitives, in the file's coordinates. Positions
    /// that are not finite are left out, and so are a slicer's modifiers. With no others there is no box.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        let is_each_a_point = |points: &[u32]| {
            let all = points.iter().zip(0..);
            points.len() == self.coordinates.len()
                && all.fold(true, |all, (&point, vertex)| all & (point == vertex))
        };
        match self.without_modifiers() {
            cloud if is_each_a_point(cloud.points()) => cloud.coordinates.bounds(),
            model => model.source().bounds(),
        }
    }

    /// The least and the greatest height of its triangles along a direction: where it can have
    /// layers. Positions that are not finite are left out, and so are a slicer's modifiers.
    pub fn heights_along(&self, normal: impl Into<DVec3>) -> Option<[f64; 2]> {
        let up = direction(normal.into())?;
        let widen =
            |[low, high]: [f64; 2], [height, _]: [f64; 2]| [low.min(height), high.max(height)];
        let solids = self.without_modifiers();
        solids
            .corners(solids.triangles().as_flattened())
            .map(|point| [up.dot(point); 2])
            .reduce(widen)
    }

    /// The name of each number that a vertex has beside its position, as a PLY file would have it.
    pub fn vertex_properties(&self) -> Vec<String> {
        self.columns.iter().flat_map(names::of_components).collect()
    }

    /// The same for triangles.
    pub fn face_properties(&self) -> Vec<String> {
        self.of(Primitive::Triangles)
            .columns
            .iter()
            .flat_map(names::of_components)
            .collect()
    }

    /// The name of each object that has primitives, in order. A name may be empty, or repeat.
    pub fn objects(&self) -> Vec<String> {
        let mut seen = FxHashSet::default();
        self.groupings_in_use()
            .filter(|grouping| seen.insert(grouping.object()))
            .map(|grouping| grouping.label())
            .collect()
    }

    /// For each of the [triangles](Self::triangles), the place of its object among the [objects](Self::objects).
    pub fn triangle_objects(&self) -> Vec<u32> {
        // Triangles come first, so their objects have the same numbers without the lines and points.
        let ranges = Vec::from_iter(self.grouped_ranges(Primitive::Triangles));
        let (objects, _) = weld(ranges.iter().map(|(_, grouping)| grouping.object()));
        let each = ranges.iter().zip(objects);
        each.flat_map(|((rows, _), object)| std::iter::repeat_n(object, rows.len()))
            .collect()
    }

    /// The name of each material that is in use, in order.
    pub fn materials(&self) -> Vec<String> {
        let mut seen = FxHashSet::default();
        let used = self
            .groupings_in_use()
            .filter_map(|grouping| grouping.material)
            .filter(|&material| seen.insert(material));
        used.map(|material| self.library.materials[material].name.clone())
            .collect()
    }

    /// The materials that a file of it lists, in order. A tile leaves out those that it does not use.
    pub(crate) fn listed_materials(&self) -> Vec<usize> {
        if !self.is_one_of_many {
            return (0..self.library.materials.len()).collect();
        }
        let mut used = Vec::from_iter(self.groupings.iter().filter_map(|own| own.material));
        used.sort_unstable();
        used.dedup();
        used
    }

    fn corners(&self, indices: &[u32]) -> impl Iterator<Item = DVec3> {
        indices
            .iter()
            .map(|&vertex| DVec3::from(self.coordinates.world(vertex as usize)))
            .filter(|point| point.is_finite())
    }
}
