//! Keeps every edge on exactly two faces.
//!
//! A cap may join two vertices that the surface, or another cap, has joined already: for instance along
//! a groove whose bottom just touches the plane. Four faces would then share that edge. Such an edge of
//! the cap gets a vertex in its middle, which tells the two apart.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::filling::{CapTriangle, Filling};
use super::vertices::NONE;

/// `surface` has the edges of one side's triangles that join two vertices of the rim, the lower first.
pub(super) fn split_shared(filling: &mut Filling, mut surface: Vec<[u32; 2]>) {
    // An edge of the rim itself is on one of the surface's triangles. One that is on two is taken.
    surface.par_sort_unstable();
    for [edge, next] in surface.array_windows() {
        if edge == next {
            edge.iter()
                .for_each(|&vertex| filling.crowded[vertex as usize] = true);
        }
    }
    let on_surface = |edge: [u32; 2]| {
        surface.partition_point(|&other| other <= edge)
            - surface.partition_point(|&other| other < edge)
    };

    // On a footprint's walls nearly every vertex is crowded, so a sort finds the few edges that matter.
    let all = (0..filling.triangles.len()).flat_map(|triangle| Uses::edges(filling, triangle));
    let mut all = Vec::from_iter(all.map(|[a, b]| [a.min(b), a.max(b)]));
    all.par_sort_unstable();
    let overused = all
        .chunk_by(|a, b| a == b)
        .filter(|copies| copies.len() > 1 && copies.len() + on_surface(copies[0]) > 2);
    let suspects = Vec::from_iter(overused.map(|copies| copies[0]));
    if suspects.is_empty() {
        return;
    }
    filling.crowded.fill(false);
    for &vertex in suspects.as_flattened() {
        filling.crowded[vertex as usize] = true;
    }
    let mut uses = Uses::default();
    for triangle in 0..filling.triangles.len() {
        uses.note(filling, triangle);
    }

    for [a, b] in suspects {
        while on_surface([a, b]) + uses.count([a, b]) + uses.count([b, a]) > 2
            && let Some(pair) = uses.pair(filling, [a, b])
        {
            pair.iter()
                .for_each(|&triangle| uses.forget(filling, triangle));
            split(filling, pair, [a, b])
                .into_iter()
                .for_each(|triangle| uses.note(filling, triangle));
        }
    }
    filling
        .triangles
        .retain(|triangle| triangle.corners[0] != NONE);
    filling.triangles.sort_by_key(|triangle| triangle.wall);
}

/// The cap triangles that have each directed edge between two crowded vertices.
#[derive(Default)]
struct Uses(FxHashMap<[u32; 2], Vec<usize>>);

impl Uses {
    fn edges(filling: &Filling, triangle: usize) -> impl Iterator<Item = [u32; 2]> {
        let [a, b, c] = filling.triangles[triangle].corners;
        let is_crowded = |vertex: &u32| filling.crowded[*vertex as usize];
        [[a, b], [b, c], [c, a]]
            .into_iter()
            .filter(move |edge| edge.iter().all(is_crowded))
    }

    fn note(&mut self, filling: &Filling, triangle: usize) {
        Self::edges(filling, triangle)
            .for_each(|edge| self.0.entry(edge).or_default().push(triangle));
    }

    fn forget(&mut self, filling: &Filling, triangle: usize) {
        for edge in Self::edges(filling, triangle) {
            self.0
                .entry(edge)
                .or_default()
                .retain(|&other| other != triangle);
        }
    }

    fn count(&self, edge: [u32; 2]) -> usize {
        self.0.get(&edge).map_or(0, Vec::len)
    }

    /// A triangle on each side of an edge: two of one cap, if there are such.
    fn pair(&self, filling: &Filling, [a, b]: [u32; 2]) -> Option<[usize; 2]> {
        let (forwards, backwards) = (self.0.get(&[a, b])?, self.0.get(&[b, a])?);
        let pairs = forwards
            .iter()
            .flat_map(|&first| backwards.iter().map(move |&second| [first, second]));
        pairs.min_by_key(|pair| {
            let [first, second] = pair.map(|triangle| filling.triangles[triangle]);
            (first.wall != second.wall, first.source != second.source)
        })
    }
}

/// Splits two triangles at the middle of their common edge. Returns the triangles that replace them.
fn split(filling: &mut Filling, pair: [usize; 2], [a, b]: [u32; 2]) -> Vec<usize> {
    let apexes = pair.map(|triangle| {
        filling.triangles[triangle]
            .corners
            .into_iter()
            .fold(a ^ b, |rest, corner| rest ^ corner)
    });
    if apexes[0] == apexes[1] {
        // They are one triangle, back to back, and enclose nothing.
        pair.iter()
            .for_each(|&triangle| filling.triangles[triangle].corners[0] = NONE);
        return Vec::new();
    }
    let middle = filling.vertices.at(a).midpoint(filling.vertices.at(b));
    let middle = filling.vertices.add_on_cap(middle);
    filling.crowded.push(false);
    let mut made = pair.to_vec();
    for triangle in pair {
        let whole = filling.triangles[triangle];
        let half = |end| CapTriangle {
            corners: whole
                .corners
                .map(|corner| if corner == end { middle } else { corner }),
            ..whole
        };
        filling.triangles[triangle] = half(a);
        made.push(filling.triangles.len());
        filling.triangles.push(half(b));
    }
    made
}
