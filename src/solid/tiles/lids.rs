//! Caps a tile's surface once all of its cuts are made.
//!
//! Caps that were made at each cut would be cut again by the next, and their slivers would multiply.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Grid;
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::columns::TASK;
use crate::geometry::{
    BoundsTree, ClippedData, Extent, Gauge, Keep, MeshData, Reaches, Survey, Volume, position_key,
    tolerance,
};
use crate::solid::bodies::edge_balance;
use crate::solid::caps::Caps;
use crate::solid::chain::{Chain, walks};
use crate::solid::fill::Filler;
use crate::solid::groups::Findings;
use crate::solid::room::Room;
use crate::solid::seams::join_loose_ends;
use crate::solid::unique_edges::split_shared;
use crate::solid::vertices::{NONE, Vertices};

/// What capping any tile of one mesh needs.
pub struct Lids {
    /// The mesh's, for the lines that look for a body around a tile.
    tree: Option<Arc<BoundsTree>>,
    extent: Extent,
    /// All cuts go by those of the whole mesh, or two neighbours could disagree on what is on a wall.
    reaches: Reaches,
    /// Whether the mesh is not closed by its indices, so that rims are joined by position.
    has_seams: bool,
    findings: Findings,
}

impl Lids {
    pub fn new(mesh: &MeshData<'_>, grid: &Grid) -> Result<Self> {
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
        let extent = Extent::of(mesh);
        Ok(Self {
            tree: mesh.clone().prepared().tree,
            reaches: reaches(mesh, grid, &extent),
            extent,
            has_seams,
            findings: Findings::default(),
        })
    }

    /// How a volume meets `part`: the whole mesh, or the mesh of a piece of that.
    pub fn survey<'a>(
        &self,
        whole: &MeshData<'_>,
        (part, piece): (&'a MeshData<'a>, Option<&ClippedData>),
        volume: &'a Volume,
    ) -> Result<Survey<'a>> {
        Survey::of_part(part, volume, &self.extent, |vertex| match piece {
            Some(piece) => self.reaches.in_part(whole, piece, vertex),
            None => self.reaches.at(whole, vertex),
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
        let (own, triangles) = (surface.mesh(), surface.indices.as_chunks::<3>().0);
        let survey = self.survey(&mesh, (&own, Some(surface)), cell)?;
        let mut walls = vec![0; own.points.len];
        for &vertex in &survey.near {
            walls[vertex as usize] = survey.gauge.planes_at(vertex);
        }

        // Every vertex on a wall gets a number. The rim is what is left of the edges in a wall, once each
        // has cancelled with its reverse.
        let (mut numbers, mut vertices, mut firsts) = (
            vec![NONE; walls.len()],
            Vertices::new(mesh.precision()),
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
                    let (number, position) = (&mut numbers[vertex as usize], own.position(vertex));
                    if *number == NONE {
                        let mut add = || {
                            vertices.add(
                                position,
                                source,
                                self.reaches.in_part(&mesh, surface, vertex),
                            )
                        };
                        *number = if self.has_seams {
                            *firsts
                                .entry(position_key(position.to_array()))
                                .or_insert_with(add)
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
        let mut rim = Vec::from_iter(rim);
        if let Some(joined) = join_loose_ends(&rim, &[], &vertices) {
            let ends = rim
                .as_flattened_mut()
                .iter_mut()
                .chain(across.as_flattened_mut());
            let numbers = ends.chain(on_rim.iter_mut().map(|(_, number)| number));
            numbers.for_each(|number| *number = joined[*number as usize]);
            across.iter_mut().for_each(|edge| edge.sort_unstable());
        }

        let mesh = MeshData {
            tree: self.tree.clone(),
            ..mesh
        };
        let gauge = Gauge::for_caps(&mesh, cell, &self.extent)?;
        let room = &Room::new(&gauge, &self.extent);
        let filler = Filler {
            engines,
            reaches: &self.reaches,
            room,
            is_inside: &|triangle| surface.sources.binary_search(&triangle).is_ok(),
            findings: &self.findings,
        };
        let mut filling = filler.fill(&vertices, &walks(&rim, vertices.len()))?;
        split_shared(&mut filling, across);
        Ok(Caps::new(&filling, room, Keep::Inside, &own, on_rim))
    }
}

/// Those that decide whether a vertex is on a wall of the grid.
fn reaches(mesh: &MeshData<'_>, grid: &Grid, extent: &Extent) -> Reaches {
    let (precision, most) = (mesh.precision(), extent.reach());
    let tolerances = |reach| DVec3::from(DVec3::AXES.map(|axis| tolerance(precision, axis, reach)));
    let gaps = |vertex| {
        let position = mesh.position(vertex);
        (position - precision.round(grid.nearest_walls(position))).abs()
    };
    let (all, widest) = (
        (0..mesh.points.len as u32).into_par_iter(),
        tolerances(most),
    );
    let near: Vec<u32> = all
        .with_min_len(TASK)
        .filter(|&vertex| gaps(vertex).cmple(widest).any())
        .collect();
    Reaches::new(mesh, &near, most, |vertex, reach| {
        gaps(vertex).cmple(tolerances(reach))
    })
}
