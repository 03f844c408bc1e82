//! Many parallel sections in one pass, at the cost of the mesh plus the output.
//!
//! Each vertex gets a *level*: the number of planes that it is above. A triangle then crosses just the planes
//! from its lowest level to its highest, and is listed for the *bands* of planes that those are in. No vertex is ever on a plane, so each
//! crossing is one segment from one edge to another, and segments are joined by those edges.

use std::ops::Range;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::chain::walks;
use super::gaps::bridge;
use super::outline::Outline;
use super::rim::join_loose_ends;
use super::vertices::{NONE, Vertices};
use crate::clipper::Clipper;
use crate::error::{Error, Result};
use crate::geometry::{Extent, Mesh, MeshData, Primitive};
use crate::slices::starts;

/// This many take 12 GiB as points.
const MOST_SEGMENTS: usize = 1 << 30;

/// Vertices or triangles that one thread takes at least.
const TASK: usize = 1 << 14;

/// Planes that are cut together. Neighbouring triangles then share their reads of the mesh.
const BAND: usize = 8;

impl Clipper {
    /// The outlines of a mesh at each of many heights along a direction, in the order of `heights`.
    ///
    /// Seen from above, an outline runs anticlockwise around a solid. Where a height meets a flat face, the
    /// section is the one just above. Gaps are [bridged](Self::with_gap_limit) as for caps, and outlines that
    /// stay open are returned so. Triangles with a position that is not finite are left out. This runs on
    /// the host's threads, whatever the engine.
    ///
    /// ```
    /// use outcode::{Clipper, samples};
    ///
    /// let layers = Clipper::cpu().sections(&samples::torus(48, 24).mesh(), [0.0, 0.0, 1.0], &[0.5, 0.6, 9.0])?;
    /// assert_eq!(Vec::from_iter(layers.iter().map(Vec::len)), [2, 2, 0]);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::BadPlane`] if `normal` has no direction or a height is not finite, [`Error::Unsupported`]
    /// for lines and points, [`Error::BadIndex`], and [`Error::TooLarge`] past 2³⁰ segments.
    pub fn sections(
        &self,
        mesh: &Mesh<'_>,
        normal: impl Into<DVec3>,
        heights: &[f64],
    ) -> Result<Vec<Vec<Outline>>> {
        sections(&mesh.0, normal.into(), heights, self.0.gap_limit)
    }
}

fn sections(
    mesh: &MeshData<'_>,
    normal: DVec3,
    heights: &[f64],
    gap_limit: f64,
) -> Result<Vec<Vec<Outline>>> {
    let bad_plane = |height: f64| Error::BadPlane(normal.extend(-height).into());
    let up = (normal / normal.abs().max_element())
        .try_normalize()
        .ok_or_else(|| bad_plane(0.0))?;
    if let Some(&height) = heights.iter().find(|height| !height.is_finite()) {
        return Err(bad_plane(height));
    } else if mesh.primitive != Primitive::Triangles {
        return Err(Error::Unsupported("only triangles have sections".into()));
    } else if heights.len() >= MOST_SEGMENTS {
        return Err(Error::TooLarge("there are more than 2³⁰ heights".into()));
    }
    let mut order = Vec::from_iter(0..heights.len());
    order.sort_by(|&a, &b| heights[a].total_cmp(&heights[b]));
    let stack = Stack::new(
        mesh,
        up,
        Vec::from_iter(order.iter().map(|&layer| heights[layer])),
    );
    let lists = stack.list_crossings()?;

    let trace = |memory: &mut Memory, band| stack.trace_band(band, &lists, memory, gap_limit);
    let traced: Vec<_> = (0..heights.len().div_ceil(BAND))
        .into_par_iter()
        .map_init(Memory::default, trace)
        .collect();
    let mut layers = vec![Vec::new(); heights.len()];
    order
        .into_iter()
        .zip(traced.into_iter().flatten())
        .for_each(|(layer, outlines)| layers[layer] = outlines);
    Ok(layers)
}

struct Stack<'a> {
    mesh: &'a MeshData<'a>,
    up: DVec3,
    /// From the lowest.
    heights: Vec<f64>,
    /// A vertex this near to a plane is on it, as for caps, and so counts as below.
    rounding: f64,
    /// For each vertex, or [`NONE`] if it is not finite.
    levels: Vec<u32>,
}

/// For a run of the mesh's triangles: those that cross each band, one band after another.
struct Crossings {
    starts: Vec<usize>,
    triangles: Vec<u32>,
}

/// A crossed edge: its vertex below, and its vertex above.
type Edge = [u32; 2];

/// Where one triangle crosses one plane.
struct Segment {
    from: Edge,
    to: Edge,
    start: Vec3,
}

/// What one thread keeps from band to band.
#[derive(Default)]
struct Memory {
    segments: [Vec<Segment>; BAND],
    /// A hash table of the numbers of an outline's vertices, and the edge that each of those is on.
    table: Vec<u32>,
    edges: Vec<Edge>,
}

impl<'a> Stack<'a> {
    fn new(mesh: &'a MeshData<'a>, up: DVec3, heights: Vec<f64>) -> Self {
        let rounding = f64::from(Extent::of(mesh).on_plane) * up.abs().element_sum();
        let level =
            |vertex: u32| match up.dot(mesh.points.at(vertex).truncate().as_dvec3()) - rounding {
                own if own.is_finite() => heights.partition_point(|&height| height < own) as u32,
                _ => NONE,
            };
        let levels = (0..mesh.points.len as u32)
            .into_par_iter()
            .with_min_len(TASK)
            .map(level)
            .collect();
        Self {
            mesh,
            up,
            heights,
            rounding,
            levels,
        }
    }

    #[inline(always)]
    fn corners(&self, triangle: usize) -> [u32; 3] {
        let (indices, first) = (self.mesh.indices, 3 * triangle);
        [
            indices.at(first),
            indices.at(first + 1),
            indices.at(first + 2),
        ]
    }

    /// The planes that a triangle crosses, or none if it has a bad index.
    #[inline(always)]
    fn span(&self, [a, b, c]: [u32; 3]) -> Option<Range<usize>> {
        let level = |vertex: u32| self.levels.get(vertex as usize).copied();
        let (a, b, c) = (level(a)?, level(b)?, level(c)?);
        Some(match a.max(b).max(c) {
            NONE => 0..0,
            highest => a.min(b).min(c) as usize..highest as usize,
        })
    }

    /// A counting sort, for a few runs of triangles side by side.
    fn list_crossings(&self) -> Result<Vec<Crossings>> {
        let (mesh, band_count) = (self.mesh, self.heights.len().div_ceil(BAND));
        let run_length = mesh
            .len()
            .div_ceil(2 * rayon::current_num_threads())
            .max(TASK);
        let runs = Vec::from_iter(
            (0..mesh.len())
                .step_by(run_length)
                .map(|first| first..mesh.len().min(first + run_length)),
        );
        let bands = |span: Range<usize>| {
            if span.is_empty() {
                0..0
            } else {
                span.start / BAND..span.end.div_ceil(BAND)
            }
        };
        let count = |run: &Range<usize>| {
            let (mut counts, mut segments) = (vec![0; band_count], 0);
            for primitive in run.clone() {
                let Some(span) = self.span(self.corners(primitive)) else {
                    return Err(Error::BadIndex {
                        primitive,
                        vertex_count: mesh.points.len,
                    });
                };
                segments += span.len();
                if segments <= MOST_SEGMENTS {
                    counts[bands(span)].iter_mut().for_each(|count| *count += 1);
                }
            }
            Ok((segments, starts(counts.into_iter())))
        };
        // Gathered in order, so that the error is the first triangle's on every run.
        let counted: Vec<Result<_>> = runs.par_iter().map(count).collect();
        let counted = counted.into_iter().collect::<Result<Vec<_>>>()?;
        let total: usize = counted.iter().map(|(segments, _)| segments).sum();
        if total > MOST_SEGMENTS {
            return Err(Error::TooLarge(format!(
                "the sections have {total} segments, and the limit is {MOST_SEGMENTS}"
            )));
        }

        let fill = |(run, (_, starts)): (Range<usize>, (usize, Vec<usize>))| {
            let (mut triangles, mut places) = (vec![0; starts[band_count]], starts.clone());
            for triangle in run {
                for place in
                    &mut places[bands(self.span(self.corners(triangle)).unwrap_or_default())]
                {
                    triangles[*place] = triangle as u32;
                    *place += 1;
                }
            }
            Crossings { starts, triangles }
        };
        Ok(runs.into_par_iter().zip(counted).map(fill).collect())
    }

    /// The outlines of each plane in a band.
    fn trace_band(
        &self,
        band: usize,
        lists: &[Crossings],
        memory: &mut Memory,
        gap_limit: f64,
    ) -> Vec<Vec<Outline>> {
        let layers = BAND * band..self.heights.len().min(BAND * (band + 1));
        memory.segments.iter_mut().for_each(Vec::clear);
        for list in lists {
            for &triangle in &list.triangles[list.starts[band]..list.starts[band + 1]] {
                self.add_segments(
                    self.corners(triangle as usize),
                    &layers,
                    &mut memory.segments,
                );
            }
        }
        let trace = |layer| {
            let (edges, vertices) = self.number_ends(layer, memory);
            outlines(edges, &vertices, gap_limit)
        };
        layers.map(trace).collect()
    }

    #[inline(always)]
    fn add_segments(
        &self,
        corners: [u32; 3],
        layers: &Range<usize>,
        segments: &mut [Vec<Segment>; BAND],
    ) {
        // Turn the triangle so that its lowest corner comes first.
        let level = |vertex: u32| self.levels[vertex as usize] as usize;
        let [a, b, c] = corners;
        let [low, next, last] = if level(a) <= level(b).min(level(c)) {
            [a, b, c]
        } else if level(b) <= level(c) {
            [b, c, a]
        } else {
            [c, a, b]
        };
        let (next_level, last_level) = (level(next), level(last));
        for layer in level(low).max(layers.start)..next_level.max(last_level).min(layers.end) {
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
                from,
                to,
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
                .map(|&loose| self.cut(loose, layer)),
        );
        (
            numbered,
            Vertices {
                positions,
                sources: Vec::new(),
            },
        )
    }

    /// It follows from the edge's two positions alone, so both sides of a seam get the same bits.
    #[inline(always)]
    fn cut(&self, edge: Edge, layer: usize) -> Vec3 {
        let at = |vertex| Vec3::from_slice(self.mesh.points.coordinates(vertex)).as_dvec3();
        let (below, above, height) = (at(edge[0]), at(edge[1]), self.heights[layer]);
        let start = self.up.dot(below);
        let share = if height - start > self.rounding {
            (height - start) / (self.up.dot(above) - start)
        } else {
            0.0
        };
        let point = below + share * (above - below);
        // Along an axis, this gives every point the very height.
        (point - self.up * self.up.dot(point) + self.up * height).as_vec3()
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

fn outlines(mut segments: Vec<[u32; 2]>, vertices: &Vertices, gap_limit: f64) -> Vec<Outline> {
    if let Some(joined) = join_loose_ends(&segments, &[], vertices) {
        segments
            .as_flattened_mut()
            .iter_mut()
            .for_each(|end| *end = joined[*end as usize]);
    }
    let walks = walks(&segments, vertices.len());
    let bridged = bridge(&walks.paths, vertices, gap_limit);

    let outline = |(walk, closed): (&Vec<u32>, bool)| {
        let mut points = Vec::from_iter(
            walk.iter()
                .map(|&vertex| vertices.positions[vertex as usize].to_array()),
        );
        // All the edges that rise from a vertex on the plane are cut at that vertex.
        points.dedup();
        if closed && points.first() == points.last() {
            points.pop();
        }
        (points.len() > 1 + usize::from(closed)).then_some(Outline {
            plane: 0,
            points,
            closed,
        })
    };
    let closed = walks
        .loops
        .iter()
        .chain(&bridged.loops)
        .map(|walk| (walk, true));
    closed
        .chain(bridged.open.iter().map(|walk| (walk, false)))
        .filter_map(outline)
        .collect()
}
