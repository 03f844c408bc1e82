//! Section outlines: the rim, as polylines in each plane.

use super::chain::{Chain, around};
use super::gaps::Bridges;
use super::polytope::{nearest_plane, unit_planes};
use super::rim::Rim;
use crate::geometry::Gauge;

/// One polyline of a section: where a mesh meets one wall of a volume.
///
/// Seen from outside the volume, it runs anticlockwise around a solid and clockwise around a hole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline<T = f32> {
    /// The number of the volume's plane that it lies in. For [`sections`](crate::Clipper::sections) it is zero.
    pub plane: u8,
    /// Its corners. A closed outline does not repeat the first.
    pub points: Vec<[T; 3]>,
    /// Whether it returns to its start. An open one ends at another wall, or at a hole in the mesh.
    pub closed: bool,
    /// The gaps that were bridged to close it.
    pub bridges: Bridges,
}

/// In order of plane.
pub(super) fn outlines(rim: &Rim, gauge: &Gauge<'_>) -> Vec<Outline> {
    let planes = unit_planes(gauge);
    let all = (0..planes.len()).map(|plane| 1 << plane).sum();
    let loops = rim.walks.loops.iter().flat_map(|closed| around(closed));
    let paths = rim
        .walks
        .paths
        .iter()
        .flat_map(|open| around(open).take(open.len() - 1));

    let mut chains = vec![Chain::default(); planes.len()];
    for (from, to) in loops.chain(paths) {
        if let Some(plane) = nearest_plane(&planes, all, [from, to].map(|end| rim.vertices.at(end)))
        {
            chains[plane].add(from, to, 1);
        }
    }

    let mut outlines = Vec::new();
    for (plane, chain) in (0..).zip(chains) {
        let walks = chain.walks();
        for (walks, closed) in [(walks.loops, true), (walks.paths, false)] {
            outlines.extend(walks.iter().map(|walk| {
                Outline {
                    plane,
                    points: walk
                        .iter()
                        .map(|&v| rim.vertices.at(v).as_vec3().to_array())
                        .collect(),
                    closed,
                    bridges: Bridges::default(),
                }
            }));
        }
    }
    outlines
}
