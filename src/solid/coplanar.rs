//! Faces that lie in a plane of the volume.
//!
//! To the engines they are inside. With caps, a face belongs to the side that has the solid behind
//! it, so those that look into the volume are moved to the outside.

use glam::{Vec3, Vec4};

use crate::geometry::{CLUSTER, Draft, MeshData, RoundedVolume, Stretch, set_bits};

/// The triangles among `in_planes`, each with the planes that it lies in, that look into the volume.
pub(super) fn facing_inwards(
    mesh: &MeshData<'_>,
    walls: &RoundedVolume,
    in_planes: Vec<(u32, u32)>,
) -> Vec<u32> {
    let looks_in = |&(triangle, planes): &(u32, u32)| {
        let [a, b, c] = mesh
            .vertices(triangle as usize)
            .map(|v| mesh.points.at(v).truncate().as_dvec3());
        let normal = (b - a).cross(c - a);
        set_bits(planes).any(|plane| {
            Vec4::from(walls.planes[plane])
                .truncate()
                .as_dvec3()
                .dot(normal)
                > 0.0
        })
    };
    in_planes
        .into_iter()
        .filter(looks_in)
        .map(|(triangle, _)| triangle)
        .collect()
}

/// Takes all that the inside has of `faces`, which are sorted, and gives it to the outside if that
/// is wanted. Returns the triangles that moved.
pub(super) fn move_out(
    mesh: &MeshData<'_>,
    faces: &[u32],
    inside: &mut Draft,
    mut outside: Option<&mut Draft>,
) -> Vec<[Vec3; 3]> {
    let mut moved = Vec::new();
    for (index, stretch) in inside.stretches.iter_mut().enumerate() {
        let taken = take(stretch, |source| faces.binary_search(&source).is_ok());
        let triangles = taken.primitives(mesh);
        moved.extend(triangles.map(|corners| corners.map(|corner| stretch.position(mesh, corner))));

        let whole_count = taken.whole_count() as u64;
        inside.counts.accepted -= whole_count;
        inside.counts.rejected += whole_count;
        if let Some(outside) = &mut outside {
            outside.counts.accepted += whole_count;
            outside.counts.rejected -= whole_count;
            // An engine splits the input into the same stretches for each part of one clip.
            give(
                &mut outside.stretches[index],
                taken,
                stretch,
                mesh.points.len,
            );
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

/// Merges what was taken from `donor` into a stretch.
fn give(stretch: &mut Stretch, taken: Stretch, donor: &Stretch, vertex_count: usize) {
    let mut runs = [std::mem::take(&mut stretch.whole), taken.whole].concat();
    runs.sort_by_key(|run| run.cluster);
    runs.iter()
        .for_each(|run| stretch.keep_whole(run.cluster, run.mask));

    let mut pieces: Vec<(u32, [u32; 3])> = stretch
        .sources
        .drain(..)
        .zip(stretch.pieces.drain(..))
        .collect();
    let own = pieces.len();
    for (source, piece) in taken.sources.into_iter().zip(taken.pieces) {
        // The source's outside pieces run along the same cut, and have its vertices already.
        let siblings = pieces[..own].partition_point(|&(s, _)| s < source)
            ..pieces[..own].partition_point(|&(s, _)| s <= source);
        let adopt = |corner: u32| {
            let Some(vertex) = donor.new_vertex(vertex_count, corner) else {
                return corner;
            };
            let mut known = pieces[siblings.clone()]
                .iter()
                .flat_map(|&(_, corners)| corners);
            let twin = known.find(|&other| stretch.new_vertex(vertex_count, other) == Some(vertex));
            twin.unwrap_or_else(|| stretch.add_vertex(vertex_count, *vertex))
        };
        let adopted = piece.map(adopt);
        pieces.push((source, adopted));
    }
    pieces.sort_by_key(|&(source, _)| source);
    (stretch.sources, stretch.pieces) = pieces.into_iter().unzip();
}
