//! Numbers the mesh's own vertices that a result uses, in their old order.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use fearless_simd::{Level, dispatch, prelude::*, u8x32};
use rayon::prelude::*;

use crate::geometry::{CLUSTER, MeshData, Stretch, row_of, set_bits};
use crate::slices::{Share, refill, set_length, starts};

/// Vertices for each task.
const TASK: usize = 1 << 15;

/// Marks at a time. In a tidy mesh, those of them that are set are nearly always in a row.
const BLOCK: usize = 32;

/// A mark and a new number for every vertex. One assembly leaves them for the next.
#[derive(Default)]
pub(crate) struct Renumbering {
    /// All zero between clips.
    marks: Vec<AtomicU8>,
    numbers: Vec<u32>,
}

impl Renumbering {
    /// Lists the vertices that a draft uses, and returns each one's place in that list.
    pub(super) fn number(
        &mut self,
        mesh: &MeshData<'_>,
        stretches: &[Stretch],
        kept: &mut Vec<u32>,
    ) -> &[u32] {
        let count = mesh.points.len;
        if self.marks.len() < count {
            self.marks = bytemuck::zeroed_vec(count);
            set_length(&mut self.numbers, count);
        }
        let (marks, numbers) = (&self.marks[..count], &mut self.numbers[..count]);
        stretches.par_iter().for_each(|stretch| {
            for_each_corner(mesh, stretch, move |vertex| {
                marks[vertex as usize].store(1, Relaxed)
            });
        });
        by_marks(&mut self.marks[..count], numbers, kept);
        numbers
    }
}

/// Visits the corners that are the mesh's own vertices.
#[inline(always)]
fn for_each_corner(mesh: &MeshData<'_>, stretch: &Stretch, mut visit: impl FnMut(u32)) {
    let (corners, mut widened) = (mesh.corners(), [0; 3 * CLUSTER]);
    for run in stretch.runs(mesh) {
        let vertices = mesh
            .indices
            .cluster(run.cluster as usize, corners, &mut widened);
        if let Some(row) = row_of(run.mask) {
            // Eight at a time, because the compiler does not unroll a loop that can panic.
            let (groups, rest) = vertices[corners * row.start..corners * row.end].as_chunks::<8>();
            groups
                .iter()
                .for_each(|group| group.iter().for_each(|&vertex| visit(vertex)));
            rest.iter().for_each(|&vertex| visit(vertex));
        } else if let (triangles, 3) = (vertices.as_chunks::<3>().0, corners) {
            set_bits(run.mask)
                .for_each(|member| triangles[member].into_iter().for_each(&mut visit));
        } else {
            for member in set_bits(run.mask) {
                visit(vertices[member * corners]);
                visit(vertices[member * corners + corners - 1]);
            }
        }
    }
    let is_own = |&&corner: &&u32| (corner as usize) < mesh.points.len;
    stretch
        .pieces
        .as_flattened()
        .iter()
        .filter(is_own)
        .for_each(|&corner| visit(corner));
}

fn by_marks(marks: &mut [AtomicU8], numbers: &mut [u32], kept: &mut Vec<u32>) {
    let counts: Vec<usize> = marks.par_chunks_mut(TASK).map(count_marks).collect();
    let starts = starts(counts.iter().copied());
    refill(kept, counts.iter().copied(), |kept| {
        let tasks = (
            marks.par_chunks_mut(TASK),
            numbers.par_chunks_mut(TASK),
            kept,
        );
        let tasks = tasks.into_par_iter().enumerate();
        tasks.for_each(|(task, (marks, numbers, kept))| {
            take_marks(
                marks,
                (task * TASK) as u32,
                starts[task] as u32,
                numbers,
                kept,
            );
        });
    });
}

#[inline(always)]
fn count_marks(marks: &mut [AtomicU8]) -> usize {
    let in_block =
        |block: &mut [AtomicU8]| block.iter_mut().map(|mark| *mark.get_mut()).sum::<u8>();
    marks
        .chunks_mut(128)
        .map(|block| usize::from(in_block(block)))
        .sum()
}

/// Numbers the marked vertices from `next` on, and clears their marks. The first mark is `vertex`'s.
fn take_marks(
    marks: &mut [AtomicU8],
    mut vertex: u32,
    mut next: u32,
    numbers: &mut [u32],
    kept: &mut Share<'_, u32>,
) {
    for (marks, numbers) in marks.chunks_mut(BLOCK).zip(numbers.chunks_mut(BLOCK)) {
        let mask = take_block(marks);
        let count = mask.count_ones();
        if let (Some(row), Some(numbers)) = (row_of(mask), numbers.first_chunk_mut::<BLOCK>()) {
            let first = next.wrapping_sub(row.start as u32);
            numbers
                .iter_mut()
                .zip(0..)
                .for_each(|(number, k)| *number = first.wrapping_add(k));
            kept.extend(row.len(), |k| vertex + (row.start + k) as u32);
        } else {
            let mut left = mask;
            kept.extend(count as usize, |k| {
                let place = left.trailing_zeros();
                left &= left - 1;
                numbers[place as usize] = next + k as u32;
                vertex + place
            });
        }
        (vertex, next) = (vertex.wrapping_add(BLOCK as u32), next + count);
    }
}

/// Clears up to a block of marks, and returns a bit for each that was set.
#[inline(always)]
fn take_block(marks: &mut [AtomicU8]) -> u32 {
    let mut bytes = [0; BLOCK];
    let take = |(byte, mark): (&mut u8, &mut AtomicU8)| *byte = std::mem::take(mark.get_mut());
    match marks.first_chunk_mut::<BLOCK>() {
        Some(full) => bytes.iter_mut().zip(full).for_each(take),
        None => bytes.iter_mut().zip(marks).for_each(take),
    }
    dispatch!(Level::baseline(), simd => u8x32::from_slice(simd, &bytes).simd_eq(1).to_bitmask() as u32)
}
