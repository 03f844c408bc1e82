//! Finds the triangle and the edge behind each step of an outline.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::trace::{Edge, Segment};
use crate::solid::chain::around;
use crate::solid::vertices::Vertices;

/// One plane's segments, by their vertices.
pub struct Sources<'a> {
    segments: &'a [Segment],
    /// The two vertices of each segment.
    ends: &'a [[u32; 2]],
    /// For each vertex, a segment that leaves it, or failing that one that arrives.
    at_vertex: Vec<u32>,
    /// Needed only where outlines touch, end, or run against a flipped face.
    by_ends: OnceCell<FxHashMap<[u32; 2], u32>>,
}

impl<'a> Sources<'a> {
    pub fn new(segments: &'a [Segment], ends: &'a [[u32; 2]], vertex_count: usize) -> Self {
        let mut at_vertex = vec![0; vertex_count];
        for end in [1, 0] {
            for (segment, ends) in (0..).zip(ends) {
                at_vertex[ends[end] as usize] = segment;
            }
        }
        Self {
            segments,
            ends,
            at_vertex,
            by_ends: OnceCell::new(),
        }
    }

    /// For each distinct point of a walk: its edge, and the triangle of the step that leaves it, if one does.
    pub fn along(
        &self,
        walk: &[u32],
        is_closed: bool,
        vertices: &Vertices,
    ) -> impl Iterator<Item = (Edge, Option<u32>)> {
        let steps = around(walk).take(walk.len() - usize::from(!is_closed));
        let steps = steps.filter(|&(from, to)| vertices.at(from) != vertices.at(to));
        let steps = steps.map(|(from, to)| {
            let (edge, triangle) = self.step(from, to);
            (edge, Some(triangle))
        });
        let last = walk.last_chunk().filter(|_| !is_closed);
        steps.chain(last.map(|&[before, last]| (self.step(last, before).0, None)))
    }

    fn step(&self, from: u32, to: u32) -> (Edge, u32) {
        let mut number = self.at_vertex[from as usize];
        if self.ends[number as usize] != [from, to] {
            let all = (self.by_ends).get_or_init(|| self.ends.iter().copied().zip(0..).collect());
            number = *all
                .get(&[from, to])
                .or(all.get(&[to, from]))
                .unwrap_or(&number);
        }
        let segment = &self.segments[number as usize];
        match self.ends[number as usize][0] == from {
            true => (segment.from, segment.triangle),
            false => (segment.to, segment.triangle),
        }
    }
}
