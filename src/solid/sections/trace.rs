//! Cuts one band's triangles into segments, and joins each plane's into outlines.

use std::cell::LazyCell;
use std::ops::Range;

use glam::DVec3;

use super::sources::Sources;
use super::stack::{BAND, Crossings, Stack};
use super::{Section, Slicing};
use crate::geometry::{Blend, Float};
use crate::solid::chain::walks;
use crate::solid::gaps::{Bridges, Surface, bridge};
use crate::solid::outline::Outline;
use crate::solid::seams::join_loose_ends;
use crate::solid::vertices::{NONE, Vertices};

/// A crossed edge: its vertex below, and its vertex above.
pub type Edge = [u32; 2];

/// Where one triangle crosses one plane.
pub struct Segment {
    pub from: Edge,
    pub to: Edge,
    pub triangle: u32,
    start: DVec3,
}

/// A vertex, with its position and its height.
#[derive(Clone, Copy)]
struct Corner {
    vertex: u32,
    position: DVec3,
    height: f64,
}

/// What one thread keeps from band to band.
#[derive(Default)]
pub struct Memory {
    segments: [Vec<Segment>; BAND],
    /// A hash table of the numbers of an outline's vertices, and the edge that each of those is on.
    table: Vec<u32>,
    edges: Vec<Edge>,
}

impl Stack<'_> {
    /// The outlines of each plane in a band.
    pub fn trace_band<T: Float>(
        &self,
        band: usize,
        lists: &[Crossings],
        memory: &mut Memory,
        slicing: &Slicing<'_>,
    ) -> Vec<Section<T>> {
        let layers = BAND * band..self.heights.len().min(BAND * (band + 1));
        memory.segments.iter_mut().for_each(Vec::clear);
        for list in lists {
            for &triangle in &list.triangles[list.starts[band]..list.starts[band + 1]] {
                self.add_segments(triangle, &layers, &mut memory.segments);
            }
        }
        let trace = |layer| {
            let (edges, vertices) = self.number_ends(layer, memory);
            self.section(
                layer,
                &memory.segments[layer % BAND],
                edges,
                &vertices,
                slicing,
            )
        };
        layers.map(trace).collect()
    }

    #[inline(always)]
    fn add_segments(
        &self,
        triangle: u32,
        layers: &Range<usize>,
        segments: &mut [Vec<Segment>; BAND],
    ) {
        // Turn the triangle so that its lowest corner comes first.
        let level = |vertex: u32| self.levels[vertex as usize] as usize;
        let [a, b, c] = self.corners(triangle as usize);
        let [low, next, last] = if level(a) <= level(b).min(level(c)) {
            [a, b, c]
        } else if level(b) <= level(c) {
            [b, c, a]
        } else {
            [c, a, b]
        };
        let (next_level, last_level) = (level(next), level(last));
        let crossed = level(low).max(layers.start)..next_level.max(last_level).min(layers.end);
        let (low, next, last) = (&self.corner(low), &self.corner(next), &self.corner(last));
        for layer in crossed {
            // The segment runs from the edge that falls to the one that rises.
            let from = if last_level > layer {
                [low, last]
            } else {
                [last, next]
            };
            let to = if next_level > layer {
                [low, next]
            } else {
                [next, last]
            };
            segments[layer % BAND].push(Segment {
                from: [from[0].vertex, from[1].vertex],
                to: [to[0].vertex, to[1].vertex],
                triangle,
                start: self.cut(from, layer),
            });
        }
    }

    /// One plane's segments, between vertices that have a number for each crossed edge.
    fn number_ends(&self, layer: usize, memory: &mut Memory) -> (Vec<[u32; 2]>, Vertices) {
        let Memory {
            segments,
            table,
            edges,
        } = memory;
        let segments = &segments[layer % BAND];
        // A closed mesh has one edge to a segment, and a soup two. Probes are short in a table this empty.
        table.clear();
        table.resize((4 * segments.len() + 2).next_power_of_two(), NONE);
        edges.clear();

        let (mut numbered, mut positions) = (
            Vec::with_capacity(segments.len()),
            Vec::with_capacity(segments.len()),
        );
        for segment in segments {
            let from = number(table, edges, segment.from);
            if from as usize == positions.len() {
                positions.push(segment.start);
            }
            numbered.push([from, NONE]);
        }
        for (segment, ends) in segments.iter().zip(&mut numbered) {
            ends[1] = number(table, edges, segment.to);
        }
        positions.extend(
            edges[positions.len()..]
                .iter()
                .map(|loose| self.cut(loose.map(|end| self.corner(end)).each_ref(), layer)),
        );
        (
            numbered,
            Vertices {
                positions,
                ..Vertices::new(self.mesh.precision())
            },
        )
    }

    /// `ends` has the two vertices of each segment.
    fn section<T: Float>(
        &self,
        layer: usize,
        segments: &[Segment],
        mut ends: Vec<[u32; 2]>,
        vertices: &Vertices,
        slicing: &Slicing<'_>,
    ) -> Section<T> {
        if let Some(joined) = join_loose_ends(&ends, &[], vertices) {
            let all = ends.as_flattened_mut().iter_mut();
            all.for_each(|end| *end = joined[*end as usize]);
        }
        let walks = walks(&ends, vertices.len());
        let triangles = LazyCell::new(|| {
            let mut triangles = vec![[0; 3]; vertices.len()];
            for (&Segment { from, to, .. }, ends) in segments.iter().zip(&ends) {
                let third = to[usize::from(from.contains(&to[0]))];
                ends.iter()
                    .for_each(|&end| triangles[end as usize] = [from[0], from[1], third]);
            }
            triangles
        });
        let surface = Surface {
            mesh: self.mesh,
            openness: &self.openness,
            triangle_at: &|vertex| triangles[vertex as usize],
        };
        let bridged = bridge(&walks.paths, vertices, surface, slicing.gap_limit);

        let whole = walks.loops.iter().map(|walk| (walk, Some(&[][..])));
        let mended = (bridged.loops.iter()).map(|walk| (&walk.vertices, Some(&walk.gaps[..])));
        let open = bridged.open.iter().map(|walk| (walk, None));
        let sources = (slicing.has_sources).then(|| Sources::new(segments, &ends, vertices.len()));
        let mut section = Section {
            outlines: Vec::new(),
            sources: Vec::new(),
            blends: Vec::new(),
        };
        for (walk, gaps) in whole.chain(mended).chain(open) {
            let Some(outline) = outline(walk, gaps, vertices) else {
                continue;
            };
            if let Some(sources) = &sources {
                for (edge, triangle) in sources.along(walk, outline.closed, vertices) {
                    let share = self.share(edge.map(|end| self.corner(end)).each_ref(), layer);
                    section.blends.push(Blend::on_edge(edge[0], edge[1], share));
                    section.sources.extend(triangle);
                }
            }
            section.outlines.push(outline);
        }
        section
    }

    #[inline(always)]
    fn corner(&self, vertex: u32) -> Corner {
        let position = self.mesh.position(vertex);
        Corner {
            vertex,
            position,
            height: self.up.dot(position),
        }
    }

    /// How far up an edge a plane crosses it.
    #[inline(always)]
    fn share(&self, [below, above]: [&Corner; 2], layer: usize) -> f64 {
        let depth = self.heights[layer] - below.height;
        match self.is_on_plane(below.vertex, depth) {
            true => 0.0,
            false => depth / (above.height - below.height),
        }
    }

    /// It follows from the edge's two positions alone, so both sides of a seam get the same bits.
    #[inline(always)]
    fn cut(&self, [below, above]: [&Corner; 2], layer: usize) -> DVec3 {
        let (height, share) = (self.heights[layer], self.share([below, above], layer));
        let point = below.position + share * (above.position - below.position);
        // Along an axis, this gives every point the very height.
        self.mesh
            .precision()
            .round(point - self.up * self.up.dot(point) + self.up * height)
    }
}

/// An edge's place in `edges`, which it is added to if it is new.
#[inline(always)]
fn number(table: &mut [u32], edges: &mut Vec<Edge>, edge: Edge) -> u32 {
    /// 2⁶⁴ over the golden ratio, which spreads neighbouring keys well.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    let key = u64::from(edge[0]) << 32 | u64::from(edge[1]);
    let mut place = (key.wrapping_mul(SPREAD) >> (64 - table.len().trailing_zeros())) as usize;
    loop {
        match table[place] {
            NONE => break,
            known if edges[known as usize] == edge => return known,
            _ => place = (place + 1) & (table.len() - 1),
        }
    }
    table[place] = edges.len() as u32;
    edges.push(edge);
    table[place]
}

/// A closed walk has a list of its gaps. One with too few corners is no outline.
fn outline<T: Float>(
    walk: &[u32],
    gaps: Option<&[[u32; 2]]>,
    vertices: &Vertices,
) -> Option<Outline<T>> {
    let point = |&vertex: &u32| vertices.at(vertex).to_array().map(T::nearest);
    let (mut points, closed) = (Vec::from_iter(walk.iter().map(point)), gaps.is_some());
    // All the edges that rise from a vertex on the plane are cut at that vertex.
    points.dedup();
    if closed && points.first() == points.last() {
        points.pop();
    }
    (points.len() > 1 + usize::from(closed)).then(|| Outline {
        plane: 0,
        points,
        closed,
        bridges: Bridges::of(gaps.unwrap_or_default(), vertices),
    })
}
