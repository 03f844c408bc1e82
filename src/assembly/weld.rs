//! Finds the new vertices that neighbours made twice, on the edge that they share.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use crate::geometry::{Blend, NewVertex};

/// Vertices that one thread takes at least, so that a small cut wakes no thread.
const TASK: usize = 1 << 12;

const EMPTY: u32 = u32::MAX;

/// For each vertex, the number of the first one in use that equals it.
///
/// Threads share one open-addressed table. Equal vertices meet in a slot and leave the lowest of
/// their numbers there, so the answer does not depend on who came first.
pub(crate) fn first_equals(vertices: &[&NewVertex], in_use: &[bool]) -> Vec<u32> {
    // At most half full, and usually a quarter, as most cuts are made twice.
    let size = (2 * vertices.len()).next_power_of_two();
    let slots = (0..size).into_par_iter().with_min_len(16 * TASK);
    let table: Vec<AtomicU32> = slots.map(|_| AtomicU32::new(EMPTY)).collect();

    // Finds the slot that holds an equal vertex, or else claims an empty one.
    let enter = |number: u32, vertex: &NewVertex| {
        let settles = |slot: &&AtomicU32| {
            // A plain load first, which costs far less than a failed exchange.
            let other = match slot.load(Relaxed) {
                EMPTY => slot.compare_exchange(EMPTY, number, Relaxed, Relaxed).err(),
                other => Some(other),
            };
            let Some(other) = other else {
                return true;
            };
            let equal = vertices[other as usize] == vertex;
            if equal && other > number {
                slot.fetch_min(number, Relaxed);
            }
            equal
        };
        probes(&vertex.blend)
            .map(|slot| &table[slot & (size - 1)])
            .find(settles)
    };
    let all = vertices.par_iter().with_min_len(TASK).enumerate();
    let slots = all.map(|(number, vertex)| {
        (in_use[number] && vertex.blend.is_on_edge()).then(|| enter(number as u32, vertex))?
    });
    let slots: Vec<Option<&AtomicU32>> = slots.collect();

    let first = |(number, slot): (usize, &Option<&AtomicU32>)| {
        slot.map_or(number as u32, |slot| slot.load(Relaxed))
    };
    let all = slots.par_iter().with_min_len(8 * TASK).enumerate();
    all.map(first).collect()
}

/// The slots to try. The first few follow the edge's first vertex, so that neighbours in the mesh
/// are neighbours in memory. Where those are taken, a hash spreads the rest.
fn probes(blend: &Blend) -> impl Iterator<Item = usize> {
    const NEARBY: usize = 4;
    let [from, to, _] = blend.vertices;
    let home = NEARBY.wrapping_mul(from as usize);
    let hash = FxBuildHasher.hash_one((from, to, blend.weights[1].to_bits())) as usize;
    (0..).map(move |step| {
        if step < NEARBY {
            home + step
        } else {
            hash.wrapping_add(step)
        }
    })
}
