//! Faces that lie in a plane of the volume.
//!
//! The engines count such a face as inside. With caps, it belongs to the side that has the solid behind
//! it, or it would be left as a sheet of no thickness. So those that look into the volume are moved to
//! the outside.
//!
//! A flat face is often many triangles, and a sliver among them may be folded over. So the triangles in one plane that
//! share edges make a *patch*, and all go the way that most of its area looks.

use rustc_hash::FxHashSet;

use super::bodies::Sets;
use crate::geometry::{CLUSTER, Draft, Gauge, Stretch, set_bits};

/// Each plane that a triangle lies in, and the area with which it looks into the volume there, in some unit.
fn areas_inwards(gauge: &Gauge<'_>, triangle: u32) -> impl Iterator<Item = (usize, f64)> {
    let vertices = gauge.mesh.vertices(triangle as usize);
    let [a, b, c] = vertices.map(|vertex| gauge.planes_at(vertex));
    set_bits(a & b & c).map(move |plane| {
        let [a, b, c] = vertices.map(|vertex| gauge.mesh.position(vertex));
        (
            plane,
            gauge.plane(plane).truncate().dot((b - a).cross(c - a)),
        )
    })
}

/// In order, the triangles of the patches that look into the volume. `touching` is sorted, and has all that
/// have an edge in a plane.
pub(super) fn looking_inwards(gauge: &Gauge<'_>, touching: &[u32]) -> Vec<u32> {
    let mut of_planes = vec![Vec::new(); gauge.planes().len()];
    for &triangle in touching {
        areas_inwards(gauge, triangle)
            .for_each(|(plane, area)| of_planes[plane].push((triangle, area)));
    }
    let mut found = Vec::new();
    for mut faces in of_planes {
        let inwards = faces.iter().filter(|face| face.1 > 0.0).count();
        if inwards != 0 && inwards != faces.len() {
            share_areas(gauge, touching, &mut faces);
        }
        found.extend(faces.iter().filter(|face| face.1 > 0.0).map(|face| face.0));
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// Gives each of one plane's triangles the area of its whole patch.
fn share_areas(gauge: &Gauge<'_>, touching: &[u32], faces: &mut [(u32, f64)]) {
    let edges = touching.iter().flat_map(|&triangle| {
        let [a, b, c] = gauge.mesh.vertices(triangle as usize);
        [(a, b), (b, c), (c, a)]
            .map(|(from, to)| ([from.min(to), from.max(to)], from < to, triangle))
    });
    let mut edges = Vec::from_iter(edges);
    edges.sort_unstable();

    // An edge with more faces is where two bodies touch. One outside the volume may have more than are listed.
    let mut patches = Sets::new(faces.len());
    let place = |triangle| faces.binary_search_by_key(&triangle, |face| face.0);
    for copies in edges.chunk_by(|a, b| a.0 == b.0) {
        if let &[([from, to], false, one), (_, true, other)] = copies
            && let (Ok(one), Ok(other)) = (place(one), place(other))
            && gauge.outcode(from) & gauge.outcode(to) == 0
        {
            patches.unite(one as u32, other as u32);
        }
    }
    let (roots, mut areas) = (patches.into_roots(), vec![0.0; faces.len()]);
    for (face, &root) in faces.iter().zip(&roots) {
        areas[root as usize] += face.1;
    }
    for (face, root) in faces.iter_mut().zip(roots) {
        face.1 = areas[root as usize];
    }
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
