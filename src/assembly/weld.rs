//! Finds the new vertices that neighbours made twice, on the edge that they share.
//!
//! Each stretch is welded on its own first, in a table that fits the cache. Only where the edges of two
//! stretches start from the same range of vertices is there more to do.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use crate::geometry::{Blend, NewVertex, Stretch};
use crate::memory::prefetch;
use crate::slices::{set_length, share_out, starts};

/// In place of a vertex's number: it is left out.
pub(super) const UNUSED: u32 = u32::MAX;

/// Vertices that one thread takes at least, so that a small cut wakes no thread.
const TASK: usize = 1 << 12;

/// For each new vertex, numbered through all the stretches, the first that equals it.
///
/// `note_used` gets a stretch, the number of its first vertex, and a place for each. It writes the
/// vertex's own number there, or [`UNUSED`]. Unless primitives `share_edges`, that is all.
pub(crate) fn weld(
    stretches: &[Stretch],
    share_edges: bool,
    note_used: impl Fn(&Stretch, u32, &mut [u32]) + Sync,
) -> Vec<u32> {
    let lengths = stretches.iter().map(|stretch| stretch.vertices.len());
    let (starts, mut firsts) = (starts(lengths.clone()), Vec::new());
    set_length(&mut firsts, starts[stretches.len()]);

    let tasks = (stretches, share_out(&mut firsts, lengths), &starts).into_par_iter();
    let alone = |table: &mut Table, (stretch, firsts, &start): (&Stretch, &mut [u32], &usize)| {
        note_used(stretch, start as u32, firsts);
        share_edges.then(|| weld_within(&stretch.vertices, start as u32, firsts, table))?
    };
    let spans: Vec<_> = tasks.map_init(Table::default, alone).collect();

    let shared = overlaps(spans.iter().flatten());
    let candidates =
        (stretches, &starts, &spans)
            .into_par_iter()
            .flat_map_iter(|(stretch, &start, span)| {
                let meets = |span: &RangeInclusive<u32>| {
                    let next = shared.partition_point(|range| range.end() < span.start());
                    shared
                        .get(next)
                        .is_some_and(|range| range.start() <= span.end())
                };
                let vertices = if span.as_ref().is_some_and(meets) {
                    &stretch.vertices[..]
                } else {
                    &[]
                };
                let (firsts, meets) = (&firsts, meets);
                (start as u32..)
                    .zip(vertices)
                    .filter(move |&(number, vertex)| {
                        let from = vertex.blend.vertices[0];
                        firsts[number as usize] == number
                            && vertex.blend.is_on_edge()
                            && meets(&(from..=from))
                    })
            });
    let repeats = repeats(&candidates.collect::<Vec<_>>());
    if !repeats.is_empty() {
        repeats
            .iter()
            .for_each(|&(number, first)| firsts[number as usize] = first);
        // A vertex's first in its own stretch comes before it, and is up to date by then.
        for number in 0..firsts.len() {
            firsts[number] = firsts
                .get(firsts[number] as usize)
                .copied()
                .unwrap_or(UNUSED);
        }
    }
    firsts
}

/// Returns the range of the vertices that the stretch's cut edges start from.
fn weld_within(
    vertices: &[NewVertex],
    start: u32,
    firsts: &mut [u32],
    table: &mut Table,
) -> Option<RangeInclusive<u32>> {
    table.reset(vertices.len());
    let (mut low, mut high) = (u32::MAX, 0);
    for (place, (vertex, first)) in vertices.iter().zip(firsts).enumerate() {
        prefetch(vertices, place + 64);
        if *first != UNUSED && vertex.blend.is_on_edge() {
            *first = start + table.enter(place, |place| &vertices[place]) as u32;
            let from = vertex.blend.vertices[0];
            (low, high) = (low.min(from), high.max(from));
        }
    }
    (low <= high).then_some(low..=high)
}

/// What two or more of the spans cover, in order.
fn overlaps<'a>(spans: impl Iterator<Item = &'a RangeInclusive<u32>>) -> Vec<RangeInclusive<u32>> {
    let mut spans = Vec::from_iter(spans.map(|span| (*span.start(), *span.end())));
    spans.sort_unstable();
    let (mut shared, mut reach) = (Vec::<RangeInclusive<u32>>::new(), None);
    for (start, end) in spans {
        if let Some(reach) = reach.filter(|&reach| start <= reach) {
            let joined = shared.pop_if(|last| start <= *last.end());
            let (low, high) = joined.map_or((start, 0), RangeInclusive::into_inner);
            shared.push(low..=high.max(end.min(reach)));
        }
        reach = reach.max(Some(end));
    }
    shared
}

/// Each of some numbered vertices that equals an earlier one, with the first such. Equal vertices
/// start from the same vertex of the mesh, so the threads divide them by that.
fn repeats(candidates: &[(u32, &NewVertex)]) -> Vec<(u32, u32)> {
    let shards = candidates
        .len()
        .div_ceil(TASK)
        .min(rayon::current_num_threads());
    let shard = |shard: usize| {
        let is_own = |(_, vertex): &&(u32, &NewVertex)| {
            // By the high bits of a product, since the table uses the low bits of the vertex.
            let hash = vertex.blend.vertices[0].wrapping_mul(0x9e37_79b9);
            (u64::from(hash) * shards as u64) >> 32 == shard as u64
        };
        let (own, mut table) = (
            Vec::from_iter(candidates.iter().filter(is_own)),
            Table::default(),
        );
        table.reset(own.len());
        (0..own.len()).filter_map(move |place| {
            let first = table.enter(place, |place| own[place].1);
            (first != place).then(|| (own[place].0, own[first].0))
        })
    };
    (0..shards).into_par_iter().flat_map_iter(shard).collect()
}

/// A set of vertices, by their places in some list, with open addressing.
#[derive(Default)]
struct Table(Vec<u32>);

impl Table {
    /// Empties it, with room for `count` vertices. It is then at most a quarter full.
    fn reset(&mut self, count: usize) {
        self.0.clear();
        self.0.resize((4 * count).next_power_of_two(), UNUSED);
    }

    /// Returns the place of an equal vertex. If there is none, it adds this one.
    #[inline(always)]
    fn enter<'a>(&mut self, place: usize, vertex_at: impl Fn(usize) -> &'a NewVertex) -> usize {
        let (vertex, last) = (vertex_at(place), self.0.len() - 1);
        let mut step = 0;
        loop {
            let slot = &mut self.0[probe(&vertex.blend, step) & last];
            if *slot == UNUSED {
                *slot = place as u32;
                return place;
            }
            let other = vertex_at(*slot as usize);
            if other.blend.vertices == vertex.blend.vertices && other == vertex {
                return *slot as usize;
            }
            step += 1;
        }
    }
}

/// The slots to try. The first few follow the edge's first vertex, so that neighbours in the mesh
/// are neighbours in memory. Where those are taken, a hash spreads the rest.
#[inline(always)]
fn probe(blend: &Blend, step: usize) -> usize {
    const NEARBY: usize = 4;
    let [from, to, _] = blend.vertices;
    let home = match step {
        ..NEARBY => NEARBY.wrapping_mul(from as usize),
        _ => FxBuildHasher.hash_one((from, to, blend.weights[1].to_bits())) as usize,
    };
    home.wrapping_add(step)
}
