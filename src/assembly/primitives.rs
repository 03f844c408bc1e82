//! Writes a result's primitives: each stretch's whole ones and its pieces, merged by source.

use fearless_simd::{Simd, dispatch};
use rayon::prelude::*;

use super::NewNumbers;
use crate::geometry::columns::level;
use crate::geometry::{CLUSTER, ClippedData, MeshData, Stretch, row_of};
use crate::memory::{KEYS, look_up};
use crate::slices::{Share, refill};

/// `lengths` has each stretch's number of primitives, and `numbers` each kept vertex's new index.
/// Without `numbers`, those vertices keep their indices.
pub(super) fn write(
    mesh: &MeshData<'_>,
    stretches: &[Stretch],
    lengths: &[usize],
    numbers: Option<&[u32]>,
    new: &NewNumbers,
    result: &mut ClippedData,
) {
    let (lengths, corners) = (lengths.iter().copied(), mesh.corners());
    refill(&mut result.sources, lengths.clone(), |sources| {
        refill(
            &mut result.indices,
            lengths.map(|n| n * corners),
            |indices| {
                let tasks = (stretches, indices, sources).into_par_iter().enumerate();
                tasks.for_each(|(index, (stretch, indices, sources))| {
                    let new = new.of_stretch(index);
                    match corners {
                        1 => merge::<1>(mesh, stretch, numbers, new, indices, sources),
                        2 => merge::<2>(mesh, stretch, numbers, new, indices, sources),
                        _ => merge::<3>(mesh, stretch, numbers, new, indices, sources),
                    }
                });
            },
        );
    });
}

#[inline(never)]
fn merge<const N: usize>(
    mesh: &MeshData<'_>,
    stretch: &Stretch,
    numbers: Option<&[u32]>,
    new: impl Fn(usize) -> u32,
    indices: &mut Share<'_, u32>,
    sources: &mut Share<'_, u32>,
) {
    let write_pieces =
        |from: usize, to: usize, indices: &mut Share<'_, u32>, sources: &mut Share<'_, u32>| {
            let (pieces, own_sources) = (&stretch.pieces[from..to], &stretch.sources[from..to]);
            let number = |corner: u32| match (corner as usize).checked_sub(mesh.points.len) {
                Some(local) => new(local),
                None => numbers.map_or(corner, |numbers| numbers[corner as usize]),
            };
            indices.extend_arrays::<N>(to - from, |k| renumbered(&pieces[k], number));
            sources.extend(to - from, |k| own_sources[k]);
        };

    let (mut piece, mut widened, level) = (0, [0; 3 * CLUSTER], level());
    for run in stretch.runs(mesh) {
        let vertices = mesh.indices.cluster(run.cluster as usize, N, &mut widened);
        let (first, mut left) = (run.cluster * CLUSTER as u32, run.mask);
        while left != 0 {
            // The pieces before the next whole primitive, and then the whole ones before the next piece.
            let next_whole = first + left.trailing_zeros();
            let earlier = stretch.sources[piece..]
                .iter()
                .take_while(|&&source| source < next_whole);
            let end = piece + earlier.count();
            if end > piece {
                write_pieces(std::mem::replace(&mut piece, end), end, indices, sources);
            }
            let later = stretch
                .sources
                .get(piece)
                .and_then(|source| (!1u32).checked_shl(source - first));
            let members = left & !later.unwrap_or(0);
            left ^= members;
            dispatch!(level, simd => write_whole::<N, _>(simd, vertices, first, members, numbers, indices, sources));
        }
    }
    write_pieces(piece, stretch.pieces.len(), indices, sources);
}

/// Some members of the cluster that starts at primitive `first`, and has these vertices.
#[inline(always)]
fn write_whole<const N: usize, S: Simd>(
    simd: S,
    vertices: &[u32],
    first: u32,
    members: u32,
    numbers: Option<&[u32]>,
    indices: &mut Share<'_, u32>,
    sources: &mut Share<'_, u32>,
) {
    let count = members.count_ones() as usize;
    if let (Some(numbers), Some(row)) = (numbers, row_of(members)) {
        let (groups, rest) = vertices[N * row.start..N * row.end].as_chunks();
        indices.extend_arrays::<KEYS>(
            groups.len(),
            #[inline(always)]
            |k| look_up(simd, numbers, &groups[k]),
        );
        indices.extend(rest.len(), |k| numbers[rest[k] as usize]);
        return sources.extend(count, |k| first + (row.start + k) as u32);
    }
    let (primitives, mut left) = (vertices.as_chunks::<N>().0, members);
    let mut listed = [0; CLUSTER];
    indices.extend_arrays::<N>(count, |k| {
        let member = left.trailing_zeros();
        left &= left - 1;
        listed[k % CLUSTER] = first + member;
        let vertices = primitives[member as usize];
        numbers.map_or(vertices, |numbers| {
            renumbered(&vertices, |vertex| numbers[vertex as usize])
        })
    });
    sources.extend(count, |k| listed[k]);
}

/// The first `N` corners. Unlike an array's `map`, this is always inlined.
#[inline(always)]
fn renumbered<const N: usize>(corners: &[u32], number: impl Fn(u32) -> u32) -> [u32; N] {
    let mut numbered = [0; N];
    for (numbered, &corner) in numbered.iter_mut().zip(corners) {
        *numbered = number(corner);
    }
    numbered
}
