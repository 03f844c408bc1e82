//! Outcodes and fates for a footprint, by its [`Cells`]. The twin of `shaders/footprint.wgsl`.

use fearless_simd::{dispatch, prelude::*};
use rayon::prelude::*;

use super::Scratch;
use crate::geometry::columns::{BLOCK, Columns, TASK, distances, level};
use crate::geometry::{AHEAD, CLUSTER, Cells, MeshData, PositionData, STRETCH, look_up_cluster};
use crate::slices::set_length;

/// For each cluster, the primitives that are surely inside, and those that are surely outside.
pub(crate) fn sift(mesh: &MeshData<'_>, cells: &Cells<'_>, scratch: &mut Scratch) -> Vec<[u32; 2]> {
    let (codes, count, level) = (&mut scratch.codes, mesh.points.len, level());
    set_length(codes, count + 1);
    // The last stands for every vertex that does not exist.
    codes[count] = Cells::UNKNOWN;
    let tasks = codes[..count].par_chunks_mut(TASK).enumerate();
    tasks.for_each(|(task, codes)| {
        dispatch!(level, simd => outcodes(simd, mesh.points, task * TASK, cells, codes));
    });

    let mut fates = vec![[0; 2]; mesh.cluster_count()];
    let stretches = fates.par_chunks_mut(STRETCH).enumerate();
    stretches.for_each(|(stretch, fates)| {
        dispatch!(level, simd => classify(simd, mesh, stretch * STRETCH, codes, fates));
    });
    fates
}

#[inline(always)]
fn outcodes<S: Simd>(
    simd: S,
    points: PositionData<'_>,
    first: usize,
    cells: &Cells<'_>,
    codes: &mut [u32],
) {
    let (mut columns, mut places) = (Columns::new(), [0; BLOCK]);
    let (size, last) = (cells.size.as_vec2(), cells.values.len() - 1);
    for (block, codes) in codes.chunks_mut(BLOCK).enumerate() {
        columns.load(points, first + block * BLOCK, codes.len());
        for row in (0..BLOCK).step_by(S::f32s::LEN) {
            let point @ [x, y, z, w] = columns.vectors(simd, row);
            let mut place = S::u32s::splat(simd, 0);
            for axis in 0..2 {
                let (row, half) = (cells.rows[axis], size[axis] / 2.0);
                let at = distances::<S>(row.into(), point);
                let terms = distances::<S>(row.abs().into(), [x.abs(), y.abs(), z.abs(), w]);
                // A NaN fails both tests.
                let error = terms * Cells::ERROR;
                let is_sure =
                    error.simd_lt(Cells::MOST_ERROR) | (at - half).abs().simd_gt(error + half);
                let cell: S::i32s = at.max(0.0).min(size[axis] - 1.0).to_int();
                let cell = cell.bitcast::<S::u32s>() << (axis as u32 * Cells::BITS);
                place |= is_sure.select(cell, S::u32s::splat(simd, Cells::UNKNOWN));
            }
            place.store_slice(&mut places[row..row + S::u32s::LEN]);
        }
        for (code, place) in codes.iter_mut().zip(places) {
            let cell = (place >> Cells::BITS) * cells.size.x + (place & COORDINATE);
            let value = u32::from(cells.values[(cell as usize).min(last)]);
            let is_known = u32::from(place != Cells::UNKNOWN);
            *code = place | (is_known * value) << VALUE;
        }
    }
}

/// The bits of an outcode's x, and the first bit of its cell's value.
const COORDINATE: u32 = (1 << Cells::BITS) - 1;
const VALUE: u32 = 2 * Cells::BITS;

#[inline(always)]
fn classify<S: Simd>(
    simd: S,
    mesh: &MeshData<'_>,
    first: usize,
    codes: &[u32],
    fates: &mut [[u32; 2]],
) {
    let (corners, mut widened) = (mesh.corners(), [0; 3 * CLUSTER]);
    for (cluster, fates) in (first..).zip(fates) {
        let vertices = mesh.indices.cluster(cluster, corners, &mut widened);
        mesh.indices.prefetch(cluster + AHEAD, corners);
        let codes = look_up_cluster(simd, codes, vertices);
        *fates = match corners {
            1 => compare::<S, 1>(simd, &codes),
            2 => compare::<S, 2>(simd, &codes),
            _ => compare::<S, 3>(simd, &codes),
        };
    }
}

/// Bits past the last primitive mean nothing.
#[inline(always)]
fn compare<S: Simd, const N: usize>(simd: S, codes: &[u32]) -> [u32; 2] {
    let mut columns = [[0; CLUSTER]; 3];
    for (member, codes) in codes.as_chunks::<N>().0[..CLUSTER].iter().enumerate() {
        columns[0][member] = codes[0];
        columns[1][member] = codes[N / 2];
        columns[2][member] = codes[N - 1];
    }
    let (mut clear, mut inside) = (0, 0);
    for first in (0..CLUSTER).step_by(S::u32s::LEN) {
        let members = first..first + S::u32s::LEN;
        let a = S::u32s::from_slice(simd, &columns[0][members.clone()]);
        let b = S::u32s::from_slice(simd, &columns[1][members.clone()]);
        let c = S::u32s::from_slice(simd, &columns[2][members]);
        let mut span = S::u32s::splat(simd, 0);
        for shift in [0, Cells::BITS] {
            let (a, b, c) = (
                a >> shift & COORDINATE,
                b >> shift & COORDINATE,
                c >> shift & COORDINATE,
            );
            span = span.max(a.max(b).max(c) - a.min(b).min(c));
        }
        let clearest = a.max(b).max(c) >> VALUE;
        clear |= (span.simd_lt(clearest >> 1u32).to_bitmask() as u32) << first;
        inside |= ((clearest & 1).simd_eq(1).to_bitmask() as u32) << first;
    }
    [clear & inside, clear & !inside]
}
