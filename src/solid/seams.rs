//! Joins the two sides of a seam: vertices that are in one place, or within rounding of that.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::bodies::Sets;
use super::vertices::{Vertices, rounding};
use crate::geometry::{Precision, position_key};

/// No mesh lines its vertices up across this direction, so sorting along it leaves few side by side.
const ASKEW: DVec3 = DVec3::new(0.549_7, 0.370_3, 0.748_8);

/// The neighbours in that order that a vertex is tried against. It bounds the time that a heap of them takes.
const TRIED: usize = 64;

/// For each vertex, the one that stands for it once the loose ends of some edges are joined. A vertex is
/// loose if more edges leave it than arrive, or fewer. None if there is no such vertex.
pub(super) fn join_loose_ends(
    edges: &[[u32; 2]],
    at_seams: &[u32],
    vertices: &Vertices,
) -> Option<Vec<u32>> {
    let surplus = |firsts: &[u32]| {
        let mut surplus = vec![0i32; vertices.len()];
        let first = |vertex: u32| *firsts.get(vertex as usize).unwrap_or(&vertex) as usize;
        for &[from, to] in edges {
            surplus[first(from)] += 1;
            surplus[first(to)] -= 1;
        }
        let is_open = surplus.iter().any(|&surplus| surplus != 0);
        at_seams
            .iter()
            .for_each(|&vertex| surplus[first(vertex)] = 1);
        (surplus, is_open)
    };
    let (loose, is_open) = surplus(&[]);
    if !is_open && at_seams.is_empty() {
        return None;
    }
    let mut known = FxHashMap::default();
    let first = |(vertex, surplus): (u32, i32)| match surplus {
        0 => vertex,
        _ => *known
            .entry(position_key(vertices.at(vertex).to_array()))
            .or_insert(vertex),
    };
    let mut firsts = Vec::from_iter((0..).zip(loose).map(first));

    if let (loose, true) = surplus(&firsts) {
        let ends = edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
        let ends = ends.map(|ends| ends.map(|end| firsts[end as usize]));
        let ends = ends.filter(|&[end, _]| loose[end as usize] != 0);
        let near = Near::new(
            vertices.precision,
            ends,
            |vertex| vertices.at(vertex),
            &vertices.roundings,
        );
        firsts
            .iter_mut()
            .for_each(|first| *first = near.first(*first));
    }
    Some(firsts)
}

/// Vertices that are within rounding of an earlier one, each with that one.
pub(super) struct Near(FxHashMap<u32, u32>);

impl Near {
    /// Among the first vertices of `edges`. Each has the rounding of its edges' coordinates, or its entry
    /// in `roundings` if that is more.
    pub fn new(
        precision: Precision,
        edges: impl Iterator<Item = [u32; 2]>,
        position: impl Fn(u32) -> DVec3,
        roundings: &[f64],
    ) -> Self {
        let entry = |[vertex, other]: [u32; 2]| {
            let (own, other) = (position(vertex), position(other));
            let known = roundings.get(vertex as usize).copied().unwrap_or(0.0);
            (
                vertex,
                own,
                known.max(rounding(precision, own.abs().max(other.abs()))),
            )
        };
        let mut ends = Vec::from_iter(edges.map(entry));
        ends.sort_by(|a, b| a.0.cmp(&b.0).then(b.2.total_cmp(&a.2)));
        ends.dedup_by_key(|end| end.0);
        let mut order = Vec::from_iter((0..).zip(&ends).map(|(at, end)| (ASKEW.dot(end.1), at)));
        order.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut sets = Sets::new(ends.len());
        for (place, &(along, one)) in order.iter().enumerate() {
            let (_, position, rounding) = ends[one as usize];
            let later = order[place + 1..].iter().take(TRIED);
            for &(_, other) in later.take_while(|next| next.0 - along <= rounding) {
                let (_, other_position, other_rounding) = ends[other as usize];
                if position.distance(other_position) <= rounding.min(other_rounding) {
                    sets.unite(one, other);
                }
            }
        }
        let pairs = ends.iter().zip(sets.into_roots());
        let pairs = pairs.map(|(end, root)| (end.0, ends[root as usize].0));
        Self(pairs.filter(|(own, first)| own != first).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The vertex that stands for this one.
    pub fn first(&self, vertex: u32) -> u32 {
        self.0.get(&vertex).copied().unwrap_or(vertex)
    }
}
