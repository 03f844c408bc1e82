//! The rim: where the inside's surface ends, as loops and open paths.
//!
//! Its edges are joined by the mesh's own indices, so two bodies that touch keep a loop each. Only the
//! ends that this leaves loose, as in a soup or at a UV seam, are then joined by position, to within rounding.

use rustc_hash::FxHashMap;

use super::chain::{Walks, walks};
use super::coplanar::Moved;
use super::seams::join_loose_ends;
use super::vertices::{NONE, Vertices};
use crate::assembly::{NewNumbers, weld};
use crate::geometry::{ClippedData, Draft, MeshData, Reaches, Stretch};
use crate::slices::starts;

/// The loops run as the inside's caps do: anticlockwise about the solid, seen from outside the volume.
pub(super) struct Rim {
    pub vertices: Vertices,
    pub walks: Walks,
    pub numbers: RimNumbers,
}

/// Which vertex of the rim, if any, a corner in one of the clip's drafts is.
pub(super) struct RimNumbers {
    vertex_count: usize,
    /// Where each stretch's new vertices start.
    new_starts: Vec<usize>,
    /// For each new vertex, the first that is the same cut of the same edge.
    firsts: Vec<u32>,
    /// The rim's number for each of those first ones, or [`NONE`].
    of_new: Vec<u32>,
    /// The rim's number for the mesh's vertices that are on it.
    of_kept: FxHashMap<u32, u32>,
    /// Whether any vertices were joined by position.
    pub has_joined_ends: bool,
}

impl Rim {
    /// From the engine's rim, and the triangles that have since been moved to the outside. `is_at_seam` tells the
    /// edges, by their stretch and their place in it, that lie where the mesh is joined by position alone.
    pub fn new(
        mesh: &MeshData<'_>,
        reaches: &Reaches,
        draft: &Draft,
        moved: &[Moved],
        is_at_seam: impl Fn(&Stretch, usize) -> bool,
    ) -> Self {
        let (mut numbers, mut vertices) = (
            RimNumbers::new(mesh, draft),
            Vertices::new(mesh.precision()),
        );
        let mut number = |stretch: usize, source: u32, corner: u32| {
            let number = numbers.slot(stretch, corner);
            if *number == NONE {
                let stretch = &draft.stretches[stretch];
                let reach = match stretch.new_vertex(mesh.points.len, corner) {
                    Some(new) => reaches.of_blend(mesh, &new.blend),
                    None => reaches.at(mesh, corner),
                };
                *number = vertices.add(stretch.position(mesh, corner), source, reach);
            }
            *number
        };

        let (mut edges, mut at_seams) = (Vec::new(), Vec::new());
        for (index, stretch) in draft.stretches.iter().enumerate() {
            // A new vertex's reach is that of its edge's ends, which have left the cache by now.
            let ends = stretch
                .vertices
                .iter()
                .flat_map(|new| &new.blend.vertices[..2]);
            ends.for_each(|&end| mesh.points.prefetch(end));
            for (place, &[from, to, _]) in stretch.pieces.iter().enumerate() {
                let edge = [to, from].map(|end| number(index, stretch.sources[place], end));
                edges.push(edge);
                if is_at_seam(stretch, place) {
                    at_seams.extend(edge);
                }
            }
        }
        for moved in moved {
            let [a, b, c] = moved
                .corners
                .map(|corner| number(moved.stretch, moved.source, corner));
            edges.extend([[a, b], [b, c], [c, a]]);
            at_seams.extend([a, b, c].into_iter().filter(|_| moved.is_at_seam));
        }

        if let Some(joined) = join_loose_ends(&edges, &at_seams, &vertices) {
            numbers.has_joined_ends = true;
            let all = edges
                .as_flattened_mut()
                .iter_mut()
                .chain(&mut numbers.of_new)
                .chain(numbers.of_kept.values_mut());
            all.filter(|number| **number != NONE)
                .for_each(|number| *number = joined[*number as usize]);
        }
        Self {
            walks: walks(&edges, vertices.len()),
            vertices,
            numbers,
        }
    }
}

impl RimNumbers {
    fn new(mesh: &MeshData<'_>, draft: &Draft) -> Self {
        let firsts = weld(&draft.stretches, true, |_, start, firsts| {
            firsts
                .iter_mut()
                .zip(start..)
                .for_each(|(first, own)| *first = own);
        });
        Self {
            vertex_count: mesh.points.len,
            new_starts: starts(draft.stretches.iter().map(|stretch| stretch.vertices.len())),
            of_new: vec![NONE; firsts.len()],
            firsts,
            of_kept: FxHashMap::default(),
            has_joined_ends: false,
        }
    }

    /// The first copy of the new vertex that a corner names, if it names one.
    fn first_copy(&self, stretch: usize, corner: u32) -> Option<usize> {
        let local = (corner as usize).checked_sub(self.vertex_count)?;
        Some(self.firsts[self.new_starts[stretch] + local] as usize)
    }

    fn slot(&mut self, stretch: usize, corner: u32) -> &mut u32 {
        match self.first_copy(stretch, corner) {
            Some(new) => &mut self.of_new[new],
            None => self.of_kept.entry(corner).or_insert(NONE),
        }
    }

    /// The rim's number for a corner in a stretch, or [`NONE`].
    pub fn get(&self, stretch: usize, corner: u32) -> u32 {
        match self.first_copy(stretch, corner) {
            Some(new) => self.of_new[new],
            None => self.of_kept.get(&corner).copied().unwrap_or(NONE),
        }
    }

    /// Each vertex of an assembled side that is on the rim: its index there, and the rim's number.
    pub fn in_surface(&self, surface: &ClippedData, new_numbers: &NewNumbers) -> Vec<(u32, u32)> {
        let kept = self.of_kept.iter().filter_map(|(vertex, &number)| {
            Some((surface.kept.binary_search(vertex).ok()? as u32, number))
        });
        let new = self.firsts.iter().enumerate().filter_map(|(new, &first)| {
            let number = Some(self.of_new[first as usize]).filter(|&number| number != NONE)?;
            Some((new_numbers.index(new)?, number))
        });
        kept.chain(new).collect()
    }
}
