//! Dices a cloud in one pass. A point is never cut, so it can be sorted straight into its cell, and the tiles are those
//! that halving would give.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::Grid;
use crate::geometry::columns::TASK;
use crate::geometry::{ClippedData, Counts, MeshData, OwnedDoubles, Primitive};
use crate::slices::starts;

/// The points of each cell.
pub struct Bins {
    cells: [Range<i64>; 3],
    /// In order of cell, which is by x, then y, then z.
    points: Vec<u32>,
    /// For each cell, where its points end.
    ends: Vec<usize>,
    dropped: u64,
}

/// The tiles along one axis. Each has its low wall and not its high one.
struct Row {
    lows: Vec<f64>,
    highs: Vec<f64>,
    /// A coordinate less the first, times the second, is about the number of its cell.
    guess: [f64; 2],
}

impl Row {
    fn new(mesh: &MeshData<'_>, grid: &Grid, axis: usize) -> Self {
        let cells = grid.cells()[axis].clone();
        let walls = |past: f64| {
            let wall = move |number| mesh.precision().round(grid.walls([number; 3], past))[axis];
            (cells.start + 1..cells.end).map(wall)
        };
        let [first, last] = [cells.start, cells.end].map(|number| grid.corner([number; 3])[axis]);
        Self {
            lows: Vec::from_iter([f64::NEG_INFINITY].into_iter().chain(walls(-grid.overlap))),
            highs: Vec::from_iter(walls(grid.overlap).chain([f64::INFINITY])),
            guess: [first, (cells.end - cells.start) as f64 / (last - first)],
        }
    }

    /// The tiles that have a finite coordinate.
    #[inline]
    fn holding(&self, x: f64) -> Range<usize> {
        let guess = (((x - self.guess[0]) * self.guess[1]) as usize).min(self.lows.len() - 1);
        let is_alone = (guess == 0 || self.highs[guess - 1] <= x)
            && self.lows.get(guess + 1).is_none_or(|&next| x < next);
        match is_alone {
            true => guess..guess + 1,
            false => {
                self.highs.partition_point(|&high| high <= x)
                    ..self.lows.partition_point(|&low| low <= x)
            }
        }
    }
}

impl Bins {
    /// `None` unless it is a plain cloud, whose points name vertices that exist, in order and once each.
    pub fn new(mesh: &MeshData<'_>, grid: &Grid) -> Option<Self> {
        let vertex = |point: usize| mesh.indices.at(point);
        let last = mesh
            .len()
            .checked_sub(1)
            .filter(|_| mesh.primitive == Primitive::Points)?;
        if vertex(last) as usize >= mesh.points.len
            || (0..last).any(|point| vertex(point) >= vertex(point + 1))
        {
            return None;
        }
        let rows = [0, 1, 2].map(|axis| Row::new(mesh, grid, axis));
        let [_, across, up] = rows.each_ref().map(|row| row.lows.len());
        // Each pair is a cell and a point.
        let task = |first: usize| {
            let (mut pairs, mut dropped) = (Vec::with_capacity(TASK), 0);
            for point in first..mesh.len().min(first + TASK) {
                if !mesh.points.at(vertex(point)).is_finite() {
                    dropped += 1;
                    continue;
                }
                let DVec3 { x, y, z } = mesh.position(vertex(point));
                let (ys, zs) = (rows[1].holding(y), rows[2].holding(z));
                for x in rows[0].holding(x) {
                    for y in ys.clone() {
                        for z in zs.clone() {
                            pairs.push([((x * across + y) * up + z) as u32, point as u32]);
                        }
                    }
                }
            }
            (pairs, dropped)
        };
        let tasks: Vec<(Vec<_>, u64)> = (0..mesh.len())
            .into_par_iter()
            .step_by(TASK)
            .map(task)
            .collect();
        let pairs = || tasks.iter().flat_map(|(pairs, _)| pairs);

        let mut counts = vec![0; rows[0].lows.len() * across * up];
        pairs().for_each(|&[cell, _]| counts[cell as usize] += 1);
        let (mut ends, mut points) = (starts(counts.iter().copied()), vec![0; counts.iter().sum()]);
        ends.truncate(counts.len());
        pairs().for_each(|&[cell, point]| {
            points[ends[cell as usize]] = point;
            ends[cell as usize] += 1;
        });
        Some(Self {
            cells: grid.cells(),
            dropped: tasks.iter().map(|(_, dropped)| dropped).sum(),
            points,
            ends,
        })
    }

    /// The first cell from number `next` on that has anything, and its part of the mesh. It moves `next` past that.
    pub fn take(&self, mesh: &MeshData<'_>, next: &mut usize) -> Option<([i64; 3], ClippedData)> {
        let start = next.checked_sub(1).map_or(0, |last| self.ends[last]);
        let number = self.ends.partition_point(|&end| end <= start);
        let sources = self.points[start..*self.ends.get(number)?].to_vec();
        *next = number + 1;

        let kept = Vec::from_iter(sources.iter().map(|&point| mesh.indices.at(point as usize)));
        let single = |&vertex: &u32| mesh.points.at(vertex).truncate().to_array();
        let piece = ClippedData {
            primitive: Primitive::Points,
            source_vertex_count: mesh.points.len,
            positions: Vec::from_iter(kept.iter().map(single)).into_flattened(),
            doubles: mesh.doubles.map(|doubles| OwnedDoubles {
                world: kept
                    .iter()
                    .map(|&vertex| doubles.world[vertex as usize])
                    .collect(),
                origin: doubles.origin,
            }),
            indices: (0..kept.len() as u32).collect(),
            counts: Counts::of(mesh.len() as u64, kept.len() as u64, 0, self.dropped),
            blends: Vec::new(),
            sources,
            kept,
        };
        let [_, across, up] = self.cells.clone().map(|cells| cells.count());
        let places = [number / up / across, number / up % across, number % up];
        Some((
            [0, 1, 2].map(|axis| self.cells[axis].start + places[axis] as i64),
            piece,
        ))
    }
}
