//! Turns any engine's draft into a tidy mesh: in input order, welded, with no unused vertex.

mod renumber;
mod weld;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use self::renumber::Renumbering;
use self::renumber::mark;
pub(crate) use self::weld::first_equals;
use crate::error::{Error, Result};
use crate::geometry::{
    CLUSTER, ClippedData, Draft, IndexData, MeshData, NewVertex, PositionData, Stretch, set_bits,
};
use crate::slices::{set_length, share_out, starts};

/// The used vertices can be found by sorting the result's corners, at about 30 ns for each corner, or
/// by marking a table, at 1 ns for each vertex of the mesh. Sorting wins when the mesh has this many
/// times more vertices than the result has corners.
const SPARSE: usize = 32;

/// Positions that one thread copies at least.
const VERTICES_PER_TASK: usize = 1 << 15;

pub(crate) fn assemble(
    mesh: &MeshData<'_>,
    draft: &Draft,
    renumbering: &mut Renumbering,
    result: &mut ClippedData,
) -> Result<NewNumbers> {
    let assembly = Assembly::new(mesh, &draft.stretches)?;
    let stretches = 0..draft.stretches.len();
    let corner_count = assembly.lengths.iter().sum::<usize>() * mesh.corners();

    // Until the positions are in, `kept` lists the new vertices that are used as well.
    let mut used = std::mem::take(&mut result.kept);
    if corner_count < mesh.points.len / SPARSE {
        used.clear();
        stretches.for_each(|stretch| assembly.for_each_corner(stretch, |id| used.push(id)));
        used.sort_unstable();
        used.dedup();
        let numbers: FxHashMap<u32, u32> = used.iter().copied().zip(0..).collect();
        assembly.write_primitives(result, |id| numbers[&id]);
    } else {
        let marks = renumbering.marks(mesh.points.len + assembly.new_vertices.len());
        let mark_all = |stretch| assembly.for_each_corner(stretch, move |id| mark(marks, id));
        stretches.into_par_iter().for_each(mark_all);
        let numbers = renumbering.number(&mut used);
        assembly.write_primitives(result, move |id| numbers[id as usize]);
    }
    let used = assembly.write_vertices(result, used);
    result.primitive = mesh.primitive;
    result.source_vertex_count = mesh.points.len;
    result.counts = draft.counts;
    Ok(NewNumbers {
        welds: assembly.welds,
        used,
        vertex_count: mesh.points.len as u32,
        first: result.kept.len() as u32,
    })
}

/// What became of a draft's new vertices, which are numbered through all of its stretches.
pub(crate) struct NewNumbers {
    welds: Option<Vec<u32>>,
    /// Those that the result has, in order, each plus `vertex_count`.
    used: Vec<u32>,
    vertex_count: u32,
    first: u32,
}

impl NewNumbers {
    /// A new vertex's index in the result, if a piece uses it.
    pub fn index(&self, new: usize) -> Option<u32> {
        let first_equal = self.welds.as_ref().map_or(new as u32, |welds| welds[new]);
        let place = self
            .used
            .binary_search(&(self.vertex_count + first_equal))
            .ok()?;
        Some(self.first + place as u32)
    }
}

/// A draft with one numbering for all of its stretches: the mesh's vertices, then the new ones.
struct Assembly<'a> {
    mesh: &'a MeshData<'a>,
    stretches: &'a [Stretch],
    /// How many primitives each stretch gives.
    lengths: Vec<usize>,
    new_vertices: Vec<&'a NewVertex>,
    /// Where each stretch's vertices start among the new ones.
    new_starts: Vec<usize>,
    /// For each new vertex, the first that equals it. A soup shares no edge, and needs none.
    welds: Option<Vec<u32>>,
}

impl<'a> Assembly<'a> {
    fn new(mesh: &'a MeshData<'a>, stretches: &'a [Stretch]) -> Result<Self> {
        let new_starts = starts(stretches.iter().map(|stretch| stretch.vertices.len()));
        let new_count = new_starts[stretches.len()];
        if mesh.points.len + new_count >= u32::MAX as usize {
            let cause = "the mesh and its cuts have more vertices than 32-bit indices can name";
            return Err(Error::TooLarge(cause.into()));
        }
        let mut new_vertices = Vec::with_capacity(new_count);
        for stretch in stretches {
            new_vertices.extend(&stretch.vertices);
        }
        let indexed = !matches!(mesh.indices, IndexData::Soup(_));
        let length = |stretch: &Stretch| stretch.whole_count() + stretch.pieces.len();
        Ok(Self {
            mesh,
            stretches,
            lengths: stretches.iter().map(length).collect(),
            welds: indexed.then(|| first_equals(&new_vertices, &in_use(mesh, stretches))),
            new_vertices,
            new_starts,
        })
    }

    /// A piece's corner in the common numbering.
    #[inline(always)]
    fn resolve(&self, stretch: usize, corner: u32) -> u32 {
        let vertex_count = self.mesh.points.len as u32;
        let Some(local) = corner.checked_sub(vertex_count) else {
            return corner;
        };
        let new = self.new_starts[stretch] + local as usize;
        vertex_count + self.welds.as_ref().map_or(new as u32, |welds| welds[new])
    }

    #[inline(always)]
    fn for_each_corner(&self, stretch: usize, mut visit: impl FnMut(u32)) {
        let (indices, corners) = (self.mesh.indices, self.mesh.corners());
        let mut widened = [0; 3 * CLUSTER];
        for run in &self.stretches[stretch].whole {
            let vertices = indices.cluster(run.cluster as usize, corners, &mut widened);
            if run.mask == u32::MAX {
                vertices.iter().for_each(|&vertex| visit(vertex));
                continue;
            }
            for member in set_bits(run.mask) {
                let vertices = &vertices[member * corners..][..corners];
                vertices.iter().for_each(|&vertex| visit(vertex));
            }
        }
        for &corner in self.stretches[stretch].pieces.as_flattened() {
            visit(self.resolve(stretch, corner));
        }
    }

    fn write_primitives(
        &self,
        result: &mut ClippedData,
        number: impl Fn(u32) -> u32 + Copy + Sync,
    ) {
        let (lengths, corners) = (self.lengths.iter().copied(), self.mesh.corners());
        let total = lengths.clone().sum();
        set_length(&mut result.sources, total);
        set_length(&mut result.indices, total * corners);
        let tasks = (
            share_out(&mut result.indices, lengths.clone().map(|n| n * corners)),
            share_out(&mut result.sources, lengths),
        );
        let tasks = tasks.into_par_iter().enumerate();
        tasks.for_each(|(stretch, (indices, sources))| match corners {
            1 => self.merge::<1>(stretch, indices.as_chunks_mut().0, sources, number),
            2 => self.merge::<2>(stretch, indices.as_chunks_mut().0, sources, number),
            _ => self.merge::<3>(stretch, indices.as_chunks_mut().0, sources, number),
        });
    }

    /// Merges a stretch's whole primitives and its pieces, by source.
    fn merge<const N: usize>(
        &self,
        index: usize,
        primitives: &mut [[u32; N]],
        sources: &mut [u32],
        number: impl Fn(u32) -> u32 + Copy,
    ) {
        let stretch = &self.stretches[index];
        let mut pieces = stretch.sources.iter().zip(&stretch.pieces).peekable();
        let mut pieces_before =
            |limit: u32, at: &mut usize, primitives: &mut [[u32; N]], sources: &mut [u32]| {
                while let Some((&source, piece)) = pieces.next_if(|&(&source, _)| source < limit) {
                    primitives[*at] =
                        std::array::from_fn(|k| number(self.resolve(index, piece[k])));
                    sources[*at] = source;
                    *at += 1;
                }
            };

        let (mut at, mut widened) = (0, [0; 3 * CLUSTER]);
        for run in &stretch.whole {
            let vertices = self
                .mesh
                .indices
                .cluster(run.cluster as usize, N, &mut widened);
            let first = run.cluster * CLUSTER as u32;
            if run.mask == u32::MAX {
                pieces_before(first, &mut at, primitives, sources);
                let targets = primitives[at..at + CLUSTER].as_flattened_mut();
                for (target, &vertex) in targets.iter_mut().zip(&vertices[..N * CLUSTER]) {
                    *target = number(vertex);
                }
                for (member, source) in sources[at..at + CLUSTER].iter_mut().enumerate() {
                    *source = first + member as u32;
                }
                at += CLUSTER;
                continue;
            }
            for member in set_bits(run.mask) {
                pieces_before(first + member as u32, &mut at, primitives, sources);
                primitives[at] = vertices.as_chunks::<N>().0[member].map(number);
                sources[at] = first + member as u32;
                at += 1;
            }
        }
        pieces_before(u32::MAX, &mut at, primitives, sources);
    }

    /// Returns the new vertices among `used`.
    fn write_vertices(&self, result: &mut ClippedData, mut used: Vec<u32>) -> Vec<u32> {
        let points = self.mesh.points;
        let (kept, new) = used.split_at(used.partition_point(|&id| (id as usize) < points.len));
        let new_vertex = |id: u32| self.new_vertices[id as usize - points.len];

        set_length(&mut result.positions, used.len() * points.dimension);
        let (old_part, new_part) = result.positions.split_at_mut(kept.len() * points.dimension);
        if points.dimension == 3 {
            gather::<3>(old_part, kept, move |id| {
                PositionData::coordinates(&points, id)
            });
            gather::<3>(new_part, new, |id| &new_vertex(id).position);
        } else {
            gather::<4>(old_part, kept, move |id| {
                PositionData::coordinates(&points, id)
            });
            gather::<4>(new_part, new, |id| &new_vertex(id).position);
        }
        let new = new.par_iter().with_min_len(VERTICES_PER_TASK);
        new.map(|&id| new_vertex(id).blend)
            .collect_into_vec(&mut result.blends);

        let (kept, new) = (kept.len(), used[kept.len()..].to_vec());
        used.truncate(kept);
        result.kept = used;
        new
    }
}

/// For each new vertex, whether a piece names it. An edge that only touches the volume makes a vertex
/// and no piece, and the order of the result must not depend on whether a draft still has that vertex.
fn in_use(mesh: &MeshData<'_>, stretches: &[Stretch]) -> Vec<bool> {
    let lengths = stretches.iter().map(|stretch| stretch.vertices.len());
    let mut used = vec![false; lengths.clone().sum()];
    let tasks = share_out(&mut used, lengths).into_par_iter().zip(stretches);
    tasks.for_each(|(used, stretch)| {
        for &corner in stretch.pieces.as_flattened() {
            if let Some(new) = (corner as usize).checked_sub(mesh.points.len) {
                used[new] = true;
            }
        }
    });
    used
}

fn gather<'a, const D: usize>(
    positions: &mut [f32],
    ids: &[u32],
    position: impl Fn(u32) -> &'a [f32] + Sync,
) {
    let targets = positions
        .as_chunks_mut::<D>()
        .0
        .par_chunks_mut(VERTICES_PER_TASK);
    targets
        .zip(ids.par_chunks(VERTICES_PER_TASK))
        .for_each(|(targets, ids)| {
            for (target, &id) in targets.iter_mut().zip(ids) {
                target.copy_from_slice(&position(id)[..D]);
            }
        });
}
