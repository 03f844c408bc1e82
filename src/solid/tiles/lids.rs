//! Caps a tile's surface once all of its cuts are made.
//!
//! Caps that were made at each cut would be cut again by the next, and their slivers would multiply.

use std::sync::{Arc, OnceLock};

use glam::Vec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{BoundsTree, ClippedData, Extent, Keep, MeshData, Volume, position_key};
use crate::solid::bodies::{Bodies, edge_balance};
use crate::solid::caps::Caps;
use crate::solid::chain::{Chain, walks};
use crate::solid::fill::Filler;
use crate::solid::room::Room;
use crate::solid::survey::planes_at;
use crate::solid::unique_edges::split_shared;
use crate::solid::vertices::{NONE, Vertices};

/// What capping any tile of one mesh needs.
pub struct Lids {
    /// The mesh's, for the lines that look for a body around a tile.
    tree: Option<Arc<BoundsTree>>,
    /// All cuts take their rounding from it, or two neighbours could disagree on what is on a wall.
    pub extent: Extent,
    /// Whether the mesh is not closed by its indices, so that rims are joined by position.
    has_seams: bool,
    bodies: OnceLock<Bodies>,
}

impl Lids {
    pub fn new(mesh: &MeshData<'_>) -> Result<Self> {
        mesh.check_is_triangles()?;
        let balance = |triangle: usize| {
            let [a, b, c] = [0, 1, 2].map(|corner| mesh.indices.at(3 * triangle + corner));
            edge_balance(a, b)
                .wrapping_add(edge_balance(b, c))
                .wrapping_add(edge_balance(c, a))
        };
        let has_seams = (0..mesh.len())
            .into_par_iter()
            .map(balance)
            .reduce(|| 0, u64::wrapping_add)
            != 0;
        Ok(Self {
            tree: mesh.clone().prepared().tree,
            extent: Extent::of(mesh),
            has_seams,
            bodies: OnceLock::new(),
        })
    }

    /// The caps of `surface`, which is all that `mesh` has within `cell`.
    pub fn close(
        &self,
        engines: &Engines,
        mesh: MeshData<'_>,
        surface: &ClippedData,
        cell: &Volume,
    ) -> Result<Caps> {
        let cell = cell.thickened(&self.extent);
        let (positions, triangles) = (
            surface.positions.as_chunks::<3>().0,
            surface.indices.as_chunks::<3>().0,
        );
        let own = surface.mesh(3);
        let margin = 4.0 * self.extent.on_plane;
        let (low, high) = (
            Vec3::from(cell.rounded.low) + margin,
            Vec3::from(cell.rounded.high) - margin,
        );
        let walls_at = |(vertex, &position): (u32, &[f32; 3])| {
            let is_clear = low.cmplt(position.into()).all() && high.cmpgt(position.into()).all();
            if is_clear {
                0
            } else {
                planes_at(&own, &cell.rounded, vertex)
            }
        };
        let walls = Vec::from_iter((0..).zip(positions).map(walls_at));

        // Every vertex on a wall gets a number. The rim is what is left of the edges in a wall, once each
        // has cancelled with its reverse.
        let (mut numbers, mut vertices, mut firsts) = (
            vec![NONE; positions.len()],
            Vertices::default(),
            FxHashMap::default(),
        );
        let (mut rim, mut across, mut on_rim) = (Chain::default(), Vec::new(), Vec::new());
        for (&[a, b, c], &source) in triangles.iter().zip(&surface.sources) {
            for ends in [[a, b], [b, c], [c, a]] {
                let [from, to] = [walls[ends[0] as usize], walls[ends[1] as usize]];
                if from == 0 || to == 0 {
                    continue;
                }
                let [start, end] = ends.map(|vertex| {
                    let (number, position) =
                        (&mut numbers[vertex as usize], positions[vertex as usize]);
                    if *number == NONE {
                        let mut add = || vertices.add(position.into(), source);
                        *number = if self.has_seams {
                            *firsts.entry(position_key(position)).or_insert_with(add)
                        } else {
                            add()
                        };
                        on_rim.push((vertex, *number));
                    }
                    *number
                });
                rim.add(end, start, i32::from(from & to != 0));
                across.push([start.min(end), start.max(end)]);
            }
        }
        let rim = rim
            .edges()
            .into_iter()
            .flat_map(|edge| std::iter::repeat_n([edge.from, edge.to], edge.count as usize));

        let room = &Room::new(&cell.rounded, &self.extent);
        let filler = Filler {
            engines,
            mesh: &MeshData {
                tree: self.tree.clone(),
                ..mesh
            },
            room,
            bodies: &self.bodies,
        };
        let mut filling = filler.fill(&vertices, &walks(&Vec::from_iter(rim), vertices.len()))?;
        split_shared(&mut filling, across);
        Ok(Caps::new(&filling, room, Keep::Inside, positions, on_rim))
    }
}
