//! Turns any engine's draft into a tidy mesh: in input order, welded, with no unused vertex.

mod kept;
mod new;
mod primitives;
mod sparse;
mod weld;

use rayon::prelude::*;

pub(crate) use self::kept::Renumbering;
pub(crate) use self::new::NewNumbers;
pub(crate) use self::weld::weld;
use crate::error::Result;
use crate::geometry::columns::LATER;
use crate::geometry::{ClippedData, Draft, MeshData, OwnedDoubles, PositionData, Stretch};
use crate::memory::prefetch;
use crate::slices::{Share, refill};

/// Hashing and sorting the vertices takes about 20 ns for each primitive of the result. Reading a mark for
/// each vertex of the mesh takes 0.2 ns. The first wins when the mesh has this many times more.
const SPARSE: usize = 64;

/// Positions that one thread copies.
const VERTICES_PER_TASK: usize = 1 << 15;

pub(crate) fn assemble(
    mesh: &MeshData<'_>,
    draft: &Draft,
    renumbering: &mut Renumbering,
    result: &mut ClippedData,
) -> Result<NewNumbers> {
    let stretches = &draft.stretches[..];
    let lengths = Vec::from_iter(stretches.iter().map(Stretch::len));
    let mut new = NewNumbers::new(mesh, stretches)?;
    if lengths.iter().sum::<usize>() < mesh.points.len / SPARSE {
        new.start_at(mesh.points.len);
        primitives::write(mesh, stretches, &lengths, None, &new, result);
        sparse::renumber(
            &mut result.indices,
            mesh.points.len as u32,
            &mut result.kept,
        );
        new.start_at(result.kept.len());
    } else {
        let numbers = renumbering.number(mesh, stretches, &mut result.kept);
        new.start_at(result.kept.len());
        primitives::write(mesh, stretches, &lengths, Some(numbers), &new, result);
    }
    match mesh.points.dimension {
        3 => write_vertices::<3>(mesh.points, stretches, &new, result),
        _ => write_vertices::<4>(mesh.points, stretches, &new, result),
    }
    result.doubles = mesh.doubles.map(|doubles| OwnedDoubles {
        world: gather_doubles(doubles.world, &result.kept, stretches, &new),
        origin: doubles.origin,
    });
    result.primitive = mesh.primitive;
    result.source_vertex_count = mesh.points.len;
    result.counts = draft.counts;
    Ok(new)
}

fn write_vertices<const D: usize>(
    points: PositionData<'_>,
    stretches: &[Stretch],
    new: &NewNumbers,
    result: &mut ClippedData,
) {
    let kept = result.kept.chunks(VERTICES_PER_TASK);
    let lengths = kept.clone().map(<[u32]>::len).chain(new.counts());
    refill(&mut result.positions, lengths.map(|n| n * D), |positions| {
        let (old_positions, new_positions) = positions.split_at_mut(kept.len());
        let tasks = old_positions.into_par_iter().zip(Vec::from_iter(kept));
        tasks.for_each(|(positions, kept)| {
            copy_positions::<D>(points, kept, positions);
        });
        refill(&mut result.blends, new.counts(), |blends| {
            let tasks = (new_positions, blends, stretches).into_par_iter();
            tasks
                .enumerate()
                .for_each(|(index, (positions, blends, stretch))| {
                    for vertex in new.distinct(index).map(|local| &stretch.vertices[local]) {
                        prefetch(std::slice::from_ref(vertex), LATER / 4);
                        positions.extend_arrays(1, |_| first::<D>(&vertex.position));
                        blends.extend(1, |_| vertex.blend);
                    }
                });
        });
    });
}

fn gather_doubles(
    world: &[[f64; 3]],
    kept: &[u32],
    stretches: &[Stretch],
    new: &NewNumbers,
) -> Vec<[f64; 3]> {
    let (kept, mut doubles) = (Vec::from_iter(kept.chunks(VERTICES_PER_TASK)), Vec::new());
    let lengths = kept.iter().map(|kept| kept.len()).chain(new.counts());
    refill(&mut doubles, lengths, |shares| {
        shares.par_iter_mut().enumerate().for_each(|(task, share)| {
            match task.checked_sub(kept.len()) {
                None => share.extend(kept[task].len(), |k| world[kept[task][k] as usize]),
                Some(stretch) => {
                    let made = &stretches[stretch].doubles;
                    new.distinct(stretch)
                        .for_each(|local| share.extend(1, |_| made[local]));
                }
            }
        });
    });
    doubles
}

fn copy_positions<const D: usize>(
    points: PositionData<'_>,
    vertices: &[u32],
    target: &mut Share<'_, f32>,
) {
    /// Most vertices of a tidy mesh are in longer rows than this, which are copied whole.
    const ROW: usize = 16;
    for (place, row) in vertices.chunks(ROW).enumerate() {
        if let Some(&later) = vertices.get(place * ROW + LATER) {
            (0..3).for_each(|line| points.prefetch(later.wrapping_add(5 * line)));
        }
        if row.len() == ROW && points.stride == D && row[ROW - 1] - row[0] == ROW as u32 - 1 {
            let floats = &points.floats[row[0] as usize * D..][..ROW * D];
            target.extend_arrays::<ROW>(D, |k| first(&floats[k * ROW..]));
        } else {
            target.extend_arrays::<D>(row.len(), |k| first(points.coordinates(row[k])));
        }
    }
}

#[inline(always)]
fn first<const N: usize>(floats: &[f32]) -> [f32; N] {
    floats.as_chunks().0[0]
}
