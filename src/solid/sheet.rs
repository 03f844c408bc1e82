//! Fills a part of one of the mesh's triangles, as a cap is filled.

use glam::DVec3;

use super::chain::walks;
use super::faces::faces;
use super::filling::{Face, Filling, fill_each};
use super::flat::Flat;
use super::unique_edges::split_shared;
use super::vertices::{NONE, Vertices};
use super::walls::Walls;
use crate::geometry::{Precision, undirected_edges};

/// Points in one plane, which looks along `normal`.
pub(crate) struct Sheet<'a> {
    pub precision: Precision,
    pub positions: &'a [DVec3],
    pub normal: DVec3,
}

/// One wall, with this normal.
struct Facing(DVec3);

impl Walls for Facing {
    fn outwards(&self, _: usize) -> DVec3 {
        self.0
    }
}

impl Sheet<'_> {
    /// The triangles whose border is `edges`, and the points that they add after the sheet's. An edge within them
    /// that `is_taken`, with its lower end first, gets a point in its middle.
    pub fn fill(
        &self,
        edges: &[[u32; 2]],
        is_taken: impl Fn([u32; 2]) -> bool,
    ) -> (Vec<[u32; 3]>, Vec<DVec3>) {
        let (wall, mut vertices) = (&Facing(self.normal), Vertices::new(self.precision));
        for &position in self.positions {
            vertices.add(position, 0, position.abs());
        }
        let mut loops = walks(edges, vertices.len()).loops;
        let sorted = faces(Flat::new(self.positions, self.normal), &loops, &vertices);
        let is_tangled = sorted.is_unclear || !sorted.strays.is_empty();
        let members = match is_tangled {
            true => vec![Vec::from_iter(0..loops.len())],
            false => sorted.faces,
        };
        let face = |members: Vec<usize>| Face {
            wall: 0,
            outlines: (members.into_iter())
                .map(|member| std::mem::take(&mut loops[member]))
                .collect(),
            is_tangled,
            enclosing: NONE,
        };
        let filled = fill_each(members.into_iter().map(face).collect(), wall, &vertices);
        let mut filling = Filling {
            vertices,
            ..Filling::default()
        };
        filling.add(filled, wall);

        let known = self.positions.len();
        let all =
            (filling.triangles.iter()).flat_map(|triangle| undirected_edges(triangle.corners));
        let shared = all.filter(|&edge| (edge[1] as usize) < known && is_taken(edge));
        let shared = Vec::from_iter(shared);
        split_shared(&mut filling, shared);
        let triangles = filling.triangles.iter().map(|triangle| triangle.corners);
        (
            triangles.collect(),
            filling.vertices.positions.split_off(known),
        )
    }
}
