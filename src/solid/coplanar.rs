//! Faces that lie in a plane of the volume.
//!
//! The engines count such a face as inside. With caps, it belongs to the side that has the solid behind
//! it, or it would be left as a sheet of no thickness. So those that look into the volume are moved to
//! the outside.

use rustc_hash::FxHashSet;

use crate::geometry::{CLUSTER, Draft, Gauge, Stretch, set_bits};

/// Whether a triangle lies in a plane, and looks into the volume.
pub(super) fn looks_inwards(gauge: &Gauge<'_>, triangle: u32) -> bool {
    let vertices = gauge.mesh.vertices(triangle as usize);
    let [a, b, c] = vertices.map(|vertex| gauge.planes_at(vertex));
    set_bits(a & b & c).any(|plane| {
        let [a, b, c] = vertices.map(|vertex| gauge.mesh.position(vertex));
        gauge.plane(plane).truncate().dot((b - a).cross(c - a)) > 0.0
    })
}

/// A whole triangle, or a piece of one, that has gone from the inside to the outside.
pub(super) struct Moved {
    pub stretch: usize,
    pub source: u32,
    pub corners: [u32; 3],
    /// Whether its source has an edge that no neighbour shares by index, as at a UV seam.
    pub is_at_seam: bool,
}

/// Takes all that the inside has of `faces`, and gives it to the outside if that is wanted. Both lists
/// are sorted, and `touching` has the faces and their neighbours.
pub(super) fn move_out(
    gauge: &Gauge<'_>,
    [faces, touching]: [&[u32]; 2],
    inside: &mut Draft,
    mut outside: Option<&mut Draft>,
) -> Vec<Moved> {
    let mesh = gauge.mesh;
    let edges = |triangle: u32| {
        let [a, b, c] = mesh.vertices(triangle as usize);
        [(a, b), (b, c), (c, a)]
    };
    let known = FxHashSet::from_iter(touching.iter().flat_map(|&triangle| edges(triangle)));
    // A neighbour that is wholly outside another plane is not listed, and its edge does not matter.
    let is_at_seam = |source| {
        edges(source).iter().any(|&(from, to)| {
            !known.contains(&(to, from)) && gauge.outcode(from) & gauge.outcode(to) == 0
        })
    };

    let mut moved = Vec::new();
    for (index, stretch) in inside.stretches.iter_mut().enumerate() {
        let taken = take(stretch, |source| faces.binary_search(&source).is_ok());
        let sources = taken
            .whole_sources()
            .map(|source| source as u32)
            .chain(taken.sources.iter().copied());
        moved.extend(
            sources
                .zip(taken.primitives(mesh))
                .map(|(source, corners)| Moved {
                    stretch: index,
                    source,
                    corners,
                    is_at_seam: is_at_seam(source),
                }),
        );

        let whole_count = taken.whole_count() as u64;
        inside.counts.accepted -= whole_count;
        inside.counts.rejected += whole_count;
        if let Some(outside) = &mut outside {
            outside.counts.accepted += whole_count;
            outside.counts.rejected -= whole_count;
            give(&mut outside.stretches[index], taken);
        }
    }
    moved
}

/// Removes some sources' primitives. The pieces still name the stretch's vertices.
fn take(stretch: &mut Stretch, is_taken: impl Fn(u32) -> bool) -> Stretch {
    let mut taken = Stretch::default();
    for run in &mut stretch.whole {
        let members = set_bits(run.mask)
            .filter(|&member| is_taken(run.cluster * CLUSTER as u32 + member as u32));
        let mask: u32 = members.map(|member| 1 << member).sum();
        run.mask &= !mask;
        taken.keep_whole(run.cluster, mask);
    }
    let (sources, pieces) = (
        std::mem::take(&mut stretch.sources),
        std::mem::take(&mut stretch.pieces),
    );
    for (source, piece) in sources.into_iter().zip(pieces) {
        let target = if is_taken(source) {
            &mut taken
        } else {
            &mut *stretch
        };
        target.add_piece(source, piece);
    }
    taken
}

/// Merges what was taken from the inside into the outside's stretch, which has the same new vertices.
fn give(stretch: &mut Stretch, taken: Stretch) {
    let mut runs = [std::mem::take(&mut stretch.whole), taken.whole].concat();
    runs.sort_by_key(|run| run.cluster);
    runs.iter()
        .for_each(|run| stretch.keep_whole(run.cluster, run.mask));

    let sources = stretch.sources.drain(..).chain(taken.sources);
    let mut pieces = Vec::from_iter(sources.zip(stretch.pieces.drain(..).chain(taken.pieces)));
    pieces.sort_by_key(|&(source, _)| source);
    (stretch.sources, stretch.pieces) = pieces.into_iter().unzip();
}
