//! Many parallel sections in one pass, at the cost of the mesh plus the output.
//!
//! Each vertex gets a *level*: the number of planes that it is above. A triangle then crosses just the planes
//! from its lowest level to its highest, and is listed for those. No vertex is ever on a plane, so each
//! crossing is one segment from one edge to another, and segments are joined by those edges.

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

/// With their lists, this many take 16 GiB.
const MOST_SEGMENTS: usize = 1 << 30;

/// Vertices or triangles that one thread takes at least.
const TASK: usize = 1 << 14;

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

    let trace = |table: &mut Vec<Slot>, layer| stack.trace(layer, &lists, table, gap_limit);
    let traced: Vec<_> = (0..heights.len() as u32)
        .into_par_iter()
        .map_init(Vec::new, trace)
        .collect();
    let mut layers = vec![Vec::new(); heights.len()];
    order
        .into_iter()
        .zip(traced)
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

/// For a run of the mesh's triangles: those that cross each plane, one plane after another.
struct Crossings {
    starts: Vec<usize>,
    triangles: Vec<u32>,
}

/// An entry of a hash table from a crossed edge, as its vertex below and its vertex above, to an outline's vertex.
type Slot = ([u32; 2], u32);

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

    /// The planes that a triangle crosses.
    #[inline(always)]
    fn span(&self, vertices: [u32; 3]) -> std::ops::Range<usize> {
        let [a, b, c] = vertices.map(|vertex| self.levels[vertex as usize]);
        match a.max(b).max(c) {
            NONE => 0..0,
            highest => a.min(b).min(c) as usize..highest as usize,
        }
    }

    /// A counting sort, for a few runs of triangles side by side.
    fn list_crossings(&self) -> Result<Vec<Crossings>> {
        let (mesh, layers) = (self.mesh, self.heights.len());
        let run_length = mesh
            .len()
            .div_ceil(2 * rayon::current_num_threads())
            .max(TASK);
        let runs = Vec::from_iter(
            (0..mesh.len())
                .step_by(run_length)
                .map(|first| first..mesh.len().min(first + run_length)),
        );
        let count = |run: &std::ops::Range<usize>| {
            let mut changes = vec![0isize; layers + 1];
            for triangle in run.clone() {
                let span = self.span(mesh.checked_vertices(triangle)?);
                if !span.is_empty() {
                    changes[span.start] += 1;
                    changes[span.end] -= 1;
                }
            }
            Ok(starts(changes[..layers].iter().scan(0, |count, change| {
                *count += change;
                Some(*count as usize)
            })))
        };
        // Gathered in order, so that the error is the first triangle's on every run.
        let counted: Vec<Result<_>> = runs.par_iter().map(count).collect();
        let counted = counted.into_iter().collect::<Result<Vec<_>>>()?;
        let total: usize = counted.iter().map(|starts| starts[layers]).sum();
        if total > MOST_SEGMENTS {
            return Err(Error::TooLarge(format!(
                "the sections have {total} segments, and the limit is {MOST_SEGMENTS}"
            )));
        }

        let fill = |(run, starts): (std::ops::Range<usize>, Vec<usize>)| {
            let (mut triangles, mut places) = (vec![0; starts[layers]], starts.clone());
            for triangle in run {
                for place in &mut places[self.span(mesh.vertices(triangle))] {
                    triangles[*place] = triangle as u32;
                    *place += 1;
                }
            }
            Crossings { starts, triangles }
        };
        Ok(runs.into_par_iter().zip(counted).map(fill).collect())
    }

    /// One plane's outlines. `table` is working memory.
    fn trace(
        &self,
        layer: u32,
        lists: &[Crossings],
        table: &mut Vec<Slot>,
        gap_limit: f64,
    ) -> Vec<Outline> {
        let (mut segments, vertices) = self.segments(layer, lists, table);
        if let Some(joined) = join_loose_ends(&segments, &[], &vertices) {
            segments
                .as_flattened_mut()
                .iter_mut()
                .for_each(|end| *end = joined[*end as usize]);
        }
        let walks = walks(&segments, vertices.len());
        let bridged = bridge(&walks.paths, &vertices, gap_limit);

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

    fn segments(
        &self,
        layer: u32,
        lists: &[Crossings],
        table: &mut Vec<Slot>,
    ) -> (Vec<[u32; 2]>, Vertices) {
        let runs = lists.iter().map(|list| {
            &list.triangles[list.starts[layer as usize]..list.starts[layer as usize + 1]]
        });
        let count: usize = runs.clone().map(<[u32]>::len).sum();
        // A soup has two edges to a segment, and a slot must stay free. A closed mesh fills under half.
        let size = (2 * count + count / 2 + 2).next_power_of_two();
        table.clear();
        table.resize(size, ([0; 2], NONE));

        let (mut segments, mut vertices) = (Vec::with_capacity(count), Vertices::default());
        vertices.positions.reserve(count);
        vertices.sources.reserve(count);
        for &triangle in runs.flatten() {
            let corners = self.mesh.vertices(triangle as usize);
            let [a, b, c] = corners.map(|vertex| self.levels[vertex as usize] > layer);
            // One corner is alone on its side. The segment runs from the edge that falls to the one that rises.
            let alone = usize::from(a == c) + 2 * usize::from(a == b);
            let [apex, next, last] = [0, 1, 2].map(|step| corners[(alone + step) % 3]);
            let edges = if a ^ b ^ c {
                [[next, apex], [last, apex]]
            } else {
                [[apex, last], [apex, next]]
            };
            segments.push(edges.map(|edge| {
                let slot = find(table, edge);
                if slot.1 == NONE {
                    *slot = (edge, vertices.add(self.cut(edge, layer), triangle));
                }
                slot.1
            }));
        }
        (segments, vertices)
    }

    /// It follows from the edge's two positions alone, so both sides of a seam get the same bits.
    #[inline(always)]
    fn cut(&self, edge: [u32; 2], layer: u32) -> Vec3 {
        let [below, above] = edge.map(|vertex| self.mesh.points.at(vertex).truncate().as_dvec3());
        let (height, start) = (self.heights[layer as usize], self.up.dot(below));
        let rise = height - start;
        let share = if rise > self.rounding {
            rise / (self.up.dot(above) - start)
        } else {
            0.0
        };
        let point = below + share * (above - below);
        // Along an axis, this gives every point the very height.
        (point - self.up * self.up.dot(point) + self.up * height).as_vec3()
    }
}

/// The slot that has this edge, or else the free one where it belongs.
#[inline(always)]
fn find(table: &mut [Slot], edge: [u32; 2]) -> &mut Slot {
    /// 2⁶⁴ over the golden ratio, which spreads neighbouring keys well.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    let key = u64::from(edge[0]) << 32 | u64::from(edge[1]);
    let mut place = (key.wrapping_mul(SPREAD) >> (64 - table.len().ilog2())) as usize;
    while table[place].1 != NONE && table[place].0 != edge {
        place = (place + 1) & (table.len() - 1);
    }
    &mut table[place]
}
