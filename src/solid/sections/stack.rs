//! The planes, each vertex's level among them, and the triangles that cross each band.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::geometry::{Extent, MeshData, Reaches, tolerance};
use crate::slices::starts;
use crate::solid::openness::Openness;
use crate::solid::vertices::NONE;

/// This many take 12 GiB as points; or where addresses have 32 bits, 768 MiB.
pub const MOST_SEGMENTS: u64 = if usize::BITS < 64 { 1 << 26 } else { 1 << 30 };

/// Vertices or triangles that one thread takes at least.
const TASK: usize = 1 << 14;

/// Planes that are cut together. Neighbouring triangles then share their reads of the mesh.
pub const BAND: usize = 8;

pub struct Stack<'a> {
    pub mesh: &'a MeshData<'a>,
    pub up: DVec3,
    /// From the lowest.
    pub heights: Vec<f64>,
    /// A vertex within rounding of a plane is on it, as for caps, and so counts as below.
    reaches: Reaches,
    /// No vertex has more rounding than this.
    most_rounding: f64,
    /// For each vertex, or [`NONE`] if it is not finite.
    pub levels: Vec<u32>,
    pub(super) openness: Openness,
}

/// For a run of the mesh's triangles: those that cross each band, one band after another.
pub struct Crossings {
    pub starts: Vec<usize>,
    pub triangles: Vec<u32>,
}

impl<'a> Stack<'a> {
    pub fn new(mesh: &'a MeshData<'a>, up: DVec3, heights: Vec<f64>) -> Self {
        let (precision, most) = (mesh.precision(), Extent::of(mesh).reach());
        let most_rounding = tolerance(precision, up, most);
        let level = |vertex: u32, rounding: f64| match up.dot(mesh.position(vertex)) - rounding {
            own if own.is_finite() => heights.partition_point(|&height| height < own) as u32,
            _ => NONE,
        };
        let vertices = (0..mesh.points.len as u32)
            .into_par_iter()
            .with_min_len(TASK);
        let mut levels = vec![0; mesh.points.len];
        let first_look = |(vertex, own): (u32, &mut u32)| {
            *own = level(vertex, most_rounding);
            let next = heights.get(*own as usize)?;
            (*next < up.dot(mesh.position(vertex)) + most_rounding).then_some(vertex)
        };
        let near: Vec<u32> = vertices.zip(&mut levels).filter_map(first_look).collect();

        // The planes that a vertex is on are those between these two levels.
        let sides = |vertex, reach| {
            [1.0, -1.0].map(|sign| level(vertex, sign * tolerance(precision, up, reach)))
        };
        let reaches = Reaches::new(mesh, &near, most, sides);
        let second_look =
            |&vertex: &u32| level(vertex, tolerance(precision, up, reaches.at(mesh, vertex)));
        let closer: Vec<u32> = near
            .par_iter()
            .with_min_len(TASK)
            .map(second_look)
            .collect();
        for (vertex, level) in near.into_iter().zip(closer) {
            levels[vertex as usize] = level;
        }
        Self {
            mesh,
            up,
            heights,
            reaches,
            most_rounding,
            levels,
            openness: Openness::default(),
        }
    }

    /// Whether a vertex that is `depth` below a plane is on it.
    #[inline(always)]
    pub fn is_on_plane(&self, vertex: u32, depth: f64) -> bool {
        depth <= self.most_rounding && depth <= self.rounding(vertex)
    }

    #[cold]
    fn rounding(&self, vertex: u32) -> f64 {
        tolerance(
            self.mesh.precision(),
            self.up,
            self.reaches.at(self.mesh, vertex),
        )
    }

    #[inline(always)]
    pub fn corners(&self, triangle: usize) -> [u32; 3] {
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
    pub fn list_crossings(&self) -> Result<Vec<Crossings>> {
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
                segments += span.len() as u64;
                if segments <= MOST_SEGMENTS {
                    counts[bands(span)].iter_mut().for_each(|count| *count += 1);
                }
            }
            Ok((segments, starts(counts.into_iter())))
        };
        // Gathered in order, so that the error is the first triangle's on every run.
        let counted: Vec<Result<_>> = runs.par_iter().map(count).collect();
        let counted = counted.into_iter().collect::<Result<Vec<_>>>()?;
        let total: u64 = counted.iter().map(|(segments, _)| segments).sum();
        if total > MOST_SEGMENTS {
            return Err(Error::TooLarge(format!(
                "the sections have {total} segments, and the limit is {MOST_SEGMENTS}"
            )));
        }

        let fill = |(run, (_, starts)): (Range<usize>, (u64, Vec<usize>))| {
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
}
