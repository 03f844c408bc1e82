//! Numbers the vertices that a result uses, in their old order.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use rayon::prelude::*;

use crate::slices::{set_length, share_out, starts};

/// Vertices for each task.
const TASK: usize = 1 << 15;

/// A mark and a new number for every vertex: for results that use a fair share of the mesh.
#[derive(Default)]
pub(crate) struct Renumbering {
    /// All zero between clips.
    marks: Vec<AtomicU8>,
    numbers: Vec<u32>,
}

impl Renumbering {
    /// The marks of `count` vertices, for any thread to set to one.
    pub fn marks(&mut self, count: usize) -> &[AtomicU8] {
        self.marks.resize_with(count, AtomicU8::default);
        &self.marks
    }

    /// Lists the marked vertices in `used`, and returns each one's place in that list.
    pub fn number(&mut self, used: &mut Vec<u32>) -> &[u32] {
        let count = |marks: &mut [AtomicU8]| -> usize {
            let marked = marks.iter_mut().map(|mark| u32::from(*mark.get_mut()));
            marked.sum::<u32>() as usize
        };
        let counts: Vec<usize> = self.marks.par_chunks_mut(TASK).map(count).collect();
        let starts = starts(counts.iter().copied());
        set_length(used, starts[counts.len()]);
        set_length(&mut self.numbers, self.marks.len());

        let tasks = (
            self.marks.par_chunks_mut(TASK),
            self.numbers.par_chunks_mut(TASK),
            share_out(used, counts.iter().copied()),
        );
        let tasks = tasks.into_par_iter().enumerate();
        tasks.for_each(|(task, (marks, numbers, used))| {
            let mut next = 0;
            for (offset, (mark, number)) in marks.iter_mut().zip(numbers).enumerate() {
                // No branch on the mark, which is a coin toss in a scattered mesh: an unused
                // vertex is written too, and the next one overwrites it.
                let Some(slot) = used.get_mut(next) else {
                    break;
                };
                *slot = (task * TASK + offset) as u32;
                *number = (starts[task] + next) as u32;
                next += usize::from(std::mem::take(mark.get_mut()));
            }
        });
        &self.numbers
    }
}

#[inline(always)]
pub(super) fn mark(marks: &[AtomicU8], vertex: u32) {
    marks[vertex as usize].store(1, Relaxed);
}
