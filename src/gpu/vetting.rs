//! Checks what a device sends back, before the host indexes anything by it.
//!
//! A driver that miscompiles a kernel can return any bytes. These checks turn those that no clip
//! could give into an error. Wrong bytes that some clip could give are for `src/check/` to find.

use std::ops::Range;

use super::layout::Counters;
use crate::error::{Error, Result};
use crate::geometry::{CLUSTER, MeshData, Stretch, Volume};

/// More pieces or new vertices than one cut can give: each of its three gaps has at most five corners,
/// and one more for each plane.
const MOST_FROM_A_CUT: u64 = 4 * (5 + Volume::MAX_PLANES as u64);

pub(super) fn nonsense(what: &str) -> Error {
    Error::Device(format!(
        "it sent back {what}. `outcode adapters --check` tests a GPU and its driver"
    ))
}

pub(super) fn ensure(is_sound: bool, what: &str) -> Result<()> {
    is_sound.then_some(()).ok_or_else(|| nonsense(what))
}

/// `primitives` and `clusters` are the input's, summed over the volumes.
pub(super) fn vet_counters(counters: &Counters, primitives: u64, clusters: u64) -> Result<()> {
    let [accepted, items, dropped] =
        [counters.accepted, counters.items, counters.dropped].map(u64::from);
    // Past this the counters may have wrapped around.
    let are_exact = primitives <= u32::MAX.into();
    let from_cuts = MOST_FROM_A_CUT * items;
    let is_sound = accepted + items + dropped <= primitives
        && u64::from(counters.primitives) <= accepted + from_cuts
        && u64::from(counters.vertices) <= from_cuts
        && u64::from(counters.input_primitives) <= primitives
        && u64::from(counters.jobs.max(counters.most_jobs).max(counters.runs)) <= clusters
        && counters.is_sorted <= 1;
    ensure(is_sound || !are_exact, "counts that its input cannot give")
}

/// That stretches keep the promises of [`Stretch`], about these primitives of the mesh and no others.
pub(super) fn vet_stretches(
    mesh: &MeshData<'_>,
    primitives: Range<usize>,
    stretches: &[Stretch],
) -> Result<()> {
    let mut next = primitives.start;
    for stretch in stretches {
        let (whole, sources) = (&stretch.whole, &stretch.sources);
        let is_in_order = whole.is_sorted_by(|a, b| a.cluster < b.cluster) && sources.is_sorted();
        let place = |cluster: u32, member: u32| cluster as usize * CLUSTER + member as usize;
        let ends = [
            whole
                .first()
                .map(|run| place(run.cluster, run.mask.trailing_zeros())),
            whole.last().map(|run| place(run.cluster, run.mask.ilog2())),
            sources.first().map(|&source| source as usize),
            sources.last().map(|&source| source as usize),
        ];
        let ends = ends.into_iter().flatten();
        let is_in_range = ends
            .clone()
            .all(|end| (next..primitives.end).contains(&end));
        ensure(is_in_order && is_in_range, "primitives out of order")?;
        next = ends.max().map_or(next, |last| last + 1);

        let (old, all) = (mesh.points.len, mesh.points.len + stretch.vertices.len());
        let mut corners = stretch.pieces.as_flattened().iter();
        let mut mixed = stretch.vertices.iter().flat_map(|new| new.blend.vertices);
        let exist = corners.all(|&corner| (corner as usize) < all)
            && mixed.all(|vertex| (vertex as usize) < old);
        ensure(exist, "a vertex that does not exist")?;
    }
    Ok(())
}
