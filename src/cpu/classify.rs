//! Stage 2: the fate of each primitive in a cluster, from its corners' outcodes.

use fearless_simd::prelude::*;

use super::outcodes::{Code, Tester};
use crate::geometry::columns::{BLOCK, Columns};
use crate::geometry::{CLUSTER, MeshData, look_up_cluster};
use crate::memory::has_gather;

/// A bit for each primitive of a cluster. One that is in neither mask is outside.
#[derive(Clone, Copy)]
pub(super) struct Fates {
    pub inside: u32,
    /// It crosses a plane, or may have a corner that is not finite or does not exist.
    pub unsure: u32,
}

/// From the outcodes of stage 1. Bits past the last primitive mean nothing.
#[inline(always)]
pub(super) fn by_outcodes<S: Simd, C: Code>(
    simd: S,
    corners: usize,
    vertices: &[u32],
    codes: &[C],
) -> Fates {
    if !has_gather(simd)
        && let Some(code) = shared_code(vertices, codes)
    {
        let inside = if code == 0 { u32::MAX } else { 0 };
        return Fates { inside, unsure: 0 };
    }
    // Stage 1 ends its codes with suspect ones, which stand for every vertex that does not exist.
    compare(
        simd,
        corners,
        &look_up_cluster(simd, codes, vertices),
        C::SUSPECT.into(),
    )
}

/// The code of all of a full cluster's corners, if they have the same one and it is not suspect. Most clusters do, and
/// to compare the codes is quicker than to collect them one at a time.
#[inline(always)]
fn shared_code<C: Code>(vertices: &[u32], codes: &[C]) -> Option<u32> {
    let all @ [first, .., last] = vertices.first_chunk::<{ 3 * CLUSTER }>()?;
    let code = |&vertex: &u32| codes.get(vertex as usize).map(|&code| code.into());
    let shared = code(first).filter(|&code| code != C::SUSPECT.into())?;
    let has_it = |vertex| code(vertex) == Some(shared);
    (has_it(last) && all.iter().all(has_it)).then_some(shared)
}

/// For a prepared mesh, which has no stage 1: from positions, against the planes that a box crosses.
#[inline(always)]
pub(super) fn by_positions<S: Simd>(
    simd: S,
    mesh: &MeshData<'_>,
    vertices: &[u32],
    tester: &Tester<'_>,
    planes: u32,
) -> Fates {
    let (mut columns, mut codes) = (Columns::new(), [[0; BLOCK]; (3 * CLUSTER).div_ceil(BLOCK)]);
    for (vertices, codes) in vertices.chunks(BLOCK).zip(&mut codes) {
        columns.gather(mesh.points, vertices);
        tester.outcodes(simd, &columns, planes, codes);
    }
    compare(
        simd,
        mesh.corners(),
        &codes.as_flattened()[..3 * CLUSTER],
        u32::SUSPECT,
    )
}

#[inline(always)]
fn compare<S: Simd>(simd: S, corners: usize, codes: &[u32], suspect: u32) -> Fates {
    let (any, all) = match corners {
        1 => combine::<1>(codes),
        2 => combine::<2>(codes),
        _ => combine::<3>(codes),
    };
    let inside = equal(simd, &any, 0);
    Fates {
        inside,
        unsure: equal(simd, &all, 0) & !inside | equal(simd, &any, suspect),
    }
}

/// For each primitive, the planes that any of its corners is outside, and those that all are.
#[inline(always)]
fn combine<const N: usize>(codes: &[u32]) -> ([u32; CLUSTER], [u32; CLUSTER]) {
    let (mut any, mut all) = ([0; CLUSTER], [0; CLUSTER]);
    for (member, codes) in codes.as_chunks::<N>().0[..CLUSTER].iter().enumerate() {
        any[member] = codes[0] | codes[N / 2] | codes[N - 1];
        all[member] = codes[0] & codes[N / 2] & codes[N - 1];
    }
    (any, all)
}

/// A bit for each of the codes that is `value`.
#[inline(always)]
fn equal<S: Simd>(simd: S, codes: &[u32; CLUSTER], value: u32) -> u32 {
    let mut bits = 0;
    for first in (0..CLUSTER).step_by(S::u32s::LEN) {
        let codes = S::u32s::from_slice(simd, &codes[first..first + S::u32s::LEN]);
        bits |= (codes.simd_eq(value).to_bitmask() as u32) << first;
    }
    bits
}
